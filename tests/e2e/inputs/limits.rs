//! Small files that stand for huge ones are refused before they are expanded.

use incept_tests::Sandbox;

use super::workbooks::{xlsx, zipped};

/// Each command has a second of processor time and 1 GB of address space.
fn refuses(sandbox: &Sandbox, command: &str, cause: &str) {
    let mut capped = sandbox.wrapped(&["prlimit", "--as=1000000000", "--cpu=1"], command);
    incept_tests::Process::start(&mut capped).finish().exits(2).says(cause);
}

#[test]
fn blocks_that_nest_without_end_or_expand_past_the_limit() {
    let chain = |count: usize, copies: usize| -> String {
        let block =
            |i| format!("0 BLOCK 2 B{i} {} 0 ENDBLK ", format!("0 INSERT 2 B{} ", i + 1).repeat(copies));
        (0..count)
            .map(block)
            .chain([format!("0 BLOCK 2 B{count} 0 CIRCLE 10 0 20 0 40 1 0 ENDBLK")])
            .collect()
    };
    for (blocks, insertion, cause) in [
        ("0 BLOCK 2 B0 0 INSERT 2 B0 0 ENDBLK".to_owned(), "", "inserted into itself"),
        (
            "0 BLOCK 2 B0 0 INSERT 2 B1 0 ENDBLK 0 BLOCK 2 B1 0 INSERT 2 b0 0 ENDBLK".to_owned(),
            "",
            "inserted into itself",
        ),
        (chain(20_000, 1), "", "nested more than 100 deep"),
        (chain(60, 10), "", "past the limit of a million"),
        (chain(0, 0), "70 30000 71 30000", "past the limit of a million"),
        ("0 BLOCK 2 B0 0 ENDBLK".to_owned(), "70 1e9 71 1e9", "past the limit of a million"),
    ] {
        let words = format!(
            "0 SECTION 2 BLOCKS {blocks} 0 ENDSEC 0 SECTION 2 ENTITIES 0 INSERT 8 ROD 2 B0 {insertion} 0 ENDSEC"
        );
        let sandbox = Sandbox::with("d.dxf", words.split_whitespace().collect::<Vec<_>>().join("\n"));
        let geometry = "[geometry]\nkind = 'axisymmetric'\nfile = 'd.dxf'\nfile_unit = 'mm'\n";
        sandbox.write("s.toml", format!("{geometry}[boundary]\nkind = 'open'\n[body.rod]\nrole = 'live'"));
        refuses(&sandbox, "solve s.toml", cause);
    }
}

/// The same archive, in which the last file claims to unpack to a thousand bytes.
fn understated(mut archive: Vec<u8>) -> Vec<u8> {
    for (signature, offset) in [(b"PK\x03\x04", 22), (b"PK\x01\x02", 24)] {
        let at = archive.windows(4).rposition(|bytes| bytes == signature).unwrap() + offset;
        archive[at..at + 4].copy_from_slice(&1000u32.to_le_bytes());
    }
    archive
}

#[test]
fn workbooks_that_unpack_past_the_limit() {
    let padded = xlsx(&" ".repeat(270 << 20));
    let repeated = "<d><table><table-row number-rows-repeated='1000000'>\
                    <table-cell value='1' number-columns-repeated='16000'/></table-row></table></d>";
    for (workbook, cause) in [
        (understated(padded.clone()), "workbook"),
        (padded, "more than the limit"),
        (xlsx("<s><row r='999999999999'><c r='XFD1'><v>1</v></c></row></s>"), "more than the limit"),
        (xlsx(&"<a>".repeat(1 << 20)), "more than the limit"),
        (zipped(&[("content.xml", repeated)]), "more than the limit"),
    ] {
        let sandbox = Sandbox::with("c.xlsx", workbook);
        sandbox.write("s.toml", "[gas]");
        refuses(&sandbox, "rank s.toml --candidates c.xlsx --budget 1%", cause);
    }
}
