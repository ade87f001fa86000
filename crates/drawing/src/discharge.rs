//! The inception point and the critical line, as every picture of a field shows them.

use maud::{Markup, html};

use crate::colour::{INK, VERMILION};
use crate::legend::Legend;
use crate::path::{PathData, Pixel, rounded};

/// Draws both, and adds them to the legend.
pub(crate) fn discharge(legend: &mut Legend, critical_line: &[Pixel], start: Pixel) -> Markup {
    let line = |data: &str| {
        html! {
            path d=(data) fill="none" stroke="#fff" stroke-width="4.5" stroke-linecap="round" {}
            path d=(data) fill="none" stroke=(INK) stroke-width="2" stroke-linecap="round" {}
        }
    };
    let ring = |[x, y]: Pixel| {
        html! {
            circle cx=(rounded(x)) cy=(rounded(y)) r="4" fill="#fff" stroke=(VERMILION) stroke-width="2" {}
        }
    };
    legend.add("critical line", line("M0 0h22"));
    legend.add("inception point", ring([16.0, 0.0]));
    html! { (line(&PathData::through(critical_line.iter().copied()))) (ring(start)) }
}
