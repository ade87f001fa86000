//! How a coordinator is set up.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use crate::StoredStudy;

/// Long enough for a busy network or file server, and short beside a night.
pub const DEFAULT_LEASE: Duration = Duration::from_secs(30);

/// Writes the results folder of a study, and gives its printed tables.
pub type Publish = Box<dyn Fn(&StoredStudy, Occasion) -> Result<String, Box<dyn std::error::Error>> + Send>;

/// Why a study is published.
#[derive(Clone, Copy)]
pub enum Occasion<'a> {
    /// It has ended.
    End,
    /// It is still running.
    Refresh {
        /// Whether to stop at once, for something more urgent.
        give_way: &'a dyn Fn() -> bool,
    },
}

/// How a coordinator is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lifetime {
    /// It resumes the folder's unfinished studies, and its workers wait for it when it stops.
    Lasting,
    /// It serves one run, with workers that come and go, and dismisses them when it stops.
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
    /// Called on a thread of its own.
    pub publish: Publish,
}
