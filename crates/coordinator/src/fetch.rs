//! Sends a study's results folder, in pieces.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use incept_proto::BATCH_BYTES;
use incept_proto::wire::FilePiece;
use tokio::sync::mpsc;
use tonic::Status;

/// Blocks until all is sent, or the client has gone.
pub(crate) fn send(folder: &Path, fingerprint: &str, pieces: &mpsc::Sender<Result<FilePiece, Status>>) {
    let send = || {
        for (path, file) in opened(folder, fingerprint)? {
            // An empty file has one piece too.
            for index in 0.. {
                let mut data = Vec::new();
                (&file).take(BATCH_BYTES as u64).read_to_end(&mut data)?;
                if index > 0 && data.is_empty() {
                    break;
                }
                let piece = FilePiece { path: path.to_string_lossy().into_owned(), data };
                pieces.blocking_send(Ok(piece)).map_err(|_| io::ErrorKind::BrokenPipe)?;
            }
        }
        Ok::<_, io::Error>(())
    };
    if let Err(error) = send() {
        let message = format!(
            "the coordinator cannot read {}: {error}\n  help: submit the study again, which writes its folder anew",
            folder.display()
        );
        pieces.blocking_send(Err(Status::data_loss(message))).ok();
    }
}

/// Every file, with its path in the folder. They are opened together, so a later writer cannot change what is sent. Links are
/// left out, since they could lead to anything that the coordinator can read.
fn opened(folder: &Path, fingerprint: &str) -> io::Result<Vec<(PathBuf, File)>> {
    let turn = File::open(folder)?;
    turn.lock_shared().ok();
    // The first release wrote no fingerprint.
    let summary = fs::read_to_string(folder.join("summary.json"))?;
    if summary.contains("\"fingerprint\":") && !summary.contains(fingerprint) {
        return Err(io::Error::other("it holds another study's files"));
    }
    let (mut files, mut folders) = (Vec::new(), vec![PathBuf::new()]);
    while let Some(inner) = folders.pop() {
        for entry in fs::read_dir(folder.join(&inner))? {
            let entry = entry?;
            let (path, kind) = (inner.join(entry.file_name()), entry.file_type()?);
            if kind.is_dir() {
                folders.push(path);
            } else if kind.is_file() && !entry.file_name().as_encoded_bytes().starts_with(b".") {
                files.push((path, File::open(entry.path())?));
            }
        }
    }
    files.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(files)
}
