//! One point of a study: everything that a solver needs, and nothing else.

use std::sync::Arc;

use crate::assembly::{Assembly, Outline};
use crate::blob::Blob;
use crate::cad::Cad;
use crate::key::keyed;
use crate::solids::{Solid, Solids, Triple};
use crate::words::words;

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
    /// The memory that a case in three dimensions may use, in megabytes, if the study sets that.
    pub memory_mb: Option<u64>,
}

impl Case {
    /// The same, with a discharge allowed on one body only.
    #[must_use]
    pub fn on_body(&self, body: &str) -> Self {
        Self {
            inception: Inception { bodies: vec![body.to_owned()], ..self.inception.clone() },
            ..self.clone()
        }
    }

    /// Whether it is made of solids or has a spot, and so needs boundary elements.
    pub fn is_in_space(&self) -> bool {
        matches!(self.geometry, Geometry::Solids(_))
            || self.features.iter().any(|feature| feature.extent == Extent::Spot)
    }

    /// The large data that it names.
    pub fn blobs(&self) -> Vec<Blob> {
        let Geometry::Solids(solids) = &self.geometry else { return Vec::new() };
        let filled = solids.cad.iter().flat_map(|cad| {
            [&cad.plain].into_iter().chain(cad.detailed.iter().map(|detailed| &detailed.fused))
        });
        filled.map(|filled| filled.model.clone()).collect()
    }

    /// Puts in the bytes of those, as far as they are among some that are `known`.
    pub fn fill(&mut self, known: &[Blob]) {
        let Geometry::Solids(solids) = &mut self.geometry else { return };
        let Some(Cad { plain, detailed }) = &mut Arc::make_mut(solids).cad else { return };
        for blob in [&mut plain.model]
            .into_iter()
            .chain(detailed.iter_mut().map(|detailed| &mut detailed.fused.model))
        {
            known
                .iter()
                .find(|other| other.hash == blob.hash)
                .cloned()
                .into_iter()
                .for_each(|whole| *blob = whole);
        }
    }

    /// The case whose solution it can start from, and which is worth a task of its own. Its outcome is the same with that and without.
    pub fn foundation(&self) -> Option<Self> {
        let Geometry::Solids(solids) = &self.geometry else { return None };
        let tolerance = solids.cad.as_ref()?.detailed.as_ref()?.tolerance;
        let solver = Settings { method: Method::Foundation, tolerance };
        (self.solver.method != Method::Plain).then(|| Self { features: Vec::new(), solver, ..self.clone() })
    }

    /// The indices of its features that are details, ascending.
    pub fn details(&self) -> Vec<usize> {
        let index = |feature: &Feature| {
            if let Shape::Detail { index, .. } = feature.shape { Some(index) } else { None }
        };
        let mut indices: Vec<_> = self.features.iter().filter_map(index).collect();
        indices.sort_unstable();
        indices
    }
}

keyed! {
    /// The gas and its state.
    #[derive(Clone, Debug, PartialEq)]
    pub struct Gas {
        /// Where the ionisation coefficient comes from.
        model: GasModel,
        /// The absolute pressure.
        pressure_bar: f64 = 1.013 => Positive,
        /// The temperature, which scales the density.
        temperature_c: f64 = 20.0 => Celsius,
        /// The streamer constant K. By default the fit's own; a table needs one.
        streamer_constant: Option<f64> => Positive,
    }
}

/// A source of the effective ionisation coefficient.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum GasModel {
    /// The engineering fit for dry air.
    #[default]
    Air,
    /// The engineering fit for sulphur hexafluoride.
    Sf6,
    /// At least two rows of E / p in kV/(mm bar), strictly ascending, and the effective alpha / p in
    /// 1/(mm bar), at 20 C. Some coefficient is positive, and the gas states its streamer constant.
    Table(Arc<[[f64; 2]]>),
}

keyed! {
    /// The settings of the streamer criterion, besides the gas.
    #[derive(Clone, Debug, PartialEq)]
    pub struct Inception {
        /// What a field line does on an insulator.
        sliding: Sliding => Word,
        /// The names of the bodies on which a discharge may start; empty for all.
        bodies: Vec<String>,
        /// No discharge starts inside any of these, or on them.
        exclude: Vec<Outline>,
        /// The same in three dimensions.
        exclude_solids: Vec<Solid>,
    }
}

words! {
    /// What a field line does where the field presses it against an insulator.
    #[derive(Default)]
    pub enum Sliding {
        /// It slides along the surface, and only the tangential field ionises.
        #[default]
        Tangential = "tangential",
        /// It slides, and the whole field ionises, however small its tangential part. This is the paper's rule.
        Published = "published",
        /// It ends there.
        None = "none",
    }
}

/// The apparatus without its features.
#[derive(Clone, Debug, PartialEq)]
pub enum Geometry {
    /// The published benchmark.
    PinPlate(PinPlate),
    /// Bodies of any shape, drawn in a plane.
    Assembly(Arc<Assembly>),
    /// Bodies in three dimensions.
    Solids(Arc<Solids>),
}

impl Default for Geometry {
    fn default() -> Self {
        Self::PinPlate(PinPlate::default())
    }
}

keyed! {
    /// A live wall at x = 0 with a cosine pin in its middle, facing a grounded plate.
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub struct PinPlate {
        /// How far the pin stands out from its wall.
        pin_height_mm: f64 = 3.0 => Positive,
        /// The width of the pin at its foot.
        pin_width_mm: f64 = 1.0 => Positive,
        /// From the pin's tip to the plate.
        gap_mm: f64 = 7.0 => Positive,
        /// The length of the plate, between two insulating walls.
        span_mm: f64 = 10.0 => Positive,
    }
}

keyed! {
    /// A small protrusion or dent on a body, of that body's own material.
    #[derive(Clone, Debug, PartialEq)]
    pub struct Feature {
        /// Its cross-section.
        shape: Shape,
        /// Its width at the foot, along the surface.
        width_mm: f64 => Positive,
        /// How far it stands out into the gas; negative for a dent.
        height_mm: f64 => Height,
        /// Where its middle lies, as a length along its body's outline.
        centre_mm: f64 => Finite,
        /// The name of that body; `None` for the plate of the pin and plate.
        body: Option<String>,
        /// On a planar or axisymmetric geometry, whether it runs all along or around, or is a spot. In 3D it is a spot.
        extent: Extent => Word,
        /// In 3D, its middle lies at the point of its body that is nearest to this x, y and z.
        x_mm: f64 => Finite,
        /// In 3D, its middle lies at the point of its body that is nearest to this x, y and z.
        y_mm: f64 => Finite,
        /// In 3D, the third of those coordinates. On a planar geometry, where a spot lies along the length.
        z_mm: f64 => Finite,
        /// Where a spot lies around the axis of an axisymmetric geometry.
        azimuth_deg: f64 => Finite,
        /// The length of a spot's foot along `direction`, which stretches it into a scratch or a bead. By default its width.
        length_mm: Option<f64> => Positive,
        /// The way that its length runs, as far as that lies along the surface. On a drawing, z is out of its plane.
        direction: Option<Triple>,
    }
}

words! {
    /// How far a feature runs out of the plane of a drawing.
    #[derive(Default)]
    pub enum Extent {
        /// All along a planar geometry, or as a ring all around an axisymmetric one.
        #[default]
        Ridge = "ridge",
        /// It is its cross-section, turned about the surface's normal.
        Spot = "spot",
    }
}

/// The cross-section of a feature.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Shape {
    /// One period of a raised cosine.
    #[default]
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
    /// It has none, but is a difference between the geometry and its detailed model. The feature's other numbers only describe it.
    Detail {
        /// Which of those it is.
        index: usize,
        /// The volume that it adds, less what it takes away. In a planar geometry, that of one millimetre of its length.
        volume_mm3: f64,
    },
}

keyed! {
    /// The method and its accuracy.
    #[derive(Clone, Debug, PartialEq)]
    pub struct Settings {
        /// What to solve.
        method: Method,
        /// The error allowed in the change of voltage, relative to that change.
        tolerance: f64 = 1e-3 => Fraction,
    }
}

/// What to solve for each point.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Method {
    /// The simplified geometry and a patch around the features: the estimators.
    Estimate,
    /// Also the exact geometry: the true change.
    #[default]
    Full,
    /// The published loop, with linear elements on one adaptively refined mesh.
    Adaptive(Adaptive),
    /// Only the exact geometry, as an apparatus of its own: the check on the others. It gives no change,
    /// and its tolerance is relative to the voltage.
    Plain,
    /// As `Estimate`, and a worker then draws the field for a report.
    Picture,
    /// The geometry without features, with its solution for other cases to start from.
    Foundation,
}

keyed! {
    /// The settings of the adaptive loop.
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub struct Adaptive {
        /// The share of each squared error estimate that an adaptive step refines.
        theta: f64 = 0.5 => Share,
        /// The adaptive loop ends with the first mesh that has more unknowns than this.
        max_unknowns: u64 = 5_000_000 => Unknowns,
        /// The first adaptive mesh's edge length away from the electrodes and the critical line.
        initial_size_mm: f64 = 0.5 => Positive,
        /// Its edge length on the critical line, which sets the first width of the mollifier.
        initial_fine_size_mm: f64 = 0.001 => Positive,
    }
}
