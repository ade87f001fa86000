//! How large a case in three dimensions may grow. The solver keeps to this, and the scheduler plans by it.

use crate::assembly::Outline;
use crate::solids::{Boundary, Form, Part};
use crate::{Case, Extent, Geometry, Method};

/// The unknowns that any case may have at a tolerance of 0.001, and that none may exceed.
const UNKNOWNS: [f64; 2] = [5600.0, 300_000.0];
/// Those that each further digit of tolerance adds.
const PER_DIGIT: f64 = 1500.0;
/// Those for each smooth face of a solid, for each curve of a drawing, and for each spot that is meshed with the rest.
const PER_FACE: f64 = 250.0;
const PER_CURVE: f64 = 120.0;
const PER_MESHED_SPOT: f64 = 800.0;
/// Those for any CAD model, and for each of its tiles.
const OF_MODEL: f64 = 40_000.0;
const PER_TILE: f64 = 50.0;

/// A solver process with everything but its largest matrices.
const BASE_MB: f64 = 170.0;
/// The bytes of a solve with compressed matrices, for each unknown. Thin and crowded parts have taken 66,000.
const PEAK_PER_UNKNOWN: f64 = 75_000.0;
/// On smooth bodies, a compressed matrix takes as much memory as so many entries for each unknown.
const COMPRESSED: f64 = 1400.0;
/// The entries of the largest matrices, in [`Room::unit`]s. The two of the simplified geometry have up to this many,
const SIMPLIFIED: f64 = 1.6;
/// and those that spots add may have this many beside them.
pub const OF_SPOTS: f64 = 0.65;
/// Matrices of higher orders, and larger ones for spots, are made only while all together have no more than this many.
pub const AT_EASE: f64 = 1.4;

/// The unknowns that one system of a case may have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Room {
    /// With a dense matrix.
    pub dense: usize,
    /// With a compressed one.
    pub most: usize,
}

impl Room {
    /// The entries of the matrix for so many unknowns, or as many as take its memory.
    pub fn entries(&self, unknowns: usize) -> f64 {
        unknowns as f64 * if unknowns <= self.dense { unknowns as f64 } else { COMPRESSED }
    }

    /// Those of the largest.
    pub fn unit(&self) -> f64 {
        self.entries(self.dense).max(self.entries(self.most))
    }

    /// The peak memory of a solver process.
    pub fn megabytes(&self) -> f64 {
        let compressed = if self.most > self.dense { PEAK_PER_UNKNOWN * self.most as f64 } else { 0.0 };
        BASE_MB + compressed.max((SIMPLIFIED + OF_SPOTS) * 8.0 * self.unit()) / f64::from(1 << 20)
    }
}

/// About how many curves some outlines have, if their corners are `rounded` or not.
fn curves(outlines: &[Outline], rounded: bool) -> f64 {
    let of_outline = |outline: &Outline| match outline {
        Outline::Circle { .. } => 4,
        Outline::Rectangle { radius, .. } => 4 << u8::from(rounded || *radius > 0.0),
        Outline::Path { steps, .. } => {
            steps.iter().map(|step| 2 + usize::from(rounded || step.fillet > 0.0)).sum()
        }
    };
    outlines.iter().map(of_outline).sum::<usize>() as f64
}

fn faces(part: &Part) -> f64 {
    let of_form = |form: &Form| match form {
        Form::Sphere { .. } => 3.0,
        Form::Cylinder { .. } | Form::Torus { .. } => 8.0,
        Form::Box { .. } => 16.0,
        Form::Revolved { outlines, fillet } | Form::Extruded { outlines, fillet, .. } => {
            2.0 * curves(outlines, *fillet > 0.0)
        }
    };
    part.solids.iter().map(|solid| of_form(&solid.form)).sum()
}

/// The room for the boundary elements of a case; `None` if it has none.
pub fn room_of(case: &Case) -> Option<Room> {
    let spots =
        |all: bool| case.features.iter().filter(|feature| all || feature.extent == Extent::Spot).count();
    let (of_shapes, spots) = match &case.geometry {
        Geometry::Solids(solids) => {
            let boundary = match &solids.boundary {
                Boundary::Open => 0.0,
                Boundary::GroundPlane { .. } => 6.0,
                Boundary::Insulating(part) | Boundary::Grounded(part) => faces(part),
            };
            let of_model = solids.cad.as_ref().map_or(0.0, |cad| {
                // Each detail takes its share of the tiles of both models.
                let of_details =
                    cad.detailed.as_ref().filter(|_| !case.features.is_empty()).map_or(0.0, |detailed| {
                        let share = case.features.len() as f64 / detailed.details.len().max(1) as f64;
                        detailed.fused.tiles as f64
                            * if case.solver.method == Method::Plain { 1.0 } else { share.min(1.0) }
                    });
                OF_MODEL + PER_TILE * (cad.plain.tiles as f64 + of_details)
            });
            (
                of_model
                    + PER_FACE * (boundary + solids.bodies.iter().map(|body| faces(&body.part)).sum::<f64>()),
                spots(true),
            )
        }
        _ if spots(false) == 0 => return None,
        Geometry::PinPlate(_) => (0.0, spots(false)),
        Geometry::Assembly(assembly) => {
            let figures =
                assembly.bodies.iter().map(|body| curves(&body.figure.outlines, body.figure.fillet_mm > 0.0));
            (PER_CURVE * figures.sum::<f64>(), spots(false))
        }
    };
    // The tolerance of a plain solve is that of the voltage, which the others hold to a tenth of theirs.
    let is_plain = case.solver.method == Method::Plain;
    let digits = (-case.solver.tolerance.log10() - if is_plain { 4.0 } else { 3.0 }).clamp(0.0, 3.0);
    let of_spots = if is_plain { PER_MESHED_SPOT * spots.min(8) as f64 } else { 0.0 };
    // Ridges are cut into the drawing, with some curves each.
    let of_shapes = of_shapes + 4.0 * PER_CURVE * (case.features.len() - spots) as f64;
    let (dense, most) =
        (UNKNOWNS[0] + PER_DIGIT * digits, of_shapes.max(UNKNOWNS[0]) + of_spots + PER_DIGIT * digits);
    // Once a matrix is compressed, it may grow as large as the dense one would be.
    let most = if most > dense { most.max(dense * dense / COMPRESSED) } else { most };
    Some(Room { dense: dense as usize, most: most.min(UNKNOWNS[1]) as usize })
}
