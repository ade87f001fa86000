//! The gRPC service: checks tokens, versions and messages, and passes them on to the engine.

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};

use incept_model::Outcome;
use incept_proto::wire::worker_message::Kind;
use incept_proto::wire::{self, StudyState, Version, WorkerMessage, coordinator_server};
use incept_proto::{Key, MAX_CASE_BYTES, Upload, WireError};
use incept_study::{Shard, Study};
use tokio::sync::{mpsc, oneshot};
use tokio_stream::wrappers::{ReceiverStream, UnboundedReceiverStream};
use tonic::service::Interceptor;
use tonic::{Request, Response, Status, Streaming};

use crate::engine::{Event, Report, Session};
use crate::scheduler::{Capacity, WorkerId};
use crate::{Config, Handle, Lifetime, RequestError, fetch};

pub(crate) fn require_token(token: &str) -> impl Interceptor + Clone + use<> {
    // Hashes compare in constant time.
    let expected = blake3::hash(format!("Bearer {token}").as_bytes());
    move |request: Request<()>| match request.metadata().get("authorization") {
        Some(given) if blake3::hash(given.as_bytes()) == expected => Ok(request),
        Some(_) => Err(Status::unauthenticated("the token is wrong: use this coordinator's access.toml")),
        None => Err(Status::unauthenticated("no token: send the header `authorization: Bearer TOKEN`")),
    }
}

impl From<RequestError> for Status {
    fn from(error: RequestError) -> Self {
        match error {
            RequestError::Stopped => Self::unavailable(error.to_string()),
            RequestError::UnknownStudy(_) => Self::not_found(error.to_string()),
            RequestError::Replaced(_) => Self::aborted(error.to_string()),
        }
    }
}

pub(crate) struct Service {
    handle: Handle,
    version: Version,
    folder: PathBuf,
    lifetime: Lifetime,
    sessions: AtomicU64,
}

impl Service {
    pub fn new(handle: Handle, config: &Config) -> Self {
        let (version, folder) = (Version::with_solver(config.solver_version), config.folder.clone());
        Self { handle, version, folder, lifetime: config.lifetime, sessions: AtomicU64::new(0) }
    }
}

type Reply<T> = Result<Response<T>, Status>;

#[tonic::async_trait]
impl coordinator_server::Coordinator for Service {
    type WorkStream = UnboundedReceiverStream<Result<wire::Orders, Status>>;

    async fn work(&self, request: Request<Streaming<WorkerMessage>>) -> Reply<Self::WorkStream> {
        let mut messages = request.into_inner();
        let Some(Kind::Hello(hello)) = messages.message().await?.and_then(|message| message.kind) else {
            return Err(WireError::Invalid("hello").into());
        };
        let name: String = hello.name.chars().filter(|c| !c.is_control()).take(100).collect();
        let theirs = hello.version.unwrap_or_default();
        if theirs != self.version {
            return Err(Status::failed_precondition(format!(
                "version mismatch: the coordinator is {}, but worker {name} is {theirs}; \
                 install the same release on both",
                self.version
            )));
        }
        let holding = hello.holding.iter().map(|held| Ok((Key::try_from(&*held.key)?, held.memory_mb)));
        let holding = holding.collect::<Result<_, WireError>>()?;

        let id = self.sessions.fetch_add(1, Ordering::Relaxed);
        // Unbounded, because a worker is sent no more than it has room for, and one reply per report.
        let (orders, stream) = mpsc::unbounded_channel();
        let (open, closed) = oneshot::channel();
        let capacity = Capacity { cores: hello.cores as usize, memory_mb: hello.memory_mb };
        let session =
            Session { job: hello.job, ..Session::new(name, hello.instance, capacity, orders.clone(), open) };
        self.handle.send(Event::Joined { id, session, holding })?;
        let handle = self.handle.clone();
        tokio::spawn(async move {
            tokio::select! {
                Err(status) = relay(id, messages, &handle) => drop(orders.send(Err(status))),
                _ = closed => {}
            }
            handle.send(Event::Left { id }).ok();
        });
        Ok(Response::new(stream.into()))
    }

    async fn submit(&self, request: Request<Streaming<wire::SubmitRequest>>) -> Reply<wire::SubmitReply> {
        if self.lifetime != Lifetime::Lasting {
            return Err(Status::failed_precondition(
                "this coordinator belongs to an `incept run`, and would end before another study does\n  \
                 help: run the study with its own --out, or share workers through `incept coordinator`",
            ));
        }
        let (mut pieces, mut upload) = (request.into_inner(), Upload::default());
        while let Some(piece) = pieces.message().await? {
            upload.push(piece)?;
        }
        let study = tokio::task::spawn_blocking(|| Study::from_source(upload.finish()))
            .await
            .map_err(|error| Status::internal(error.to_string()))?
            .map_err(|error| Status::invalid_argument(error.to_string()))?;
        Ok(Response::new(self.handle.submit(study, Shard::WHOLE).await?))
    }

    async fn get_status(&self, _: Request<wire::StatusRequest>) -> Reply<wire::StatusReply> {
        Ok(Response::new(self.handle.status().await?))
    }

    async fn get_tables(&self, request: Request<wire::StudyName>) -> Reply<wire::Tables> {
        Ok(Response::new(wire::Tables { text: self.handle.tables(request.into_inner()).await? }))
    }

    type FetchStream = ReceiverStream<Result<wire::FilePiece, Status>>;

    async fn fetch(&self, request: Request<wire::StudyName>) -> Reply<Self::FetchStream> {
        let name = request.get_ref().name.clone();
        let found = self.handle.find(request.into_inner()).await?;
        if !matches!(found.state, StudyState::Finished | StudyState::Cancelled) {
            return Err(Status::failed_precondition(format!(
                "`{name}` is {}, so its folder is not ready\n  help: `incept status` says what it waits for",
                found.state.name()
            )));
        }
        let ((pieces, stream), folder) = (mpsc::channel(2), self.folder.join(name));
        tokio::task::spawn_blocking(move || fetch::send(&folder, &found.fingerprint, &pieces));
        Ok(Response::new(stream.into()))
    }

    async fn cancel(&self, request: Request<wire::StudyName>) -> Reply<wire::CancelReply> {
        self.handle.find(request.get_ref().clone()).await?;
        self.handle.cancel(&request.get_ref().name).await?;
        Ok(Response::new(wire::CancelReply {}))
    }
}

/// Passes a worker's reports on, until the stream ends or breaks the protocol.
async fn relay(
    id: WorkerId,
    mut messages: Streaming<WorkerMessage>,
    handle: &Handle,
) -> Result<std::convert::Infallible, Status> {
    // The pieces so far of the next result's solution.
    let mut solution = Vec::new();
    loop {
        let message = messages.message().await?.ok_or_else(|| Status::cancelled("the worker has left"))?;
        let Some(Kind::Report(mut report)) = message.kind else {
            return Err(WireError::Invalid("report").into());
        };
        solution.append(&mut report.piece);
        if solution.len() > MAX_CASE_BYTES {
            return Err(WireError::Invalid("solution").into());
        } else if let Some(outcome) = report.solved.first_mut().and_then(|first| first.outcome.as_mut()) {
            outcome.solution = std::mem::take(&mut solution);
        }
        handle.send(Event::Reported { id, report: check(report)? })?;
    }
}

fn check(report: wire::Report) -> Result<Report, WireError> {
    let solved = report.solved.into_iter().map(|solved| {
        let outcome = Outcome::try_from(solved.outcome.unwrap_or_default())?;
        if !(solved.seconds >= 0.0 && solved.seconds.is_finite()) {
            return Err(WireError::Invalid("time"));
        }
        Ok((Key::try_from(&*solved.key)?, outcome, solved.seconds))
    });
    let crashes = report.crashes.into_iter().map(|crash| Ok((Key::try_from(&*crash.key)?, crash)));
    let steps = report.steps.into_iter().map(|step| Ok((Key::try_from(&*step.key)?, step)));
    Ok(Report {
        steps: steps.collect::<Result<_, WireError>>()?,
        solved: solved.collect::<Result<_, _>>()?,
        crashes: crashes.collect::<Result<_, WireError>>()?,
        returned: report.returned.iter().map(|key| Key::try_from(&**key)).collect::<Result<_, _>>()?,
        draining: report.draining,
        used_mb: report.used_mb,
    })
}
