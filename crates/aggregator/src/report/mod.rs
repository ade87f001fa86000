//! A study's report: one page, and the same words, tables and plots as files of their own.

mod contents;
mod page;
mod pictures;

use incept_study::Study;
use serde_json::{Value, json};

use self::contents::VERSION;
pub(crate) use self::contents::{Report, Section};
pub(crate) use self::pictures::{FieldParts, LaidOut, field_parts};
pub use self::pictures::{field_plots, surface_plots};
use crate::files::{Drafts, PLOTS, REPORT, SUMMARY};
use crate::table::{Table, markdown};
use crate::{Options, Stage};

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
    pub fn write(&self, drafts: &mut Drafts, study: &Study, Options { stage, fingerprint, .. }: Options) {
        if stage != Stage::Running {
            let mut summary = json!({
                "name": study.name(), "version": VERSION, "fingerprint": fingerprint, "answer": self.answer, "warnings": self.warnings,
            });
            merge(&mut summary, self.figures.clone());
            drafts.add(SUMMARY, format!("{summary:#}\n"));
            for (name, svg) in self.sections.iter().flat_map(|section| &section.plots) {
                drafts.add(format!("{PLOTS}/{name}.svg"), svg.clone());
            }
            drafts.add("tables.md", self.markdown(study));
            let tables: String =
                self.tables().map(|table| format!("\n{}", table.latex(study.name()))).collect();
            drafts.add("tables.tex", format!("% Needs \\usepackage{{booktabs}}\n{tables}"));
        }
        drafts.add(REPORT, page::page(self, study, stage).into_string());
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
}

/// Adds the members of one JSON object to another.
pub(crate) fn merge(object: &mut Value, more: Value) {
    if let (Value::Object(object), Value::Object(more)) = (object, more) {
        object.extend(more);
    }
}
