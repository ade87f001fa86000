//! The sideways shift of a field line in a planar or axisymmetric field.
//!
//! There the flux between two lines is the same all along them, which gives the shift in closed form. Its term
//! in the goal is w G n, with n the normal to the left of the field and w the depth out of the plane. G(s) is the
//! integral from s onwards of k (kappa V |E| - alpha) / (w |E|), for a curvature k and kappa = alpha'(V |E|).

use incept_model::Sliding;
use incept_numerics::{Point, left_of, turn_between};

use crate::{Criterion, Dipole, LineShift, ShiftedNode};

/// The shift of lines in a plane. The function gives the length out of the plane that a point stands for.
pub struct ShiftInPlane<Depth>(pub Depth);

impl<Depth: Fn(Point<2>) -> f64> LineShift<2> for ShiftInPlane<Depth> {
    fn add_moments(
        &self,
        dipoles: &mut [Dipole<2>],
        nodes: &[ShiftedNode<2>],
        sign: f64,
        criterion: &Criterion,
        voltage: f64,
    ) {
        // G, gathered from the far end; and the node after this one.
        let (mut onward, mut next): (f64, Option<&ShiftedNode<2>>) = (0.0, None);
        for (dipole, node) in dipoles.iter_mut().zip(nodes).rev() {
            let (depth, &ShiftedNode { fields, fraction, strength, gain, slope, .. }) =
                (self.0(dipole.point), node);
            if node.sliding {
                // The surface absorbs any shift.
                onward = 0.0;
            } else if depth > 1e-9 * node.step_length {
                if gain > 0.0 && next.is_none_or(|next| next.step != node.step) {
                    let slides_on = next.is_some_and(|next| next.sliding);
                    onward += gain_by_landing(node, sign, slides_on, criterion, voltage) / (depth * strength);
                }
                let [early, late] = [0, 1].map(|i| turn_between(fields[i], fields[i + 1]));
                let curvature = (2.0 * early + (4.0 * fraction - 1.0) * (late - early)) / node.step_length;
                let own = curvature * (slope * voltage * strength - gain) / (depth * strength);
                dipole.moment += left_of(node.direction) * (depth * (onward + own / 2.0) * dipole.length);
                onward += own;
            }
            next = Some(node);
        }
    }
}

/// What a line gains in its streamer integral for each mm that it is shifted to the left of its way,
/// because it then meets an insulator sooner or later. It flies and slides for other lengths.
fn gain_by_landing(
    node: &ShiftedNode<2>,
    sign: f64,
    slides_on: bool,
    criterion: &Criterion,
    voltage: f64,
) -> f64 {
    /// A line that meets a surface at a smaller angle than this runs along it.
    const GRAZING: f64 = 1e-3;
    let Some(tangent) = node.lands_on.map(|normal| -left_of(normal)) else { return 0.0 };
    let way = node.fields[2] * sign;
    let (sin, cos) = turn_between(way, tangent * way.dot(&tangent).signum()).sin_cos();
    let alpha = |share: f64| criterion.gas.ionisation(voltage * node.fields[2].norm() * share).0;
    let sliding = match criterion.sliding {
        _ if !slides_on => 0.0,
        Sliding::Published => alpha(1.0),
        _ => alpha(cos),
    };
    if sin.abs() < GRAZING { 0.0 } else { (alpha(1.0) * cos - sliding) / sin }
}
