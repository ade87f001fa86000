//! What a mesh file holds under its own numbers, and the mesh that this makes.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use incept_model::mesh::{Facet, Group, Mesh};

use super::element::{Kind, sides};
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
    /// The corners of the tetrahedra.
    tetrahedra: HashSet<[usize; 4]>,
    /// The sides that just one tetrahedron of a volume has, which so bound it. By their ascending corners and that volume.
    skins: BTreeMap<(Vec<usize>, i64), (usize, Vec<usize>)>,
}

fn ascending(corners: &[usize]) -> Vec<usize> {
    let mut corners = corners.to_vec();
    corners.sort_unstable();
    corners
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
            Kind::Facet { corners, order } => {
                let surface = self.add_facet((entity, group), corners, order, nodes)?;
                if group != 0 {
                    self.groups.entry(group).or_default().insert(surface);
                }
            }
            Kind::Tetrahedron { order }
                if self.tetrahedra.insert([nodes[0], nodes[1], nodes[2], nodes[3]]) =>
            {
                self.volumes.entry(entity).or_insert(((group != 0).then_some(group), BTreeSet::new()));
                for side in sides(&nodes, order) {
                    let key = (ascending(&side[..3]), entity);
                    if self.skins.remove(&key).is_none() {
                        self.skins.insert(key, (order, side));
                    }
                }
            }
            Kind::Tetrahedron { .. } | Kind::Other => {}
        }
        Ok(())
    }

    /// Gives the surface that it is on. That is another if it is there already: version 2 repeats it for each of its groups.
    fn add_facet(
        &mut self,
        surface: Surface,
        corners: usize,
        order: usize,
        nodes: Vec<usize>,
    ) -> Result<Surface, Fault> {
        match self.facets.entry(ascending(&nodes[..corners])) {
            Entry::Occupied(known) => Ok(*known.get()),
            Entry::Vacant(_) if self.mesh.facets.len() == MOST_FACETS => {
                let problem =
                    format!("it has more than the limit of {MOST_FACETS} triangles and quadrangles");
                Err((problem, "mesh it more coarsely, with curved elements of order 4"))
            }
            Entry::Vacant(new) => {
                let count = self.surfaces.len();
                self.mesh.facets.push(Facet {
                    surface: *self.surfaces.entry(surface).or_insert(count),
                    corners,
                    order,
                    nodes,
                });
                Ok(*new.insert(surface))
            }
        }
    }

    pub fn finish(mut self) -> Result<Mesh, Fault> {
        // Gmsh saves no facets that are in no group. Those between the same volumes then make one surface.
        let skins: Vec<_> = std::mem::take(&mut self.skins).into_iter().collect();
        for sharing in skins.chunk_by(|a, b| a.0.0 == b.0.0) {
            let (((_, first), (order, nodes)), ((_, last), _)) = (&sharing[0], &sharing[sharing.len() - 1]);
            let surface = self.add_facet((!first, *last), 3, *order, nodes.clone())?;
            for ((_, volume), _) in sharing {
                self.volumes.entry(*volume).or_default().1.insert(surface);
            }
        }
        if self.mesh.facets.is_empty() {
            let remedy =
                "mesh it in 2D, and put every surface into a `Physical Surface`, or else Gmsh saves none";
            return Err(("it has no triangles, quadrangles or tetrahedra".to_owned(), remedy));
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
