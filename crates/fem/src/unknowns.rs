//! Which coefficients are unknown, their order of elimination, and the matrix that couples them.
//!
//! A vertex, or the inside of an edge, is a block of unknowns. Minimum degree orders the vertices alone,
//! a graph a tenth the size. An edge goes just before the first of its ends, whose neighbours include
//! its own, so it adds no fill.

use std::collections::BTreeMap;

use sprs::CsMatI;

use crate::cholesky::minimum_degree;
use crate::{FemError, Space, Stiffness};

/// What holds on a boundary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Condition {
    /// No flux through it, or continuous flux if both sides are meshed.
    Natural,
    /// An artificial cut, which can be solved both as `Natural` and as `Fixed`.
    Rim,
    /// The given values plus one unknown constant, with no net flux.
    Floating {
        /// Boundaries with the same number share the constant.
        conductor: usize,
        /// Whether the conductor goes on beyond the rim, so that its constant is held with the rim.
        beyond_rim: bool,
    },
    /// The given values.
    Fixed,
}

const KNOWN: u32 = u32::MAX;

/// The position of each unknown in the linear system.
pub(crate) struct Unknowns {
    /// For each vertex and then each edge, its first unknown.
    first: Vec<u32>,
    /// How many unknowns there are.
    pub count: usize,
    /// How many come before those of the rim.
    pub inside_rim: usize,
}

impl Unknowns {
    pub fn new(space: &Space, conditions: &[Condition], left_out: Option<usize>) -> Result<Self, FemError> {
        let mesh = space.mesh();
        let (vertices, per_edge) = (mesh.vertices().len(), space.order() - 1);
        let edges = if per_edge > 0 { mesh.edges() } else { &[] };
        // Where boundaries meet, the stronger condition wins.
        let mut special = BTreeMap::new();
        for (index, facet) in mesh.facets().iter().enumerate() {
            let condition = conditions[facet.boundary];
            let inside =
                if matches!(condition, Condition::Floating { .. }) { Condition::Fixed } else { condition };
            let edge = (per_edge > 0).then(|| (vertices + mesh.edge_of(index), inside));
            for (block, condition) in facet.vertices.map(|vertex| (vertex, condition)).into_iter().chain(edge)
            {
                if condition != Condition::Natural {
                    special
                        .entry(block)
                        .and_modify(|old: &mut Condition| *old = condition.max(*old))
                        .or_insert(condition);
                }
            }
        }
        for triangle in (0..mesh.triangles().len()).filter(|&t| Some(mesh.regions()[t]) == left_out) {
            let edges = mesh.sides(triangle).map(|edge| vertices + edge).into_iter().filter(|_| per_edge > 0);
            special
                .extend(mesh.triangles()[triangle].into_iter().chain(edges).map(|b| (b, Condition::Fixed)));
        }

        let rank = minimum_degree(vertices, mesh.edges().iter().map(|edge| edge.vertices()))?;
        let mut place: Vec<_> = rank.iter().map(|rank| 2 * rank + 1).collect();
        place.extend(
            edges
                .iter()
                .map(|edge| 2 * edge.vertices().map(|vertex| rank[vertex]).into_iter().min().unwrap_or(0)),
        );
        special.keys().for_each(|&block| place[block] = KNOWN);
        let mut ordinary: Vec<_> =
            (0..place.len() as u32).filter(|&block| place[block as usize] != KNOWN).collect();
        ordinary.sort_unstable_by_key(|&block| (place[block as usize], block));

        let mut unknowns = Self { first: vec![KNOWN; place.len()], count: 0, inside_rim: 0 };
        let width = |block: usize| if block < vertices { 1 } else { per_edge };
        for block in ordinary {
            unknowns.first[block as usize] = unknowns.take(width(block as usize));
        }
        let mut constants = BTreeMap::new();
        for on_rim in [false, true] {
            unknowns.inside_rim = unknowns.count;
            for (&block, &condition) in &special {
                unknowns.first[block] = match condition {
                    Condition::Rim if on_rim => unknowns.take(width(block)),
                    Condition::Floating { conductor, beyond_rim } if beyond_rim == on_rim => {
                        *constants.entry(conductor).or_insert_with(|| unknowns.take(1))
                    }
                    _ => continue,
                };
            }
        }
        Ok(unknowns)
    }

    fn take(&mut self, width: usize) -> u32 {
        self.count += width;
        (self.count - width) as u32
    }

    /// Pairs of a coefficient and its unknown. The vertices of a floating conductor share one.
    pub fn pairs(&self, space: &Space) -> impl Iterator<Item = (usize, usize)> {
        let vertices = space.mesh().vertices().len();
        let blocks = self.first.iter().enumerate().filter(|(_, first)| **first != KNOWN);
        blocks.flat_map(move |(block, &first)| {
            let coefficients =
                block.checked_sub(vertices).map_or(block..block + 1, |e| space.edge_coefficients(e));
            coefficients.zip(first as usize..)
        })
    }

    /// The blocks of a triangle that are unknown: first unknown, first local row, and width.
    #[inline]
    fn blocks(&self, space: &Space, triangle: usize) -> impl Iterator<Item = (usize, usize, usize)> + Clone {
        let (mesh, per_edge) = (space.mesh(), space.order() - 1);
        let (vertices, sides) = (mesh.triangles()[triangle], mesh.sides(triangle));
        let edge = |k: usize| if per_edge > 0 { self.first[mesh.vertices().len() + sides[k]] } else { KNOWN };
        let at_vertices = [0, 1, 2].map(|k| (self.first[vertices[k]], k, 1));
        let on_edges = [0, 1, 2].map(|k| (edge(k), 3 + k * per_edge, per_edge));
        let all = at_vertices.into_iter().chain(on_edges);
        all.filter(|block| block.0 != KNOWN).map(|(first, row, width)| (first as usize, row, width))
    }

    /// The upper triangle of the system's matrix, by columns.
    pub fn assemble(&self, stiffness: &Stiffness) -> CsMatI<f64, u32> {
        let space = stiffness.space();
        // The triangles at each block, by counting sort on its first unknown.
        let triangles = 0..space.mesh().triangles().len();
        let mut starts = vec![0; self.count + 2];
        triangles.clone().flat_map(|t| self.blocks(space, t)).for_each(|block| starts[block.0 + 2] += 1);
        (1..starts.len()).for_each(|i| starts[i] += starts[i - 1]);
        let mut touching = vec![(0, 0u8, 0u8); starts[self.count + 1]];
        for triangle in triangles {
            for (first, row, width) in self.blocks(space, triangle) {
                touching[starts[first + 1]] = (triangle as u32, row as u8, width as u8);
                starts[first + 1] += 1;
            }
        }

        // Half of a triangle's entries are in the upper triangle, and it shares some of those.
        let entries = space.mesh().triangles().len() * (3 * space.order()).pow(2) * 4 / 9;
        let (mut pointers, mut rows, mut values) =
            (vec![0], Vec::with_capacity(entries), Vec::with_capacity(entries));
        let (mut earlier, mut offsets) = (Vec::new(), vec![0; self.count]);
        for first in (0..self.count).filter(|&first| starts[first] < starts[first + 1]) {
            let touching = &touching[starts[first]..starts[first + 1]];
            earlier.clear();
            for &(triangle, row, _) in touching {
                let blocks = self.blocks(space, triangle as usize).filter(|block| block.0 <= first);
                earlier.extend(blocks.map(|block| (block, triangle as usize, row as usize)));
            }
            earlier.sort_unstable_by_key(|entry| entry.0.0);
            let (start, mut last) = (rows.len(), None);
            for &((other, _, width), ..) in earlier.iter().filter(|entry| entry.0.0 < first) {
                if last.replace(other) != Some(other) {
                    offsets[other] = rows.len() - start;
                    rows.extend(other as u32..(other + width) as u32);
                }
            }
            let shared = start..rows.len();
            offsets[first] = shared.len();
            for column in 0..touching[0].2 as usize {
                if column > 0 {
                    rows.extend_from_within(shared.clone());
                }
                rows.extend(first as u32..=(first + column) as u32);
                let top = values.len();
                values.resize(rows.len(), 0.0);
                for &((other, other_row, width), triangle, row) in &earlier {
                    let entries = &stiffness.row(triangle, row + column)[other_row..other_row + width];
                    values[top + offsets[other]..]
                        .iter_mut()
                        .zip(entries)
                        .for_each(|(value, entry)| *value += entry);
                }
                pointers.push(rows.len() as u32);
            }
        }
        CsMatI::new_csc((self.count, self.count), pointers, rows, values)
    }
}
