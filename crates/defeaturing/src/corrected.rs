//! The corrected field at one level of resolution, and the search for its lowest start point.

use std::rc::Rc;

use incept_geometry::Placed;
use incept_mesh::{Disc, Spot};

use crate::SolveError;
use crate::correction::{Correction, FirstOrder, LineErrors, Pole};
use crate::far_field::FarField;
use crate::far_search::FarSearch;
use crate::known_line::{KnownLine, LinearChange};
use crate::level::{CORRECTION, Level, NEAR_LEVEL};
use crate::near_search::{Lead, NearSearch};
use crate::near_zone::NearZone;
use crate::patch::Patch;
use crate::plain::PlainSolution;
use crate::price::{Contender, Standing};
use crate::problem::Problem;
use crate::thresholds::{BATCH_ERROR, CLUSTER, NEGLIGIBLE_DIFFERENCE, OTHER_PATCHES_ERROR, SPOT_SHARE};

/// How the corrections are solved.
#[derive(Clone)]
pub(crate) struct Resolution {
    /// A patch's radius over what it has to hold; `None` for the whole geometry.
    pub patch_factor: Option<f64>,
    /// For each feature near which the lowest line may run, how far from it such lines reach.
    pub spans: Vec<Option<f64>>,
    /// An index into [`CORRECTION`].
    pub level: usize,
    /// Where the lines that were found so far need a finer mesh than that level's.
    pub spots: Vec<Spot>,
    /// The voltage up to which the search looks.
    pub ceiling: f64,
}

impl Resolution {
    fn patches<'a>(&self, features: &'a [Placed]) -> Vec<Patch<'a>> {
        match self.patch_factor {
            Some(factor) => {
                Patch::around(features, |i| factor * features[i].reach.max(self.spans[i].unwrap_or(0.0)))
            }
            None => vec![Patch::whole(features)],
        }
    }

    /// Whether lines are searched for on a patch's own mesh.
    fn searches(&self, patch: &Patch) -> bool {
        patch.counted().any(|(index, _)| self.spans[index].is_some())
    }

    fn level_of(&self, patch: &Patch) -> Level {
        if self.searches(patch) {
            CORRECTION[self.level.max(NEAR_LEVEL)].for_lines()
        } else {
            CORRECTION[self.level]
        }
    }

    /// Makes room for the leads that could cost less than `best`, and tells whether there was none.
    fn follow(&mut self, leads: impl IntoIterator<Item = Lead>, best: f64) -> bool {
        let mut has_grown = false;
        for Lead { feature, span, .. } in leads.into_iter().filter(|lead| lead.least <= best) {
            has_grown = true;
            self.spans[feature] = Some(span.max(self.spans[feature].unwrap_or(0.0)));
        }
        has_grown
    }
}

/// A patch with what its correction gave.
struct Solved<'a> {
    patch: Patch<'a>,
    zone: NearZone<'a>,
    level: Level,
    poles: Vec<Pole>,
    kept: Kept<'a>,
}

/// What is kept of a patch's correction.
enum Kept<'a> {
    Whole(Box<Correction<'a>>),
    /// What it does to the lowest simplified line. The corrections of a cluster would fill the memory.
    EffectOnLowest(FirstOrder),
}

/// A contender, with the errors from the correction if it was found on the mesh of one.
pub(crate) struct Found {
    pub contender: Contender,
    pub near: Option<NearErrors>,
}

pub(crate) struct NearErrors {
    pub cut_error: f64,
    pub mesh_error: f64,
    /// What would lessen that, if it is mostly due to the triangles along the line.
    pub spots: Vec<Spot>,
    pub is_on_feature: bool,
}

/// The corrections on all patches.
pub(crate) struct CorrectedField<'a> {
    pub simplified: &'a PlainSolution,
    solved: Vec<Solved<'a>>,
    /// From the patches that are not searched.
    leads: Vec<Lead>,
    pub standing: Standing,
    /// The size of the largest problem.
    pub unknowns: usize,
    /// Whether one mesh covers the whole geometry.
    pub is_whole: bool,
}

impl<'a> CorrectedField<'a> {
    pub fn new(
        simplified: &'a PlainSolution,
        features: &'a [Placed],
        resolution: &mut Resolution,
        tolerance: f64,
    ) -> Result<Self, SolveError> {
        // Patches that plainly have to be searched are not first solved in vain.
        let (patches, mut leads) = loop {
            let patches = resolution.patches(features);
            let is_alone = patches.len() == 1;
            let zoned =
                |patch: Patch<'a>| (NearZone::new(simplified, patch.counted().map(|own| own.1)), patch);
            let patches: Vec<_> = patches.into_iter().map(zoned).collect();
            let waiting = patches.iter().filter(|(_, patch)| !resolution.searches(patch));
            let leads: Vec<_> = waiting
                .flat_map(|(zone, patch)| NearSearch { simplified, patch, zone, is_alone }.known_leads())
                .collect();
            if leads.iter().all(|lead| lead.least > 0.0) {
                break (patches, leads);
            }
            resolution.follow(leads, 0.0);
        };
        let (is_alone, standing) =
            (patches.len() == 1, Standing::new(simplified, tolerance, resolution.ceiling));
        let (mut solved, mut unknowns, mut is_whole) = (Vec::new(), 0, is_alone);
        for (zone, patch) in patches {
            let level = resolution.level_of(&patch);
            let correction =
                patch.correction(simplified, &simplified.potential, &level, &resolution.spots)?;
            unknowns = unknowns.max(correction.problem.space().dimension());
            is_whole &= !correction.problem.has_rim();
            if !resolution.searches(&patch) {
                // Ties and lost lines count only on a mesh that is meant for lines.
                let mut rough = Standing::new(simplified, 1.0, resolution.ceiling);
                leads.extend(
                    NearSearch { simplified, patch: &patch, zone: &zone, is_alone }
                        .leads(&correction, &mut rough),
                );
            }
            let poles = correction.poles();
            if !poles.iter().all(|pole| (pole.charge + pole.moment.sum()).is_finite()) {
                return Err(SolveError::NotFinite("the correction"));
            }
            let kept = match features.len() > CLUSTER {
                true => {
                    Kept::EffectOnLowest(correction.first_order(simplified.lowest().dual(simplified), None))
                }
                false => Kept::Whole(Box::new(correction)),
            };
            solved.push(Solved { patch, zone, level, poles, kept });
        }
        Ok(Self { simplified, solved, leads, standing, unknowns, is_whole })
    }

    /// The correction on the simplified mesh, of the features whose indices are `wanted`.
    fn far_field(&self, wanted: impl Fn(usize) -> bool) -> FarField<'a> {
        let poles = self.solved.iter().flat_map(|Solved { patch, poles, .. }| {
            poles.iter().filter(|pole| wanted(patch.members[pole.feature]))
        });
        FarField::new(self.simplified, poles)
    }

    fn near_search(&self, index: usize) -> NearSearch<'_> {
        let Solved { patch, zone, .. } = &self.solved[index];
        NearSearch { simplified: self.simplified, patch, zone, is_alone: self.solved.len() == 1 }
    }

    /// Every minimum that may be the lowest. It is `None` if the `resolution` could not tell, and has been
    /// widened for another try.
    pub fn search(&mut self, resolution: &mut Resolution) -> Result<Option<Vec<Found>>, SolveError> {
        let (simplified, far_field) = (self.simplified, self.far_field(|_| true));
        let far = FarSearch { simplified, far_field: &far_field };
        let mut lines: Vec<_> = simplified.starts.iter().map(|start| start.line.as_ref()).collect();
        for start in far.late_starts(resolution.ceiling) {
            if self.solved.iter().any(|solved| solved.zone.is_near[start]) {
                continue;
            }
            lines[start] = simplified.line_of(start);
            let Some(line) = lines[start] else { continue };
            for index in 0..self.solved.len() {
                if self.solved[index].zone.holds_part_of(line) {
                    self.solved[index].zone.add(start);
                    let lead = self.near_search(index).lead(&line.site, f64::NEG_INFINITY);
                    self.leads.extend((!resolution.searches(&self.solved[index].patch)).then_some(lead));
                }
            }
        }
        let is_near: Vec<_> =
            (0..lines.len()).map(|i| self.solved.iter().any(|solved| solved.zone.is_near[i])).collect();

        let mut found = Vec::new();
        for index in 0..self.solved.len() {
            if resolution.searches(&self.solved[index].patch) {
                found.extend(self.search_patch(index, resolution)?);
            }
        }
        let contenders = far.contenders(&lines, &is_near, &mut self.standing);
        found.extend(contenders.into_iter().map(|contender| Found { contender, near: None }));
        if resolution.follow(std::mem::take(&mut self.leads), self.standing.best) {
            return Ok(None);
        }
        let lowest = found.iter().map(|found| found.contender.change).fold(f64::INFINITY, f64::min);
        if simplified.voltage() + lowest > resolution.ceiling {
            resolution.ceiling = (1.01 * (simplified.voltage() + lowest)).min(2.0 * resolution.ceiling);
            return Ok(None);
        }
        Ok(Some(found))
    }

    /// Searches a patch in the field of all the features. A line that it has too little room for is a new lead.
    fn search_patch(&mut self, index: usize, resolution: &Resolution) -> Result<Vec<Found>, SolveError> {
        let (simplified, Solved { patch, zone, level, kept, .. }) = (self.simplified, &self.solved[index]);
        let search = NearSearch { simplified, patch, zone, is_alone: self.solved.len() == 1 };
        let others = (!search.is_alone).then(|| self.far_field(|feature| !patch.members.contains(&feature)));
        let others = others.as_ref().map(|others| others.exact().coefficients);
        let changed = others.map(|others| simplified.changed_by(others));
        let potential = changed.as_ref().unwrap_or(&simplified.potential);
        let anew;
        let correction = match kept {
            Kept::Whole(correction) if search.is_alone => correction.as_ref(),
            _ => {
                anew = patch.correction(simplified, potential, level, &resolution.spots)?;
                &anew
            }
        };
        let mut found = Vec::new();
        for contender in search.contenders(correction, potential, others, &mut self.standing) {
            let (site, goal) = (&contender.site, simplified.goal_of(&contender.site));
            let lead = search.lead(site, contender.change);
            let is_cramped = |disc: Disc| {
                let room = resolution.patch_factor.unwrap_or(0.0) * lead.span / 2.0;
                let centre = patch
                    .counted()
                    .find(|own| own.0 == lead.feature)
                    .map_or(disc.centre, |own| own.1.bounds.centre);
                correction.problem.has_rim() && -disc.distance(centre) < room
            };
            if patch.disc.is_some_and(is_cramped) {
                self.leads.push(lead);
                continue;
            }
            let LineErrors { cut: mut cut_error, along, carried } = correction.errors_of(&goal);
            let mesh_error = carried + along.iter().map(|part| part.1).sum::<f64>();
            // The triangles along the line are to share a part of the error that is allowed.
            let target = SPOT_SHARE
                * self.standing.tolerance
                * contender.change.abs().max(NEGLIGIBLE_DIFFERENCE * site.voltage);
            let coarse = along.into_iter().filter(|&(_, error)| error > target && carried < mesh_error / 2.0);
            let spots = coarse
                .flat_map(|(at, error)| correction.problem.spots_to_lessen_error(at, 2.0 * error / target));
            let spots = spots.collect();
            if let Some(others) = others {
                let (problem, steps) = (&simplified.problem, simplified.fine_steps);
                let gradients = problem
                    .locate(&goal)
                    .into_iter()
                    .map(|at| problem.space().evaluate([others], &at)[0].gradient);
                cut_error +=
                    OTHER_PATCHES_ERROR * LinearChange::new(&goal, site.voltage, steps, gradients).size;
            }
            let is_on_feature = correction.problem.is_on_feature(site.place);
            found.push(Found {
                contender,
                near: Some(NearErrors { cut_error, mesh_error, spots, is_on_feature }),
            });
        }
        Ok(found)
    }

    /// Whether the simplified mesh resolves a line's dual at the features.
    pub fn is_far(&self, line: &KnownLine) -> bool {
        !self.solved.iter().any(|solved| solved.zone.holds_part_of(line))
    }

    /// What the features do to a simplified line, to first order.
    pub fn first_order(&self, line: &Rc<KnownLine>) -> Result<FirstOrder, SolveError> {
        let is_lowest = Rc::ptr_eq(line, self.simplified.lowest());
        self.sum_over_patches(line.dual(self.simplified), None, is_lowest)
    }

    /// The same for a dual on another mesh of the simplified geometry.
    pub fn first_order_on(&self, problem: &Problem, dual: &[f64]) -> Result<FirstOrder, SolveError> {
        self.sum_over_patches(dual, Some(problem), false)
    }

    fn sum_over_patches(
        &self,
        dual: &[f64],
        mesh: Option<&Problem>,
        is_lowest: bool,
    ) -> Result<FirstOrder, SolveError> {
        let part = |Solved { patch, level, kept, .. }: &Solved| {
            let mut part = match kept {
                Kept::Whole(correction) => return Ok(correction.first_order(dual, mesh)),
                Kept::EffectOnLowest(part) if is_lowest => *part,
                Kept::EffectOnLowest(_) => patch
                    .correction(self.simplified, &self.simplified.potential, level, &[])?
                    .first_order(dual, mesh),
            };
            part.cut_error += BATCH_ERROR * part.change.abs();
            Ok(part)
        };
        self.solved.iter().map(part).sum()
    }
}
