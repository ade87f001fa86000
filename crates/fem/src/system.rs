//! A factored boundary-value problem, to be solved for any number of sources.

use std::sync::Arc;

use crate::cholesky::Factor;
use crate::unknowns::Unknowns;
use crate::{Condition, FemError, Space, Stiffness};

/// What drives a solution u: a(u, v) = load(v), and u = `values` where the conditions prescribe it.
#[derive(Clone, Debug)]
pub struct Source {
    /// A function that has the prescribed boundary values and no bubbles.
    pub values: Vec<f64>,
    /// The functional's value on each basis function.
    pub load: Vec<f64>,
}

impl Source {
    /// No load, and zero on the boundary.
    pub fn zero(space: &Space) -> Self {
        Self { values: vec![0.0; space.dimension()], load: vec![0.0; space.dimension()] }
    }
}

/// The stiffness with its boundary conditions, factored.
pub struct System {
    stiffness: Arc<Stiffness>,
    conditions: Vec<Condition>,
    left_out: Option<usize>,
    unknowns: Unknowns,
    factor: Factor,
}

impl System {
    /// Assembles and factors, with one condition for each boundary of the domain.
    pub fn new(stiffness: Arc<Stiffness>, conditions: &[Condition]) -> Result<Self, FemError> {
        Self::build(stiffness, conditions, None)
    }

    /// The same on the rest of the mesh, with the given values all over one region.
    pub fn without_region(
        stiffness: Arc<Stiffness>,
        conditions: &[Condition],
        region: usize,
    ) -> Result<Self, FemError> {
        Self::build(stiffness, conditions, Some(region))
    }

    fn build(
        stiffness: Arc<Stiffness>,
        conditions: &[Condition],
        left_out: Option<usize>,
    ) -> Result<Self, FemError> {
        let unknowns = Unknowns::new(stiffness.space(), conditions, left_out)?;
        let mut matrix = unknowns.assemble(&stiffness);
        // With a free rim, a patch may touch no fixed potential. This fixes its arbitrary constant.
        for unknown in unknowns.inside_rim..unknowns.count {
            matrix[[unknown, unknown]] *= 1.0 + 1e-9;
        }
        Ok(Self {
            factor: Factor::new(&matrix)?,
            stiffness,
            conditions: conditions.to_vec(),
            left_out,
            unknowns,
        })
    }

    /// The triangles on which it is posed.
    pub(crate) fn triangles(&self) -> impl Iterator<Item = usize> {
        let regions = self.stiffness.space().mesh().regions().iter().enumerate();
        regions.filter(|&(_, &region)| Some(region) != self.left_out).map(|entry| entry.0)
    }

    /// The edges of conductors.
    pub(crate) fn held_edges(&self) -> impl Iterator<Item = usize> {
        let mesh = self.stiffness.space().mesh();
        let is_held = |&facet: &usize| self.conditions[mesh.facets()[facet].boundary] > Condition::Rim;
        (0..mesh.facets().len()).filter(is_held).map(|facet| mesh.edge_of(facet))
    }

    /// Solves for a load without bubbles, and with zero boundary values.
    pub(crate) fn invert(&self, load: &[f64], solution: &mut [f64]) {
        solution.fill(0.0);
        self.add_backward(self.forward(load), solution);
    }

    /// The element matrices.
    pub fn stiffness(&self) -> &Arc<Stiffness> {
        &self.stiffness
    }

    /// The solutions for some sources, with no flux through the rim.
    pub fn solve<const N: usize>(&self, sources: [&Source; N]) -> [Vec<f64>; N] {
        let [solutions] = self.solve_with(sources, [self.unknowns.count]);
        solutions
    }

    /// The solution for a load, with zero boundary values and no flux through the rim.
    pub fn response_to(&self, mut load: Vec<f64>) -> Vec<f64> {
        let mut solution = vec![0.0; load.len()];
        self.stiffness.condense(&mut load);
        self.add_backward(self.forward(&load), &mut solution);
        self.stiffness.complete(&mut solution, &load);
        solution
    }

    /// The solutions with no flux through the rim, and those with the rim held at its values.
    /// The rim is eliminated last, so one factor serves both.
    pub fn solve_free_and_held<const N: usize>(&self, sources: [&Source; N]) -> [[Vec<f64>; N]; 2] {
        self.solve_with(sources, [self.unknowns.count, self.unknowns.inside_rim])
    }

    fn solve_with<const N: usize, const M: usize>(
        &self,
        sources: [&Source; N],
        kept: [usize; M],
    ) -> [[Vec<f64>; N]; M] {
        let loads = sources.map(|source| {
            let mut load = source.load.clone();
            self.stiffness.add_action(&mut load, -1.0, &source.values);
            self.stiffness.condense(&mut load);
            load
        });
        let halfway = loads.each_ref().map(|load| self.forward(load));
        kept.map(|kept| {
            std::array::from_fn(|i| {
                let (mut column, mut solution) = (halfway[i].clone(), sources[i].values.clone());
                column[kept..].fill(0.0);
                self.add_backward(column, &mut solution);
                self.stiffness.complete(&mut solution, &loads[i]);
                solution
            })
        })
    }

    /// The first half of a solve, for a condensed load.
    fn forward(&self, load: &[f64]) -> Vec<f64> {
        let mut column = vec![0.0; self.unknowns.count];
        self.unknowns
            .pairs(self.stiffness.space())
            .for_each(|(index, unknown)| column[unknown] += load[index]);
        self.factor.forward(&mut column);
        column
    }

    /// The second half, added to a function.
    fn add_backward(&self, mut column: Vec<f64>, function: &mut [f64]) {
        self.factor.backward(&mut column);
        self.unknowns
            .pairs(self.stiffness.space())
            .for_each(|(index, unknown)| function[index] += column[unknown]);
    }
}
