//! One point of a study: everything that a solver needs, and nothing else.

use serde::{Deserialize, Serialize};

/// One problem to solve. Equal cases give bit-identical outcomes on one kind of machine.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Case {
    /// The insulating gas.
    pub gas: Gas,
    /// The apparatus without its features.
    pub geometry: Geometry,
    /// The features that the simplified model leaves out, all present at once. A sweep has one;
    /// with none, only the inception voltage is computed.
    pub features: Vec<Feature>,
    /// How to solve.
    pub solver: Settings,
}

/// The gas and its state.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Gas {
    /// Where the ionisation coefficient comes from.
    pub model: GasModel,
    /// Absolute pressure.
    pub pressure_bar: f64,
    /// Temperature, which scales the density.
    pub temperature_c: f64,
    /// The streamer constant K; `None` takes the one that belongs to the fit.
    pub streamer_constant: Option<f64>,
}

impl Default for Gas {
    fn default() -> Self {
        Self { model: GasModel::Air, pressure_bar: 1.013, temperature_c: 20.0, streamer_constant: None }
    }
}

/// A source of the effective ionisation coefficient.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum GasModel {
    /// The engineering fit for dry air.
    Air,
    /// The engineering fit for sulphur hexafluoride.
    Sf6,
}

/// The apparatus without its features.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Geometry {
    /// The published benchmark.
    PinPlate(PinPlate),
}

impl Default for Geometry {
    fn default() -> Self {
        Self::PinPlate(PinPlate::default())
    }
}

/// A live wall at x = 0 with a cosine pin in its middle, facing a grounded plate.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct PinPlate {
    /// How far the pin stands out from its wall.
    pub pin_height_mm: f64,
    /// The width of the pin at its foot.
    pub pin_width_mm: f64,
    /// From the pin's tip to the plate.
    pub gap_mm: f64,
    /// The length of the plate, between two insulating walls.
    pub span_mm: f64,
}

impl Default for PinPlate {
    fn default() -> Self {
        Self { pin_height_mm: 3.0, pin_width_mm: 1.0, gap_mm: 7.0, span_mm: 10.0 }
    }
}

/// A small protrusion on an electrode.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Feature {
    /// Its cross-section.
    pub shape: Shape,
    /// Its width at the foot, along the surface.
    pub width_mm: f64,
    /// How far it stands out into the gas.
    pub height_mm: f64,
    /// Where its middle lies along the surface.
    pub centre_mm: f64,
}

/// The cross-section of a feature.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Shape {
    /// One period of a raised cosine.
    Cosine,
}

/// The method and its accuracy.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    /// What to solve.
    pub method: Method,
    /// The error allowed in the change of voltage, relative to that change.
    pub tolerance: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { method: Method::Full, tolerance: 1e-3 }
    }
}

/// What to solve for each point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Method {
    /// The simplified and the exact geometry: the estimators and the true change.
    Full,
}
