//! Seeded property tests over sizes, shapes, positions, pins and gases.

use std::cell::RefCell;

use incept_model::Quantity::*;
use incept_model::{Case, Feature, Gas, GasModel, Geometry, Method, PinPlate, Shape};
use incept_solver::Solver;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::{case, interval, solved};

fn runner(cases: u32) -> TestRunner {
    let rng_seed = RngSeed::Fixed(2026);
    TestRunner::new(Config {
        cases,
        rng_seed,
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    })
}

fn logarithmic(from: f64, to: f64) -> impl Strategy<Value = f64> {
    (from.ln()..=to.ln()).prop_map(f64::exp)
}

fn features(shapes: Vec<Shape>, dents: f64) -> impl Strategy<Value = Feature> {
    let sizes =
        (logarithmic(0.01, 4.0), logarithmic(0.005, 30.0)).prop_filter("low", |(w, aspect)| w * aspect < 3.0);
    (sizes, prop::sample::select(shapes), 0.0..=1.0, prop::bool::weighted(dents)).prop_map(
        |((width_mm, aspect), shape, place, is_dent)| Feature {
            shape,
            width_mm,
            height_mm: if is_dent { -aspect } else { aspect } * width_mm,
            centre_mm: width_mm / 2.0 + place * (10.0 - width_mm),
            ..Feature::default()
        },
    )
}

fn all_shapes() -> impl Strategy<Value = Feature> {
    let burr = [
        [-0.5, 0.0],
        [-0.35, 0.3],
        [-0.2, 0.8],
        [-0.05, 1.0],
        [0.1, 0.7],
        [0.25, 0.1],
        [0.4, -0.15],
        [0.5, 0.0],
    ];
    let rounded = [Shape::Rectangle { radius_mm: None }, Shape::Triangle { radius_mm: None }];
    features(
        [[Shape::Cosine, Shape::Ellipse, Shape::Profile(burr.into())].as_slice(), &rounded].concat(),
        0.25,
    )
}

/// An inverted element is an error of the assembly, so a solved case has none.
#[test]
fn every_cosine_is_meshed_without_an_inverted_element() {
    let solver = RefCell::new(Solver::default());
    let is_meshed = |feature| {
        solved(&mut solver.borrow_mut(), &case(Method::Full, [feature]));
        Ok(())
    };
    runner(300).run(&features(vec![Shape::Cosine], 0.0), is_meshed).unwrap();
}

#[test]
fn the_interval_holds_the_true_change() {
    let solver = RefCell::new(Solver::default());
    let holds = |feature: Feature| {
        let [estimate, truth] = [Method::Estimate, Method::Full]
            .map(|method| solved(&mut solver.borrow_mut(), &case(method, [feature.clone()])));
        let ([low, high], change) = (interval(&estimate), truth.get(ChangeV).unwrap());
        prop_assert!(low <= change && change <= high, "{estimate:?} {truth:?}");
        Ok(())
    };
    runner(200).run(&all_shapes(), holds).unwrap();
}

#[test]
fn the_error_figure_is_honest_for_other_pins_and_gases() {
    let sf6 = Gas { model: GasModel::Sf6, pressure_bar: 4.0, ..Gas::default() };
    let blunt = PinPlate { pin_height_mm: 1.5, pin_width_mm: 3.0, gap_mm: 12.0, span_mm: 10.0 };
    let sharp = PinPlate { pin_height_mm: 4.0, pin_width_mm: 0.4, gap_mm: 5.0, span_mm: 10.0 };
    for (gas, pin) in [(sf6, blunt), (Gas { pressure_bar: 2.0, ..Gas::default() }, sharp)] {
        let solver = RefCell::new(Solver::default());
        let is_honest = |feature| {
            let mut case =
                Case { gas: gas.clone(), geometry: Geometry::PinPlate(pin), ..case(Method::Full, [feature]) };
            let outcome = solved(&mut solver.borrow_mut(), &case);
            case.solver.tolerance = 1e-5;
            let truth = solved(&mut solver.borrow_mut(), &case).get(ChangeV).unwrap();
            let miss = (outcome.get(ChangeV).unwrap() - truth).abs();
            prop_assert!(
                miss < (3.0 * outcome.get(NumericalErrorV).unwrap()).max(1e-4 * truth.abs()),
                "{truth} {outcome:?}"
            );
            Ok(())
        };
        runner(20).run(&all_shapes(), is_honest).unwrap();
    }
}
