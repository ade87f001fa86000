//! The access file: where a coordinator is, how to recognise it, and the token that it asks for.

use std::fmt;
use std::path::Path;

use incept_study::{InputError, MAX_STUDY_BYTES, read_text};
use serde::Deserialize;

/// The name in every coordinator's certificate. Clients trust that one certificate alone, so the
/// address may change without a new one.
pub const SERVER_NAME: &str = "incept";

/// All that a worker or a client needs to reach a coordinator.
#[derive(Clone, PartialEq, Eq, Deserialize)]
pub struct Access {
    /// As `host:port`.
    pub address: String,
    /// The secret that every call must carry.
    pub token: String,
    /// The coordinator's certificate, as PEM.
    pub certificate: String,
}

impl Access {
    /// Reads an access file.
    pub fn load(path: &Path) -> Result<Self, InputError> {
        const REMEDY: &str = "give the access.toml that the coordinator wrote in its results folder";
        let text = read_text(path, MAX_STUDY_BYTES)
            .map_err(|error| InputError { remedy: REMEDY.to_owned(), ..error })?;
        // The error's full form would quote the file, and so perhaps the token.
        toml::from_str(&text).map_err(|error| {
            InputError::new(path, format!("not an access file: {}", error.message()), REMEDY)
        })
    }

    /// The text of its file.
    pub fn to_toml(&self) -> String {
        let Self { address, token, certificate } = self;
        let quoted = |text: &str| toml::Value::from(text);
        format!(
            "# Whoever can read this file can submit studies and supply results. Keep it private.\n\
             address = {}\ntoken = {}\ncertificate = {}\n",
            quoted(address),
            quoted(token),
            quoted(certificate)
        )
    }
}

impl fmt::Debug for Access {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Access").field("address", &self.address).finish_non_exhaustive()
    }
}
