//! A sandbox in which `slurm-mock` answers for Slurm.

use std::fs;
use std::process::Command;

use incept_tests::{Process, Sandbox, Signal, repository, send_signal, wait_until};

use super::{RUN, path_with};

pub struct Mock {
    pub sandbox: Sandbox,
}

impl Mock {
    /// With a study as `s.toml`, and what becomes of each submission.
    pub fn new(study: String, answers: &[&str]) -> Self {
        let sandbox = Sandbox::with("s.toml", study);
        sandbox.write("mock/answers", answers.join("\n") + "\n");
        for name in ["sbatch", "squeue", "scancel", "scontrol"] {
            std::os::unix::fs::symlink(repository("tests/slurm-mock"), sandbox.path("mock").join(name))
                .unwrap();
        }
        Self { sandbox }
    }

    pub fn start(&self, command: &mut Command) -> Process {
        let folder = self.sandbox.path("mock");
        Process::start(
            command.env("MOCK", &folder).env("PATH", path_with(folder)).current_dir(self.sandbox.path("")),
        )
    }

    pub fn run(&self, options: &str) -> Process {
        self.start(&mut self.sandbox.command(&format!("{RUN} --jobs 1 {options}")))
    }

    /// The lines of one of its files; none if that is not there.
    pub fn lines(&self, file: &str) -> Vec<String> {
        fs::read_to_string(self.sandbox.path("mock").join(file))
            .unwrap_or_default()
            .lines()
            .map(str::to_owned)
            .collect()
    }

    /// The states of a cluster's jobs, in order.
    pub fn states(&self, cluster: &str) -> Vec<String> {
        let state = |id| Some(self.lines(&format!("{cluster}/{id}")).first()?.split('|').nth(1)?.to_owned());
        (1..).map_while(state).collect()
    }

    #[track_caller]
    pub fn wait_for(&self, cluster: &str, states: &[&str]) {
        wait_until(&format!("the jobs to be {states:?}"), || self.states(cluster) == states);
    }
}

impl Drop for Mock {
    /// Workers that were not dismissed are known by their ids and their folder.
    fn drop(&mut self) {
        for id in self.lines("processes").iter().map(|id| id.parse().unwrap()) {
            if fs::read_link(format!("/proc/{id}/cwd")).is_ok_and(|folder| folder == self.sandbox.path("")) {
                send_signal(id, Signal::KILL);
            }
        }
    }
}
