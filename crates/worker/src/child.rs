//! The inside of a solver process: reads tasks from one pipe and writes outcomes to the other.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::AsFd;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use incept_model::{Blob, Case, Outcome, Status};
use incept_proto::BATCH_BYTES;
use incept_proto::wire::child_message::Kind;
use incept_proto::wire::{self, ChildMessage, Solved, Step, Task, Version};
use prost::Message;
use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2};

/// How often the process says that it is alive, and so how soon it notices that its worker is not.
pub(crate) const PULSE: Duration = Duration::from_millis(500);

/// A longer message helps no one.
const MAX_MESSAGE_BYTES: usize = 2000;

/// Told the number of each step of a long solve, and its unknowns.
pub type OnStep<'a> = &'a mut dyn FnMut(u32, u64);

/// What a task has besides its case. None of it changes the outcome.
pub struct Aids<'a> {
    /// The threads that it may use.
    pub threads: usize,
    /// That of its [foundation](Case::foundation), if that has been solved.
    pub solution: Option<&'a Blob>,
    /// For its progress.
    pub on_step: OnStep<'a>,
}

/// Solves tasks until the worker closes the pipe or dies.
pub fn serve(solver_version: u32, mut solve: impl FnMut(&Case, Aids) -> Outcome) -> io::Result<()> {
    // Terminals, Slurm and systemd signal every process at once. The worker decides what that means.
    for signal in [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2] {
        signal_hook::flag::register(signal, Arc::default())?;
    }
    // When memory runs out, Linux should take this process and spare the worker and the coordinator.
    std::fs::write("/proc/self/oom_score_adj", "1000").ok();
    let output = Arc::new(Mutex::new(File::from(io::stdout().as_fd().try_clone_to_owned()?)));
    send(&output, Some(Kind::Ready(Version::with_solver(solver_version))))?;
    let pulse = Arc::clone(&output);
    std::thread::spawn(move || {
        loop {
            std::thread::sleep(PULSE);
            if send(&pulse, None).is_err() {
                std::process::exit(0);
            }
        }
    });

    let (mut input, mut length, mut blobs) = (io::stdin().lock(), [0; 4], Vec::new());
    while input.read_exact(&mut length).is_ok() {
        let mut bytes = vec![0; u32::from_le_bytes(length) as usize];
        input.read_exact(&mut bytes)?;
        let Task { key, case, solution, threads, contents, .. } = Task::decode(&*bytes)?;
        if !contents.is_empty() {
            blobs = contents.into_iter().map(Blob::new).collect();
            continue;
        }
        let started = Instant::now();
        let mut on_step = |number, unknowns| {
            send(&output, Some(Kind::Step(Step { key: key.clone(), number, unknowns }))).ok();
        };
        let outcome = match Case::try_from(case.unwrap_or_default()) {
            Ok(mut case) => {
                case.fill(&blobs);
                let solution = blobs.iter().find(|blob| solution == blob.hash);
                solve(&case, Aids { threads: threads.max(1) as usize, solution, on_step: &mut on_step })
            }
            Err(error) => Outcome::new(Status::Failed, error.to_string()),
        };
        let solved =
            Solved { key, outcome: Some(bounded(outcome)), seconds: started.elapsed().as_secs_f64() };
        send(&output, Some(Kind::Solved(Box::new(solved))))?;
    }
    Ok(())
}

/// Every result must fit in a report, after a batch of others. A solution travels in pieces.
fn bounded(mut outcome: Outcome) -> wire::Outcome {
    outcome.message.truncate(outcome.message.floor_char_boundary(MAX_MESSAGE_BYTES));
    let outcome = wire::Outcome::from(outcome);
    if outcome.encoded_len() - outcome.solution.len() <= 2 * BATCH_BYTES {
        return outcome;
    }
    let message = match outcome.history.len() {
        0 => "its drawings are too large to store".to_owned(),
        steps => format!("a history of {steps} steps is too long to store: raise `theta`"),
    };
    Outcome::new(Status::Failed, message).into()
}

fn send(output: &Mutex<File>, kind: Option<Kind>) -> io::Result<()> {
    output.lock().unwrap_or_else(PoisonError::into_inner).write_all(&frame(&ChildMessage { kind }))
}

/// A message after its length, so that it takes one write.
pub(crate) fn frame(message: &impl Message) -> Vec<u8> {
    let body = message.encode_to_vec();
    [&(body.len() as u32).to_le_bytes()[..], &body].concat()
}
