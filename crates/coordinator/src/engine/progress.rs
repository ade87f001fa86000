//! How far a study is: its counts, its first failures, and its recent rate.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use incept_proto::wire::{Status, StudyStatus};

use crate::ledger::Stored;

/// Enough to show what kind of fault it is; results.csv has them all.
const LISTED_FAILURES: usize = 5;

/// The rate spans this many marks: the last minute for short tasks, the last tasks for long ones.
const MARKS: usize = 60;
const MARK_SPACING: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(super) struct Progress {
    points: u64,
    ok: u64,
    invalid: u64,
    failed: u64,
    solved: u64,
    pub failures: Vec<(u64, Stored)>,
    /// How many had been solved at certain times.
    marks: VecDeque<(Instant, u64)>,
}

impl Progress {
    pub fn new(points: u64) -> Self {
        Self { points, ..Self::default() }
    }

    pub fn is_complete(&self) -> bool {
        self.done() >= self.points
    }

    fn done(&self) -> u64 {
        self.ok + self.invalid + self.failed
    }

    /// Starts the clock with the first task, so that a wait for workers does not count.
    pub fn start(&mut self) {
        if self.marks.is_empty() {
            self.marks.push_back((Instant::now(), self.solved));
        }
    }

    /// Counts a point whose result was there already.
    pub fn reuse(&mut self, point: u64, result: Stored) {
        match result.status {
            Status::Ok => self.ok += 1,
            Status::Invalid => self.invalid += 1,
            Status::Failed | Status::Unspecified => self.failed += 1,
        }
        if result.status != Status::Ok && self.failures.len() < LISTED_FAILURES {
            self.failures.push((point, result));
        }
    }

    /// Counts a point that has just been solved.
    pub fn solve(&mut self, point: u64, result: Stored) {
        self.reuse(point, result);
        self.solved += 1;
        if self.marks.back().is_none_or(|(time, _)| time.elapsed() >= MARK_SPACING) {
            self.marks.push_back((Instant::now(), self.solved));
            self.marks.drain(..self.marks.len().saturating_sub(MARKS));
        }
    }

    pub fn status(&self, running: bool) -> StudyStatus {
        let Self { points, ok, invalid, failed, solved, .. } = *self;
        let since = self.marks.front().filter(|&&(_, then)| running && solved > then);
        let rate = since.map(|&(time, then)| (solved - then) as f64 / time.elapsed().as_secs_f64());
        StudyStatus {
            points,
            done: self.done(),
            ok,
            invalid,
            failed,
            reused: self.done() - solved,
            points_per_s: rate.unwrap_or_default(),
            seconds_left: rate.map(|rate| points.saturating_sub(self.done()) as f64 / rate),
            ..StudyStatus::default()
        }
    }
}
