//! The detailed model of a 2D study, which is a second drawing or a second study file, and their differences as candidates.

use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::mem::discriminant;
use std::path::Path;

use incept_formats::{InputError, Notes, read_file};
use incept_geometry::{Difference, Differences, Layout, lay_out};
use incept_model::assembly::{Assembly, Boundary};
use incept_model::{Feature, Geometry, Shape};

use crate::parse::Origin;
use crate::{Candidate, MAX_FILE_BYTES, Source, Study};

/// The names of its attachments start so. That with no more is the study file, or the drawing if the study's own file serves.
const PREFIX: &str = "rank/detailed/";
const DRAWING: &str = "rank/detailed-drawing/";
/// A difference that reaches over this share of the apparatus is no detail.
const WHOLE: f64 = 0.9;

/// Whether some attachments have a detailed drawing.
pub(crate) fn is_attached(attachments: &BTreeMap<String, String>) -> bool {
    attachments.contains_key(PREFIX) || attachments.contains_key(DRAWING)
}

impl Study {
    /// The study that has the detailed geometry of a `file`. What that is read from is added to this one's attachments.
    fn detailed_study(&mut self, file: &Path, origin: &mut Origin) -> Result<Self, InputError> {
        let is_study = match origin {
            Origin::Disk => file.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml")),
            Origin::Attached(all) => all.contains_key(PREFIX),
        };
        if !is_study {
            let text = origin.text(DRAWING, file, || read_file(file, MAX_FILE_BYTES, &mut self.notes))?;
            let Some(name) = &self.drawing_name else {
                let remedy = "give a second study file as the detailed model";
                return Err(InputError::new(
                    file,
                    "the study has no DXF `file` that this drawing could take the place of",
                    remedy,
                ));
            };
            let mut source = self.source.clone();
            source.attachments.insert(name.clone(), text.clone());
            self.source.attachments.insert(DRAWING.to_owned(), text);
            let of_drawing = |error: InputError| InputError {
                file: file.to_owned(),
                line: error.line.filter(|_| error.file != self.source.path),
                ..error
            };
            return Self::from_source(source).map_err(of_drawing);
        }
        let other = match origin {
            Origin::Disk => Self::load(file)?,
            Origin::Attached(all) => {
                let own = |(name, text): (&String, &String)| {
                    Some((name.strip_prefix(PREFIX)?.strip_suffix('/')?.to_owned(), text.clone()))
                };
                Self::from_source(Source {
                    path: file.to_owned(),
                    text: all[PREFIX].clone(),
                    attachments: all.iter().filter_map(own).collect(),
                })?
            }
        };
        let files =
            other.source.attachments.iter().map(|(name, text)| (format!("{PREFIX}{name}/"), text.clone()));
        self.source.attachments.extend(files.chain([(PREFIX.to_owned(), other.source.text.clone())]));
        Ok(other)
    }

    /// Gives a 2D study the detailed geometry of a `file`, and gives the differences.
    pub(crate) fn compare_drawing(
        &mut self,
        plain: &Assembly,
        file: &Path,
        origin: &mut Origin,
    ) -> Result<Vec<Candidate>, InputError> {
        let layout = lay_out(&Geometry::Assembly(plain.clone().into()))
            .map_err(|error| InputError::new(&self.source.path, error.to_string(), error.remedy()))?;
        let other = self.detailed_study(file, origin)?;
        let (Geometry::Assembly(detailed), false) = (other.case(0).geometry, other.sweeps_geometry()) else {
            return Err(InputError::new(
                file,
                "this is no single planar or axisymmetric geometry",
                "give it the study's own `kind`, and one value for each key",
            ));
        };
        if other.source.text != self.source.text && !other.case(0).features.is_empty() {
            let remedy = "draw it into its body's outline, or rank it from a table with --candidates";
            return Err(InputError::new(
                file,
                "only outlines are compared, so its [feature] would be left out",
                remedy,
            ));
        } else if other.case(0).gas != self.case(0).gas {
            self.notes.warn(format!("the gas is the study's own, and not that of {}", file.display()));
        }
        let detailed = in_order(plain, Assembly::clone(&detailed)).map_err(|problem| {
            InputError::new(file, problem, "the two may differ only in their outlines, and in further bodies")
        })?;
        let differences = Differences::new(plain, &detailed).and_then(|differences| differences.all());
        let differences =
            differences.map_err(|error| InputError::new(file, error.to_string(), error.remedy()))?;
        check_alike(file, &layout, &differences)?;
        note_others(&mut self.notes, &other, file);
        self.base.geometry =
            Geometry::Assembly(Assembly { detailed: Some(detailed.into()), ..plain.clone() }.into());
        Ok(differences
            .into_iter()
            .enumerate()
            .map(|(index, difference)| candidate(index, difference, plain.axisymmetric))
            .collect())
    }
}

fn note_others(notes: &mut Notes, other: &Study, file: &Path) {
    let new: Vec<_> = other.warnings().iter().filter(|warning| !notes.warnings.contains(warning)).collect();
    notes
        .warnings
        .extend(new.into_iter().map(|warning| format!("{}: {warning}", file.display())).collect::<Vec<_>>());
}

/// The detailed assembly with the plain one's bodies first. The error says how they differ in more than their outlines.
fn in_order(plain: &Assembly, mut detailed: Assembly) -> Result<Assembly, String> {
    let is_same_plane =
        !matches!(plain.boundary, Boundary::GroundPlane { .. }) || plain.boundary == detailed.boundary;
    if plain.axisymmetric != detailed.axisymmetric
        || discriminant(&plain.boundary) != discriminant(&detailed.boundary)
        || !is_same_plane
    {
        return Err("it has another `kind` of geometry or another boundary than the study".to_owned());
    }
    for (place, body) in plain.bodies.iter().enumerate() {
        let found = detailed
            .bodies
            .iter()
            .position(|other| other.figure.name == body.figure.name && other.material == body.material);
        let index = found.ok_or_else(|| {
            format!(
                "it has no body `{}` with the role, potential and permittivity that the study gives that",
                body.figure.name
            )
        })?;
        detailed.bodies[place..=index].rotate_right(1);
    }
    Ok(detailed)
}

/// Refuses two drawings in which every body differs from end to end.
fn check_alike(file: &Path, layout: &Layout, differences: &[Difference]) -> Result<(), InputError> {
    let has_moved = |body: &incept_geometry::Body| {
        let points = || body.outline.iter().flat_map(|curve| [0.0, 0.25, 0.5, 0.75].map(|t| curve.point(t)));
        let size = (0..2).map(|axis| {
            points().map(|point| point[axis]).fold(f64::MIN, f64::max)
                - points().map(|point| point[axis]).fold(f64::MAX, f64::min)
        });
        let size = size.fold(0.0, f64::max);
        differences.iter().any(|difference| {
            difference.body == body.name
                && (difference.corners[1] - difference.corners[0]).max() > WHOLE * size
        })
    };
    let drawn: Vec<_> = layout
        .bodies
        .iter()
        .enumerate()
        .filter(|(index, _)| Some(*index) != layout.ground_plane)
        .map(|found| found.1)
        .collect();
    match drawn.len() > 1 && drawn.into_iter().all(has_moved) {
        true => Err(InputError::new(
            file,
            "every body differs from the study's from end to end, so the two seem to be in different units or places",
            "draw both in one unit and at one origin",
        )),
        false => Ok(()),
    }
}

fn candidate(
    index: usize,
    Difference { body, is_whole_body, area, centroid, corners }: Difference,
    axisymmetric: bool,
) -> Candidate {
    let (size, how) = (corners[1] - corners[0], if area > 0.0 { "added to" } else { "removed from" });
    Candidate {
        name: if is_whole_body { body.clone() } else { format!("{how} {body}") },
        feature: Feature {
            shape: Shape::Detail {
                index,
                volume_mm3: area * if axisymmetric { TAU * centroid.x } else { 1.0 },
            },
            width_mm: size.max(),
            height_mm: size.min().copysign(area),
            x_mm: centroid.x,
            y_mm: centroid.y,
            body: Some(body),
            ..Feature::default()
        },
    }
}
