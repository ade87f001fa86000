//! The table of the lowest voltage on each body, which is also a check of the answer.

use incept_defeaturing::thresholds::{GREATEST_ERROR, HIGHEST_SITE};
use incept_geometry::lay_out;
use incept_model::{Case, Geometry, Ignition, Method, Outcome, Quantity, Settings, Status};

use crate::{Round, SolveError, Solver};

/// In three dimensions, the relative error of the lowest voltage on each further body.
const SITE_TOLERANCE: f64 = 1e-2;

impl Solver {
    /// The lowest voltage on each body of a case, lowest first. `first` is where solving it found it to ignite, and stands for its own
    /// body unless that turns out to have a lower place.
    pub fn sites(&mut self, case: &Case, first: &Ignition) -> Result<Vec<Ignition>, SolveError> {
        self.sites_with_progress(case, first, &mut |_| ())
    }

    fn sites_with_progress(
        &mut self,
        case: &Case,
        first: &Ignition,
        progress: &mut dyn FnMut(Round),
    ) -> Result<Vec<Ignition>, SolveError> {
        let ceiling = HIGHEST_SITE * first.inception_v;
        let found = match &case.geometry {
            _ if !case.is_in_space() => {
                return self.with_apparatus(case, |kept, features| {
                    incept_defeaturing::sites(&kept.apparatus, features, first, case.solver.tolerance)
                });
            }
            Geometry::Solids(solids) => {
                let sites = self.in_space(progress, |_, in_space| {
                    in_space.sites(case, solids, ceiling, SITE_TOLERANCE)
                })?;
                sites.into_iter().map(|site| (site.ignition, site.error)).collect()
            }
            _ => self.sites_with_spots(case, first)?,
        };
        let mut sites = vec![first.clone()];
        for (mut site, error) in found.into_iter().filter(|(site, _)| site.inception_v < ceiling) {
            if error > GREATEST_ERROR * site.inception_v {
                return Err(SolveError::Site(format!(
                    "that on `{}` is only known as {:.0} V +- {error:.0} V",
                    site.body, site.inception_v
                )));
            } else if site.inception_v + error < (1.0 - case.solver.tolerance) * first.inception_v {
                sites.retain(|known| known.body != site.body);
            } else if site.body == first.body {
                continue;
            } else {
                // A twin of the first is not to seem lower than that by its own error.
                site.inception_v = site.inception_v.max(first.inception_v);
            }
            sites.push(site);
        }
        sites.sort_by(|a, b| a.inception_v.total_cmp(&b.inception_v));
        Ok(sites)
    }

    /// For the other bodies of a drawing with spots, the lowest voltages with their errors. A planar one cannot be solved in space as a
    /// whole, so each is a change of that body's own.
    fn sites_with_spots(
        &mut self,
        case: &Case,
        first: &Ignition,
    ) -> Result<Vec<(Ignition, f64)>, SolveError> {
        let solver =
            Settings { method: Method::Estimate, tolerance: case.solver.tolerance.max(SITE_TOLERANCE) };
        let is_permitted =
            |name: &String| case.inception.bodies.is_empty() || case.inception.bodies.contains(name);
        let mut sites = Vec::new();
        for body in lay_out(&case.geometry)?
            .bodies
            .iter()
            .filter(|body| body.name != first.body && is_permitted(&body.name))
        {
            let outcome = self.solve(&Case { solver: solver.clone(), ..case.on_body(&body.name) });
            if outcome.status == Status::Failed {
                return Err(SolveError::Site(outcome.message));
            }
            let error = outcome.get(Quantity::NumericalErrorV).unwrap_or_default();
            sites.extend(outcome.ignition.map(|site| (site, error)));
        }
        Ok(sites)
    }

    /// Gives the `outcome` of a case its table of bodies. If that has a lower voltage, the outcome becomes the one of that body.
    pub fn add_sites(
        &mut self,
        case: &Case,
        outcome: &mut Outcome,
        progress: &mut dyn FnMut(Round),
    ) -> Result<(), SolveError> {
        let Some(first) = outcome.ignition.clone() else { return Ok(()) };
        let mut sites = self.sites_with_progress(case, &first, progress)?;
        let error = outcome.get(Quantity::NumericalErrorV).unwrap_or_default();
        if sites[0].inception_v < first.inception_v - error {
            let lowest = sites[0].clone();
            *outcome = self.solve_with_progress(&case.on_body(&lowest.body), progress);
            match &outcome.ignition {
                Some(again) if again.inception_v < (1.0 + SITE_TOLERANCE) * lowest.inception_v => {
                    sites[0] = again.clone()
                }
                Some(_) => {
                    let words = format!(
                        "two solves disagree: `{}` ignites at {:.0} V by one, and nothing below {:.0} V by the other",
                        lowest.body, lowest.inception_v, first.inception_v
                    );
                    *outcome = Outcome::new(Status::Failed, words);
                }
                None => {}
            }
            // Neither the simplified voltage nor the bound of one body alone is that of the apparatus.
            outcome.quantities.retain(|&quantity, _| {
                case.features.is_empty() && quantity != Quantity::ElsewhereV
                    || matches!(quantity, Quantity::ExactV | Quantity::NumericalErrorV | Quantity::Unknowns)
            });
        }
        outcome.sites = sites;
        Ok(())
    }
}
