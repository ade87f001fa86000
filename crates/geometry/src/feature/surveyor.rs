//! Finding the surface under a feature, and checking that the feature has room.

use std::sync::Arc;

use incept_mesh::{Curve, Disc, Point, Symmetry, Vector, turn_between};
use incept_study::Feature;

use super::track::{Leg, bend};
use super::{Misfit, Placed, Relief, section};
use crate::pin_plate::PLATE;
use crate::{Layout, Role, Side};

/// A feature can follow its surface across a joint that turns by less than this, in radians.
const SMOOTH: f64 = 1e-3;
/// The turn of a curve between the points that stand for it.
const SAMPLING_TURN: f64 = 0.1;

/// A pole is hit by a position that is given to a thousandth of a millimetre.
const NEAR_POLE: f64 = 1e-3;

/// Places features on one layout, whose measurements it keeps.
pub struct Surveyor {
    /// For each boundary, its length, points along it, and a disc that holds them.
    boundaries: Vec<(f64, Vec<Point>, Disc)>,
    /// For each body, the length of each curve of its outline.
    outlines: Vec<Vec<f64>>,
}

fn polyline(curve: &Curve, turn: f64) -> impl Iterator<Item = Point> {
    curve.breaks(turn).into_iter().map(|t| curve.point(t))
}

/// Where two straight segments meet, if they do.
fn crossing([a, b]: [Point; 2], [c, d]: [Point; 2]) -> Option<Point> {
    let determinant = (b - a).perp(&(d - c));
    let [along, other] = [d - c, b - a].map(|direction| (c - a).perp(&direction) / determinant);
    let within = |t: f64| (-1e-9..=1.0 + 1e-9).contains(&t);
    (within(along) && within(other)).then(|| a + (b - a) * along)
}

impl Surveyor {
    /// Measures a layout.
    pub fn new(layout: &Layout) -> Self {
        let measure = |curve: &Curve| {
            let (points, centre): (Vec<_>, _) =
                (polyline(curve, SAMPLING_TURN / 4.0).collect(), curve.point(0.5));
            let radius = points.iter().map(|point| (point - centre).norm()).fold(0.0, f64::max);
            (curve.length(), points, Disc { centre, radius })
        };
        Self {
            boundaries: layout.domain.boundaries.iter().map(|boundary| measure(&boundary.curve)).collect(),
            outlines: layout
                .bodies
                .iter()
                .map(|body| body.outline.iter().map(Curve::length).collect())
                .collect(),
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
        let (mut pieces, footprint) = bend(section, signs, size, &legs).map_err(Misfit::Folds)?;
        let last = pieces.len().checked_sub(1).ok_or_else(|| leaves(centre))?;
        let pole = pole.map(|end| {
            let piece = &mut pieces[end * last];
            let mut ends = piece.curve.ends();
            ends[end].x = 0.0;
            piece.curve = piece.curve.clone().pinned(ends);
            [curve.ends()[end], ends[end]]
        });

        let mut outline: Vec<_> =
            pieces.iter().flat_map(|piece| polyline(&piece.curve, 4.0 * SAMPLING_TURN)).collect();
        outline.dedup();
        let centre = curve.point(t);
        let bounds =
            Disc { centre, radius: outline.iter().map(|point| (point - centre).norm()).fold(0.0, f64::max) };
        let region = layout.domain.boundaries[boundary].left;
        let raised = pieces.iter().filter(|piece| piece.relief == Relief::Raised);
        let tops = raised.flat_map(|piece| polyline(&piece.curve, 4.0 * SAMPLING_TURN));
        let reach = tops.map(|point| (point - centre).norm()).fold(size.x / 2.0, f64::max);
        let placed = Placed {
            body,
            region,
            bounds,
            reach,
            width: size.x,
            height: size.y,
            pieces,
            outline,
            footprint,
            pole,
        };
        self.check_room(layout, &placed).map(|()| placed)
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
        for (curve, length) in layout.bodies[body].outline.iter().zip(&self.outlines[body]) {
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
            let (length, _, disc) = &self.boundaries[boundary];
            layout.side(boundary) == Side::Body(body) && disc.distance(point) < 0.01 * length
        };
        let found = (0..self.boundaries.len()).filter(near).filter_map(|boundary| {
            let curve = &layout.domain.boundaries[boundary].curve;
            let (t, distance) = curve.nearest(point);
            let parallel = curve.normal(t).dot(&heading).abs() < 0.1;
            (parallel && distance < 1e-4 * self.boundaries[boundary].0).then_some((distance, boundary, t))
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
        let surface: f64 = self.boundaries.iter().map(|measured| measured.0).sum();
        if span[1] - span[0] > surface {
            return Err(boundaries[boundary].curve.ends()[0]);
        }
        while start > span[0] + slack {
            boundary = beyond(boundary, 0)?;
            start -= self.boundaries[boundary].0;
        }
        let mut legs = Vec::new();
        loop {
            let stop = start + self.boundaries[boundary].0;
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

    /// Checks that a feature neither crosses nor swallows another boundary.
    fn check_room(&self, layout: &Layout, placed: &Placed) -> Result<(), Misfit> {
        let outline = &placed.outline;
        let feet = [outline[0], outline[outline.len() - 1]];
        if let Some(&at) =
            outline.iter().find(|point| layout.symmetry == Symmetry::Axisymmetric && point.x < 0.0)
        {
            return Err(Misfit::Reaches { obstacle: "axis".to_owned(), at });
        }
        let carries = |boundary: usize| placed.footprint.iter().any(|stretch| stretch.boundary == boundary);
        for (boundary, (_, points, disc)) in self.boundaries.iter().enumerate() {
            if disc.distance(placed.bounds.centre) > placed.bounds.radius || carries(boundary) {
                continue;
            }
            let touches_foot = |at: &Point| feet.iter().any(|foot| (at - foot).norm() < 1e-6 * placed.width);
            let segments = points.windows(2).map(|pair| [pair[0], pair[1]]);
            let near = segments.filter(|&segment| {
                incept_mesh::distance_to_segment(placed.bounds.centre, segment)
                    <= placed.bounds.radius * (1.0 + 1e-6)
            });
            // The axis may run through a feature at a pole, but must not end in it.
            let is_axis = placed.pole.is_some() && points.iter().all(|point| point.x == 0.0);
            let crossed = near.filter(|_| !is_axis).find_map(|segment| {
                let mut crossings =
                    outline.windows(2).filter_map(|pair| crossing([pair[0], pair[1]], segment));
                crossings.find(|at| !touches_foot(at))
            });
            let swallowed =
                || Some(points[0]).filter(|_| !is_axis && layout.side(boundary) != Side::Body(placed.body));
            if let Some(at) =
                crossed.or_else(|| swallowed().filter(|at| !touches_foot(at) && encloses(placed, *at)))
            {
                let obstacle = match layout.side(boundary) {
                    Side::Body(body) => layout.bodies[body].name.clone(),
                    _ => "outer boundary".to_owned(),
                };
                return Err(Misfit::Reaches { obstacle, at });
            }
        }
        Ok(())
    }
}

/// Whether a point is inside the polygon of a feature's outline and the middle of its foot.
fn encloses(placed: &Placed, point: Point) -> bool {
    let corners = placed.outline.iter().chain([&placed.bounds.centre]);
    let sides = corners.clone().zip(corners.cycle().skip(1));
    placed.bounds.distance(point) < 0.0
        && sides.map(|(a, b)| turn_between(a - point, b - point)).sum::<f64>().abs() > 4.0
}
