//! `incept init`: writes one of the example studies, which are built into the program.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use clap::Args;
use clap::builder::PossibleValuesParser;

use super::exit::{Exit, Failure};
use super::output;

/// Each example's name, with the paths and texts of its files.
const EXAMPLES: &[(&str, &[(&str, &str)])] = &[
    ("study", &[("study.toml", include_str!("../../configs/examples/study.toml"))]),
    ("point", &[("point.toml", include_str!("../../configs/examples/point.toml"))]),
    ("size", &[("size.toml", SIZE)]),
    ("height", &[("height.toml", HEIGHT)]),
    ("width", &[("width.toml", WIDTH)]),
    ("paper", &[("paper/size.toml", SIZE), ("paper/height.toml", HEIGHT), ("paper/width.toml", WIDTH)]),
];

const SIZE: &str = include_str!("../../configs/paper/size.toml");
const HEIGHT: &str = include_str!("../../configs/paper/height.toml");
const WIDTH: &str = include_str!("../../configs/paper/width.toml");

#[derive(Args)]
pub struct Arguments {
    /// Which example to write
    #[arg(default_value = "study", value_parser = PossibleValuesParser::new(EXAMPLES.iter().map(|(name, _)| name)))]
    example: String,
}

pub fn run(Arguments { example }: &Arguments) -> Result<Exit, Failure> {
    let files = || EXAMPLES.iter().filter(|(name, _)| name == example).flat_map(|(_, files)| *files);
    if let Some((path, _)) = files().find(|(path, _)| Path::new(path).exists()) {
        return Err(Failure::bad_input(format!("{path} exists already\n  help: rename or delete it first")));
    }
    for (path, text) in files() {
        Path::new(path)
            .parent()
            .map_or(Ok(()), fs::create_dir_all)
            .and_then(|()| File::create_new(path)?.write_all(text.as_bytes()))
            .map_err(|error| Failure::other(format!("cannot write {path}: {error}")))?;
        output::note(format_args!("Wrote {path}"));
    }
    let suffix = if Path::new(example).is_dir() && files().count() > 1 { "" } else { ".toml" };
    output::note(format_args!("Next: incept run {example}{suffix}"));
    Ok(Exit::Success)
}
