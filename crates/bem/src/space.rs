//! Panels with the nodes of one order, and the densities on them.

use std::ops::Range;

use incept_numerics::Ball;
use incept_surface::{Panel, Point, Vector};

use crate::basis::Basis;
use crate::images::Image;
use crate::{HIGHEST_ORDER, Mirror};

/// A panel's own nodes serve as quadrature for points that are so many of its radii from its middle.
const FAR: f64 = 2.2;

/// A place where a density has a value, and an equation holds.
#[derive(Clone, Copy)]
pub(crate) struct Node {
    pub at: [f64; 2],
    pub point: Point,
    pub normal: Vector,
    /// Its share of the panel's area.
    pub area: f64,
}

/// Piecewise polynomials on some panels.
pub struct Space {
    panels: Vec<Panel>,
    pub(crate) bounds: Vec<Ball<3>>,
    pub(crate) basis: Basis,
    /// Panel after panel, in rows of one value of the first parameter.
    pub(crate) nodes: Vec<Node>,
    pub(crate) images: Vec<Image>,
}

impl Space {
    /// `order` is the number of nodes along each side of a panel. The `mirrors` are across different axes, and no
    /// panel lies in one.
    ///
    /// # Panics
    /// If the order is not between 2 and [`HIGHEST_ORDER`].
    pub fn new(panels: Vec<Panel>, order: usize, mirrors: &[Mirror]) -> Self {
        assert!((2..=HIGHEST_ORDER).contains(&order));
        let (basis, mut nodes) = (Basis::new(order), Vec::new());
        for panel in &panels {
            for &(u, across) in &basis.rule {
                nodes.extend(basis.rule.iter().map(|&(v, along)| {
                    let (frame, area) = (panel.frame([u, v]), across * along * panel.series().at([u, v])[3]);
                    Node { at: [u, v], point: frame.point, normal: frame.normal, area }
                }));
            }
        }
        Self {
            bounds: panels.iter().map(Panel::bounds).collect(),
            panels,
            basis,
            nodes,
            images: Image::all(mirrors),
        }
    }

    /// The panels.
    pub fn panels(&self) -> &[Panel] {
        &self.panels
    }

    /// The number of values of a density.
    pub fn dimension(&self) -> usize {
        self.nodes.len()
    }

    /// The indices of a panel's nodes.
    pub(crate) fn nodes_of(&self, panel: usize) -> Range<usize> {
        let count = self.basis.order().pow(2);
        panel * count..(panel + 1) * count
    }

    /// Whether a panel's own nodes are too few to stand for it at a point.
    #[inline(always)]
    pub(crate) fn is_near(&self, panel: usize, point: Point) -> bool {
        (point - self.bounds[panel].centre).norm_squared() < (FAR * self.bounds[panel].radius).powi(2)
    }

    /// The value of a density at some parameters of a panel. On a conductor, that is the field along the normal.
    pub fn density_at(&self, density: &[f64], panel: usize, at: [f64; 2]) -> f64 {
        let [along_u, along_v] = at.map(|t| self.basis.at(t));
        let rows = density[self.nodes_of(panel)].chunks_exact(self.basis.order());
        rows.zip(along_u).map(|(row, weight)| weight * incept_numerics::dot(row, &along_v)).sum()
    }

    /// The integral of a density over a panel.
    pub fn charge_on(&self, density: &[f64], panel: usize) -> f64 {
        self.nodes_of(panel).map(|node| density[node] * self.nodes[node].area).sum()
    }

    /// For each parameter of a panel, the greatest amplitude of a density's highest degree along it. That is the error of the
    /// next lower order, and tells which way to split the panel.
    pub fn roughness(&self, density: &[f64], panel: usize) -> [f64; 2] {
        let (values, order, weights) =
            (&density[self.nodes_of(panel)], self.basis.order(), self.basis.highest_mode());
        [[order, 1], [1, order]].map(|[along, across]| {
            let amplitude = |line: usize| {
                (0..order).map(|k| weights[k] * values[k * along + line * across]).sum::<f64>().abs()
            };
            (0..order).map(amplitude).fold(0.0, f64::max)
        })
    }
}
