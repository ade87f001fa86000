//! The geometry with its field, critical line and inception point.

use incept_drawing::{FieldPicture, Scene};
use incept_geometry::{Layout, Placed, Placer, Starts};
use incept_model::{Case, Feature, Method, Outcome, Settings};

use super::Section;
use crate::table::Table;
use crate::{Solve, sites};

/// Accurate enough for the eye.
const SETTINGS: Settings = Settings { method: Method::Picture, tolerance: 1e-2 };

/// A geometry on which features can be placed.
pub(crate) struct LaidOut {
    pub layout: Layout,
    placer: Placer,
}

impl LaidOut {
    pub fn of(case: &Case) -> Option<Self> {
        let layout = incept_geometry::lay_out(&case.geometry).ok()?;
        Some(Self { placer: Placer::new(&layout), layout })
    }

    pub fn place(&self, feature: &Feature) -> Option<Placed> {
        self.placer.place(&self.layout, feature).ok()
    }
}

/// The names of the plots that [`field_plots`] gives.
const NAMES: [&str; 3] = ["field", "field-inception", "field-feature"];

/// Draws a case's field: all of it, where the discharge starts, and around the first feature if there is one.
pub fn field_plots(case: &Case, field: &FieldPicture) -> Option<Vec<String>> {
    let laid_out = LaidOut::of(case)?;
    let features: Vec<Placed> =
        case.features.iter().map(|feature| laid_out.place(feature)).collect::<Option<_>>()?;
    let exact = laid_out.layout.with_features(&features.iter().collect::<Vec<_>>()).ok()?;
    let excluded = Starts::new(&laid_out.layout, &case.inception).ok()?.excluded;
    let scene = |title| Scene::new(&exact).excluded(excluded.as_ref()).field(field).title(title);
    let on_feature =
        |placed: &Placed| scene("Around the feature").close_up(placed.outline.iter().copied()).svg();
    let line = field.critical_line.iter().map(|&point| point.into());
    let plots = [scene("Field at inception").svg(), scene("Where the discharge starts").close_up(line).svg()];
    Some(plots.into_iter().chain(features.first().map(on_feature)).collect())
}

/// The pictures of a case, and the lowest voltage on each of its bodies. `which` completes "The field at the
/// inception voltage".
pub(crate) fn field_section(case: Case, which: &str, solver: &mut dyn Solve) -> Option<(Section, Table)> {
    let Outcome { plots, sites, .. } = solver.solve(&Case { solver: SETTINGS, ..case });
    let caption = format!(
        "The field at the inception voltage{which}. The critical line is the stretch of field line on which \
         the avalanche grows."
    );
    let plots = Some(plots).filter(|plots| !plots.is_empty())?;
    Some((
        Section::new("Field", caption, NAMES.into_iter().zip(plots.into_iter().map(Some))),
        sites::table(&sites, which),
    ))
}
