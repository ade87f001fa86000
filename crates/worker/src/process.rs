//! The worker's hold on one solver process, and the naming of its death.

use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;
use std::time::Duration;

use incept_model::Blob;
use incept_proto::MAX_CASE_BYTES;
use incept_proto::wire::child_message::Kind;
use incept_proto::wire::{ChildMessage, Crash, Solved, Step, Task, Version};
use prost::Message;
use signal_hook::consts::SIGKILL;
use tokio::io::{AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::process::{Child, ChildStderr, ChildStdin, ChildStdout, Command};
use tokio::task::JoinHandle;
use tokio::time::timeout;

use crate::Config;
use crate::child::{PULSE, frame};

/// Loading the program from a busy file server can take this long.
const START_TIMEOUT: Duration = Duration::from_secs(120);

/// Enough of a process's last words to hold a runtime's fatal message.
const TAIL_BYTES: usize = 400;

/// Why a process gave no answer.
pub(crate) enum Fault {
    Died,
    Silent,
    TimedOut(Duration),
}

/// Dropping it kills the process.
pub(crate) struct Process {
    child: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    last_words: JoinHandle<String>,
    /// The hashes of the blobs that it has.
    blobs: Vec<[u8; 32]>,
}

impl Process {
    pub async fn start(config: &Config) -> Result<Self, String> {
        let program = config.program.display();
        let mut child = Command::new(&config.program)
            .args(&config.arguments)
            .env("RUST_BACKTRACE", "0")
            // Otherwise glibc gives each point's memory back to the kernel, and the next faults it in again.
            .envs([("MALLOC_TRIM_THRESHOLD_", "16777216"), ("MALLOC_MMAP_THRESHOLD_", "8388608")])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .kill_on_drop(true)
            .spawn()
            .map_err(|error| format!("{program}: {error}"))?;
        let (Some(input), Some(output), Some(errors)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            unreachable!("all three were piped");
        };
        let mut process = Self {
            child,
            input,
            output: BufReader::new(output),
            last_words: tokio::spawn(tail(errors)),
            blobs: Vec::new(),
        };
        match process.receive(START_TIMEOUT).await {
            Ok(Some(Kind::Ready(version))) if version == Version::with_solver(config.solver_version) => {
                Ok(process)
            }
            Ok(_) => Err(format!("{program} has been replaced by another version; restart the worker")),
            Err(fault) => Err(format!("{program} {}", process.bury(fault).await.cause)),
        }
    }

    pub fn id(&self) -> u32 {
        self.child.id().unwrap_or_default()
    }

    pub fn is_alive(&mut self) -> bool {
        matches!(self.child.try_wait(), Ok(None))
    }

    /// The frame that must go before tasks that name some blobs, unless it has those.
    pub fn blobs_before(&mut self, blobs: &[Blob]) -> Option<Vec<u8>> {
        blobs.iter().any(|blob| !self.blobs.contains(&blob.hash)).then(|| {
            self.blobs = blobs.iter().map(|blob| blob.hash).collect();
            frame(&Task {
                contents: blobs.iter().map(|blob| blob.bytes.to_vec()).collect(),
                ..Task::default()
            })
        })
    }

    /// Sends it the `frames` of any new tasks, and waits for its next result. It counts as frozen if it gives no sign of life for `patience`.
    pub async fn solve(
        &mut self,
        frames: &[u8],
        timeout_s: Option<f64>,
        patience: Duration,
        on_step: impl Fn(Step),
    ) -> Result<Box<Solved>, Fault> {
        let solving = async {
            self.input.write_all(frames).await.map_err(|_| Fault::Died)?;
            loop {
                match self.receive(patience.max(4 * PULSE)).await? {
                    Some(Kind::Solved(solved)) => return Ok(solved),
                    Some(Kind::Step(step)) => on_step(step),
                    Some(Kind::Ready(_)) | None => {}
                }
            }
        };
        match timeout_s.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()) {
            // Timers tick in milliseconds, so a solve can also end late before the timer fires.
            Some(limit) => {
                let answer = timeout(limit, solving).await.ok().transpose()?;
                answer.filter(|solved| solved.seconds <= limit.as_secs_f64()).ok_or(Fault::TimedOut(limit))
            }
            None => solving.await,
        }
    }

    async fn receive(&mut self, patience: Duration) -> Result<Option<Kind>, Fault> {
        let mut reading = std::pin::pin!(async {
            let length = self.output.read_u32_le().await.ok()? as usize;
            let mut bytes = (length <= MAX_CASE_BYTES).then(|| vec![0; length])?;
            self.output.read_exact(&mut bytes).await.ok()?;
            ChildMessage::decode(&*bytes).ok()
        });
        // In two halves, because a suspension of the whole job uses up only one of them.
        for _ in 0..2 {
            if let Ok(message) = timeout(patience / 2, &mut reading).await {
                return message.map(|message| message.kind).ok_or(Fault::Died);
            }
        }
        Err(Fault::Silent)
    }

    /// Ends the process, and says what became of it as the rest of a sentence. The key is left empty.
    pub async fn bury(mut self, fault: Fault) -> Crash {
        self.child.start_kill().ok();
        let status = self.child.wait().await.unwrap_or_default();
        let words = timeout(PULSE, self.last_words).await.ok().and_then(Result::ok).unwrap_or_default();
        let (cause, out_of_memory) = match fault {
            Fault::Silent => ("stopped responding".to_owned(), false),
            Fault::TimedOut(limit) => {
                (format!("ran past `limits.timeout_s` = {}", limit.as_secs_f64()), false)
            }
            Fault::Died if status.signal() == Some(SIGKILL) => (
                "was killed by SIGKILL, which usually means that the machine ran out of memory".to_owned(),
                true,
            ),
            Fault::Died if words.contains("memory allocation") => ("ran out of memory".to_owned(), true),
            Fault::Died if words.is_empty() => (format!("ended with {status}"), false),
            Fault::Died => (format!("ended with {status}: {words}"), false),
        };
        Crash { key: Vec::new(), cause, out_of_memory }
    }
}

/// Keeps only the end of what a process prints, so that none can fill a log.
async fn tail(mut errors: ChildStderr) -> String {
    let mut tail = Vec::new();
    while errors.read_buf(&mut tail).await.is_ok_and(|read| read > 0) {
        tail.drain(..tail.len().saturating_sub(TAIL_BYTES));
    }
    String::from_utf8_lossy(&tail).split_whitespace().collect::<Vec<_>>().join(" ")
}
