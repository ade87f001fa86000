//! Random shapes on a coarse grid touch, nest and overlap in every way. Counting in whole numbers
//! tells which sets are an apparatus, and how large each region must be.

use std::collections::BTreeSet;

use incept_model::assembly::{Assembly, Body, Boundary, Figure, Material, Outline};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const GRID: i32 = 7;

/// The lower left corner, then the upper right one.
type Block = [i32; 4];

fn cells([left, bottom, right, top]: Block) -> BTreeSet<(i32, i32)> {
    (left..right).flat_map(|x| (bottom..top).map(move |y| (x, y))).collect()
}

/// The area of the gas and of each insulator, if the blocks make an apparatus. The first is live.
fn areas(blocks: &[Block]) -> Option<Vec<usize>> {
    let sets: Vec<_> = blocks.iter().copied().chain([[0, 0, GRID, GRID]]).map(cells).collect();
    let holds = |host: usize, guest: usize| {
        host > 0 && sets[host].is_superset(&sets[guest]) && sets[host] != sets[guest]
    };
    let mut pairs = (0..sets.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    let is_valid = blocks[0].iter().all(|side| (1..GRID).contains(side))
        && pairs.all(|(a, b)| sets[a].is_disjoint(&sets[b]) || holds(a, b) || holds(b, a));
    let area = |host: usize| {
        let is_taken = |cell| (0..sets.len()).any(|guest| holds(host, guest) && sets[guest].contains(cell));
        sets[host].iter().filter(|cell| !is_taken(cell)).count()
    };
    let areas: Vec<_> = [blocks.len()].into_iter().chain(1..blocks.len()).map(area).collect();
    (is_valid && areas[0] > 0).then_some(areas)
}

fn block() -> impl Strategy<Value = Block> {
    (0..GRID, 0..GRID, 1..5i32, 1..5i32)
        .prop_map(|(x, y, width, height)| [x, y, (x + width).min(GRID), (y + height).min(GRID)])
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_layout_has_the_regions_that_its_cells_count(
        blocks in prop::collection::vec(block(), 1..5),
        rotate_deg in prop_oneof![Just(0.0), 0.0..360.0],
    ) {
        let figure = |[left, bottom, right, top]: Block| {
            let corners = [[left, bottom], [right, top]].map(|corner| corner.map(f64::from));
            let outlines = vec![Outline::Rectangle { corners, radius: 0.0 }];
            Figure { outlines, rotate_deg, shift_mm: [0.1, -30.7], ..Figure::default() }
        };
        let materials = [Material::Live(incept_model::assembly::Supply::WHOLE)].into_iter().chain(std::iter::repeat(Material::Insulator(2.0)));
        let bodies = materials.zip(&blocks).map(|(material, &block)| Body { material, figure: figure(block) });
        let boundary = Boundary::Grounded(figure([0, 0, GRID, GRID]));
        let layout = super::layout(&Assembly { axisymmetric: false, boundary, bodies: bodies.collect(), snap_mm: 0.0, detailed: None });
        let found = layout.map(|layout| {
            let mut areas = vec![0.0; layout.permittivities.len()];
            for boundary in &layout.domain.boundaries {
                let [from, to] = boundary.curve.ends();
                areas[boundary.left] += from.coords.perp(&to.coords) / 2.0;
                boundary.right.inspect(|&right| areas[right] -= from.coords.perp(&to.coords) / 2.0);
            }
            areas.iter().map(|area| area.round() as usize).collect::<Vec<_>>()
        });
        prop_assert_eq!(found.clone().ok(), areas(&blocks), "{:?}", found);
    }

    #[test]
    fn two_circles_may_touch_but_not_cross(
        [x, y] in [-8..9i32, -8..9i32],
        [wire, coat] in [1..7i32, 1..7i32],
        rotate_deg in 0.0..360.0,
    ) {
        let figure = |[x, y]: [i32; 2], radius: i32| {
            let outlines = vec![Outline::Circle { centre: [x + 3, y].map(f64::from), radius: radius.into() }];
            Figure { outlines, rotate_deg, ..Figure::default() }
        };
        let bodies = vec![
            Body { material: Material::Live(incept_model::assembly::Supply::WHOLE), figure: figure([0, 0], wire) },
            Body { material: Material::Insulator(2.0), figure: figure([x, y], coat) },
        ];
        let boundary = Boundary::Grounded(figure([0, 0], 20));
        let layout = super::layout(&Assembly { axisymmetric: false, boundary, bodies, snap_mm: 0.0, detailed: None });
        let squared = x * x + y * y;
        let is_valid = squared >= (wire + coat).pow(2) || (coat > wire && squared <= (coat - wire).pow(2));
        prop_assert_eq!(layout.is_ok(), is_valid, "{:?}", layout.err());
    }
}
