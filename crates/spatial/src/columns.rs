//! The paper's estimators for protrusions on conductors.
//!
//! They need the dual z0 on each protrusion, whose shape is known. Its size there follows from the first-order change: by
//! reciprocity, that is the integral of z0 times the correction's charge.

use incept_bem::{Element, Node};
use incept_numerics::Instant;
use incept_scene::Seated;

use crate::SpatialError;
use crate::apparatus::Apparatus;
use crate::background::Background;
use crate::correction::{Correction, Exact};
use crate::minimise::Line;
use crate::scattered::Columns;

/// A protrusion, solved.
pub(crate) struct Protrusion<'a> {
    pub spot: &'a Seated,
    pub exact: &'a Exact<'a>,
    pub correction: &'a Correction,
    /// The simplified field, as it is known there.
    pub background: &'a dyn Background,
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

/// The columns of some protrusions, for a simplified `line` that is a `gap` away from them, and whose voltage changes by `first_order`.
pub(crate) fn columns<'a>(
    apparatus: &Apparatus,
    protrusions: impl Iterator<Item = Protrusion<'a>>,
    (line, gap): (&Line, f64),
    first_order: f64,
    wants_energies: bool,
) -> Result<Columns, SpatialError> {
    let (scene, dual, instant) = (&apparatus.setting.scene, apparatus.dual(line, gap)?, line.instant());
    let (mut sums, mut change) = (Columns::default(), 0.0);
    for Protrusion { spot, exact, correction, background } in protrusions {
        let of_dual = wants_energies.then(|| exact.correct(&*dual)).transpose()?;
        let of_dual: Vec<_> = match &of_dual {
            Some(correction) => {
                on_skin(correction, Instant(0.0)).map(|(_, charge, defect)| (charge, defect)).collect()
            }
            None => exact.defects(&*dual).iter().map(|defect| (f64::NAN, defect.in_phase)).collect(),
        };
        let front = scene.faces[spot.face].front;
        // A spot that a plane of symmetry halves counts whole, and so does the twin of any other.
        let (copies, permittivity) =
            (f64::from(1 << scene.mirrors.iter().flatten().count()), scene.permittivity(front));
        let both = on_skin(correction, instant).zip(of_dual);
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
    Ok(Columns {
        corrector: factor * sums.corrector,
        squares: [sums.squares[0], sums.squares[1].map(|square| factor * factor * square)],
        energies: [sums.energies[0], factor * factor * sums.energies[1]],
    })
}
