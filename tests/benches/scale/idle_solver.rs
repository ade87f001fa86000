//! Real workers, whose solver processes answer at once with an outcome of the usual size.

use std::path::PathBuf;
use std::time::Duration;

use incept_model::{Ignition, Outcome, Quantity, Status};
use incept_worker::Config;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use tokio::sync::mpsc;
use tokio::task::JoinSet;

/// The argument that makes this program a solver process.
pub const COMMAND: &str = "idle-solver";

pub fn serve(solver_version: u32) {
    incept_worker::serve(solver_version, |case, _| {
        let value = case.features[0].width_mm / 3.0 + case.features[0].height_mm;
        let mut outcome = Outcome::new(Status::Ok, "");
        let of_full = Quantity::ALL.into_iter().filter(|&quantity| quantity <= Quantity::Unknowns);
        // They scatter, so that no plot of them is simple.
        let scattered =
            |quantity: Quantity| 0.2 + (value * f64::from(1_000_003 + 7919 * quantity as i32)).fract();
        outcome.quantities = of_full.map(|quantity| (quantity, scattered(quantity))).collect();
        outcome.ignition = Some(Ignition {
            inception_v: value,
            body: "pin".to_owned(),
            start_mm: [value; 2],
            start_z_mm: None,
            instant_deg: None,
            field_v_per_mm: value,
            critical_length_mm: value,
        });
        outcome
    })
    .ok();
}

/// Starts workers of one job each, in this process. Each has its own connection and solver process.
pub fn workers(count: usize, access_file: PathBuf, solver_version: u32) -> JoinSet<()> {
    let files = getrlimit(Resource::Nofile);
    setrlimit(Resource::Nofile, Rlimit { current: files.maximum, ..files }).unwrap();
    let configs = (0..count).map(|number| Config {
        access_file: access_file.clone(),
        address: None,
        name: format!("worker{number}"),
        jobs: 1,
        memory_mb: 1000,
        program: std::env::current_exe().unwrap(),
        arguments: vec![COMMAND.into(), solver_version.to_string().into()],
        solver_version,
        idle_timeout: None,
        grace: Duration::ZERO,
    });
    configs
        .map(|config| async { incept_worker::run(config, mpsc::unbounded_channel().1).await.unwrap() })
        .collect()
}
