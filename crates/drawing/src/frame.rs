//! What every picture has: a plot area with two axes, and around it a title, a key and a colour bar.

use maud::{Markup, html};

use crate::colour::{GRID, INK, along};
use crate::legend::Legend;
use crate::path::{Pixel, rounded};
use crate::scale::Scale;
use crate::text::{plain, text_width};

/// How each of our SVG files starts.
pub const SIGNATURE: &str = r#"<svg class="incept""#;

pub(crate) const WIDTH: f64 = 520.0;
const TOP: f64 = 34.0;
const RIGHT: f64 = 22.0;
const COLOUR_BAR: f64 = 92.0;
const LEFT: f64 = 72.0;
const MARGIN: f64 = 16.0;
/// How many colours a field has.
pub(crate) const BANDS: usize = 24;
/// The field vanishes in corners, so the colours end at this share of its mean.
const FLOOR: f64 = 0.25;

pub(crate) struct Axis<'a> {
    pub label: &'a str,
    pub scale: Scale,
}

/// The meaning of colours: equal steps of a scale, from its low end.
pub(crate) struct ColourBar<'a> {
    pub axis: Axis<'a>,
    pub colours: Vec<String>,
}

impl ColourBar<'static> {
    /// For field strengths in kV/mm, from their least, their mean and their greatest.
    pub fn of_field([least, mean, most]: [f64; 3]) -> Self {
        let least = least.min(most / 1.1).max(FLOOR * mean);
        Self {
            axis: Axis { label: "Field strength (kV/mm)", scale: Scale::fit([least, most]) },
            colours: (0..BANDS)
                .map(|band| along(colorous::VIRIDIS, band as f64 / (BANDS - 1) as f64))
                .collect(),
        }
    }
}

pub(crate) struct Frame<'a> {
    pub title: &'a str,
    pub x: Axis<'a>,
    /// Without one, the caller labels the rows.
    pub y: Option<Axis<'a>>,
    /// The plot area's left margin, width and height.
    pub left: f64,
    pub size: Pixel,
    pub legend: Legend,
    pub colour_bar: Option<ColourBar<'a>>,
    has_axes: bool,
}

impl<'a> Frame<'a> {
    pub fn new(title: &'a str, x: Axis<'a>, y: Option<Axis<'a>>, colour_bar: Option<ColourBar<'a>>) -> Self {
        let size = [WIDTH - LEFT - if colour_bar.is_some() { COLOUR_BAR } else { RIGHT }, 270.0];
        Self { title, x, y, left: LEFT, size, legend: Legend::default(), colour_bar, has_axes: true }
    }

    /// A plot area without axes, whose data are its own pixels. It leaves room for any colour bar that is to come.
    pub fn without_axes(title: &'a str, height: f64, has_colour_bar: bool) -> Self {
        let width = WIDTH - MARGIN - if has_colour_bar { COLOUR_BAR } else { MARGIN };
        let x = Axis { label: "", scale: Scale::linear(0.0, width) };
        Self { left: MARGIN, size: [width, height], has_axes: false, ..Self::new(title, x, None, None) }
    }

    /// A point of the data in the plot area's own pixels, which start at its top left.
    pub fn pixel(&self, [x, y]: [f64; 2]) -> Pixel {
        let y = self.y.as_ref().map_or(y, |axis| self.size[1] * (1.0 - axis.scale.fraction(y)));
        [self.size[0] * self.x.scale.fraction(x), y]
    }

    fn x_ticks(&self) -> Vec<(f64, String)> {
        let fitting = |most| {
            let ticks = self.x.scale.ticks(most);
            (ticks.iter().map(|(_, label)| text_width(label) + 14.0).sum::<f64>() <= self.size[0])
                .then_some(ticks)
        };
        let ticks = [7, 4].into_iter().find_map(fitting).unwrap_or_else(|| self.x.scale.ticks(2));
        ticks.into_iter().map(|(x, label)| (rounded(self.pixel([x, 0.0])[0]), label)).collect()
    }

    fn vertical_ticks(&self, axis: &Axis) -> Vec<(f64, String)> {
        let ticks = axis.scale.ticks(((self.size[1] / 36.0) as usize).clamp(2, 8)).into_iter();
        ticks.map(|(y, label)| (rounded(self.size[1] * (1.0 - axis.scale.fraction(y))), label)).collect()
    }

    pub fn grid(&self) -> Markup {
        let columns = self.x_ticks().into_iter().map(|(x, _)| format!("M{x} 0v{}", self.size[1]));
        let rows = self.y.iter().flat_map(|axis| self.vertical_ticks(axis));
        let lines: String = columns.chain(rows.map(|(y, _)| format!("M0 {y}h{}", self.size[0]))).collect();
        html! { path d=(lines) stroke=(GRID) {} }
    }

    /// The whole picture. `plot` is cut to the plot area, and `notes` may reach outside it.
    pub fn svg(&self, plot: Markup, notes: Markup) -> String {
        let [width, height] = self.size;
        let below = if self.has_axes { 46.0 } else { 8.0 };
        let (legend, bottom) = self.legend.draw(TOP + height + below, [MARGIN, WIDTH - 8.0]);
        let (title, total) = (plain(self.title, 66), bottom + 6.0);
        let markup = html! {
            svg class="incept" xmlns="http://www.w3.org/2000/svg" role="img" aria-label=(title)
                viewBox={ "0 0 " (WIDTH) " " (total) } width=(WIDTH) height=(total)
                font-family="Helvetica, Arial, sans-serif" font-size="12" fill=(INK) stroke-linejoin="round" {
                rect width=(WIDTH) height=(total) fill="#fff" {}
                text x="16" y="20" font-size="14" font-weight="bold" { (title) }
                g transform={ "translate(" (self.left) " " (TOP) ")" } {
                    svg width=(width) height=(height) overflow="hidden" { (plot) }
                    rect width=(width) height=(height) fill="none" stroke=(INK) stroke-width="0.7" {}
                    @if self.has_axes { (self.horizontal_axis()) }
                    @if let Some(axis) = &self.y { (self.vertical_axis(axis, 0.0, -1.0)) }
                    @if let Some(bar) = &self.colour_bar { (self.colours(bar)) }
                    (notes)
                }
                (legend)
            }
        };
        markup.into_string()
    }

    fn horizontal_axis(&self) -> Markup {
        let [width, height] = self.size;
        html! {
            @for (x, label) in self.x_ticks() {
                path d={ "M" (x) " " (height) "v4" } stroke=(INK) {}
                text x=(x) y=(height + 17.0) text-anchor="middle" { (label) }
            }
            text x=(width / 2.0) y=(height + 35.0) text-anchor="middle" { (plain(self.x.label, 60)) }
        }
    }

    /// Ticks and a label at `x`, on its left for a `side` of -1 and on its right for 1.
    fn vertical_axis(&self, axis: &Axis, x: f64, side: f64) -> Markup {
        let ticks = self.vertical_ticks(axis);
        let widest = ticks.iter().map(|(_, label)| text_width(label)).fold(0.0, f64::max).min(44.0);
        let label_x = rounded(x + side * (widest + 17.0) + 4.0);
        html! {
            @for (y, label) in ticks {
                path d={ "M" (x) " " (y) "h" (4.0 * side) } stroke=(INK) {}
                text x=(x + 6.0 * side) y=(y) dy="4" text-anchor=(if side < 0.0 { "end" } else { "start" }) { (label) }
            }
            text transform={ "translate(" (label_x) " " (self.size[1] / 2.0) ") rotate(-90)" } text-anchor="middle" {
                (plain(axis.label, 50))
            }
        }
    }

    fn colours(&self, bar: &ColourBar) -> Markup {
        let (x, step) = (self.size[0] + 10.0, self.size[1] / bar.colours.len() as f64);
        html! {
            // Each colour is painted over the one before, so that no gaps show.
            @for (index, colour) in bar.colours.iter().enumerate() {
                rect x=(x) width="12" height=(rounded(self.size[1] - step * index as f64)) fill=(colour) {}
            }
            (self.vertical_axis(&bar.axis, x + 12.0, 1.0))
        }
    }
}
