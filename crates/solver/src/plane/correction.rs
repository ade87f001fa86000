//! The corrections on the exact geometry or a patch of it, and the first-order change that they give.
//!
//! e is the correction of the potential, and zeta that of a line's dual z0. a(u, v) is the integral of
//! eps grad u . grad v, and R the corrector. The *rim* is the cut around a patch.
//!
//! By Green's formula, e is the potential of charges and dipoles on the features' contour. The charges are
//! taken from the discrete equations, so the value of those sources on a dual z0 is R - a(e, zeta) for the
//! discrete e and zeta. That is stationary at the true ones, so its error is the product of theirs. With a
//! rim, the true value lies between those for a free and a held rim.

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use incept_defeaturing::{FirstOrder, LineErrors, Pole};
use incept_fem::{Location, Source};
use incept_geometry::Placed;
use incept_mesh::Vector;
use incept_numerics::{Phasor, dot};
use incept_streamer::{Dipole, Goal};

use super::contour::{Contour, Course, Located};
use super::defect::Defect;
use super::error_factors::{ERROR_ACROSS_ENVELOPE, ERROR_IN_ENVELOPE, ERROR_ON_FEATURE};
use super::field::{Layer, Overlay};
use super::problem::Problem;

/// The solution for one source.
struct Response {
    /// With a rim, the mean of the solutions with that rim free and held.
    function: Vec<f64>,
    /// The functional a(function, .).
    action: Vec<f64>,
    /// The energy of the difference between those two solutions.
    spread: f64,
    /// In envelopes, the whole potential; empty without them.
    whole: Vec<f64>,
    /// For each triangle, the energy norm of the error.
    errors: Vec<f64>,
}

impl Response {
    fn new(problem: &Problem, contour: &Contour, source: &Source, lifting: &[f64]) -> Self {
        let stiffness = problem.stiffness();
        let (function, spread) = if problem.has_rim() {
            let [[free], [held]] = problem.system.solve_free_and_held([source]);
            let difference: Vec<_> = free.iter().zip(&held).map(|(free, held)| held - free).collect();
            let mean = free.iter().zip(&held).map(|(free, held)| free.midpoint(*held)).collect();
            (mean, dot(&stiffness.action(&difference), &difference).max(0.0))
        } else {
            let [function] = problem.system.solve([source]);
            (function, 0.0)
        };
        let mut whole: Vec<_> = function.iter().zip(lifting).map(|(a, b)| a + b).collect();
        if !whole.is_empty() {
            stiffness.relax_on(contour.envelope_triangles(), &mut whole);
        }
        let mut response =
            Self { action: stiffness.action(&function), function, spread, whole, errors: Vec::new() };
        response.errors = problem.errors(|triangle| response.in_triangle(contour, triangle));
        contour.envelope_triangles().for_each(|triangle| response.errors[triangle] *= ERROR_IN_ENVELOPE);
        response
    }

    /// The coefficients that hold in a triangle.
    fn in_triangle(&self, contour: &Contour, triangle: usize) -> &[f64] {
        if !self.whole.is_empty() && contour.in_envelope[triangle] { &self.whole } else { &self.function }
    }

    /// Half the width of the range in which the cut leaves a(self, other).
    fn cut_error(&self, other: &Self) -> f64 {
        (self.spread * other.spread).sqrt() / 2.0
    }
}

/// A simplified function's defect, its correction, and the sources of that correction.
struct Corrected {
    defect: Defect,
    response: Response,
    /// The charge and the dipole moment at each node of the contour.
    sources: Vec<(f64, Vector)>,
}

impl Corrected {
    fn new(problem: &Problem, contour: &Contour, defect: Defect) -> Self {
        let (space, response) =
            (problem.space(), Response::new(problem, contour, &defect.source, &defect.lifting));
        // The fluxes that the discrete equations leave over on the protrusions, and around the envelopes.
        let mut on_protrusions: Vec<_> =
            response.action.iter().zip(&defect.source.load).map(|(a, f)| a - f).collect();
        let mut around_envelopes = vec![0.0; response.whole.len()];
        problem.stiffness().add_action_on(
            contour.envelope_triangles(),
            &mut around_envelopes,
            -1.0,
            &response.whole,
        );
        let mut sources = Vec::with_capacity(contour.nodes.len());
        for segment in &contour.segments {
            let sampled =
                contour.nodes[segment.nodes.clone()].iter().zip(&defect.samples[segment.nodes.clone()]);
            match segment.course {
                Course::OnProtrusion => {
                    let charges = space.take_edge_charges(&mut on_protrusions, segment.edge);
                    sources.extend(
                        sampled.zip(charges).map(|((node, sample), q)| (q, -node.normal() * sample.0)),
                    );
                }
                Course::AroundEnvelope => {
                    let charges = space.take_edge_charges(&mut around_envelopes, segment.edge);
                    let on_conductor = response.function[contour.vertices[segment.feature]];
                    let values = space.values_on_edge(&response.function, segment.edge);
                    sources.extend(sampled.zip(charges).zip(values).map(
                        |(((node, sample), charge), value)| {
                            (charge - node.normal().dot(&sample.1), -node.normal() * (value - on_conductor))
                        },
                    ));
                }
                Course::OnRidgeOfDent => sources.extend(sampled.map(|_| (0.0, Vector::zeros()))),
            }
        }
        Self { defect, response, sources }
    }

    /// The value of its sources on a simplified function.
    fn value_on(&self, other: &Defect) -> f64 {
        let terms = self.sources.iter().zip(&other.samples);
        terms.map(|((charge, moment), (defect, gradient))| moment.dot(gradient) - charge * defect).sum()
    }

    /// The energy of the correction, with the simplified function u continued into dents as a constant.
    /// With dents, that is the value of the sources on u, plus the integral of (u_c - u) times the flux of
    /// u + 2 e over whatever stands above the plain surface. For a feature on an insulator, the value of the sources on u is
    /// the change of the field's energy, which has the same size.
    fn energy(&self, problem: &Problem, contour: &Contour) -> f64 {
        if self.response.whole.is_empty() {
            return dot(&self.response.action, &self.response.function);
        }
        let (space, mut energy) = (problem.space(), self.value_on(&self.defect));
        for segment in contour.segments.iter().filter(|segment| segment.course != Course::AroundEnvelope) {
            let function = self.response.in_triangle(contour, segment.triangle);
            let sign = if contour.in_envelope[segment.triangle] { -1.0 } else { 1.0 };
            for index in segment.nodes.clone() {
                let (node, (defect, gradient)) = (&contour.nodes[index], self.defect.samples[index]);
                let [jet] = space.evaluate([function], &space.relative_to(segment.triangle, node.point));
                energy += defect * node.normal().dot(&(2.0 * jet.gradient + sign * gradient));
            }
        }
        energy.abs()
    }
}

/// A mesh with features in it, on which any simplified function can be corrected.
struct Meshed<'a> {
    problem: Problem,
    contour: Contour,
    located: Located<'a>,
    /// The features that count towards the first-order change and the far field. The others shield them.
    counted: Range<usize>,
}

/// The change of a simplified function, on one mesh.
pub(crate) struct Correction<'a> {
    meshed: Rc<Meshed<'a>>,
    primal: Corrected,
}

impl<'a> Correction<'a> {
    /// Solves for e. `function` is on the mesh of `simplified`.
    pub fn new(
        problem: Problem,
        features: &[&Placed],
        counted: Range<usize>,
        simplified: &'a Problem,
        function: &[f64],
    ) -> Self {
        let contour = Contour::new(&problem, features);
        let located = contour.locate(&problem, simplified);
        Self::on(Rc::new(Meshed { problem, contour, located, counted }), function)
    }

    /// That of another function.
    pub fn of(&self, function: &[f64]) -> Self {
        Self::on(Rc::clone(&self.meshed), function)
    }

    fn on(meshed: Rc<Meshed<'a>>, function: &[f64]) -> Self {
        let Meshed { problem, contour, located, .. } = &*meshed;
        let defect = Defect::new(problem, contour, located, function, &(0..contour.vertices.len()));
        Self { primal: Corrected::new(problem, contour, defect), meshed }
    }

    pub fn problem(&self) -> &Problem {
        &self.meshed.problem
    }

    /// The sources on the simplified mesh whose potential is e, away from the features.
    pub fn poles(&self) -> Vec<Pole<2, Location>> {
        let Meshed { contour, located, counted, .. } = &*self.meshed;
        let at_foot = |(feature, &location)| Pole { feature, location, charge: 0.0, moment: Vector::zeros() };
        let mut poles: Vec<_> = located.feet.iter().enumerate().map(at_foot).collect();
        for segment in contour.segments.iter().filter(|segment| counted.contains(&segment.feature)) {
            for index in segment.nodes.clone() {
                let (feature, (charge, moment)) = (segment.feature, self.primal.sources[index]);
                // The charge comes from the conductor, which matters if that floats.
                poles[feature].charge -= charge;
                poles.push(Pole { feature, location: located.nodes[index], charge, moment });
            }
        }
        poles
    }

    /// Solves for the zeta of a dual on the simplified mesh, or else on `other_mesh`.
    pub fn first_order(&self, dual: &[f64], other_mesh: Option<&Problem>) -> FirstOrder {
        let (Meshed { problem, contour, located, counted }, primal) = (&*self.meshed, &self.primal);
        let elsewhere = other_mesh.map(|other| contour.locate(problem, other));
        let defect = Defect::new(problem, contour, elsewhere.as_ref().unwrap_or(located), dual, counted);
        let dual = Corrected::new(problem, contour, defect);
        let on_protrusions = contour.segments.iter().filter(|segment| segment.course == Course::OnProtrusion);
        let nodes = on_protrusions.flat_map(|segment| segment.nodes.clone());
        let corrector: f64 = nodes.map(|i| primal.sources[i].1.dot(&dual.defect.samples[i].1)).sum();
        let energies = [primal, &dual].map(|corrected| corrected.energy(problem, contour));
        let scale = corrector.abs() + (energies[0] * energies[1]).sqrt();
        // A jump of a simplified field is not scaled down by a flat shape or a small contrast, as the change is.
        let exposed = scale + ERROR_ACROSS_ENVELOPE * (primal.defect.enclosed * dual.defect.enclosed).sqrt();
        FirstOrder {
            change: primal.value_on(&dual.defect),
            cut_error: primal.response.cut_error(&dual.response),
            mesh_error: dot(&primal.response.errors, &dual.response.errors),
            background_error: exposed * (primal.defect.gradient_error + dual.defect.gradient_error),
            scale,
            corrector,
            squares: [primal.defect.squares, dual.defect.squares],
            energies,
        }
    }

    /// The errors in the voltage of a line that was traced on this mesh.
    pub fn errors_of(&self, goal: &Goal<2>) -> LineErrors {
        let (Meshed { problem, contour, .. }, primal) = (&*self.meshed, &self.primal.response);
        let line: Vec<_> = problem.space().locate_along(problem.gas_domain.entry, goal.points()).collect();
        let mut source = Source::zero(problem.space());
        let (mut weights, length) = (BTreeMap::new(), goal.length());
        for (dipole, location) in goal.dipoles.iter().zip(&line) {
            problem.space().add_pole(&mut source.load, location, 0.0, dipole.moment);
            *weights.entry(location.triangle).or_insert(0.0) += dipole.moment.norm();
        }
        let in_triangle = |(triangle, weight): (usize, f64)| {
            let is_alike = |other: usize| contour.in_envelope.get(other) == contour.in_envelope.get(triangle);
            let error = problem.gradient_error(primal.in_triangle(contour, triangle), triangle, is_alike);
            (triangle, ERROR_ON_FEATURE * weight * error * problem.uncancelled_share(triangle, length))
        };
        let along = weights.into_iter().map(in_triangle).collect();
        let dual = Response::new(problem, contour, &source, &[]);
        let carried = problem.weighed_errors_off(&line, &primal.errors, &dual.errors);
        let size = |(dipole, at): (&Dipole<2>, &Location)| {
            dipole.moment.norm() * self.gradient_at(at).map_or(0.0, |e| e.norm())
        };
        let (defect, energy) =
            (&self.primal.defect, self.primal.energy(problem, contour).max(f64::MIN_POSITIVE));
        let share = defect.gradient_error * (1.0 + ERROR_ACROSS_ENVELOPE * defect.enclosed / energy);
        let background = share.min(1.0) * goal.dipoles.iter().zip(&line).map(size).sum::<f64>();
        LineErrors { cut: primal.cut_error(&dual), along, carried, background }
    }

    /// The gradient of e at a location of this mesh; `None` in an envelope, where it is no small change.
    pub fn gradient_at(&self, location: &Location) -> Option<Vector> {
        let function = self.primal.response.function.as_slice();
        (self.meshed.contour.in_envelope.get(location.triangle) != Some(&true))
            .then(|| self.problem().space().evaluate([function], location)[0].gradient)
    }

    /// e, to lay over the potential that it corrects.
    pub fn overlay(parts: &Phasor<Self>) -> Overlay<'_> {
        let Meshed { problem, contour, .. } = &*parts.in_phase.meshed;
        let potential = parts.map(|part| part.primal.response.function.as_slice());
        Overlay {
            layer: Layer { domain: &problem.gas_domain, potential },
            in_envelope: &contour.in_envelope,
            whole_potential: parts.map(|part| part.primal.response.whole.as_slice()),
        }
    }
}
