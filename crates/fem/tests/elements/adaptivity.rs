//! The estimators of linear elements, and the refinement that they drive.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use incept_fem::{Condition, Flux, Jet, Medium, Source, Space, System, linear_gradient, mark};
use incept_mesh::{Curve, Domain, Mesh, Point, Symmetry, Vector};

use crate::{boundary, mesh, source, system};

fn polygon(corners: &[[f64; 2]]) -> Domain {
    let side = |k: usize| boundary(Curve::line(corners[k].into(), corners[(k + 1) % corners.len()].into()));
    Domain { boundaries: (0..corners.len()).map(side).collect() }
}

fn linear(mesh: Arc<Mesh>) -> System {
    system(mesh, 1, &Medium { symmetry: Symmetry::Planar, permittivities: vec![1.0] }, &[Condition::Fixed; 6])
}

/// r^(2/3) sin(2 theta / 3), which vanishes on both sides of the re-entrant corner.
fn singular(point: Point) -> Jet {
    let (radius, angle) = (point.coords.norm(), point.y.atan2(point.x).rem_euclid(TAU));
    let gradient = Vector::new(-(angle / 3.0).sin(), (angle / 3.0).cos()) * (2.0 / 3.0 / radius.cbrt());
    Jet { value: radius.powf(2.0 / 3.0) * (2.0 * angle / 3.0).sin(), gradient }
}

/// The slope of the energy error against the unknowns, and the range of the estimator's effectivity.
fn refine_l_shape(theta: f64) -> (f64, [f64; 2]) {
    let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [0.0, -1.0]];
    let (mut mesh, mut points, mut range) = (mesh(&polygon(&corners), 0.4), Vec::new(), [f64::INFINITY, 0.0]);
    while mesh.vertices().len() < 40_000 {
        let system = linear(mesh.clone());
        let [solution] =
            system.solve([&source(system.stiffness().space(), 6, |point| singular(point).value)]);
        let quadratic = Space::straight(mesh.clone(), 2);
        let square = |triangle: usize| -> f64 {
            let found = linear_gradient(&mesh, &solution, triangle);
            quadratic
                .quadrature(triangle)
                .map(|(_, at, area)| area * (singular(at).gradient - found).norm_squared())
                .sum()
        };
        let error = (0..mesh.triangles().len()).map(square).sum::<f64>().sqrt();
        let indicators = system.residual_indicators(&solution, None);
        if mesh.vertices().len() > 500 {
            let effectivity = indicators.iter().sum::<f64>().sqrt() / error;
            range = [range[0].min(effectivity), range[1].max(effectivity)];
            points.push(((mesh.vertices().len() as f64).ln(), error.ln()));
        }
        mesh = Arc::new(mesh.bisection(mark(&indicators, theta).into_iter().map(|t| t as usize)).apply());
    }
    let (first, last) = (points[0], points[points.len() - 1]);
    ((last.1 - first.1) / (last.0 - first.0), range)
}

#[test]
fn marking_recovers_the_optimal_rate_at_a_re_entrant_corner() {
    let [(adaptive, range), (uniform, _)] = [0.5, 1.0].map(refine_l_shape);
    println!("slopes {adaptive:.3} and {uniform:.3}; effectivity {range:.2?}");
    assert!((adaptive + 0.5).abs() < 0.03 && (uniform + 1.0 / 3.0).abs() < 0.03);
    assert!(range[0] > 1.0 && range[1] < 1.2 * range[0]);
}

#[test]
fn the_weighted_residual_is_the_error_of_a_smooth_goal() {
    // u = sin(pi x) sin(pi y) has the load grad u. The goal's field is grad z with z = x y^2 (1 - x) (1 - y),
    // so the goal of u is the integral of 2 pi^2 u z = 2 pi^2 (4 / pi^3) (2 / pi^3).
    let driving =
        |p: Point| PI * Vector::new((PI * p.x).cos() * (PI * p.y).sin(), (PI * p.x).sin() * (PI * p.y).cos());
    let weighing = |p: Point| {
        Vector::new((1.0 - 2.0 * p.x) * p.y * p.y * (1.0 - p.y), p.x * (1.0 - p.x) * p.y * (2.0 - 3.0 * p.y))
    };
    for size in [0.2, 0.07, 0.02] {
        let system = linear(mesh(&polygon(&[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]), size));
        let space = system.stiffness().space();
        let [(load, solution), (goal, dual)] =
            [&driving as &dyn Fn(Point) -> Vector, &weighing].map(|field| {
                let mut flux = Flux::zero(space);
                for triangle in 0..space.mesh().triangles().len() {
                    flux.fill(triangle, field);
                }
                let [solution] =
                    system.solve([&Source { load: flux.load().to_vec(), ..Source::zero(space) }]);
                (flux, solution)
            });
        let estimate = system.weighted_residual(&solution, Some(&load), &dual, &goal).unwrap().error;
        let effectivity = estimate / (16.0 / PI.powi(4) - goal.of(&solution));
        println!("size {size}: effectivity {effectivity:.4}");
        assert!((0.8..1.25).contains(&effectivity));
    }
}
