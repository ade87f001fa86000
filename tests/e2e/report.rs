//! The report and the files beside it.

use std::fs;
use std::process::Command;

use incept_tests::{Process, Sandbox, Signal, wait_until};
use serde_json::Value;

use crate::sweep::study;

const GRID: &str = "[feature]\nwidth_mm = [0.1, 0.4, 1.6]\nheight_mm = [0.02, 0.1, 0.35, 0.7]";
const ADAPTIVE: &str = "[feature]\nwidth_mm = [0.5, 1]\nheight_mm = 0.5\n\
    [solver]\nmethod = 'adaptive'\nmax_unknowns = 9000\ninitial_fine_size_mm = 0.05\ninitial_size_mm = 1";
const MARKUP: &str = "=1+1 </text><img src=x> *a* | & \\input{x} 5%";

fn plots(sandbox: &Sandbox, study: &str) -> Vec<String> {
    let files = fs::read_dir(sandbox.path(&format!("results/{study}/plots"))).unwrap();
    files.map(|file| file.unwrap().path().file_stem().unwrap().to_str().unwrap().to_owned()).collect()
}

#[track_caller]
fn assert_plotted(sandbox: &Sandbox, expected: &[&str]) {
    let (page, found) = (sandbox.read("results/s/report.html"), plots(sandbox, "s"));
    for name in expected {
        assert!(found.iter().any(|plot| plot == name), "no {name} in {found:?}");
        assert!(
            page.contains(&sandbox.read(&format!("results/s/plots/{name}.svg"))),
            "the page lacks {name}"
        );
    }
}

fn summary(sandbox: &Sandbox) -> Value {
    serde_json::from_str(&sandbox.read("results/s/summary.json")).unwrap()
}

/// Ranks one candidate whose name is markup in every format, in a study `<b>&` that is named so too.
fn rank_markup(sandbox: &Sandbox) {
    sandbox.write("m.toml", "name = '<b>&' # </pre><img src=x>");
    sandbox.write(
        "m.csv",
        format!("name,shape,centre_mm,width_mm,height_mm\n{MARKUP},cosine,5,1,0.5\n<i>\u{1b},cosine,2,1,0.1"),
    );
    sandbox.run("rank m.toml --candidates m.csv --budget 0.5% --jobs 1").exits(0);
}

#[test]
fn a_sweep_along_one_axis_gets_the_answer_and_the_papers_panels() {
    let text = "# my note\n[feature]\nwidth_mm = [0.25, 0.5, 1, 30]\naspect = 0.5";
    let sandbox = Sandbox::with("s.toml", text);
    sandbox.run("run s.toml --jobs 1").exits(1);
    assert_plotted(
        &sandbox,
        &["error", "effectivity", "estimator-parts", "error-parts", "field", "field-inception"],
    );
    let page = sandbox.read("results/s/report.html");
    let opening = &page[..page.find("<svg").unwrap()];
    for words in ["The inception voltage is 14313.", "an error of 0.048 to 0.77%", "1 point invalid"] {
        assert!(opening.contains(words), "no {words:?} in {opening}");
    }
    assert!(page.contains(text) && page.contains(concat!("incept ", env!("CARGO_PKG_VERSION"), " on 2")));

    let (summary, rows) = (summary(&sandbox), sandbox.table("results/s/results.csv"));
    assert_eq!((&summary["ok"], &summary["invalid"]), (&3.into(), &1.into()));
    assert!((summary["change_v"][0].as_f64().unwrap() - rows[2].number("change_v")).abs() < 1e-9);
    assert!((summary["size_exponent"][0].as_f64().unwrap() - 2.0).abs() < 0.01);
    assert!(
        sandbox
            .read("results/s/tables.md")
            .contains("| effectivity | effectivity_published | effectivity_bound |")
    );
    assert!(sandbox.read("results/s/tables.tex").contains("\\toprule\n    width\\_mm & height\\_mm"));
}

#[test]
fn a_grid_gets_maps_and_with_a_budget_design_rules() {
    let sandbox = Sandbox::with("s.toml", GRID);
    sandbox.run("run s.toml --jobs 1").exits(0).prints("published_v is below the true error");
    assert_plotted(
        &sandbox,
        &["map-error", "map-effectivity", "map-effectivity-published", "effectivity-aspect"],
    );
    assert!(sandbox.read("results/s/plots/effectivity-aspect.svg").contains("unsafe"));
    assert!(!sandbox.read("results/s/plots/map-error.svg").contains("budget"));

    sandbox.run("report results --budget 60V").exits(0).prints("Design rules for a budget of 60V");
    assert!(sandbox.read("results/s/plots/map-error.svg").contains("error = budget of 60V"));
    let (summary, rows) = (summary(&sandbox), sandbox.table("results/s/results.csv"));
    let rules = summary["design_rules"].as_array().unwrap();
    let heights: Vec<_> = rules.iter().map(|rule| rule["greatest_height_mm"].as_f64()).collect();
    let greatest = |width: &[incept_tests::Row]| {
        width.iter().rfind(|row| row.number("change_v") > -60.0).map(|row| row.number("height_mm"))
    };
    assert_eq!(heights, rows.chunks(4).map(greatest).collect::<Vec<_>>());
    assert_ne!(heights[0], heights[2]);

    // The plots of the old study go, and a user's own file stays.
    sandbox.write("results/s/plots/mine.svg", "<svg xmlns='http://www.w3.org/2000/svg'/>");
    sandbox.write("s.toml", "[gas]\npressure_bar = [1, 2]");
    sandbox.run("run s.toml --jobs 1").exits(0);
    let mut left = plots(&sandbox, "s");
    left.sort();
    assert_eq!(left, ["field", "field-inception", "inception", "mine"]);
}

#[test]
fn the_adaptive_method_gets_its_history_and_convergence_plots() {
    let sandbox = Sandbox::with("s.toml", ADAPTIVE);
    sandbox.run("run s.toml --jobs 1").exits(0).prints("dwr_error_v");
    assert_plotted(
        &sandbox,
        &["energy-primal", "energy-effectivity-dual", "convergence-effectivity-h1-primal"],
    );
    let history = sandbox.table("results/s/history.csv");
    let points: Vec<_> = history.chunk_by(|a, b| a.text("point") == b.text("point")).collect();
    assert_eq!(points.len(), 2);
    for (steps, result) in points.into_iter().zip(sandbox.table("results/s/results.csv")) {
        assert!(steps.len() > 1 && steps.is_sorted_by_key(|step| step.number("unknowns")), "{steps:?}");
        for column in ["width_mm", "change_v", "dwr_error_v", "residual_dual_exact", "effectivity_h1_dual"] {
            assert_eq!(steps[steps.len() - 1].number(column), result.number(column), "{column}");
        }
    }
}

#[test]
fn the_report_is_refreshed_while_a_run_goes_on() {
    let sandbox = Sandbox::with("s.toml", study(1_000_000, 0.5));
    let run = sandbox.start("run s.toml --jobs 1");
    wait_until("a report with results", || {
        let page = fs::read_to_string(sandbox.path("results/s/report.html")).unwrap_or_default();
        page.contains("In progress") && page.contains("The inception voltage is") && page.ends_with("</html>")
    });
    assert!(!sandbox.path("results/s/results.csv").exists());
    run.signal(Signal::INT);
    run.finish().exits(130);
}

#[test]
fn a_users_text_stays_text_in_every_file() {
    let sandbox = Sandbox::default();
    rank_markup(&sandbox);
    let read = |file: &str| sandbox.read(&format!("results/<b>&/{file}"));
    for file in ["report.html", "plots/ranking.svg", "tables.md"] {
        let text = read(file);
        assert!(text.contains("=1+1 &lt;/text&gt;"), "{file}");
        assert!(["<img", "<b>", "<i>"].iter().all(|tag| !text.contains(tag)), "{file}");
    }
    assert!(read("tables.tex").contains(r"\& \textbackslash{}input\{x\} 5\%"));
    for file in ["ranking.csv", "results.csv"] {
        assert_eq!(sandbox.table(&format!("results/<b>&/{file}"))[0].text("name"), format!("'{MARKUP}"));
    }
    assert_eq!(
        serde_json::from_str::<Value>(&read("ranking.json")).unwrap()["candidates"][0]["name"],
        MARKUP
    );
}

#[test]
#[ignore = "needs Chromium"]
fn a_browser_shows_every_plot_whole() {
    let sandbox = Sandbox::with("grid.toml", GRID);
    sandbox.write("adaptive.toml", ADAPTIVE);
    sandbox.run("run grid.toml adaptive.toml").exits(0);
    rank_markup(&sandbox);
    sandbox.run("report results --budget 0.5%").exits(0);
    for (study, address) in [("grid", "grid"), ("adaptive", "adaptive"), ("<b>&", "%3Cb%3E%26")] {
        sandbox.write("inspect.html", include_str!("inspect.html").replace("STUDY", address));
        let mut browser = Command::new("chromium");
        browser
            .args(["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking"])
            .args(["--host-resolver-rules=MAP * ~NOTFOUND", "--allow-file-access-from-files"])
            .args(["--virtual-time-budget=60000", "--dump-dom"])
            .arg(format!("--user-data-dir={}", sandbox.path("browser").display()))
            .arg(format!("file://{}", sandbox.path("inspect.html").display()));
        let verdict = format!("<output>{} plots; faults: none</output>", plots(&sandbox, study).len());
        Process::start(&mut browser).finish().exits(0).prints(&verdict);
    }
}
