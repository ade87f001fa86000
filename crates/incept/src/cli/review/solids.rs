//! The review of a study in three dimensions.

use incept_geometry::GeometryError;
use incept_model::solids::Form;
use incept_model::{Case, Geometry, Inception};
use incept_scene::{At, Edge, Scene, SceneError, Starts, lay_out, sharp_edges};
use incept_study::{InputError, Study};
use incept_surface::{Panel, Point};
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::search::{Culprit, Refusal, Review, first_possible};
use super::sharpness::{self, Sharp};

/// How many points of a sweep are tried in the search for a possible geometry. Each takes up to a second.
const TRIED: u64 = 12;
/// How many parts of panels are tried in the search for a point that a solid excludes.
const MOST_PARTS: usize = 20_000;

/// Solids, laid out.
pub struct SolidsReview {
    pub scene: Scene,
    /// Where a discharge may start.
    pub starts: Starts,
    /// Points among those places where the field is infinite.
    pub sharp_edges: Vec<Point>,
}

fn refusal(error: SceneError) -> Refusal {
    let culprit = match &error {
        SceneError::Excluded(..) | SceneError::Geometry(GeometryError::NoStart(_)) => Culprit::Inception,
        _ => Culprit::Body(error.body().map(str::to_owned)),
    };
    Refusal { problem: error.to_string(), remedy: error.remedy(), culprit }
}

fn laid_out(case: &Case) -> Result<(Starts, Scene), SceneError> {
    let Geometry::Solids(solids) = &case.geometry else { unreachable!("a study has one kind of geometry") };
    let scene = lay_out(solids)?;
    Ok((Starts::new(&scene, &case.inception)?, scene))
}

impl Review<SolidsReview> {
    /// For a study of solids. Fails if they make no apparatus at any point that was tried.
    pub fn of_solids(study: &Study) -> Result<Self, InputError> {
        let Review { point, geometry: (starts, scene), mut warnings } =
            first_possible(study, TRIED, |case| laid_out(case).map_err(refusal))?;
        let case = study.case(point);
        for (solid, number) in case.inception.exclude_solids.iter().cloned().zip(1..) {
            let alone =
                Starts::new(&scene, &Inception { exclude_solids: vec![solid], ..Inception::default() });
            if alone.is_ok_and(|alone| excludes_nothing(&alone, &scene.panels)) {
                warnings.push(format!("solid {number} of `inception.exclude` holds no part of any surface"));
            }
        }
        let matters = |edge: &Edge| {
            let may_start =
                [Some(edge.body), edge.junction].into_iter().flatten().any(|body| starts.bodies[body]);
            edge.is_singular && may_start && starts.depth(edge.point) < 0.0
        };
        let edges = distinct(sharp_edges(&scene, None).into_iter().filter(matters));
        let sharp = |edge: &Edge| Sharp {
            bodies: (edge.body, edge.junction),
            place: At(edge.point).to_string(),
            fillet: instead_of_fillet(&case, &scene.bodies[edge.body].name).map_or(Ok(0.2 * edge.room), Err),
        };
        let name = |body: usize| &*scene.bodies[body].name;
        warnings.extend(sharpness::warnings(edges.iter().map(sharp).collect(), "edge", name));
        let sharp_edges = edges.iter().map(|edge| edge.point).collect();
        Ok(Self { point, geometry: SolidsReview { scene, starts, sharp_edges }, warnings })
    }
}

/// Some points of edges, each once. The panels on both sides of an edge give the same.
fn distinct(all: impl Iterator<Item = Edge>) -> Vec<Edge> {
    let (mut edges, mut known): (Vec<Edge>, RTree<GeomWithData<[f64; 3], usize>>) = Default::default();
    for edge in all {
        let nearest = known.nearest_neighbor(edge.point.into()).map(|nearest| &mut edges[nearest.data]);
        match nearest.filter(|nearest| (nearest.point - edge.point).norm() < 1e-3 * edge.room) {
            Some(same) => same.room = same.room.min(edge.room),
            None => {
                known.insert(GeomWithData::new(edge.point.into(), edges.len()));
                edges.push(edge);
            }
        }
    }
    edges
}

/// How to round the edges of a body of a case, if `fillet_mm` does not.
fn instead_of_fillet(case: &Case, name: &str) -> Option<&'static str> {
    let Geometry::Solids(solids) = &case.geometry else { return None };
    let own = &solids.bodies.iter().find(|body| body.part.name == name)?.part.solids;
    if own.is_empty() {
        return Some("round those edges in the CAD model as the real part's are");
    }
    let is_extruded = own.iter().any(|solid| matches!(solid.form, Form::Extruded { .. }));
    is_extruded.then_some(
        "fillet_mm does not round the ends of an extrusion. Use a box, a cylinder or a revolved outline",
    )
}

/// Whether all of some panels are certain to lie outside what is excluded. Each is halved until its parts are further from
/// that than they are wide.
fn excludes_nothing(starts: &Starts, panels: &[Panel]) -> bool {
    let mut open = panels.to_vec();
    for _ in 0..MOST_PARTS {
        let Some(panel) = open.pop() else { return true };
        let (middle, bounds) = (panel.point([0.5; 2]), panel.bounds());
        let depth = starts.depth(middle);
        if depth >= 0.0 {
            break;
        } else if -depth < (middle - bounds.centre).norm() + bounds.radius {
            open.extend(panel.split(panel.longer().0, 0.5));
        }
    }
    false
}
