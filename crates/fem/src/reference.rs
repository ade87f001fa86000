//! What is computed once for each order: quadrature, tabulated functions and reference matrices.

use std::sync::OnceLock;

use incept_mesh::{Vector, gauss_legendre, gauss_lobatto};
use nalgebra::DMatrix;

use crate::basis::{self, HIGHEST_ORDER, Jet};

/// A quadrature point with the basis there.
pub(crate) struct Node {
    pub at: Vector,
    pub weight: f64,
    pub basis: Vec<Jet>,
}

/// The integrals of products of derivatives: xx, xy + yx, and yy.
pub(crate) type Products = [DMatrix<f64>; 3];

pub(crate) struct Reference {
    /// Exact up to twice the order.
    pub nodes: Vec<Node>,
    pub products: Products,
    /// The same, weighted by x and by y.
    pub moments: [Products; 2],
    /// The `order + 1` Lobatto nodes and weights on an edge.
    pub edge_rule: Vec<(f64, f64)>,
    /// From values at the inner nodes of an edge, less the linear part, to that edge's coefficients.
    pub edge_fit: DMatrix<f64>,
    /// The functions of the highest degree.
    pub top: Vec<usize>,
    /// Their energy on an equilateral triangle, less what lower degrees can represent.
    pub top_energy: DMatrix<f64>,
}

impl Reference {
    /// # Panics
    /// If the order is not between 1 and [`HIGHEST_ORDER`].
    pub fn of(order: usize) -> &'static Self {
        static ALL: [OnceLock<Reference>; HIGHEST_ORDER] = [const { OnceLock::new() }; HIGHEST_ORDER];
        ALL[order - 1].get_or_init(|| Self::new(order))
    }

    fn new(order: usize) -> Self {
        let line = gauss_legendre(order + 1);
        let square = line.iter().flat_map(|a| line.iter().map(move |b| (a, b)));
        let nodes: Vec<_> = square
            .map(|(&(x, x_weight), &(y, y_weight))| {
                let at = Vector::new(x * (1.0 - y), y);
                Node { at, weight: x_weight * y_weight * (1.0 - y), basis: basis::tabulate(order, at) }
            })
            .collect();
        let products = integrate_products(&nodes, |_| 1.0);
        let moments = [0, 1].map(|axis| integrate_products(&nodes, |at| at[axis]));

        let edge_rule = gauss_lobatto(order + 1);
        let on_edge = |node: usize, j: usize| {
            basis::tabulate(order, Vector::new(edge_rule[node + 1].0, 0.0))[3 + j].value
        };
        let edge_fit =
            DMatrix::from_fn(order - 1, order - 1, on_edge).try_inverse().expect("the nodes are distinct");

        let (top, top_energy) = top_energy(order, &products);
        Self { nodes, products, moments, edge_rule, edge_fit, top, top_energy }
    }
}

fn integrate_products(nodes: &[Node], weight: impl Fn(Vector) -> f64) -> Products {
    let [x, y] = [0, 1].map(|axis| {
        DMatrix::from_fn(nodes.len(), nodes[0].basis.len(), |node, function| {
            let node = &nodes[node];
            (node.weight * weight(node.at)).sqrt() * node.basis[function].gradient[axis]
        })
    });
    let mixed = x.transpose() * &y;
    [x.transpose() * &x, mixed.transpose() + mixed, y.transpose() * &y]
}

fn top_energy(order: usize, [xx, xy, yy]: &Products) -> (Vec<usize>, DMatrix<f64>) {
    if order == 1 {
        return (Vec::new(), DMatrix::zeros(0, 0));
    }
    let count = basis::count(order);
    let top: Vec<_> = (1..=3).map(|side| 2 + side * (order - 1)).chain(count + 2 - order..count).collect();
    // The first vertex is left out, which removes the constants.
    let lower: Vec<_> = (1..count).filter(|function| !top.contains(function)).collect();
    let stiffness = (xx + yy - xy / 2.0) * (2.0 / 3f64.sqrt());
    let block = |rows: &[usize], columns: &[usize]| stiffness.select_rows(rows).select_columns(columns);
    let factor = block(&lower, &lower).cholesky().expect("the energy is definite without the constants");
    let energy = block(&top, &top) - block(&top, &lower) * factor.solve(&block(&lower, &top));
    (top, energy)
}
