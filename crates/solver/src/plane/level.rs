//! Levels of resolution, and the mesh sizes that each asks of a layout.

use std::collections::HashSet;
use std::f64::consts::PI;
use std::sync::Arc;

use incept_defeaturing::{CORRECTION_LEVELS, PLAIN_LEVELS};
use incept_fem::Space;
use incept_geometry::{Layout, Placed, Side};
use incept_mesh::{Detail, Sizing, Spot, key, triangulate};
use incept_streamer::Gas;

use super::gas_domain::GAS;
use super::problem::{Problem, SMALLEST};
use super::shafts;
use crate::SolveError;

/// An order of the elements with a fineness of the mesh. Each level of a ladder is ten to a hundred
/// times as accurate as the one before.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Level {
    order: usize,
    /// The angle through which an edge turns on the surfaces that matter most.
    turn: f64,
    /// The same on other bodies. A correction is small and smooth there.
    remote_turn: f64,
    /// The factor on either angle in a hollow.
    hollow: f64,
    /// The increase of edge length with distance from those surfaces.
    growth: f64,
    /// The share of the energy around a sharp corner that may be missed.
    corner_error: f64,
    /// The most that an element may be of a feature's width, at a corner of it with an infinite field.
    blunt_corner: f64,
    /// [`Gas::shortest_avalanche`], which the elements at such a corner have to resolve.
    avalanche: f64,
}

const fn level(
    order: usize,
    turn: f64,
    remote_turn: f64,
    hollow: f64,
    growth: f64,
    corner_error: f64,
) -> Level {
    Level {
        order,
        turn,
        remote_turn,
        hollow,
        growth,
        corner_error,
        blunt_corner: 1.0,
        avalanche: f64::INFINITY,
    }
}

/// For drawing a field, and for a dual that must be resolved close to its line.
pub(crate) const PICTURE: Level = level(5, 0.4, 0.4, 2.0, 0.45, 1e-3);

/// For an apparatus as it stands. The simplified one is solved once for many points, so this starts high.
pub(crate) const PLAIN: [Level; PLAIN_LEVELS] = [
    level(7, 0.4, 0.4, 3.0, 0.55, 1e-6),
    level(9, 0.3, 0.3, 2.0, 0.4, 1e-7),
    level(10, 0.2, 0.2, 2.0, 0.25, 1e-8),
];

/// For the corrections, on the exact geometry or a patch of it.
pub(crate) const CORRECTION: [Level; CORRECTION_LEVELS] = [
    level(3, 0.7, 1.3, 3.0, 1.0, 1e-3),
    level(4, 0.7, 1.3, 3.0, 1.0, 1e-4),
    level(6, 0.55, 0.8, 2.0, 0.7, 1e-5),
    level(8, 0.4, 0.5, 2.0, 0.55, 1e-6),
    level(10, 0.3, 0.3, 1.5, 0.4, 1e-8),
];

/// A corner below this angle is a cusp, as where a rounded conductor rests on an insulator. Its field is
/// smooth, but the lowest line often starts at its very tip.
const CUSP: f64 = 0.01;
/// The least length of an element in a cusp, over that of its sides. It is as thin as the square of
/// this, which rounding must not swallow.
const LEAST_IN_CUSP: f64 = 1e-4;

/// The factor on the angle of an edge for a conductor's curvature around the axis. Elements follow that exactly, and have
/// only its field to resolve.
const SHAFT_TURN: f64 = 6.0;

/// The size of an element at a sharp corner, over the shortest avalanche.
const AVALANCHE_SHARE: f64 = 0.5;
/// At a blunt corner it may be larger, as long as the field rises by no more than this share in between.
const UNSEEN_RISE: f64 = 0.03;
/// A corner whose singular part is weaker than this is smooth but for rounding.
const SMOOTH: f64 = 1e-14;

impl Level {
    /// The same level, for a mesh in which lines are traced. Every body is resolved as finely as the
    /// features are, and so is every corner at which the field is infinite, however blunt.
    pub fn for_lines(self) -> Self {
        Self { remote_turn: self.turn, blunt_corner: 0.01, ..self }
    }

    /// The same level, for a mesh on which a discharge in this gas is looked for. A sharp corner can ignite
    /// within micrometres of its tip, where a coarser mesh would not even show the field to be critical.
    pub fn in_gas(self, gas: &Gas) -> Self {
        Self { avalanche: gas.shortest_avalanche(), ..self }
    }

    /// Meshes and factors a layout that has these features in it, resolving some further spots.
    pub fn problem(
        &self,
        layout: Layout,
        features: &[&Placed],
        spots: &[Spot],
    ) -> Result<Problem, SolveError> {
        let detail = |turn: f64, longest: f64| Detail { turn, hollow_turn: turn * self.hollow, longest };
        let details = (0..layout.domain.boundaries.len()).map(|boundary| match layout.side(boundary) {
            Side::Feature(index) => detail(self.turn, self.turn * features[index].bounds.radius),
            Side::Rim | Side::Open => Detail { turn: 1.0, hollow_turn: 1.0, longest: f64::INFINITY },
            _ => detail(self.remote_turn, f64::INFINITY),
        });
        let at_corners = self.corner_spots(&layout, features);
        let corners: Vec<_> = at_corners.iter().map(|spot| spot.point).collect();
        let spots = [&at_corners, &shafts::spots(&layout, SHAFT_TURN * self.remote_turn), spots].concat();
        let sizing =
            Sizing { details: details.collect(), spots, growth: self.growth, longest: f64::INFINITY };
        let mesh = triangulate(&layout.domain, &sizing)?;
        Problem::new(layout, features, Space::new(Arc::new(mesh), self.order), &corners)
    }

    /// Near a corner the potential goes as r^exponent, and an element of size h misses a share
    /// h^(2 exponent) of the energy, unless the exponent is a whole number.
    fn corner_spots(&self, layout: &Layout, features: &[&Placed]) -> Vec<Spot> {
        let domain = &layout.domain;
        let corners = domain.corners();
        let cusps: Vec<_> =
            corners.iter().filter(|corner| corner.angle < CUSP).map(|corner| corner.point).collect();
        let in_gas: HashSet<_> =
            corners.iter().filter(|corner| corner.region == GAS).map(|corner| key(corner.point)).collect();
        let spots = corners.into_iter().filter_map(|corner| {
            let pair = corner.boundaries.map(|boundary| &domain.boundaries[boundary]);
            let sides = pair.map(|boundary| layout.sides[boundary.label]);
            let [first, second] = [0, 1].map(|i| pair[i].right.is_some() || sides[i] == Side::Mirror);
            // An interface acts at worst like a wall without flux.
            let exponent = (if first == second { PI } else { PI / 2.0 } / corner.angle).max(0.5);
            let strength = ((PI * exponent).sin() / PI).powi(2);
            let is_cusp = cusps.contains(&corner.point);
            let is_singular = exponent < 2.0 && strength > SMOOTH && !sides.contains(&Side::Rim);
            if !is_cusp && !is_singular {
                return None;
            }
            // No line starts inside an insulator, where only the energy counts. The end of a foil holds as small a share of that
            // as the foil is thin.
            let [one, other] = pair.map(|boundary| boundary.curve.length());
            let is_buried = !in_gas.contains(&key(corner.point))
                && sides.iter().all(|side| matches!(side, Side::Body(_)));
            let allowed = self.corner_error * if is_buried { (one / other).max(other / one) } else { 1.0 };
            let share = match is_cusp {
                true => self.corner_error.max(LEAST_IN_CUSP),
                false => (allowed / strength).powf(0.5 / exponent).clamp(1e-7, 1.0),
            };
            let widths = sides.into_iter().filter_map(|side| match side {
                Side::Feature(index) => Some(features[index].width),
                _ => None,
            });
            let is_blunt = exponent < 0.999 && widths.clone().next().is_some();
            let share = if is_blunt { share.min(self.blunt_corner) } else { share };
            let length = widths.fold(one.min(other), f64::min);
            let mut size = share * length;
            if exponent < 1.0 && corner.region == GAS {
                size = size.min(AVALANCHE_SHARE * self.avalanche * (UNSEEN_RISE / (1.0 - exponent)).exp());
            }
            Some(Spot { point: corner.point, size: size.max(SMALLEST * corner.point.coords.amax()) })
        });
        spots.collect()
    }
}
