//! Generates the message types and the gRPC stubs, with no need for `protoc`.

use std::path::PathBuf;
use std::{env, fs};

use prost::Message;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=incept");
    let descriptors = protox::compile(["incept/v1/coordinator.proto", "incept/v1/child.proto"], ["."])?;
    // What a worker says to its own children is private, so reflection leaves it out.
    let mut public = descriptors.clone();
    public.file.retain(|file| !file.name().ends_with("child.proto"));
    fs::write(PathBuf::from(env::var("OUT_DIR")?).join("descriptors.bin"), public.encode_to_vec())?;

    // These are also what `incept status --json` prints.
    let printed = ["StatusReply", "StudyStatus", "WorkerStatus", "Failure", "PointStep", "Version"];
    let builder = printed.iter().fold(tonic_prost_build::configure(), |builder, message| {
        builder.message_attribute(format!(".incept.v1.{message}"), "#[derive(serde::Serialize)]")
    });
    builder
        .boxed(".incept.v1.ChildMessage.kind.solved")
        .field_attribute(
            ".incept.v1.StudyStatus.state",
            "#[serde(serialize_with = \"crate::status::state\")]",
        )
        .compile_fds(descriptors)?;
    Ok(())
}
