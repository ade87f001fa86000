//! Smoothing and thinning a measured trace. Its noise would be thousands of sharp corners otherwise.
//!
//! The trace is halved again and again until a cubic fits each part as well as the noise allows. Each
//! part then keeps a few points of its cubic. So whatever stands out from the noise stays, however narrow.

use std::f64::consts::FRAC_PI_4;

/// A trace with no more points than this is left as it is.
const FEW: usize = 200;
/// One with more keeps at most this many. Each becomes an edge of every mesh.
const MOST_KEPT: usize = 1000;
/// The spans that each part keeps.
const SPANS: usize = 4;
/// A fit must match every mean of its residuals to this many standard deviations. Noise alone exceeds that
/// once in two million tries.
const DEVIATIONS: f64 = 5.0;
/// It need not match any to less than this share of the trace's height.
const CLOSE: f64 = 2e-4;

/// A trace with fewer points.
pub(crate) struct Smoothed {
    pub points: Vec<[f64; 2]>,
    /// The standard deviation of the noise that was found in it.
    pub noise: f64,
    /// The most that it departs from a point of the trace, in height.
    pub departure: f64,
    /// Whether detail that stands out from the noise had to go, to keep the points few enough.
    pub loses_detail: bool,
}

/// From fourth differences, which a smooth shape hardly has. A quantile ignores those at corners.
fn noise_of(points: &[[f64; 2]]) -> f64 {
    let difference = |five: &[[f64; 2]]| {
        let weight =
            |i: usize| (0..5).filter(|&j| j != i).map(|j| (five[i][0] - five[j][0]).recip()).product::<f64>();
        let (sum, norm) =
            (0..5).fold((0.0, 0.0), |(sum, norm), i| (sum + weight(i) * five[i][1], weight(i).hypot(norm)));
        (sum / norm).abs()
    };
    let mut sizes: Vec<_> = points.windows(5).map(difference).filter(|size| size.is_finite()).collect();
    sizes.sort_by(f64::total_cmp);
    // Three quarters of a normal distribution lie within this many standard deviations.
    sizes.get(sizes.len() * 3 / 4).map_or(0.0, |size| size / 1.15)
}

/// The heights of the least-squares cubic at the points, by orthogonalising the powers of x.
fn fit(points: &[[f64; 2]]) -> Vec<f64> {
    let (from, to) = (points[0][0], points[points.len() - 1][0]);
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let heights: Vec<_> = points.iter().map(|point| point[1]).collect();
    let (mut basis, mut fitted): (Vec<Vec<f64>>, _) = (Vec::new(), vec![0.0; points.len()]);
    for power in 0..4 {
        let mut next: Vec<_> =
            points.iter().map(|point| ((point[0] - from) / (to - from) - 0.5).powi(power)).collect();
        for earlier in &basis {
            let part = dot(&next, earlier);
            next.iter_mut().zip(earlier).for_each(|(value, earlier)| *value -= part * earlier);
        }
        let norm = dot(&next, &next).sqrt();
        if norm > 1e-9 {
            next.iter_mut().for_each(|value| *value /= norm);
            let part = dot(&heights, &next);
            fitted.iter_mut().zip(&next).for_each(|(value, next)| *value += part * next);
            basis.push(next);
        }
    }
    fitted
}

/// Whether a cubic fits the points, singly and in the means of ever longer runs of them.
fn is_smooth(points: &[[f64; 2]], noise: f64, close: f64) -> bool {
    let residuals: Vec<_> = points.iter().zip(fit(points)).map(|(point, fitted)| point[1] - fitted).collect();
    let mut runs = std::iter::successors(Some(1), |run| Some(run * 3)).take_while(|&run| run <= points.len());
    runs.all(|run| {
        let limit = close.max(DEVIATIONS * noise / (run as f64).sqrt());
        residuals.chunks_exact(run).all(|chunk| chunk.iter().sum::<f64>().abs() <= limit * run as f64)
    })
}

/// The indices at which the parts meet, with both ends. No part is much longer than its neighbour, or the
/// spline through their points would swing.
fn joints(points: &[[f64; 2]], corners: &[usize], noise: f64, close: f64) -> Vec<usize> {
    let mut joints = corners.to_vec();
    loop {
        let length = |part: usize| joints[part + 1] - joints[part];
        let is_long = |part: usize| {
            let before = (!corners.contains(&joints[part])).then(|| length(part - 1));
            let after = (!corners.contains(&joints[part + 1])).then(|| length(part + 1));
            before.into_iter().chain(after).any(|beside| length(part) > 3 * beside)
        };
        let is_rough = |part: usize| !is_smooth(&points[joints[part]..=joints[part + 1]], noise, close);
        let halved =
            (0..joints.len() - 1).filter(|&part| length(part) > SPANS && (is_long(part) || is_rough(part)));
        let middles: Vec<_> = halved.map(|part| joints[part].midpoint(joints[part + 1])).collect();
        if middles.is_empty() || joints.len() > MOST_KEPT {
            return joints;
        }
        joints.extend(middles);
        joints.sort_unstable();
    }
}

/// Smooths a trace whose x runs one way. It is `None` if that has few points.
pub(crate) fn smoothed(points: &[[f64; 2]]) -> Option<Smoothed> {
    if points.len() <= FEW {
        return None;
    }
    let (noise, last) = (noise_of(points), points.len() - 1);
    let height = points.iter().map(|point| (point[1] - points[0][1]).abs()).fold(0.0, f64::max);
    // A corner counts if noise cannot have made it.
    let is_corner = |&i: &usize| {
        let [[a, b], [c, d]] = [i - 1, i].map(|k| [0, 1].map(|axis| points[k + 1][axis] - points[k][axis]));
        (a * d - b * c).atan2(a * c + b * d).abs() > FRAC_PI_4
            && a.hypot(b).min(c.hypot(d)) > 10.0 * DEVIATIONS * noise
    };
    let mut corners: Vec<_> = [0].into_iter().chain((1..last).filter(is_corner)).chain([last]).collect();
    if corners.len() * SPANS > MOST_KEPT {
        corners = vec![0, last];
    }
    let mut close = CLOSE * height;
    let joints = loop {
        let joints = joints(points, &corners, noise, close);
        if joints.len() * SPANS <= MOST_KEPT {
            break joints;
        }
        close *= 1.5;
    };

    let loses_detail = close > CLOSE * height;
    let is_exact = DEVIATIONS * noise <= CLOSE * height && !loses_detail;
    let (mut kept, mut departure): (Vec<[f64; 2]>, f64) = (Vec::new(), 0.0);
    for pair in joints.windows(2) {
        let part = &points[pair[0]..=pair[1]];
        let is_upright = part[0][0] == part[part.len() - 1][0];
        let fitted = if is_upright { part.iter().map(|point| point[1]).collect() } else { fit(part) };
        departure = part
            .iter()
            .zip(&fitted)
            .map(|(point, fitted)| (point[1] - fitted).abs())
            .fold(departure, f64::max);
        let at = |span: usize| {
            let index = span * (part.len() - 1) / SPANS;
            if is_exact { part[index] } else { [part[index][0], fitted[index]] }
        };
        let joint = kept.pop().map_or(at(0), |end| [end[0], end[1].midpoint(at(0)[1])]);
        kept.push(joint);
        kept.extend((1..=SPANS).filter(|span| span * (part.len() - 1) >= SPANS).map(at));
    }
    kept.dedup();
    Some(Smoothed { points: kept, noise, departure, loses_detail })
}
