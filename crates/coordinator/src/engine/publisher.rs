//! Writes results folders away from the engine's thread, so that workers are not kept waiting. In between, it has the
//! reports of running studies refreshed.
//!
//! Each study that ends gets a thread, which may wait long for a joint case. Only one thread at a time does any work.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use incept_model::{Case, Outcome, Status};
use incept_proto::wire::StudyState;

use super::event::{Event, Question};
use crate::scheduler::StudyId;
use crate::{Archive, Occasion, Publish};

/// Refreshes are at least this far apart, and so rare that they take one part in `PAUSE_FACTOR` of a core.
const PAUSE: Duration = Duration::from_secs(3);
const PAUSE_FACTOR: u32 = 50;

/// A study whose folder is to be written.
pub(super) struct Job {
    pub study: StudyId,
    pub name: String,
    pub state: StudyState,
    pub is_dropped: Arc<AtomicBool>,
}

pub(super) struct Publisher {
    desk: Arc<Desk>,
    /// Dropped to end the refreshing.
    open: Option<Sender<()>>,
    threads: Vec<JoinHandle<()>>,
}

impl Publisher {
    pub fn start(folder: PathBuf, solver_version: u32, publish: Publish, events: Sender<Event>) -> Self {
        let ((open, closing), (turn, waiting, running)) = (mpsc::channel(), Default::default());
        let desk = Arc::new(Desk { folder, solver_version, publish, events, turn, waiting, running });
        let refresher = Arc::clone(&desk);
        Self { desk, open: Some(open), threads: vec![thread::spawn(move || refresher.refresh(&closing))] }
    }

    /// Refreshes a study's report from now until its folder is written.
    pub fn watch(&self, name: String) {
        lock(&self.desk.running).insert(name);
    }

    /// Stops that, since the study has ended.
    pub fn unwatch(&self, name: &str) {
        lock(&self.desk.running).remove(name);
    }

    /// Starts the writing. The study's last results must be committed.
    pub fn write(&mut self, job: Job) {
        self.threads.retain(|thread| !thread.is_finished());
        let desk = Arc::clone(&self.desk);
        self.threads.push(thread::spawn(move || desk.conclude(&job)));
    }
}

impl Drop for Publisher {
    fn drop(&mut self) {
        self.open = None;
        self.desk.waiting.fetch_add(1, Ordering::Relaxed);
        self.threads.drain(..).for_each(|thread| drop(thread.join()));
    }
}

struct Desk {
    folder: PathBuf,
    solver_version: u32,
    publish: Publish,
    events: Sender<Event>,
    /// Held by the thread that is at work.
    turn: Mutex<()>,
    /// How many want that, whom a refresh must not hold up.
    waiting: AtomicUsize,
    /// The names of the studies to refresh.
    running: Mutex<BTreeSet<String>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Desk {
    fn refresh(&self, closing: &Receiver<()>) {
        let (mut pause, give_way) = (PAUSE, || self.waiting.load(Ordering::Relaxed) > 0);
        while closing.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
            let (mut spent, names) = (Duration::ZERO, lock(&self.running).clone());
            for name in names.iter().take_while(|_| !give_way()) {
                let (_turn, started) = (lock(&self.turn), Instant::now());
                let is_running = lock(&self.running).contains(name);
                if is_running
                    && let Err(error) = self.write(name, StudyState::Running, &mut |_| None, &give_way)
                {
                    tracing::info!("the report of {name} was not refreshed: {error}");
                }
                spent += started.elapsed();
            }
            pause = PAUSE.max(PAUSE_FACTOR * spent);
        }
    }

    fn take_turn(&self) -> MutexGuard<'_, ()> {
        self.waiting.fetch_add(1, Ordering::Relaxed);
        let turn = lock(&self.turn);
        self.waiting.fetch_sub(1, Ordering::Relaxed);
        turn
    }

    fn conclude(&self, Job { study, name, state, is_dropped }: &Job) {
        let (mut turn, is_unanswered) = (Some(self.take_turn()), Cell::new(false));
        let give_way = || is_unanswered.get() || is_dropped.load(Ordering::Relaxed);
        let mut ask = |case: &Case| {
            let (reply, answer) = mpsc::channel();
            let question = Question { case: Box::new(case.clone()), reply };
            let is_optional = question.is_optional();
            turn.take();
            (!give_way()).then(move || self.events.send(Event::Asked { study: *study, question }).ok());
            let outcome = answer.recv().ok();
            is_unanswered.set(is_unanswered.get() || (outcome.is_none() && !is_optional));
            turn.replace(self.take_turn());
            outcome
        };
        let tables = self.write(name, *state, &mut ask, &give_way);
        if !give_way() {
            self.events.send(Event::Published { study: *study, tables }).ok();
        }
    }

    /// `ask` is for the cases that the ledger has no outcome for.
    fn write(
        &self,
        name: &str,
        state: StudyState,
        ask: &mut dyn FnMut(&Case) -> Option<Outcome>,
        give_way: &dyn Fn() -> bool,
    ) -> Result<String, String> {
        let write = || {
            let archive = Archive::open(&self.folder)?;
            let studies = archive.studies()?;
            let stored = studies.iter().find(|stored| stored.name() == name);
            let stored = stored.ok_or("the study is no longer in the ledger")?;
            let solve = &mut |case: &Case| {
                let known = stored.outcome_of(case, self.solver_version).ok().flatten();
                known
                    .or_else(|| ask(case))
                    .unwrap_or_else(|| Outcome::new(Status::Failed, "no worker solved it"))
            };
            (self.publish)(stored, Occasion { state, solve, give_way })
        };
        // Without an answer, the study would be "writing" for ever.
        catch_unwind(AssertUnwindSafe(write))
            .unwrap_or_else(|_| Err("writing the results folder panicked".into()))
            .map_err(|error| error.to_string())
    }
}
