//! The boundary nodes of a mesh, and the chords between them.

use std::collections::HashMap;

use crate::domain::key;
use crate::error::MOST_VERTICES;
use crate::sizing::SizeField;
use crate::{Curve, Domain, Facet, MeshError, Point, Sizing, turn_between};

/// A facet before it has an edge.
#[derive(Clone, Copy)]
pub(crate) struct Chord {
    pub facet: Facet,
    /// At each end, the angle by which the curve leaves to the left of the chord.
    pub bulge: [f64; 2],
}

/// The nodes and chords on all boundaries.
pub(crate) struct BoundaryMesh<'a> {
    pub domain: &'a Domain,
    pub points: Vec<Point>,
    pub chords: Vec<Chord>,
    /// For each point, the boundary inside which it lies; `None` for an end.
    owners: Vec<Option<usize>>,
    ends: Vec<[usize; 2]>,
}

impl<'a> BoundaryMesh<'a> {
    pub fn new(domain: &'a Domain, sizing: &Sizing, sizes: &SizeField) -> Result<Self, MeshError> {
        let mut boundary_mesh =
            Self { domain, points: Vec::new(), chords: Vec::new(), owners: Vec::new(), ends: Vec::new() };
        let mut known = HashMap::new();
        for (index, boundary) in domain.boundaries.iter().enumerate() {
            let curve = &boundary.curve;
            let ends = curve
                .ends()
                .map(|end| *known.entry(key(end)).or_insert_with(|| boundary_mesh.add_point(end, None)));
            boundary_mesh.ends.push(ends);
            let mut last = (ends[0], 0.0);
            for t in divide(curve, sizing.details[index].turn, sizes)? {
                let vertex =
                    if t < 1.0 { boundary_mesh.add_point(curve.point(t), Some(index)) } else { ends[1] };
                let chord = boundary_mesh.chord(index, [last.0, vertex], [last.1, t]);
                boundary_mesh.chords.push(chord);
                last = (vertex, t);
            }
        }
        Ok(boundary_mesh)
    }

    fn add_point(&mut self, point: Point, owner: Option<usize>) -> usize {
        // The triangulation refuses coordinates that are nearly, but not quite, zero.
        self.points.push(point.map(|x| if x.abs() < 1e-30 { 0.0 } else { x }));
        self.owners.push(owner);
        self.points.len() - 1
    }

    fn chord(&self, boundary: usize, vertices: [usize; 2], parameters: [f64; 2]) -> Chord {
        let curve = &self.domain.boundaries[boundary].curve;
        let along = self.points[vertices[1]] - self.points[vertices[0]];
        let [start, stop] = parameters
            .map(|t| if curve.is_straight() { 0.0 } else { turn_between(along, curve.velocity(t)) });
        Chord { facet: Facet { boundary, vertices, parameters }, bulge: [start, -stop] }
    }

    /// Cuts a chord in two, at a fraction of its parameter range.
    pub fn split(&mut self, chord: usize, fraction: f64) {
        let Facet { boundary, vertices: [from, to], parameters: [start, stop] } = self.chords[chord].facet;
        let t = start + fraction * (stop - start);
        let middle = self.add_point(self.domain.boundaries[boundary].curve.point(t), Some(boundary));
        self.chords[chord] = self.chord(boundary, [from, middle], [start, t]);
        self.chords.push(self.chord(boundary, [middle, to], [t, stop]));
    }

    /// Whether a vertex of the mesh lies on a boundary.
    pub fn lies_on(&self, vertex: usize, boundary: usize) -> bool {
        self.owners.get(vertex) == Some(&Some(boundary)) || self.ends[boundary].contains(&vertex)
    }
}

/// The parameters, after 0 and up to 1, that cut a curve into equal shares of length over size.
fn divide(curve: &Curve, turn: f64, sizes: &SizeField) -> Result<Vec<f64>, MeshError> {
    let sample = |t: f64| {
        let point = curve.point(t);
        (t, point, sizes.at(point))
    };
    let mut ahead: Vec<_> = curve.breaks(turn).into_iter().rev().map(sample).collect();
    let mut shares = vec![(0.0, 0.0)];
    let mut total = 0.0;
    while let (Some(from), Some(&to)) = (ahead.pop(), ahead.last()) {
        let length = (to.1 - from.1).norm();
        if length > from.2.min(to.2) && to.0 - from.0 > 1e-14 {
            ahead.extend([sample((from.0 + to.0) / 2.0), from]);
        } else {
            total += 2.0 * length / (from.2 + to.2);
            shares.push((total, to.0));
        }
        if shares.len() > MOST_VERTICES {
            return Err(MeshError::TooLarge);
        }
    }
    // A tenth of slack, so that a curve just over a whole number of edges does not get another.
    let count = (total - 0.1).ceil().max(1.0) as usize;
    let inner = (1..count).map(|i| {
        let share = total * i as f64 / count as f64;
        let after = shares.partition_point(|entry| entry.0 < share);
        let [(low, from), (high, to)] = [shares[after - 1], shares[after]];
        from + (to - from) * (share - low) / (high - low)
    });
    Ok(inner.chain([1.0]).collect())
}
