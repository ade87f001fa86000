//! The surfaces around the gas, on which lines start, slide and end.
//!
//! Spots leave the plain panels as they are, so that a place means the same with them and without. Around a spot they are masked, and
//! its own panels and those close to it follow the plain ones.

use std::sync::Arc;

use incept_scene::{Medium, Scene, Spot};
use incept_streamer::{StartPoint, Surfaces, Wall};
use incept_surface::{Frame, Panel, Panels, Point, Vector};

use crate::start_points::{Density, start_points};

/// The field on a surface is taken this share of its panel's size above it.
const LIFT: f64 = 1e-5;
/// That is at most this height, unless the panel follows its surface less well than that, to this share of its length.
const MOST_LIFT: (f64, f64) = (5e-4, 5e-8);

/// A way does not enter a panel whose normal beside it has this component along it.
const FACING_AWAY: f64 = 0.5;

/// The height above a panel at which its field is taken.
pub(crate) fn lift(panel: &Panel) -> f64 {
    let length = panel.longer().1;
    (LIFT * length.min(10.0 * panel.width())).min(MOST_LIFT.0).max(MOST_LIFT.1 * length)
}

/// A point of a panel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Place {
    pub panel: usize,
    pub at: [f64; 2],
}

/// The nearest place to a point.
#[derive(Clone, Copy)]
pub(crate) struct Foot {
    pub place: Place,
    pub frame: Frame,
    /// Negative behind the surface.
    pub height: f64,
}

/// Some panels that go round a spot.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Ring {
    /// Its index.
    pub spot: usize,
    pub number: usize,
}

#[derive(Clone)]
pub(crate) struct GasBoundary {
    pub scene: Arc<Scene>,
    /// All of the scene's, whether or not they face the gas.
    pub plain: Arc<Panels>,
    /// Those that stand in for them.
    pub grafted: Panels,
    /// For each of those.
    pub rings: Vec<Ring>,
    pub spots: Vec<Spot>,
    /// For each spot, the ring within which they do, if that is not its own rim.
    pub masks: Vec<Option<f64>>,
    /// The shortest avalanche, if the plain panels are those of a solution. See [`Self::strips`].
    pub strip_width: f64,
}

impl GasBoundary {
    pub fn new(scene: &Arc<Scene>, plain: Arc<Panels>) -> Self {
        Self {
            scene: scene.clone(),
            plain,
            grafted: Panels::default(),
            rings: Vec::new(),
            spots: Vec::new(),
            masks: Vec::new(),
            strip_width: 0.0,
        }
    }

    /// For each parameter of a plain panel, whether that runs across a *strip*: a part of a conductor that ends at a sharp edge, or is
    /// narrower than any avalanche is long.
    pub fn strips(&self, index: usize) -> [bool; 2] {
        let panel = self.panel(index);
        let conducts =
            index < self.plain.len() && self.scene.conductor(self.scene.faces[panel.face].back).is_some();
        [0, 1]
            .map(|k| conducts && (panel.is_sharp[k].contains(&true) || panel.lengths()[k] < self.strip_width))
    }

    pub fn panel(&self, index: usize) -> &Panel {
        self.plain.get(index).unwrap_or_else(|| &self.grafted[index - self.plain.len()])
    }

    /// The panels that face the gas, with their indices.
    pub fn exposed(&self) -> impl Iterator<Item = (usize, &Panel)> {
        let all = self.plain.iter().chain(self.grafted.iter()).enumerate();
        all.filter(|(_, panel)| self.scene.faces[panel.face].front == Medium::Gas)
    }

    pub fn frame(&self, place: Place) -> Frame {
        self.panel(place.panel).frame(place.at)
    }

    /// The panels of the ring around a spot that a place is on; none if it is on a plain one.
    pub fn ring_of(&self, place: Place) -> impl Iterator<Item = usize> {
        let ring = |index: usize| index.checked_sub(self.plain.len()).map(|index| self.rings[index]);
        (self.plain.len()..self.plain.len() + self.grafted.len())
            .filter(move |&index| ring(index) == ring(place.panel))
    }

    /// Whether other panels stand in for a place.
    pub fn is_covered(&self, place: Place, frame: &Frame) -> bool {
        let (face, own) = (
            self.panel(place.panel).face,
            place.panel.checked_sub(self.plain.len()).map(|index| self.rings[index].spot),
        );
        self.spots.iter().zip(&self.masks).enumerate().any(|(index, (spot, &mask))| match own {
            None => spot.covers(mask, face, frame),
            Some(own) => own != index && spot.covers(None, face, frame),
        })
    }

    /// The nearest place to a point on those panels that `count`, if one is within `reach`. It tries the place `near` first.
    pub fn foot(
        &self,
        point: Point,
        near: Option<Place>,
        mut reach: f64,
        counts: impl Fn(usize, &Panel) -> bool,
    ) -> Option<Foot> {
        let counts = |index: usize, panel: &Panel| {
            self.scene.faces[panel.face].front == Medium::Gas && counts(index, panel)
        };
        let mut best: Option<Foot> = None;
        let mut consider = |index: usize, panel: &Panel| {
            let beyond = reach + 1.02 * panel.bounds().radius;
            if (point - panel.bounds().centre).norm_squared() > beyond * beyond
                || !counts(index, panel)
                || panel.least_distance(point) > reach
            {
                return reach;
            }
            let start = near
                .filter(|near| near.panel == index && near.at.iter().all(|t| (0.01..0.99).contains(t)))
                .map(|near| near.at);
            let (at, distance) = panel.nearest_across(point, Vector::zeros(), start);
            if distance > reach {
                return reach;
            }
            let (place, frame) = (Place { panel: index, at }, panel.frame(at));
            let height = frame.normal.dot(&(point - frame.point));
            // Of two panels that meet in the nearest edge, the one that faces the point knows its side.
            let rank = 1.01 * distance - 0.01 * height.abs();
            if (best.is_none() || rank < reach) && !self.is_covered(place, &frame) {
                (best, reach) = (Some(Foot { place, frame, height: distance.copysign(height) }), rank);
            }
            reach
        };
        // A first guess spares most of the others.
        let first = near.map(|near| near.panel).or_else(|| self.plain.nearest_middle(point, counts));
        let mut left = first.map_or(f64::INFINITY, |first| consider(first, self.panel(first)));
        for (offset, panels) in [(0, &*self.plain), (self.plain.len(), &self.grafted)] {
            panels.visit(point, left, |index, panel| {
                left = if first == Some(offset + index) { left } else { consider(offset + index, panel) };
                left
            });
        }
        best
    }

    /// Where the straight way from a point along a unit `direction` first enters a solid, between two `distances`, and how far that is.
    pub fn entry(
        &self,
        from: Point,
        direction: Vector,
        [near, far]: [f64; 2],
    ) -> Option<(Place, Frame, f64)> {
        let (middle, reach) = (from + direction * near.midpoint(far), (far - near) / 2.0);
        let mut first: Option<(Place, Frame, f64)> = None;
        let mut consider = |index: usize, panel: &Panel| {
            if self.scene.faces[panel.face].front != Medium::Gas || panel.least_distance(middle) > reach {
                return;
            }
            let start = panel.nearest(middle).0.map(|t| t.clamp(0.01, 0.99));
            if panel.frame(start).normal.dot(&direction) > FACING_AWAY {
                return;
            }
            let (at, miss) = panel.nearest_across(middle, direction, Some(start));
            let (place, frame) = (Place { panel: index, at }, panel.frame(at));
            let distance = direction.dot(&(frame.point - from));
            if miss < lift(panel)
                && frame.normal.dot(&direction) < 0.0
                && (near - lift(panel)..=first.map_or(far, |first| first.2)).contains(&distance)
                && !self.is_covered(place, &frame)
            {
                first = Some((place, frame, distance));
            }
        };
        for (offset, panels) in [(0, &*self.plain), (self.plain.len(), &self.grafted)] {
            panels.visit(middle, reach, |index, panel| {
                consider(offset + index, panel);
                reach
            });
        }
        first
    }

    /// The place that one gets to from another by a short step along the surface, and whether an edge was in the way.
    pub fn stepped(&self, place: Place, step: Vector) -> (Place, bool) {
        let (own, from) = (self.panel(place.panel), self.frame(place));
        let target = self.scene.folded(from.point + step);
        let is_at_edge = |place: Place| {
            (0..2).any(|k| {
                (0..2).any(|end| place.at[k] == end as f64 && self.panel(place.panel).is_sharp[k][end])
            })
        };
        let within = Place {
            at: own
                .nearest_across(target, Vector::zeros(), Some(place.at.map(|t| t.clamp(1e-3, 1.0 - 1e-3))))
                .0,
            ..place
        };
        let frame = self.frame(within);
        let (is_covered, is_on_side) =
            (self.is_covered(within, &frame), |place: Place| place.at.iter().any(|&t| t == 0.0 || t == 1.0));
        let mut found = if is_covered { place } else { within };
        if is_covered || (is_on_side(within) && !is_at_edge(within)) {
            let continues = |_, other: &Panel| {
                other.face == own.face && other.frame(other.nearest(target).0).normal.dot(&frame.normal) > 0.3
            };
            let foot = self.foot(target, None, 1.001 * (target - self.point_at(found)).norm(), continues);
            found = foot.map_or(found, |foot| foot.place);
        }
        let Frame { point, normal, .. } = self.frame(found);
        let is_short = (target - point).cross(&normal).norm() > 1e-4 * step.norm();
        (found, is_short && (is_on_side(found) || found == place))
    }

    /// The start points on those bodies that are `wanted`, with some `densities` on the panel with each index.
    pub fn start_points_on(
        &self,
        densities: impl Fn(usize) -> [Density; 2] + Sync,
        wanted: impl Fn(usize) -> bool,
    ) -> Vec<StartPoint<Place>> {
        let solid =
            self.exposed().filter(|(_, panel)| self.scene.faces[panel.face].back.body().is_some_and(&wanted));
        let (indices, panels): (Vec<_>, Vec<_>) = solid.unzip();
        let placed =
            |StartPoint { place: (panel, at), spacing, neighbours }: StartPoint<(usize, [f64; 2])>| {
                StartPoint { place: Place { panel: indices[panel], at }, spacing, neighbours }
            };
        start_points(&panels, |panel| densities(indices[panel])).into_iter().map(placed).collect()
    }

    pub fn without_spots(&self) -> Self {
        Self { strip_width: self.strip_width, ..Self::new(&self.scene, self.plain.clone()) }
    }
}

impl Surfaces<3> for GasBoundary {
    type Place = Place;
    type Bearing = Vector;

    fn start_points(&self, per_element: usize) -> Vec<StartPoint<Place>> {
        self.start_points_on(
            |_| [Density { count: per_element, turn: f64::INFINITY, has_rims: true }; 2],
            |_| true,
        )
    }

    fn point_at(&self, place: Place) -> Point {
        self.panel(place.panel).point(place.at)
    }

    fn wall_at(&self, place: Place) -> Wall {
        match self.scene.faces[self.panel(place.panel).face].back {
            back @ Medium::Body(body) if self.scene.conductor(back).is_some() => Wall::Conductor(body),
            Medium::Body(body) => Wall::Insulator(body),
            Medium::Gas | Medium::Outside => Wall::Mirror,
        }
    }

    fn place_near(&self, point: Point, body: usize) -> Option<Place> {
        let is_own = |_, panel: &Panel| self.scene.faces[panel.face].back == Medium::Body(body);
        self.foot(self.scene.folded(point), None, f64::INFINITY, is_own).map(|foot| foot.place)
    }

    fn between(&self, [from, to]: [Place; 2], share: f64) -> Place {
        if from.panel == to.panel {
            return Place { at: [0, 1].map(|k| from.at[k] + share * (to.at[k] - from.at[k])), ..from };
        }
        let point = self.point_at(from) + (self.point_at(to) - self.point_at(from)) * share;
        self.foot(point, Some(from), f64::INFINITY, |index, _| index == from.panel || index == to.panel)
            .map_or(from, |foot| foot.place)
    }

    fn bearings(&self, place: Place, from: Option<Place>) -> Vec<Vector> {
        let Frame { point, tangents, normal } = self.frame(place);
        let onwards = from.and_then(|from| normal.cross(&(point - self.point_at(from))).try_normalize(0.0));
        // Along a sharp edge, if there is one, so that a search can follow it.
        let is_sharp = self.panel(place.panel).is_sharp[0].contains(&true);
        let across = onwards.unwrap_or_else(|| normal.cross(&tangents[usize::from(is_sharp)]).normalize());
        vec![across.cross(&normal), across]
    }

    fn shifted(&self, place: Place, bearing: Vector, by: f64) -> Place {
        let normal = self.frame(place).normal;
        let along = (bearing - normal * normal.dot(&bearing)).try_normalize(1e-3);
        along.map_or(place, |along| self.stepped(place, along * by).0)
    }
}
