//! The dual-weighted residual of a linear solution, with a quadratic dual.
//!
//! The quadratic system has four times the unknowns, and is neither stored nor factored. In the
//! hierarchical basis its linear block with the diagonal of the rest is a preconditioner whose quality
//! does not depend on the mesh size, so conjugate gradients need some twenty steps.

use crate::stiffness::integrate_straight;
use crate::{FemError, Flux, Space, System, dot};

/// The factor by which conjugate gradients reduce the energy norm of the dual's error.
const REDUCTION: f64 = 1e-3;
/// Far more steps than any mesh with bounded angles needs.
const MOST_STEPS: usize = 200;

/// An estimate of the error in a goal.
pub struct WeightedResidual {
    /// The goal of the true solution less that of the linear one.
    pub error: f64,
    /// For each triangle, the magnitude of its share.
    pub indicators: Vec<f64>,
}

/// The quadratic elements on a linear system's mesh.
struct Enriched<'a> {
    system: &'a System,
    space: Space,
    /// For each edge, the inverse of its diagonal entry; zero where the value is prescribed.
    scales: Vec<f64>,
}

impl<'a> Enriched<'a> {
    fn new(system: &'a System) -> Result<Self, FemError> {
        let mesh = system.stiffness().space().mesh();
        let mut enriched = Self { system, space: Space::straight(mesh.clone(), 2), scales: Vec::new() };
        let mut diagonal = vec![0.0; mesh.edges().len()];
        for triangle in system.triangles() {
            let matrix = enriched.matrix(triangle)?;
            for (k, edge) in mesh.sides(triangle).into_iter().enumerate() {
                diagonal[edge] += matrix[(3 + k) * 7];
            }
        }
        system.held_edges().for_each(|edge| diagonal[edge] = 0.0);
        enriched.scales =
            diagonal.into_iter().map(|entry| if entry > 0.0 { entry.recip() } else { 0.0 }).collect();
        Ok(enriched)
    }

    fn matrix(&self, triangle: usize) -> Result<[f64; 36], FemError> {
        let mut matrix = [0.0; 36];
        integrate_straight(
            &self.space,
            triangle,
            |point| self.system.stiffness().weight(triangle, point),
            &mut matrix,
        )?;
        Ok(matrix)
    }

    /// Adds `factor * a(function, .)` to a load. A linear function may leave out its edge coefficients.
    fn add_action(&self, load: &mut [f64], factor: f64, function: &[f64]) -> Result<(), FemError> {
        let mesh = self.space.mesh();
        for triangle in self.system.triangles() {
            let [a, b, c] = mesh.triangles()[triangle];
            let [ab, bc, ca] = mesh.sides(triangle).map(|edge| mesh.vertices().len() + edge);
            let indices = [a, b, c, ab, bc, ca];
            let local = indices.map(|index| function.get(index).map_or(0.0, |value| factor * value));
            for (index, row) in indices.into_iter().zip(self.matrix(triangle)?.chunks_exact(6)) {
                load[index] += dot(row, &local);
            }
        }
        Ok(())
    }

    fn residual(&self, solution: &[f64], load: Option<&Flux>) -> Result<Vec<f64>, FemError> {
        let mut residual = load.map_or_else(|| vec![0.0; self.space.dimension()], |flux| flux.load.clone());
        self.add_action(&mut residual, -1.0, solution).map(|()| residual)
    }

    fn precondition(&self, residual: &[f64], step: &mut [f64]) {
        let vertices = self.space.mesh().vertices().len();
        self.system.invert(&residual[..vertices], &mut step[..vertices]);
        for ((step, residual), scale) in
            step[vertices..].iter_mut().zip(&residual[vertices..]).zip(&self.scales)
        {
            *step = residual * scale;
        }
    }

    /// The quadratic function with zero boundary values that has this load.
    fn solve(&self, mut residual: Vec<f64>) -> Result<Vec<f64>, FemError> {
        let [mut solution, mut direction, mut work] = [(); 3].map(|()| vec![0.0; residual.len()]);
        let (mut first, mut previous) = (None, f64::INFINITY);
        for _ in 0..MOST_STEPS {
            self.precondition(&residual, &mut work);
            let energy = dot(&residual, &work);
            if energy <= REDUCTION.powi(2) * *first.get_or_insert(energy) {
                break;
            }
            direction.iter_mut().zip(&work).for_each(|(old, new)| *old = new + energy / previous * *old);
            work.fill(0.0);
            self.add_action(&mut work, 1.0, &direction)?;
            let length = energy / dot(&direction, &work);
            solution.iter_mut().zip(&direction).for_each(|(sum, part)| *sum += length * part);
            residual.iter_mut().zip(&work).for_each(|(rest, part)| *rest -= length * part);
            previous = energy;
        }
        Ok(solution)
    }
}

impl System {
    /// Weighs the residual of `solution`, whose load is `load`, with the quadratic dual of `goal`.
    /// `dual` is the linear one. Errors in the boundary's shape and values are not seen.
    pub fn weighted_residual(
        &self,
        solution: &[f64],
        load: Option<&Flux>,
        dual: &[f64],
        goal: &Flux,
    ) -> Result<WeightedResidual, FemError> {
        let (enriched, mesh) = (Enriched::new(self)?, self.stiffness().space().mesh());
        let weights = enriched.solve(enriched.residual(dual, Some(goal))?)?;
        // The residual vanishes on linear functions, so only the edges count.
        let residual = enriched.residual(solution, load)?;
        let term = |edge: usize| weights[solution.len() + edge] * residual[solution.len() + edge];
        let indicator = |triangle| mesh.sides(triangle).map(|edge| term(edge).abs() / 2.0).iter().sum();
        Ok(WeightedResidual {
            error: (0..mesh.edges().len()).map(term).sum(),
            indicators: (0..mesh.triangles().len()).map(indicator).collect(),
        })
    }
}
