//! An apparatus as the solver sees it: panels, and what lies on either side of each.

use incept_geometry::Role;
use incept_geometry::material::are_equal;
use incept_numerics::Ball;
use incept_surface::{Panel, Panels, Point};

use crate::solid::bounds_of;

/// A named solid. A grounded enclosure or ground plane is one too.
#[derive(Clone, Debug)]
pub struct Body {
    /// The user's name for it.
    pub name: String,
    /// What it is.
    pub role: Role,
    /// For one volt applied, its potential when the first live body is at its peak, and a quarter of a cycle later.
    pub potential: [f64; 2],
    /// Its relative permittivity, if it is an insulator.
    pub permittivity: f64,
}

/// What fills a part of space.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Medium {
    /// The gas.
    Gas,
    /// The body with this index.
    Body(usize),
    /// Whatever is beyond an insulating boundary. No flux enters it.
    Outside,
}

impl Medium {
    /// The index of its body.
    pub fn body(self) -> Option<usize> {
        if let Self::Body(body) = self { Some(body) } else { None }
    }
}

/// What lies on the two sides of some panels. A conductor is always at the back, and the gas in front.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the fields' names say it all")]
pub struct Face {
    pub front: Medium,
    pub back: Medium,
}

/// Why a panel of a CAD model is not quite the true surface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FlawKind {
    /// It is a curved facet of a free-form face.
    Coarse,
    /// It is a flat one.
    Faceted,
    /// It was folded, and is taken as flat.
    Folded,
}

/// Such a panel.
#[derive(Clone, Copy, Debug)]
pub struct Flaw {
    /// The index of its body.
    pub body: usize,
    /// Where it is.
    pub bounds: Ball<3>,
    /// The greatest angle at which it meets a neighbour that it should run into smoothly, in radians.
    pub kink: f64,
    /// Why.
    pub kind: FlawKind,
}

/// Bodies in a gas.
#[derive(Clone, Debug)]
pub struct Scene {
    /// Those of the study, and then any grounded boundary.
    pub bodies: Vec<Body>,
    /// The label of each panel is an index into these.
    pub faces: Vec<Face>,
    /// As few as follow the surfaces.
    pub panels: Panels,
    /// For each axis, the level of any plane of symmetry across it, and the sign of the side that the panels are on.
    pub mirrors: [Option<(f64, f64)>; 3],
    /// The index of the body that encloses the others, or is a plane without end.
    pub boundary: Option<usize>,
    /// The phase of the first live body, if any body has a phase.
    pub first_phase_deg: Option<f64>,
    /// It holds all but a ground plane.
    pub bounds: Ball<3>,
    /// Surfaces that are nearer than this touch.
    pub tolerance: f64,
    /// The fraction of its length by which a panel may miss its surface, if that is worth counting.
    pub misfit: f64,
    /// Those that face the gas.
    pub flaws: Vec<Flaw>,
}

impl Scene {
    /// Some solids that have no roles, each with a name and its panels. That is only to draw them, and they count as floating.
    pub fn of_shapes(solids: impl Iterator<Item = (String, Vec<Panel>)>) -> Self {
        let (mut bodies, mut faces, mut panels) = (Vec::new(), Vec::new(), Vec::new());
        for (index, (name, own)) in solids.enumerate() {
            bodies.push(Body {
                name,
                role: Role::Floating,
                potential: [0.0; 2],
                permittivity: f64::INFINITY,
            });
            faces.push(Face { front: Medium::Gas, back: Medium::Body(index) });
            own.into_iter().for_each(|panel| panels.push_mut(panel).face = index);
        }
        let (bounds, panels) = (bounds_of(&panels), Panels::new(panels));
        Self {
            mirrors: [None; 3],
            boundary: None,
            first_phase_deg: None,
            tolerance: 0.0,
            misfit: 0.0,
            flaws: Vec::new(),
            bodies,
            faces,
            panels,
            bounds,
        }
    }
    /// The label of the panels between two media, from now on.
    pub(crate) fn label(&mut self, face: Face) -> usize {
        self.faces.iter().position(|&known| known == face).unwrap_or_else(|| {
            self.faces.push(face);
            self.faces.len() - 1
        })
    }

    /// The body of a medium, if that is a conductor.
    pub fn conductor(&self, medium: Medium) -> Option<&Body> {
        medium.body().map(|body| &self.bodies[body]).filter(|body| body.role != Role::Insulator)
    }

    /// Whether two media are one body, or conductors that are held at one potential.
    pub fn are_one(&self, a: Medium, b: Medium) -> bool {
        let held = |medium| {
            self.conductor(medium).filter(|body| body.role != Role::Floating).map(|body| body.potential)
        };
        a == b || held(a).zip(held(b)).is_some_and(|(a, b)| are_equal(a, b))
    }

    /// The relative permittivity of a medium that is no conductor.
    pub fn permittivity(&self, medium: Medium) -> f64 {
        match medium {
            Medium::Gas => 1.0,
            Medium::Body(body) => self.bodies[body].permittivity,
            Medium::Outside => 0.0,
        }
    }

    /// The name of a medium's body, or else of the boundary.
    pub(crate) fn bare_name(&self, medium: Medium) -> String {
        medium.body().map_or("boundary", |body| &self.bodies[body].name).to_owned()
    }

    /// A medium, as messages name it.
    pub fn name_of(&self, medium: Medium) -> String {
        match medium {
            Medium::Gas => "the gas".to_owned(),
            Medium::Body(body) => format!("`{}`", self.bodies[body].name),
            Medium::Outside => "the boundary".to_owned(),
        }
    }

    /// Whether the field changes its shape over a cycle, and not only its strength.
    pub fn is_alternating(&self) -> bool {
        self.bodies.iter().any(|body| body.potential[1] != 0.0)
    }

    /// For each plane of symmetry, its axis and the height of a point above it: negative behind it.
    pub fn heights_above_mirrors(&self, point: Point) -> impl Iterator<Item = (usize, f64)> {
        (0..3).filter_map(move |axis| {
            self.mirrors[axis].map(|(level, side)| (axis, side * (point[axis] - level)))
        })
    }

    /// A point's image in the plane of symmetry across an axis.
    pub fn reflected(&self, mut point: Point, axis: usize) -> Point {
        point[axis] = self.mirrors[axis].map_or(point[axis], |(level, _)| 2.0 * level - point[axis]);
        point
    }

    /// That one of a point and its images which is on the side of the panels.
    pub fn folded(&self, point: Point) -> Point {
        let behind = self.heights_above_mirrors(point).filter(|&(_, height)| height < 0.0);
        behind.fold(point, |point, (axis, _)| self.reflected(point, axis))
    }
}
