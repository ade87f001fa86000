//! A spot among the panels of a scene. Rings of panels, its *collar*, lead from its own size to theirs, and they are trimmed to that.

use std::f64::consts::TAU;

use incept_mesh::{Curve, turn_between};

use incept_surface::{Panel, Point};

use super::Seated;
use super::chart::Terrain;
use crate::grading::{GROWTH, share_near};
use crate::outline::{chord, split_while};
use crate::{Misfit, Scene};

/// Each ring of the collar is at most this many times the one before.
const RING_RATIO: f64 = 2.3;
/// The collar ends at this share of the size of the panels there, and this share of the way to any edge or other spot.
const SHARES: [f64; 2] = [0.4, 0.6];
/// It stays inside the panel under the spot if it can then have this share of that panel's size.
const WORTH_STAYING: f64 = 0.2;
/// It must follow the surface to this share of its rings' size. It may not where that changes its curvature.
const FIT: f64 = 3e-5;
/// The rings that start within this factor of the rim are close to the spot.
const CLOSE: f64 = 1.3;
/// A flank has a corner where it turns by more than this, in radians.
const CORNER: f64 = 0.02;
/// Towards a corner, each panel is this share of the one before.
const LAYER: f64 = 0.2;
/// A slender piece of a flank is halved down to this share of itself.
const SHORTEST: f64 = 0.01;

/// A panel of a spot's own surface.
#[derive(Clone, Debug)]
pub struct Skin {
    /// Its parameters run outwards and around.
    pub panel: Panel,
    /// The plain surface under it, with the same parameters. It has no area under an upright wall.
    pub foot: Panel,
}

/// What changes among some panels to make room for a spot.
pub struct Graft {
    /// The indices of those that go.
    pub removed: Vec<usize>,
    /// What is left of them, each with the index of its own.
    pub remains: Vec<(usize, Panel)>,
    /// The plain surface around the spot. The parameters run outwards and around.
    pub collar: Vec<Panel>,
    /// How many of the first of those are close to the spot, and the ring that they end at.
    pub close: (usize, f64),
    /// The spot's own surface.
    pub skin: Vec<Skin>,
    /// For each panel of the collar, and then of that surface, a number that it shares with the others of its ring.
    pub rings: Vec<usize>,
    /// The plain surface that it replaces.
    pub footprint: Vec<Panel>,
}

impl Seated {
    /// The angle by which its surface turns to the front where a piece of its flank ends.
    fn turn_after(&self, piece: usize) -> f64 {
        let onwards = self.flank.get(piece + 1).map_or(incept_mesh::Vector::x(), |next| next.velocity(0.0));
        turn_between(self.flank[piece].velocity(1.0), onwards)
    }

    /// The pieces of its flank for panels, each with whether its ends are corners. Those at which the field may be
    /// infinite get some `layers` of narrow ones. Also gives how many the collar needs.
    fn pieces(&self, layers: usize, is_conductor: bool) -> (Vec<(Curve, [bool; 2])>, usize) {
        let tip = 2.0 * turn_between(incept_mesh::Vector::x(), self.flank[0].velocity(0.0));
        let turn_at = |joint: usize| joint.checked_sub(1).map_or(tip, |piece| self.turn_after(piece));
        // In a hollow corner of a conductor, the field merely vanishes.
        let layers_at = |joint: usize| match turn_at(joint) {
            // Where it joins the plain surface smoothly, its curvature still jumps.
            turn if turn.abs() < CORNER && joint == self.flank.len() => layers.saturating_sub(2).min(1),
            turn if turn.abs() < CORNER => 0,
            turn if turn > 0.0 && is_conductor => layers.saturating_sub(2),
            _ => layers,
        };
        let mut all = Vec::new();
        for (index, piece) in self.flank.iter().enumerate() {
            let least = [index, index + 1].map(|joint| match layers_at(joint) {
                0 => f64::INFINITY,
                layers => 1.01 * chord(piece).min(self.half_width()) * LAYER.powi(layers as i32),
            });
            // No piece is far longer than its neighbour, or than it is far from the middle line.
            let beside = [index.checked_sub(1), Some(index + 1)]
                .map(|other| other.and_then(|other| self.flank.get(other)).map_or(f64::INFINITY, chord));
            let rule = |part: &Curve| {
                let (length, apart) =
                    (chord(part), [0, 1].map(|end| (part.ends()[end] - piece.ends()[end]).norm()));
                let end = (0..2).find(|&end| length > GROWTH * (beside[end] + apart[end]));
                let corner = (0..2).find(|&end| apart[end] == 0.0 && length > least[end]);
                // The tip of a needle stays so, however short it is cut.
                let is_slender =
                    length > 2.0 * GROWTH * part.point(0.5).x && length > SHORTEST * chord(piece);
                (end.map(|end| share_near(end as f64)).or(is_slender.then_some(0.5)))
                    .or(corner.map(|end| [LAYER, 1.0 - LAYER][end]))
            };
            let is_corner = |part: &Curve, end: usize| {
                part.ends()[end] == piece.ends()[end] && turn_at(index + end).abs() > CORNER
            };
            all.extend(
                split_while(piece.clone(), rule)
                    .into_iter()
                    .map(|part| (part.clone(), [0, 1].map(|end| is_corner(&part, end)))),
            );
        }
        (all, layers_at(self.flank.len()))
    }

    /// Whether it has the same panels with either of two numbers of layers.
    pub fn is_same_with(&self, scene: &Scene, layers: [usize; 2]) -> bool {
        let is_conductor = scene.conductor(scene.faces[self.face].back).is_some();
        let [first, second] = layers.map(|layers| self.pieces(layers, is_conductor));
        (first.0.len(), first.1) == (second.0.len(), second.1)
    }

    /// The sectors of a ring, as far round as its foot goes.
    fn sectors(&self, ring: f64) -> Vec<[f64; 2]> {
        let mut sectors = self.chart.sectors(ring);
        sectors.retain(|&[from, to]| {
            self.foot.iter().any(|(own, _)| (own[0]..=own[1]).contains(&from.midpoint(to)))
        });
        sectors
    }

    /// The index of the panel that its middle is on, and the parameters there.
    pub(super) fn host(&self, panels: &[Panel]) -> Option<(usize, [f64; 2])> {
        let centre = self.chart.centre;
        let near = panels
            .iter()
            .enumerate()
            .filter(|(_, panel)| panel.face == self.face && panel.least_distance(centre) < 0.0);
        near.map(|(index, panel)| (index, panel.nearest(centre)))
            .min_by(|a, b| a.1.1.total_cmp(&b.1.1))
            .map(|(index, (at, _))| (index, at))
    }

    /// The ring at which its collar ends among some panels, with `others` beside it.
    fn last_ring(&self, panels: &[Panel], others: &[&Self]) -> f64 {
        let (chart, rim) = (&self.chart, self.chart.rim());
        let free = others.iter().map(|other| self.ring_to(other).1).fold(self.free_ring, f64::min);
        let (size, room) = self
            .host(panels)
            .map_or((0.0, 0.0), |(host, at)| (panels[host].longer().1, panels[host].room_at(at)));
        let least = rim + self.bounds.radius / 2.0;
        // A collar that stays inside one panel leaves fewer parts of it.
        let wanted = if room > (WORTH_STAYING * size).max(2.0 * least) {
            (0.9 * room).min(SHARES[0] * size)
        } else {
            SHARES[0] * size
        };
        let mut last = wanted.max(least).min(rim + SHARES[1] * (free - rim));
        let terrain = Terrain::new(chart, panels, self.face, 2.5 * last);
        let follows = |ring: f64| {
            let inner = rim.max(ring / RING_RATIO);
            self.sectors(inner).into_iter().all(|[from, to]| {
                let map =
                    |[u, v]: [f64; 2]| chart.on_ring(inner * (ring / inner).powf(u), from + v * (to - from));
                let fits = |panel: Panel| {
                    panel.misfit(|at| terrain.point(map(at)).unwrap_or(chart.centre)) < FIT * ring
                };
                ring < 1.5 * rim || terrain.panel(self.face, map).is_ok_and(fits)
            })
        };
        // With room to spare, since the panels that are trimmed must not turn away either.
        let stays = |ring: f64| {
            let angles = self.foot.iter().flat_map(|&([from, to], _)| [from, from.midpoint(to), to]);
            { angles }
                .all(|angle| terrain.point(chart.on_ring(rim + 1.4 * (ring - rim), angle % TAU)).is_some())
        };
        while last > 1.001 * rim && !(stays(last) && follows(last)) {
            last = rim + 0.6 * (last - rim);
        }
        last
    }

    /// Sets it among the panels of a scene, which may have been split, and have `others` set among them. Its corners get some `layers`.
    /// At some `foci`, where lines start, the panels must show its field at single points. Elsewhere only their sum counts.
    pub fn graft(
        &self,
        scene: &Scene,
        panels: &[Panel],
        others: &[&Self],
        (layers, foci): (usize, &[Point]),
    ) -> Result<Graft, Misfit> {
        let (chart, rim, last) = (&self.chart, self.chart.rim(), self.last_ring(panels, others));
        let lost = |point: Point| Misfit::Curvature(scene.bodies[self.body].name.clone(), point);
        let (pieces, rim_layers) =
            self.pieces(layers, scene.conductor(scene.faces[self.face].back).is_some());
        let (mut collar, mut skin, mut footprint) = (Vec::new(), Vec::new(), Vec::new());
        let ([low, high], mut of_collar, mut of_skin) = (self.heights(), Vec::new(), Vec::new());
        let is_flush =
            |piece: &Curve| [0.0, 0.5, 1.0].iter().all(|&t| piece.point(t).y.abs() <= 1e-9 * (high - low));
        for ((ring, (piece, corners)), (_, sector)) in
            pieces.iter().enumerate().flat_map(|piece| self.foot.iter().map(move |sector| (piece, sector)))
        {
            let mut panel = Panel::new(self.face, |[u, v]| self.lifted(sector, piece.point(u), v));
            panel.is_sharp[0] = *corners;
            if is_flush(piece) {
                collar.push(panel);
                of_collar.push(ring);
            } else {
                let foot =
                    Panel::new(self.face, |[u, v]| sector.point([piece.point(u).x / chart.halves[1], v]));
                skin.push(Skin { panel, foot });
                of_skin.push(ring);
            }
        }
        let mut spans: Vec<[f64; 2]> = Vec::new();
        for [from, to] in self
            .flank
            .iter()
            .filter(|piece| !is_flush(piece))
            .map(|piece| piece.ends().map(|end| end.x / chart.halves[1]))
        {
            match spans.last_mut().filter(|span| span[1] == from) {
                Some(span) => span[1] = to,
                None => spans.push([from, to]),
            }
        }
        footprint.extend(
            spans
                .iter()
                .flat_map(|&span| self.foot.iter().map(move |(_, sector)| sector.part([span, [0.0, 1.0]]))),
        );

        // The first ring is about as wide as the panel inside it, and the others grow from that.
        let stretch = rim / chart.halves[0].max(chart.halves[1]);
        let inside = pieces.last().map_or(rim, |(piece, _)| chord(piece));
        let mut width =
            (if rim_layers > 0 { inside } else { GROWTH * inside }).min(self.half_width()) * stretch;
        let mut rings = vec![rim];
        while let Some(&ring) = rings.last().filter(|&&ring| width < rim && ring + 1.5 * width < last) {
            rings.push(ring + width);
            width = (ring + width - rim) * (LAYER.recip() - 1.0);
        }
        let from = rings[rings.len() - 1];
        let count = ((last / from).ln() / RING_RATIO.ln()).ceil().max(1.0);
        rings.extend((1..=count as u32).map(|k| from * (last / from).powf(f64::from(k) / count)));
        let terrain = Terrain::new(chart, panels, self.face, 2.1 * last);
        let mut close = (collar.len(), rim);
        for (&[inner, outer], ring) in rings.array_windows().zip(pieces.len()..) {
            for [from, to] in self.sectors(inner) {
                let map =
                    |[u, v]: [f64; 2]| chart.on_ring(inner * (outer / inner).powf(u), from + v * (to - from));
                let panel = collar.push_mut(terrain.panel(self.face, map).map_err(lost)?);
                panel.is_sharp[0][0] = inner == rim && pieces.last().is_some_and(|(_, corners)| corners[1]);
            }
            of_collar.resize(collar.len(), ring);
            close = if inner < CLOSE * rim { (collar.len(), outer) } else { close };
        }
        let (removed, remains) = self.trimmed(panels, foci, last);
        Ok(Graft { removed, remains, collar, close, skin, rings: [of_collar, of_skin].concat(), footprint })
    }
}
