//! What each crate may not depend on.

use std::process::Command;

use incept_tests::repository;

#[test]
fn the_numerical_crates_and_the_library_stay_light() {
    for (package, banned) in [
        ("incept-streamer", "toml csv incept-mesh incept-fem"),
        ("incept-defeaturing", "toml csv incept-mesh incept-fem incept-geometry"),
        ("incept-geometry", "toml csv"),
        ("incept-solver", "toml csv"),
        ("incept-formats", "toml incept-study"),
        ("incept", "tokio tonic clap rusqlite"),
    ] {
        let options = ["--offline", "--no-default-features", "--edges", "normal,build", "--prefix", "none"];
        let mut command = Command::new(env!("CARGO"));
        let output =
            command.current_dir(repository("")).args(["tree", "--package", package]).args(options).output();
        let tree = String::from_utf8(output.unwrap().stdout).unwrap();
        let crates: Vec<_> = tree.lines().filter_map(|line| line.split(' ').next()).collect();
        assert!(crates.contains(&"incept-model"), "{package}: {tree}");
        assert_eq!(banned.split(' ').find(|name| crates.contains(name)), None, "{package}");
    }
}
