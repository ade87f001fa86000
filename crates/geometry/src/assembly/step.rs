//! The steps of a path as exact curves.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use incept_mesh::{Curve, Point, turn_between};
use incept_model::assembly::{Course, Nurbs, Spline};

use super::placement::{LARGEST, Placement};
use crate::Fault;
use crate::curves::{STRAIGHT, Span, arc, refitted};
use crate::spline::{self, End};

/// By how much an arc's numbers may disagree, relative to its radius, as when typed with five digits.
const MISMATCH: f64 = 1e-4;

/// The smooth curves from one end of a step to the other; none if it goes nowhere.
pub(super) fn curves(
    ends @ [from, to]: [Point; 2],
    course: &Course,
    placement: &Placement,
    snap: f64,
) -> Result<Vec<Curve>, Fault> {
    let impossible = |why| Err(Fault::Arc(from, to, why));
    let chord = (to - from).norm();
    let sweep = match *course {
        Course::Spline(ref spline) => return checked(spline_spans(ends, spline, placement)?),
        Course::Nurbs(ref nurbs) => return checked(nurbs_spans(ends, nurbs, placement, snap)?),
        Course::Line if chord < 1e-12 => return Ok(Vec::new()),
        Course::Line => 0.0,
        _ if chord < 1e-12 => return impossible("its ends are the same"),
        Course::Bulge(bulge) => 4.0 * bulge.atan(),
        Course::Through(point) => {
            let point = placement.point(point)?;
            if (point - from).norm().min((to - point).norm()) < 1e-9 * chord {
                return impossible("the point that it passes through is one of its ends");
            }
            2.0 * turn_between(point - from, to - point)
        }
        Course::About { centre, clockwise } => {
            let centre = placement.point(centre)?;
            let [start, stop] = [from - centre, to - centre];
            if (start.norm() - stop.norm()).abs() > MISMATCH * start.norm() {
                return impossible("its ends are not equally far from its centre");
            }
            turn_between(start, stop).rem_euclid(TAU) - if clockwise { TAU } else { 0.0 }
        }
        Course::Radius { radius, .. } if radius * (2.0 + MISMATCH) < chord => {
            return impossible("its radius is less than half the distance between its ends");
        }
        Course::Radius { radius, clockwise } => {
            (chord / (2.0 * radius)).clamp(0.0, 1.0).asin() * if clockwise { -2.0 } else { 2.0 }
        }
    };
    if sweep.is_nan() || (sweep.abs() > PI && chord > LARGEST * (sweep / 2.0).sin().abs()) {
        return impossible("it has no finite radius");
    }
    let whole = arc(ends, sweep);
    // A curve whose ends nearly meet would be taken for a point.
    Ok(if sweep.abs() > 1.5 * PI { vec![whole.part(0.0, 0.5), whole.part(0.5, 1.0)] } else { vec![whole] })
}

fn spline_spans([from, to]: [Point; 2], spline: &Spline, placement: &Placement) -> Result<Vec<Curve>, Fault> {
    let inner = spline.through.iter().map(|&pair| placement.point(pair));
    let mut points = [Ok(from)].into_iter().chain(inner).chain([Ok(to)]).collect::<Result<Vec<_>, _>>()?;
    points.dedup_by(|a, b| (*a - *b).norm() < 1e-9);
    if points.len() < 2 {
        return Err(Fault::Spline(from));
    }
    if (to - from).norm() < 1e-9 && spline.directions == [None; 2] {
        return Ok(spline::closed_spans(&points));
    }
    let free = if spline.natural { End::Natural } else { End::Parabola };
    let heading = |direction| End::Heading(placement.direction(direction).normalize());
    Ok(spline::spans(&points, spline.directions.map(|direction| direction.map_or(free, heading))))
}

fn nurbs_spans(
    [from, to]: [Point; 2],
    nurbs: &Nurbs,
    placement: &Placement,
    snap: f64,
) -> Result<Vec<Curve>, Fault> {
    if !nurbs.is_valid() {
        return Err(Fault::Spline(from));
    }
    let controls = nurbs.controls.iter().map(|&pair| Ok(placement.point(pair)?.into()));
    let nurbs = Arc::new(Nurbs { controls: controls.collect::<Result<_, _>>()?, ..nurbs.clone() });
    let spans = nurbs.spans().map(|index| Curve::along(Span { nurbs: nurbs.clone(), index }));
    let mut spans: Vec<_> = spans.filter(|span| span.velocity(0.5).norm() > 1e-9).collect();
    let starts: Vec<_> = spans.iter().skip(1).map(|span| span.ends()[0]).chain([to]).collect();
    let mut start = from;
    for (span, stop) in spans.iter_mut().zip(starts) {
        let [first, last] = span.ends();
        if (first - start).norm().max((last - stop).norm()) > snap.max(1e-6) {
            return Err(Fault::Spline(last));
        }
        let aside = |t: &f64| turn_between(stop - start, span.velocity(*t)).abs();
        let is_straight = [0.01, 0.3, 0.6, 0.99].iter().all(|t| aside(t) < STRAIGHT);
        *span = if is_straight { Curve::line(start, stop) } else { refitted(span, [start, stop]) };
        start = stop;
    }
    Ok(spans)
}

/// Refuses a span with a cusp, and halves one that bends back towards its start.
fn checked(spans: Vec<Curve>) -> Result<Vec<Curve>, Fault> {
    let mut curves = Vec::new();
    for span in spans {
        let reach = span.velocity(0.5).norm();
        if !(1e-12..LARGEST).contains(&reach) {
            return Err(Fault::Spline(span.ends()[0]));
        }
        let mut turned = 0.0;
        for pair in span.breaks(0.5).windows(2) {
            let turn = turn_between(span.velocity(pair[0]), span.velocity(pair[1])).abs();
            if turn > 1.0 {
                return Err(Fault::Spline(span.point(pair[0])));
            }
            turned += turn;
        }
        curves.extend(if turned > PI { vec![span.part(0.0, 0.5), span.part(0.5, 1.0)] } else { vec![span] });
    }
    Ok(curves)
}
