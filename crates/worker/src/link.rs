//! Keeps a session with the coordinator open, and opens another whenever one breaks.

use std::convert::Infallible;
use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;
use std::time::Duration;

use incept_proto::wire::Orders;
use incept_proto::{Access, Client, ClientError, connect};
use tokio::sync::mpsc;
use tokio::time::{sleep, timeout};
use tokio_stream::wrappers::UnboundedReceiverStream;

use crate::{Event, Events};

/// A restarted coordinator is found quickly, and an absent one is not flooded.
const FIRST_PAUSE: Duration = Duration::from_millis(50);
const LONGEST_PAUSE: Duration = Duration::from_secs(5);

/// Assumed until the coordinator has told its own.
pub(crate) const FIRST_LEASE: Duration = Duration::from_secs(30);

pub(crate) fn lease(orders: &Orders) -> Duration {
    Duration::try_from_secs_f64(orders.lease_s).unwrap_or(FIRST_LEASE)
}

pub(crate) async fn maintain(file: PathBuf, mut access: Access, events: Events) {
    let (mut pause, mut lease, mut has_connected) = (FIRST_PAUSE, FIRST_LEASE, false);
    loop {
        let on_orders = |orders| {
            pause = FIRST_PAUSE;
            events.send(Event::Orders(orders)).ok();
        };
        let Err(error) = match connect(&access).await {
            Ok(client) => {
                has_connected = true;
                session(client, &access.address, &mut lease, &events, on_orders).await
            }
            // While the coordinator is away, another server may have its port.
            Err(ClientError::Refused(reason)) if has_connected => Err(ClientError::Unreachable(reason)),
            Err(error) => Err(error),
        };
        match error {
            ClientError::Unreachable(reason) => drop(events.send(Event::Disconnected(reason))),
            refusal => return drop(events.send(Event::Fatal(refusal.into()))),
        }
        // Workers that lost the coordinator together should not all call again together.
        let chance = RandomState::new().hash_one(pause) as f64 / u64::MAX as f64;
        sleep(pause.mul_f64(0.5 + 0.5 * chance)).await;
        pause = (2 * pause).min(LONGEST_PAUSE);
        // The file may be out of reach for a while, as on a file server that restarts.
        access = Access::load(&file).unwrap_or(access);
    }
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
