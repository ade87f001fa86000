//! The residuals between the nodes: what they show of a density that is wrong, and their own error for one that is exact.

use incept_bem::{Condition, Integrals, Residual, Solution, Space, System};
use incept_surface::solids::sphere;
use incept_surface::{Panel, Point};

fn system(panels: Vec<Panel>, order: usize, conditions: &[Condition]) -> System {
    System::compressed(Space::new(panels, order, &[]), conditions, Integrals::default()).unwrap()
}

fn greatest(residuals: &[Residual]) -> f64 {
    residuals.iter().map(|residual| residual.along(0).max(residual.along(1))).fold(0.0, f64::max)
}

/// Across a narrow gap, potentials that are hundreds of times the voltage cancel, and so multiply this error.
#[test]
fn the_quadrature_gives_a_uniform_ball_its_potential_to_seven_digits() {
    let cuts: [&[f64]; 4] = [
        &[0.0, 1.0],
        &[0.0, 0.3, 0.55, 0.78, 1.0],
        &[0.0, 0.8, 0.96, 0.992, 0.9984, 1.0],
        &[0.0, 0.05, 0.1, 0.5, 0.6, 1.0],
    ];
    let mut worst = 0.0_f64;
    for (cuts, order) in cuts.into_iter().flat_map(|cuts| [2, 4, 7].map(|order| (cuts, order))) {
        let rings = |panel: &Panel| {
            cuts.array_windows().map(|&range| panel.part([[0.0, 1.0], range])).collect::<Vec<_>>()
        };
        let system = system(sphere(0, 1.0).iter().flat_map(rings).collect(), order, &[Condition::Dirichlet]);
        let uniform = Solution { density: vec![1.0; system.space().dimension()], ..Solution::default() };
        let miss = greatest(&system.residuals(&[uniform], &|_, _| 1.0));
        println!("{cuts:?}, order {order}: {miss:.1e}");
        worst = worst.max(miss);
    }
    assert!(worst < 2e-7, "{worst}");
}

/// By the maximum principle, no potential in the gas is further from the true one than the residual is from zero. Its samples
/// come near its peak, but need not hit that.
#[test]
fn the_residual_bounds_the_error_between_two_balls() {
    let balls = [(Point::new(0.3, 0.2, 2.3), 1.0), (Point::origin(), 1.0)];
    let placed = |face: usize| {
        sphere(face, 1.0).into_iter().map(move |panel| panel.mapped(|point| point + balls[face].0.coords))
    };
    let image = |&(inside, point, charge): &(usize, Point, f64)| {
        let centre = balls[1 - inside].0;
        let ratio = 1.0 / (point - centre).norm();
        Some((1 - inside, centre + (point - centre) * ratio * ratio, -charge * ratio))
    };
    let images: Vec<_> = std::iter::successors(Some((0, balls[0].0, 1.0)), image).take(80).collect();
    for order in [3, 5, 7] {
        let system = system((0..2).flat_map(placed).collect(), order, &[Condition::Dirichlet; 2]);
        let potential = |face: usize| f64::from(face == 0);
        let (solutions, _) = system.solve_all(&[system.load(potential)], &[], 1e-9).unwrap();
        let residual = greatest(&system.residuals(&solutions, &|face, _| potential(face)));
        let layer = incept_bem::Layer::new(system.space().clone(), solutions[0].density.clone());
        let miss = |step: i32| {
            let (sin, cos) = (0.02 * f64::from(step)).sin_cos();
            let at = Point::new(0.8 * sin, 0.6 * sin, cos) * 1.001;
            (layer.at(at).0
                - images.iter().map(|(_, point, charge)| charge / (at - point).norm()).sum::<f64>())
            .abs()
        };
        let error = (-50..=50).map(miss).fold(0.0, f64::max);
        assert!(
            error < 1.5 * residual && residual < 10.0 * error,
            "order {order}: {error} beside {residual}"
        );
    }
}
