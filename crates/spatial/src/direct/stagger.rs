//! Keeping strips that lie side by side from being staggered along their length.
//!
//! Opposite charges on two such strips have next to no potential. If each strip's equations hold at nodes that fall across a joint of the
//! other, interpolating there and back can magnify a charge by just enough to make the matrix singular. That cannot happen if of any two
//! strips one lies within the length of the other.

use incept_surface::{Panel, Panels, Point};
use rayon::prelude::*;

use super::tuning::{SIDE_BY_SIDE, STAGGER};

/// The middles of a panel's two short sides.
fn ends(panel: &Panel) -> [Point; 2] {
    [0.0, 1.0].map(|end| panel.point(if panel.longer().0 == 0 { [end, 0.5] } else { [0.5, end] }))
}

/// The fraction of a strip's length at which one of some `ends` lies within a `gap` beside it, and well inside.
fn joint_along(strip: &Panel, ends: [Point; 2], gap: f64) -> Option<f64> {
    let beside =
        ends.into_iter().filter(|&end| strip.least_distance(end) < gap).map(|end| strip.nearest(end));
    let mut fractions = beside.filter(|found| found.1 < gap).map(|(at, _)| at[strip.longer().0]);
    fractions.find(|fraction| (STAGGER..1.0 - STAGGER).contains(fraction))
}

/// For each of some panels of conductors, the fraction of its length at which to split it, if it is staggered beside a shorter one.
pub(super) fn splits(panels: &[&Panel]) -> Vec<Option<f64>> {
    let is_strip = |panel: &Panel| panel.width() < SIDE_BY_SIDE * panel.longer().1;
    let strips: Panels = panels.iter().copied().filter(|panel| is_strip(panel)).cloned().collect();
    let of_strips: Vec<_> = strips.iter().map(ends).collect();
    let split = |panel: &&Panel| {
        let own = is_strip(panel).then(|| ends(panel))?;
        // A strip that is staggered beside it passes one of its ends.
        let near = own.into_iter().flat_map(|centre| {
            strips.near(incept_numerics::Ball { centre, radius: SIDE_BY_SIDE * panel.longer().1 })
        });
        near.filter(|&other| strips[other].longer().1 <= panel.longer().1).find_map(|other| {
            let gap = SIDE_BY_SIDE * strips[other].longer().1;
            joint_along(&strips[other], own, gap).and_then(|_| joint_along(panel, of_strips[other], gap))
        })
    };
    panels.par_iter().map(split).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn strip([from, to]: [f64; 2], y: f64) -> Panel {
        Panel::new(0, |[u, v]| Point::new(from + u * (to - from), y + 0.01 * v, 0.0))
    }

    #[test]
    fn only_the_longer_of_two_staggered_strips_is_split() {
        let [long, staggered, within, apart] = [
            strip([0.0, 10.0], 0.0),
            strip([7.0, 13.0], 0.01),
            strip([0.0, 4.0], 0.01),
            strip([-3.0, 3.0], 2.0),
        ];
        let found = splits(&[&long, &staggered, &within, &apart]);
        assert!((found[0].unwrap() - 0.7).abs() < 1e-6 && found[1..] == [None; 3], "{found:?}");
    }
}
