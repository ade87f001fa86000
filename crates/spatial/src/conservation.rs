//! Gauss's law for a spot on an insulator.
//!
//! Such a spot acts as a dipole. But every small error on it acts as a free charge, whose field falls more slowly, and would outweigh
//! a small spot's own at some hundred of its sizes. No free charge is in an insulator, so whatever flux *leaks* out of it is that error.
//! It is taken away again, on the spot.

use incept_bem::{Amended, Element, Load, Node, Outside};
use incept_scene::{Face, Medium, Scene};

use crate::{Setting, SpatialError};

/// The flux that a density gives out of the insulator behind a face. It is `None` on a conductor, and if a surface between equal
/// permittivities has no charge to tell its flux by.
pub(crate) fn leak<'a>(
    scene: &Scene,
    face: usize,
    parts: impl Iterator<Item = (&'a Element, &'a [f64])>,
) -> Option<f64> {
    let insulator = Some(scene.faces[face].back).filter(|&back| scene.conductor(back).is_none())?;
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

/// The density of a free charge with a leak of 1, spread over the spot's own elements. Those are the last `count` of a system.
pub(crate) fn unit_leak(
    setting: &Setting,
    face: usize,
    system: &Amended,
    count: usize,
) -> Result<Option<Vec<f64>>, SpatialError> {
    let (scene, space) = (&setting.scene, system.space());
    if scene.conductor(scene.faces[face].back).is_some() {
        return Ok(None);
    }
    let free = |element: usize, node: &Node| Outside {
        field: node.normal * f64::from(element + count >= space.elements().len()),
        potential: 0.0,
    };
    let density = system.solve(&Load::new(space, &setting.conditions, free), 1e-5)?;
    let leak = leak(scene, face, space.parts(&density)).filter(|leak| leak.is_normal());
    Ok(leak.map(|leak| density.iter().map(|value| value / leak).collect()))
}
