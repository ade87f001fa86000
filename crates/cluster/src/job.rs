//! A job as `squeue` lists it, and what its state and reason mean for a run.

pub(crate) type JobId = u64;

/// For `squeue --format`. The name is last, since it may hold any character.
pub(crate) const FORMAT: &str = "%i|%T|%r|%j";

/// Slurm's other states all lead on to one of these.
const ENDED: [&str; 10] = [
    "BOOT_FAIL",
    "CANCELLED",
    "COMPLETED",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "REVOKED",
    "TIMEOUT",
];

/// Parts of the reasons that no amount of waiting removes.
const LASTING_REASONS: [&str; 9] = [
    "BadConstraints",
    "DependencyNeverSatisfied",
    "Invalid",
    "JobHeld",
    "NotAllowed",
    "PartitionConfig",
    "PartitionNodeLimit",
    "PartitionTimeLimit",
    "PerJob",
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Job {
    pub id: JobId,
    pub state: String,
    pub reason: String,
    pub name: String,
}

impl Job {
    /// Reads a line in [`FORMAT`]. Headings and the tasks of arrays give `None`.
    pub fn parse(line: &str) -> Option<Self> {
        let [id, state, reason, name] = line.splitn(4, '|').collect::<Vec<_>>().try_into().ok()?;
        Some(Self {
            id: id.trim().parse().ok()?,
            state: state.into(),
            reason: reason.into(),
            name: name.into(),
        })
    }

    /// One that Slurm has forgotten.
    pub fn unknown(id: JobId) -> Self {
        Self { id, state: "unknown".to_owned(), reason: String::new(), name: String::new() }
    }

    pub fn has_ended(&self) -> bool {
        ENDED.contains(&&*self.state)
    }

    pub fn is_pending(&self) -> bool {
        self.state == "PENDING"
    }

    pub fn is_running(&self) -> bool {
        self.state == "RUNNING"
    }

    /// Slurm holds a job whose node could not launch it, and never tries again.
    pub fn is_stranded(&self) -> bool {
        self.is_pending() && self.reason.contains("requeued held")
    }

    pub fn may_never_start(&self) -> bool {
        self.is_pending() && LASTING_REASONS.iter().any(|reason| self.reason.contains(reason))
    }

    /// Whether it ended by a fault, as against its time limit, idleness or someone's decision.
    pub fn has_failed(&self) -> bool {
        self.is_stranded() || self.state.contains("FAIL") || self.state == "OUT_OF_MEMORY"
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_lines_of_single_jobs_are_read() {
        let job = Job::parse("17|PENDING|ReqNodeNotAvail, UnavailableNodes:n[1-2]|a|b").unwrap();
        assert_eq!((job.id, &*job.name, job.is_pending(), job.may_never_start()), (17, "a|b", true, false));
        assert!(Job::parse("18|PENDING|QOSMaxCpuPerJobLimit|a").unwrap().may_never_start());
        assert_eq!(["CLUSTER: other", "19_4|RUNNING|None|a", ""].map(Job::parse), [None, None, None]);
    }
}
