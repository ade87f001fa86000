//! The paper's estimators for protrusions on conductors.
//!
//! They need the dual z0 on each protrusion, whose shape is known. Its size there follows from the first-order change: by
//! reciprocity, that is the integral of z0 times the correction's charge.

use incept_bem::{Element, Node};
use incept_numerics::Instant;

use crate::SpatialError;
use crate::apparatus::Apparatus;
use crate::background::Background;
use crate::correction::{Correction, Exact};
use crate::minimise::Line;
use crate::scattering::Scattered;

/// What the paper's columns are made of.
#[derive(Default)]
pub(crate) struct Columns {
    pub corrector: f64,
    /// For the potential and the dual, the squared norms on the protrusions of the defect and of its tangential derivative.
    pub squares: [[f64; 2]; 2],
    /// Those of the corrections of the potential and of the dual, if they were wanted.
    pub energies: [f64; 2],
}

/// Each node of a spot's surface, with its correction's charge and defect at an instant.
fn on_skin(correction: &Correction, instant: Instant) -> impl Iterator<Item = (&Node, f64, f64)> {
    let (layers, [_, first, end]) = (&correction.charges.0, correction.firsts);
    let space = layers.in_phase.space();
    let nodes = space.elements()[first..end].iter().flat_map(|element| Element::nodes(element));
    let charges = (space.nodes_of(first).start..)
        .map(move |node| layers.map(|layer| layer.density()[node]).at(instant));
    nodes
        .zip(charges)
        .zip(&correction.defects)
        .map(move |((node, charge), defect)| (node, charge, defect.at(instant)))
}

impl Columns {
    /// For a simplified `line` that is a `gap` away from the spots, and whose voltage changes by `first_order`. `exact` has
    /// the system of each spot.
    pub fn new(
        apparatus: &Apparatus,
        (scattered, exact): (&Scattered, &[Exact]),
        (line, gap): (&Line, f64),
        first_order: f64,
        wants_energies: bool,
    ) -> Result<Self, SpatialError> {
        let (scene, dual, instant) = (&apparatus.setting.scene, apparatus.dual(line, gap)?, line.instant());
        let (mut sums, mut change) = (Self::default(), 0.0);
        for (index, exact) in exact.iter().enumerate() {
            let (spot, of_dual) =
                (&scattered.terrain.spots[index], wants_energies.then(|| exact.correct(&*dual)).transpose()?);
            let of_dual: Vec<_> = match &of_dual {
                Some(correction) => {
                    on_skin(correction, Instant(0.0)).map(|(_, charge, defect)| (charge, defect)).collect()
                }
                None => exact.defects(&*dual).iter().map(|defect| (f64::NAN, defect.in_phase)).collect(),
            };
            let (front, background) =
                (scene.faces[spot.face].front, &scattered.spots.locals[index].background);
            // A spot that a plane of symmetry halves counts whole, and so does the twin of any other.
            let (copies, permittivity) =
                (f64::from(1 << scene.mirrors.iter().flatten().count()), scene.permittivity(front));
            let both = on_skin(&scattered.corrections[index], instant).zip(of_dual);
            for ((node, charge, defect), (dual_charge, dual_defect)) in both {
                let fields =
                    [background.field(node.point, front).at(instant), dual.field(node.point, front).in_phase];
                let area = copies * node.area;
                for (k, (charge, defect)) in
                    [(charge, defect), (dual_charge, dual_defect)].into_iter().enumerate()
                {
                    sums.squares[k][0] += area * defect * defect;
                    sums.squares[k][1] += area * fields[k].cross(&node.normal).norm_squared();
                    sums.energies[k] -= permittivity * area * defect * (charge - fields[k].dot(&node.normal));
                }
                sums.corrector += permittivity * area * defect * fields[1].dot(&node.normal);
                change += permittivity * area * charge * dual_defect;
            }
        }
        let factor = first_order / change;
        Ok(Self {
            corrector: factor * sums.corrector,
            squares: [sums.squares[0], sums.squares[1].map(|square| factor * factor * square)],
            energies: [sums.energies[0], factor * factor * sums.energies[1]],
        })
    }
}
