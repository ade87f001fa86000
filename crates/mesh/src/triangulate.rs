//! Delaunay refinement of a domain with curved boundaries.
//!
//! Each round triangulates the boundary nodes and inserts interior vertices until the triangles are
//! small and round enough. If that shows chords to be too long, as in a narrow gap, they are split on
//! the true curve and the next round starts afresh. Most domains need one round or two.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, HashMap};

use spade::handles::{DirectedEdgeHandle, FaceHandle, FixedFaceHandle, FixedVertexHandle, InnerTag};
use spade::{CdtEdge, ConstrainedDelaunayTriangulation, Point2, Triangulation};

use crate::boundary_mesh::BoundaryMesh;
use crate::error::MOST_VERTICES;
use crate::quality::{Triangle, encroaches};
use crate::sizing::SizeField;
use crate::{Corner, Domain, Mesh, MeshError, Point, Sizing};

/// Each round halves the offending chords, so by now they would be lost in rounding.
const MOST_ROUNDS: usize = 48;
/// No triangle in a corner sharper than this can be round, so none is asked to be.
const WEDGE_ANGLE: f64 = 0.7;

/// An edge's data is the index of its chord, if it is a constraint.
type Cdt = ConstrainedDelaunayTriangulation<Point2<f64>, (), usize, ()>;
type Face<'a> = FaceHandle<'a, InnerTag, Point2<f64>, (), CdtEdge<usize>, ()>;
type Side<'a> = DirectedEdgeHandle<'a, Point2<f64>, (), CdtEdge<usize>, ()>;
/// Chords to split, each with the fraction at which to do so.
type Splits = BTreeMap<usize, f64>;

/// Meshes a domain. The same input gives the same mesh.
pub fn triangulate(domain: &Domain, sizing: &Sizing) -> Result<Mesh, MeshError> {
    let mut spots = sizing.spots.clone();
    for (boundary, detail) in domain.boundaries.iter().zip(&sizing.details) {
        detail.add_spots(&boundary.curve, boundary.right.is_some(), &mut spots);
    }
    let sizes = SizeField::new(spots, sizing.growth, sizing.longest);
    let wedges: Vec<_> = domain.corners().into_iter().filter(|corner| corner.angle < WEDGE_ANGLE).collect();
    let mut boundary_mesh = BoundaryMesh::new(domain, sizing, &sizes)?;
    let mut trouble = Point::origin();
    for _ in 0..MOST_ROUNDS {
        if boundary_mesh.points.len() > MOST_VERTICES {
            return Err(MeshError::TooLarge);
        }
        let mut round = Round::new(&boundary_mesh, &sizes, &wedges)?;
        if round.splits.is_empty() {
            round.label()?;
        }
        if round.splits.is_empty() {
            round.refine()?;
        }
        if round.splits.is_empty() {
            return Ok(round.into_mesh());
        }
        for (chord, fraction) in round.splits {
            trouble = boundary_mesh.points[boundary_mesh.chords[chord].facet.vertices[0]];
            boundary_mesh.split(chord, fraction);
        }
    }
    Err(MeshError::Tangled(trouble))
}

struct Round<'a> {
    boundary_mesh: &'a BoundaryMesh<'a>,
    sizes: &'a SizeField,
    wedges: &'a [Corner],
    cdt: Cdt,
    /// By face index; `None` outside the domain.
    regions: Vec<Option<usize>>,
    splits: Splits,
}

fn point(position: Point2<f64>) -> Point {
    Point::new(position.x, position.y)
}

fn chord_of(side: Side) -> Option<usize> {
    side.is_constraint_edge().then(|| *side.as_undirected().data().data())
}

/// Whether a side runs the same way as its chord.
fn follows(boundary_mesh: &BoundaryMesh, side: Side, chord: usize) -> bool {
    boundary_mesh.chords[chord].facet.vertices[0] == side.from().index()
}

impl<'a> Round<'a> {
    fn new(
        boundary_mesh: &'a BoundaryMesh<'a>,
        sizes: &'a SizeField,
        wedges: &'a [Corner],
    ) -> Result<Self, MeshError> {
        let positions = boundary_mesh.points.iter().map(|p| Point2::new(p.x, p.y)).collect();
        // Unlike the plain bulk load, this one keeps the order of the vertices.
        let mut cdt = Cdt::bulk_load_cdt(positions, Vec::new())
            .map_err(|_| MeshError::Tangled(boundary_mesh.points[0]))?;
        if cdt.num_vertices() < boundary_mesh.points.len() {
            let moved =
                cdt.vertices().zip(&boundary_mesh.points).find(|(vertex, p)| point(vertex.position()) != **p);
            return Err(MeshError::Tangled(
                *moved.map_or(&boundary_mesh.points[cdt.num_vertices()], |pair| pair.1),
            ));
        }
        let mut splits = Splits::new();
        let mut joined = HashMap::new();
        for (index, chord) in boundary_mesh.chords.iter().enumerate() {
            let [a, b] = chord.facet.vertices;
            let [from, to] = [a, b].map(FixedVertexHandle::from_index);
            // Two curves between the same two nodes, or a closed curve with too few.
            let twin = joined.insert([a.min(b), a.max(b)], index).or((a == b).then_some(index));
            let edges = if twin.is_none() { cdt.try_add_constraint(from, to) } else { Vec::new() };
            if let [edge] = edges[..] {
                *cdt.undirected_edge_data_mut(edge.as_undirected()).data_mut() = index;
            } else {
                let crossed = cdt.get_conflicting_edges_between_vertices(from, to).filter_map(chord_of);
                splits.extend(crossed.chain(twin).chain([index]).map(|chord| (chord, 0.5)));
            }
        }
        let regions = vec![None; cdt.num_all_faces()];
        Ok(Self { boundary_mesh, sizes, wedges, cdt, regions, splits })
    }

    /// Gives each face its region, by flooding from the chords.
    fn label(&mut self) -> Result<(), MeshError> {
        let boundary_mesh = self.boundary_mesh;
        let claim = |side: Side| {
            let chord = chord_of(side)?;
            let boundary = &boundary_mesh.domain.boundaries[boundary_mesh.chords[chord].facet.boundary];
            Some((
                chord,
                if follows(boundary_mesh, side, chord) { Some(boundary.left) } else { boundary.right },
            ))
        };
        let mut seen = vec![false; self.regions.len()];
        for seed in self.cdt.directed_edges() {
            let Some((_, Some(region))) = claim(seed) else { continue };
            let mut front = vec![seed];
            while let Some(entry) = front.pop() {
                let Some(face) = entry.face().as_inner() else {
                    // A region leaks out of the hull. Chords of a thin crescent can do that.
                    let bent = (0..self.boundary_mesh.chords.len())
                        .filter(|&c| self.boundary_mesh.chords[c].bulge != [0.0; 2]);
                    self.splits.extend(bent.map(|chord| (chord, 0.5)));
                    let hopeless = self.splits.is_empty() || self.splits.len() > MOST_VERTICES / 10;
                    return if hopeless {
                        Err(MeshError::Tangled(point(entry.from().position())))
                    } else {
                        Ok(())
                    };
                };
                if std::mem::replace(&mut seen[face.index()], true) {
                    continue;
                }
                self.regions[face.index()] = Some(region);
                for side in face.adjacent_edges() {
                    match claim(side) {
                        None => front.push(side.rev()),
                        Some((chord, claimed)) if claimed != Some(region) => {
                            self.splits.extend([chord].into_iter().chain(chord_of(seed)).map(|c| (c, 0.5)));
                        }
                        Some(_) => {}
                    }
                }
            }
        }
        Ok(())
    }

    fn triangle(&self, face: Face) -> Triangle {
        let sides = face.adjacent_edges();
        let bulges = sides.map(|side| {
            chord_of(side).map_or([0.0; 2], |chord| {
                let [start, stop] = self.boundary_mesh.chords[chord].bulge;
                if follows(self.boundary_mesh, side, chord) { [start, stop] } else { [-stop, -start] }
            })
        });
        Triangle { corners: sides.map(|side| point(side.from().position())), bulges }
    }

    /// The wedge that a face spans from side to side, if any.
    fn wedge_of(&self, face: Face) -> Option<&Corner> {
        let vertices = face.vertices().map(|vertex| vertex.index());
        self.wedges.iter().find(|wedge| {
            let on = wedge
                .boundaries
                .map(|boundary| vertices.map(|vertex| self.boundary_mesh.lies_on(vertex, boundary)));
            self.regions[face.index()] == Some(wedge.region)
                && (0..3).all(|k| on[0][k] || on[1][k])
                && on.iter().all(|side| side.contains(&true))
        })
    }

    fn is_large(&self, triangle: &Triangle) -> bool {
        // Refinement leaves edges between half and all of the limit, so the limit is above the size.
        self.sizes
            .is_below(triangle.centroid(), triangle.side_lengths().into_iter().fold(0.0, f64::max) / 1.5)
    }

    /// Inserts vertices, beside the shortest edges first, and then notes the chords that are too long.
    fn refine(&mut self) -> Result<(), MeshError> {
        let mut queue = BinaryHeap::new();
        let corners = |face: Face| face.vertices().map(|vertex| vertex.index());
        let consider = |round: &Self, face: Face, queue: &mut BinaryHeap<_>| {
            let triangle = round.triangle(face);
            let misshapen = triangle.is_thin() || triangle.folding_side(None).is_some();
            if misshapen || round.is_large(&triangle) {
                let shortest = triangle.side_lengths()[triangle.shortest_side()];
                queue.push(Reverse((shortest.to_bits(), face.fix(), corners(face))));
            }
        };
        for face in self.cdt.inner_faces().filter(|face| self.regions[face.index()].is_some()) {
            consider(self, face, &mut queue);
        }
        let mut blocked = Vec::new();
        while let Some(Reverse((_, fixed, vertices))) = queue.pop() {
            let face = self.cdt.face(fixed);
            if corners(face) != vertices {
                continue;
            }
            let remedy = self.triangle(face).remedy();
            if let Some(chord) = self.encroached(face, remedy) {
                blocked.push((fixed, vertices, chord));
                continue;
            }
            let (region, before) = (self.regions[fixed.index()], self.cdt.num_vertices());
            if before > MOST_VERTICES {
                return Err(MeshError::TooLarge);
            }
            let position = spade::mitigate_underflow(Point2::new(remedy.x, remedy.y));
            let inserted = self.cdt.insert_with_hint(position, FixedVertexHandle::from_index(vertices[0]));
            let vertex =
                inserted.ok().filter(|vertex| vertex.index() == before).ok_or(MeshError::Tangled(remedy))?;
            self.regions.resize(self.cdt.num_all_faces(), None);
            for face in self.cdt.vertex(vertex).out_edges().filter_map(|side| side.face().as_inner()) {
                self.regions[face.index()] = region;
                consider(self, face, &mut queue);
            }
        }
        for (fixed, vertices, chord) in blocked {
            if corners(self.cdt.face(fixed)) == vertices {
                self.splits.extend(self.split_for(fixed, chord));
            }
        }
        Ok(())
    }

    /// The split that a face needs, given that `blocking` forbids a new vertex; `None` if it will do.
    fn split_for(&self, fixed: FixedFaceHandle<InnerTag>, blocking: usize) -> Option<(usize, f64)> {
        let face = self.cdt.face(fixed);
        let (triangle, sides, wedge) = (self.triangle(face), face.adjacent_edges(), self.wedge_of(face));
        let apex = wedge.and_then(|wedge| triangle.corners.iter().position(|&corner| corner == wedge.point));
        if wedge.is_some() {
            // Thin triangles are harmless in a wedge if they are not flat, so face each node with another.
            let flat = (0..3).find(|&k| triangle.angle((k + 2) % 3) > 2.4 && sides[k].is_constraint_edge());
            if let Some((k, chord)) = flat.and_then(|k| Some((k, chord_of(sides[k])?))) {
                let [from, to, opposite] = [k, k + 1, k + 2].map(|i| triangle.corners[i % 3]);
                let fraction = (opposite - from).dot(&(to - from)) / (to - from).norm_squared();
                return Some((
                    chord,
                    if follows(self.boundary_mesh, sides[k], chord) { fraction } else { 1.0 - fraction },
                ));
            }
        }
        let folding = triangle.folding_side(apex).and_then(|k| chord_of(sides[k]));
        folding.or((wedge.is_none() && triangle.is_too_thin()).then_some(blocking)).map(|chord| (chord, 0.5))
    }

    /// A chord that `candidate` encroaches on, among those around the faces that it would replace.
    fn encroached(&self, start: Face, candidate: Point) -> Option<usize> {
        let mut cavity = vec![start];
        let mut next = 0;
        while let Some(&face) = cavity.get(next) {
            next += 1;
            for side in face.adjacent_edges() {
                if let Some(chord) = chord_of(side) {
                    if encroaches(candidate, side.positions().map(point)) {
                        return Some(chord);
                    }
                } else if let Some(beyond) =
                    side.rev().face().as_inner().filter(|face| !cavity.contains(face))
                {
                    let (centre, radius_squared) = beyond.circumcircle();
                    if (candidate - point(centre)).norm_squared() < radius_squared {
                        cavity.push(beyond);
                    }
                }
            }
        }
        None
    }

    fn into_mesh(self) -> Mesh {
        let inside = self.cdt.inner_faces().filter_map(|face| Some((face, self.regions[face.index()]?)));
        let (triangles, regions) =
            inside.map(|(face, region)| (face.vertices().map(|v| v.index()), region)).unzip();
        let mut facets: Vec<_> = self.boundary_mesh.chords.iter().map(|chord| chord.facet).collect();
        facets.sort_by(|a, b| a.boundary.cmp(&b.boundary).then(a.parameters[0].total_cmp(&b.parameters[0])));
        let vertices = self.cdt.vertices().map(|vertex| point(vertex.position())).collect();
        Mesh::new(self.boundary_mesh.domain.clone(), vertices, triangles, regions, facets)
    }
}
