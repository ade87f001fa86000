//! The progress of `incept solve`, and what it has to show for itself if it is interrupted.

use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::{Duration, Instant};

use incept_model::{Outcome, Quantity};
use incept_solver::{Estimate, Round};
use serde_json::json;

use super::exit::{Exit, Failure};
use super::signals::Signals;
use super::{block_on, output};

/// A solve shows its progress once it has taken this long.
const QUIET: Duration = Duration::from_secs(2);

/// What is known so far.
#[derive(Default)]
struct State {
    estimate: Option<Estimate>,
    /// Whether that is of the geometry without its features.
    is_simplified: bool,
    /// Whether the result is being printed, which a signal then does not disturb.
    is_finished: bool,
}

impl State {
    fn words(&self) -> Option<String> {
        let Estimate { inception_v, error_v, body, start_mm: [x, y, z] } = self.estimate.as_ref()?;
        let without = if self.is_simplified { " without the feature" } else { "" };
        Some(format!(
            "{inception_v:.0} V +- {error_v:.0} V{without}, on `{body}` at ({x:.3}, {y:.3}, {z:.3}) mm"
        ))
    }

    fn unfinished(&self, is_json: bool) -> String {
        let message = format!("unfinished: {}", self.words().as_deref().unwrap_or("no voltage yet"));
        if !is_json {
            return message;
        }
        // It has no `inception_v`, so that no script takes it for a result.
        let so_far = self.estimate.as_ref().map(|Estimate { inception_v, error_v, body, start_mm }| {
            json!({ "voltage_v": inception_v, "error_v": error_v, "body": body, "start_mm": start_mm })
        });
        format!("{:#}", json!({ "status": "unfinished", "message": message, "so_far": so_far }))
    }
}

pub struct Rounds {
    started: Instant,
    state: Arc<Mutex<State>>,
}

impl Rounds {
    /// From now on, a signal to stop prints the last estimate, as text or as JSON, and ends the process.
    pub fn start(has_features: bool, is_json: bool) -> Result<Self, Failure> {
        let state = Arc::new(Mutex::new(State { is_simplified: has_features, ..State::default() }));
        let (shared, (ready, is_ready)) = (state.clone(), mpsc::channel());
        let wait = async move {
            let mut signals = Signals::catch()?;
            ready.send(()).ok();
            signals.next().await;
            let state = shared.lock().unwrap_or_else(PoisonError::into_inner);
            if !state.is_finished {
                output::print(state.unfinished(is_json) + "\n").ok();
            }
            std::process::exit(Exit::Interrupted as i32)
        };
        let waiting = std::thread::spawn(|| block_on(wait));
        if is_ready.recv().is_err() {
            waiting.join().expect("waiting for a signal does not panic")?;
        }
        Ok(Self { started: Instant::now(), state })
    }

    fn state(&self) -> std::sync::MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes note of a round, and prints it if the solve is a long one.
    pub fn show(&mut self, Round { number, unknowns, iterations, estimate }: Round) {
        let mut state = self.state();
        let task =
            if estimate.is_none() && state.estimate.is_some() { " for the table of bodies" } else { "" };
        state.estimate = estimate.or(state.estimate.take());
        if self.started.elapsed() > QUIET {
            let (seconds, found) = (self.started.elapsed().as_secs_f64(), state.words());
            let found = found.map(|words| format!(": {words}")).unwrap_or_default();
            let iterations = iterations.map(|count| format!(" and {count} iterations")).unwrap_or_default();
            output::note(format_args!(
                "{seconds:.0} s: round {number}{task}, with {unknowns} unknowns{iterations}{found}"
            ));
        }
    }

    /// Takes note of the outcome, before its table of bodies is known.
    pub fn settle(&mut self, outcome: &Outcome) {
        let estimate = outcome.ignition.as_ref().map(|start| Estimate {
            inception_v: start.inception_v,
            error_v: outcome.get(Quantity::NumericalErrorV).unwrap_or_default(),
            body: start.body.clone(),
            start_mm: [start.start_mm[0], start.start_mm[1], start.start_z_mm.unwrap_or_default()],
        });
        *self.state() = State { estimate, ..State::default() };
    }

    /// The result is about to be printed.
    pub fn finish(self) {
        self.state().is_finished = true;
    }
}
