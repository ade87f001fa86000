//! A model as plain data, and as the text that is stored with a study and sent to workers.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use incept_surface::{Panel, Series, TERMS};
use serde::{Deserialize, Serialize};

use crate::CadError;

/// That of the text. Ledgers hold such texts, so every later release must read this one.
pub(crate) const FORMAT: u32 = 1;

/// Solids, and the faces that bound them.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Model {
    pub(crate) format: u32,
    /// Whether it was made from STEP, or else from a mesh of the user's.
    pub is_from_step: bool,
    /// In the order of their numbers. In a fused model, those of each file in turn.
    pub solids: Vec<Solid>,
    /// The parts of space that no face divides, but for the one outside all solids.
    pub cells: Vec<Cell>,
    /// Each lies between two of those.
    pub faces: Vec<Face>,
    /// The solids that touch or cross without sharing a face there. Their cells mean nothing.
    pub clashes: Vec<Clash>,
}

/// A solid of a file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Solid {
    /// Its own name and that of its part, as far as it has them.
    pub names: Vec<String>,
    /// From 1.
    pub number: u64,
    /// Its volume.
    pub volume: f64,
    /// A point well inside it.
    pub inside: [f64; 3],
    /// The lowest and the highest corner of a box around it.
    pub corners: [[f64; 3]; 2],
}

impl std::fmt::Display for Solid {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "solid {}", self.number)?;
        self.names.first().map_or(Ok(()), |name| write!(f, " (`{name}`)"))
    }
}

/// A part of space.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Cell {
    /// The indices of those that it is in.
    pub solids: Vec<usize>,
    /// Its volume.
    pub volume: f64,
    /// Its centre of mass.
    pub centroid: [f64; 3],
    /// A point well inside it.
    pub inside: [f64; 3],
}

/// Two solids that touch or cross.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Clash {
    /// Their indices.
    pub solids: [usize; 2],
    /// Where.
    pub point: [f64; 3],
}

/// How well the tiles of a face follow the surface that was meshed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Finish {
    /// It is a plane, a quadric or a torus, and they lie on that.
    Exact,
    /// They are the mesh's curved facets.
    Curved,
    /// They are its flat ones.
    Faceted,
}

/// A connected surface without edges.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Face {
    /// The indices of the cells in front of it and behind it.
    pub sides: [Option<usize>; 2],
    /// How well those follow it.
    pub finish: Finish,
    /// They meet side to side, also those of other faces.
    pub tiles: Vec<Tile>,
}

/// A curved quadrangle. For a triangle, the side at which its first parameter is 0 is a point.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Tile {
    /// A number for each corner, by the ends of its two parameters, which it shares with its neighbours.
    pub corners: [[usize; 2]; 2],
    /// Whether it was folded, and has been flattened.
    pub is_flawed: bool,
    points: Points,
}

/// The points of a tile at the nodes of a [`Series`]. As text, they are the base 64 of their little-endian bytes.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
struct Points(Box<[[[f64; 3]; TERMS]; TERMS]>);

impl From<Points> for String {
    fn from(points: Points) -> Self {
        let numbers = points.0.as_flattened().as_flattened().iter();
        STANDARD.encode(numbers.flat_map(|number| number.to_le_bytes()).collect::<Vec<_>>())
    }
}

impl TryFrom<String> for Points {
    type Error = CadError;

    fn try_from(text: String) -> Result<Self, CadError> {
        let (bytes, mut points) =
            (STANDARD.decode(text).unwrap_or_default(), Box::new([[[0.0; 3]; TERMS]; TERMS]));
        let numbers = points.as_flattened_mut().as_flattened_mut();
        numbers
            .iter_mut()
            .zip(bytes.as_chunks().0)
            .for_each(|(number, bytes)| *number = f64::from_le_bytes(*bytes));
        let is_sound = bytes.len() == size_of_val(numbers) && numbers.iter().all(|number| number.is_finite());
        is_sound.then_some(Self(points)).ok_or(CadError::Unreadable)
    }
}

impl Tile {
    /// The one that follows a map of the unit square.
    pub(crate) fn new(corners: [[usize; 2]; 2], map: impl Fn([f64; 2]) -> incept_surface::Point) -> Self {
        let points = Series::nodes().map(|u| Series::nodes().map(|v| map([u, v]).into()));
        Self { corners, is_flawed: false, points: Points(Box::new(points)) }
    }

    /// It as a panel with a label.
    pub fn panel(&self, label: usize) -> Panel {
        Panel::through(label, &self.points.0)
    }

    /// The numbers of the two corners on the side at one end of a parameter, ascending.
    pub fn side(&self, parameter: usize, end: usize) -> [usize; 2] {
        let [a, b] = [0, 1]
            .map(|other| if parameter == 0 { self.corners[end][other] } else { self.corners[other][end] });
        [a.min(b), a.max(b)]
    }
}

impl Model {
    /// It as text.
    pub fn to_text(&self) -> String {
        serde_json::to_string(self).expect("it has no maps")
    }

    /// The reverse.
    pub fn from_text(text: &[u8]) -> Result<Self, CadError> {
        let model: Self = serde_json::from_slice(text).map_err(|_| CadError::Unreadable)?;
        let mut solids = model
            .cells
            .iter()
            .flat_map(|cell| &cell.solids)
            .chain(model.clashes.iter().flat_map(|clash| &clash.solids));
        let mut cells = model.faces.iter().flat_map(|face| face.sides).flatten();
        let is_sound =
            solids.all(|&solid| solid < model.solids.len()) && cells.all(|cell| cell < model.cells.len());
        (is_sound && model.format == FORMAT).then_some(model).ok_or(CadError::Unreadable)
    }

    /// The lowest and the highest corner of a box around all solids.
    pub fn corners(&self) -> [[f64; 3]; 2] {
        let ends = |end: usize, pick: fn(f64, f64) -> f64| {
            [0, 1, 2].map(|axis| {
                self.solids.iter().map(|solid| solid.corners[end][axis]).reduce(pick).unwrap_or(0.0)
            })
        };
        [ends(0, f64::min), ends(1, f64::max)]
    }
}
