//! One simple solid in its place: its panels, its distance from any point, and its seams.

mod cap;

use std::f64::consts::{FRAC_PI_2, TAU};

use incept_geometry::{Fault, GeometryError, cross_section};
use incept_mesh::{Curve, Point as Flat};
use incept_model::assembly::Outline;
use incept_model::solids::{self, Form, Motion, Triple};
use incept_numerics::Ball;
use incept_surface::solids::{block, revolved};
use incept_surface::{ArcSpeed, Panel, Point, Vector};
use nalgebra::{Isometry3, UnitQuaternion};

use crate::outline::{SMOOTH, Section, chord, joined, pieces, turn_into};

/// Panels follow a spline to this share of its length.
const FIT: f64 = 2e-7;

/// A solid before it moves.
enum Shape {
    /// About the z axis.
    Revolved(Section),
    /// Between two values of z.
    Extruded(Section, [f64; 2]),
    /// About the origin: its sides, and the radius of its edges.
    Block(Vector, f64),
}

/// A curve on a solid at which one face ends and another begins. A contact with another solid can end only at a seam of either.
pub(crate) struct Seam<'a> {
    /// About the distance from a surface that crosses the face there, with a sign.
    pub level: Box<dyn Fn(Point) -> f64 + 'a>,
    /// Its length or diameter.
    pub size: f64,
    /// Its middle, if it is a circle.
    pub centre: Option<Point>,
}

pub(crate) struct Solid {
    shape: Shape,
    motion: Isometry3<f64>,
    /// With their fronts outwards.
    pub panels: Vec<Panel>,
    pub bounds: Ball<3>,
}

fn length(what: &'static str, value: f64) -> Result<f64, Fault> {
    (1e-6..1e9).contains(&value).then_some(value).ok_or(Fault::Dimension(what, value, "from 1e-6 to 1e9 mm"))
}

fn fillet(radius: f64, room: f64) -> Result<f64, Fault> {
    let fits = radius == 0.0 || (1e-6..=room * (1.0 + 1e-9)).contains(&radius);
    fits.then_some(radius.min(room)).ok_or(Fault::Dimension(
        "fillet",
        radius,
        "0, or from 1e-6 mm to half of its thickness",
    ))
}

fn vector(what: &'static str, triple: Triple) -> Result<Vector, Fault> {
    let wrong = triple.into_iter().find(|value| !(-1e9..1e9).contains(value));
    wrong.map_or(Ok(triple.into()), |value| Err(Fault::Dimension(what, value, "within 1e9 of zero")))
}

fn isometry(motion: Motion) -> Result<Isometry3<f64>, Fault> {
    let angles = vector("rotation", motion.rotate_deg)?.map(f64::to_radians);
    let turn = UnitQuaternion::from_euler_angles(angles.x, angles.y, angles.z);
    Ok(Isometry3::from_parts(vector("shift", motion.shift_mm)?.into(), turn))
}

/// The motion that takes the origin to a point, and the z axis into a direction.
fn standing(centre: Vector, axis: Vector) -> Isometry3<f64> {
    let upside_down = UnitQuaternion::from_euler_angles(2.0 * FRAC_PI_2, 0.0, 0.0);
    Isometry3::from_parts(
        centre.into(),
        UnitQuaternion::rotation_between(&Vector::z(), &axis).unwrap_or(upside_down),
    )
}

/// The shape of a form, and where that puts it.
fn shape_of(name: &str, form: &Form) -> Result<(Shape, Isometry3<f64>), GeometryError> {
    let of = |fault: Fault| fault.of(name);
    let drawn = |outlines: &[Outline], fillet: f64, is_revolved: bool| {
        let curves = joined(&cross_section(name, outlines, fillet, is_revolved)?);
        Ok::<_, GeometryError>(Section::new(
            curves.iter().flat_map(|curve| pieces(curve, FRAC_PI_2, FIT * curve.length())).collect(),
        ))
    };
    let turned = |outline: Outline| drawn(&[outline], 0.0, true).map(Shape::Revolved);
    Ok(match *form {
        Form::Sphere { centre, radius } => {
            let radius = length("radius", radius).map_err(of)?;
            (
                turned(Outline::Circle { centre: [0.0; 2], radius })?,
                standing(vector("centre", centre).map_err(of)?, Vector::z()),
            )
        }
        Form::Cylinder { ends, radius, fillet: rounding } => {
            let [from, to] = [vector("end", ends[0]).map_err(of)?, vector("end", ends[1]).map_err(of)?];
            let (radius, height) =
                (length("radius", radius).map_err(of)?, length("length", (to - from).norm()).map_err(of)?);
            let rounding = fillet(rounding, radius.min(height / 2.0)).map_err(of)?;
            let outline =
                Outline::Rectangle { corners: [[-radius, 0.0], [radius, height]], radius: rounding };
            (turned(outline)?, standing(from, to - from))
        }
        Form::Torus { centre, axis, radius, tube_radius } => {
            let (radius, tube) =
                (length("radius", radius).map_err(of)?, length("tube radius", tube_radius).map_err(of)?);
            if tube >= radius {
                return Err(of(Fault::Dimension("tube radius", tube, "less than the ring's radius")));
            }
            let axis = vector("axis", axis).map_err(of)?;
            length("length of its axis", axis.norm()).map_err(of)?;
            let place = standing(vector("centre", centre).map_err(of)?, axis);
            (turned(Outline::Circle { centre: [radius, 0.0], radius: tube })?, place)
        }
        Form::Box { corners, fillet: rounding } => {
            let [from, to] =
                [vector("corner", corners[0]).map_err(of)?, vector("corner", corners[1]).map_err(of)?];
            let sides = (to - from).abs();
            let rounding =
                length("side", sides.min()).and_then(|least| fillet(rounding, least / 2.0)).map_err(of)?;
            (Shape::Block(sides, rounding), standing((from + to) / 2.0, Vector::z()))
        }
        Form::Revolved { ref outlines, fillet } => {
            (Shape::Revolved(drawn(outlines, fillet, true)?), Isometry3::identity())
        }
        Form::Extruded { ref outlines, fillet, ends: [from, to] } => {
            length("length", (to - from).abs()).and(vector("end", [from, to, 0.0])).map_err(of)?;
            (
                Shape::Extruded(drawn(outlines, fillet, false)?, [from.min(to), from.max(to)]),
                Isometry3::identity(),
            )
        }
    })
}

impl Solid {
    /// One of a part with this name, which moves too.
    pub fn new(name: &str, solid: &solids::Solid, with_part: Motion) -> Result<Self, GeometryError> {
        let (shape, place) = shape_of(name, &solid.form)?;
        let [outer, inner] =
            [with_part, solid.motion].map(|motion| isometry(motion).map_err(|fault| fault.of(name)));
        let motion = outer? * inner? * place;
        let panels: Vec<_> = match &shape {
            Shape::Revolved(Section { curves, .. }) => {
                let turned = |curve| {
                    let is_round = Curve::has_constant_speed(curve);
                    let speed = ArcSpeed::new(if is_round {
                        curve.length() * curve.curvature(0.5).abs()
                    } else {
                        0.0
                    });
                    revolved(0, move |t| curve.point(speed.fraction(t)).into())
                };
                curves.iter().flat_map(turned).collect()
            }
            Shape::Block(sides, rounding) => block(0, *sides, *rounding),
            &Shape::Extruded(Section { ref curves, .. }, [low, high]) => {
                let wall = |curve: &Curve| {
                    Panel::new(0, |[u, v]| curve.point(u).coords.push(low + v * (high - low)).into())
                };
                let cap = cap::panels(curves).ok_or_else(|| Fault::Empty(curves[0].ends()[0]).of(name))?;
                let at = |level: f64| {
                    cap.iter().map(move |panel| panel.mapped(|point| point + level * Vector::z()))
                };
                curves
                    .iter()
                    .map(wall)
                    .chain(at(high))
                    .chain(at(low).map(|panel| panel.turned_over()))
                    .collect()
            }
        };
        let panels: Vec<_> = panels.iter().map(|panel| panel.moved(&motion)).collect();
        Ok(Self { bounds: bounds_of(&panels), shape, motion, panels })
    }

    /// The distance from its surface, which is negative inside.
    pub fn distance(&self, point: Point) -> f64 {
        let point = self.motion.inverse_transform_point(&point);
        // Of what several pairs of faces have in common, given the distances beyond each pair.
        let common = |beyond: Vector| beyond.sup(&Vector::zeros()).norm() + beyond.max().min(0.0);
        match &self.shape {
            Shape::Revolved(section) => section.distance(meridian(point)),
            Shape::Extruded(section, [low, high]) => {
                common(Vector::new(section.distance(point.xy()), low - point.z, point.z - high))
            }
            Shape::Block(sides, rounding) => {
                common((point.coords.abs() - sides / 2.0).add_scalar(*rounding)) - rounding
            }
        }
    }

    pub fn seams(&self) -> Vec<Seam<'_>> {
        let mut seams: Vec<Seam> = Vec::new();
        let mut add = |size: f64, level| seams.push(Seam { level, size, centre: None });
        let ends = |curve: &Curve| [0.0, 1.0].map(|t| (curve.point(t), curve.velocity(t).normalize()));
        match &self.shape {
            Shape::Revolved(Section { curves, .. }) => {
                let mut ends: Vec<_> = curves.iter().flat_map(ends).filter(|(end, _)| end.x > 0.0).collect();
                // Two curves that run into each other smoothly have one seam.
                ends.dedup_by(|after, before| after.0 == before.0 && (after.1 - before.1).norm() < 1e-9);
                for (end, along) in ends {
                    let level = Box::new(move |point| along.dot(&(meridian(point) - end)));
                    seams.push(Seam { level, size: 2.0 * end.x, centre: Some(Point::new(0.0, 0.0, end.y)) });
                }
            }
            &Shape::Extruded(ref section, levels @ [low, high]) => {
                let curves = &section.curves;
                for (end, along) in curves.iter().flat_map(ends) {
                    add(high - low, Box::new(move |point| along.dot(&(point.xy() - end))));
                }
                let around = curves.iter().map(chord).sum::<f64>() / TAU;
                levels.into_iter().for_each(|level| add(around, Box::new(move |point| point.z - level)));
                // The plane of a wall that runs smoothly into a bend would cut a cusp off beside that. The seam below serves for both.
                let is_smooth =
                    |a: &Curve, b: &Curve| turn_into(a, b).is_some_and(|turn| turn.abs() < SMOOTH);
                let runs_into_bend = |wall: &Curve| {
                    curves
                        .iter()
                        .any(|bend| !bend.is_straight() && (is_smooth(wall, bend) || is_smooth(bend, wall)))
                };
                for curve in curves.iter().filter(|curve| curve.is_straight() && !runs_into_bend(curve)) {
                    let (start, normal) = (curve.point(0.0), curve.normal(0.0));
                    add(chord(curve), Box::new(move |point| normal.dot(&(point.xy() - start))));
                }
                if !curves.iter().all(Curve::is_straight) {
                    add(around, Box::new(|point| section.distance(point.xy())));
                }
            }
            Shape::Block(sides, rounding) => {
                for (axis, side) in (0..3).flat_map(|axis| [(axis, -0.5), (axis, 0.5)]) {
                    let level = side * (sides[axis] - 2.0 * rounding);
                    add(
                        sides[(axis + 1) % 3].max(sides[(axis + 2) % 3]),
                        Box::new(move |point| point[axis] - level),
                    );
                }
            }
        }
        let placed = seams.into_iter().map(|Seam { level, size, centre }| Seam {
            centre: centre.map(|centre| self.motion * centre),
            level: Box::new(move |point| level(self.motion.inverse_transform_point(&point))),
            size,
        });
        placed.collect()
    }
}

/// A point's distance from the z axis, and its z.
fn meridian(point: Point) -> Flat {
    Flat::new(point.xy().coords.norm(), point.z)
}

/// A ball that holds some panels.
pub(crate) fn bounds_of(panels: &[Panel]) -> Ball<3> {
    let points = || panels.iter().flat_map(Panel::samples);
    let corners = [Vector::repeat(f64::INFINITY), Vector::repeat(f64::NEG_INFINITY)];
    let [low, high] =
        points().fold(corners, |[low, high], point| [low.inf(&point.coords), high.sup(&point.coords)]);
    let centre = Point::from((low + high) / 2.0);
    Ball { centre, radius: 1.02 * points().map(|point| (point - centre).norm()).fold(0.0, f64::max) }
}
