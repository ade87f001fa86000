//! The keys of `[geometry]` that name a drawing, and those by which a body takes its outline from it.

use incept_formats::InputError;
use incept_formats::dxf::{Affine, Drawing, Settings, UNITS};
use incept_model::Allowed;
use incept_model::assembly::Pair;

use super::files::Files;
use crate::axis::number_in;
use crate::form::Form;
use crate::section::{Section, Value};

/// A point of the drawing.
pub(super) const POINT: Form = Form::List(&Form::Number(Allowed::Finite));

pub(super) fn snap(geometry: &Section) -> Result<Option<f64>, InputError> {
    geometry.get("snap_mm").map(|value| number_in(&value, Allowed::Positive)).transpose()
}

/// The drawing, if the section names one.
pub(super) fn open(
    geometry: &Section,
    axisymmetric: bool,
    files: &mut Files,
) -> Result<Option<Drawing>, InputError> {
    let unit = geometry.choice("file_unit", &UNITS.map(|unit| (unit.name, unit)))?;
    let Some(file) = geometry.get("file") else {
        return geometry.refuse(&["file_unit", "axis_mm"], "a `file`").map(|()| None);
    };
    let upright =
        match geometry.get("axis_mm") {
            _ if !axisymmetric => geometry.refuse(&["axis_mm"], "kind = \"axisymmetric\"").map(|()| None)?,
            Some(axis) => {
                let upright = points(&axis)?.try_into().ok().and_then(Affine::uprighting);
                Some(upright.ok_or_else(|| {
                    axis.expected("two different points", "write it like [[100, 0], [100, 1]]")
                })?)
            }
            None => Some(Affine::IDENTITY),
        };
    let settings = Settings { unit, snap: snap(geometry)?, upright };
    files.read(&file, |file, text, notes| Drawing::parse(file, text, settings, notes)).map(Some)
}

/// A point of the drawing, or a list of them. They cannot be swept.
pub(super) fn points(value: &Value) -> Result<Vec<Pair>, InputError> {
    let wrong = || value.expected("a point or a list of points", "write it like [4, 0] or [[4, 0], [9, 2]]");
    let point = |value: &Value| {
        let numbers: Vec<_> =
            value.numbered().map(|number| number_in(&number, Allowed::Finite)).collect::<Result<_, _>>()?;
        Pair::try_from(numbers)
            .ok()
            .filter(|pair| pair.iter().all(|value| value.abs() < 1e9))
            .ok_or_else(wrong)
    };
    match value.numbered().next().ok_or_else(wrong)?.as_list() {
        Some(_) => value.numbered().map(|item| point(&item)).collect(),
        None => Ok(vec![point(value)?]),
    }
}
