//! A round spot at a pole of a tilted apparatus of revolution, against the 2D solver's feature on the axis.

use std::f64::consts::{PI, TAU};
use std::time::Instant;

use incept_model::Flag;
use incept_model::Quantity::{EstimateHighV, EstimateLowV, SimplifiedV};
use incept_solver::Solver;

use super::check::{Check, Judgement, Verdict, Volts, unsure_flag};
use super::revolved::Revolved;
use crate::seeded::{Random, case_of};

/// The widest spot, in mm.
const WIDEST: f64 = 20.0;
/// The narrowest spot over the widest that its pole has room for.
const NARROWEST: f64 = 3e-3;
/// A change below this fraction of the voltage is so far inside any error figure that it would test nothing.
const LEAST_CHANGE: f64 = 1e-9;
/// After so many spots that the oracle refuses, is unsure of or finds too slight, another apparatus is drawn.
const DRAWS: usize = 8;

/// A spot whose change of voltage the 2D solver is sure of.
pub struct AxisSpot {
    description: String,
    /// The axisymmetric study.
    drawn: String,
    /// The 3D study.
    solids: String,
    /// The table of its points, which only a profile reads.
    profile: String,
    change: Volts,
}

/// A symmetric profile of unit width and height, with a crater or a ring of ripples.
fn symmetric_profile(random: &mut Random) -> String {
    let count = random.choose(&[4, 8, 20]);
    let waves = random.between(0.0, 2.5);
    let depth = random.between(-0.6, 0.6);
    let point = |index: i32| {
        let from_middle = f64::from((2 * index - count).abs()) / f64::from(2 * count);
        let y = (PI * from_middle).cos().powi(2) * (1.0 + depth * (TAU * waves * from_middle).cos());
        format!("{},{y:.6}\n", f64::from(index) / f64::from(count))
    };
    "x_mm,y_mm\n".to_owned() + &(0..=count).map(point).collect::<String>()
}

impl AxisSpot {
    /// Half lie at one of the two poles nearest to the discharge, and a third are dents. Large ones are the more likely.
    fn draw_on(apparatus: &Revolved, random: &mut Random) -> Option<Self> {
        let mut poles: Vec<_> = (apparatus.bodies.iter())
            .flat_map(|body| body.shape.poles().into_iter().map(|pole| (body.name, pole)))
            .collect();
        let distance = |z: f64| (z - apparatus.ignition.start_mm[1]).abs();
        poles.sort_by(|(_, a), (_, b)| distance(a.z).total_cmp(&distance(b.z)));
        poles.truncate(random.choose(&[2, usize::MAX]));
        let (body, pole) = random.choose(&poles);
        let width = WIDEST.min(1.5 * pole.clearance) * NARROWEST.powf(random.share().powf(1.5));
        let height = width * random.spread(0.03, 2.0) * random.choose(&[1.0, 1.0, -1.0]);
        let shape = random.choose(&["cosine", "ellipse", "rectangle", "triangle", "profile"]);
        let profile = symmetric_profile(random);
        let file = if shape == "profile" { "file = 'profile.csv'\n" } else { "" };
        let feature = format!(
            "\n[feature]\nbody = '{body}'\nshape = '{shape}'\n{file}width_mm = {width}\nheight_mm = {height}\n"
        );
        let [x, y, z] = apparatus.pose.on_axis(pole.z);
        let drawn = format!("{}{feature}centre_mm = {}\n", apparatus.drawn, pole.centre_mm);
        let solids = format!("{}{feature}x_mm = {x}\ny_mm = {y}\nz_mm = {z}\n", apparatus.solids);

        let outcome = Solver::default().solve(&case_of(&drawn, &profile));
        let change = Volts::change(&outcome).ok().filter(|_| unsure_flag(&outcome).is_none())?;
        let fraction = change.value / outcome.get(SimplifiedV)?;
        let description = format!(
            "{}, {shape} {width:.1e} x {height:.1e} on {body} ({fraction:.1e} of the voltage{})",
            apparatus.kind,
            if outcome.flags.contains(&Flag::InceptionMoves) { ", which it moves" } else { "" }
        );
        (fraction.abs() > LEAST_CHANGE).then_some(Self { description, drawn, solids, profile, change })
    }
}

impl Check for AxisSpot {
    const NAME: &str = "axis-spots";

    fn draw(seed: u64) -> Self {
        let mut random = Random(seed);
        loop {
            let apparatus = Revolved::draw_with(seed, &mut random);
            if let Some(spot) = (0..DRAWS).find_map(|_| Self::draw_on(&apparatus, &mut random)) {
                return spot;
            }
        }
    }

    fn description(&self) -> String {
        self.description.clone()
    }

    fn files(&self) -> Vec<(&'static str, String)> {
        vec![
            ("study.toml", self.solids.clone()),
            ("drawn.toml", self.drawn.clone()),
            ("profile.csv", self.profile.clone()),
        ]
    }

    fn judge(&self) -> Judgement {
        let case = case_of(&self.solids, &self.profile);
        let started = Instant::now();
        let outcome = Solver::default().solve(&case);
        let mut judgement = Judgement { seconds: started.elapsed().as_secs_f64(), ..Judgement::default() };
        let Some(change) = judgement.answer("the change", Volts::change(&outcome)) else { return judgement };
        judgement.note_flags("the change", &outcome);
        judgement.compare("the change", change, self.change);
        let [low, high] = [EstimateLowV, EstimateHighV].map(|column| outcome.get(column).unwrap_or(f64::NAN));
        if !(low - self.change.error..=high + self.change.error).contains(&self.change.value) {
            judgement.record(
                Verdict::Wrong,
                format!("the interval from {low:.6e} to {high:.6e} V misses {}", self.change),
            );
        }
        judgement
    }
}
