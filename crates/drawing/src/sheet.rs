//! Several pictures in one file.

use maud::{PreEscaped, html};

use crate::frame::WIDTH;

/// Sets some pictures of this crate side by side, two in a row. A single one stays as it is.
pub fn sheet(pictures: &[String]) -> String {
    if let [only] = pictures {
        return only.clone();
    }
    let height =
        |picture: &String| picture.split_once(" height=\"")?.1.split_once('"')?.0.parse::<f64>().ok();
    let (mut placed, mut top) = (Vec::new(), 0.0);
    for row in pictures.chunks(2) {
        placed.extend(row.iter().zip([0.0, WIDTH]).map(|(picture, left)| (picture, left, top)));
        top += row.iter().filter_map(height).fold(0.0, f64::max);
    }
    let markup = html! {
        svg class="incept" xmlns="http://www.w3.org/2000/svg" viewBox={ "0 0 " (2.0 * WIDTH) " " (top) }
            width=(2.0 * WIDTH) height=(top) {
            rect width=(2.0 * WIDTH) height=(top) fill="#fff" {}
            @for (picture, left, top) in placed {
                g transform={ "translate(" (left) " " (top) ")" } { (PreEscaped(picture)) }
            }
        }
    };
    markup.into_string()
}
