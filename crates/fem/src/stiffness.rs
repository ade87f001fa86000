//! The element matrices of a(u, v), the integral of eps grad u . grad v, with their bubbles eliminated.

use std::sync::Arc;

use incept_mesh::{Point, Symmetry, Vector};
use nalgebra::{DMatrix, DMatrixViewMut};

use crate::basis::vectorised_at_order;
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
            vectorised_at_order(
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

    fn all_triangles(&self) -> std::ops::Range<usize> {
        0..self.space.mesh().triangles().len()
    }

    /// Visits some triangles, each with its matrix, the order, and room for its coefficients.
    #[inline(always)]
    fn for_each_element(
        &self,
        mut triangles: impl Iterator<Item = usize>,
        mut visit: impl FnMut(usize, &[f64], usize, &mut [f64]),
    ) {
        let mut local: Local = [0.0; _];
        vectorised_at_order(
            self.space.order(),
            #[inline(always)]
            |order| {
                let size = basis::count(order);
                for triangle in triangles.by_ref() {
                    let matrix = &self.matrices[triangle * size * size..][..size * size];
                    visit(triangle, matrix, order, &mut local[..size]);
                }
            },
        );
    }

    /// Adds to `load` the functional `factor * a(u, .)`, where u is `function` on the vertices and
    /// edges, and has the bubbles that give it the least energy. A solution for a load without
    /// bubbles is such a function.
    pub(crate) fn add_action(&self, load: &mut [f64], factor: f64, function: &[f64]) {
        self.add_action_on(self.all_triangles(), load, factor, function);
    }

    /// Adds to `load` the part of `factor * a(u, .)` that is integrated over some triangles. u is
    /// `function` on their vertices and edges, with the bubbles that give it the least energy.
    pub fn add_action_on(
        &self,
        triangles: impl Iterator<Item = usize>,
        load: &mut [f64],
        factor: f64,
        function: &[f64],
    ) {
        self.for_each_element(
            triangles,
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
        self.for_each_element(self.all_triangles(), |triangle, matrix, order, local| {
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
        self.complete_on(self.all_triangles(), function, |index| load[index]);
    }

    /// Gives a function, in some triangles, the bubbles with which it has the least energy.
    pub fn relax_on(&self, triangles: impl Iterator<Item = usize>, function: &mut [f64]) {
        self.complete_on(triangles, function, |_| 0.0);
    }

    fn complete_on(
        &self,
        triangles: impl Iterator<Item = usize>,
        function: &mut [f64],
        load: impl Fn(usize) -> f64,
    ) {
        self.for_each_element(
            triangles,
            #[inline(always)]
            |triangle, matrix, order, local| {
                let (first, size) = (self.space.bubbles(triangle).start, local.len());
                self.space.for_each_on_rim(order, triangle, |k, index| local[k] = function[index]);
                let (rim, bubbles) = local.split_at_mut(3 * order);
                // These sums do not wait for each other, unlike the substitution that follows.
                for (k, bubble) in bubbles.iter_mut().enumerate() {
                    *bubble = load(first + k) - dot(&matrix[(rim.len() + k) * size..][..rim.len()], rim);
                }
                for k in 0..bubbles.len() {
                    let entry = |row: usize| matrix[(rim.len() + row) * size + rim.len() + k];
                    let value = bubbles[k] * entry(k).recip();
                    function[first + k] = value;
                    (k + 1..bubbles.len()).for_each(|row| bubbles[row] -= entry(row) * value);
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

    /// The root mean square over a triangle of the part of a function's gradient that needs the highest degree.
    pub fn gradient_roughness(&self, function: &[f64], triangle: usize) -> f64 {
        let mesh = self.space.mesh();
        let volume = mesh.area(triangle) * self.weight(triangle, mesh.centroid(triangle));
        self.roughness(function, triangle) / volume.sqrt()
    }

    /// The greatest jump of a function's normal gradient across one side of a triangle, allowing for the
    /// permittivities. The true solution has none, so this is the size of the gradient's error there. At the
    /// edge of the mesh it is the normal gradient itself, which a wall without flux should not have.
    pub fn gradient_jump(&self, function: &[f64], triangle: usize, side: usize) -> f64 {
        let (space, mesh) = (&self.space, self.space.mesh());
        let on_side = |side: usize, t: f64| [[t, 0.0], [1.0 - t, t], [0.0, 1.0 - t]][side].into();
        let permittivity = |triangle: usize| self.medium.permittivities[mesh.regions()[triangle]];
        let beyond = mesh.neighbour(triangle, side).and_then(|other| {
            Some((other, mesh.sides(other).iter().position(|&edge| edge == mesh.sides(triangle)[side])?))
        });
        let jump = |t: f64| {
            let here = space.at_reference(triangle, on_side(side, t)).0;
            let there = beyond.map_or(Vector::zeros(), |(other, side)| {
                let gradient = space
                    .evaluate([function], &space.at_reference(other, on_side(side, 1.0 - t)).0)[0]
                    .gradient;
                gradient * (permittivity(other) / permittivity(triangle))
            });
            (space.evaluate([function], &here)[0].gradient - there).dot(&here.normal(side)).abs()
        };
        [0.0, 0.5, 1.0].map(jump).into_iter().fold(0.0, f64::max)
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
    pulp::Arch::new().dispatch(
        #[inline(always)]
        || {
            for (factor, [xx, xy, yy]) in terms.into_iter().filter(|term| term.0 != 0.0) {
                let [a, b, c] = metric.map(|metric| factor * metric / area);
                let products = xx.as_slice().iter().zip(xy.as_slice()).zip(yy.as_slice());
                matrix
                    .iter_mut()
                    .zip(products)
                    .for_each(|(entry, ((xx, xy), yy))| *entry += a * xx + b * xy + c * yy);
            }
        },
    );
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
