//! What a mesh file holds under its own numbers, and the mesh that this makes.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, BTreeSet, HashMap};

use incept_model::mesh::{Facet, Group, Mesh};

use super::element::Kind;
use super::input::Fault;

/// The most facets in a file.
const MOST_FACETS: usize = 2_000_000;
/// No coordinate is larger than this.
const FARTHEST: f64 = 1e12;

/// A surface's number, and in version 2 that of the first group which it was listed in.
pub(super) type Surface = (i64, i64);

#[derive(Default)]
pub(super) struct Contents {
    mesh: Mesh,
    nodes: HashMap<u64, usize>,
    surfaces: BTreeMap<Surface, usize>,
    /// For the ascending corners of each facet, its surface.
    facets: HashMap<Vec<usize>, Surface>,
    /// By a dimension and a group's number.
    pub names: BTreeMap<(i64, i64), String>,
    /// For each group of surfaces, those.
    pub groups: BTreeMap<i64, BTreeSet<Surface>>,
    /// For each volume, any group that it is in, and the surfaces that bound it.
    pub volumes: BTreeMap<i64, (Option<i64>, BTreeSet<Surface>)>,
    /// Each volume's tetrahedra, by their corners.
    tetrahedra: BTreeSet<(i64, [usize; 4])>,
}

impl Contents {
    pub fn add_node(&mut self, number: u64, point: [f64; 3]) -> Result<(), Fault> {
        if !point.iter().all(|value| value.abs() < FARTHEST) {
            return Err((format!("its node {number} lies at no finite place"), "export it again"));
        }
        self.nodes.insert(number, self.mesh.nodes.len());
        self.mesh.nodes.push(point);
        Ok(())
    }

    /// Adds an element of a surface or a volume, which is listed in a `group` unless that is 0.
    pub fn add_element(&mut self, kind: Kind, (entity, group): Surface, nodes: &[u64]) -> Result<(), Fault> {
        let index = |number: &u64| {
            let missing =
                || (format!("an element has the node {number}, which the file lacks"), "export it again");
            self.nodes.get(number).copied().ok_or_else(missing)
        };
        let nodes: Vec<_> = nodes.iter().map(index).collect::<Result<_, _>>()?;
        match kind {
            Kind::Facet { .. } if self.mesh.facets.len() == MOST_FACETS => {
                let problem =
                    format!("it has more than the limit of {MOST_FACETS} triangles and quadrangles");
                return Err((problem, "mesh it more coarsely, with curved elements of order 4"));
            }
            Kind::Facet { corners, order } => {
                let mut key = nodes[..corners].to_vec();
                key.sort_unstable();
                // Version 2 repeats a facet for each group that it is in.
                let surface = match self.facets.entry(key) {
                    Entry::Occupied(known) => *known.get(),
                    Entry::Vacant(new) => {
                        let count = self.surfaces.len();
                        let surface = *self.surfaces.entry((entity, group)).or_insert(count);
                        self.mesh.facets.push(Facet { surface, corners, order, nodes });
                        *new.insert((entity, group))
                    }
                };
                if group != 0 {
                    self.groups.entry(group).or_default().insert(surface);
                }
            }
            Kind::Tetrahedron if group != 0 => {
                self.volumes.entry(entity).or_insert((Some(group), BTreeSet::new()));
                self.tetrahedra.insert((entity, [nodes[0], nodes[1], nodes[2], nodes[3]]));
            }
            Kind::Tetrahedron | Kind::Other => {}
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Mesh, Fault> {
        if self.mesh.facets.is_empty() {
            let remedy =
                "mesh it in 2D, and put every surface into a `Physical Surface`, or else Gmsh saves none";
            return Err(("it has no triangles or quadrangles".to_owned(), remedy));
        }
        // A facet bounds a volume if just one of its tetrahedra has it.
        let mut sides: HashMap<(i64, Vec<usize>), bool> = HashMap::new();
        for (volume, corners) in &self.tetrahedra {
            for opposite in 0..4 {
                let mut side = corners.to_vec();
                side.remove(opposite);
                side.sort_unstable();
                if self.facets.contains_key(&side) {
                    *sides.entry((*volume, side)).or_default() ^= true;
                }
            }
        }
        for ((volume, side), _) in sides.into_iter().filter(|side| side.1) {
            self.volumes.entry(volume).or_default().1.insert(self.facets[&side]);
        }
        let group = |name: (i64, Option<i64>), volume: Option<u64>, surfaces: &BTreeSet<Surface>| Group {
            name: name.1.and_then(|number| self.names.get(&(name.0, number))).cloned().unwrap_or_default(),
            surfaces: surfaces.iter().filter_map(|surface| self.surfaces.get(surface).copied()).collect(),
            volume,
        };
        let volumes = self
            .volumes
            .iter()
            .map(|(number, (named, surfaces))| group((3, *named), Some(number.unsigned_abs()), surfaces));
        let surfaces = self.groups.iter().map(|(&number, surfaces)| group((2, Some(number)), None, surfaces));
        let groups = volumes.chain(surfaces).filter(|group| !group.surfaces.is_empty()).collect();
        Ok(Mesh { groups, ..self.mesh })
    }
}
