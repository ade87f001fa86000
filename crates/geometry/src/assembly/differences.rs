//! The differences between a drawing and a detailed one, and the layout that has any choice of them.
//!
//! The outlines of each body are cut into stretches that both drawings have, or only one. Those that only one has, and that touch,
//! make one difference. To put it in is to exchange its stretches.

use incept_mesh::{Curve, Point, Vector, gauss_legendre};
use incept_model::assembly::{Assembly, Boundary};
use incept_numerics::Partition;

use super::ring::Ring;
use super::solid::Solid;
use super::{drawn, joined};
use crate::bounds::Bounds;
use crate::contact::Index;
use crate::curves::refitted;
use crate::{Fault, GeometryError, Layout};

/// A part of an outline.
struct Stretch {
    /// The index of its body among the detailed ones, or of the boundary after those.
    solid: usize,
    curve: Curve,
    /// Unless both drawings have it: whether the detailed one does, and the index of its difference.
    only: Option<(bool, usize)>,
}

/// One place in which two drawings differ.
#[derive(Clone, Debug)]
pub struct Difference {
    /// The name of the first body that it changes.
    pub body: String,
    /// Whether only one of the drawings has that.
    pub is_whole_body: bool,
    /// The area that it adds to that body, less what it takes away.
    pub area: f64,
    /// The middle of what changes.
    pub centroid: Point,
    /// The lower left and upper right corners of a box around it.
    pub corners: [Point; 2],
}

/// Two drawings of one apparatus.
pub struct Differences<'a> {
    detailed: &'a Assembly,
    names: Vec<&'a str>,
    stretches: Vec<Stretch>,
    /// Any ground plane, which both have.
    ground: Option<Ring>,
    tolerance: f64,
    count: usize,
}

/// Some curves, cut at the ends of some `others` that lie on them. Each part comes with whether it runs along those.
fn compared(curves: &[Curve], others: &[Curve], tolerance: f64) -> Vec<(Curve, bool)> {
    let (own, theirs, mut cuts) =
        (Index::new(curves, tolerance), Index::new(others, tolerance), vec![vec![0.0, 1.0]; curves.len()]);
    for end in others.iter().flat_map(Curve::ends) {
        for (index, t) in own.through(end, |_| true) {
            if cuts[index].iter().all(|&known| (curves[index].point(known) - end).norm() > 2.0 * tolerance) {
                cuts[index].push(t);
            }
        }
    }
    let is_shared = |part: &Curve| {
        [0.03, 0.21, 0.5, 0.77, 0.97].into_iter().all(|t| !theirs.through(part.point(t), |_| true).is_empty())
    };
    let parts = |(curve, mut cuts): (&Curve, Vec<f64>)| {
        cuts.sort_by(f64::total_cmp);
        cuts.array_windows().map(|&[from, to]| curve.part(from, to)).collect::<Vec<_>>()
    };
    curves.iter().zip(cuts).flat_map(parts).map(|part| (part.clone(), is_shared(&part))).collect()
}

/// Closed chains of some curves, any of which may have to be run backwards.
fn chained(mut curves: Vec<Curve>, tolerance: f64) -> Result<Vec<Ring>, Fault> {
    let mut rings = Vec::new();
    curves.reverse();
    while let Some(first) = curves.pop() {
        let (start, mut ring) = (first.ends()[0], vec![first]);
        loop {
            let end = ring[ring.len() - 1].ends()[1];
            if (end - start).norm() <= 3.0 * tolerance {
                break;
            }
            let meets = |curve: &Curve, side: usize| (curve.ends()[side] - end).norm() <= 3.0 * tolerance;
            let next = curves.remove(
                curves
                    .iter()
                    .rposition(|curve| meets(curve, 0) || meets(curve, 1))
                    .ok_or(Fault::Open(end, start))?,
            );
            let next = if meets(&next, 0) { next } else { next.reversed() };
            ring.push(refitted(&next, [end, next.ends()[1]]));
        }
        ring.last_mut().into_iter().for_each(|last| *last = refitted(last, [last.ends()[0], start]));
        rings.push(Ring::of(ring));
    }
    Ok(rings)
}

/// The area on the left of some closed curves, and its first moments.
fn moments<'a>(curves: impl Iterator<Item = &'a Curve>, origin: Point) -> (f64, Vector) {
    let (rule, mut sums) = (gauss_legendre(6), (0.0, Vector::zeros()));
    for curve in curves {
        for (&[from, to], &(t, weight)) in
            curve.breaks(0.4).array_windows().flat_map(|range| rule.iter().map(move |node| (range, node)))
        {
            let spoke = curve.point(from + t * (to - from)) - origin;
            let area = weight * (to - from) * spoke.perp(&curve.velocity(from + t * (to - from))) / 2.0;
            sums = (sums.0 + area, sums.1 + area * spoke / 1.5);
        }
    }
    sums
}

impl<'a> Differences<'a> {
    /// Those of an assembly and the `detailed` one, which has the same bodies first and the same kind of boundary.
    pub fn new(plain: &'a Assembly, detailed: &'a Assembly) -> Result<Self, GeometryError> {
        let ((mut before, coarse), (mut after, fine)) = (drawn(plain)?, drawn(detailed)?);
        let (tolerance, has_plane) = (
            coarse.min(fine).max(plain.snap_mm).max(detailed.snap_mm),
            matches!(detailed.boundary, Boundary::GroundPlane { .. }),
        );
        let names = after.iter().map(|solid| solid.name).collect();
        before.pop_if(|_| has_plane);
        let ground = after.pop_if(|_| has_plane).and_then(|mut plane| plane.rings.pop());
        let new = after[plain.bodies.len()..detailed.bodies.len()]
            .iter()
            .map(|solid| Solid { name: solid.name, rings: Vec::new() });
        before.splice(plain.bodies.len()..plain.bodies.len(), new);
        let mut stretches = Vec::new();
        for (solid, both) in before.iter().zip(&after).enumerate() {
            let [old, new]: [Vec<Curve>; 2] = [both.0, both.1].map(|solid| solid.curves().cloned().collect());
            let of_old = compared(&old, &new, tolerance)
                .into_iter()
                .map(|(curve, is_shared)| (curve, (!is_shared).then_some((false, 0))));
            let of_new = compared(&new, &old, tolerance)
                .into_iter()
                .filter(|part| !part.1)
                .map(|(curve, _)| (curve, Some((true, 0))));
            stretches.extend(of_old.chain(of_new).map(|(curve, only)| Stretch { solid, curve, only }));
        }
        let mut all = Self { detailed, names, stretches, ground, tolerance, count: 0 };
        all.group();
        Ok(all)
    }

    /// Numbers the differences.
    fn group(&mut self) {
        let changed: Vec<_> =
            (0..self.stretches.len()).filter(|&index| self.stretches[index].only.is_some()).collect();
        let curves: Vec<_> = changed.iter().map(|&index| self.stretches[index].curve.clone()).collect();
        let (index, mut groups) = (Index::new(&curves, 3.0 * self.tolerance), Partition::new(curves.len()));
        for (own, end) in
            curves.iter().enumerate().flat_map(|(own, curve)| curve.ends().map(|end| (own, end)))
        {
            index.through(end, |_| true).into_iter().for_each(|(other, _)| groups.join([own, other]));
        }
        index.all_contacts(usize::MAX).into_iter().flatten().for_each(|contact| groups.join(contact.curves));
        // An outline that has wholly changed need not touch its old self.
        let kind = |own: usize| (self.stretches[changed[own]].solid, self.stretches[changed[own]].only);
        let whole =
            groups.sets().into_iter().filter(|set| set.iter().all(|&own| kind(own).1 == kind(set[0]).1));
        let whole: Vec<_> =
            whole.map(|set| (set[0], Bounds::of(set.iter().map(|&own| &curves[own])))).collect();
        for (&(a, first), &(b, second)) in
            whole.iter().flat_map(|first| whole.iter().map(move |second| (first, second)))
        {
            let overlaps = (first.low - second.high).sup(&(second.low - first.high)).max() < 0.0;
            if overlaps && kind(a).0 == kind(b).0 && kind(a).1 != kind(b).1 {
                groups.join([a, b]);
            }
        }
        let sets = groups.sets();
        for (number, set) in sets.iter().enumerate() {
            for &own in set {
                self.stretches[changed[own]].only.iter_mut().for_each(|only| only.1 = number);
            }
        }
        self.count = sets.len();
    }

    /// The outlines of one solid with the differences that have some indices, ascending.
    fn rings(&self, solid: usize, present: &[usize]) -> Result<Vec<Ring>, GeometryError> {
        let is_there = |stretch: &&Stretch| {
            stretch.solid == solid
                && stretch
                    .only
                    .is_none_or(|(is_detailed, number)| is_detailed == present.binary_search(&number).is_ok())
        };
        let curves = self.stretches.iter().filter(is_there).map(|stretch| stretch.curve.clone()).collect();
        chained(curves, self.tolerance).map_err(|fault| fault.of(self.names[solid]))
    }

    /// All of them, in the order of their indices.
    pub fn all(&self) -> Result<Vec<Difference>, GeometryError> {
        let describe = |number: usize| {
            let own = || {
                self.stretches.iter().filter(move |stretch| stretch.only.is_some_and(|only| only.1 == number))
            };
            let (solid, bounds) = (
                own().next().map_or(0, |first| first.solid),
                Bounds::of(own().map(|stretch| &stretch.curve)),
            );
            // The largest outline of a body is its outside, and any within that is a hole.
            let filled = |rings: &[Ring]| {
                let boxes: Vec<_> = rings.iter().map(|ring| Bounds::of(ring.curves())).collect();
                let of_ring = |(ring, own): (&Ring, &Bounds)| {
                    let depth = boxes
                        .iter()
                        .filter(|other| (other.low - own.low).sup(&(own.high - other.high)).max() < 0.0)
                        .count();
                    let (area, moment) = moments(ring.curves(), bounds.centre());
                    let sign = area.signum() * if depth % 2 == 0 { 1.0 } else { -1.0 };
                    (sign * area, sign * moment)
                };
                rings
                    .iter()
                    .zip(&boxes)
                    .map(of_ring)
                    .fold((0.0, Vector::zeros()), |sum, term| (sum.0 + term.0, sum.1 + term.1))
            };
            let (before, after) = (self.rings(solid, &[])?, self.rings(solid, &[number])?);
            let (area, moment) = (filled(&after).0 - filled(&before).0, filled(&after).1 - filled(&before).1);
            // Where as much is added as is taken away, the moments tell no place.
            let offset = Some(moment / area).filter(|offset| {
                (0..2).all(|axis| 2.0 * offset[axis].abs() <= (bounds.high - bounds.low)[axis])
            });
            Ok(Difference {
                body: self.names[solid].to_owned(),
                is_whole_body: before.is_empty(),
                area: if solid < self.detailed.bodies.len() { area } else { -area },
                centroid: bounds.centre() + offset.unwrap_or_default(),
                corners: [bounds.low, bounds.high],
            })
        };
        (0..self.count).map(describe).collect()
    }

    /// The layout with the differences that have some indices, ascending.
    pub fn layout(&self, present: &[usize]) -> Result<Layout, GeometryError> {
        let (mut assembly, mut solids) =
            (Assembly { bodies: Vec::new(), ..self.detailed.clone() }, Vec::new());
        for (index, &name) in self.names.iter().enumerate() {
            let rings = match &self.ground {
                Some(ground) if index == self.detailed.bodies.len() => {
                    vec![Ring::of(ground.curves().cloned())]
                }
                _ => self.rings(index, present)?,
            };
            if !rings.is_empty() {
                assembly.bodies.extend(self.detailed.bodies.get(index).cloned());
                solids.push(Solid { name, rings });
            }
        }
        joined(&assembly, solids, self.tolerance)
    }
}
