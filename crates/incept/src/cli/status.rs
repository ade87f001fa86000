//! `incept status`: a coordinator's studies, their failures, and its workers.

use std::io::IsTerminal;
use std::time::Duration;

use clap::Args;
use incept_aggregator::{align, counted};
use incept_proto::wire::{PointStep, StatusReply, StatusRequest, StudyStatus, WorkerStatus};

use super::client::Remote;
use super::exit::{Exit, Failure};
use super::output;
use super::progress::{per_second, time_left};
use super::signals::Signals;

const REFRESH: Duration = Duration::from_secs(1);

/// More workers or steps would push the studies off the screen. `--json` has them all.
const LISTED: usize = 20;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    remote: Remote,
    /// Print one line of JSON
    #[arg(long)]
    json: bool,
    /// Print again every second, until every study has ended
    #[arg(long)]
    watch: bool,
}

pub async fn run(arguments: Arguments) -> Result<Exit, Failure> {
    let mut signals = Signals::catch()?;
    tokio::select! {
        result = show(&arguments) => result.map(|()| Exit::Success),
        _ = signals.next() => Ok(Exit::Interrupted),
    }
}

async fn show(Arguments { remote, json, watch }: &Arguments) -> Result<(), Failure> {
    let mut client = remote.connect().await?;
    let mut status = client.get_status(StatusRequest {}).await?.into_inner();
    loop {
        if *json {
            output::print(serde_json::to_string(&status).map_err(Failure::other)? + "\n")?;
        } else {
            let clear = if *watch && std::io::stdout().is_terminal() { "\x1b[H\x1b[2J" } else { "" };
            output::print(format_args!("{clear}{}", render(&status)))?;
        }
        let has_ended =
            !status.studies.is_empty() && status.studies.iter().all(|study| study.state().has_ended());
        if !watch || has_ended {
            return Ok(());
        }
        tokio::time::sleep(REFRESH).await;
        status = remote.patient_status(&mut client).await?;
    }
}

fn render(StatusReply { studies, workers, note, .. }: &StatusReply) -> String {
    let header = |names: &[&str]| [names.iter().map(|&name| name.to_owned()).collect()].into_iter();
    let mut text = if studies.is_empty() {
        "No studies.\n".to_owned()
    } else {
        let names = ["study", "state", "done", "invalid", "failed", "leased", "rate", "time left", ""];
        align(header(&names).chain(studies.iter().map(study_row)))
    };
    text.extend((!note.is_empty()).then(|| format!("Waiting: {note}.\n")));
    for study in studies {
        for failure in &study.failures {
            text += &format!("{}, point {}: {}\n", study.name, failure.point, failure.message);
        }
        for PointStep { point, worker, step, unknowns } in study.steps.iter().take(LISTED) {
            text +=
                &format!("{}, point {point}: step {step}, {unknowns} unknowns, on {worker}\n", study.name);
        }
    }
    let jobs = workers.iter().map(|worker| u64::from(worker.cores)).sum();
    text += &format!("\n{}, {}\n", counted(workers.len() as u64, "worker"), counted(jobs, "job"));
    if !workers.is_empty() {
        let names = ["worker", "jobs", "memory_mb", "leased", "solved", ""];
        text += &align(header(&names).chain(workers.iter().take(LISTED).map(worker_row)));
    }
    if workers.len() > LISTED {
        text += &format!("and {} more; --json lists them all\n", workers.len() - LISTED);
    }
    text
}

fn study_row(study: &StudyStatus) -> Vec<String> {
    vec![
        study.name.clone(),
        study.state().name().to_owned(),
        format!("{}/{}", study.done, study.points),
        study.invalid.to_string(),
        study.failed.to_string(),
        study.leased.to_string(),
        study.seconds_left.map(|_| per_second(study.points_per_s)).unwrap_or_default(),
        study.seconds_left.map(time_left).unwrap_or_default(),
        study.note.clone(),
    ]
}

fn worker_row(worker: &WorkerStatus) -> Vec<String> {
    let counts = [worker.cores.into(), worker.memory_mb, worker.leased, worker.solved].map(|n| n.to_string());
    let remark = if worker.draining { "draining" } else { "" };
    [worker.name.clone()].into_iter().chain(counts).chain([remark.to_owned()]).collect()
}
