//! A field as a VTK unstructured grid, for ParaView.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use incept_solver::{FieldMap, SurfaceField, SurfaceMap};

/// VTK's codes for these kinds of cell.
const LINE: u8 = 3;
const TRIANGLE: u8 = 5;

type Out = BufWriter<File>;

/// The gas and the insulators of a drawing.
pub fn write_plane(path: &Path, map: &FieldMap) -> io::Result<()> {
    let in_space = |pairs: &[[f64; 2]]| pairs.iter().map(|&[x, y]| [x, y, 0.0]).collect::<Vec<_>>();
    let out = &mut begin(path, map.ignition.inception_v, &in_space(&map.points), &map.triangles, &[])?;
    field(out, &in_space(&map.field_v_per_mm))?;
    array(out, "Float64", "potential_v", 1, map.potential_v.iter().map(scalar))?;
    array(out, "Float64", "dual", 1, map.dual.iter().map(scalar))?;
    writeln!(out, "</PointData>\n<CellData>")?;
    array(out, "Int64", "region", 1, &map.regions)?;
    end(out)
}

/// The surfaces of solids, and after them the critical line.
pub fn write_surfaces(path: &Path, map: &SurfaceMap) -> io::Result<()> {
    let SurfaceField { field_v_per_mm, critical_line, critical_field_v_per_mm, ignition } =
        map.field.as_ref().ok_or_else(|| io::Error::other("the field is not known"))?;
    let points = [&map.points[..], critical_line].concat();
    let steps: Vec<_> = (map.points.len() + 1..points.len()).map(|end| [end - 1, end]).collect();
    let out = &mut begin(path, ignition.inception_v, &points, &map.triangles, &steps)?;
    field(out, &[&field_v_per_mm[..], critical_field_v_per_mm].concat())?;
    writeln!(out, "</PointData>\n<CellData>")?;
    // Numbers start at 1, which leaves 0 for none.
    let on_line = || steps.iter().map(|_| 0);
    array(out, "Int64", "body", 1, map.bodies.iter().map(|body| body + 1).chain(on_line()))?;
    let features = map.on_feature.iter().map(|feature| feature.map_or(0, |feature| feature + 1));
    array(out, "Int64", "feature", 1, features.chain(on_line()))?;
    end(out)
}

fn scalar(value: &f64) -> String {
    format!("{value:e}")
}

fn triple([x, y, z]: &[f64; 3]) -> String {
    format!("{x:e} {y:e} {z:e}")
}

/// Writes the file up to its data on the points.
fn begin(
    path: &Path,
    voltage: f64,
    points: &[[f64; 3]],
    triangles: &[[usize; 3]],
    lines: &[[usize; 2]],
) -> io::Result<Out> {
    let mut file = BufWriter::new(File::create(path)?);
    let out = &mut file;
    writeln!(out, r#"<?xml version="1.0"?>"#)?;
    writeln!(out, r#"<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian">"#)?;
    writeln!(out, "<UnstructuredGrid>\n<FieldData>")?;
    writeln!(
        out,
        r#"<DataArray type="Float64" Name="inception_v" NumberOfTuples="1" format="ascii">{voltage}</DataArray>"#
    )?;
    writeln!(out, "</FieldData>")?;
    let cells = triangles.len() + lines.len();
    writeln!(out, r#"<Piece NumberOfPoints="{}" NumberOfCells="{cells}">"#, points.len())?;
    writeln!(out, "<Points>")?;
    array(out, "Float64", "points_mm", 3, points.iter().map(triple))?;
    writeln!(out, "</Points>\n<Cells>")?;
    let corners = triangles.iter().map(|[a, b, c]| format!("{a} {b} {c}"));
    array(out, "Int64", "connectivity", 1, corners.chain(lines.iter().map(|[a, b]| format!("{a} {b}"))))?;
    let ends = (1..=cells).map(|cell| 2 * cell + cell.min(triangles.len()));
    array(out, "Int64", "offsets", 1, ends)?;
    array(out, "UInt8", "types", 1, triangles.iter().map(|_| TRIANGLE).chain(lines.iter().map(|_| LINE)))?;
    writeln!(out, "</Cells>")?;
    writeln!(out, r#"<PointData Scalars="field_strength_v_per_mm" Vectors="field_v_per_mm">"#)?;
    Ok(file)
}

/// Ends the file after its data on the cells.
fn end(out: &mut Out) -> io::Result<()> {
    writeln!(out, "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>")?;
    out.flush()
}

fn field(out: &mut Out, vectors: &[[f64; 3]]) -> io::Result<()> {
    array(out, "Float64", "field_v_per_mm", 3, vectors.iter().map(triple))?;
    let strengths = vectors.iter().map(|[x, y, z]| scalar(&x.hypot(*y).hypot(*z)));
    array(out, "Float64", "field_strength_v_per_mm", 1, strengths)
}

fn array(
    out: &mut impl Write,
    kind: &str,
    name: &str,
    components: usize,
    tuples: impl IntoIterator<Item: Display>,
) -> io::Result<()> {
    // Readers make a column, not a list, of an array that states its one component.
    let components =
        if components > 1 { format!(r#" NumberOfComponents="{components}""#) } else { String::new() };
    writeln!(out, r#"<DataArray type="{kind}" Name="{name}"{components} format="ascii">"#)?;
    tuples.into_iter().try_for_each(|tuple| writeln!(out, "{tuple}"))?;
    writeln!(out, "</DataArray>")
}
