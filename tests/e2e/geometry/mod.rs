//! The user's own apparatus and gas: bodies, parameters, drawings and tables.

mod accuracy;
mod bad_input;
mod drawings;
mod gases;
mod outputs;
mod parameters;
mod schema;

use std::fs;

use incept_tests::{Sandbox, assert_near, repository};
use serde_json::Value;

/// The text of a file in the repository.
fn shipped(path: &str) -> String {
    fs::read_to_string(repository(path)).unwrap_or_else(|error| panic!("{path}: {error}"))
}

/// What `incept solve --json` says of a study, beside the other files of a sandbox.
#[track_caller]
fn solve_in(sandbox: &Sandbox, study: &str) -> Value {
    sandbox.write("s.toml", study);
    serde_json::from_str(&sandbox.run("solve s.toml --json").exits(0).stdout).unwrap()
}

#[track_caller]
fn solve(study: &str) -> Value {
    solve_in(&Sandbox::default(), study)
}

#[track_caller]
fn number(result: &Value, key: &str) -> f64 {
    result[key].as_f64().unwrap_or_else(|| panic!("no {key} in {result}"))
}
