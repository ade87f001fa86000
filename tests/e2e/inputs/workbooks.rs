//! What a sheet shows, but its values do not say.

use std::io::{Cursor, Write};

use incept_tests::Sandbox;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

pub fn zipped(files: &[(&str, &str)]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in files {
        zip.start_file(*name, SimpleFileOptions::default().compression_level(Some(1))).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// The least that makes a workbook of one sheet. Its style 1 shows a unit.
pub fn xlsx(sheet: &str) -> Vec<u8> {
    zipped(&[
        (
            "xl/_rels/workbook.xml.rels",
            "<r><Relationship Id='1' Type='x/worksheet' Target='s.xml'/><Relationship Type='x/styles' Target='t.xml'/></r>",
        ),
        ("xl/workbook.xml", "<w><sheet name='a' id='1'/></w>"),
        (
            "xl/t.xml",
            "<t><numFmt numFmtId='164' formatCode='0 \"\u{b5}m\"'/><cellXfs><xf/><xf numFmtId='164'/></cellXfs></t>",
        ),
        ("xl/s.xml", sheet),
    ])
}

#[test]
fn units_in_number_formats_and_merged_rows_are_named() {
    let in_xlsx = "<s><row><c t='str'><v>width_mm</v></c></row><row><c s='1'><v>2</v></c></row><mergeCell ref='A2:A3'/></s>";
    let in_ods = "<table><table-row><table-cell><p>width_mm</p></table-cell></table-row><table-row>\
                  <table-cell value='2' number-rows-spanned='2'><p>2 \u{b5}m</p></table-cell></table-row></table>";
    for workbook in [xlsx(in_xlsx), zipped(&[("content.xml", in_ods)])] {
        let sandbox = Sandbox::with("p", workbook);
        sandbox.write("s.toml", "[feature]\naspect = 0.5\n[sweep]\npoints = 'p'");
        sandbox.run("check s.toml").exits(0).says("formatted to show `\u{b5}m`").says("merged across rows");
    }
}
