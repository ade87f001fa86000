//! The surfaces of simple solids, as few panels whose fronts face outwards. They stand at the origin, along the z axis.

use std::f64::consts::{FRAC_PI_2, PI};

use crate::{ArcSpeed, Panel, Point, Vector};

/// The surface that a curve sweeps out around the z axis, in four panels. The `curve` gives a radius and a z for a parameter
/// from 0 to 1. It turns by at most a right angle, and has the solid on its left.
pub fn revolved(face: usize, curve: impl Fn(f64) -> [f64; 2]) -> impl Iterator<Item = Panel> {
    let speed = ArcSpeed::new(FRAC_PI_2);
    (0..4).map(move |quarter| {
        Panel::new(face, |[around, along]| {
            let ([radius, z], (sin, cos)) =
                (curve(along), (FRAC_PI_2 * (f64::from(quarter) + speed.fraction(around))).sin_cos());
            Point::new(radius * cos, radius * sin, z)
        })
    })
}

/// The surface that quarter circles sweep out, one after another from the angle -90 degrees.
fn revolved_arcs(face: usize, centre: f64, radius: f64, quarters: i32) -> Vec<Panel> {
    let speed = ArcSpeed::new(FRAC_PI_2);
    let arc = |quarter: i32| {
        revolved(face, move |t| {
            let (sin, cos) = (FRAC_PI_2 * (f64::from(quarter) + speed.fraction(t)) - PI / 2.0).sin_cos();
            [centre + radius * cos, radius * sin]
        })
    };
    (0..quarters).flat_map(arc).collect()
}

/// A sphere.
pub fn sphere(face: usize, radius: f64) -> Vec<Panel> {
    revolved_arcs(face, 0.0, radius, 2)
}

/// A ring, whose `tube` has a radius below that of its middle line.
pub fn torus(face: usize, radius: f64, tube: f64) -> Vec<Panel> {
    revolved_arcs(face, radius, tube, 4)
}

/// A box with sides of these lengths. Its edges are rounded with a radius from zero to half of the shortest.
pub fn block(face: usize, sides: Vector, rounding: f64) -> Vec<Panel> {
    // Every point is one of the core, a smaller box, plus the rounding times its normal.
    let (core, mut panels) = (sides / 2.0 - Vector::repeat(rounding), Vec::new());
    let mut add = |map: &dyn Fn([f64; 2]) -> [Vector; 2]| {
        let panel = Panel::new(face, |at| {
            let [on_core, normal] = map(at);
            Point::from(on_core.component_mul(&core) + rounding * normal)
        });
        let middle = panel.frame([0.5; 2]);
        if middle.tangents.iter().all(|tangent| tangent.norm() > 1e-9 * sides.max()) {
            panels.push(if middle.normal.dot(&map([0.5; 2])[1]) > 0.0 { panel } else { panel.turned_over() });
        }
    };
    let speed = ArcSpeed::new(FRAC_PI_2);
    let between = |from: Vector, to: Vector, t: f64| {
        let (sin, cos) = (FRAC_PI_2 * speed.fraction(t)).sin_cos();
        from * cos + to * sin
    };
    for axis in 0..3 {
        let [a, b, c] = [0, 1, 2].map(|step| Vector::ith((axis + step) % 3, 1.0));
        for a in [a, -a] {
            add(&|[u, v]| [a + b * (2.0 * u - 1.0) + c * (2.0 * v - 1.0), a]);
            for b in [b, -b] {
                add(&|[u, v]| [a + b + c * (2.0 * v - 1.0), between(a, b, u)]);
                for c in [c, -c].into_iter().filter(|_| axis == 0) {
                    add(&|[u, v]| [a + b + c, between(between(a, b, u), c, v)]);
                }
            }
        }
    }
    panels
}

#[cfg(test)]
mod tests {
    use incept_numerics::gauss_legendre;
    use nalgebra::Isometry3;

    use super::*;

    /// The area, and the volume by the divergence theorem. That is right only if the surface is closed and faces outwards.
    fn measures(panels: &[Panel]) -> [f64; 2] {
        let (rule, mut sums) = (gauss_legendre(8), [0.0; 2]);
        let motion = Isometry3::new(Vector::new(5.0, -3.0, 2.0), Vector::new(0.3, 1.0, -0.4));
        for panel in panels.iter().flat_map(|panel| panel.moved(&motion).split(1, 0.3)) {
            for (&(u, across), &(v, along)) in rule.iter().flat_map(|u| rule.iter().map(move |v| (u, v))) {
                let (frame, area) = (panel.frame([u, v]), across * along * panel.series().at([u, v])[3]);
                sums = [sums[0] + area, sums[1] + area * frame.point.coords.dot(&frame.normal) / 3.0];
            }
        }
        sums
    }

    #[test]
    fn solids_have_their_areas_and_volumes() {
        // Steiner's formulas, for a core of these sides.
        let rounded = |[a, b, c]: [f64; 3], r: f64| {
            let (faces, edges) = (2.0 * (a * b + b * c + c * a), a + b + c);
            let volume = a * b * c + faces * r + PI * edges * r * r + 4.0 / 3.0 * PI * r.powi(3);
            (
                block(0, Vector::new(a, b, c).add_scalar(2.0 * r), r),
                [faces + 2.0 * PI * edges * r + 4.0 * PI * r * r, volume],
            )
        };
        for (panels, expected) in [
            (sphere(0, 3.0), [36.0 * PI; 2]),
            (torus(0, 5.0, 2.0), [40.0 * PI * PI; 2]),
            rounded([1.0, 2.0, 3.0], 0.0),
            rounded([1.0, 2.0, 3.0], 0.7),
            rounded([0.0, 2.0, 3.0], 0.7),
        ] {
            let found = measures(&panels);
            assert!(
                (0..2).all(|k| (found[k] / expected[k] - 1.0).abs() < 1e-6),
                "{found:?} is not {expected:?}"
            );
        }
    }
}
