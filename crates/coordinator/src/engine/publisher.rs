//! Writes results folders on a thread of its own, one at a time, so that workers are not kept waiting.
//! In between, it has the reports of running studies refreshed.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::Event;
use crate::scheduler::StudyId;
use crate::{Archive, Occasion, Publish};

/// Refreshes are at least this far apart, and so rare that they take one part in `PAUSE_FACTOR` of a core.
const PAUSE: Duration = Duration::from_secs(3);
const PAUSE_FACTOR: u32 = 50;

enum Job {
    Watch(String),
    Write(StudyId, String),
    Stop,
}

pub(super) struct Publisher {
    jobs: Sender<Job>,
    /// Set while a job waits that a refresh must not hold up.
    is_wanted: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Publisher {
    pub fn start(folder: PathBuf, publish: Publish, events: Sender<Event>) -> Self {
        let ((jobs, queue), is_wanted) = (mpsc::channel(), Arc::<AtomicBool>::default());
        let desk = Desk { folder, publish, events, is_wanted: is_wanted.clone() };
        Self { jobs, is_wanted, thread: Some(thread::spawn(move || desk.work(&queue))) }
    }

    /// Refreshes a study's report from now until its folder is written.
    pub fn watch(&self, name: String) {
        self.jobs.send(Job::Watch(name)).ok();
    }

    /// The action that starts the writing. It must wait until the study's last results are committed.
    pub fn job(&self, study: StudyId, name: String) -> Box<dyn FnOnce() + Send> {
        let (jobs, is_wanted) = (self.jobs.clone(), self.is_wanted.clone());
        Box::new(move || {
            is_wanted.store(true, Ordering::Relaxed);
            jobs.send(Job::Write(study, name)).ok();
        })
    }
}

impl Drop for Publisher {
    fn drop(&mut self) {
        self.is_wanted.store(true, Ordering::Relaxed);
        self.jobs.send(Job::Stop).ok();
        self.thread.take().map(JoinHandle::join);
    }
}

struct Desk {
    folder: PathBuf,
    publish: Publish,
    events: Sender<Event>,
    is_wanted: Arc<AtomicBool>,
}

impl Desk {
    fn work(&self, queue: &Receiver<Job>) {
        let (mut running, mut due) = (BTreeSet::new(), Instant::now() + PAUSE);
        loop {
            match queue.recv_timeout(due.saturating_duration_since(Instant::now())) {
                Ok(Job::Watch(name)) => drop(running.insert(name)),
                Ok(Job::Write(study, name)) => {
                    self.is_wanted.store(false, Ordering::Relaxed);
                    running.remove(&name);
                    self.events
                        .send(Event::Published { study, tables: self.write(&name, Occasion::End) })
                        .ok();
                }
                Ok(Job::Stop) | Err(RecvTimeoutError::Disconnected) => return,
                Err(RecvTimeoutError::Timeout) => {
                    let (started, give_way) = (Instant::now(), || self.is_wanted.load(Ordering::Relaxed));
                    for name in running.iter().take_while(|_| !give_way()) {
                        if let Err(error) = self.write(name, Occasion::Refresh { give_way: &give_way }) {
                            tracing::info!("the report of {name} was not refreshed: {error}");
                        }
                    }
                    due = Instant::now() + PAUSE.max(PAUSE_FACTOR * started.elapsed());
                }
            }
        }
    }

    fn write(&self, name: &str, occasion: Occasion) -> Result<String, String> {
        let write = || {
            let archive = Archive::open(&self.folder)?;
            let studies = archive.studies()?;
            let stored = studies.iter().find(|stored| stored.name() == name);
            (self.publish)(stored.ok_or("the study is no longer in the ledger")?, occasion)
        };
        // Without an answer, the study would be "writing" for ever.
        catch_unwind(AssertUnwindSafe(write))
            .unwrap_or_else(|_| Err("writing the results folder panicked".into()))
            .map_err(|error| error.to_string())
    }
}
