//! The corrected field at one level of resolution, and the search for its lowest start point.

use std::sync::Arc;

use incept_numerics::{Ball, Instant, Phasor, Spot};

use crate::corrections::Corrections;
use crate::far_field::FarField;
use crate::far_search::FarSearch;
use crate::known_line::{KnownLine, LinearChange};
use crate::near_search::{Lead, NearSearch};
use crate::near_zone::NearZone;
use crate::patch::Patch;
use crate::plain::PlainSolution;
use crate::price::Contender;
use crate::resolution::Resolution;
use crate::standing::Standing;
use crate::thresholds::{BATCH_ERROR, CLUSTER, NEGLIGIBLE_DIFFERENCE, OTHER_PATCHES_ERROR, SPOT_SHARE};
use crate::{Correction, Feature, Fineness, FirstOrder, LineErrors, Pole, Problem, SearchError};

/// A patch with what its correction gave.
struct Solved<'a, const D: usize, P: Problem<D>> {
    patch: Patch<'a, D, P::Shape>,
    zone: NearZone<'a, D, P>,
    /// How it was solved, but for the spots.
    fineness: Fineness<'a, D>,
    poles: Phasor<Vec<Pole<D, P::Location>>>,
    kept: Kept<'a, D, P>,
}

/// What is kept of a patch's correction.
enum Kept<'a, const D: usize, P: Problem<D> + 'a> {
    Whole(Box<Corrections<'a, D, P>>),
    /// What it does to the lowest simplified line. The corrections of a cluster would fill the memory.
    EffectOnLowest(FirstOrder),
}

/// A contender, with the errors from the correction if it was found on the mesh of one.
pub(crate) struct Found<const D: usize, P: Problem<D>> {
    pub contender: Contender<D, P>,
    pub near: Option<NearErrors<D>>,
}

/// The errors of a line that was traced in a correction.
pub(crate) struct NearErrors<const D: usize> {
    /// Because a patch was cut out.
    pub cut_error: f64,
    /// From the elements of the correction.
    pub mesh_error: f64,
    /// From the simplified solution at the features.
    pub background_error: f64,
    /// What would lessen the mesh's error, if it is mostly due to the elements along the line.
    pub spots: Vec<Spot<D>>,
    /// Whether the line starts on a feature.
    pub is_on_feature: bool,
}

/// The corrections on all patches.
pub(crate) struct CorrectedField<'a, const D: usize, P: Problem<D>> {
    pub simplified: &'a PlainSolution<D, P>,
    solved: Vec<Solved<'a, D, P>>,
    /// The lines that may be the lowest in patches that are not searched.
    leads: Vec<Lead>,
    pub standing: Standing,
    /// The size of the largest problem.
    pub unknowns: usize,
    /// Whether one mesh covers the whole geometry.
    pub is_whole: bool,
}

impl<'a, const D: usize, P: Problem<D>> CorrectedField<'a, D, P> {
    /// Solves every patch. The `resolution` is widened for lines that plainly pass near a feature.
    pub fn new(
        simplified: &'a PlainSolution<D, P>,
        features: &'a [Feature<D, P::Shape>],
        resolution: &mut Resolution<D>,
        tolerance: f64,
    ) -> Result<Self, P::Error> {
        // Patches that plainly have to be searched are not first solved in vain.
        let (patches, mut leads) = loop {
            let patches = resolution.patches(features);
            let is_alone = patches.len() == 1;
            let zoned = |patch: Patch<'a, D, P::Shape>| {
                (NearZone::new(simplified, patch.counted().map(|own| own.1)), patch)
            };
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
            let fineness = resolution.fineness(&patch, simplified.gas());
            let potential = &simplified.potential.coefficients;
            let correction = Corrections::new(simplified.problem(), potential, &patch, &fineness)?;
            let fineness = Fineness {
                level: fineness.level,
                is_for_lines: fineness.is_for_lines,
                spots: &[],
                gas: simplified.gas(),
            };
            unknowns = unknowns.max(correction.problem().unknowns());
            is_whole &= !correction.is_cut();
            if !resolution.searches(&patch) {
                // Ties and lost lines count only on a mesh that is meant for lines.
                let mut rough = Standing::new(simplified, 1.0, resolution.ceiling);
                leads.extend(
                    NearSearch { simplified, patch: &patch, zone: &zone, is_alone }
                        .leads(&correction, &mut rough),
                );
            }
            let poles = correction.parts.map(|part| part.poles());
            if !poles.parts().flatten().all(|pole| (pole.charge + pole.moment.sum()).is_finite()) {
                return Err(SearchError::NotFinite("the correction").into());
            }
            let kept = match features.len() > CLUSTER {
                true => {
                    let (instant, dual) =
                        (simplified.lowest().site.instant(), simplified.lowest().dual(&simplified.potential));
                    Kept::EffectOnLowest(correction.at(instant, potential, |now| now.first_order(dual, None)))
                }
                false => Kept::Whole(Box::new(correction)),
            };
            solved.push(Solved { patch, zone, fineness, poles, kept });
        }
        Ok(Self { simplified, solved, leads, standing, unknowns, is_whole })
    }

    /// The correction on the simplified mesh, of the features whose indices are `wanted`.
    fn far_field(&self, wanted: impl Fn(usize) -> bool) -> FarField<'a, D, P> {
        let poles = self.solved.iter().flat_map(|Solved { patch, poles, .. }| {
            let all = poles
                .parts()
                .enumerate()
                .flat_map(|(part, poles)| poles.iter().map(move |pole| (part, pole)));
            all.filter(|(_, pole)| wanted(patch.members[pole.feature]))
        });
        FarField::new(self.simplified, poles)
    }

    fn near_search(&self, index: usize) -> NearSearch<'_, D, P> {
        let Solved { patch, zone, .. } = &self.solved[index];
        NearSearch { simplified: self.simplified, patch, zone, is_alone: self.solved.len() == 1 }
    }

    /// Every minimum that may be the lowest. It is `None` if the `resolution` could not tell, and has been
    /// widened for another try.
    pub fn search(&mut self, resolution: &mut Resolution<D>) -> Result<Option<Vec<Found<D, P>>>, P::Error> {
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
    fn search_patch(
        &mut self,
        index: usize,
        resolution: &Resolution<D>,
    ) -> Result<Vec<Found<D, P>>, P::Error> {
        let (simplified, Solved { patch, zone, fineness, kept, .. }) = (self.simplified, &self.solved[index]);
        let search = NearSearch { simplified, patch, zone, is_alone: self.solved.len() == 1 };
        let others = (!search.is_alone).then(|| self.far_field(|feature| !patch.members.contains(&feature)));
        let others = others.as_ref().map(|others| others.exact().coefficients);
        let changed = others.map(|others| simplified.potential.changed_by(others));
        let potential = changed.as_ref().unwrap_or(&simplified.potential.coefficients);
        let anew;
        let correction = match kept {
            Kept::Whole(correction) if search.is_alone => correction.as_ref(),
            _ => {
                anew = Corrections::new(
                    simplified.problem(),
                    potential,
                    patch,
                    &Fineness { spots: &resolution.spots, ..*fineness },
                )?;
                &anew
            }
        };
        let mut found = Vec::new();
        for contender in search.contenders(correction, potential, others, &mut self.standing) {
            let (site, goal) = (&contender.site, simplified.potential.goal_of(&contender.site));
            let lead = search.lead(site, contender.change);
            let is_cramped = |ball: Ball<D>| {
                let room = resolution.patch_factor.unwrap_or(0.0) * lead.span / 2.0;
                let centre = patch
                    .counted()
                    .find(|own| own.0 == lead.feature)
                    .map_or(ball.centre, |own| own.1.bounds.centre);
                correction.is_cut() && -ball.distance(centre) < room
            };
            if patch.ball.is_some_and(is_cramped) {
                self.leads.push(lead);
                continue;
            }
            let LineErrors { cut: mut cut_error, along, carried, background: background_error } =
                correction.at(site.instant(), potential, |now| now.errors_of(&goal));
            let mesh_error = carried + along.iter().map(|part| part.1).sum::<f64>();
            // The elements along the line are to share a part of the error that is allowed.
            let target = SPOT_SHARE
                * self.standing.tolerance
                * contender.change.abs().max(NEGLIGIBLE_DIFFERENCE * site.voltage);
            let coarse = along.into_iter().filter(|&(_, error)| error > target && carried < mesh_error / 2.0);
            let spots = coarse
                .flat_map(|(at, error)| correction.problem().spots_to_lessen_error(at, 2.0 * error / target));
            let spots = spots.collect();
            if let Some(others) = others {
                let (problem, steps) = (simplified.problem(), simplified.fine_steps);
                let gradients = problem
                    .locate(goal.points())
                    .into_iter()
                    .map(|at| others.map(|part| problem.gradient(part, &at)));
                cut_error +=
                    OTHER_PATCHES_ERROR * LinearChange::new(&goal, site.voltage, steps, gradients).size;
            }
            let is_on_feature = correction.problem().is_on_feature(site.place);
            found.push(Found {
                contender,
                near: Some(NearErrors { cut_error, mesh_error, background_error, spots, is_on_feature }),
            });
        }
        Ok(found)
    }

    /// Whether the simplified mesh resolves a line's dual at the features.
    pub fn is_far(&self, line: &KnownLine<D, P>) -> bool {
        !self.solved.iter().any(|solved| solved.zone.holds_part_of(line))
    }

    /// What the features do to a simplified line, to first order.
    pub fn first_order(&self, line: &Arc<KnownLine<D, P>>) -> Result<FirstOrder, P::Error> {
        let is_lowest = Arc::ptr_eq(line, self.simplified.lowest());
        self.sum_over_patches(line.dual(&self.simplified.potential), line.site.instant(), None, is_lowest)
    }

    /// The same for a dual on another mesh of the simplified geometry.
    pub fn first_order_on(
        &self,
        problem: &P,
        dual: &[f64],
        instant: Instant,
    ) -> Result<FirstOrder, P::Error> {
        self.sum_over_patches(dual, instant, Some(problem), false)
    }

    fn sum_over_patches(
        &self,
        dual: &[f64],
        instant: Instant,
        mesh: Option<&P>,
        is_lowest: bool,
    ) -> Result<FirstOrder, P::Error> {
        let potential = &self.simplified.potential.coefficients;
        let effect = |correction: &Corrections<D, P>| {
            correction.at(instant, potential, |now| now.first_order(dual, mesh))
        };
        let part = |Solved { patch, fineness, kept, .. }: &Solved<D, P>| {
            let mut part = match kept {
                Kept::Whole(correction) => return Ok(effect(correction)),
                Kept::EffectOnLowest(part) if is_lowest => *part,
                Kept::EffectOnLowest(_) => {
                    effect(&Corrections::new(self.simplified.problem(), potential, patch, fineness)?)
                }
            };
            part.cut_error += BATCH_ERROR * part.change.abs();
            Ok(part)
        };
        self.solved.iter().map(part).sum()
    }
}
