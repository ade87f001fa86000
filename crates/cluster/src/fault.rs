//! What the failure of a Slurm command means, by its words. Those are from Slurm 22.05 to 25.11.

/// Parts of the messages, in lower case, of faults that pass by themselves.
const PASSING: [&[&str]; 3] = [
    // The controller is overloaded, restarting or out of reach.
    &[
        "timed out",
        "unable to contact",
        "temporarily",
        "try again",
        "retry",
        "zero bytes",
        "connection",
        "standby mode",
        "missing socket",
        "message send failure",
        "message receive failure",
        "shutting down",
        "can't reach",
        "i/o error writing script",
    ],
    // The user, the group or the whole system has as many jobs as it may.
    &["maxsubmit", "grpsubmit", "submitjob", "maxjobcount", "usage threshold"],
    // What the job asks for is closed or taken for now.
    &[
        "inactive or drain",
        "partition in down state",
        "submissions disabled",
        "presently disabled",
        "not available now",
        "not usable now",
        "down, drained or reserved",
        "maintenance",
        "currently unavailable",
        "are busy",
        "reboot",
    ],
];

/// The same for a job that will never be accepted as it is.
const LASTING: [&[&str]; 3] = [
    // Its options are wrong.
    &[
        "invalid",
        "unrecognized",
        "ambiguous",
        "mutually exclusive",
        "unable to open file",
        "no partition specified",
        "dependency problem",
        "too long",
        "not supported",
        "unsupported",
    ],
    // It asks for more than there is, or than one job may have.
    &[
        "can not be satisfied",
        "is not available",
        "more processors requested",
        "not in this partition",
        "perjob",
        "pernode",
        "qosmin",
    ],
    // The user may not.
    &["permission denied", "access denied", "not permitted"],
];

/// Without the name of the limit, this may be any of them. Most often it is the one on the number of jobs.
const POLICY: &str = "violates accounting/qos policy";

/// Why a command failed, in its own words.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Fault {
    #[error("{0}")]
    Passing(String),
    #[error("{0}")]
    Lasting(String),
    #[error("{0}")]
    Unknown(String),
}

impl Fault {
    pub fn of(message: String) -> Self {
        let words = message.to_lowercase();
        let has = |kinds: &[&[&str]]| kinds.iter().copied().flatten().any(|part| words.contains(part));
        match (has(&PASSING), has(&LASTING)) {
            (true, _) => Self::Passing(message),
            (false, true) => Self::Lasting(message),
            (false, false) if words.contains(POLICY) => Self::Passing(message),
            (false, false) => Self::Unknown(message),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_passes_by_itself_is_no_refusal() {
        let policy = "Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)";
        let fault = |limit: &str, text: &str| {
            Fault::of(format!("{limit} sbatch: error: Batch job submission failed: {text}"))
        };
        for (limit, text) in [
            ("", "Socket timed out on send/recv operation"),
            ("", "Required partition not available (inactive or drain)"),
            ("", "Requested reservation not usable now"),
            ("", policy),
            ("AssocGrpSubmitJobsLimit", policy),
            ("QOSMaxSubmitJobPerUserLimit", policy),
        ] {
            assert!(matches!(fault(limit, text), Fault::Passing(_)), "{limit} {text}");
        }
        for (limit, text) in [
            ("", "Invalid partition name specified"),
            ("", "Requested node configuration is not available"),
            ("", "User's group not permitted to use this partition"),
            ("QOSMaxWallDurationPerJobLimit", policy),
        ] {
            assert!(matches!(fault(limit, text), Fault::Lasting(_)), "{limit} {text}");
        }
        assert!(matches!(fault("", "Unspecified error"), Fault::Unknown(_)));
    }
}
