//! The orders of the panels that carry a correction. What a spot induces on them varies as quickly as the simplified charge.

use std::sync::Arc;

use incept_bem::{Element, HIGHEST_ORDER, Node};
use incept_numerics::Instant;
use incept_scene::Scene;
use incept_surface::Panel;

use crate::background::{Background, OnSurface};
use crate::direct::tuning::FIRST_ORDER;

/// An order may miss the charge by this share of the field where the discharge starts.
const UNFOLLOWED: f64 = 0.02;

/// By how much an order misses a field's charge on a panel, along each parameter.
fn missed(scene: &Scene, field: &dyn Background, panel: &Panel, order: usize) -> [f64; 2] {
    let (element, face) = (Element::new(panel.clone(), [order + 1; 2]), scene.faces[panel.face]);
    let jump = |&Node { point, normal, .. }: &Node| {
        field.jump(&OnSurface { point, normal, label: panel.face, face })
    };
    let jumps: Vec<_> = element.nodes().iter().map(jump).collect();
    let part = |instant| {
        element.highest_mode_amplitude(&jumps.iter().map(|jump| jump.at(instant)).collect::<Vec<_>>())
    };
    let [now, later] = [Instant(0.0), Instant(0.0).quarter_later()].map(part);
    [0, 1].map(|k| now[k].hypot(later[k]))
}

/// For each panel of a scene. The field has a `strength` where the discharge starts.
pub(crate) fn orders_to_follow(scene: &Scene, field: &dyn Background, strength: f64) -> Vec<[usize; 2]> {
    let of_panel = |panel: &Panel| {
        let mut orders = [FIRST_ORDER; 2];
        for order in FIRST_ORDER..HIGHEST_ORDER - 2 {
            if orders.contains(&order) {
                let missed = missed(scene, field, panel, order);
                (0..2).for_each(|k| {
                    orders[k] += usize::from(orders[k] == order && missed[k] > UNFOLLOWED * strength)
                });
            }
        }
        orders
    };
    scene.panels.iter().map(of_panel).collect()
}

/// For the `elements` of a solution by boundary elements. Those on the first level are one less, but a correction has no symmetry.
pub(crate) fn correction_orders(elements: &[Arc<Element>]) -> Vec<[usize; 2]> {
    elements.iter().map(|element| element.orders().map(|order| (order - 1).max(FIRST_ORDER))).collect()
}
