//! What one spot changes in a field, as charges on the whole exact geometry.
//!
//! The field's own charge on the spot's footprint, the *sheet*, is taken away, and the spot's surface gets a charge. Every other
//! panel gets what it must add to its own. All are of the size of the change, so none of them drowns in a difference.

use std::sync::Arc;

use incept_bem::{Condition, Layer, Load, ModifiedSystem, Node, Outside, Space};

use incept_numerics::{Phasor, gauss_legendre};
use incept_scene::{Graft, Medium, Seated};
use incept_surface::{Panel, Point, Vector};

use crate::apparatus::Apparatus;
use crate::background::{Background, Charges, OnSurface, add};
use crate::conservation::UnitLeaks;
use crate::plan::Plan;
use crate::setting::all_parts;
use crate::{Setting, SpatialError};

/// The iteration ends at this residual on the first level, and at a tenth of the one before on each other.
const FIRST_RESIDUAL: f64 = 1e-5;
/// Up to this share of a spot's half width above its foot, the field is taken to be that on the surface.
const THIN: f64 = 1e-4;

/// The exact geometry with one spot, ready to be solved in any field.
pub(crate) struct Exact<'a> {
    apparatus: &'a Apparatus,
    spot: &'a Seated,
    graft: Arc<Graft>,
    modified: ModifiedSystem<'a>,
    /// The footprint.
    sheet: Space,
    /// Where the iteration ends.
    residual: f64,
    leaks: UnitLeaks,
}

/// What a spot changes in a field.
pub(crate) struct Correction {
    /// Those of the other panels, the collar, the spot's surface, and the sheet.
    pub charges: Arc<Charges>,
    /// The indices of the first elements of the collar, of the spot's surface and of the sheet.
    pub firsts: [usize; 3],
    /// For each node of the spot's surface, the field's potential there less its conductor's.
    pub defects: Vec<Phasor<f64>>,
}

/// The potential at the end of a straight way from a point, less that at the point.
fn rise(source: &dyn Background, medium: Medium, from: Point, way: Vector, depth: usize) -> Phasor<f64> {
    static RULES: std::sync::LazyLock<[Vec<(f64, f64)>; 2]> =
        std::sync::LazyLock::new(|| [2, 4].map(gauss_legendre));
    let terms = |rule: &[(f64, f64)]| -> Vec<_> {
        rule.iter()
            .map(|&(t, weight)| source.field(from + way * t, medium).map(|field| -weight * field.dot(&way)))
            .collect()
    };
    let sum = |terms: Vec<Phasor<f64>>| add(terms.into_iter());
    let first = terms(&RULES[0]);
    let variation = first[0].zip(&first[1]).map(|&(a, b)| a - b).amplitude() / first[0].amplitude();
    match variation {
        0.3.. if depth < 8 => {
            sum([0.0, 0.5].map(|t| rise(source, medium, from + way * t, way / 2.0, depth + 1)).into())
        }
        0.03.. => sum(terms(&RULES[1])),
        _ => sum(first),
    }
}

impl<'a> Exact<'a> {
    /// Assembles what a plan for a spot has laid out.
    pub fn new(apparatus: &'a Apparatus, spot: &'a Seated, plan: &Plan) -> Result<Self, SpatialError> {
        let graft = plan.graft.clone();
        let modified = apparatus.modified(&graft.removed, plan.elements.clone(), plan.step)?;
        Ok(Self {
            leaks: UnitLeaks::new(&apparatus.setting, &modified, &[spot.bounds], graft.skin.len())?,
            sheet: modified.space().with(plan.sheet()),
            residual: FIRST_RESIDUAL / 10f64.powi(plan.level as i32),
            apparatus,
            spot,
            graft,
            modified,
        })
    }

    fn on_surface(&self, point: Point, normal: Vector) -> OnSurface {
        OnSurface {
            point,
            normal,
            label: self.spot.face,
            face: self.apparatus.setting.scene.faces[self.spot.face],
        }
    }

    /// What a field is at a node of the spot's surface, which has a `foot`: its defect on a conductor, or else itself.
    fn given(&self, source: &dyn Background, node: &Node, foot: &Panel) -> Phasor<Outside> {
        let (foot, scene) = (foot.point(node.at), &self.apparatus.setting.scene);
        let (way, face) = (node.point - foot, scene.faces[self.spot.face]);
        let (is_above, least) = (way.dot(&self.spot.normal()) > 0.0, THIN * self.spot.half_width());
        let of_potential = |potential: f64| Outside { potential, ..Outside::default() };
        match scene.conductor(face.back) {
            None => source
                .field(node.point, if is_above { face.front } else { face.back })
                .map(|&field| Outside { potential: 0.0, field }),
            // A solved potential misses its conductor's by as much as a small spot's whole defect. The field has no such error.
            Some(_) if is_above && way.norm() > least => {
                rise(source, face.front, foot, way, 0).map(|&rise| of_potential(rise))
            }
            Some(_) => {
                let height = if is_above { way.norm() } else { 0.0 };
                source
                    .jump(&self.on_surface(foot, self.spot.normal()))
                    .map(|jump| of_potential(-jump * height))
            }
        }
    }

    /// For each node of a spot on a conductor, a field's potential there less that conductor's.
    pub fn defects(&self, source: &dyn Background) -> Vec<Phasor<f64>> {
        let on_skin = self.modified.space().elements().iter().rev().zip(self.graft.skin.iter().rev()).rev();
        let nodes = on_skin.flat_map(|(element, skin)| {
            element.nodes().iter().map(|node| self.given(source, node, &skin.foot))
        });
        nodes.map(|given| given.map(|given| given.potential)).collect()
    }

    /// What the spot changes in a field.
    pub fn correct(&self, source: &dyn Background) -> Result<Correction, SpatialError> {
        let (space, Setting { scene, conditions, .. }) = (self.modified.space(), &self.apparatus.setting);
        let first_skin = space.elements().len() - self.graft.skin.len();
        let mut given = Vec::new();
        let jumps: Vec<_> = self
            .sheet
            .nodes()
            .map(|(_, node)| source.jump(&self.on_surface(node.point, node.normal)))
            .collect();
        let whole = space.with(space.elements().iter().chain(self.sheet.elements()).cloned());
        let layer = |&part: &usize| {
            let taken: Vec<_> = jumps.iter().map(|jump| -nth(jump, part)).collect();
            let (sheet, mut count) = (Layer::new(self.sheet.clone(), taken), 0);
            let mut load = Load::new(space, conditions, |element, node| {
                let (potential, field) = sheet.at(node.point);
                let Some(skin) = element.checked_sub(first_skin) else { return Outside { potential, field } };
                given.extend((part == 0).then(|| self.given(source, node, &self.graft.skin[skin].foot)));
                let own = nth(&given[count], part);
                count += 1;
                Outside { potential: own.potential + potential, field: own.field + field }
            });
            if let Condition::Floating { conductor, permittivity } = conditions[self.spot.face] {
                let charge: f64 =
                    self.sheet.parts(sheet.density()).map(|(element, values)| element.integral(values)).sum();
                load.fluxes.insert(conductor, permittivity * charge);
            }
            let mut density = [&self.modified.solve(&load, self.residual)?, sheet.density()].concat();
            self.leaks.stop(scene, &whole, &mut density);
            Ok(Layer::new(whole.clone(), density))
        };
        let parts =
            Phasor { in_phase: 0, quadrature: jumps.first().and_then(|jump| jump.quadrature).map(|_| 1) };
        Ok(Correction {
            charges: Arc::new(Charges(all_parts(parts.map(layer))?)),
            firsts: [first_skin - self.graft.collar.len(), first_skin, space.elements().len()],
            defects: given.iter().map(|given| given.map(|outside| outside.potential)).collect(),
        })
    }

    /// The number of its unknowns.
    pub fn unknowns(&self) -> usize {
        self.modified.space().dimension()
    }
}

/// The part of a phasor with an index.
fn nth<T: Copy>(phasor: &Phasor<T>, part: usize) -> T {
    phasor.quadrature.filter(|_| part == 1).unwrap_or(phasor.in_phase)
}
