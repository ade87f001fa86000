//! A 2D case with some details of a detailed drawing. A plain solve takes so little time that each is solved directly.

use incept_defeaturing::conclusion::{Change, Finding, Movement, Voltage};
use incept_defeaturing::methods::excess_at;
use incept_geometry::Differences;
use incept_model::assembly::Assembly;
use incept_model::{Case, Feature, Method, Settings};

use crate::SolveError;
use crate::kept::Kept;

/// The tolerances that the two voltages are solved to in turn, until their difference is known well enough.
const TOLERANCES: [f64; 3] = [1e-5, 1e-6, 1e-8];

/// What is found for a case with an assembly and its `detailed` one.
pub(crate) fn solve(case: &Case, plain: &Assembly, detailed: &Assembly) -> Result<Finding, SolveError> {
    let (differences, present) = (Differences::new(plain, detailed)?, case.details());
    let solve = |kept: &Kept, tolerance: f64| kept.find(&[], &Settings { method: Method::Plain, tolerance });
    let with = Kept::of(case, differences.layout(&present)?)?;
    if case.solver.method == Method::Plain {
        return Ok(solve(&with, case.solver.tolerance)?.finding);
    }
    let (without, mut tolerances) =
        (Kept::of(case, differences.layout(&[])?)?, TOLERANCES.into_iter().peekable());
    while let Some(tolerance) = tolerances.next() {
        let (simplified, exact) = (solve(&without, tolerance)?.finding, solve(&with, tolerance)?);
        let (start, reach) = (exact.site.point, exact.finding.start.ignition.critical_length_mm);
        let mut finding = Finding::difference(&simplified, exact.finding, Movement::NONE);
        let change = finding.inception_v() - simplified.inception_v();
        if finding.error > case.solver.tolerance * change.abs()
            && finding.shortfall.is_none()
            && tolerances.peek().is_some()
        {
            continue;
        }
        // Its interval tells how well a small change is known, so a shortfall is left for a voltage that is not.
        finding.shortfall =
            finding.shortfall.filter(|_| finding.error > case.solver.tolerance * simplified.inception_v());
        let radii_to = |feature: &Feature| {
            2.0 * (start.x - feature.x_mm).hypot(start.y - feature.y_mm) / (feature.width_mm + reach)
        };
        let body =
            without.apparatus.setup.body_names.iter().position(|name| *name == finding.start.ignition.body);
        if let Voltage::Changed(Change { movement, .. }) = &mut finding.voltage
            && change.abs() > finding.error
        {
            movement.distance = case.features.iter().map(radii_to).fold(f64::INFINITY, f64::min);
            movement.excess =
                body.map_or(Ok(f64::INFINITY), |body| excess_at(&without.apparatus, start, body))?;
        }
        return Ok(finding);
    }
    unreachable!("the last tolerance returns")
}
