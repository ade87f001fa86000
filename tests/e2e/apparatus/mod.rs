//! Everyday apparatus: where a discharge may start, potentials and phases, ground planes, insulators' features,
//! planes of symmetry and fine tips.

mod insulators;
mod mirrors;
mod potentials;
mod scales;
mod starts;

use incept_streamer::Gas;
use incept_tests::{Sandbox, shipped};

fn example(name: &str) -> String {
    shipped(&format!("configs/examples/{name}.toml"))
}

/// Checks that a study is bad input, for a cause with these words.
#[track_caller]
fn refused(study: &str, cause: &str) {
    let sandbox = Sandbox::with("s.toml", study);
    for command in ["solve", "run"] {
        sandbox.run(&format!("{command} s.toml")).exits(2).says(cause);
    }
}

fn air() -> Gas {
    Gas::air(1.013, 20.0)
}

/// The voltage of a line with a known `strength` for one volt at each distance along it, by the midpoint rule up to `reach`.
fn voltage_along(gas: &Gas, reach: f64, strength: impl Fn(f64) -> f64) -> f64 {
    const STEPS: i32 = 20_000;
    let step = reach / f64::from(STEPS);
    let strengths: Vec<_> = (0..STEPS).map(|i| strength((f64::from(i) + 0.5) * step)).collect();
    let surplus = |voltage: f64| {
        let supercritical =
            strengths.iter().take_while(|&strength| voltage * strength > gas.critical_field());
        supercritical.map(|strength| gas.ionisation(voltage * strength).0 * step).sum::<f64>()
            - gas.streamer_constant()
    };
    let voltage = incept_numerics::root_between([1e2, 1e9], 1e-6, surplus).unwrap();
    let is_level = strengths[0] == strengths[strengths.len() - 1];
    assert!(
        is_level || voltage * strength(reach) < gas.critical_field(),
        "the line is longer than {reach} mm"
    );
    voltage
}
