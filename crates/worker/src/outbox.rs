//! What the worker has to tell the coordinator. A result stays here until it is acknowledged.

use std::collections::VecDeque;
use std::time::Instant;

use incept_proto::wire::worker_message::Kind;
use incept_proto::wire::{Crash, Hello, Holding, Report, Solved, Step, WorkerMessage};
use incept_proto::{BATCH_BYTES, Key, take_batch};
use prost::Message;
use tokio::sync::mpsc::UnboundedSender;

pub(crate) struct Outbox {
    session: Option<UnboundedSender<WorkerMessage>>,
    /// Oldest first. The first `sent` have gone out in this session.
    results: VecDeque<Solved>,
    sent: usize,
    /// These concern this session's leases, so they end with it.
    pub crashes: Vec<Crash>,
    pub returned: Vec<Vec<u8>>,
    pub last_report: Instant,
    pub last_steps: Vec<Step>,
    /// The memory in use, as every report gives it.
    pub used_mb: u64,
}

impl Outbox {
    pub fn new() -> Self {
        let (crashes, returned) = (Vec::new(), Vec::new());
        Self {
            session: None,
            results: VecDeque::new(),
            sent: 0,
            crashes,
            returned,
            last_report: Instant::now(),
            last_steps: Vec::new(),
            used_mb: 0,
        }
    }

    /// Starts a session, in which every unacknowledged result goes out again.
    pub fn open(&mut self, session: UnboundedSender<WorkerMessage>, mut hello: Hello) {
        hello
            .holding
            .extend(self.results.iter().map(|solved| Holding { key: solved.key.clone(), memory_mb: 0 }));
        session.send(WorkerMessage { kind: Some(Kind::Hello(hello)) }).ok();
        *self = Self { session: Some(session), results: std::mem::take(&mut self.results), ..Self::new() };
    }

    pub fn close(&mut self) {
        self.session = None;
    }

    pub fn push(&mut self, solved: Solved) {
        self.results.push_back(solved);
    }

    pub fn unsent(&self) -> usize {
        self.results.len() - self.sent
    }

    pub fn unacknowledged(&self) -> usize {
        self.results.len()
    }

    pub fn acknowledge(&mut self, count: usize) {
        let count = count.min(self.sent);
        self.sent -= count;
        for key in self.results.drain(..count).filter_map(|solved| Key::try_from(&*solved.key).ok()) {
            tracing::debug!("acknowledged {key}");
        }
    }

    /// Sends all there is to say, or else a heartbeat.
    pub fn report(&mut self, draining: bool, steps: Vec<Step>) {
        let Some(session) = &self.session else { return };
        let send = |report: Report| _ = session.send(WorkerMessage { kind: Some(Kind::Report(report)) });
        let has_solution =
            |solved: &Solved| solved.outcome.as_ref().is_some_and(|outcome| !outcome.solution.is_empty());
        let mut unsent = self.results.range(self.sent..).cloned().peekable();
        loop {
            let mut solved = Vec::from_iter(unsent.next());
            let solution = solved
                .iter_mut()
                .find_map(|first| Some(std::mem::take(&mut first.outcome.as_mut()?.solution)));
            for piece in solution.unwrap_or_default().chunks(BATCH_BYTES) {
                send(Report { piece: piece.to_vec(), draining, ..Report::default() });
            }
            // A large result leaves no room for a batch behind it.
            if solved.iter().all(|first| first.encoded_len() < BATCH_BYTES / 2) {
                solved.extend(take_batch(&mut std::iter::from_fn(|| {
                    unsent.next_if(|next| !has_solution(next))
                })));
            }
            let (crashes, returned) = (std::mem::take(&mut self.crashes), std::mem::take(&mut self.returned));
            let report = Report {
                solved,
                piece: Vec::new(),
                crashes,
                returned,
                draining,
                steps: steps.clone(),
                used_mb: self.used_mb,
            };
            send(report);
            if unsent.len() == 0 {
                break;
            }
        }
        self.sent = self.results.len();
        self.last_report = Instant::now();
        self.last_steps = steps;
    }
}
