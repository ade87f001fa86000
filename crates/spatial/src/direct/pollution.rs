//! The error that the residuals of all panels cause in some goals, by the dual-weighted residual method (Becker and Rannacher, Acta
//! Numerica 10, 2001).
//!
//! A goal's error is the integral of its adjoint solution z times the residual r. The residual is nearly orthogonal to the polynomials
//! of its panel, so a panel adds |r| times the part of z that those miss, and a small fraction of z itself. These are summed without
//! their signs. Goals share a few adjoint problems, and a panel's term is divided among those of one by their nearness to it.
//!
//! A line that is far shorter than its panels has an adjoint that those cannot follow, and which is then much too large. The least
//! residuals of all conductors are better bounded together, by the maximum principle.

use std::sync::Arc;

use incept_bem::{BemError, Dipole, Element, Residual};
use incept_numerics::Ball;
use incept_surface::Panel;

use super::discretisation::Discretisation;
use super::mark::Mark;
use super::residual::{is_interface, wavenumber};
use super::strip::FromStrip;
use super::tuning::{
    ADJOINT_ERROR, ADJOINTS, DECAY_OF_MEAN, EDGE_EXPONENT, FLOORS, GALERKIN_MEAN, LOCAL_MARGIN,
    MEAN_RESIDUAL, MEAN_RESIDUAL_AT_EDGE, SAFETY, SPIKE, UNRESOLVED_ADJOINT,
};
use crate::Setting;

/// A functional of the field that gives the relative change of a voltage.
pub(super) struct Goal {
    pub dipoles: Vec<Dipole>,
    /// A ball that holds those.
    pub bounds: Ball<3>,
    /// That on which its line starts, if it stands for the lines around that.
    pub body: Option<usize>,
    /// Its allowed error.
    pub allowed: f64,
    /// The most that it changes with any error of at most one volt in the potential, if that is known.
    pub sensitivity: Option<f64>,
    /// Its line, if that starts on a strip.
    pub from_strip: Option<FromStrip>,
}

impl Goal {
    pub fn new(dipoles: Vec<Dipole>, body: Option<usize>, allowed: f64) -> Self {
        let balls = dipoles.iter().map(|&(centre, _)| Ball { centre, radius: 0.0 });
        let bounds = balls.reduce(Ball::union).unwrap_or(Ball { centre: Default::default(), radius: 0.0 });
        Self { dipoles, bounds, body, allowed, sensitivity: None, from_strip: None }
    }

    /// About the size of its adjoint on a panel, as a weight among other goals.
    fn weight_on(&self, element: &Element) -> f64 {
        let panel = element.panel().bounds();
        let squares =
            (panel.centre - self.bounds.centre).norm_squared() + (panel.radius + self.bounds.radius).powi(2);
        1.0 / (self.allowed * squares)
    }
}

/// What a panel adds to a goal along each parameter, for the values of that goal's `adjoint` on it.
/// The density's highest modes are some `fractions` of it.
fn terms(
    element: &Element,
    residual: &Residual,
    fractions: [f64; 2],
    adjoint: &[f64],
    is_interface: bool,
) -> [f64; 2] {
    let whole = element.integral(&adjoint.iter().map(|value| value.abs()).collect::<Vec<_>>());
    let (area, modes) = (element.panel().area(), element.highest_modes(adjoint));
    [0, 1].map(|k| {
        let order = element.orders()[k] as f64;
        // An adjoint that is symmetric has every other degree missing, so the one before tells how slowly they fall.
        let [highest, before] = modes[k].map(|amplitude| amplitude * area);
        let decay =
            if order > 2.0 { (before / whole).min(1.0).powf(2.0 / (order - 2.0)) } else { DECAY_OF_MEAN };
        // The mean square of the Legendre polynomial of degree p is 1 / (2 p + 1).
        let of_modes = (highest.max(decay * before) / (2.0 * order + 1.0)).min(UNRESOLVED_ADJOINT * whole);
        if is_interface && element.panel().is_sharp[k].contains(&true) {
            // Galerkin's method leaves it no mean.
            return SAFETY
                * residual.inside[k].max(SPIKE * residual.along(k))
                * (of_modes + whole * GALERKIN_MEAN);
        }
        // What the residual has beyond that polynomial lies beside the sides, and meets the adjoint of the outermost nodes.
        let beside = |end: usize| {
            let first = element.abscissas(k).next().unwrap_or_default();
            let row = element
                .nodes()
                .iter()
                .zip(adjoint)
                .filter(|(node, _)| (node.at[k] - end as f64).abs() < 1.01 * first);
            let weight: f64 = row.map(|(node, value)| node.area * value.abs()).sum();
            residual.ends[k][end]
                * weight
                * if element.panel().is_sharp[k][end] { MEAN_RESIDUAL_AT_EDGE } else { MEAN_RESIDUAL }
        };
        // Its mean is that of degree 2 p, which is as much smaller again as degree p is than the density.
        let of_mean = whole * fractions[k].min(1.0 / order);
        SAFETY * (residual.along(k) * (of_modes + of_mean) + beside(0) + beside(1))
    })
}

/// The fraction of a panel's terms that is left if the lines of some `goals` start on it. Their adjoint has a point charge there, which
/// the mending of their starts takes away.
fn unmended<'a>(discretisation: &Discretisation, panel: usize, goals: impl Iterator<Item = &'a Goal>) -> f64 {
    let lines =
        goals.filter_map(|goal| goal.from_strip).filter(|line| line.is_on(&discretisation.elements()[panel]));
    let fractions = lines.map(|line| line.fractions(discretisation, panel)).map(|[a, b]| a.min(b).min(1.0));
    fractions.reduce(f64::max).unwrap_or(1.0)
}

/// The fraction of a term that is not cancelled by those of the panels beside it. Along a slender panel of a conductor, the residual is
/// the same all around the nearest of some `goals` if that is small beside its wavelength, and a constant potential has no field.
fn uncancelled<'a>(
    setting: &Setting,
    element: &Element,
    parameter: usize,
    goals: impl Iterator<Item = &'a Goal>,
) -> f64 {
    let (panel, wavenumber) = (element.panel(), wavenumber(setting, element, parameter));
    if is_interface(setting, element) || wavenumber * panel.width() >= 1.0 {
        return 1.0;
    }
    let reach = |goal: &Goal| {
        (panel.least_distance(goal.bounds.centre).max(0.0) + panel.width()).max(2.0 * goal.bounds.radius)
    };
    (wavenumber * goals.map(reach).fold(f64::INFINITY, f64::min)).min(1.0).powf(EDGE_EXPONENT)
}

pub(super) struct Pollution {
    /// For each goal, the index of its adjoint problem.
    problems: Vec<usize>,
    /// For each of those and each panel, the terms over the sum of its goals' weights there.
    terms: Vec<Vec<[f64; 2]>>,
    /// For each goal, the residual of the conductors up to which the maximum principle is the better bound.
    floors: Vec<f64>,
    /// For each panel, its residual along each parameter if it is a conductor's, and otherwise infinity.
    residuals: Vec<[f64; 2]>,
    /// For each goal, its relative error.
    pub errors: Vec<f64>,
    /// Those that the adjoints took.
    pub iterations: usize,
}

impl Pollution {
    pub fn new(setting: &Setting, discretisation: &Discretisation, goals: &[Goal]) -> Result<Self, BemError> {
        // The goals of one body tend to have adjoints of one sign, which do not cancel.
        let mut bodies = Vec::new();
        let mut problem = |goal: &Goal| {
            bodies.extend((!bodies.contains(&goal.body)).then_some(goal.body));
            bodies.iter().position(|&body| body == goal.body).unwrap_or(0) % ADJOINTS
        };
        let problems: Vec<_> = goals.iter().map(&mut problem).collect();
        let members = |problem: usize| {
            goals.iter().zip(&problems).filter(move |own| *own.1 == problem).map(|own| own.0)
        };
        let load = |problem: usize| {
            let weighted = members(problem)
                .flat_map(|goal| goal.dipoles.iter().map(|&(point, moment)| (point, moment / goal.allowed)));
            weighted.collect()
        };
        let loads: Vec<_> = (0..bodies.len().min(ADJOINTS)).map(load).collect();
        let (adjoints, iterations) = discretisation.system.adjoints(&loads, ADJOINT_ERROR)?;
        let of_problem = |(problem, adjoint): (usize, &Vec<f64>)| {
            let parts = discretisation.system.space().parts(adjoint).enumerate();
            let of_panel = |(panel, (element, adjoint))| {
                let weights: f64 = members(problem).map(|goal| goal.weight_on(element)).sum();
                let (charges, residual) = (&discretisation.charges, &discretisation.residuals[panel]);
                let fractions = charges
                    .highest_mode_amplitude(panel)
                    .map(|mode| mode / charges.peak(panel).max(f64::MIN_POSITIVE));
                let terms = terms(element, residual, fractions, adjoint, is_interface(setting, element));
                let felt = unmended(discretisation, panel, members(problem));
                [0, 1].map(|k| {
                    terms[k] * felt.min(uncancelled(setting, element, k, members(problem))) / weights
                })
            };
            parts.map(of_panel).collect()
        };
        let terms = adjoints.iter().enumerate().map(of_problem).collect();
        let of_conductor = |(panel, element): (usize, &Arc<Element>)| match is_interface(setting, element) {
            true => [f64::INFINITY; 2],
            false => [0, 1].map(|k| discretisation.residuals[panel].along(k).max(f64::MIN_POSITIVE)),
        };
        let residuals = discretisation.elements().iter().enumerate().map(of_conductor).collect();
        let mut pollution =
            Self { problems, terms, floors: Vec::new(), residuals, errors: Vec::new(), iterations };
        let least = |(index, goal): (usize, &Goal)| {
            let error = |floor: f64, of_floor: f64| {
                (
                    floor,
                    of_floor + pollution.terms_of(discretisation, goals, index, floor).flatten().sum::<f64>(),
                )
            };
            let floored = goal
                .sensitivity
                .into_iter()
                .flat_map(|sensitivity| FLOORS.map(|floor| error(floor, floor * sensitivity)));
            floored.fold(error(0.0, 0.0), |best, other| if other.1 < best.1 { other } else { best })
        };
        (pollution.floors, pollution.errors) = goals.iter().enumerate().map(least).unzip();
        Ok(pollution)
    }

    /// What each panel adds to the relative error of the goal with an `index`, by what its residual has above a `floor`.
    fn terms_of<'a>(
        &'a self,
        discretisation: &'a Discretisation,
        goals: &'a [Goal],
        index: usize,
        floor: f64,
    ) -> impl Iterator<Item = [f64; 2]> + 'a {
        let (goal, terms) = (&goals[index], &self.terms[self.problems[index]]);
        let panels = terms.iter().zip(discretisation.elements()).zip(&self.residuals);
        panels.map(move |((terms, element), residuals)| {
            let weight = goal.weight_on(element) * goal.allowed;
            [0, 1].map(|k| terms[k] * weight * (1.0 - floor / residuals[k]).max(0.0))
        })
    }

    /// Marks the panels that must gain for the goal with an `index` to have a `wanted` error. They are cut down to one level, which
    /// spreads the error evenly.
    pub fn mark(
        &self,
        discretisation: &Discretisation,
        goals: &[Goal],
        index: usize,
        wanted: f64,
        marks: &mut [Mark],
    ) {
        let terms: Vec<_> = self.terms_of(discretisation, goals, index, self.floors[index]).collect();
        let mut sorted = terms.concat();
        sorted.sort_unstable_by(f64::total_cmp);
        let mut left = wanted;
        let level = sorted.iter().enumerate().find_map(|(rank, &term)| {
            let level = left / (sorted.len() - rank) as f64;
            left -= term;
            (term > level).then_some(level)
        });
        let (Some(level), around) = (level, goals[index].bounds) else { return };
        for ((mark, terms), element) in marks.iter_mut().zip(terms).zip(discretisation.elements()) {
            let (gains, panel) = (terms.map(|term| term / level), element.panel());
            mark.ask_remotely(gains);
            // Beside a line that is shorter than its panels, the adjoint gains nothing.
            if around.radius < panel.width() && panel.least_distance(around.centre) < panel.width() / 2.0 {
                mark.ask_locally(gains.map(|gain| gain / LOCAL_MARGIN));
            }
        }
    }
}

/// The relative error of one functional of a solution, from those of its panels that `count`.
pub(crate) fn error_of(
    setting: &Setting,
    discretisation: &Discretisation,
    dipoles: Vec<Dipole>,
    counts: impl Fn(&Panel) -> bool,
) -> Result<f64, BemError> {
    let goals = [Goal::new(dipoles, None, 1.0)];
    let pollution = Pollution::new(setting, discretisation, &goals)?;
    let terms = pollution.terms_of(discretisation, &goals, 0, 0.0).zip(discretisation.elements());
    Ok(terms.filter(|(_, element)| counts(element.panel())).map(|([a, b], _)| a + b).sum())
}
