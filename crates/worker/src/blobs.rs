//! The large data that a worker has been sent in one session.

use incept_model::Blob;
use incept_proto::wire::{Piece, Task};

#[derive(Default)]
pub(crate) struct Blobs {
    whole: Vec<Blob>,
    /// The pieces so far of the next.
    arriving: Vec<u8>,
}

impl Blobs {
    /// Takes in what some orders have of them.
    pub fn update(&mut self, forgotten: &[Vec<u8>], piece: Option<Piece>) {
        self.whole.retain(|blob| forgotten.iter().all(|hash| *hash != blob.hash));
        if let Some(Piece { data, is_last }) = piece {
            self.arriving.extend(data);
            self.whole.extend(is_last.then(|| Blob::new(std::mem::take(&mut self.arriving))));
        }
    }

    /// Those that a task names.
    pub fn of(&self, task: &Task) -> Vec<Blob> {
        self.whole.iter().filter(|blob| task.blobs.iter().any(|hash| *hash == blob.hash)).cloned().collect()
    }
}
