//! The names of the solids in a STEP file. Gmsh passes on those of parts, but not those of the solids in a part.

use std::collections::{HashMap, HashSet};

use super::gmsh::Volume;

/// The endings of those kinds of entity that lead from a shape to the corners of its solids.
const KINDS: [&str; 11] = [
    "SHAPE_REPRESENTATION",
    "_BREP",
    "_VOIDS",
    "SHELL",
    "_FACE",
    "_BOUND",
    "_LOOP",
    "_EDGE",
    "EDGE_CURVE",
    "VERTEX_POINT",
    "CARTESIAN_POINT",
];
/// The lengths of the units that files have, in mm.
const UNITS: [f64; 4] = [1.0, 10.0, 25.4, 1000.0];

/// One line of the file's data.
struct Entity<'a> {
    kind: &'a str,
    /// Its first text, as it is written.
    name: &'a str,
    /// What follows that.
    values: &'a str,
    references: Vec<u64>,
}

/// A solid as the file describes it. An assembly may place it several times.
pub struct Described {
    name: String,
    faces: usize,
    /// Its vertices, in the file's unit and its own part's coordinates.
    vertices: Vec<[f64; 3]>,
    /// The index of the shape that lists it.
    shape: usize,
}

/// The statements of a file, which end at semicolons outside quotes.
fn statements(text: &str) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    text.split(move |letter| {
        is_quoted ^= letter == '\'';
        letter == ';' && !is_quoted
    })
}

fn entity(statement: &str) -> Option<(u64, Entity<'_>)> {
    let (number, rest) = statement.split_once('=')?;
    let (kind, values) = rest.split_once('(')?;
    if !KINDS.iter().any(|ending| kind.trim().ends_with(ending)) {
        return None;
    }
    let (name, values) = values
        .rsplit_once('\'')
        .map_or(("", values), |(name, values)| (name.split_once('\'').unwrap_or_default().1, values));
    let digits = |part: &str| part.split(|letter: char| !letter.is_ascii_digit()).next()?.parse().ok();
    let references = values.split('#').skip(1).filter_map(digits).collect();
    Some((
        number.rsplit_once('#')?.1.trim().parse().ok()?,
        Entity { kind: kind.trim(), name, values, references },
    ))
}

/// A text without the escapes of ISO 10303-21 for letters outside ASCII.
fn decoded(written: &str) -> String {
    let written = written.replace(['\r', '\n'], "").replace("''", "'");
    let (mut parts, mut text) = (written.split("\\X"), String::new());
    text.extend(parts.next());
    for part in parts {
        let code = |hex: &[u8]| u16::from_str_radix(str::from_utf8(hex).ok()?, 16).ok();
        if let Some(wide) = part.strip_prefix("2\\") {
            text +=
                &String::from_utf16_lossy(&wide.as_bytes().chunks(4).filter_map(code).collect::<Vec<_>>());
        } else if let Some((hex, rest)) = part.strip_prefix('\\').and_then(|part| part.split_at_checked(2)) {
            text.extend(
                code(hex.as_bytes())
                    .and_then(|code| char::from_u32(code.into()))
                    .into_iter()
                    .chain(rest.chars()),
            );
        } else {
            text += part.strip_prefix("0\\").unwrap_or(part);
        }
    }
    text
}

/// The solids of a file, in the order in which its shapes list them.
pub fn solids(bytes: &[u8]) -> Vec<Described> {
    let text = String::from_utf8_lossy(bytes);
    let all: Vec<_> = statements(&text).filter_map(entity).collect();
    let known: HashMap<_, _> = all.iter().map(|(number, entity)| (*number, entity)).collect();
    let referred = |entity: &Entity| {
        entity.references.iter().filter_map(|number| known.get(number).copied()).collect::<Vec<_>>()
    };
    // A cavity refers to its shell through another that turns it over.
    let faces = |shell: &Entity| {
        referred(shell)
            .into_iter()
            .find(|inner| inner.kind.ends_with("SHELL"))
            .unwrap_or(shell)
            .references
            .len()
    };
    let vertices = |solid: &Entity| {
        let (mut waiting, mut seen, mut found) = (solid.references.clone(), HashSet::new(), Vec::new());
        while let Some(number) = waiting.pop() {
            let Some(entity) = known.get(&number).filter(|_| seen.insert(number)) else { continue };
            let numbers: Vec<f64> =
                entity.values.split(['(', ')', ',']).filter_map(|word| word.trim().parse().ok()).collect();
            found.extend(<[f64; 3]>::try_from(numbers).ok().filter(|_| entity.kind == "CARTESIAN_POINT"));
            waiting.extend(&entity.references);
        }
        found
    };
    let shapes =
        all.iter().map(|found| &found.1).filter(|entity| entity.kind.ends_with("REPRESENTATION")).enumerate();
    let of_shape = |(shape, entity): (usize, &Entity)| {
        let solids = referred(entity)
            .into_iter()
            .filter(|item| item.kind.ends_with("_BREP") || item.kind.ends_with("_VOIDS"));
        solids
            .map(|solid| Described {
                name: decoded(solid.name),
                faces: referred(solid).into_iter().map(faces).sum(),
                vertices: vertices(solid),
                shape,
            })
            .collect::<Vec<_>>()
    };
    shapes.flat_map(of_shape).collect()
}

/// The name of each solid that Gmsh found. It is empty unless it is certain: a wrong one would give a solid another's role.
pub fn names(described: &[Described], found: &[Volume]) -> Vec<String> {
    let faces: Vec<_> = found.iter().map(|volume| volume.faces).collect();
    let lies_in = |(solid, Volume { corners: [low, high], .. }): (&Described, &Volume), unit: f64| {
        let slack = 1e-3 * (0..3).map(|axis| high[axis] - low[axis]).fold(0.0, f64::max);
        let is_inside = |vertex: &[f64; 3]| {
            (0..3).all(|axis| (low[axis] - slack..high[axis] + slack).contains(&(unit * vertex[axis])))
        };
        !solid.vertices.is_empty() && solid.vertices.iter().all(is_inside)
    };
    // Gmsh keeps the order within one shape. Between shapes, the places of the solids must bear it out.
    let is_in_order = described.array_windows().all(|[a, b]| a.shape == b.shape)
        || UNITS.into_iter().any(|unit| described.iter().zip(found).all(|both| lies_in(both, unit)));
    if is_in_order && described.iter().map(|solid| &solid.faces).eq(&faces) {
        return described.iter().map(|solid| solid.name.clone()).collect();
    }
    let mut by_faces: HashMap<usize, &str> = HashMap::new();
    for solid in described {
        by_faces
            .entry(solid.faces)
            .and_modify(|name| *name = if *name == solid.name { name } else { "" })
            .or_insert(&solid.name);
    }
    // If Gmsh has split a face on the way, the counts tell nothing.
    let is_told = faces.iter().all(|faces| by_faces.contains_key(faces))
        && by_faces.keys().all(|count| faces.contains(count));
    faces
        .iter()
        .map(|faces| by_faces.get(faces).filter(|_| is_told).copied().unwrap_or_default().to_owned())
        .collect()
}
