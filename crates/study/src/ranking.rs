//! A study whose points are candidates for leaving out. The candidates and the command's options are
//! attached to its source, so it is stored, resumed and merged like any other.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use incept_formats::profile::{Options, Profile};
use incept_formats::{InputError, Notes, is_garbled, read_file, shorten};
use incept_model::Method;

use crate::place::GeometryKind;
use crate::{Budget, MAX_FILE_BYTES, Ranking, Study, candidates};

// The names of the attachments. No file's name ends in a slash, so they cannot clash with a study's own.
const CANDIDATES: &str = "rank/candidates/";
const BUDGET: &str = "rank/budget/";
const VERIFY: &str = "rank/verify/";

fn profile_key(name: &str) -> String {
    format!("rank/profile/{name}/")
}

impl Study {
    /// The same gas and geometry, with one point for each candidate in `file`.
    pub fn with_candidates(mut self, file: &Path, budget: Budget, verify: bool) -> Result<Self, InputError> {
        let text = read_file(file, MAX_FILE_BYTES, &mut self.notes)?;
        self.ranked(file, text, budget, verify, |_, profile, notes| read_file(profile, MAX_FILE_BYTES, notes))
    }

    /// The ranking that a stored study's `attachments` describe, if they describe one.
    pub(crate) fn with_attached_candidates(
        self,
        mut attachments: BTreeMap<String, String>,
    ) -> Result<Self, InputError> {
        let Some(text) = attachments.remove(CANDIDATES) else { return Ok(self) };
        let missing =
            |file: &Path| InputError::new(file, "this did not come with the study", "rank it again");
        let budget = attachments.get(BUDGET).and_then(|budget| budget.parse().ok());
        let (budget, verify) =
            (budget.ok_or_else(|| missing("--budget".as_ref()))?, attachments.contains_key(VERIFY));
        self.ranked("--candidates".as_ref(), text, budget, verify, |name, profile, _| {
            attachments.remove(&profile_key(name)).ok_or_else(|| missing(profile))
        })
    }

    fn ranked(
        mut self,
        file: &Path,
        text: String,
        budget: Budget,
        verify: bool,
        mut fetch: impl FnMut(&str, &Path, &mut Notes) -> Result<String, InputError>,
    ) -> Result<Self, InputError> {
        if let Some(key) = self.swept_keys().find(|key| !key.starts_with("feature.")) {
            let problem = format!("`{key}` is swept, and a ranking is for one gas and one geometry");
            return Err(InputError::new(&self.source.path, problem, "give it a single value"));
        }
        self.freeze();
        self.base.solver.method = Method::Estimate;
        if !std::mem::take(&mut self.base.features).is_empty() {
            self.notes.warnings.push("[feature] is ignored: the candidates take its place".to_owned());
        }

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
        attachments.extend([(CANDIDATES.to_owned(), text), (BUDGET.to_owned(), budget.to_string())]);
        attachments.extend(verify.then(|| (VERIFY.to_owned(), String::new())));
        self.notes.warnings.extend(candidates.iter().find(|candidate| is_garbled(&candidate.name)).map(
            |garbled| {
                format!(
                    "if the name `{}` is garbled, save {} as UTF-8",
                    shorten(&garbled.name),
                    file.display()
                )
            },
        ));
        self.points = candidates.len() as u64;
        self.ranking = Some(Ranking { candidates, budget, verify });
        Ok(self)
    }

    /// Its candidates, if it is a ranking.
    pub fn ranking(&self) -> Option<&Ranking> {
        self.ranking.as_ref()
    }

    /// The text of each file that it was read from besides the study file, with a name to show.
    pub fn attached_files(&self) -> impl Iterator<Item = (&str, &str)> {
        self.source.attachments.iter().filter_map(|(name, text)| match name.as_str() {
            BUDGET | VERIFY => None,
            CANDIDATES => Some(("candidates.csv", text.as_str())),
            name => {
                let profile = name.strip_prefix("rank/profile/").and_then(|name| name.strip_suffix('/'));
                Some((profile.unwrap_or(name), text.as_str()))
            }
        })
    }
}
