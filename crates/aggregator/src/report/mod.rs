//! A study's report: one page, and the same words, tables and plots as files of their own.

mod contents;
mod page;
mod pictures;

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use incept_drawing::SIGNATURE;
use incept_study::Study;
use serde_json::{Value, json};

use self::contents::VERSION;
pub(crate) use self::contents::{Report, Section};
pub(crate) use self::pictures::{LaidOut, field_section};
use crate::table::{Table, markdown};
use crate::{Stage, files};

impl Section {
    /// Plots without data are left out.
    pub fn new<Name: Into<String>>(
        heading: &'static str,
        caption: impl Into<String>,
        plots: impl IntoIterator<Item = (Name, Option<String>)>,
    ) -> Self {
        let plots = plots.into_iter().filter_map(|(name, svg)| Some((name.into(), svg?)));
        Self { heading, caption: caption.into(), plots: plots.collect() }
    }
}

impl Report {
    pub fn write(&self, folder: &Path, study: &Study, stage: Stage) -> io::Result<()> {
        if stage != Stage::Running {
            self.write_plots(&folder.join("plots"))?;
            files::replace(&folder.join("tables.md"), self.markdown(study))?;
            let tables: String =
                self.tables().map(|table| format!("\n{}", table.latex(study.name()))).collect();
            files::replace(
                &folder.join("tables.tex"),
                format!("% Needs \\usepackage{{booktabs}}\n{tables}"),
            )?;
            let mut summary = json!({
                "name": study.name(), "version": VERSION, "answer": self.answer, "warnings": self.warnings,
            });
            merge(&mut summary, self.figures.clone());
            files::replace(&folder.join("summary.json"), format!("{summary:#}\n"))?;
        }
        files::replace(&folder.join("report.html"), page::page(self, study, stage).into_string())
    }

    fn tables(&self) -> impl Iterator<Item = &Table> {
        self.tables.iter().filter(|table| !table.rows.is_empty())
    }

    fn markdown(&self, study: &Study) -> String {
        let words = [&self.headline].into_iter().chain(&self.answer).chain(&self.warnings);
        let words: String = words.map(|sentence| format!("- {}\n", markdown(sentence))).collect();
        let tables: String = self.tables().map(|table| format!("\n{}", table.markdown())).collect();
        format!("# {}\n\n{words}{tables}", markdown(study.name()))
    }

    /// Plots that an earlier run left are removed, but no file that someone else put there.
    fn write_plots(&self, folder: &Path) -> io::Result<()> {
        let mut written = BTreeSet::new();
        for (name, svg) in self.sections.iter().flat_map(|section| &section.plots) {
            let path = folder.join(format!("{name}.svg"));
            files::replace(&path, svg)?;
            written.insert(path);
        }
        let is_ours = |path: &Path| {
            let mut start = [0; SIGNATURE.len()];
            File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
                && start == SIGNATURE.as_bytes()
        };
        let others = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
        others
            .filter(|path| !written.contains(path) && path.is_file() && is_ours(path))
            .try_for_each(|path| files::remove(&path))
    }
}

/// Adds the members of one JSON object to another.
pub(crate) fn merge(object: &mut Value, more: Value) {
    if let (Value::Object(object), Value::Object(more)) = (object, more) {
        object.extend(more);
    }
}
