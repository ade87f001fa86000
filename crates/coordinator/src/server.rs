//! Starts and stops a coordinator: its ledger, credentials, listening socket and engine.

use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::path::PathBuf;
use std::time::Duration;

use incept_proto::wire::coordinator_server::CoordinatorServer;
use incept_proto::{DESCRIPTORS, MAX_MESSAGE_BYTES};
use tokio::net::{TcpListener, TcpSocket};
use tokio::sync::{oneshot, watch};
use tokio::task::JoinHandle;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::server::{Router, TcpIncoming};
use tonic::transport::{Identity, Server, ServerTlsConfig};

use crate::credentials::Credentials;
use crate::engine::{Engine, Event};
use crate::ledger::Ledger;
use crate::service::{Service, require_token};
use crate::{Config, DEFAULT_LEASE, Error, Handle};

/// How long last messages may take to leave. A frozen worker would otherwise delay the exit.
const FAREWELL: Duration = Duration::from_millis(500);

/// A running coordinator.
pub struct Coordinator {
    handle: Handle,
    access_file: PathBuf,
    address: String,
    bound: SocketAddr,
    identity: String,
    engine: JoinHandle<Result<(), Error>>,
    server: JoinHandle<()>,
    close: oneshot::Sender<()>,
}

impl Coordinator {
    /// Takes the folder, writes its access file and starts to serve.
    pub async fn start(config: Config) -> Result<Self, Error> {
        let ledger = Ledger::open(&config.folder)?;
        let mut credentials = Credentials::load_or_generate(&config.folder)?;
        let wanted = config.listen.unwrap_or((Ipv4Addr::LOCALHOST, 0).into());
        let (listener, bound) =
            listen(wanted, credentials.port()).map_err(|cause| Error::Listen { address: wanted, cause })?;
        let address = advertised(bound, config.advertise.as_deref());
        if config.listen.is_none() && config.advertise.is_some() {
            tracing::warn!("listening on loopback only: add --listen 0.0.0.0 to admit other machines");
        }
        let access_file = credentials.publish(&config.folder, address.clone())?;

        // A copy of the folder has the same certificate.
        let place = config.folder.canonicalize().map_err(Error::storage(&config.folder))?;
        let identity =
            [credentials.access.certificate.as_bytes(), place.as_os_str().as_encoded_bytes()].concat();
        let identity = blake3::hash(&identity).to_hex()[..10].to_owned();

        let (events, inbox) = std::sync::mpsc::channel();
        let (ended, endings) = watch::channel(());
        let handle = Handle { events: events.clone(), endings };
        let router = router(&credentials, &config, handle.clone()).await?;
        let engine = Engine::new(ledger, config, (events, inbox), ended)?;
        let engine = tokio::task::spawn_blocking(move || engine.run());

        let (close, closing) = oneshot::channel();
        let incoming = TcpIncoming::from(listener).with_nodelay(Some(true));
        let server = tokio::spawn(async move {
            let closing = async { closing.await.unwrap_or_default() };
            if let Err(error) = router.serve_with_incoming_shutdown(incoming, closing).await {
                tracing::error!("the gRPC server stopped: {error}");
            }
        });
        Ok(Self { handle, access_file, address, bound, identity, engine, server, close })
    }

    /// A way to make requests.
    pub fn handle(&self) -> Handle {
        self.handle.clone()
    }

    /// The file that admits workers and clients.
    pub fn access_file(&self) -> &std::path::Path {
        &self.access_file
    }

    /// The address in that file.
    pub fn address(&self) -> &str {
        &self.address
    }

    /// The address at which this machine reaches it, whatever the others call it.
    pub fn local_address(&self) -> SocketAddr {
        match self.bound {
            SocketAddr::V4(bound) if bound.ip().is_unspecified() => {
                (Ipv4Addr::LOCALHOST, bound.port()).into()
            }
            SocketAddr::V6(bound) if bound.ip().is_unspecified() => {
                (Ipv6Addr::LOCALHOST, bound.port()).into()
            }
            bound => bound,
        }
    }

    /// A short word that is the same for every coordinator of this folder, and for no other. It is no secret.
    pub fn identity(&self) -> &str {
        &self.identity
    }

    /// Stores what has arrived and stops. It must be called, and gives the fault if one came first.
    pub async fn stop(self) -> Result<(), Error> {
        self.handle.send(Event::Stop).ok();
        let result = self.engine.await.unwrap_or_else(|panic| std::panic::resume_unwind(panic.into_panic()));
        drop(self.close);
        tokio::time::timeout(FAREWELL, self.server).await.ok();
        result
    }
}

/// Health and reflection need no token: they tell nothing of the studies, and probes carry none.
async fn router(credentials: &Credentials, config: &Config, handle: Handle) -> Result<Router, Error> {
    let identity = Identity::from_pem(&credentials.access.certificate, &credentials.private_key);
    let service = Service::new(handle, config);
    let service = CoordinatorServer::new(service).max_decoding_message_size(MAX_MESSAGE_BYTES);
    let (reporter, health) = tonic_health::server::health_reporter();
    reporter.set_serving::<CoordinatorServer<Service>>().await;
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    const BUILT_IN: &str = "the descriptors were checked when they were built";
    Ok(Server::builder()
        .tls_config(ServerTlsConfig::new().identity(identity).timeout(DEFAULT_LEASE))
        .map_err(|error| Error::Tls(error.into()))?
        .http2_keepalive_interval(Some(config.lease))
        .http2_keepalive_timeout(Some(config.lease))
        .add_service(InterceptedService::new(service, require_token(&credentials.access.token)))
        .add_service(health)
        .add_service(reflection().build_v1().expect(BUILT_IN))
        .add_service(reflection().build_v1alpha().expect(BUILT_IN)))
}

fn listen(wanted: SocketAddr, last_port: Option<u16>) -> std::io::Result<(TcpListener, SocketAddr)> {
    let bind = |address: SocketAddr| {
        let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
        socket.set_reuseaddr(true)?;
        socket.bind(address)?;
        // After a restart, all the workers call at once.
        let listener = socket.listen(4096)?;
        listener.local_addr().map(|bound| (listener, bound))
    };
    let Some(port) = last_port.filter(|_| wanted.port() == 0) else { return bind(wanted) };
    bind(SocketAddr::new(wanted.ip(), port)).or_else(|_| {
        bind(wanted)
            .inspect(|_| tracing::warn!("port {port} is taken, so copies of the access file are stale"))
    })
}

fn advertised(bound: SocketAddr, advertise: Option<&str>) -> String {
    let port = bound.port();
    match advertise {
        Some(host) if host.parse::<Ipv6Addr>().is_ok() => format!("[{host}]:{port}"),
        Some(host) if host.rsplit_once(':').is_some_and(|(_, port)| port.parse::<u16>().is_ok()) => {
            host.into()
        }
        Some(host) => format!("{host}:{port}"),
        None if bound.ip().is_unspecified() => format!("{}:{port}", gethostname::gethostname().display()),
        None => bound.to_string(),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_advertised_address_is_apart_from_the_bound_one() {
        for (advertise, address) in [
            (None, "127.0.0.1:7"),
            (Some("login-ib"), "login-ib:7"),
            (Some("gateway:443"), "gateway:443"),
            (Some("::1"), "[::1]:7"),
            (Some("[::1]"), "[::1]:7"),
        ] {
            assert_eq!(super::advertised(([127, 0, 0, 1], 7).into(), advertise), address);
        }
    }
}
