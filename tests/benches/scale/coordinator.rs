//! The real `incept coordinator`, with TLS and its ledger, under workers that need no time to solve.

use std::process::Command;
use std::time::{Duration, Instant};

use incept_proto::wire::{StatusReply, StatusRequest};
use incept_proto::{Access, Client, connect};
use incept_tests::{Process, Sandbox, repository};

use crate::{idle_solver, peak_mb, study};

/// Times are in seconds from the start of `incept submit`.
pub struct Figures {
    first_task_s: f64,
    /// A status counts a result only once it is on disk.
    stored_s: f64,
    written_s: f64,
    peak_mb: f64,
}

pub fn throughput() {
    const POINTS: u64 = 300_000;
    let turns = [(); 5].map(|()| [2, 500].map(|workers| POINTS as f64 / measure(POINTS, workers).stored_s));
    let sorted = |figure: fn([f64; 2]) -> f64| {
        let mut figures = turns.map(figure);
        figures.sort_by(f64::total_cmp);
        figures
    };
    let ([.., rate, _, _], [.., crowded, _, _]) = (sorted(|[few, _]| few), sorted(|[_, many]| many));
    let [least, _, share, _, most] = sorted(|[few, many]| 100.0 * many / few);
    println!("throughput, 2 workers: {rate:.0} durable results per second, in the median of five turns");
    println!("  500 workers: {crowded:.0} per second, or {share:.0}% of that ({least:.0} to {most:.0})");
    let peer = Process::start(Command::new("python3").arg(repository("tests/peer/dask_noop.py"))).finish();
    match peer.stdout.trim().parse::<f64>() {
        Ok(peer) => println!("  Dask, 2 workers: {peer:.0} per second; the ratio is {:.1}", rate / peer),
        Err(_) => println!("  Dask did not run: {}", peer.stderr.lines().last().unwrap_or_default()),
    }
}

pub fn million() {
    const POINTS: u64 = 1_000_000;
    let Figures { first_task_s, stored_s, written_s, peak_mb } = measure(POINTS, 500);
    println!("1 million points, 500 workers: first task out within {first_task_s:.2} s");
    println!("  {:.0} durable results per second", POINTS as f64 / stored_s);
    println!("  results folder written in {:.1} s more", written_s - stored_s);
    println!("  coordinator's peak memory {peak_mb:.0} MB");
}

fn measure(points: u64, workers: usize) -> Figures {
    measure_study(&Sandbox::with("s.toml", study(points)), points, workers)
}

/// Runs the sandbox's `s.toml`.
#[tokio::main(flavor = "current_thread")]
pub async fn measure_study(sandbox: &Sandbox, points: u64, workers: usize) -> Figures {
    let mut coordinator = sandbox.start("coordinator");
    coordinator.wait_for_log("serving at");
    let access_file = sandbox.path("results/access.toml");
    let mut client = connect(&Access::load(&access_file).unwrap()).await.unwrap();
    let solver_version = until(&mut client, |_| true).await.version.unwrap().solver;
    let _workers = idle_solver::workers(workers, access_file, solver_version);
    until(&mut client, |status| status.workers.len() == workers).await;

    let started = Instant::now();
    sandbox.run("submit s.toml").exits(0);
    until(&mut client, |status| status.studies[0].leased + status.studies[0].done > 0).await;
    let first_task_s = started.elapsed().as_secs_f64();
    until(&mut client, |status| status.studies[0].done == points).await;
    let stored_s = started.elapsed().as_secs_f64();
    let last = until(&mut client, |status| status.studies[0].state().has_ended()).await;
    let written_s = started.elapsed().as_secs_f64();
    assert_eq!((last.studies[0].ok, last.studies[0].reused, last.workers.len()), (points, 0, workers));
    assert_eq!(sandbox.read("results/s/results.csv").lines().count() as u64, 1 + points);
    Figures { first_task_s, stored_s, written_s, peak_mb: peak_mb(coordinator.id()).unwrap() }
}

async fn until(client: &mut Client, holds: impl Fn(&StatusReply) -> bool) -> StatusReply {
    let started = Instant::now();
    loop {
        let status = client.get_status(StatusRequest {}).await.unwrap().into_inner();
        if holds(&status) {
            return status;
        }
        assert!(started.elapsed() < Duration::from_secs(900), "stuck at {:?}", status.studies);
        tokio::time::sleep(Duration::from_millis(100)).await;
    }
}
