//! Solving with a compressed matrix. The iteration is preconditioned by the factors of its diagonal blocks, each of which is one cluster.

use faer::Mat;
use incept_numerics::dot;
use rayon::prelude::*;

use super::matrix::Matrix;
use crate::assembly::assemble_far;
use crate::equations::{Unknowns, gauge};
use crate::factors::{Factors, column};
use crate::{BemError, Condition, gmres};

/// A block has at most so many unknowns.
const BLOCK: usize = 600;

/// A compressed matrix that can be solved with.
pub(crate) struct Compressed {
    matrix: Matrix,
    /// Each with the indices of its unknowns.
    blocks: Vec<(Vec<usize>, Factors)>,
    /// For each floating conductor, the factor on its equation that makes that as large as the others.
    scales: Vec<f64>,
}

impl Compressed {
    pub fn new(unknowns: &Unknowns, conditions: &[Condition]) -> Result<Self, BemError> {
        let (matrix, space) = (Matrix::new(unknowns, conditions), &unknowns.space);
        let tree = space.tree();
        let (clusters, mut chosen, mut waiting) = (&tree.clusters, Vec::new(), vec![0]);
        while let Some(index) = waiting.pop() {
            match clusters.all[index].halves.filter(|_| clusters.all[index].count > BLOCK) {
                Some(halves) => waiting.extend(halves),
                None => chosen.push(index),
            }
        }
        // For each unknown, its block and its place in that; and for each block, the stored entries of its charges.
        let (mut homes, mut stored) = (vec![(0, 0); space.dimension()], vec![Vec::new(); chosen.len()]);
        for (block, &cluster) in chosen.iter().enumerate() {
            clusters
                .nodes(space, cluster)
                .into_iter()
                .enumerate()
                .for_each(|(place, node)| homes[node] = (block, place));
        }
        matrix.near.iter().for_each(|near| stored[homes[near.columns[0]].0].push(near));
        let block = |(block, &cluster): (usize, &usize)| {
            let own =
                space.with(clusters.elements(cluster).iter().map(|&index| space.elements()[index].clone()));
            let gauges: Vec<_> =
                own.nodes().map(|(index, node)| gauge(&own.elements()[index], node, conditions)).collect();
            let mut entries = Mat::zeros(gauges.len(), gauges.len());
            assemble_far(&own, &gauges, entries.as_mut());
            for near in &stored[block] {
                for (place, &row) in near.rows.iter().enumerate().filter(|&(_, &row)| homes[row].0 == block) {
                    for (column, &to) in near.columns.iter().enumerate() {
                        entries[(homes[row].1, homes[to].1)] = near.entry(place, column);
                    }
                }
            }
            Ok((clusters.nodes(space, cluster), Factors::new(entries)?))
        };
        let blocks = chosen.par_iter().enumerate().with_max_len(1).map(block).collect::<Result<_, _>>()?;
        let mut solver = Self { blocks, scales: vec![1.0; unknowns.floating.len()], matrix };

        // The flux that the blocks alone give when each floating conductor is at one volt.
        let (count, mut fluxes) = (space.dimension(), vec![0.0; unknowns.floating.len()]);
        let mut load = vec![0.0; unknowns.count()];
        solver
            .matrix
            .floating
            .iter()
            .filter(|entry| entry.0 < count)
            .for_each(|&(row, _, entry)| load[row] -= entry);
        let density = solver.preconditioned(&load, false);
        for &(row, column, entry) in solver.matrix.floating.iter().filter(|entry| entry.0 >= count) {
            fluxes[row - count] += entry * density[column];
        }
        solver.scales = fluxes.into_iter().map(|flux| flux.abs().recip()).collect();
        Ok(solver)
    }

    fn preconditioned(&self, right: &[f64], is_transposed: bool) -> Vec<f64> {
        let solve = |(nodes, factors): &(Vec<usize>, Factors)| {
            let mut own: Vec<_> = nodes.iter().map(|&node| right[node]).collect();
            if is_transposed {
                factors.solve_transposed(column(&mut own))
            } else {
                factors.solve(column(&mut own))
            }
            own
        };
        let (parts, mut all): (Vec<_>, _) = (self.blocks.par_iter().map(solve).collect(), right.to_vec());
        for ((nodes, _), part) in self.blocks.iter().zip(parts) {
            nodes.iter().zip(part).for_each(|(&node, value)| all[node] = value);
        }
        all.iter_mut().rev().zip(self.scales.iter().rev()).for_each(|(value, scale)| *value *= scale);
        all
    }

    /// The solution for a right-hand side, of the matrix or its transpose. It has about a `share` of its own size as error. A good
    /// `guess` saves steps.
    pub fn solve(
        &self,
        right: &[f64],
        guess: Option<&[f64]>,
        share: f64,
        is_transposed: bool,
    ) -> Result<Vec<f64>, BemError> {
        let times =
            |values: &[f64]| self.preconditioned(&self.matrix.times(values, is_transposed), is_transposed);
        let right = self.preconditioned(right, is_transposed);
        let Some(guess) = guess else { return gmres::solve(right, share, times).ok_or(BemError::Stalled) };
        let left: Vec<_> = right.iter().zip(times(guess)).map(|(right, known)| right - known).collect();
        let share = share * (dot(&right, &right) / dot(&left, &left).max(f64::MIN_POSITIVE)).sqrt();
        let change = gmres::solve(left, share, times).ok_or(BemError::Stalled)?;
        Ok(guess.iter().zip(change).map(|(guess, change)| guess + change).collect())
    }
}
