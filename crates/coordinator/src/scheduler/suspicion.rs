//! Finding the task that kills its whole worker, as one does whose container is ended for its memory.
//!
//! A worker that dies cannot say why, so every task that it held is suspected. A suspect is no longer batched, which narrows
//! the next death down to the running tasks. After some more deaths it runs alone, and only then can it be found guilty.

use std::collections::HashMap;

use incept_proto::Key;

/// A task runs alone after so many deaths. That idles a worker's other cores, so two could still be a power cut's.
const ISOLATED_AFTER: usize = 3;
/// It is guilty after so many more, each with nothing else running.
const DEATHS_ALONE: usize = 2;

/// One life of a worker's process, through all its sessions. Zero if the worker does not tell.
pub(crate) type Instance = u64;

struct Death {
    instance: Instance,
    was_isolated: bool,
}

/// The deaths that each task has seen.
#[derive(Default)]
pub(super) struct Suspects(HashMap<Key, Vec<Death>>);

impl Suspects {
    pub fn deaths(&self, key: &Key) -> usize {
        self.0.get(key).map_or(0, Vec::len)
    }

    pub fn must_run_alone(&self, key: &Key) -> bool {
        self.deaths(key) >= ISOLATED_AFTER
    }

    /// Tells whether the task is now guilty.
    pub fn on_death(&mut self, key: Key, instance: Instance, was_isolated: bool) -> bool {
        let deaths = self.0.entry(key).or_default();
        deaths.push(Death { instance, was_isolated });
        deaths.iter().filter(|death| death.was_isolated).count() >= DEATHS_ALONE
    }

    /// The tasks that were suspected of one worker's death.
    pub fn of(&self, instance: Instance) -> Vec<Key> {
        let saw_it =
            |deaths: &Vec<Death>| instance != 0 && deaths.iter().any(|death| death.instance == instance);
        self.0.iter().filter(|(_, deaths)| saw_it(deaths)).map(|(key, _)| *key).collect()
    }

    /// That worker is back, so only its connection had broken; or the cluster took it away.
    pub fn acquit(&mut self, key: Key, instance: Instance) {
        self.0.entry(key).and_modify(|deaths| deaths.retain(|death| death.instance != instance));
    }

    /// Gives how many deaths the task saw.
    pub fn forget(&mut self, key: &Key) -> usize {
        self.0.remove(key).map_or(0, |deaths| deaths.len())
    }
}
