//! Keeps a session with the coordinator open, and opens another whenever one breaks.

use std::convert::Infallible;
use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::time::{Duration, Instant};

use incept_proto::wire::Orders;
use incept_proto::{Access, Client, ClientError, connect};
use incept_study::InputError;
use tokio::sync::mpsc;
use tokio::time::{sleep, timeout};
use tokio_stream::wrappers::UnboundedReceiverStream;

use crate::{Config, Event, Events};

/// A restarted coordinator is found quickly, and an absent one is not flooded.
const FIRST_PAUSE: Duration = Duration::from_millis(50);
const LONGEST_PAUSE: Duration = Duration::from_secs(5);

/// Assumed until the coordinator has told its own.
pub(crate) const FIRST_LEASE: Duration = Duration::from_secs(30);

pub(crate) fn lease(orders: &Orders) -> Duration {
    Duration::try_from_secs_f64(orders.lease_s).unwrap_or(FIRST_LEASE)
}

/// A worker may start before its coordinator has replaced an earlier one's access file. It waits so long for that, or for
/// its idle time-out.
const STALE_ACCESS: Duration = Duration::from_secs(10);

/// The access file as it now is.
pub(crate) fn access(config: &Config) -> Result<Access, InputError> {
    let access = Access::load(&config.access_file)?;
    Ok(Access { address: config.address.clone().unwrap_or(access.address), ..access })
}

pub(crate) async fn maintain(config: Arc<Config>, mut known: Access, events: Events) {
    let (mut pause, mut lease, mut has_worked) = (FIRST_PAUSE, FIRST_LEASE, false);
    let mut refused_since = None;
    loop {
        let on_orders = |orders| {
            (pause, has_worked) = (FIRST_PAUSE, true);
            events.send(Event::Orders(orders)).ok();
        };
        let Err(error) = match connect(&known).await {
            Ok(client) => session(client, &known.address, &mut lease, &events, on_orders).await,
            Err(error) => Err(error),
        };
        // The file may be out of reach for a while, as on a file server that restarts.
        let is_outdated = access(&config).is_ok_and(|fresh| fresh != known);
        let is_stranger = matches!(error, ClientError::Stranger(_));
        refused_since = is_stranger.then(|| refused_since.unwrap_or_else(Instant::now));
        // While the coordinator is away, another server may have its port.
        let may_pass =
            |since: Instant| has_worked || since.elapsed() < config.idle_timeout.unwrap_or(STALE_ACCESS);
        if !(matches!(error, ClientError::Unreachable(_))
            || is_outdated
            || refused_since.is_some_and(may_pass))
        {
            return drop(events.send(Event::Fatal(error.into())));
        }
        events.send(Event::Disconnected(error)).ok();
        // Workers that lost the coordinator together should not all call again together.
        let chance = random() as f64 / u64::MAX as f64;
        sleep(pause.mul_f64(0.5 + 0.5 * chance)).await;
        pause = (2 * pause).min(LONGEST_PAUSE);
        known = access(&config).unwrap_or(known);
    }
}

pub(crate) fn random() -> u64 {
    RandomState::new().hash_one(())
}

async fn session(
    mut client: Client,
    address: &str,
    patience: &mut Duration,
    events: &Events,
    mut on_orders: impl FnMut(Orders),
) -> Result<Infallible, ClientError> {
    let broken = |how: &str| ClientError::Unreachable(format!("{address} {how}"));
    let (sender, messages) = mpsc::unbounded_channel();
    events.send(Event::Connected(sender)).ok();
    let call = timeout(*patience, client.work(UnboundedReceiverStream::new(messages))).await;
    let mut stream = call.map_err(|_| broken("does not answer"))??.into_inner();
    loop {
        let message = timeout(*patience, stream.message()).await.map_err(|_| broken("went silent"))??;
        let orders = message.ok_or_else(|| broken("ended the session"))?;
        *patience = lease(&orders);
        on_orders(orders);
    }
}
