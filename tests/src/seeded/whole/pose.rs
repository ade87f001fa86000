//! A turn and a move of a whole apparatus, which must not change its voltage.

use nalgebra::{Point3, UnitQuaternion, Vector3};

use crate::seeded::Random;

/// Turns about x, y and z in that order, and then a move.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pose {
    pub rotate_deg: [f64; 3],
    pub shift_mm: [f64; 3],
}

impl Pose {
    pub fn draw(random: &mut Random) -> Self {
        Self {
            rotate_deg: [(); 3].map(|()| random.between(-180.0, 180.0)),
            shift_mm: [(); 3].map(|()| random.between(-99.0, 99.0)),
        }
    }

    /// The part of it that leaves a ground plane in place.
    pub fn upright(self) -> Self {
        let [x, y, _] = self.shift_mm;
        Self { rotate_deg: [0.0, 0.0, self.rotate_deg[2]], shift_mm: [x, y, 0.0] }
    }

    /// Where it takes the point of the z axis at this height.
    pub fn on_axis(self, z: f64) -> [f64; 3] {
        let [a, b, c] = self.rotate_deg.map(f64::to_radians);
        let turned = UnitQuaternion::from_euler_angles(a, b, c) * Point3::new(0.0, 0.0, z);
        (turned + Vector3::from(self.shift_mm)).into()
    }

    /// Its keys in a body's section.
    pub fn keys(self) -> String {
        format!("rotate_deg = {:?}\nshift_mm = {:?}\n", self.rotate_deg, self.shift_mm)
    }
}
