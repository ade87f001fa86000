//! A coordinator and its workers, and the harm that can be done to them.

use std::time::{Duration, Instant};

use incept_proto::Access;
use incept_tests::seeded::Random;
use incept_tests::{Process, Sandbox, Signal, children_of, send_signal};

use crate::relay::Relay;

const WORKERS: usize = 3;
/// Freezes last up to twice the lease, so that half of them run it out.
const LEASE_S: f64 = 2.0;

/// Each does its harm, and tells whether there was anything to do it to.
type Inflict = fn(&mut Rig, &mut Random) -> bool;

pub const FAULTS: [(&str, Inflict); 7] = [
    ("worker killed", |rig, random| {
        let index = pick(random);
        rig.workers[index] = worker(rig.sandbox, index);
        true
    }),
    ("solver killed", |rig, random| {
        children_of(rig.workers[pick(random)].id())
            .pop()
            .map(|solver| send_signal(solver, Signal::KILL))
            .is_some()
    }),
    ("coordinator killed", |rig, _| {
        rig.coordinator.take();
        rig.coordinator = Some(coordinator(rig.sandbox));
        true
    }),
    ("worker frozen", |rig, random| {
        let id = rig.workers[pick(random)].id();
        rig.freeze([id].into_iter().chain(children_of(id)), random)
    }),
    ("solver frozen", |rig, random| rig.freeze(children_of(rig.workers[pick(random)].id()), random)),
    ("coordinator frozen", |rig, random| rig.freeze(rig.coordinator.as_ref().map(Process::id), random)),
    ("link cut", |rig, random| rig.relays[pick(random)].cut()),
];

fn pick(random: &mut Random) -> usize {
    (random.share() * WORKERS as f64) as usize
}

fn coordinator(sandbox: &Sandbox) -> Process {
    let mut coordinator = sandbox.start(&format!("coordinator --lease {LEASE_S}"));
    coordinator.wait_for_log("serving at");
    coordinator
}

fn worker(sandbox: &Sandbox, index: usize) -> Process {
    sandbox.start(&format!("worker --access {index}.toml --jobs 1"))
}

pub struct Rig<'a> {
    sandbox: &'a Sandbox,
    coordinator: Option<Process>,
    workers: Vec<Process>,
    /// Each worker's way to the coordinator.
    relays: Vec<Relay>,
    /// Processes, each with the time at which it may go on.
    frozen: Vec<(u32, Instant)>,
}

impl<'a> Rig<'a> {
    pub fn start(sandbox: &'a Sandbox) -> Self {
        let (coordinator, file) = (Some(coordinator(sandbox)), sandbox.path("results/access.toml"));
        let relays: Vec<_> = (0..WORKERS).map(|_| Relay::start(file.clone())).collect();
        for (index, relay) in relays.iter().enumerate() {
            let access = Access { address: relay.address.to_string(), ..Access::load(&file).unwrap() };
            sandbox.write(&format!("{index}.toml"), access.to_toml());
        }
        let workers = (0..WORKERS).map(|index| worker(sandbox, index)).collect();
        Self { sandbox, coordinator, workers, relays, frozen: Vec::new() }
    }

    fn freeze(&mut self, ids: impl IntoIterator<Item = u32>, random: &mut Random) -> bool {
        let (until, before) =
            (Instant::now() + Duration::from_secs_f64(2.0 * LEASE_S * random.share()), self.frozen.len());
        self.frozen
            .extend(ids.into_iter().inspect(|&id| send_signal(id, Signal::STOP)).map(|id| (id, until)));
        self.frozen.len() > before
    }

    /// Thaws what is due. No process may have ended by itself.
    pub fn mend(&mut self) {
        let mut living: Vec<_> = self.workers.iter().chain(&self.coordinator).map(Process::id).collect();
        living.extend(self.workers.iter().flat_map(|worker| children_of(worker.id())));
        self.frozen.retain(|(id, _)| living.contains(id));
        self.frozen
            .extract_if(.., |(_, until)| *until <= Instant::now())
            .for_each(|(id, _)| send_signal(id, Signal::CONT));
        for process in self.workers.iter_mut().chain(&mut self.coordinator) {
            assert!(!process.has_ended(), "{}", process.log());
        }
    }

    pub fn has_finished(&self) -> bool {
        let is_frozen =
            self.frozen.iter().any(|(id, _)| Some(*id) == self.coordinator.as_ref().map(Process::id));
        let studies =
            (!is_frozen).then(|| self.sandbox.status()).flatten().map(|status| status["studies"].clone());
        studies.is_some_and(|studies| [0, 1].iter().all(|index| studies[index]["state"] == "finished"))
    }
}
