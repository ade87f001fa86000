//! The JSON Schema of study files, against the parser and the manual.

use std::collections::BTreeSet;
use std::path::Path;

use incept_study::Study;
use incept_tests::{Sandbox, repository};
use serde_json::Value;

/// Each table of the schema, with a study in which `@` stands for a key and value of that table.
fn tables() -> Vec<(String, String)> {
    let body = "geometry.kind = 'planar'\nbody.a = { role = 'live', circle_mm = { radius = 1 } }";
    let nested = |text: &str| format!("geometry.kind = 'planar'\nbody.a = {{ {text} }}");
    let mut tables = vec![
        (String::new(), "@".to_owned()),
        ("/properties/boundary".to_owned(), format!("{body}\nboundary = {{ @ }}")),
        ("/definitions/range".to_owned(), "gas.pressure_bar = { @ }".to_owned()),
        ("/properties/body/additionalProperties".to_owned(), nested("@")),
        ("/definitions/outline".to_owned(), nested("role = 'live', outlines = [{ @ }]")),
        ("/definitions/circle".to_owned(), nested("role = 'live', circle_mm = { @ }")),
        ("/definitions/rectangle".to_owned(), nested("role = 'live', rectangle_mm = { @ }")),
        ("/definitions/step".to_owned(), nested("role = 'live', path_mm = [[0, 0], { @ }]")),
    ];
    let solid = |text: &str| format!("geometry.kind = '3d'\nbody.a = {{ role = 'live', {text} }}");
    tables.push(("/definitions/solid".to_owned(), solid("parts = [{ @ }]")));
    tables.extend(["sphere_mm", "cylinder_mm", "box_mm", "torus_mm", "revolve", "extrude"].map(|key| {
        (format!("/definitions/{}", key.trim_end_matches("_mm")), solid(&format!("{key} = {{ @ }}")))
    }));
    tables.push(("/properties/geometry".to_owned(), "[geometry]\n@\nkind = 'planar'".to_owned()));
    let sections = ["gas", "feature", "inception", "sweep", "solver", "limits"];
    tables.extend(sections.map(|section| (format!("/properties/{section}"), format!("[{section}]\n@"))));
    tables
}

/// The parser lists its choices when it meets a key or a word that it does not know.
fn choices(study: &str) -> BTreeSet<String> {
    let error = Study::parse(Path::new("s.toml"), study.to_owned()).unwrap_err();
    let (_, choices) = error.remedy.split_once("hoices are: ").unwrap_or_else(|| panic!("{study}\n{error}"));
    choices.split(", ").map(str::to_owned).collect()
}

#[test]
fn the_schema_has_the_keys_and_words_that_the_parser_knows() {
    let schema: Value = serde_json::from_str(&Sandbox::default().run("schema").exits(0).stdout).unwrap();
    for (pointer, study) in tables() {
        let keys = schema.pointer(&pointer).unwrap()["properties"].as_object().unwrap();
        assert_eq!(choices(&study.replace('@', "qqqqqq = 1")), keys.keys().cloned().collect(), "{pointer}");
        for (key, words) in keys.iter().filter_map(|(key, value)| Some((key, value["enum"].as_array()?))) {
            let study =
                study.replace("@\nkind = 'planar'", if key == "kind" { "@" } else { "@\nkind = 'planar'" });
            let words = words.iter().map(|word| word.as_str().unwrap().to_owned()).collect();
            assert_eq!(choices(&study.replace('@', &format!("{key} = 'qqqqqq'"))), words, "{pointer}/{key}");
        }
    }
}

#[test]
fn the_manual_has_every_key_and_the_schema_has_its_help_and_default() {
    let schema: Value = serde_json::from_str(&incept_study::schema()).unwrap();
    let manual = ["studies", "geometry", "solids", "cad", "drawings", "gases"]
        .map(|page| std::fs::read_to_string(repository(&format!("docs/{page}.md"))).unwrap())
        .concat();
    for (pointer, _) in tables().iter().skip(1) {
        for (key, entry) in schema.pointer(pointer).unwrap()["properties"].as_object().unwrap() {
            assert!(manual.contains(&key.replace("_in", "_mm")) || manual.contains(key), "{key}");
            assert!(entry["description"].as_str().unwrap().ends_with('.'), "{key}");
        }
    }
    assert_eq!(schema["properties"]["gas"]["properties"]["pressure_bar"]["default"], 1.013);
    assert_eq!(schema["properties"]["inception"]["properties"]["sliding"]["default"], "tangential");
}
