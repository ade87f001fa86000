//! Follows some studies to their end: a bar on a terminal, and ever rarer plain lines in a log.

use std::io::IsTerminal;
use std::time::{Duration, Instant};

use incept_aggregator::{counted, is_upheld};
use incept_coordinator::RequestError;
use incept_proto::wire::{StatusReply, StudyName, StudyState, StudyStatus};
use indicatif::{HumanDuration, ProgressBar, ProgressFinish, ProgressStyle};

use super::exit::{Exit, Failure};
use super::output;

/// How often to ask for the status.
pub const REFRESH: Duration = Duration::from_millis(250);

/// Plain lines start this far apart and thin out with time, so that a night makes about fifty.
const FIRST_LINE: Duration = Duration::from_secs(5);

pub struct Progress {
    names: Vec<StudyName>,
    bar: ProgressBar,
    started: Instant,
    next_line: Duration,
}

impl Progress {
    pub fn new(names: Vec<StudyName>) -> Self {
        let style = ProgressStyle::with_template("{bar:24} {wide_msg}").expect("the template is valid");
        let bar =
            output::show(ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear));
        Self { names, bar, started: Instant::now(), next_line: FIRST_LINE }
    }

    /// Shows the status and a remark, if that is not empty. Gives that of the followed studies once they have all ended.
    /// It is an error if one is gone.
    pub fn update(&mut self, status: StatusReply, remark: &str) -> Result<Option<Vec<StudyStatus>>, Failure> {
        let named = |StudyName { name, fingerprint }: &StudyName| match status
            .studies
            .iter()
            .find(|study| study.name == *name)
        {
            Some(study) if study.fingerprint == *fingerprint => Ok(study.clone()),
            Some(_) => Err(RequestError::Replaced(name.clone()).into()),
            None => Err(Failure::other(format!("the coordinator no longer knows `{name}`; submit it again"))),
        };
        let studies: Vec<StudyStatus> = self.names.iter().map(named).collect::<Result<_, _>>()?;
        let sum = |count: fn(&StudyStatus) -> u64| studies.iter().map(count).sum::<u64>();
        let (done, points, reused) =
            (sum(|study| study.done), sum(|study| study.points), sum(|study| study.reused));
        if studies.iter().all(|study| study.state().has_ended()) {
            self.bar.finish_and_clear();
            let seconds = self.started.elapsed().as_secs_f64();
            let done = counted(done, "point");
            output::note(format_args!(
                "{done} done in {seconds:.2} s, {reused} of them reused from the ledger"
            ));
            return Ok(Some(studies));
        }

        let mut parts = vec![format!("{done}/{points} points")];
        let rate: f64 = studies.iter().map(|study| study.points_per_s).sum();
        if rate > 0.0 {
            parts.push(format!("{}, {} left", per_second(rate), time_left((points - done) as f64 / rate)));
        }
        parts.push(counted(status.workers.len() as u64, "worker"));
        let unsolved = sum(|study| study.invalid + study.failed);
        parts.extend((unsolved > 0).then(|| format!("{unsolved} invalid or failed")));
        let waiting = studies.iter().find(|study| !study.state().has_ended() && !study.note.is_empty());
        parts.extend(waiting.map(|study| study.note.clone()));
        let furthest = studies.iter().flat_map(|study| &study.steps).max_by_key(|step| step.unknowns);
        parts.extend(furthest.map(|step| format!("point {} at {} unknowns", step.point, step.unknowns)));
        parts.extend([remark, &status.note].into_iter().filter(|note| !note.is_empty()).map(str::to_owned));

        let line = parts.join(", ");
        if std::io::stderr().is_terminal() {
            self.bar.set_length(points);
            self.bar.set_position(done);
            self.bar.set_message(line);
        } else if self.started.elapsed() >= self.next_line {
            output::note(line);
            self.next_line = self.started.elapsed().mul_f64(1.15) + FIRST_LINE;
        }
        Ok(None)
    }
}

/// Prints the tables of studies that have ended.
pub fn conclude(ended: &[(StudyStatus, String)]) -> Result<Exit, Failure> {
    let is_written = |status: &StudyStatus| status.state() != StudyState::Unwritten;
    let tables: Vec<&str> =
        ended.iter().filter(|(status, _)| is_written(status)).map(|(_, text)| &**text).collect();
    output::print(tables.join("\n"))?;
    let is_sound = |(status, tables): &(StudyStatus, String)| {
        status.state() == StudyState::Finished && status.ok == status.points && is_upheld(tables)
    };
    match ended.iter().find(|(status, _)| !is_written(status)) {
        Some((status, _)) => Err(Failure::other(&status.note)),
        None => Ok(Exit::success_if(ended.iter().all(is_sound))),
    }
}

pub fn per_second(rate: f64) -> String {
    format!("{}/s", incept_aggregator::significant(rate, 3))
}

pub fn time_left(seconds: f64) -> String {
    Duration::try_from_secs_f64(seconds).map(|left| HumanDuration(left).to_string()).unwrap_or_default()
}
