//! Why the search for the lowest start point gave no voltage.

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
    /// A result is infinite, or not a number.
    #[error("the solver got no finite value for {0}")]
    NotFinite(&'static str),
}
