//! What each kind of entity draws. Arcs, ellipses and splines stay exact.

use std::f64::consts::TAU;

use incept_geometry::At;
use incept_geometry::sketch::{Affine, Stroke};
use incept_mesh::{Point, Vector, left_of};
use incept_model::assembly::Nurbs;

use super::flaw::Flaw;
use super::record::Record;
use crate::shorten;

const REDRAW: &str = "delete it and draw it again";
const FLATTEN: &str = "flatten the drawing onto the x-y plane";

/// The kinds that annotate or decorate a drawing, and are no outline.
const ANNOTATIONS: &str = "ACAD_TABLE ARC_DIMENSION ARCALIGNEDTEXT ATTDEF ATTRIB DGNUNDERLAY DIMENSION DWFUNDERLAY HATCH IMAGE \
    LARGE_RADIAL_DIMENSION LEADER MLEADER MTEXT MULTILEADER OLE2FRAME OLEFRAME PDFUNDERLAY POINT RAY RTEXT SHAPE SOLID TEXT \
    TOLERANCE TRACE VIEWPORT WIPEOUT XLINE";

/// What an entity adds to a drawing.
pub(super) enum Content {
    Strokes(Vec<Stroke>),
    /// An arc or ellipse whose ends are the same, taken as a whole one.
    Whole(Stroke),
    Insert(Insert),
    Annotation,
    /// It cannot be read. That matters only if its layer is used.
    Flawed(Flaw),
}

/// A block in its place, or a grid of them.
pub(super) struct Insert {
    /// In lower case.
    pub block: String,
    /// The numbers of columns and rows.
    pub counts: [u64; 2],
    spacing: Vector,
    scale: Affine,
    placing: Affine,
}

impl Insert {
    /// Where each copy takes a point, given relative to the block's base point.
    pub fn maps(&self) -> impl Iterator<Item = Affine> {
        let [columns, rows] = self.counts;
        (0..columns * rows).map(move |index| {
            let shift =
                Vector::new((index % columns) as f64, (index / columns) as f64).component_mul(&self.spacing);
            Affine { shift, ..self.scale }.then(&self.placing)
        })
    }
}

/// `vertices` are the records that follow a polyline's. The `unit` is in mm.
pub(super) fn read(record: &Record, vertices: &[Record], unit: f64) -> Content {
    let entity = Entity { record, vertices, unit };
    let read = match record.kind.as_str() {
        "LINE" => Entity::line,
        "ARC" | "CIRCLE" => Entity::arc,
        "ELLIPSE" => Entity::ellipse,
        "SPLINE" => Entity::spline,
        "LWPOLYLINE" | "POLYLINE" => Entity::polyline,
        "INSERT" => Entity::insert,
        kind if ANNOTATIONS.split(' ').any(|annotation| annotation == kind) => return Content::Annotation,
        _ => {
            let remedy = "move it to a layer that is not used, or redraw it with lines, arcs, circles, ellipses, polylines and splines";
            return Content::Flawed(entity.flaw("is not supported", remedy));
        }
    };
    entity.check().and_then(|()| read(&entity)).unwrap_or_else(Content::Flawed)
}

struct Entity<'a> {
    record: &'a Record<'a>,
    vertices: &'a [Record<'a>],
    unit: f64,
}

impl Entity<'_> {
    fn flaw(&self, problem: &str, remedy: &'static str) -> Flaw {
        let first = self.vertices.first().unwrap_or(self.record);
        let at = self.points(first, 10).chain(self.points(first, 11)).next();
        let at = at.map_or(String::new(), |at| format!(" at {}", At(at)));
        Flaw(self.record.line, format!("the {}{at} {problem}", shorten(&self.record.kind)), remedy)
    }

    fn numbers(&self) -> impl Iterator<Item = (i32, f64)> {
        [self.record].into_iter().chain(self.vertices).flat_map(|record| record.numbers.iter().copied())
    }

    fn check(&self) -> Result<(), Flaw> {
        if let Some((code, _)) = self.numbers().find(|(_, value)| !(-1e15..1e15).contains(value)) {
            return Err(self.flaw(&format!("has no usable number under the code {code}"), REDRAW));
        }
        // The direction in which a line is given a thickness does not move it.
        let has_plane = !matches!(self.record.kind.as_str(), "LINE" | "SPLINE");
        let is_tilted =
            has_plane && [210, 220].iter().any(|&code| self.record.get(code).is_some_and(|x| x.abs() > 1e-9));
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

    fn points(&self, record: &Record, code: i32) -> impl Iterator<Item = Point> {
        record.all(code).zip(record.all(code + 10)).map(|(x, y)| Point::new(x, y) * self.unit)
    }

    fn lacks(&self, code: i32) -> Flaw {
        self.flaw(&format!("lacks a value under the code {code}"), REDRAW)
    }

    fn number(&self, code: i32) -> Result<f64, Flaw> {
        self.record.get(code).ok_or_else(|| self.lacks(code))
    }

    fn point(&self, code: i32) -> Result<Point, Flaw> {
        Ok(Point::new(self.number(code)?, self.number(code + 10)?) * self.unit)
    }

    fn line(&self) -> Result<Content, Flaw> {
        Ok(Content::Strokes(vec![Stroke::arc([self.point(10)?, self.point(11)?], 0.0, self.record.line)]))
    }

    fn arc(&self) -> Result<Content, Flaw> {
        let (centre, radius, line) = (self.point(10)?, self.number(40)? * self.unit, self.record.line);
        if radius < 0.0 {
            return Err(self.flaw("has a negative radius", REDRAW));
        }
        let angles =
            if self.record.kind == "ARC" { [self.number(50)?, self.number(51)?] } else { [0.0, 360.0] };
        let [start, stop] = angles.map(f64::to_radians);
        let at = |angle: f64| centre + radius * Vector::new(angle.cos(), angle.sin());
        let stroke = match sweep(start, stop) {
            TAU => Stroke::circle(centre, radius, line),
            sweep => Stroke::arc([at(start), at(start + sweep)], sweep, line),
        };
        Ok(round(stroke.mapped(&Affine::scaling(self.facing(), 1.0)), start, stop))
    }

    fn ellipse(&self) -> Result<Content, Flaw> {
        let (centre, major, ratio) =
            (self.point(10)?, self.point(11)?.coords, self.number(40)? * self.facing());
        let (start, stop) = (self.record.get(41).unwrap_or(0.0), self.record.get(42).unwrap_or(TAU));
        let stroke = Stroke::ellipse(
            centre,
            [major, left_of(major) * ratio],
            start,
            sweep(start, stop),
            self.record.line,
        );
        Ok(round(stroke, start, stop))
    }

    fn spline(&self) -> Result<Content, Flaw> {
        let record = self.record;
        let (controls, fits): (Vec<_>, Vec<_>) =
            (self.points(record, 10).map(Into::into).collect(), self.points(record, 11).collect());
        if !controls.is_empty() {
            let (knots, mut weights): (Vec<_>, Vec<_>) = (record.all(40).collect(), record.all(41).collect());
            if knots.len() as f64 != controls.len() as f64 + self.number(71)? + 1.0 {
                return Err(self.flaw("has a number of knots that does not fit its degree", REDRAW));
            }
            if weights.is_empty() {
                weights = vec![1.0; controls.len()];
            }
            let stroke = Stroke::nurbs(Nurbs { knots, controls, weights }, record.line);
            let stroke = stroke.ok_or_else(|| self.flaw("has knots or weights that do not fit", REDRAW))?;
            return Ok(Content::Strokes(vec![stroke]));
        } else if fits.is_empty() {
            return Err(self.lacks(11));
        } else if record.get(71).is_some_and(|degree| degree != 3.0) {
            return Err(self.flaw("has only fit points, and is not cubic", "convert it to control points"));
        }
        let directions = [12, 13].map(|code| {
            self.points(record, code).next().map(|way| way.coords).filter(|way| way.norm() > 0.0)
        });
        // The flags for closed and periodic.
        Ok(Content::Strokes(vec![Stroke::through(
            fits,
            directions,
            record.flags() & (1 | 2) != 0,
            record.line,
        )]))
    }

    fn polyline(&self) -> Result<Content, Flaw> {
        let (flags, is_light) = (self.record.flags(), self.record.kind == "LWPOLYLINE");
        if !is_light && flags & (4 | 16 | 64) != 0 {
            return Err(
                self.flaw("is a mesh, or stands for a spline by straight pieces", "convert it to a spline")
            );
        } else if self.numbers().any(|(code, width)| matches!(code, 40 | 41 | 43) && width != 0.0) {
            return Err(self.flaw(
                "has a width, so its edge is not where its line is",
                "set its width to 0; or if it is no outline, move it to a layer that is switched off",
            ));
        }
        // A polyline in space has world coordinates.
        let facing = if !is_light && flags & 8 != 0 { 1.0 } else { self.facing() };
        let sources = if is_light { std::slice::from_ref(self.record) } else { self.vertices };
        let mut corners: Vec<(Point, f64)> = Vec::new();
        for &(code, value) in sources.iter().flat_map(|record| &record.numbers) {
            match (code, corners.last_mut()) {
                (10, _) => corners.push((Point::new(facing * value * self.unit, f64::NAN), 0.0)),
                (20, Some((point, _))) if point.y.is_nan() => point.y = value * self.unit,
                (20, _) => return Err(self.lacks(10)),
                (42, Some((_, bulge))) => *bulge = facing * value,
                _ => {}
            }
        }
        if corners.iter().any(|(point, _)| point.y.is_nan()) {
            return Err(self.flaw("lacks part of a vertex", REDRAW));
        }
        let first = corners.first().map_or(Point::origin(), |corner| corner.0);
        corners.extend((flags & 1 != 0).then_some((first, 0.0)));
        let sides = corners.array_windows().filter(|[from, to]| from.0 != to.0);
        let mut strokes: Vec<_> = sides
            .map(|&[(from, bulge), (to, _)]| Stroke::arc([from, to], 4.0 * bulge.atan(), self.record.line))
            .collect();
        strokes.extend(strokes.is_empty().then(|| Stroke::arc([first; 2], 0.0, self.record.line)));
        Ok(Content::Strokes(strokes))
    }

    fn insert(&self) -> Result<Content, Flaw> {
        let get = |code: i32, default: f64| self.record.get(code).unwrap_or(default);
        let placing = Affine::placing(get(50, 0.0), Vector::new(get(10, 0.0), get(20, 0.0)) * self.unit);
        if get(41, 1.0) * get(42, 1.0) == 0.0 {
            return Err(self.flaw("has a scale of zero", REDRAW));
        }
        Ok(Content::Insert(Insert {
            block: self.record.name.to_lowercase(),
            counts: [70, 71].map(|code| get(code, 1.0).clamp(1.0, 1e9) as u64),
            spacing: Vector::new(get(44, 0.0), get(45, 0.0)) * self.unit,
            scale: Affine::scaling(get(41, 1.0), get(42, 1.0)),
            placing: placing.then(&Affine::scaling(self.facing(), 1.0)),
        }))
    }
}

/// Angles closer than this, in radians, are the same.
const SAME: f64 = 1e-9;

/// The content of an arc or ellipse from one angle to another.
fn round(stroke: Stroke, start: f64, stop: f64) -> Content {
    if (stop - start).abs() <= SAME { Content::Whole(stroke) } else { Content::Strokes(vec![stroke]) }
}

/// The anticlockwise angle from one to another. A whole turn is exactly one, however it is written or rounded.
fn sweep(start: f64, stop: f64) -> f64 {
    let (apart, sweep) = ((stop - start).abs(), (stop - start).rem_euclid(TAU));
    // Too much by up to half a degree, or short by a hundredth of one; or else 2 pi cut off after a few digits.
    let is_whole = apart <= SAME
        || (-2e-4..1e-2).contains(&(apart - TAU))
        || TAU - sweep < 2e-4
        || (2..=3)
            .any(|digits| (apart - (TAU * 10f64.powi(digits)).floor() / 10f64.powi(digits)).abs() <= SAME);
    if is_whole { TAU } else { sweep }
}
