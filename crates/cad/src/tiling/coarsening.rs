//! Making the triangles of analytic faces as few as follow them.
//!
//! Gmsh makes them about as long as wide, so a thin rod or a fillet has thousands. Boundary elements need a handful, and split
//! those where the field asks for it.

use super::curve::Curve;
use super::net::{FOLDED, Net, TURN, Triangle};

/// No change lowers a triangle's quality below this.
const FAIR: f64 = 0.45;

/// A curve that stands for two follows them to this share of its length.
const FIT: f64 = 3e-7;
/// Far more rounds than are needed.
const MOST_ROUNDS: usize = 40;

fn worst(qualities: impl IntoIterator<Item = f64>) -> f64 {
    qualities.into_iter().fold(1.0, f64::min)
}

impl Net {
    /// The faces beside a side, ascending.
    fn faces_beside(&self, from: usize, to: usize) -> Vec<usize> {
        let mut faces: Vec<_> = self.beside(from, to).iter().map(|found| found.1.face).collect();
        faces.sort_unstable();
        faces
    }

    /// One curve for those from a point to a second and on to a third, if one can follow them.
    fn joined(&self, [from, middle, to]: [usize; 3]) -> Option<Curve> {
        let ([first, second], faces) =
            ([self.curve(from, middle)?, self.curve(middle, to)?], self.faces_beside(from, middle));
        let [before, after] = [first.jet(1.0).1.norm(), second.jet(0.0).1.norm()];
        let share = before / (before + after);
        let old =
            |t: f64| if t < share { first.jet(t / share) } else { second.jet((t - share) / (1.0 - share)) };
        let turn: f64 = (0..8).map(|k| old(f64::from(k) / 8.0).1.angle(&old(f64::from(k + 1) / 8.0).1)).sum();
        if turn > TURN || faces != self.faces_beside(middle, to) {
            return None;
        }
        let [plain, new] = [Curve::fit(|t| old(t).0), self.snapped(&faces, |t| old(t).0)];
        let follows =
            |t: f64| (plain.point(t) - old(t).0).cross(&old(t).1.normalize()).norm() < FIT * (before + after);
        [0.02, 0.12, 0.28, 0.5, 0.72, 0.88, 0.98].into_iter().all(follows).then_some(new)
    }

    /// Moves a point into a neighbour, if that leaves the net sound.
    fn collapse(&mut self, point: usize, into: usize, neighbours: &[usize]) -> bool {
        let (gone, kept): (Vec<_>, Vec<_>) =
            self.at(point).partition(|(_, triangle, _)| triangle.corners.contains(&into));
        // Any other neighbour that the two share would end up with two sides in one place.
        let is_shared = |other: &&usize| neighbours.contains(other);
        if self.neighbours(into).iter().filter(is_shared).count() != gone.len() {
            return false;
        }
        let on_curves: Vec<_> =
            neighbours.iter().copied().filter(|&other| self.curve(point, other).is_some()).collect();
        let from = match on_curves[..] {
            [] => None,
            [a, b] | [b, a] if b == into && self.beside(a, into).is_empty() => Some(a),
            _ => return false,
        };
        if let Some(from) = from {
            let Some(curve) = self.joined([from, point, into]) else { return false };
            self.set_curve(from, into, Some(curve));
        }
        let least = worst(gone.iter().chain(&kept).map(|found| found.2)).min(FAIR);
        let moved = |&(_, triangle, _): &(usize, Triangle, f64)| {
            let ([_, a, b], moved) = (triangle.from(point), triangle.with(point, into));
            let fits = self.may_join(triangle.face, a, into) && self.may_join(triangle.face, b, into);
            fits.then(|| (moved, self.quality(moved))).filter(|&(_, quality)| quality >= least.max(FOLDED))
        };
        let Some(new) = kept.iter().map(moved).collect::<Option<Vec<_>>>() else {
            from.into_iter().for_each(|from| self.set_curve(from, into, None));
            return false;
        };
        on_curves.into_iter().for_each(|other| self.set_curve(point, other, None));
        self.replace(gone.iter().chain(&kept).map(|found| found.0), new);
        true
    }

    /// Turns the side between two triangles of a face, if that makes the worse of them better.
    fn flip(&mut self, from: usize, to: usize) -> bool {
        let [first, second] = self.beside(from, to)[..] else { return false };
        let opposite = |triangle: Triangle| triangle.corners.iter().sum::<usize>() - from - to;
        let (a, b) = (opposite(first.1), opposite(second.1));
        if self.curve(from, to).is_some()
            || a == b
            || !self.beside(a, b).is_empty()
            || first.2.min(second.2) > 0.9
        {
            return false;
        }
        let new =
            [first.1.with(from, b), first.1.with(to, b)].map(|triangle| (triangle, self.quality(triangle)));
        let is_better = new[0].1.min(new[1].1) > (first.2.min(second.2) + 0.01).max(FOLDED)
            && self.may_join(first.1.face, a, b);
        if is_better {
            self.replace([first.0, second.0], new);
        }
        is_better
    }

    /// Flips the sides of the triangles from an index on, and of those that this makes.
    pub fn flip_from(&mut self, mut index: usize) {
        while let Some(&slot) = self.triangles.get(index) {
            if let Some((Triangle { corners, .. }, _)) = slot {
                (0..3).any(|k| self.flip(corners[k], corners[(k + 1) % 3]));
            }
            index += 1;
        }
    }

    /// Makes the triangles few and fair.
    pub fn coarsen(&mut self) {
        // The triangles from this index on have changed since their corners were last tried.
        let mut changed = 0;
        for _ in 0..MOST_ROUNDS {
            let mut points: Vec<_> = self.triangles[changed..]
                .iter()
                .flatten()
                .flat_map(|(triangle, _)| triangle.corners)
                .collect();
            points.sort_unstable();
            points.dedup();
            changed = self.triangles.len();
            for point in points {
                // Those beside a change wait for the next round, so that the triangles grow evenly.
                if self.is_fixed[point] || self.at(point).any(|(index, ..)| index >= changed) {
                    continue;
                }
                let (neighbours, here) = (self.neighbours(point), self.points[point]);
                let mut nearest = neighbours.clone();
                nearest.sort_by(|&a, &b| {
                    (self.points[a] - here).norm().total_cmp(&(self.points[b] - here).norm())
                });
                nearest.into_iter().any(|into| self.collapse(point, into, &neighbours));
            }
            self.flip_from(changed);
        }
    }
}
