//! The `adaptive` method: the published loop, with linear elements on one mesh of both geometries.
//! The letters in the comments are those of its steps in section 4.1 of the paper.

mod first_mesh;
mod marking;
mod mollifier;
mod stage;

use std::sync::Arc;

use incept_defeaturing::methods;
use incept_geometry::Role;
use incept_mesh::Symmetry;
use incept_model::{Adaptive, Flag, Outcome, Quantity};

use self::marking::Demands;
use self::stage::{LINE_MARGIN, Setting};
use crate::plane::{Answer, Apparatus, Feature};
use crate::{Round, SolveError};

/// Refuses what breaks the paper's assumptions. `estimate` is the patch estimate's outcome.
fn check_covered(apparatus: &Apparatus, features: &[Feature], estimate: &Outcome) -> Result<(), SolveError> {
    let layout = &apparatus.layout;
    let has = |role: Role| layout.bodies.iter().any(|body| body.role == role);
    let breaches = [
        (layout.symmetry == Symmetry::Axisymmetric, "an axisymmetric geometry"),
        (has(Role::Insulator), "insulators"),
        (has(Role::Floating), "floating conductors"),
        (layout.is_open(), "open space"),
        (layout.is_alternating(), "phases"),
        (features.iter().any(Feature::has_envelope), "dents"),
        (estimate.flags.contains(&Flag::InceptionMoves), "a feature that moves the inception point"),
        (estimate.flags.contains(&Flag::NearCriticalLine), "a feature near the critical line"),
    ];
    breaches
        .into_iter()
        .find(|breach| breach.0)
        .map_or(Ok(()), |breach| Err(SolveError::NotCovered(breach.1)))
}

pub(crate) fn change(
    apparatus: &Apparatus,
    features: &[Feature],
    tolerance: f64,
    settings: &Adaptive,
    progress: &mut dyn FnMut(Round),
) -> Result<Outcome, SolveError> {
    // The high-order solution tells where the line is and whether it stays there, and nothing else.
    let Answer { finding, site, .. } = methods::change(apparatus, features, tolerance, false)?;
    let estimate = finding.conclude()?;
    check_covered(apparatus, features, &estimate)?;
    let features: Vec<_> = features.iter().map(|feature| &feature.shape).collect();
    let layout = apparatus.layout.with_feature_regions(&features)?;
    let line = site.line.critical_points(&apparatus.criterion.gas, LINE_MARGIN * site.voltage);
    let mut mesh = Arc::new(first_mesh::new(&layout, &features, &line, settings)?);
    let setting = Setting { apparatus, layout, features, site, estimate };

    let mut history = Vec::new();
    loop {
        let unknowns = mesh.vertices().len() as u64;
        progress(Round { number: history.len() as u32 + 1, unknowns, iterations: None, estimate: None });
        let (mut outcome, indicators) = setting.solve(&mesh)?;
        history.push(outcome.quantities.clone());
        let demands = Demands::of(|quantity: Quantity| outcome.get(quantity).unwrap_or(0.0));
        // (j)
        if demands.are_met() || unknowns > settings.max_unknowns {
            if !demands.are_met() {
                outcome.flags.insert(Flag::NotConverged);
                outcome.message = format!("{demands} still held at max_unknowns");
            }
            return Ok(Outcome { history, ..outcome });
        }
        // (k). The next stage takes r from the new mesh, which is (l).
        mesh = Arc::new(marking::refine(&mesh, &demands, indicators, settings));
    }
}
