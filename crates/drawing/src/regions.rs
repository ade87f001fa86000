//! A picture of a drawing's closed regions, each with its number.

use incept_geometry::sketch::Region;
use incept_mesh::{Point, Vector};
use maud::html;

use crate::colour::{INK, SERIES};
use crate::frame::{Axis, Frame};
use crate::labels::Labels;
use crate::path::PathData;
use crate::scale::Scale;

/// The least and the greatest height of the picture, in pixels.
const HEIGHTS: [f64; 2] = [120.0, 520.0];

/// The regions are numbered from 1, and all the drawing's `lines` lie over them.
pub fn regions_svg(regions: &[Region], lines: &[Vec<Point>]) -> String {
    let points = lines.iter().chain(regions.iter().flat_map(|region| &region.rims)).flatten();
    let [low, high] =
        points.map(|&at| [at; 2]).reduce(|a, b| [a[0].inf(&b[0]), a[1].sup(&b[1])]).unwrap_or_default();
    let size = (high - low).add_scalar(0.08 * (high - low).max().max(1e-6));
    let axis = |index: usize, length: f64| {
        let middle = low[index].midpoint(high[index]);
        Axis {
            label: ["x (mm)", "y (mm)"][index],
            scale: Scale::linear(middle - length / 2.0, middle + length / 2.0),
        }
    };
    let mut frame = Frame::new("Regions of the drawing", axis(0, 1.0), None, None);
    // A millimetre is as long across as it is up.
    let zoom = (frame.size[0] / size.x).min(HEIGHTS[1] / size.y);
    frame.size[1] = (zoom * size.y).max(HEIGHTS[0]).round();
    (frame.x, frame.y) = (axis(0, frame.size[0] / zoom), Some(axis(1, frame.size[1] / zoom)));

    let path = |lines: &[Vec<Point>]| {
        let mut path = PathData::default();
        lines.iter().for_each(|line| _ = path.line(line.iter().map(|&point| frame.pixel(point.into()))));
        path.0
    };
    let (mut labels, mut dots) = (Labels::new(&frame), PathData::default());
    for (number, region) in (1..).zip(regions) {
        let ways = [Vector::x(), -Vector::x(), Vector::y(), -Vector::y()];
        labels.add(&format!("{number}"), ways.map(|way| (region.inside, way)));
        dots.stamp(frame.pixel(region.inside.into()), "h0");
    }
    let plot = html! {
        @for (region, colour) in regions.iter().zip(SERIES[1..].iter().cycle()) {
            path d=(path(&region.rims)) fill=(colour) fill-opacity="0.3" fill-rule="evenodd" {}
        }
        path d=(path(lines)) fill="none" stroke=(INK) {}
        path d=(dots.0) stroke=(INK) stroke-width="4" stroke-linecap="round" {}
        (labels.draw())
    };
    frame.svg(plot, html! {})
}
