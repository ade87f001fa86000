//! A field as a VTK unstructured grid, for ParaView.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use incept_solver::FieldMap;

/// VTK's code for this kind of cell.
const TRIANGLE: u8 = 5;

pub fn write(path: &Path, map: &FieldMap) -> io::Result<()> {
    let out = &mut BufWriter::new(File::create(path)?);
    let (points, cells) = (map.points.len(), map.triangles.len());
    let spatial = |&[x, y]: &[f64; 2]| format!("{x:e} {y:e} 0");
    let scalar = |value: &f64| format!("{value:e}");
    let strengths = map.field_v_per_mm.iter().map(|[x, y]| scalar(&x.hypot(*y)));
    let corners = map.triangles.iter().map(|[a, b, c]| format!("{a} {b} {c}"));

    writeln!(out, r#"<?xml version="1.0"?>"#)?;
    writeln!(out, r#"<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian">"#)?;
    writeln!(out, "<UnstructuredGrid>\n<FieldData>")?;
    let voltage = map.ignition.inception_v;
    writeln!(
        out,
        r#"<DataArray type="Float64" Name="inception_v" NumberOfTuples="1" format="ascii">{voltage}</DataArray>"#
    )?;
    writeln!(out, "</FieldData>")?;
    writeln!(out, r#"<Piece NumberOfPoints="{points}" NumberOfCells="{cells}">"#)?;
    writeln!(out, "<Points>")?;
    array(out, "Float64", "points_mm", 3, map.points.iter().map(spatial))?;
    writeln!(out, "</Points>\n<Cells>")?;
    array(out, "Int64", "connectivity", 1, corners)?;
    array(out, "Int64", "offsets", 1, (1..=cells).map(|cell| 3 * cell))?;
    array(out, "UInt8", "types", 1, (0..cells).map(|_| TRIANGLE))?;
    writeln!(out, "</Cells>")?;
    writeln!(out, r#"<PointData Scalars="field_strength_v_per_mm" Vectors="field_v_per_mm">"#)?;
    array(out, "Float64", "potential_v", 1, map.potential_v.iter().map(scalar))?;
    array(out, "Float64", "field_v_per_mm", 3, map.field_v_per_mm.iter().map(spatial))?;
    array(out, "Float64", "field_strength_v_per_mm", 1, strengths)?;
    array(out, "Float64", "dual", 1, map.dual.iter().map(scalar))?;
    writeln!(out, "</PointData>\n<CellData>")?;
    array(out, "Int64", "region", 1, &map.regions)?;
    writeln!(out, "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>")?;
    out.flush()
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
