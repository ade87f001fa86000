//! What can be said of a study's geometry before anything is solved.

use incept_geometry::{At, Excluded, GeometryError, Layout, SharpCorner, Starts, idle_exclusions, lay_out};
use incept_mesh::Point;
use incept_model::Geometry;
use incept_study::{InputError, Study};

/// How many points of a sweep are tried in the search for a possible geometry.
const TRIED: u64 = 200;

/// The first possible geometry of a study.
pub struct Review {
    /// The point that has it.
    pub point: u64,
    /// How it is laid out.
    pub layout: Layout,
    /// Where its field is infinite, and a discharge may start.
    pub sharp_corners: Vec<Point>,
    /// Where none may.
    pub excluded: Option<Excluded>,
    /// What is allowed but may not be meant.
    pub warnings: Vec<String>,
}

impl Review {
    /// Fails if the bodies make no apparatus at any point that was tried. In a sweep with some
    /// possible points, the others are recorded as invalid when they are run.
    pub fn of(study: &Study) -> Result<Self, InputError> {
        let (points, mut warnings) = (study.points(), Vec::new());
        let spread = if study.sweeps_geometry() { points.min(TRIED) } else { 1 };
        let laid_out = |point| {
            let case = study.case(point);
            let layout = lay_out(&case.geometry)?;
            Starts::new(&layout, &case.inception).map(|starts| (layout, starts))
        };
        let mut found = (0, laid_out(0));
        if let Err(first) = &found.1 {
            // A large prime step reaches every value of every axis of a grid.
            let others = (1..spread).map(|k| k * 2_147_483_647 % points);
            let mut others = others.map(|point| (point, laid_out(point)));
            warnings.push(format!("the first point will be recorded as invalid: {first}"));
            found = others.find(|(_, layout)| layout.is_ok()).unwrap_or(found);
        }
        let (point, layout) = found;
        let (layout, starts) = layout.map_err(|error| {
            let body = if let GeometryError::Body(name, _) = &error { Some(name.as_str()) } else { None };
            let others = if spread > 1 {
                format!(", and none of the {spread} points tried is possible")
            } else {
                String::new()
            };
            let problem = format!("{error}{others}");
            match error {
                GeometryError::Excluded(..) | GeometryError::NoStart(_) => {
                    study.inception_error(problem, error.remedy())
                }
                _ => study.geometry_error(body, problem, error.remedy()),
            }
        })?;
        let idle = idle_exclusions(&layout, &study.case(point).inception).into_iter();
        warnings.extend(
            idle.map(|number| {
                format!("outline {number} of `inception.exclude` holds no part of any surface")
            }),
        );
        let is_drawn = matches!(study.case(point).geometry, Geometry::Assembly(_));
        let mut corners = if is_drawn { layout.sharp_corners() } else { Vec::new() };
        corners.retain(|corner| {
            [Some(corner.body), corner.junction]
                .into_iter()
                .flatten()
                .any(|body| starts.permits(body, corner.point))
        });
        let mut groups = corners.clone();
        groups.sort_by_key(|corner| (corner.body, corner.junction));
        let groups = groups.chunk_by(|a, b| (a.body, a.junction) == (b.body, b.junction));
        warnings.extend(groups.map(|group| describe(&layout, group)));
        Ok(Self {
            point,
            layout,
            sharp_corners: corners.iter().map(|corner| corner.point).collect(),
            excluded: starts.excluded,
            warnings,
        })
    }
}

/// The warning for some corners of one body that have one cause.
fn describe(layout: &Layout, corners: &[SharpCorner]) -> String {
    const LISTED: usize = 4;
    const EFFECT: &str =
        "The field there is infinite, unlike a real part's, so the inception voltage may be too low";
    let mut places: Vec<_> = corners.iter().take(LISTED).map(|corner| At(corner.point).to_string()).collect();
    places.extend((corners.len() > LISTED).then(|| format!("and {} more places", corners.len() - LISTED)));
    let (places, name) = (places.join(", "), &layout.bodies[corners[0].body].name);
    if let Some(insulator) = corners[0].junction {
        let insulator = &layout.bodies[insulator].name;
        return format!(
            "`{name}` and `{insulator}` leave a sharp wedge of gas at {places}. {EFFECT}\n  \
             help: let them meet at a right angle, or shield the junction"
        );
    }
    // A fillet takes radius x tan(turn / 2) from each side of its corner.
    let fitting = |corner: &SharpCorner| 0.2 * corner.room / (corner.excess / 2.0).tan().max(1.0);
    let radius = corners.iter().map(fitting).fold(f64::INFINITY, f64::min).max(1e-6);
    let radius: f64 = format!("{radius:.0e}").parse().unwrap_or(radius);
    let count = if corners.len() == 1 { "a sharp corner" } else { "sharp corners" };
    format!(
        "`{name}` has {count} at {places}. {EFFECT}\n  \
         help: give `{name}` the radius of the real part's edges, such as fillet_mm = {radius}"
    )
}
