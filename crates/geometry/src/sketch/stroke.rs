//! One line, arc, circle or spline of a drawing, in mm.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::sync::Arc;

use incept_mesh::{Curve, Point, Vector, left_of};
use incept_model::assembly::{Course, Nurbs};

use super::Affine;
use crate::curves::{STRAIGHT, Span, arc};
use crate::spline::{self, End};

/// One line, arc, circle or spline of a drawing.
#[derive(Clone, Debug)]
pub struct Stroke {
    pub(super) ends: [Point; 2],
    form: Form,
    /// The line of the file at which its entity starts.
    pub line: usize,
}

#[derive(Clone, Debug)]
enum Form {
    /// It turns anticlockwise through this angle, which for a straight line is zero.
    Arc(f64),
    /// It runs anticlockwise about this centre.
    Circle(Point),
    Nurbs(Arc<Nurbs>),
}

impl Stroke {
    /// The arc that turns anticlockwise through `sweep` radians; for zero, a straight line.
    pub fn arc(ends: [Point; 2], sweep: f64, line: usize) -> Self {
        Self { ends, form: Form::Arc(if sweep.abs() < STRAIGHT { 0.0 } else { sweep }), line }
    }

    /// A circle.
    pub fn circle(centre: Point, radius: f64, line: usize) -> Self {
        Self { ends: [centre + radius * Vector::x(); 2], form: Form::Circle(centre), line }
    }

    /// The points centre + a cos t + b sin t, for t from `start` through `sweep`. That is a stretched circle,
    /// and so a rational quadratic spline.
    pub fn ellipse(centre: Point, [a, b]: [Vector; 2], start: f64, sweep: f64, line: usize) -> Self {
        let parts = (sweep.abs() / FRAC_PI_2 - 1e-6).ceil().max(1.0) as usize;
        let half = sweep / parts as f64 / 2.0;
        let weights: Vec<f64> = (0..=2 * parts).map(|i| if i % 2 == 0 { 1.0 } else { half.cos() }).collect();
        let control = |(i, weight): (usize, &f64)| {
            let (sin, cos) = (start + half * i as f64).sin_cos();
            (centre + (a * cos + b * sin) / *weight).into()
        };
        let knots = (0..2 * parts + 4).map(|i| (i.saturating_sub(1) / 2).min(parts) as f64).collect();
        Self::of_valid(
            Nurbs { knots, controls: weights.iter().enumerate().map(control).collect(), weights },
            line,
        )
    }

    /// A spline by its control points; `None` if its numbers do not fit together.
    pub fn nurbs(nurbs: Nurbs, line: usize) -> Option<Self> {
        nurbs.is_valid().then(|| Self::of_valid(nurbs, line))
    }

    fn of_valid(nurbs: Nurbs, line: usize) -> Self {
        let spans = [(nurbs.spans().next(), 0.0), (nurbs.spans().next_back(), 1.0)];
        let ends = spans.map(|(span, t)| span.map_or(Point::origin(), |span| nurbs.at(span, t).0.into()));
        Self { ends, form: Form::Nurbs(Arc::new(nurbs)), line }
    }

    /// The cubic spline through points, by chord length. An end without a direction is straight, unless the spline
    /// `is_closed` and so smooth all round. Through a single point, it is a line of no length.
    pub fn through(
        mut points: Vec<Point>,
        directions: [Option<Vector>; 2],
        is_closed: bool,
        line: usize,
    ) -> Self {
        points.extend(points.first().copied().filter(|_| is_closed));
        points.dedup_by(|a, b| (*a - *b).norm() < 1e-9);
        let spans = match points[..] {
            [] | [_] => return Self::arc([points.first().copied().unwrap_or_default(); 2], 0.0, line),
            _ if is_closed && directions == [None; 2] => spline::closed_spans(&points),
            _ => spline::spans(
                &points,
                directions.map(|way| way.map_or(End::Natural, |way| End::Heading(way.normalize()))),
            ),
        };
        let inner = spans.iter().flat_map(|span| {
            let [from, to] = span.ends();
            [from + span.velocity(0.0) / 3.0, to - span.velocity(1.0) / 3.0, to]
        });
        let controls: Vec<_> = [points[0]].into_iter().chain(inner).map(Into::into).collect();
        let knots =
            (0..controls.len() + 4).map(|i| (i.saturating_sub(1) / 3).min(spans.len()) as f64).collect();
        Self::of_valid(Nurbs { knots, weights: vec![1.0; controls.len()], controls }, line)
    }

    /// The number of points that define it, which its cost goes with.
    pub fn weight(&self) -> usize {
        if let Form::Nurbs(nurbs) = &self.form { nurbs.controls.len() } else { 1 }
    }

    /// Where a map takes it. A stretched arc becomes an ellipse.
    pub fn mapped(&self, map: &Affine) -> Self {
        let (ends @ [from, to], line) = (self.ends, self.line);
        let as_ellipse = |centre: Point, sweep: f64| {
            let axes = [from - centre, left_of(from - centre)].map(|axis| map.vector(axis));
            Self::ellipse(map.point(centre), axes, 0.0, sweep, line)
        };
        let form = match self.form {
            _ if *map == Affine::IDENTITY => return self.clone(),
            Form::Arc(sweep) if sweep == 0.0 || map.keeps_angles() => {
                Form::Arc(sweep * map.determinant().signum())
            }
            Form::Arc(sweep) => {
                let half = (to - from) / 2.0;
                return as_ellipse(from + half + left_of(half) / (sweep / 2.0).tan(), sweep);
            }
            Form::Circle(centre) if map.keeps_angles() => {
                return Self::circle(map.point(centre), map.vector(from - centre).norm(), line);
            }
            Form::Circle(centre) => return as_ellipse(centre, TAU),
            Form::Nurbs(ref nurbs) => {
                let controls = nurbs.controls.iter().map(|&pair| map.point(pair.into()).into()).collect();
                Form::Nurbs(Arc::new(Nurbs { controls, ..Nurbs::clone(nurbs) }))
            }
        };
        Self { ends: ends.map(|end| map.point(end)), form, line }
    }

    /// Its centre and radius, if it is a whole circle.
    pub(super) fn as_circle(&self) -> Option<(Point, f64)> {
        let Form::Circle(centre) = self.form else { return None };
        Some((centre, (self.ends[0] - centre).norm()))
    }

    /// Whether it is a straight line.
    pub(super) fn is_straight(&self) -> bool {
        matches!(self.form, Form::Arc(0.0))
    }

    /// Its smooth curves, none of which comes back near its own start, each with its range of the stroke's
    /// parameter. That runs from 0 to 1, or for a spline along its knots.
    pub(super) fn curves(&self) -> Vec<(Curve, [f64; 2])> {
        let halves = |whole: Curve, [from, to]: [f64; 2]| {
            vec![
                (whole.part(0.0, 0.5), [from, from.midpoint(to)]),
                (whole.part(0.5, 1.0), [from.midpoint(to), to]),
            ]
        };
        match self.form {
            Form::Arc(sweep) if sweep.abs() > 1.5 * PI => halves(arc(self.ends, sweep), [0.0, 1.0]),
            Form::Arc(sweep) => vec![(arc(self.ends, sweep), [0.0, 1.0])],
            Form::Circle(centre) => {
                halves(Curve::arc(centre, (self.ends[0] - centre).norm(), [0.0, TAU]), [0.0, 1.0])
            }
            Form::Nurbs(ref nurbs) => {
                let span = |index: usize| {
                    let curve = Curve::along(Span { nurbs: nurbs.clone(), index });
                    let (range, [from, to]) = ([nurbs.knots[index], nurbs.knots[index + 1]], curve.ends());
                    let comes_back = (to - from).norm() < (curve.point(0.5) - from).norm();
                    if comes_back { halves(curve, range) } else { vec![(curve, range)] }
                };
                nurbs.spans().flat_map(span).collect()
            }
        }
    }

    /// Its stretch from one value of its parameter to another, backwards if those descend, between given ends.
    pub(super) fn part(&self, [from, to]: [f64; 2], ends: [Point; 2]) -> Self {
        let form = match self.form {
            Form::Arc(sweep) => Form::Arc(sweep * (to - from)),
            Form::Circle(_) => Form::Arc(TAU * (to - from)),
            Form::Nurbs(ref nurbs) => {
                let form = Form::Nurbs(nurbs.part(from.min(to), from.max(to)).into());
                let part = Self { ends, form, ..*self };
                if from < to { part.form } else { part.reversed().form }
            }
        };
        Self { ends, form, ..*self }
    }

    /// The same stroke, the other way.
    pub(super) fn reversed(&self) -> Self {
        let form = match self.form {
            Form::Arc(sweep) => Form::Arc(-sweep),
            Form::Circle(centre) => Form::Circle(centre),
            Form::Nurbs(ref nurbs) => Form::Nurbs(Arc::new(Nurbs {
                knots: nurbs.knots.iter().rev().map(|knot| -knot).collect(),
                controls: nurbs.controls.iter().rev().copied().collect(),
                weights: nurbs.weights.iter().rev().copied().collect(),
            })),
        };
        Self { ends: [self.ends[1], self.ends[0]], form, ..*self }
    }

    /// The steps of a path that draw it: where each ends, and how it gets there.
    pub(super) fn steps(&self) -> Vec<(Point, Course)> {
        match self.form {
            Form::Arc(0.0) => vec![(self.ends[1], Course::Line)],
            Form::Nurbs(ref nurbs) => vec![(self.ends[1], Course::Nurbs(Nurbs::clone(nurbs)))],
            // An arc near a full circle goes in two steps, since its bulge would grow without limit.
            Form::Arc(_) | Form::Circle(_) => {
                let sweep = if let Form::Arc(sweep) = self.form { sweep } else { TAU };
                let step = |(curve, [from, to]): (Curve, [f64; 2])| {
                    (curve.ends()[1], Course::Bulge((sweep * (to - from) / 4.0).tan()))
                };
                self.curves().into_iter().map(step).collect()
            }
        }
    }

    /// Its start and enough points after it to tell its size, and which way round an outline runs.
    pub(super) fn waypoints(&self) -> Vec<Point> {
        if self.is_straight() {
            return vec![self.ends[0]];
        }
        self.curves()
            .into_iter()
            .flat_map(|(curve, _)| [0.0, 0.25, 0.5, 0.75].map(|t| curve.point(t)))
            .collect()
    }

    /// Points along it, close enough to draw it by.
    pub fn points(&self) -> Vec<Point> {
        let points = |(curve, _): (Curve, _)| curve.breaks(0.1).into_iter().map(move |t| curve.point(t));
        self.curves().into_iter().flat_map(points).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_part_of_a_stretched_circle_lies_on_its_ellipse() {
        let map = Affine::scaling(-3.0, 2.0).then(&Affine::placing(20.0, [5.0, 1.0]));
        let ellipse = Stroke::circle(Point::origin(), 1.0, 0).mapped(&map);
        let part = ellipse.part([3.4, 0.7], [Point::origin(); 2]);
        let on_circle = |point: &Point| map.inverse().point(*point).coords;
        let points: Vec<_> = part.waypoints().iter().map(on_circle).collect();
        assert!(points.len() == 16 && points.iter().all(|point| (point.norm() - 1.0).abs() < 1e-12));
        assert!((points[0] - on_circle(&ellipse.curves()[3].0.point(0.4))).norm() < 1e-12);
        assert!(points.array_windows().all(|[a, b]| a.perp(b) < 0.0));
    }
}
