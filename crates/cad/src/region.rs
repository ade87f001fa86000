//! The inside of a closed surface.

use std::f64::consts::PI;

use incept_numerics::gauss_legendre;
use incept_surface::{Panel, Panels, Point, Vector};

use crate::Model;

/// So many panels are tried in the search for a point inside.
const TRIED: usize = 12;

/// What some panels enclose. Their fronts face outwards.
pub struct Region {
    panels: Panels,
    corners: [Point; 2],
}

impl Region {
    /// That of some panels.
    pub fn new(panels: Vec<Panel>) -> Self {
        let none = [f64::INFINITY, f64::NEG_INFINITY].map(|end| Point::from([end; 3]));
        let grid = [0.0, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875, 1.0];
        let points = panels.iter().flat_map(|panel| panel.series().on_grid([grid; 2]).into_iter().flatten());
        let corners = points.fold(none, |[low, high], [x, y, z, _]| {
            [low.inf(&[x, y, z].into()), high.sup(&[x, y, z].into())]
        });
        Self { panels: Panels::new(panels), corners }
    }

    /// That of those cells of a model which are `chosen`. The label of each panel is the index of its face.
    pub fn of_cells(model: &Model, chosen: impl Fn(usize) -> bool) -> Self {
        let mut panels = Vec::new();
        for (index, face) in model.faces.iter().enumerate() {
            let [front, back] = face.sides.map(|side| side.is_some_and(&chosen));
            let own = face.tiles.iter().filter(|_| front != back).map(|tile| tile.panel(index));
            panels.extend(own.map(|panel| if front { panel.turned_over() } else { panel }));
        }
        Self::new(panels)
    }

    /// Its surface.
    pub fn panels(&self) -> &Panels {
        &self.panels
    }

    /// The lowest and the highest corner of a box around it, to a thousandth of its size.
    pub fn corners(&self) -> [Point; 2] {
        self.corners
    }

    /// Whether a point may be inside it, or on it.
    pub fn may_hold(&self, point: Point) -> bool {
        let [low, high] = self.corners;
        (low - point).sup(&(point - high)).max() < 0.01 * (high - low).norm()
    }

    /// Its volume, which is negative if its panels face inwards, and its centre of mass.
    pub fn mass(&self) -> (f64, Point) {
        let (rule, middle) = (gauss_legendre(6), self.corners[0].lerp(&self.corners[1], 0.5));
        let (mut volume, mut moment) = (0.0, Vector::zeros());
        for panel in self.panels.iter() {
            for (&(u, across), &(v, along)) in rule.iter().flat_map(|u| rule.iter().map(move |v| (u, v))) {
                let frame = panel.frame([u, v]);
                // The cone from the middle to a piece of the surface.
                let cone =
                    across * along * frame.tangents[0].cross(&frame.tangents[1]).dot(&(frame.point - middle))
                        / 3.0;
                (volume, moment) = (volume + cone, moment + 0.75 * cone * (frame.point - middle));
            }
        }
        (volume, middle + moment / volume)
    }

    /// The distance of a point from its surface, which is negative inside.
    pub fn distance(&self, point: Point) -> f64 {
        let Some(nearest) = self.panels.nearest(point, f64::INFINITY, |_, _| true) else {
            return f64::INFINITY;
        };
        // Off a sharp corner, no one normal tells the side.
        let is_inside = if nearest.height.abs() > 0.7 * nearest.distance {
            nearest.height < 0.0
        } else {
            self.winding(point) > 0.5
        };
        if is_inside { -nearest.distance } else { nearest.distance }
    }

    /// Whether a point is inside it.
    pub fn holds(&self, point: Point) -> bool {
        self.may_hold(point) && self.distance(point) < 0.0
    }

    /// The share of all directions from a point that its surface takes up, by the formula of Van Oosterom and Strackee.
    fn winding(&self, point: Point) -> f64 {
        let of_panel = |panel: &Panel| {
            let angle = |corners: [usize; 3]| {
                let [a, b, c] = corners.map(|corner| (panel.samples()[corner] - point).normalize());
                2.0 * a.dot(&b.cross(&c)).atan2(1.0 + a.dot(&b) + b.dot(&c) + c.dot(&a))
            };
            let cells = (0..16).map(|cell| cell / 4 * 5 + cell % 4);
            cells
                .map(|first| angle([first, first + 5, first + 6]) + angle([first, first + 6, first + 1]))
                .sum::<f64>()
        };
        self.panels.iter().map(of_panel).sum::<f64>() / (4.0 * PI)
    }

    /// A point well inside it, with as few digits as that allows. It is the middle of a ball that touches the surface from within.
    pub fn inner_point(&self) -> Option<Point> {
        let mut largest: Vec<_> = self.panels.iter().collect();
        largest.sort_by(|a, b| b.width().total_cmp(&a.width()));
        let ball = |panel: &&Panel| {
            let (frame, size) = (panel.frame([0.5; 2]), (self.corners[1] - self.corners[0]).norm());
            let radii = std::iter::successors(Some(size / 2.0), |radius| Some(0.7 * radius)).take(50);
            let mut balls = radii.map(|radius| (frame.point - radius * frame.normal, radius));
            balls.find(|&(centre, radius)| {
                self.panels.nearest(centre, 0.9 * radius, |_, _| true).is_none() && self.holds(centre)
            })
        };
        let (centre, radius) =
            largest.iter().take(TRIED).filter_map(ball).max_by(|a, b| a.1.total_cmp(&b.1))?;
        let digits = 10f64.powf((-(0.3 * radius).log10()).ceil().max(0.0));
        Some(centre.map(|value| (value * digits).round() / digits + 0.0))
    }
}
