//! Finding the surface under a feature, and setting the feature on it.

use std::sync::Arc;

use incept_mesh::{Disc, Point, Symmetry, Vector, turn_between};
use incept_model::Feature;

use super::room::{self, Polyline};
use super::track::{Leg, bend};
use super::{Misfit, Placed, section};
use crate::layout::PLATE;
use crate::{Body, Layout, Role, Side};

/// A feature can follow its surface across a joint that turns by less than this, in radians.
const SMOOTH: f64 = 1e-3;
/// The turn of a feature's surface between the points of its outline, in radians.
const OUTLINE_TURN: f64 = 0.2;
/// A spline through a profile may dip by this share of its height where the profile only touches the
/// surface. That makes no dent of it.
const DIP: f64 = 1e-3;

/// A pole is hit by a position that is given to a thousandth of a millimetre.
const NEAR_POLE: f64 = 1e-3;

/// Places features on one layout, whose measurements it keeps.
pub struct Placer {
    /// One for each boundary.
    boundaries: Vec<Polyline>,
    /// For each body, one for each curve of its outline.
    outlines: Vec<Vec<Polyline>>,
}

impl Placer {
    /// Measures a layout.
    pub fn new(layout: &Layout) -> Self {
        let outline = |body: &Body| body.outline.iter().map(Polyline::new).collect();
        Self {
            boundaries: layout
                .domain
                .boundaries
                .iter()
                .map(|boundary| Polyline::new(&boundary.curve))
                .collect(),
            outlines: layout.bodies.iter().map(outline).collect(),
        }
    }

    /// Puts a feature on the layout that was measured.
    pub fn place(&self, layout: &Layout, feature: &Feature) -> Result<Placed, Misfit> {
        let name = feature.body.as_deref().unwrap_or(PLATE);
        let body = layout.bodies.iter().position(|body| body.name == name && body.role != Role::Insulator);
        let body = body.ok_or_else(|| Misfit::UnknownBody(name.to_owned()))?;
        let leaves = |at: Point| Misfit::Leaves { body: name.to_owned(), at };
        // The position of a pole along an outline is seldom a round number, so any nearness counts as on it.
        let near_pole = if layout.symmetry == Symmetry::Axisymmetric {
            (0.02 * feature.width_mm).max(NEAR_POLE)
        } else {
            0.0
        };
        let (centre, heading) =
            self.on_outline(layout, body, feature.centre_mm, near_pole).map_err(leaves)?;
        let size = Vector::new(feature.width_mm, feature.height_mm.abs());
        let smallest = (1e-8 * centre.coords.amax()).max(1e-9);
        if !size.iter().all(|length| length.is_finite() && *length >= smallest) {
            return Err(Misfit::TooSmall(smallest));
        }

        let (boundary, t) = self.boundary_at(layout, body, centre, heading).ok_or_else(|| leaves(centre))?;
        let curve = &layout.domain.boundaries[boundary].curve;
        // On the axis only half of the cross-section is in the plane.
        let on_axis =
            |end: &usize| curve.ends()[*end].x == 0.0 && (curve.ends()[*end] - centre).norm() < near_pole;
        let pole = (0..2).find(on_axis);
        let span = pole.map_or([-0.5, 0.5], |end| [[0.0, 0.5], [-0.5, 0.0]][end]).map(|share| share * size.x);
        let t = pole.map_or(t, |end| end as f64);
        let legs = self.legs(layout, boundary, t, span).map_err(leaves)?;
        let signs = Vector::new(heading.dot(&curve.velocity(t)).signum(), feature.height_mm.signum());
        let section = section::curves(&feature.shape, size.x, size.y)?;
        let flat_points = || section.iter().flat_map(|curve| room::points_along(curve, OUTLINE_TURN));
        let has_dent = flat_points().any(|point| signs.y * point.y < -DIP * size.y);
        let tops = flat_points().filter(|point| signs.y * point.y > 0.0);
        let reach = tops.map(|point| point.coords.norm()).fold(size.x / 2.0, f64::max);
        let (mut pieces, footprint) = bend(section, signs, size, &legs).map_err(Misfit::Folds)?;
        let last = pieces.len().checked_sub(1).ok_or_else(|| leaves(centre))?;
        let pole = pole.map(|end| {
            let piece = &mut pieces[end * last];
            let mut ends = piece.curve.ends();
            ends[end].x = 0.0;
            piece.curve = piece.curve.clone().pinned(ends);
            [curve.ends()[end], ends[end]]
        });

        let points = pieces.iter().flat_map(|piece| room::points_along(&piece.curve, OUTLINE_TURN));
        let mut outline: Vec<_> = points.collect();
        outline.dedup();
        let plain = footprint.iter().map(|stretch| {
            layout.domain.boundaries[stretch.boundary]
                .curve
                .part(stretch.parameters[0], stretch.parameters[1])
        });
        let mut baseline: Vec<_> = plain.flat_map(|curve| Polyline::new(&curve).points).collect();
        baseline.dedup();
        let centre = curve.point(t);
        let radius = outline.iter().map(|point| (point - centre).norm()).fold(0.0, f64::max);
        let placed = Placed {
            body,
            region: layout.domain.boundaries[boundary].left,
            bounds: Disc { centre, radius },
            reach,
            width: size.x,
            height: size.y,
            has_dent,
            outline,
            pieces,
            footprint,
            baseline,
            pole,
        };
        room::check(layout, &self.boundaries, &self.outlines[body], &placed).map(|()| placed)
    }

    /// The point and direction at a length along a body's outline. The error is the outline's end.
    fn on_outline(
        &self,
        layout: &Layout,
        body: usize,
        mut position: f64,
        near_pole: f64,
    ) -> Result<(Point, Vector), Point> {
        let mut end = layout.bodies[body].outline.first().map_or(Point::origin(), |curve| curve.ends()[0]);
        for (curve, &Polyline { length, .. }) in layout.bodies[body].outline.iter().zip(&self.outlines[body])
        {
            if position < 0.0 {
                break;
            } else if position
                <= length * (1.0 + 1e-6)
                    + if curve.ends()[1].x == 0.0 && curve.point(0.5).x != 0.0 { near_pole } else { 0.0 }
            {
                let t = curve.parameter_at(position);
                return Ok((curve.point(t), curve.velocity(t).normalize()));
            }
            (position, end) = (position - length, curve.ends()[1]);
        }
        Err(end)
    }

    /// The boundary of a body that passes through a point in a direction, and its parameter there.
    fn boundary_at(
        &self,
        layout: &Layout,
        body: usize,
        point: Point,
        heading: Vector,
    ) -> Option<(usize, f64)> {
        let near = |&boundary: &usize| {
            let Polyline { length, disc, .. } = &self.boundaries[boundary];
            layout.side(boundary) == Side::Body(body) && disc.distance(point) < 0.01 * length
        };
        let found = (0..self.boundaries.len()).filter(near).filter_map(|boundary| {
            let curve = &layout.domain.boundaries[boundary].curve;
            let (t, distance) = curve.nearest(point);
            let parallel = curve.normal(t).dot(&heading).abs() < 0.1;
            (parallel && distance < 1e-4 * self.boundaries[boundary].length)
                .then_some((distance, boundary, t))
        });
        found.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, boundary, t)| (boundary, t))
    }

    /// The legs that cover a span of distances from a point of a boundary, in order. The error is
    /// where the smooth surface ends.
    fn legs(
        &self,
        layout: &Layout,
        mut boundary: usize,
        t: f64,
        span: [f64; 2],
    ) -> Result<Vec<Arc<Leg>>, Point> {
        let boundaries = &layout.domain.boundaries;
        // The boundary that goes on smoothly from one end of another.
        let beyond = |boundary: usize, end: usize| {
            let (this, joint) = (&boundaries[boundary], boundaries[boundary].curve.ends()[end]);
            let continues = |&other: &usize| {
                let that = &boundaries[other];
                (that.left, layout.side(other), that.curve.ends()[1 - end])
                    == (this.left, layout.side(boundary), joint)
                    && turn_between(this.curve.velocity(end as f64), that.curve.velocity(1.0 - end as f64))
                        .abs()
                        < SMOOTH
            };
            (0..boundaries.len()).find(continues).ok_or(joint)
        };
        let slack = 1e-9 * (span[1] - span[0]);
        // The distance at which the current boundary starts.
        let mut start = if t > 0.0 { -boundaries[boundary].curve.part(0.0, t).length() } else { 0.0 };
        let surface: f64 = self.boundaries.iter().map(|measured| measured.length).sum();
        if span[1] - span[0] > surface {
            return Err(boundaries[boundary].curve.ends()[0]);
        }
        while start > span[0] + slack {
            boundary = beyond(boundary, 0)?;
            start -= self.boundaries[boundary].length;
        }
        let mut legs = Vec::new();
        loop {
            let stop = start + self.boundaries[boundary].length;
            let covered = [start.max(span[0]), stop.min(span[1])];
            if covered[1] > covered[0] + slack {
                legs.push(Arc::new(Leg::new(
                    boundary,
                    &boundaries[boundary].curve,
                    covered[0] - start,
                    covered,
                )));
            }
            if stop >= span[1] - slack {
                return Ok(legs);
            }
            (boundary, start) = (beyond(boundary, 1)?, stop);
        }
    }
}
