//! The `adaptive` method.

use incept_model::Quantity::*;
use incept_model::{Adaptive, Flag, Method, Status};
use incept_solver::Solver;

use crate::{case, check, cosine, feature_of, solved, table};

fn capped(max_unknowns: u64) -> Adaptive {
    Adaptive { max_unknowns, ..Adaptive::default() }
}

#[test]
fn the_papers_nine_shapes_come_out() {
    let (mut solver, published) = (Solver::default(), table("published"));
    for row in &table("pin_plate")[..9] {
        let outcome = solved(&mut solver, &case(Method::Adaptive(capped(40_000)), [feature_of(row)]));
        for (quantity, tolerance) in [(ChangeV, 0.01), (PublishedV, 0.02), (H1Dual, 0.02), (CorrectorV, 0.02)]
        {
            check(&outcome, quantity, row[quantity.name()], tolerance);
        }
        let printed = published.iter().find(|other| feature_of(other) == feature_of(row)).unwrap();
        check(&outcome, EffectivityPublished, printed["effectivity_published"], 0.02);
        for error in [DwrErrorV, MollificationErrorV] {
            let share = outcome.get(error).unwrap() / row["change_v"].abs();
            println!("{} misses 0 by {share:.1e}", error.name());
            assert!(share > 0.0 && share < 0.02);
        }
        let aspect = row["height_mm"] / row["width_mm"];
        for (_, effectivity) in [(0.5, 1.34), (4.0, 1.23)].into_iter().filter(|entry| entry.0 == aspect) {
            check(&outcome, EffectivityH1Primal, effectivity, 0.02);
            check(&outcome, EffectivityH1Dual, effectivity, 0.02);
        }
    }
}

#[test]
fn the_cap_ends_the_loop_and_every_step_is_told() {
    let (mut steps, case) = (Vec::new(), case(Method::Adaptive(capped(35_000)), [cosine(1.0, 0.5, 3.0)]));
    let outcome = Solver::default().solve_with_progress(&case, &mut |step| steps.push(step.unknowns as f64));
    assert!(
        outcome.flags.contains(&Flag::NotConverged) && outcome.message.contains("dual condition"),
        "{outcome:?}"
    );
    assert_eq!(steps, outcome.history.iter().map(|step| step[&Unknowns]).collect::<Vec<_>>());
    assert!(steps.len() > 2 && steps.is_sorted() && (35_001.0..=36_750.0).contains(steps.last().unwrap()));
    assert_eq!(outcome.history.last(), Some(&outcome.quantities));
}

#[test]
fn the_mollified_goal_tends_to_the_plain_one() {
    let mut solver = Solver::default();
    let shares = [1.6e-2, 4e-3, 1e-3].map(|initial_fine_size_mm| {
        let method = Method::Adaptive(Adaptive { initial_fine_size_mm, ..capped(1) });
        let outcome = solved(&mut solver, &case(method, [cosine(1.0, 0.5, 5.0)]));
        (outcome.get(FirstOrderMollifiedV).unwrap() / outcome.get(FirstOrderV).unwrap() - 1.0).abs()
    });
    println!("{shares:?}");
    assert!(shares[1] < shares[0] / 3.0 && shares[2] < shares[1] / 3.0 && shares[2] < 0.01);
}

#[test]
fn what_the_paper_does_not_cover_is_refused() {
    let mut solver = Solver::default();
    for (feature, reason) in
        [(cosine(1.0, -0.5, 5.0), "dents"), (cosine(0.125, 2.5, 5.0), "moves the inception point")]
    {
        let outcome = solver.solve(&case(Method::Adaptive(capped(1)), [feature]));
        assert!(outcome.status == Status::Invalid && outcome.message.contains(reason), "{outcome:?}");
    }
}
