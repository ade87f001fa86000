//! The flat end of an extruded solid, as panels in the plane z = 0 with their fronts upwards.

use std::f64::consts::FRAC_PI_2;

use incept_mesh::{Boundary, Curve, Detail, Domain, Point, Sizing, Vector, triangulate, turn_between};
use incept_surface::Panel;

/// A fan is used if its hub sees every curve at this angle or more, in radians.
const STEEP: f64 = 0.15;
/// Otherwise there are triangles, whose sides turn by at most this.
const TURN: f64 = 0.8;

/// The panels of what lies on the left of some curves.
pub(super) fn panels(curves: &[Curve]) -> Option<Vec<Panel>> {
    let middles = curves.iter().map(|curve| (curve.point(0.5).coords, curve.length()));
    let (moment, length) =
        middles.fold((Vector::zeros(), 0.0), |sums, (at, length)| (sums.0 + at * length, sums.1 + length));
    let hub = Point::from(moment / length);
    let is_seen = |curve: &Curve| {
        let angle = |step: u32| {
            turn_between(curve.point(f64::from(step) / 8.0) - hub, curve.velocity(f64::from(step) / 8.0))
        };
        (0..=8).all(|step| (angle(step) - FRAC_PI_2).abs() < FRAC_PI_2 - STEEP)
    };
    if curves.iter().all(is_seen) {
        return Some(curves.iter().map(|curve| flat(|[u, v]| hub + (curve.point(v) - hub) * u)).collect());
    }
    triangles(curves, length)
}

fn flat(map: impl Fn([f64; 2]) -> Point) -> Panel {
    Panel::new(0, |at| map(at).coords.push(0.0).into())
}

/// Curved triangles, each as a panel with one side shrunk to a point.
fn triangles(curves: &[Curve], length: f64) -> Option<Vec<Panel>> {
    let boundary = |curve: &Curve| Boundary { curve: curve.clone(), left: 0, right: None, label: 0 };
    let details = vec![Detail { turn: TURN, hollow_turn: TURN, longest: length }; curves.len()];
    let sizing = Sizing { details, spots: Vec::new(), growth: 2.0, longest: length };
    let mesh = triangulate(&Domain { boundaries: curves.iter().map(boundary).collect() }, &sizing).ok()?;
    let panel = |triangle: usize| {
        let (vertices, corners) = (mesh.triangles()[triangle], mesh.corners(triangle));
        let facets = || mesh.sides(triangle).into_iter().filter_map(|edge| mesh.edges()[edge].facet());
        // The facet from a corner to the next, and how far it bulges from its chord.
        let facet = |k: usize| facets().find(|&facet| mesh.facets()[facet].vertices[0] == vertices[k % 3]);
        let bulge = |k: usize, t: f64| {
            let chord = corners[k % 3] + (corners[(k + 1) % 3] - corners[k % 3]) * t;
            facet(k).map_or(Vector::zeros(), |facet| mesh.facet_point(facet, t) - chord)
        };
        // An edge of the solid is opposite that point, so that the panel can be graded towards it.
        let base = (0..3).find(|&k| facet(k).is_some()).unwrap_or(0);
        let [from, to, apex] = [0, 1, 2].map(|k| corners[(base + k) % 3]);
        flat(|[u, v]| {
            let on_base = from + (to - from) * v + bulge(base, v);
            apex + (on_base - apex) * u + bulge(base + 2, u) * (1.0 - v) + bulge(base + 1, 1.0 - u) * v
        })
    };
    Some((0..mesh.triangles().len()).map(panel).collect())
}
