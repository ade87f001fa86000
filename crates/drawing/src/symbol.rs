//! What stands for a feature in a picture.

use incept_geometry::{Layout, Misfit, Placed, Placer};
use incept_mesh::{Point, Vector, left_of};
use incept_model::{Extent, Feature, Shape};
use maud::{Markup, html};

use crate::colour::{INK, ORANGE};
use crate::frame::Frame;
use crate::path::{PathData, Pixel, rounded};

/// A feature in a picture.
pub struct Mark<'a, Place> {
    /// Where it is: a [`Symbol`] on a drawing, or among solids a ball about the middle of its foot.
    pub place: Place,
    /// Written beside it if there is room. May be empty.
    pub name: String,
    /// Its colour, and what that means.
    pub class: (&'a str, &'a str),
}

impl<Place> Mark<'_, Place> {
    /// One without a name, in the colour of all features.
    pub fn plain(place: Place) -> Self {
        Self { place, name: String::new(), class: (ORANGE, "feature") }
    }
}

/// A feature on a 2D drawing.
pub enum Symbol {
    /// A ridge, a ring or a round spot on the axis is drawn as its cross-section.
    Section(Box<Placed>),
    /// The drawing cannot show the shape of any other spot, so its middle is marked.
    Spot(Point),
}

/// The sign for a spot.
pub(crate) fn diamond([x, y]: Pixel, colour: &str) -> Markup {
    html! { path d={ "M" (rounded(x)) " " (rounded(y - 6.0)) "l6 6-6 6-6-6z" } fill=(colour) stroke=(INK) {} }
}

impl Symbol {
    /// That of a feature on the layout that the `placer` has measured. Whether a spot has room is not checked.
    pub fn of(feature: &Feature, layout: &Layout, placer: &Placer) -> Result<Self, Misfit> {
        if let Shape::Detail { .. } = feature.shape {
            return Ok(Self::Spot([feature.x_mm, feature.y_mm].into()));
        }
        let is_round = feature.length_mm.is_none_or(|length| length == feature.width_mm);
        let seat = (feature.extent == Extent::Spot).then(|| placer.spot(layout, feature)).transpose()?;
        Ok(match seat.filter(|seat| !(seat.is_on_axis && is_round)) {
            Some(seat) => Self::Spot(seat.point),
            None => Self::Section(Box::new(placer.place(layout, feature)?)),
        })
    }

    pub(crate) fn draw(&self, frame: &Frame, colour: &str) -> Markup {
        let placed = match self {
            Self::Spot(middle) => return diamond(frame.pixel((*middle).into()), colour),
            Self::Section(placed) => placed,
        };
        let mut pixels: Vec<Pixel> = placed.outline.iter().map(|&at| frame.pixel(at.into())).collect();
        let [x, y] = frame.pixel(placed.bounds.centre.into()).map(rounded);
        let is_tiny = pixels.iter().all(|pixel| (pixel[0] - x).hypot(pixel[1] - y) < 4.0);
        pixels.dedup_by(|a, b| (a[0] - b[0]).hypot(a[1] - b[1]) < 0.5);
        pixels.push([x, y]);
        html! {
            @if is_tiny { circle cx=(x) cy=(y) r="3.5" fill=(colour) {} }
            @else { path d={ (PathData::through(pixels)) "z" } fill=(colour) stroke=(colour) stroke-width="2" {} }
        }
    }

    /// Places for its name: each a point, and the direction from it in which the text is to lie.
    pub(crate) fn beside(&self) -> Vec<(Point, Vector)> {
        match self {
            Self::Spot(middle) => {
                [Vector::x(), -Vector::x(), Vector::y(), -Vector::y()].map(|way| (*middle, way)).into()
            }
            Self::Section(placed) => {
                let feet = placed.outline.first().zip(placed.outline.last());
                let outwards = feet.and_then(|(first, last)| left_of(last - first).try_normalize(0.0));
                let height = if placed.has_dent { 0.0 } else { placed.height };
                Vec::from_iter(outwards.map(|outwards| (placed.bounds.centre + height * outwards, outwards)))
            }
        }
    }
}
