//! One study's waiting tasks, longest first, and what has been measured of its finished ones.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Bound::{Excluded, Unbounded};

use incept_proto::Key;

use crate::demand::Demand;

/// The mean time follows about this many of the latest tasks, since a sweep's shapes drift.
const MEMORY_TASKS: u32 = 16;

/// Assumed until a task has been timed. It is too long for batching, so the first tasks go singly.
const UNMEASURED_S: f64 = 1.0;

#[derive(Default)]
pub(super) struct Queue {
    /// Equal demands go in the sweep's order, in which neighbours share their simplified solution.
    waiting: BTreeMap<(Reverse<Demand>, u64), Key>,
    /// The core time that the study has had, counting leased tasks as expected.
    pub served_s: f64,
    seconds_per_cost: f64,
    timed: u32,
}

impl Queue {
    pub fn len(&self) -> usize {
        self.waiting.len()
    }

    pub fn insert(&mut self, demand: Demand, point: u64, key: Key) {
        self.waiting.insert((Reverse(demand), point), key);
    }

    pub fn remove(&mut self, demand: Demand, point: u64) {
        self.waiting.remove(&(Reverse(demand), point));
    }

    /// The longest task whose memory is `suitable`.
    pub fn first(&self, suitable: impl Fn(u64) -> bool) -> Option<(Key, Demand)> {
        let mut after = Unbounded;
        loop {
            let (&(Reverse(demand), _), &key) = self.waiting.range((after, Unbounded)).next()?;
            if suitable(demand.memory_mb) {
                return Some((key, demand));
            }
            after = Excluded((Reverse(demand), u64::MAX));
        }
    }

    pub fn expected_s(&self, demand: Demand) -> f64 {
        if self.timed == 0 { UNMEASURED_S } else { self.seconds_per_cost * f64::from(demand.cost) }
    }

    /// The time expected of a task of the least cost.
    pub fn shortest_s(&self) -> f64 {
        self.expected_s(Demand { cost: 1, memory_mb: 0 })
    }

    pub fn measure(&mut self, demand: Demand, seconds: f64) {
        self.timed = (self.timed + 1).min(MEMORY_TASKS);
        let sample = seconds / f64::from(demand.cost.max(1));
        self.seconds_per_cost += (sample - self.seconds_per_cost) / f64::from(self.timed);
        self.served_s += seconds;
    }
}
