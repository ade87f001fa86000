//! Builds every file under `configs` into the program, for `incept init`.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=configs");
    let root = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?).join("configs");
    let mut entries = String::new();
    for file in files(&root)? {
        entries += &format!("({:?}, include_bytes!({file:?})),\n", file.strip_prefix(&root)?);
    }
    Ok(fs::write(PathBuf::from(env::var("OUT_DIR")?).join("configs.rs"), format!("&[{entries}]"))?)
}

/// In order of name, without hidden files and the results of runs that were started there.
fn files(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in folder.read_dir()? {
        let entry = entry?;
        match entry.path() {
            _ if entry.file_name() == "results" || entry.file_name().as_encoded_bytes().starts_with(b".") => {
            }
            folder if folder.is_dir() => found.extend(files(&folder)?),
            file => found.push(file),
        }
    }
    found.sort();
    Ok(found)
}
