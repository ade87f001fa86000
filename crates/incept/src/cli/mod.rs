//! The command line. Each command has a module with its `Arguments` and the function that runs it.

mod candidates;
mod check;
mod client;
mod coordinator;
mod exit;
mod fetch;
mod init;
mod options;
mod output;
mod progress;
mod rank;
mod report;
mod review;
mod rounds;
mod run;
mod signals;
mod slurm;
mod solve;
mod solving;
mod status;
mod submit;
mod vtu;
mod worker;

use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use clap::{ArgAction, CommandFactory, Parser, Subcommand};
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use self::exit::{Exit, Failure};

/// Parameter sweeps for high-voltage inception studies, on one machine or a cluster.
#[derive(Parser)]
#[command(
    version,
    after_help = "Exit status: 0 all points solved, 1 some were not, 2 bad input, 130 interrupted."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Log more; twice to log every task
    #[arg(short, long, global = true, action = ArgAction::Count)]
    verbose: u8,
}

#[derive(Subcommand)]
enum Command {
    /// Run studies and print their tables; run again, it resumes
    #[command(after_help = "Example: incept run study.toml --out results --jobs 4")]
    Run(run::Arguments),
    /// Rank features by their effect, and recommend which to leave out
    #[command(
        after_help = "Example: incept rank ranking.toml --candidates ranking-candidates.csv --budget 0.15%"
    )]
    Rank(rank::Arguments),
    /// Solve one geometry: its inception voltage, start point and field
    #[command(after_help = "Example: incept solve point.toml --json")]
    Solve(solve::Arguments),
    /// Validate a study, count its points and draw its geometry, without solving
    #[command(after_help = "Example: incept check busbar.toml --candidates busbar-candidates.csv")]
    Check(check::Arguments),
    /// Rebuild the tables and reports of results folders, merging several
    #[command(after_help = "Example: incept report shards/* --out results")]
    Report(report::Arguments),
    /// Write a commented study file
    #[command(after_help = "Example: incept init paper")]
    Init(init::Arguments),
    /// Serve a results folder to workers and clients until stopped
    #[command(
        after_help = "Example: incept coordinator --out results --listen 0.0.0.0:7420 --advertise login1"
    )]
    Coordinator(coordinator::Arguments),
    /// Solve a coordinator's tasks
    #[command(after_help = "Example: incept worker --access results/access.toml --idle-timeout 300")]
    Worker(worker::Arguments),
    /// Send studies to a coordinator
    #[command(after_help = "Example: incept submit study.toml --access results/access.toml --wait")]
    Submit(submit::Arguments),
    /// Copy a study's results folder from a coordinator
    #[command(after_help = "Example: incept fetch size --access access.toml --out results")]
    Fetch(fetch::Arguments),
    /// Show a coordinator's studies and workers
    #[command(after_help = "Example: incept status --access results/access.toml --watch")]
    Status(status::Arguments),
    /// Stop a study and keep its finished points
    #[command(after_help = "Example: incept cancel size --access results/access.toml")]
    Cancel(submit::CancelArguments),
    /// Print the completion script for a shell
    #[command(
        after_help = "Example: incept completions bash > ~/.local/share/bash-completion/completions/incept"
    )]
    Completions {
        /// The shell
        #[arg(ignore_case = true)]
        shell: clap_complete::Shell,
    },
    /// Print the JSON Schema of study files, for editors
    #[command(after_help = "Example: incept schema > study.schema.json")]
    Schema,
    /// What a worker starts for each of its jobs
    #[command(name = worker::SOLVER_COMMAND, hide = true)]
    SolverProcess,
}

pub fn main() -> ExitCode {
    let Cli { command, verbose } = Cli::parse();
    // A service has no other way to show what it is doing.
    let is_service = matches!(command, Command::Coordinator(_) | Command::Worker(_));
    output::start_logging(verbose, is_service);
    let result = prepare_for_limits().and_then(|()| match command {
        Command::Run(arguments) => block_on(run::run(arguments)),
        Command::Rank(arguments) => block_on(rank::run(arguments)),
        Command::Solve(arguments) => solve::run(&arguments),
        Command::Check(arguments) => check::run(arguments),
        Command::Report(arguments) => report::run(&arguments),
        Command::Init(arguments) => init::run(&arguments),
        Command::Coordinator(arguments) => block_on(coordinator::run(arguments)),
        Command::Worker(arguments) => block_on(worker::run(arguments)),
        Command::Submit(arguments) => block_on(submit::run(arguments)),
        Command::Fetch(arguments) => block_on(fetch::run(arguments)),
        Command::Status(arguments) => block_on(status::run(arguments)),
        Command::Cancel(arguments) => block_on(submit::cancel(arguments)),
        Command::Completions { shell } => completions(shell),
        Command::Schema => output::print(incept_study::schema()).map(|()| Exit::Success),
        Command::SolverProcess => worker::serve(),
    });
    let exit = result.unwrap_or_else(|Failure { exit, message }| {
        output::note(format_args!("error: {message}"));
        exit
    });
    ExitCode::from(exit as u8)
}

fn completions(shell: clap_complete::Shell) -> Result<Exit, Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "incept", &mut script);
    output::print(String::from_utf8_lossy(&script)).map(|()| Exit::Success)
}

fn prepare_for_limits() -> Result<(), Failure> {
    // Each worker, job or merged ledger takes file descriptors, and the usual soft limit is 1024.
    let files = getrlimit(Resource::Nofile);
    setrlimit(Resource::Nofile, Rlimit { current: files.maximum, ..files }).ok();
    // With a handler, a write past `ulimit -f` is an error that can be explained, like a full disk.
    signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::<AtomicBool>::default())?;
    Ok(())
}

/// One thread is enough for the network, and leaves the cores to the solver processes.
fn block_on(command: impl Future<Output = Result<Exit, Failure>>) -> Result<Exit, Failure> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let result = runtime.block_on(command);
    runtime.shutdown_background();
    result
}
