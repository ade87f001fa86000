//! A panel with the nodes of a polynomial density.

use std::sync::OnceLock;

use incept_numerics::{Ball, dot};
use incept_surface::{Panel, Point};

use crate::basis::Basis;
use crate::cells::{Accuracy, Integrand, Part};
use crate::quadrature::{Quadrature, near_zone};
use crate::testing::Samples;
use crate::{HIGHEST_ORDER, Node};

/// For each order from 2, how many half lengths of a panel a point must be from it for its own nodes to serve as quadrature.
const FAR: [f64; HIGHEST_ORDER - 1] = [10.0, 3.5, 1.9, 1.4, 1.2, 1.0];

/// A symmetric density has every other degree missing. So the highest counts as at least this share of the one before.
const LEAST_DECAY: f64 = 0.1;

/// A panel with the nodes of a polynomial. That is given by its `values` at them.
pub struct Element {
    panel: Panel,
    pub(crate) bases: [&'static Basis; 2],
    /// In rows of one value of the first parameter.
    nodes: Vec<Node>,
    /// Within this ball, the nodes are too few to stand for the panel.
    pub(crate) near_nodes: Ball<3>,
    /// Within this smaller one, so are the points of its quadrature.
    pub(crate) near: Ball<3>,
    /// See [`Integrand::degrees`].
    degrees: [f64; 2],
    quadrature: OnceLock<Quadrature>,
    /// Made when they are first needed.
    samples: OnceLock<Samples>,
}

impl Element {
    /// `orders` are the numbers of nodes along the two parameters. They are kept between 2 and [`HIGHEST_ORDER`].
    pub fn new(panel: Panel, orders: [usize; 2]) -> Self {
        let bases = orders.map(|order| Basis::of(order.clamp(2, HIGHEST_ORDER)));
        let mut nodes = Vec::with_capacity(bases[0].order() * bases[1].order());
        for &(u, across) in &bases[0].rule {
            nodes.extend(bases[1].rule.iter().map(|&(v, along)| {
                let (frame, area) = (panel.frame([u, v]), across * along * panel.series().at([u, v])[3]);
                Node { at: [u, v], point: frame.point, normal: frame.normal, area }
            }));
        }
        let [a, b] = [0, 1].map(|k| FAR[bases[k].order() - 2] * panel.lengths()[k] / 2.0);
        let near_nodes = Ball { radius: panel.bounds().radius + a.max(b), ..panel.bounds() };
        let near = near_zone(&panel);
        let degrees = [0, 1].map(|k| (bases[k].order() - 1) as f64 + panel.turn(k).min(2.0));
        Self {
            panel,
            bases,
            nodes,
            near_nodes,
            near,
            degrees,
            quadrature: OnceLock::new(),
            samples: OnceLock::new(),
        }
    }

    /// Its panel.
    pub fn panel(&self) -> &Panel {
        &self.panel
    }

    /// The numbers of its nodes along the two parameters.
    pub fn orders(&self) -> [usize; 2] {
        self.bases.map(Basis::order)
    }

    /// Its nodes.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The parameters of its nodes along one side.
    pub fn abscissas(&self, parameter: usize) -> impl ExactSizeIterator<Item = f64> {
        self.bases[parameter].rule.iter().map(|node| node.0)
    }

    pub(crate) fn quadrature(&self) -> &Quadrature {
        self.quadrature.get_or_init(|| Quadrature::new(&self.panel, self.bases))
    }

    /// Its area, as it is integrated for a matrix.
    pub(crate) fn integrand(&self) -> Integrand<'_> {
        Integrand { series: self.panel.series(), degrees: self.degrees, accuracy: Accuracy::Matrix }
    }

    pub(crate) fn whole(&self) -> Part {
        Part { window: [[0.0, 1.0]; 2], lengths: self.panel.lengths() }
    }

    pub(crate) fn samples(&self) -> &Samples {
        self.samples.get_or_init(|| Samples::new(&self.panel, self.bases))
    }

    #[inline(always)]
    pub(crate) fn is_near(&self, point: Point) -> bool {
        (point - self.near.centre).norm_squared() < self.near.radius * self.near.radius
    }

    /// The value of a polynomial at some parameters. For a density on a conductor, that is the field along the normal.
    pub fn value_at(&self, values: &[f64], at: [f64; 2]) -> f64 {
        let [along_u, along_v] = [0, 1].map(|k| self.bases[k].at(at[k]));
        let rows = values.chunks_exact(self.bases[1].order());
        rows.zip(along_u).map(|(row, weight)| weight * dot(row, &along_v)).sum()
    }

    /// The integral of a polynomial.
    pub fn integral(&self, values: &[f64]) -> f64 {
        self.nodes.iter().zip(values).map(|(node, value)| node.area * value).sum()
    }

    /// For each parameter, the greatest amplitude of a polynomial's highest degree along it. That is the error of the
    /// next lower order, and tells which way to split the panel.
    pub fn highest_mode_amplitude(&self, values: &[f64]) -> [f64; 2] {
        self.highest_modes(values).map(|[highest, before]| highest.max(LEAST_DECAY * before))
    }

    /// For each parameter, the greatest amplitudes of a polynomial's highest degree along it, and of the one before.
    pub fn highest_modes(&self, values: &[f64]) -> [[f64; 2]; 2] {
        let strides = [self.bases[1].order(), 1];
        [0, 1].map(|k| {
            self.bases[k].highest_modes().map(|weights| {
                let amplitude = |line: usize| {
                    let terms = (0..self.bases[k].order())
                        .map(|i| weights[i] * values[i * strides[k] + line * strides[1 - k]]);
                    terms.sum::<f64>().abs()
                };
                (0..self.bases[1 - k].order()).map(amplitude).fold(0.0, f64::max)
            })
        })
    }
}
