//! Connects to a coordinator over TLS, and tells a refusal from a fault that may pass.

use std::error::Error;
use std::time::Duration;

use tonic::metadata::AsciiMetadataValue;
use tonic::service::Interceptor;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint};
use tonic::{Code, Request, Status};

use crate::wire::coordinator_client::CoordinatorClient;
use crate::{Access, MAX_CASE_BYTES, MAX_MESSAGE_BYTES, SERVER_NAME};

/// A healthy network connects in far less, and a firewall that drops packets never does.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);

/// A connection whose calls carry the token.
pub type Client = CoordinatorClient<InterceptedService<Channel, Bearer>>;

/// Why a call did not succeed.
#[derive(Debug, thiserror::Error)]
pub enum ClientError {
    /// Trying again may help.
    #[error("cannot reach the coordinator: {0}")]
    Unreachable(String),
    /// Trying again will not help.
    #[error("{0}")]
    Refused(String),
    /// The server and the access file do not belong together. A newer file may help.
    #[error("{0}")]
    Stranger(String),
    /// The request was sound, but what it asks for is gone.
    #[error("{0}")]
    Failed(String),
}

impl From<Status> for ClientError {
    fn from(status: Status) -> Self {
        match status.code() {
            Code::Unauthenticated => Self::Stranger(status.message().to_owned()),
            Code::FailedPrecondition | Code::InvalidArgument | Code::NotFound => {
                Self::Refused(status.message().to_owned())
            }
            Code::Aborted | Code::DataLoss => Self::Failed(status.message().to_owned()),
            _ => Self::Unreachable(status.message().to_owned()),
        }
    }
}

/// Adds the token to each call.
#[derive(Clone)]
pub struct Bearer(AsciiMetadataValue);

impl Interceptor for Bearer {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        request.metadata_mut().insert("authorization", self.0.clone());
        Ok(request)
    }
}

/// Opens a connection.
pub async fn connect(access: &Access) -> Result<Client, ClientError> {
    let mut header = AsciiMetadataValue::try_from(format!("Bearer {}", access.token))
        .map_err(|error| unusable("token", &error))?;
    header.set_sensitive(true);
    let client = CoordinatorClient::with_interceptor(access.channel().await?, Bearer(header));
    Ok(client.max_decoding_message_size(MAX_CASE_BYTES + MAX_MESSAGE_BYTES))
}

impl Access {
    /// A TLS connection without the token, which is enough for health checks and reflection.
    pub async fn channel(&self) -> Result<Channel, ClientError> {
        let address = &self.address;
        let tls = ClientTlsConfig::new()
            .ca_certificate(Certificate::from_pem(&self.certificate))
            .domain_name(SERVER_NAME)
            .timeout(CONNECT_TIMEOUT);
        let endpoint = Endpoint::from_shared(format!("https://{address}"))
            .map_err(|error| unusable("address", &error))?
            .tls_config(tls)
            .map_err(|error| unusable("certificate", &error))?
            .connect_timeout(CONNECT_TIMEOUT)
            // Without pings, a call to a machine that has vanished would wait for ever.
            .http2_keep_alive_interval(3 * CONNECT_TIMEOUT)
            .keep_alive_timeout(3 * CONNECT_TIMEOUT);
        endpoint.connect().await.map_err(|error| match root_cause(&error) {
            cause if cause.contains("certificate") => ClientError::Stranger(format!(
                "the server at {address} is not the coordinator that wrote this access file: {cause}"
            )),
            cause => ClientError::Unreachable(format!("{address}: {cause}")),
        })
    }
}

fn unusable(part: &str, error: &dyn Error) -> ClientError {
    ClientError::Refused(format!("the {part} in the access file is not valid: {}", root_cause(error)))
}

fn root_cause(error: &dyn Error) -> String {
    error.source().map_or_else(|| error.to_string(), root_cause)
}
