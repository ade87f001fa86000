//! The key under a picture.

use maud::{Markup, html};

use crate::path::rounded;
use crate::text::{plain, text_width};

const LINE_HEIGHT: f64 = 18.0;
const SWATCH: f64 = 28.0;

/// Labels, each with a swatch that is drawn from (0, 0) to (22, 0).
#[derive(Default)]
pub(crate) struct Legend(Vec<(Markup, String)>);

impl Legend {
    /// Adds an entry, unless one has this label already.
    pub fn add(&mut self, label: &str, swatch: Markup) {
        let label = plain(label, 64);
        if !label.is_empty() && self.0.iter().all(|(_, known)| *known != label) {
            self.0.push((swatch, label));
        }
    }

    pub fn line(&mut self, label: &str, colour: &str, dashes: &str) {
        self.add(
            label,
            html! { path d="M0 0h22" stroke=(colour) stroke-width="2" stroke-dasharray=(dashes) {} },
        );
    }

    pub fn patch(&mut self, label: &str, colour: &str) {
        self.add(label, html! { path d="M4 -6h18v12h-18z" fill=(colour) {} });
    }

    /// Lays the entries out in lines from `top` down, between two margins. Gives where they end, too.
    pub fn draw(&self, top: f64, [left, right]: [f64; 2]) -> (Markup, f64) {
        let (mut x, mut y) = (f64::INFINITY, top - LINE_HEIGHT / 2.0);
        let mut place = |label: &str| {
            let width = SWATCH + text_width(label);
            if x + width > right {
                (x, y) = (left, y + LINE_HEIGHT);
            }
            x += width + 14.0;
            format!("translate({} {y})", rounded(x - width - 14.0))
        };
        let markup = html! {
            @for (swatch, label) in &self.0 {
                g transform=(place(label)) { (swatch) text x=(SWATCH) y="4" { (label) } }
            }
        };
        (markup, y + LINE_HEIGHT / 2.0)
    }
}
