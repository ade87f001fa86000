//! The `[sweep]` section: lays the study's axes out as a grid, in step, or as a Latin hypercube.

use std::cmp::Reverse;

use incept_formats::InputError;

use super::scope::Scope;
use crate::MAX_POINTS;
use crate::axis::Axis;
use crate::form::{Form, Key, key, words};
use crate::parameter::{PARAMETERS, Parameter};
use crate::points::Points;
use crate::section::{Section, Value};
use crate::sweep::{Dimension, Walk};

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Grid,
    Zip,
    Latin,
}

const MODES: [(&str, Mode); 3] = [("grid", Mode::Grid), ("zip", Mode::Zip), ("latin", Mode::Latin)];

pub(super) const KEYS: &[Key] = &[
    key("mode", Form::WordOrFirst(|| words(&MODES)), "How the axes combine."),
    key("samples", Form::Whole(1), "The number of points of a Latin hypercube."),
    key("seed", Form::Whole(0), "Its random seed; by default 0."),
    key("points", Form::Text, "A table with a row for each point."),
];

/// A key that the study file gives.
struct Written<'a> {
    value: Value<'a>,
    dimension: Dimension,
}

/// Every number that the study gives, in the order in which they apply, and the number of points.
pub(super) fn dimensions<'a>(
    root: &Section<'a>,
    table: Option<Points>,
    scope: &mut Scope<'a>,
) -> Result<(Vec<Dimension>, u64), InputError> {
    let sweep = root.section("sweep")?;
    let mode = mode(&sweep)?;
    let mut written = Vec::new();
    let mut given = std::mem::take(&mut scope.given);
    for parameter in &*PARAMETERS {
        given.extend(
            root.section(parameter.section())?.get(parameter.key()).map(|value| (parameter.clone(), value)),
        );
    }
    for (parameter, value) in given {
        let axis = match value.text() {
            Ok(_) if parameter.takes_formula() => Axis::Formula(scope.formula(&value, parameter.allowed)?),
            _ => Axis::parse(&value, parameter.allowed, mode == Mode::Latin)?,
        };
        if table.as_ref().is_some_and(|table| table.gives(&parameter.path)) {
            // A named parameter needs some value to exist at all, and the table's column replaces it.
            if parameter.section() == "parameters" && !axis.is_swept() {
                continue;
            }
            return Err(value.error("is also a column of the points file", "give it in one place only"));
        }
        written.push(Written { value, dimension: in_step(parameter, axis) });
    }

    let mut swept: Vec<&mut Written> =
        written.iter_mut().filter(|key| key.dimension.axis.is_swept()).collect();
    swept.sort_by_key(|key| Reverse(key.value.offset()));
    let rows = match (sweep.get("points"), &table) {
        (Some(file), Some(table)) => within_limit(&file, table.rows.into())?,
        _ => 1,
    };
    let points = match mode {
        Mode::Grid => grid(swept, rows)?,
        Mode::Zip => zip(&swept)?,
        Mode::Latin => latin(swept, &sweep)?,
    };

    let columns = table.into_iter().flat_map(|table| table.columns);
    let mut dimensions: Vec<Dimension> = columns
        .map(|(parameter, values)| in_step(parameter, Axis::List(values)))
        .chain(written.into_iter().map(|key| key.dimension))
        .collect();
    dimensions.sort_by_key(|given| PARAMETERS.iter().position(|known| known.path == given.parameter.path));
    Ok((dimensions, points))
}

fn in_step(parameter: Parameter, axis: Axis) -> Dimension {
    Dimension { parameter, axis, walk: Walk::Cycle { stride: 1 } }
}

fn mode(sweep: &Section) -> Result<Mode, InputError> {
    let mode = sweep.choice_or_first("mode", &MODES)?;
    for (key, needs, name) in
        [("samples", Mode::Latin, "latin"), ("seed", Mode::Latin, "latin"), ("points", Mode::Grid, "grid")]
    {
        if let Some(value) = sweep.get(key).filter(|_| mode != needs) {
            return Err(
                value.error("does not go with this mode", format!("remove it, or set mode = \"{name}\""))
            );
        }
    }
    Ok(mode)
}

/// The rows of the points file vary fastest, then the last key in the file, and so on upwards.
fn grid(last_first: Vec<&mut Written>, rows: u64) -> Result<u64, InputError> {
    last_first.into_iter().try_fold(rows, |stride, key| {
        key.dimension.walk = Walk::Cycle { stride };
        within_limit(&key.value, u128::from(stride) * u128::from(key.dimension.axis.len()))
    })
}

fn zip(last_first: &[&mut Written]) -> Result<u64, InputError> {
    let Some(first) = last_first.last() else { return Ok(1) };
    let points = first.dimension.axis.len();
    if let Some(other) = last_first.iter().rfind(|key| key.dimension.axis.len() != points) {
        let (length, path) = (other.dimension.axis.len(), &first.dimension.parameter.path);
        let problem = format!("has {length} values, but `{path}` has {points}");
        return Err(other.value.error(problem, "with mode = \"zip\", give every list the same length"));
    }
    within_limit(&first.value, points.into())
}

fn latin(swept: Vec<&mut Written>, sweep: &Section) -> Result<u64, InputError> {
    let value = sweep.require("samples", "say how many points to draw, as in samples = 100")?;
    let samples = within_limit(&value, value.whole(1)?.into())?;
    let seed = sweep.get("seed").map_or(Ok(0), |seed| seed.whole(0))?;
    if swept.is_empty() {
        return Err(
            value.error("has nothing to draw from", "give a key a range, as in { from = 0.1, to = 1 }")
        );
    }
    for key in swept {
        key.dimension.walk = Walk::latin(samples, seed, &key.dimension.parameter.path);
    }
    Ok(samples)
}

fn within_limit(value: &Value, points: u128) -> Result<u64, InputError> {
    u64::try_from(points).ok().filter(|&points| points <= MAX_POINTS).ok_or_else(|| {
        let limit = MAX_POINTS / 1_000_000;
        let problem = format!("brings the study to {points} points, past the limit of {limit} million");
        value.error(problem, "use fewer values, sample with mode = \"latin\", or split the study")
    })
}
