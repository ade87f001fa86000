//! The search for a point of a study whose bodies make an apparatus.

use incept_model::Case;
use incept_study::{InputError, Study};

/// The first possible geometry of a study.
pub struct Review<Geometry> {
    /// The point that has it.
    pub point: u64,
    /// How it is laid out.
    pub geometry: Geometry,
    /// What is allowed but may not be meant.
    pub warnings: Vec<String>,
}

/// Why one point's bodies make no apparatus.
pub(super) struct Refusal {
    pub problem: String,
    pub remedy: &'static str,
    pub culprit: Culprit,
}

/// The part of the study file that is at fault.
pub(super) enum Culprit {
    /// The body with this name, or else the geometry as a whole.
    Body(Option<String>),
    Inception,
}

/// Lays out up to `most` points, until one is possible. Fails if none is. In a sweep with some possible points, the others are
/// recorded as invalid when they are run.
pub(super) fn first_possible<Geometry>(
    study: &Study,
    most: u64,
    lay_out: impl Fn(&Case) -> Result<Geometry, Refusal>,
) -> Result<Review<Geometry>, InputError> {
    let Refusal { mut problem, remedy, culprit } = match lay_out(&study.case(0)) {
        Ok(geometry) => return Ok(Review { point: 0, geometry, warnings: Vec::new() }),
        Err(refusal) => refusal,
    };
    let points = study.points();
    let spread = if study.sweeps_geometry() { points.min(most) } else { 1 };
    // A large prime step reaches every value of every axis of a grid.
    let mut others = (1..spread).map(|k| k * 2_147_483_647 % points);
    if let Some((point, geometry)) = others.find_map(|point| Some((point, lay_out(&study.case(point)).ok()?)))
    {
        let warnings = vec![format!("the first point will be recorded as invalid: {problem}")];
        return Ok(Review { point, geometry, warnings });
    }
    problem.extend((spread > 1).then(|| format!(", and none of the {spread} points tried is possible")));
    Err(match culprit {
        Culprit::Body(body) => study.geometry_error(body.as_deref(), problem, remedy),
        Culprit::Inception => study.inception_error(problem, remedy),
    })
}
