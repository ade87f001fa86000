//! Outlines from an ASCII DXF drawing, a layer for each body.
//!
//! The file is read as [`record`]s. Each [`entity`] of a layer becomes strokes, and these [`join`] up.

mod entity;
mod flaw;
mod join;
mod record;
mod stroke;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use incept_model::assembly::Outline;

use self::flaw::Flaw;
use self::record::{Contents, Record};
use crate::InputError;
use crate::error::shorten;

/// Each unit's name, its code in `$INSUNITS`, and its length in mm.
pub const UNITS: [(&str, i64, f64); 8] = [
    ("mm", 4, 1.0),
    ("cm", 5, 10.0),
    ("dm", 14, 100.0),
    ("m", 6, 1000.0),
    ("um", 13, 1e-3),
    ("in", 1, 25.4),
    ("ft", 2, 304.8),
    ("mil", 9, 0.0254),
];

/// A gap narrower than this is rounding, and is closed without a word.
const UNREMARKABLE_GAP_MM: f64 = 1e-4;

struct Layer {
    name: String,
    /// A polyline's vertices follow it.
    records: Vec<Record>,
    is_used: bool,
}

/// A drawing, with what has been taken from it so far.
pub struct Drawing {
    file: PathBuf,
    /// By name in lower case, since CAD programs ignore case.
    layers: BTreeMap<String, Layer>,
    unit: f64,
    snap: Option<f64>,
    axisymmetric: bool,
    /// The widest gap that was closed, and the least of the layers' limits on that.
    widest_gap: f64,
    limit: f64,
    warnings: Vec<String>,
}

impl Drawing {
    /// `unit` overrides the drawing's own. `snap` is the widest gap to close, in mm.
    pub fn parse(
        file: &Path,
        text: &str,
        unit: Option<f64>,
        snap: Option<f64>,
        axisymmetric: bool,
    ) -> Result<Self, InputError> {
        let Contents { unit_code, entities } = record::contents(text).map_err(|flaw| flaw.in_file(file))?;
        let stated = UNITS.iter().find(|(_, code, _)| *code == unit_code);
        let Some(unit) = unit.or(stated.map(|&(_, _, mm)| mm)) else {
            let remedy = "add file_unit = \"mm\" or \"in\" under [geometry]";
            return Err(InputError::new(file, "the drawing states no known unit in $INSUNITS", remedy));
        };
        let overridden = stated.filter(|(_, _, mm)| *mm != unit);
        let warnings =
            overridden.map(|(name, ..)| format!("`file_unit` overrides the drawing's own unit, {name}"));
        let mut layers = BTreeMap::new();
        for (name, record) in entities {
            let empty = || Layer { name: name.clone(), records: Vec::new(), is_used: false };
            layers.entry(name.to_lowercase()).or_insert_with(empty).records.push(record);
        }
        let warnings = warnings.into_iter().collect();
        Ok(Self {
            file: file.to_owned(),
            layers,
            unit,
            snap,
            axisymmetric,
            widest_gap: 0.0,
            limit: f64::INFINITY,
            warnings,
        })
    }

    /// The layers on which something is drawn, as many as a message can list.
    pub fn layers(&self) -> Vec<&str> {
        self.layers.values().take(50).map(|layer| layer.name.as_str()).collect()
    }

    /// Everything on a layer, or `None` if nothing is.
    pub fn outlines(&mut self, name: &str) -> Result<Option<Vec<Outline>>, InputError> {
        let Some(layer) = self.layers.get_mut(&name.to_lowercase()) else { return Ok(None) };
        layer.is_used = true;
        let name = shorten(&layer.name);
        let joined = entity::read(&layer.records, self.unit)
            .and_then(|entities| join::outlines(entities, self.snap, self.axisymmetric))
            .map_err(|Flaw(line, problem, remedy)| Flaw(line, format!("layer `{name}`: {problem}"), remedy));
        let join::Joined { outlines, widest_gap: (gap, at), limit } =
            joined.map_err(|flaw| flaw.in_file(&self.file))?;
        (self.widest_gap, self.limit) = (self.widest_gap.max(gap), self.limit.min(limit));
        if gap > UNREMARKABLE_GAP_MM && self.snap.is_none() {
            let at = stroke::place(at);
            self.warnings.push(format!("layer `{name}` is joined across gaps of up to {gap:.4} mm, at {at}"));
        }
        Ok(Some(outlines))
    }

    /// The distance in mm within which its outlines touch. Gaps between outlines are like those within.
    pub fn precision(&self) -> f64 {
        if self.limit.is_finite() { f64::max(2.0 * self.widest_gap, self.limit / 2.0) } else { 0.0 }
    }

    /// What was mended or left out.
    pub fn warnings(mut self) -> Vec<String> {
        let unused: Vec<_> =
            self.layers.values().filter(|layer| !layer.is_used).map(|layer| shorten(&layer.name)).collect();
        if !unused.is_empty() {
            self.warnings.push(format!("no body uses these layers of the drawing: {}", unused.join(", ")));
        }
        self.warnings
    }
}
