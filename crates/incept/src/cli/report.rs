//! `incept report`: results folders from ledgers, merged if there are several.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::{Path, PathBuf};

use clap::Args;
use incept_aggregator::{Finished, Folder, Options, Stage, counted};
use incept_coordinator::{Archive, Occasion, StoredStudy};
use incept_model::{Case, Method, Status};
use incept_proto::wire::StudyState;
use incept_solver::{SOLVER_VERSION, Solver};
use incept_study::{Budget, Shard, Study};

use incept_worker::Aids;

use super::exit::{Exit, Failure};
use super::{output, solving};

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
    /// Only the results of this study file as it now is; other and earlier studies in the folders are passed over
    #[arg(long, value_name = "FILE")]
    study: Option<PathBuf>,
}

pub fn run(Arguments { folders, out, budget, study: only }: &Arguments) -> Result<Exit, Failure> {
    let out = match (out, folders.as_slice()) {
        (Some(out), _) | (None, [out]) => out,
        (None, _) => Path::new("results"),
    };
    let only = only.as_deref().map(Study::load).transpose()?;
    let is_wanted = |stored: &&StoredStudy| {
        only.as_ref()
            .is_none_or(|only| stored.name() == only.name() && stored.is_from(only.source(), SOLVER_VERSION))
    };
    let archives = folders.iter().map(|folder| Archive::open(folder)).collect::<Result<Vec<_>, _>>()?;
    let stored = archives.iter().map(Archive::studies).collect::<Result<Vec<_>, _>>()?;
    let mut by_name: BTreeMap<&str, (&Path, Vec<&StoredStudy>)> = BTreeMap::new();
    for (folder, studies) in folders.iter().zip(&stored) {
        for study in studies.iter().filter(is_wanted) {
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
        return Err(Failure::other(if only.is_some() {
            "that study, as it now is, has not been run there"
        } else {
            "no study has been run there yet"
        }));
    }

    let (mut all_ok, mut solver) = (true, Solver::default());
    for (index, (name, (first_folder, parts))) in by_name.iter().enumerate() {
        let (study, fingerprint) = (parts[0].study()?, parts[0].fingerprint());
        let (shard, stage, solver_warning) = (Shard::WHOLE, Stage::Concluded, parts[0].solver_warning()?);
        let options = Options { fingerprint: &fingerprint, shard, budget: *budget, stage, solver_warning };
        let (mut folder, mut missing) =
            (Folder::create(out, &study, options)?, Missing::new(parts[0].shard()));
        merge(parts, &mut folder, study.points(), |gap| missing.add(gap))?;

        // There are no workers here. What no ledger has, as for merged shards or another budget, is solved once and kept.
        let mut solved = Vec::new();
        let solve = &mut |case: &Case| {
            parts.iter().find_map(|part| part.outcome_of(case, SOLVER_VERSION).ok()?).unwrap_or_else(|| {
                let is_picture = case.solver.method == Method::Picture;
                tracing::info!("solving {}", if is_picture { "the picture" } else { "a joint case" });
                let outcome = solving::solve(
                    &mut solver,
                    case,
                    Aids { threads: incept_worker::cores(), solution: None, on_step: &mut |_, _| () },
                );
                solved.extend((!is_picture).then(|| (case.clone(), outcome.clone())));
                outcome
            })
        };
        let summary = folder.finish(solve)?.commit()?;
        if !solved.is_empty()
            && let Err(error) = incept_coordinator::keep(first_folder, SOLVER_VERSION, solved)
        {
            tracing::info!("the joint cases are not kept: {error}");
        }
        output::print(format_args!("{}{}", if index == 0 { "" } else { "\n" }, summary.text))?;
        missing.tell(name);
        all_ok &= summary.is_all_ok;
    }
    Ok(Exit::success_if(all_ok))
}

/// What a coordinator does with one of its studies. Gives the printed tables of one that has ended.
pub fn publish(
    out: &Path,
    stored: &StoredStudy,
    Occasion { state, mut solve, give_way }: Occasion,
) -> Result<String, Failure> {
    let (study, fingerprint, shard) = (stored.study()?, stored.fingerprint(), stored.shard());
    let stage = match state {
        StudyState::Running => Stage::Running,
        StudyState::Finished if shard == Shard::WHOLE => Stage::Concluded,
        _ => Stage::Solved,
    };
    let options = Options {
        fingerprint: &fingerprint,
        shard,
        budget: None,
        stage,
        solver_warning: stored.solver_warning()?,
    };
    let mut folder = Folder::create(out, &study, options)?;
    for record in stored.records().take_while(|_| !give_way()) {
        folder.push(&record?)?;
    }
    let finished = (!give_way()).then(|| folder.finish(&mut solve)).transpose()?;
    Ok(finished
        .filter(|_| !give_way())
        .map(Finished::commit)
        .transpose()?
        .map(|summary| summary.text)
        .unwrap_or_default())
}

/// Adds the records of all `parts` of a study of so many `points`, telling each stretch of those that none has.
fn merge(
    parts: &[&StoredStudy],
    folder: &mut Folder,
    points: u64,
    mut on_gap: impl FnMut(Range<u64>),
) -> Result<(), Failure> {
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
    on_gap(next..points);
    Ok(())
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
