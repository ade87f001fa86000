//! The `[solver]` section's method. Its numbers are dimensions, like every other.

use crate::parameter::ADAPTIVE_KEYS;
use crate::section::Section;
use crate::{Adaptive, InputError, Method};

/// `has` tells whether the study gives a number, here or in a table of points.
pub(super) fn method(section: &Section, has: impl Fn(&str) -> bool) -> Result<Method, InputError> {
    let methods = [
        ("estimate", Method::Estimate),
        ("full", Method::Full),
        ("adaptive", Method::Adaptive(Adaptive::default())),
    ];
    let method = section.choice("method", &methods)?.unwrap_or(Method::Full);
    let stray = ADAPTIVE_KEYS.into_iter().find(|path| has(path) && !matches!(method, Method::Adaptive(_)));
    let Some(path) = stray else { return Ok(method) };
    let (problem, remedy) = ("belongs to the adaptive method", "remove it, or set method = \"adaptive\"");
    Err(match section.get(path.trim_start_matches("solver.")) {
        Some(value) => value.error(problem, remedy),
        None => section.error(format!("`{path}` {problem}"), remedy),
    })
}
