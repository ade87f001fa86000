//! How large the triangles may be: small at tight bends and chosen spots, growing with distance.

use crate::{Curve, Point, Spot, turn_between};

/// How finely one boundary is followed.
#[derive(Clone, Copy, Debug)]
pub struct Detail {
    /// The angle through which an edge may turn where the boundary bulges into the mesh.
    pub turn: f64,
    /// The same in a hollow, where the field is weak.
    pub hollow_turn: f64,
    /// The longest edge.
    pub longest: f64,
}

/// What a mesh must resolve.
#[derive(Clone, Debug)]
pub struct Sizing {
    /// One for each boundary of the domain.
    pub details: Vec<Detail>,
    /// Further places to resolve.
    pub spots: Vec<Spot>,
    /// The increase of edge length with distance from a resolved place.
    pub growth: f64,
    /// The longest edge anywhere.
    pub longest: f64,
}

impl Detail {
    /// Adds the spots that make a mesh follow `curve`. A `two_sided` curve has no hollows.
    pub(crate) fn add_spots(&self, curve: &Curve, two_sided: bool, spots: &mut Vec<Spot>) {
        let breaks = curve.breaks(0.7 * self.turn);
        let samples: Vec<_> = breaks.iter().map(|&t| (t, curve.point(t), curve.velocity(t))).collect();
        let length: f64 = samples.windows(2).map(|pair| (pair[1].1 - pair[0].1).norm()).sum();
        spots.extend(curve.ends().map(|point| Spot { point, size: length.min(self.longest) }));
        for pair in samples.windows(2) {
            let [(from, start, heading), (to, stop, next_heading)] = [pair[0], pair[1]];
            let (chord, turned) = ((stop - start).norm(), turn_between(heading, next_heading));
            let allowed = if turned > 0.0 && !two_sided { self.hollow_turn } else { self.turn };
            let size = self.longest.min(chord * allowed / turned.abs());
            if size < length {
                // The cap keeps absurd settings from exhausting memory before the mesh's own limit is met.
                let count = (chord / size).ceil().min(1e6) as usize;
                let at = |i: usize| curve.point(from + (to - from) * (i as f64 + 0.5) / count as f64);
                spots.extend((0..count).map(|i| Spot { point: at(i), size }));
            }
        }
    }
}

/// The least of `size + growth * distance` over all spots, found in a tree of bounding boxes.
pub(crate) struct SizeField {
    spots: Vec<Spot>,
    /// A binary heap of boxes: node `i` has the children `2 i + 1` and `2 i + 2`.
    boxes: Vec<Bounds>,
    growth: f64,
    longest: f64,
}

#[derive(Clone, Copy, Default)]
struct Bounds {
    low: Point,
    high: Point,
    least_size: f64,
}

/// Below this many spots, trying each is faster than descending.
const LEAF: usize = 8;

impl SizeField {
    pub(crate) fn new(mut spots: Vec<Spot>, growth: f64, longest: f64) -> Self {
        fn build(spots: &mut [Spot], node: usize, boxes: &mut Vec<Bounds>) {
            let Some(first) = spots.first() else { return };
            let start = Bounds { low: first.point, high: first.point, least_size: first.size };
            let bounds = spots.iter().fold(start, |bounds, spot| Bounds {
                low: bounds.low.inf(&spot.point),
                high: bounds.high.sup(&spot.point),
                least_size: bounds.least_size.min(spot.size),
            });
            boxes.resize(boxes.len().max(node + 1), Bounds::default());
            boxes[node] = bounds;
            if spots.len() > LEAF {
                let (axis, half) = ((bounds.high - bounds.low).imax(), spots.len() / 2);
                spots.select_nth_unstable_by(half, |a, b| a.point[axis].total_cmp(&b.point[axis]));
                let (below, above) = spots.split_at_mut(half);
                build(below, 2 * node + 1, boxes);
                build(above, 2 * node + 2, boxes);
            }
        }
        let mut boxes = Vec::new();
        build(&mut spots, 0, &mut boxes);
        Self { spots, boxes, growth, longest }
    }

    pub(crate) fn at(&self, point: Point) -> f64 {
        self.search(point, &self.spots, 0, self.longest)
    }

    /// Whether the size at a point is below a length. Few boxes can hold a spot that makes it so.
    pub(crate) fn is_below(&self, point: Point, length: f64) -> bool {
        self.longest < length || self.search(point, &self.spots, 0, length) < length
    }

    fn search(&self, point: Point, spots: &[Spot], node: usize, mut best: f64) -> f64 {
        if spots.len() <= LEAF {
            return spots
                .iter()
                .map(|spot| spot.size + self.growth * (spot.point - point).norm())
                .fold(best, f64::min);
        }
        let least = |node: usize| {
            let bounds = &self.boxes[node];
            bounds.least_size + self.growth * (point.sup(&bounds.low).inf(&bounds.high) - point).norm()
        };
        let (below, above) = spots.split_at(spots.len() / 2);
        let mut halves =
            [(below, 2 * node + 1), (above, 2 * node + 2)].map(|(half, at)| (least(at), half, at));
        if halves[1].0 < halves[0].0 {
            halves.swap(0, 1);
        }
        for (least, half, child) in halves {
            if least < best {
                best = self.search(point, half, child, best);
            }
        }
        best
    }
}
