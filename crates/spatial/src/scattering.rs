//! Several spots at once. Each is solved alone, in the simplified field and the corrections of the others, until none changes.

use incept_model::capacity::MATRICES;
use incept_scene::{Graft, Medium, Seated};
use incept_surface::Panel;

use crate::SpatialError;
use crate::apparatus::{Apparatus, Local};
use crate::background::{Background, Charges, Sum};
use crate::correction::{Correction, Exact};
use crate::terrain::Terrain;

const MOST_ROUNDS: usize = 12;
/// The share of the tolerance that the fields left out at one spot may have, and its background's error too.
const SHARE: f64 = 0.2;

/// The corrections of some spots, at one level of resolution.
pub(crate) struct Scattered<'a> {
    pub corrections: Vec<Correction>,
    /// For each spot.
    pub locals: Vec<Local>,
    /// For each spot, the strength of the simplified field there.
    pub strengths: Vec<f64>,
    /// The exact geometry's surfaces.
    pub terrain: Terrain,
    /// For each spot and each element of its collar and its surface, its index among the terrain's panels if it is one.
    pub indices: Vec<Vec<Option<usize>>>,
    /// For the first spots, as far as there is room.
    pub exact: Vec<Exact<'a>>,
    /// The relative error of the fields that the spots were solved in.
    pub error: f64,
    /// Those of the largest system.
    pub unknowns: usize,
    /// The most entries that a spot has added to one.
    pub entries: f64,
    /// Whether the level is finer than the one before on every panel.
    pub has_order: bool,
}

/// A field's strength at a spot's highest point, or just above a dent.
fn felt(
    field: &dyn Background,
    spot: &Seated,
    front: Medium,
) -> incept_numerics::Phasor<incept_surface::Vector> {
    field.field(
        spot.bounds.centre + spot.normal() * (spot.heights()[1] / 2.0).max(0.1 * spot.half_width()),
        front,
    )
}

/// How many more layers the corners of a spot need. If one could ignite, they go down to the length of an avalanche.
fn layers(apparatus: &Apparatus, spot: &Seated, strength: f64) -> usize {
    let gas = &apparatus.setting.criterion.gas;
    let ratio = spot.half_width() / gas.shortest_avalanche();
    let could_ignite = 3.0 * strength * apparatus.voltage * ratio.max(1.0).sqrt() > gas.critical_field();
    if could_ignite { (0.5 * ratio).log(5.0).ceil().max(0.0) as usize } else { 0 }
}

/// Puts the panels of the next spot into a terrain. Gives their indices there, for the elements of its collar and its surface.
fn add_panels(
    terrain: &mut Terrain,
    Graft { collar, close: (close, mask), skin, .. }: &Graft,
) -> Vec<Option<usize>> {
    terrain.masks.push(*mask);
    let of_collar = collar.iter().enumerate().map(|(index, panel)| (index < *close).then_some(panel));
    let add = |panel: Option<&Panel>| {
        terrain.grafted.push((panel?.clone(), terrain.masks.len() - 1));
        Some(terrain.plain.len() + terrain.grafted.len() - 1)
    };
    of_collar.chain(skin.iter().map(|skin| Some(&skin.panel))).map(add).collect()
}

impl<'a> Scattered<'a> {
    pub fn new(
        apparatus: &'a Apparatus,
        spots: &'a [Seated],
        level: usize,
        tolerance: f64,
    ) -> Result<Self, SpatialError> {
        let (front, allowed) =
            (|spot: &Seated| apparatus.setting.scene.faces[spot.face].front, SHARE * tolerance);
        let locals: Vec<_> =
            spots.iter().map(|spot| apparatus.local(spot, allowed)).collect::<Result<_, _>>()?;
        let strengths: Vec<_> = spots
            .iter()
            .zip(&locals)
            .map(|(spot, local)| felt(&*local.background, spot, front(spot)).peak())
            .collect();
        let exact_of = |index: usize| {
            Exact::new(apparatus, &spots[index], level, layers(apparatus, &spots[index], strengths[index]))
        };
        let mut all = Self {
            error: locals.iter().map(|local| local.error).fold(0.0, f64::max),
            terrain: Terrain { spots: spots.to_vec(), ..apparatus.terrain.without_spots() },
            corrections: Vec::new(),
            indices: Vec::new(),
            exact: Vec::new(),
            unknowns: 0,
            entries: 0.0,
            has_order: true,
            strengths: strengths.clone(),
            locals,
        };
        // For each spot, what the others added to the field that it was last solved in.
        let (mut solved_in, mut left_out) = (vec![None; spots.len()], 0.0);
        for _ in 0..MOST_ROUNDS {
            let mut is_settled = true;
            left_out = 0.0;
            for (index, spot) in spots.iter().enumerate() {
                let others = all
                    .corrections
                    .iter()
                    .enumerate()
                    .filter(|(other, _)| *other != index)
                    .map(|(_, other)| &other.charges);
                let mut others: Vec<_> =
                    others.map(|other| (felt(other, spot, front(spot)), other)).collect();
                // The weakest are left out, as far as they are negligible together.
                others.sort_by(|a, b| b.0.peak().total_cmp(&a.0.peak()));
                let (mut dropped, enough) = (0.0, allowed * strengths[index] / 2.0);
                while let Some((field, _)) = others.pop_if(|(field, _)| dropped + field.peak() < enough) {
                    dropped += field.peak();
                }
                let added = others.iter().fold([incept_surface::Vector::zeros(); 2], |[a, b], (field, _)| {
                    [a + field.in_phase, b + field.quadrature.unwrap_or_default()]
                });
                let moved = solved_in[index].map_or(f64::INFINITY, |[a, b]: [incept_surface::Vector; 2]| {
                    (added[0] - a).norm().hypot((added[1] - b).norm())
                });
                left_out = ((dropped + moved) / strengths[index]).min(1.0).max(left_out);
                if moved <= enough {
                    continue;
                }
                let fresh = if index < all.exact.len() { None } else { Some(exact_of(index)?) };
                let exact = fresh.as_ref().unwrap_or_else(|| &all.exact[index]);
                let terms = others.iter().map(|&(_, other): &(_, &Charges)| other as &dyn Background);
                let correction = exact
                    .correct(&Sum([&*all.locals[index].background].into_iter().chain(terms).collect()))?;
                if index == all.corrections.len() {
                    all.indices.push(add_panels(&mut all.terrain, &exact.graft));
                    (all.unknowns, all.has_order) =
                        (all.unknowns.max(exact.unknowns()), all.has_order && exact.has_order);
                    all.entries = all.entries.max(exact.entries);
                    all.corrections.push(correction);
                } else {
                    all.corrections[index] = correction;
                }
                // A system that there is no room to keep is assembled again in the next round.
                let room = MATRICES[1] * (apparatus.setting.most_unknowns as f64).powi(2)
                    - all.exact.iter().map(|exact| exact.entries).sum::<f64>();
                let is_next = index == all.exact.len();
                all.exact.extend(fresh.filter(|fresh| is_next && fresh.entries <= room));
                (solved_in[index], is_settled) = (Some(added), false);
                all.corrections.iter().for_each(|correction| correction.charges.forget());
            }
            if is_settled {
                break;
            }
        }
        all.error += left_out;
        Ok(all)
    }

    /// The charges of each correction.
    pub fn charges(&self) -> Vec<&Charges> {
        self.corrections.iter().map(|correction| &correction.charges).collect()
    }
}
