//! From facets and triangles to tiles. Two triangles of an analytic face make one tile where they can, with half of the unknowns.
//!
//! The charge is singular along a crease. A tile can be graded towards a side, so one that only touches a crease with a corner has
//! its pole there.

use std::collections::HashSet;

use incept_model::mesh::{Facet, Mesh};
use incept_surface::{Panel, Point};

use super::facet::Polynomial;
use super::net::{FOLDED, Net, Triangle};
use crate::Tile;

/// The least quality of a pair.
const FAIR: f64 = 0.4;
/// A tile follows its surface to this share of its length.
pub const TILE_FIT: f64 = 1e-6;
/// A pole goes to a crease if its triangle then keeps this share of its quality.
const WORTH_POLE: f64 = 0.3;

/// The sides at which faces meet at an angle, or may do so.
#[derive(Default)]
pub(super) struct Creases {
    sides: HashSet<[usize; 2]>,
    points: HashSet<usize>,
}

impl Creases {
    pub fn add(&mut self, [a, b]: [usize; 2]) {
        self.sides.extend([[a, b], [b, a]]);
        self.points.extend([a, b]);
    }

    /// Whether one of a polygon's corners lies on a crease, and neither of its sides there does.
    fn is_lone(&self, corners: &[usize], index: usize) -> bool {
        let runs_along =
            |step: usize| self.sides.contains(&[corners[index], corners[(index + step) % corners.len()]]);
        self.points.contains(&corners[index]) && !runs_along(1) && !runs_along(corners.len() - 1)
    }
}

/// The corners of a triangle's tile, if its pole is the one with an index.
fn with_pole(corners: [usize; 3], pole: usize) -> [[usize; 2]; 2] {
    [[corners[pole]; 2], [corners[(pole + 1) % 3], corners[(pole + 2) % 3]]]
}

/// The flat tile between some corners.
fn flattened(corners: [[usize; 2]; 2], point: impl Fn(usize) -> Point) -> Tile {
    let [[a, d], [b, c]] = corners.map(|side| side.map(&point));
    let mut tile = Tile::new(corners, |[u, v]| a.lerp(&d, v).lerp(&b.lerp(&c, v), u));
    tile.is_flawed = true;
    tile
}

impl Net {
    /// Its tiles, each with the index of its face.
    pub fn tiles(&self, creases: &Creases) -> Vec<(usize, Tile)> {
        let all = || self.triangles.iter().enumerate().filter_map(|(index, slot)| Some((index, (*slot)?)));
        let mut pairs = Vec::new();
        for (index, (own @ Triangle { face, .. }, quality)) in all() {
            for (other, _, second, [[a, d], [b, c]]) in self.partners(own).filter(|found| found.0 > index) {
                let joint = self.span(face, [[a, d], [b, c]]).quality();
                let is_needed = quality.min(second) < FOLDED && joint > FOLDED;
                if is_needed || (joint > FAIR && !(0..4).any(|corner| creases.is_lone(&[a, b, c, d], corner)))
                {
                    pairs.push((joint + f64::from(is_needed), [index, other], face, [[a, d], [b, c]]));
                }
            }
        }
        pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut is_used, mut tiles) = (vec![false; self.triangles.len()], Vec::new());
        for (_, both, face, corners) in pairs {
            if both.iter().any(|&index| is_used[index]) {
                continue;
            }
            let span = self.span(face, corners);
            let tile = Tile::new(corners, |at| span.point(at));
            let panel = tile.panel(0);
            if panel.misfit(|at| span.point(at)) < TILE_FIT * panel.longer().1 {
                both.into_iter().for_each(|index| is_used[index] = true);
                tiles.push((face, tile));
            }
        }
        for (_, (Triangle { face, corners }, best)) in all().filter(|&(index, _)| !is_used[index]) {
            let merit = |pole: usize| {
                let quality = self.span(face, with_pole(corners, pole)).quality();
                (pole, quality + f64::from(creases.is_lone(&corners, pole) && quality > WORTH_POLE * best))
            };
            let pole = (0..3).map(merit).max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |found| found.0);
            let (corners, span) = (with_pole(corners, pole), self.span(face, with_pole(corners, pole)));
            let tile = if best > 0.0 {
                Tile::new(corners, |at| span.point(at))
            } else {
                flattened(corners, |index| self.points[index])
            };
            tiles.push((face, tile));
        }
        tiles
    }
}

fn is_folded(panel: &Panel) -> bool {
    let (normal, grid) = (panel.frame([0.5; 2]).normal, [0.02, 0.25, 0.5, 0.75, 0.98]);
    !grid.iter().all(|&u| grid.iter().all(|&v| panel.frame([u, v]).normal.dot(&normal) > 0.0))
}

/// The tile that is a facet, which may have to be turned over.
pub(super) fn of_facet(mesh: &Mesh, facet: &Facet, is_turned: bool, creases: &Creases) -> Tile {
    let (polynomial, point) = (Polynomial::new(mesh, facet), |node: usize| Point::from(mesh.nodes[node]));
    let mut places = if facet.corners == 4 {
        [[0, 3], [1, 2]]
    } else {
        // The shortest side is best across from the pole.
        let merit = |pole: usize| {
            let across = (point(facet.nodes[(pole + 1) % 3]) - point(facet.nodes[(pole + 2) % 3])).norm();
            if creases.is_lone(&facet.nodes[..3], pole) { WORTH_POLE * across } else { across }
        };
        with_pole([0, 1, 2], (0..3).min_by(|&a, &b| merit(a).total_cmp(&merit(b))).unwrap_or(0))
    };
    if is_turned {
        places.iter_mut().for_each(|side| side.reverse());
    }
    let (corners, [[a, d], [b, c]]) = (
        places.map(|side| side.map(|place| facet.nodes[place])),
        places.map(|side| side.map(|place| polynomial.corner(place))),
    );
    let at = |[u, v]: [f64; 2]| {
        [0, 1].map(|k| (1.0 - u) * (a[k] + v * (d[k] - a[k])) + u * (b[k] + v * (c[k] - b[k])))
    };
    let tile = Tile::new(corners, |place| polynomial.point(at(place)));
    if is_folded(&tile.panel(0)) { flattened(corners, point) } else { tile }
}
