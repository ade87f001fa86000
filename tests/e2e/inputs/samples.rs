//! The files in `tests/inputs`. Each has one habit of real files that is easily misread.

use incept_tests::{Output, Sandbox, assert_near, number, repository};
use serde_json::Value;

fn run(sample: &str, command: &str) -> (Sandbox, Output) {
    let sandbox = Sandbox::default();
    std::os::unix::fs::symlink(repository("tests/inputs").join(sample), sandbox.path("in")).unwrap();
    let output = sandbox.run(&format!("{command} in/study.toml"));
    (sandbox, output)
}

/// The values are those of the same apparatus, gas or feature, written plainly.
#[test]
fn each_gives_what_its_plain_form_does_and_says_what_it_left_out() {
    for (sample, column, expected, tolerance, warning) in [
        ("dxf-annotation", "inception_v", 17879.0, 1e-4, "MTEXT is no outline"),
        ("dxf-axis-off-origin", "inception_v", 17879.0, 1e-4, ""),
        ("dxf-block", "inception_v", 17879.0, 1e-4, ""),
        ("dxf-centre-line", "change_v", 7.42, 2e-3, "centre lines"),
        ("dxf-codepage", "inception_v", 17879.0, 1e-4, ""),
        ("dxf-construction-circle", "inception_v", 25052.0, 1e-4, "construction lines"),
        ("dxf-ellipse-6.28319", "inception_v", 16286.0, 1e-4, ""),
        ("dxf-ellipse-vanishes", "inception_v", 17133.0, 1e-4, "taken as a whole one"),
        ("dxf-invisible", "inception_v", 25052.0, 1e-4, "invisible entities"),
        ("dxf-one-layer", "inception_v", 18905.0, 1e-4, "sharp corners"),
        ("dxf-spline-corner", "inception_v", 16932.0, 1e-4, "a sharp corner at (4, 0)"),
        ("gas-afivo-absolute", "inception_v", 52776.0, 1e-4, ""),
        ("gas-attachment-ignored", "inception_v", 52776.0, 1e-4, ""),
        ("gas-bolsig-fit-lines", "inception_v", 52776.0, 1e-4, ""),
        ("gas-loki", "inception_v", 52776.0, 1e-4, ""),
        ("gas-low-field-attachment", "inception_v", 52776.0, 1e-4, ""),
        ("profile-micrometres", "change_v", -11.5, 2e-3, ""),
        ("profile-noise", "change_v", -11.5, 1e-2, "is smoothed"),
    ] {
        let output = run(sample, "solve --json").1.exits(0).says(warning);
        assert_eq!(output.stderr.is_empty(), warning.is_empty(), "{sample}: {}", output.stderr);
        assert_near(
            sample,
            number(&serde_json::from_str(&output.stdout).unwrap(), column),
            expected,
            tolerance,
        );
    }
}

#[test]
fn candidates_come_from_workbooks_and_keep_their_radius_however_it_is_spelt() {
    for (sample, kind, expected) in
        [("candidates-radius-ignored", "csv", -155.8), ("candidates-xlsx", "xlsx", -146.8)]
    {
        let (sandbox, output) = run(sample, &format!("rank --candidates in/candidates.{kind} --budget 0.5%"));
        output.exits(0);
        let ranking: Value = serde_json::from_str(&sandbox.read("results/study/ranking.json")).unwrap();
        assert_near(sample, number(&ranking["candidates"][0], "estimate_v"), expected, 2e-3);
    }
}

#[test]
fn what_has_no_one_meaning_is_refused() {
    run("dxf-paper-space", "solve").1.exits(2).says("paper space");
    run("profile-xyz", "solve").1.exits(2).says("both `y_mm` and `z_mm` could be the height");
}
