//! Exit statuses, and which one each library's errors lead to.

use std::fmt::Display;

use incept_proto::ClientError;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Success = 0,
    /// Some points were not solved, or something went wrong on the way.
    Incomplete = 1,
    BadInput = 2,
    Interrupted = 130,
}

impl Exit {
    pub fn success_if(all_solved: bool) -> Self {
        if all_solved { Self::Success } else { Self::Incomplete }
    }
}

/// What ends a command early.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Failure {
    pub exit: Exit,
    pub message: String,
}

impl Failure {
    pub fn bad_input(message: impl Display) -> Self {
        Self { exit: Exit::BadInput, message: message.to_string() }
    }

    pub fn other(message: impl Display) -> Self {
        Self { exit: Exit::Incomplete, message: message.to_string() }
    }
}

impl From<incept_study::InputError> for Failure {
    fn from(error: incept_study::InputError) -> Self {
        Self::bad_input(error)
    }
}

impl From<incept_coordinator::Error> for Failure {
    fn from(error: incept_coordinator::Error) -> Self {
        if error.is_bad_input() { Self::bad_input(error) } else { Self::other(error) }
    }
}

impl From<incept_cluster::Error> for Failure {
    fn from(error: incept_cluster::Error) -> Self {
        if error.is_bad_input() { Self::bad_input(error) } else { Self::other(error) }
    }
}

impl From<incept_coordinator::RequestError> for Failure {
    fn from(error: incept_coordinator::RequestError) -> Self {
        Self::other(error)
    }
}

impl From<ClientError> for Failure {
    fn from(error: ClientError) -> Self {
        match error {
            ClientError::Refused(_) | ClientError::Stranger(_) => Self::bad_input(error),
            ClientError::Unreachable(_) | ClientError::Failed(_) => Self::other(error),
        }
    }
}

impl From<tonic::Status> for Failure {
    fn from(status: tonic::Status) -> Self {
        ClientError::from(status).into()
    }
}

impl From<incept_worker::Error> for Failure {
    fn from(error: incept_worker::Error) -> Self {
        match error {
            incept_worker::Error::Access(error) => error.into(),
            incept_worker::Error::Coordinator(error) => error.into(),
            _ => Self::other(error),
        }
    }
}

impl From<incept_aggregator::WriteError> for Failure {
    fn from(error: incept_aggregator::WriteError) -> Self {
        Self::other(error)
    }
}

impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Self {
        Self::other(error)
    }
}
