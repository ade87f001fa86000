//! The one thread that owns the scheduler and the ledger.
//!
//! It works in rounds: take in all waiting events, expand studies, deal out tasks, commit, and only
//! then acknowledge. So one sync covers every result that arrived during the last one.

mod ending;
mod entry;
mod event;
mod foundation;
mod progress;
mod publisher;
mod session;
mod status;
mod studies;
mod workers;

use std::collections::{BTreeMap, VecDeque};
use std::sync::mpsc::{Receiver, Sender};
use std::time::{Duration, Instant};

use incept_proto::wire::{StatusReply, Version};
use tokio::sync::{oneshot, watch};

use self::entry::Entry;
pub(crate) use self::event::{Event, Found, Request};
use self::publisher::{Job, Publisher};
pub(crate) use self::session::{Report, Session};
use crate::ledger::{Ledger, NOTICEABLE};
use crate::scheduler::{Instance, Scheduler, StudyId, WorkerId};
use crate::{Config, Error, Lifetime};

/// A round stops taking in events after this long, so that a flood cannot delay acknowledgements.
const INTAKE: Duration = Duration::from_millis(200);

/// How long dismissed workers have to deliver their last results.
const DISMISSAL: Duration = Duration::from_secs(2);

/// Without any event, a round still comes this often, to notice a ledger that has gone.
const IDLE: Duration = Duration::from_secs(1);

pub(crate) struct Engine {
    inbox: Receiver<Event>,
    /// The events that came while the ledger was locked.
    deferred: VecDeque<Event>,
    /// The workers that have died, the last first, each with the number of its Slurm job.
    dead: VecDeque<(u64, Instance)>,
    scheduler: Scheduler,
    studies: BTreeMap<StudyId, Entry>,
    next_study: StudyId,
    sessions: BTreeMap<WorkerId, Session>,
    /// What must wait until this round is on disk.
    after_commit: Vec<Box<dyn FnOnce() + Send>>,
    to_write: Vec<Job>,
    status_requests: Vec<oneshot::Sender<StatusReply>>,
    version: Version,
    lease: Duration,
    lifetime: Lifetime,
    /// When it was told to stop.
    stopping: Option<Instant>,
    ended: watch::Sender<()>,
    /// Dropped after whatever its threads may wait for, and before the ledger, so that the folder stays locked until it
    /// has been written.
    publisher: Publisher,
    ledger: Ledger,
}

impl Engine {
    pub fn new(
        ledger: Ledger,
        config: Config,
        (events, inbox): (Sender<Event>, Receiver<Event>),
        ended: watch::Sender<()>,
    ) -> Result<Self, Error> {
        let mut engine = Self {
            inbox,
            deferred: VecDeque::new(),
            dead: VecDeque::new(),
            to_write: Vec::new(),
            status_requests: Vec::new(),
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
            publisher: Publisher::start(config.folder, config.solver_version, config.publish, events),
            ledger,
        };
        if engine.lifetime == Lifetime::Lasting {
            engine.wait_for(Ledger::try_begin)?;
            engine.resume()?;
            engine.wait_for(Ledger::try_commit)?;
        }
        Ok(engine)
    }

    /// Serves until told to stop, or until the ledger cannot be written.
    pub fn run(mut self) -> Result<(), Error> {
        self.serve().inspect_err(|_| self.ledger.roll_back())
    }

    fn serve(&mut self) -> Result<(), Error> {
        let mut patience = Duration::ZERO;
        loop {
            if self.deferred.is_empty() {
                self.deferred.extend(self.inbox.recv_timeout(patience).ok());
            }
            self.wait_for(Ledger::try_begin)?;
            let started = Instant::now();
            while started.elapsed() < INTAKE
                && let Some(event) = self.deferred.pop_front().or_else(|| self.inbox.try_recv().ok())
            {
                self.on_event(event)?;
            }
            // A worker is not silent while its messages wait here unread.
            if started.elapsed() < INTAKE {
                self.evict_silent(started);
                self.pass_verdicts(started)?;
            }
            if self.stopping.is_none() {
                self.expand()?;
                self.review_follow_ups();
                self.squeeze_models();
                self.dispatch();
                self.review_oversized()?;
                self.end_complete();
            }
            let status = (!self.status_requests.is_empty()).then(|| self.status("")).transpose()?;
            self.wait_for(Ledger::try_commit)?;

            self.acknowledge();
            status.into_iter().for_each(|status| self.tell(&status));
            self.after_commit.drain(..).for_each(|action| action());
            std::mem::take(&mut self.to_write).into_iter().for_each(|job| self.publisher.write(job));
            patience = match self.stopping.map(|since| DISMISSAL.saturating_sub(since.elapsed())) {
                None if self.wants_expanding() => Duration::ZERO,
                None => IDLE.min(self.lease / 8),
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

    /// Tries a step until the ledger is free for it. While another program keeps that locked, nothing is stored or
    /// acknowledged, but `status` answers and the workers stay.
    fn wait_for(&mut self, step: fn(&mut Ledger) -> Result<bool, Error>) -> Result<(), Error> {
        let (since, mut note) = (Instant::now(), String::new());
        while !step(&mut self.ledger)? {
            if since.elapsed() < NOTICEABLE {
                continue;
            } else if note.is_empty() {
                note.extend(self.ledger.locked().to_string().lines().next());
                note += ", and nothing is stored until that lets go";
                tracing::warn!("{note}");
            }
            while let Ok(event) = self.inbox.try_recv() {
                match event {
                    Event::Request(Request::Status { .. }) | Event::Stop => self.on_event(event)?,
                    other => self.deferred.push_back(other),
                }
            }
            if self.stopping.is_some() {
                return Err(self.ledger.locked());
            }
            self.tell(&self.status(&note)?);
            self.reassure();
        }
        if !note.is_empty() {
            tracing::warn!("the ledger is free again");
        }
        Ok(())
    }

    fn tell(&mut self, status: &StatusReply) {
        self.status_requests.drain(..).for_each(|reply| drop(reply.send(status.clone())));
    }

    fn on_event(&mut self, event: Event) -> Result<(), Error> {
        match event {
            Event::Joined { id, session, holding } => self.on_join(id, session, &holding),
            Event::Reported { id, report } => self.on_report(id, report)?,
            Event::Left { id } => self.on_leave(id, false),
            Event::TakenAway { job } => self.on_taken_away(job),
            Event::Asked { study, question } => self.on_asked(study, question)?,
            Event::Published { study, tables } => self.on_published(study, tables)?,
            Event::Request(Request::Submit { study, shard, reply }) => {
                let submitted = self.on_submit(*study, shard)?;
                self.reply(reply, submitted);
            }
            Event::Request(Request::Status { reply }) => self.status_requests.push(reply),
            Event::Request(Request::Find { name, reply }) => self.reply(reply, self.find(&name)?),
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
