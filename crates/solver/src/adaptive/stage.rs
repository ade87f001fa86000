//! Everything that the loop solves and measures on one mesh: steps (a) to (e), (g) and (h).
//!
//! The exact geometry is the same mesh with the features' region held at its conductors' potentials,
//! so all functions share one numbering. Only one factor is in memory at a time.

use std::cell::Cell;
use std::sync::Arc;

use incept_defeaturing::SearchError;
use incept_defeaturing::outcome::{ignition, set_change, set_energy_errors, set_estimators};
use incept_fem::{Condition, Flux, Medium, Source, Space, Stiffness, System, linear_gradient};
use incept_geometry::{Layout, Placed, Side};
use incept_mesh::Mesh;
use incept_model::{Outcome, Quantity};
use incept_streamer::Goal;

use super::marking::Indicators;
use super::mollifier::{mesh_size, mollified};
use crate::SolveError;
use crate::plane::{Apparatus, GAS, Site, goal_of, meanings, one_volt};

/// The known line is followed as far as it would be critical at this many times its voltage.
pub(super) const LINE_MARGIN: f64 = 1.1;
/// It is cut into pieces of this share of a triangle's diameter, on each of which the field is constant.
const PIECE: f64 = 0.125;

/// What stays the same from mesh to mesh.
pub(super) struct Setting<'a> {
    pub apparatus: &'a Apparatus,
    /// With the features as the last region.
    pub layout: Layout,
    pub features: Vec<&'a Placed>,
    /// Its line is the known one.
    pub site: Site,
    /// The patch estimate's outcome.
    pub estimate: Outcome,
}

/// The solutions on the simplified geometry.
struct Plain {
    potential: Vec<f64>,
    dual: Vec<f64>,
    site: Site,
    goal: Goal<2>,
    mollified: Flux,
    radius: f64,
    /// For the potential and the dual.
    indicators: [Vec<f64>; 2],
}

fn sum(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a + b).collect()
}

impl Setting<'_> {
    fn filling(&self) -> usize {
        self.layout.permittivities.len() - 1
    }

    /// A triangle of the gas at the start of the line.
    fn entry(&self, mesh: &Mesh) -> usize {
        let distance = |facet: usize| {
            (mesh.vertices()[mesh.facets()[facet].vertices[0]] - self.site.point).norm_squared()
        };
        let nearest = (0..mesh.facets().len()).min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        nearest.and_then(|facet| mesh.beside(facet)[0]).map_or(0, |beside| beside.0)
    }

    fn exact_conditions(&self) -> Vec<Condition> {
        meanings(&self.layout, &self.features).map(|meaning| meaning.0).collect()
    }

    /// The known line in the field of a linear potential.
    fn ignite(&self, space: &Space, potential: &[f64]) -> Result<Site, SolveError> {
        let floor = self.apparatus.criterion.gas.critical_field() / (LINE_MARGIN * self.site.voltage);
        let (mesh, hint) = (space.mesh(), Cell::new(self.entry(space.mesh())));
        let length = |point| {
            hint.set(space.locate(hint.get(), point).triangle);
            PIECE * mesh.diameter(hint.get())
        };
        let strength =
            |point| linear_gradient(mesh, potential, space.locate(hint.get(), point).triangle).norm();
        let line = self.site.line.with_strengths(floor, length, strength);
        let voltage = line.strengths.inception_voltage(&self.apparatus.criterion.gas, f64::INFINITY);
        let voltage = voltage.ok_or(SearchError::NoInception)?;
        Ok(Site { strength: line.strengths.peak(), line, voltage, ..self.site.clone() })
    }

    fn solve_simplified(&self, stiffness: &Arc<Stiffness>) -> Result<Plain, SolveError> {
        let (space, mut conditions) = (stiffness.space(), self.exact_conditions());
        for (boundary, condition) in conditions.iter_mut().enumerate() {
            if matches!(self.layout.side(boundary), Side::Feature(_)) {
                *condition = Condition::Natural;
            }
        }
        let system = System::new(stiffness.clone(), &conditions)?;
        let [potential] = system.solve([&one_volt(&self.layout, &self.features, space).in_phase]);
        let site = self.ignite(space, &potential)?;
        let goal = goal_of(&site, &self.apparatus.criterion, &self.layout);
        let radius = 2.0 * mesh_size(&goal, space, self.entry(space.mesh()));
        let mollified = mollified(&goal, space, self.entry(space.mesh()), radius);
        let [dual] = system.solve([&Source { load: mollified.load().to_vec(), ..Source::zero(space) }]);
        let indicators = [
            system.residual_indicators(&potential, None),
            system.residual_indicators(&dual, Some(&mollified)),
        ];
        Ok(Plain { potential, dual, site, goal, mollified, radius, indicators })
    }

    /// The sources of e and zeta: on the features, the conductor's potential less phi0, and minus z0.
    fn defects(&self, space: &Space, plain: &Plain) -> [Source; 2] {
        let mut defects = [Source::zero(space), Source::zero(space)];
        for facet in space.mesh().facets() {
            let Side::Feature(index) = self.layout.side(facet.boundary) else { continue };
            let [on_conductor, _] = self.layout.bodies[self.features[index].body].potential;
            for vertex in facet.vertices {
                defects[0].values[vertex] = on_conductor - plain.potential[vertex];
                defects[1].values[vertex] = -plain.dual[vertex];
            }
        }
        defects
    }

    /// The squared norms, over the features' surfaces, of a function and of its tangential derivative.
    fn squares(&self, mesh: &Mesh, function: &[f64]) -> [f64; 2] {
        let facets =
            mesh.facets().iter().filter(|f| matches!(self.layout.side(f.boundary), Side::Feature(_)));
        facets.fold([0.0; 2], |[values, slopes], facet| {
            let ([from, to], [a, b]) =
                (facet.vertices.map(|v| mesh.vertices()[v]), facet.vertices.map(|v| function[v]));
            let length = (to - from).norm();
            [values + length * (a * a + a * b + b * b) / 3.0, slopes + (b - a).powi(2) / length]
        })
    }

    /// The integral of grad u . grad v over a region.
    fn product(mesh: &Mesh, region: usize, u: &[f64], v: &[f64]) -> f64 {
        let inside = (0..mesh.triangles().len()).filter(|&triangle| mesh.regions()[triangle] == region);
        inside.map(|t| mesh.area(t) * linear_gradient(mesh, u, t).dot(&linear_gradient(mesh, v, t))).sum()
    }

    pub fn solve(&self, mesh: &Arc<Mesh>) -> Result<(Outcome, Indicators), SolveError> {
        let space = Arc::new(Space::straight(mesh.clone(), 1));
        let medium =
            Medium { symmetry: self.layout.symmetry, permittivities: self.layout.permittivities.clone() };
        let stiffness = Arc::new(Stiffness::new(space.clone(), &medium)?);
        let plain = self.solve_simplified(&stiffness)?;

        let system = System::without_region(stiffness, &self.exact_conditions(), self.filling())?;
        let defects = self.defects(&space, &plain);
        let [change, zeta] = system.solve(defects.each_ref());
        let (potential, dual) = (sum(&plain.potential, &change), sum(&plain.dual, &zeta));
        let site = self.ignite(&space, &potential)?;
        let weighted = system.weighted_residual(&change, None, &dual, &plain.mollified)?;
        let [primal_simplified, dual_simplified] = plain.indicators;
        let indicators = Indicators {
            primal: [system.residual_indicators(&potential, None), primal_simplified],
            dual: [system.residual_indicators(&dual, Some(&plain.mollified)), dual_simplified],
            goal: weighted.indicators,
        };

        let terms = plain.goal.dipoles.iter().zip(space.locate_along(self.entry(mesh), plain.goal.points()));
        let first_order: f64 =
            terms.map(|(dipole, at)| dipole.moment.dot(&space.evaluate([&change], &at)[0].gradient)).sum();
        let mollification_error = (first_order - plain.mollified.of(&change)).abs();
        let estimate = |squares: &[f64]| squares.iter().sum::<f64>().sqrt();
        let mut outcome = self.estimate.clone();
        outcome.quantities.extend([
            (Quantity::SimplifiedV, plain.site.voltage),
            (Quantity::FirstOrderV, first_order),
            (Quantity::FirstOrderMollifiedV, plain.mollified.of(&change)),
            (Quantity::DwrErrorV, weighted.error.abs()),
            (Quantity::MollificationErrorV, mollification_error),
            (Quantity::NumericalErrorV, weighted.error.abs() + mollification_error),
            (Quantity::MollifierRadiusMm, plain.radius),
            (Quantity::ResidualPrimalExact, estimate(&indicators.primal[0])),
            (Quantity::ResidualPrimalSimplified, estimate(&indicators.primal[1])),
            (Quantity::ResidualDualExact, estimate(&indicators.dual[0])),
            (Quantity::ResidualDualSimplified, estimate(&indicators.dual[1])),
            (Quantity::Unknowns, space.dimension() as f64),
        ]);
        let corrector = -Self::product(mesh, self.filling(), &plain.potential, &plain.dual);
        set_estimators(
            &mut outcome.quantities,
            corrector,
            defects.map(|defect| self.squares(mesh, &defect.values)),
        );
        set_energy_errors(&mut outcome.quantities, [change, zeta].map(|u| Self::product(mesh, GAS, &u, &u)));
        set_change(&mut outcome.quantities, plain.site.voltage, site.voltage - plain.site.voltage);
        outcome.ignition = Some(ignition((&self.apparatus.setup, &self.apparatus.criterion.gas), &site));
        Ok((outcome, indicators))
    }
}
