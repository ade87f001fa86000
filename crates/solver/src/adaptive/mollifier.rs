//! The goal, spread across its line by a Gaussian so that the dual solution has finite energy.

use std::f64::consts::TAU;

use incept_fem::{Flux, Space};
use incept_mesh::{Point, Vector};
use incept_streamer::Goal;

/// Beyond this many widths lies a hundred-thousandth of a Gaussian.
const REACH: f64 = 4.4;

/// The triangle of each term of a goal. `hint` is any triangle of the gas, here and below.
fn triangles(goal: &Goal<2>, space: &Space, hint: usize) -> impl Iterator<Item = usize> {
    space.locate_along(hint, goal.points()).map(|location| location.triangle)
}

/// The diameter of the largest triangle on the line.
pub(super) fn mesh_size(goal: &Goal<2>, space: &Space, hint: usize) -> f64 {
    triangles(goal, space, hint).map(|triangle| space.mesh().diameter(triangle)).fold(0.0, f64::max)
}

/// The planar functional J_r, for a line of one branch and a Gaussian of width `radius`. What the
/// Gaussian loses behind a wall, or to quadrature, is given back by scaling it as a whole.
pub(super) fn mollified(goal: &Goal<2>, space: &Space, hint: usize, radius: f64) -> Flux {
    let (mesh, mut flux, mut mass) = (space.mesh(), Flux::zero(space), 0.0);
    let dipoles: Vec<_> = goal.dipoles.iter().filter(|dipole| dipole.length > 0.0).collect();
    let stops: Vec<_> = (dipoles.iter())
        .scan(0.0, |stop, dipole| {
            *stop += dipole.length;
            Some(*stop)
        })
        .collect();
    let last = stops.len() - 1;
    let term_at = |along: f64| stops.partition_point(|&stop| stop < along).min(last);
    // The distances along and across the line, as seen from one of its terms.
    let coordinates = |term: usize, point: Point| {
        let dipole = dipoles[term];
        let ahead = dipoles[(term + 1).min(last)].point - dipoles[term.saturating_sub(1)].point;
        let tangent = dipole.field.normalize() * dipole.field.dot(&ahead).signum();
        let offset = point - dipole.point;
        (stops[term] - dipole.length / 2.0 + tangent.dot(&offset), tangent.perp(&offset))
    };

    // The tube is flooded from the line, and each triangle hands on the term that is nearest to it.
    let mut front: Vec<_> = triangles(goal, space, hint).zip(0..).collect();
    let mut seen = vec![false; mesh.triangles().len()];
    while let Some((triangle, term)) = front.pop() {
        if std::mem::replace(&mut seen[triangle], true) {
            continue;
        }
        let (centroid, slack) = (mesh.centroid(triangle), mesh.diameter(triangle));
        let term = term_at(coordinates(term, centroid).0);
        let (along, across) = coordinates(term, centroid);
        if across.abs() > REACH * radius + slack || along < -slack || along > stops[last] + slack {
            continue;
        }
        mass += flux.fill(triangle, |point| match coordinates(term, point) {
            (along, across) if (0.0..stops[last]).contains(&along) => {
                let dipole = dipoles[term_at(along)];
                dipole.moment
                    * ((-0.5 * (across / radius).powi(2)).exp() / (TAU.sqrt() * radius * dipole.length))
            }
            _ => Vector::zeros(),
        });
        let beside = (0..3).filter_map(|side| mesh.neighbour(triangle, side));
        front.extend(
            beside.filter(|&next| mesh.regions()[next] == mesh.regions()[hint]).map(|next| (next, term)),
        );
    }
    flux.scale(goal.dipoles.iter().map(|dipole| dipole.moment.norm()).sum::<f64>() / mass);
    flux
}
