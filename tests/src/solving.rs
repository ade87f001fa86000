//! Solving one point with the program.

use std::fs;

use serde_json::Value;

use crate::{Sandbox, repository};

/// The text of a file in the repository.
pub fn shipped(path: &str) -> String {
    fs::read_to_string(repository(path)).unwrap_or_else(|error| panic!("{path}: {error}"))
}

/// What `incept solve --json` says of a study, beside the other files of a sandbox.
#[track_caller]
pub fn solve_in(sandbox: &Sandbox, study: &str) -> Value {
    sandbox.write("s.toml", study);
    serde_json::from_str(&sandbox.run("solve s.toml --json").exits(0).stdout).unwrap()
}

/// The same, of a study that needs no other file.
#[track_caller]
pub fn solve(study: &str) -> Value {
    solve_in(&Sandbox::default(), study)
}

/// A number of a result, which must be there.
#[track_caller]
pub fn number(result: &Value, key: &str) -> f64 {
    result[key].as_f64().unwrap_or_else(|| panic!("no {key} in {result}"))
}
