//! `incept init`: writes one of the example studies, which are built into the program.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use clap::Args;
use clap::builder::PossibleValuesParser;

use super::exit::{Exit, Failure};
use super::output;

/// A file's path and content.
type Content = (&'static str, &'static [u8]);

/// Every file under `configs`.
const CONFIGS: &[Content] = include!(concat!(env!("OUT_DIR"), "/configs.rs"));

/// Each study in these folders is an example by itself.
const SINGLES: [&str; 2] = ["examples", "paper"];

#[derive(Args)]
pub struct Arguments {
    /// Which example to write
    #[arg(default_value = "study", value_parser = PossibleValuesParser::new(names()))]
    example: String,
}

pub fn run(Arguments { example }: &Arguments) -> Result<Exit, Failure> {
    let mut files = files(example);
    // Examples may share a table or a drawing.
    files.retain(|&(path, content)| is_study(path) || !fs::read(path).is_ok_and(|there| there == content));
    if let Some((path, _)) = files.iter().find(|(path, _)| Path::new(path).exists()) {
        return Err(Failure::bad_input(format!("{path} exists already\n  help: rename or delete it first")));
    }
    for (path, content) in &files {
        Path::new(path)
            .parent()
            .map_or(Ok(()), fs::create_dir_all)
            .and_then(|()| File::create_new(path)?.write_all(content))
            .map_err(|error| Failure::other(format!("cannot write {path}: {error}")))?;
        output::note(format_args!("Wrote {path}"));
    }
    output::note(format_args!("Next: {}", next_command(example, &files)));
    Ok(Exit::Success)
}

fn is_study(path: &str) -> bool {
    path.ends_with(".toml")
}

/// The files of one folder, with their paths from there.
fn folder(name: &str) -> impl Iterator<Item = Content> {
    CONFIGS
        .iter()
        .filter_map(move |&(path, content)| Some((path.strip_prefix(name)?.strip_prefix('/')?, content)))
}

/// The single studies, and the other folders as wholes.
fn names() -> Vec<&'static str> {
    let singles = SINGLES.into_iter().flat_map(folder).filter_map(|(path, _)| path.strip_suffix(".toml"));
    let folders = CONFIGS.iter().filter_map(|(path, _)| Some(path.split_once('/')?.0));
    let mut names: Vec<_> = singles.chain(folders.filter(|&name| name != "examples")).collect();
    names.sort_unstable();
    names.dedup();
    names
}

/// A whole folder, or a study followed by the files that it mentions, and those that they mention.
fn files(example: &str) -> Vec<Content> {
    let single = SINGLES.into_iter().find_map(|home| {
        folder(home).find(|(path, _)| path.strip_suffix(".toml") == Some(example)).map(|study| (home, study))
    });
    let Some((home, study)) = single else {
        return CONFIGS.iter().copied().filter(|(path, _)| Path::new(path).starts_with(example)).collect();
    };
    let mut files = vec![study];
    while let Some(file) = folder(home).find(|file| {
        let mentions = |(_, content): &Content| String::from_utf8_lossy(content).contains(file.0);
        !is_study(file.0) && !files.contains(file) && files.iter().any(mentions)
    }) {
        files.push(file);
    }
    files
}

/// The command that a single study gives in a comment of its own, or else `run`.
fn next_command(example: &str, files: &[Content]) -> String {
    let study = format!("{example}.toml");
    let Some((_, text)) = files.iter().find(|(path, _)| *path == study) else {
        return format!("incept run {example}");
    };
    let text = String::from_utf8_lossy(text);
    let mut comments = text.lines().filter_map(|line| Some(line.strip_prefix('#')?.trim()));
    let given = comments.find(|line| line.starts_with("incept ") && line.contains(&study));
    given.map_or_else(|| format!("incept run {study}"), str::to_owned)
}
