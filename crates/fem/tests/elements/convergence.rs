//! The elements against known solutions on an annulus, or the spherical shell that it sweeps.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use incept_fem::{Condition, Jet, Medium, Source};
use incept_mesh::{Boundary, Curve, Domain, Point, Symmetry, Vector};
use incept_numerics::dot;

use crate::{boundary, mesh, source, system};

fn circle(radius: f64, sweep: f64) -> Curve {
    Curve::arc(Point::origin(), radius, [0.0, sweep]).pinned([Point::new(radius, 0.0); 2])
}

/// Between the radii 1 and 2; the inner arc comes first, then the outer.
fn shell(symmetry: Symmetry) -> Domain {
    let half = |radius: f64| {
        let ends = [Point::new(0.0, -radius), Point::new(0.0, radius)];
        Curve::arc(Point::origin(), radius, [-FRAC_PI_2, FRAC_PI_2]).pinned(ends)
    };
    let axis = |from, to| Curve::line(Point::new(0.0, from), Point::new(0.0, to));
    let curves = match symmetry {
        Symmetry::Planar => vec![circle(1.0, -TAU), circle(2.0, TAU)],
        Symmetry::Axisymmetric => vec![half(1.0).reversed(), half(2.0), axis(2.0, 1.0), axis(-1.0, -2.0)],
    };
    Domain { boundaries: curves.into_iter().map(boundary).collect() }
}

/// A line charge, or a point charge on the axis, off the centre of the hole.
fn charge(symmetry: Symmetry, point: Point) -> Jet {
    let offset = point - Point::new(0.0, 0.2);
    match symmetry {
        Symmetry::Planar => Jet { value: offset.norm().ln(), gradient: offset / offset.norm_squared() },
        Symmetry::Axisymmetric => {
            Jet { value: -1.0 / offset.norm(), gradient: offset / offset.norm().powi(3) }
        }
    }
}

/// The logarithms of the mean element size, the errors in value and gradient, and the roughness.
fn errors(symmetry: Symmetry, order: usize, halvings: usize) -> [f64; 4] {
    let conditions = [Condition::Fixed, Condition::Fixed, Condition::Natural, Condition::Natural];
    let medium = Medium { symmetry, permittivities: vec![1.0] };
    let mut mesh = mesh(&shell(symmetry), 0.7);
    for _ in 0..halvings {
        mesh = mesh.bisection(0..mesh.triangles().len()).apply().into();
    }
    let system = system(mesh, order, &medium, &conditions);
    let space = system.stiffness().space();
    let [solution] = system.solve([&source(space, 2, |point| charge(symmetry, point).value)]);
    let triangles = space.mesh().triangles().len();
    let mut squares = [1.0 / triangles as f64, 0.0, 0.0, 0.0];
    for triangle in 0..triangles {
        for (location, point, area) in space.quadrature(triangle) {
            let ([found], exact) = (space.evaluate([&solution], &location), charge(symmetry, point));
            squares[1] += area * symmetry.depth(point) * (found.value - exact.value).powi(2);
            squares[2] += area * symmetry.depth(point) * (found.gradient - exact.gradient).norm_squared();
        }
        squares[3] += if order > 1 { system.stiffness().roughness(&solution, triangle).powi(2) } else { 1.0 };
    }
    squares.map(|square| square.ln() / 2.0)
}

#[test]
fn errors_fall_at_the_rates_of_theory() {
    for symmetry in [Symmetry::Planar, Symmetry::Axisymmetric] {
        for order in 1..=10 {
            // As fine as possible, with errors that stay above rounding.
            let finest = match order {
                1..=4 => 4,
                5..=7 => 3,
                _ => 2,
            };
            let [coarse, fine] = [finest - 1, finest].map(|halvings| errors(symmetry, order, halvings));
            let [value, gradient] = [1, 2].map(|i| (coarse[i] - fine[i]) / (coarse[0] - fine[0]));
            println!("{symmetry:?}, order {order}: slopes {value:.2} and {gradient:.2}");
            // Above order 7, rounding is reached before the slopes have quite settled.
            let slack = if order <= 7 { 0.04 } else { 0.12 };
            let within = |slope: f64, theory: usize| (slope / theory as f64 - 1.0).abs() < slack;
            assert!(within(value, order + 1) && within(gradient, order), "{symmetry:?}, order {order}");
            assert!(fine[3] > fine[2], "the roughness must bound the error at order {order}");
        }
    }
}

#[test]
fn a_coating_and_a_floating_shell_are_capacitors_in_series() {
    // Radii: live 1, coating to 1.5, floating from 2 to 2.5, ground 4.
    let interface = Boundary { right: Some(1), ..boundary(circle(1.5, -TAU)) };
    let live = Boundary { left: 1, ..boundary(circle(1.0, -TAU)) };
    let others = [circle(4.0, TAU), circle(2.0, TAU), circle(2.5, -TAU)].map(boundary);
    let domain = Domain { boundaries: [live].into_iter().chain(others).chain([interface]).collect() };
    let floating = Condition::Floating { conductor: 0, beyond_rim: false };
    let conditions = [Condition::Fixed, Condition::Fixed, floating, floating, Condition::Natural];
    let medium = Medium { symmetry: Symmetry::Planar, permittivities: vec![1.0, 4.0] };
    let system = system(mesh(&domain, 0.5), 6, &medium, &conditions);
    let [potential] = system.solve([&source(system.stiffness().space(), 1, |_| 1.0)]);
    let capacitance = TAU / (1.5f64.ln() / 4.0 + (2.0f64 / 1.5).ln() + (4.0f64 / 2.5).ln());
    assert!((dot(&system.stiffness().action(&potential), &potential) / capacitance - 1.0).abs() < 1e-9);
}

#[test]
fn one_factor_solves_with_the_rim_free_and_held() {
    let medium = Medium { symmetry: Symmetry::Planar, permittivities: vec![1.0] };
    let system = system(mesh(&shell(Symmetry::Planar), 0.4), 6, &medium, &[Condition::Fixed, Condition::Rim]);
    let space = system.stiffness().space();
    let [[free], [held]] = system.solve_free_and_held([&source(space, 1, |point| point.x)]);
    // The solutions are (r + 4 / r) cos / 5 and (4 / r - r) cos / 3.
    for (solution, energy) in [(&free, PI * 3.0 / 5.0), (&held, PI * 5.0 / 3.0)] {
        assert!((dot(&system.stiffness().action(solution), solution) / energy - 1.0).abs() < 1e-6);
    }

    // Reciprocity checks a load on the bubbles: the dual's product with a function is its gradient.
    let (location, mut dipole) = (space.locate(0, Point::new(-1.2, 0.7)), Source::zero(space));
    space.add_pole(&mut dipole.load, &location, 0.0, Vector::x());
    let [dual] = system.solve([&dipole]);
    let difference: Vec<_> = free.iter().zip(&held).map(|(a, b)| a - b).collect();
    let [direct] = space.evaluate([&difference], &location);
    assert!((dot(&system.stiffness().action(&difference), &dual) - direct.gradient.x).abs() < 1e-6);
}
