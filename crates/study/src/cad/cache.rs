//! Keeps what was made of a CAD file, by a hash of all that went into it. Any of it may be deleted at any time.

use std::path::PathBuf;
use std::{env, fs};

/// Raise it with any change to how a model is made.
const REVISION: u8 = 2;

fn folder() -> Option<PathBuf> {
    let variable = |name: &str| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let all = || variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(".cache")));
    variable("INCEPT_CACHE").or_else(|| Some(all()?.join("incept")))
}

/// The text that was made from some inputs before, or else is made now. A cache that cannot be written only costs time.
pub(super) fn cached<E>(inputs: &[&[u8]], make: impl FnOnce() -> Result<String, E>) -> Result<String, E> {
    let mut hasher = blake3::Hasher::new();
    inputs.iter().for_each(|input| _ = hasher.update(&[REVISION]).update(blake3::hash(input).as_bytes()));
    let Some(folder) = folder() else { return make() };
    let file = folder.join(format!("{}.model", hasher.finalize()));
    // Its own hash comes first, which shows up a file that is damaged, or that another process is still writing.
    let kept = fs::read_to_string(&file).unwrap_or_default();
    match kept.split_once('\n') {
        Some((hash, text)) if blake3::hash(text.as_bytes()).to_hex().as_str() == hash => Ok(text.to_owned()),
        _ => make().inspect(|text| {
            fs::create_dir_all(&folder)
                .and_then(|()| fs::write(&file, format!("{}\n{text}", blake3::hash(text.as_bytes()))))
                .ok();
        }),
    }
}
