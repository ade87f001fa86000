//! A study whose points are candidates for leaving out. The candidates and the command's options are
//! attached to its source, so it is stored, resumed and merged like any other.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::sync::Arc;

use incept_formats::profile::{Options, Profile};
use incept_formats::{InputError, Notes, is_garbled, read_file, shorten};
use incept_model::{Geometry, Method};

use crate::cad::{CadFile, Meshing, detailed};
use crate::limits::MAX_CANDIDATES;
use crate::parse::Origin;
use crate::place::GeometryKind;
use crate::{Budget, Candidate, MAX_FILE_BYTES, Ranking, Source, Study, candidates, detailed_drawing};

// The names of the attachments. No file's name ends in a slash, so they cannot clash with a study's own.
const CANDIDATES: &str = "rank/candidates/";
const DETAILED: &str = "cad/detailed/";
const BOTH: &str = "cad/both/";
const BUDGET: &str = "rank/budget/";
const VERIFY: &str = "rank/verify/";

fn profile_key(name: &str) -> String {
    format!("rank/profile/{name}/")
}

/// Makes the names of some candidates differ, by numbering those that share one.
fn number_twins(candidates: &mut [Candidate]) {
    let mut counts: HashMap<String, [usize; 2]> = HashMap::new();
    candidates.iter().for_each(|candidate| counts.entry(candidate.name.clone()).or_default()[0] += 1);
    for candidate in candidates {
        if let Some([(2..), number]) = counts.get_mut(&candidate.name) {
            *number += 1;
            candidate.name += &format!(" #{number}");
        }
    }
}

impl Study {
    /// The same gas and geometry, with one point for each candidate in `file`.
    pub fn with_candidates(mut self, file: &Path, budget: Budget, verify: bool) -> Result<Self, InputError> {
        let text = read_file(file, MAX_FILE_BYTES, &mut self.notes)?;
        self.ranked(file, text, budget, verify, |_, profile, notes| read_file(profile, MAX_FILE_BYTES, notes))
    }

    /// The same, with one point for each difference between its geometry and that of a detailed `file`.
    pub fn with_detailed(self, file: &Path, budget: Budget, verify: bool) -> Result<Self, InputError> {
        self.compared(file, Origin::Disk, budget, verify)
    }

    /// The ranking that a stored study's `attachments` describe, if they describe one.
    pub(crate) fn with_attached_candidates(
        self,
        mut attachments: BTreeMap<String, String>,
    ) -> Result<Self, InputError> {
        let missing =
            |file: &Path| InputError::new(file, "this did not come with the study", "rank it again");
        let budget = attachments.get(BUDGET).and_then(|budget| budget.parse().ok());
        let (budget, verify) =
            (budget.ok_or_else(|| missing("--budget".as_ref())), attachments.contains_key(VERIFY));
        if attachments.contains_key(DETAILED) || detailed_drawing::is_attached(&attachments) {
            return self.compared("--detailed".as_ref(), Origin::Attached(&mut attachments), budget?, verify);
        }
        let Some(text) = attachments.remove(CANDIDATES) else { return Ok(self) };
        self.ranked("--candidates".as_ref(), text, budget?, verify, |name, profile, _| {
            attachments.remove(&profile_key(name)).ok_or_else(|| missing(profile))
        })
    }

    /// Makes its one gas and geometry the base of a ranking.
    fn prepare(&mut self) -> Result<(), InputError> {
        if let Some(key) = self.swept_keys().find(|key| !key.starts_with("feature.")) {
            let problem = format!("`{key}` is swept, and a ranking is for one gas and one geometry");
            return Err(InputError::new(&self.source.path, problem, "give it a single value"));
        }
        self.freeze();
        self.base.solver.method = Method::Estimate;
        if !std::mem::take(&mut self.base.features).is_empty() {
            self.notes.warnings.push("[feature] is ignored: the candidates take its place".to_owned());
        }
        Ok(())
    }

    /// The study with its detailed model, and the differences as candidates.
    fn compared(
        mut self,
        file: &Path,
        mut origin: Origin,
        budget: Budget,
        verify: bool,
    ) -> Result<Self, InputError> {
        self.prepare()?;
        let mut candidates = match (&mut self.base.geometry, &self.roles) {
            (Geometry::Solids(solids), Some(roles)) => {
                let meshing = Meshing { unit: None, ..roles.file.meshing };
                let listed = origin.text(DETAILED, file, || CadFile::list(file, meshing))?;
                let (other, attachments) =
                    (CadFile::new(file, &listed, meshing)?, &mut self.source.attachments);
                attachments.insert(DETAILED.to_owned(), listed);
                let fused = |files: &[(&CadFile, Vec<bool>)]| {
                    origin
                        .text(BOTH, file, || CadFile::fuse(files))
                        .inspect(|text| _ = attachments.insert(BOTH.to_owned(), text.clone()))
                };
                let (both, candidates) = detailed(
                    (&self.source.path, roles, solids, self.base.solver.tolerance),
                    &other,
                    fused,
                    &mut self.notes,
                )?;
                Arc::make_mut(solids).cad.iter_mut().for_each(|cad| cad.detailed = Some(both.clone()));
                candidates
            }
            (Geometry::Assembly(plain), _) => {
                let plain = plain.clone();
                self.compare_drawing(&plain, file, &mut origin)?
            }
            _ => {
                let remedy =
                    "name the simplified STEP file as `file` under [geometry], or in 2D describe its bodies";
                return Err(InputError::new(
                    &self.source.path,
                    "this study has no CAD file to compare a detailed one with",
                    remedy,
                ));
            }
        };
        if candidates.is_empty() {
            return Err(InputError::new(
                file,
                "it does not differ from the study's own geometry",
                "name the detailed model here, and the simplified one in the study",
            ));
        } else if candidates.len() as u64 > MAX_CANDIDATES {
            return Err(InputError::new(
                file,
                format!("it has more than the limit of {MAX_CANDIDATES} differences"),
                "compare a part of it at a time",
            ));
        }
        number_twins(&mut candidates);
        Ok(self.with_ranking(Ranking { candidates, budget, verify }))
    }

    fn ranked(
        mut self,
        file: &Path,
        text: String,
        budget: Budget,
        verify: bool,
        mut fetch: impl FnMut(&str, &Path, &mut Notes) -> Result<String, InputError>,
    ) -> Result<Self, InputError> {
        self.prepare()?;
        let (attachments, mut profiles) = (&mut self.source.attachments, HashMap::new());
        let kind = GeometryKind::of(&self.base.geometry);
        let candidates =
            candidates::parse(file, &text, kind, &mut self.notes, |name, removes_tilt, notes| {
                let (path, key) = (file.parent().unwrap_or(Path::new("")).join(name), profile_key(name));
                if !attachments.contains_key(&key) {
                    attachments.insert(key.clone(), fetch(name, &path, notes)?);
                }
                let options = Options { removes_tilt, ..Options::default() };
                Ok(match profiles.entry((name.to_owned(), removes_tilt)) {
                    Entry::Occupied(known) => Profile::clone(known.get()),
                    Entry::Vacant(new) => {
                        new.insert(Profile::parse(&path, &attachments[&key], options, notes)?).clone()
                    }
                })
            })?;
        attachments.insert(CANDIDATES.to_owned(), text);
        self.notes.warnings.extend(candidates.iter().find(|candidate| is_garbled(&candidate.name)).map(
            |garbled| {
                format!(
                    "if the name `{}` is garbled, save {} as UTF-8",
                    shorten(&garbled.name),
                    file.display()
                )
            },
        ));
        Ok(self.with_ranking(Ranking { candidates, budget, verify }))
    }

    fn with_ranking(mut self, ranking: Ranking) -> Self {
        self.source.attachments.insert(BUDGET.to_owned(), ranking.budget.to_string());
        self.source.attachments.extend(ranking.verify.then(|| (VERIFY.to_owned(), String::new())));
        self.points = ranking.candidates.len() as u64;
        Self { ranking: Some(ranking), ..self }
    }

    /// Its candidates, if it is a ranking.
    pub fn ranking(&self) -> Option<&Ranking> {
        self.ranking.as_ref()
    }

    /// The text of each file that it was read from besides the study file, with a name to show.
    pub fn attached_files(&self) -> impl Iterator<Item = (&str, &str)> {
        self.source.attachments.iter().filter_map(|(name, text)| match name.as_str() {
            BUDGET | VERIFY => None,
            name if Source::is_model(name) => None,
            CANDIDATES => Some(("candidates.csv", text.as_str())),
            name => {
                let profile = name.strip_prefix("rank/profile/").and_then(|name| name.strip_suffix('/'));
                Some((profile.unwrap_or(name), text.as_str()))
            }
        })
    }
}
