//! How `submit`, `status` and `cancel` reach a coordinator.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use incept_proto::wire::{StatusReply, StatusRequest};
use incept_proto::{Access, Client, ClientError, connect};

use super::exit::Failure;
use super::output;

const RETRY_PAUSE: Duration = Duration::from_secs(1);

#[derive(Args)]
pub struct Remote {
    /// The coordinator's access file
    #[arg(long, value_name = "FILE", env = "INCEPT_ACCESS", default_value = "results/access.toml")]
    access: PathBuf,
}

impl Remote {
    pub async fn connect(&self) -> Result<Client, Failure> {
        Ok(connect(&Access::load(&self.access)?).await?)
    }

    /// The status, however long the coordinator takes to come back from a restart.
    pub async fn patient_status(&self, client: &mut Client) -> Result<StatusReply, Failure> {
        let mut is_told = false;
        loop {
            match client.get_status(StatusRequest {}).await.map_err(ClientError::from) {
                Ok(reply) => return Ok(reply.into_inner()),
                Err(refusal @ (ClientError::Refused(_) | ClientError::Stranger(_))) => {
                    return Err(refusal.into());
                }
                Err(error) if !is_told => output::note(format_args!("warning: {error}; trying again")),
                Err(_) => {}
            }
            is_told = true;
            tokio::time::sleep(RETRY_PAUSE).await;
            // The access file may now give another address.
            if let Ok(fresh) = self.connect().await {
                *client = fresh;
            }
        }
    }
}
