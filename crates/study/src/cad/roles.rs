//! Which body each solid of a CAD file belongs to, and what then fills each cell.

use incept_cad::{Finish, Model, Solid};
use incept_formats::{InputError, Notes, shorten};
use incept_model::Blob;
use incept_model::cad::{Filled, Filling};
use incept_model::solids::Triple;

use super::import::{CadFile, named};

/// One way in which a study names solids.
#[derive(Clone, Debug)]
pub(crate) enum Pick {
    /// In which `*` stands for any text, and `?` for any letter. Case does not count.
    Name(String),
    Number(u64),
    Inside(Triple),
}

/// What takes a solid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Taker {
    /// The one with this index.
    Body {
        index: usize,
        is_conductor: bool,
    },
    /// The gas is inside it.
    Boundary,
    Ignored,
}

/// The solids that one section of a study takes.
#[derive(Clone, Debug)]
pub(crate) struct Claim {
    pub name: String,
    pub taker: Taker,
    /// In the study's own file, and in a detailed one.
    pub picks: [Vec<Pick>; 2],
    /// That of its section.
    pub line: usize,
}

/// A study's CAD file, with the roles of its solids.
#[derive(Clone, Debug)]
pub(crate) struct Roles {
    pub file: CadFile,
    pub claims: Vec<Claim>,
    /// For each solid.
    pub takers: Vec<Taker>,
}

/// Whether a text fits a pattern. After a mismatch, the last star takes one letter more.
fn fits(pattern: &str, text: &str) -> bool {
    let [pattern, text] = [pattern, text].map(|text| text.to_lowercase().chars().collect::<Vec<_>>());
    let (mut at, mut read, mut star) = (0, 0, None);
    while read < text.len() {
        match (pattern.get(at), star) {
            (Some('*'), _) => (at, star) = (at + 1, Some((at + 1, read))),
            (Some(&letter), _) if letter == '?' || letter == text[read] => (at, read) = (at + 1, read + 1),
            (_, Some((after, taken))) => (at, read, star) = (after, taken + 1, Some((after, taken + 1))),
            _ => return false,
        }
    }
    pattern[at..].iter().all(|&letter| letter == '*')
}

impl Pick {
    /// The indices of its solids.
    pub(super) fn solids(&self, model: &Model) -> Vec<usize> {
        let all = |is_picked: &dyn Fn(&Solid) -> bool| {
            (0..model.solids.len()).filter(|&index| is_picked(&model.solids[index])).collect::<Vec<_>>()
        };
        match self {
            Self::Name(pattern) => {
                all(&|solid| fits(pattern, "") || solid.names.iter().any(|name| fits(pattern, name)))
            }
            Self::Number(number) => all(&|solid| solid.number == *number),
            Self::Inside(point) => {
                let is_in_box = |solid: &Solid| {
                    (0..3)
                        .all(|axis| (solid.corners[0][axis]..=solid.corners[1][axis]).contains(&point[axis]))
                };
                let holding = all(&is_in_box)
                    .into_iter()
                    .filter(|&index| model.region_of(index).holds((*point).into()));
                // Of several that overlap, it is the one that `check` gave this point for, or else the smallest.
                let rank = |&index: &usize| {
                    if model.solids[index].inside == *point { 0.0 } else { model.solids[index].volume }
                };
                holding.min_by(|a, b| rank(a).total_cmp(&rank(b))).into_iter().collect()
            }
        }
    }

    /// How exactly it names a solid. The most exact claim has it, so that `*` can take the rest.
    pub(super) fn exactness(&self) -> usize {
        match self {
            Self::Name(pattern) if pattern.contains(['*', '?']) => {
                pattern.chars().filter(|letter| !"*?".contains(*letter)).count()
            }
            _ => usize::MAX,
        }
    }

    fn words(&self) -> String {
        match self {
            Self::Name(pattern) => format!("is named \"{}\"", shorten(pattern)),
            Self::Number(number) => format!("has the number {number}"),
            Self::Inside([x, y, z]) => format!("holds the point ({x}, {y}, {z})"),
        }
    }
}

/// For each solid of a file, the claim that has it. Each claim has the picks that `picks` gives, with whether they must find one.
pub(super) fn claimed<'a>(
    (study, file): (&std::path::Path, &CadFile),
    claims: &'a [Claim],
    picks: impl Fn(&'a Claim) -> Vec<(&'a Pick, bool)>,
) -> Result<Vec<Option<&'a Claim>>, InputError> {
    let mut wishes: Vec<Vec<(usize, &Claim)>> = vec![Vec::new(); file.listed.solids.len()];
    for (claim, (pick, is_needed)) in
        claims.iter().flat_map(|claim| picks(claim).into_iter().map(move |pick| (claim, pick)))
    {
        let solids = pick.solids(&file.listed);
        if solids.is_empty() && is_needed {
            let problem = format!(
                "no solid of {} {}, which `{}` asks for",
                file.path.display(),
                pick.words(),
                claim.name
            );
            let remedy = format!(
                "give it `solids` or `inside_mm`; `incept check` lists them all. The file has {}",
                named(&file.listed.solids)
            );
            return Err(InputError::new(study, problem, remedy).at(claim.line));
        }
        solids.into_iter().for_each(|solid| wishes[solid].push((pick.exactness(), claim)));
    }
    let winner = |(mut wishes, solid): (Vec<(usize, &'a Claim)>, &Solid)| {
        wishes.sort_by_key(|wish| wish.0);
        let Some((exactness, best)) = wishes.pop() else { return Ok(None) };
        match wishes.iter().find(|other| other.0 == exactness && other.1.taker != best.taker) {
            Some((_, other)) => {
                let problem = format!("both `{}` and `{}` take {solid}", other.name, best.name);
                Err(InputError::new(
                    study,
                    problem,
                    "give it to one of them, by its number or its whole name",
                )
                .at(best.line))
            }
            None => Ok(Some(best)),
        }
    };
    wishes.into_iter().zip(&file.listed.solids).map(winner).collect()
}

impl Roles {
    /// Gives each solid of a file to the section of a `study` that claims it.
    pub fn new(study: &std::path::Path, file: CadFile, claims: Vec<Claim>) -> Result<Self, InputError> {
        let found = claimed((study, &file), &claims, |claim| {
            // A body may be in the detailed model alone.
            let is_needed = |pick: &Pick| {
                claim.picks[1].is_empty() || !matches!(pick, Pick::Name(name) if *name == claim.name)
            };
            claim.picks[0].iter().map(|pick| (pick, is_needed(pick))).collect()
        })?;
        let solids = &file.listed.solids;
        let Some(takers) = found.iter().map(|claim| Some(claim.as_ref()?.taker)).collect::<Option<Vec<_>>>()
        else {
            let left = solids.iter().zip(&found).filter(|solid| solid.1.is_none()).map(|solid| solid.0);
            let remedy = "add each to the `solids` of a body, or of a section with role = \"ignored\"; solids = [\"*\"] takes all that are left";
            return Err(InputError::new(study, format!("no body takes {}", named(left)), remedy));
        };
        if let Some(clash) = file
            .listed
            .clashes
            .iter()
            .find(|clash| clash.solids.iter().all(|&solid| takers[solid] != Taker::Ignored))
        {
            let ([first, second], [x, y, z]) = (clash.solids.map(|solid| &solids[solid]), clash.point);
            let problem = format!(
                "{first} touches or crosses {second} at ({x:.4}, {y:.4}, {z:.4}) mm, but their meshes do not match there"
            );
            return Err(InputError::new(
                &file.path,
                problem,
                "join them with `Coherence` in Gmsh before meshing, or give the study the STEP file",
            ));
        }
        Ok(Self { file, claims, takers })
    }

    /// For each solid, whether it is part of the apparatus.
    pub fn used(&self) -> Vec<bool> {
        self.takers.iter().map(|&taker| taker != Taker::Ignored).collect()
    }

    /// What is outside all solids.
    pub(super) fn outside(&self) -> Filling {
        if self.takers.contains(&Taker::Boundary) { Filling::Beyond } else { Filling::Gas }
    }

    /// What fills each cell of a model, whose solids have some `takers`. Where they overlap, a conductor has the place, or else the smaller.
    pub(super) fn fillings(&self, model: &Model, takers: &[Taker], notes: &mut Notes) -> Vec<Filling> {
        let mut overlaps = Vec::new();
        let mut filling = |solids: &[usize]| {
            let body = |&solid: &usize| match takers[solid] {
                Taker::Body { index, is_conductor } => {
                    Some((!is_conductor, model.solids[solid].volume, index, solid))
                }
                _ => None,
            };
            let mut bodies: Vec<_> = solids.iter().filter_map(body).collect();
            bodies.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
            overlaps.extend(
                bodies
                    .iter()
                    .filter(|other| other.0 && other.2 != bodies[0].2)
                    .map(|other| [bodies[0].3, other.3]),
            );
            // A solid of a mesh that is ignored may well lie inside the boundary.
            let is_inside =
                solids.iter().any(|&solid| takers[solid] == Taker::Boundary) || !model.is_from_step;
            bodies
                .first()
                .map_or(if is_inside { Filling::Gas } else { self.outside() }, |first| Filling::Body(first.2))
        };
        let fillings = model.cells.iter().map(|cell| filling(&cell.solids)).collect();
        overlaps.sort_unstable();
        overlaps.dedup();
        if let Some(&[first, second]) = overlaps.first() {
            let more = if overlaps.len() > 1 {
                format!(", and so in {} other pairs", overlaps.len() - 1)
            } else {
                String::new()
            };
            notes.warn(format!(
                "{} overlaps {}, and has what they share: a conductor does, or else the smaller{more}",
                model.solids[first], model.solids[second]
            ));
        }
        fillings
    }

    /// The apparatus's model, which has some text.
    pub fn filled(&self, model: &Model, text: &str, notes: &mut Notes) -> Filled {
        let cells = self.fillings(model, &self.takers, notes);
        let shown = || {
            model.faces.iter().filter(|face| {
                face.sides
                    .map(|side| side.map_or(self.outside(), |cell| cells[cell]))
                    .windows(2)
                    .all(|pair| pair[0] != pair[1])
            })
        };
        let solids = |is_meant: &dyn Fn(&incept_cad::Face) -> bool| {
            let cells = shown().filter(|face| is_meant(face)).flat_map(|face| face.sides).flatten();
            let solids: std::collections::BTreeSet<_> =
                cells.flat_map(|cell| &model.cells[cell].solids).collect();
            Some(named(solids.into_iter().map(|&solid| &model.solids[solid])))
                .filter(|names| !names.is_empty())
        };
        notes.warnings.extend(solids(&|face| face.finish == Finish::Faceted).map(|names| {
            format!("flat facets stand for curved surfaces of {names}. They make false edges, and so the voltage too low: mesh with Mesh.ElementOrder = 4")
        }));
        notes.warnings.extend(solids(&|face| face.tiles.iter().any(|tile| tile.is_flawed)).map(|names| {
            format!("some triangles of {names} are folded, and are taken as flat. A result says so if the discharge starts there; a finer mesh mends it")
        }));
        Filled {
            model: Blob::new(text.as_bytes()),
            tiles: shown().map(|face| face.tiles.len() as u64).sum(),
            cells,
        }
    }
}
