//! What each kind of entity draws. Arcs, ellipses and splines stay exact.

use std::f64::consts::{FRAC_PI_2, TAU};

use incept_model::assembly::{Course, Nurbs, Pair, Spline};

use super::flaw::Flaw;
use super::record::Record;
use super::stroke::{Stroke, distance, place};
use crate::error::shorten;

const REDRAW: &str = "delete it and draw it again";
const FLATTEN: &str = "flatten the drawing onto the x-y plane";

/// What a layer holds.
#[derive(Default)]
pub(super) struct Entities {
    pub strokes: Vec<Stroke>,
    /// Each centre and radius.
    pub circles: Vec<(Pair, f64)>,
}

pub(super) fn read(records: &[Record], unit: f64) -> Result<Entities, Flaw> {
    let mut entities = Entities::default();
    for group in records.chunk_by(|_, next| next.kind == "VERTEX") {
        let entity = Entity { record: &group[0], vertices: &group[1..], unit };
        match entity.record.kind.as_str() {
            "LINE" | "ARC" | "CIRCLE" | "ELLIPSE" | "LWPOLYLINE" | "POLYLINE" | "SPLINE" => entity.check()?,
            "INSERT" => {
                return Err(entity.flaw("inserts a block, which is not supported", "explode the block"));
            }
            _ => {
                let remedy = "move it to another layer, or redraw it with lines, arcs, circles, ellipses, \
                              polylines and splines";
                return Err(entity.flaw("is not supported", remedy));
            }
        }
        match entity.record.kind.as_str() {
            "LINE" => {
                entities.strokes.push(entity.stroke([entity.point(10)?, entity.point(11)?], Course::Line))
            }
            "ARC" | "CIRCLE" => entity.arc(&mut entities)?,
            "ELLIPSE" => entities.strokes.push(entity.ellipse()?),
            "SPLINE" => entities.strokes.push(entity.spline()?),
            _ => entities.strokes.extend(entity.polyline()?),
        }
    }
    Ok(entities)
}

struct Entity<'a> {
    record: &'a Record,
    vertices: &'a [Record],
    unit: f64,
}

impl Entity<'_> {
    fn flaw(&self, problem: &str, remedy: &'static str) -> Flaw {
        let anchor = self.vertices.first().unwrap_or(self.record);
        let at = self.points(anchor, 10).chain(self.points(anchor, 11)).next();
        let at = at.map_or(String::new(), |at| format!(" at {}", place(at)));
        Flaw(self.record.line, format!("the {}{at} {problem}", shorten(&self.record.kind)), remedy)
    }

    fn records(&self) -> impl Iterator<Item = &Record> {
        [self.record].into_iter().chain(self.vertices)
    }

    fn check(&self) -> Result<(), Flaw> {
        let numbers = || self.records().flat_map(|record| &record.numbers);
        if let Some((code, _)) = numbers().find(|(_, value)| !(-1e15..1e15).contains(value)) {
            return Err(self.flaw(&format!("has no usable number under the code {code}"), REDRAW));
        }
        let is_tilted = [210, 220].iter().any(|&code| self.record.get(code).is_some_and(|x| x.abs() > 1e-9));
        let heights: Vec<f64> = match self.record.kind.as_str() {
            "LINE" => [30, 31].map(|code| self.record.get(code).unwrap_or(0.0)).into(),
            "SPLINE" => self.record.all(30).chain(self.record.all(31)).collect(),
            _ => self.vertices.iter().flat_map(|vertex| vertex.all(30)).collect(),
        };
        if is_tilted || heights.iter().any(|z| (z - heights[0]).abs() * self.unit > 1e-6) {
            return Err(self.flaw("does not lie in the x-y plane", FLATTEN));
        }
        Ok(())
    }

    /// -1 if it was drawn from behind, as mirroring leaves it. Its own x then runs to the left.
    fn facing(&self) -> f64 {
        self.record.get(230).map_or(1.0, f64::signum)
    }

    fn points(&self, record: &Record, code: i32) -> impl Iterator<Item = Pair> {
        record.all(code).zip(record.all(code + 10)).map(|(x, y)| [x * self.unit, y * self.unit])
    }

    fn lacks(&self, code: i32) -> Flaw {
        self.flaw(&format!("lacks a value under the code {code}"), REDRAW)
    }

    fn number(&self, code: i32) -> Result<f64, Flaw> {
        self.record.get(code).ok_or_else(|| self.lacks(code))
    }

    fn point(&self, code: i32) -> Result<Pair, Flaw> {
        Ok([self.number(code)? * self.unit, self.number(code + 10)? * self.unit])
    }

    fn stroke(&self, ends: [Pair; 2], course: Course) -> Stroke {
        Stroke { ends, course, line: self.record.line }
    }

    fn arc(&self, entities: &mut Entities) -> Result<(), Flaw> {
        let ([x, y], radius, facing) = (self.point(10)?, self.number(40)? * self.unit, self.facing());
        if radius <= 0.0 {
            return Err(self.flaw("has no positive radius", REDRAW));
        }
        let [start, stop] =
            if self.record.kind == "ARC" { [self.number(50)?, self.number(51)?] } else { [0.0, 360.0] };
        let sweep = sweep(start.to_radians(), stop.to_radians());
        if sweep == TAU {
            entities.circles.push(([facing * x, y], radius));
        } else if sweep > 0.0 {
            // A bulge grows without limit as its arc nears a full circle.
            let parts = if sweep > 0.75 * TAU { 2.0 } else { 1.0 };
            let at = |part: f64| {
                let (sin, cos) = (start.to_radians() + sweep * part / parts).sin_cos();
                [facing * (x + radius * cos), y + radius * sin]
            };
            let course = Course::Bulge(facing * (sweep / parts / 4.0).tan());
            let starts = [0.0, 1.0].into_iter().filter(|&part| part < parts);
            entities
                .strokes
                .extend(starts.map(|part| self.stroke([at(part), at(part + 1.0)], course.clone())));
        } else {
            return Err(self.flaw("starts and ends at the same angle", "delete it, or draw a circle"));
        }
        Ok(())
    }

    /// An ellipse is a stretched circle, and so a rational quadratic spline.
    fn ellipse(&self) -> Result<Stroke, Flaw> {
        let (centre, major, ratio) = (self.point(10)?, self.point(11)?, self.number(40)? * self.facing());
        let minor = [-ratio * major[1], ratio * major[0]];
        let start = self.record.get(41).unwrap_or(0.0);
        let sweep = sweep(start, self.record.get(42).unwrap_or(TAU));
        let parts = (sweep / FRAC_PI_2 - 1e-6).ceil().max(1.0) as usize;
        let half = sweep / parts as f64 / 2.0;
        let weights: Vec<f64> = (0..=2 * parts).map(|i| if i % 2 == 0 { 1.0 } else { half.cos() }).collect();
        let control = |(i, weight): (usize, &f64)| {
            let (sin, cos) = (start + half * i as f64).sin_cos();
            [0, 1].map(|k| centre[k] + (cos * major[k] + sin * minor[k]) / weight)
        };
        let knots = (0..2 * parts + 4).map(|i| (i.saturating_sub(1) / 2).min(parts) as f64).collect();
        self.nurbs(Nurbs { knots, controls: weights.iter().enumerate().map(control).collect(), weights })
    }

    fn nurbs(&self, nurbs: Nurbs) -> Result<Stroke, Flaw> {
        let spans = nurbs.is_valid().then(|| nurbs.spans().next().zip(nurbs.spans().next_back())).flatten();
        let (first, last) = spans.ok_or_else(|| self.flaw("has knots or weights that do not fit", REDRAW))?;
        Ok(self.stroke([nurbs.at(first, 0.0).0, nurbs.at(last, 1.0).0], Course::Nurbs(nurbs)))
    }

    fn spline(&self) -> Result<Stroke, Flaw> {
        let record = self.record;
        let (controls, mut fits): (Vec<_>, Vec<_>) =
            (self.points(record, 10).collect(), self.points(record, 11).collect());
        let is_closed = record.flags() & 1 != 0;
        if !controls.is_empty() {
            let (knots, mut weights): (Vec<_>, Vec<_>) = (record.all(40).collect(), record.all(41).collect());
            if knots.len() as f64 != controls.len() as f64 + self.number(71)? + 1.0 {
                return Err(self.flaw("has a number of knots that does not fit its degree", REDRAW));
            }
            if weights.is_empty() {
                weights = vec![1.0; controls.len()];
            }
            return self.nurbs(Nurbs { knots, controls, weights });
        }
        if is_closed
            && fits.first().zip(fits.last()).is_some_and(|(&first, &last)| distance(first, last) > 1e-9)
        {
            fits.push(fits[0]);
        }
        let [first, through @ .., last] = fits.as_slice() else { return Err(self.lacks(11)) };
        if record.get(71).is_some_and(|degree| degree != 3.0) {
            return Err(self.flaw("has only fit points, and is not cubic", "convert it to control points"));
        }
        let directions = [12, 13].map(|code| self.points(record, code).next().filter(|&way| way != [0.0; 2]));
        Ok(self.stroke(
            [*first, *last],
            Course::Spline(Spline { through: through.into(), directions, natural: true }),
        ))
    }

    fn polyline(&self) -> Result<Vec<Stroke>, Flaw> {
        let flags = self.record.flags();
        let is_light = self.record.kind == "LWPOLYLINE";
        if !is_light && flags & (4 | 16 | 64) != 0 {
            return Err(
                self.flaw("is a mesh, or stands for a spline by straight pieces", "convert it to a spline")
            );
        }
        let widths = self.records().flat_map(|record| &record.numbers);
        if widths.into_iter().any(|&(code, width)| matches!(code, 40 | 41 | 43) && width != 0.0) {
            return Err(self.flaw("has a width, so its edge is not where its line is", "set its width to 0"));
        }
        // A polyline in space has world coordinates.
        let facing = if !is_light && flags & 8 != 0 { 1.0 } else { self.facing() };
        let sources = if is_light { std::slice::from_ref(self.record) } else { self.vertices };
        let mut corners: Vec<(Pair, f64)> = Vec::new();
        for &(code, value) in sources.iter().flat_map(|record| &record.numbers) {
            match (code, corners.last_mut()) {
                (10, _) => corners.push(([facing * value * self.unit, f64::NAN], 0.0)),
                (20, Some((point, _))) if point[1].is_nan() => point[1] = value * self.unit,
                (20, _) => return Err(self.lacks(10)),
                (42, Some((_, bulge))) => *bulge = facing * value,
                _ => {}
            }
        }
        if corners.len() < 2 || corners.iter().any(|(point, _)| point[1].is_nan()) {
            return Err(self.flaw("lacks a vertex, or part of one", REDRAW));
        }
        corners.extend((flags & 1 != 0).then_some(corners[0]));
        let stroke = |&[(from, bulge), (to, _)]: &[(Pair, f64); 2]| {
            self.stroke([from, to], if bulge == 0.0 { Course::Line } else { Course::Bulge(bulge) })
        };
        Ok(corners.array_windows().map(stroke).collect())
    }
}

/// The anticlockwise angle from one to another. A whole turn, however it is rounded, is exactly one.
fn sweep(start: f64, stop: f64) -> f64 {
    if ((stop - start).abs() - TAU).abs() < 1e-6 { TAU } else { (stop - start).rem_euclid(TAU) }
}
