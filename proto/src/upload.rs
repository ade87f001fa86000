//! Cuts a study's files into messages of bounded size, and joins them again.

use incept_study::{MAX_FILE_BYTES, MAX_STUDY_BYTES, Source};
use tonic::Status;

use crate::BATCH_BYTES;
use crate::wire::SubmitRequest;

/// Limits apply to files as saved, and decoding turns one byte into at most three.
const DECODING_GROWTH: usize = 3;
/// A study has up to four CAD models, each as large as its limit of panels allows.
const MODEL_BYTES: usize = 700 << 20;

/// The messages that submit a study.
pub fn pieces(source: &Source) -> Vec<SubmitRequest> {
    let study = (source.path.to_string_lossy().into_owned(), &source.text, false);
    let attachments = source.attachments.iter().map(|(name, text)| (name.clone(), text, true));
    let mut pieces = Vec::new();
    for (file, text, attachment) in [study].into_iter().chain(attachments) {
        let mut rest = text.as_str();
        loop {
            let (piece, after) = rest.split_at(rest.floor_char_boundary(BATCH_BYTES));
            pieces.push(SubmitRequest { file: file.clone(), text: piece.to_owned(), attachment });
            rest = after;
            if rest.is_empty() {
                break;
            }
        }
    }
    pieces
}

/// A study that is arriving.
#[derive(Default)]
pub struct Upload {
    source: Source,
    bytes: usize,
    /// Those of the attachments that are models.
    of_models: usize,
}

impl Upload {
    /// Adds the next piece, unless it goes past a limit.
    pub fn push(&mut self, piece: SubmitRequest) -> Result<(), Status> {
        let is_model = piece.attachment && Source::is_model(&piece.file) && self.of_models < MODEL_BYTES;
        *if is_model { &mut self.of_models } else { &mut self.bytes } += piece.file.len() + piece.text.len();
        if piece.attachment {
            self.source.attachments.entry(piece.file).or_default().push_str(&piece.text);
        } else {
            self.source.path = piece.file.into();
            self.source.text.push_str(&piece.text);
        }
        let (study, all) = (MAX_STUDY_BYTES as usize, (MAX_STUDY_BYTES + MAX_FILE_BYTES) as usize);
        if self.source.text.len() > DECODING_GROWTH * study || self.bytes > DECODING_GROWTH * all {
            return Err(Status::invalid_argument(format!(
                "the study is past the limit of {} MiB for its own file and {} MiB for the others",
                MAX_STUDY_BYTES >> 20,
                MAX_FILE_BYTES >> 20
            )));
        }
        Ok(())
    }

    /// The study as it was sent.
    pub fn finish(self) -> Source {
        self.source
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn large_and_empty_files_arrive_whole() {
        let attachments =
            [("p.csv".to_owned(), "€".repeat(BATCH_BYTES)), ("q.csv".to_owned(), String::new())];
        let source = Source { path: "s.toml".into(), text: String::new(), attachments: attachments.into() };
        let mut upload = Upload::default();
        for piece in pieces(&source) {
            assert!(piece.text.len() <= BATCH_BYTES);
            upload.push(piece).unwrap();
        }
        assert!(upload.finish() == source);
    }

    #[test]
    fn an_endless_study_is_refused() {
        let piece = SubmitRequest { text: "#".repeat(BATCH_BYTES), ..Default::default() };
        let mut upload = Upload::default();
        assert!((0..4).any(|_| upload.push(piece.clone()).is_err()));
    }
}
