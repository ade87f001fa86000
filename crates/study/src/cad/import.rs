//! From a CAD file to its models: one that lists its solids as they stand, and one in which those that are used share their faces.

use std::path::{Path, PathBuf};
use std::time::Duration;

use incept_cad::{CadError, Finish, Model, Solid};
use incept_formats::cad::gmsh::{Failure, Job, Volume};
use incept_formats::cad::{Content, msh, read, step};
use incept_formats::dxf::{Measure, UNITS, Unit};
use incept_formats::{InputError, shorten};

use super::cache::cached;

/// The names of the attachments with those models. The second is empty if the first serves for both.
pub(crate) const LISTED: &str = "cad/listed/";
pub(crate) const FUSED: &str = "cad/fused/";
/// The order of the triangles and their number in a turn, if they only have to find analytic faces, and if they stand for others.
const COARSE: (usize, u64) = (4, 8);
const FINE: (usize, u64) = (6, 12);
/// So many solids are named in a message.
const NAMED: usize = 12;

/// What a study says about reading its files.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Meshing {
    /// That of a mesh file.
    pub unit: Option<Unit>,
    pub per_turn: Option<u64>,
    pub limit: Duration,
}

/// A file, with its solids as they stand.
#[derive(Clone, Debug)]
pub(crate) struct CadFile {
    pub path: PathBuf,
    pub listed: Model,
    pub meshing: Meshing,
}

/// Some solids, for a message.
pub(super) fn named<'a>(solids: impl IntoIterator<Item = &'a Solid>) -> String {
    let mut names: Vec<_> = solids.into_iter().map(|solid| solid.to_string()).collect();
    let more = names.len().saturating_sub(NAMED);
    names.truncate(NAMED);
    names.join(", ") + &if more > 0 { format!(" and {more} more") } else { String::new() }
}

fn refusal(path: &Path) -> impl Fn(CadError) -> InputError {
    move |error| InputError::new(path, error.to_string(), error.remedy())
}

fn failure(path: &Path) -> impl Fn(Failure) -> InputError {
    move |failure| InputError::new(path, failure.to_string(), failure.remedy())
}

/// Whether two boxes come within a hundredth of the smaller one's size.
fn may_touch(a: &[[f64; 3]; 2], b: &[[f64; 3]; 2]) -> bool {
    let size = |[low, high]: &[[f64; 3]; 2]| (0..3).map(|axis| high[axis] - low[axis]).fold(0.0, f64::max);
    (0..3).all(|axis| (a[0][axis] - b[1][axis]).max(b[0][axis] - a[1][axis]) < 0.01 * size(a).min(size(b)))
}

fn list_step(path: &Path, bytes: &[u8], limit: Duration) -> Result<String, InputError> {
    let job = Job { files: vec![(bytes, Vec::new())], fuses: false, order: COARSE.0, per_turn: COARSE.1 };
    cached(&[bytes, job.script().as_bytes()], || {
        let described = step::solids(bytes);
        Model::check_solids(described.len()).map_err(refusal(path))?;
        let (volumes, mesh) = job.run(limit);
        let mesh = mesh.map_err(failure(path))?;
        let mesh = msh::parse(path, &mesh).map_err(|error| match volumes.is_empty() {
            true => InputError::new(
                path,
                "this STEP file has no solids",
                "export solid bodies, and not sketches or facets",
            ),
            false => error,
        })?;
        let mut model = Model::of_mesh(&mesh, false).map_err(refusal(path))?;
        let names = step::names(&described, &volumes);
        for ((solid, own), Volume { label, .. }) in model.solids.iter_mut().zip(names).zip(volumes) {
            solid.names = [own, label]
                .iter()
                .map(|name| shorten(name.trim()))
                .filter(|name| !name.is_empty())
                .collect();
            solid.names.dedup();
        }
        model.is_from_step = true;
        Ok(model.to_text())
    })
}

impl CadFile {
    /// The text of a file's listed model.
    pub fn list(path: &Path, meshing: Meshing) -> Result<String, InputError> {
        match read(path)? {
            Content::Step(_) if meshing.unit.is_some() => Err(InputError::new(
                path,
                "a STEP file states its own unit",
                "remove `file_unit`, which is for meshes",
            )),
            Content::Step(bytes) => list_step(path, &bytes, meshing.limit),
            Content::Mesh(bytes) => {
                let scale = meshing.unit.map_or(1.0, |unit| unit.mm);
                cached(&[&bytes, &scale.to_le_bytes()], || {
                    let mut mesh = msh::parse(path, &bytes)?;
                    mesh.nodes.as_flattened_mut().iter_mut().for_each(|length| *length *= scale);
                    mesh.groups.iter_mut().for_each(|group| group.name = shorten(&group.name));
                    Ok(Model::of_mesh(&mesh, true).map_err(refusal(path))?.to_text())
                })
            }
        }
    }

    /// The file with such a text.
    pub fn new(path: &Path, text: &str, meshing: Meshing) -> Result<Self, InputError> {
        Ok(Self { listed: Self::model(path, text)?, path: path.to_owned(), meshing })
    }

    /// The model with a text, which was made from a file.
    pub fn model(path: &Path, text: &str) -> Result<Model, InputError> {
        Model::from_text(text.as_bytes()).map_err(refusal(path))
    }

    /// Its unit and size.
    pub fn measure(&self) -> Measure {
        let [low, high] = self.listed.corners();
        let [x, y, z] =
            [0, 1, 2].map(|axis| format!("{:.2e}", high[axis] - low[axis]).parse().unwrap_or_default());
        let unit = self.meshing.unit.unwrap_or(UNITS[0]);
        Measure { unit, is_from_header: self.listed.is_from_step, size_mm: [x, y], depth_mm: Some(z) }
    }

    /// Whether the listed model does not serve for those of its solids that are used.
    pub fn needs_fusing(&self, is_used: &[bool]) -> bool {
        let used: Vec<_> = self
            .listed
            .solids
            .iter()
            .zip(is_used)
            .filter(|solid| *solid.1)
            .map(|solid| &solid.0.corners)
            .collect();
        let touch =
            || (0..used.len()).any(|index| used[..index].iter().any(|other| may_touch(used[index], other)));
        self.listed.is_from_step && (self.has_free_form(is_used) || touch())
    }

    fn has_free_form(&self, is_used: &[bool]) -> bool {
        let free = self.listed.faces.iter().filter(|face| face.finish != Finish::Exact);
        free.flat_map(|face| face.sides).flatten().any(|cell| is_used[cell])
    }

    /// The text of the model in which the used solids of some STEP files are cut by each other.
    pub fn fuse(files: &[(&Self, Vec<bool>)]) -> Result<String, InputError> {
        let content = |(file, _): &(&Self, _)| match read(&file.path)? {
            Content::Step(bytes) => Ok(bytes),
            Content::Mesh(_) => Err(InputError::new(
                &file.path,
                "only STEP files can be compared, and this is a mesh",
                "export both models as STEP",
            )),
        };
        let (contents, last): (Vec<_>, _) =
            (files.iter().map(content).collect::<Result<_, _>>()?, files[files.len() - 1].0);
        let (order, per_turn) =
            if files.iter().any(|(file, is_used)| file.has_free_form(is_used)) { FINE } else { COARSE };
        let unused =
            files.iter().map(|(_, is_used)| (0..is_used.len()).filter(|&solid| !is_used[solid]).collect());
        let per_turn = last.meshing.per_turn.unwrap_or(per_turn);
        let job = Job {
            files: contents.iter().map(Vec::as_slice).zip(unused).collect(),
            fuses: true,
            order,
            per_turn,
        };
        let script = job.script();
        cached(&contents.iter().map(Vec::as_slice).chain([script.as_bytes()]).collect::<Vec<_>>(), || {
            let all: Vec<_> =
                files.iter().flat_map(|(file, is_used)| file.listed.solids.iter().zip(is_used)).collect();
            let failed = |solids: Vec<&Solid>| {
                let problem =
                    format!("Gmsh cannot join these solids where they touch or overlap: {}", named(solids));
                let remedy = "give them role = \"ignored\" if they are far from the field; or else unite them in the CAD program, or leave a clear gap";
                InputError::new(&last.path, problem, remedy)
            };
            let (volumes, mesh) = job.run(last.meshing.limit);
            let is_inverted = |solid: &Solid| {
                volumes
                    .iter()
                    .any(|volume| volume.volume <= 0.0 && may_touch(&volume.corners, &solid.corners))
            };
            let inverted: Vec<_> = all
                .iter()
                .filter(|(solid, is_used)| **is_used && is_inverted(solid))
                .map(|found| found.0)
                .collect();
            if !inverted.is_empty() {
                return Err(failed(inverted));
            }
            let mesh = msh::parse(&last.path, &mesh.map_err(failure(&last.path))?)?;
            let originals: Vec<_> =
                files.iter().map(|(file, is_used)| (&file.listed, is_used.clone())).collect();
            let model = Model::of_mesh(&mesh, false).map_err(refusal(&last.path))?.into_fusion(&originals);
            Ok(model
                .map_err(|solids| failed(solids.into_iter().map(|solid| all[solid].0).collect()))?
                .to_text())
        })
    }
}
