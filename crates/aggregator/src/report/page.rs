//! report.html. It has no scripts and loads nothing, so it can be mailed and read offline.

use std::time::SystemTime;

use incept_study::Study;
use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::{Report, VERSION};
use crate::Stage;

/// How much of the study file, and of all the files that it names together, is quoted.
const QUOTED_BYTES: usize = 100_000;
/// How often a browser reloads the page of a running study, in seconds.
const RELOAD_S: u32 = 15;

pub(super) fn page(report: &Report, study: &Study, stage: Stage) -> Markup {
    let date = humantime::format_rfc3339_seconds(SystemTime::now()).to_string();
    let date = date.replace('T', " ").replace('Z', " UTC");
    let files: Vec<(&str, &str)> = study.attached_files().take(100).collect();
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
                @if stage == Stage::Running { meta http-equiv="refresh" content=(RELOAD_S); }
                title { (study.name()) " - incept" }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body {
                header {
                    h1 { (study.name()) }
                    p.note {
                        (report.headline)
                        @if stage == Stage::Running { ". " strong { "In progress" } " as of " (date) }
                    }
                }
                main {
                    section #answer {
                        @for sentence in &report.answer { p { (typeset(sentence)) } }
                        @if report.warnings.is_empty() { p { "Nothing is flagged, and nothing failed." } }
                    }
                    @if !report.warnings.is_empty() {
                        section #warnings { @for warning in &report.warnings { p { (warning) } } }
                    }
                    @for section in report.sections.iter().filter(|section| !section.plots.is_empty()) {
                        h2 { (section.heading) }
                        p.note { (section.caption) }
                        div.plots { @for (name, svg) in &section.plots { figure id=(name) { (PreEscaped(svg)) } } }
                    }
                    @for table in report.tables() { (table.html()) }
                    h2 { "To reproduce this" }
                    p { "Written by incept " (VERSION) " on " (date) ", from " code { (study.source().path.display()) } ":" }
                    (quoted(&study.source().text, QUOTED_BYTES))
                    @for (name, text) in &files {
                        details { summary { (name) } (quoted(text, QUOTED_BYTES / files.len())) }
                    }
                }
            }
        }
    }
}

/// Keeps each voltage on one line with its unit.
fn typeset(sentence: &str) -> String {
    ["V ", "V,", "V.", "V)"]
        .iter()
        .fold(sentence.to_owned(), |text, unit| text.replace(&format!(" {unit}"), &format!("\u{a0}{unit}")))
}

fn quoted(text: &str, most: usize) -> Markup {
    html! {
        pre { (text[..text.floor_char_boundary(most)]) }
        @if text.len() > most { p.note { "This is the start of " (text.len()) " bytes. The ledger holds them all." } }
    }
}
