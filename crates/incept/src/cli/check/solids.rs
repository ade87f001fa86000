//! What `check` shows of a study in three dimensions.

use std::slice;

use incept_aggregator::align;
use incept_drawing::{Mark, SolidScene, View, sheet};
use incept_model::solids::Boundary;
use incept_model::{Geometry, Shape};
use incept_numerics::Ball;
use incept_scene::{Medium, Scene};
use incept_solver::{SolveError, shapes};
use incept_study::Study;

use super::findings::{Findings, place_all, role_name};
use crate::cli::exit::Failure;
use crate::cli::review::{Review, SolidsReview};

/// The solids from three sides with their features marked, and the first feature close up.
pub fn findings(study: &Study, review: &Review<SolidsReview>) -> Result<Findings, Failure> {
    let SolidsReview { scene, starts, sharp_edges } = &review.geometry;
    let mut first = None;
    let (balls, misfits) = place_all(study, review.point, |feature| {
        if let Shape::Detail { .. } = feature.shape {
            return Ok(Ball {
                centre: [feature.x_mm, feature.y_mm, feature.z_mm].into(),
                radius: feature.width_mm / 2.0,
            });
        }
        let map = shapes(scene, slice::from_ref(feature))?;
        let ball = map.features[0];
        first.get_or_insert(map);
        Ok::<_, SolveError>(ball)
    });
    let (placed, bare) =
        (balls.len(), shapes(scene, &[]).map_err(|error| Failure::other(error.to_string()))?);
    let is_excluded = |point| starts.depth(scene.folded(point)) >= 0.0;
    // Several features may be alternatives, which cannot all be in place at once.
    let whole = SolidScene::new(first.as_ref().filter(|_| placed == 1).unwrap_or(&bare))
        .marks(balls.into_iter().map(Mark::plain).collect())
        .edges(sharp_edges)
        .excluded(&is_excluded);
    let pictures = [
        whole.svg(View::Oblique, study.name()),
        whole.svg(View::Front, "From the front"),
        whole.svg(View::Top, "From above"),
        first.as_ref().and_then(|map| {
            let title = if placed > 1 { "The first feature" } else { "The feature" };
            SolidScene::new(map).excluded(&is_excluded).svg(View::Feature, title)
        }),
    ];
    let ground = match study.case(review.point).geometry {
        Geometry::Solids(solids) if matches!(solids.boundary, Boundary::GroundPlane { .. }) => scene.boundary,
        _ => None,
    };
    let picture = sheet(&pictures.into_iter().flatten().collect::<Vec<_>>());
    Ok(Findings { picture, bodies: bodies(scene, ground), placed, misfits })
}

/// Each body, and how far its surface reaches along each axis, with its mirror images. One may be a `ground` plane.
fn bodies(scene: &Scene, ground: Option<usize>) -> String {
    let row = |(index, body): (usize, &incept_scene::Body)| {
        let range = |axis: usize| {
            let Some([low, high]) = reach(scene, index, axis) else { return "none".to_owned() };
            let low = if scene.mirrors[axis].is_some() { -high } else { low };
            let [low, high] = [low, high].map(|length| (length * 1e3).round() / 1e3 + 0.0);
            match ground == Some(index) {
                true if axis < 2 => "all".to_owned(),
                true => low.to_string(),
                false => format!("{low} to {high}"),
            }
        };
        vec![body.name.clone(), role_name(body.role).to_owned(), range(0), range(1), range(2), String::new()]
    };
    let header = ["body", "role", "x_mm", "y_mm", "z_mm", ""].map(str::to_owned).into();
    align([header].into_iter().chain(scene.bodies.iter().enumerate().map(row)))
}

/// The least and the greatest of one coordinate on a body's surface.
fn reach(scene: &Scene, body: usize, axis: usize) -> Option<[f64; 2]> {
    /// Each step halves the stretch of a panel in which its outermost point is sought.
    const STEPS: i32 = 14;
    let own = scene.panels.iter().filter(|panel| {
        let face = scene.faces[panel.face];
        [face.front, face.back].contains(&Medium::Body(body))
    });
    let of_panel = own.map(|panel| {
        [-1.0, 1.0].map(|side: f64| {
            let outermost = (1..=STEPS).fold([0.5; 2], |[u, v]: [f64; 2], step| {
                let offsets = [-1.0, 0.0, 1.0].map(|way| way * 0.5f64.powi(step));
                let around = offsets
                    .iter()
                    .flat_map(|du| offsets.map(|dv| [u + du, v + dv].map(|t| t.clamp(0.0, 1.0))));
                let height = |at: &[f64; 2]| side * panel.point(*at)[axis];
                around.max_by(|a, b| height(a).total_cmp(&height(b))).unwrap_or([u, v])
            });
            panel.point(outermost)[axis]
        })
    });
    of_panel.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}
