//! Planes of symmetry and ground planes, as images of the charge.

use incept_surface::{Point, Vector};

/// A plane at right angles to an axis.
#[derive(Clone, Copy, Debug)]
pub struct Mirror {
    /// The index of that axis.
    pub axis: usize,
    /// The coordinate along it.
    pub level: f64,
    /// Whether it is a conductor at zero, or else lets no flux through.
    pub is_grounded: bool,
}

/// The charge itself, or its reflection in some mirrors. Its potential at a point is `sign` times that of the
/// charge itself at the reflected point.
#[derive(Clone, Copy)]
pub(crate) struct Image {
    /// For each axis, -1 if it is reversed.
    pub flips: Vector,
    shift: Vector,
    pub sign: f64,
}

impl Image {
    /// All images in some mirrors, each across another axis. The charge itself comes first.
    pub fn all(mirrors: &[Mirror]) -> Vec<Self> {
        let mut images = vec![Self { flips: Vector::repeat(1.0), shift: Vector::zeros(), sign: 1.0 }];
        for &Mirror { axis, level, is_grounded } in mirrors {
            for mut image in images.clone() {
                (image.flips[axis], image.shift[axis]) = (-1.0, 2.0 * level);
                images.push(Self { sign: if is_grounded { -image.sign } else { image.sign }, ..image });
            }
        }
        images
    }

    pub fn reflected(&self, point: Point) -> Point {
        (point.coords.component_mul(&self.flips) + self.shift).into()
    }
}
