//! One point of a study: everything that a solver needs, and nothing else.

use std::sync::Arc;

use crate::assembly::Assembly;

/// One problem to solve. Equal cases give bit-identical outcomes on one kind of machine.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Case {
    /// The insulating gas.
    pub gas: Gas,
    /// The apparatus without its features.
    pub geometry: Geometry,
    /// The features that the simplified model leaves out, all present at once. A sweep has one;
    /// with none, only the inception voltage is computed.
    pub features: Vec<Feature>,
    /// Which lines count, and how.
    pub inception: Inception,
    /// How to solve.
    pub solver: Settings,
}

/// The gas and its state.
#[derive(Clone, Debug, PartialEq)]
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
#[derive(Clone, Debug, PartialEq)]
pub enum GasModel {
    /// The engineering fit for dry air.
    Air,
    /// The engineering fit for sulphur hexafluoride.
    Sf6,
    /// At least two rows of E / p in kV/(mm bar), strictly ascending, and the effective alpha / p in
    /// 1/(mm bar), at 20 C. Some coefficient is positive, and the gas states its streamer constant.
    Table(Arc<[[f64; 2]]>),
}

/// The settings of the streamer criterion, besides the gas.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Inception {
    /// The rule on insulators.
    pub sliding: Sliding,
}

/// What a field line does where the field presses it against an insulator.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sliding {
    /// It slides along the surface, and only the tangential field ionises.
    #[default]
    Tangential,
    /// It slides, and the whole field ionises, as in the paper.
    Published,
    /// It ends there.
    None,
}

/// The apparatus without its features.
#[derive(Clone, Debug, PartialEq)]
pub enum Geometry {
    /// The published benchmark.
    PinPlate(PinPlate),
    /// Bodies of any shape.
    Assembly(Arc<Assembly>),
}

impl Default for Geometry {
    fn default() -> Self {
        Self::PinPlate(PinPlate::default())
    }
}

/// A live wall at x = 0 with a cosine pin in its middle, facing a grounded plate.
#[derive(Clone, Copy, Debug, PartialEq)]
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

/// A small protrusion or dent on a conductor.
#[derive(Clone, Debug, PartialEq)]
pub struct Feature {
    /// Its cross-section.
    pub shape: Shape,
    /// Its width at the foot, along the surface.
    pub width_mm: f64,
    /// How far it stands out into the gas; negative for a dent.
    pub height_mm: f64,
    /// Where its middle lies, as a length along its body's outline.
    pub centre_mm: f64,
    /// The name of that body; `None` for the plate of the pin and plate.
    pub body: Option<String>,
}

/// The cross-section of a feature.
#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    /// One period of a raised cosine.
    Cosine,
    /// Half an ellipse.
    Ellipse,
    /// A rectangle whose two free corners are rounded.
    Rectangle {
        /// Their radius; by default a quarter of the width or the height, whichever is less.
        radius_mm: Option<f64>,
    },
    /// A triangle whose tip is rounded. The height is that of the rounded tip.
    Triangle {
        /// The tip's radius; by default a tenth of the width.
        radius_mm: Option<f64>,
    },
    /// At least three distinct points, in units of the width and the height. The first coordinate
    /// never descends, from -0.5 to 0.5. The second is 0 at both ends, and its largest magnitude is 1.
    Profile(Arc<[[f64; 2]]>),
}

/// The method and its accuracy.
#[derive(Clone, Debug, PartialEq)]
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
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    /// The simplified geometry and a patch around the features: the estimators.
    Estimate,
    /// Also the exact geometry: the true change.
    Full,
    /// The published loop, with linear elements on one adaptively refined mesh.
    Adaptive(Adaptive),
    /// Only the exact geometry, as an apparatus of its own: the check on the others. It gives no change,
    /// and its tolerance is relative to the voltage.
    Plain,
}

/// The settings of the adaptive loop.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Adaptive {
    /// The share of each squared estimate that the marked triangles hold, above 0 and up to 1.
    pub theta: f64,
    /// The loop ends with the first mesh that has more unknowns than this.
    pub max_unknowns: u64,
    /// The first mesh's edge length away from the electrodes and the critical line.
    pub initial_size_mm: f64,
    /// Its edge length on the critical line, which sets the first width of the mollifier.
    pub initial_fine_size_mm: f64,
}

impl Default for Adaptive {
    fn default() -> Self {
        Self { theta: 0.5, max_unknowns: 5_000_000, initial_size_mm: 0.5, initial_fine_size_mm: 0.001 }
    }
}
