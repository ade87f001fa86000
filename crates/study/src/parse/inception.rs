//! The keys of the `[inception]` section that say where a discharge may start.

use incept_formats::InputError;
use incept_model::assembly::{Course, Outline, PathStep};

use super::bodies::{Bodies, name_of_solid};
use super::outline;
use super::scope::Scope;
use crate::form::{Form, Key, key};
use crate::recipe::Recipe;
use crate::section::Section;

/// The most curves in all excluded outlines. Every start point is measured against each.
const MOST_CURVES: usize = 1000;

pub(super) const KEYS: &[Key] = &[
    key("bodies", Form::List(&Form::Text), "The bodies on which a discharge may start; by default all."),
    key("exclude", outline::LIST, "Outlines in which no discharge starts."),
];

/// The names under `bodies`, sorted; none if that is left out.
pub(super) fn bodies(section: &Section, geometry: Option<&Bodies>) -> Result<Vec<String>, InputError> {
    const FORM: &str = "write it like [\"ring\", \"shield\"], or leave it out for all bodies";
    let Some(list) = section.get("bodies") else { return Ok(Vec::new()) };
    let items = list.as_list().ok_or_else(|| list.expected("a list of names", FORM))?;
    let names = items.map(|item| name_of_solid(geometry, &item).map(str::to_owned));
    let mut names: Vec<_> = names.collect::<Result<_, _>>()?;
    names.sort();
    names.dedup();
    if names.is_empty() { Err(list.error("is empty, which leaves no start point", FORM)) } else { Ok(names) }
}

/// The outlines under `exclude`.
pub(super) fn exclude<'a>(
    section: &Section<'a>,
    scope: &mut Scope<'a>,
) -> Result<Recipe<Vec<Outline>>, InputError> {
    let Some(list) = section.get("exclude") else { return Ok(Recipe::fixed(Vec::new())) };
    let outlines = Recipe::all(outline::list(&list, scope)?);
    let of_step = |step: &PathStep| {
        if let Course::Spline(spline) = &step.course { spline.through.len() + 1 } else { 1 }
    };
    let curves = |outline: &Outline| match outline {
        Outline::Path { steps, .. } => steps.iter().map(of_step).sum(),
        _ => 1,
    };
    if outlines.at(&scope.first_values()).iter().map(curves).sum::<usize>() > MOST_CURVES {
        let problem = format!("has more than the limit of {MOST_CURVES} shapes and steps");
        return Err(list.error(problem, "use fewer, larger outlines, or name `bodies`"));
    }
    Ok(outlines)
}
