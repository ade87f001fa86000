//! What is written over a picture of solids: the axes and the scale.

use incept_mesh::Point as Flat;
use maud::{Markup, html};

use super::camera::{Camera, Vector};
use crate::colour::INK;
use crate::path::rounded;
use crate::scale::Scale;

/// The length of the axes, and the most that the scale has, in pixels.
const ARM: f64 = 24.0;
const SCALE: f64 = 110.0;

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
