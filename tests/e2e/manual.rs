//! What a new user meets first: the examples, the help and the completions.

use incept_study::Study;
use incept_tests::{Sandbox, repository};

/// The words of the list that follows `heading` in a help text.
fn listed<'a>(help: &'a str, heading: &str, end: &str) -> &'a str {
    help.split_once(heading).unwrap().1.split_once(end).unwrap().0
}

#[test]
fn every_example_is_offered_and_comes_with_its_files() {
    let help = Sandbox::default().run("init --help").exits(0).stdout;
    let offered: Vec<&str> = listed(&help, "[possible values:", "]").split(',').map(str::trim).collect();
    let shipped = incept_study::study_files(&repository("configs/examples")).unwrap();
    let shipped = shipped.iter().map(|file| file.file_stem().unwrap().to_str().unwrap());
    for name in shipped.chain(["paper", "paper-adaptive", "size"]) {
        assert!(offered.contains(&name), "{name} is not in {offered:?}");
    }
    for name in offered {
        let sandbox = Sandbox::default();
        let written = sandbox.run(&format!("init {name}")).exits(0).stderr;
        let next = listed(&written, "Next: incept ", "\n");
        for file in next
            .split(' ')
            .filter(|word| [".csv", ".toml", ".step"].iter().any(|ending| word.ends_with(ending)))
        {
            assert!(sandbox.path(file).exists(), "`{next}` lacks {file}");
        }
        // Reading STEP needs Gmsh, so that example has a test of its own.
        for file in incept_study::study_files(&sandbox.path(next.split(' ').nth(1).unwrap())).unwrap() {
            if !next.contains(".step") {
                Study::load(&file).unwrap_or_else(|error| panic!("{error}"));
            }
        }
        sandbox.run(&format!("init {name}")).exits(2).says("exists already");
    }
}

#[test]
fn every_command_has_an_example_and_completes() {
    let sandbox = Sandbox::default();
    let help = sandbox.run("--help").exits(0).stdout;
    let commands =
        listed(&help, "Commands:\n", "\n  help").lines().filter_map(|line| line.split_whitespace().next());
    let completions =
        ["bash", "fish", "zsh"].map(|shell| sandbox.run(&format!("completions {shell}")).exits(0).stdout);
    for command in commands {
        sandbox.run(&format!("{command} --help")).exits(0).prints(&format!("Example: incept {command}"));
        assert!(completions.iter().all(|script| script.contains(command)));
    }
}
