//! Several spots at once. Each is solved alone, in the simplified field and the corrections of the others, until none changes.

use incept_scene::{Graft, Seated, Spot};
use incept_surface::{Panel, Panels, Point, Vector};

use crate::SpatialError;
use crate::apparatus::{Apparatus, Local};
use crate::background::{Background, Sum};
use crate::columns::{Protrusion, columns};
use crate::correction::{Correction, Exact};
use crate::gas_boundary::{GasBoundary, Ring};
use crate::minimise::Line;
use crate::plan::Plan;
use crate::scattered::{Columns, Estimators, Host, Incident, Scattered, Scatterers, felt};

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

/// The same, solved.
pub(crate) struct Solved<'a> {
    spots: &'a Spots<'a>,
    corrections: Vec<Correction>,
    /// For the first spots, as far as there is room.
    exact: Vec<Exact<'a>>,
}

impl Estimators for Solved<'_> {
    fn columns(
        &self,
        line: (&Line, f64),
        first_order: f64,
        wants_energies: bool,
    ) -> Result<Option<Columns>, SpatialError> {
        let Spots { apparatus, seated, locals, .. } = self.spots;
        let each = self.exact.iter().zip(&self.corrections).zip(seated.iter().zip(locals));
        let each = each.map(|((exact, correction), (spot, local))| Protrusion {
            spot,
            exact,
            correction,
            background: &*local.background,
        });
        (self.exact.len() == seated.len())
            .then(|| columns(apparatus, each, line, first_order, wants_energies))
            .transpose()
    }
}

/// Puts the panels of the next spot into a gas boundary. Gives their indices there, for the elements of its collar and its surface.
fn add_panels(
    (boundary, grafted): (&mut GasBoundary, &mut Vec<Panel>),
    Graft { collar, close: (close, mask), skin, rings, .. }: &Graft,
) -> Vec<Option<usize>> {
    boundary.masks.push(Some(*mask));
    let of_collar = collar.iter().enumerate().map(|(index, panel)| (index < *close).then_some(panel));
    let add = |(panel, &ring): (Option<&Panel>, _)| {
        grafted.push(panel?.clone());
        boundary.rings.push(Ring { spot: boundary.masks.len() - 1, number: ring });
        Some(boundary.plain.len() + grafted.len() - 1)
    };
    of_collar.chain(skin.iter().map(|skin| Some(&skin.panel))).zip(rings).map(add).collect()
}

impl<'a> Spots<'a> {
    pub fn new(apparatus: &'a Apparatus, seated: &'a [Seated], tolerance: f64) -> Result<Self, SpatialError> {
        let locals: Vec<_> =
            seated.iter().map(|spot| apparatus.local(spot, SHARE * tolerance)).collect::<Result<_, _>>()?;
        let strength = |(spot, local): (&Seated, &Local)| {
            felt(&apparatus.setting.scene, &*local.background, &Spot::Seated(spot.clone().into())).peak()
        };
        Ok(Self {
            strengths: seated.iter().zip(&locals).map(strength).collect(),
            apparatus,
            seated,
            locals,
            tolerance,
        })
    }
}

impl Scatterers for Spots<'_> {
    type Plans = Vec<Plan>;
    type Solved<'a>
        = Solved<'a>
    where
        Self: 'a;

    fn apparatus(&self) -> &Apparatus {
        self.apparatus
    }

    fn spots(&self) -> Vec<Spot> {
        self.seated.iter().cloned().map(|spot| Spot::Seated(spot.into())).collect()
    }

    fn plans(
        &self,
        level: usize,
        foci: &[Point],
        others: Option<&Vec<Plan>>,
    ) -> Result<Vec<Plan>, SpatialError> {
        let plan = |(index, spot)| {
            Plan::new(
                self.apparatus,
                (spot, self.strengths[index]),
                foci,
                level,
                others.map(|others| &others[index]),
            )
        };
        self.seated.iter().enumerate().map(plan).collect()
    }

    fn bytes(plans: &Vec<Plan>) -> f64 {
        plans.iter().map(|plan| plan.bytes).sum()
    }

    fn scattered(&self, plans: &Vec<Plan>) -> Result<(Scattered, Solved<'_>), SpatialError> {
        let apparatus = self.apparatus;
        let mut boundary = GasBoundary { spots: self.spots(), ..apparatus.boundary.without_spots() };
        let mut grafted = Vec::new();
        let indices: Vec<_> =
            plans.iter().map(|plan| add_panels((&mut boundary, &mut grafted), &plan.graft)).collect();
        boundary.grafted = Panels::new(grafted);
        // A system that there is no room to keep is assembled again in each round.
        let fits = |&count: &usize| {
            let bytes = plans.iter().map(|plan| plan.bytes);
            bytes.clone().take(count).sum::<f64>() + bytes.skip(count).fold(0.0, f64::max)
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
                let incident = Incident::new(
                    &boundary.scene,
                    corrections.iter().map(|other| &*other.charges),
                    (&boundary.spots[index], index),
                    negligible,
                );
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
        let host = |(index, indices): (usize, _)| {
            let Correction { firsts: [collar, skin, end], .. } = corrections[index];
            let (background, strength) = (self.locals[index].background.clone(), self.strengths[index]);
            Host { correction: index, collar: collar..skin, skin: skin..end, indices, background, strength }
        };
        let (hosts, charges) = (
            indices.into_iter().enumerate().map(host).collect(),
            corrections.iter().map(|own| own.charges.clone()).collect(),
        );
        Ok((
            Scattered { corrections: charges, boundary, hosts, error, unknowns, has_order },
            Solved { spots: self, corrections, exact },
        ))
    }
}
