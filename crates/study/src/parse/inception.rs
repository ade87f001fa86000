//! The keys of the `[inception]` section that say where a discharge may start.

use incept_formats::InputError;
use incept_model::assembly::{Course, Outline, PathStep};
use incept_model::solids::{self, Solid};

use super::bodies::Roster;
use super::scope::Scope;
use super::{foreign, outline, solid};
use crate::form::{Form, Key, key};
use crate::place::GeometryKind;
use crate::recipe::Recipe;
use crate::section::Section;
use crate::study::Exclusions;

/// The most curves in all excluded outlines and solids. Every start point is measured against each.
const MOST_CURVES: usize = 1000;

pub(super) const KEYS: &[Key] = &[
    key("bodies", Form::List(&Form::Text), "The bodies on which a discharge may start; by default all."),
    key(
        "exclude",
        Form::Either(&[outline::LIST, solid::LIST]),
        "Outlines, or in 3D solids, in which no discharge starts.",
    ),
];

/// The names under `bodies`, sorted; none if that is left out.
pub(super) fn bodies(section: &Section, roster: &Roster) -> Result<Vec<String>, InputError> {
    const FORM: &str = "write it like [\"ring\", \"shield\"], or leave it out for all bodies";
    let Some(list) = section.get("bodies") else { return Ok(Vec::new()) };
    let items = list.as_list().ok_or_else(|| list.expected("a list of names", FORM))?;
    let names = items.map(|item| roster.name_of_solid(&item).map(str::to_owned));
    let mut names: Vec<_> = names.collect::<Result<_, _>>()?;
    names.sort();
    names.dedup();
    if names.is_empty() { Err(list.error("is empty, which leaves no start point", FORM)) } else { Ok(names) }
}

/// What stands under `exclude`: outlines in a 2D study, and solids in a 3D one.
pub(super) fn exclude<'a>(
    section: &Section<'a>,
    kind: GeometryKind,
    scope: &mut Scope<'a>,
) -> Result<Option<Recipe<Exclusions>>, InputError> {
    let Some(list) = section.get("exclude") else { return Ok(None) };
    let excluded = if kind == GeometryKind::Solids {
        solid::list(&list, None, scope)?.map(|solids| (Vec::new(), solids))
    } else {
        list.numbered()
            .filter_map(|item| item.as_section())
            .try_for_each(|item| foreign::refuse_solids(&item))?;
        Recipe::all(outline::list(&list, scope)?).map(|outlines| (outlines, Vec::new()))
    };
    let (outlines, solids) = excluded.at(&scope.first_values());
    let of_solid = |solid: &Solid| match &solid.form {
        solids::Form::Revolved { outlines, .. } | solids::Form::Extruded { outlines, .. } => curves(outlines),
        _ => 1,
    };
    if curves(&outlines) + solids.iter().map(of_solid).sum::<usize>() > MOST_CURVES {
        let problem = format!("has more than the limit of {MOST_CURVES} shapes and steps");
        return Err(list.error(problem, "use fewer, larger ones, or name `bodies`"));
    }
    Ok(Some(excluded))
}

/// How many curves some outlines have.
fn curves(outlines: &[Outline]) -> usize {
    let of_step = |step: &PathStep| {
        if let Course::Spline(spline) = &step.course { spline.through.len() + 1 } else { 1 }
    };
    let of_outline = |outline: &Outline| match outline {
        Outline::Path { steps, .. } => steps.iter().map(of_step).sum(),
        _ => 1,
    };
    outlines.iter().map(of_outline).sum()
}
