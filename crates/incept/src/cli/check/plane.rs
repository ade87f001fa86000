//! What `check` shows of a planar or axisymmetric study.

use std::fmt::Write;

use incept_drawing::{Mark, Scene, SolidScene, Symbol, View, sheet};
use incept_geometry::{Layout, Placer};
use incept_model::{Extent, Feature};
use incept_scene::{Misfit, Request, Seated, Sweep};
use incept_solver::SurfaceMap;
use incept_study::Study;
use incept_surface::Vector;

use super::findings::{Findings, place_all, role_name};
use crate::cli::review::{PlaneReview, Review};

/// How many positions are listed along one outline.
const MOST_MARKS: usize = 16;

/// The drawing with its features, and beside that the first spot close up.
pub fn findings(study: &Study, review: &Review<PlaneReview>) -> Findings {
    let PlaneReview { layout, sharp_corners, excluded } = &review.geometry;
    let placer = Placer::new(layout);
    let (mut swept, mut first_spot) = (None, None);
    let (symbols, misfits) = place_all(study, review.point, |feature| {
        let symbol = Symbol::of(feature, layout, &placer)?;
        if let Symbol::Spot(_) = symbol
            && feature.extent == Extent::Spot
        {
            let scene = swept.get_or_insert_with(|| in_space(layout));
            first_spot.get_or_insert(seat(feature, layout, &placer, scene)?);
        }
        Ok::<_, Misfit>(symbol)
    });
    let placed = symbols.len();
    let drawing = Scene::new(layout)
        .title(study.name())
        .marks(symbols.into_iter().map(Mark::plain).collect())
        .positions()
        .corners(sharp_corners)
        .excluded(excluded.as_ref());
    let close_up = swept.zip(first_spot).and_then(|(scene, spot)| {
        let map = SurfaceMap::of(&scene, &[spot]).ok()?;
        SolidScene::new(&map)
            .of_drawing()
            .svg(View::Feature, if placed > 1 { "The first spot" } else { "The spot" })
    });
    let pictures: Vec<_> = [drawing.svg()].into_iter().chain(close_up).collect();
    Findings { picture: sheet(&pictures), bodies: bodies(layout), placed, misfits }
}

fn sweep_of(layout: &Layout) -> Sweep {
    Sweep { symmetry: layout.symmetry, is_halved: false, spread: 0.0 }
}

/// The solids that a layout stands for. Nothing is solved on them, so no place needs finer panels than the rest.
fn in_space(layout: &Layout) -> incept_scene::Scene {
    let [low, high] = layout.extent();
    sweep_of(layout).scene(layout, incept_mesh::Disc { centre: low, radius: (high - low).norm() })
}

/// Sets a spot on those solids. Alone, it has the same room anywhere along or around them.
fn seat(
    feature: &Feature,
    layout: &Layout,
    placer: &Placer,
    scene: &incept_scene::Scene,
) -> Result<Seated, Misfit> {
    let seat = placer.spot(layout, feature)?;
    let direction = Some(feature.direction.map_or(Vector::z(), Into::into));
    Request { feature, body: seat.body, point: sweep_of(layout).lifted(seat.point, 0.0), direction }
        .seat(scene)
}

/// Each body, and the positions at which the curves of its outline start.
fn bodies(layout: &Layout) -> String {
    let width = layout.bodies.iter().map(|body| body.name.chars().count()).fold(4, usize::max);
    let mut table =
        format!("{:width$}  {:9}  {:>9}  {:>9}  {:>9}\n", "body", "role", "centre_mm", "x_mm", "y_mm");
    for (index, body) in layout.bodies.iter().enumerate() {
        let role = role_name(body.role);
        let (mut marks, mut position) = (Vec::new(), layout.first_position(index));
        for curve in &body.outline {
            marks.push((position, curve.ends()[0]));
            position += curve.length();
        }
        let end = body.outline.last().map(|last| (position, last.ends()[1]));
        let mut head = format!("{:width$}  {role:9}", body.name);
        for (position, at) in marks.iter().step_by(marks.len().div_ceil(MOST_MARKS).max(1)).chain(&end) {
            let [position, x, y] = [*position, at.x, at.y].map(|length| (length * 1e3).round() / 1e3 + 0.0);
            writeln!(table, "{:1$}  {position:9.3}  {x:9.3}  {y:9.3}", std::mem::take(&mut head), width + 11)
                .ok();
        }
    }
    table
}
