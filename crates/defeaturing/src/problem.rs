//! A layout, meshed and factored.

use std::sync::Arc;

use incept_fem::{Condition, Location, Medium, Source, Space, Stiffness, System};
use incept_geometry::{Layout, Placed, Role, Side};
use incept_mesh::Point;
use incept_streamer::{Goal, Layer, Place, Terrain, Wall};

use crate::SolveError;

/// The field problem on one mesh, ready for any source.
pub(crate) struct Problem {
    pub layout: Layout,
    pub terrain: Terrain,
    pub system: System,
    /// The vertices at which the field is singular.
    corners: Vec<Point>,
}

impl Problem {
    /// `features` are those that were cut into the layout.
    pub fn new(
        layout: Layout,
        features: &[&Placed],
        space: Space,
        corners: Vec<Point>,
    ) -> Result<Self, SolveError> {
        let space = Arc::new(space);
        let medium = Medium { symmetry: layout.symmetry, permittivities: layout.permittivities.clone() };
        let stiffness = Arc::new(Stiffness::new(space.clone(), &medium)?);
        let (conditions, walls): (Vec<_>, _) = meanings(&layout, features).unzip();
        Ok(Self {
            system: System::new(stiffness, &conditions)?,
            terrain: Terrain::new(space, walls),
            layout,
            corners,
        })
    }

    pub fn space(&self) -> &Space {
        self.terrain.space()
    }

    pub fn stiffness(&self) -> &Stiffness {
        self.system.stiffness()
    }

    /// For each triangle, an estimate of the energy norm of a solution's error there.
    ///
    /// The roughness is the error of the next lower order. On these meshes one more order divides an
    /// energy's error by 5 to 30, so a quarter of it is on the safe side. At a singular corner the error
    /// falls only as a power of the order, and is some multiple of what the last order gained.
    pub fn errors(&self, solution: &[f64]) -> Vec<f64> {
        let (mesh, at_corner) = (self.space().mesh(), (self.space().order() as f64).sqrt());
        let is_corner: Vec<_> = mesh.vertices().iter().map(|vertex| self.corners.contains(vertex)).collect();
        let error = |(triangle, vertices): (usize, &[usize; 3])| {
            let factor = if vertices.iter().any(|&vertex| is_corner[vertex]) { at_corner } else { 0.5 };
            factor * self.stiffness().roughness(solution, triangle)
        };
        mesh.triangles().iter().enumerate().map(error).collect()
    }

    /// The solution for a load, with zero on the electrodes.
    pub fn response_to(&self, load: Vec<f64>) -> Vec<f64> {
        let [solution] = self.system.solve([&Source { load, ..Source::zero(self.space()) }]);
        solution
    }

    /// The dual solution of a goal.
    pub fn dual_of(&self, goal: &Goal) -> Vec<f64> {
        self.response_to(goal.load(self.space(), self.terrain.entry()))
    }

    pub fn has_rim(&self) -> bool {
        has_rim(&self.layout)
    }

    /// Each facet with what it belongs to.
    pub fn facets(&self) -> impl Iterator<Item = (usize, Side)> {
        self.space().mesh().facets().iter().map(|facet| self.layout.side(facet.boundary)).enumerate()
    }

    pub fn is_on_feature(&self, place: Place) -> bool {
        matches!(self.layout.side(self.terrain.boundary_at(place)), Side::Feature(_) | Side::Dent(_))
    }

    /// Where a point of a region is, when no triangle near it is known.
    pub fn find(&self, region: usize, point: Point) -> Location {
        let start = self.space().mesh().regions().iter().position(|&other| other == region).unwrap_or(0);
        self.space().locate(start, point)
    }

    /// A potential on this problem's terrain.
    pub fn layer<'a>(&'a self, potential: &'a [f64]) -> Layer<'a> {
        Layer { terrain: &self.terrain, potential }
    }
}

fn has_rim(layout: &Layout) -> bool {
    (0..layout.domain.boundaries.len()).any(|boundary| layout.side(boundary) == Side::Rim)
}

/// What each boundary is to the potential, and to a field line.
pub(crate) fn meanings(layout: &Layout, features: &[&Placed]) -> impl Iterator<Item = (Condition, Wall)> {
    // To hold a floating conductor with the rim is on the safe side, even if it lies wholly inside.
    let beyond_rim = has_rim(layout);
    let of_body = move |body: usize| match layout.bodies[body].role {
        Role::Live | Role::Ground => (Condition::Fixed, Wall::Conductor(body)),
        Role::Floating => (Condition::Floating { conductor: body, beyond_rim }, Wall::Conductor(body)),
        Role::Insulator => (Condition::Natural, Wall::Insulator(body)),
    };
    (0..layout.domain.boundaries.len()).map(move |boundary| match layout.side(boundary) {
        Side::Body(body) => of_body(body),
        Side::Feature(index) | Side::Dent(index) => of_body(features[index].body),
        Side::Mirror => (Condition::Natural, Wall::Mirror),
        Side::Open => (Condition::Fixed, Wall::Open),
        Side::Mouth(_) => (Condition::Natural, Wall::Open),
        Side::Rim => (Condition::Rim, Wall::Open),
    })
}

/// The source that puts one volt on the live electrodes, and on their features.
pub(crate) fn one_volt(layout: &Layout, features: &[&Placed], space: &Space) -> Source {
    let walls: Vec<_> = meanings(layout, features).map(|meaning| meaning.1).collect();
    let mut source = Source::zero(space);
    for facet in space.mesh().facets() {
        if walls[facet.boundary].body().is_some_and(|body| layout.bodies[body].role == Role::Live) {
            facet.vertices.into_iter().for_each(|vertex| source.values[vertex] = 1.0);
        }
    }
    source
}
