//! Bisection under random marks: the mesh stays conforming, on its curves, and as round as theory says.

use std::f64::consts::{PI, TAU};

use incept_mesh::{Boundary, Curve, Detail, Domain, Mesh, Point, Sizing, triangulate, turn_between};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

/// A square of side 4 around a disc of radius 1, which is a region of its own.
fn first_mesh(offset: f64) -> Mesh {
    let corners = [[-2.0, -2.0], [2.0, -2.0], [2.0, 2.0], [-2.0, 2.0]].map(Point::from);
    let wall = |k: usize| Boundary {
        curve: Curve::line(corners[k], corners[(k + 1) % 4]),
        left: 0,
        right: None,
        label: 0,
    };
    let curve =
        Curve::arc(Point::new(offset, 0.0), 1.0, [0.0, TAU]).pinned([Point::new(offset + 1.0, 0.0); 2]);
    let boundaries =
        [Boundary { curve, left: 1, right: Some(0), label: 1 }].into_iter().chain((0..4).map(wall));
    let details = vec![Detail { turn: 0.3, hollow_turn: 0.3, longest: 1.0 }; 5];
    let sizing = Sizing { details, spots: Vec::new(), growth: 0.5, longest: 1.0 };
    triangulate(&Domain { boundaries: boundaries.collect() }, &sizing).unwrap()
}

fn smallest_angle(mesh: &Mesh) -> f64 {
    let angles = |[a, b, c]: [Point; 3]| {
        [turn_between(b - a, c - a), turn_between(c - b, a - b), turn_between(a - c, b - c)]
    };
    (0..mesh.triangles().len()).flat_map(|triangle| angles(mesh.corners(triangle))).fold(PI, f64::min)
}

proptest! {
    #![proptest_config(Config { cases: 48, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() })]

    #[test]
    fn the_mesh_stays_conforming_and_its_angles_bounded(
        offset in -0.8..0.8,
        focus in 0.0..TAU,
        picks in prop::collection::vec(prop::collection::vec(any::<prop::sample::Index>(), 1..20), 14),
    ) {
        let mut mesh = first_mesh(offset);
        let (bound, focus) = (smallest_angle(&mesh) / 2.0, Point::new(offset + focus.cos(), focus.sin()));
        for picks in picks {
            // Scattered marks, and those that home in on one point of the circle.
            let near = (0..mesh.triangles().len()).filter(|&t| (mesh.centroid(t) - focus).norm() < mesh.diameter(t));
            let plan = mesh.bisection(picks.iter().map(|pick| pick.index(mesh.triangles().len())).chain(near));
            let (before, planned) = (mesh.vertices().len(), plan.vertices());
            mesh = plan.apply();
            prop_assert!(before < planned && planned == mesh.vertices().len());
            prop_assert!(smallest_angle(&mesh) >= bound);
            // A hanging node would leave an inner edge with one triangle, and break Euler's formula.
            prop_assert!(mesh.edges().iter().all(|edge| edge.facet().is_some() || !edge.triangles().contains(&None)));
            prop_assert_eq!(mesh.vertices().len() + mesh.triangles().len(), mesh.edges().len() + 1);
            prop_assert!(((0..mesh.triangles().len()).map(|t| mesh.area(t)).sum::<f64>() - 16.0).abs() < 1e-10);
            for (index, facet) in mesh.facets().iter().enumerate().filter(|(_, facet)| facet.boundary == 0) {
                prop_assert!(((mesh.vertices()[facet.vertices[0]] - Point::new(offset, 0.0)).norm() - 1.0).abs() < 1e-14);
                prop_assert_eq!(mesh.beside(index).map(|side| side.map(|side| mesh.regions()[side.0])), [Some(1), Some(0)]);
            }
        }
    }
}
