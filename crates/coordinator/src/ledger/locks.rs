//! Which other program holds a lock on the ledger.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

/// In words. The kernel knows only of the programs on this machine.
pub(super) fn holder(path: &Path) -> String {
    let named = || {
        let (inode, own) = (format!(":{}", path.metadata().ok()?.ino()), std::process::id().to_string());
        let locks = fs::read_to_string("/proc/locks").ok()?;
        let process =
            locks.lines().find_map(|line| match line.split_whitespace().collect::<Vec<_>>()[..] {
                [.., process, file, _, _] if file.ends_with(&inode) && process != own => Some(process),
                _ => None,
            })?;
        let name = fs::read_to_string(format!("/proc/{process}/comm")).ok()?;
        Some(format!(" ({}, process {process})", name.trim()))
    };
    format!("another program{}", named().unwrap_or_default())
}
