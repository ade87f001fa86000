//! Start points that no linearisation covers: on a feature itself, or on a line that passes close to one.
//! Their voltage is read directly from the corrected field.

use std::rc::Rc;

use incept_geometry::Placed;
use incept_mesh::Point;
use incept_streamer::Site;

use crate::SolveError;
use crate::anchor::Anchor;
use crate::correction::Correction;
use crate::level::CORRECTION;
use crate::patch::Patch;
use crate::simplified::SimplifiedSolution;

/// A feature raises the field noticeably only within this many of its radii.
const INFLUENCE: f64 = 4.0;

/// A rival within this factor of the predicted voltage is solved for accurately.
pub(crate) const RIVALRY: f64 = 1.05;
/// If no peak of the field ignites within this factor of a voltage, no other start point ignites below it.
const PROMISING: f64 = 1.1;
/// The same beside a dent, where the line from the peak on its shoulder crosses the weak field inside.
const PROMISING_BY_DENT: f64 = 1.25;

/// What to search.
pub(crate) struct Hunt<'a> {
    pub simplified: &'a SimplifiedSolution,
    pub patch: &'a Patch<'a>,
    /// The sites that have a prediction, and so are no rivals.
    pub predicted: &'a [Rc<Anchor>],
    /// The sites that are too near a feature for one.
    pub disturbed: &'a [Rc<Anchor>],
    /// Higher voltages are of no interest.
    pub cap: f64,
}

/// A site of the exact geometry.
pub(crate) struct Rival {
    pub site: Site,
    /// Whether it is on a feature, and not on the plain surface.
    pub on_feature: bool,
    /// How far the cut around the patch may have moved its voltage.
    pub cut_error: f64,
    pub error: f64,
    pub unknowns: usize,
}

impl Hunt<'_> {
    /// The features that raise the field at a point.
    fn influences(&self, point: Point) -> impl Iterator<Item = &&Placed> {
        let is_close = move |f: &&&Placed| f.bounds.distance(point) < INFLUENCE * f.reach;
        self.patch.counted().iter().filter(is_close)
    }

    /// A feature can make a new minimum on its own body, however broad the site around it is.
    fn is_predicted(&self, body: usize, point: Point) -> bool {
        let holds = |anchor: &Rc<Anchor>| anchor.is_at(body, point);
        self.predicted.iter().any(holds) && self.influences(point).all(|feature| feature.body != body)
    }

    /// The lowest site that no prediction covers.
    pub fn lowest(&self, correction: &Correction, flatness: f64) -> Option<Site> {
        let (terrain, has_rim) = (&correction.problem.terrain, correction.problem.has_rim());
        // Near the rim a patch is wrong, and far from the features the predictions hold.
        let is_open = |body: usize, point: Point| {
            let is_disturbed = || self.disturbed.iter().any(|anchor| anchor.is_at(body, point));
            (!has_rim || self.influences(point).next().is_some() || is_disturbed())
                && !self.is_predicted(body, point)
        };
        let wanted =
            |place| terrain.wall_at(place).body().is_some_and(|body| is_open(body, terrain.point_at(place)));
        let mut search = self.simplified.search_under(correction.overlay(&correction.change));
        // Most features are nowhere near igniting, and the lines from the peaks of the field show that.
        let mut peaks = search.peaks(self.cap, |_| true).into_iter();
        let has_dent = self.patch.features.iter().any(|feature| feature.has_dent());
        let bar = self.cap * if has_dent { PROMISING_BY_DENT } else { PROMISING };
        peaks.find(|&place| wanted(place) && search.ignite(place, bar).is_some())?;
        search.lowest_among(wanted, |site| is_open(site.body, site.point), self.cap, flatness)
    }

    /// Solves on ever finer meshes, until two agree on the lowest voltage to what is `allowed` at that
    /// voltage, or it is clearly above the one `to_beat`. `last` was found at this `level`.
    pub fn refine(
        &self,
        mut last: Site,
        level: usize,
        to_beat: f64,
        allowed: impl Fn(f64) -> f64,
    ) -> Result<Option<Rival>, SolveError> {
        let (gas, mut rival) = (&self.simplified.gas, None);
        let features = &self.patch.features;
        for level in &CORRECTION[(level + 1).clamp(2, CORRECTION.len() - 1)..] {
            let problem = self.patch.problem(
                self.simplified,
                level,
                &[last.line.critical_points(gas, last.voltage)],
            )?;
            let correction = Correction::new(problem, self.simplified, features, 0..0, &[]);
            let Some(site) = self.lowest(&correction, 1e-3) else { break };
            // The two rims bracket an energy, but only roughly a field, so their range is doubled.
            let mut cut_error: f64 = 0.0;
            for bound in &correction.bounds {
                let mut search = self.simplified.search_under(correction.overlay(bound));
                let voltage =
                    search.ignite(site.place, 2.0 * site.voltage).map_or(2.0 * site.voltage, |s| s.voltage);
                cut_error = cut_error.max(2.0 * (voltage - site.voltage).abs());
            }
            let error = (site.voltage - last.voltage).abs() + self.simplified.tracing_error() * site.voltage;
            let on_feature = correction.problem.is_on_feature(site.place);
            last = site.clone();
            rival = Some(Rival {
                site,
                on_feature,
                cut_error,
                error,
                unknowns: correction.problem.space().dimension(),
            });
            if error <= allowed(last.voltage) || last.voltage - 3.0 * error > to_beat {
                break;
            }
        }
        Ok(rival)
    }
}

#[cfg(test)]
mod tests {
    use incept_mesh::Point;
    use incept_streamer::{Field, Search};
    use incept_study::{Case, Feature, Shape};

    use crate::apparatus::Apparatus;
    use crate::level::SIMPLIFIED;
    use crate::problem::one_volt;

    /// The boundary-integral value for this needle is that of the line from its tip. Alpha saturates
    /// there, so a line from just behind the tip gains more by its length than it loses in strength.
    /// tests/peer/ngsolve_needle.py finds both voltages too.
    #[test]
    fn a_needle_ignites_just_behind_its_tip() {
        let apparatus = Apparatus::new(&Case::default()).unwrap();
        let needle =
            Feature { shape: Shape::Cosine, width_mm: 0.125, height_mm: 2.5, centre_mm: 5.0, body: None };
        let placed = apparatus.place(&[needle]).unwrap();
        let (features, tip) = ([&placed[0]], Point::new(7.5, 5.0));
        let layout = apparatus.layout.with_features(&features).unwrap();
        let problem = SIMPLIFIED[0].problem(layout, &features, &[vec![tip, Point::new(7.0, 5.0)]]).unwrap();
        let [potential] = problem.system.solve([&one_volt(&problem.layout, &features, problem.space())]);
        let mut search =
            Search::new(Field { base: problem.layer(&potential), overlay: None }, &apparatus.gas);
        let place = problem.terrain.place_near(tip, placed[0].body).unwrap();
        let on_axis = search.ignite(place, f64::INFINITY).unwrap();
        assert!((on_axis.voltage / 11591.2 - 1.0).abs() < 1e-4, "{}", on_axis.voltage);
        let lowest = search.descend(on_axis, 1e-4);
        assert!((lowest.voltage / 11539.0 - 1.0).abs() < 1e-4, "{}", lowest.voltage);
    }
}
