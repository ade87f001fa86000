//! The library gives the same numbers as the program.

use std::process::Command;

use incept::{SolveError, Solver, Study};

#[test]
fn the_library_agrees_with_the_program() {
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/configs/examples/point.toml");
    let case = Study::load(file).unwrap().cases().next().unwrap();
    let inception_v = Solver::default().solve(&case).unwrap().inception_v().unwrap();
    let output = Command::new(env!("CARGO_BIN_EXE_incept")).args(["solve", file, "--json"]).output().unwrap();
    let printed = String::from_utf8(output.stdout).unwrap();
    assert!(printed.contains(&format!("\"inception_v\": {inception_v:?},")), "{printed}");
}

#[test]
fn faults_are_typed_errors() {
    let error = Study::parse("[gas]\npresure_bar = 2").unwrap_err().to_string();
    assert!(error.starts_with("study:2: unknown key"), "{error}");
    let case = Study::parse("[feature]\nwidth_mm = 1\nheight_mm = 8").unwrap().cases().next().unwrap();
    assert!(matches!(Solver::default().solve(&case), Err(SolveError::Invalid(_))));
}
