//! An apparatus to scale, with its bodies, its features and its field.

use incept_geometry::{Excluded, Layout, Role, Side};
use incept_mesh::{Boundary, Curve, Point, Symmetry, Vector, left_of};
use maud::{Markup, html};

use crate::colour::{BLUE, GREEN, INK, ORANGE, PURPLE, VERMILION, VOID};
use crate::field::FieldPicture;
use crate::frame::{Axis, Frame};
use crate::labels::Labels;
use crate::path::{PathData, Pixel, chains, rounded};
use crate::scale::Scale;
use crate::symbol::{Mark, Symbol, diamond};

/// How far a curve turns between the points that draw it, in radians.
const TURN: f64 = 0.04;
const INSULATOR: &str = "#d3eee5";
/// The plot area is no flatter or taller than these, in pixels.
const HEIGHTS: [f64; 2] = [180.0, 520.0];

/// A picture of an apparatus.
pub struct Scene<'a> {
    layout: &'a Layout,
    title: &'a str,
    marks: Vec<Mark<'a, Symbol>>,
    field: Option<&'a FieldPicture>,
    window: Option<[Point; 2]>,
    positions: bool,
    corners: &'a [Point],
    excluded: Option<&'a Excluded>,
}

fn points(curve: &Curve) -> impl Iterator<Item = Point> {
    curve.breaks(TURN).into_iter().map(|t| curve.point(t))
}

/// The box around some points, larger on every side by a share of its longer side.
fn bounds(points: impl Iterator<Item = Point>, margin: f64) -> Option<[Point; 2]> {
    let [low, high] = points.map(|at| [at; 2]).reduce(|a, b| [a[0].inf(&b[0]), a[1].sup(&b[1])])?;
    let margin = (high - low).map(|_| margin * (high - low).max());
    Some([low - margin, high + margin])
}

impl<'a> Scene<'a> {
    /// The bodies of a layout, in the colours of their roles.
    pub fn new(layout: &'a Layout) -> Self {
        Self {
            layout,
            title: "Geometry",
            marks: Vec::new(),
            field: None,
            window: None,
            positions: false,
            corners: &[],
            excluded: None,
        }
    }

    /// With another title.
    pub fn title(self, title: &'a str) -> Self {
        Self { title, ..self }
    }

    /// With some features. Earlier ones lie on top.
    pub fn marks(self, marks: Vec<Mark<'a, Symbol>>) -> Self {
        Self { marks, ..self }
    }

    /// With marks from which to read off positions along each body.
    pub fn positions(self) -> Self {
        Self { positions: true, ..self }
    }

    /// With a ring around each of these sharp corners.
    pub fn corners(self, corners: &'a [Point]) -> Self {
        Self { corners, ..self }
    }

    /// With the outlines in which no discharge starts.
    pub fn excluded(self, excluded: Option<&'a Excluded>) -> Self {
        Self { excluded, ..self }
    }

    /// With a field in place of the plain gas.
    pub fn field(self, field: &'a FieldPicture) -> Self {
        Self { field: Some(field), ..self }
    }

    /// Only the surroundings of some points.
    pub fn close_up(self, on: impl IntoIterator<Item = Point>) -> Self {
        let square = |[low, high]: [Point; 2]| {
            let half = Vector::repeat(1.1 * (high - low).max());
            [-half, half].map(|half| low + (high - low) / 2.0 + half)
        };
        Self { window: bounds(on.into_iter(), 0.0).filter(|[low, high]| low != high).map(square), ..self }
    }

    fn boundaries(&self) -> impl Iterator<Item = (Side, &Boundary)> {
        self.layout.domain.boundaries.iter().map(|boundary| (self.layout.sides[boundary.label], boundary))
    }

    /// Everything, or in open space the bodies.
    fn whole(&self) -> [Point; 2] {
        let window = match self.layout.is_open() {
            true => bounds(self.layout.extent().into_iter(), 0.2),
            false => bounds(self.boundaries().flat_map(|(_, boundary)| points(&boundary.curve)), 0.04),
        };
        window.unwrap_or([Point::new(0.0, 0.0), Point::new(1.0, 1.0)])
    }

    /// The picture.
    pub fn svg(&self) -> String {
        let [low, high] = self.window.unwrap_or_else(|| self.whole());
        let labels = match self.layout.symmetry {
            Symmetry::Planar => ["x (mm)", "y (mm)"],
            Symmetry::Axisymmetric => ["Radius (mm)", "Along the axis (mm)"],
        };
        let axis = |index: usize, length: f64| {
            let mut middle = low[index].midpoint(high[index]);
            if index == 0 && self.layout.symmetry == Symmetry::Axisymmetric {
                // There is nothing beyond the axis.
                middle = middle.max(0.46 * length);
            }
            Axis { label: labels[index], scale: Scale::linear(middle - length / 2.0, middle + length / 2.0) }
        };
        // The colours are chosen below, once it is known what is in view.
        let bar = self.field.map(|field| field.colour_bar(|_| false));
        let mut frame = Frame::new(self.title, axis(0, 1.0), None, bar);
        // A millimetre is as long across as it is up.
        let size = high - low;
        let zoom = (frame.size[0] / size.x).min(HEIGHTS[1] / size.y);
        let width = (zoom * size.x).max(HEIGHTS[0]).round();
        frame.left += ((frame.size[0] - width) / 2.0).round();
        frame.size = [width, (zoom * size.y).max(HEIGHTS[0]).round()];
        (frame.x, frame.y) = (axis(0, frame.size[0] / zoom), Some(axis(1, frame.size[1] / zoom)));

        let is_shown = |at: Point| {
            frame.pixel(at.into()).iter().zip(frame.size).all(|(at, size)| (0.0..=size).contains(at))
        };
        frame.colour_bar = self.field.map(|field| field.colour_bar(is_shown));
        let background = match self.field.zip(frame.colour_bar.as_ref()) {
            Some((field, bar)) => field.background(&frame, bar),
            None => self.regions(&frame),
        };
        let plot = html! {
            rect width=(frame.size[0]) height=(frame.size[1]) fill=(VOID) {}
            (background)
            (self.outlines(&mut frame))
            (self.marked(&mut frame))
            @if let Some(field) = self.field { (field.foreground(&mut frame)) }
            (self.annotations(&mut frame, zoom))
        };
        frame.svg(plot, html! {})
    }

    fn regions(&self, frame: &Frame) -> Markup {
        let outline = |region: usize| {
            let sides = self.layout.domain.boundaries.iter().flat_map(|boundary| {
                let right = (boundary.right == Some(region)).then(|| boundary.curve.reversed());
                (boundary.left == region).then(|| boundary.curve.clone()).into_iter().chain(right)
            });
            let key = |end: Point| [(end.x + 0.0).to_bits(), (end.y + 0.0).to_bits()];
            let mut path = PathData::default();
            for chain in chains(sides.map(|curve| (curve.ends().map(key), curve))) {
                path.line(chain.iter().flat_map(points).map(|point| frame.pixel(point.into())));
            }
            path.0
        };
        html! {
            @for region in 0..self.layout.permittivities.len() {
                path d=(outline(region)) fill=(if region == 0 { "#fff" } else { INSULATOR }) {}
            }
        }
    }

    fn outlines(&self, frame: &mut Frame) -> Markup {
        // A colour has one meaning in a picture.
        let is_plain = self.marks.iter().any(|mark| [BLUE, VERMILION].contains(&mark.class.0));
        let style = |side| match side {
            Side::Body(_) if is_plain => Some(("", INK, "none")),
            Side::Body(body) => Some(match self.layout.bodies[body].role {
                Role::Live => ("live", VERMILION, "none"),
                Role::Ground => ("ground", BLUE, "none"),
                Role::Floating => ("floating", PURPLE, "none"),
                // Green is lost among the colours of a field.
                Role::Insulator => ("insulator", if self.field.is_some() { INK } else { GREEN }, "none"),
            }),
            Side::Mirror => Some(("axis or insulating wall", "#6b7280", "5 3")),
            Side::Feature(_) => Some(("feature", ORANGE, "none")),
            _ => None,
        };
        let styled = self.boundaries().filter_map(|(side, boundary)| Some((style(side)?, &boundary.curve)));
        let excluded = self.excluded.into_iter().flat_map(Excluded::curves);
        let styled = styled.chain(excluded.map(|curve| (("excluded", "#9a6700", "2 3"), curve)));
        let paths = styled.map(|((label, colour, dashes), curve)| {
            frame.legend.line(label, colour, dashes);
            let data = PathData::through(points(curve).map(|point| frame.pixel(point.into())));
            html! { path d=(data) stroke=(colour) stroke-dasharray=(dashes) {} }
        });
        html! { g fill="none" stroke-width="1.6" { @for path in paths { (path) } } }
    }

    fn marked(&self, frame: &mut Frame) -> Markup {
        self.marks.iter().for_each(|mark| frame.legend.patch(mark.class.1, mark.class.0));
        if self.marks.iter().any(|mark| matches!(mark.place, Symbol::Spot(_))) {
            frame.legend.add("spot, not to scale", diamond([14.0, 0.0], "#fff"));
        }
        html! { @for mark in self.marks.iter().rev() { (mark.place.draw(frame, mark.class.0)) } }
    }

    /// Round lengths along a body's outline where it is not hidden, each with its point and its direction.
    fn milestones(&self, body: usize, pixels_per_mm: f64) -> impl Iterator<Item = (String, Point, Vector)> {
        let outline = &self.layout.bodies[body].outline;
        let lengths: Vec<f64> = outline.iter().map(Curve::length).collect();
        let total: f64 = lengths.iter().sum();
        let count = ((total * pixels_per_mm / 28.0) as usize).clamp(1, 50);
        Scale::linear(0.0, total).ticks(count).into_iter().filter_map(move |(mut left, label)| {
            let (curve, t) = outline.iter().zip(&lengths).find_map(|(curve, length)| {
                left -= length;
                (left < 1e-9 * total).then(|| (curve, curve.parameter_at((left + length).min(*length))))
            })?;
            let mut own = self.boundaries().filter(|(side, _)| *side == Side::Body(body));
            let is_exposed = own.any(|(_, boundary)| boundary.curve.nearest(curve.point(t)).1 < 1e-5 * total);
            is_exposed.then(|| (label, curve.point(t), curve.velocity(t)))
        })
    }

    /// Rings and milestones, and the names of features and bodies.
    fn annotations(&self, frame: &mut Frame, zoom: f64) -> Markup {
        let dot = |[x, y]: Pixel| html! { circle cx=(rounded(x)) cy=(rounded(y)) r="2.5" {} };
        let ring = |[x, y]: Pixel| html! { circle cx=(rounded(x)) cy=(rounded(y)) r="7" fill="none" stroke=(INK) {} };
        if self.positions {
            frame.legend.add("centre_mm along the outline", dot([16.0, 0.0]));
        }
        if !self.corners.is_empty() {
            frame.legend.add("sharp corner", ring([16.0, 0.0]));
        }
        let is_marked = |&body: &usize| self.positions && self.layout.ground_plane != Some(body);
        let bodies = (0..self.layout.bodies.len()).filter(is_marked);
        let milestones: Vec<_> = bodies.flat_map(|body| self.milestones(body, zoom)).collect();
        let mut labels = Labels::new(frame);
        for Mark { place, name, .. } in &self.marks {
            labels.add(name, place.beside());
        }
        for (label, at, heading) in &milestones {
            labels.add(label, [1.0, -1.0].map(|side| (*at, side * left_of(*heading))));
        }
        labels.embolden();
        for (index, body) in self.layout.bodies.iter().enumerate() {
            let own = self.boundaries().filter(|(side, _)| *side == Side::Body(index));
            let mut curves: Vec<_> = own.map(|(_, own)| (own.curve.length(), &own.curve)).collect();
            curves.sort_by(|a, b| b.0.total_cmp(&a.0));
            let beside = |(_, curve): (f64, &Curve)| {
                [0.5, 0.3, 0.7, 0.1, 0.9].map(|t| (curve.point(t), left_of(curve.velocity(t))))
            };
            if self.layout.ground_plane == Some(index) {
                let [low, high] = self.layout.extent();
                labels.add(
                    &body.name,
                    [low.x.midpoint(high.x), high.x].map(|x| (Point::new(x, low.y), -Vector::y())),
                );
                continue;
            }
            labels.add(&body.name, curves.into_iter().take(4).flat_map(beside));
        }
        html! {
            @for (_, at, _) in milestones { (dot(frame.pixel(at.into()))) }
            @for &at in self.corners { (ring(frame.pixel(at.into()))) }
            (labels.draw())
        }
    }
}
