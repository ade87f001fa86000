//! The signals that ask the program to stop.

use std::task::Poll;
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU};
use tokio::signal::unix::{Signal, SignalKind, signal};

use super::exit::Failure;

/// Besides Ctrl-C and SIGTERM: those that terminals, batch systems and limits on a login node end a process with.
const OTHERS: [i32; 6] = [SIGHUP, SIGQUIT, SIGUSR1, SIGUSR2, SIGALRM, SIGXCPU];

/// One request may arrive twice within this time, as when a script passes on what its whole group was sent.
const ECHO: Duration = Duration::from_millis(50);

/// From its creation on, these signals no longer end the process, and are kept until asked for.
pub struct Signals {
    streams: Vec<(SignalKind, Signal)>,
    last: Option<Instant>,
}

impl Signals {
    /// Those of the others that the process was started to ignore, as by `nohup`, it goes on ignoring.
    pub fn catch() -> Result<Self, Failure> {
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let ignored = status
            .lines()
            .find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
        let heeded = OTHERS.into_iter().filter(|number| ignored.unwrap_or_default() >> (number - 1) & 1 == 0);
        let kinds = [SIGINT, SIGTERM].into_iter().chain(heeded).map(SignalKind::from_raw);
        let streams = kinds.map(|kind| Ok((kind, signal(kind)?))).collect::<Result<_, Failure>>()?;
        Ok(Self { streams, last: None })
    }

    pub async fn next(&mut self) -> SignalKind {
        let kind = std::future::poll_fn(|context| {
            let ready = self
                .streams
                .iter_mut()
                .find_map(|(kind, stream)| stream.poll_recv(context).is_ready().then_some(*kind));
            ready.map_or(Poll::Pending, Poll::Ready)
        });
        let kind = kind.await;
        self.last = Some(Instant::now());
        kind
    }

    /// Waits for a signal by which someone will not wait for the cleaning up. A closed terminal and a limit on time repeat
    /// theirs by themselves.
    pub async fn insistence(&mut self) {
        loop {
            let (earlier, kind) = (self.last, self.next().await);
            if ![SIGHUP, SIGXCPU].contains(&kind.as_raw_value())
                && earlier.is_none_or(|earlier| earlier.elapsed() > ECHO)
            {
                return;
            }
        }
    }
}
