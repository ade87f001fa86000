//! `incept check`: validates a study, counts its points and draws its geometry, without solving.

mod findings;
mod model;
mod plane;
mod solids;

use std::fmt::Write;
use std::fs;
use std::path::PathBuf;

use clap::Args;
use incept_aggregator::{counted, significant};
use incept_drawing::regions_svg;
use incept_model::Geometry;
use incept_study::{Budget, Contents, RegionMap, Study, Survey, survey};

use self::findings::Findings;
use super::candidates::Candidates;
use super::exit::{Exit, Failure};
use super::review::Review;
use super::{options, output};

/// How many features that do not fit are named.
const LISTED: usize = 10;
/// How many regions of a drawing are listed.
const MOST_REGIONS: usize = 500;

#[derive(Args)]
pub struct Arguments {
    /// A study file
    study: PathBuf,
    /// Where to write the drawing [default: the study's name, with .svg]
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    #[command(flatten)]
    candidates: Candidates,
}

pub fn run(Arguments { study: file, svg, candidates }: Arguments) -> Result<Exit, Failure> {
    if let Some(Survey { name, has_bodies, contents, measure, warnings }) = survey(&file, MOST_REGIONS)? {
        if !has_bodies {
            warnings
                .iter()
                .for_each(|warning| output::note(format_args!("warning: {}: {warning}", file.display())));
            output::print(format_args!("{name}: no bodies yet. {measure}\n"))?;
        }
        // What the file holds comes first, since it helps most when a body is refused.
        let beside = svg.as_ref().map_or(name.clone(), |svg| svg.with_extension("").display().to_string());
        let target = |suffix: &str| {
            if has_bodies { (None, format!("{beside}-{suffix}")) } else { (svg.clone(), name.clone()) }
        };
        match contents {
            Contents::Regions(Err(_)) if has_bodies => {}
            Contents::Regions(map) => show_regions(&map?, target("regions"))?,
            Contents::Solids(model) => {
                output::print(model::table(&model))?;
                let (chosen, stem) = target("solids");
                output::note(format_args!(
                    "Wrote {}",
                    write_picture(chosen, &stem, &model::picture(&model))?.display()
                ));
            }
        }
        if !has_bodies {
            return Ok(Exit::Success);
        }
    }
    // No budget affects where the candidates are.
    let study = candidates.ranking(Study::load(&file)?, Budget::Volts(1.0), false)?;
    options::warn(&study, study.warnings());
    let Findings { picture, bodies, placed, misfits } = match study.case(0).geometry {
        Geometry::Solids(_) => solids::findings(&study, &warned(&study, Review::of_solids(&study)?))?,
        _ => plane::findings(&study, &warned(&study, Review::of_plane(&study)?)),
    };
    options::warn(&study, &misfits[..misfits.len().min(LISTED)]);
    let svg = write_picture(svg, study.name(), &picture)?;

    let mut text = format!("{}: {}", study.name(), counted(study.points(), "point"));
    let axes: Vec<_> = study.axes().collect();
    if !axes.is_empty() {
        write!(text, ", over {}", axes.join(", ")).ok();
    }
    if !misfits.is_empty() {
        write!(text, "; of {} features tried, {} cannot be placed", placed + misfits.len(), misfits.len())
            .ok();
    }
    text.extend(study.drawing().map(|drawing| format!("\n{drawing}")));
    output::print(format_args!("{text}\n\n{bodies}{}", model::details(&study)))?;
    output::note(format_args!("Wrote {}", svg.display()));
    Ok(Exit::Success)
}

/// Shows a review's warnings.
fn warned<G>(study: &Study, review: Review<G>) -> Review<G> {
    options::warn(study, &review.warnings);
    review
}

/// Writes a picture to the file that was `chosen`, or else to one with this stem. No other program's file is replaced unasked.
fn write_picture(chosen: Option<PathBuf>, stem: &str, picture: &str) -> Result<PathBuf, Failure> {
    let is_chosen = chosen.is_some();
    let svg = chosen.unwrap_or_else(|| format!("{stem}.svg").into());
    if !is_chosen && fs::read(&svg).is_ok_and(|old| !old.starts_with(incept_drawing::SIGNATURE.as_bytes())) {
        let name = svg.display();
        return Err(Failure::bad_input(format!(
            "{name} is not a drawing by incept, and is left alone\n  help: name another file with --svg"
        )));
    }
    fs::write(&svg, picture)
        .map_err(|error| Failure::other(format!("cannot write {}: {error}", svg.display())))?;
    Ok(svg)
}

/// Lists and draws the regions of a drawing, each with a point to pick it by.
fn show_regions(map: &RegionMap, (chosen, stem): (Option<PathBuf>, String)) -> Result<(), Failure> {
    let mut table = format!("The drawing has {}", counted(map.count as u64, "closed region"));
    table.extend(
        (map.regions.len() < map.count).then(|| format!("; these are the {} largest", map.regions.len())),
    );
    table += if map.regions.is_empty() { ".\n" } else { ".\n\nregion     area_mm2  inside_mm\n" };
    for (number, region) in (1..).zip(&map.regions) {
        writeln!(
            table,
            "{number:6}  {:>11}  [{}, {}]",
            significant(region.area, 5),
            region.inside.x,
            region.inside.y
        )
        .ok();
    }
    output::print(table + "\n")?;
    let svg = write_picture(chosen, &stem, &regions_svg(&map.regions, &map.lines))?;
    output::note(format_args!("Wrote {}", svg.display()));
    Ok(())
}
