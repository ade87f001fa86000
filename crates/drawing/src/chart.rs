//! Lines or scattered points against two axes.

use std::collections::HashSet;

use maud::{Markup, html};

use crate::colour::{INK, SERIES, WARNING};
use crate::frame::{Axis, Frame};
use crate::path::{PathData, Pixel, rounded};
use crate::scale::Scale;

/// Series differ in marker and dashes as well as in colour, and show through each other where they agree.
const MARKERS: [&str; 5] = [
    "m-5.5 0a5.5 5.5 0 1 0 11 0a5.5 5.5 0 1 0-11 0",
    "m-3-3l6 6m0-6l-6 6",
    "m0-4.5l4 7h-8z",
    "m-3.5-3.5h7v7h-7z",
    "m0-4.5l4.5 4.5l-4.5 4.5l-4.5-4.5z",
];
const DASHES: [&str; 4] = ["none", "6 3", "2 3", "9 3 2 3"];

/// A series with more points than this has dots or a bare line in place of markers.
const MARKED: usize = 40;

/// One quantity of a [`Chart`].
pub struct Series {
    /// For the key. May be empty.
    pub label: String,
    /// Picks the colour, marker and dashes.
    pub style: usize,
    /// In order along the line, if they are joined.
    pub points: Vec<[f64; 2]>,
}

/// Some series against two axes, which fit themselves to the data.
#[derive(Default)]
pub struct Chart {
    /// Above the chart.
    pub title: String,
    /// The axes' labels, with their units.
    pub labels: [String; 2],
    /// Empty ones are left out.
    pub series: Vec<Series>,
    /// Whether lines join the points.
    pub joined: bool,
    /// A level to mark, and its meaning.
    pub rule: Option<(f64, String)>,
    /// A range of x to warn of, and why. Its ends may be infinite.
    pub warning: Option<([f64; 2], String)>,
}

impl Chart {
    /// The picture, unless there is no data.
    pub fn svg(&self) -> Option<String> {
        let points = || self.series.iter().flat_map(|series| &series.points);
        let mut across: Vec<f64> = points().map(|point| point[0]).collect();
        across.sort_by(f64::total_cmp);
        across.dedup();
        across.first()?;
        // An exact zero among magnitudes is left out, rather than flatten all the others.
        let has_zero_only = points().all(|point| point[1] == 0.0);
        let up = points().map(|point| point[1]).filter(|&y| y != 0.0 || has_zero_only);
        let up = Scale::fit(up.chain(self.rule.iter().map(|rule| rule.0)));
        let x = Axis { label: &self.labels[0], scale: Scale::fit_sorted(&across).padded(0.05) };
        let mut frame =
            Frame::new(&self.title, x, Some(Axis { label: &self.labels[1], scale: up.padded(0.07) }), None);
        let [width, height] = frame.size;

        let shown = self.series.iter().filter(|series| !series.points.is_empty());
        let drawn: Vec<Markup> = shown.map(|series| self.draw(series, &mut frame)).collect();
        self.rule.iter().for_each(|(_, label)| frame.legend.line(label, INK, "1 3"));
        self.warning.iter().for_each(|(_, label)| frame.legend.patch(label, WARNING));
        let plot = html! {
            @if let Some((range, _)) = &self.warning {
                // On a logarithmic axis the lower infinity is not a number, which `max` passes over.
                @let [from, to] = range.map(|x| rounded(frame.pixel([x, 0.0])[0].max(0.0)).min(width));
                rect x=(from) width=(rounded(to - from).max(2.0)) height=(height) fill=(WARNING) {}
            }
            (frame.grid())
            @if let Some((level, _)) = self.rule {
                @let y = rounded(frame.pixel([0.0, level])[1]);
                path d={ "M0 " (y) "h" (width) } stroke=(INK) stroke-width="1.5" stroke-dasharray="1 3" {}
            }
            @for series in drawn { (series) }
        };
        Some(frame.svg(plot, html! {}))
    }

    fn draw(&self, series: &Series, frame: &mut Frame) -> Markup {
        let pixels = series.points.iter().map(|&point| frame.pixel(point));
        let pixels: Vec<Pixel> = pixels.filter(|[x, y]| x.is_finite() && y.is_finite()).collect();
        let (colour, dashes) = (SERIES[series.style % SERIES.len()], DASHES[series.style % DASHES.len()]);
        let (marker, weight) = match pixels.len() {
            ..=MARKED => (Some(MARKERS[series.style % MARKERS.len()]), 1.5),
            _ => ((!self.joined).then_some("h0"), 4.0),
        };
        let paths = |line: &[Pixel], marked: &[Pixel]| {
            let (mut markers, mut taken) = (PathData::default(), HashSet::new());
            for (&pixel, marker) in marked.iter().zip(marker.into_iter().cycle()) {
                if taken.insert(pixel.map(|along| (along / 2.5) as i32)) {
                    markers.stamp(pixel, marker);
                }
            }
            html! {
                g fill="none" stroke=(colour) {
                    @if self.joined {
                        path d=(PathData::through(thinned(line))) stroke-width="1.8" stroke-dasharray=(dashes) {}
                    }
                    path d=(markers.0) stroke-width=(weight) stroke-linecap="round" {}
                }
            }
        };
        frame.legend.add(&series.label, paths(&[[0.0, 0.0], [22.0, 0.0]], &[[11.0, 0.0]]));
        paths(&pixels, &pixels)
    }
}

/// The lowest and the highest point in each column of pixels, which look the same as all of them.
fn thinned(line: &[Pixel]) -> impl Iterator<Item = Pixel> {
    line.chunk_by(|a, b| a[0].floor() == b[0].floor()).flat_map(|column| {
        let by_height = |a: &usize, b: &usize| column[*a][1].total_cmp(&column[*b][1]);
        let mut ends = [(0..column.len()).min_by(by_height), (0..column.len()).max_by(by_height)];
        ends.sort();
        ends.into_iter().flatten().map(|index| column[index])
    })
}
