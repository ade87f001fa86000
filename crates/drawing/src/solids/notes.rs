//! What is written over a picture of solids: the axes, the scale, and the names of bodies.

use incept_mesh::{Point as Flat, Vector as Way};
use maud::{Markup, html};

use super::camera::{Camera, Vector};
use super::raster::Raster;
use crate::colour::INK;
use crate::path::rounded;
use crate::scale::Scale;

/// The length of the axes, and the most that the scale has, in pixels.
const ARM: f64 = 24.0;
const SCALE: f64 = 110.0;
/// A body that fills this share of the picture has room for its name on it.
const LARGE: f64 = 0.025;

/// The axes in the lower left corner, and a scale in the lower right.
pub(super) fn axes_and_scale(camera: &Camera) -> Markup {
    let [width, height] = camera.size;
    let arms = (0..3).map(|axis| (["x", "y", "z"][axis], camera.turned(Vector::ith(axis, 1.0)).xy()));
    // One that points at the viewer has no length to draw.
    let arms: Vec<_> = arms.filter(|(_, arm)| arm.norm() > 0.1).collect();
    let origin = Flat::new(ARM + 16.0, height - ARM - 16.0);
    let mut lines: String = (arms.iter())
        .map(|(_, arm)| {
            format!("M{} {}l{} {}", origin.x, origin.y, rounded(ARM * arm.x), rounded(ARM * arm.y))
        })
        .collect();
    let (length, label) =
        Scale::linear(0.0, SCALE / camera.zoom).ticks(3).into_iter().nth(1).unwrap_or_default();
    let length = rounded(length * camera.zoom);
    lines += &format!("M{} {}v4h-{length}v-4", width - 18.0, height - 14.0);
    html! {
        path d=(lines) fill="none" stroke="#fff" stroke-width="3.5" stroke-linecap="round" {}
        path d=(lines) fill="none" stroke=(INK) stroke-width="1.3" {}
        g text-anchor="middle" stroke="#fff" stroke-width="3" paint-order="stroke" {
            @for (name, arm) in arms {
                @let at = origin + arm * ARM + arm.normalize() * 8.0;
                text x=(rounded(at.x)) y=(rounded(at.y)) dy="4" { (name) }
            }
            text x=(rounded(width - 18.0 - length / 2.0)) y=(height - 18.0) { (label) " mm" }
        }
    }
}

/// Places for the name of a body, on it or else beside it. The raster has `fineness` times as many pixels each way as the
/// picture. The name of a `backdrop` keeps away from the middle, where more important things are.
pub(super) fn places_for(body: usize, raster: &Raster, fineness: f64, is_backdrop: bool) -> Vec<(Flat, Way)> {
    let seen = raster.opaque.seen().chain(raster.insulators.seen());
    let own = seen.filter(|(_, sample)| sample.body as usize == body);
    let pixels: Vec<Flat> = own.map(|(pixel, _)| Flat::from(pixel) / fineness).collect();
    let least = |measure: &dyn Fn(&Flat) -> f64| {
        pixels.iter().copied().min_by(|a, b| measure(a).total_cmp(&measure(b)))
    };
    let middle = Flat::from(pixels.iter().map(|pixel| pixel.coords).sum::<Way>() / pixels.len() as f64);
    // A direction's y runs up, and a pixel's down.
    let ways = [Way::x(), -Way::x(), Way::y(), -Way::y()];
    let outermost = |way: Way| {
        let outwards = Way::new(way.x, -way.y);
        least(&|pixel| 0.2 * outwards.perp(&(pixel - middle)).abs() - outwards.dot(&pixel.coords))
    };
    let beside = ways.into_iter().filter_map(|way| Some((outermost(way)?, way)));
    let is_large = pixels.len() as f64 > LARGE * raster.opaque.samples.len() as f64;
    let wanted = match is_backdrop {
        true => {
            let centre = Flat::from(raster.camera.size) / (2.0 * fineness);
            let rim = least(&|pixel| 0.5 * (pixel.x - middle.x).abs() - (pixel.y - centre.y).abs());
            rim.map_or(middle, |rim| middle.lerp(&rim, 0.7))
        }
        false => middle,
    };
    let on = least(&|pixel| (pixel - wanted).norm_squared()).filter(|_| is_large);
    // A label lies one line above its point.
    on.map(|on| (on + Way::new(0.0, 13.0), Way::y())).into_iter().chain(beside).collect()
}
