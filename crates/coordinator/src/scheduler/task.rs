//! What the scheduler deals out, and for whom.

use crate::demand::Demand;

pub(crate) type StudyId = u64;

pub(crate) type WorkerId = u64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Point {
    pub study: StudyId,
    pub index: u64,
}

/// Work that points wait for. The scheduler hands it back once, when it ends.
#[derive(Debug)]
pub(crate) struct Task {
    /// Never empty.
    pub points: Vec<Point>,
    /// The worker on which each of its crashes happened.
    pub crashed_on: Vec<WorkerId>,
    /// How many workers died with it in hand. It is filled in when the task ends.
    pub deaths: u32,
    pub demand: Demand,
}

impl Task {
    pub fn crashes(&self) -> u32 {
        self.crashed_on.len() as u32
    }
}
