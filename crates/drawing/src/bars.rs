//! Named magnitudes as horizontal bars, each with its interval.

use maud::html;

use crate::colour::INK;
use crate::frame::{Axis, Frame, WIDTH};
use crate::path::rounded;
use crate::scale::Scale;
use crate::text::{plain, text_width};

const ROW: f64 = 20.0;
const NAME_LENGTH: usize = 32;

/// One row of [`Bars`].
pub struct Bar<'a> {
    /// On its left.
    pub name: String,
    /// Its length. None of these is negative.
    pub value: f64,
    /// The ends of its interval.
    pub interval: [f64; 2],
    /// Its colour, and what that means.
    pub class: (&'a str, &'a str),
}

/// A bar chart with a limit.
pub struct Bars<'a> {
    /// Above the chart.
    pub title: &'a str,
    /// The axis's label, with its unit.
    pub label: &'a str,
    /// From the top.
    pub bars: &'a [Bar<'a>],
    /// A value to mark, and its meaning.
    pub rule: (f64, &'a str),
}

impl Bars<'_> {
    /// The picture, unless there is no data.
    pub fn svg(&self) -> Option<String> {
        self.bars.first()?;
        let values = || self.bars.iter().flat_map(|bar| [bar.value, bar.interval[1]]).chain([self.rule.0]);
        let (least, most) =
            (values().filter(|&v| v > 0.0).fold(f64::MAX, f64::min), values().fold(0.0, f64::max));
        let scale = match most > 30.0 * least {
            true => Scale::new((least / 2.0).max(1e-9 * most), 1.4 * most, true),
            false => Scale::linear(0.0, 1.05 * most),
        };
        let mut frame = Frame::new(self.title, Axis { label: self.label, scale }, None, None);
        let names: Vec<String> = self.bars.iter().map(|bar| plain(&bar.name, NAME_LENGTH)).collect();
        frame.left =
            names.iter().map(|name| 1.1 * text_width(name) + 16.0).fold(40.0, f64::max).min(250.0).round();
        frame.size = [WIDTH - frame.left - 22.0, ROW * self.bars.len() as f64 + 8.0];
        self.bars.iter().for_each(|bar| frame.legend.patch(bar.class.1, bar.class.0));
        frame.legend.add("interval", html! { path d="M5 -4v8m0-4h14m0-4v8" stroke=(INK) fill="none" {} });
        frame.legend.line(self.rule.1, INK, "5 3");

        let x = |value: f64| rounded(frame.pixel([value, 0.0])[0].max(0.0));
        let middle = |row: usize| 4.0 + ROW * (row as f64 + 0.5);
        let plot = html! {
            (frame.grid())
            @for (row, bar) in self.bars.iter().enumerate() {
                rect y=(middle(row) - 7.0) width=(x(bar.value)) height="14" fill=(bar.class.0) {}
                @let [low, high] = bar.interval.map(x);
                path d={ "M" (low) " " (middle(row) - 4.0) "v8m0-4H" (high) "m0-4v8" } stroke=(INK) fill="none" {}
            }
            path d={ "M" (x(self.rule.0)) " 0v" (frame.size[1]) } stroke=(INK) stroke-width="1.5" stroke-dasharray="5 3" {}
        };
        let names = html! {
            @for (row, name) in names.iter().enumerate() {
                text x="-6" y=(middle(row) + 4.0) text-anchor="end" { (name) }
            }
        };
        Some(frame.svg(plot, names))
    }
}
