//! Tracing in a uniform field, whose inception voltage has a closed form.

use std::sync::Arc;

use incept_fem::Space;
use incept_mesh::{Boundary, Curve, Detail, Domain, Point, Sizing, triangulate};
use incept_streamer::{Criterion, Field, Gas, GasDomain, Layer, Sliding, StepSize, Tracer, Wall};

/// Traces across a gap of 1 mm in SF6, up to a wall of some kind. Gives the line's voltage, and the voltage
/// up to which the tracer vouches for it.
fn across(far_wall: Wall, potential_at: impl Fn(Point) -> f64) -> (Option<f64>, f64) {
    let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]].map(Point::from);
    let side = |k: usize| Boundary {
        curve: Curve::line(corners[k], corners[(k + 1) % 4]),
        left: 0,
        right: None,
        label: k,
    };
    let details = vec![Detail { turn: 1.0, hollow_turn: 1.0, longest: 0.2 }; 4];
    let sizing = Sizing { details, spots: Vec::new(), growth: 1.0, longest: 0.2 };
    let mesh = Arc::new(triangulate(&Domain { boundaries: (0..4).map(side).collect() }, &sizing).unwrap());
    let potential: Vec<_> = mesh.vertices().iter().copied().map(potential_at).collect();
    let domain = GasDomain::new(
        Arc::new(Space::new(mesh, 1)),
        vec![Wall::Conductor(0), Wall::Mirror, far_wall, Wall::Mirror],
    );
    let criterion = Criterion { gas: Gas::sf6(1.0, 20.0), sliding: Sliding::Tangential };
    let mut tracer = Tracer::new(
        Field { base: Layer { domain: &domain, potential: &potential }, overlay: None },
        &criterion,
    );
    let site = tracer.ignite(domain.place_near(Point::new(0.43, 0.0), 0).unwrap(), 2e4, StepSize::COARSEST);
    (site.map(|site| site.voltage), tracer.complete_up_to())
}

#[test]
fn a_whole_line_has_the_voltage_of_the_closed_form() {
    let (voltage, complete_up_to) = across(Wall::Conductor(1), |point| 1.0 - point.y);
    assert!((voltage.unwrap() / (1e3 * (8.9246 + 10.5 / 27.9)) - 1.0).abs() < 1e-9);
    assert_eq!(complete_up_to, f64::INFINITY);
}

#[test]
fn a_line_that_is_cut_short_or_meets_no_number_is_not_vouched_for() {
    let leaves_the_mesh = across(Wall::Open, |point| 1.0 - point.y);
    let meets_nan = across(Wall::Conductor(1), |point| if point.y > 0.5 { f64::NAN } else { 1.0 - point.y });
    for (voltage, complete_up_to) in [leaves_the_mesh, meets_nan] {
        assert!((complete_up_to - 8924.6).abs() < 1e-3 && voltage.unwrap() > complete_up_to);
    }
}
