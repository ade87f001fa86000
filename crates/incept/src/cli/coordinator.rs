//! `incept coordinator`, and the options with which any command starts a coordinator.

use std::net::{IpAddr, SocketAddr, ToSocketAddrs};
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use incept_coordinator::{Config, Coordinator, DEFAULT_LEASE, Lifetime};
use incept_solver::SOLVER_VERSION;
use tokio::signal::unix::SignalKind;

use super::exit::{Exit, Failure};
use super::signals::Signals;
use super::{options, report};

#[derive(Args, Clone)]
#[group(skip)]
pub struct Arguments {
    /// The results folder
    #[arg(long, value_name = "DIR", default_value = "results", value_parser = super::options::folder())]
    pub out: PathBuf,
    /// Where to listen, as ADDRESS or ADDRESS:PORT [default: the folder's last port, on loopback, or
    /// with --slurm on every interface]
    #[arg(long, value_name = "ADDR", value_parser = listen)]
    pub listen: Option<SocketAddr>,
    /// The HOST or HOST:PORT by which workers reach this machine
    #[arg(long, value_name = "HOST", value_parser = host)]
    pub advertise: Option<String>,
    /// How long a worker may be silent before its tasks go to others [default: 30]
    #[arg(long, value_name = "SECONDS", value_parser = lease)]
    lease: Option<Duration>,
}

impl Arguments {
    pub async fn start(&self, lifetime: Lifetime) -> Result<Coordinator, Failure> {
        let out = self.out.clone();
        let config = Config {
            folder: self.out.clone(),
            listen: self.listen,
            advertise: self.advertise.clone(),
            lease: self.lease.unwrap_or(DEFAULT_LEASE),
            solver_version: SOLVER_VERSION,
            lifetime,
            publish: Box::new(move |stored, occasion| Ok(report::publish(&out, stored, occasion)?)),
        };
        Ok(Coordinator::start(config).await?)
    }
}

pub async fn run(arguments: Arguments) -> Result<Exit, Failure> {
    let mut signals = Signals::catch()?;
    let coordinator = arguments.start(Lifetime::Lasting).await?;
    let (address, access) = (coordinator.address(), coordinator.access_file().display());
    tracing::info!("serving at {address}; add workers with: incept worker --access {access}");
    let mut handle = coordinator.handle();
    let exit = tokio::select! {
        () = handle.stopped() => Exit::Incomplete,
        // SIGTERM is how a service manager ends a service, and is no fault.
        signal = signals.next() => if signal == SignalKind::terminate() { Exit::Success } else { Exit::Interrupted },
    };
    coordinator.stop().await?;
    Ok(exit)
}

fn listen(text: &str) -> Result<SocketAddr, String> {
    if let Ok(address) = text.parse::<IpAddr>() {
        return Ok((address, 0).into());
    }
    let resolved = if text.contains(':') { text.to_socket_addrs() } else { (text, 0).to_socket_addrs() };
    let first = resolved.ok().and_then(|mut addresses| addresses.next());
    first.ok_or_else(|| "give an address of this machine, such as 0.0.0.0 or 0.0.0.0:7420".to_owned())
}

fn host(text: &str) -> Result<String, String> {
    let is_host = !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || "-._:[]".contains(c));
    is_host.then(|| text.to_owned()).ok_or_else(|| "give a host's name or address, such as login1".to_owned())
}

fn lease(text: &str) -> Result<Duration, String> {
    let lease = options::seconds(text)?;
    (lease >= Duration::from_secs(1)).then_some(lease).ok_or_else(|| "give at least 1 second".to_owned())
}
