//! Keys of the other dimension: a 2D key in a 3D study, or a 3D key in a 2D one. Each is refused with what to write instead.

use incept_formats::InputError;

use crate::section::Section;

/// Each 2D key of a body without its unit, and the remedy in a 3D study.
const OF_FIGURES: [(&str, &str); 5] = [
    (
        "circle",
        "write `sphere_mm`, `cylinder_mm` or `torus_mm`, or put it inside `revolve = { ... }` or `extrude = { ... }`",
    ),
    (
        "rectangle",
        "write `box_mm` or `cylinder_mm`, or put it inside `revolve = { ... }` or `extrude = { ... }`",
    ),
    ("path", "put it inside `revolve = { ... }` or `extrude = { ... }`"),
    ("outlines", "put it inside `revolve = { ... }` or `extrude = { ... }`, or list solids under `parts`"),
    ("layer", "give the body a solid, such as `sphere_mm`, `cylinder_mm` or `revolve`"),
];

/// Each 3D key of a body without its unit, and what stands for it in a 2D study.
const OF_SOLIDS: [(&str, &str); 9] = [
    ("sphere", "write `circle_mm`"),
    ("cylinder", "write `rectangle_mm` or `circle_mm`"),
    ("box", "write `rectangle_mm`"),
    ("torus", "write `circle_mm`"),
    ("revolve", "give its outline directly, as `path_mm`"),
    ("extrude", "give its outline directly, as `path_mm`"),
    ("parts", "write `outlines`"),
    ("solids", "write `layer` or `inside_mm`"),
    ("detailed_solids", "write `layer` or `inside_mm`"),
];

/// Refuses an outline where a 3D study needs a solid.
pub(super) fn refuse_outlines(section: &Section) -> Result<(), InputError> {
    refuse(section, &OF_FIGURES, "is a 2D key, but this study is 3D", "")
}

/// Refuses a solid where a 2D study needs an outline.
pub(super) fn refuse_solids(section: &Section) -> Result<(), InputError> {
    refuse(
        section,
        &OF_SOLIDS,
        "is a 3D key, but this study is 2D",
        ", or set kind = \"3d\" under [geometry]",
    )
}

fn refuse(
    section: &Section,
    remedies: &[(&str, &str)],
    problem: &str,
    or_else: &str,
) -> Result<(), InputError> {
    for (key, value) in section.entries() {
        let stem = key.strip_suffix("_mm").or(key.strip_suffix("_in")).unwrap_or(key);
        if let Some((_, remedy)) = remedies.iter().find(|(known, _)| *known == stem) {
            return Err(value.error(problem, format!("{remedy}{or_else}")));
        }
    }
    Ok(())
}
