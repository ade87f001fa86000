//! The solution for one volt on one mesh, with its residuals.

use std::collections::BTreeMap;
use std::sync::Arc;

use incept_bem::{Element, Integrals, Layer, Residual, Solution, Space, System};
use incept_defeaturing::SearchError;
use incept_numerics::Phasor;
use incept_streamer::{StartPoint, StepSize, Tracer};
use incept_surface::Vector;
use rayon::prelude::*;

use super::aim::steps_for;
use super::last_scan::LastScan;
use super::limits::tolerance_for;
use super::local::LocalErrors;
use super::tuning::{NARROW, PRECISION, PRECISION_OF_TABLE, SMOOTH, UNSEEN_PEAK};
use super::unlit::UnlitStart;
use crate::background::Charges;
use crate::field::{Cycle, Field};
use crate::gas_boundary::{GasBoundary, Place};
use crate::minimise::{Line, Minimum};
use crate::scan::{Regions, Scan, add_beside};
use crate::start_points::Density;
use crate::{Setting, SpatialError, descents};

/// The solution for one volt on one mesh.
#[derive(Clone)]
pub(crate) struct Discretisation {
    pub boundary: GasBoundary,
    pub system: Arc<System>,
    pub charges: Arc<Charges>,
    /// For each part of the cycle, the potentials of the floating conductors by their numbers.
    pub floating: Vec<BTreeMap<usize, f64>>,
    /// For each panel.
    pub residuals: Vec<Residual>,
    /// Those that solving it took.
    pub iterations: usize,
}

impl Discretisation {
    /// Solves on a space to an `algebraic_error`, from any `guesses` and with the `integrals` of an earlier mesh.
    pub fn solve(
        setting: &Setting,
        space: Space,
        guesses: &[Solution],
        integrals: Integrals,
        algebraic_error: f64,
    ) -> Result<Self, SpatialError> {
        let system = System::compressed(space.clone(), &setting.conditions, integrals)?;
        let parts = setting.parts();
        let loads: Vec<_> =
            parts.parts().map(|&part| system.load(|face| setting.potential(face, part))).collect();
        let (solutions, iterations) = system.solve_all(&loads, guesses, algebraic_error)?;
        let layers = parts.map(|&part| Layer::new(space.clone(), solutions[part].density.clone()));
        let residuals = system.residuals(&solutions, &|face, part| setting.potential(face, part));
        let panels = space.elements().iter().map(|element| element.panel().clone()).collect();
        Ok(Self {
            boundary: GasBoundary {
                strip_width: setting.criterion.gas.shortest_avalanche(),
                ..GasBoundary::new(&setting.scene, Arc::new(panels))
            },
            system: Arc::new(system),
            charges: Arc::new(Charges(layers)),
            floating: solutions.into_iter().map(|solution| solution.floating).collect(),
            residuals,
            iterations,
        })
    }

    pub fn elements(&self) -> &[Arc<Element>] {
        self.system.space().elements()
    }

    pub fn unknowns(&self) -> usize {
        self.system.space().dimension()
    }

    pub fn integrals(&self) -> Integrals {
        self.system.integrals()
    }

    pub fn field(&self) -> Field<'_> {
        Field::new(&self.boundary, &*self.charges, Some(&self.charges))
    }

    /// Traces roughly from every start point whose field could make it nearly the lowest of its region.
    pub(super) fn scan(
        &self,
        setting: &Setting,
        regions: &Regions,
        last: &LastScan,
    ) -> Result<Scan, SearchError> {
        let rough = self.charges.rough();
        let field = Field { cycle: Cycle::Frozen, ..Field::new(&self.boundary, &rough, Some(&rough)) };
        let narrow = NARROW * setting.criterion.gas.shortest_avalanche();
        let is_narrow = |panel: usize, k: usize| self.elements()[panel].panel().lengths()[k] < narrow;
        // The residual vouches for the density between its nodes, and that has its extrema the closer together the higher its modes are.
        let densities = |panel: usize| {
            let (orders, modes) =
                (self.elements()[panel].orders(), self.charges.highest_mode_amplitude(panel));
            let most = |k: usize| match modes[k] > SMOOTH * self.charges.peak(panel) {
                _ if is_narrow(panel, k) => 1,
                true => 4,
                false => 2,
            };
            [0, 1].map(|k| Density {
                count: (orders[k] - 1).min(most(k)),
                turn: f64::INFINITY,
                has_rims: !is_narrow(panel, k),
            })
        };
        let mut starts = setting.start_points(&self.boundary, densities, |body| regions.has(body));
        let mut fields: Vec<_> = starts.par_iter().map(|start| field.rough(start.place)).collect();
        let mut strongest: Vec<Option<usize>> = vec![None; self.residuals.len()];
        for (index, start) in starts.iter().enumerate() {
            let known = &mut strongest[start.place.panel];
            *known = known.filter(|&known| fields[known].peak() >= fields[index].peak()).or(Some(index));
        }
        for (panel, (residual, beside)) in self.residuals.iter().zip(strongest).enumerate() {
            let place = Place { panel, at: residual.strongest };
            if let Some(beside) =
                beside.filter(|&beside| residual.strength > UNSEEN_PEAK * fields[beside].peak())
                && !(is_narrow(panel, 0) && is_narrow(panel, 1))
                && setting.permits(self.boundary.frame(place).point)
            {
                add_beside(&mut starts, place, beside);
                fields.push(field.rough(place));
            }
        }
        let known = |(start, field): (&StartPoint<Place>, &Phasor<Vector>)| {
            last.traced(&rough, start.place, field.peak()).unwrap_or_default()
        };
        let known = starts.par_iter().zip(&fields).map(known).collect();
        let mut scan =
            Scan::of_regions(setting, field, starts, &fields, known, regions.clone(), StepSize::SCREENING)
                .found()?;
        // The further a start point is from igniting, the less accurate its field need be. Tracing is cheaper than refining.
        let local = LocalErrors::new(setting, self);
        scan.clear_further(setting, field, &fields, |scan, start| {
            UnlitStart::new(&local, scan, start).clearance_wanted()
        });
        Ok(scan)
    }

    /// The minima of a scan that could be the lowest of their regions, to well within a relative `tolerance`.
    pub fn minima(
        &self,
        setting: &Setting,
        scan: &mut Scan,
        tolerance: f64,
    ) -> Vec<(Option<usize>, Minimum)> {
        let (steps, is_table) = (steps_for(tolerance), matches!(scan.regions, Regions::Bodies(_)));
        let rough = is_table.then(|| self.charges.rough());
        let field =
            rough.as_ref().map_or(self.field(), |rough| Field::new(&self.boundary, rough, Some(rough)));
        scan.trace_basins_again(
            setting,
            field,
            if is_table { StepSize::ROUGH } else { StepSize::COARSEST },
            !is_table,
        );
        let tie = 0.2 * tolerance + StepSize::COARSEST.error();
        let precision = |line: &Line| {
            tolerance_for(setting, self, line, tolerance)
                * if is_table { PRECISION_OF_TABLE } else { PRECISION }
        };
        let quick = self.charges.quick();
        let quick = if is_table { field } else { Field::new(&self.boundary, &quick, Some(&quick)) };
        let mut minima = descents::minima(scan, setting, [field, quick], &[], steps, tie, precision);
        // A descent seeks out the places where the error of tracing lowers the voltage. Finer steps measure that.
        let measure = |(_, minimum): &mut (_, Minimum)| {
            let finer = Tracer::new(field, &setting.criterion).ignite_finer(&minimum.line, steps);
            minimum.doubt += finer.map_or(0.0, |finer| (finer.voltage - minimum.line.voltage).abs());
        };
        minima.par_iter_mut().for_each(measure);
        minima
    }
}
