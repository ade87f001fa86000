//! The cross-sections of features, on a flat surface: x runs along it from the middle, y is the height.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use incept_mesh::{Curve, Path, Point, Vector, distance_to_segment, root_between, turn_between};
use incept_model::Shape;

use super::Misfit;
use crate::spline;

/// A profile has a corner where it turns by more than this at one point, and is smooth elsewhere.
const CORNER: f64 = FRAC_PI_4 * (1.0 - 1e-9);

/// The share of a profile's height by which a span may rise above both its ends, or sink below them. A
/// cosine of seven even spans has its peak 5% above its points.
const OVERSHOOT: f64 = 0.06;
/// The share by which it may leave its chord, as a cosine of four spans nearly does; and the same for a span
/// that is [`UNEVEN`] times as long as a neighbour, whose bend it would only magnify.
const SAGS: [f64; 2] = [0.15, 0.005];
/// See [`SAGS`].
const UNEVEN: f64 = 4.0;

/// A profile is symmetric if its halves differ by less than this share of its height.
const SYMMETRIC: f64 = 1e-3;

/// From the tip to the right foot.
#[derive(Debug)]
enum Flank {
    Cosine { half_width: f64, height: f64 },
    Ellipse { half_width: f64, height: f64 },
}

impl Path for Flank {
    fn point(&self, t: f64) -> Point {
        match *self {
            Self::Cosine { half_width, height } => {
                Point::new(half_width * t, height * (FRAC_PI_2 * t).cos().powi(2))
            }
            Self::Ellipse { half_width, height } => {
                let (sin, cos) = (FRAC_PI_2 * t).sin_cos();
                Point::new(half_width * sin, height * cos)
            }
        }
    }

    fn velocity(&self, t: f64) -> Vector {
        match *self {
            Self::Cosine { half_width, height } => {
                Vector::new(half_width, -height * FRAC_PI_2 * (PI * t).sin())
            }
            Self::Ellipse { half_width, height } => {
                let (sin, cos) = (FRAC_PI_2 * t).sin_cos();
                FRAC_PI_2 * Vector::new(half_width * cos, -height * sin)
            }
        }
    }
}

/// The curves from the left foot to the right, for a positive height. They join exactly.
pub(super) fn curves(shape: &Shape, width: f64, height: f64) -> Result<Vec<Curve>, Misfit> {
    let half_width = width / 2.0;
    let (tip, foot) = (Point::new(0.0, height), Point::new(half_width, 0.0));
    let radius = |given: &Option<f64>, default: f64, largest: f64| {
        Some(given.unwrap_or(default))
            .filter(|&radius| radius > 0.0 && radius <= largest)
            .ok_or(Misfit::Radius(largest))
    };
    // Each symmetric shape is its right flank, and that flank mirrored: `side` is -1 or 1.
    let both = |flank: &dyn Fn(f64) -> Vec<Curve>| {
        let left = flank(-1.0).into_iter().rev().map(|curve| curve.reversed());
        left.chain(flank(1.0)).filter(|curve| curve.ends()[0] != curve.ends()[1]).collect()
    };
    let mirrored = |point: Point, side: f64| Point::new(side * point.x, point.y);
    let whole = |flank: Flank, side: f64| vec![Curve::along(flank).pinned([tip, mirrored(foot, side)])];
    // A rounding that starts level at `top` and turns down through an angle, then the wall to the foot.
    let rounded = |top: Point, radius: f64, turn: f64, wall_top: Point, side: f64| {
        let [top, wall_top, foot] = [top, wall_top, foot].map(|point| mirrored(point, side));
        let arc = Curve::arc(top - Vector::y() * radius, radius, [FRAC_PI_2, FRAC_PI_2 - side * turn]);
        vec![Curve::line(tip, top), arc.pinned([top, wall_top]), Curve::line(wall_top, foot)]
    };
    Ok(match shape {
        Shape::Cosine => both(&|side| whole(Flank::Cosine { half_width: side * half_width, height }, side)),
        Shape::Ellipse => both(&|side| whole(Flank::Ellipse { half_width: side * half_width, height }, side)),
        Shape::Rectangle { radius_mm } => {
            let radius = radius(radius_mm, width.min(height) / 4.0, half_width.min(height))?;
            let (top, wall_top) =
                (Point::new(half_width - radius, height), Point::new(half_width, height - radius));
            both(&|side| rounded(top, radius, FRAC_PI_2, wall_top, side))
        }
        Shape::Triangle { radius_mm } => {
            let radius = radius(radius_mm, width / 10.0, 0.45 * width)?;
            let centre = tip - Vector::y() * radius;
            let turn = turn_between(foot - centre, Vector::y()) - (radius / (foot - centre).norm()).acos();
            let touch = centre + radius * Vector::new(turn.sin(), turn.cos());
            both(&|side| rounded(tip, radius, turn, touch, side))
        }
        Shape::Detail { .. } => return Err(Misfit::NoSection),
        Shape::Profile(points) => {
            profile(points.iter().map(|[x, y]| Point::new(x * width, y * height)).collect())
        }
    })
}

/// Whether a shape is its own mirror image.
pub(super) fn is_symmetric(shape: &Shape) -> bool {
    let Shape::Profile(points) = shape else { return true };
    let segments = || points.array_windows().map(|pair| pair.map(Point::from));
    let is_on_profile = |image| segments().any(|segment| distance_to_segment(image, segment) < SYMMETRIC);
    points.iter().step_by(points.len().div_ceil(200)).all(|&[x, y]| is_on_profile(Point::new(-x, y)))
}

/// The curves of a symmetric shape from its middle to its right foot, for a positive height.
pub fn flank(shape: &Shape, width: f64, height: f64) -> Result<Vec<Curve>, Misfit> {
    let slack = 1e-9 * width;
    let right = |curve: Curve| match curve.ends() {
        [_, to] if to.x < slack => None,
        [from, _] if from.x > -slack => Some(curve),
        _ => root_between([0.0, 1.0], 1e-14, |t| curve.point(t).x).map(|middle| curve.part(middle, 1.0)),
    };
    let whole = curves(shape, width, height)?;
    is_symmetric(shape).then(|| whole.into_iter().filter_map(right).collect()).ok_or(Misfit::Lopsided)
}

/// Splines between a profile's corners, as one curve from each point to the next: curved elements then
/// follow it exactly. Where it runs along the surface, it is exactly flush.
fn profile(mut points: Vec<Point>) -> Vec<Curve> {
    points.dedup();
    let is_break = |i: usize| {
        let [before, here, after] = [points[i - 1], points[i], points[i + 1]];
        let ends_flush_run = here.y == 0.0 && (before.y == 0.0) != (after.y == 0.0);
        ends_flush_run || turn_between(here - before, after - here).abs() > CORNER
    };
    let last = points.len() - 1;
    let breaks: Vec<_> = (0..=last).filter(|&i| i == 0 || i == last || is_break(i)).collect();
    let height = points.iter().map(|point| point.y.abs()).fold(0.0, f64::max);
    breaks.windows(2).flat_map(|pair| smooth_run(&points[pair[0]..=pair[1]], height)).collect()
}

/// The spline through some points of a profile of this height. Where it would stray from them, they are
/// too few to stand for a smooth curve, as those of a chamfered shim are: that span is straight instead.
fn smooth_run(run: &[Point], height: f64) -> Vec<Curve> {
    match run {
        [] | [_] => return Vec::new(),
        [from, .., to] if run.len() == 2 || run.iter().all(|point| point.y == 0.0) => {
            return vec![Curve::line(*from, *to)];
        }
        _ => {}
    }
    let (spans, length) = (spline::spans_without_overhang(run), |i: usize| (run[i + 1] - run[i]).norm());
    // How far a span strays, over how far it may.
    let straying = |i: usize| {
        let ([from, to], beside) =
            ([run[i], run[i + 1]], [i.saturating_sub(1), (i + 1).min(spans.len() - 1)]);
        let is_long = beside.into_iter().any(|other| length(i) > UNEVEN * length(other));
        let inner = (1..8).map(|k| spans[i].point(f64::from(k) / 8.0));
        let of_point = |point: Point| {
            let overshoot = (point.y - from.y.max(to.y)).max(from.y.min(to.y) - point.y);
            let sag = distance_to_segment(point, [from, to]);
            (overshoot / OVERSHOOT).max(sag / SAGS[usize::from(is_long)]) / height
        };
        (i, inner.map(of_point).fold(0.0, f64::max))
    };
    match (0..spans.len()).map(straying).max_by(|a, b| a.1.total_cmp(&b.1)) {
        Some((i, straying)) if straying > 1.0 => [&run[..=i], &run[i..=i + 1], &run[i + 1..]]
            .into_iter()
            .flat_map(|run| smooth_run(run, height))
            .collect(),
        _ => spans,
    }
}
