//! Files that other programs wrote.

use std::process::Command;

use incept_tests::{Process, Sandbox, assert_near, number, repository, solve, solve_in};

#[test]
#[ignore = "needs Python with ezdxf"]
fn drawings_by_ezdxf() {
    let sandbox = Sandbox::default();
    let mut script = Command::new("python3");
    Process::start(script.arg(repository("tests/peer/ezdxf_drawings.py")).arg(sandbox.path(".")))
        .finish()
        .exits(0);
    let bodies = |[rod, ring, tank]: [&str; 3]| {
        format!(
            "[body.rod]\nrole = 'live'\n{rod}\n[body.ring]\nrole = 'floating'\n{ring}\n[boundary]\nkind = 'grounded'\n{tank}"
        )
    };
    let written = bodies([
        "path_mm = [[0, 10], { to = [3, 13], radius = 3 }, [3, 30], { to = [0, 33], radius = 3 }]",
        "outlines = [{ circle_mm = { centre = [12, 14], radius = 2 } }, { circle_mm = { centre = [12, 22], radius = 2 } }]",
        "rectangle_mm = { from = [0, 0], to = [30, 50] }",
    ]);
    let expected = number(&solve(&format!("[geometry]\nkind = 'axisymmetric'\n{written}")), "inception_v");
    let by_layers = bodies(["layer = 'Стержень'", "", ""]);
    let by_regions =
        bodies(["inside_mm = [1, 20]", "inside_mm = [[12, 14], [12, 22]]", "inside_mm = [20, 40]"]);
    for version in ["R12", "R2000", "R2018"] {
        for (form, bodies) in
            ["asc", "bin"].into_iter().flat_map(|form| [(form, &by_layers), (form, &by_regions)])
        {
            let file = format!("{version}-{form}.dxf");
            let study =
                format!("[geometry]\nkind = 'axisymmetric'\nfile = '{file}'\nfile_unit = 'mm'\n{bodies}");
            assert_near(&file, number(&solve_in(&sandbox, &study), "inception_v"), expected, 1e-5);
        }
    }
}

/// Has LibreOffice save a table with commas as a workbook of some kind, working out its formulas.
fn convert(sandbox: &Sandbox, file: &str, kind: &str) {
    let mut office = Command::new("soffice");
    office
        .arg(format!("-env:UserInstallation=file://{}", sandbox.path("office").display()))
        .args([
            "--headless",
            "--infilter=CSV:44,34,76,1,,1033,false,true,false,false,false,0,true",
            "--convert-to",
            kind,
        ])
        .args(file.split(' '))
        .current_dir(sandbox.path("."));
    Process::start(&mut office).finish().exits(0);
}

#[test]
#[ignore = "needs LibreOffice"]
fn workbooks_by_libreoffice() {
    let sandbox = Sandbox::with("p.csv", "x (µm),z (µm)\n0,0\n125,62.5\n250,62.5\n500,0\n");
    let rows = |width: &str, kind: &str| {
        format!(
            "Second batch\n\nname,shape,centre_mm,width_mm,Height (µm),profile\n\"Grat ä, <links> & \"\"oben\"\"\",ellipse,2,{width},15,\n\
             \n17,cosine,1,1,-7,\nmeasured,profile,8,,,p.{kind}\n"
        )
    };
    sandbox.write(
        "g.csv",
        "E/N (Td),alpha/N (m2),eta/N (m2)\n20,6e-22,2.2e-21\n150,4.5e-21,3.5e-21\n400,1.2e-20,6e-21\n",
    );
    sandbox.write("dated.csv", "name,shape,centre_mm,width_mm,height_mm\na,cosine,5,2026-05-01,0.1\n");
    let ranking = |kind: &str| {
        sandbox.write("s.toml", format!("[gas]\nmodel = 'table'\nfile = 'g.{kind}'\nstreamer_constant = 18"));
        sandbox.run(&format!("rank s.toml --candidates c.{kind} --budget 1% --out {kind}")).exits(0);
        sandbox.read(&format!("{kind}/s/ranking.csv"))
    };
    sandbox.write("c.csv", rows("0.25", "csv"));
    let expected = ranking("csv");
    for kind in ["xlsx", "ods"] {
        sandbox.write("c.csv", rows("=1/4", kind));
        convert(&sandbox, "c.csv p.csv g.csv dated.csv", kind);
        assert_eq!(ranking(kind), expected, "{kind}");
        sandbox
            .run(&format!("rank s.toml --candidates dated.{kind} --budget 1%"))
            .exits(2)
            .says("row 2, column `width_mm`");
    }
}
