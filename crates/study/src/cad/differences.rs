//! The differences between a study's CAD model and a detailed one, as candidates.
//!
//! The two are cut by each other. A cell that they fill differently is a difference, and those that touch make one.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use incept_cad::{Model, Region, Solid};
use incept_formats::{InputError, Notes};
use incept_model::assembly::Material;
use incept_model::cad::{Detailed, Filled, Filling};
use incept_model::solids::{Body, Solids};
use incept_model::{Blob, Extent, Feature, Shape};
use incept_numerics::Partition;

use super::import::{CadFile, named};
use super::roles::{Pick, Roles, Taker, claimed};
use super::symmetry::in_front;
use crate::Candidate;

/// Two solids stand for each other if they share this much of the smaller's volume, and the second share of the larger's.
const SAME: [f64; 2] = [0.5, 0.05];

/// A solid lies in another if they share this much of its volume.
const WHOLLY: f64 = 0.99;

/// Whether two solids are the same, as far as their sizes and places tell.
fn are_alike(a: &Solid, b: &Solid) -> bool {
    let size = (0..3).map(|axis| a.corners[1][axis] - a.corners[0][axis]).fold(0.0, f64::max);
    let mut ends = a.corners.as_flattened().iter().zip(b.corners.as_flattened());
    (a.volume / b.volume - 1.0).abs() < 0.2 && ends.all(|(a, b)| (a - b).abs() < 0.05 * size)
}

/// Refuses two models that are not of one part in one place.
fn check_alike(plain: &CadFile, detailed: &CadFile) -> Result<(), InputError> {
    let ([low, high], [other_low, other_high]) = (plain.listed.corners(), detailed.listed.corners());
    let [size, other_size] = [(low, high), (other_low, other_high)]
        .map(|(low, high)| (0..3).map(|axis| high[axis] - low[axis]).fold(0.0, f64::max));
    let shifts =
        [(low, other_low), (high, other_high)].map(|(from, to)| [0, 1, 2].map(|axis| to[axis] - from[axis]));
    // Details only add to a box or take from it, but a move takes both of its sides along.
    let is_moved = |axis: usize| {
        shifts[0][axis].abs() > 0.002 * size && (shifts[1][axis] / shifts[0][axis] - 1.0).abs() < 0.3
    };
    let (problem, remedy) = if !(0.4..2.5).contains(&(other_size / size)) {
        let problem = format!(
            "it is {other_size:.4} mm across and {} is {size:.4} mm, so the two seem to be in different units",
            plain.path.display()
        );
        (problem, "export both with the same unit")
    } else if (0..3).any(is_moved) {
        let [x, y, z] = shifts[0];
        (
            format!(
                "it is in a different place from {}: about ({x:.3}, {y:.3}, {z:.3}) mm away",
                plain.path.display()
            ),
            "export both in the same coordinate system",
        )
    } else {
        return Ok(());
    };
    Err(InputError::new(&detailed.path, problem, remedy))
}

/// The two models in one, and what is known of their solids.
struct Fusion<'a> {
    roles: &'a Roles,
    model: Model,
    /// For each solid of both.
    takers: Vec<Taker>,
    /// The indices of the detailed solids that stand for no simplified one.
    new: BTreeSet<usize>,
}

impl Fusion<'_> {
    /// Gives a role to each detailed solid that no section has `given` one. It has that of the simplified solid which it stands for,
    /// or else that of the one conductor which it touches.
    fn infer(
        &mut self,
        given: Vec<Option<Taker>>,
        detailed: &Path,
        notes: &mut Notes,
    ) -> Result<(), InputError> {
        let (model, count) = (&self.model, self.roles.takers.len());
        let (mut shared, mut beside) =
            (vec![BTreeMap::new(); model.solids.len()], vec![BTreeSet::new(); model.solids.len()]);
        for cell in &model.cells {
            for (&own, &other) in
                cell.solids.iter().flat_map(|own| cell.solids.iter().map(move |other| (own, other)))
            {
                *shared[own].entry(other).or_insert(0.0) += cell.volume;
            }
        }
        for face in &model.faces {
            let solids: Vec<_> =
                face.sides.iter().flatten().flat_map(|&cell| &model.cells[cell].solids).collect();
            solids
                .iter()
                .for_each(|&&own| beside[own].extend(solids.iter().copied().filter(|&&other| other < count)));
        }
        let (mut guessed, mut unknown) = (Vec::new(), Vec::new());
        for (own, given) in (count..).zip(given) {
            let volume = model.solids[own].volume;
            let plain = || {
                shared[own]
                    .iter()
                    .filter(|found| *found.0 < count)
                    .map(|(&other, &shared)| (other, shared, model.solids[other].volume))
            };
            let likeness = |&(_, shared, other): &(usize, f64, f64)| shared / volume.max(other);
            let same = plain()
                .filter(|found| found.1 > SAME[0] * volume.min(found.2) && likeness(found) > SAME[1])
                .max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
            let mut touched: Vec<_> = beside[own]
                .iter()
                .map(|&other: &usize| self.roles.takers[other])
                .filter(|taker| matches!(taker, Taker::Body { is_conductor: true, .. }))
                .collect();
            touched.dedup();
            let is_in_insulator = plain()
                .any(|found| matches!(self.roles.takers[found.0], Taker::Body { is_conductor: false, .. }));
            let is_in_gas = plain()
                .any(|found| self.roles.takers[found.0] == Taker::Boundary && found.1 > WHOLLY * volume);
            if given == Some(Taker::Boundary) && same.is_none() && is_in_gas {
                let problem = format!(
                    "{} lies inside the boundary, whose solids hold the gas, and so would be gas too",
                    model.solids[own]
                );
                return Err(InputError::new(
                    detailed,
                    problem,
                    "give it to `detailed_solids` of a grounded body or an insulator",
                ));
            }
            self.new.extend(same.is_none().then_some(own));
            self.takers.push(match (given.or(same.map(|found| self.roles.takers[found.0])), &touched[..]) {
                (Some(taker), _) => taker,
                (None, &[conductor]) if !is_in_insulator => {
                    guessed.push(&model.solids[own]);
                    conductor
                }
                _ => {
                    unknown.push(&model.solids[own]);
                    Taker::Ignored
                }
            });
        }
        const GIVE: &str = "add them to `detailed_solids` of a body, or of a section with role = \"ignored\"";
        if !unknown.is_empty() {
            return Err(InputError::new(
                detailed,
                format!("it is not known what these are made of: {}", named(unknown)),
                GIVE,
            ));
        } else if !guessed.is_empty() {
            notes.warn(format!("these detailed solids are taken as metal, and as part of the conductor that they touch: {}. If not, {GIVE}", named(guessed)));
        }
        Ok(())
    }

    /// The cells that differ, in sets that touch.
    fn connected(&self, differs: impl Fn(usize) -> bool) -> Vec<Vec<usize>> {
        let (mut groups, mut at_corner) = (Partition::new(self.model.cells.len()), BTreeMap::new());
        for face in &self.model.faces {
            for cell in face.sides.into_iter().flatten().filter(|&cell| differs(cell)) {
                for &corner in face.tiles.iter().flat_map(|tile| tile.corners.as_flattened()) {
                    groups.join([cell, *at_corner.entry(corner).or_insert(cell)]);
                }
            }
        }
        groups.sets().into_iter().filter(|set| differs(set[0])).collect()
    }

    /// The candidate that some cells make, which the two models fill so. Its name may be another's too.
    fn candidate(
        &self,
        index: usize,
        cells: &[usize],
        [plain, detailed]: [&[Filling]; 2],
        bodies: &[Body],
    ) -> Candidate {
        let all = || cells.iter().map(|&cell| (cell, &self.model.cells[cell]));
        let volume: f64 = all().map(|(_, cell)| cell.volume).sum();
        let [x_mm, y_mm, z_mm] = [0, 1, 2]
            .map(|axis| all().map(|(_, cell)| cell.volume * cell.centroid[axis]).sum::<f64>() / volume);
        let is_solid = |filling: Filling| f64::from(filling != Filling::Gas);
        let volume_mm3: f64 = all()
            .map(|(index, cell)| cell.volume * (is_solid(detailed[index]) - is_solid(plain[index])))
            .sum();
        let largest =
            all().max_by(|a, b| a.1.volume.total_cmp(&b.1.volume)).map_or(cells[0], |found| found.0);
        let is_conductor = |filling: Filling| matches!(filling, Filling::Body(body) if !matches!(bodies[body].material, Material::Insulator(_)));
        let (how, filling) = match (plain[largest], detailed[largest]) {
            (Filling::Gas, body) => ("added to", body),
            (body, Filling::Gas) => ("removed from", body),
            (_, body) if is_conductor(body) && !is_conductor(plain[largest]) => ("added to", body),
            (body, filler) if is_conductor(body) && !is_conductor(filler) => ("removed from", body),
            (body, _) => ("changed in", body),
        };
        let body =
            if let Filling::Body(body) = filling { Some(bodies[body].part.name.clone()) } else { None };
        let own = all().flat_map(|(_, cell)| {
            cell.solids
                .iter()
                .filter(|solid| self.new.contains(solid))
                .map(|&solid| (&self.model.solids[solid], cell.volume))
        });
        let name = own
            .filter(|(solid, _)| !solid.names.is_empty())
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(solid, _)| solid.names[0].clone());
        let [low, high] = Region::of_cells(&self.model, |cell| cells.contains(&cell)).corners();
        let (width_mm, height_mm) = ((high - low).max(), (high - low).min().copysign(volume_mm3));
        Candidate {
            name: name.unwrap_or_else(|| format!("{how} {}", body.as_deref().unwrap_or("the boundary"))),
            feature: Feature {
                shape: Shape::Detail { index, volume_mm3 },
                extent: Extent::Spot,
                width_mm,
                height_mm,
                x_mm,
                y_mm,
                z_mm,
                body,
                ..Feature::default()
            },
        }
    }
}

/// The differences between the model of a study's `solids` and a detailed `file`. `fused` gives the text of the two in one.
pub(crate) fn detailed(
    (study, roles, solids, tolerance): (&Path, &Roles, &Solids, f64),
    file: &CadFile,
    fused: impl FnOnce(&[(&CadFile, Vec<bool>)]) -> Result<String, InputError>,
    notes: &mut Notes,
) -> Result<(Detailed, Vec<Candidate>), InputError> {
    let bodies = &solids.bodies;
    check_alike(&roles.file, file)?;
    // A name means the same in both files, unless it is only there to take the rest. A number or a point need not.
    let claims = claimed((study, file), &roles.claims, |claim| {
        let names =
            claim.picks[0].iter().filter(|pick| matches!(pick, Pick::Name(_)) && pick.exactness() > 0);
        names.map(|pick| (pick, false)).chain(claim.picks[1].iter().map(|pick| (pick, true))).collect()
    })?;
    let ignored =
        || roles.file.listed.solids.iter().zip(&roles.takers).filter(|found| *found.1 == Taker::Ignored);
    let given = |(claim, solid): (Option<&super::Claim>, &Solid)| {
        claim
            .map(|claim| claim.taker)
            .or_else(|| ignored().any(|(other, _)| are_alike(other, solid)).then_some(Taker::Ignored))
    };
    let given: Vec<_> = claims.into_iter().zip(&file.listed.solids).map(given).collect();
    let text = fused(&[
        (&roles.file, roles.used()),
        (file, given.iter().map(|&taker| taker != Some(Taker::Ignored)).collect()),
    ])?;
    let mut fusion = Fusion {
        model: CadFile::model(&file.path, &text)?,
        takers: roles.takers.clone(),
        new: BTreeSet::new(),
        roles,
    };
    fusion.infer(given, &file.path, notes)?;

    let [plain, detailed] = [false, true].map(|is_detailed| {
        let own = |(solid, &taker): (usize, &Taker)| {
            if (solid >= roles.takers.len()) == is_detailed { taker } else { Taker::Ignored }
        };
        roles.fillings(&fusion.model, &fusion.takers.iter().enumerate().map(own).collect::<Vec<_>>(), notes)
    });
    // Electrodes that are fed alike are one to the field, and so are insulators that are alike.
    let material = |filling: Filling| {
        if let Filling::Body(body) = filling {
            Some(bodies[body].material).filter(|&own| own != Material::Floating)
        } else {
            None
        }
    };
    let sets = fusion.connected(|cell| {
        plain[cell] != detailed[cell]
            && (material(plain[cell]).is_none() || material(plain[cell]) != material(detailed[cell]))
    });
    let candidates = sets
        .iter()
        .enumerate()
        .map(|(index, cells)| fusion.candidate(index, cells, [&plain, &detailed], bodies))
        .collect();
    let candidates = in_front(candidates, (&file.path, &fusion.model), solids.mirrors, notes)?;
    let details =
        sets.iter().map(|cells| cells.iter().map(|&cell| (cell, detailed[cell])).collect()).collect();
    let tiles = fusion.model.faces.iter().map(|face| face.tiles.len() as u64).sum();
    Ok((
        Detailed {
            fused: Filled { model: Blob::new(text.into_bytes()), tiles, cells: plain },
            details,
            tolerance,
        },
        candidates,
    ))
}
