//! What known densities give at some points of each element other than its nodes, without a stored matrix.

use pulp::Simd;
use rayon::prelude::*;

use super::far::{Precision, SourcePoint, readings};
use crate::Space;
use crate::quadrature::add_scaled;
use crate::readings::Functional;
use crate::subdivision::{Subdivision, Values};

/// The near fields of so many elements are held at a time.
const BATCH: usize = 256;

/// For each element, what its `functionals` read of each of `R` densities. A functional reads the potential, or else the field along a unit
/// vector, and stands on its element as if that were the only one.
pub(crate) fn probed<const R: usize>(
    space: &Space,
    functionals: &[Vec<Functional>],
    densities: [&[f64]; R],
) -> Vec<Vec<[f64; R]>> {
    let (tree, elements, mut charges) = (space.tree(), space.elements(), Vec::new());
    for (index, element) in elements.iter().enumerate() {
        let values: Vec<_> =
            space.nodes_of(index).map(|node| densities.map(|density| density[node])).collect();
        element.quadrature().push_charges(&values, &mut charges);
    }
    let weights = tree.charges.gathered(&tree.clusters, &charges);
    let from_afar = |(target, functionals): (usize, &Vec<Functional>)| {
        let (bounds, mut far, mut near) = (elements[target].panel().bounds(), Vec::new(), Vec::new());
        let mut waiting = vec![0];
        while let Some(index) = waiting.pop() {
            let (cluster, reach) = (&tree.clusters.all[index], tree.reach(index));
            let is_beyond = |functional: &Functional| {
                (functional.point - cluster.ball.centre).norm_squared() > reach * reach
            };
            if bounds.distance(cluster.ball.centre) > 1.1 * reach + 0.1 * bounds.radius
                || functionals.iter().all(is_beyond)
            {
                far.push((&tree.charges.all[index].poles[..], &weights[index][..]));
            } else if let Some(halves) = cluster.halves {
                waiting.extend(halves);
            } else {
                near.push(tree.clusters.elements(index)[0]);
            }
        }
        let pole = |functional: &Functional| SourcePoint {
            point: functional.point,
            direction: (functional.potential == 0.0).then_some(functional.direction),
        };
        (
            readings(
                &functionals.iter().map(pole).collect::<Vec<_>>(),
                &far,
                &space.images,
                Precision::Double,
            ),
            near,
        )
    };
    let (mut sums, near): (Vec<_>, Vec<_>) = functionals.par_iter().enumerate().map(from_afar).unzip();
    let mut targets = vec![Vec::new(); elements.len()];
    for (target, sources) in near.into_iter().enumerate() {
        sources.into_iter().for_each(|source| targets[source].push(target));
    }
    let from_nearby = |(source, targets): (usize, &Vec<usize>)| {
        let of_target = |&target: &usize| {
            functionals[target].iter().map(move |functional| Functional {
                on: functional.on.filter(|_| target == source),
                ..*functional
            })
        };
        let rows: Vec<_> = targets.iter().flat_map(of_target).collect();
        let mut sums = vec![[0.0; R]; rows.len()];
        for (rank, image) in space.images.iter().enumerate() {
            let functionals: &Vec<_> =
                &rows.iter().map(|functional| functional.of_image(rank, image)).collect();
            let densities = densities.map(|density| &density[space.nodes_of(source)]);
            let values = Values { element: &elements[source], densities, sums: &mut sums };
            pulp::Arch::new().dispatch(Nearby { functionals, values });
        }
        sums
    };
    for (first, targets) in (0..).step_by(BATCH).zip(targets.chunks(BATCH)) {
        let each =
            targets.par_iter().enumerate().map(|(offset, targets)| from_nearby((first + offset, targets)));
        for (targets, terms) in targets.iter().zip(each.collect::<Vec<_>>()) {
            let mut terms = terms.iter();
            for &target in targets {
                sums[target].iter_mut().zip(&mut terms).for_each(|(sum, term)| add_scaled(sum, 1.0, term));
            }
        }
    }
    sums
}

/// The work for one element and one image, to be compiled for each set of vector instructions.
struct Nearby<'a, const R: usize> {
    functionals: &'a [Functional],
    values: Values<'a, R>,
}

impl<const R: usize> pulp::WithSimd for Nearby<'_, R> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        Subdivision::default().integrate(simd, self.values.element, 0, self.functionals, &mut self.values);
    }
}
