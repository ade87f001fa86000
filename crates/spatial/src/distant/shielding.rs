//! What distant details do to the field that each of them stands in.
//!
//! Each acts as a dipole with its image in its own conductor, which is exact on a plane or a sphere. Beyond an edge or another surface
//! its field may be twice that, or none, and along a thin body it is felt further.

use std::f64::consts::PI;

use incept_numerics::Instant;

use super::disturbance::Disturbance;

/// The share by which the others of `all` change the field at the one with an index, and the error of that.
pub(super) fn shielding(index: usize, all: &[Disturbance], instant: Instant) -> [f64; 2] {
    let (own, mut added, mut doubt) = (&all[index], 0.0, 0.0);
    let (seat, upwards) = own.images[0];
    // Its own images are in its patch, or too far to matter.
    for other in all[..index].iter().chain(&all[index + 1..]) {
        for &(point, normal) in &other.images {
            let (distance, way) = ((seat - point).norm(), (seat - point).normalize());
            let field = (way * (3.0 * normal.dot(&way)) - normal) / (2.0 * PI * distance.powi(3));
            let of_surfaces = (distance / own.clearing.min(other.clearing)).powi(2).min(1.0);
            let of_thinness = (1.0 + own.curvature * distance) * (1.0 + other.curvature * distance) - 1.0;
            let of_sizes = ((own.radius + other.radius) / distance).powi(2);
            added += other.moment.at(instant) * field.dot(&upwards);
            doubt += other.size * field.norm() * (of_surfaces + of_thinness + of_sizes);
        }
    }
    let (share, strength) = (added / own.strength.at(instant), own.strength.at(instant).abs());
    // The others are shielded in turn.
    if added.abs() < strength {
        [share, doubt / strength + share * share]
    } else {
        [0.0, (added.abs() + doubt) / strength.max(f64::MIN_POSITIVE)]
    }
}
