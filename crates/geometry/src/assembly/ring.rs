//! Outlines as closed chains of smooth curves.

use std::f64::consts::{FRAC_PI_2, PI};

use incept_mesh::{Curve, Point, Vector};
use incept_model::assembly::{Assembly, Figure, Outline, Pair, PathStep};

use super::placement::{LARGEST, Placement};
use super::step;
use crate::bounds::Bounds;
use crate::{Fault, curves};

/// No outline is smaller than this, in mm.
const SMALLEST: f64 = 1e-6;

/// A curve of a ring.
#[derive(Clone)]
pub(super) struct Link {
    pub curve: Curve,
    /// The radius that is to round the corner at its end; zero for none.
    pub fillet: f64,
}

/// Each curve starts where the one before it ends, to within rounding.
pub(super) struct Ring(pub Vec<Link>);

impl Ring {
    pub fn of(curves: impl IntoIterator<Item = Curve>) -> Self {
        Self(curves.into_iter().map(|curve| Link { curve, fillet: 0.0 }).collect())
    }

    pub fn curves(&self) -> impl Iterator<Item = &Curve> {
        self.0.iter().map(|link| &link.curve)
    }
}

/// Zero, or a radius.
pub(super) fn rounding(what: &'static str, radius: f64) -> Result<f64, Fault> {
    let is_valid = radius == 0.0 || (SMALLEST..LARGEST).contains(&radius);
    is_valid.then_some(radius).ok_or(Fault::Dimension(what, radius, "0, or from 1e-6 to 1e9 mm"))
}

pub(super) fn draw(figure: &Figure, assembly: &Assembly) -> Result<Vec<Ring>, Fault> {
    if !figure.rotate_deg.is_finite() {
        return Err(Fault::Dimension("rotation", figure.rotate_deg, "finite"));
    }
    rounding("fillet", figure.fillet_mm)?;
    let (sin, cos) = figure.rotate_deg.to_radians().sin_cos();
    // Quarter turns are exact, so that what was upright stays so.
    let heading = Vector::new(cos, sin).map(|x| if x.abs() < 1e-15 { 0.0 } else { x });
    let placement = Placement { heading, shift: figure.shift_mm.into() };
    let ring = |outline: &Outline| {
        let ring = match *outline {
            Outline::Circle { centre, radius } => circle(centre, radius, &placement, assembly)?,
            Outline::Rectangle { corners, radius } => rectangle(corners, radius, &placement, assembly)?,
            Outline::Path { start, ref steps } => path(placement.point(start)?, steps, &placement, assembly)?,
        };
        let bounds = Bounds::of(ring.curves());
        if bounds.size() >= SMALLEST { Ok(ring) } else { Err(Fault::Empty(bounds.low)) }
    };
    match figure.outlines.as_slice() {
        [] => Err(Fault::Empty(Point::origin())),
        outlines => outlines.iter().map(ring).collect(),
    }
}

/// The distance that is mere rounding in an outline of some size.
fn slack(size: f64, assembly: &Assembly) -> f64 {
    (1e-6 * size).min(1e-3).max(assembly.snap_mm)
}

fn circle(centre: Pair, radius: f64, placement: &Placement, assembly: &Assembly) -> Result<Ring, Fault> {
    let centre = placement.point(centre)?;
    if !(SMALLEST..LARGEST).contains(&radius) {
        return Err(Fault::Dimension("radius", radius, "from 1e-6 to 1e9 mm"));
    }
    if assembly.axisymmetric && centre.x.abs() <= slack(radius, assembly) {
        let poles = [-radius, radius].map(|height| Point::new(0.0, centre.y + height));
        let arc = Curve::arc(Point::new(0.0, centre.y), radius, [-FRAC_PI_2, FRAC_PI_2]).pinned(poles);
        return Ok(Ring::of([arc, Curve::line(poles[1], poles[0])]));
    }
    // Its start turns with the body, and so do the features on it.
    let turn = placement.heading.y.atan2(placement.heading.x);
    let [right, left] = [radius, -radius].map(|reach| centre + reach * placement.heading);
    let half = |start: f64, ends| Curve::arc(centre, radius, [start, start + PI]).pinned(ends);
    Ok(Ring::of([half(turn, [right, left]), half(turn + PI, [left, right])]))
}

fn rectangle(
    corners: [Pair; 2],
    radius: f64,
    placement: &Placement,
    assembly: &Assembly,
) -> Result<Ring, Fault> {
    let first = placement.point(corners[0]).and(placement.point(corners[1]))?;
    let Bounds { low, high } = Bounds::around(corners.map(Point::from));
    if (high - low).min() < SMALLEST {
        return Err(Fault::Empty(first));
    }
    let radius = rounding("corner radius", radius)?;
    if radius > (high - low).min() * (0.5 + 1e-9) {
        return Err(Fault::Dimension("corner radius", radius, "at most half of the shorter side"));
    }
    let points = [[low.x, low.y], [high.x, low.y], [high.x, high.y], [low.x, high.y]];
    let mut points = points.into_iter().map(|pair| placement.point(pair)).collect::<Result<Vec<_>, _>>()?;
    let placed = Bounds::around(points.iter().copied());
    let is_upright = placement.heading.x * placement.heading.y == 0.0;
    if assembly.axisymmetric && is_upright && placed.centre().x.abs() <= slack(placed.size(), assembly) {
        let Bounds { low, high } = placed;
        points = [[0.0, low.y], [high.x, low.y], [high.x, high.y], [0.0, high.y]].map(Point::from).into();
    }
    let side = |k: usize| Curve::line(points[k], points[(k + 1) % 4]);
    // A side along the axis is no surface, so its ends are no corners.
    let is_corner = |end: Point| !assembly.axisymmetric || end.x != 0.0;
    let link = |curve: Curve| Link { fillet: if is_corner(curve.ends()[1]) { radius } else { 0.0 }, curve };
    Ok(Ring((0..4).map(side).map(link).collect()))
}

fn path(start: Point, steps: &[PathStep], placement: &Placement, assembly: &Assembly) -> Result<Ring, Fault> {
    let (mut links, mut end) = (Vec::new(), start);
    for PathStep { to, course, fillet } in steps {
        let to = placement.point(*to)?;
        links.extend(Ring::of(step::curves([end, to], course, placement, assembly.snap_mm)?).0);
        if let Some(link) = links.last_mut() {
            link.fillet = link.fillet.max(rounding("fillet", *fillet)?);
        }
        end = to;
    }
    let slack = slack(Bounds::of(links.iter().map(|link| &link.curve)).size(), assembly);
    match links.last_mut() {
        None => return Err(Fault::Empty(start)),
        Some(last) if (end - start).norm() <= slack => {
            last.curve = curves::refitted(&last.curve, [last.curve.ends()[0], start]);
        }
        Some(_) if assembly.axisymmetric && start.x.abs().max(end.x.abs()) <= slack => {
            links.push(Link { curve: Curve::line(end, start), fillet: 0.0 });
        }
        Some(_) => return Err(Fault::Open(end, start)),
    }
    Ok(Ring(links))
}
