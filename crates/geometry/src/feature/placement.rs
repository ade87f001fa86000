//! Finding the surface under a feature, and setting the feature on it.

use std::sync::Arc;

use incept_mesh::{Disc, Point, Symmetry, Vector, left_of, turn_between};
use incept_model::{Feature, Shape};

use super::room::{self, Polyline};
use super::track::{Leg, bend};
use super::{Halving, Misfit, Placed, section};
use crate::layout::PLATE;
use crate::{Body, Layout, Side, curves};

/// A feature can follow its surface across a joint that turns by less than this, in radians.
const SMOOTH: f64 = 1e-3;
/// The turn of a feature's surface between the points of its outline, in radians.
const OUTLINE_TURN: f64 = 0.2;
/// A spline through a profile may dip by this share of its height where the profile only touches the
/// surface. That makes no dent of it.
const DIP: f64 = 1e-3;

/// The axis or a plane of symmetry is hit by a position that is given to a thousandth of a millimetre,
const NEAR_POLE: f64 = 1e-3;
/// or to a share of the feature's width, since such a position along an outline is seldom a round number.
const NEAR_AXIS_SHARE: f64 = 0.02;
/// The share for a plane of symmetry is less. A feature there may just as well run over the end of its surface by mistake.
const NEAR_MIRROR_SHARE: f64 = 0.005;

/// Where the middle of a spot is.
#[derive(Clone, Copy, Debug)]
pub struct SpotSeat {
    /// The index of the body that it was asked to be on.
    pub body: usize,
    /// The place in the drawing.
    pub point: Point,
    /// Whether that is on the axis.
    pub is_on_axis: bool,
}

/// Where the middle of a feature is.
#[derive(Clone, Copy)]
struct Seat {
    boundary: usize,
    /// The parameter on that boundary.
    t: f64,
    /// 1 if positions grow the way that the boundary runs, and else -1.
    heading: f64,
    /// If that is an end of the boundary on the axis or a plane of symmetry, the unit normal of this.
    mirror: Option<Vector>,
}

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

    /// The body that a feature names, and the seat of its middle.
    fn seat_of(&self, layout: &Layout, feature: &Feature) -> Result<(usize, Seat), Misfit> {
        let name = feature.body.as_deref().unwrap_or(PLATE);
        let named = layout.bodies.iter().position(|body| body.name == name);
        let named = named.ok_or_else(|| Misfit::UnknownBody(name.to_owned()))?;
        let leaves = |at: Point| Misfit::Leaves { body: name.to_owned(), at };
        let near = |share: f64| (share * feature.width_mm).max(NEAR_POLE);
        let near_axis = if layout.symmetry == Symmetry::Axisymmetric { near(NEAR_AXIS_SHARE) } else { 0.0 };
        let position = feature.centre_mm - layout.first_position(named);
        let (centre, heading) = self.on_outline(layout, named, position, near_axis).map_err(leaves)?;
        let size = Vector::new(feature.width_mm, feature.height_mm.abs());
        let smallest = (1e-8 * centre.coords.amax()).max(1e-9);
        if !size.iter().all(|length| length.is_finite() && *length >= smallest) {
            return Err(Misfit::TooSmall(smallest));
        }

        // One that has room beside a plane of symmetry is not moved onto it.
        let seat =
            match self.seat_on_mirror(layout, named, centre, near(NEAR_MIRROR_SHARE).min(0.499 * size.x)) {
                Some(seat) => check_symmetric(layout, &seat, &feature.shape).map(|()| seat)?,
                None => self.seat(layout, named, centre, heading, near_axis).ok_or_else(|| leaves(centre))?,
            };
        Ok((named, seat))
    }

    /// Finds the middle of a spot on the layout that was measured.
    pub fn spot(&self, layout: &Layout, feature: &Feature) -> Result<SpotSeat, Misfit> {
        let (body, seat) = self.seat_of(layout, feature)?;
        let point = layout.domain.boundaries[seat.boundary].curve.point(seat.t);
        Ok(SpotSeat { body, point, is_on_axis: layout.symmetry == Symmetry::Axisymmetric && point.x == 0.0 })
    }

    /// Puts a ridge or ring on the layout that was measured.
    pub fn place(&self, layout: &Layout, feature: &Feature) -> Result<Placed, Misfit> {
        let (named, seat) = self.seat_of(layout, feature)?;
        let leaves = |at: Point| Misfit::Leaves { body: layout.bodies[named].name.clone(), at };
        let size = Vector::new(feature.width_mm, feature.height_mm.abs());
        let (Seat { boundary, t, heading, mirror }, host) = (seat, &layout.domain.boundaries[seat.boundary]);
        let curve = &host.curve;
        // Between two insulators, a bead on one is a groove in the other, whose label the boundary has.
        let body = layout.side(boundary).body().unwrap_or(named);
        let outwards = if body == named { 1.0 } else { -1.0 };
        // On the axis or a plane of symmetry, only half of the cross-section is in the domain.
        let span =
            mirror.map_or([-0.5, 0.5], |_| [[0.0, 0.5], [-0.5, 0.0]][t as usize]).map(|share| share * size.x);
        let legs = self.legs(layout, boundary, t, span).map_err(leaves)?;
        let signs = Vector::new(heading, outwards * feature.height_mm.signum());
        let section = section::curves(&feature.shape, size.x, size.y)?;
        let flat_points = || section.iter().flat_map(|curve| room::points_along(curve, OUTLINE_TURN));
        let has_dent = flat_points().any(|point| signs.y * point.y < -DIP * size.y);
        let tops = flat_points().filter(|point| signs.y * point.y > 0.0 || host.right.is_some());
        let reach = tops.map(|point| point.coords.norm()).fold(size.x / 2.0, f64::max);
        let (mut pieces, footprint) = bend(section, signs, size, &legs).map_err(Misfit::Folds)?;
        let last = pieces.len().checked_sub(1).ok_or_else(|| leaves(curve.point(t)))?;
        let halving = mirror.map(|normal| {
            let (end, pole) = (t as usize, curve.point(t));
            let piece = &mut pieces[end * last];
            let mut ends = piece.curve.ends();
            ends[end] -= normal * (ends[end] - pole).dot(&normal);
            piece.curve = curves::refitted(&piece.curve, ends);
            Halving { pole, tip: ends[end], normal }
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
            region: host.left,
            inner_region: host.right,
            bounds: Disc { centre, radius },
            reach,
            width: size.x,
            height: size.y,
            has_dent,
            outline,
            pieces,
            footprint,
            baseline,
            halving,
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

    /// The boundaries that are the surface of a body.
    fn surface_of(&self, layout: &Layout, body: usize) -> impl Iterator<Item = usize> {
        (0..self.boundaries.len()).filter(move |&index| {
            let boundary = &layout.domain.boundaries[index];
            layout.side(index) == Side::Body(body)
                || (boundary.right.is_some() && layout.bodies[body].region == Some(boundary.left))
        })
    }

    /// The seat where a body's surface ends on a flat insulating boundary, if that is `near` a point.
    fn seat_on_mirror(&self, layout: &Layout, body: usize, point: Point, near: f64) -> Option<Seat> {
        let boundaries = &layout.domain.boundaries;
        let mut ends = self.surface_of(layout, body).flat_map(|boundary| [(boundary, 0), (boundary, 1)]);
        ends.find_map(|(boundary, end)| {
            let pole =
                Some(boundaries[boundary].curve.ends()[end]).filter(|pole| (pole - point).norm() < near)?;
            let mut mirrors = boundaries.iter().filter(|other| layout.sides[other.label] == Side::Mirror);
            let mirror = &mirrors.find(|mirror| mirror.curve.ends().contains(&pole))?.curve;
            let is_axis = layout.symmetry == Symmetry::Axisymmetric && pole.x == 0.0;
            let mirror = Some(left_of(mirror.velocity(0.0).normalize()))
                .filter(|_| mirror.is_straight() && !is_axis)?;
            Some(Seat { boundary, t: end as f64, heading: 1.0, mirror: Some(mirror) })
        })
    }

    /// The seat on a body's surface that passes through a point in a direction. Within `near_axis` of the axis, it
    /// is on that.
    fn seat(
        &self,
        layout: &Layout,
        body: usize,
        point: Point,
        heading: Vector,
        near_axis: f64,
    ) -> Option<Seat> {
        let near = |&boundary: &usize| {
            let Polyline { length, disc, .. } = &self.boundaries[boundary];
            disc.distance(point) < 0.01 * length
        };
        let found = self.surface_of(layout, body).filter(near).filter_map(|boundary| {
            let curve = &layout.domain.boundaries[boundary].curve;
            let (t, distance) = curve.nearest(point);
            let parallel = curve.normal(t).dot(&heading).abs() < 0.1;
            (parallel && distance < 1e-4 * self.boundaries[boundary].length)
                .then_some((distance, boundary, t))
        });
        let (_, boundary, t) = found.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let curve = &layout.domain.boundaries[boundary].curve;
        let is_pole = |&t: &f64| curve.point(t).x == 0.0 && (curve.point(t) - point).norm() < near_axis;
        let pole = [0.0, 1.0].into_iter().find(is_pole);
        let t = pole.unwrap_or(t);
        Some(Seat {
            boundary,
            t,
            heading: heading.dot(&curve.velocity(t)).signum(),
            mirror: pole.map(|_| Vector::x()),
        })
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

/// Checks that a feature on a plane of symmetry is completed by its mirror image.
fn check_symmetric(layout: &Layout, seat: &Seat, shape: &Shape) -> Result<(), Misfit> {
    let curve = &layout.domain.boundaries[seat.boundary].curve;
    let refuse = |reason| Err(Misfit::NotSymmetric(curve.point(seat.t), reason));
    if seat.mirror.is_some_and(|normal| curve.normal(seat.t).dot(&normal).abs() > SMOOTH) {
        refuse("its surface does not meet that plane at a right angle")
    } else if !section::is_symmetric(shape) {
        refuse("its profile is not symmetric")
    } else {
        Ok(())
    }
}
