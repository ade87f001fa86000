//! The worker's main loop: orders go to the pool, results to the outbox, and it decides when to
//! report and when to exit.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

use incept_proto::ClientError;
use incept_proto::wire::{Crash, Hello, Orders, Version};
use tokio::sync::mpsc;
use tokio::task::JoinSet;
use tokio::time::MissedTickBehavior;

use crate::blobs::Blobs;
use crate::event::End;
use crate::machine::resident_mb;
use crate::outbox::Outbox;
use crate::pool::Pool;
use crate::{Config, Error, Event, Stop, link};

/// How often the worker looks at its clocks.
const TICK: Duration = Duration::from_millis(200);

/// No result waits longer than this to be sent, which is all that a killed worker loses. A report costs both sides as much as
/// many short tasks, so it should carry many.
const NEWS: Duration = Duration::from_secs(1);

/// A batch is meant to last half a second. What still waits goes back for another worker to take, once no task has ended for
/// the first of these times, or it has waited for the second.
const STUCK: Duration = Duration::from_secs(2);
const SLOW: Duration = Duration::from_secs(10);

/// How long an exiting worker waits for its last results to be acknowledged.
const DELIVERY: Duration = Duration::from_secs(4);

/// Several may then be late without the lease running out.
const HEARTBEATS_PER_LEASE: u32 = 5;

/// A change in the memory in use is reported if it is one such part of the worker's.
const MEMORY_STEPS: u64 = 32;

/// Works until it is stopped, dismissed, refused or idle for too long.
pub async fn run(config: Config, mut stops: mpsc::UnboundedReceiver<Stop>) -> Result<(), Error> {
    let (access, config) = (link::access(&config)?, Arc::new(config));
    let (events, mut inbox) = mpsc::unbounded_channel();
    // A set aborts its tasks when it is dropped.
    let mut link = JoinSet::new();
    link.spawn(link::maintain(Arc::clone(&config), access, events.clone()));
    let mut worker = Supervisor {
        pool: Pool::new(Arc::clone(&config), events),
        config,
        outbox: Outbox::new(),
        blobs: Blobs::default(),
        lease: link::FIRST_LEASE,
        outage: None,
        last_busy: Instant::now(),
        draining: None,
        dismissed: false,
        abandoned: false,
        crashes: 0,
        instance: link::random(),
    };
    let mut ticks = tokio::time::interval(TICK);
    ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
    loop {
        tokio::select! {
            Some(event) = inbox.recv() => worker.on_event(event)?,
            Some(stop) = stops.recv() => worker.on_stop(stop),
            _ = ticks.tick() => worker.on_tick()?,
        }
        if let Some(result) = worker.exit() {
            return result;
        }
    }
}

struct Supervisor {
    config: Arc<Config>,
    pool: Pool,
    outbox: Outbox,
    blobs: Blobs,
    lease: Duration,
    /// Why the coordinator is out of reach, while it is.
    outage: Option<ClientError>,
    last_busy: Instant,
    /// Since when, and how long running tasks have from then.
    draining: Option<(Instant, Duration)>,
    dismissed: bool,
    /// The coordinator has gone for good.
    abandoned: bool,
    crashes: u64,
    instance: u64,
}

impl Supervisor {
    fn on_event(&mut self, event: Event) -> Result<(), Error> {
        match event {
            Event::Connected(session) => {
                let hello = Hello {
                    version: Some(Version::with_solver(self.config.solver_version)),
                    name: self.config.name.clone(),
                    cores: u32::try_from(self.config.jobs).unwrap_or(u32::MAX),
                    memory_mb: self.config.memory_mb,
                    instance: self.instance,
                    job: crate::machine::slurm_job().unwrap_or_default(),
                    holding: self.pool.holding().collect(),
                };
                self.outbox.open(session, hello);
                self.blobs = Blobs::default();
                self.report();
            }
            Event::Orders(orders) => self.on_orders(orders),
            Event::Disconnected(_) if self.dismissed => self.abandoned = true,
            Event::Disconnected(reason) => {
                // Once for each outage, however long, so that the log stays small.
                if self.outage.is_none() {
                    tracing::warn!("{reason}; trying again");
                }
                self.outage = Some(reason);
                self.outbox.close();
                // The coordinator gives these to others. Running tasks go on, and are claimed again.
                self.pool.take_back(Duration::ZERO);
            }
            Event::Stepped { slot, step } => self.pool.on_step(slot, step),
            Event::Ended { slot, end } => self.on_end(slot, end),
            Event::Fatal(error) => return Err(error),
        }
        self.pool.fill(self.lease);
        // Reporting once half of the batch is used brings the next one before the cores run dry.
        // While a report is unanswered, that batch is on its way already.
        let (unsent, waiting) = (self.outbox.unsent(), self.pool.waiting());
        let is_answered = self.outbox.unacknowledged() == unsent;
        if !self.outbox.crashes.is_empty() || (unsent >= waiting.max(1) && (is_answered || waiting == 0)) {
            self.report();
        }
        Ok(())
    }

    fn on_orders(&mut self, orders: Orders) {
        if self.outage.take().is_some() {
            tracing::info!("reached the coordinator");
        }
        self.lease = link::lease(&orders);
        if orders.dismissed {
            self.dismissed = true;
            self.on_stop(Stop::Now);
        }
        self.outbox.acknowledge(orders.acknowledged as usize);
        if !orders.cancelled.is_empty() {
            let cancelled: HashSet<_> = orders.cancelled.into_iter().collect();
            self.pool.cancel(|key| cancelled.contains(key));
        }
        self.blobs.update(&orders.forgotten, orders.piece);
        if self.draining.is_some() {
            self.outbox.returned.extend(orders.tasks.into_iter().map(|task| task.key));
        } else {
            self.pool.add(orders.tasks, &self.blobs);
        }
    }

    fn on_end(&mut self, slot: usize, end: End) {
        self.last_busy = Instant::now();
        match (self.pool.on_end(slot, &end), end) {
            (_, End::Solved(solved)) => self.outbox.push(*solved),
            (Some(key), End::Crashed(crash)) => {
                // Ever more rarely, since a whole study may crash. The results have every cause.
                self.crashes += 1;
                if self.crashes.is_power_of_two() {
                    tracing::warn!("a solver process {} ({} so far)", crash.cause, self.crashes);
                }
                self.outbox.crashes.push(Crash { key, ..crash });
            }
            (None, End::Crashed(_)) | (_, End::Cancelled) => {}
        }
    }

    fn on_stop(&mut self, stop: Stop) {
        // This tells the coordinator whether the job is being ended for its memory.
        self.outbox.used_mb = self.pool.used_mb() + resident_mb(std::process::id()).unwrap_or_default();
        if stop == Stop::Now {
            self.pool.cancel(|_| true);
            self.draining = Some((Instant::now(), Duration::ZERO));
        } else if self.draining.is_none() {
            tracing::info!("draining");
            self.draining = Some((Instant::now(), self.config.grace));
        }
        self.outbox.returned.extend(self.pool.take_back(Duration::ZERO));
        self.report();
    }

    fn on_tick(&mut self) -> Result<(), Error> {
        if self.draining.is_some_and(|(since, grace)| since.elapsed() >= grace) {
            self.pool.cancel(|_| true);
        }
        if self.pool.is_idle()
            && self.config.idle_timeout.is_some_and(|idle| self.last_busy.elapsed() >= idle)
        {
            if let Some(reason) = self.outage.take() {
                return Err(reason.into());
            }
            self.on_stop(Stop::Drain);
        }
        self.outbox.returned.extend(self.pool.take_back(if self.last_busy.elapsed() >= STUCK {
            STUCK
        } else {
            SLOW
        }));
        self.pool.reap();
        // Short tasks are not weighed, which would cost as much as solving them.
        let used_mb = if self.last_busy.elapsed() >= NEWS { self.pool.used_mb() } else { 0 };
        let has_grown = used_mb.abs_diff(self.outbox.used_mb) > self.config.memory_mb / MEMORY_STEPS;
        if has_grown {
            self.outbox.used_mb = used_mb;
        }
        let has_news = has_grown
            || (self.outbox.unsent() > 0 && self.outbox.last_report.elapsed() + TICK >= NEWS)
            || !self.outbox.returned.is_empty()
            || self.outbox.last_steps != self.pool.steps();
        if has_news || self.outbox.last_report.elapsed() + TICK >= self.lease / HEARTBEATS_PER_LEASE {
            self.report();
        }
        Ok(())
    }

    fn report(&mut self) {
        self.outbox.report(self.draining.is_some(), self.pool.steps());
    }

    fn exit(&self) -> Option<Result<(), Error>> {
        if self.abandoned {
            return Some(Ok(()));
        }
        let (since, _) = self.draining.filter(|_| self.pool.is_idle())?;
        match self.outbox.unacknowledged() {
            0 => Some(Ok(())),
            left => {
                (since.max(self.last_busy).elapsed() >= DELIVERY).then_some(Err(Error::Undelivered(left)))
            }
        }
    }
}
