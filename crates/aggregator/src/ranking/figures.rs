//! A ranking's plots: its bars, and its candidates on the geometry.

use incept_drawing::{Bar, Bars, Mark, Scene, SolidScene, View, colour};
use incept_model::{Case, Feature, Geometry, Shape};
use incept_scene::Request;
use incept_spatial::SurfaceMap;

use super::{Recommendation, Standings};
use crate::Solve;
use crate::report::{FieldParts, LaidOut, Section, field_parts};

const BARS: usize = 32;
/// More features than this would only cover each other.
const DRAWN: usize = 400;

/// With longer names than this, the geometry is labelled by rank.
const SHORT_NAME: usize = 14;

/// A colour and its meaning.
fn class(index: usize, advice: Option<&Recommendation>) -> (&'static str, &'static str) {
    match advice.map(|advice| advice.is_dropped[index]) {
        Some(true) => (colour::SKY, "drop"),
        Some(false) => (colour::VERMILION, "keep"),
        None => (colour::ORANGE, "not yet decided"),
    }
}

impl Standings<'_> {
    /// The plots of the candidates, and the field without them.
    pub(super) fn sections(
        &self,
        advice: Option<&Recommendation>,
        solver: &mut dyn Solve,
    ) -> (Section, FieldParts) {
        let plain = Case { features: Vec::new(), ..self.study.case(0) };
        let mut caption =
            "Each candidate's own effect, as a magnitude. The budget is for all the dropped ones together."
                .to_owned();
        if self.entries.len() > BARS {
            caption += " The largest candidates are shown, and those on either side of the cut.";
        }
        let plots = [("ranking", self.bars(advice))]
            .into_iter()
            .chain(self.geometry(&plain, advice).unwrap_or_default());
        let field =
            self.simplified_v.map(|voltage| field_parts(plain, voltage, ", without any candidate", solver));
        (Section::new("Keep or drop", caption, plots), field.unwrap_or_default())
    }

    fn bars(&self, advice: Option<&Recommendation>) -> Option<String> {
        let bar = |index: usize| {
            let (name, effect) = (
                format!("{}. {}", index + 1, self.entries[index].candidate.name),
                self.entries[index].effect?,
            );
            Some(Bar {
                name,
                value: effect.value.abs(),
                interval: [effect.least(), effect.reach()],
                class: class(index, advice),
            })
        };
        let bars: Vec<Bar> = self.excerpt(advice, BARS).into_iter().filter_map(bar).collect();
        let budget_v = advice.map_or(self.budget.volts(self.simplified_v?), |advice| advice.budget_v);
        let rule = (budget_v, &*format!("budget of {}", self.budget));
        Bars {
            title: "Effect of each candidate",
            label: "Change of the inception voltage (V)",
            bars: &bars,
            rule,
        }
        .svg()
    }

    /// The plots of the candidates on the geometry. Solids hide some from any one side, so they get three.
    fn geometry(
        &self,
        plain: &Case,
        advice: Option<&Recommendation>,
    ) -> Option<Vec<(&'static str, Option<String>)>> {
        let Geometry::Solids(solids) = &plain.geometry else {
            let laid_out = LaidOut::of(plain)?;
            let (marks, by) = self.marks(advice, |feature| laid_out.symbol(feature));
            let title = format!("The candidates on the geometry{by}");
            return Some(vec![(
                "candidates",
                Some(Scene::new(&laid_out.layout).title(&title).marks(marks).svg()),
            )]);
        };
        let (scene, details) = incept_scene::lay_out_detailed(solids).ok()?;
        let detail = |feature: &Feature| {
            let Shape::Detail { index, .. } = feature.shape else { return None };
            details.as_ref()?.detail(&scene, index).ok()
        };
        let (marks, by) = self.marks(advice, |feature| {
            let seated = || {
                let body = scene.bodies.iter().position(|body| Some(&body.name) == feature.body.as_ref())?;
                let point = [feature.x_mm, feature.y_mm, feature.z_mm].into();
                let request = Request { feature, body, point, direction: feature.direction.map(Into::into) };
                Some(request.seat(&scene).ok()?.bounds)
            };
            detail(feature).map(|detail| detail.bounds).or_else(seated)
        });
        let (shown, colours): (Vec<_>, Vec<_>) = self
            .entries
            .iter()
            .enumerate()
            .filter_map(|(index, entry)| Some((detail(&entry.candidate.feature)?, class(index, advice).0)))
            .unzip();
        let surfaces = match &details {
            Some(details) => SurfaceMap::of_panels(&scene, details.surfaces(&scene, &shown)),
            None => SurfaceMap::of(&scene, &[]).ok()?,
        };
        let picture = SolidScene::new(&surfaces).marks(marks).feature_colours(&colours);
        let views = [
            ("candidates", View::Oblique, "on the geometry"),
            ("candidates-front", View::Front, "from the front"),
            ("candidates-top", View::Top, "from above"),
        ];
        Some(
            views
                .map(|(name, view, seen)| (name, picture.svg(view, &format!("The candidates {seen}{by}"))))
                .into(),
        )
    }

    /// The marks of the candidates that have a `place`, and the end of a title that says how they are labelled.
    fn marks<Place>(
        &self,
        advice: Option<&Recommendation>,
        place: impl Fn(&Feature) -> Option<Place>,
    ) -> (Vec<Mark<'static, Place>>, &'static str) {
        let place = |index: usize| Some((index, place(&self.entries[index].candidate.feature)?));
        let placed: Vec<_> = self.excerpt(advice, DRAWN).into_iter().filter_map(place).collect();
        let name = |index: usize| &self.entries[index].candidate.name;
        let are_short = placed.iter().all(|(index, _)| name(*index).chars().count() <= SHORT_NAME);
        let marks = placed.into_iter().map(|(index, place)| Mark {
            place,
            name: if are_short { name(index).clone() } else { (index + 1).to_string() },
            class: class(index, advice),
        });
        (marks.collect(), if are_short { "" } else { ", by rank" })
    }
}
