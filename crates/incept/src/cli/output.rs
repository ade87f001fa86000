//! Standard output for tables, and standard error for progress and logs. Neither panics when its
//! reader has gone or its disk is full.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::LazyLock;

use indicatif::{MultiProgress, ProgressBar};
use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use super::exit::Failure;

/// Everything on standard error goes round the progress bar, if there is one.
static SCREEN: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// Writes to standard output. A reader that has seen enough, such as `head`, is no fault.
pub fn print(text: impl Display) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    match write!(out, "{text}").and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::other(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error.
pub fn note(text: impl Display) {
    Log.write_all(format!("{text}\n").as_bytes()).ok();
}

/// Shows a bar if standard error is a terminal.
pub fn show(bar: ProgressBar) -> ProgressBar {
    SCREEN.add(bar)
}

pub fn start_logging(verbose: u8, is_service: bool) {
    let level = match verbose {
        0 if !is_service => Level::WARN,
        0 | 1 => Level::INFO,
        _ => Level::DEBUG,
    };
    let lines = tracing_subscriber::fmt::layer().with_target(false).with_writer(|| Log);
    tracing_subscriber::registry().with(lines).with(Targets::new().with_target("incept", level)).init();
}

struct Log;

impl Write for Log {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // A log that cannot be written must not stop a sweep.
        SCREEN.suspend(|| io::stderr().write_all(bytes)).ok();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
