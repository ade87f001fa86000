//! The triangles of all analytic faces, as a net that can be changed. Only the sides at which faces end have curves of their own.

use std::collections::HashMap;

use incept_surface::Point;

use super::analytic::Analytic;
use super::curve::{Curve, Span};

/// A side turns by at most this, and so does the surface along it, in radians.
pub(super) const TURN: f64 = 1.1;
/// Below this quality, a patch is as good as folded.
pub(super) const FOLDED: f64 = 1e-3;
/// The surface may miss the parabola of a side by this share of its length.
const SAG: f64 = 0.004;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Triangle {
    pub face: usize,
    /// Anticlockwise, as seen from the front.
    pub corners: [usize; 3],
}

impl Triangle {
    /// Its corners, from one of them on.
    pub fn from(self, corner: usize) -> [usize; 3] {
        let first = self.corners.iter().position(|&own| own == corner).unwrap_or(0);
        [0, 1, 2].map(|step| self.corners[(first + step) % 3])
    }

    /// The same with one corner in place of another.
    pub fn with(self, old: usize, new: usize) -> Self {
        Self { corners: self.corners.map(|corner| if corner == old { new } else { corner }), ..self }
    }
}

pub(super) struct Net {
    pub points: Vec<Point>,
    /// For each face.
    pub surfaces: Vec<Option<Analytic>>,
    /// Each with its quality, unless it has gone.
    pub triangles: Vec<Option<(Triangle, f64)>>,
    /// For each point, the indices of its triangles.
    around: Vec<Vec<usize>>,
    /// For each point, whether a facet of another face has it as a corner.
    pub is_fixed: Vec<bool>,
    /// From the lower of two points to the higher.
    curves: HashMap<[usize; 2], Curve>,
}

impl Net {
    pub fn new(points: Vec<Point>, surfaces: Vec<Option<Analytic>>) -> Self {
        let (around, is_fixed) = (vec![Vec::new(); points.len()], vec![false; points.len()]);
        Self { points, surfaces, triangles: Vec::new(), around, is_fixed, curves: HashMap::new() }
    }

    pub fn add_point(&mut self, point: Point) -> usize {
        self.points.push(point);
        self.around.push(Vec::new());
        self.is_fixed.push(false);
        self.points.len() - 1
    }

    pub fn surface(&self, face: usize) -> &Analytic {
        self.surfaces[face].as_ref().expect("only analytic faces have triangles")
    }

    /// The curve from one point to another, if faces end there.
    pub fn curve(&self, from: usize, to: usize) -> Option<Curve> {
        self.curves
            .get(&[from.min(to), from.max(to)])
            .map(|curve| if from < to { *curve } else { curve.reversed() })
    }

    pub fn set_curve(&mut self, from: usize, to: usize, curve: Option<Curve>) {
        match curve {
            Some(curve) if from < to => self.curves.insert([from, to], curve),
            Some(curve) => self.curves.insert([to, from], curve.reversed()),
            None => self.curves.remove(&[from.min(to), from.max(to)]),
        };
    }

    /// The curve that follows another between two of its points, on the line in which any two of some faces cross.
    pub fn snapped(&self, faces: &[usize], point: impl Fn(f64) -> Point) -> Curve {
        let (surfaces, plain): (Vec<_>, _) =
            (faces.iter().filter_map(|&face| self.surfaces[face].as_ref()).collect(), Curve::fit(point));
        let crosses = |other: &&&Analytic| {
            (0..=8).all(|k| surfaces[0].met(other, plain.point(f64::from(k) / 8.0)).is_some())
        };
        match surfaces.iter().skip(1).find(crosses) {
            Some(other) => Curve::fit(|t| surfaces[0].met(other, plain.point(t)).unwrap_or(plain.point(t))),
            None => plain,
        }
    }

    /// The side from one point of a face to another.
    fn side(&self, face: usize, from: usize, to: usize) -> Curve {
        let [a, b] = [from, to].map(|index| self.points[index]);
        self.curve(from, to)
            .unwrap_or_else(|| Curve::parabola(a, self.surface(face).projected(a.lerp(&b, 0.5)), b))
    }

    /// Whether the surface turns so little between two of its points that a side may join them.
    pub fn may_join(&self, face: usize, from: usize, to: usize) -> bool {
        let (surface, side) = (self.surface(face), self.side(face, from, to));
        let points = [0.0, 0.25, 0.5, 0.75, 1.0].map(|t| side.point(t));
        let (normals, length) = (points.map(|point| surface.normal(point)), (points[4] - points[0]).norm());
        let turn: Option<f64> =
            normals.array_windows().map(|[a, b]| Some(a.as_ref()?.angle(b.as_ref()?))).sum();
        let stays = |point: &Point| {
            // A torus is narrow, and leaves less room than its length tells.
            let [here, there] = [*point, surface.projected(*point)].map(|point| surface.at(point).1);
            (surface.projected(*point) - point).norm() < SAG * length
                && (here - there).norm() < 0.01 * there.norm()
        };
        turn.is_some_and(|turn| turn < TURN) && points.iter().all(stays)
    }

    /// The patch between some corners of a face, by the ends of its two parameters.
    pub fn span(&self, face: usize, [[a, d], [b, c]]: [[usize; 2]; 2]) -> Span<'_> {
        let side = |from, to| self.side(face, from, to);
        Span {
            surface: self.surface(face),
            along: [side(a, b), side(d, c)],
            across: ((a != d).then(|| side(a, d)), side(b, c)),
        }
    }

    /// The quality of a triangle's patch with the best of its corners as the pole.
    pub fn quality(&self, Triangle { face, corners }: Triangle) -> f64 {
        let sides = [0, 1, 2].map(|k| self.side(face, corners[k], corners[(k + 1) % 3]));
        let with_pole = |k: usize| {
            let along = [sides[k], sides[(k + 2) % 3].reversed()];
            Span { surface: self.surface(face), along, across: (None, sides[(k + 1) % 3]) }.quality()
        };
        (0..3).map(with_pole).fold(-1.0, f64::max)
    }

    /// The triangles of its face beside one. Each comes with its index, its quality, and the corners of the tile that the two would make.
    pub fn partners(&self, own: Triangle) -> impl Iterator<Item = (usize, Triangle, f64, [[usize; 2]; 2])> {
        let inner = own
            .corners
            .map(|corner| own.from(corner))
            .into_iter()
            .filter(|&[a, _, c]| self.curve(a, c).is_none());
        inner.filter_map(move |[a, b, c]| {
            let (index, other, quality) = self.beside(a, c).into_iter().find(|found| found.1 != own)?;
            Some((index, other, quality, [[a, other.from(c)[1]], [b, c]]))
        })
    }

    /// The triangles at a point, each with its index and its quality.
    pub fn at(&self, point: usize) -> impl Iterator<Item = (usize, Triangle, f64)> {
        self.around[point]
            .iter()
            .filter_map(|&index| self.triangles[index].map(|(triangle, quality)| (index, triangle, quality)))
    }

    /// Those that have two points.
    pub fn beside(&self, from: usize, to: usize) -> Vec<(usize, Triangle, f64)> {
        self.at(from).filter(|(_, triangle, _)| triangle.corners.contains(&to)).collect()
    }

    /// The points that share a triangle with one, ascending.
    pub fn neighbours(&self, point: usize) -> Vec<usize> {
        let mut all: Vec<_> = self
            .at(point)
            .flat_map(|(_, triangle, _)| triangle.corners)
            .filter(|&other| other != point)
            .collect();
        all.sort_unstable();
        all.dedup();
        all
    }

    /// Takes out the triangles with some indices, and puts in others with their qualities.
    pub fn replace(
        &mut self,
        old: impl IntoIterator<Item = usize>,
        new: impl IntoIterator<Item = (Triangle, f64)>,
    ) {
        for index in old {
            for corner in self.triangles[index].take().into_iter().flat_map(|(triangle, _)| triangle.corners)
            {
                self.around[corner].retain(|&other| other != index);
            }
        }
        for (triangle, quality) in new {
            triangle.corners.iter().for_each(|&corner| self.around[corner].push(self.triangles.len()));
            self.triangles.push(Some((triangle, quality)));
        }
    }
}
