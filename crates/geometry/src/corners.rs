//! The corners at which the field in the gas has no finite value, and other places where a model may not be true to life.

use std::collections::BTreeMap;
use std::f64::consts::{FRAC_PI_2, PI};

use incept_mesh::{Corner, Point, Symmetry};

use crate::{Layout, Role, Side};

/// A surface that turns by more than this at one point has a corner, in radians. At two degrees
/// the field still grows by only 8% over three decades of distance.
pub(crate) const SHARP: f64 = 2.0 * PI / 180.0;

/// A place where the field is infinite.
#[derive(Clone, Copy, Debug)]
pub struct SharpCorner {
    /// Where.
    pub point: Point,
    /// The index of its body.
    pub body: usize,
    /// By how much its angle differs from one that gives a finite field, in radians.
    pub excess: f64,
    /// The insulator that meets the body at a slant there, if that is the cause.
    pub junction: Option<usize>,
    /// The shortest of the curves that meet there.
    pub room: f64,
}

/// A place where a discharge may start in the model, and yet not in the apparatus.
#[derive(Clone, Debug)]
pub struct Landmark {
    /// Where.
    pub point: Point,
    /// What is there.
    pub kind: LandmarkKind,
    /// Whether the field there is infinite.
    pub is_sharp: bool,
    /// The indices of the bodies that meet there.
    pub bodies: Vec<usize>,
    /// The shortest of the curves that meet there.
    pub room: f64,
}

/// What makes a landmark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LandmarkKind {
    /// A body ends on an insulating boundary.
    Cut,
    /// A conductor, an insulator and the gas meet.
    TriplePoint,
    /// Nothing but a sharp corner.
    Corner,
}

fn boundaries(wedges: &[Corner]) -> impl Iterator<Item = usize> {
    wedges.iter().flat_map(|wedge| wedge.boundaries)
}

impl Layout {
    /// For each point where curves meet, the wedges of gas and insulator around it.
    fn junctions(&self) -> impl Iterator<Item = Vec<Corner>> {
        let mut wedges: BTreeMap<_, Vec<Corner>> = BTreeMap::new();
        for corner in self.domain.corners() {
            wedges.entry(incept_mesh::key(corner.point)).or_default().push(corner);
        }
        wedges.into_values()
    }

    /// The corners at which the field in the gas is infinite.
    pub fn sharp_corners(&self) -> Vec<SharpCorner> {
        let mut corners: Vec<_> = self.junctions().filter_map(|wedges| self.sharpness(&wedges)).collect();
        corners.sort_by(|a, b| a.point.x.total_cmp(&b.point.x).then(a.point.y.total_cmp(&b.point.y)));
        corners
    }

    /// Those corners, the triple points and the cuts.
    pub fn landmarks(&self) -> Vec<Landmark> {
        self.junctions().filter_map(|wedges| self.landmark(&wedges)).collect()
    }

    /// The bodies whose surfaces bound some wedges, once for each such surface of each wedge.
    fn bodies_around(&self, wedges: &[Corner]) -> impl Iterator<Item = usize> {
        boundaries(wedges).filter_map(|boundary| self.side(boundary).body())
    }

    fn is_at_mirror(&self, wedges: &[Corner]) -> bool {
        boundaries(wedges).any(|boundary| self.side(boundary) == Side::Mirror)
    }

    /// The length of the shortest curve that bounds some wedges.
    fn room_around(&self, wedges: &[Corner]) -> f64 {
        let lengths = boundaries(wedges).map(|boundary| self.domain.boundaries[boundary].curve.length());
        lengths.fold(f64::INFINITY, f64::min)
    }

    fn landmark(&self, wedges: &[Corner]) -> Option<Landmark> {
        let point = wedges.iter().find(|wedge| wedge.region == 0)?.point;
        let bodies: Vec<_> = self.bodies_around(wedges).collect();
        let insulators = bodies.iter().filter(|&&body| self.bodies[body].role == Role::Insulator).count();
        let is_on_axis = self.symmetry == Symmetry::Axisymmetric && point.x == 0.0;
        let is_sharp = self.sharpness(wedges).is_some();
        let kind = if !bodies.is_empty() && !is_on_axis && self.is_at_mirror(wedges) {
            LandmarkKind::Cut
        } else if 0 < insulators && insulators < bodies.len() {
            LandmarkKind::TriplePoint
        } else {
            is_sharp.then_some(LandmarkKind::Corner)?
        };
        Some(Landmark { point, kind, is_sharp, bodies, room: self.room_around(wedges) })
    }

    /// Judges a point by the wedges of gas and insulator around it.
    fn sharpness(&self, wedges: &[Corner]) -> Option<SharpCorner> {
        let gas = wedges.iter().find(|wedge| wedge.region == 0)?;
        let body = |insulates: bool| {
            self.bodies_around(wedges).find(|&body| (self.bodies[body].role == Role::Insulator) == insulates)
        };
        // At a mirror, the other half of each angle lies behind it.
        let share = if self.is_at_mirror(wedges) { 2.0 } else { 1.0 };
        let open: f64 = share * wedges.iter().map(|wedge| wedge.angle).sum::<f64>();
        let (body, excess, junction) = match (body(false), body(true)) {
            (Some(conductor), _) if open > PI + SHARP => (conductor, open - PI, None),
            // A wedge of gas between metal and insulator concentrates the field, unless it is a cusp.
            (Some(conductor), Some(insulator)) if open > PI - SHARP && gas.angle > SHARP => {
                (conductor, FRAC_PI_2 - gas.angle, Some(insulator))
            }
            (None, Some(insulator)) if gas.angle > SHARP => (insulator, (share * gas.angle - PI).abs(), None),
            _ => return None,
        };
        (excess > SHARP).then(|| SharpCorner {
            point: gas.point,
            body,
            excess,
            junction,
            room: self.room_around(wedges),
        })
    }
}
