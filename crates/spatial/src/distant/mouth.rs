//! The potential across the mouth of a hollow. It follows the steps and creases of the floor, of which the mouth's own panels know nothing.

use incept_bem::{Element, Node};
use incept_numerics::Phasor;
use incept_surface::Panel;

use crate::background::Charges;

/// The nodes along each side of a part.
const ORDER: usize = 5;
/// A part is halved while its highest-mode amplitude times its area is more than this share of the whole integral,
const ROUGHEST: f64 = 1e-3;
/// but only so often.
const MOST_HALVINGS: usize = 8;

/// A part of the mouth, with the potential at its nodes.
struct Part {
    element: Element,
    potentials: Vec<Phasor<f64>>,
}

impl Part {
    fn new(panel: Panel, charges: &Charges) -> Self {
        let element = Element::new(panel, [ORDER; 2]);
        let potential = |node: &Node| charges.0.map(|layer| layer.at(node.point).0);
        Self { potentials: element.nodes().iter().map(potential).collect(), element }
    }

    fn amplitudes(&self) -> Vec<f64> {
        self.potentials.iter().map(|potential| potential.amplitude()).collect()
    }
}

/// Nodes that integrate the potential of some charges over the panels of a `mouth`, each with that potential times its area.
pub(super) fn moments(mouth: impl Iterator<Item = Panel>, charges: &Charges) -> Vec<(Node, Phasor<f64>)> {
    let mut waiting: Vec<_> = mouth.map(|panel| (Part::new(panel, charges), 0)).collect();
    let whole: f64 = waiting.iter().map(|(part, _)| part.element.integral(&part.amplitudes())).sum();
    let mut moments = Vec::new();
    while let Some((part, halvings)) = waiting.pop() {
        let (panel, highest_mode_amplitude) =
            (part.element.panel(), part.element.highest_mode_amplitude(&part.amplitudes()));
        let along = usize::from(highest_mode_amplitude[1] > highest_mode_amplitude[0]);
        if halvings < MOST_HALVINGS && highest_mode_amplitude[along] * panel.area() > ROUGHEST * whole {
            waiting.extend(panel.split(along, 0.5).map(|half| (Part::new(half, charges), halvings + 1)));
        } else {
            let nodes = part.element.nodes().iter().zip(part.potentials);
            moments.extend(nodes.map(|(&node, potential)| (node, potential.map(|value| value * node.area))));
        }
    }
    moments
}
