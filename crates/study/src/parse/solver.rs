//! The `[solver]` section's method. Its numbers are dimensions, like every other.

use incept_formats::InputError;
use incept_model::{Adaptive, Extent, Method};

use crate::form::{Form, Key, key, words};
use crate::place::GeometryKind;
use crate::section::Section;

fn methods() -> [(&'static str, Method); 3] {
    [
        ("full", Method::Full),
        ("estimate", Method::Estimate),
        ("adaptive", Method::Adaptive(Adaptive::default())),
    ]
}

pub(super) const KEYS: &[Key] = &[key("method", Form::WordOrFirst(|| words(&methods())), "What to solve.")];

/// `extent` is that of the study's feature. `has` tells whether the study gives a number, here or in a table of points.
pub(super) fn method(
    section: &Section,
    kind: GeometryKind,
    extent: Extent,
    has: impl Fn(&str) -> bool,
) -> Result<Method, InputError> {
    let method = section.choice_or_first("method", &methods())?;
    if let (Method::Adaptive(_), Extent::Spot, Some(value)) = (method, extent, section.get("method")) {
        let what = if kind == GeometryKind::Solids { "in a 3D study" } else { "for a spot" };
        let problem = format!("cannot be \"adaptive\" {what}: that loop works on a 2D mesh");
        return Err(value.error(problem, "set method = \"estimate\" or \"full\""));
    }
    let given = Adaptive::keys().map(|key| key.name).find(|name| has(&format!("solver.{name}")));
    let Some(stray) = given.filter(|_| !matches!(method, Method::Adaptive(_))) else { return Ok(method) };
    let (problem, remedy) = ("belongs to the adaptive method", "remove it, or set method = \"adaptive\"");
    Err(match section.get(stray) {
        Some(value) => value.error(problem, remedy),
        None => section.error(format!("`solver.{stray}` {problem}"), remedy),
    })
}
