//! Files that are replaced whole or not at all.

use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// A file that will take the place of `path`.
fn draft(path: &Path) -> io::Result<NamedTempFile> {
    let folder = path.parent().unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    // The umask applies, as for any other new file.
    tempfile::Builder::new().permissions(Permissions::from_mode(0o666)).tempfile_in(folder)
}

pub(crate) fn replace(path: &Path, content: impl AsRef<[u8]>) -> io::Result<()> {
    let mut file = draft(path)?;
    file.write_all(content.as_ref())?;
    Ok(file.persist(path).map(drop)?)
}

/// Removes what an earlier run wrote, and this one does not.
pub(crate) fn remove(path: &Path) -> io::Result<()> {
    fs::remove_file(path)
        .or_else(|error| if error.kind() == io::ErrorKind::NotFound { Ok(()) } else { Err(error) })
}

/// A CSV file that is being written.
pub(crate) struct Csv {
    path: PathBuf,
    writer: csv::Writer<NamedTempFile>,
}

impl Csv {
    pub fn create(path: PathBuf, header: &[&str]) -> io::Result<Self> {
        let writer = csv::WriterBuilder::new().buffer_capacity(1 << 16).from_writer(draft(&path)?);
        let mut file = Self { path, writer };
        file.push(header).map(|()| file)
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = impl AsRef<[u8]>>) -> io::Result<()> {
        Ok(self.writer.write_record(row)?)
    }

    pub fn finish(self) -> io::Result<()> {
        let file = self.writer.into_inner().map_err(csv::IntoInnerError::into_error)?;
        file.as_file().sync_all()?;
        Ok(file.persist(self.path).map(drop)?)
    }
}
