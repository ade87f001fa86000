//! How many cores and how much memory this process has been given, by the machine or its manager.

use std::path::Path;
use std::{env, fs};

/// The host's name and this process's id.
pub fn default_name() -> String {
    format!("{}:{}", gethostname::gethostname().display(), std::process::id())
}

/// The usable cores. Slurm does not always confine a job to those that it allots.
pub fn cores() -> usize {
    let usable = std::thread::available_parallelism().map_or(1, usize::from);
    variable("SLURM_CPUS_ON_NODE").map_or(usable, |allotted| usable.min(allotted as usize))
}

/// The least of the machine's memory, the control group's limit and the Slurm job's, in MB of 2^20
/// bytes. Where none is known there is no limit.
pub fn memory_mb() -> u64 {
    let per_cpu = || variable("SLURM_MEM_PER_CPU")?.checked_mul(variable("SLURM_CPUS_ON_NODE")?);
    let slurm = variable("SLURM_MEM_PER_NODE").or_else(per_cpu);
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let limits = [installed_mb(), group_limit_mb(Path::new("/sys/fs/cgroup"), &groups), slurm];
    limits.into_iter().flatten().min().unwrap_or(u32::MAX.into())
}

/// The number of the Slurm job that this process runs in.
pub(crate) fn slurm_job() -> Option<u64> {
    variable("SLURM_JOB_ID")
}

/// Slurm writes 0 for "all there is".
fn variable(name: &str) -> Option<u64> {
    env::var(name).ok()?.parse().ok().filter(|&value| value > 0)
}

fn installed_mb() -> Option<u64> {
    listed_mb("/proc/meminfo", "MemTotal:")
}

/// The memory that a process holds.
pub(crate) fn resident_mb(process: u32) -> Option<u64> {
    listed_mb(&format!("/proc/{process}/status"), "VmRSS:")
}

/// A size that the kernel lists in kB.
fn listed_mb(file: &str, label: &str) -> Option<u64> {
    let info = fs::read_to_string(file).ok()?;
    let size = info.lines().find_map(|line| line.strip_prefix(label))?;
    Some(size.split_whitespace().next()?.parse::<u64>().ok()? >> 10)
}

/// A limit may be set on any group above this process's own, in either version of the hierarchy. Past
/// `memory.high` a process is not killed, but slowed almost to a halt.
fn group_limit_mb(root: &Path, groups: &str) -> Option<u64> {
    let files = groups.lines().filter_map(|line| match line.split_once(':')?.1.split_once(":/")? {
        ("", group) => Some(("", group, &["memory.max", "memory.high"][..])),
        ("memory", group) => Some(("memory", group, &["memory.limit_in_bytes"][..])),
        _ => None,
    });
    let paths = files.flat_map(|(mount, group, names)| {
        Path::new(group)
            .ancestors()
            .flat_map(move |group| names.iter().map(move |name| root.join(mount).join(group).join(name)))
    });
    paths
        .filter_map(|path| fs::read_to_string(path).ok()?.trim().parse::<u64>().ok())
        .min()
        .map(|bytes| bytes >> 20)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_enclosing_group_counts() {
        let root = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("job/memory.max", "2147483648\n"),
            ("job/step/memory.max", "max\n"),
            ("job/slowed/memory.high", "536870912\n"),
            ("memory/old/memory.limit_in_bytes", "1073741824\n"),
        ] {
            let path = root.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, limit).unwrap();
        }
        assert_eq!(group_limit_mb(root.path(), "0::/job/step\n"), Some(2048));
        assert_eq!(group_limit_mb(root.path(), "5:cpu:/job\n4:memory:/old\n"), Some(1024));
        assert_eq!(group_limit_mb(root.path(), "0::/job/slowed\n"), Some(512));
        assert_eq!(group_limit_mb(root.path(), "0::/\n"), None);
    }
}
