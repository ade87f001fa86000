//! `incept fetch`: a study's results folder, for a client that shares no file system with the coordinator.

use std::fs::File;
use std::io::Write;
use std::path::{Component, Path, PathBuf};

use clap::Args;
use incept_aggregator::Drafts;
use incept_proto::Client;
use incept_proto::wire::StudyName;

use super::client::Remote;
use super::exit::{Exit, Failure};
use super::{options, output};

#[derive(Args)]
pub struct Arguments {
    /// The study's name
    name: String,
    #[command(flatten)]
    remote: Remote,
    /// The folder in which the study's own is made
    #[arg(long, value_name = "DIR", default_value = "results", value_parser = options::folder())]
    out: PathBuf,
}

pub async fn run(Arguments { name, remote, out }: Arguments) -> Result<Exit, Failure> {
    fetch(&mut remote.connect().await?, StudyName { name, ..StudyName::default() }, &out).await?;
    Ok(Exit::Success)
}

/// Nothing in the folder changes until all has arrived.
pub async fn fetch(client: &mut Client, study: StudyName, out: &Path) -> Result<(), Failure> {
    let mut pieces = client.fetch(study.clone()).await?.into_inner();
    let folder = out.join(inside(&study.name)?);
    let unwritable = |error| Failure::other(format!("cannot write to {}: {error}", folder.display()));
    let (mut drafts, mut open) = (Drafts::new(folder.clone()), None::<(String, File)>);
    while let Some(piece) = pieces.message().await? {
        let (_, file) = match &mut open {
            Some(open) if open.0 == piece.path => open,
            open => {
                open.insert((piece.path.clone(), drafts.create(inside(&piece.path)?).map_err(unwritable)?))
            }
        };
        file.write_all(&piece.data).map_err(unwritable)?;
    }
    drafts.commit(&study.fingerprint).map_err(unwritable)?;
    output::note(format_args!("Results are in {}", folder.display()));
    Ok(())
}

/// A path from the other side, if it cannot lead out of the folder that it is joined to.
fn inside(path: &str) -> Result<&Path, Failure> {
    let is_inside =
        !path.is_empty() && Path::new(path).components().all(|part| matches!(part, Component::Normal(_)));
    is_inside.then(|| Path::new(path)).ok_or_else(|| {
        Failure::other(format!("the coordinator names the file {path:?}, which is not in the study's folder"))
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_path_leads_out_of_the_folder() {
        assert!(super::inside("plots/field.svg").is_ok());
        assert!(["", "/etc/x", "../x", "plots/../../x", "."].iter().all(|path| super::inside(path).is_err()));
    }
}
