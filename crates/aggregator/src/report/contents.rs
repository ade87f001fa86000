//! What a report holds.

use serde_json::Value;

use crate::table::Table;

pub(crate) const VERSION: &str = env!("CARGO_PKG_VERSION");

pub(crate) struct Report {
    /// The counts of points.
    pub headline: String,
    /// The result in words.
    pub answer: Vec<String>,
    /// What is flagged or failed.
    pub warnings: Vec<String>,
    /// What the table of bodies has against the results, if anything.
    pub contradiction: Option<String>,
    pub sections: Vec<Section>,
    pub tables: Vec<Table>,
    /// An object with the numbers behind the words.
    pub figures: Value,
}

/// Plots on one subject.
pub(crate) struct Section {
    pub heading: &'static str,
    /// How to read them.
    pub caption: String,
    /// Each one's file stem, and its SVG.
    pub plots: Vec<(String, String)>,
}
