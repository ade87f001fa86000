//! What a case is expected to need, before it has been solved.

use incept_model::capacity::room_of;
use incept_model::{Adaptive, Case, Method};
use incept_study::Limits;

/// A solver process with its simplified solutions.
const BASE_MB: f64 = 48.0;

/// What a high-order solve adds at the default tolerance, and on the finest mesh that it ever makes.
const MB_PER_WORK: f64 = 32.0;
const FINEST_MESH_MB: f64 = 256.0;

/// What each further feature adds: to an estimate, which solves them a cluster at a time, and to a mesh of them all.
const MB_PER_ESTIMATED: f64 = 0.02;
const MB_PER_MESHED: f64 = 2.5;

/// The adaptive loop's peak memory, for each unknown of `max_unknowns`.
const BYTES_PER_UNKNOWN: f64 = 1300.0;

/// The adaptive loop's time grows in step with `max_unknowns`.
const UNKNOWNS_PER_COST: f64 = 1000.0;

/// The time of a spot over that of a ridge, and the memory that its correction keeps.
const SPOT_COST: f64 = 50.0;
const MB_PER_SPOT: f64 = 1.5;

/// The expected needs of one task. They order by time first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Demand {
    /// Time, relative to the study's other tasks. The scheduler measures the scale.
    pub cost: u32,
    pub memory_mb: u64,
}

impl Demand {
    pub fn of(case: &Case, limits: Limits) -> Self {
        let (cost, memory_mb) = match case.solver.method {
            Method::Adaptive(Adaptive { max_unknowns, .. }) => {
                let unknowns = max_unknowns as f64;
                (unknowns / UNKNOWNS_PER_COST, BASE_MB + unknowns * BYTES_PER_UNKNOWN / f64::from(1 << 20))
            }
            method @ (Method::Estimate
            | Method::Picture
            | Method::Full
            | Method::Plain
            | Method::Foundation) => {
                // With high-order elements, each further digit about doubles the work.
                let digits = (-case.solver.tolerance.log10()).clamp(3.0, 8.0);
                let (work, features) = ((digits - 3.0).exp2(), case.features.len().max(1) as f64);
                let each = if matches!(method, Method::Full | Method::Plain) {
                    MB_PER_MESHED
                } else {
                    MB_PER_ESTIMATED
                };
                (
                    work * features,
                    BASE_MB + (MB_PER_WORK * work).min(FINEST_MESH_MB) + each * (features - 1.0),
                )
            }
        };
        // Boundary elements keep to a number of unknowns.
        let in_space = room_of(case).map(|room| {
            (SPOT_COST * cost, memory_mb + room.megabytes() + MB_PER_SPOT * case.features.len() as f64)
        });
        let (cost, memory_mb) = in_space.unwrap_or((cost, memory_mb));
        Self { cost: cost.ceil() as u32, memory_mb: limits.memory_mb.unwrap_or(memory_mb.ceil() as u64) }
    }
}

#[cfg(test)]
mod tests {
    use incept_model::{Feature, Settings, Shape};

    use super::*;

    fn memory_mb(method: Method, tolerance: f64, count: usize) -> u64 {
        let feature = Feature {
            shape: Shape::Cosine,
            width_mm: 1.0,
            height_mm: 0.5,
            centre_mm: 5.0,
            ..Feature::default()
        };
        let case = Case {
            features: vec![feature; count],
            solver: Settings { method, tolerance },
            ..Case::default()
        };
        Demand::of(&case, Limits::default()).memory_mb
    }

    /// The lower bounds are the measured peaks of rankings on the pin and plate.
    #[test]
    fn joint_cases_get_what_they_need_and_not_much_more() {
        assert!((139..400).contains(&memory_mb(Method::Estimate, 1e-4, 10_000)));
        assert!((2314..2 * 2314).contains(&memory_mb(Method::Plain, 1e-5, 1000)));
    }

    #[test]
    fn the_workers_of_the_manifest_have_room_for_the_default_adaptive_loop() {
        let manifest = include_str!("../../../deploy/kubernetes/workers.yaml");
        let gib = manifest.split_once("memory: ").unwrap().1.split_once("Gi").unwrap().0;
        assert!(
            gib.parse::<u64>().unwrap() << 10 >= memory_mb(Method::Adaptive(Adaptive::default()), 1e-3, 1)
        );
    }
}
