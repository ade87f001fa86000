//! The surfaces of a case in three dimensions on small flat triangles, for drawing.

use incept_model::Ignition;
use incept_numerics::Ball;

/// The surfaces of an apparatus with its features in place, and with the images in any planes of symmetry. Lengths are mm.
#[derive(Clone, Debug, Default)]
pub struct SurfaceMap {
    /// Points on the edge of a panel are repeated.
    pub points: Vec<[f64; 3]>,
    /// Anticlockwise, as seen from outside their body. For an enclosure, that is from the gas.
    pub triangles: Vec<[usize; 3]>,
    /// For each triangle, the index of its body.
    pub bodies: Vec<usize>,
    /// The names of the bodies, in the order of the study file, and then that of any enclosure or ground plane.
    pub names: Vec<String>,
    /// The index of the body that encloses the others, or of the ground plane. Of that, only a piece is given.
    pub boundary: Option<usize>,
    /// For each triangle, the index of the feature that it belongs to.
    pub on_feature: Vec<Option<usize>>,
    /// For each feature, a ball about the middle of its foot that holds it.
    pub features: Vec<Ball<3>>,
    /// What was solved, unless only the shapes were asked for.
    pub field: Option<SurfaceField>,
}

/// The field on the surfaces at the inception voltage and its instant.
#[derive(Clone, Debug)]
pub struct SurfaceField {
    /// At each point, just outside its body.
    pub field_v_per_mm: Vec<[f64; 3]>,
    /// The stretch of the igniting line on which the field is above critical.
    pub critical_line: Vec<[f64; 3]>,
    /// Where the discharge starts.
    pub ignition: Ignition,
}
