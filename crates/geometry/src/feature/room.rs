//! Whether a feature has room: among the bodies, inside its own, and beside other features.

use incept_mesh::{Curve, Disc, Point, Symmetry, distance_to_segment, turn_between};
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::{Misfit, Placed};
use crate::bounds::Bounds;
use crate::{Layout, Side};

/// The turn of a curve between the points that stand for it, in radians.
const TURN: f64 = 0.025;
/// Points that are closer than this share of a feature's width only touch.
const TOUCHING: f64 = 1e-6;

/// A curve as straight segments.
pub(super) struct Polyline {
    /// Of the curve itself.
    pub length: f64,
    pub points: Vec<Point>,
    /// It holds the points.
    pub disc: Disc,
}

/// Points between which a curve turns by at most `turn` radians.
pub(super) fn points_along(curve: &Curve, turn: f64) -> impl Iterator<Item = Point> {
    curve.breaks(turn).into_iter().map(|t| curve.point(t))
}

impl Polyline {
    pub fn new(curve: &Curve) -> Self {
        let (points, centre): (Vec<_>, _) = (points_along(curve, TURN).collect(), curve.point(0.5));
        let radius = points.iter().map(|point| (point - centre).norm()).fold(0.0, f64::max);
        Self { length: curve.length(), points, disc: Disc { centre, radius } }
    }
}

fn segments(points: &[Point]) -> impl Iterator<Item = [Point; 2]> {
    points.windows(2).map(|pair| [pair[0], pair[1]])
}

/// Where two straight segments meet, if they do.
fn crossing([a, b]: [Point; 2], [c, d]: [Point; 2]) -> Option<Point> {
    let determinant = (b - a).perp(&(d - c));
    let [along, other] = [d - c, b - a].map(|direction| (c - a).perp(&direction) / determinant);
    let within = |t: f64| (-1e-9..=1.0 + 1e-9).contains(&t);
    (within(along) && within(other)).then(|| a + (b - a) * along)
}

impl Placed {
    fn touches_foot(&self, point: Point) -> bool {
        let feet = [self.outline[0], self.outline[self.outline.len() - 1]];
        feet.iter().any(|foot| (point - foot).norm() < TOUCHING * self.width)
    }

    /// Where its surface crosses a chain of points, other than at its feet or at what `is_excused`.
    fn crossing(&self, chain: &[Point], is_excused: impl Fn(Point, [Point; 2]) -> bool) -> Option<Point> {
        let reach = self.bounds.radius * (1.0 + TOUCHING);
        segments(chain).filter(|&segment| distance_to_segment(self.bounds.centre, segment) <= reach).find_map(
            |segment| {
                let mut crossings = segments(&self.outline).filter_map(|own| crossing(own, segment));
                crossings.find(|&at| !self.touches_foot(at) && !is_excused(at, segment))
            },
        )
    }

    /// Whether a point is inside the polygon of its outline and its baseline.
    fn encloses(&self, point: Point) -> bool {
        let corners = self.outline.iter().chain(self.baseline.iter().rev());
        let sides = corners.clone().zip(corners.cycle().skip(1));
        self.bounds.distance(point) < 0.0
            && !self.touches_foot(point)
            && sides.map(|(a, b)| turn_between(a - point, b - point)).sum::<f64>().abs() > 4.0
    }

    /// Whether the two cannot both be there: they share some of the plain surface, or their own cross.
    fn clashes_with(&self, other: &Self) -> bool {
        let covered = |feature: &Self| {
            feature.footprint.iter().map(|under| under.parameters[1] - under.parameters[0]).sum::<f64>()
        };
        let slack = 0.1 * TOUCHING * covered(self).max(covered(other));
        let mut pairs = self.footprint.iter().flat_map(|a| other.footprint.iter().map(move |b| (a, b)));
        let shares_surface = pairs.any(|(a, b)| {
            let ([from, to], [start, stop]) = (a.parameters, b.parameters);
            a.boundary == b.boundary && to.min(stop) - from.max(start) > slack
        });
        shares_surface || self.crossing(&other.outline, |at, _| other.touches_foot(at)).is_some()
    }
}

/// Takes in features one after another, each if it fits among those taken so far. For one that does not,
/// it gives the index of the first that is in its way.
pub fn first_clashes(features: &[&Placed]) -> Vec<Option<usize>> {
    let mut taken: RTree<GeomWithData<Rectangle<[f64; 2]>, usize>> = RTree::new();
    let clash = |(index, feature): (usize, &&Placed)| {
        let envelope = Bounds::around(feature.outline.iter().chain(&feature.baseline).copied()).envelope();
        let beside = taken.locate_in_envelope_intersecting(envelope).map(|other| other.data);
        let clash = beside.filter(|&other| feature.clashes_with(features[other])).min();
        if clash.is_none() {
            taken.insert(GeomWithData::new(envelope.into(), index));
        }
        clash
    };
    features.iter().enumerate().map(clash).collect()
}

/// Checks that a feature neither crosses nor swallows one of the layout's `boundaries`, and that a dent
/// stays inside the `outline` of its body.
pub(super) fn check(
    layout: &Layout,
    boundaries: &[Polyline],
    outline: &[Polyline],
    placed: &Placed,
) -> Result<(), Misfit> {
    let is_across_axis = |point: &&Point| layout.symmetry == Symmetry::Axisymmetric && point.x < 0.0;
    if let Some(&at) = placed.outline.iter().find(is_across_axis) {
        return Err(Misfit::Reaches { obstacle: "axis".to_owned(), at });
    }
    // The axis or a plane of symmetry may run through a feature.
    let halves = |line: &Polyline| {
        placed
            .halving
            .is_some_and(|halving| line.points.iter().all(|&point| halving.holds(point, 1e-3 * placed.width)))
    };
    let is_in_the_way =
        |line: &Polyline| line.disc.distance(placed.bounds.centre) <= placed.bounds.radius && !halves(line);
    // A feature may cross the surface under it, from which a segment strays by its sag at most.
    let crosses_own_body = |line: &Polyline| {
        placed.crossing(&line.points, |at, [from, to]| {
            let sag = if line.points.len() > 2 { (to - from).norm() * TURN / 2.0 } else { 0.0 };
            placed.nearest_on_baseline(at).1 <= sag + TOUCHING * placed.width
        })
    };
    let mut own = outline.iter().filter(|line| placed.has_dent && is_in_the_way(line));
    if let Some(at) = own.find_map(crosses_own_body) {
        return Err(Misfit::BreaksThrough { body: layout.bodies[placed.body].name.clone(), at });
    }
    for (boundary, line) in boundaries.iter().enumerate().filter(|(_, line)| is_in_the_way(line)) {
        let side = layout.side(boundary);
        let contact = match side == Side::Body(placed.body) {
            true => crosses_own_body(line),
            false => (placed.crossing(&line.points, |_, _| false))
                .or(Some(line.points[0]).filter(|&point| placed.encloses(point))),
        };
        if let Some(at) = contact {
            let obstacle = match side {
                Side::Body(body) => layout.bodies[body].name.clone(),
                _ => "outer boundary".to_owned(),
            };
            return Err(Misfit::Reaches { obstacle, at });
        }
    }
    Ok(())
}
