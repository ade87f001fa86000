//! The table of the lowest voltage on each body.

use incept_model::Ignition;

use crate::format::significant;
use crate::table::Table;

const TITLE: &str = "The lowest voltage on each body";

/// The relative error of that table, and of the solve that it goes on from.
const ERROR: f64 = 0.02;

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

/// The words for a table whose lowest voltage is clearly below a result that is at `least` so many volts.
pub(crate) fn contradiction(sites: &[Ignition], least: f64, which: &str) -> Option<String> {
    let lowest = sites.first().filter(|lowest| (1.0 + ERROR) * lowest.inception_v < least)?;
    Some(format!(
        "The inception voltage{which} is {} V, on \"{}\": the table of bodies has found that, where the results have at least {} V. \
         Any other result may be too high as well. `incept solve` makes that table for one point.",
        significant(lowest.inception_v, 4),
        lowest.body,
        significant(least, 4)
    ))
}
