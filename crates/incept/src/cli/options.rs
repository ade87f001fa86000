//! Arguments that several commands share, and how they are read.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use clap::builder::{PathBufValueParser, TypedValueParser};
use incept_model::Geometry;
use incept_scene::Scene;
use incept_study::{InputError, Study, study_files};

use super::exit::Failure;
use super::output;
use super::review::Review;

#[derive(Args)]
pub struct Studies {
    /// Study files, or folders of them
    #[arg(required = true, value_name = "STUDY")]
    paths: Vec<PathBuf>,
}

impl Studies {
    /// Reads them all, so that a fault in any is found before anything starts. `prepare` may make each a ranking.
    pub fn load(&self, prepare: impl Fn(Study) -> Result<Study, InputError>) -> Result<Vec<Study>, Failure> {
        let mut studies: Vec<Study> = Vec::new();
        for path in &self.paths {
            for file in study_files(path)? {
                let study = reviewed(prepare(Study::load(&file)?)?)?;
                // Some file systems take names that differ only in case for one folder.
                let name = study.name().to_lowercase();
                if let Some(twin) = studies.iter().find(|other| other.name().to_lowercase() == name) {
                    let problem = format!("{} is also named `{}`", twin.source().path.display(), twin.name());
                    return Err(InputError::new(&file, problem, "give each study its own `name`").into());
                }
                studies.push(study);
            }
        }
        Ok(studies)
    }
}

/// Refuses bodies that make no apparatus, and shows what may not be meant.
pub fn reviewed(study: Study) -> Result<Study, Failure> {
    review(&study)?;
    Ok(study)
}

/// The same, which gives the layout of its first point if that is made of solids.
pub fn review(study: &Study) -> Result<Option<Scene>, Failure> {
    warn(study, study.warnings());
    match study.case(0).geometry {
        Geometry::PinPlate(_) => {}
        Geometry::Assembly(_) => warn(study, &Review::of_plane(study)?.warnings),
        Geometry::Solids(_) => {
            let Review { point, geometry, warnings } = Review::of_solids(study)?;
            warn(study, &warnings);
            return Ok((point == 0).then_some(geometry.scene));
        }
    }
    Ok(None)
}

pub fn warn(study: &Study, warnings: &[String]) {
    for warning in warnings {
        output::note(format_args!("warning: {}: {warning}", study.source().path.display()));
    }
}

/// Reads the path of a folder to write to, which need not exist yet.
pub fn folder() -> impl TypedValueParser<Value = PathBuf> {
    let check = |path: PathBuf| {
        if path.exists() && !path.is_dir() { Err("this is a file, not a folder") } else { Ok(path) }
    };
    PathBufValueParser::new().try_map(check)
}

/// Reads a time in seconds. The bound keeps every later sum of times from overflowing.
pub fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().filter(|seconds| (0.0..=1e9).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or_else(|| "give a number of seconds, such as 30".to_owned())
}
