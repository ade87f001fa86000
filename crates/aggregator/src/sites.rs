//! The table of the lowest voltage on each body.

use incept_model::Ignition;

use crate::format::significant;
use crate::table::Table;

const TITLE: &str = "The lowest voltage on each body";

/// `which` completes the title.
pub(crate) fn table(sites: &[Ignition], which: &str) -> Table {
    let row = |site: &Ignition| {
        let rounded = |length: f64| format!("{:.4}", (length * 1e4).round() / 1e4 + 0.0);
        let ([x, y], z) = (site.start_mm.map(rounded), site.start_z_mm.map(rounded).unwrap_or_default());
        let instant = site.instant_deg.map_or(String::new(), |instant| format!("{instant:.1}"));
        vec![site.body.clone(), significant(site.inception_v, 5), x, y, z, instant, String::new()]
    };
    let header = ["body", "inception_v", "start_x_mm", "start_y_mm", "start_z_mm", "instant_deg"];
    Table::new(&format!("{TITLE}{which}"), &header, sites.iter().map(row).collect())
}

/// That table for the terminal, after an empty line; or nothing, without sites.
pub fn sites_text(sites: &[Ignition]) -> String {
    if sites.is_empty() { String::new() } else { format!("\n{TITLE}:\n{}", table(sites, "").text()) }
}
