//! Gmsh's numbers for the kinds of element.

use super::input::Fault;

/// For each shape, the numbers of its orders from 1 up.
const LINES: [i64; 10] = [1, 8, 26, 27, 28, 62, 63, 64, 65, 66];
const TRIANGLES: [i64; 10] = [2, 9, 21, 23, 25, 42, 43, 44, 45, 46];
const QUADRANGLES: [i64; 10] = [3, 10, 36, 37, 38, 47, 48, 49, 50, 51];
const TETRAHEDRA: [i64; 10] = [4, 11, 29, 30, 31, 71, 72, 73, 74, 75];
/// The point, hexahedra, prisms and pyramids, each with its number of nodes.
const OTHERS: [(i64, u64); 13] = [
    (15, 1),
    (5, 8),
    (12, 27),
    (92, 64),
    (93, 125),
    (6, 6),
    (13, 18),
    (90, 40),
    (91, 75),
    (7, 5),
    (14, 14),
    (118, 30),
    (119, 55),
];

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Facet { corners: usize, order: usize },
    Tetrahedron { order: usize },
    Other,
}

/// The kind with a number, and how many nodes it has.
pub(super) fn kind(number: i64) -> Result<(Kind, u64), Fault> {
    let order = |numbers: [i64; 10]| numbers.iter().position(|&known| known == number).map(|index| index + 1);
    let (kind, nodes) = if let Some(order) = order(TRIANGLES) {
        (Kind::Facet { corners: 3, order }, (order + 1) * (order + 2) / 2)
    } else if let Some(order) = order(QUADRANGLES) {
        (Kind::Facet { corners: 4, order }, (order + 1) * (order + 1))
    } else if let Some(order) = order(TETRAHEDRA) {
        (Kind::Tetrahedron { order }, (order + 1) * (order + 2) * (order + 3) / 6)
    } else if let Some(order) = order(LINES) {
        (Kind::Other, order + 1)
    } else {
        let other = OTHERS.iter().find(|other| other.0 == number).map(|other| (Kind::Other, other.1));
        let remedy =
            "mesh the surfaces with triangles or quadrangles, and with Mesh.SecondOrderIncomplete = 0";
        return other
            .ok_or_else(|| (format!("it has elements of Gmsh's type {number}, which is not read"), remedy));
    };
    Ok((kind, nodes as u64))
}

/// The nodes of each side of a tetrahedron, in the order that a triangle has them.
pub(super) fn sides(nodes: &[usize], order: usize) -> [Vec<usize>; 4] {
    // After the corners come the nodes inside these edges, and then those inside these sides.
    const EDGES: [[usize; 2]; 6] = [[0, 1], [1, 2], [2, 0], [3, 0], [3, 2], [3, 1]];
    const SIDES: [[usize; 3]; 4] = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [3, 1, 2]];
    let (on_edge, on_side) = (order - 1, (order - 1) * order.saturating_sub(2) / 2);
    std::array::from_fn(|index| {
        let [a, b, c] = SIDES[index];
        let mut side = vec![nodes[a], nodes[b], nodes[c]];
        for [from, to] in [[a, b], [b, c], [c, a]] {
            for (edge, inner) in
                EDGES.into_iter().zip((0..).map(|edge| &nodes[4 + edge * on_edge..][..on_edge]))
            {
                if edge == [from, to] {
                    side.extend(inner);
                } else if edge == [to, from] {
                    side.extend(inner.iter().rev());
                }
            }
        }
        side.extend(&nodes[4 + 6 * on_edge + index * on_side..][..on_side]);
        side
    })
}
