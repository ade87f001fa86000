//! Carries out the fleet's decisions on Slurm, and tells the user what becomes of the jobs.

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::time::{Duration, Instant};

use crate::fleet::Fleet;
use crate::job::{Job, JobId};
use crate::slurm::{Fault, Slurm, one_line};
use crate::{Config, Error, Load};

/// After so many submissions the caller gets its turn, so that it can stop a run of many nodes.
const SUBMISSIONS_PER_TURN: usize = 16;

/// How long to wait for cancelled jobs to leave the queue, or for a busy Slurm to cancel them.
const RELEASE: Duration = Duration::from_secs(30);
const FIRST_RELEASE_PAUSE: Duration = Duration::from_millis(100);

/// Each different warning is given once, and no more than this many, so that the log stays small.
const MAX_WARNINGS: usize = 100;

const UNHEARD: &str = "jobs are running, but no worker has connected: if their logs say that they cannot \
                       reach the coordinator, name this machine as the nodes know it with --advertise";

/// The worker jobs of one run.
pub struct Cluster {
    config: Config,
    slurm: Slurm,
    fleet: Fleet,
    /// Jobs that have left the fleet but not the queue, until they are cancelled.
    stranded: Vec<JobId>,
    /// Whether Slurm has ever accepted the job, so that a later refusal is not the user's doing.
    is_accepted: bool,
    /// What became of the last job, as the rest of a sentence.
    last_ending: String,
    warnings: HashSet<String>,
}

impl Cluster {
    /// Creates the folder for the logs, without which Slurm fails a job and says nothing.
    pub fn new(config: Config) -> Result<Self, Error> {
        fs::create_dir_all(&config.logs).map_err(|cause| Error::Logs { path: config.logs.clone(), cause })?;
        let fleet = Fleet::new(config.name.clone(), config.nodes, Instant::now());
        let (slurm, stranded, last_ending, warnings) = Default::default();
        Ok(Self { config, slurm, fleet, stranded, is_accepted: false, last_ending, warnings })
    }

    /// Submits the jobs that `load` calls for. Call it often: it troubles Slurm only when that is due.
    pub async fn tend(&mut self, load: Load) -> Result<(), Error> {
        self.fleet.on_load(load, Instant::now());
        if self.fleet.should_look(Instant::now()) {
            match self.replenish().await {
                Ok(()) => {}
                Err(Fault::Refused(message)) if !self.is_accepted => return Err(Error::Refused(message)),
                Err(fault) => {
                    self.fleet.on_fault(matches!(fault, Fault::Busy(_)), Instant::now());
                    self.warn(format!("{fault}; trying again"));
                    self.last_ending = format!("could not be submitted: {fault}");
                }
            }
        }
        if self.fleet.is_unheard(Instant::now()) {
            self.warn(UNHEARD.to_owned());
        }
        if self.fleet.gives_up() {
            Err(Error::KeepsFailing { last: self.last_ending.clone() })
        } else {
            Ok(())
        }
    }

    /// How many jobs are pending for each of Slurm's reasons; empty if none is.
    pub fn pending(&self) -> String {
        let mut reasons: BTreeMap<&str, usize> = BTreeMap::new();
        for job in self.fleet.jobs().filter(|job| job.is_pending()) {
            *reasons.entry(&job.reason).or_default() += 1;
        }
        let describe =
            |(reason, count)| format!("{count} job{} pending ({reason})", if count == 1 { "" } else { "s" });
        reasons.into_iter().map(describe).collect::<Vec<_>>().join(", ")
    }

    /// Cancels the jobs, and waits a while for them to leave the queue.
    pub async fn release(mut self) -> Result<(), Error> {
        let (started, mut pause) = (Instant::now(), FIRST_RELEASE_PAUSE);
        let (mut cancelled, mut fault) = (HashSet::new(), None);
        while started.elapsed() < RELEASE {
            let listed = self.slurm.jobs().await.map(|jobs| self.fleet.on_listing(jobs, Instant::now()));
            self.stranded.extend(listed.iter().flatten().filter(|job| job.is_stranded()).map(|job| job.id));
            let ids = self.fleet.jobs().map(|job| job.id).chain(self.stranded.iter().copied());
            let ids: Vec<_> = ids.filter(|id| !cancelled.contains(id)).collect();
            if ids.is_empty() && self.fleet.jobs().next().is_none() {
                return Ok(());
            }
            fault = if ids.is_empty() { None } else { self.slurm.cancel(&ids).await.err() };
            cancelled.extend(ids.into_iter().filter(|_| fault.is_none()));
            tokio::time::sleep(pause).await;
            pause = pause.mul_f64(1.5);
        }
        fault.map_or(Ok(()), |fault| {
            Err(Error::NotCancelled { name: self.config.name, cause: fault.to_string() })
        })
    }

    async fn replenish(&mut self) -> Result<(), Fault> {
        let listing = self.slurm.jobs().await?;
        let ended = self.fleet.on_listing(listing, Instant::now());
        ended.iter().for_each(|job| self.on_ended(job));
        self.stranded.extend(ended.iter().filter(|job| job.is_stranded()).map(|job| job.id));
        if !self.stranded.is_empty() {
            self.slurm.cancel(&self.stranded).await?;
            self.stranded.clear();
        }
        let stuck = self.fleet.jobs().find(|job| job.may_never_start()).map(|job| job.reason.clone());
        if let Some(reason) = stuck {
            self.warn(format!("a job is pending for the reason {reason}, and may never start"));
        }
        for _ in 0..self.fleet.wanted(Instant::now()).min(SUBMISSIONS_PER_TURN) {
            let id = self.slurm.submit(&self.config).await?;
            tracing::info!("submitted job {id}");
            self.is_accepted = true;
            self.fleet.on_submitted(id, Instant::now());
        }
        Ok(())
    }

    fn on_ended(&mut self, job: &Job) {
        let Job { id, state, .. } = job;
        let path = self.config.logs.join(format!("{id}.log"));
        let log = match fs::read(&path) {
            _ if matches!(&**state, "COMPLETED" | "TIMEOUT") => {
                "A point may need longer than the time limit: raise it with --sbatch-arg=--time=..."
                    .to_owned()
            }
            Ok(log) => format!("{} ends: {}", path.display(), one_line(&String::from_utf8_lossy(&log))),
            Err(_) => format!("It left no {}: do the nodes see that folder?", path.display()),
        };
        tracing::info!("job {id} has ended as {state}");
        if job.has_failed() {
            self.warn(format!("a job has ended as {state}; the logs are in {}", self.config.logs.display()));
        }
        self.last_ending = format!("was job {id}, which ended as {state}. {log}");
    }

    fn warn(&mut self, warning: String) {
        if self.warnings.len() < MAX_WARNINGS && !self.warnings.contains(&warning) {
            tracing::warn!("{warning}");
            self.warnings.insert(warning);
        }
    }
}
