//! The scene of a 2D layout, in which spots can be solved. It keeps the drawing's x and y, and z is out of its plane.
//!
//! The layout's own solver has the field. These panels carry only what a spot changes in it, which fades with distance. So
//! a planar layout is cut off far from the spots, and a floating conductor in it keeps its potential.

use std::f64::consts::{FRAC_PI_2, PI};

use incept_geometry::{Layout, Role, Side, nearest};
use incept_mesh::{Curve, Point as Flat, Symmetry, Vector as FlatVector};
use incept_numerics::Ball;
use incept_surface::{Panel, Panels, Point, Vector};

use crate::edges::mark_sharp;
use crate::grading::{GROWTH, share_near, towards_edge};
use crate::outline::{chord, joined, pieces, split_while};
use crate::{Body, Face, Medium, Scene};

/// A layout is cut off at this many of its sizes: if it is open, and if it is closed, where a change fades exponentially.
const REACH: [f64; 2] = [30.0, 4.0];
/// Panels follow a spline to this share of its length.
const FIT: f64 = 1e-6;
/// No grading goes below this share of the distance to where the discharge starts.
const LEAST_DETAIL: f64 = 0.1;

/// How a drawing is turned or drawn out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sweep {
    /// That of the layout.
    pub symmetry: Symmetry,
    /// Whether z = 0 is a plane of symmetry, so that only half is needed.
    pub is_halved: bool,
    /// If it is planar, how far from that plane the spots are.
    pub spread: f64,
}

impl Sweep {
    /// A point of the drawing, at an angle around the axis or a distance along the length.
    pub fn lifted(&self, point: Flat, along: f64) -> Point {
        match self.symmetry {
            Symmetry::Planar => Point::new(point.x, point.y, along),
            Symmetry::Axisymmetric => Point::new(point.x * along.cos(), point.y, point.x * along.sin()),
        }
    }

    /// The reverse.
    pub fn flattened(&self, point: Point) -> (Flat, f64) {
        match self.symmetry {
            Symmetry::Planar => (point.xy(), point.z),
            Symmetry::Axisymmetric => (Flat::new(point.x.hypot(point.z), point.y), point.z.atan2(point.x)),
        }
    }

    /// A direction, turned as the drawing is to get there.
    pub fn turned(&self, vector: Vector, along: f64) -> Vector {
        let (sin, cos) = if self.symmetry == Symmetry::Planar { (0.0, 1.0) } else { along.sin_cos() };
        Vector::new(vector.x * cos - vector.z * sin, vector.y, vector.x * sin + vector.z * cos)
    }

    /// The scene of a layout in which the discharge starts at `site`, with a critical line as long as its radius.
    pub fn scene(&self, layout: &Layout, site: Ball<2>) -> Scene {
        let [low, high] = layout.extent();
        let (size, is_planar) = ((high - low).norm(), self.symmetry == Symmetry::Planar);
        let middle =
            if is_planar { low + (high - low) / 2.0 } else { Flat::new(0.0, low.y.midpoint(high.y)) };
        let body = |body: &incept_geometry::Body| Body {
            name: body.name.clone(),
            role: if is_planar && body.role == Role::Floating { Role::Ground } else { body.role },
            potential: body.potential,
            permittivity: body.region.map_or(f64::INFINITY, |region| layout.permittivities[region]),
        };
        let mut scene = Scene {
            bodies: layout.bodies.iter().map(body).collect(),
            faces: Vec::new(),
            panels: Panels::default(),
            mirrors: [
                is_planar.then(|| mirror(layout, 0)).flatten(),
                mirror(layout, 1),
                self.is_halved.then_some((0.0, 1.0)),
            ],
            boundary: layout.ground_plane,
            first_phase_deg: layout.first_phase_deg,
            bounds: Ball { centre: self.lifted(middle, 0.0), radius: size.max(high.x - middle.x) },
            tolerance: 1e-7 * size,
            misfit: 0.0,
            flaws: Vec::new(),
        };
        let reach = REACH[usize::from(!layout.is_open())] * scene.bounds.radius;
        let curves = graded(curves_of(layout, &mut scene, reach, self.symmetry), site);
        let mut breaks = vec![0.0];
        if is_planar {
            breaks.push(size / 2.0 + self.spread);
            while let Some(&last) = breaks.last().filter(|&&last| last < reach + self.spread) {
                breaks.push(last + GROWTH * (last - self.spread));
            }
        } else {
            breaks.extend([FRAC_PI_2, PI]);
        }
        let ranges = breaks
            .array_windows()
            .flat_map(|&[from, to]| [Some([from, to]), (!self.is_halved).then_some([-to, -from])]);
        let mut panels = Vec::new();
        for [from, to] in ranges.flatten() {
            let swept = |(face, curve): &(usize, Curve)| {
                Panel::new(*face, |[u, v]| self.lifted(curve.point(v), from + u * (to - from)))
            };
            panels.extend(curves.iter().map(swept));
        }
        scene.panels = Panels::new(panels);
        mark_sharp(&mut scene, usize::MAX);
        // One narrow panel along each edge.
        let at_edge = |panel: Panel| match panel.is_sharp[1] {
            [false, false] => vec![panel],
            _ => panel.split(1, towards_edge(&panel, 1)).into(),
        };
        scene.panels = scene.panels.iter().cloned().flat_map(at_edge).collect();
        scene
    }
}

/// The first insulating wall across an axis that has the whole layout on one side: its level, and the sign of that side.
fn mirror(layout: &Layout, axis: usize) -> Option<(f64, f64)> {
    let boundaries = &layout.domain.boundaries;
    let walls = boundaries
        .iter()
        .filter(|boundary| layout.sides[boundary.label] == Side::Mirror && boundary.curve.is_straight());
    walls.filter(|wall| wall.curve.ends()[0][axis] == wall.curve.ends()[1][axis]).find_map(|wall| {
        let (level, side) = (wall.curve.ends()[0][axis], wall.curve.normal(0.5)[axis].signum());
        let points =
            boundaries.iter().flat_map(|boundary| [0.0, 0.25, 0.5, 0.75].map(|t| boundary.curve.point(t)));
        { points }
            .all(|point| side * (point[axis] - level) > -1e-9 * chord(&wall.curve))
            .then_some((level, side))
    })
}

/// The curves that become panels, with their labels. Each has the front on its left.
fn curves_of(layout: &Layout, scene: &mut Scene, reach: f64, symmetry: Symmetry) -> Vec<(usize, Curve)> {
    let filling = |region: usize| {
        layout.bodies.iter().position(|body| body.region == Some(region)).map_or(Medium::Gas, Medium::Body)
    };
    let (mirrors, tolerance, middle) = (scene.mirrors, scene.tolerance, scene.bounds.centre.x);
    let is_unneeded = |curve: &Curve| {
        let lies_at = |axis: usize, level: f64| {
            curve.is_straight() && curve.ends().iter().all(|end| (end[axis] - level).abs() < tolerance)
        };
        (symmetry == Symmetry::Axisymmetric && lies_at(0, 0.0))
            || (0..2).any(|axis| mirrors[axis].is_some_and(|(level, _)| lies_at(axis, level)))
    };
    let mut found = Vec::new();
    for boundary in layout.domain.boundaries.iter().filter(|boundary| !is_unneeded(&boundary.curve)) {
        let (back, mut curve) = match layout.sides[boundary.label] {
            Side::Body(body) => (Medium::Body(body), boundary.curve.clone()),
            Side::Mirror => (Medium::Outside, boundary.curve.clone()),
            _ => continue,
        };
        if back.body().is_some() && back.body() == layout.ground_plane {
            let [from, to] = curve
                .ends()
                .map(|end| end + FlatVector::x() * (end.x.clamp(middle - reach, middle + reach) - end.x));
            curve = Curve::line(from, to);
        }
        if chord(&curve) > tolerance {
            found.push((scene.label(Face { front: filling(boundary.left), back }), curve));
        }
    }
    // The charge on a conductor tells its field and its flux only if its surface is closed.
    for (index, body) in layout.bodies.iter().enumerate().filter(|(_, body)| body.role != Role::Insulator) {
        let others =
            layout.bodies.iter().filter(|other| other.name != body.name).flat_map(|other| &other.outline);
        let others = others.chain(layout.domain.boundaries.iter().map(|boundary| &boundary.curve));
        let is_missing = |curve: &&Curve| {
            let is_free =
                |t: f64| others.clone().all(|other| nearest(other, curve.point(t)).1 > 100.0 * tolerance);
            !is_unneeded(curve)
                && Some(index) != layout.ground_plane
                && [0.01, 0.25, 0.5, 0.75, 0.99].into_iter().all(is_free)
        };
        for curve in body.outline.iter().filter(is_missing) {
            found.push((
                scene.label(Face { front: Medium::Outside, back: Medium::Body(index) }),
                curve.clone(),
            ));
        }
    }
    let of_run = |run: &[(usize, Curve)]| {
        let whole = joined(&run.iter().map(|(_, curve)| curve.clone()).collect::<Vec<_>>());
        whole
            .iter()
            .flat_map(|curve| pieces(curve, FRAC_PI_2, FIT * curve.length()))
            .map(|piece| (run[0].0, piece))
            .collect::<Vec<_>>()
    };
    found.chunk_by(|a, b| a.0 == b.0).flat_map(of_run).collect()
}

/// The same curves, split so that none is long for its distance from a shorter one, or from the site.
fn graded(curves: Vec<(usize, Curve)>, site: Ball<2>) -> Vec<(usize, Curve)> {
    let detail = |(_, curve): &(usize, Curve)| {
        let centre = curve.point(0.5);
        Ball { centre, radius: chord(curve).max(LEAST_DETAIL * (centre - site.centre).norm()) }
    };
    let mut details: Vec<_> = curves.iter().map(detail).collect();
    // A short line on a smooth surface needs no more than that surface does.
    let nearest_size = details
        .iter()
        .map(|detail| detail.radius + (detail.centre - site.centre).norm())
        .fold(f64::INFINITY, f64::min);
    details.push(Ball { radius: site.radius.max(LEAST_DETAIL * nearest_size), ..site });
    let rule = |curve: &Curve| {
        let length = chord(curve);
        details.iter().filter(|detail| length > GROWTH * detail.radius).find_map(|detail| {
            let (t, distance) = nearest(curve, detail.centre);
            (length > GROWTH * (distance + detail.radius / 2.0).max(detail.radius)).then(|| share_near(t))
        })
    };
    curves
        .into_iter()
        .flat_map(|(face, curve)| split_while(curve, rule).into_iter().map(move |part| (face, part)))
        .collect()
}
