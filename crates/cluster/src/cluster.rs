//! Carries out the fleet's decisions on Slurm, and tells the user what becomes of the jobs.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fs;
use std::time::{Duration, Instant};

use crate::fault::Fault;
use crate::fleet::Fleet;
use crate::job::{End, Job, JobId, Phase, Site};
use crate::slurm::{self, one_line};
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

/// The worker jobs of one run. If it is dropped while some may be left, it prints the command that cancels them.
pub struct Cluster {
    config: Config,
    /// The clusters on which there may be jobs.
    sites: BTreeSet<Site>,
    fleet: Fleet,
    /// Jobs that have left the fleet but not the queue, until they are cancelled.
    stranded: BTreeSet<JobId>,
    /// Whether a submission has been tried since the queue was last read. Even one that seems to fail may leave a job.
    may_have_more: bool,
    is_released: bool,
    /// The fault that is being waited out.
    trouble: Option<String>,
    /// What became of the last job, as the rest of a sentence.
    last_ending: String,
    warnings: HashSet<String>,
}

impl Cluster {
    /// Creates the folder for the logs, without which Slurm fails a job and says nothing.
    pub fn new(config: Config) -> Result<Self, Error> {
        fs::create_dir_all(&config.logs).map_err(|cause| Error::Logs { path: config.logs.clone(), cause })?;
        let fleet = Fleet::new(config.name.clone(), config.nodes, Instant::now());
        let (sites, (stranded, trouble, last_ending, warnings)) =
            (slurm::sites(&config).into_iter().collect(), Default::default());
        Ok(Self {
            config,
            sites,
            fleet,
            stranded,
            may_have_more: false,
            is_released: false,
            trouble,
            last_ending,
            warnings,
        })
    }

    /// Submits the jobs that `load` calls for. Call it often: it troubles Slurm only when that is due.
    pub async fn tend(&mut self, load: Load) -> Result<(), Error> {
        self.fleet.on_load(load, Instant::now());
        if self.fleet.should_look(Instant::now()) {
            match self.replenish().await {
                Ok(()) => {}
                Err(Fault::Lasting(message)) if !self.fleet.is_accepted() => {
                    return Err(Error::Refused(message));
                }
                Err(fault) => {
                    self.fleet.on_fault(matches!(fault, Fault::Passing(_)), Instant::now());
                    self.warn(format!("{fault}; trying again"));
                    self.last_ending = format!("could not be submitted: {fault}");
                    self.trouble = Some(fault.to_string());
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

    /// The numbers of the jobs that the cluster has taken away since the last call, by pre-emption or with a failed node.
    pub fn taken_away(&mut self) -> Vec<u64> {
        std::mem::take(&mut self.fleet.taken_away)
    }

    /// How many jobs are pending for each of Slurm's reasons, and what keeps more from being submitted. It may be empty.
    pub fn remark(&self) -> String {
        let mut reasons: BTreeMap<&str, usize> = BTreeMap::new();
        for job in self
            .fleet
            .jobs()
            .filter(|job| matches!(job.phase(), Phase::Queued | Phase::Held) && !job.name.is_empty())
        {
            *reasons.entry(&job.reason).or_default() += 1;
        }
        let describe =
            |(reason, count)| format!("{count} job{} pending ({reason})", if count == 1 { "" } else { "s" });
        let trouble = self.trouble.iter().map(|trouble| format!("waiting for Slurm ({trouble})"));
        reasons.into_iter().map(describe).chain(trouble).collect::<Vec<_>>().join(", ")
    }

    /// The commands by which the user can cancel the jobs. Those that go by another name than the run's are given by number.
    pub fn cancel_command(&self) -> String {
        let commands = self.sites.iter().flat_map(|site| {
            let scancel = site
                .iter()
                .fold("scancel".to_owned(), |command, site| format!("{command} --clusters={site}"));
            let renamed =
                self.fleet.jobs().filter(|job| job.id.site == *site && job.name != self.config.name);
            let numbers: String = renamed.map(|job| format!(" {}", job.id.number)).collect();
            let by_number = (!numbers.is_empty()).then(|| format!("{scancel}{numbers}"));
            [format!("{scancel} --me --name={}", self.config.name)].into_iter().chain(by_number)
        });
        commands.collect::<Vec<_>>().join("; ")
    }

    /// Cancels the jobs, and waits a while for them to leave the queue.
    pub async fn release(mut self) -> Result<(), Error> {
        let (started, mut pause, mut cancelled) = (Instant::now(), FIRST_RELEASE_PAUSE, BTreeSet::new());
        loop {
            let (_, unread) = self.look().await;
            let left: BTreeSet<_> =
                self.fleet.jobs().map(|job| &job.id).chain(&self.stranded).cloned().collect();
            let mut outcome = unread.filter(|_| self.may_have_more).map_or(Ok(()), |(fault, _)| Err(fault));
            for ids in by_site(left.difference(&cancelled)) {
                match slurm::cancel(&ids, false).await {
                    Ok(()) => cancelled.extend(ids),
                    Err(fault) => outcome = Err(fault),
                }
            }
            self.stranded.retain(|id| !cancelled.contains(id));
            self.is_released = outcome.is_ok();
            if (self.is_released && left.is_empty()) || started.elapsed() >= RELEASE {
                // `scancel` can fail with a status of 0.
                self.is_released &= self.fleet.jobs().all(|job| job.phase() == Phase::Leaving);
                return outcome.map_err(|fault| Error::NotCancelled(fault.to_string()));
            }
            tokio::time::sleep(pause).await;
            pause = pause.mul_f64(1.5);
        }
    }

    /// Reads the queue of each cluster, and gives the jobs that have ended. The jobs of one that does not answer stay as
    /// they were, and its fault comes with whether none answered.
    async fn look(&mut self) -> (Vec<Job>, Option<(Fault, bool)>) {
        let (mut answered, mut listing, mut fault) = (Vec::new(), Vec::new(), None);
        for site in &self.sites {
            match slurm::jobs(site).await {
                Ok(jobs) => {
                    answered.push(site.clone());
                    listing.extend(jobs);
                }
                Err(failure) => fault = Some(failure),
            }
        }
        self.may_have_more &= fault.is_some();
        let ended = self.fleet.on_listing(&answered, listing, Instant::now());
        self.stranded
            .extend(ended.iter().filter(|job| job.phase() == Phase::Stranded).map(|job| job.id.clone()));
        (ended, fault.map(|fault| (fault, answered.is_empty())))
    }

    async fn replenish(&mut self) -> Result<(), Fault> {
        let (ended, unread) = self.look().await;
        ended.iter().for_each(|job| self.on_ended(job));
        match unread {
            Some((fault, true)) => return Err(fault),
            Some((fault, false)) => self.warn(format!("{fault}; going on with the other clusters")),
            None => {}
        }
        for ids in by_site(self.stranded.iter()) {
            slurm::cancel(&ids, false).await?;
            self.stranded.retain(|id| !ids.contains(id));
        }
        for ids in by_site(self.fleet.withdraw(Instant::now()).iter()) {
            tracing::info!("withdrawing {} pending jobs, since no task is left for them", ids.len());
            slurm::cancel(&ids, true).await?;
        }
        let stuck = self.fleet.jobs().find(|job| job.may_never_start());
        let stuck =
            stuck.map(|job| format!("a job is pending for the reason {}, and may never start", job.reason));
        let strange = self.fleet.jobs().find(|job| job.known_phase().is_none());
        let strange = strange
            .map(|job| format!("a job is in the unknown state {}, and is taken to be alive", job.state));
        stuck.into_iter().chain(strange).for_each(|warning| self.warn(warning));

        let wanted = self.fleet.wanted(Instant::now());
        for _ in 0..wanted.min(SUBMISSIONS_PER_TURN) {
            self.may_have_more = true;
            let id = slurm::submit(&self.config).await?;
            tracing::info!("submitted job {id}");
            if id.site.is_some() && self.sites.remove(&None) {
                self.fleet.forget_unnamed();
            }
            self.sites.insert(id.site.clone());
            self.fleet.on_submitted(id, Instant::now());
        }
        self.trouble = None;
        Ok(())
    }

    fn on_ended(&mut self, job: &Job) {
        let Job { id, state, reason, .. } = job;
        let state = &if job.phase() == Phase::Stranded {
            format!("{state}, held for good ({reason})")
        } else {
            state.clone()
        };
        let path = self.config.logs.join(format!("{}.log", id.number));
        let log = match fs::read(&path) {
            _ if matches!(&**state, "COMPLETED" | "TIMEOUT") => {
                "If it ran until its time limit, a point may need longer: raise it with --sbatch-arg=--time=..."
                    .to_owned()
            }
            Ok(log) => format!("{} ends: {}", path.display(), one_line(&String::from_utf8_lossy(&log))),
            Err(_) => format!("It left no {}: do the nodes see that folder?", path.display()),
        };
        tracing::info!("job {id} has ended as {state}");
        if matches!(job.phase(), Phase::Stranded | Phase::Ended(End::Failed | End::Taken)) {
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

impl Drop for Cluster {
    fn drop(&mut self) {
        let may_have_any =
            self.may_have_more || self.fleet.jobs().next().is_some() || !self.stranded.is_empty();
        if may_have_any && !self.is_released {
            tracing::warn!(
                "worker jobs may be left in the queue; cancel them with: {}",
                self.cancel_command()
            );
        }
    }
}

/// Some jobs, in one list for each cluster.
fn by_site<'a>(ids: impl Iterator<Item = &'a JobId>) -> Vec<Vec<JobId>> {
    let mut ids: Vec<_> = ids.cloned().collect();
    ids.sort();
    ids.chunk_by(|a, b| a.site == b.site).map(<[_]>::to_vec).collect()
}
