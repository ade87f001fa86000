//! The inside of a solver process: reads tasks from one pipe and writes outcomes to the other.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::AsFd;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use incept_proto::BATCH_BYTES;
use incept_proto::wire::child_message::Kind;
use incept_proto::wire::{self, ChildMessage, Solved, Step, Task, Version};
use incept_study::{Case, Outcome, Status};
use prost::Message;
use signal_hook::consts::{SIGINT, SIGTERM};

/// How often the process says that it is alive, and so how soon it notices that its worker is not.
pub(crate) const PULSE: Duration = Duration::from_millis(500);

/// A longer message helps no one.
const MAX_MESSAGE_BYTES: usize = 2000;

/// Told the number of each step of a long solve, and its unknowns.
pub type OnStep<'a> = &'a mut dyn FnMut(u32, u64);

/// Solves tasks until the worker closes the pipe or dies. `new_solver` is called again after a panic.
pub fn serve<S: FnMut(&Case, OnStep) -> Outcome>(
    solver_version: u32,
    new_solver: impl Fn() -> S,
) -> io::Result<()> {
    // Terminals, Slurm and systemd signal every process at once. The worker decides what that means.
    for signal in [SIGINT, SIGTERM] {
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

    let (mut input, mut length, mut solver) = (io::stdin().lock(), [0; 4], None);
    while input.read_exact(&mut length).is_ok() {
        let mut bytes = vec![0; u32::from_le_bytes(length) as usize];
        input.read_exact(&mut bytes)?;
        let Task { key, case, .. } = Task::decode(&*bytes)?;
        let started = Instant::now();
        let mut on_step = |number, unknowns| {
            send(&output, Some(Kind::Step(Step { key: key.clone(), number, unknowns }))).ok();
        };
        let outcome = match Case::try_from(case.unwrap_or_default()) {
            Ok(case) => solve_caught(&mut solver, &new_solver, |solve| solve(&case, &mut on_step)),
            Err(error) => Outcome::new(Status::Failed, error.to_string()),
        };
        let solved =
            Solved { key, outcome: Some(bounded(outcome)), seconds: started.elapsed().as_secs_f64() };
        send(&output, Some(Kind::Solved(solved)))?;
    }
    Ok(())
}

/// Every result must fit in a report, after a batch of others.
fn bounded(mut outcome: Outcome) -> wire::Outcome {
    outcome.message.truncate(outcome.message.floor_char_boundary(MAX_MESSAGE_BYTES));
    let outcome = wire::Outcome::from(outcome);
    if outcome.encoded_len() <= 2 * BATCH_BYTES {
        return outcome;
    }
    let steps = outcome.history.len();
    Outcome::new(Status::Failed, format!("a history of {steps} steps is too long to store: raise `theta`"))
        .into()
}

/// Runs `solve` on the solver, made first if there is none. A panic gives a failed outcome and
/// discards the solver, whose caches it may have left half built.
pub fn solve_caught<S>(
    solver: &mut Option<S>,
    new_solver: impl FnOnce() -> S,
    solve: impl FnOnce(&mut S) -> Outcome,
) -> Outcome {
    panic::catch_unwind(AssertUnwindSafe(|| solve(solver.get_or_insert_with(new_solver)))).unwrap_or_else(
        |panic| {
            *solver = None;
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
            Outcome::new(Status::Failed, format!("the solver panicked: {text}"))
        },
    )
}

fn send(output: &Mutex<File>, kind: Option<Kind>) -> io::Result<()> {
    output.lock().unwrap_or_else(PoisonError::into_inner).write_all(&frame(&ChildMessage { kind }))
}

/// A message after its length, so that it takes one write.
pub(crate) fn frame(message: &impl Message) -> Vec<u8> {
    let body = message.encode_to_vec();
    [&(body.len() as u32).to_le_bytes()[..], &body].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_fails_one_case_and_the_next_gets_a_fresh_solver() {
        let mut solver = Some(5);
        let failed = solve_caught(&mut solver, || 0, |calls| panic!("call {calls}"));
        assert_eq!(failed, Outcome::new(Status::Failed, "the solver panicked: call 5"));
        let next = solve_caught(&mut solver, || 0, |calls| Outcome::new(Status::Ok, calls.to_string()));
        assert_eq!(next, Outcome::new(Status::Ok, "0"));
    }
}
