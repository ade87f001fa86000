//! Solving with a compressed matrix, for several loads at once.
//!
//! The iteration sees every residual as a potential, since by the maximum principle that bounds its harm wherever it is. The equations
//! themselves are scaled as densities, and those of the narrowest panels would drown all others.

use super::blocks::Blocks;
use super::far::Precision;
use super::matrix::Matrix;
use super::near::Integrals;
use crate::equations::Unknowns;
use crate::gmres::{self, Vectors, dots};
use crate::{BemError, Condition};

/// So many loads share a pass over the matrix. The kernel still costs more than their sums.
const AT_ONCE: usize = 4;

/// Products in single precision lower a residual to this fraction.
const GAIN_IN_SINGLE: f64 = 1e-5;

/// Three such passes reach the rounding of double precision.
const MOST_PASSES: usize = 6;

/// A compressed matrix that can be solved with.
pub(crate) struct Compressed {
    matrix: Matrix,
    blocks: Blocks,
    /// For each equation, the factor that makes its residual a potential.
    row_scales: Vec<f64>,
    /// For each unknown, about the value that gives a potential of one volt.
    column_scales: Vec<f64>,
}

fn scaled<const R: usize>(values: &[[f64; R]], factors: impl Iterator<Item = f64>) -> Vectors<R> {
    values.iter().zip(factors).map(|(values, factor)| values.map(|value| factor * value)).collect()
}

impl Compressed {
    pub fn new(unknowns: &Unknowns, conditions: &[Condition], earlier: Integrals) -> Result<Self, BemError> {
        let (matrix, space) = (Matrix::new(unknowns, conditions, earlier), &unknowns.space);
        let blocks = Blocks::new(&matrix, conditions)?;
        let panels = || space.nodes().map(|(element, _)| space.elements()[element].panel());
        let mut row_scales: Vec<_> = panels()
            .map(|panel| match conditions[panel.face] {
                Condition::Interface { .. } => panel.longer().1 / 2.0,
                _ => panel.width() / 2.0,
            })
            .collect();
        let mut column_scales: Vec<_> = panels().map(|panel| 2.0 / panel.width()).collect();
        column_scales.resize(unknowns.count(), 1.0);
        if !unknowns.floating.is_empty() {
            // The flux that the blocks alone give when each floating conductor is at one volt.
            let (nodes, mut load) = (space.dimension(), vec![[0.0]; unknowns.count()]);
            let (of_potentials, of_fluxes): (Vec<_>, Vec<_>) =
                matrix.floating.iter().copied().partition(|&(row, ..)| row < nodes);
            of_potentials.into_iter().for_each(|(row, _, entry)| load[row][0] -= entry);
            let (density, mut fluxes) = (blocks.solve(load, false), vec![0.0; unknowns.floating.len()]);
            of_fluxes
                .into_iter()
                .for_each(|(row, column, entry)| fluxes[row - nodes] += entry * density[column][0]);
            row_scales.extend(fluxes.into_iter().map(|flux: f64| flux.abs().recip()));
        }
        Ok(Self { matrix, blocks, row_scales, column_scales })
    }

    pub fn integrals(&self) -> &Integrals {
        &self.matrix.near
    }

    /// The solutions for some right-hand sides, of the matrix or its transpose, and the number of passes over the matrix. Each
    /// residual is at most the `tolerance` times its right-hand side. `guesses`, one for each or none, save iterations.
    pub fn solve(
        &self,
        rights: &[Vec<f64>],
        guesses: &[Vec<f64>],
        tolerance: f64,
        is_transposed: bool,
    ) -> Result<(Vec<Vec<f64>>, usize), BemError> {
        let (mut solutions, mut iterations) = (Vec::new(), 0);
        for (batch, rights) in rights.chunks(AT_ONCE).enumerate() {
            let guesses = guesses.chunks(AT_ONCE).nth(batch).unwrap_or_default();
            let solve = match rights.len() {
                1 => Self::solve_batch::<1>,
                2 => Self::solve_batch::<2>,
                _ => Self::solve_batch::<AT_ONCE>,
            };
            let (found, count) = solve(self, rights, guesses, tolerance, is_transposed)?;
            solutions.extend(found);
            iterations += count;
        }
        Ok((solutions, iterations))
    }

    fn solve_batch<const R: usize>(
        &self,
        rights: &[Vec<f64>],
        guesses: &[Vec<f64>],
        tolerance: f64,
        is_transposed: bool,
    ) -> Result<(Vec<Vec<f64>>, usize), BemError> {
        let scales = if is_transposed { &self.column_scales } else { &self.row_scales };
        let interleaved = |lists: &[Vec<f64>]| -> Vectors<R> {
            let row = |row: usize| std::array::from_fn(|load| lists.get(load).map_or(0.0, |list| list[row]));
            (0..scales.len()).map(row).collect()
        };
        let times = |values: &[[f64; R]], precision| {
            scaled(&self.matrix.times(values, is_transposed, precision), scales.iter().copied())
        };
        let nodes = self.matrix.space.dimension();
        let precondition = |values: &[[f64; R]]| {
            let of_floating =
                (nodes..scales.len()).map(|row| if is_transposed { self.row_scales[row] } else { 1.0 });
            let unscaled =
                scaled(values, scales[..nodes].iter().map(|scale| scale.recip()).chain(of_floating));
            self.blocks.solve(unscaled, is_transposed)
        };
        let (right, mut found) = (scaled(&interleaved(rights), scales.iter().copied()), interleaved(guesses));
        let (tolerances, mut iterations) = (dots(&right, &right).map(|square| tolerance * square.sqrt()), 0);
        // Iterative refinement: the residual is formed in double precision, and lowered in single.
        for pass in 1.. {
            let mut left = right.clone();
            if pass > 1 || !guesses.is_empty() {
                gmres::add(&mut left, [-1.0; R], &times(&found, Precision::Double));
            }
            let reachable = dots(&left, &left).map(|square| GAIN_IN_SINGLE * square.sqrt());
            let aims = std::array::from_fn(|load| tolerances[load].max(reachable[load]));
            let (change, count) =
                gmres::solve(left, aims, precondition, |values| times(values, Precision::Single))
                    .filter(|_| pass <= MOST_PASSES)
                    .ok_or(BemError::Stalled)?;
            gmres::add(&mut found, [1.0; R], &change);
            iterations += count;
            if aims == tolerances {
                break;
            }
        }
        let solution = |load: usize| found.iter().map(|values| values[load]).collect();
        Ok(((0..rights.len()).map(solution).collect(), iterations))
    }
}
