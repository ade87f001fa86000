//! Finite elements in the terms that the methods ask for.

use std::ops::Range;
use std::sync::Arc;

use incept_defeaturing::{self as defeaturing, FeatureKind, Fineness, Setup, voltage_span};
use incept_fem::{Location, Space};
use incept_geometry::{Layout, Placed, Side, Starts};
use incept_mesh::{Disc, Point, Spot, Vector};
use incept_model::Inception;
use incept_numerics::{Instant, Phasor};
use incept_streamer::{Criterion, Depth, Gas, Goal, StartZone, Surfaces};

use super::correction::Correction;
use super::field::{Layer, MeshField};
use super::gas_domain::{GasDomain, Place};
use super::level::{CORRECTION, PICTURE, PLAIN};
use super::problem::{Problem, goal_of};
use crate::SolveError;

pub(crate) type Answer = defeaturing::methods::Answer<2, Problem>;
pub(crate) type Apparatus = defeaturing::Apparatus<2, Problem>;
pub(crate) type Feature = defeaturing::Feature<2, Placed>;
pub(crate) type Site = incept_streamer::Site<2, Place>;

/// The order of the elements for a rough far field.
const ROUGH_ORDER: usize = 4;

/// A layout as the methods take it.
pub(crate) fn apparatus(
    layout: Layout,
    inception: &Inception,
    criterion: Criterion,
) -> Result<Apparatus, SolveError> {
    let Starts { bodies, excluded } = Starts::new(&layout, inception)?;
    let excluded = excluded.map(|excluded| Arc::new(move |point| excluded.depth(point)) as Depth<2>);
    let setup = Setup {
        voltage_span: voltage_span(layout.bodies.iter().map(|body| body.potential), &criterion),
        body_names: layout.bodies.iter().map(|body| body.name.clone()).collect(),
        zone: StartZone { bodies, excluded },
        first_phase_deg: layout.first_phase_deg,
    };
    Ok(Apparatus::new(layout, setup, criterion))
}

/// A feature as the methods take it.
pub(crate) fn feature(shape: Placed) -> Feature {
    let Placed { body, bounds, reach, has_dent, inner_region, .. } = shape;
    let kind = match inner_region {
        Some(_) => FeatureKind::OnInsulator,
        None if has_dent => FeatureKind::Dent,
        None => FeatureKind::Protrusion,
    };
    Feature { body, bounds, reach, kind, outline: shape.outline.clone(), shape }
}

impl defeaturing::Problem<2> for Problem {
    type Layout = Layout;
    type Shape = Placed;
    type Error = SolveError;
    type Place = Place;
    type Surfaces = GasDomain;
    type Location = Location;
    type Field<'a> = MeshField<'a>;
    type Correction<'a> = Correction<'a>;

    fn solve(
        layout: &Layout,
        features: &[&Placed],
        gas: &Gas,
        level: usize,
        spots: &[Spot],
    ) -> Result<(Self, Phasor<Vec<f64>>), SolveError> {
        let layout = if features.is_empty() { layout.clone() } else { layout.with_features(features)? };
        let problem = PLAIN[level].in_gas(gas).problem(layout, features, spots)?;
        let potential = problem.potential(features);
        Ok((problem, potential))
    }

    fn remeshed(&self, spots: &[Spot]) -> Result<Self, SolveError> {
        PICTURE.problem(self.layout.clone(), &[], spots)
    }

    fn of_lower_order(&self) -> Option<(Self, Vec<usize>)> {
        let space = Space::new(Arc::clone(self.space().mesh()), ROUGH_ORDER);
        let indices = space.coefficients_in(self.space());
        Some((Self::new(self.layout.clone(), &[], space, &[]).ok()?, indices))
    }

    fn correction<'a>(
        &'a self,
        function: &[f64],
        features: &[&Placed],
        counted: Range<usize>,
        inside: Option<Disc>,
        &Fineness { level, is_for_lines, spots, gas }: &Fineness<2>,
    ) -> Result<Correction<'a>, SolveError> {
        let mut layout = self.layout.with_features(features)?;
        if let Some(Disc { centre, radius }) = inside {
            // The first of these radii whose rim leaves no sliver is taken.
            let radii = [1.0, 0.93, 1.07, 0.86, 1.15].map(|factor| factor * radius);
            layout = layout.clipped(centre, &radii, |point| self.space().region_at(point));
        }
        let level = if is_for_lines { CORRECTION[level].for_lines() } else { CORRECTION[level] };
        let problem = level.in_gas(gas).problem(layout, features, spots)?;
        Ok(Correction::new(problem, features, counted, self, function))
    }

    fn unknowns(&self) -> usize {
        self.space().dimension()
    }

    fn surfaces(&self) -> &GasDomain {
        &self.gas_domain
    }

    fn is_on_feature(&self, place: Place) -> bool {
        matches!(self.layout.side(self.gas_domain.boundary_at(place)), Side::Feature(_))
    }

    fn is_at_corner(&self, place: Place) -> bool {
        self.has_corner(self.gas_domain.triangle_at(place))
    }

    fn field<'a>(
        &'a self,
        potential: &'a Phasor<Vec<f64>>,
        correction: Option<&'a Phasor<Correction<'_>>>,
    ) -> MeshField<'a> {
        MeshField {
            base: Layer { domain: &self.gas_domain, potential: potential.map(Vec::as_slice) },
            overlay: correction.map(Correction::overlay),
            weights: Instant::default().weights(),
        }
    }

    fn goal(&self, site: &Site, criterion: &Criterion) -> Goal<2> {
        goal_of(site, criterion, &self.layout)
    }

    fn location_of(&self, place: Place) -> Location {
        self.space().relative_to(self.gas_domain.triangle_at(place), self.gas_domain.point_at(place))
    }

    fn locate(&self, line: impl Iterator<Item = Point>) -> Vec<Location> {
        self.space().locate_along(self.gas_domain.entry, line).collect()
    }

    fn gradient(&self, function: &[f64], at: &Location) -> Vector {
        self.space().evaluate([function], at)[0].gradient
    }

    fn add_pole(&self, load: &mut [f64], at: &Location, charge: f64, moment: Vector) {
        self.space().add_pole(load, at, charge, moment);
    }

    fn response_to(&self, load: Vec<f64>) -> Vec<f64> {
        self.system.response_to(load)
    }

    fn elements(&self) -> usize {
        self.space().mesh().triangles().len()
    }

    fn element_at(at: &Location) -> usize {
        at.triangle
    }

    /// They are those that share a vertex with a triangle that a feature reaches into.
    fn elements_near<'a>(&self, features: impl Iterator<Item = (&'a Placed, f64)>) -> Vec<bool> {
        let marks =
            self.vertices_of(features.flat_map(|(feature, radius)| self.triangles_under(feature, radius)));
        (0..self.elements()).map(|triangle| self.touches(triangle, &marks)).collect()
    }

    fn gradient_with_error(&self, function: &[f64], triangle: usize) -> [f64; 2] {
        let middle = self.space().at_reference(triangle, [1.0 / 3.0; 2].into()).0;
        [self.gradient_error(function, triangle, |_| true), self.gradient(function, &middle).norm()]
    }

    fn uncancelled(&self, triangle: usize, length: f64) -> f64 {
        self.uncancelled_share(triangle, length)
    }

    fn carried_error(&self, line: &[Location], potential: &[f64], dual: &[f64]) -> f64 {
        let [errors, dual_errors] = [potential, dual].map(|function| self.errors(|_| function));
        self.weighed_errors_off(line, &errors, &dual_errors)
    }

    fn spots_to_lessen_error(&self, triangle: usize, factor: f64) -> Vec<Spot> {
        self.finer_spots(triangle, factor)
    }
}

impl defeaturing::Correction<2, Problem> for Correction<'_> {
    fn of(&self, function: &[f64]) -> Self {
        self.of(function)
    }

    fn problem(&self) -> &Problem {
        self.problem()
    }

    fn is_cut(&self) -> bool {
        self.problem().has_rim()
    }

    fn poles(&self) -> Vec<defeaturing::Pole<2, Location>> {
        self.poles()
    }

    fn first_order(&self, dual: &[f64], other: Option<&Problem>) -> defeaturing::FirstOrder {
        self.first_order(dual, other)
    }

    fn gradients(&self, goal: &Goal<2>) -> Vec<Option<Vector>> {
        let line = self.problem().space().locate_along(self.problem().gas_domain.entry, goal.points());
        line.map(|at| self.gradient_at(&at)).collect()
    }

    fn errors_of(&self, goal: &Goal<2>) -> defeaturing::LineErrors {
        self.errors_of(goal)
    }
}
