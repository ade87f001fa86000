//! The user's own apparatus: bodies and parameters.

mod accuracy;
mod bad_input;
mod outputs;
mod parameters;
mod schema;
mod solids;

use std::process::Command;

use incept_tests::{Process, Sandbox, assert_near, number, repository, shipped, solve, solve_in};

/// Runs a script in a sandbox, with the repository for its argument.
fn python(sandbox: &Sandbox, script: &str) {
    let mut python = Command::new("python3");
    Process::start(python.args(["-c", script]).arg(repository("")).current_dir(sandbox.path("")))
        .finish()
        .exits(0);
}
