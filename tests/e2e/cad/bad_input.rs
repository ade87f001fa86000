//! Files that make no model, and a Gmsh that makes no mesh.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use incept_tests::{Process, Sandbox};

use super::{gap, step, with_files};

#[test]
fn a_file_that_makes_no_model_is_told_why() {
    let sandbox = with_files();
    let [solids, mesh] = ["gap-simplified.step", "gap.msh"].map(|file| fs::read(sandbox.path(file)).unwrap());
    let open = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 0 0 0\n2 9 0 0\n3 0 9 0\n4 0 0 9\n$EndNodes\n\
                $Elements\n3\n1 2 2 1 1 1 3 2\n2 2 2 1 1 1 2 4\n3 2 2 1 1 2 3 4\n$EndElements\n";
    for (file, content, cause) in [
        ("a.step", &b""[..], "is empty"),
        ("a.step", &solids[..solids.len() / 2], "truncated"),
        ("a.msh", &mesh[..mesh.len() / 2], "truncated"),
        ("a.msh", open.as_bytes(), "open"),
        (
            "a.msh",
            b"$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 99999999999999 1 99999999999999\n$EndNodes\n",
            "a.msh",
        ),
        ("a.stl", b"solid a\nfacet normal 0 0 1", "as STEP"),
        ("a.dxf", b"0\nSECTION", "a DXF drawing is 2D"),
        ("a.igs", b"text", "IGES"),
        ("a.SLDPRT", b"\x01\x02", "as STEP"),
    ] {
        sandbox.write(file, content);
        sandbox.write("s.toml", gap(file, ""));
        sandbox.run("check s.toml").exits(2).says(file).says(cause);
    }
}

#[test]
fn every_solid_needs_one_role() {
    let (sandbox, study) = (with_files(), gap("gap.msh", ""));
    for (text, cause) in [
        (study.replace("[body.dome]", "[body.cap]"), "is named \"cap\""),
        (study.split("[body.dome]").next().unwrap().to_owned(), "no body takes solid 2 (`dome`)"),
        (study.clone() + "solids = ['dome', 1]", "both `ball` and `dome` take solid 1"),
    ] {
        sandbox.write("s.toml", text);
        sandbox.run("solve s.toml").exits(2).says(cause);
    }
}

#[test]
fn a_gmsh_that_is_missing_fails_or_hangs_is_named() {
    let sandbox = with_files();
    // The name would be a command, if it ever reached a script.
    let name = "a\"; SystemCall \"touch ran\"; .step";
    fs::rename(sandbox.path("gap-simplified.step"), sandbox.path(name)).unwrap();
    sandbox.write("s.toml", gap(name, "gmsh_timeout_s = 1"));
    let check =
        || Process::start(sandbox.command("check s.toml").env("INCEPT_GMSH", "./mock")).finish().exits(2);
    check().says("install Gmsh");
    for (script, cause) in [
        ("echo 'Error   : no luck'", "Gmsh failed on it: no luck"),
        ("exit 3", "exit status: 3"),
        ("grep -q SystemCall job.geo || echo 'Error : only numbers'", "only numbers"),
        ("exec sleep 1000", "gmsh_timeout_s"),
    ] {
        sandbox.write("mock", format!("#!/bin/sh\n{script}\n"));
        fs::set_permissions(sandbox.path("mock"), Permissions::from_mode(0o755)).unwrap();
        check().says(cause);
    }
}

#[test]
#[ignore = "needs Gmsh"]
fn two_models_must_be_of_one_part_in_one_place() {
    let sandbox = Sandbox::with(
        "s.toml",
        "[geometry]\nkind = '3d'\nfile = 'a.step'\n[boundary]\nground_mm = -900\n[body.a]\nrole = 'live'\nsolids = ['*']",
    );
    step(&sandbox, "a", "Sphere(1) = {0, 0, 30, 10};");
    for (script, cause) in [
        ("Sphere(1) = {0, 0, 762, 254};", "different units"),
        ("Sphere(1) = {1, 0, 30, 10};", "different place"),
        ("Sphere(1) = {0, 0, 30, 10};", "differ"),
        ("Sphere(1) = {0, 0, 30, 10}; Box(2) = {9, 9, 39, 1, 1, 1};", "not known what these are made of"),
        ("Disk(1) = {0, 0, 30, 10};", "open"),
    ] {
        step(&sandbox, "b", script);
        sandbox.run("rank s.toml --detailed b.step --budget 1%").exits(2).says("b.step").says(cause);
    }
}

/// Bytes are changed, dropped and repeated at random. Any error will do, but no panic.
#[test]
#[ignore = "needs Gmsh"]
fn a_damaged_mesh_is_read_or_refused() {
    let (sandbox, mut state) = (with_files(), 1u64);
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % bound
    };
    sandbox.write(
        "s.geo",
        "SetFactory(\"OpenCASCADE\");\nCylinder(1) = {0, 0, 0, 0, 0, 2, 1};\nMesh.MeshSizeMin = 9;\n",
    );
    for options in ["-2 -format msh22", "-3 -format msh22 -bin", "-3 -format msh41", "-2 -format msh41 -bin"]
    {
        super::tool(&sandbox, &format!("gmsh s.geo -order 2 -o s.msh {options}"));
        let (whole, mut refused) = (fs::read(sandbox.path("s.msh")).unwrap(), 0);
        for _ in 0..1000 {
            let mut bytes = whole.clone();
            for _ in 0..=below(2) {
                let at = below(bytes.len());
                match below(4) {
                    0 => bytes[at] = below(256) as u8,
                    1 => _ = bytes.remove(at),
                    2 => bytes.insert(at, bytes[at]),
                    _ => bytes[at] = b"0123456789-e. "[below(14)],
                }
            }
            let mesh = incept_formats::cad::msh::parse("s.msh".as_ref(), &bytes);
            refused += usize::from(!mesh.is_ok_and(|mesh| incept_cad::Model::of_mesh(&mesh, true).is_ok()));
        }
        assert!((100..1000).contains(&refused), "{options}: {refused}");
    }
}
