//! How one panel is divided along each of its parameters.

use incept_bem::Element;
use incept_surface::Window;

use super::tuning::{FIRST_ORDER, LAYER, WIDEST_LAYER};

/// The distance from its side at which the widest layer of a panel of some `length` ends. That is a power of [`LAYER`] in mm, so that the
/// layers of all faces around a corner end at the same places.
pub(super) fn widest_layer(length: f64) -> f64 {
    LAYER.powf((WIDEST_LAYER * length).log(LAYER).ceil())
}

/// How a panel is divided along one parameter.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Division {
    /// The number of layers at each end.
    pub layers: [usize; 2],
    /// The order of the widest of those.
    pub layer_order: usize,
    /// Where it is split, if it has no layers.
    pub splits: &'static [f64],
    /// The order of the other parts.
    pub order: usize,
}

impl Division {
    pub fn whole(order: usize) -> Self {
        Self { layers: [0; 2], layer_order: FIRST_ORDER, splits: &[], order }
    }

    /// The range and the order of each part of a `length`.
    fn parts(&self, length: f64) -> Vec<([f64; 2], usize)> {
        let widths = |end: usize| {
            (0..self.layers[end] as i32).map(|layer| widest_layer(length) / length * LAYER.powi(layer))
        };
        let split = self.splits.iter().copied().filter(|_| self.layers == [0; 2]);
        let mut breaks: Vec<_> =
            widths(0).chain(widths(1).map(|width| 1.0 - width)).chain(split).chain([0.0, 1.0]).collect();
        breaks.sort_by(f64::total_cmp);
        // Each layer that is nearer to its edge holds less of the error, and needs one order less.
        let order = |index: usize| {
            let from_ends = [index, breaks.len() - 2 - index];
            let from_edge = (0..2).find(|&end| from_ends[end] < self.layers[end]).map(|end| from_ends[end]);
            from_edge.map_or(self.order, |layer| (layer + 1).clamp(FIRST_ORDER, self.layer_order))
        };
        breaks.array_windows().enumerate().map(|(index, &range)| (range, order(index))).collect()
    }
}

/// The window and the orders of each part of an element with a division along each parameter.
pub(super) fn parts(element: &Element, divisions: &[Division; 2]) -> Vec<(Window, [usize; 2])> {
    let [along_u, along_v] = [0, 1].map(|k| divisions[k].parts(element.panel().lengths()[k]));
    along_u.iter().flat_map(|u| along_v.iter().map(move |v| ([u.0, v.0], [u.1, v.1]))).collect()
}

/// The unknowns of those.
pub(super) fn unknowns(element: &Element, divisions: &[Division; 2]) -> usize {
    parts(element, divisions).iter().map(|(_, orders)| orders[0] * orders[1]).sum()
}
