//! Callers without the access file, or outside the protocol, are refused while the sweep goes on.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::os::unix::fs::PermissionsExt;

use incept_proto::wire::coordinator_client::CoordinatorClient;
use incept_proto::wire::worker_message::Kind;
use incept_proto::wire::{Hello, StatusRequest, StudyName, SubmitRequest, Version, WorkerMessage};
use incept_proto::{Access, MAX_MESSAGE_BYTES, connect};
use incept_tests::Sandbox;
use tonic::Code;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::{HealthCheckRequest, health_client::HealthClient};
use tonic_reflection::pb::v1::server_reflection_client::ServerReflectionClient;
use tonic_reflection::pb::v1::{ServerReflectionRequest, server_reflection_request::MessageRequest};

use crate::sweep::{SHORT, coordinator, study, wait_for_end, worker};

fn access(sandbox: &Sandbox) -> Access {
    Access::load(&sandbox.path("results/access.toml")).unwrap()
}

#[tokio::test]
async fn bad_callers_are_refused_and_the_sweep_goes_on() {
    let sandbox = SHORT.sandbox();
    let _serving = coordinator(&sandbox, "");
    let _working = worker(&sandbox, "");
    sandbox.run("submit s.toml").exits(0);
    let access = access(&sandbox);

    let mut anonymous = CoordinatorClient::new(access.channel().await.unwrap());
    let refusal =
        anonymous.cancel(StudyName { name: "s".to_owned(), ..StudyName::default() }).await.unwrap_err();
    assert_eq!(refusal.code(), Code::Unauthenticated);

    sandbox.write("wrong.toml", Access { token: "0".repeat(64), ..access.clone() }.to_toml());
    for command in ["worker --idle-timeout 1", "status", "cancel s", "submit s.toml"] {
        sandbox.run(&format!("{command} --access wrong.toml")).exits(2).says("the token is wrong");
    }

    let (mut plain, mut answer) = (TcpStream::connect(&access.address).unwrap(), Vec::new());
    plain.write_all(b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n").unwrap();
    plain.read_to_end(&mut answer).ok();
    const TLS_ALERT: u8 = 21;
    assert!(answer.first().is_none_or(|&kind| kind == TLS_ALERT), "{answer:?}");

    let mut client = connect(&access).await.unwrap();
    let oversized = SubmitRequest { text: "#".repeat(MAX_MESSAGE_BYTES + 1), ..Default::default() };
    assert_eq!(client.submit(tokio_stream::iter([oversized])).await.unwrap_err().code(), Code::OutOfRange);

    let version = Some(Version { release: "0.0.1".to_owned(), solver: 0 });
    let hello = WorkerMessage { kind: Some(Kind::Hello(Hello { version, cores: 1, ..Hello::default() })) };
    let refusal = client.work(tokio_stream::iter([hello])).await.unwrap_err();
    let message = refusal.message();
    assert!(message.contains("incept 0.0.1") && message.contains(env!("CARGO_PKG_VERSION")), "{message}");

    wait_for_end(&sandbox);
    SHORT.assert_right(&sandbox);
}

#[tokio::test]
async fn a_local_run_is_private_too() {
    let sandbox = Sandbox::with("s.toml", study(100_000, 0.5));
    let _run = sandbox.start("run s.toml --jobs 1");
    sandbox.wait_for_status("the run to start", |_| true);
    for secret in ["results/access.toml", "results/coordinator.key"] {
        assert_eq!(sandbox.path(secret).metadata().unwrap().permissions().mode() & 0o777, 0o600);
    }
    let access = access(&sandbox);
    assert!(access.address.starts_with("127.0.0.1:"));
    let refusal = CoordinatorClient::new(access.channel().await.unwrap()).get_status(StatusRequest {}).await;
    assert_eq!(refusal.unwrap_err().code(), Code::Unauthenticated);
}

#[test]
fn a_client_trusts_only_the_coordinator_of_its_access_file() {
    let (ours, theirs) = (Sandbox::default(), Sandbox::default());
    let _serving = [&ours, &theirs].map(|sandbox| coordinator(sandbox, ""));
    ours.write("moved.toml", Access { address: access(&theirs).address, ..access(&ours) }.to_toml());
    ours.run("status --access moved.toml")
        .exits(2)
        .says("is not the coordinator that wrote this access file");
}

#[tokio::test]
async fn ordinary_clients_get_health_and_reflection() {
    let sandbox = Sandbox::default();
    let _serving = coordinator(&sandbox, "");
    let channel = access(&sandbox).channel().await.unwrap();
    for service in ["", "incept.v1.Coordinator"].map(String::from) {
        let health = HealthClient::new(channel.clone()).check(HealthCheckRequest { service }).await;
        assert_eq!(health.unwrap().into_inner().status(), ServingStatus::Serving);
    }
    let message_request = Some(MessageRequest::ListServices(String::new()));
    let requests = tokio_stream::iter([ServerReflectionRequest { message_request, ..Default::default() }]);
    let answers = ServerReflectionClient::new(channel).server_reflection_info(requests).await;
    let answer = answers.unwrap().into_inner().message().await.unwrap();
    assert!(format!("{answer:?}").contains("incept.v1.Coordinator"), "{answer:?}");
}
