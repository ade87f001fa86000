//! `incept solve`: one point, solved in this process.

use std::io;
use std::path::PathBuf;

use clap::Args;
use incept_aggregator::{drawing_figures, significant, sites_text};
use incept_model::{Outcome, Quantity, Status};
use incept_solver::Solver;
use incept_study::{InputError, Study};
use serde_json::json;

use super::exit::{Exit, Failure};
use super::rounds::Rounds;
use super::solving::Solved;
use super::{options, output, vtu};

#[derive(Args)]
pub struct Arguments {
    /// A study file with one point
    study: PathBuf,
    /// Print JSON, with full precision
    #[arg(long)]
    json: bool,
    /// Write the field at the inception voltage, for ParaView: in the plane, or in 3D on the surfaces
    #[arg(long, value_name = "FILE")]
    vtu: Option<PathBuf>,
    /// How many threads a solve in 3D may use [default: all cores]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    jobs: Option<u16>,
}

pub fn run(arguments: &Arguments) -> Result<Exit, Failure> {
    let study = Study::load(&arguments.study)?;
    let scene = options::review(&study)?;
    if study.points() > 1 {
        let problem = format!("this study has {} points, and `solve` takes one", study.points());
        let remedy = "give each key a single value, or sweep it with `incept run`";
        return Err(InputError::new(&arguments.study, problem, remedy).into());
    }
    let (case, mut solver) = (study.case(0), Solver::default());
    solver.set_threads(arguments.jobs.map_or_else(incept_worker::cores, usize::from));
    scene.into_iter().for_each(|scene| solver.set_scene(&case, scene));
    let mut rounds = Rounds::start(!case.features.is_empty(), arguments.json)?;
    let mut outcome = solver.solve_with_progress(&case, &mut |round| rounds.show(round));
    rounds.settle(&outcome);
    let vtu = arguments.vtu.as_ref().filter(|_| outcome.status == Status::Ok);
    let map = vtu.map(|file| (file, Solved::of(&mut solver, &case)));
    if let Err(error) = solver.add_sites(&case, &mut outcome, &mut |round| rounds.show(round)) {
        output::note(format_args!("warning: the lowest voltage on each body is not known: {error}"));
    }
    rounds.finish();
    if arguments.json {
        output::print(format_args!("{:#}\n", to_json(&study, &outcome)))?;
    } else if outcome.status == Status::Ok {
        let drawing = study.drawing().map_or(String::new(), |drawing| format!("\n{drawing}\n"));
        output::print(to_text(&study, &outcome) + &drawing)?;
    }
    if let Some((file, map)) = map {
        let written = map.map_err(io::Error::other).and_then(|map| match map {
            Solved::Plane(map) => vtu::write_plane(file, &map),
            Solved::Surfaces(map) => vtu::write_surfaces(file, &map),
        });
        written.map_err(|error| Failure::other(format!("cannot write {}: {error}", file.display())))?;
    }
    match outcome.status {
        Status::Ok => Ok(Exit::Success),
        status => Err(Failure::other(format!("{}: {}", status.name(), outcome.message))),
    }
}

/// One object: the ignition, the columns of results.csv that apply, the sites, and a drawing's unit and size.
fn to_json(study: &Study, outcome: &Outcome) -> serde_json::Value {
    let mut object = outcome.ignition.as_ref().map_or_else(|| json!({}), |ignition| json!(ignition));
    object["status"] = json!(outcome.status);
    object["message"] = json!(outcome.message);
    object["flags"] = json!(outcome.flags);
    object["sites"] = json!(outcome.sites);
    if let Some(place) = study.coordinates(0).place {
        object["extent"] = json!(place.extent);
    }
    for (&quantity, &value) in &outcome.quantities {
        object[quantity.name()] =
            if quantity == Quantity::Unknowns { json!(value as u64) } else { json!(value) };
    }
    drawing_figures(study)
        .as_object()
        .into_iter()
        .flatten()
        .for_each(|(key, value)| object[key] = value.clone());
    object
}

fn to_text(study: &Study, outcome: &Outcome) -> String {
    let mut lines =
        Vec::from_iter((!outcome.message.is_empty()).then(|| ("message", outcome.message.clone())));
    if let Some(ignition) = &outcome.ignition {
        let start = ignition
            .start_mm
            .into_iter()
            .chain(ignition.start_z_mm)
            .map(|length| format!("{:.4}", (length * 1e4).round() / 1e4 + 0.0));
        lines.extend([
            ("inception_v", significant(ignition.inception_v, 7)),
            ("body", ignition.body.clone()),
            ("start_mm", start.collect::<Vec<_>>().join(", ")),
            ("field_v_per_mm", significant(ignition.field_v_per_mm, 5)),
            ("critical_length_mm", significant(ignition.critical_length_mm, 4)),
        ]);
        lines.extend(ignition.instant_deg.map(|instant| ("instant_deg", format!("{instant:.1}"))));
    }
    lines.extend(study.coordinates(0).place.map(|place| ("extent", place.extent.to_owned())));
    lines.extend(outcome.quantities.iter().map(|(&quantity, &value)| {
        (
            quantity.name(),
            if quantity == Quantity::Unknowns { value.to_string() } else { significant(value, 7) },
        )
    }));
    lines.extend(outcome.flags.iter().map(|flag| ("flag", flag.name().to_owned())));
    let text: String = lines.iter().map(|(name, value)| format!("{name:<22} {value}\n")).collect();
    text + &sites_text(&outcome.sites)
}
