//! Meshing STEP files with the program Gmsh.
//!
//! It runs in a folder of its own, on copies with fixed names. Its script has only numbers filled in, so nothing that a user or a file
//! says ever becomes script.

use std::ffi::OsString;
use std::fmt::Write;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use crate::shorten;

/// The variable that names the program, if that is not `gmsh` on the path.
const PROGRAM: &str = "INCEPT_GMSH";

/// What to mesh.
pub struct Job<'a> {
    /// Each STEP file, with the places among its solids of those to leave out, from 0.
    pub files: Vec<(&'a [u8], Vec<usize>)>,
    /// Whether the solids are cut by each other, so that they share the faces at which they touch.
    pub fuses: bool,
    /// That of the triangles.
    pub order: usize,
    /// So many of them make a full turn.
    pub per_turn: u64,
}

/// A solid that went into the mesh.
pub struct Volume {
    /// The name of its part, if it has one.
    pub label: String,
    /// The number of its faces.
    pub faces: usize,
    /// Its volume, which only a failed Boolean operation makes negative.
    pub volume: f64,
    /// The lowest and the highest corner of a box around it.
    pub corners: [[f64; 3]; 2],
}

/// Why there is no mesh.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// The program is not there.
    #[error("reading a STEP file needs the program Gmsh, and `{0}` was not found")]
    Missing(String),
    /// It could not be started, or its files not be written.
    #[error("Gmsh cannot be run: {0}")]
    Unusable(#[from] io::Error),
    /// It was stopped after this time.
    #[error("Gmsh had not meshed it after {} s, and was stopped", .0.as_secs_f64())]
    TimedOut(Duration),
    /// It ended with these words.
    #[error("Gmsh failed on it: {0}")]
    Failed(String),
}

impl Failure {
    /// What to do about it.
    pub fn remedy(&self) -> &'static str {
        match self {
            Self::Missing(_) | Self::Unusable(_) => {
                "install Gmsh 4.8 or later (`apt install gmsh`, `pip install gmsh`, or from gmsh.info), or set INCEPT_GMSH to its path. \
                 Only this machine needs it, and a .msh file needs none"
            }
            Self::TimedOut(_) => {
                "raise `gmsh_timeout_s` under [geometry], or leave threads and far parts out of the file"
            }
            Self::Failed(_) => {
                "heal the model in its CAD program and export it again, or try another version of Gmsh (4.8 or later)"
            }
        }
    }
}

impl Job<'_> {
    /// The script that does it.
    pub fn script(&self) -> String {
        let mut script = "SetFactory(\"OpenCASCADE\");\nGeneral.AbortOnError = 4;\nGeometry.OCCImportLabels = 1;\nkept() = {};\n".to_owned();
        for (index, (_, unused)) in self.files.iter().enumerate() {
            writeln!(script, "Merge \"{index}.step\";\nnew() = Volume{{:}};\nnew() -= kept();").ok();
            unused
                .iter()
                .for_each(|place| _ = writeln!(script, "Recursive Delete {{ Volume{{new({place})}}; }}"));
            script += "kept() = Volume{:};\n";
        }
        let Self { fuses, order, per_turn, .. } = self;
        script
            + &format!("fuses = {}; order = {order}; per_turn = {per_turn};\n", u8::from(*fuses))
            + include_str!("mesh.geo")
    }

    /// Runs Gmsh for at most some time. Gives the solids as far as it got, and the mesh file.
    pub fn run(&self, limit: Duration) -> (Vec<Volume>, Result<Vec<u8>, Failure>) {
        let mut log = String::new();
        let mesh = tempfile::tempdir().map_err(Failure::from).and_then(|folder| {
            let status = self.run_in(folder.path(), limit)?;
            log = String::from_utf8_lossy(&fs::read(folder.path().join("log"))?).into_owned();
            // It may also report an error, and still write a mesh and succeed.
            let error = log
                .lines()
                .find_map(|line| line.strip_prefix("Error")?.split_once(':'))
                .map(|found| found.1.trim().replace("0.step", "it"));
            match (error, fs::read(folder.path().join("out.msh"))) {
                (None, Ok(mesh)) if status.success() => Ok(mesh),
                (Some(error), _) => Err(Failure::Failed(
                    error.chars().filter(|letter| !letter.is_control()).take(300).collect(),
                )),
                _ if status.success() => Err(Failure::Failed("it wrote no mesh".to_owned())),
                _ => Err(Failure::Failed(format!(
                    "it ended with {status}, after `{}`",
                    shorten(log.lines().last().unwrap_or_default())
                ))),
            }
        });
        (log.lines().filter_map(volume).collect(), mesh)
    }

    fn run_in(&self, folder: &Path, limit: Duration) -> Result<ExitStatus, Failure> {
        for (index, (bytes, _)) in self.files.iter().enumerate() {
            fs::write(folder.join(format!("{index}.step")), bytes)?;
        }
        fs::write(folder.join("job.geo"), self.script())?;
        let (given, log) =
            (std::env::var_os(PROGRAM).unwrap_or("gmsh".into()), File::create(folder.join("log"))?);
        let program: OsString = if Path::new(&given).components().count() > 1 {
            std::path::absolute(&given)?.into()
        } else {
            given
        };
        let child = Command::new(&program)
            .args(["job.geo", "-2", "-nt", "1", "-bin", "-format", "msh41", "-o", "out.msh"])
            .current_dir(folder)
            // The user's own options could change the mesh.
            .env("GMSH_HOME", folder)
            .stdin(Stdio::null())
            .stdout(log.try_clone()?)
            .stderr(log)
            .spawn();
        let (mut child, started) = match child {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                return Err(Failure::Missing(program.display().to_string()));
            }
            child => (child?, Instant::now()),
        };
        while started.elapsed() < limit {
            match child.try_wait()? {
                Some(status) => return Ok(status),
                None => std::thread::sleep(Duration::from_millis(20)),
            }
        }
        child.kill().and_then(|()| child.wait())?;
        Err(Failure::TimedOut(limit))
    }
}

/// The solid that a line of the log describes.
fn volume(line: &str) -> Option<Volume> {
    let (numbers, path) = line.strip_prefix("solid ")?.split_once(':')?;
    let numbers: Vec<f64> =
        numbers.split_whitespace().map(|word| word.parse().ok()).collect::<Option<_>>()?;
    let [faces, volume, x, y, z, far_x, far_y, far_z] = numbers[..] else { return None };
    // A label is the path through the assembly, and may end in the translator's own word or number for a solid.
    let is_name = |part: &&str| {
        !["", "Shapes", "SOLID", "COMPOUND", "ASSEMBLY"].contains(part)
            && !part.starts_with("=>")
            && part.parse::<u16>().is_err()
            && !part.starts_with("Open CASCADE")
    };
    let label = path.rsplit('/').map(str::trim).find(is_name).unwrap_or_default().to_owned();
    Some(Volume { label, faces: faces as usize, volume, corners: [[x, y, z], [far_x, far_y, far_z]] })
}
