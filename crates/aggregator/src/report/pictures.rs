//! The geometry with its field, critical line and inception point.

use incept_drawing::{FieldPicture, Mark, Scene, SolidScene, Symbol, View};
use incept_geometry::{Layout, Placed, Placer, Starts};
use incept_model::{Case, Feature, Method, Outcome, Settings};
use incept_spatial::SurfaceMap;
use nalgebra::Point3;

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

    /// What stands for a feature in a picture.
    pub fn symbol(&self, feature: &Feature) -> Option<Symbol> {
        Symbol::of(feature, &self.layout, &self.placer).ok()
    }
}

/// The names of a picture's plots, in the order of [`Outcome::plots`]. One that a case lacks is empty there, or left off the end.
const NAMES: [&str; 5] = ["field", "field-inception", "field-feature", "field-front", "field-top"];
const AT_START: &str = "Where the discharge starts";

/// Draws a 2D case's field: all of it, where the discharge starts, and around the first feature if there is one.
///
/// The field in the plane is that without any spots. The `surfaces` have them, and give the close-up of the first, and that of
/// the start if it is `decided_by_spots`.
pub fn field_plots(
    case: &Case,
    field: &FieldPicture,
    surfaces: Option<&SurfaceMap>,
    decided_by_spots: bool,
) -> Option<Vec<String>> {
    let laid_out = LaidOut::of(case)?;
    let symbols: Vec<Symbol> =
        case.features.iter().map(|feature| laid_out.symbol(feature)).collect::<Option<_>>()?;
    let (mut ridges, mut spots) = (Vec::new(), Vec::new());
    for symbol in &symbols {
        match symbol {
            Symbol::Section(placed) => ridges.push(&**placed),
            Symbol::Spot(middle) => spots.push(*middle),
        }
    }
    let exact = laid_out.layout.with_features(&ridges).ok()?;
    let excluded = Starts::new(&laid_out.layout, &case.inception).ok()?.excluded;
    let scene = |title| {
        let marks = spots.iter().map(|&middle| Mark::plain(Symbol::Spot(middle))).collect();
        Scene::new(&exact).excluded(excluded.as_ref()).field(field).marks(marks).title(title)
    };
    let in_space = |view, title| SolidScene::new(surfaces?).of_drawing().svg(view, title);
    let whole =
        scene(if spots.is_empty() { "Field at inception" } else { "Field at inception, without the spot" });
    let on_start = decided_by_spots.then(|| in_space(View::Start, AT_START)).flatten().unwrap_or_else(|| {
        scene(AT_START).close_up(field.critical_line.iter().map(|&point| point.into())).svg()
    });
    let on_feature = in_space(View::Feature, "Surface field around the spot").or_else(|| {
        Some(scene("Around the feature").close_up(ridges.first()?.outline.iter().copied()).svg())
    });
    Some([whole.svg(), on_start].into_iter().chain(on_feature).collect())
}

/// Draws the field on a 3D case's surfaces: from three sides, where the discharge starts, and around the first feature. No
/// discharge starts at points that are `excluded`.
pub fn surface_plots(surfaces: &SurfaceMap, excluded: &dyn Fn(Point3<f64>) -> bool) -> Vec<String> {
    let views = [
        (View::Oblique, "Surface field at inception"),
        (View::Start, AT_START),
        (View::Feature, "Around the feature"),
        (View::Front, "Surface field from the front"),
        (View::Top, "Surface field from above"),
    ];
    let scene = SolidScene::new(surfaces).excluded(excluded);
    views.map(|(view, title)| scene.svg(view, title).unwrap_or_default()).into()
}

/// What a report shows of the field of one case.
#[derive(Default)]
pub(crate) struct FieldParts {
    pub section: Option<Section>,
    /// The lowest voltage on each body.
    pub table: Option<Table>,
    /// What that has against the case's own result, if anything.
    pub contradiction: Option<String>,
}

/// Those of a case, whose result is at `least` so many volts. `which` completes "The field at the inception voltage".
pub(crate) fn field_parts(case: Case, least: f64, which: &str, solver: &mut dyn Solve) -> FieldParts {
    let Outcome { plots, sites, .. } = solver.solve(&Case { solver: SETTINGS, ..case });
    let caption = format!(
        "The field at the inception voltage{which}. The critical line is the stretch of field line on which \
         the avalanche grows."
    );
    if plots.is_empty() {
        return FieldParts::default();
    }
    let plots = plots.into_iter().map(|plot| Some(plot).filter(|plot| !plot.is_empty()));
    FieldParts {
        section: Some(Section::new("Field", caption, NAMES.into_iter().zip(plots))),
        table: Some(sites::table(&sites, which)),
        contradiction: sites::contradiction(&sites, least, which),
    }
}
