//! Opens a file of any kind that is read, and gives it as text.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::text::decode;
use crate::{InputError, Notes, dxf, workbook};

pub(crate) fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>, InputError> {
    let mut bytes = Vec::new();
    // Pipes and devices report no length, so the limit applies to what is read.
    File::open(path).and_then(|file| file.take(limit + 1).read_to_end(&mut bytes)).map_err(|error| {
        InputError::new(path, format!("cannot read this file: {error}"), "check its path and permissions")
    })?;
    if bytes.len() as u64 > limit { Err(too_large(path, limit)) } else { Ok(bytes) }
}

fn too_large(path: &Path, limit: u64) -> InputError {
    let problem = format!("the file is larger than the limit of {} MiB", limit >> 20);
    InputError::new(path, problem, "split it; in a study, use ranges for long lists")
}

fn as_text(path: &Path, bytes: &[u8]) -> Result<String, InputError> {
    decode(bytes).ok_or_else(|| InputError::new(path, "this is not a text file", "save it as UTF-8 text"))
}

/// Reads a text file of at most `limit` bytes.
pub fn read_text(path: &Path, limit: u64) -> Result<String, InputError> {
    as_text(path, &read_bytes(path, limit)?)
}

/// The same, but a workbook becomes a table with tabs, and a binary drawing an ASCII one. The content tells which it is.
pub fn read_file(path: &Path, limit: u64, notes: &mut Notes) -> Result<String, InputError> {
    let bytes = read_bytes(path, limit)?;
    let text = if bytes.starts_with(b"PK\x03\x04") {
        workbook::first_sheet(path, &bytes, limit, notes)?
    } else if bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        let problem = "this is an Excel 97 workbook, or one with a password";
        return Err(InputError::new(path, problem, "save it as .xlsx without a password, or as CSV"));
    } else if bytes.starts_with(b"AC10") && bytes.contains(&0) {
        return Err(InputError::new(path, "this is a DWG drawing", "save it as DXF"));
    } else {
        as_text(path, &dxf::to_ascii(path, bytes, limit)?)?
    };
    if text.len() as u64 > limit { Err(too_large(path, limit)) } else { Ok(text) }
}
