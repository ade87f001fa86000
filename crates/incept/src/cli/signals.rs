//! The signals that ask the program to stop.

use tokio::signal::unix::{Signal, SignalKind, signal};

use super::exit::Failure;

/// From its creation on, Ctrl-C and SIGTERM no longer end the process, and are kept until asked for.
pub struct Signals {
    interrupt: Signal,
    terminate: Signal,
}

impl Signals {
    pub fn catch() -> Result<Self, Failure> {
        Ok(Self { interrupt: signal(SignalKind::interrupt())?, terminate: signal(SignalKind::terminate())? })
    }

    pub async fn next(&mut self) -> SignalKind {
        tokio::select! {
            _ = self.interrupt.recv() => SignalKind::interrupt(),
            _ = self.terminate.recv() => SignalKind::terminate(),
        }
    }
}
