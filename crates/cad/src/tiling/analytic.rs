//! The exact surface that some nodes lie on, if that is a plane, a quadric or a torus. Most faces of a CAD model are.
//!
//! All of those are zeros of (a r^2 + b.x) r^2 + q(x), with a quadratic q. So a least-squares fit finds whichever it is.

use incept_surface::{Point, Vector};
use nalgebra::DMatrix;

/// The numbers of terms for a plane, a sphere, a quadric and a torus.
const KINDS: [usize; 4] = [4, 5, 10, 14];
/// The nodes lie on the surface to this share of their extent.
const FIT: f64 = 2e-7;
/// The fit uses about so many of them, and is then held against all.
const USED: usize = 300;

/// The zeros of a function that grows to the front.
#[derive(Clone)]
pub(super) struct Analytic {
    factors: [f64; 14],
    centre: Point,
    size: f64,
    pub is_plane: bool,
}

fn terms(at: Vector) -> [f64; 14] {
    let ([x, y, z], square) = (at.into(), at.norm_squared());
    [
        1.0,
        x,
        y,
        z,
        square,
        x * x - z * z,
        y * y - z * z,
        x * y,
        x * z,
        y * z,
        x * square,
        y * square,
        z * square,
        square * square,
    ]
}

impl Analytic {
    /// The one through some nodes. Unless they are those of `curved` facets, only a plane counts.
    pub fn through(nodes: &[Point], curved: bool) -> Option<Self> {
        let centre = Point::from(nodes.iter().map(|node| node.coords).sum::<Vector>() / nodes.len() as f64);
        let size = nodes.iter().map(|node| (node - centre).norm()).fold(0.0, f64::max);
        let rows: Vec<_> = nodes
            .iter()
            .step_by(nodes.len().div_ceil(USED))
            .map(|node| terms((node - centre) / size))
            .collect();
        let fitted = |count: usize| {
            // Rows of zeros keep the matrix from being wide, which would hide its null space.
            let matrix = DMatrix::from_fn(rows.len().max(count), count, |row, term| {
                rows.get(row).map_or(0.0, |row| row[term])
            });
            let (svd, mut factors) = (matrix.try_svd(false, true, f64::EPSILON, 1000)?, [0.0; 14]);
            factors
                .iter_mut()
                .zip(&svd.v_t?.row(svd.singular_values.imin()))
                .for_each(|(factor, value)| *factor = *value);
            let surface = Self { factors, centre, size, is_plane: count == KINDS[0] };
            nodes.iter().all(|&node| (surface.projected(node) - node).norm() < FIT * size).then_some(surface)
        };
        let is_told = |&count: &usize| count == KINDS[0] || (curved && nodes.len() >= 2 * count);
        KINDS.into_iter().filter(is_told).filter(|_| size > 0.0).find_map(fitted)
    }

    /// The same with its front and back exchanged.
    pub fn turned_over(self) -> Self {
        Self { factors: self.factors.map(|factor| -factor), ..self }
    }

    /// The function and its gradient.
    pub fn at(&self, point: Point) -> (f64, Vector) {
        let (at, f) = ((point - self.centre) / self.size, &self.factors);
        let ([x, y, z], square, cubic) = (at.into(), at.norm_squared(), Vector::new(f[10], f[11], f[12]));
        let of_quadric = Vector::new(
            f[1] + 2.0 * f[5] * x + f[7] * y + f[8] * z,
            f[2] + 2.0 * f[6] * y + f[7] * x + f[9] * z,
            f[3] - 2.0 * (f[5] + f[6]) * z + f[8] * x + f[9] * y,
        );
        let gradient =
            of_quadric + square * cubic + 2.0 * (f[4] + cubic.dot(&at) + 2.0 * f[13] * square) * at;
        (self.size * terms(at).iter().zip(f).map(|(term, factor)| term * factor).sum::<f64>(), gradient)
    }

    /// Its unit normal near a point, unless that is the tip of a cone.
    pub fn normal(&self, point: Point) -> Option<Vector> {
        self.at(point).1.try_normalize(1e-6)
    }

    /// Its point under another.
    pub fn projected(&self, mut point: Point) -> Point {
        for _ in 0..if self.is_plane { 1 } else { 12 } {
            let (value, gradient) = self.at(point);
            let step = value * gradient / (gradient.norm_squared() + 1e-14);
            point -= step;
            if step.norm_squared() < (1e-8 * self.size).powi(2) {
                break;
            }
        }
        point
    }

    /// The point near another that it has in common with a second surface, if the two cross clearly there.
    pub fn met(&self, other: &Self, mut point: Point) -> Option<Point> {
        for _ in 0..3 {
            let ((first, a), (second, b)) = (self.at(point), other.at(point));
            let along = Some(a.cross(&b)).filter(|along| along.norm() > 0.1 * a.norm() * b.norm() + 1e-12)?;
            point -= (first * b - second * a).cross(&along) / along.norm_squared();
        }
        Some(point)
    }
}
