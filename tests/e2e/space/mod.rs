//! Solids and spots: against references, closed forms, the 2D solver and symmetry.

mod hidden;
mod ranking;
mod revolved;
mod rivals;
mod seeded;
mod solids;
mod spheres;
mod spots;

use std::sync::Arc;

use incept_model::assembly::{self, Figure};
use incept_model::solids::{Body, Boundary, Form, Motion, Part, Solid, Solids};
use incept_model::{Case, Extent, Feature, Flag, Geometry, Outcome, Quantity, Status};
use incept_solver::Solver;
use incept_tests::seeded::case_of;
use nalgebra::{Point3, UnitQuaternion, Vector3};

/// A turn and a move that leave no axis where it was.
const TILT: Motion = Motion { rotate_deg: [20.0, 35.0, 10.0], shift_mm: [3.0, -7.0, 11.0] };

#[track_caller]
fn solved(solver: &mut Solver, case: &Case) -> Outcome {
    let outcome = solver.solve(case);
    assert_eq!(outcome.status, Status::Ok, "{}", outcome.message);
    assert!(!outcome.flags.contains(&Flag::LineLost), "{outcome:?}");
    outcome
}

#[track_caller]
fn solved_text(text: &str) -> Outcome {
    solved(&mut Solver::default(), &case_of(text, ""))
}

fn voltage(outcome: &Outcome) -> f64 {
    outcome.ignition.as_ref().unwrap().inception_v
}

fn change(outcome: &Outcome) -> f64 {
    outcome.get(Quantity::ChangeV).unwrap()
}

fn figure(outcome: &Outcome) -> f64 {
    outcome.get(Quantity::NumericalErrorV).unwrap()
}

#[track_caller]
fn assert_near(what: &str, found: f64, expected: f64, tolerance: f64) {
    println!("{what}: off by {:.1e}", found / expected - 1.0);
    assert!((found / expected - 1.0).abs() < tolerance, "{what}: {found} is not {expected}");
}

/// Where a motion takes a point.
fn moved(point: [f64; 3], Motion { rotate_deg, shift_mm }: Motion) -> [f64; 3] {
    let [a, b, c] = rotate_deg.map(f64::to_radians);
    (UnitQuaternion::from_euler_angles(a, b, c) * Point3::from(point) + Vector3::from(shift_mm)).into()
}

/// An axisymmetric case as solids that are then moved. Its features become spots at a point of the drawing.
fn revolved(case: &Case, motion: Motion, [radius, level]: [f64; 2]) -> Case {
    let Geometry::Assembly(drawn) = &case.geometry else { panic!("it is not drawn") };
    let part = |figure: &Figure| {
        let form = Form::Revolved { outlines: figure.outlines.clone(), fillet: figure.fillet_mm };
        Part { name: figure.name.clone(), solids: vec![Solid { form, motion: Motion::default() }], motion }
    };
    let boundary = match &drawn.boundary {
        assembly::Boundary::Open => Boundary::Open,
        assembly::Boundary::Grounded(figure) => Boundary::Grounded(part(figure)),
        assembly::Boundary::Insulating(figure) => Boundary::Insulating(part(figure)),
        assembly::Boundary::GroundPlane { name, level_mm } => {
            Boundary::GroundPlane { name: name.clone(), level_mm: *level_mm }
        }
    };
    let bodies =
        drawn.bodies.iter().map(|body| Body { material: body.material, part: part(&body.figure) }).collect();
    let [x_mm, y_mm, z_mm] = moved([radius, 0.0, level], motion);
    let spot = |feature: &Feature| Feature {
        extent: Extent::Spot,
        centre_mm: 0.0,
        x_mm,
        y_mm,
        z_mm,
        ..feature.clone()
    };
    Case {
        geometry: Geometry::Solids(Arc::new(Solids { boundary, bodies, mirrors: [false; 3], cad: None })),
        features: case.features.iter().map(spot).collect(),
        ..case.clone()
    }
}
