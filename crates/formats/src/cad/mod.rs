//! CAD models in three dimensions: Gmsh's meshes, and STEP files, which the program Gmsh meshes.

pub mod gmsh;
pub mod msh;
pub mod step;

use std::path::Path;

use crate::InputError;
use crate::file::read_bytes;

/// The largest file, in bytes.
const MOST_BYTES: u64 = 1 << 30;

/// The endings of files that only their own programs, or their kernels, read.
const NATIVE: [&str; 24] = [
    "sldprt",
    "sldasm",
    "ipt",
    "iam",
    "f3d",
    "f3z",
    "catpart",
    "catproduct",
    "prt",
    "asm",
    "par",
    "psm",
    "fcstd",
    "3dm",
    "x_t",
    "x_b",
    "sat",
    "sab",
    "jt",
    "skp",
    "brep",
    "scdoc",
    "mphbin",
    "dwg",
];
/// Those of files that hold only flat facets.
const FACETED: [&str; 6] = ["stl", "obj", "ply", "3mf", "glb", "gltf"];

/// The content of a file.
pub enum Content {
    /// A STEP file, which is whole.
    Step(Vec<u8>),
    /// A Gmsh mesh.
    Mesh(Vec<u8>),
}

/// Reads a file. Its content tells which kind it is.
pub fn read(path: &Path) -> Result<Content, InputError> {
    let refuse = |problem: &str, remedy: &str| Err(InputError::new(path, problem, remedy));
    if path.metadata().is_ok_and(|file| file.len() > MOST_BYTES) {
        return refuse(
            "the file is larger than the limit of 1 GiB",
            "leave out the parts that are far from the field",
        );
    }
    let bytes = read_bytes(path, MOST_BYTES)?;
    let text = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&bytes).trim_ascii();
    let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let has = |part: &[u8], word: &str| part.windows(word.len()).any(|window| window == word.as_bytes());
    let (head, tail) = (&text[..text.len().min(1000)], &text[text.len().saturating_sub(1 << 16)..]);
    const EXPORT: &str = "export the solids from the CAD program as STEP (AP203, AP214 or AP242)";
    if text.is_empty() {
        refuse("the file is empty", "export it again")
    } else if has(head, "ISO-10303-21;") && !has(tail, "END-ISO-10303-21") {
        refuse("this STEP file is truncated: it ends before its last line", "export or copy it again")
    } else if has(head, "ISO-10303-21;") {
        Ok(Content::Step(text.to_vec()))
    } else if text.starts_with(b"$MeshFormat") || text.starts_with(b"$Comments") {
        Ok(Content::Mesh(text.to_vec()))
    } else if FACETED.contains(&&*ending) || (text.starts_with(b"solid") && has(head, "facet")) {
        refuse("this is an STL file or the like, whose flat facets would make false edges", EXPORT)
    } else if ["igs", "iges"].contains(&&*ending)
        || bytes.get(72..80).is_some_and(|mark| mark[0] == b'S' && mark[7] == b'1')
    {
        refuse("this is an IGES file, which holds loose faces and no solids", EXPORT)
    } else if NATIVE.contains(&&*ending) {
        refuse("this is a CAD program's own file", EXPORT)
    } else if ending == "dxf" {
        refuse(
            "a DXF drawing is 2D, but this study is 3D",
            "set kind = \"planar\" or \"axisymmetric\", or export the solids as STEP",
        )
    } else if text.starts_with(b"PK") || text.starts_with(b"\x1f\x8b") {
        refuse("this is an archive", "unpack it, and name the STEP file inside")
    } else {
        refuse("this is neither a STEP file nor a Gmsh mesh", EXPORT)
    }
}
