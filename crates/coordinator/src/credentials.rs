//! The coordinator's token, certificate and private key, made once and kept in its folder.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use incept_proto::{Access, SERVER_NAME};

use crate::Error;

const ACCESS_FILE: &str = "access.toml";
const KEY_FILE: &str = "coordinator.key";

pub(crate) struct Credentials {
    pub access: Access,
    /// As PEM. It is kept out of the access file, which every worker gets.
    pub private_key: String,
}

impl Credentials {
    /// Those of the folder's last coordinator, or new ones with no address yet.
    pub fn load_or_generate(folder: &Path) -> Result<Self, Error> {
        let (access_path, key_path) = (folder.join(ACCESS_FILE), folder.join(KEY_FILE));
        if access_path.exists() {
            if key_path.exists() {
                let private_key = fs::read_to_string(&key_path).map_err(Error::storage(&key_path))?;
                let access = Access::load(&access_path).map_err(|mut error| {
                    error.remedy = "restore it, or delete it to get new credentials".to_owned();
                    error
                })?;
                return Ok(Self { access, private_key });
            }
            // If this process died between the two writes, the new key would meet the old certificate.
            fs::remove_file(&access_path).map_err(Error::storage(&access_path))?;
        }
        let names = [SERVER_NAME, "localhost", "127.0.0.1", "::1"].map(String::from);
        let generated =
            rcgen::generate_simple_self_signed(names).map_err(|error| Error::Tls(error.into()))?;
        let mut secret = [0; 32];
        getrandom::fill(&mut secret).map_err(|error| Error::Tls(error.to_string().into()))?;
        let token = secret.iter().map(|byte| format!("{byte:02x}")).collect();
        let private_key = generated.signing_key.serialize_pem();
        write_private(folder, KEY_FILE, &private_key)?;
        let access = Access { address: String::new(), token, certificate: generated.cert.pem() };
        Ok(Self { access, private_key })
    }

    /// The port that the folder's last coordinator gave out.
    pub fn port(&self) -> Option<u16> {
        self.access.address.rsplit_once(':')?.1.parse().ok()
    }

    /// Writes the access file and gives its path.
    pub fn publish(&mut self, folder: &Path, address: String) -> Result<PathBuf, Error> {
        self.access.address = address;
        write_private(folder, ACCESS_FILE, &self.access.to_toml())
    }
}

/// A temporary file has mode 0600 from the start, and is renamed into place when it is whole.
fn write_private(folder: &Path, name: &str, text: &str) -> Result<PathBuf, Error> {
    let path = folder.join(name);
    let write = || {
        // It has one name, so that what a killed coordinator left is replaced.
        let draft = format!("{name}-new");
        fs::remove_file(folder.join(&draft)).ok();
        let mut file = tempfile::Builder::new().prefix(&draft).rand_bytes(0).tempfile_in(folder)?;
        file.write_all(text.as_bytes())?;
        file.as_file().sync_all()?;
        Ok(file.persist(&path)?)
    };
    write().map_err(Error::storage(&path))?;
    Ok(path)
}
