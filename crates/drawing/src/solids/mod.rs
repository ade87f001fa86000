//! An apparatus in three dimensions, with its features and the field on its surfaces.
//!
//! [`view`] chooses a [`camera`], and a [`raster`] finds what that sees at each pixel of a [`layer`]. [`paint`] gives the pixels their colours
//! and shades, whose areas [`trace`] turns into paths. On top go the [`notes`], and names at the places that [`owners`] finds.

mod camera;
mod layer;
mod notes;
mod owners;
mod paint;
mod posture;
mod raster;
mod trace;
mod view;

use incept_mesh::Vector as Way;
use incept_numerics::Ball;
use incept_spatial::SurfaceMap;
use maud::{Markup, html};

use self::camera::{Camera, Point, Vector};
use self::owners::Owners;
use self::paint::{Colours, Painter, colour_bar};
use self::posture::Posture;
use self::raster::Raster;
pub use self::view::View;
use self::view::Viewer;
use crate::colour::{INK, SKY, VERMILION};
use crate::discharge::discharge;
use crate::frame::Frame;
use crate::labels::Labels;
use crate::legend::Legend;
use crate::path::{PathData, Pixel, rounded};
use crate::symbol::Mark;

/// Of the plot area, in pixels.
const HEIGHT: f64 = 360.0;
/// Surfaces are found at so many times as many pixels each way.
const FINENESS: f64 = 2.0;
/// How opaque a mark is that lies behind a conductor.
const HIDDEN: f64 = 0.45;

/// Pictures of solids. Their surfaces have the colours of the field, if that is known, or else of their roles.
pub struct SolidScene<'a> {
    map: &'a SurfaceMap,
    marks: Vec<Mark<'a, Ball<3>>>,
    of_features: &'a [&'a str],
    edges: &'a [Point],
    excluded: Option<&'a dyn Fn(Point) -> bool>,
    up: Vector,
    is_neutral: bool,
}

impl<'a> SolidScene<'a> {
    /// Some surfaces, with a mark on each of their features.
    pub fn new(map: &'a SurfaceMap) -> Self {
        let marks = map.features.iter().copied().map(Mark::plain).collect();
        Self { map, marks, of_features: &[], edges: &[], excluded: None, up: Vector::z(), is_neutral: false }
    }

    /// With these marks instead. Earlier ones lie on top.
    pub fn marks(self, marks: Vec<Mark<'a, Ball<3>>>) -> Self {
        Self { marks, ..self }
    }

    /// With the surface of each feature in the colour of its mark.
    pub fn feature_colours(self, of_features: &'a [&'a str]) -> Self {
        Self { of_features, ..self }
    }

    /// With a ring around each of these points of sharp edges.
    pub fn edges(self, edges: &'a [Point]) -> Self {
        Self { edges, ..self }
    }

    /// With hatching on the points at which no discharge starts.
    pub fn excluded(self, excluded: &'a dyn Fn(Point) -> bool) -> Self {
        Self { excluded: Some(excluded), ..self }
    }

    /// For solids that have no roles yet.
    pub fn without_roles(self) -> Self {
        Self { is_neutral: true, ..self }
    }

    /// For the solids that a 2D drawing stands for. Their close-ups have y upright, as it has.
    pub fn of_drawing(self) -> Self {
        Self { up: Vector::y(), ..self }
    }

    fn critical_line(&self) -> impl Iterator<Item = Point> {
        self.map.field.iter().flat_map(|field| &field.critical_line).map(|&point| point.into())
    }

    /// One picture, unless it is a close-up of something that is not there.
    pub fn svg(&self, view: View, title: &str) -> Option<String> {
        let has_field = self.map.field.is_some();
        let size = Frame::without_axes(title, HEIGHT, has_field).size;
        let marked =
            self.marks.iter().map(|mark| mark.place.centre).chain(self.critical_line().take(1)).collect();
        let camera = Viewer { map: self.map, marked, up: self.up, size }.camera(view)?;
        let is_opened = camera.cut.is_some_and(|cut| cut.body.is_some());
        // Light and shade alone do not tell a hollow from a bump.
        let is_dent = view == View::Feature && Posture::of_first(self.map)?.height < 0.0;
        let remark = match (is_opened, is_dent) {
            (true, _) => ", cut open",
            (_, true) => ", a dent",
            _ => "",
        };
        let title = format!("{title}{remark}");
        let (mut frame, raster) =
            (Frame::without_axes(&title, HEIGHT, has_field), Raster::new(self.map, camera.scaled(FINENESS)));

        let bar = has_field.then(|| colour_bar(&raster));
        // A colour has one meaning in a picture.
        let is_neutral =
            self.is_neutral || self.marks.iter().any(|mark| [SKY, VERMILION].contains(&mark.class.0));
        let colours =
            bar.as_ref().map_or(if is_neutral { Colours::Neutral } else { Colours::Roles }, Colours::Field);
        let marked = self.marked(view, &camera, &raster, &mut frame.legend);
        let surfaces = Painter { map: self.map, raster: &raster, colours, of_features: self.of_features }
            .paint(self.excluded, &mut frame.legend);
        let plot = html! {
            // From the side, this line is all that is seen of a ground plane.
            @if let Some(ends) = camera.ground.filter(|_| view == View::Front) {
                path d=(PathData::through(ends.map(|end| camera.pixel(end)))) stroke=(INK) stroke-width="2" {}
            }
            g transform=(format!("scale({:.5})", FINENESS.recip())) { (surfaces) }
            (notes::axes_and_scale(&camera))
            (self.labels(view, &camera, &raster, &frame))
            (marked)
        };
        frame.colour_bar = bar;
        Some(frame.svg(plot, html! {}))
    }

    /// The marks that a view has. A feature that is seen close up needs none.
    fn marks_in(&self, view: View, camera: &Camera) -> impl DoubleEndedIterator<Item = &Mark<'a, Ball<3>>> {
        self.marks
            .iter()
            .filter(move |mark| view != View::Feature && camera.holds(camera.pixel(mark.place.centre)))
    }

    /// The features, the sharp edges and the discharge.
    fn marked(&self, view: View, camera: &Camera, raster: &Raster, legend: &mut Legend) -> Markup {
        let circle = |[x, y]: Pixel, radius: f64, fill: &str, stroke: &str, width: f64| {
            html! {
                circle cx=(rounded(x)) cy=(rounded(y)) r=(rounded(radius)) fill=(fill) stroke=(stroke) stroke-width=(width) {}
            }
        };
        let dot = |at: Pixel, colour: &str| circle(at, 4.0, colour, INK, 0.8);
        let ring = |at: Pixel| circle(at, 6.0, "none", INK, 1.0);
        let mut drawn = Vec::new();
        for mark in self.marks_in(view, camera) {
            let (Ball { centre, radius }, (colour, meaning)) = (mark.place, mark.class);
            legend.add(meaning, dot([16.0, 0.0], colour));
            let (at, size) = (camera.pixel(centre), radius * camera.zoom);
            let shape =
                if size < 4.0 { dot(at, colour) } else { circle(at, size + 3.0, "none", colour, 2.0) };
            drawn.push((centre + camera.axes[2] * radius, shape));
        }
        drawn.reverse();
        // A close-up leaves out what is nearer than its cut, and so too what lies as far behind.
        let depth = camera
            .cut
            .filter(|cut| cut.body.is_none())
            .map_or(f64::INFINITY, |cut| (cut.point - camera.centre).norm());
        let is_shown =
            |point: &Point| camera.holds(camera.pixel(*point)) && (point - camera.centre).norm() < depth;
        for &point in self.edges.iter().filter(|point| is_shown(point) && !raster.hides(**point)) {
            legend.add("sharp edge", ring([16.0, 0.0]));
            drawn.push((point, ring(camera.pixel(point))));
        }
        if let Some(start) = self.critical_line().next().filter(is_shown) {
            let line: Vec<_> = self.critical_line().map(|point| camera.pixel(point)).collect();
            drawn.push((start, discharge(legend, &line, line[0])));
        }
        if drawn.iter().any(|(point, _)| raster.hides(*point)) {
            legend.add("faint: behind a body", html! { g opacity=(HIDDEN) { (dot([16.0, 0.0], "#fff")) } });
        }
        html! {
            @for (point, shape) in drawn {
                @if raster.hides(point) { g opacity=(HIDDEN) { (shape) } } @else { (shape) }
            }
        }
    }

    /// The names of features and bodies.
    fn labels(&self, view: View, camera: &Camera, raster: &Raster, frame: &Frame) -> Markup {
        let mut labels = Labels::new(frame);
        for point in self.marks_in(view, camera).map(|mark| mark.place.centre).chain(self.critical_line()) {
            labels.keep_clear(camera.pixel(point));
        }
        for Mark { place, name, .. } in self.marks_in(view, camera) {
            let (at, size) =
                (incept_mesh::Point::from(camera.pixel(place.centre)), place.radius * camera.zoom + 2.0);
            let ways = [Way::x(), -Way::x(), Way::y(), -Way::y()];
            labels.add(name, ways.map(|way| (at + Way::new(way.x, -way.y) * size, way)));
        }
        labels.embolden();
        let owners = Owners::new(raster, self.map.boundary, FINENESS);
        for (body, name) in self.map.names.iter().enumerate() {
            let is_backdrop = matches!(view, View::Start | View::Feature) || self.map.boundary == Some(body);
            let on_line = camera.ground.filter(|_| view == View::Front && self.map.boundary == Some(body));
            let below = on_line.map(|[low, high]| (camera.pixel(low.lerp(&high, 0.5)).into(), -Way::y()));
            labels.add(name, owners.places_for(body, name, is_backdrop).into_iter().chain(below));
        }
        labels.draw()
    }
}
