//! Keeps one slot's solver process, and has it solve one run of tasks after another.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use incept_model::Blob;
use tokio::sync::{mpsc, oneshot};

use crate::event::End;
use crate::process::Process;
use crate::{Config, Error, Event, Events};

/// A process that is killed as it starts says nothing about the next one. Five in a row do.
const START_TRIES: u32 = 5;
const START_PAUSE: Duration = Duration::from_millis(200);

/// Tasks that go to the process in one write, and that it solves in order.
pub(crate) struct Run {
    pub frames: Vec<u8>,
    /// Those that they name.
    pub blobs: Vec<Blob>,
    /// The time limit of each.
    pub timeouts_s: Vec<Option<f64>>,
    pub patience: Duration,
    /// When its sender is dropped, the process is killed.
    pub cancelled: oneshot::Receiver<()>,
}

pub(crate) struct Tender {
    pub slot: usize,
    /// The id of its last process.
    pub process: Arc<AtomicU32>,
    pub config: Arc<Config>,
    pub events: Events,
}

impl Tender {
    /// Each task that is solved gets an event. So does the one at which a run breaks off, but none after it.
    pub async fn tend(self, mut runs: mpsc::UnboundedReceiver<Run>) {
        let mut kept = None;
        while let Some(Run { frames, blobs, timeouts_s, patience, cancelled }) = runs.recv().await {
            let broken_off = tokio::select! {
                biased;
                end = self.attempt(&mut kept, (&frames, &blobs), &timeouts_s, patience) => end,
                _ = cancelled => Ok(Some(End::Cancelled)),
            };
            if let Some(end) = broken_off.transpose() {
                self.events
                    .send(end.map_or_else(Event::Fatal, |end| Event::Ended { slot: self.slot, end }))
                    .ok();
            }
        }
    }

    /// The process is put back only after its last clean answer, so abandoning this future kills it.
    async fn attempt(
        &self,
        kept: &mut Option<Process>,
        (frames, blobs): (&[u8], &[Blob]),
        timeouts_s: &[Option<f64>],
        patience: Duration,
    ) -> Result<Option<End>, Error> {
        // One that died while idle is no fault of these tasks.
        let mut process = match kept.take_if(Process::is_alive) {
            Some(process) => process,
            None => start(&self.config).await?,
        };
        self.process.store(process.id(), Ordering::Relaxed);
        let with_blobs = process.blobs_before(blobs).map(|first| [&first, frames].concat());
        let (slot, mut unsent) = (self.slot, with_blobs.as_deref().unwrap_or(frames));
        let on_step = |step| drop(self.events.send(Event::Stepped { slot, step }));
        for &timeout_s in timeouts_s {
            match process.solve(std::mem::take(&mut unsent), timeout_s, patience, on_step).await {
                Ok(solved) => drop(self.events.send(Event::Ended { slot, end: End::Solved(solved) })),
                Err(fault) => return Ok(Some(End::Crashed(process.bury(fault).await))),
            }
        }
        *kept = Some(process);
        Ok(None)
    }
}

async fn start(config: &Config) -> Result<Process, Error> {
    for _ in 1..START_TRIES {
        if let Ok(process) = Process::start(config).await {
            return Ok(process);
        }
        tokio::time::sleep(START_PAUSE).await;
    }
    Process::start(config).await.map_err(Error::Start)
}
