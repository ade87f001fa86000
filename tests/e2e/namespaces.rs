//! Faults that need namespaces of their own, and so root: a cut network and a full disk.

use std::process::Command;

use incept_tests::{Process, Sandbox, wait_until};

use crate::sweep::SHORT;

fn ip(arguments: &str) {
    Process::start(Command::new("ip").args(arguments.split(' '))).finish().exits(0);
}

/// A network namespace, with no link to the machine's own network.
struct Host(String);

impl Host {
    fn new(role: &str) -> Self {
        let name = format!("incept-{}-{role}", std::process::id());
        ip(&format!("netns add {name}"));
        let host = Self(name);
        host.ip("link set lo up");
        host
    }

    fn ip(&self, arguments: &str) {
        ip(&format!("-n {} {arguments}", self.0));
    }

    fn start(&self, sandbox: &Sandbox, arguments: &str) -> Process {
        Process::start(&mut sandbox.wrapped(&["ip", "netns", "exec", &self.0], arguments))
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        Command::new("ip").args(["netns", "delete", &self.0]).status().ok();
    }
}

#[test]
#[ignore = "needs root and iproute2"]
fn a_worker_that_is_cut_off_and_reconnected_changes_nothing() {
    let (login, node) = (Host::new("login"), Host::new("node"));
    login.ip(&format!("link add wire type veth peer name wire netns {}", node.0));
    for (host, address) in [(&login, "192.0.2.1/24"), (&node, "192.0.2.2/24")] {
        host.ip(&format!("address add {address} dev wire"));
        host.ip("link set wire up");
    }
    let sandbox = SHORT.sandbox();
    let mut serving = login.start(&sandbox, "coordinator --listen 0.0.0.0 --advertise 192.0.2.1 --lease 2");
    serving.wait_for_log("serving at 192.0.2.1:");
    let waiting = login.start(&sandbox, "submit s.toml --wait");
    let mut far = node.start(&sandbox, "worker --access results/access.toml --jobs 1 --name far -vv");
    far.wait_for_log("acknowledged");

    // Neither side is told: packets just stop arriving.
    node.ip("link set wire down");
    serving.wait_for_log("worker far went silent");
    far.wait_for_log("cannot reach the coordinator");
    let acknowledged = far.log().matches("acknowledged").count();
    let mut near = login.start(&sandbox, "worker --access results/access.toml --jobs 1 -vv");
    near.wait_for_log("acknowledged");

    node.ip("link set wire up");
    wait_until("the results that it kept", || far.log().matches("acknowledged").count() > acknowledged);
    waiting.finish().exits(0);
    SHORT.assert_right(&sandbox);
}

#[test]
#[ignore = "needs root"]
fn a_full_disk_stops_the_run_and_it_resumes_once_there_is_room() {
    let sandbox = SHORT.sandbox();
    let script = "mkdir small && mount -t tmpfs -o size=160k none small || exit 9
        \"$@\" -vv 2> full.log; [ $? = 1 ] || exit 8
        mount -o remount,size=64m small && \"$@\" && cp -r small results";
    let in_namespace = ["unshare", "--mount", "sh", "-c", script, "sh"];
    let resumed =
        Process::start(&mut sandbox.wrapped(&in_namespace, "run s.toml --out small")).finish().exits(0);
    let log = sandbox.read("full.log");
    assert!(log.contains("disk is full") && log.contains("run again to resume"), "{log}");
    let reused = resumed.stderr.split(" of them reused").next().unwrap().rsplit(' ').next().unwrap();
    let acknowledged = log.matches("acknowledged").count();
    assert!(acknowledged > 0 && reused.parse::<usize>().unwrap() >= acknowledged);
    SHORT.assert_right(&sandbox);
}
