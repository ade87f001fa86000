//! The room that a candidate takes on its surface, and whether two take the same.

use incept_geometry::{Placed, first_clashes};
use incept_model::{Extent, Feature, Geometry, Shape};
use nalgebra::{Point3, Rotation3, Vector3};

use crate::report::LaidOut;

/// A spot's place on a drawing is found with a feature of this share of its width, which fits wherever the spot does.
const PROBE: f64 = 1e-2;
/// Feet that overlap by less than this share of their widths only touch.
const TOUCHING: f64 = 1e-6;
/// Longer than any apparatus, in mm.
const ENDLESS: f64 = 1e12;

/// The room that a feature takes.
pub(super) enum Footprint {
    /// A ridge or a ring, by its cross-section.
    Ridge { section: Placed, is_ring: bool },
    /// A spot. On a drawing it has a cross-section too, which is as wide as it reaches along the outline.
    Spot { foot: Foot, section: Option<Placed> },
}

/// The foot of a spot: all that lies within a radius of a segment. For a round one, the segment is a point.
pub(super) struct Foot {
    /// The name of its body.
    body: Option<String>,
    middle: Point3<f64>,
    /// From the middle to one end of the segment.
    arm: Vector3<f64>,
    radius: f64,
}

impl Footprint {
    /// `drawing` is the geometry laid out, if it is 2D. `None` if the feature has no place on it.
    pub fn of(feature: &Feature, geometry: &Geometry, drawing: Option<&LaidOut>) -> Option<Self> {
        let is_turned = matches!(geometry, Geometry::Assembly(assembly) if assembly.axisymmetric);
        match (geometry, feature.extent) {
            // The details of one model are all there together.
            _ if matches!(feature.shape, Shape::Detail { .. }) => None,
            (Geometry::Solids(solids), _) => Some(Self::in_space(feature, solids.mirrors)),
            (_, Extent::Ridge) => Some(Self::Ridge { section: drawing?.place(feature)?, is_ring: is_turned }),
            (_, Extent::Spot) => Self::on_drawing(feature, drawing?, is_turned),
        }
    }

    /// It is taken to lie at its own coordinates, which are normally on its surface. If two spots overlap only once they are moved
    /// there, the solver refuses their joint case, and the ranking keeps all candidates.
    fn in_space(feature: &Feature, mirrors: [bool; 3]) -> Self {
        let mut middle = Point3::new(feature.x_mm, feature.y_mm, feature.z_mm);
        let mut direction = Vector3::from(feature.direction.unwrap_or_default());
        // Of a spot and its mirror twin, the one on the positive side stands for both.
        for axis in (0..3).filter(|&axis| mirrors[axis]) {
            direction[axis] *= middle[axis].signum();
            middle[axis] = middle[axis].abs();
        }
        Self::Spot { foot: Foot::new(feature, middle, direction), section: None }
    }

    fn on_drawing(feature: &Feature, drawing: &LaidOut, is_turned: bool) -> Option<Self> {
        let section = |width_mm, height_mm| {
            let (body, centre_mm) = (feature.body.clone(), feature.centre_mm);
            drawing.place(&Feature { body, centre_mm, width_mm, height_mm, ..Feature::default() })
        };
        let small = PROBE * feature.width_mm;
        let probe = section(small, small / 4.0)?;
        // An end of the probe's outline is one of its feet, or on the axis its tip, which is nearer.
        let seat = probe.bounds.centre;
        let [first, last] = [probe.outline.first()? - seat, probe.outline.last()? - seat];
        let along = if first.norm() > last.norm() { first } else { last }.normalize();
        let along = Vector3::new(along.x, along.y, 0.0);
        let given = Vector3::from(feature.direction.unwrap_or_default());
        let direction = along * along.dot(&given) + Vector3::z() * given.z;
        let mut foot = Foot::new(feature, Point3::new(seat.x, seat.y, feature.z_mm), direction);

        let reach = foot.radius + foot.arm.dot(&along).abs();
        let section = section(2.0 * reach, feature.height_mm).unwrap_or(probe);
        if is_turned {
            // A drawing's y is its axis, and the azimuth grows toward its z.
            let turn = Rotation3::from_axis_angle(&Vector3::y_axis(), -feature.azimuth_deg.to_radians());
            (foot.middle, foot.arm) = (turn * foot.middle, turn * foot.arm);
        }
        Some(Self::Spot { foot, section: Some(section) })
    }

    /// The lowest and the highest corner of a box around it. They are bounded, so that its volume cannot overflow.
    pub fn corners(&self) -> [[f64; 3]; 2] {
        let corners: [[f64; 3]; 2] = match self {
            Self::Ridge { section, is_ring } => {
                let (centre, radius) = (section.bounds.centre, section.bounds.radius);
                let [low, high] = [-radius, radius].map(|side| [centre.x + side, centre.y + side]);
                match is_ring {
                    true => [[-high[0], low[1], -high[0]], [high[0], high[1], high[0]]],
                    false => [[low[0], low[1], -ENDLESS], [high[0], high[1], ENDLESS]],
                }
            }
            Self::Spot { foot, .. } => {
                let reach = foot.arm.abs().add_scalar(foot.radius);
                [(foot.middle - reach).into(), (foot.middle + reach).into()]
            }
        };
        corners.map(|corner| corner.map(|length| length.clamp(-ENDLESS, ENDLESS)))
    }

    /// Its cross-section, if the geometry is 2D.
    pub fn section(&self) -> Option<&Placed> {
        match self {
            Self::Ridge { section, .. } => Some(section),
            Self::Spot { section, .. } => section.as_ref(),
        }
    }

    /// Whether the two cannot both be there. A ridge or a ring passes every spot, so their cross-sections decide.
    pub fn clashes_with(&self, other: &Self) -> bool {
        if let (Self::Spot { foot, .. }, Self::Spot { foot: other, .. }) = (self, other) {
            return foot.overlaps(other);
        }
        self.section().zip(other.section()).is_some_and(|(own, other)| {
            own.bounds.distance(other.bounds.centre) <= other.bounds.radius
                && first_clashes(&[own, other])[1].is_some()
        })
    }
}

impl Foot {
    /// It holds the true foot, which is an ellipse if the spot is stretched.
    fn new(feature: &Feature, middle: Point3<f64>, direction: Vector3<f64>) -> Self {
        let excess = feature.length_mm.map_or(0.0, |length| (length - feature.width_mm).max(0.0));
        let arm = direction.try_normalize(0.0).unwrap_or_default() * excess / 2.0;
        Self { body: feature.body.clone(), middle, arm, radius: feature.width_mm / 2.0 }
    }

    fn overlaps(&self, other: &Self) -> bool {
        self.body == other.body && self.gap(other) < (1.0 - TOUCHING) * (self.radius + other.radius)
    }

    /// The least distance between the two segments, which is |offset + s a - t b| for some s and t from -1 to 1.
    fn gap(&self, other: &Self) -> f64 {
        let (offset, a, b) = (self.middle - other.middle, self.arm, other.arm);
        let share = |over: f64, under: f64| if under > 0.0 { (over / under).clamp(-1.0, 1.0) } else { 0.0 };
        // The nearest point of the first to the second's whole line; then that of each segment to the other's point.
        let s = share(a.dot(&b) * b.dot(&offset) - b.dot(&b) * a.dot(&offset), a.cross(&b).norm_squared());
        let t = share(b.dot(&(offset + a * s)), b.dot(&b));
        let s = share(a.dot(&(b * t - offset)), a.dot(&a));
        (offset + a * s - b * t).norm()
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use incept_study::Study;

    use super::*;

    /// Whether two features overlap that are 1 mm wide and have some further keys, on a circle or sphere of radius 10 mm.
    fn clash(geometry: &str, keys: [&str; 2]) -> bool {
        let shape = if geometry.contains("3d") { "sphere_mm" } else { "circle_mm" };
        let [first, second] = keys.map(|keys| {
            let text = format!(
                "geometry = {{ {geometry} }}\nboundary = {{ kind = 'open', ground_mm = -50 }}\n\
                 body.a = {{ role = 'live', {shape} = {{ radius = 10 }} }}\n\
                 feature = {{ body = 'a', width_mm = 1, height_mm = 0.3, {keys} }}"
            );
            let case =
                Study::parse(Path::new("s.toml"), text.replace("spot", "extent = 'spot'")).unwrap().case(0);
            Footprint::of(&case.features[0], &case.geometry, LaidOut::of(&case).as_ref()).unwrap()
        });
        let ([low, high], [other_low, other_high]) = (first.corners(), second.corners());
        let boxes_meet = (0..3).all(|axis| low[axis] <= other_high[axis] && other_low[axis] <= high[axis]);
        assert_eq!(first.clashes_with(&second), second.clashes_with(&first), "{keys:?}");
        boxes_meet && first.clashes_with(&second)
    }

    #[test]
    fn spots_around_an_axis_overlap_only_at_one_azimuth() {
        // The equator is 15.708 mm from the pole, and a millimetre along it is 5.73 degrees.
        let here = "spot, centre_mm = 15.7";
        for (other, expected) in [
            ("spot, centre_mm = 15.7, azimuth_deg = 5.5", true),
            ("spot, centre_mm = 15.7, azimuth_deg = 354.5", true),
            ("spot, centre_mm = 15.7, azimuth_deg = 6", false),
            ("spot, centre_mm = 15.7, azimuth_deg = 180", false),
            ("spot, centre_mm = 16.5, azimuth_deg = 4.6", false),
            ("spot, centre_mm = 15.7, azimuth_deg = 10, length_mm = 3", true),
            ("spot, centre_mm = 15.7, azimuth_deg = 10, length_mm = 3, direction = [0, 1, 0]", false),
            ("centre_mm = 16.6", true),
            ("centre_mm = 16.8", false),
        ] {
            assert_eq!(clash("kind = 'axisymmetric'", [here, other]), expected, "{other}");
        }
        assert!(clash(
            "kind = 'axisymmetric'",
            ["spot, centre_mm = 15.7, azimuth_deg = 130", "centre_mm = 16"]
        ));
        assert!(clash(
            "kind = 'axisymmetric'",
            ["spot, centre_mm = 0", "spot, centre_mm = 0.3, azimuth_deg = 90"]
        ));
    }

    #[test]
    fn a_ridge_meets_a_spot_anywhere_along_it() {
        for (keys, expected) in [
            (["spot, centre_mm = 5", "spot, centre_mm = 5, z_mm = 0.9"], true),
            (["spot, centre_mm = 5", "spot, centre_mm = 5, z_mm = 1"], false),
            (["centre_mm = 5", "spot, centre_mm = 5.9, z_mm = 900"], true),
            (["centre_mm = 5", "spot, centre_mm = 6.5, length_mm = 3"], false),
            (["centre_mm = 5", "spot, centre_mm = 6.5, length_mm = 3, direction = [-0.6, 0.8, 0]"], true),
            (["centre_mm = 5", "centre_mm = 5.9"], true),
        ] {
            assert_eq!(clash("kind = 'planar'", keys), expected, "{keys:?}");
        }
    }

    #[test]
    fn scratches_overlap_if_they_cross_and_a_spot_overlaps_a_mirror_twin() {
        let scratch = "z_mm = 10, length_mm = 6, direction = [1, 0, 0]";
        for (other, expected) in [
            ("z_mm = 10, x_mm = 3.4", true),
            ("z_mm = 10, x_mm = 3.6", false),
            ("z_mm = 10, y_mm = 1.1, length_mm = 6, direction = [-2, 0, 0]", false),
            ("z_mm = 10, x_mm = 5.9, length_mm = 6, direction = [1, 0, 0]", true),
            ("z_mm = 10, x_mm = 2, y_mm = 2, length_mm = 6, direction = [0, 1, 0]", true),
            ("z_mm = 10, x_mm = 2, y_mm = 3.6, length_mm = 6, direction = [0, 1, 0]", false),
        ] {
            assert_eq!(clash("kind = '3d'", [scratch, other]), expected, "{other}");
        }
        let opposite = ["x_mm = 6, z_mm = 8", "x_mm = -6, z_mm = 8"];
        assert!(!clash("kind = '3d'", opposite) && clash("kind = '3d', mirror = ['x']", opposite));
    }
}
