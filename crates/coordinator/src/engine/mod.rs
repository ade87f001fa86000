//! The one thread that owns the scheduler and the ledger.
//!
//! It works in rounds: take in all waiting events, expand studies, deal out tasks, commit, and only
//! then acknowledge. So one sync covers every result that arrived during the last one.

mod entry;
mod event;
mod progress;
mod publisher;
mod session;
mod studies;
mod workers;

use std::collections::BTreeMap;
use std::sync::mpsc::{Receiver, Sender};
use std::time::{Duration, Instant};

use incept_proto::wire::{StatusReply, Version};
use tokio::sync::{oneshot, watch};

use self::entry::Entry;
pub(crate) use self::event::{Event, Request};
use self::publisher::Publisher;
pub(crate) use self::session::{Report, Session};
use crate::ledger::Ledger;
use crate::scheduler::{Scheduler, StudyId, WorkerId};
use crate::{Config, Error, Lifetime};

/// A round stops taking in events after this long, so that a flood cannot delay acknowledgements.
const INTAKE: Duration = Duration::from_millis(200);

/// How long dismissed workers have to deliver their last results.
const DISMISSAL: Duration = Duration::from_secs(2);

pub(crate) struct Engine {
    scheduler: Scheduler,
    studies: BTreeMap<StudyId, Entry>,
    next_study: StudyId,
    sessions: BTreeMap<WorkerId, Session>,
    /// What must wait until this round is on disk.
    after_commit: Vec<Box<dyn FnOnce() + Send>>,
    version: Version,
    lease: Duration,
    lifetime: Lifetime,
    /// When it was told to stop.
    stopping: Option<Instant>,
    ended: watch::Sender<()>,
    /// Dropped before the ledger, so that the folder stays locked until it has been written.
    publisher: Publisher,
    ledger: Ledger,
}

impl Engine {
    pub fn new(
        ledger: Ledger,
        config: Config,
        events: Sender<Event>,
        ended: watch::Sender<()>,
    ) -> Result<Self, Error> {
        let mut engine = Self {
            scheduler: Scheduler::default(),
            studies: BTreeMap::new(),
            next_study: 0,
            sessions: BTreeMap::new(),
            after_commit: Vec::new(),
            version: Version::with_solver(config.solver_version),
            lease: config.lease,
            lifetime: config.lifetime,
            stopping: None,
            ended,
            publisher: Publisher::start(config.folder, config.publish, events),
            ledger,
        };
        if engine.lifetime == Lifetime::Lasting {
            engine.ledger.begin()?;
            engine.resume()?;
            engine.ledger.commit()?;
        }
        Ok(engine)
    }

    /// Serves until told to stop, or until the ledger cannot be written.
    pub fn run(mut self, inbox: &Receiver<Event>) -> Result<(), Error> {
        let mut patience = Duration::ZERO;
        loop {
            let mut event = inbox.recv_timeout(patience).ok();
            let started = Instant::now();
            self.ledger.begin()?;
            while let Some(current) = event {
                self.on_event(current)?;
                event = (started.elapsed() < INTAKE).then(|| inbox.try_recv().ok()).flatten();
            }
            // A worker is not silent while its messages wait here unread.
            if started.elapsed() < INTAKE {
                self.evict_silent(started);
            }
            if self.stopping.is_none() {
                self.expand()?;
                self.dispatch();
                self.review_oversized()?;
                self.end_complete();
            }
            self.ledger.commit()?;

            self.acknowledge();
            self.after_commit.drain(..).for_each(|action| action());
            patience = match self.stopping.map(|since| DISMISSAL.saturating_sub(since.elapsed())) {
                None if self.wants_expanding() => Duration::ZERO,
                None => self.lease / 8,
                Some(left)
                    if left.is_zero() || self.sessions.is_empty() || self.lifetime == Lifetime::Lasting =>
                {
                    return Ok(());
                }
                Some(left) => {
                    self.dismiss();
                    left
                }
            };
        }
    }

    fn on_event(&mut self, event: Event) -> Result<(), Error> {
        match event {
            Event::Joined { id, session, holding } => self.on_join(id, session, &holding),
            Event::Reported { id, report } => self.on_report(id, report)?,
            Event::Left { id } => self.on_leave(id, "left"),
            Event::Published { study, tables } => self.on_published(study, tables)?,
            Event::Request(Request::Submit { study, shard, reply }) => {
                self.on_submit(*study, shard)?;
                self.reply(reply, ());
            }
            Event::Request(Request::Status { reply }) => {
                let (studies, workers) = (self.study_statuses()?, self.worker_statuses());
                self.reply(reply, StatusReply { version: Some(self.version.clone()), studies, workers });
            }
            Event::Request(Request::Tables { name, reply }) => {
                let tables =
                    self.named(&name).map(|id| self.ledger.tables(self.studies[&id].row)).transpose()?;
                self.reply(reply, tables);
            }
            Event::Request(Request::Cancel { name, reply }) => {
                let found = self.named(&name).map(|id| self.on_cancel(id)).transpose()?;
                self.reply(reply, found);
            }
            Event::Stop => self.stopping = Some(Instant::now()),
        }
        Ok(())
    }

    fn reply<T: Send + 'static>(&mut self, to: oneshot::Sender<T>, answer: T) {
        self.after_commit.push(Box::new(move || drop(to.send(answer))));
    }
}
