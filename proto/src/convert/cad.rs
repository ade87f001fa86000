//! CAD models on the wire. Only their hashes are part of a case.

use std::sync::Arc;

use incept_model::Blob;
use incept_model::cad::{Cad, Detailed, Filled, Filling};

use super::field::WireError;
use crate::wire;

fn code(filling: Filling) -> u64 {
    match filling {
        Filling::Gas => 0,
        Filling::Beyond => 1,
        Filling::Body(body) => body as u64 + 2,
    }
}

fn filling(code: u64) -> Filling {
    match code {
        0 => Filling::Gas,
        1 => Filling::Beyond,
        _ => Filling::Body(code as usize - 2),
    }
}

/// A blob whose bytes are still to come.
fn named(hash: &[u8]) -> Result<Blob, WireError> {
    Ok(Blob { hash: hash.try_into().map_err(|_| WireError::Invalid("hash"))?, bytes: Arc::default() })
}

impl From<&Filled> for wire::Filled {
    fn from(Filled { model, tiles, cells }: &Filled) -> Self {
        Self { model: model.hash.into(), tiles: *tiles, cells: cells.iter().copied().map(code).collect() }
    }
}

impl TryFrom<wire::Filled> for Filled {
    type Error = WireError;

    fn try_from(wire::Filled { model, tiles, cells }: wire::Filled) -> Result<Self, WireError> {
        Ok(Self { model: named(&model)?, tiles, cells: cells.into_iter().map(filling).collect() })
    }
}

impl From<&Cad> for wire::Cad {
    fn from(Cad { plain, detailed }: &Cad) -> Self {
        let detail = |cells: &Vec<(usize, Filling)>| {
            let (cells, fillings) = cells.iter().map(|&(cell, filling)| (cell as u64, code(filling))).unzip();
            wire::Detail { cells, fillings }
        };
        Self {
            plain: Some(plain.into()),
            fused: detailed.as_ref().map(|detailed| (&detailed.fused).into()),
            details: detailed.iter().flat_map(|detailed| &detailed.details).map(detail).collect(),
            tolerance: detailed.as_ref().map_or(0.0, |detailed| detailed.tolerance),
        }
    }
}

impl TryFrom<wire::Cad> for Cad {
    type Error = WireError;

    fn try_from(wire::Cad { plain, fused, details, tolerance }: wire::Cad) -> Result<Self, WireError> {
        let detail = |wire::Detail { cells, fillings }| {
            cells.into_iter().map(|cell| cell as usize).zip(fillings.into_iter().map(filling)).collect()
        };
        let (fused, details) =
            (fused.map(TryInto::try_into).transpose()?, details.into_iter().map(detail).collect());
        let plain = plain.ok_or(WireError::Invalid("model"))?.try_into()?;
        Ok(Self { plain, detailed: fused.map(|fused| Detailed { fused, details, tolerance }) })
    }
}
