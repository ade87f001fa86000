//! A field's strength in bands of colour, with its equipotentials and its critical line.

use std::collections::HashMap;

use incept_mesh::Point;
use maud::{Markup, html};

use crate::colour::along;
use crate::contour::Surface;
use crate::discharge::discharge;
use crate::frame::{BANDS, ColourBar, Frame};
use crate::scale::Scale;

const EQUIPOTENTIALS: usize = 10;

/// A field at the inception voltage, on straight triangles.
#[derive(Default)]
pub struct FieldPicture {
    points: Vec<Point>,
    triangles: Vec<[usize; 3]>,
    potential: Vec<f64>,
    /// In kV/mm.
    strength: Vec<f64>,
    /// The stretch of field line on which the avalanche grows.
    pub critical_line: Vec<[f64; 2]>,
    /// Where the discharge starts.
    pub start: [f64; 2],
}

impl FieldPicture {
    /// From anticlockwise triangles, each with its region, and the potential and the field in V/mm at
    /// each point. Points of one region that coincide become one, so that the colours join up.
    pub fn new(
        points: &[[f64; 2]],
        triangles: impl IntoIterator<Item = ([usize; 3], usize)>,
        potential: &[f64],
        vectors: &[[f64; 2]],
    ) -> Self {
        let grain = 1e-10 * points.as_flattened().iter().fold(0.0, |most, along| along.abs().max(most));
        let (mut field, mut known, mut welded) = (Self::default(), HashMap::new(), vec![None; points.len()]);
        for (corners, region) in triangles {
            let [a, b, c] = corners.map(|corner| {
                *welded[corner].get_or_insert_with(|| {
                    let place = points[corner].map(|along| (along / grain).round() as i64);
                    *known.entry((region, place)).or_insert_with(|| {
                        field.points.push(points[corner].into());
                        field.potential.push(potential[corner]);
                        field.strength.push(vectors[corner][0].hypot(vectors[corner][1]) / 1000.0);
                        field.points.len() - 1
                    })
                })
            });
            field.triangles.extend((a != b && b != c && c != a).then_some([a, b, c]));
        }
        field
    }

    /// Colours for the strengths at the points that are `shown`.
    pub(crate) fn colour_bar(&self, shown: impl Fn(Point) -> bool) -> ColourBar<'static> {
        let strengths =
            || self.points.iter().zip(&self.strength).filter(|(at, _)| shown(**at)).map(|(_, e)| *e);
        let most = strengths().fold(0.0, f64::max);
        let triangles = self.triangles.iter().filter(|triangle| shown(self.points[triangle[0]]));
        let (sum, area) = triangles.fold((0.0, 0.0), |(sum, area), &[a, b, c]| {
            let own = (self.points[b] - self.points[a]).perp(&(self.points[c] - self.points[a]));
            (sum + own * self.strength[a], area + own)
        });
        ColourBar::of_field([strengths().fold(most, f64::min), sum / area, most])
    }

    /// What lies under the outlines of the bodies.
    pub(crate) fn background(&self, frame: &Frame, bar: &ColourBar) -> Markup {
        let pixels: Vec<_> = self.points.iter().map(|&point| frame.pixel(point.into())).collect();
        let is_shown = |triangle: &[usize; 3]| {
            let along = |axis: usize| triangle.map(|corner| pixels[corner][axis]);
            (0..2).all(|axis| {
                along(axis).iter().any(|&at| at > 0.0) && along(axis).iter().any(|&at| at < frame.size[axis])
            })
        };
        let triangles: Vec<_> = self.triangles.iter().copied().filter(is_shown).collect();
        let potentials = Scale::fit(triangles.iter().flatten().map(|&corner| self.potential[corner]));
        let potentials = Scale::linear(potentials.value(0.0), potentials.value(1.0));
        let surface = Surface::new(pixels, triangles);
        let shares: Vec<f64> = self.strength.iter().map(|&e| bar.axis.scale.fraction(e).max(-1.0)).collect();
        let floor = |band: usize| if band == 0 { f64::MIN } else { band as f64 / BANDS as f64 };
        let levels = (1..EQUIPOTENTIALS).map(|step| potentials.value(step as f64 / EQUIPOTENTIALS as f64));
        let lines: String = levels.map(|level| surface.lines(&self.potential, level)).collect();
        html! {
            @for (band, colour) in bar.colours.iter().enumerate() {
                path d=(surface.area(&shares, floor(band))) fill=(colour) {}
            }
            path d=(lines) fill="none" stroke="#fff" stroke-opacity="0.55" stroke-width="0.7" {}
        }
    }

    /// What lies over them.
    pub(crate) fn foreground(&self, frame: &mut Frame) -> Markup {
        let line: Vec<_> = self.critical_line.iter().map(|&point| frame.pixel(point)).collect();
        let start = frame.pixel(self.start);
        let discharge = discharge(&mut frame.legend, &line, start);
        let swatch = html! { path d="M4 -6h18v12h-18z" fill=(along(colorous::VIRIDIS, 0.4)) {} path d="M4 0h18" stroke="#fff" {} };
        frame.legend.add("equipotential", swatch);
        discharge
    }
}
