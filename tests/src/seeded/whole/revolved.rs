//! Apparatus of revolution as tilted solids, against the same as an axisymmetric study.

use std::time::Instant;

use incept_model::{Case, Ignition};
use incept_solver::Solver;

use super::check::{Check, Judgement, Verdict, Volts, unsure_flag};
use super::pose::Pose;
use super::revolved_kinds::{Bodies, KINDS};
use super::study::{Gas, Role, study};
use crate::seeded::{Random, case_of};

/// The tolerance of the 2D solver, which is the oracle.
const ORACLE_TOLERANCE: f64 = 1e-4;
/// The 2D solver is trusted to this fraction of the voltage, beyond its own error figure.
const ORACLE_ERROR: f64 = 1e-5;
/// The relative error allowed in the table of bodies.
const SITE_TOLERANCE: f64 = 0.01;
/// The table leaves out a body that needs more than this multiple of the inception voltage.
const HIGHEST_SITE: f64 = 1000.0;
/// So many draws of one kind in a row that the oracle is unsure of mean that the kind is badly drawn.
const DRAWS: usize = 30;

/// An apparatus of revolution whose voltage the 2D solver is sure of.
pub struct Revolved {
    pub(super) kind: &'static str,
    pub(super) bodies: Bodies,
    pub(super) pose: Pose,
    /// The axisymmetric study.
    pub(super) drawn: String,
    /// The 3D study.
    pub(super) solids: String,
    /// Where the oracle finds it to ignite.
    pub(super) ignition: Ignition,
    voltage: Volts,
}

impl Revolved {
    /// The kinds take turns as the seed rises.
    pub(super) fn draw_with(seed: u64, random: &mut Random) -> Self {
        let (kind, draw_bodies) = KINDS[seed as usize % KINDS.len()];
        let mut last = String::new();
        for _ in 0..DRAWS {
            let bodies = draw_bodies(random);
            let gas = Gas::draw(random);
            let pose = Pose::draw(random);
            let pose =
                if bodies.iter().any(|body| body.role == Role::GroundPlane) { pose.upright() } else { pose };
            let drawn = study(gas, "axisymmetric", &bodies, |outline| outline.drawn() + "\n")
                + &format!("\n[solver]\ntolerance = {ORACLE_TOLERANCE}\n");
            match oracle(&case_of(&drawn, "")) {
                Ok((ignition, voltage)) => {
                    let solids = study(gas, "3d", &bodies, |outline| outline.solid(pose));
                    return Self { kind, bodies, pose, drawn, solids, ignition, voltage };
                }
                Err(reason) => last = format!("{reason}\n{drawn}"),
            }
        }
        panic!("the 2D solver is sure of no apparatus of the kind {kind}: {last}")
    }

    /// Holds a table of bodies against the oracle's. That is searched less closely than its lowest voltage, so where the
    /// two differ, a 2D solve with that body alone decides.
    fn judge_sites(&self, sites: &[Ignition], judgement: &mut Judgement) {
        let drawn = case_of(&self.drawn, "");
        let table =
            Solver::default().sites(&drawn, &self.ignition).expect("the 2D solver has a table of bodies");
        let ceiling = HIGHEST_SITE * self.voltage.value;
        let agree = |found: Option<f64>, expected: Option<f64>| {
            let [found, expected] = [found, expected].map(|voltage| voltage.unwrap_or(ceiling).min(ceiling));
            (found / expected - 1.0).abs() <= SITE_TOLERANCE
        };
        for name in self.bodies.iter().map(|body| body.name) {
            let [found, mut expected] = [sites, &table]
                .map(|sites| sites.iter().find(|site| site.body == name).map(|site| site.inception_v));
            if !agree(found, expected)
                && let Ok((_, alone)) = oracle(&drawn.on_body(name))
            {
                expected = Some(alone.value);
            }
            if !agree(found, expected) {
                let [found, expected] = [found, expected].map(|voltage| {
                    voltage.map_or("nothing".to_owned(), |voltage| format!("{voltage:.5e} V"))
                });
                judgement.record(Verdict::Wrong, format!("the table gives {name} {found} for {expected}"));
            }
        }
    }
}

/// Where and at what voltage an axisymmetric case ignites, or why the 2D solver is not sure of that.
fn oracle(case: &Case) -> Result<(Ignition, Volts), String> {
    let outcome = Solver::default().solve(case);
    let Volts { value, error } = Volts::inception(&outcome)?;
    match unsure_flag(&outcome) {
        Some(flag) => Err(flag.name().to_owned()),
        None => Ok((outcome.ignition.unwrap(), Volts { value, error: error + ORACLE_ERROR * value })),
    }
}

impl Check for Revolved {
    const NAME: &str = "solids";

    fn draw(seed: u64) -> Self {
        Self::draw_with(seed, &mut Random(seed))
    }

    fn description(&self) -> String {
        format!("{} ({:.0} V on {})", self.kind, self.voltage.value, self.ignition.body)
    }

    fn files(&self) -> Vec<(&'static str, String)> {
        vec![("study.toml", self.solids.clone()), ("drawn.toml", self.drawn.clone())]
    }

    fn judge(&self) -> Judgement {
        let case = case_of(&self.solids, "");
        let mut solver = Solver::default();
        let started = Instant::now();
        let outcome = solver.solve(&case);
        let sites = outcome.ignition.as_ref().map(|first| solver.sites(&case, first));
        let mut judgement = Judgement { seconds: started.elapsed().as_secs_f64(), ..Judgement::default() };
        if let Some(voltage) = judgement.voltage("the voltage", &outcome) {
            judgement.compare("the voltage", voltage, self.voltage);
        }
        if let Some(sites) = sites
            && let Some(sites) = judgement.answer("the table", sites.map_err(|error| error.to_string()))
        {
            self.judge_sites(&sites, &mut judgement);
        }
        judgement
    }
}
