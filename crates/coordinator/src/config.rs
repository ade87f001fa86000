//! How a coordinator is set up.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use incept_model::{Case, Outcome};
use incept_proto::wire::StudyState;

use crate::StoredStudy;

/// Long enough for a busy network or file server, and short beside a night.
pub const DEFAULT_LEASE: Duration = Duration::from_secs(30);

/// Writes the results folder of a study, and gives its printed tables.
pub type Publish =
    Box<dyn Fn(&StoredStudy, Occasion) -> Result<String, Box<dyn std::error::Error>> + Send + Sync>;

/// Why a study is published, and what that can call on.
pub struct Occasion<'a> {
    /// Running, finished or cancelled.
    pub state: StudyState,
    /// Gives the outcome of a case that is no point of the study, from the ledger or from a worker.
    pub solve: &'a mut dyn FnMut(&Case) -> Outcome,
    /// Whether to stop at once and write nothing, because the folder is no longer wanted or something is more urgent.
    pub give_way: &'a dyn Fn() -> bool,
}

/// How a coordinator is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lifetime {
    /// It resumes the folder's unfinished studies, and its workers wait for it when it stops.
    Lasting,
    /// It serves one run and takes no other studies. Its workers come and go, and it dismisses them when it stops.
    Run,
    /// As `Run`, but it starts all its workers itself. No larger one will come, so a task that fits in
    /// none fails when nothing else is left to do.
    ClosedRun,
}

/// What a coordinator needs to start.
pub struct Config {
    /// The results folder.
    pub folder: PathBuf,
    /// Where to listen; loopback if `None`. Port 0 means the folder's last port, or else any.
    pub listen: Option<SocketAddr>,
    /// The host, or `host:port`, by which workers reach it.
    pub advertise: Option<String>,
    /// How long a worker may be silent before its tasks go to others.
    pub lease: Duration,
    /// Part of every key, and required of every worker.
    pub solver_version: u32,
    /// How it is used.
    pub lifetime: Lifetime,
    /// Called on other threads than the engine's.
    pub publish: Publish,
}
