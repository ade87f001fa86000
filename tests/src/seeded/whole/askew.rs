//! Apparatus that are no bodies of revolution, against themselves: in another pose, and with one body allowed at a time.
//! The first seeds are also held against NGSolve.

use std::time::Instant;

use incept_model::Case;
use incept_solver::Solver;

use super::askew_kinds::{Edges, KINDS};
use super::check::{Check, Judgement, Verdict, Volts};
use super::pose::Pose;
use super::study::{Gas, study};
use crate::seeded::{Random, case_of};
use crate::{read_table, repository, shipped};

/// The tolerance at which each body is tried first.
const ROUGH_TOLERANCE: f64 = 0.03;

/// An apparatus in two poses.
pub struct Askew {
    description: String,
    body_names: Vec<&'static str>,
    /// The study as it is drawn.
    upright: String,
    /// The same, turned and moved.
    turned: String,
    /// NGSolve's voltage, if there is one.
    reference: Option<Volts>,
}

/// The row of tests/reference/askew.csv for a seed, whose study must still be the one that the row was made from.
fn reference(seed: u64, study: &str) -> Option<Volts> {
    let name = format!("askew-{seed:02}");
    let rows = read_table(&repository("tests/reference/askew.csv"));
    let row = rows.iter().find(|row| row.text("study") == name)?;
    assert_eq!(shipped(&format!("tests/studies/solids/{name}.toml")), study, "{name} is drawn differently");
    Some(Volts { value: row.number("inception_v"), error: row.number("error_v") })
}

impl Askew {
    /// The voltage must be the lowest of those of its bodies: none may be below it, and one must match it.
    fn judge_bodies(&self, case: &Case, voltage: Volts, judgement: &mut Judgement) {
        let mut alone = Vec::new();
        for name in &self.body_names {
            // A body that is plainly higher needs no more digits.
            let mut rough = case.on_body(name);
            rough.solver.tolerance = ROUGH_TOLERANCE;
            let mut outcome = Solver::default().solve(&rough);
            if !Volts::inception(&outcome).is_ok_and(|found| found.value - 2.0 * found.error > voltage.value)
            {
                outcome = Solver::default().solve(&case.on_body(name));
            }
            let found = judgement.answer(&format!("{name} alone"), Volts::inception(&outcome));
            alone.extend(found.map(|found| (name, found)));
        }
        for &(name, found) in alone.iter().filter(|(_, found)| found.value < voltage.value) {
            judgement.compare(&format!("{name} alone"), found, voltage);
        }
        let nearest = alone.iter().min_by(|(_, a), (_, b)| a.miss(voltage).total_cmp(&b.miss(voltage)));
        if let Some(&(name, found)) = nearest
            && found.value >= voltage.value
            && judgement.verdict != Verdict::Refused
        {
            judgement.compare(&format!("{name} alone, the nearest,"), found, voltage);
        }
    }
}

impl Check for Askew {
    const NAME: &str = "askew";

    /// The kinds take turns as the seed rises, in one round with rounded edges and in the next with sharp ones.
    fn draw(seed: u64) -> Self {
        let mut random = Random(seed);
        let (kind, draw_bodies) = KINDS[seed as usize % KINDS.len()];
        let edges = [Edges::Rounded, Edges::Sharp][seed as usize / KINDS.len() % 2];
        let bodies = draw_bodies(&mut random, edges);
        let gas = Gas::draw(&mut random);
        let pose = Pose::draw(&mut random);
        let description = format!("{kind}, {edges:?}, in {}", gas.model).to_lowercase();
        let text = |moves: &str| {
            format!("# The seeded apparatus {seed}: {description}.\n")
                + &study(gas, "3d", &bodies, |solid| format!("parts = [{{ {solid} }}]\n{moves}"))
        };
        Self {
            body_names: bodies.iter().map(|body| body.name).collect(),
            reference: reference(seed, &text("")),
            upright: text(""),
            turned: text(&pose.keys()),
            description,
        }
    }

    fn description(&self) -> String {
        self.description.clone()
    }

    fn files(&self) -> Vec<(&'static str, String)> {
        vec![("study.toml", self.upright.clone()), ("turned.toml", self.turned.clone())]
    }

    /// Its time is that of the slower pose.
    fn judge(&self) -> Judgement {
        let mut judgement = Judgement::default();
        let [upright, turned] = [&self.upright, &self.turned].map(|text| case_of(text, ""));
        let voltages = [("the voltage", &upright), ("the turned voltage", &turned)].map(|(what, case)| {
            let started = Instant::now();
            let outcome = Solver::default().solve(case);
            judgement.seconds = judgement.seconds.max(started.elapsed().as_secs_f64());
            let voltage = judgement.voltage(what, &outcome)?;
            if let Some(reference) = self.reference {
                judgement.compare(&format!("{what}, against NGSolve,"), voltage, reference);
            }
            Some(voltage)
        });
        if let [Some(voltage), Some(turned)] = voltages {
            judgement.compare("the turned voltage", turned, voltage);
            self.judge_bodies(&upright, voltage, &mut judgement);
        }
        judgement
    }
}
