//! The values of one key: a number, a list, a range or a formula. A range is never spelt out in memory.

use incept_formats::InputError;
use incept_model::Allowed;

use crate::form::{Form, Keys, key, names, required, words};
use crate::formula::Formula;
use crate::section::{Section, Value};

/// Each with whether it is logarithmic.
const SCALES: [(&str, bool); 2] = [("linear", false), ("log", true)];

pub(crate) const RANGE: Keys = &[&[
    required("from", Form::Number(Allowed::Finite), "The first value."),
    required("to", Form::Number(Allowed::Finite), "The last value."),
    key("count", Form::Whole(1), "How many values."),
    key("scale", Form::WordOrFirst(|| words(&SCALES)), "Their spacing."),
]];

#[derive(Clone, Debug)]
pub(crate) enum Axis {
    /// The same at every point.
    Fixed(f64),
    List(Vec<f64>),
    Range(Range),
    /// It follows the named parameters, and adds no points of its own.
    Formula(Formula),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Range {
    from: f64,
    to: f64,
    count: u64,
    logarithmic: bool,
}

impl Axis {
    /// Reads a key's value. A range that is `sampled` needs no count.
    pub fn parse(value: &Value, allowed: Allowed, sampled: bool) -> Result<Self, InputError> {
        if let Some(range) = value.as_section() {
            return Range::parse(&range, allowed, sampled).map(Self::Range);
        }
        let Some(items) = value.as_list() else { return number_in(value, allowed).map(Self::Fixed) };
        let values = items.map(|item| number_in(&item, allowed)).collect::<Result<Vec<_>, _>>()?;
        if values.is_empty() {
            return Err(value.error("is an empty list", "give at least one value"));
        }
        Ok(Self::List(values))
    }

    pub fn is_swept(&self) -> bool {
        matches!(self, Self::List(_) | Self::Range(_))
    }

    pub fn len(&self) -> u64 {
        match self {
            Self::Fixed(_) | Self::Formula(_) => 1,
            Self::List(values) => values.len() as u64,
            Self::Range(range) => range.count,
        }
    }

    pub fn nth(&self, index: u64, variables: &[f64]) -> f64 {
        match self {
            Self::Fixed(value) => *value,
            Self::Formula(formula) => formula.value(variables),
            Self::List(values) => values[index as usize],
            Self::Range(range) if index == 0 => range.from,
            Self::Range(range) if index + 1 == range.count => range.to,
            Self::Range(range) => range.between(index as f64 / (range.count - 1) as f64),
        }
    }

    /// The value at `fraction` of the way along, from 0 up to but not including 1.
    pub fn sample(&self, fraction: f64) -> f64 {
        match self {
            Self::Range(range) => range.between(fraction),
            _ => self.nth(((fraction * self.len() as f64) as u64).min(self.len() - 1), &[]),
        }
    }
}

impl Range {
    fn parse(range: &Section, allowed: Allowed, sampled: bool) -> Result<Self, InputError> {
        const FORM: &str = "write a range as { from = 0.1, to = 1, count = 10 }";
        range.allow(&names(RANGE))?;
        let logarithmic = range.choice_or_first("scale", &SCALES)?;
        let end = |key| {
            let value = range.require(key, FORM)?;
            match number_in(&value, allowed)? {
                end if logarithmic && end <= 0.0 => {
                    Err(value.error("must be positive on a log scale", "use scale = \"linear\""))
                }
                end => Ok(end),
            }
        };
        let (from, to) = (end("from")?, end("to")?);
        let count = match range.get("count") {
            None if sampled => 1,
            _ => range.require("count", FORM)?.whole(1)?,
        };
        Ok(Self { from, to, count, logarithmic })
    }

    /// Rounded to 12 digits, so that a range gives 0.3 and not 0.30000000000000004. It then shares
    /// its points, and their results, with lists and with finer ranges.
    fn between(&self, fraction: f64) -> f64 {
        let mix = |from: f64, to: f64| (1.0 - fraction) * from + fraction * to;
        let value =
            if self.logarithmic { mix(self.from.ln(), self.to.ln()).exp() } else { mix(self.from, self.to) };
        let rounded = format!("{value:.11e}").parse().unwrap_or(value);
        rounded.clamp(self.from.min(self.to), self.from.max(self.to))
    }
}

/// A single number that lies in `allowed`.
pub(crate) fn number_in(value: &Value, allowed: Allowed) -> Result<f64, InputError> {
    let number = value.number()?;
    allowed
        .refuse(number)
        .map_or(Ok(number), |remedy| Err(value.error(format!("cannot be {number}"), remedy)))
}
