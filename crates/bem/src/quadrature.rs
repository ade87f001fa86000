//! The point charges that stand for an element from afar.
//!
//! An element may have few nodes along a long side, where its density hardly varies. The kernel does vary there, so the charges are
//! *oversampled*: they stand at the points of a longer Gauss rule. That keeps the near zone as small as the element, whatever its
//! order (Greengard, O'Neil, Rachh and Vico, arXiv 2006.02545).

use incept_numerics::Ball;
use incept_surface::{Panel, Point};
use pulp::Simd;

use crate::HIGHEST_ORDER;
use crate::basis::{Basis, Values};
use crate::readings::{Functionals, Readings};
use crate::singular::{MOST, rule};

/// The near zone reaches this share of the longer side beyond the panel. Less would take many more points.
const NEAR: f64 = 0.3;

/// The relative error of the rule at the edge of that zone, which is that of the quadrature inside it.
const ERROR: f64 = 3e-7;

/// The ball around a panel within which its point charges do not stand for it.
pub(crate) fn near_zone(panel: &Panel) -> Ball<3> {
    Ball { radius: panel.bounds().radius + NEAR * panel.longer().1, ..panel.bounds() }
}

/// A product of Gauss rules on a panel.
pub(crate) struct Quadrature {
    /// For each parameter, the values of its basis functions at each point of its rule.
    bases: [Vec<Values>; 2],
    orders: [usize; 2],
    /// In rows of one value of the first parameter.
    pub points: Vec<Point>,
    /// The area that each point stands for.
    areas: Vec<f64>,
}

impl Quadrature {
    pub fn new(panel: &Panel, bases: [&Basis; 2]) -> Self {
        let rules = [0, 1].map(|k| {
            // A rule of m points has the error rho^(-2 m), where rho belongs to the Bernstein ellipse through the target.
            let target = 1.0 + 2.0 * NEAR * panel.longer().1 / panel.lengths()[k];
            // Beside a bent panel, on its convex side, that ellipse is smaller.
            let turn = panel.turn(k).max(1e-3);
            let beside = 2.0 * (turn * near_zone(panel).radius / panel.lengths()[k]).ln_1p() / turn;
            let count = (-ERROR.ln() / (2.0 * target.acosh().min(beside.asinh()))).ceil() as usize;
            rule(count.max(bases[k].order()))
        });
        let (mut points, mut areas) = (Vec::new(), Vec::new());
        for &(u, across) in rules[0] {
            for &(v, along) in rules[1] {
                let [x, y, z, area] = panel.series().at([u, v]);
                points.push(Point::new(x, y, z));
                areas.push(across * along * area);
            }
        }
        Self {
            bases: [0, 1].map(|k| rules[k].iter().map(|&(t, _)| bases[k].at(t)).collect()),
            orders: bases.map(Basis::order),
            points,
            areas,
        }
    }

    /// Appends the charges at its points, for the `values` of `R` densities at the nodes.
    pub fn push_charges<const R: usize>(&self, values: &[[f64; R]], charges: &mut Vec<[f64; R]>) {
        let mut areas = self.areas.iter();
        for along_u in &self.bases[0] {
            let mut line = [[0.0; R]; HIGHEST_ORDER];
            for (row, &weight) in values.chunks_exact(self.orders[1]).zip(along_u) {
                line.iter_mut().zip(row).for_each(|(sum, value)| add_scaled(sum, weight, value));
            }
            for (along_v, &area) in self.bases[1].iter().zip(&mut areas) {
                let charge = charges.push_mut([0.0; R]);
                (0..self.orders[1]).for_each(|j| add_scaled(charge, area * along_v[j], &line[j]));
            }
        }
    }

    /// Sets what some functionals read of each basis function.
    #[inline(always)]
    pub fn read<S: Simd>(&self, functionals: &Functionals<S>, readings: &mut Readings<S>) {
        let (zero, count) = (functionals.point[0].with(0.0), self.bases[1].len());
        let orders = [self.orders[0].min(HIGHEST_ORDER), self.orders[1].min(HIGHEST_ORDER)];
        for row in &mut readings[..orders[0]] {
            for reading in &mut row[..orders[1]] {
                *reading = zero;
            }
        }
        let mut terms = [zero; MOST];
        for ((along_u, points), areas) in
            self.bases[0].iter().zip(self.points.chunks_exact(count)).zip(self.areas.chunks_exact(count))
        {
            for ((term, point), &area) in terms.iter_mut().zip(points).zip(areas) {
                *term = functionals.read([zero.with(point.x), zero.with(point.y), zero.with(point.z)], zero)
                    * zero.with(area);
            }
            for j in 0..orders[1] {
                let mut line = zero;
                for (term, along_v) in terms.iter().zip(&self.bases[1]) {
                    line = term.mul_add(zero.with(along_v[j]), line);
                }
                for i in 0..orders[0] {
                    readings[i][j] = line.mul_add(zero.with(along_u[i]), readings[i][j]);
                }
            }
        }
    }

    /// The transpose of [`Self::push_charges`]: adds to each node's `sums` the integral of its basis function times some `values` at the points.
    pub fn add_moments<const R: usize>(&self, values: &[[f64; R]], sums: &mut [[f64; R]]) {
        let mut weighted = values.iter().zip(&self.areas);
        for along_u in &self.bases[0] {
            let mut line = [[0.0; R]; HIGHEST_ORDER];
            for (along_v, (value, &area)) in self.bases[1].iter().zip(&mut weighted) {
                (0..self.orders[1]).for_each(|j| add_scaled(&mut line[j], area * along_v[j], value));
            }
            for (row, &weight) in sums.chunks_exact_mut(self.orders[1]).zip(along_u) {
                row.iter_mut().zip(&line).for_each(|(sum, value)| add_scaled(sum, weight, value));
            }
        }
    }
}

/// Adds a multiple of some numbers to as many sums.
#[inline(always)]
pub(crate) fn add_scaled<const R: usize>(sums: &mut [f64; R], factor: f64, terms: &[f64; R]) {
    for load in 0..R {
        sums[load] += factor * terms[load];
    }
}
