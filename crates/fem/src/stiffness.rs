//! The element matrices of a(u, v), the integral of eps grad u . grad v, with their bubbles eliminated.

use std::sync::Arc;

use incept_mesh::{Point, Symmetry, Vector};
use nalgebra::{DMatrix, DMatrixViewMut};

use crate::{FemError, Location, Space, basis, dot};

/// What fills the domain.
#[derive(Clone, Debug)]
pub struct Medium {
    /// Planar or axisymmetric.
    pub symmetry: Symmetry,
    /// The relative permittivity of each region.
    pub permittivities: Vec<f64>,
}

/// The element matrices.
///
/// Each is stored after Gaussian elimination of its bubbles, last first. Its leading block is then the
/// Schur complement S on the vertices and edges, and with r_k the k-th row up to its diagonal d_k,
/// the matrix itself is S + sum over the bubbles of r_k r_k' / d_k.
pub struct Stiffness {
    space: Arc<Space>,
    medium: Medium,
    size: usize,
    matrices: Vec<f64>,
}

#[inline(always)]
fn add_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(target, source)| *target += factor * source);
}

/// Runs an inlined body with the common orders as constants. Its short loops are then unrolled,
/// which makes them some three times as fast.
#[inline(always)]
fn at_order<T>(order: usize, mut body: impl FnMut(usize) -> T) -> T {
    match order {
        1 => body(1),
        3 => body(3),
        4 => body(4),
        7 => body(7),
        other => body(other),
    }
}

/// Room for the coefficients of one triangle.
type Local = [f64; basis::count(basis::HIGHEST_ORDER)];

/// Eliminates the bubbles of an element matrix, last first.
#[inline(always)]
fn eliminate(order: usize, matrix: &mut [f64]) {
    let size = basis::count(order);
    for k in (3 * order..size).rev() {
        let (above, pivot) = matrix[..size * size].split_at_mut(k * size);
        let inverse = pivot[k].recip();
        for (i, row) in above.chunks_exact_mut(size).enumerate() {
            add_multiple(row, -pivot[i] * inverse, &pivot[..(i + 1).max(3 * order)]);
        }
    }
}

impl Stiffness {
    /// Integrates every element.
    pub fn new(space: Arc<Space>, medium: &Medium) -> Result<Self, FemError> {
        let size = basis::count(space.order());
        let mut matrices = vec![0.0; size * size * space.mesh().triangles().len()];
        let mut gradients = DMatrix::zeros(size, 2 * space.reference.nodes.len());
        let mut transposed = gradients.transpose();
        for (triangle, matrix) in matrices.chunks_exact_mut(size * size).enumerate() {
            let permittivity = medium.permittivities[space.mesh().regions()[triangle]];
            let weight = |point: Point| permittivity * medium.symmetry.depth(point);
            if space.is_curved(triangle) {
                weighted_gradients(&space, triangle, weight, gradients.as_mut_slice())?;
                gradients.transpose_to(&mut transposed);
                DMatrixViewMut::from_slice(matrix, size, size).gemm(1.0, &gradients, &transposed, 0.0);
            } else {
                integrate_straight(&space, triangle, weight, matrix)?;
            }
            at_order(
                space.order(),
                #[inline(always)]
                |order| eliminate(order, matrix),
            );
            for flipped in space.flipped(triangle) {
                matrix[flipped * size..][..size].iter_mut().for_each(|entry| *entry = -*entry);
                matrix[flipped..].iter_mut().step_by(size).for_each(|entry| *entry = -*entry);
            }
        }
        Ok(Self { space, medium: medium.clone(), size, matrices })
    }

    /// The space.
    pub fn space(&self) -> &Arc<Space> {
        &self.space
    }

    /// The factor eps, times the depth, that the integrand of a(u, v) has at a point of a triangle.
    pub fn weight(&self, triangle: usize, point: Point) -> f64 {
        self.medium.permittivities[self.space.mesh().regions()[triangle]] * self.medium.symmetry.depth(point)
    }

    /// A row of a triangle's Schur complement.
    #[inline]
    pub(crate) fn row(&self, triangle: usize, row: usize) -> &[f64] {
        &self.matrices[(triangle * self.size + row) * self.size..][..3 * self.space.order()]
    }

    /// Visits each triangle with its matrix, the order, and room for its coefficients.
    #[inline(always)]
    fn for_each_element(&self, mut visit: impl FnMut(usize, &[f64], usize, &mut [f64])) {
        let mut local: Local = [0.0; _];
        at_order(
            self.space.order(),
            #[inline(always)]
            |order| {
                let size = basis::count(order);
                for (triangle, matrix) in self.matrices.chunks_exact(size * size).enumerate() {
                    visit(triangle, matrix, order, &mut local[..size]);
                }
            },
        );
    }

    /// Adds to `load` the functional `factor * a(u, .)`, where u is `function` on the vertices and
    /// edges, and has the bubbles that give it the least energy. A solution for a load without
    /// bubbles is such a function.
    pub(crate) fn add_action(&self, load: &mut [f64], factor: f64, function: &[f64]) {
        self.for_each_element(
            #[inline(always)]
            |triangle, matrix, order, local| {
                let (action, mut is_zero) = (&mut local[..3 * order], true);
                self.space.for_each_on_rim(order, triangle, |_, index| is_zero &= function[index] == 0.0);
                if !is_zero {
                    action.fill(0.0);
                    let size = basis::count(order);
                    self.space.for_each_on_rim(order, triangle, |k, index| {
                        add_multiple(action, function[index], &matrix[k * size..][..3 * order]);
                    });
                    self.space.for_each_on_rim(order, triangle, |k, index| load[index] += factor * action[k]);
                }
            },
        );
    }

    /// The functional a(solution, .), for the solution to a load without bubbles.
    pub fn action(&self, solution: &[f64]) -> Vec<f64> {
        let mut load = vec![0.0; solution.len()];
        self.add_action(&mut load, 1.0, solution);
        load
    }

    /// Moves the bubbles' share of a load onto the vertices and edges.
    pub(crate) fn condense(&self, load: &mut [f64]) {
        if load[self.space.bubbles(0).start..].iter().all(|&value| value == 0.0) {
            return;
        }
        self.for_each_element(|triangle, matrix, order, local| {
            let (bubbles, size) = (self.space.bubbles(triangle), local.len());
            if load[bubbles.clone()].iter().any(|&value| value != 0.0) {
                local.fill(0.0);
                local[3 * order..].copy_from_slice(&load[bubbles.clone()]);
                for k in (3 * order..size).rev() {
                    let share = local[k] / matrix[k * size + k];
                    add_multiple(local, -share, &matrix[k * size..][..k]);
                }
                load[bubbles].copy_from_slice(&local[3 * order..]);
                self.space.for_each_on_rim(order, triangle, |k, index| load[index] += local[k]);
            }
        });
    }

    /// Sets the bubbles of a function that is known on the vertices and edges, for a condensed load.
    pub(crate) fn complete(&self, function: &mut [f64], load: &[f64]) {
        self.for_each_element(
            #[inline(always)]
            |triangle, matrix, order, local| {
                let (first, size) = (self.space.bubbles(triangle).start, local.len());
                self.space.for_each_on_rim(order, triangle, |k, index| local[k] = function[index]);
                for (k, index) in (3 * order..size).zip(first..) {
                    let (row, rim) = (&matrix[k * size..][..=k], 3 * order);
                    local[k] =
                        (load[index] - dot(&row[..rim], local) - dot(&row[rim..k], &local[rim..])) / row[k];
                    function[index] = local[k];
                }
            },
        );
    }

    /// The energy norm on a triangle of the part of a function that needs the highest degree.
    ///
    /// This is the error of the next lower order. It bounds the function's own error wherever raising
    /// the order helps, and costs no further solve.
    pub fn roughness(&self, function: &[f64], triangle: usize) -> f64 {
        let (space, reference) = (&self.space, self.space.reference);
        let vertices = space.mesh().triangles()[triangle];
        let odd = space.order() % 2 == 1;
        let mut top = [0.0; basis::HIGHEST_ORDER + 1];
        for (k, edge) in space.mesh().sides(triangle).into_iter().enumerate() {
            let sign = if odd && vertices[k] > vertices[(k + 1) % 3] { -1.0 } else { 1.0 };
            top[k] = sign * function[space.edge_coefficients(edge).end - 1];
        }
        let (count, end) = (reference.top.len(), space.bubbles(triangle).end);
        top[3..count.max(3)].copy_from_slice(&function[end - count.saturating_sub(3)..end]);
        let rows = reference.top_energy.as_slice().chunks_exact(count.max(1));
        let energy: f64 = rows.zip(top).map(|(row, value)| value * dot(row, &top)).sum();
        (energy.max(0.0) * self.weight(triangle, space.mesh().centroid(triangle))).sqrt()
    }

    /// The root-mean-square error of a function's gradient on a triangle, going by its roughness.
    pub fn gradient_error(&self, function: &[f64], triangle: usize) -> f64 {
        let mesh = self.space.mesh();
        let volume = mesh.area(triangle) * self.weight(triangle, mesh.centroid(triangle));
        self.roughness(function, triangle) / volume.sqrt()
    }
}

/// On a straight triangle the matrix is a combination of reference matrices, as the weight is linear.
#[inline]
pub(crate) fn integrate_straight(
    space: &Space,
    triangle: usize,
    weight: impl Fn(Point) -> f64,
    matrix: &mut [f64],
) -> Result<(), FemError> {
    let [a, b, c] = space.mesh().corners(triangle);
    let (first, second) = (b - a, c - a);
    let area = first.perp(&second);
    if area <= 0.0 {
        return Err(FemError::Inverted(a));
    }
    let metric = [second.norm_squared(), -first.dot(&second), first.norm_squared()];
    let [along_x, along_y] = &space.reference.moments;
    let terms = [
        (weight(a), &space.reference.products),
        (weight(b) - weight(a), along_x),
        (weight(c) - weight(a), along_y),
    ];
    for (factor, products) in terms.into_iter().filter(|term| term.0 != 0.0) {
        for (product, metric) in products.iter().zip(metric) {
            add_multiple(matrix, factor * metric / area, product.as_slice());
        }
    }
    Ok(())
}

/// Fills the matrix G, a column for each quadrature point and axis, whose G G' is the element matrix.
fn weighted_gradients(
    space: &Space,
    triangle: usize,
    weight: impl Fn(Point) -> f64,
    gradients: &mut [f64],
) -> Result<(), FemError> {
    let size = basis::count(space.order());
    for (node, columns) in space.reference.nodes.iter().zip(gradients.chunks_exact_mut(2 * size)) {
        let (point, jacobian) = space.map(triangle, node.at);
        if jacobian.determinant() <= 0.0 {
            return Err(FemError::Inverted(point));
        }
        let scale = (node.weight * jacobian.determinant() * weight(point)).sqrt();
        let transform = Location::new(triangle, node.at, &jacobian).inverse.transpose() * scale;
        let (xs, ys) = columns.split_at_mut(size);
        for ((x, y), jet) in xs.iter_mut().zip(ys).zip(&node.basis) {
            let gradient: Vector = transform * jet.gradient;
            (*x, *y) = (gradient.x, gradient.y);
        }
    }
    Ok(())
}
