//! The `[solver]` section's method. Its numbers are dimensions, like every other.

use incept_formats::InputError;
use incept_model::{Adaptive, Method};

use crate::form::{Form, Key, key, words};
use crate::section::Section;

fn methods() -> [(&'static str, Method); 3] {
    [
        ("full", Method::Full),
        ("estimate", Method::Estimate),
        ("adaptive", Method::Adaptive(Adaptive::default())),
    ]
}

pub(super) const KEYS: &[Key] = &[key("method", Form::WordOrFirst(|| words(&methods())), "What to solve.")];

/// `has` tells whether the study gives a number, here or in a table of points.
pub(super) fn method(section: &Section, has: impl Fn(&str) -> bool) -> Result<Method, InputError> {
    let method = section.choice_or_first("method", &methods())?;
    let given = Adaptive::keys().map(|key| key.name).find(|name| has(&format!("solver.{name}")));
    let Some(stray) = given.filter(|_| !matches!(method, Method::Adaptive(_))) else { return Ok(method) };
    let (problem, remedy) = ("belongs to the adaptive method", "remove it, or set method = \"adaptive\"");
    Err(match section.get(stray) {
        Some(value) => value.error(problem, remedy),
        None => section.error(format!("`solver.{stray}` {problem}"), remedy),
    })
}
