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
        let (boundary, mut onward) = (self.0.boundary, Vector::zeros());
        for (dipole, node) in dipoles.iter_mut().zip(nodes).rev() {
            let foot = boundary.foot(boundary.scene.folded(dipole.point), None, f64::INFINITY, |_, _| true);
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

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use incept_model::assembly::{Material, Supply};
    use incept_model::solids::{Body, Boundary, Form, Motion, Part, Solid, Solids};
    use incept_model::{Gas, Inception};
    use incept_numerics::Phasor;
    use incept_scene::{Medium, Starts, lay_out};
    use incept_streamer::{Goal, StepSize, Surfaces, Tracer};
    use incept_surface::Point;

    use super::*;
    use crate::gas_boundary::GasBoundary;
    use crate::scan::rough_goal;
    use crate::{Background, OnSurface, Setting};

    /// The unit ball at one volt, in a uniform field that bends its lines.
    struct BallIn(Vector);

    impl Background for BallIn {
        fn field(&self, point: Point, _: Medium) -> Phasor<Vector> {
            let (way, radius) = (point.coords.normalize(), point.coords.norm());
            Phasor::steady(
                way / radius.powi(2) + self.0 + (way * (3.0 * self.0.dot(&way)) - self.0) / radius.powi(3),
            )
        }

        fn jump(&self, at: &OnSurface) -> Phasor<f64> {
            self.field(at.point, Medium::Gas).map(|field| field.dot(&at.normal))
        }
    }

    #[test]
    fn the_goal_of_a_bent_line_is_the_derivative_of_its_voltage() {
        let solid = Solid { form: Form::Sphere { centre: [0.0; 3], radius: 1.0 }, motion: Motion::default() };
        let part = Part { name: "ball".to_owned(), solids: vec![solid], motion: Motion::default() };
        let bodies =
            vec![Body { material: Material::Live(Supply { potential: 1.0, phase_deg: None }), part }];
        let scene = Arc::new(
            lay_out(&Solids { boundary: Boundary::Open, bodies, mirrors: [false; 3], cad: None }).unwrap(),
        );
        let (boundary, inception) =
            (GasBoundary::new(&scene, Arc::new(scene.panels.clone())), Inception::default());
        let criterion = Criterion::new(&Gas::default(), &inception).unwrap();
        let zone = Setting::zone_of(Arc::new(Starts::new(&scene, &inception).unwrap()));
        let place = zone.of(&boundary).place_near(Point::new(0.8, 0.36, 0.48), 0).unwrap();
        let line = |uniform: Vector| {
            Tracer::new(Field::new(&boundary, &BallIn(uniform), None), &criterion)
                .ignite(place, 1.2e4, StepSize::for_error(1e-9))
                .unwrap()
        };

        let (uniform, change) = (Vector::new(-0.05, 0.0, 0.15), Vector::new(-0.4, 0.5, 0.6) * 1e-3);
        let expected = (line(uniform + change).voltage - line(uniform - change).voltage) / 2.0;
        let miss = |goal: Goal<3>| {
            let added = |point| {
                BallIn(uniform + change).field(point, Medium::Gas).in_phase
                    - BallIn(uniform).field(point, Medium::Gas).in_phase
            };
            (goal.dipoles.iter().map(|dipole| -dipole.moment.dot(&added(dipole.point))).sum::<f64>()
                / expected
                - 1.0)
                .abs()
        };
        let with_shift = miss(Goal::new(
            &line(uniform),
            &criterion,
            &ShiftInSpace(Field::new(&boundary, &BallIn(uniform), None)),
        ));
        let without = miss(rough_goal(&line(uniform), &criterion));
        assert!(without > 0.02 && with_shift < 0.03 * without, "{with_shift} beside {without}");
    }
}
