//! Writes results folders on a thread of its own, one at a time, so that workers are not kept waiting.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::mpsc::{self, Sender};
use std::thread::{self, JoinHandle};

use super::Event;
use crate::scheduler::StudyId;
use crate::{Archive, Publish};

pub(super) struct Publisher {
    /// `None` ends the thread.
    jobs: Sender<Option<(StudyId, String)>>,
    thread: Option<JoinHandle<()>>,
}

impl Publisher {
    pub fn start(folder: PathBuf, publish: Publish, events: Sender<Event>) -> Self {
        let (jobs, queue) = mpsc::channel::<Option<(StudyId, String)>>();
        let thread = thread::spawn(move || {
            while let Ok(Some((study, name))) = queue.recv() {
                let write = || {
                    let archive = Archive::open(&folder)?;
                    let studies = archive.studies()?;
                    let stored = studies.iter().find(|stored| stored.name() == name);
                    publish(stored.ok_or("the study is no longer in the ledger")?)
                };
                // Without an answer, the study would be "writing" for ever.
                let tables = catch_unwind(AssertUnwindSafe(write))
                    .unwrap_or_else(|_| Err("writing the results folder panicked".into()))
                    .map_err(|error| error.to_string());
                events.send(Event::Published { study, tables }).ok();
            }
        });
        Self { jobs, thread: Some(thread) }
    }

    /// The action that starts the writing. It must wait until the study's last results are committed.
    pub fn job(&self, study: StudyId, name: String) -> Box<dyn FnOnce() + Send> {
        let jobs = self.jobs.clone();
        Box::new(move || drop(jobs.send(Some((study, name)))))
    }
}

impl Drop for Publisher {
    fn drop(&mut self) {
        self.jobs.send(None).ok();
        self.thread.take().map(JoinHandle::join);
    }
}
