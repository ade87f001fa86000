//! A job as `squeue` lists it, and what its state and reason mean for a run. The states are those of Slurm 22.05 to 25.11.

use std::fmt;

/// For `squeue --format`. The name is last, since it may hold any character.
pub(crate) const FORMAT: &str = "%i|%T|%r|%j";

/// The name of a cluster; `None` for the one that the commands reach by default.
pub(crate) type Site = Option<String>;

/// Each cluster numbers its own jobs.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct JobId {
    pub site: Site,
    pub number: u64,
}

impl fmt::Display for JobId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.number)?;
        self.site.iter().try_for_each(|site| write!(f, " on {site}"))
    }
}

/// What a state means for a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    /// It waits its turn.
    Queued,
    /// It has a node, or is about to get one or to go on.
    Active,
    /// Someone has held it, and may release it.
    Held,
    /// Slurm has held it, and will never try it again.
    Stranded,
    /// Its worker has gone. It will end, or be requeued.
    Leaving,
    Ended(End),
}

/// Why a job is no longer of use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    /// It ran out of time or work, or was cancelled or forgotten.
    Spent,
    /// It failed, and the next may fail in the same way.
    Failed,
    /// The cluster took it away, which says nothing about the run.
    Taken,
}

/// Parts of the reasons that no amount of waiting removes.
const LASTING_REASONS: [&str; 10] = [
    "BadConstraints",
    "DependencyNeverSatisfied",
    "Invalid",
    "NotAllowed",
    "PartitionConfig",
    "PartitionNodeLimit",
    "PartitionTimeLimit",
    "PerJob",
    "PerNode",
    "QOSMin",
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Job {
    pub id: JobId,
    pub state: String,
    pub reason: String,
    /// Empty until it has been listed.
    pub name: String,
}

impl Job {
    /// Reads a line in [`FORMAT`]. Headings and the tasks of arrays give `None`.
    pub fn parse(site: &Site, line: &str) -> Option<Self> {
        let [number, state, reason, name] = line.splitn(4, '|').collect::<Vec<_>>().try_into().ok()?;
        let id = JobId { site: site.clone(), number: number.trim().parse().ok()? };
        Some(Self { id, state: state.into(), reason: reason.into(), name: name.into() })
    }

    /// One that has just been submitted.
    pub fn new(id: JobId) -> Self {
        Self { id, state: "PENDING".to_owned(), reason: "None".to_owned(), name: String::new() }
    }

    /// The same job, once Slurm has forgotten it.
    pub fn forgotten(self) -> Self {
        Self { state: "unknown".to_owned(), ..self }
    }

    /// `None` for a state of some later Slurm.
    pub fn known_phase(&self) -> Option<Phase> {
        let reason = self.reason.to_lowercase().replace('_', " ");
        Some(match self.state.as_str() {
            "PENDING"
                if reason.contains("requeued") && reason.contains("held")
                    || reason.contains("holdmaxrequeue") =>
            {
                Phase::Stranded
            }
            "PENDING" if reason.contains("jobheld") => Phase::Held,
            "PENDING" | "REQUEUED" | "REQUEUE_FED" | "EXPEDITING" => Phase::Queued,
            "REQUEUE_HOLD" | "RESV_DEL_HOLD" | "SPECIAL_EXIT" => Phase::Stranded,
            "RUNNING" | "CONFIGURING" | "POWER_UP_NODE" | "RESIZING" | "SIGNALING" | "UPDATE_DB" => {
                Phase::Active
            }
            "SUSPENDED" | "STOPPED" => Phase::Active,
            "COMPLETING" | "STAGE_OUT" | "LAUNCH_FAILED" | "RECONFIG_FAIL" => Phase::Leaving,
            "COMPLETED" | "TIMEOUT" | "CANCELLED" | "DEADLINE" | "unknown" => Phase::Ended(End::Spent),
            "FAILED" | "OUT_OF_MEMORY" => Phase::Ended(End::Failed),
            "PREEMPTED" | "NODE_FAIL" | "BOOT_FAIL" | "REVOKED" => Phase::Ended(End::Taken),
            _ => return None,
        })
    }

    /// A job in a state that is not known is left alone, and cancelled at the end.
    pub fn phase(&self) -> Phase {
        self.known_phase().unwrap_or(Phase::Active)
    }

    pub fn has_ended(&self) -> bool {
        matches!(self.phase(), Phase::Ended(_))
    }

    pub fn is_running(&self) -> bool {
        self.state == "RUNNING"
    }

    pub fn may_never_start(&self) -> bool {
        self.phase() == Phase::Held
            || (self.phase() == Phase::Queued
                && LASTING_REASONS.iter().any(|reason| self.reason.contains(reason)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn job(line: &str) -> Option<Job> {
        Job::parse(&None, line)
    }

    #[test]
    fn only_lines_of_single_jobs_are_read() {
        let first = job("17|PENDING|ReqNodeNotAvail, UnavailableNodes:n[1-2]|a|b").unwrap();
        assert_eq!(
            (first.id.number, &*first.name, first.phase(), first.may_never_start()),
            (17, "a|b", Phase::Queued, false)
        );
        assert!(job("18|PENDING|QOSMaxCpuPerJobLimit|a").unwrap().may_never_start());
        assert_eq!(["CLUSTER: other", "19_4|RUNNING|None|a", ""].map(job), [None, None, None]);
    }

    #[test]
    fn a_hold_is_told_by_who_made_it() {
        for (line, phase) in [
            ("1|PENDING|JobHeldAdmin|a", Phase::Held),
            ("1|PENDING|JobHeldUser|a", Phase::Held),
            ("1|PENDING|launch failed requeued held|a", Phase::Stranded),
            ("1|PENDING|job_requeued_in_held_state|a", Phase::Stranded),
            ("1|PENDING|JobHoldMaxRequeue|a", Phase::Stranded),
            ("1|RESV_DEL_HOLD|ReservationDeleted|a", Phase::Stranded),
        ] {
            assert_eq!(job(line).unwrap().phase(), phase, "{line}");
        }
    }
}
