//! The memory budget of a case in three dimensions, and the unknowns that fit in it. The solver keeps to this, and the scheduler plans by it.

use crate::assembly::Outline;
use crate::solids::{Boundary, Form, Part};
use crate::{Case, Extent, Geometry, Method};

/// A solver process with everything but its matrices.
const BASE_MB: f64 = 120.0;

/// The peak memory of a solve with a compressed matrix, for each unknown.
pub const BYTES_PER_UNKNOWN: f64 = 15_000.0;

/// Unless the study sets a budget, that has room for at least and at most so many unknowns.
const DEFAULT_UNKNOWNS: [f64; 2] = [42_000.0, 300_000.0];

/// In between, it has so many for each smooth face of a solid, each curve of a drawing, each spot that is meshed with the rest,
const PER_FACE: f64 = 600.0;
const PER_CURVE: f64 = 300.0;
const PER_MESHED_SPOT: f64 = 1500.0;
/// any CAD model, and each of its tiles.
const OF_MODEL: f64 = 80_000.0;
const PER_TILE: f64 = 100.0;

/// Beyond so many unknowns, factoring a dense matrix takes longer than it saves a sweep of spots.
const MOST_DENSE: f64 = 5000.0;

/// A dense matrix takes at most this fraction of the budget, since those of lower orders and of the spots stand beside it.
const DENSE_FRACTION: f64 = 0.33;

const MEGABYTE: f64 = (1 << 20) as f64;

/// The memory that a case may use, as the unknowns that one system of it may have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Room {
    /// With a dense matrix.
    pub dense: usize,
    /// With a compressed one.
    pub most: usize,
}

impl Room {
    /// That of a process with so many megabytes.
    pub fn of_megabytes(megabytes: f64) -> Self {
        Self::of_unknowns((megabytes - BASE_MB).max(0.0) * MEGABYTE / BYTES_PER_UNKNOWN)
    }

    fn of_unknowns(most: f64) -> Self {
        let dense = (DENSE_FRACTION * most * BYTES_PER_UNKNOWN / 8.0).sqrt().min(MOST_DENSE);
        Self { dense: dense as usize, most: most as usize }
    }

    /// The memory that all matrices may have together.
    pub fn bytes(&self) -> f64 {
        BYTES_PER_UNKNOWN * self.most as f64
    }

    /// The peak memory of a solver process.
    pub fn megabytes(&self) -> f64 {
        megabytes_for(self.bytes())
    }
}

/// The peak memory of a solver process whose matrices have so many bytes.
pub fn megabytes_for(bytes: f64) -> f64 {
    BASE_MB + bytes / MEGABYTE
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
    let by_default =
        || Room::of_unknowns(expected_unknowns(case).clamp(DEFAULT_UNKNOWNS[0], DEFAULT_UNKNOWNS[1]));
    case.is_in_space()
        .then(|| case.memory_mb.map_or_else(by_default, |megabytes| Room::of_megabytes(megabytes as f64)))
}

/// A generous guess at the unknowns of a case, from its shapes alone.
fn expected_unknowns(case: &Case) -> f64 {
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
        Geometry::PinPlate(_) => (0.0, spots(false)),
        Geometry::Assembly(assembly) => {
            let figures =
                assembly.bodies.iter().map(|body| curves(&body.figure.outlines, body.figure.fillet_mm > 0.0));
            (PER_CURVE * figures.sum::<f64>(), spots(false))
        }
    };
    let of_spots = if case.solver.method == Method::Plain { PER_MESHED_SPOT * spots as f64 } else { 0.0 };
    // Ridges are cut into the drawing, with some curves each.
    of_shapes + of_spots + 4.0 * PER_CURVE * (case.features.len() - spots) as f64
}
