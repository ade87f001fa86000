//! Writes a part's lines and arcs as DXF, with every choice that a draughtsman or a CAD program has made at random.

use std::f64::consts::{PI, TAU};

use incept_tests::seeded::Random;
use nalgebra::{Matrix2, Matrix3, Point2, Rotation2, Vector2};

pub type Point = Point2<f64>;

/// A line, or an arc with its centre and the angle that it turns through anticlockwise.
#[derive(Clone, Copy)]
pub struct Side {
    pub ends: [Point; 2],
    pub arc: Option<(Point, f64)>,
}

impl Side {
    pub fn line(from: [f64; 2], to: [f64; 2]) -> Self {
        Self { ends: [from.into(), to.into()], arc: None }
    }

    pub fn arc(centre: [f64; 2], radius: f64, [start, sweep]: [f64; 2]) -> Self {
        let at = |deg: f64| Point::from(centre) + Rotation2::new(deg.to_radians()) * Vector2::x() * radius;
        Self { ends: [at(start), at(start + sweep)], arc: Some((centre.into(), sweep.to_radians())) }
    }

    fn at(&self, t: f64) -> Point {
        let [from, to] = self.ends;
        self.arc
            .map_or(from.lerp(&to, t), |(centre, sweep)| centre + Rotation2::new(sweep * t) * (from - centre))
    }

    fn part(&self, from: f64, to: f64) -> Self {
        Self {
            ends: [self.at(from), self.at(to)],
            arc: self.arc.map(|(centre, sweep)| (centre, sweep * (to - from))),
        }
    }

    /// Under a map that keeps angles.
    pub fn mapped(&self, map: &Matrix3<f64>) -> Self {
        let arc = |(centre, sweep): (Point, f64)| {
            (map.transform_point(&centre), sweep * map.determinant().signum())
        };
        Self { ends: self.ends.map(|end| map.transform_point(&end)), arc: self.arc.map(arc) }
    }
}

/// A drawing in the making. Its parts are words: codes and values in turn.
pub struct Draughtsman<'a> {
    random: &'a mut Random,
    blocks: Vec<String>,
    entities: Vec<String>,
}

fn pair(code: i32, point: Point) -> String {
    format!("{code} {:?} {} {:?}", point.x, code + 10, point.y)
}

impl<'a> Draughtsman<'a> {
    pub fn new(random: &'a mut Random) -> Self {
        Self { random, blocks: Vec::new(), entities: Vec::new() }
    }

    fn chance(&mut self, share: f64) -> bool {
        self.random.share() < share
    }

    /// Draws a side in up to three pieces. Each may be reversed, be in blocks, or be drawn twice.
    pub fn draw(&mut self, side: &Side, layer: &str) {
        let cut = 0.2 + 0.3 * self.random.share();
        let stops = self.random.choose(&[&[0.0, 1.0][..], &[0.0, cut, 1.0], &[1.0, 0.8, cut, 0.0]]).to_vec();
        let mut pieces: Vec<_> = stops.array_windows().map(|&[from, to]| side.part(from, to)).collect();
        pieces.extend(self.chance(0.15).then(|| side.part(0.9, 0.35)));
        for piece in pieces {
            let depth = self.random.choose(&[0, 0, 1, 2]);
            let entity = self.in_blocks(&piece, layer, depth, Matrix3::identity());
            self.entities.push(entity);
        }
    }

    /// An entity that draws a side from within so many blocks. `inward` takes the drawing to where the entity stands.
    fn in_blocks(&mut self, side: &Side, layer: &str, depth: usize, inward: Matrix3<f64>) -> String {
        if depth == 0 {
            return self.entity(side, &inward).replacen(' ', &format!(" 8 {layer} "), 1);
        }
        let [base, at] = [(); 2].map(|()| Point::new(self.random.share(), self.random.share()) * 7.0);
        let scale = Vector2::from(self.random.choose(&[
            [1.0, 1.0],
            [2.5, 2.5],
            [-1.0, 1.0],
            [0.5, -0.5],
            [2.0, 0.7],
        ]));
        let (turn, is_from_behind) = (360.0 * self.random.share(), self.chance(0.25));
        let facing = if is_from_behind { -1.0 } else { 1.0 };
        let outward = Matrix3::new_nonuniform_scaling(&Vector2::new(facing, 1.0))
            * Matrix3::new_translation(&at.coords)
            * Matrix3::new_rotation(turn.to_radians())
            * Matrix3::new_nonuniform_scaling(&scale)
            * Matrix3::new_translation(&-base.coords);
        // What is on the layer 0 takes the layer of its insertion.
        let [inner, outer] = self.random.choose(&[[layer, layer], ["0", layer], [layer, "0"]]);
        let content = self.in_blocks(side, inner, depth - 1, outward.try_inverse().unwrap() * inward);
        let name = format!("B{}", self.blocks.len());
        self.blocks.push(format!("0 BLOCK 2 {name} 70 0 {} 0 {content} 0 ENDBLK", pair(10, base)));
        format!(
            "INSERT 8 {outer} 2 {name} {} 41 {} 42 {} 50 {turn:?} 230 {facing}",
            pair(10, at),
            scale.x,
            scale.y
        )
    }

    /// A kind of entity and its values.
    fn entity(&mut self, side: &Side, map: &Matrix3<f64>) -> String {
        let [from, to] = side.ends.map(|end| map.transform_point(&end));
        let linear: Matrix2<f64> = map.fixed_view::<2, 2>(0, 0).into();
        let stretch = linear.singular_values();
        let is_whole = side.arc.is_some_and(|(_, sweep)| sweep.abs() > TAU - 1e-9);
        let polyline = |bulge: f64, is_light: bool| match is_light {
            true => format!("LWPOLYLINE 90 2 {} 42 {bulge:?} {}", pair(10, from), pair(10, to)),
            false => format!(
                "POLYLINE 66 1 0 VERTEX {} 42 {bulge:?} 0 VERTEX {} 0 SEQEND",
                pair(10, from),
                pair(10, to)
            ),
        };
        let Some((centre, sweep)) = side.arc else {
            return match self.random.choose(&[0, 0, 1, 2, 3]) {
                0 => format!("LINE {} {}", pair(10, from), pair(11, to)),
                1 => format!("SPLINE 71 1 40 0 40 0 40 1 40 1 {} {}", pair(10, from), pair(10, to)),
                kind => polyline(0.0, kind == 2),
            };
        };
        let (middle, radius) = (map.transform_point(&centre), (side.ends[0] - centre).norm());
        let turn = sweep * linear.determinant().signum();
        let start = if turn > 0.0 { from } else { to };
        let kinds: &[_] =
            if (stretch.x / stretch.y - 1.0).abs() < 1e-9 { &[0, 1, 2, 3, 4, 5] } else { &[4, 5] };
        match self.random.choose(kinds) {
            0 | 1 if is_whole => format!("CIRCLE {} 40 {:?}", pair(10, middle), radius * stretch.x),
            kind @ (0 | 1) => {
                // Seen from behind, x runs to the left and the arc starts at its other end.
                let first = (start - middle).y.atan2((start - middle).x);
                let (facing, first) = if kind == 0 { (1.0, first) } else { (-1.0, PI - first - turn.abs()) };
                let [first, last] =
                    [first, first + turn.abs()].map(|angle| angle.to_degrees().rem_euclid(360.0));
                let middle = pair(10, Point::new(facing * middle.x, middle.y));
                format!("ARC {middle} 40 {:?} 50 {first:?} 51 {last:?} 230 {facing}", radius * stretch.x)
            }
            kind @ (2 | 3) if !is_whole => polyline((turn / 4.0).tan(), kind == 2),
            4 => {
                let major: Vector2<f64> = linear.svd(true, false).u.unwrap().column(0) * stretch.x * radius;
                let (ratio, out) = (stretch.y / stretch.x, start - middle);
                let first = (major.perp(&out) / ratio).atan2(major.dot(&out));
                let ends = format!("41 {first:?} 42 {:?}", first + turn.abs());
                format!("ELLIPSE {} {} 40 {ratio:?} {ends}", pair(10, middle), pair(11, major.into()))
            }
            _ => {
                // Four conic spans, each with its middle control point where the tangents at its ends meet.
                let control = |i: usize| {
                    let weight = if i.is_multiple_of(2) { 1.0 } else { (sweep / 8.0).cos() };
                    let point = centre + (side.at(i as f64 / 8.0) - centre) / weight;
                    format!(" {} 41 {weight:?}", pair(10, map.transform_point(&point)))
                };
                let knots = [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4].map(|knot| format!(" 40 {knot}")).concat();
                format!("SPLINE 70 4 71 2{knots}{}", (0..9).map(control).collect::<String>())
            }
        }
    }

    /// Adds some of what is no outline, across a point and out to some distance from it.
    pub fn clutter(&mut self, layer: &str, at: Point, reach: f64) {
        let (here, there) = (pair(10, at), pair(11, at + Vector2::new(reach, 0.3 * reach)));
        for entity in [
            format!("TEXT 8 {layer} {here} 40 2 1 R5"),
            format!("MTEXT 8 {layer} {here} 1 polish"),
            format!("DIMENSION 8 {layer} 2 *D1 {here} {there}"),
            format!("HATCH 8 {layer} {here} 2 ANSI31 {there}"),
            format!("POINT 8 {layer} {here}"),
            format!("XLINE 8 {layer} {here} 11 1 21 0"),
            format!("LINE 8 {layer} 6 CENTER {here} {there}"),
            format!("CIRCLE 8 {layer} 6 DASHDOT {here} 40 {reach}"),
            format!("CIRCLE 8 {layer} 60 1 {here} 40 {}", 0.7 * reach),
            format!("CIRCLE 8 {layer} 67 1 {here} 40 {}", 0.4 * reach),
            format!("LINE 8 {layer} {here} {}", pair(11, at)),
        ] {
            if self.chance(0.3) {
                self.entities.push(entity);
            }
        }
    }

    /// The file, with its entities in any order, in ASCII or in binary.
    pub fn finish(mut self, unit_code: u8) -> Vec<u8> {
        self.entities.sort_by_cached_key(|_| self.random.share().to_bits());
        let words = format!(
            "0 SECTION 2 HEADER 9 $INSUNITS 70 {unit_code} 0 ENDSEC 0 SECTION 2 BLOCKS {} 0 ENDSEC \
             0 SECTION 2 ENTITIES 0 {} 0 ENDSEC 0 EOF",
            self.blocks.join(" "),
            self.entities.join(" 0 ")
        );
        let words: Vec<_> = words.split_whitespace().collect();
        if self.chance(0.6) {
            return words.join(self.random.choose(&["\n", "\r\n"])).into();
        }
        let mut bytes = b"AutoCAD Binary DXF\r\n\x1a\0".to_vec();
        for [code, value] in words.as_chunks().0 {
            let code: i16 = code.parse().unwrap();
            bytes.extend(code.to_le_bytes());
            match code {
                0..=9 => bytes.extend(value.bytes().chain([0])),
                60..=79 => bytes.extend(value.parse::<i16>().unwrap().to_le_bytes()),
                90 => bytes.extend(value.parse::<i32>().unwrap().to_le_bytes()),
                _ => bytes.extend(value.parse::<f64>().unwrap().to_le_bytes()),
            }
        }
        bytes
    }
}
