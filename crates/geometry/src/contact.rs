//! Where curves come within a tolerance of a point, or of each other.

use incept_mesh::{Curve, Point, root_between, turn_between};
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use crate::bounds::Bounds;

/// The most that a piece turns, in radians.
const TURN: f64 = 0.4;

/// A stretch of a curve, which lies within `sag` of its chord.
#[derive(Clone, Copy)]
struct Piece {
    range: [f64; 2],
    ends: [Point; 2],
    sag: f64,
}

impl Piece {
    fn new(curve: &Curve, range: [f64; 2]) -> Self {
        let ends = range.map(|t| curve.point(t));
        let chord = ends[1] - ends[0];
        let aside = |share: f64| turn_between(chord, curve.velocity(Self::between(range, share))).abs();
        let steepest = if curve.is_straight() { 0.0 } else { aside(0.0).max(aside(0.5)).max(aside(1.0)) };
        Self { range, ends, sag: 0.6 * chord.norm() * steepest }
    }

    fn between([from, to]: [f64; 2], share: f64) -> f64 {
        from + share * (to - from)
    }

    fn halves(&self, curve: &Curve) -> [Self; 2] {
        let middle = Self::between(self.range, 0.5);
        [[self.range[0], middle], [middle, self.range[1]]].map(|range| Self::new(curve, range))
    }

    /// The least distance between two chords, and where on this one, as a share of it.
    fn approach(&self, other: &Self) -> (f64, f64) {
        let ([a, b], [c, d]) = (self.ends, other.ends);
        let sides = |[p, q]: [Point; 2], ends: [Point; 2]| ends.map(|end| (q - p).perp(&(end - p)));
        let ([at_a, at_b], [at_c, at_d]) = (sides([c, d], [a, b]), sides([a, b], [c, d]));
        let candidates = [
            (project(a, [c, d]).1, 0.0),
            (project(b, [c, d]).1, 1.0),
            (project(c, [a, b]).1, project(c, [a, b]).0),
            (project(d, [a, b]).1, project(d, [a, b]).0),
        ];
        // Chords along one line can seem to cross by rounding, so a crossing is measured too.
        let crossing = (at_a * at_b < 0.0 && at_c * at_d < 0.0).then(|| at_a / (at_a - at_b));
        let crossing = crossing.map(|share| (project(a + (b - a) * share, [c, d]).1, share));
        candidates
            .into_iter()
            .chain(crossing)
            .fold((f64::INFINITY, 0.0), |best, next| if next.0 < best.0 { next } else { best })
    }
}

/// The nearest point of a segment, as a share of it, and its distance.
fn project(point: Point, [from, to]: [Point; 2]) -> (f64, f64) {
    let chord = to - from;
    let share = ((point - from).dot(&chord) / chord.norm_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    // From the nearer end, since the axis of an open geometry is very long.
    let foot = if share < 0.5 { from + chord * share } else { to - chord * (1.0 - share) };
    (share, (point - foot).norm())
}

/// The parameter of a curve's nearest point, and its distance.
pub fn nearest(curve: &Curve, point: Point) -> (f64, f64) {
    if curve.is_straight() { project(point, curve.ends()) } else { curve.nearest(point) }
}

/// A place where two curves meet, other than at an end that they share.
pub(crate) struct Contact {
    pub curves: [usize; 2],
    pub point: Point,
    /// Whether they only touch there, or else cross.
    pub is_tangent: bool,
}

/// Curves, arranged for finding those near a place.
pub(crate) struct Index<'a> {
    curves: &'a [Curve],
    /// Each with the index of its curve, in order along the curves.
    pieces: Vec<(usize, Piece)>,
    tree: RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>,
    tolerance: f64,
}

impl<'a> Index<'a> {
    pub fn new(curves: &'a [Curve], tolerance: f64) -> Self {
        let mut pieces = Vec::new();
        for (index, curve) in curves.iter().enumerate() {
            pieces.extend(curve.breaks(TURN).array_windows().map(|&range| (index, Piece::new(curve, range))));
        }
        let boxes = pieces.iter().enumerate().map(|(index, (_, piece))| {
            GeomWithData::new(
                Bounds::around(piece.ends).widened(piece.sag + tolerance).envelope().into(),
                index,
            )
        });
        Self { curves, tree: RTree::bulk_load(boxes.collect()), pieces, tolerance }
    }

    /// The pieces that may reach into a rectangle, in order.
    fn near(&self, bounds: Bounds) -> Vec<usize> {
        let found = self.tree.locate_in_envelope_intersecting(bounds.envelope());
        let mut found: Vec<_> = found.map(|entry| entry.data).collect();
        found.sort_unstable();
        found
    }

    /// Those of the `wanted` curves that pass through a point, each with its parameter there.
    pub fn through(&self, point: Point, wanted: impl Fn(usize) -> bool) -> Vec<(usize, f64)> {
        let mut near: Vec<_> =
            self.near(Bounds::around([point])).iter().map(|&piece| self.pieces[piece].0).collect();
        near.dedup();
        near.retain(|&curve| wanted(curve));
        let found = near.into_iter().map(|curve| (curve, nearest(&self.curves[curve], point)));
        found
            .filter(|(_, (_, distance))| *distance <= self.tolerance)
            .map(|(curve, (t, _))| (curve, t))
            .collect()
    }

    /// A contact for each two pieces that have one, and none after the first crossing.
    pub fn contacts(&self) -> Vec<Contact> {
        let mut contacts: Vec<Contact> = Vec::new();
        for index in 0..self.pieces.len() {
            self.add_contacts(index, &mut contacts);
            if let Some(crossing) = contacts.iter().position(|contact| !contact.is_tangent) {
                contacts.truncate(crossing + 1);
                break;
            }
        }
        contacts
    }

    /// The same with all crossings, unless there are more than so many contacts.
    pub fn all_contacts(&self, most: usize) -> Option<Vec<Contact>> {
        let mut contacts = Vec::new();
        let is_within = |index| {
            self.add_contacts(index, &mut contacts);
            contacts.len() <= most
        };
        (0..self.pieces.len()).all(is_within).then_some(contacts)
    }

    /// Whether the pieces' boxes overlap in more pairs than this. The work of any search goes with that number.
    pub fn is_denser_than(&self, most: usize) -> bool {
        self.tree.intersection_candidates_with_other_tree(&self.tree).nth(most).is_some()
    }

    /// Adds the contacts of one piece with later ones.
    fn add_contacts(&self, index: usize, contacts: &mut Vec<Contact>) {
        let (a, piece) = self.pieces[index];
        let near = self.near(Bounds::around(piece.ends).widened(piece.sag));
        for other in near.into_iter().filter(|&other| other > index) {
            let (b, other_piece) = self.pieces[other];
            let pair = Pair { curves: [&self.curves[a], &self.curves[b]], tolerance: self.tolerance };
            // One smooth curve needs to turn right round before it can meet itself.
            let is_local = a == b && (pair.curves[0].has_constant_speed() || other - index < 7);
            let is_known = contacts.last().is_some_and(|last| last.curves == [a, b]);
            if is_local || is_known || pair.parts_at_shared_end([piece, other_piece]) {
                continue;
            }
            let Some(t) = pair.search([piece, other_piece], a == b) else { continue };
            let tangent = if a == b { None } else { pair.tangent_near(t) };
            let (point, is_tangent) = (pair.curves[0].point(tangent.unwrap_or(t)), tangent.is_some());
            contacts.push(Contact { curves: [a, b], point, is_tangent });
        }
    }
}

/// Two curves. Parameters are the first one's.
struct Pair<'a> {
    curves: [&'a Curve; 2],
    tolerance: f64,
}

impl Pair<'_> {
    fn gap(&self, t: f64) -> f64 {
        nearest(self.curves[1], self.curves[0].point(t)).1
    }

    /// Whether two pieces leave an end that their curves share at so wide an angle that they cannot meet again.
    fn parts_at_shared_end(&self, [a, b]: [Piece; 2]) -> bool {
        let is_shared = |end: Point| self.curves.iter().all(|curve| curve.ends().contains(&end));
        [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().any(|(i, j)| {
            let end = a.ends[i];
            end == b.ends[j]
                && is_shared(end)
                && turn_between(a.ends[1 - i] - end, b.ends[1 - j] - end).abs() > 3.0 * TURN
        })
    }

    /// Halves the pieces until they are clear of each other, or as good as straight.
    fn search(&self, [a, b]: [Piece; 2], is_one_curve: bool) -> Option<f64> {
        let (distance, share) = a.approach(&b);
        if distance > a.sag + b.sag + self.tolerance {
            None
        } else if a.sag + b.sag <= 0.1 * self.tolerance {
            let t = Piece::between(a.range, share);
            let is_near = distance <= 0.8 * self.tolerance;
            let is_loop = || self.curves[0].part(t, b.range[0]).length() > 10.0 * self.tolerance;
            (is_near && if is_one_curve { is_loop() } else { !self.is_at_shared_end(t) }).then_some(t)
        } else if a.sag > b.sag {
            a.halves(self.curves[0]).into_iter().find_map(|a| self.search([a, b], is_one_curve))
        } else {
            b.halves(self.curves[1]).into_iter().find_map(|b| self.search([a, b], is_one_curve))
        }
    }

    /// Whether the curves stay together from here to an end that they share, as in a cusp.
    fn is_at_shared_end(&self, t: f64) -> bool {
        let [a, b] = self.curves;
        let stays = |end: f64| {
            [0.25, 0.5, 0.75]
                .iter()
                .all(|&share| self.gap(Piece::between([t, end], share)) <= 2.0 * self.tolerance)
        };
        [0.0, 1.0].into_iter().any(|end| b.ends().contains(&a.point(end)) && stays(end))
    }

    /// Where the curves are parallel, within the stretch about `t` along which they stay together.
    fn tangent_near(&self, t: f64) -> Option<f64> {
        let [a, b] = self.curves;
        let parted = |direction: f64| {
            let reaches =
                (0..60).map(|doublings| self.tolerance / a.velocity(t).norm() * 2f64.powi(doublings));
            let mut places = reaches.map(|reach| (t + direction * reach).clamp(0.0, 1.0));
            places.find(|&t| t == 0.0 || t == 1.0 || self.gap(t) > 2.0 * self.tolerance).unwrap_or(t)
        };
        let skew = |t: f64| a.velocity(t).perp(&b.velocity(nearest(b, a.point(t)).0));
        root_between([parted(-1.0), parted(1.0)], 1e-15, skew).filter(|&t| self.gap(t) <= self.tolerance)
    }
}
