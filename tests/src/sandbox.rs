//! A temporary working directory in which to run the program.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

use crate::{Output, Process, Row, program, read_table, wait_for};

/// A working directory, deleted when it is dropped. All paths are relative to it.
pub struct Sandbox(TempDir);

impl Default for Sandbox {
    fn default() -> Self {
        Self(TempDir::with_prefix("incept-").unwrap())
    }
}

impl Sandbox {
    /// One that holds a single file.
    pub fn with(file: &str, content: impl AsRef<[u8]>) -> Self {
        let sandbox = Self::default();
        sandbox.write(file, content);
        sandbox
    }

    /// The full path of a file in it.
    pub fn path(&self, file: &str) -> PathBuf {
        self.0.path().join(file)
    }

    /// Writes a file, and the folders that lead to it.
    pub fn write(&self, file: &str, content: impl AsRef<[u8]>) {
        let path = self.path(file);
        fs::create_dir_all(path.parent().unwrap()).and_then(|()| fs::write(&path, content)).unwrap();
    }

    /// The text of a file.
    #[track_caller]
    pub fn read(&self, file: &str) -> String {
        fs::read_to_string(self.path(file)).unwrap_or_else(|error| panic!("{file}: {error}"))
    }

    /// The content of every file under a folder, by its path from there.
    pub fn files(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let mut files = BTreeMap::new();
        for entry in self.path(folder).read_dir().unwrap().map(Result::unwrap) {
            let name = entry.file_name().into_string().unwrap();
            if entry.path().is_dir() {
                files.extend(
                    self.files(&format!("{folder}/{name}"))
                        .into_iter()
                        .map(|(path, bytes)| (format!("{name}/{path}"), bytes)),
                );
            } else {
                files.insert(name, fs::read(entry.path()).unwrap());
            }
        }
        files
    }

    /// The rows of a CSV file.
    pub fn table(&self, file: &str) -> Vec<Row> {
        read_table(&self.path(file))
    }

    /// The program, with `arguments` split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        self.wrapped(&[], arguments)
    }

    /// The same, as the argument of another command such as `ip netns exec NAME`.
    pub fn wrapped(&self, wrapper: &[&str], arguments: &str) -> Command {
        let mut words = wrapper.iter().map(PathBuf::from).chain([program()]);
        let mut command = Command::new(words.next().unwrap());
        command
            .args(words)
            .args(arguments.split_whitespace())
            .current_dir(&self.0)
            .env("INCEPT_CACHE", self.path(".cache"))
            .env_remove("INCEPT_ACCESS");
        command
    }

    /// Starts the program.
    pub fn start(&self, arguments: &str) -> Process {
        Process::start(&mut self.command(arguments))
    }

    /// Runs the program to its end.
    #[track_caller]
    pub fn run(&self, arguments: &str) -> Output {
        self.start(arguments).finish()
    }

    /// The status of the coordinator of `results`, if it answers.
    pub fn status(&self) -> Option<Value> {
        serde_json::from_str(&self.run("status --json").stdout).ok()
    }

    /// Waits for a status that satisfies a condition.
    #[track_caller]
    pub fn wait_for_status(&self, what: &str, holds: impl Fn(&Value) -> bool) -> Value {
        wait_for(what, || self.status().filter(&holds))
    }
}
