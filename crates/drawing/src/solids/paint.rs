//! The colours, the light and the outlines of the surfaces that a camera sees.

use incept_geometry::Role;
use incept_spatial::SurfaceMap;
use maud::{Markup, html};

use super::camera::{Point, Vector};
use super::layer::{Layer, Sample};
use super::raster::Raster;
use super::trace::{areas, hatching, lines};
use crate::colour::{INK, ORANGE, SKY, VERMILION};
use crate::frame::{BANDS, ColourBar};
use crate::legend::Legend;

/// The steps from light to dark.
const SHADES: u8 = 28;
/// Where the light comes from, along the camera's axes: from over the viewer's left shoulder. That is for plain colours. A field's
/// are lit more from the front, so that little shade falls on them.
const LIGHT: [[f32; 3]; 2] = [[-0.4, -0.5, 0.768], [-0.2, -0.2, 0.959]];
/// How much darker the darkest shade is: on plain colours and on a field's, which must still match their bar.
const DARKEST: [f64; 2] = [0.55, 0.3];
/// How opaque an insulator is, likewise.
const OPACITY: [f64; 2] = [0.55, 0.75];
/// A colour with fewer pixels than this is not worth a place in the legend.
const SPECK: usize = 40;
/// The distance between hatch lines, in pixels of the raster.
const PITCH: usize = 18;
const EXCLUDED: &str = "#6b4700";

/// What plain colours mean. Later ones are painted over earlier ones.
const PLAIN: [(&str, &str); 11] = [
    ("insulating boundary", "#f1f2f4"),
    ("", "#dfe3e8"),
    ("ground", "#9ccbec"),
    ("floating", "#e6b0cf"),
    ("live", "#f59b66"),
    ("insulator", "#7fdcb9"),
    ("feature", "#ffd24a"),
    ("", SKY),
    ("", ORANGE),
    ("", VERMILION),
    ("cut through a conductor", "#a3a9b1"),
];

/// How surfaces are coloured.
pub(super) enum Colours<'a> {
    Roles,
    /// All conductors alike, so that colours are free to mean something else.
    Neutral,
    Field(&'a ColourBar<'a>),
}

/// The colours for the field that a raster shows.
pub(super) fn colour_bar(raster: &Raster) -> ColourBar<'static> {
    let seen = raster.opaque.seen().chain(raster.insulators.seen());
    let strengths = seen.filter(|(_, sample)| !sample.is_cut).map(|(_, sample)| f64::from(sample.strength));
    let [least, sum, most, count] = strengths
        .filter(|strength| strength.is_finite())
        .fold([f64::MAX, 0.0, 0.0, 0.0], |[least, sum, most, count], own| {
            [own.min(least), sum + own, own.max(most), count + 1.0]
        });
    ColourBar::of_field([least, sum / count, most])
}

/// Paints one raster, in its own pixels.
pub(super) struct Painter<'a> {
    pub map: &'a SurfaceMap,
    pub raster: &'a Raster,
    pub colours: Colours<'a>,
    /// For each feature, unless all are alike.
    pub of_features: &'a [&'a str],
}

impl Painter<'_> {
    /// The surfaces, hatched where they are `excluded`.
    pub fn paint(&self, excluded: Option<&dyn Fn(Point) -> bool>, legend: &mut Legend) -> Markup {
        let Raster { camera, opaque, insulators } = self.raster;
        let (width, count, has_field) = (opaque.width, opaque.samples.len(), self.has_field());
        let fills = [opaque, insulators].map(|layer| self.fill(layer, legend));
        // A field takes all the colours, so a pattern tells the insulators.
        let on_insulators =
            hatching(width, count, PITCH, true, |pixel| has_field && insulators.samples[pixel].is_some());
        if !on_insulators.is_empty() {
            legend.add("insulator, seen through", swatch("#3b7d8c", "M4 4l10-10M12 6l10-10", "#fff"));
        }
        let is_excluded = |pixel: usize| {
            let sample = insulators.samples[pixel].or(opaque.samples[pixel]).filter(|sample| !sample.is_cut);
            let [x, y] = [pixel % width, pixel / width].map(|whole| whole as f64 + 0.5);
            let point = sample.map(|sample| camera.unproject(Vector::new(x, y, sample.nearness.into())));
            excluded.zip(point).is_some_and(|(excluded, point)| excluded(point))
        };
        let on_excluded = hatching(width, count, PITCH / 2, false, is_excluded);
        if !on_excluded.is_empty() {
            legend.add("excluded", swatch(PLAIN[0].1, "M4-4l10 10M12-6l10 10", EXCLUDED));
        }
        html! {
            (fills[0])
            g opacity=(OPACITY[usize::from(has_field)]) { (fills[1]) }
            g fill="none" stroke-width="1.6" {
                path d=(on_insulators) stroke="#fff" stroke-opacity="0.6" {}
                path d=(on_excluded) stroke=(EXCLUDED) {}
                path d={ (outlines(opaque)) (outlines(insulators)) } stroke=(INK) stroke-linecap="round" {}
            }
        }
    }

    fn has_field(&self) -> bool {
        matches!(self.colours, Colours::Field(_))
    }

    /// The index of a sample's colour, among the bands of a field and then the plain ones.
    fn colour(&self, sample: &Sample) -> usize {
        let plain = match (&self.colours, self.map.roles[sample.body as usize]) {
            _ if sample.is_cut => PLAIN.len() - 1,
            (Colours::Field(bar), _) => {
                let band = bar.axis.scale.fraction(sample.strength.into()) * BANDS as f64;
                return (band as usize).min(BANDS - 1);
            }
            _ if let Some(feature) = sample.feature => {
                let own = self.of_features.get(feature as usize);
                PLAIN.iter().position(|(_, colour)| Some(colour) == own).unwrap_or(6)
            }
            (_, Some(Role::Insulator)) => 5,
            (_, None) => 0,
            (Colours::Neutral, _) => 1,
            (_, Some(Role::Ground)) => 2,
            (_, Some(Role::Floating)) => 3,
            (_, Some(Role::Live)) => 4,
        };
        BANDS + plain
    }

    /// A layer's colours, with its shades over them.
    fn fill(&self, layer: &Layer, legend: &mut Legend) -> Markup {
        let mut pixels = [0; BANDS + PLAIN.len()];
        layer.seen().for_each(|(_, sample)| pixels[self.colour(sample)] += 1);
        let used: Vec<usize> = (0..pixels.len()).filter(|&colour| pixels[colour] > 0).collect();
        let fills = used.iter().map(|&colour| match (&self.colours, colour.checked_sub(BANDS)) {
            (Colours::Field(bar), None) => &*bar.colours[colour],
            (_, plain) => {
                let (meaning, fill) = PLAIN[plain.unwrap_or(0)];
                legend.patch(if pixels[colour] < SPECK { "" } else { meaning }, fill);
                fill
            }
        });
        let traced = |level: &dyn Fn(&Sample) -> u8| {
            let levels: Vec<u8> =
                layer.samples.iter().map(|sample| sample.as_ref().map_or(0, level)).collect();
            areas(layer.width, &levels)
        };
        let colours = traced(&|sample| {
            let own = self.colour(sample);
            used.partition_point(|&colour| colour <= own) as u8
        });
        let light = LIGHT[usize::from(self.has_field())];
        let shades = traced(&|sample| {
            let lit: f32 = sample.normal.iter().zip(light).map(|(normal, light)| normal * light).sum();
            // The light reaches a little way round, so that the far side has a shape too.
            ((1.0 - lit) / 1.4 * f32::from(SHADES)).min(SHADES.into()) as u8
        });
        let step = 1.0 - (1.0 - DARKEST[usize::from(self.has_field())]).powf(f64::from(SHADES).recip());
        html! {
            @for (area, fill) in colours.iter().zip(fills) { path d=(area) fill=(fill) {} }
            g fill="#000" fill-opacity=(format!("{step:.3}")) { @for area in shades { path d=(area) {} } }
        }
    }
}

/// A hatched patch for the legend.
fn swatch(fill: &str, lines: &str, stroke: &str) -> Markup {
    html! { path d="M4 -6h18v12h-18z" fill=(fill) {} path d=(lines) stroke=(stroke) {} }
}

/// The lines where a body ends, has an edge, or passes in front of itself.
fn outlines(layer: &Layer) -> String {
    let are_apart = |left: usize, right: usize| match (&layer.samples[left], &layer.samples[right]) {
        (None, None) => None,
        (Some(a), Some(b)) if (a.body, a.is_cut) != (b.body, b.is_cut) => {
            Some((a.body, a.is_cut) < (b.body, b.is_cut))
        }
        (Some(a), Some(_)) if a.is_cut => None,
        (Some(a), Some(b)) if a.is_step_to(b, 1.0) => Some(a.nearness > b.nearness),
        (Some(a), Some(b)) => {
            // Any order of the normals will do.
            let order = |[x, y, z]: [f32; 3]| 0.3 * x + 0.7 * y + z;
            a.is_crease_to(b).then(|| order(a.normal) > order(b.normal))
        }
        (left, _) => Some(left.is_some()),
    };
    lines(layer.width, layer.samples.len(), are_apart)
}
