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
    unknowns: Unknowns,
    factor: Factor,
}

impl System {
    /// Assembles and factors, with one condition for each boundary of the domain.
    pub fn new(stiffness: Arc<Stiffness>, conditions: &[Condition]) -> Result<Self, FemError> {
        let unknowns = Unknowns::new(stiffness.space(), conditions)?;
        let mut matrix = unknowns.assemble(&stiffness);
        // With a free rim, a patch may touch no fixed potential. This fixes its arbitrary constant.
        for unknown in unknowns.inside_rim..unknowns.count {
            matrix[[unknown, unknown]] *= 1.0 + 1e-9;
        }
        Ok(Self { factor: Factor::new(&matrix)?, stiffness, unknowns })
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
        let (space, count) = (self.stiffness.space(), self.unknowns.count);
        let loads = sources.map(|source| {
            let mut load = source.load.clone();
            self.stiffness.add_action(&mut load, -1.0, &source.values, 0..space.mesh().triangles().len());
            self.stiffness.condense(&mut load);
            load
        });
        let mut columns = vec![0.0; N * count];
        for (i, load) in loads.iter().enumerate() {
            self.unknowns
                .pairs(space)
                .for_each(|(index, unknown)| columns[i * count + unknown] += load[index]);
        }
        self.factor.forward(&mut columns);
        let mut columns = columns.repeat(M);
        for i in 0..N * M {
            columns[i * count..][kept[i / N]..count].fill(0.0);
        }
        self.factor.backward(&mut columns);
        std::array::from_fn(|way| {
            std::array::from_fn(|i| {
                let (column, mut solution) =
                    (&columns[(way * N + i) * count..], vec![0.0; space.dimension()]);
                self.unknowns.pairs(space).for_each(|(index, unknown)| solution[index] = column[unknown]);
                self.stiffness.complete(&mut solution, &loads[i]);
                solution.iter_mut().zip(&sources[i].values).for_each(|(sum, value)| *sum += value);
                solution
            })
        })
    }
}
