//! One line, arc or spline of a drawing, in mm.

use incept_model::assembly::{Course, Nurbs, Pair, Spline};

#[derive(Clone)]
pub(super) struct Stroke {
    pub ends: [Pair; 2],
    /// A line, a bulge or a spline.
    pub course: Course,
    /// Where its entity starts in the file.
    pub line: usize,
}

pub(super) fn distance([x, y]: Pair, [u, v]: Pair) -> f64 {
    (x - u).hypot(y - v)
}

/// A point, as messages give it.
pub(super) fn place(point: Pair) -> String {
    let [x, y] = point.map(|value| (value * 1e4).round() / 1e4 + 0.0);
    format!("({x}, {y}) mm")
}

impl Stroke {
    pub fn reverse(&mut self) {
        self.ends.reverse();
        match &mut self.course {
            Course::Bulge(bulge) => *bulge = -*bulge,
            Course::Spline(Spline { through, directions, .. }) => {
                through.reverse();
                *directions = [directions[1], directions[0]].map(|end| end.map(|[x, y]| [-x, -y]));
            }
            Course::Nurbs(Nurbs { knots, controls, weights }) => {
                *knots = knots.iter().rev().map(|knot| -knot).collect();
                controls.reverse();
                weights.reverse();
            }
            _ => {}
        }
    }

    /// Its start and enough points after it to tell its size, and which way round an outline runs.
    pub fn waypoints(&self) -> Vec<Pair> {
        let [from @ [x, y], [u, v]] = self.ends;
        let inner = match &self.course {
            Course::Bulge(bulge) => vec![[(x + u + bulge * (v - y)) / 2.0, (y + v - bulge * (u - x)) / 2.0]],
            Course::Spline(spline) => spline.through.clone(),
            Course::Nurbs(nurbs) => {
                nurbs.spans().flat_map(|span| [0.2, 0.5, 0.8].map(|t| nurbs.at(span, t).0)).collect()
            }
            _ => Vec::new(),
        };
        [vec![from], inner].concat()
    }
}
