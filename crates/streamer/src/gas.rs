//! The effective ionisation coefficient alpha of a gas, in 1/mm, against field strength in V/mm.

use std::sync::Arc;

/// A gas at one density.
#[derive(Clone, Debug)]
pub struct Gas {
    law: Law,
    /// The pressure in bar that gives this density at 20 C.
    density: f64,
    /// The critical field, then every field at which alpha has a step or a marked kink.
    breaks: Vec<f64>,
    /// For each of those, by how much alpha steps up there. The branches of a fit do not quite meet.
    steps: Vec<f64>,
    streamer_constant: f64,
}

/// alpha / p in 1/(mm bar), against x = E / p in kV/(mm bar), at 20 C.
#[derive(Clone, Debug)]
enum Law {
    Air,
    Sf6,
    /// Rows of x and alpha / p, joined by straight lines. The last line goes on for ever.
    Table(Arc<[[f64; 2]]>),
}

/// Lines are cut at no more rows of a table than this. The kinks of a denser one are too slight to matter.
const MOST_KINKS: usize = 1000;

/// The pressure that gives an ideal gas the same density at 20 C.
fn density(pressure_bar: f64, temperature_c: f64) -> f64 {
    pressure_bar * 293.15 / (temperature_c + 273.15)
}

impl Law {
    /// The value and slope, above the critical field.
    fn at(&self, x: f64) -> (f64, f64) {
        match self {
            Self::Air if x < 7.943 => (1.6053 * (x - 2.165).powi(2) - 0.2873, 2.0 * 1.6053 * (x - 2.165)),
            Self::Air if x < 14.0 => (16.7766 * x - 80.0006, 16.7766),
            Self::Air => {
                let value = 1175.0 * (-28.38 / x).exp();
                (value, value * 28.38 / (x * x))
            }
            Self::Sf6 if x < 12.36 => (27.9 * (x - 8.9246), 27.9),
            Self::Sf6 => (22.3595 * (x - 8.0579), 22.3595),
            Self::Table(rows) => {
                let above = rows.partition_point(|row| row[0] <= x).clamp(1, rows.len() - 1);
                let ([low, start], [high, stop]) = (rows[above - 1], rows[above]);
                let slope = (stop - start) / (high - low);
                // Beyond the table, a falling coefficient is held level.
                let slope = if x > high { slope.max(0.0) } else { slope };
                (stop + slope * (x - high), slope)
            }
        }
    }
}

impl Gas {
    fn new(law: Law, density: f64, breaks: &[f64], streamer_constant: f64) -> Self {
        let breaks = breaks.iter().map(|x| x * 1e3 * density).collect();
        let gas = Self { law, density, breaks, steps: Vec::new(), streamer_constant };
        let step = |field: &f64| {
            let [below, above] = [1.0 - 1e-12, 1.0 + 1e-12].map(|side| gas.ionisation(field * side));
            let step = above.0 - below.0;
            if step.abs() > 1e-9 * field * above.1.abs() { step } else { 0.0 }
        };
        Self { steps: gas.breaks.iter().map(step).collect(), ..gas }
    }

    /// Dry air, by the usual engineering fit.
    pub fn air(pressure_bar: f64, temperature_c: f64) -> Self {
        let critical = 2.165 + (0.2873f64 / 1.6053).sqrt();
        Self::new(Law::Air, density(pressure_bar, temperature_c), &[critical, 7.943, 14.0], 9.15)
    }

    /// Sulphur hexafluoride, by the usual engineering fit.
    pub fn sf6(pressure_bar: f64, temperature_c: f64) -> Self {
        Self::new(Law::Sf6, density(pressure_bar, temperature_c), &[8.9246, 12.36], 10.5)
    }

    /// A gas from at least two rows of E / p in kV/(mm bar), strictly ascending, and alpha / p in
    /// 1/(mm bar), at 20 C. The critical field is where alpha last turns positive, or else the first row.
    pub fn table(
        rows: Arc<[[f64; 2]]>,
        pressure_bar: f64,
        temperature_c: f64,
        streamer_constant: f64,
    ) -> Self {
        let crossing = rows.windows(2).rfind(|pair| pair[0][1] <= 0.0 && pair[1][1] > 0.0);
        let critical = crossing.map_or(rows[0][0], |pair| {
            pair[0][0] + (pair[1][0] - pair[0][0]) * pair[0][1] / (pair[0][1] - pair[1][1])
        });
        // The search for a voltage starts from the critical field, so that must be above zero.
        let critical = critical.max(1e-6 * rows[rows.len() - 1][0]);
        let kinks =
            rows.iter().step_by(rows.len().div_ceil(MOST_KINKS)).map(|row| row[0]).filter(|&x| x > critical);
        let breaks: Vec<_> = [critical].into_iter().chain(kinks).collect();
        Self::new(Law::Table(rows), density(pressure_bar, temperature_c), &breaks, streamer_constant)
    }

    /// Whether a line of some length and peak field leaves the range of a table: above it, or below
    /// it while the coefficient there would still add a hundredth of the streamer constant.
    pub fn extrapolates(&self, peak_field: f64, length: f64) -> bool {
        let Law::Table(rows) = &self.law else { return false };
        peak_field > rows[rows.len() - 1][0] * 1e3 * self.density
            || rows[0][1] * self.density * length > 0.01 * self.streamer_constant
    }

    /// The same gas with another streamer constant than its fit's.
    pub fn with_streamer_constant(self, streamer_constant: f64) -> Self {
        Self { streamer_constant, ..self }
    }

    /// The logarithm K of the avalanche size at which a streamer forms.
    pub fn streamer_constant(&self) -> f64 {
        self.streamer_constant
    }

    /// The field below which attachment outweighs ionisation.
    pub fn critical_field(&self) -> f64 {
        self.breaks[0]
    }

    /// About the shortest supercritical stretch that ignites beside a sharp corner, in mm. A line must fall
    /// through K / max(alpha / E) at the least, and this is the length over which the critical field does.
    pub fn shortest_avalanche(&self) -> f64 {
        let fields = (1..=40).map(|step| self.critical_field() * 1.25f64.powi(step));
        let efficiency = fields.map(|field| self.ionisation(field).0 / field).fold(0.0, f64::max);
        self.streamer_constant / (efficiency * self.critical_field())
    }

    /// The fields within a range at which alpha changes its formula, each with the step of alpha there.
    pub(crate) fn breaks(&self, [low, high]: [f64; 2]) -> impl Iterator<Item = (f64, f64)> {
        let first = self.breaks.partition_point(|&field| field < low);
        let above = self.breaks[first..].iter().copied().zip(self.steps[first..].iter().copied());
        above.take_while(move |&(field, _)| field <= high)
    }

    /// Alpha, and its derivative by the field. Both are zero below the critical field.
    pub fn ionisation(&self, field: f64) -> (f64, f64) {
        if field < self.critical_field() {
            return (0.0, 0.0);
        }
        let (value, slope) = self.law.at(field / (1e3 * self.density));
        (value * self.density, slope / 1e3)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_branches_nearly_meet_and_their_slopes_are_derivatives() {
        for gas in [Gas::air(1.013, 20.0), Gas::sf6(4.0, 60.0)] {
            assert!(gas.ionisation(gas.critical_field()).0.abs() < 1e-9);
            for &field in &gas.breaks {
                let [below, above] = [1.0 - 1e-9, 1.0 + 1e-9].map(|factor| gas.ionisation(field * factor).0);
                assert!((above - below).abs() < 4e-3 * above + 1e-5, "a step at {field} V/mm");
                let slope = (gas.ionisation(1.1 * field + 0.5).0 - gas.ionisation(1.1 * field - 0.5).0).abs();
                assert!((slope / gas.ionisation(1.1 * field).1 - 1.0).abs() < 1e-6);
            }
        }
    }

    #[test]
    fn only_the_density_matters() {
        let (cold, hot) = (Gas::air(1.0, 20.0), Gas::air(2.0, 2.0 * 293.15 - 273.15));
        assert!((cold.ionisation(5e3).0 - hot.ionisation(5e3).0).abs() < 1e-12);
    }
}
