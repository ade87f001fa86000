//! A layout, meshed and factored.

use std::cell::OnceCell;
use std::sync::Arc;

use incept_fem::{Condition, Location, Medium, Source, Space, Stiffness, System};
use incept_geometry::{Layout, Placed, Role, Side};
use incept_mesh::{Point, Spot, distance_to_segment};
use incept_numerics::Phasor;
use incept_streamer::{Criterion, Goal, ShiftInPlane, Site, Wall};

use super::error_factors::{ERROR_ON_WALL, GAIN_OF_LAST_ORDER, LEAST_UNCANCELLED, LINE_ERROR};
use super::gas_domain::{GasDomain, Place};
use super::shafts;
use crate::SolveError;

/// The least size of an element over its coordinates, which then still hold seven digits of it.
pub(crate) const SMALLEST: f64 = 1e-9;

/// The field problem on one mesh, ready for any source.
pub(crate) struct Problem {
    pub layout: Layout,
    pub gas_domain: GasDomain,
    pub system: System,
    /// For each vertex, whether the field is singular there.
    is_corner: Vec<bool>,
    /// Where a surface changes its direction or its curvature. The field's slope is infinite there.
    seams: OnceCell<Vec<Point>>,
    /// See [`shafts::radii`].
    shaft_radii: OnceCell<Vec<f64>>,
}

impl Problem {
    /// `features` are those that were cut into the layout, and `corners` are where the field is singular.
    pub fn new(
        layout: Layout,
        features: &[&Placed],
        space: Space,
        corners: &[Point],
    ) -> Result<Self, SolveError> {
        let is_corner = space.mesh().vertices().iter().map(|vertex| corners.contains(vertex)).collect();
        let space = Arc::new(space);
        let medium = Medium { symmetry: layout.symmetry, permittivities: layout.permittivities.clone() };
        let stiffness = Arc::new(Stiffness::new(space.clone(), &medium)?);
        let (conditions, walls): (Vec<_>, _) = meanings(&layout, features).unzip();
        Ok(Self {
            system: System::new(stiffness, &conditions)?,
            gas_domain: GasDomain::new(space, walls),
            layout,
            is_corner,
            seams: OnceCell::new(),
            shaft_radii: OnceCell::new(),
        })
    }

    pub fn space(&self) -> &Space {
        self.gas_domain.space()
    }

    /// The potential for one volt. `features` are those that were cut into the layout.
    pub fn potential(&self, features: &[&Placed]) -> Phasor<Vec<f64>> {
        one_volt(&self.layout, features, self.space()).map(|source| {
            let [potential] = self.system.solve([source]);
            potential
        })
    }

    pub fn stiffness(&self) -> &Stiffness {
        self.system.stiffness()
    }

    /// For each triangle, an estimate of the energy norm of a solution's error there. `solution` gives the
    /// coefficients that hold in a triangle.
    ///
    /// Its roughness, the energy in its highest degree, is the error of the next lower order. At a singular corner the error falls only as a
    /// power of the order, and is some multiple of what the last order gained. So it is beside a shaft that is far thinner
    /// than the triangle.
    pub fn errors<'a>(&self, solution: impl Fn(usize) -> &'a [f64]) -> Vec<f64> {
        let at_corner = (self.space().order() as f64).sqrt();
        let error = |triangle: usize| {
            let smooth = GAIN_OF_LAST_ORDER * self.slowness(triangle).sqrt();
            let factor = if self.has_corner(triangle) { at_corner.max(smooth) } else { smooth };
            factor * self.stiffness().roughness(solution(triangle), triangle)
        };
        (0..self.space().mesh().triangles().len()).map(error).collect()
    }

    /// How much more slowly than usual a triangle's error falls with the order, if it lies on a shaft that is thinner than itself.
    fn slowness(&self, triangle: usize) -> f64 {
        let mesh = self.space().mesh();
        let radii = self.shaft_radii.get_or_init(|| shafts::radii(&self.layout, mesh));
        let radius =
            mesh.triangles()[triangle].map(|vertex| radii[vertex]).into_iter().fold(f64::INFINITY, f64::min);
        (mesh.diameter(triangle) / radius).max(1.0).sqrt()
    }

    /// Whether the field is singular at a vertex of a triangle.
    pub fn has_corner(&self, triangle: usize) -> bool {
        self.touches(triangle, &self.is_corner)
    }

    /// The greatest error of a solution's gradient in a triangle, going by its jumps to those neighbours
    /// that hold the `same` function, and by its flux through mirrors.
    pub fn gradient_error(&self, solution: &[f64], triangle: usize, same: impl Fn(usize) -> bool) -> f64 {
        let mesh = self.space().mesh();
        let tells = |&side: &usize| match mesh.neighbour(triangle, side) {
            Some(other) => same(other),
            None => (mesh.edges()[mesh.sides(triangle)[side]].facet())
                .is_some_and(|facet| self.layout.side(mesh.facets()[facet].boundary) == Side::Mirror),
        };
        (0..3)
            .filter(tells)
            .map(|side| self.stiffness().gradient_jump(solution, triangle, side))
            .fold(0.0, f64::max)
    }

    /// The error of a solution's gradient on a wall of a triangle. Beside the line of a dual, the jumps are
    /// mostly the neighbours' errors, and the triangle's own roughness says more.
    /// At a seam the error falls only as a power of the order, as at a corner.
    pub fn error_on_wall(&self, solution: &[f64], triangle: usize) -> f64 {
        let roughness = self.stiffness().gradient_roughness(solution, triangle);
        let error = self.gradient_error(solution, triangle, |_| true);
        let seams = self.seams.get_or_init(|| {
            let corners = self.layout.domain.corners().into_iter();
            corners.filter(|corner| !corner.is_seamless()).map(|corner| corner.point).collect()
        });
        let is_at_seam = self.space().mesh().corners(triangle).iter().any(|corner| seams.contains(corner));
        let factor = if is_at_seam { (self.space().order() as f64).sqrt() } else { 1.0 };
        factor
            * self.slowness(triangle)
            * error.max(ERROR_ON_WALL[0] * roughness).min(ERROR_ON_WALL[1] * roughness)
    }

    /// The share of a gradient's error which shows in the voltage of a line of this length. The potential is far
    /// more accurate than its gradient, whose errors therefore cancel along a long line.
    pub fn uncancelled_share(&self, triangle: usize, length: f64) -> f64 {
        let waves = self.space().order() as f64 * length / self.space().mesh().diameter(triangle);
        LINE_ERROR * (1.0 + waves).recip().max(LEAST_UNCANCELLED)
    }

    /// Spots that make the gradient's error in a triangle smaller by a factor, or as nearly as one round
    /// of meshing should. It falls with the size to the power of the order, but at a corner only in step.
    pub fn finer_spots(&self, triangle: usize, factor: f64) -> Vec<Spot> {
        let mesh = self.space().mesh();
        let (size, centre) = (mesh.diameter(triangle) / 1.5, mesh.centroid(triangle));
        if let Some(vertex) = mesh.triangles()[triangle].into_iter().find(|&vertex| self.is_corner[vertex]) {
            let point = mesh.vertices()[vertex];
            return vec![Spot { point, size: (size / factor.min(1e3)).max(SMALLEST * point.coords.amax()) }];
        }
        let size = size * factor.powf(-1.0 / self.space().order() as f64).clamp(0.25, 0.7);
        mesh.corners(triangle).map(|corner| Spot { point: corner.lerp(&centre, 0.4), size }).into()
    }

    /// The triangles within a radius of a feature's middle.
    pub fn triangles_under(&self, feature: &Placed, radius: f64) -> Vec<usize> {
        let (mesh, centre) = (self.space().mesh(), feature.bounds.centre);
        let (mut found, mut next) = (vec![self.find(feature.region, centre).triangle], 0);
        while let Some(&triangle) = found.get(next) {
            let corners = mesh.corners(triangle);
            let sides =
                (0..3).filter(|&k| distance_to_segment(centre, [corners[k], corners[(k + 1) % 3]]) < radius);
            for beside in sides.filter_map(|side| mesh.neighbour(triangle, side)) {
                if !found.contains(&beside) {
                    found.push(beside);
                }
            }
            next += 1;
        }
        found
    }

    /// For each vertex, whether it belongs to one of some triangles.
    pub fn vertices_of(&self, triangles: impl IntoIterator<Item = usize>) -> Vec<bool> {
        let mesh = self.space().mesh();
        let mut marks = vec![false; mesh.vertices().len()];
        triangles.into_iter().flat_map(|triangle| mesh.triangles()[triangle]).for_each(|v| marks[v] = true);
        marks
    }

    /// Whether a triangle has one of the marked vertices.
    pub fn touches(&self, triangle: usize, marks: &[bool]) -> bool {
        self.space().mesh().triangles()[triangle].iter().any(|&vertex| marks[vertex])
    }

    /// What the errors of a solution in the triangles away from a line do to that line's voltage. Each is
    /// weighed by the error of the line's dual there.
    pub fn weighed_errors_off(&self, line: &[Location], errors: &[f64], dual_errors: &[f64]) -> f64 {
        let beside_line = self.vertices_of(line.iter().map(|location| location.triangle));
        let others = (0..errors.len()).filter(|&triangle| !self.touches(triangle, &beside_line));
        others.map(|triangle| errors[triangle] * dual_errors[triangle]).sum()
    }

    /// Whether it is a patch that was cut out.
    pub fn has_rim(&self) -> bool {
        has_rim(&self.layout)
    }

    /// Each facet with what it belongs to.
    pub fn facets(&self) -> impl Iterator<Item = (usize, Side)> {
        self.space().mesh().facets().iter().map(|facet| self.layout.side(facet.boundary)).enumerate()
    }

    /// Where a point of a region is, when no triangle near it is known.
    pub fn find(&self, region: usize, point: Point) -> Location {
        let start = self.space().mesh().regions().iter().position(|&other| other == region).unwrap_or(0);
        self.space().locate(start, point)
    }
}

/// The goal functional of a site in a layout.
pub(crate) fn goal_of(site: &Site<2, Place>, criterion: &Criterion, layout: &Layout) -> Goal<2> {
    Goal::new(site, criterion, &ShiftInPlane(|point| layout.symmetry.depth(point)))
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
        Side::Feature(index) => of_body(features[index].body),
        Side::Mirror => (Condition::Natural, Wall::Mirror),
        Side::Open => (Condition::Fixed, Wall::Open),
        Side::Rim => (Condition::Rim, Wall::Open),
    })
}

/// The source that applies one volt: each electrode and its features get their share of it.
pub(crate) fn one_volt(layout: &Layout, features: &[&Placed], space: &Space) -> Phasor<Source> {
    let walls: Vec<_> = meanings(layout, features).map(|meaning| meaning.1).collect();
    let part = |index: usize| {
        let mut source = Source::zero(space);
        for facet in space.mesh().facets() {
            let body = walls[facet.boundary].body().map(|body| &layout.bodies[body]);
            if let Some(live) = body.filter(|body| body.role == Role::Live) {
                facet.vertices.into_iter().for_each(|vertex| source.values[vertex] = live.potential[index]);
            }
        }
        source
    };
    Phasor { in_phase: part(0), quadrature: layout.is_alternating().then(|| part(1)) }
}
