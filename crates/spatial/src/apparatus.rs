//! A scene with its simplified solution, which all of its cases share.

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

use incept_bem::{Element, Integrals, ModifiedSystem, System};
use incept_defeaturing::SearchError;
use incept_defeaturing::conclusion::Shortfall;
use incept_defeaturing::thresholds::{HIGHEST_SITE, SIMPLIFIED_SHARE};
use incept_model::capacity::BYTES_PER_UNKNOWN;
use incept_numerics::Ball;
use incept_scene::{Details, Seated, Spot, without_hollow_edges};
use incept_streamer::{StepSize, Surfaces};
use incept_surface::{Panel, Point};

use crate::background::{Background, Charges, OnSurface};
use crate::direct::tuning::MOST_ROUNDS;
use crate::direct::{Aim, DirectSolution, Discretisation, steps_for};
use crate::distant::{Watch, is_on_conductor, is_remote};
use crate::doubts::Doubts;
use crate::dual::Dual;
use crate::field::Field;
use crate::following::{correction_orders, orders_to_follow};
use crate::gas_boundary::{GasBoundary, Place};
use crate::minimise::{Line, Minimum};
use crate::scan::{Regions, Scan};
use crate::setting::{modified_around, unknowns};
use crate::{Setting, SpatialError, descents, stored};

/// The error of a density under a spot, over its highest-mode amplitude.
const ERROR_UNDER_SPOT: f64 = 0.2;
/// The panels under a spot are made smaller by this factor at a time, and so often at most.
const REFINING: (f64, usize) = (2.5, 5);

/// The orders of the panels can be raised by less than this.
const STEPS: usize = 5;
/// The systems of so many steps are kept from one case to the next.
const KEPT_STEPS: usize = 3;
/// At least this fraction of the memory budget is left for the matrices of the spots.
const OF_SPOTS: f64 = 0.4;

/// A border may take this many times the memory of a compressed matrix.
const WIDEST_BORDER: f64 = 2.0;

/// The panels are graded towards so many of the simplified minima at most.
const MOST_FOCI: usize = 3;
/// A dual's charges may stand this share of their distance from a spot above their surface, which costs the square of that.
const DUAL_HEIGHT: f64 = 0.07;

/// The simplified solution of a 2D layout.
pub struct Drawn {
    /// Its field.
    pub background: Arc<dyn Background>,
    /// Its inception voltage.
    pub voltage: f64,
    /// The error of that.
    pub error: f64,
    /// Some of the points at which it ignites, with their body.
    pub sites: (Vec<Point>, usize),
    /// Whether its lowest start point is a single one in the drawing.
    pub is_singled_out: bool,
}

/// The background as it is known under a spot.
#[derive(Clone)]
pub(crate) struct Local {
    pub background: Arc<dyn Background>,
    /// Its relative error there.
    pub error: f64,
}

/// A scene with its simplified solution.
pub struct Apparatus {
    /// The scene in its gas.
    pub setting: Setting,
    pub(crate) boundary: GasBoundary,
    background: Arc<dyn Background>,
    /// The background again if it is that of boundary elements.
    pub(crate) solved: Option<Discretisation>,
    /// For each panel, the orders of a correction on its first level.
    pub(crate) orders: Vec<[usize; 2]>,
    /// For each step by which those are raised.
    systems: [OnceCell<Result<System, SpatialError>>; STEPS],
    pub(crate) scan: Scan,
    /// Lowest first, each with the start point that led to it.
    pub(crate) minima: Vec<(Option<usize>, Minimum)>,
    /// The steps that those were traced with.
    pub(crate) steps: StepSize,
    /// The relative error that it was solved for.
    pub(crate) tolerance: f64,
    /// The inception voltage.
    pub(crate) voltage: f64,
    /// Its error.
    pub(crate) own_error: f64,
    /// That of the lowest line as it is traced here.
    pub(crate) error: f64,
    /// No other place than the lowest and its twins ignites below this voltage, if that is known.
    pub(crate) elsewhere: Option<f64>,
    /// Whether the memory budget ended its refinement.
    pub(crate) is_out_of_memory: bool,
    /// Whether all start points that are tied for the lowest are so by symmetry.
    pub(crate) ties_are_exact: bool,
    /// Its lowest lines with their duals, if it came with those.
    pub(crate) watch: Option<Watch>,
    /// The last that was asked for: where, for what error, and the answer.
    local: RefCell<Option<(Point, f64, Local)>>,
    /// The same, by the place of its line and the height of its charges.
    dual: RefCell<Option<(Place, f64, Arc<Dual>)>>,
}

impl Apparatus {
    /// Solves a scene by boundary elements, until its voltage has a relative error of `target`.
    pub fn solve(setting: Setting, target: f64) -> Result<Self, SpatialError> {
        let panels = without_hollow_edges(&setting.scene);
        Self::solve_on(setting, panels, target)
    }

    /// The same, from other panels than the scene's own.
    pub(crate) fn solve_on(setting: Setting, panels: Vec<Panel>, target: f64) -> Result<Self, SpatialError> {
        let plain = DirectSolution::new(&setting, panels, target)?;
        Ok(Self::of(setting, plain, target))
    }

    /// The bytes of the solution for a study's `tolerance`. They have what it takes to price distant details, if `all` has any.
    pub fn solve_to_bytes(setting: &Setting, all: &Details, tolerance: f64) -> Result<Vec<u8>, SpatialError> {
        let (plain, scene) = (
            DirectSolution::new(setting, without_hollow_edges(&setting.scene), SIMPLIFIED_SHARE * tolerance)?,
            &setting.scene,
        );
        let details = (0..all.count()).filter_map(|index| all.detail(scene, index).ok());
        let details: Vec<_> = details
            .filter(|detail| is_on_conductor(scene, detail) && is_remote(setting, &plain.scan, detail))
            .collect();
        let watch = if details.is_empty() { None } else { Watch::new(setting, &plain, &details, tolerance)? };
        Ok(stored::write(&plain.discretisation, watch.as_ref()))
    }

    /// The one that has those bytes.
    pub fn from_bytes(setting: Setting, bytes: &[u8], target: f64) -> Result<Self, SpatialError> {
        let stored = stored::read(&setting, bytes).ok_or(SpatialError::Unreadable)?;
        // It is solved already, so any residual will do. One round gives it its bounds again.
        let solved =
            Discretisation::solve(&setting, stored.space, &stored.solutions, Integrals::default(), 1.0)?;
        let solution = DirectSolution::refined(&setting, solved, &Aim::lowest(target), 1)?;
        Ok(Self { watch: stored.watch, ..Self::of(setting, solution, target) })
    }

    pub(crate) fn of(setting: Setting, solution: DirectSolution, target: f64) -> Self {
        let error = solution.error();
        let DirectSolution { discretisation, scan, minima, elsewhere, is_out_of_memory, .. } = solution;
        Self {
            voltage: minima[0].1.line.voltage,
            background: discretisation.charges.clone(),
            boundary: discretisation.boundary.clone(),
            orders: correction_orders(discretisation.elements()),
            solved: Some(discretisation),
            steps: steps_for(target),
            own_error: error,
            tolerance: target,
            elsewhere: Some(elsewhere),
            ties_are_exact: false,
            watch: None,
            systems: Default::default(),
            local: RefCell::default(),
            dual: RefCell::default(),
            setting,
            scan,
            minima,
            error,
            is_out_of_memory,
        }
    }

    /// The scene of a 2D layout, with what that layout's solver found to a relative error of `target`.
    pub fn of_drawing(setting: Setting, drawn: Drawn, target: f64) -> Result<Self, SpatialError> {
        let Drawn { background, voltage, error, sites: (points, body), is_singled_out } = drawn;
        let (boundary, steps) =
            (GasBoundary::new(&setting.scene, Arc::new(setting.scene.panels.clone())), steps_for(target));
        let field = Field::new(&boundary, &*background, None);
        let mut scan = Scan::new(&setting, field, StepSize::COARSEST)?;
        let hints: Vec<_> = points.into_iter().filter_map(|point| boundary.place_near(point, body)).collect();
        let minima = descents::minima(
            &mut scan,
            &setting,
            [field; 2],
            &hints,
            steps,
            error / voltage + StepSize::COARSEST.error(),
            |_| 0.0,
        );
        let lowest = minima.first().ok_or(SearchError::NoInception)?.1.line.voltage;
        Ok(Self {
            // The same lines are traced here between other surfaces, and should give the same voltage.
            error: error + (lowest - voltage).abs(),
            own_error: error,
            tolerance: target,
            solved: None,
            elsewhere: None,
            is_out_of_memory: false,
            orders: orders_to_follow(
                &setting.scene,
                &*background,
                field.rough(minima[0].1.line.place).peak(),
            ),
            systems: Default::default(),
            ties_are_exact: is_singled_out,
            watch: None,
            local: RefCell::default(),
            dual: RefCell::default(),
            setting,
            boundary,
            background,
            scan,
            minima,
            steps,
            voltage,
        })
    }

    /// The same with its solution refined at some `doubts`, unless that is another solver's.
    pub(crate) fn refined(&self, doubts: &Doubts) -> Result<Option<Self>, SpatialError> {
        let Some(solved) = self.solved.clone() else { return Ok(None) };
        let regions = Regions::Whole { balls: doubts.places.clone(), ceiling: HIGHEST_SITE * self.voltage };
        let aim = Aim { regions, tolerance: self.tolerance, goals: doubts.lines.clone() };
        let solution = DirectSolution::refined(&self.setting, solved, &aim, MOST_ROUNDS)?;
        Ok(Some(Self::of(self.setting.clone(), solution, self.tolerance)))
    }

    /// Why an `error` of its voltage is above a relative `tolerance`, if it is.
    pub(crate) fn shortfall(&self, error: f64, tolerance: f64) -> Option<Shortfall> {
        let memory = Shortfall::Memory(self.setting.room.megabytes());
        (error > tolerance * self.voltage).then_some(if self.is_out_of_memory {
            memory
        } else {
            Shortfall::Finest
        })
    }

    /// The simplified field, between the surfaces of a gas boundary that has the same plain panels.
    pub(crate) fn field<'a>(&'a self, boundary: &'a GasBoundary) -> Field<'a> {
        Field::new(boundary, &*self.background, self.solved.as_ref().map(|solved| &*solved.charges))
    }

    /// The simplified field.
    pub(crate) fn background(&self) -> Arc<dyn Background> {
        self.background.clone()
    }

    /// The voltage of the lowest line as it is traced here. Prices are measured from it.
    pub(crate) fn lowest(&self) -> f64 {
        self.minima[0].1.line.voltage
    }

    /// The minima that are tied for the lowest.
    pub(crate) fn tied(&self) -> impl Iterator<Item = &Minimum> {
        let highest = self.lowest() + self.tie(self.steps);
        self.minima.iter().map(|(_, minimum)| minimum).filter(move |minimum| minimum.line.voltage <= highest)
    }

    /// Where the discharge is likeliest to start with some spots, as far as the simplified solution tells.
    pub(crate) fn likely_starts(&self, spots: &[Spot]) -> Vec<Point> {
        let distance = |point: Point| {
            spots.iter().map(|spot| spot.bounds().distance(point)).fold(f64::INFINITY, f64::min)
        };
        let tie = self.tie(self.steps);
        let mut tied: Vec<_> = self.tied().collect();
        tied.sort_by(|a, b| distance(a.line.point).total_cmp(&distance(b.line.point)));
        // Of a ring or a level surface, the nearest place stands for all.
        let is_isolated = |minimum: &Minimum| {
            minimum.quadratic.as_ref().is_some_and(|quadratic| quadratic.stiff(tie).count() == 2)
        };
        let likely =
            tied.into_iter().enumerate().filter(|&(rank, minimum)| rank == 0 || is_isolated(minimum));
        likely.take(MOST_FOCI).flat_map(|(_, minimum)| self.ends_of(&minimum.line)).collect()
    }

    /// Where a line feels a panel at a single point: at its start, and at its far end if it crosses a gap.
    pub(crate) fn ends_of(&self, line: &Line) -> Vec<Point> {
        let far_end = line.line.far_end(&self.setting.criterion.gas, line.voltage);
        [line.point].into_iter().chain(far_end.map(|end| self.setting.scene.folded(end))).collect()
    }

    /// Lines that differ by less than this many volts, as traced with some steps, are tied.
    pub(crate) fn tie(&self, steps: StepSize) -> f64 {
        self.error + 2.0 * steps.error() * self.voltage
    }

    /// The unknowns of its own solution by boundary elements, if it has one.
    pub(crate) fn unknowns(&self) -> usize {
        self.solved.as_ref().map_or(0, Discretisation::unknowns)
    }

    /// The memory of its own solution and of the dense systems up to a step.
    fn dense_bytes(&self, step: usize) -> f64 {
        let systems = (0..=step).map(|step| 8.0 * (unknowns(&self.orders, step) as f64).powi(2));
        BYTES_PER_UNKNOWN * self.unknowns() as f64 + systems.sum::<f64>()
    }

    /// Whether it keeps a dense system at a step.
    pub(crate) fn is_dense(&self, step: usize) -> bool {
        let room = self.setting.room;
        unknowns(&self.orders, step) <= room.dense
            && self.dense_bytes(step) <= (1.0 - OF_SPOTS) * room.bytes()
    }

    /// The memory of all that it keeps up to a step. That has no compressed system but the one for duals.
    fn bytes_up_to(&self, step: usize) -> f64 {
        let of_dense = (0..=step).rev().find(|&step| self.is_dense(step)).map(|step| self.dense_bytes(step));
        let compressed = if self.is_dense(step.min(1)) { 0 } else { unknowns(&self.orders, step.min(1)) };
        of_dense.unwrap_or(BYTES_PER_UNKNOWN * self.unknowns() as f64) + BYTES_PER_UNKNOWN * compressed as f64
    }

    /// As much of a step up in the orders as there is room for.
    pub(crate) fn step_for(&self, step: usize) -> usize {
        let has_room = |&step: &usize| {
            let afresh = BYTES_PER_UNKNOWN * unknowns(&self.orders, step) as f64;
            self.is_dense(step)
                || self.bytes_up_to(step) + afresh <= (1.0 - OF_SPOTS / 2.0) * self.setting.room.bytes()
        };
        (1..=step.min(STEPS - 1)).rev().find(has_room).unwrap_or(0)
    }

    /// The memory that the matrices of all spots may have together at such a step. Which systems happen to be there must not count, or a
    /// result would depend on what was solved before.
    pub(crate) fn room(&self, step: usize) -> f64 {
        self.setting.room.bytes() - self.bytes_up_to(step.max(self.step_for(KEPT_STEPS - 1)))
    }

    /// The unknowns at such a step, but for those of some panels.
    pub(crate) fn unknowns_without(&self, removed: &[usize], step: usize) -> usize {
        unknowns(&self.orders, step)
            - removed.iter().map(|&index| unknowns(&[self.orders[index]], step)).sum::<usize>()
    }

    /// The memory that it takes to replace some panels by so many `new` unknowns at such a step, and whether that is by a border around
    /// its dense factors. A wide border is slower than a compressed matrix.
    pub(crate) fn bytes_to_modify(&self, removed: &[usize], new: usize, step: usize) -> (f64, bool) {
        let kept = self.unknowns_without(removed, step);
        let (bordered, afresh) =
            ((8 * new * (new + 2 * kept)) as f64, BYTES_PER_UNKNOWN * (kept + new) as f64);
        let is_bordered = self.is_dense(step) && bordered <= (WIDEST_BORDER * afresh).min(self.room(step));
        (if is_bordered { bordered } else { afresh }, is_bordered)
    }

    /// The system at such a step, with some panels replaced.
    pub(crate) fn modified(
        &self,
        removed: &[usize],
        added: Vec<Arc<Element>>,
        step: usize,
    ) -> Result<ModifiedSystem<'_>, SpatialError> {
        let new = added.iter().map(|element| element.nodes().len()).sum();
        if self.bytes_to_modify(removed, new, step).1 {
            return Ok(ModifiedSystem::new(self.system(step)?, removed, added)?);
        }
        let space = self.setting.space(&self.boundary.plain, &self.orders, step);
        Ok(ModifiedSystem::compressed(
            &space,
            &self.setting.conditions,
            Integrals::default(),
            removed,
            added,
        )?)
    }

    /// The system at such a step.
    pub(crate) fn system(&self, step: usize) -> Result<&System, SpatialError> {
        let most_dense = if self.is_dense(step) { usize::MAX } else { 0 };
        let system = self.systems[step]
            .get_or_init(|| self.setting.system(&self.boundary.plain, &self.orders, step, most_dense));
        system.as_ref().map_err(Clone::clone)
    }

    /// The background under a spot, solved again on smaller panels there unless it has a relative error of `target` already.
    pub(crate) fn local(&self, spot: &Seated, target: f64) -> Result<Local, SpatialError> {
        let Some(Discretisation { charges, .. }) = &self.solved else {
            return Ok(Local {
                background: self.background.clone(),
                error: 10.0 * self.error / self.voltage,
            });
        };
        let (centre, face) = (spot.bounds.centre, self.setting.scene.faces[spot.face]);
        if let Some((.., local)) =
            self.local.borrow().as_ref().filter(|kept| (kept.0, kept.1) == (centre, target))
        {
            return Ok(local.clone());
        }
        let at = OnSurface { point: centre, normal: spot.normal(), label: spot.face, face };
        let (mut charges, mut error, mut radius) = (charges.clone(), 0.0, f64::INFINITY);
        for round in 0..=REFINING.1 {
            let Some((element, _)) = charges.locate(&at) else { break };
            let size = charges.0.in_phase.part(element).0.panel().longer().1;
            let strength = charges
                .field(centre + 1e-3 * size * at.normal, face.front)
                .peak()
                .max(charges.jump(&at).amplitude());
            error = ERROR_UNDER_SPOT * charges.highest_mode_amplitude(element).iter().sum::<f64>()
                / strength.max(f64::MIN_POSITIVE);
            if error <= target || round == REFINING.1 {
                break;
            }
            radius = radius.min(size / 3.0) / REFINING.0;
            charges = Arc::new(self.solved_around(Ball { centre, radius })?);
        }
        let local = Local { background: charges, error: error.min(1.0) + self.error / self.voltage };
        *self.local.borrow_mut() = Some((centre, target, local.clone()));
        Ok(local)
    }

    /// The dual of a simplified line, as it is a `gap` away from that.
    pub(crate) fn dual(&self, line: &Line, gap: f64) -> Result<Arc<Dual>, SpatialError> {
        // In steps, so that many cases share one.
        let key = (line.place, (DUAL_HEIGHT * gap).min(self.minima[0].1.spacing).log2().floor().exp2());
        let dual = match self.dual.take().filter(|kept| (kept.0, kept.1) == key) {
            Some((.., dual)) => dual,
            None => Arc::new(Dual::new(
                &self.setting,
                (&self.boundary, self.system(self.step_for(1))?),
                line,
                key.1,
            )?),
        };
        self.dual.replace(Some((key.0, key.1, dual.clone())));
        Ok(dual)
    }

    fn solved_around(&self, detail: Ball<3>) -> Result<Charges, SpatialError> {
        self.setting.one_volt_on(&modified_around(self.system(self.step_for(1))?, &[detail])?, 1e-8)
    }

    /// Frees the systems that few cases need, to make room for the next.
    pub fn tidy(&mut self) {
        self.systems[KEPT_STEPS..].fill_with(OnceCell::new);
    }
}
