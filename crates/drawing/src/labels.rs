//! Texts beside the things that they name, wherever there is room.

use incept_mesh::{Point, Vector};
use maud::{Markup, html};

use crate::frame::Frame;
use crate::path::{Pixel, rounded};
use crate::text::{plain, text_width};

/// The height of a label, and how far its middle is above or below its point.
pub(crate) const LINE: f64 = 13.0;
/// The most characters that one has.
const LONGEST: usize = 18;

/// Half the width of the label for a text.
pub(crate) fn half_width(text: &str) -> f64 {
    text_width(&plain(text, LONGEST)) / 2.0 + 2.0
}

/// The labels of one picture. One that would cover an earlier one is left out.
pub(crate) struct Labels<'a> {
    frame: &'a Frame<'a>,
    /// The middle, half the width and the text of each.
    placed: Vec<(Pixel, f64, String)>,
    /// Those from this index on are in bold.
    bold_from: usize,
}

impl<'a> Labels<'a> {
    pub fn new(frame: &'a Frame) -> Self {
        Self { frame, placed: Vec::new(), bold_from: usize::MAX }
    }

    /// Tries some places in turn: each a point, and the direction from it in which the text is to lie.
    pub fn add(&mut self, text: &str, places: impl IntoIterator<Item = (Point, Vector)>) {
        let (half, text, [width, height]) = (half_width(text), plain(text, LONGEST), self.frame.size);
        let mut middles = places.into_iter().map(|(at, towards)| {
            let ([x, y], towards) = (self.frame.pixel(at.into()), towards.normalize());
            [x + towards.x * (half + 6.0), y - towards.y * LINE]
        });
        let has_room = |&[x, y]: &Pixel| {
            let is_clear = |(at, other, _): &(Pixel, f64, _)| {
                (x - at[0]).abs() > half + other || (y - at[1]).abs() > LINE
            };
            (half..width - half).contains(&x)
                && (7.0..height - 7.0).contains(&y)
                && self.placed.iter().all(is_clear)
        };
        if let Some(middle) = middles.find(has_room).filter(|_| !text.is_empty()) {
            self.placed.push((middle, half, text));
        }
    }

    /// Keeps the labels that follow off a small mark.
    pub fn keep_clear(&mut self, mark: Pixel) {
        self.placed.push((mark, 4.0, String::new()));
    }

    /// Sets the labels that follow apart from those so far.
    pub fn embolden(&mut self) {
        self.bold_from = self.placed.len();
    }

    pub fn draw(&self) -> Markup {
        html! {
            g text-anchor="middle" stroke="#fff" stroke-width="3" paint-order="stroke" {
                @for (index, ([x, y], _, label)) in self.placed.iter().enumerate().filter(|(_, placed)| !placed.2.is_empty()) {
                    @let weight = (index >= self.bold_from).then_some("bold");
                    text x=(rounded(*x)) y=(rounded(*y)) dy="4" font-weight=[weight] { (label) }
                }
            }
        }
    }
}
