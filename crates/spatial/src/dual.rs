//! The dual z0 of a simplified line, up to a factor.
//!
//! Its load is singular where the line starts. So that is replaced by two charges with about the same first moments along the line, which
//! gives z0 the same shape away from the line.

use incept_bem::{Layer, Load, Outside, System};
use incept_defeaturing::CriticalLine;
use incept_numerics::{Ball, Phasor};
use incept_scene::Medium;
use incept_streamer::{Surfaces, Wall};
use incept_surface::{Point, Vector};

use crate::background::{Background, Charges, OnSurface};
use crate::gas_boundary::GasBoundary;
use crate::minimise::Line;
use crate::scan::rough_goal;
use crate::setting::modified_around;
use crate::{Setting, SpatialError};

/// The potential of some point charges among grounded electrodes.
pub(crate) struct Dual {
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
    /// Its charges stand at `least` so far from their surface, which a `system` on the gas boundary's panels then resolves sooner.
    pub fn new(
        setting: &Setting,
        (boundary, system): (&GasBoundary, &System),
        line: &Line,
        least: f64,
    ) -> Result<Self, SpatialError> {
        let (goal, normal) = (rough_goal(line, &setting.criterion), boundary.frame(line.place).normal);
        let middle =
            Point::from(goal.dipoles.iter().map(|dipole| dipole.point.coords * dipole.share).sum::<Vector>());
        let length = CriticalLine::of(line, &setting.criterion.gas).length;
        let height = |pole: Point| {
            boundary
                .foot(setting.scene.folded(pole), None, f64::INFINITY, |_, _| true)
                .map_or(0.0, |foot| foot.height)
        };
        let mut poles = if matches!(boundary.wall_at(line.place), Wall::Conductor(_)) {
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
        let modified = modified_around(system, &details)?;
        let density = modified.solve(
            &Load::new(modified.space(), &setting.conditions, |_, node| of_poles(&poles, node.point)),
            1e-5,
        )?;
        Ok(Self { poles, induced: Charges(Phasor::steady(Layer::new(modified.space().clone(), density))) })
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
