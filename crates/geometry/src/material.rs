//! What a body's material makes of it, in any dimension.

use incept_model::assembly::{Material, Supply};

use crate::{Fault, Role};

/// Potentials that differ by this share differ only by the rounding of their phases.
const ROUNDING: f64 = 1e-12;

/// The phase of the first live body, if any has one.
pub fn first_phase(materials: &[Material]) -> Option<f64> {
    let mut phases = materials.iter().filter_map(|material| match material {
        Material::Live(supply) => Some(supply.phase_deg),
        _ => None,
    });
    let first = phases.next()?;
    first.or_else(|| phases.any(|phase| phase.is_some()).then_some(0.0))
}

/// A body's role, and its potential when the first live body is at its peak and a quarter of a cycle later.
pub fn electrics(material: Material, first_phase_deg: Option<f64>) -> Result<(Role, [f64; 2]), Fault> {
    let role = match material {
        Material::Live(supply) => {
            return Ok((Role::Live, over_cycle(supply, first_phase_deg.unwrap_or(0.0))?));
        }
        Material::Grounded => Role::Ground,
        Material::Floating => Role::Floating,
        Material::Insulator(permittivity) if (1.0..=1e6).contains(&permittivity) => Role::Insulator,
        Material::Insulator(other) => return Err(Fault::Dimension("permittivity", other, "from 1 to 1e6")),
    };
    Ok((role, [0.0; 2]))
}

fn over_cycle(Supply { potential, phase_deg }: Supply, first_deg: f64) -> Result<[f64; 2], Fault> {
    let phase = phase_deg.unwrap_or(0.0);
    if potential != 0.0 && !(1e-6..=1e6).contains(&potential.abs()) {
        return Err(Fault::Dimension("potential", potential, "0, or from 1e-6 to 1e6 in magnitude"));
    } else if !(-1e6..=1e6).contains(&phase) {
        return Err(Fault::Dimension("phase", phase, "within 1e6 degrees of zero"));
    }
    let (sin, cos) = ((phase - first_deg) % 360.0).to_radians().sin_cos();
    // Quarter turns are exact, so that opposite phases make a field that keeps its shape.
    Ok([cos, -sin].map(|part| if part.abs() < ROUNDING { 0.0 } else { potential * part }))
}

/// Whether two bodies are at one potential all through the cycle.
pub fn are_equal(a: [f64; 2], b: [f64; 2]) -> bool {
    (a[0] - b[0]).hypot(a[1] - b[1]) <= ROUNDING * a[0].hypot(a[1])
}
