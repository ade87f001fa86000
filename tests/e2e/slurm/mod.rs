//! Worker jobs on Slurm: on a real cluster, and on a mock for what that cannot be made to do.

mod mock;
mod queue;
mod real;
mod scripts;

use std::ffi::OsString;
use std::path::PathBuf;

const RUN: &str = "run s.toml --slurm --listen 127.0.0.1 -v";

/// The PATH, with a folder and then `incept` before the rest.
fn path_with(first: PathBuf) -> OsString {
    let (first, rest) =
        ([first, incept_tests::program().parent().unwrap().to_owned()], std::env::var_os("PATH").unwrap());
    std::env::join_paths(first.into_iter().chain(std::env::split_paths(&rest))).unwrap()
}
