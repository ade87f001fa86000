//! The outline of a body of revolution, written for the 2D solver and as a solid.

use std::f64::consts::{FRAC_PI_2, PI};

use nalgebra::Vector2;

use super::pose::Pose;

/// The radius, the height and the fillet of a corner, in mm.
pub type Corner = [f64; 3];

type Point = Vector2<f64>;

/// An outline that is turned about the z axis.
#[derive(Clone, Debug)]
pub enum Outline {
    /// A ball if its centre is on the axis, and else a ring.
    Circle { centre: [f64; 2], radius: f64 },
    /// Its corners run anticlockwise. If it touches the axis, they start and end there, and a fillet there rounds a cone's tip.
    Polygon(Vec<Corner>),
    /// The first outline, with the second as a hole.
    Hollow(Box<[Outline; 2]>),
    /// The plane at zero height.
    Plane,
}

/// A point at which a smooth surface crosses the axis.
#[derive(Clone, Copy, Debug)]
pub struct Pole {
    pub z: f64,
    /// Its position along the outline.
    pub centre_mm: f64,
    /// How far a feature there may reach along the outline, without passing a corner or a turn of one radian.
    pub clearance: f64,
}

/// A straight line or an arc, from the end of the step before.
struct Step {
    to: Point,
    through: Option<Point>,
    length: f64,
    radius: f64,
}

pub fn ball(z: f64, radius: f64) -> Outline {
    ring(0.0, z, radius)
}

pub fn ring(middle_radius: f64, z: f64, radius: f64) -> Outline {
    Outline::Circle { centre: [middle_radius, z], radius }
}

/// A disc or a rod between two heights, with the fillets of its lower and upper edges.
pub fn disc(radius: f64, [bottom, top]: [f64; 2], [lower, upper]: [f64; 2]) -> Outline {
    Outline::Polygon(vec![[0.0, bottom, 0.0], [radius, bottom, lower], [radius, top, upper], [0.0, top, 0.0]])
}

/// A tube between two radii and two heights, with the same fillet on all its edges.
pub fn tube([inner, outer]: [f64; 2], [bottom, top]: [f64; 2], fillet: f64) -> Outline {
    Outline::Polygon(
        [[inner, bottom], [outer, bottom], [outer, top], [inner, top]].map(|[r, z]| [r, z, fillet]).into(),
    )
}

/// The start of a polygon's path, as a step of no length, and the steps from there.
fn steps(corners: &[Corner]) -> Vec<Step> {
    let count = corners.len();
    let at = |index: usize| Point::new(corners[index % count][0], corners[index % count][1]);
    let mut steps: Vec<Step> = Vec::new();
    let line = |steps: &mut Vec<Step>, to: Point| {
        let length = steps.last().map_or(0.0, |last| (to - last.to).norm());
        steps.push(Step { to, through: None, length, radius: f64::INFINITY });
    };
    for (index, &[r, _, radius]) in corners.iter().enumerate() {
        let here = at(index);
        if radius == 0.0 {
            line(&mut steps, here);
            continue;
        }
        let is_tip = r == 0.0;
        assert!(!is_tip || index == 0, "only the first corner may be a rounded tip");
        let on = (at(index + 1) - here).normalize();
        let back = if is_tip { Point::new(-on.x, on.y) } else { (at(index + count - 1) - here).normalize() };
        let half_angle = back.angle(&on) / 2.0;
        let bisector = (back + on).normalize();
        let centre = here + bisector * radius / half_angle.sin();
        let from = if is_tip { centre - bisector * radius } else { here + back * radius / half_angle.tan() };
        let to = here + on * radius / half_angle.tan();
        let through = centre + (from + to - 2.0 * centre).normalize() * radius;
        let turn = (FRAC_PI_2 - half_angle) * if is_tip { 1.0 } else { 2.0 };
        line(&mut steps, from);
        steps.push(Step { to, through: Some(through), length: turn * radius, radius });
    }
    let start = steps[0].to;
    if start.x > 0.0 {
        line(&mut steps, start);
    }
    steps
}

impl Outline {
    /// Its key in an axisymmetric study, without the end of the line.
    pub fn drawn(&self) -> String {
        let text = |point: Point| format!("[{}, {}]", point.x, point.y);
        let step = |step: &Step| match step.through {
            Some(through) => format!("{{ to = {}, through = {} }}", text(step.to), text(through)),
            None => text(step.to),
        };
        match self {
            Self::Circle { centre, radius } => {
                format!("circle_mm = {{ centre = {centre:?}, radius = {radius} }}")
            }
            Self::Polygon(corners) => {
                format!("path_mm = [{}]", steps(corners).iter().map(step).collect::<Vec<_>>().join(", "))
            }
            Self::Hollow(both) => {
                format!("outlines = [{{ {} }}, {{ {} }}]", both[0].drawn(), both[1].drawn())
            }
            Self::Plane => String::new(),
        }
    }

    /// Its keys in a 3D study. A ball is moved but not turned, so that its panels do not line up with a gap.
    pub fn solid(&self, pose: Pose) -> String {
        match *self {
            Self::Circle { centre: [0.0, z], radius } => {
                format!("sphere_mm = {{ centre = {:?}, radius = {radius} }}\n", pose.on_axis(z))
            }
            _ => format!("revolve = {{ {} }}\n{}", self.drawn(), pose.keys()),
        }
    }

    /// The poles of its outer surface.
    pub fn poles(&self) -> Vec<Pole> {
        match self {
            &Self::Circle { centre: [0.0, z], radius } => vec![
                Pole { z: z - radius, centre_mm: 0.0, clearance: radius },
                Pole { z: z + radius, centre_mm: PI * radius, clearance: radius },
            ],
            Self::Polygon(corners) if corners[0][0] == 0.0 => {
                let steps = steps(corners);
                let length = steps.iter().map(|step| step.length).sum();
                let last = steps.len() - 1;
                let pole = |end: usize, neighbour: usize, centre_mm: f64| {
                    let Step { length, radius, through, .. } = steps[end.max(neighbour)];
                    let z = steps[end].to.y;
                    let is_smooth = through.is_some() || steps[neighbour].to.y == z;
                    is_smooth.then_some(Pole { z, centre_mm, clearance: length.min(radius) })
                };
                [pole(0, 1, 0.0), pole(last, last - 1, length)].into_iter().flatten().collect()
            }
            Self::Hollow(both) => both[0].poles(),
            Self::Plane => vec![Pole { z: 0.0, centre_mm: 0.0, clearance: f64::INFINITY }],
            Self::Circle { .. } | Self::Polygon(_) => Vec::new(),
        }
    }
}
