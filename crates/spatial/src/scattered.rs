//! What some spots change in the simplified field, at one level of resolution.

use std::ops::Range;
use std::sync::Arc;

use incept_bem::HIGHEST_ORDER;
use incept_numerics::Phasor;
use incept_scene::{Detail, Scene, Spot};
use incept_surface::{Panel, Point, Vector};

use crate::SpatialError;
use crate::apparatus::Apparatus;
use crate::background::{Background, Charges, OnSurface};
use crate::gas_boundary::{Foot, GasBoundary, Ring};
use crate::minimise::Line;

/// The error of a density on a surface, over its highest-mode amplitude.
const ERROR_ON_SURFACE: f64 = 0.15;
/// At the highest order it is this fraction of that. True errors there have been half as large.
const AT_HIGHEST_ORDER: f64 = 0.2;

/// The error that a line of some `length` has for each unit of a panel's highest mode along a `parameter`. That of a small panel fades
/// before most of the line.
fn felt_by_line(panel: &Panel, parameter: usize, length: f64) -> f64 {
    ERROR_ON_SURFACE * (0.3 * panel.lengths()[parameter] / length).min(1.0)
}

/// What one spot has of a correction.
pub(crate) struct Host {
    /// The index of that.
    pub correction: usize,
    /// The indices of its elements around the spot, and on it.
    pub collar: Range<usize>,
    pub skin: Range<usize>,
    /// For each of those in turn, its index among the gas boundary's panels if it is one.
    pub indices: Vec<Option<usize>>,
    /// The simplified field, as it is known there.
    pub background: Arc<dyn Background>,
    /// Its strength at the spot.
    pub strength: f64,
}

impl Host {
    /// Its elements, each with its index among the gas boundary's panels if it is one.
    pub fn elements(&self) -> impl Iterator<Item = (usize, Option<usize>)> {
        self.collar.clone().chain(self.skin.clone()).zip(self.indices.iter().copied())
    }
}

/// The corrections of some spots.
pub(crate) struct Scattered {
    pub corrections: Vec<Arc<Charges>>,
    /// The exact geometry's surfaces.
    pub boundary: GasBoundary,
    /// For each spot.
    pub hosts: Vec<Host>,
    /// The relative error of the fields that the spots were solved in.
    pub error: f64,
    /// Those of the largest system.
    pub unknowns: usize,
    /// Whether the level is finer than the one before on every panel.
    pub has_order: bool,
}

/// Some spots in the simplified field, which can be solved at any level.
pub(crate) trait Scatterers {
    /// The elements of all at one level.
    type Plans;
    /// What is known of them besides their corrections, once they are solved.
    type Solved<'a>: Estimators
    where
        Self: 'a;

    fn apparatus(&self) -> &Apparatus;

    fn spots(&self) -> Vec<Spot>;

    /// Those of a level, for some foci. They may have `others` for the same foci.
    fn plans(
        &self,
        level: usize,
        foci: &[Point],
        others: Option<&Self::Plans>,
    ) -> Result<Self::Plans, SpatialError>;

    /// The size of their matrices.
    fn bytes(plans: &Self::Plans) -> f64;

    fn scattered(&self, plans: &Self::Plans) -> Result<(Scattered, Self::Solved<'_>), SpatialError>;
}

/// What the paper's columns are made of.
#[derive(Default)]
pub(crate) struct Columns {
    pub corrector: f64,
    /// For the potential and the dual, the squared norms on the protrusions of the defect and of its tangential derivative.
    pub squares: [[f64; 2]; 2],
    /// Those of the corrections of the potential and of the dual, if they were wanted.
    pub energies: [f64; 2],
}

/// The paper's estimators of some solved protrusions, if they have any.
pub(crate) trait Estimators {
    /// For a simplified `line` that is a `gap` away from them, and whose voltage changes by `first_order`.
    fn columns(
        &self,
        _line: (&Line, f64),
        _first_order: f64,
        _wants_energies: bool,
    ) -> Result<Option<Columns>, SpatialError> {
        Ok(None)
    }
}

impl Estimators for () {}

/// What the other spots add to the field at one.
pub(crate) struct Incident<'a> {
    /// Those that count.
    pub others: Vec<&'a Charges>,
    /// Their field there, in phase and in quadrature.
    pub field: [Vector; 2],
    /// The sum of the strengths of those that do not.
    pub left_out: f64,
}

/// A field at a spot.
pub(crate) fn felt(scene: &Scene, field: &dyn Background, spot: &Spot) -> Phasor<Vector> {
    field.field(spot.above(), scene.faces[spot.seat().2].front)
}

impl<'a> Incident<'a> {
    /// The weakest of the `corrections` but the spot's `own` are left out, as far as they are `negligible` together.
    pub fn new(
        scene: &Scene,
        corrections: impl Iterator<Item = &'a Charges>,
        (spot, own): (&Spot, usize),
        negligible: f64,
    ) -> Self {
        let others = corrections.enumerate().filter(|(other, _)| *other != own);
        let mut others: Vec<_> = others.map(|(_, other)| (felt(scene, other, spot), other)).collect();
        others.sort_by(|a, b| b.0.peak().total_cmp(&a.0.peak()));
        let mut left_out = 0.0;
        while let Some((field, _)) = others.pop_if(|(field, _)| left_out + field.peak() < negligible) {
            left_out += field.peak();
        }
        let field = others.iter().fold([Vector::zeros(); 2], |[a, b], (field, _)| {
            [a + field.in_phase, b + field.quadrature.unwrap_or_default()]
        });
        Self { others: others.into_iter().map(|other| other.1).collect(), field, left_out }
    }
}

/// The range of so many indices from the `next` on, which then moves past them.
fn taken(next: &mut usize, count: usize) -> Range<usize> {
    *next += count;
    *next - count..*next
}

impl Scattered {
    /// The one `correction` of some details in a `background`. Each has its collar, its skin and the field's strength among the `parts`.
    /// From the `first` on, that correction's elements are all collars, and then all skins.
    pub fn of_details(
        apparatus: &Apparatus,
        details: &[Arc<Detail>],
        parts: &[(&[Panel], &[Panel], f64)],
        (correction, first): (Arc<Charges>, usize),
        background: Arc<dyn Background>,
    ) -> Self {
        let rings = parts
            .iter()
            .enumerate()
            .flat_map(|(spot, part)| (0..part.1.len()).map(move |number| Ring { spot, number }));
        let boundary = GasBoundary {
            spots: details.iter().cloned().map(Spot::Detail).collect(),
            masks: vec![None; parts.len()],
            grafted: parts.iter().flat_map(|part| part.1).cloned().collect(),
            rings: rings.collect(),
            ..apparatus.boundary.without_spots()
        };
        let (mut next_collar, mut next_skin, mut next_panel) =
            (first, first + parts.iter().map(|part| part.0.len()).sum::<usize>(), boundary.plain.len());
        let host = |&(collar, skin, strength): &(&[Panel], &[Panel], f64)| Host {
            correction: 0,
            collar: taken(&mut next_collar, collar.len()),
            skin: taken(&mut next_skin, skin.len()),
            indices: collar
                .iter()
                .map(|_| None)
                .chain(taken(&mut next_panel, skin.len()).map(Some))
                .collect(),
            background: background.clone(),
            strength,
        };
        Self {
            hosts: parts.iter().map(host).collect(),
            unknowns: correction.0.in_phase.space().dimension(),
            corrections: vec![correction],
            error: apparatus.error / apparatus.voltage,
            has_order: true,
            boundary,
        }
    }

    /// The relative error of a line's voltage that comes of the panel which it starts on, if that is a spot's. The line has a `length`.
    pub fn error_at_start(&self, line: &Line, length: f64) -> f64 {
        let highest_mode_amplitude = |host: &Host| {
            let (element, _) = host.elements().find(|&(_, index)| index == Some(line.place.panel))?;
            Some(self.corrections[host.correction].highest_mode_amplitude(element))
        };
        let shares =
            self.hosts.iter().find_map(highest_mode_amplitude).map_or([0.0; 2], |highest_mode_amplitude| {
                highest_mode_amplitude.map(|rough| rough / line.strength)
            });
        (0..2).map(|k| shares[k] * felt_by_line(self.boundary.panel(line.place.panel), k, length)).sum()
    }

    /// The same for the plain panel at an `end` of that line, along each parameter whose order can rise no further. Two levels do not
    /// differ by what that misses.
    pub fn error_at_end(&self, end: Point, length: f64, strength: impl Fn(Point) -> f64) -> f64 {
        let Some(Foot { place, frame, .. }) = self.boundary.foot(end, None, length, |_, _| true) else {
            return 0.0;
        };
        let label = self.boundary.panel(place.panel).face;
        let at = OnSurface {
            point: frame.point,
            normal: frame.normal,
            label,
            face: self.boundary.scene.faces[label],
        };
        let of_correction = |charges: &Arc<Charges>| {
            let (index, _) = charges.locate(&at).filter(|_| place.panel < self.boundary.plain.len())?;
            let (element, modes) = (charges.0.in_phase.part(index).0, charges.highest_mode_amplitude(index));
            let at_highest = (0..2).filter(|&k| element.orders()[k] == HIGHEST_ORDER);
            Some(
                AT_HIGHEST_ORDER
                    * at_highest.map(|k| modes[k] * felt_by_line(element.panel(), k, length)).sum::<f64>(),
            )
        };
        self.corrections.iter().filter_map(of_correction).sum::<f64>()
            / strength(frame.point + frame.normal * (0.01 * length))
    }

    /// The charges of each correction.
    pub fn charges(&self) -> Vec<&Charges> {
        self.corrections.iter().map(Arc::as_ref).collect()
    }
}
