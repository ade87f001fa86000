//! The residual estimator of the energy error for linear elements, and Doerfler's marking.

use incept_mesh::{Mesh, Vector, left_of};

use crate::{Flux, System};

/// The gradient of a linear function on a triangle.
pub fn linear_gradient(mesh: &Mesh, function: &[f64], triangle: usize) -> Vector {
    let ([a, b, c], [u, v, w]) = (mesh.corners(triangle), mesh.triangles()[triangle].map(|i| function[i]));
    left_of((b - a) * (w - u) - (c - a) * (v - u)) / (b - a).perp(&(c - a))
}

impl System {
    /// For each triangle, the square of its share of the estimate: the jumps of the normal flux over
    /// its edges, and what its mean leaves out of the load.
    pub fn residual_indicators(&self, solution: &[f64], load: Option<&Flux>) -> Vec<f64> {
        let (stiffness, mesh) = (self.stiffness(), self.stiffness().space().mesh());
        let weight = |triangle: usize| stiffness.weight(triangle, mesh.centroid(triangle));
        // Each edge's length times the jump over it.
        let mut jumps = vec![0.0; mesh.edges().len()];
        for triangle in self.triangles() {
            let applied = load.map_or(Vector::zeros(), |load| load.means[triangle]);
            let flux = linear_gradient(mesh, solution, triangle) * weight(triangle) - applied;
            let corners = mesh.corners(triangle);
            for (k, edge) in mesh.sides(triangle).into_iter().enumerate() {
                jumps[edge] += flux.perp(&(corners[(k + 1) % 3] - corners[k]));
            }
        }
        for edge in self.held_edges() {
            jumps[edge] = 0.0;
        }
        let mut indicators = vec![0.0; mesh.triangles().len()];
        for triangle in self.triangles() {
            let share = |edge: usize| {
                jumps[edge].powi(2) / mesh.edges()[edge].triangles().iter().flatten().count() as f64
            };
            let oscillation = load.map_or(0.0, |load| load.oscillations[triangle]);
            indicators[triangle] =
                (mesh.sides(triangle).map(share).iter().sum::<f64>() + oscillation) / weight(triangle);
        }
        indicators
    }
}

/// The fewest triangles whose indicators hold the share `theta` of the sum, largest first.
pub fn mark(indicators: &[f64], theta: f64) -> Vec<u32> {
    let mut wanted = theta * indicators.iter().sum::<f64>();
    // Those below this level hold less than the rest of the sum together, so none of them is needed.
    let level = (1.0 - theta) * wanted / (theta * indicators.len() as f64) * 0.99;
    let mut ranked: Vec<_> =
        (0..).zip(indicators).filter(|entry| *entry.1 > level).map(|(i, &v)| (v, i)).collect();
    ranked.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    let needed = |&(value, _): &(f64, u32)| {
        wanted -= value;
        wanted + value > 0.0
    };
    ranked.into_iter().take_while(needed).map(|entry| entry.1).collect()
}

#[cfg(test)]
mod tests {
    use super::mark;

    #[test]
    fn marking_takes_the_fewest_that_hold_the_share() {
        let indicators = [1.0, 4.0, 0.0, 3.0, 2.0];
        assert_eq!(mark(&indicators, 0.4), [1]);
        assert_eq!(mark(&indicators, 0.5), [1, 3]);
        assert_eq!(mark(&indicators, 1.0), [1, 3, 4, 0]);
        assert_eq!(mark(&[1.0; 4], 0.5), [0, 1]);
    }
}
