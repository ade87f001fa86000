//! The numbers of a study file that can be swept: each one's key, its valid values and its place in a case.

use std::borrow::Cow;

use crate::{Adaptive, Case, Feature, Geometry, Method, PinPlate, Shape};

/// A number that can be an axis of a sweep.
#[derive(Clone, Debug)]
pub(crate) struct Parameter {
    /// As `section.key`.
    pub path: Cow<'static, str>,
    pub domain: Domain,
    pub target: Target,
}

/// Where a number goes.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Target {
    Case(fn(&mut Case, f64)),
    /// The variable with this index, to which formulas refer.
    Variable(usize),
}

/// They are applied in this order, so one may build on those above it.
pub(crate) static PARAMETERS: &[Parameter] = &[
    parameter("gas.pressure_bar", Domain::Positive, |case, value| case.gas.pressure_bar = value),
    parameter("gas.temperature_c", Domain::Celsius, |case, value| case.gas.temperature_c = value),
    parameter("gas.streamer_constant", Domain::Positive, |case, value| {
        case.gas.streamer_constant = Some(value);
    }),
    parameter("geometry.pin_height_mm", Domain::Positive, |case, value| {
        preset(case, |to| to.pin_height_mm = value)
    }),
    parameter("geometry.pin_width_mm", Domain::Positive, |case, value| {
        preset(case, |to| to.pin_width_mm = value)
    }),
    parameter("geometry.gap_mm", Domain::Positive, |case, value| preset(case, |to| to.gap_mm = value)),
    parameter("geometry.span_mm", Domain::Positive, |case, value| {
        preset(case, |to| to.span_mm = value);
        // The feature stays opposite the pin, unless `centre_mm` moves it.
        feature(case, |feature| feature.centre_mm = value / 2.0);
    }),
    parameter(WIDTH, Domain::Positive, |case, value| feature(case, |feature| feature.width_mm = value)),
    parameter(HEIGHT, Domain::Height, |case, value| feature(case, |feature| feature.height_mm = value)),
    parameter(ASPECT, Domain::Height, |case, value| {
        feature(case, |feature| feature.height_mm = value * feature.width_mm);
    }),
    parameter(CENTRE, Domain::Finite, |case, value| feature(case, |feature| feature.centre_mm = value)),
    parameter(RADIUS, Domain::Positive, |case, value| {
        feature(case, |feature| {
            if let Shape::Rectangle { radius_mm } | Shape::Triangle { radius_mm } = &mut feature.shape {
                *radius_mm = Some(value);
            }
        });
    }),
    parameter("solver.tolerance", Domain::Fraction, |case, value| case.solver.tolerance = value),
    parameter(ADAPTIVE_KEYS[0], Domain::Share, |case, value| adaptive(case, |to| to.theta = value)),
    parameter(ADAPTIVE_KEYS[1], Domain::Unknowns, |case, value| {
        adaptive(case, |to| to.max_unknowns = value.round() as u64);
    }),
    parameter(ADAPTIVE_KEYS[2], Domain::Positive, |case, value| {
        adaptive(case, |to| to.initial_size_mm = value);
    }),
    parameter(ADAPTIVE_KEYS[3], Domain::Positive, |case, value| {
        adaptive(case, |to| to.initial_fine_size_mm = value);
    }),
];

pub(crate) const WIDTH: &str = "feature.width_mm";
pub(crate) const HEIGHT: &str = "feature.height_mm";
pub(crate) const ASPECT: &str = "feature.aspect";
pub(crate) const CENTRE: &str = "feature.centre_mm";
pub(crate) const RADIUS: &str = "feature.radius_mm";
pub(crate) const ADAPTIVE_KEYS: [&str; 4] =
    ["solver.theta", "solver.max_unknowns", "solver.initial_size_mm", "solver.initial_fine_size_mm"];

const fn parameter(path: &'static str, domain: Domain, apply: fn(&mut Case, f64)) -> Parameter {
    Parameter { path: Cow::Borrowed(path), domain, target: Target::Case(apply) }
}

fn preset(case: &mut Case, change: impl FnOnce(&mut PinPlate)) {
    if let Geometry::PinPlate(preset) = &mut case.geometry {
        change(preset);
    }
}

fn feature(case: &mut Case, change: impl FnMut(&mut Feature)) {
    case.features.iter_mut().for_each(change);
}

fn adaptive(case: &mut Case, change: impl FnOnce(&mut Adaptive)) {
    if let Method::Adaptive(settings) = &mut case.solver.method {
        change(settings);
    }
}

impl Parameter {
    pub fn section(&self) -> &str {
        self.path.split_once('.').map_or("", |(section, _)| section)
    }

    /// Whether it is a length of the geometry or the feature, and so may be arithmetic.
    pub fn takes_formula(&self) -> bool {
        matches!(self.section(), "geometry" | "feature") && self.path.ends_with("_mm")
    }

    pub fn key(&self) -> &str {
        self.path.split_once('.').map_or(&self.path, |(_, key)| key)
    }
}

/// The values that a number may take.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Domain {
    Finite,
    Positive,
    NotNegative,
    Permittivity,
    Fraction,
    Celsius,
    Height,
    Share,
    Unknowns,
}

impl Domain {
    /// The remedy, if `value` lies outside.
    pub fn refuse(self, value: f64) -> Option<&'static str> {
        let (inside, remedy) = match self {
            Self::Finite => (true, "give a finite number"),
            Self::Positive => (value > 0.0, "give a finite, positive number"),
            Self::NotNegative => (value >= 0.0, "give a finite, positive number, or 0 for none"),
            Self::Permittivity => ((1.0..=1e6).contains(&value), "give a relative permittivity, from 1 up"),
            Self::Fraction => (value > 0.0 && value < 1.0, "give a number between 0 and 1, such as 1e-3"),
            Self::Celsius => (value > -273.15, "give a finite temperature above -273.15"),
            Self::Height => (value != 0.0, "give a finite number: positive, or negative for a dent"),
            Self::Share => (value > 0.0 && value <= 1.0, "give a number above 0 and up to 1, such as 0.5"),
            Self::Unknowns => ((1.0..=1e9).contains(&value), "give a count from 1 to 1e9, such as 200000"),
        };
        (!(inside && value.is_finite())).then_some(remedy)
    }
}
