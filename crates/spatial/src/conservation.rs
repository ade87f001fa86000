//! Gauss's law for the insulators that a spot is on, or near.
//!
//! What it changes on one is a dipole. But every small error there acts as a free charge, whose field falls more slowly, and would outweigh
//! a small spot's own at some hundred of its sizes. No free charge is in an insulator, so whatever flux *leaks* out of it is that error.
//! It is taken away again, where the spot is felt most.

use incept_bem::{Element, Load, ModifiedSystem, Node, Outside, Space};
use incept_numerics::Ball;
use incept_scene::{Face, Medium, Scene};

use crate::{Setting, SpatialError};

/// The relative error of a unit leak's density.
const RESIDUAL: f64 = 1e-5;

/// The flux that a density gives out of an insulator. It is `None` if a surface between equal permittivities has no charge to tell its flux by.
fn leak<'a>(
    scene: &Scene,
    insulator: Medium,
    parts: impl Iterator<Item = (&'a Element, &'a [f64])>,
) -> Option<f64> {
    let flux = |(element, values): (&Element, &[f64])| {
        let Face { front, back } = scene.faces[element.panel().face];
        let (outwards, ahead) =
            (f64::from(back == insulator) - f64::from(front == insulator), scene.permittivity(front));
        // The flux to the front for each unit of charge.
        let factor = match scene.conductor(back) {
            _ if outwards == 0.0 || back == Medium::Outside => 0.0,
            Some(_) => ahead,
            None => ahead * scene.permittivity(back) / (scene.permittivity(back) - ahead),
        };
        outwards * factor * element.integral(values)
    };
    Some(parts.map(flux).sum::<f64>()).filter(|leak| leak.is_finite())
}

/// For some insulators, the density of a free charge on each that has a leak of 1.
pub(crate) struct UnitLeaks(Vec<(Medium, Vec<f64>)>);

impl UnitLeaks {
    /// For those that have panels within their own length of some `spots`, in a system whose last elements are the `skin` of those.
    pub fn new(
        setting: &Setting,
        system: &ModifiedSystem,
        spots: &[Ball<3>],
        skin: usize,
    ) -> Result<Self, SpatialError> {
        let (scene, space, mut units) = (&setting.scene, system.space(), Vec::new());
        let (elements, first) = (space.elements(), space.elements().len() - skin);
        // A later insulator is in front of an earlier one, so that nothing which is taken from it gets into that.
        for insulator in
            (0..scene.bodies.len()).map(Medium::Body).filter(|&body| scene.conductor(body).is_none())
        {
            let is_own = |element: usize| scene.faces[elements[element].panel().face].back == insulator;
            let is_near = |element: usize| {
                let panel = elements[element].panel();
                spots.iter().any(|spot| panel.least_distance(spot.centre) < spot.radius + panel.longer().1)
            };
            if !(0..elements.len()).any(|element| is_own(element) && is_near(element)) {
                continue;
            }
            let has_skin = (first..elements.len()).any(is_own);
            let felt = |node: &Node| {
                spots
                    .iter()
                    .map(|spot| (1.0 + (node.point - spot.centre).norm() / spot.radius).powi(-3))
                    .sum()
            };
            let free = |element: usize, node: &Node| Outside {
                field: node.normal
                    * f64::from(is_own(element))
                    * if has_skin { f64::from(element >= first) } else { felt(node) },
                potential: 0.0,
            };
            let density = system.solve(&Load::new(space, &setting.conditions, free), RESIDUAL)?;
            let leak = leak(scene, insulator, space.parts(&density)).filter(|leak| leak.is_normal());
            units.extend(leak.map(|leak| (insulator, density.iter().map(|value| value / leak).collect())));
        }
        Ok(Self(units))
    }

    /// Stops the leaks of a `density` on a space, which is the system's with a footprint after it.
    pub fn stop(&self, scene: &Scene, space: &Space, density: &mut [f64]) {
        for (insulator, unit) in &self.0 {
            let leak = leak(scene, *insulator, space.parts(density)).unwrap_or(0.0);
            density.iter_mut().zip(unit).for_each(|(value, unit)| *value -= leak * unit);
        }
    }
}
