//! The first sheet of an .xlsx or .ods workbook, as a table with tabs.
//!
//! The sheets are read as streams. A few bytes of either format can stand for billions of cells, so a reader that
//! builds the whole grid could not be held to a limit.

mod archive;
mod ods;
mod sheet;
mod xlsx;

use std::path::Path;

use self::archive::{Archive, Fault};
use self::sheet::Sheets;
use crate::{InputError, Notes, shorten};

/// The first sheet that is visible and has anything on it. The others are named in a warning.
pub(crate) fn first_sheet(
    file: &Path,
    bytes: &[u8],
    limit: u64,
    notes: &mut Notes,
) -> Result<String, InputError> {
    let mut sheets = Sheets::new(limit as usize);
    let read = Archive::open(bytes).and_then(|mut archive| match archive.has("content.xml") {
        true => ods::read(&mut archive, &mut sheets),
        false => xlsx::read(&mut archive, &mut sheets),
    });
    read.map_err(|fault| match fault {
        Fault::TooLarge => {
            InputError::new(file, "the workbook unpacks to more than the limit", "keep only the table in it")
        }
        Fault::Broken(why) => InputError::new(
            file,
            format!("this is no .xlsx or .ods workbook that can be read: {why}"),
            "save it again without a password, or as CSV",
        ),
    })?;
    let Sheets { text, chosen, others, remarks, .. } = sheets;
    remarks.iter().for_each(|remark| notes.warn(format!("in {}, {remark}", file.display())));
    let chosen = chosen.ok_or_else(|| {
        InputError::new(file, "no visible sheet has anything on it", "save the table again")
    })?;
    if !others.is_empty() {
        let others: Vec<_> = others.iter().take(20).map(|name| format!("`{}`", shorten(name))).collect();
        notes.warn(format!(
            "of {}, only the sheet `{}` is read, and not {}",
            file.display(),
            shorten(&chosen),
            others.join(", ")
        ));
    }
    Ok(text)
}
