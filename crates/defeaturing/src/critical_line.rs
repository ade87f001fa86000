//! The stretch of a line on which the field is above critical, and how near features are to it.

use incept_numerics::{Point, distance_to_segment};
use incept_streamer::{Gas, Site};

use crate::Feature;
use crate::thresholds::NEAR_LINE;

/// The supercritical stretch of a site's line, as points.
pub struct CriticalLine<const D: usize> {
    /// From one end to the other.
    pub points: Vec<Point<D>>,
    /// Its length.
    pub length: f64,
}

impl<const D: usize> CriticalLine<D> {
    /// That of a site.
    pub fn of<Place>(site: &Site<D, Place>, gas: &Gas) -> Self {
        Self {
            points: site.line.critical_points(gas, site.voltage),
            length: site.line.strengths.critical_length(gas, site.voltage),
        }
    }

    /// The distance to a feature's surface, or to the middle of its foot.
    pub fn gap_to<Shape>(&self, feature: &Feature<D, Shape>) -> f64 {
        let to_line = |&point: &Point<D>| {
            let segments = self.points.windows(2);
            segments.map(|pair| distance_to_segment(point, [pair[0], pair[1]])).fold(f64::INFINITY, f64::min)
        };
        let from_centre = to_line(&feature.bounds.centre);
        if from_centre > 2.0 * feature.bounds.radius + NEAR_LINE * self.length {
            return from_centre - feature.bounds.radius;
        }
        feature.outline.iter().map(to_line).fold(from_centre, f64::min)
    }

    /// Whether a feature is too close for the first-order change to mean much.
    pub fn is_near<Shape>(&self, feature: &Feature<D, Shape>) -> bool {
        self.gap_to(feature) < feature.reach.max(NEAR_LINE * self.length)
    }
}
