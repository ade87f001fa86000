//! Several spots at once. Each is solved alone, in the simplified field and the corrections of the others, until none changes.

use incept_numerics::Phasor;
use incept_scene::{Graft, Seated};
use incept_surface::{Panel, Point, Vector};

use crate::SpatialError;
use crate::apparatus::{Apparatus, Local};
use crate::background::{Background, Charges, Sum};
use crate::correction::{Correction, Exact};
use crate::indicators::felt_by_line;
use crate::minimise::Line;
use crate::plan::Plan;
use crate::terrain::Terrain;

const MOST_ROUNDS: usize = 12;
/// The share of the tolerance that the fields left out at one spot may have, and its background's error too.
const SHARE: f64 = 0.2;

/// Some spots in the simplified field, at no level yet.
pub(crate) struct Spots<'a> {
    pub apparatus: &'a Apparatus,
    pub seated: &'a [Seated],
    /// For each.
    pub locals: Vec<Local>,
    /// For each, the strength of the simplified field there.
    pub strengths: Vec<f64>,
    /// Relative to a change.
    pub tolerance: f64,
}

/// The corrections of some spots, at one level of resolution.
pub(crate) struct Scattered<'a> {
    pub spots: &'a Spots<'a>,
    pub corrections: Vec<Correction>,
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
    /// Whether the level is finer than the one before on every panel.
    pub has_order: bool,
}

/// Puts the panels of the next spot into a terrain. Gives their indices there, for the elements of its collar and its surface.
fn add_panels(
    terrain: &mut Terrain,
    Graft { collar, close: (close, mask), skin, rings, .. }: &Graft,
) -> Vec<Option<usize>> {
    terrain.masks.push(*mask);
    let of_collar = collar.iter().enumerate().map(|(index, panel)| (index < *close).then_some(panel));
    let add = |(panel, &ring): (Option<&Panel>, _)| {
        terrain.grafted.push((panel?.clone(), terrain.masks.len() - 1, ring));
        Some(terrain.plain.len() + terrain.grafted.len() - 1)
    };
    of_collar.chain(skin.iter().map(|skin| Some(&skin.panel))).zip(rings).map(add).collect()
}

/// What the other spots add to the field at one.
pub(crate) struct Incident<'a> {
    /// Those that count.
    pub others: Vec<&'a Charges>,
    /// Their field there, in phase and in quadrature.
    pub field: [Vector; 2],
    /// The sum of the strengths of those that do not.
    pub left_out: f64,
}

impl<'a> Spots<'a> {
    pub fn new(apparatus: &'a Apparatus, seated: &'a [Seated], tolerance: f64) -> Result<Self, SpatialError> {
        let locals =
            seated.iter().map(|spot| apparatus.local(spot, SHARE * tolerance)).collect::<Result<_, _>>()?;
        let mut spots = Self { apparatus, seated, locals, strengths: Vec::new(), tolerance };
        spots.strengths = (0..seated.len())
            .map(|index| spots.felt(&*spots.locals[index].background, index).peak())
            .collect();
        Ok(spots)
    }

    /// A field halfway up a spot, or just above a dent.
    fn felt(&self, field: &dyn Background, index: usize) -> Phasor<Vector> {
        let spot = &self.seated[index];
        let height = (spot.heights()[1] / 2.0).max(0.1 * spot.half_width());
        field.field(
            spot.bounds.centre + spot.normal() * height,
            self.apparatus.setting.scene.faces[spot.face].front,
        )
    }

    /// The plan of each at a level, for some foci. They may have `others` for the same foci.
    pub fn plans(&self, level: usize, foci: &[Point], others: &[Plan]) -> Result<Vec<Plan>, SpatialError> {
        let plan = |(index, spot)| {
            Plan::new(self.apparatus, (spot, self.strengths[index]), foci, level, others.get(index))
        };
        self.seated.iter().enumerate().map(plan).collect()
    }

    /// The weakest of the other `corrections` are left out, as far as they are `negligible` together.
    pub fn incident<'b>(&self, corrections: &'b [Correction], index: usize, negligible: f64) -> Incident<'b> {
        let others = corrections.iter().enumerate().filter(|(other, _)| *other != index);
        let mut others: Vec<_> =
            others.map(|(_, other)| (self.felt(&other.charges, index), &other.charges)).collect();
        others.sort_by(|a, b| b.0.peak().total_cmp(&a.0.peak()));
        let mut left_out = 0.0;
        while let Some((field, _)) = others.pop_if(|(field, _)| left_out + field.peak() < negligible) {
            left_out += field.peak();
        }
        let field = others.iter().fold([Vector::zeros(); 2], |[a, b], (field, _)| {
            [a + field.in_phase, b + field.quadrature.unwrap_or_default()]
        });
        Incident { others: others.into_iter().map(|other| other.1).collect(), field, left_out }
    }

    /// Solves them by their plans.
    pub fn scattered(&'a self, plans: &[Plan]) -> Result<Scattered<'a>, SpatialError> {
        let apparatus = self.apparatus;
        let mut terrain = Terrain { spots: self.seated.to_vec(), ..apparatus.terrain.without_spots() };
        let indices = plans.iter().map(|plan| add_panels(&mut terrain, &plan.graft)).collect();
        // A system that there is no room to keep is assembled again in each round.
        let fits = |&count: &usize| {
            let entries = plans.iter().map(|plan| plan.entries);
            entries.clone().take(count).sum::<f64>() + entries.skip(count).fold(0.0, f64::max)
                <= apparatus.room(plans[0].step)
        };
        let exact_of = |index: usize| Exact::new(apparatus, &self.seated[index], &plans[index]);
        let kept = (0..=plans.len()).rev().find(fits).unwrap_or(0);
        let exact: Vec<_> = (0..kept).map(exact_of).collect::<Result<_, _>>()?;

        // For each spot, what the others added to the field that it was last solved in.
        let mut solved_in: Vec<Option<[Vector; 2]>> = vec![None; plans.len()];
        let (mut corrections, mut left_out, mut unknowns) = (Vec::<Correction>::new(), 0.0, 0);
        for _ in 0..MOST_ROUNDS {
            let mut is_settled = true;
            left_out = 0.0;
            for (index, &strength) in self.strengths.iter().enumerate() {
                let negligible = SHARE * self.tolerance * strength / 2.0;
                let incident = self.incident(&corrections, index, negligible);
                let moved = solved_in[index].map_or(f64::INFINITY, |[a, b]| {
                    (incident.field[0] - a).norm().hypot((incident.field[1] - b).norm())
                });
                left_out = ((incident.left_out + moved) / strength).min(1.0).max(left_out);
                if moved <= negligible {
                    continue;
                }
                let fresh = (index >= kept).then(|| exact_of(index)).transpose()?;
                let exact = fresh.as_ref().unwrap_or_else(|| &exact[index]);
                let terms = incident.others.iter().map(|&other| other as &dyn Background);
                let correction = exact
                    .correct(&Sum([&*self.locals[index].background].into_iter().chain(terms).collect()))?;
                (solved_in[index], is_settled, unknowns) =
                    (Some(incident.field), false, exact.unknowns().max(unknowns));
                corrections.iter().for_each(|correction| correction.charges.forget());
                match corrections.get_mut(index) {
                    Some(old) => *old = correction,
                    None => corrections.push(correction),
                }
            }
            if is_settled {
                break;
            }
        }
        let error = left_out + self.locals.iter().map(|local| local.error).fold(0.0, f64::max);
        let has_order = plans.iter().all(|plan| plan.is_whole);
        Ok(Scattered { spots: self, corrections, terrain, indices, exact, error, unknowns, has_order })
    }
}

impl Scattered<'_> {
    /// The relative error of a line's voltage that comes of the panel which it starts on, if that is a spot's. The line has a `length`.
    pub fn error_at_start(&self, line: &Line, length: f64) -> f64 {
        let element = |(correction, indices): (&Correction, &Vec<_>)| {
            Some(correction.firsts[0] + indices.iter().position(|&index| index == Some(line.place.panel))?)
        };
        let found = self
            .corrections
            .iter()
            .zip(&self.indices)
            .find_map(|both| Some(both.0.charges.roughness(element(both)?)));
        let shares = found.map_or([0.0; 2], |roughness| roughness.map(|rough| rough / line.strength));
        felt_by_line(self.terrain.panel(line.place.panel), shares, length).iter().sum()
    }

    /// The charges of each correction.
    pub fn charges(&self) -> Vec<&Charges> {
        self.corrections.iter().map(|correction| &correction.charges).collect()
    }
}
