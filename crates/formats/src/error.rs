//! What is wrong with an input file: where, what, and how to mend it.

use std::fmt;
use std::path::{Path, PathBuf};

/// A fault in something that the user wrote.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct InputError {
    /// The file at fault.
    pub file: PathBuf,
    /// The line, counted from 1, unless the fault is in the file as a whole.
    pub line: Option<usize>,
    /// What is wrong.
    pub problem: String,
    /// What to do about it.
    pub remedy: String,
}

impl InputError {
    /// A fault in a file as a whole.
    pub fn new(file: &Path, problem: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { file: file.to_owned(), line: None, problem: problem.into(), remedy: remedy.into() }
    }

    /// The same fault, at a line.
    pub fn at(self, line: usize) -> Self {
        Self { line: Some(line), ..self }
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.file.display())?;
        if let Some(line) = self.line {
            write!(f, ":{line}")?;
        }
        write!(f, ": {}\n  help: {}", self.problem, self.remedy)
    }
}

/// The known word that `word` most likely stands for: a misspelling of it, or it without its unit.
pub fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = shorten(word).to_lowercase();
    let stem = |key: &'a str| key.rsplit_once('_').map_or(key, |(stem, _unit)| stem);
    known
        .into_iter()
        .map(|key| {
            let distance = |to| strsim::damerau_levenshtein(&word, to);
            (distance(key).min(distance(stem(key)) + 1), key)
        })
        .filter(|(distance, key)| *distance <= key.len().div_ceil(3).min(3))
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, key)| key)
}

/// The remedy for a word that is none of `known`.
pub fn suggest(word: &str, known: &[&str]) -> String {
    let choices = known.join(", ");
    match nearest(word, known.iter().copied()) {
        Some(key) => format!("did you mean `{key}`? The choices are: {choices}"),
        None => format!("the choices are: {choices}"),
    }
}

/// A user's text, cut and cleaned to fit in a message.
pub fn shorten(text: &str) -> String {
    let mut chars = text.chars().map(|c| if c.is_control() { ' ' } else { c });
    let head: String = chars.by_ref().take(60).collect();
    if chars.next().is_some() { head + "..." } else { head }
}
