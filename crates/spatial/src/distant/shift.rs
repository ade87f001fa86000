//! The sideways shift of a line that flies freely in space.
//!
//! A change e of the field E moves the line by x, with x' = P (G x + e) / |E|. G is the gradient of E, and P takes away the part along the
//! line. The streamer integral gains kappa V t . G x for each unit of length. The adjoint of that equation gathers those gains from the
//! far end, and so gives the weight on e.

use incept_streamer::{Criterion, Dipole, LineShift, ShiftedNode};
use incept_surface::Vector;
use nalgebra::Matrix3;

use crate::field::Field;

/// The gradient is taken over this share of the distance to the nearest surface.
const STEP: f64 = 0.05;

/// The shift of lines in a field.
pub(super) struct ShiftInSpace<'a>(pub Field<'a>);

impl LineShift<3> for ShiftInSpace<'_> {
    fn add_moments(
        &self,
        dipoles: &mut [Dipole<3>],
        nodes: &[ShiftedNode<3>],
        sign: f64,
        _: &Criterion,
        voltage: f64,
    ) {
        let (terrain, mut onward) = (self.0.terrain, Vector::zeros());
        for (dipole, node) in dipoles.iter_mut().zip(nodes).rev() {
            let foot = terrain.foot(terrain.scene.folded(dipole.point), None, f64::INFINITY, |_, _| true);
            let Some(step) = foot.map(|foot| STEP * foot.height).filter(|&step| step > 0.0) else { continue };
            let gradient = Matrix3::from_columns(&[0, 1, 2].map(|axis| {
                let offset = Vector::ith(axis, step);
                (self.0.value(dipole.point + offset) - self.0.value(dipole.point - offset)) / (2.0 * step)
            }));
            let sideways = |weight: Vector| {
                (weight - node.direction * node.direction.dot(&weight))
                    * (sign * dipole.length / node.strength)
            };
            let own = gradient * (node.direction * (voltage * node.slope) + sideways(onward));
            dipole.moment += sideways(onward + own / 2.0);
            onward += own;
        }
    }
}
