//! A quantity over a grid, in colour.

use maud::html;

use crate::colour::{INK, VOID, along};
use crate::contour::Surface;
use crate::frame::{Axis, ColourBar, Frame};
use crate::path::{PathData, rounded};
use crate::scale::Scale;

const STEPS: usize = 41;

/// How values become colours.
#[derive(Clone, Copy)]
pub enum Shading {
    /// From dark to light.
    Magnitude,
    /// Pale at 1, orange below it and purple above it.
    Ratio,
}

/// One place of a [`HeatMap`].
#[derive(Clone, Copy)]
pub struct Cell {
    /// What its colour shows.
    pub value: f64,
    /// The contour runs where this is 1.
    pub contoured: Option<f64>,
    /// Whether it gets a dot.
    pub dotted: bool,
}

/// A quantity over a grid.
pub struct HeatMap<'a> {
    /// Above the map.
    pub title: &'a str,
    /// For x, y and the colours, with their units.
    pub labels: [&'a str; 3],
    /// The middles of the columns and of the rows, ascending. There are at least two of each.
    pub centres: [&'a [f64]; 2],
    /// Row after row.
    pub cells: &'a [Option<Cell>],
    /// How values become colours.
    pub shading: Shading,
    /// The meanings of the contour and of the dots.
    pub key: [&'a str; 2],
}

/// An axis that holds whole cells, and their edges as fractions of it.
fn edges(centres: &[f64]) -> (Scale, Vec<f64>) {
    let inner = Scale::fit_sorted(centres);
    let at: Vec<f64> = centres.iter().map(|&centre| inner.fraction(centre)).collect();
    let middles: Vec<f64> = at.windows(2).map(|pair| pair[0].midpoint(pair[1])).collect();
    let (first, last) = (-middles[0], 2.0 - middles[middles.len() - 1]);
    let all = [first].into_iter().chain(middles).chain([last]);
    (inner.between(first, last), all.map(|edge| (edge - first) / (last - first)).collect())
}

impl HeatMap<'_> {
    /// The picture, unless there is no data.
    pub fn svg(&self) -> Option<String> {
        let values = || self.cells.iter().flatten().map(|cell| cell.value).filter(|&value| value > 0.0);
        values().next()?;
        let (scale, colour): (_, fn(f64) -> String) = match self.shading {
            Shading::Magnitude => (Scale::fit(values()), |at| along(colorous::VIRIDIS, at)),
            Shading::Ratio => {
                let most = values().map(|value| value.max(value.recip())).fold(1.01, f64::max);
                (Scale::new(most.recip(), most, true), |at| along(colorous::PURPLE_ORANGE, 1.0 - at))
            }
        };
        let colours: Vec<_> = (0..STEPS).map(|step| colour((step as f64 + 0.5) / STEPS as f64)).collect();
        let [(x, columns), (y, rows)] = self.centres.map(edges);
        let axis = |index: usize, scale| Axis { label: self.labels[index], scale };
        let bar = ColourBar { axis: axis(2, scale), colours: colours.clone() };
        let mut frame = Frame::new(self.title, axis(0, x), Some(axis(1, y)), Some(bar));
        let [width, height] = frame.size;

        let mut fills: Vec<PathData> = colours.iter().map(|_| PathData::default()).collect();
        let (mut dots, count) = (PathData::default(), self.centres[0].len());
        for (index, cell) in self.cells.iter().enumerate().filter_map(|(index, cell)| Some((index, (*cell)?)))
        {
            let [left, right] = [0, 1].map(|side| rounded(width * columns[index % count + side]));
            let [bottom, top] = [0, 1].map(|side| rounded(height * (1.0 - rows[index / count + side])));
            let step = ((scale.fraction(cell.value) * STEPS as f64) as usize).min(STEPS - 1);
            fills[step].stamp([left, top], &format!("H{right}V{bottom}H{left}"));
            if cell.dotted {
                dots.stamp([left.midpoint(right), top.midpoint(bottom)], "h0");
            }
        }
        let dot = rounded((0.35 * height / rows.len().max(columns.len()) as f64).clamp(1.2, 6.0));
        let contour = self.contour(&frame);
        if !contour.is_empty() {
            frame.legend.line(self.key[0], INK, "none");
        }
        if !dots.0.is_empty() {
            let swatch =
                html! { path d="M6 0h0m6 0h0m6 0h0" stroke=(INK) stroke-width="3" stroke-linecap="round" {} };
            frame.legend.add(self.key[1], swatch);
        }
        if self.cells.iter().any(Option::is_none) {
            frame.legend.patch("no result", VOID);
        }
        let plot = html! {
            rect width=(width) height=(height) fill=(VOID) {}
            g shape-rendering="crispEdges" {
                @for (fill, colour) in fills.iter().zip(&colours).filter(|(fill, _)| !fill.0.is_empty()) {
                    path d=(fill.0) fill=(colour) {}
                }
            }
            g fill="none" stroke-linecap="round" {
                path d=(dots.0) stroke=(INK) stroke-width=(dot) {}
                path d=(contour) stroke="#fff" stroke-width="4.5" {}
                path d=(contour) stroke=(INK) stroke-width="2" {}
            }
        };
        Some(frame.svg(plot, html! {}))
    }

    /// Interpolated in the logarithm, since errors follow power laws.
    fn contour(&self, frame: &Frame) -> String {
        let [columns, rows] = self.centres;
        let logarithm = |cell: &Option<Cell>| cell.and_then(|cell| cell.contoured).map_or(f64::NAN, f64::ln);
        let values: Vec<f64> = self.cells.iter().map(logarithm).collect();
        let points = rows.iter().flat_map(|&y| columns.iter().map(move |&x| frame.pixel([x, y]))).collect();
        let up = columns.len();
        let corners = (0..values.len() - up).filter(|index| index % up + 1 < up);
        let triangles = corners.flat_map(|at| [[at, at + 1, at + up + 1], [at, at + up + 1, at + up]]);
        let known = triangles.filter(|triangle| triangle.iter().all(|&corner| values[corner].is_finite()));
        Surface::new(points, known.collect()).lines(&values, 0.0)
    }
}
