//! Requests to a running coordinator, from its gRPC service or from the same process.

use std::sync::mpsc::Sender;

use incept_proto::wire::{StatusReply, StudyName, SubmitReply};
use incept_study::{Shard, Study};
use tokio::sync::{oneshot, watch};

use crate::engine::{Event, Found, Request};

/// Why a request was not carried out.
#[derive(Debug, thiserror::Error)]
pub enum RequestError {
    /// The coordinator has stopped.
    #[error("the coordinator has stopped")]
    Stopped,
    /// It has no study of this name.
    #[error("no study is named `{0}`; `incept status` lists them")]
    UnknownStudy(String),
    /// The study that was meant is gone.
    #[error(
        "someone has replaced `{0}` with another study of that name\n  help: give yours a `name` of its own, and submit it again; its solved points are reused"
    )]
    Replaced(String),
}

/// A way to talk to a coordinator. What it confirms is on disk.
#[derive(Clone)]
pub struct Handle {
    pub(crate) events: Sender<Event>,
    pub(crate) endings: watch::Receiver<()>,
}

impl Handle {
    /// Starts or resumes a study, in place of any other of its name. Its failed points are tried again.
    pub async fn submit(&self, study: Study, shard: Shard) -> Result<SubmitReply, RequestError> {
        self.ask(|reply| Request::Submit { study: Box::new(study), shard, reply }).await
    }

    /// How the studies and workers stand.
    pub async fn status(&self) -> Result<StatusReply, RequestError> {
        self.ask(|reply| Request::Status { reply }).await
    }

    /// The tables of a study that has ended.
    pub async fn tables(&self, study: StudyName) -> Result<String, RequestError> {
        Ok(self.find(study).await?.tables)
    }

    pub(crate) async fn find(
        &self,
        StudyName { name, fingerprint }: StudyName,
    ) -> Result<Found, RequestError> {
        match self.ask(|reply| Request::Find { name: name.clone(), reply }).await? {
            None => Err(RequestError::UnknownStudy(name)),
            Some(found) if fingerprint.is_empty() || fingerprint == found.fingerprint => Ok(found),
            Some(_) => Err(RequestError::Replaced(name)),
        }
    }

    /// Stops a study, if it is running, and writes its results so far.
    pub async fn cancel(&self, name: &str) -> Result<(), RequestError> {
        let found = self.ask(|reply| Request::Cancel { name: name.to_owned(), reply }).await?;
        found.ok_or_else(|| RequestError::UnknownStudy(name.to_owned()))
    }

    /// Tells that the cluster has taken away a Slurm job, so that its worker's death was no task's doing.
    pub fn excuse(&self, job: u64) -> Result<(), RequestError> {
        self.send(Event::TakenAway { job })
    }

    /// Waits until a study has ended since the last call.
    pub async fn study_ended(&mut self) -> Result<(), RequestError> {
        self.endings.changed().await.map_err(|_| RequestError::Stopped)
    }

    /// Waits until the coordinator stops. `Coordinator::stop` then tells why.
    pub async fn stopped(&mut self) {
        while self.study_ended().await.is_ok() {}
    }

    pub(crate) fn send(&self, event: Event) -> Result<(), RequestError> {
        self.events.send(event).map_err(|_| RequestError::Stopped)
    }

    async fn ask<T>(&self, request: impl FnOnce(oneshot::Sender<T>) -> Request) -> Result<T, RequestError> {
        let (reply, answer) = oneshot::channel();
        self.send(Event::Request(request(reply)))?;
        answer.await.map_err(|_| RequestError::Stopped)
    }
}
