//! Finding those of many panels that are near a point.

use incept_numerics::Ball;

use crate::{Panel, Point};

/// A branch with no more panels than this is not split.
const LEAF: usize = 8;

#[derive(Clone, Debug)]
struct Branch {
    bounds: Ball<3>,
    /// Its panels' places in the tree's order.
    range: std::ops::Range<usize>,
    /// The index of the first branch after it that is no part of it.
    next: usize,
}

/// Some panels, in a tree of balls. It derefs to them in their own order.
#[derive(Clone, Debug, Default)]
pub struct Panels {
    panels: Vec<Panel>,
    order: Vec<usize>,
    /// Each is followed by its parts.
    branches: Vec<Branch>,
}

/// The point of some panels that is nearest to another.
#[derive(Clone, Copy, Debug)]
pub struct Nearest {
    /// The index of its panel.
    pub panel: usize,
    /// Its parameters there.
    pub at: [f64; 2],
    /// How far it is.
    pub distance: f64,
    /// How far the other is in front of it, along the normal.
    pub height: f64,
}

/// A ball that is sure to hold a panel.
fn bounds(panel: &Panel) -> Ball<3> {
    Ball { radius: 1.1 * panel.bounds().radius, ..panel.bounds() }
}

impl Panels {
    /// Sorts them into a tree.
    pub fn new(panels: Vec<Panel>) -> Self {
        let mut tree = Self { order: (0..panels.len()).collect(), branches: Vec::new(), panels };
        if !tree.panels.is_empty() {
            tree.branch(0..tree.panels.len());
        }
        tree
    }

    fn branch(&mut self, range: std::ops::Range<usize>) {
        let (own, panels) = (&mut self.order[range.clone()], &self.panels);
        let centre = |&index: &usize| panels[index].bounds().centre;
        let [low, high] = own
            .iter()
            .map(centre)
            .fold([centre(&own[0]); 2], |[low, high], point| [low.inf(&point), high.sup(&point)]);
        let (middle, axis, index) = (low.lerp(&high, 0.5), (high - low).imax(), self.branches.len());
        let radius = own
            .iter()
            .map(|&index| bounds(&panels[index]))
            .map(|ball| (ball.centre - middle).norm() + ball.radius);
        let bounds = Ball { centre: middle, radius: radius.fold(0.0, f64::max) };
        self.branches.push(Branch { bounds, range: range.clone(), next: 0 });
        if own.len() > LEAF {
            own.sort_by(|a, b| centre(a)[axis].total_cmp(&centre(b)[axis]));
            let half = range.start.midpoint(range.end);
            self.branch(range.start..half);
            self.branch(half..range.end);
        }
        self.branches[index].next = self.branches.len();
    }

    /// Visits the panels that may be within `reach` of a point. Each visit gives the reach for the rest.
    pub fn visit(&self, point: Point, mut reach: f64, mut visit: impl FnMut(usize, &Panel) -> f64) {
        let is_near =
            |ball: Ball<3>, reach: f64| (point - ball.centre).norm_squared() <= (ball.radius + reach).powi(2);
        let mut index = 0;
        while let Some(branch) = self.branches.get(index) {
            if !is_near(branch.bounds, reach) {
                index = branch.next;
                continue;
            }
            index += 1;
            for &panel in self.order[branch.range.clone()].iter().filter(|_| branch.next == index) {
                if is_near(bounds(&self.panels[panel]), reach) {
                    reach = visit(panel, &self.panels[panel]);
                }
            }
        }
    }

    /// The indices of those that may reach into a ball, ascending.
    pub fn near(&self, ball: Ball<3>) -> Vec<usize> {
        let mut found = Vec::new();
        self.visit(ball.centre, ball.radius, |index, _| {
            found.push(index);
            ball.radius
        });
        found.sort_unstable();
        found
    }

    /// The index of that one of those that `count` whose middle is nearest to a point.
    pub fn nearest_middle(&self, point: Point, counts: impl Fn(usize, &Panel) -> bool) -> Option<usize> {
        let (mut reach, mut best) = (f64::INFINITY, None);
        self.visit(point, reach, |index, panel| {
            let distance = (point - panel.bounds().centre).norm();
            if distance < reach && counts(index, panel) {
                (reach, best) = (distance, Some(index));
            }
            reach
        });
        best
    }

    /// The nearest point on those that `count`, if one is within `reach`. Of two that meet in the nearest edge, it is on the one that
    /// faces the point, since that knows its side.
    pub fn nearest(
        &self,
        point: Point,
        reach: f64,
        counts: impl Fn(usize, &Panel) -> bool,
    ) -> Option<Nearest> {
        let to_middle = |index: usize| {
            1.02 * (point - self.panels[index].bounds().centre).norm()
                + 1e-9 * self.panels[index].bounds().radius
        };
        let (mut reach, mut best) =
            (if reach.is_finite() { reach } else { to_middle(self.nearest_middle(point, &counts)?) }, None);
        self.visit(point, reach, |index, panel| {
            if counts(index, panel) && panel.least_distance(point) <= reach {
                let (at, distance) = panel.nearest(point);
                let frame = panel.frame(at);
                let height = frame.normal.dot(&(point - frame.point));
                let rank = 1.01 * distance - 0.01 * height.abs();
                if rank <= reach {
                    (best, reach) = (Some(Nearest { panel: index, at, distance, height }), rank);
                }
            }
            reach
        });
        best
    }
}

impl std::ops::Deref for Panels {
    type Target = [Panel];

    fn deref(&self) -> &[Panel] {
        &self.panels
    }
}

impl<'a> IntoIterator for &'a Panels {
    type Item = &'a Panel;
    type IntoIter = std::slice::Iter<'a, Panel>;

    fn into_iter(self) -> Self::IntoIter {
        self.panels.iter()
    }
}

impl FromIterator<Panel> for Panels {
    fn from_iter<I: IntoIterator<Item = Panel>>(panels: I) -> Self {
        Self::new(panels.into_iter().collect())
    }
}
