//! Why a worker gave up.

/// Why a worker gave up.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The access file is unusable.
    #[error(transparent)]
    Access(#[from] incept_study::InputError),
    /// The coordinator refused the worker, or could not be reached before the idle time-out.
    #[error(transparent)]
    Coordinator(#[from] incept_proto::ClientError),
    /// No solver process could be started.
    #[error("cannot start a solver process: {0}")]
    Start(String),
    /// It had to exit while the coordinator was out of reach.
    #[error("exiting with {0} results that the coordinator did not acknowledge; they will be solved again")]
    Undelivered(usize),
}
