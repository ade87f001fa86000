//! The paper's estimators for protrusions on conductors.
//!
//! They need the dual z0 on each protrusion. Its load is singular where the line starts, so that is replaced by two charges with
//! the same first and second moments along the line. This gives z0 its shape near a spot. Its size there then follows from
//! the first-order change, which is known: by reciprocity, that is the integral of z0 times the correction's charge.

use incept_bem::{Element, Layer, Load, Node, Outside};
use incept_defeaturing::CriticalLine;
use incept_numerics::{Ball, Instant, Phasor};
use incept_scene::Medium;
use incept_streamer::{Surfaces, Wall};
use incept_surface::{Point, Vector};

use crate::SpatialError;
use crate::apparatus::Apparatus;
use crate::background::{Background, Charges, OnSurface};
use crate::correction::{Correction, Exact};
use crate::minimise::Line;
use crate::scattering::Scattered;
use crate::survey::rough_goal;

/// The order of the dual's elements.
const ORDER: usize = 4;
/// A charge stands at least this share of its distance to the nearest spot above its surface, which costs the square of that.
const LEAST_HEIGHT: f64 = 0.05;

/// The potential of some point charges among grounded electrodes.
struct Dual {
    poles: Vec<(Point, f64)>,
    induced: Charges,
}

/// The potential and the field of some point charges.
fn of_poles(poles: &[(Point, f64)], point: Point) -> Outside {
    poles.iter().fold(Outside::default(), |sum, &(pole, charge)| {
        let (offset, potential) =
            (point - pole, charge / (4.0 * std::f64::consts::PI * (point - pole).norm()));
        Outside {
            potential: sum.potential + potential,
            field: sum.field + offset * (potential / offset.norm_squared()),
        }
    })
}

impl Dual {
    fn new(apparatus: &Apparatus, line: &Line, gap: f64) -> Result<Self, SpatialError> {
        let (terrain, setting) = (&apparatus.terrain, &apparatus.setting);
        let (goal, normal) = (rough_goal(line, &setting.criterion), terrain.frame(line.place).normal);
        let middle =
            Point::from(goal.dipoles.iter().map(|dipole| dipole.point.coords * dipole.share).sum::<Vector>());
        let length = CriticalLine::of(line, &setting.criterion.gas).length;
        let height = |pole: Point| {
            terrain
                .foot(setting.scene.folded(pole), None, f64::INFINITY, |_, _| true)
                .map_or(0.0, |foot| foot.height)
        };
        let least = (LEAST_HEIGHT * gap).min(apparatus.minima[0].1.spacing);
        let mut poles = if matches!(terrain.wall_at(line.place), Wall::Conductor(_)) {
            // The other is on the conductor, where it does nothing.
            let way = middle - line.point;
            let poles = [(2.0 * way.norm()).max(least), 2.0 * way.norm(), way.norm()]
                .map(|reach| line.point + way.normalize() * reach);
            vec![(
                poles
                    .into_iter()
                    .find(|&pole| height(pole) > 0.3 * (pole - line.point).norm())
                    .unwrap_or(middle),
                1.0,
            )]
        } else {
            let way = goal.dipoles.iter().map(|dipole| dipole.moment).sum::<Vector>().normalize()
                * (length / 4.0).max(least / 2.0);
            [1.0, -1.0].map(|side| (middle + side * way + normal * way.norm(), side)).into()
        };
        poles.iter_mut().for_each(|pole| pole.0 = setting.scene.folded(pole.0));
        let details: Vec<_> = poles
            .iter()
            .map(|&(centre, _)| Ball { centre, radius: height(centre).abs().max(length / 20.0) })
            .collect();
        for (axis, _) in setting.scene.heights_above_mirrors(line.point) {
            poles.extend(
                poles.clone().into_iter().map(|(pole, charge)| (setting.scene.reflected(pole, axis), charge)),
            );
        }
        let amended = apparatus.amended_around(&details, ORDER)?;
        let density = amended.solve(&Load::new(amended.space(), &setting.conditions, |_, node| {
            of_poles(&poles, node.point)
        }))?;
        Ok(Self { poles, induced: Charges(Phasor::steady(Layer::new(amended.space().clone(), density))) })
    }
}

impl Background for Dual {
    fn field(&self, point: Point, medium: Medium) -> Phasor<Vector> {
        Phasor::steady(self.induced.field(point, medium).in_phase + of_poles(&self.poles, point).field)
    }

    fn jump(&self, at: &OnSurface) -> Phasor<f64> {
        self.induced.jump(at)
    }
}

/// What the paper's columns are made of.
#[derive(Default)]
pub(crate) struct Columns {
    pub corrector: f64,
    /// For the potential and the dual, the squared norms on the protrusions of the defect and of its tangential derivative.
    pub squares: [[f64; 2]; 2],
    /// Those of the corrections of the potential and of the dual.
    pub energies: [f64; 2],
}

/// Each node of a spot's surface, with its correction's charge and defect at an instant.
fn on_skin(correction: &Correction, instant: Instant) -> impl Iterator<Item = (&Node, f64, f64)> {
    let (layers, [_, first, end]) = (&correction.charges.0, correction.firsts);
    let space = layers.in_phase.space();
    let nodes = space.elements()[first..end].iter().flat_map(|element| Element::nodes(element));
    let charges = (space.nodes_of(first).start..)
        .map(move |node| layers.map(|layer| layer.density()[node]).at(instant));
    nodes
        .zip(charges)
        .zip(&correction.defects)
        .map(move |((node, charge), defect)| (node, charge, defect.at(instant)))
}

impl Columns {
    /// For a simplified `line` that is a `gap` away from the spots, and whose voltage changes by `first_order`. `exact` has
    /// the system of each spot.
    pub fn new(
        apparatus: &Apparatus,
        (scattered, exact): (&Scattered, &[Exact]),
        (line, gap): (&Line, f64),
        first_order: f64,
    ) -> Result<Self, SpatialError> {
        let (scene, dual, instant) =
            (&apparatus.setting.scene, Dual::new(apparatus, line, gap)?, line.instant());
        let (mut sums, mut change) = (Self::default(), 0.0);
        for (index, exact) in exact.iter().enumerate() {
            let (spot, of_dual) = (&scattered.terrain.spots[index], exact.correct(&dual)?);
            let (front, background) = (scene.faces[spot.face].front, &scattered.locals[index].background);
            // A spot that a plane of symmetry halves counts whole, and so does the twin of any other.
            let (copies, permittivity) =
                (f64::from(1 << scene.mirrors.iter().flatten().count()), scene.permittivity(front));
            let both = on_skin(&scattered.corrections[index], instant).zip(on_skin(&of_dual, Instant(0.0)));
            for ((node, charge, defect), (_, dual_charge, dual_defect)) in both {
                let fields =
                    [background.field(node.point, front).at(instant), dual.field(node.point, front).in_phase];
                let area = copies * node.area;
                for (k, (charge, defect)) in
                    [(charge, defect), (dual_charge, dual_defect)].into_iter().enumerate()
                {
                    sums.squares[k][0] += area * defect * defect;
                    sums.squares[k][1] += area * fields[k].cross(&node.normal).norm_squared();
                    sums.energies[k] -= permittivity * area * defect * (charge - fields[k].dot(&node.normal));
                }
                sums.corrector += permittivity * area * defect * fields[1].dot(&node.normal);
                change += permittivity * area * charge * dual_defect;
            }
        }
        let factor = first_order / change;
        Ok(Self {
            corrector: factor * sums.corrector,
            squares: [sums.squares[0], sums.squares[1].map(|square| factor * factor * square)],
            energies: [sums.energies[0], factor * factor * sums.energies[1]],
        })
    }
}
