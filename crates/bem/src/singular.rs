//! Quadrature for a point that is on a cell, or just above it.
//!
//! The cell is cut into four triangles that meet there. In polar coordinates on those, the area's factor r cancels the kernel's
//! 1 / r (Duffy's method). Along each side, a substitution by sinh cancels what is left of it, however near and askew that side is.

use std::sync::LazyLock;

use incept_numerics::{LANES, Pack, gauss_legendre};
use incept_surface::{Point, Series, Vector, Window};
use pulp::Simd;

use crate::cells::holds;

/// The most points along a side.
pub(crate) const MOST: usize = 2 * LANES;
/// Half as many do for a side that is shorter than this, after the substitution.
const SHORT_SIDE: f64 = 3.5;

static RULES: LazyLock<Vec<Vec<(f64, f64)>>> = LazyLock::new(|| (1..=MOST).map(gauss_legendre).collect());

/// The Gauss rule with so many points.
pub(crate) fn rule(count: usize) -> &'static [(f64, f64)] {
    &RULES[count.clamp(1, MOST) - 1]
}

/// A rule for the integral of a function with a peak of unit width at 0, between the hyperbolic sines of two numbers.
pub(crate) struct Spread {
    /// Filled up with weightless points.
    pub points: [f64; MOST],
    pub weights: [f64; MOST],
    pub count: usize,
}

impl Spread {
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, [from, to]: [f64; 2], count: usize) -> Self {
        let (rule, mut points, mut weights) = (rule(count), [0.0; MOST], [0.0; MOST]);
        for (k, &(t, weight)) in rule.iter().enumerate() {
            (points[k], weights[k]) = (from + t * (to - from), weight * (to - from));
        }
        let packs = points.as_chunks_mut().0.iter_mut().zip(weights.as_chunks_mut().0);
        for (points, weights) in packs.take(rule.len().div_ceil(LANES)) {
            let [sinh, cosh] = Pack::new(simd, *points).sinh_cosh();
            (*points, *weights) = (sinh.lanes, (cosh * Pack::new(simd, *weights)).lanes);
        }
        Self { points, weights, count: rule.len() }
    }
}

/// The side of a triangle that is opposite the point.
pub(crate) struct Side {
    /// The parameter that is constant on it.
    pub parameter: usize,
    /// That parameter there, less the point's.
    pub height: f64,
    /// Its points have the other parameter less the point's, and their weights include the height.
    rule: Spread,
    /// About its distance from the point, in space.
    pub reach: f64,
}

impl Side {
    /// One of the four sides of a window, unless the point `at` is on it. `tangents` are the panel's there.
    #[inline(always)]
    pub fn new<S: Simd>(
        simd: S,
        side: usize,
        window: &Window,
        at: [f64; 2],
        tangents: &[Vector; 2],
    ) -> Option<Self> {
        let (parameter, other) = (side / 2, 1 - side / 2);
        let height =
            Some(window[parameter][side % 2] - at[parameter]).filter(|height| height.abs() > 1e-12)?;
        // Where the side is nearest to the point, and how far it is there, both in its own parameter.
        let (way, along) = (tangents[parameter] * height, tangents[other]);
        let (foot, distance) =
            (-way.dot(&along) / along.norm_squared(), way.cross(&along).norm() / along.norm_squared());
        let (from, to) = (
            (window[other][0] - at[other] - foot) / distance,
            (window[other][1] - at[other] - foot) / distance,
        );
        let range = [from.asinh(), to.asinh()];
        let mut rule = Spread::new(simd, range, if range[1] - range[0] < SHORT_SIDE { LANES } else { MOST });
        for k in 0..MOST {
            (rule.points[k], rule.weights[k]) =
                (foot + distance * rule.points[k], distance * height.abs() * rule.weights[k]);
        }
        let reach = along.norm() * distance * (1.0 + (from * from).max(to * to)).sqrt().sqrt();
        Some(Self { parameter, height, rule, reach })
    }

    /// Its points and their weights.
    #[inline(always)]
    pub fn packs(&self) -> impl Iterator<Item = (&[f64; LANES], &[f64; LANES])> {
        let Spread { points, weights, count } = &self.rule;
        points.as_chunks().0.iter().zip(weights.as_chunks().0).take(count / LANES)
    }
}

/// The point of a panel that is straight under another.
pub(crate) struct Foot {
    pub at: [f64; 2],
    pub tangents: [Vector; 2],
    /// The distance between the two.
    pub height: f64,
}

impl Foot {
    /// That of a point near a window, unless it is too high for its foot to be found at once.
    pub fn new(series: &Series, point: Point, window: Window) -> Option<Self> {
        let mut at = window.map(|[from, to]| from.midpoint(to));
        for _ in 0..8 {
            let [here, along_u, along_v] = series.jet(at).map(|[x, y, z, _]| Vector::new(x, y, z));
            let (miss, normal) = (point.coords - here, along_u.cross(&along_v));
            let step = [miss.cross(&along_v), along_u.cross(&miss)]
                .map(|area| area.dot(&normal) / normal.norm_squared());
            let height =
                (miss.dot(&normal).abs() / normal.norm()).max(1e-9 * along_u.norm().min(along_v.norm()));
            at = [at[0] + step[0], at[1] + step[1]];
            if !holds([[-0.2, 1.2]; 2], at) {
                return None;
            } else if (along_u * step[0] + along_v * step[1]).norm() < 0.3 * height {
                return Some(Self { at, tangents: [along_u, along_v], height });
            }
        }
        None
    }

    /// Whether polar coordinates about it are the quickest way to cover a window.
    pub fn is_just_above(&self, window: Window) -> bool {
        /// The point's greatest height for that, as a share of the window's width.
        const LOW: f64 = 0.02;
        /// Its least distance from a side, as the same share.
        const INSIDE: f64 = 0.04;
        (0..2).all(|k| {
            let (width, room) =
                (window[k][1] - window[k][0], (self.at[k] - window[k][0]).min(window[k][1] - self.at[k]));
            room > INSIDE * width && self.height < LOW * self.tangents[k].norm() * width
        })
    }
}
