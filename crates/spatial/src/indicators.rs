//! Which panels stand between a solution and an accurate inception voltage.

use incept_bem::{Element, System};
use incept_surface::Panel;

use crate::background::Charges;
use crate::survey::{Survey, rough_goal};
use crate::{Setting, SpatialError};

/// The lines within this factor of the lowest voltage steer the refinement, and so many of them at most.
const STEERING: (f64, usize) = (1.02, 8);
/// The relative error of a sensitivity, which only steers.
const STEERING_ERROR: f64 = 3e-4;
/// The share of a sensitivity's own size that counts as its roughness, which may vanish by chance.
const LEAST_ROUGHNESS: f64 = 0.01;
/// The error of a density on a surface, over its roughness.
const ERROR_ON_SURFACE: f64 = 0.15;
/// A rough density may hide a peak that is this many times its roughness higher.
const HIDDEN_PEAK: f64 = 2.0;
/// A line that is above the lowest may be wrong by this share of its excess.
const EXCESS_SHARE: f64 = 0.2;

/// Beside a sharp edge, one order more gains this many times less than elsewhere.
const SLOWNESS: f64 = 6.0;

fn slowness(panel: &Panel, parameter: usize) -> f64 {
    if panel.is_sharp[parameter].contains(&true) { SLOWNESS } else { 1.0 }
}

/// The relative errors of a line of some `length`, from a panel whose roughness is these `shares` of the field. That of a small
/// panel fades before most of the line.
pub(crate) fn felt_by_line(panel: &Panel, shares: [f64; 2], length: f64) -> [f64; 2] {
    [0, 1].map(|k| ERROR_ON_SURFACE * shares[k] * (0.3 * panel.lengths()[k] / length).min(1.0))
}

/// For each panel and each of its parameters, its shares of the relative error of the voltage.
pub(crate) struct Indicators {
    /// What it adds to the lowest lines. These add up.
    pub carried: Vec<[f64; 2]>,
    /// What it does to the lines that start on it, as far as those could be the lowest. The greatest counts.
    pub own: Vec<[f64; 2]>,
    /// How many times less than usual one order more gains on the whole.
    pub slowness: f64,
}

impl Indicators {
    /// For the `charges` that a system gives, which are to have a relative error of `target`.
    pub fn new(
        setting: &Setting,
        system: &System,
        charges: &Charges,
        survey: &Survey,
        target: f64,
    ) -> Result<Self, SpatialError> {
        let (gas, elements, basins) = (&setting.criterion.gas, system.space().elements(), survey.basins());
        let lowest = basins[0].1;
        let lines = basins
            .iter()
            .map(|basin| basin.1)
            .filter(|line| line.voltage < STEERING.0 * lowest.voltage)
            .take(STEERING.1);
        let roughness: Vec<_> = (0..elements.len()).map(|element| charges.roughness(element)).collect();
        // Twins and the lines of a ring each have panels of their own, whose errors do not add up. So the mean of their goals steers.
        let (count, criterion) = (lines.clone().count() as f64, &setting.criterion);
        let of_line = |line| {
            rough_goal(line, criterion)
                .dipoles
                .into_iter()
                .map(move |dipole| (dipole.point, dipole.moment / (count * line.voltage)))
        };
        let weights = system.sensitivity(&lines.flat_map(of_line).collect::<Vec<_>>(), STEERING_ERROR)?;
        // A residual is orthogonal to the polynomials, so only what those miss of its weight counts.
        let of_element = |(rough, (element, weights)): (&[f64; 2], (&Element, &[f64]))| {
            let size = element.integral(&weights.iter().map(|weight| weight.abs()).collect::<Vec<_>>());
            let missed = element
                .roughness(weights)
                .map(|missed| (missed * element.panel().area()).min(size) + LEAST_ROUGHNESS * size);
            [0, 1].map(|k| slowness(element.panel(), k) * ERROR_ON_SURFACE * rough[k] * missed[k])
        };
        let carried: Vec<_> = roughness.iter().zip(system.space().parts(&weights)).map(of_element).collect();

        let length = lowest.line.strengths.critical_length(gas, lowest.voltage);
        let mut own = vec![[0.0; 2]; elements.len()];
        for ((start, &strength), line) in survey.starts.iter().zip(&survey.strengths).zip(&survey.lines) {
            let (index, panel) = (start.place.panel, elements[start.place.panel].panel());
            let shares = roughness[index]
                .map(|rough| rough / strength.max(charges.peak(index)).max(f64::MIN_POSITIVE));
            // Towards a sharp edge, the field may go on rising down to the length of an avalanche.
            let at_edge = |k: usize| match panel.is_sharp[k] {
                [false, false] => 1.0,
                _ => (0.05 * panel.lengths()[k] / gas.shortest_avalanche())
                    .max(1.0)
                    .powf((3.0 * shares[k]).min(0.5)),
            };
            let hidden = (1.0 + HIDDEN_PEAK * (shares[0] + shares[1])) * at_edge(0) * at_edge(1);
            let voltage =
                line.as_ref().map_or(survey.cap.max(gas.critical_field() / strength), |line| line.voltage);
            let felt = felt_by_line(panel, shares, length);
            let excess = (voltage / hidden / lowest.voltage - 1.0).max(0.0);
            own[index] =
                [0, 1].map(|k| (felt[k] * target / (target + EXCESS_SHARE * excess)).max(own[index][k]));
        }
        let shares = elements
            .iter()
            .zip(&carried)
            .flat_map(|(element, shares)| [0, 1].map(|k| (shares[k], slowness(element.panel(), k))));
        let sums = shares.fold([f64::MIN_POSITIVE; 2], |sums, (share, slowness)| {
            [sums[0] + share * slowness, sums[1] + share]
        });
        Ok(Self { carried, own, slowness: sums[0] / sums[1] })
    }

    /// The relative error of the voltage.
    pub fn total(&self) -> f64 {
        self.carried
            .as_flattened()
            .iter()
            .sum::<f64>()
            .max(self.own.as_flattened().iter().copied().fold(0.0, f64::max))
    }

    /// The panels and parameters to split for an error of `target`, the worst first.
    pub fn marked(&self, target: f64) -> Vec<(usize, usize)> {
        /// One round takes those that have this share of the carried error, at most.
        const BULK: f64 = 0.97;
        let (carried, own) = (self.carried.as_flattened(), self.own.as_flattened());
        let mut order: Vec<_> = (0..carried.len()).collect();
        order.sort_by(|&a, &b| carried[b].total_cmp(&carried[a]));
        let whole: f64 = carried.iter().sum();
        let (mut left, enough) =
            (whole, if whole > target { (0.6 * target).max((1.0 - BULK) * whole) } else { whole });
        // What is rough on its own waits while something else is far worse, which may well be its cause.
        let worst = own.iter().copied().fold(0.0, f64::max);
        let mut last = f64::INFINITY;
        order.retain(|&k| {
            // Twins are split together, so that a symmetric model stays so.
            let is_needed = left > enough || (carried[k] > 0.9 * last && whole > target);
            last = if left > enough { carried[k] } else { last };
            left -= carried[k];
            is_needed || own[k] > target.max(0.03 * worst)
        });
        order.sort_by(|&a, &b| carried[b].max(own[b]).total_cmp(&carried[a].max(own[a])));
        order.into_iter().map(|k| (k / 2, k % 2)).collect()
    }
}
