//! The mesh from which the loop starts.
//!
//! The marking conditions are loose: they ask only for errors below half the estimators. So the
//! accuracy around a feature is mostly that of this mesh, as it is in the paper.

use incept_geometry::{Layout, Placed, Side};
use incept_mesh::{Detail, Mesh, MeshError, Point, Sizing, Spot, triangulate};
use incept_model::Adaptive;

/// The angle through which an edge may turn. A polygon then misses about a thousandth of a bend's area.
const TURN: f64 = 0.08;
/// The increase of edge length with distance. Linear elements miss about its square over ten of an energy.
const GROWTH: f64 = 0.12;

pub(super) fn new(
    layout: &Layout,
    features: &[&Placed],
    line: &[Point],
    settings: &Adaptive,
) -> Result<Mesh, MeshError> {
    let fine = settings.initial_fine_size_mm;
    let details = layout.domain.boundaries.iter().map(|boundary| {
        let longest = match layout.sides[boundary.label] {
            Side::Feature(index) => 0.5 * TURN * features[index].bounds.radius,
            _ => f64::INFINITY,
        };
        Detail { turn: TURN, hollow_turn: 3.0 * TURN, longest }
    });
    let spots = line.windows(2).flat_map(|pair| {
        let count = ((pair[1] - pair[0]).norm() / fine).ceil().min(1e4) as usize;
        (0..count).map(move |i| Spot { point: pair[0].lerp(&pair[1], i as f64 / count as f64), size: fine })
    });
    let longest = settings.initial_size_mm;
    triangulate(
        &layout.domain,
        &Sizing { details: details.collect(), spots: spots.collect(), growth: GROWTH, longest },
    )
}
