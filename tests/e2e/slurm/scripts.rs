//! The scripts in `deploy/slurm`, against the mock.

use std::process::Command;

use incept_tests::{Output, Signal, repository};

use super::mock::Mock;
use crate::sweep::study;

fn array(mock: &Mock, study: &str, shards: &str) -> Output {
    let mut command = Command::new(repository("deploy/slurm/array.sh"));
    mock.start(command.args([study, "o", shards]).env("SLURM_MEM_PER_NODE", "100")).finish()
}

#[test]
fn an_array_checks_its_study_and_ignores_the_memory_of_the_job_that_it_starts_in() {
    let mock = Mock::new(study(2, 0.5) + "\n[limits]\nmemory_mb = 400", &["run"]);
    mock.sandbox.write("bad.toml", "[feature]\nwidht_mm = 1");
    array(&mock, "bad.toml", "1").exits(2).says("widht_mm");
    assert!(mock.lines("calls").is_empty() && !mock.sandbox.path("o").exists());
    array(&mock, "s.toml", "1").exits(0);
    assert!(mock.sandbox.table("o/s/results.csv").iter().map(|row| row.text("status")).eq(["ok"; 2]));
}

#[test]
fn an_array_copes_with_an_edit_another_study_and_fewer_shards() {
    let mock = Mock::new(study(6, 0.5), &["run"]);
    mock.sandbox.write("t.toml", study(7, 1.0));
    ["s.toml", "t.toml"].into_iter().for_each(|study| _ = array(&mock, study, "4").exits(0));
    mock.sandbox.write("s.toml", study(9, 0.5));
    array(&mock, "s.toml", "2").exits(0);
    assert_eq!(["s", "t"].map(|name| mock.sandbox.table(&format!("o/{name}/results.csv")).len()), [9, 7]);
}

#[test]
fn a_coordinator_job_requeues_itself_at_its_time_limit_and_not_when_it_is_cancelled() {
    for (signal, requeues) in [(Signal::USR1, true), (Signal::TERM, false)] {
        let mock = Mock::new(study(20, 0.5), &["PENDING|Priority"]);
        let mut script = Command::new("sh");
        script.arg(repository("deploy/slurm/run.sbatch")).args(["s.toml", "--listen", "127.0.0.1"]);
        let job = mock.start(script.env("SLURM_JOB_ID", "42"));
        mock.wait_for("default", &["PENDING"]);
        job.signal(signal);
        job.finish().exits(130);
        assert_eq!(mock.states("default"), ["CANCELLED"]);
        assert_eq!(mock.lines("calls").contains(&"scontrol requeue 42".to_owned()), requeues);
    }
}
