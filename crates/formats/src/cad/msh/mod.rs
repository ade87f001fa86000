//! Gmsh's mesh files: versions 2.2 and 4.1, as text or binary. Only surfaces are kept, with their volumes and physical groups.

mod contents;
mod element;
mod input;

use std::path::Path;

use incept_model::mesh::Mesh;

use self::contents::Contents;
use self::element::kind;
use self::input::{Coding, Fault, Input};
use crate::{InputError, shorten};

const SAVE: &str = "save it from Gmsh as MSH version 4.1 or 2.2";

/// Reads the content of a file.
pub fn parse(file: &Path, bytes: &[u8]) -> Result<Mesh, InputError> {
    read(Input::new(bytes)).map_err(|(problem, remedy)| {
        InputError::new(file, format!("this mesh cannot be read: {problem}"), remedy)
    })
}

fn read(mut input: Input) -> Result<Mesh, Fault> {
    let (mut contents, mut is_old) = (Contents::default(), None);
    while let word @ [_, ..] = input.word() {
        let name = word.strip_prefix(b"$").ok_or_else(|| input.damaged("is followed by no other"))?;
        input.section = shorten(&String::from_utf8_lossy(name));
        input.line();
        match (name, is_old) {
            (b"MeshFormat", _) => is_old = Some(format(&mut input)?),
            (b"PhysicalNames", _) => names(&mut input, &mut contents)?,
            (b"Entities", Some(false)) => entities(&mut input, &mut contents)?,
            (b"Nodes", Some(false)) => nodes(&mut input, &mut contents)?,
            (b"Nodes", Some(true)) => old_nodes(&mut input, &mut contents)?,
            (b"Elements", Some(false)) => elements(&mut input, &mut contents)?,
            (b"Elements", Some(true)) => old_elements(&mut input, &mut contents)?,
            (b"PartitionedEntities", _) => {
                return Err(("it is partitioned".to_owned(), "save it in one piece"));
            }
            _ => {
                input.close(true)?;
                continue;
            }
        }
        input.close(false)?;
    }
    contents.finish()
}

/// Gives whether it is of version 2.
fn format(input: &mut Input) -> Result<bool, Fault> {
    let (version, is_binary, size): (f64, u8, usize) = (input.written()?, input.written()?, input.written()?);
    if version != 4.1 && !(2.0..3.0).contains(&version) {
        return Err((format!("it is of version {version}"), SAVE));
    } else if is_binary != 0 {
        input.line();
        input.coding = Coding::Binary { is_big_endian: false, size };
        // The number 1 tells the order of the bytes.
        input.coding = match input.int()? {
            one @ (1 | 0x0100_0000) if size == 4 || size == 8 => {
                Coding::Binary { is_big_endian: one != 1, size }
            }
            _ => return Err(input.damaged("tells no order or size of binary numbers")),
        };
    }
    Ok(version < 3.0)
}

fn names(input: &mut Input, contents: &mut Contents) -> Result<(), Fault> {
    for _ in 0..input.written::<u64>()? {
        let key = (input.written()?, input.written()?);
        contents.names.insert(key, String::from_utf8_lossy(input.line()).trim_matches('"').to_owned());
    }
    Ok(())
}

fn entities(input: &mut Input, contents: &mut Contents) -> Result<(), Fault> {
    let list = |input: &mut Input| input.size().and_then(|count| input.several(count, Input::int));
    for (dimension, count) in input.several(4, Input::size)?.into_iter().enumerate() {
        for _ in 0..count {
            let number = input.int()?;
            input.several(if dimension == 0 { 3 } else { 6 }, Input::real)?;
            let (groups, bounds) = (list(input)?, if dimension == 0 { Vec::new() } else { list(input)? });
            let mut groups = groups.into_iter().map(i64::saturating_abs);
            if dimension == 2 {
                groups.for_each(|group| contents.groups.entry(group).or_default().extend([(number, 0)]));
            } else if dimension == 3 {
                let surfaces = bounds.into_iter().map(|surface| (surface.saturating_abs(), 0));
                contents.volumes.insert(number, (groups.next(), surfaces.collect()));
            }
        }
    }
    Ok(())
}

fn point(input: &mut Input) -> Result<[f64; 3], Fault> {
    Ok([input.real()?, input.real()?, input.real()?])
}

fn nodes(input: &mut Input, contents: &mut Contents) -> Result<(), Fault> {
    for _ in 0..input.several(4, Input::size)?[0] {
        let (head, count) = (input.several(3, Input::int)?, input.size()?);
        for number in input.several(count, Input::size)? {
            contents.add_node(number, point(input)?)?;
            // Its parameters, one for each dimension of its entity.
            input.several(if head[2] == 0 { 0 } else { head[0].unsigned_abs() }, Input::real)?;
        }
    }
    Ok(())
}

fn elements(input: &mut Input, contents: &mut Contents) -> Result<(), Fault> {
    for _ in 0..input.several(4, Input::size)?[0] {
        let (head, count) = (input.several(3, Input::int)?, input.size()?);
        let (kind, nodes) = kind(head[2])?;
        for _ in 0..count {
            contents.add_element(kind, (head[1], 0), &input.several(1 + nodes, Input::size)?[1..])?;
        }
    }
    Ok(())
}

/// The count that opens a section of version 2, on a line of text.
fn old_count(input: &mut Input) -> Result<u64, Fault> {
    input.written().inspect(|_| _ = input.line())
}

fn old_nodes(input: &mut Input, contents: &mut Contents) -> Result<(), Fault> {
    (0..old_count(input)?).try_for_each(|_| contents.add_node(input.int()?.unsigned_abs(), point(input)?))
}

fn old_elements(input: &mut Input, contents: &mut Contents) -> Result<(), Fault> {
    // In a binary file, elements that are alike share a head: their kind, how many more there are, and the number of their tags.
    let mut head = [0; 3];
    for _ in 0..old_count(input)? {
        if input.coding == Coding::Text {
            input.int()?;
            head = [input.int()?, 1, input.int()?];
        } else {
            head = if head[1] > 0 { head } else { [input.int()?, input.int()?, input.int()?] };
            input.int()?;
        }
        head[1] -= 1;
        let ((kind, count), tags) = (kind(head[0])?, input.several(head[2].unsigned_abs(), Input::int)?);
        let nodes: Vec<_> = input.several(count, Input::int)?.into_iter().map(i64::unsigned_abs).collect();
        let [group, entity] = [0, 1].map(|index| tags.get(index).map_or(0, |tag| tag.saturating_abs()));
        contents.add_element(kind, (entity, group), &nodes)?;
    }
    Ok(())
}
