//! Compressed systems against dense ones, and against a closed form.

use incept_bem::{Condition, Integrals, Layer, Mirror, Space, System};
use incept_surface::solids::{block, sphere};
use incept_surface::{Panel, Point, Vector};
use nalgebra::Isometry3;

fn split(panels: Vec<Panel>, longest: f64) -> Vec<Panel> {
    let rule = |panel: &Panel| {
        Some(panel.longer()).filter(|longer| longer.1 > longest).map(|longer| (longer.0, 0.5))
    };
    panels.into_iter().flat_map(|panel| panel.split_while(&rule)).collect()
}

/// A live ball, a floating one and a block of insulator with sharp edges, between a ground plane and a plane of symmetry.
fn apparatus() -> (Space, [Condition; 3]) {
    let placed = |panels: Vec<Panel>, centre: [f64; 3]| {
        let motion = Isometry3::new(centre.into(), Vector::new(0.3, -0.2, 0.1));
        panels.iter().map(|panel| panel.moved(&motion)).collect()
    };
    let mut brick = block(2, Vector::new(6.0, 3.0, 1.0), 0.0);
    brick.iter_mut().for_each(|panel| panel.is_sharp = [[true; 2]; 2]);
    let panels = [
        split(placed(sphere(0, 1.0), [3.0, 0.0, 8.0]), 0.7),
        split(placed(sphere(1, 1.5), [4.0, 1.0, 5.0]), 1.0),
        split(placed(brick, [4.5, 0.0, 2.0]), 0.8),
    ];
    let mirrors = [
        Mirror { axis: 0, level: 0.0, is_grounded: false },
        Mirror { axis: 2, level: 0.0, is_grounded: true },
    ];
    let conditions = [
        Condition::Dirichlet,
        Condition::Floating { conductor: 7, permittivity: 1.0 },
        Condition::Interface { permittivities: [1.0, 5.0] },
    ];
    (Space::new(panels.concat(), 3, &mirrors), conditions)
}

/// The density, and a sensitivity.
fn solved(is_dense: bool) -> [Vec<f64>; 2] {
    let (space, conditions) = apparatus();
    let system = match is_dense {
        true => System::dense(space, &conditions).unwrap(),
        false => System::compressed(space, &conditions, Integrals::default()).unwrap(),
    };
    // Two goals share their passes over the matrix.
    let goals = [[3.0, 0.0, 6.8], [4.0, 1.0, 3.2]].map(|point| vec![(Point::from(point), Vector::z())]);
    [system.solve(&system.load(|_| 1.0), 1e-9).unwrap(), system.adjoints(&goals, 1e-6).unwrap().0.concat()]
}

#[test]
fn a_system_that_takes_over_integrals_is_the_one_that_makes_its_own() {
    let (space, conditions) = apparatus();
    let earlier = System::compressed(
        space.with(space.elements().iter().step_by(2).cloned()),
        &conditions,
        Integrals::default(),
    );
    let [afresh, handed_on] = [Integrals::default(), earlier.unwrap().integrals()].map(|integrals| {
        let system = System::compressed(space.clone(), &conditions, integrals).unwrap();
        system.solve(&system.load(|_| 1.0), 1e-9).unwrap()
    });
    assert!(afresh == handed_on);
}

#[test]
fn a_compressed_system_agrees_with_the_dense_one_on_any_number_of_threads() {
    let on = |threads: usize| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| solved(false))
    };
    let (dense, compressed) = (solved(true), on(1));
    for ((dense, compressed), allowed) in dense.iter().zip(&compressed).zip([2e-5, 1e-3]) {
        let peak = dense.iter().fold(0.0, |peak, value| value.abs().max(peak));
        let miss = dense.iter().zip(compressed).fold(0.0, |miss, (a, b)| (a - b).abs().max(miss));
        println!("{} unknowns, off by {:.1e}", dense.len(), miss / peak);
        assert!(miss > 0.0 && miss < allowed * peak, "{miss} of {peak}");
    }
    assert!(on(3) == compressed);
}

#[test]
fn a_finely_split_ball_has_coulombs_field() {
    let space = Space::new(split(sphere(0, 2.0), 0.3), 4, &[]);
    assert!(space.dimension() > 15_000);
    let system = System::compressed(space.clone(), &[Condition::Dirichlet], Integrals::default()).unwrap();
    let density = system.solve(&system.load(|_| 1.0), 1e-9).unwrap();
    let layer = Layer::new(space, density);
    for distance in [2.001, 2.1, 3.0, 50.0] {
        let point = Point::from(Vector::new(0.3, -0.5, 0.7).normalize() * distance);
        let (potential, field) = layer.at(point);
        let miss = (field / 2.0 * distance.powi(3) - point.coords).norm() / distance;
        assert!(
            (potential * distance / 2.0 - 1.0).abs() < 1e-6 && miss < 2e-5,
            "{potential} and {miss} at {distance}"
        );
    }
}
