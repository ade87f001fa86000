//! Why the search for the lowest start point gave no voltage.

use incept_model::Ignition;

use crate::conclusion::Shortfall;

/// Why the search gave no voltage.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum SearchError {
    /// No line reaches the streamer constant at any voltage.
    #[error(
        "no voltage ignites this gas in this geometry: the gap is too short for an avalanche, or holds no field"
    )]
    NoInception,
    /// The search ran out of tries.
    #[error("the search for the lowest start point did not settle")]
    Unsettled,
    /// The error figure is too large for the voltage to be an answer.
    #[error(
        "the voltage is too uncertain to give: it is {:.0} V +- {error:.0} V, {}. {}",
        .start.inception_v, place_of(.start), remedy_for(*.shortfall)
    )]
    Uncertain {
        /// The lowest start that was found.
        start: Box<Ignition>,
        /// The error figure, in volts.
        error: f64,
        /// Why it is no smaller.
        shortfall: Shortfall,
    },
    /// The line that ignites has a field that no voltage could give.
    #[error("the field is not resolved {}: the line from there falls through {fall:.2} times the applied voltage. {}", place_of(.start), remedy_for(Shortfall::Finest))]
    Impossible {
        /// Its start.
        start: Box<Ignition>,
        /// The potential that it falls through, over the applied voltage.
        fall: f64,
    },
    /// A result is infinite, or not a number.
    #[error("the solver got no finite value for {0}")]
    NotFinite(&'static str),
}

fn place_of(start: &Ignition) -> String {
    let coordinates = start.start_mm.into_iter().chain(start.start_z_mm).map(|length| format!("{length:.3}"));
    format!("on `{}` at ({}) mm", start.body, coordinates.collect::<Vec<_>>().join(", "))
}

fn remedy_for(shortfall: Shortfall) -> String {
    match shortfall {
        Shortfall::Memory(megabytes) => format!(
            "A finer mesh does not fit in the {megabytes:.0} MB that it may use. Raise `memory_mb` under [limits], or use planes of symmetry"
        ),
        Shortfall::Finest => {
            "A finer mesh gains nothing there. Look for a sliver, or for surfaces that nearly meet, and mend or exclude it".to_owned()
        }
    }
}
