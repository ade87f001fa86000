//! `incept report`: results folders from ledgers, merged if there are several.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::{Path, PathBuf};

use clap::Args;
use incept_aggregator::{Folder, Options, Stage, Summary, counted};
use incept_coordinator::{Archive, Occasion, StoredStudy};
use incept_model::Status;
use incept_study::{Budget, Shard};

use super::exit::{Exit, Failure};
use super::local_solver::LocalSolver;
use super::output;

/// How many missing stretches or shards to name before the rest become "...".
const LISTED: usize = 30;

#[derive(Args)]
pub struct Arguments {
    /// Results folders, as given to --out
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// Where to write the tables [default: the folder itself, or `results` for several]
    #[arg(long, value_name = "DIR", value_parser = super::options::folder())]
    out: Option<PathBuf>,
    /// An acceptable error, such as 0.5% or 50V: a sweep gets design rules, and a ranking is decided anew
    #[arg(long, value_name = "B", allow_hyphen_values = true)]
    budget: Option<Budget>,
}

pub fn run(Arguments { folders, out, budget }: &Arguments) -> Result<Exit, Failure> {
    let out = match (out, folders.as_slice()) {
        (Some(out), _) | (None, [out]) => out,
        (None, _) => Path::new("results"),
    };
    let archives = folders.iter().map(|folder| Archive::open(folder)).collect::<Result<Vec<_>, _>>()?;
    let stored = archives.iter().map(Archive::studies).collect::<Result<Vec<_>, _>>()?;
    let mut by_name: BTreeMap<&str, (&Path, Vec<&StoredStudy>)> = BTreeMap::new();
    for (folder, studies) in folders.iter().zip(&stored) {
        for study in studies {
            let (first_folder, parts) = by_name.entry(study.name()).or_insert((folder, Vec::new()));
            if parts.first().is_some_and(|first| !first.matches(study)) {
                return Err(Failure::bad_input(format!(
                    "study `{}` differs between {} and {}\n  help: run every part from the same study file \
                     and the same version of incept; unchanged points are reused",
                    study.name(),
                    first_folder.display(),
                    folder.display()
                )));
            }
            parts.push(study);
        }
    }
    if by_name.is_empty() {
        return Err(Failure::other("no study has been run there yet"));
    }

    let mut all_ok = true;
    for (index, (name, (_, parts))) in by_name.iter().enumerate() {
        let mut missing = Missing::new(parts[0].shard());
        let is_from_solver_1 = parts[0].is_from_solver(1)?;
        let options =
            Options { shard: Shard::WHOLE, budget: *budget, stage: Stage::Concluded, is_from_solver_1 };
        let summary = write(out, parts, options, |gap| missing.add(gap))?;
        output::print(format_args!("{}{}", if index == 0 { "" } else { "\n" }, summary.text))?;
        missing.tell(name);
        all_ok &= summary.is_all_ok;
    }
    Ok(Exit::success_if(all_ok))
}

/// What a coordinator does with one of its studies. Gives the printed tables of one that has ended.
pub fn publish(out: &Path, stored: &StoredStudy, occasion: Occasion) -> Result<String, Failure> {
    let is_from_solver_1 = stored.is_from_solver(1)?;
    let options = |stage| Options { shard: stored.shard(), budget: None, stage, is_from_solver_1 };
    let Occasion::Refresh { give_way } = occasion else {
        return Ok(write(out, &[stored], options(Stage::Solved), |_| ())?.text);
    };
    let study = stored.study()?;
    let mut folder = Folder::create(out, &study, options(Stage::Running))?;
    for record in stored.records().take_while(|_| !give_way()) {
        folder.push(&record?)?;
    }
    Ok(if give_way() { String::new() } else { folder.finish(&mut LocalSolver)?.text })
}

/// Writes one study's folder from one or more `parts` of it, telling each stretch of points that none has.
pub fn write(
    out: &Path,
    parts: &[&StoredStudy],
    options: Options,
    mut on_gap: impl FnMut(Range<u64>),
) -> Result<Summary, Failure> {
    let study = parts[0].study()?;
    let mut folder = Folder::create(out, &study, options)?;
    let mut streams: Vec<_> = parts.iter().map(|part| part.records()).collect();
    // Each part's next record. Where parts overlap, an answer sorts before a failure and wins.
    let mut heads = BTreeMap::new();
    let mut advance = |heads: &mut BTreeMap<_, _>, part: usize| {
        if let Some(record) = streams[part].next().transpose()? {
            heads.insert((record.point, record.outcome.status == Status::Failed, part), record);
        }
        Ok::<_, Failure>(())
    };
    (0..parts.len()).try_for_each(|part| advance(&mut heads, part))?;
    let mut next = 0;
    while let Some(((point, _, part), record)) = heads.pop_first() {
        if point >= next {
            on_gap(next..point);
            folder.push(&record)?;
            next = point + 1;
        }
        advance(&mut heads, part)?;
    }
    on_gap(next..study.points());
    Ok(folder.finish(&mut LocalSolver)?)
}

/// The points that no folder has.
struct Missing {
    split: Shard,
    count: u64,
    stretches: Vec<String>,
    shards: BTreeSet<Shard>,
}

impl Missing {
    fn new(split: Shard) -> Self {
        Self { split, count: 0, stretches: Vec::new(), shards: BTreeSet::new() }
    }

    fn add(&mut self, gap: Range<u64>) {
        self.count += gap.end - gap.start;
        match gap.end - gap.start {
            0 => {}
            _ if self.stretches.len() > LISTED => {}
            1 => self.stretches.push(gap.start.to_string()),
            _ => self.stretches.push(format!("{}-{}", gap.start, gap.end - 1)),
        }
        self.shards.extend(gap.map(|point| self.split.owner(point)));
    }

    fn tell(&self, name: &str) {
        if self.count == 0 {
            return;
        }
        let points = counted(self.count, "point");
        let stretches = list(self.stretches.iter().cloned());
        output::note(format_args!("{name}: {points} missing, counted from 0: {stretches}"));
        match self.split {
            Shard::WHOLE => output::note("  help: run the study again to solve them"),
            _ => output::note(format_args!(
                "  help: run these shards: {}",
                list(self.shards.iter().map(Shard::to_string))
            )),
        }
    }
}

fn list(mut items: impl Iterator<Item = String>) -> String {
    let mut listed: Vec<String> = items.by_ref().take(LISTED).collect();
    listed.extend(items.next().map(|_| "...".to_owned()));
    listed.join(", ")
}
