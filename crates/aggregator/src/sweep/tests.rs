//! Sweeps of made-up outcomes whose laws are known.

use incept_model::{Case, Flag, Ignition, Outcome, Quantity, Status};
use incept_study::{Record, Shard, Study};

use super::Sweep;
use crate::{Folder, Options, Stage, is_upheld};

/// The tables for a change of -3 W^0.5 H out of 100 V, an effectivity of `aspect + W`, and a flag at H = 0.2.
fn tables(feature: &str, budget: &str) -> String {
    let study = Study::parse("s.toml".as_ref(), format!("[feature]\n{feature}")).unwrap();
    let mut sweep = Sweep::new(
        &study,
        Options {
            fingerprint: "",
            shard: Shard::WHOLE,
            budget: budget.parse().ok(),
            stage: Stage::Solved,
            solver_warning: None,
        },
    );
    for (point, at) in (0..study.points()).map(|point| (point, study.coordinates(point))) {
        let [width, height, aspect, _] = at.feature.unwrap();
        let (mut outcome, error) = (Outcome::new(Status::Ok, ""), 3.0 * width.sqrt() * height);
        outcome.quantities.extend([
            (Quantity::SimplifiedV, 100.0),
            (Quantity::ChangeV, -error),
            (Quantity::PublishedV, (aspect + width) * error),
            (Quantity::EffectivityPublished, aspect + width),
        ]);
        outcome.flags.extend((width == 0.01 && height == 0.2).then_some(Flag::NearCriticalLine));
        sweep.add(point, &at, &outcome);
    }
    sweep.summary().text
}

#[test]
fn a_known_law_and_spread_are_recovered() {
    let text = tables("width_mm = [0.1, 0.3, 2]\naspect = 0.5", "");
    assert!(text.contains("Size exponent: 1.500 "), "{text}");
    assert!(text.contains("0.6000 to 2.500"), "{text}");
    assert_eq!(text.lines().filter(|line| line.ends_with("below the true error")).count(), 2, "{text}");
}

#[test]
fn one_size_gives_no_law() {
    assert!(!tables("width_mm = [0.3, 0.3, 0.3]\naspect = [1, 2]", "").contains("exponent"));
}

#[test]
fn a_large_study_prints_a_short_summary() {
    let text =
        tables("width_mm = { from = 1, to = 2, count = 70 }\naspect = { from = 1, to = 9, count = 70 }", "");
    assert!(text.lines().count() < 60 && text.contains("1.500 to 1.500, over 70 families"), "{text}");
}

#[test]
fn a_design_rule_stops_below_the_first_height_that_must_stay() {
    let text = tables("width_mm = [0.01, 0.25, 1, 100]\nheight_mm = [0.4, 0.1, 0.3, 0.2, -0.3, -0.5]", "1%");
    let rules = text.lines().skip_while(|line| !line.starts_with("Design rules")).skip(2).take(8);
    let rules: Vec<String> =
        rules.map(|line| line.split_whitespace().take(3).collect::<Vec<_>>().join(" ")).collect();
    let protrusions = ["0.01 0.1 0.2", "0.25 0.4 every", "1 0.3 0.4", "100 0.1 no"];
    let dents = ["0.01 -0.5 every", "0.25 -0.5 every", "1 -0.3 -0.5", "100 -0.3 no"];
    assert_eq!(rules, [protrusions, dents].concat(), "{text}");
}

#[test]
fn a_lower_voltage_in_the_table_of_bodies_leads_the_report() {
    let study = Study::parse("s.toml".as_ref(), "[gas]\nmodel = 'air'".to_owned()).unwrap();
    let site = |inception_v| Ignition {
        inception_v,
        body: "tube".to_owned(),
        start_mm: [0.0; 2],
        start_z_mm: None,
        field_v_per_mm: 3e3,
        critical_length_mm: 1.0,
        instant_deg: None,
    };
    for (in_table, is_contradicted) in [(995.0, false), (700.0, true)] {
        let folder = tempfile::tempdir().unwrap();
        let options = Options {
            fingerprint: "f",
            shard: Shard::WHOLE,
            budget: None,
            stage: Stage::Solved,
            solver_warning: None,
        };
        let mut results = Folder::create(folder.path(), &study, options).unwrap();
        results
            .push(&Record {
                point: 0,
                attempt: Default::default(),
                outcome: Outcome { ignition: Some(site(1000.0)), ..Outcome::new(Status::Ok, "") },
            })
            .unwrap();
        let mut picture = |_: &Case| Outcome {
            plots: vec!["<svg/>".to_owned()],
            sites: vec![site(in_table)],
            ..Outcome::new(Status::Ok, "")
        };
        let summary = results.finish(&mut picture).unwrap().commit().unwrap();
        assert_eq!([summary.is_all_ok, is_upheld(&summary.text)], [!is_contradicted; 2], "{}", summary.text);
        assert_eq!(summary.text.contains("is 700.0 V, on \"tube\""), is_contradicted, "{}", summary.text);
    }
}
