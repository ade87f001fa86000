//! CAD files, and the details by which two of them differ.

mod bad_input;
mod details;
mod distant;
mod drawings;
mod meshes;
mod rivals;

use std::fs;
use std::process::Command;

use incept_tests::{Process, Sandbox, repository, shipped};
use serde_json::Value;

/// The voltage of the ball and dome, from tests/reference/spheres.csv.
const GAP_V: f64 = 20127.93;

/// A sandbox with the files of tests/cad.
pub fn with_files() -> Sandbox {
    let sandbox = Sandbox::default();
    for file in repository("tests/cad").read_dir().unwrap().map(Result::unwrap) {
        sandbox.write(file.file_name().to_str().unwrap(), fs::read(file.path()).unwrap());
    }
    sandbox
}

/// Runs another program in a sandbox.
#[track_caller]
pub fn tool(sandbox: &Sandbox, line: &str) {
    let mut words = line.split(' ');
    Process::start(Command::new(words.next().unwrap()).args(words).current_dir(sandbox.path("")))
        .finish()
        .exits(0);
}

/// The study of the ball and dome, from another file. More keys may follow its name.
fn gap(file: &str, keys: &str) -> String {
    shipped("tests/cad/gap.toml").replace("\"gap-simplified.step\"", &format!("'{file}'\n{keys}"))
}

/// The STEP file of the solids that a Gmsh script makes, which have no names.
fn step(sandbox: &Sandbox, name: &str, script: &str) {
    sandbox.write("make.geo", format!("SetFactory(\"OpenCASCADE\");\n{script}\n"));
    tool(sandbox, &format!("gmsh make.geo -0 -o {name}.step"));
}

fn ranking(sandbox: &Sandbox, study: &str) -> Value {
    serde_json::from_str(&sandbox.read(&format!("results/{study}/ranking.json"))).unwrap()
}
