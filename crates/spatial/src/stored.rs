//! A simplified solution as bytes, for other processes to start from. Only the same version of the solver reads them.

use incept_bem::Layer;
use incept_surface::{Panel, Series, TERMS};

use crate::background::Charges;
use crate::{Setting, SpatialError};

/// The panels of a solution, their orders, its charges and the error of its voltage.
pub(crate) struct Stored {
    pub panels: Vec<Panel>,
    /// Those of the charges are one more.
    pub orders: Vec<[usize; 2]>,
    pub charges: Charges,
    pub error: f64,
}

/// The bytes of such a solution. All of it is written as little-endian doubles.
pub(crate) fn write(panels: &[Panel], orders: &[[usize; 2]], charges: &Charges, error: f64) -> Vec<u8> {
    let mut numbers = vec![error, panels.len() as f64];
    for (panel, orders) in panels.iter().zip(orders) {
        numbers.extend([panel.face, orders[0], orders[1]].map(|whole| whole as f64));
        numbers.extend(panel.is_sharp.as_flattened().iter().map(|&is_sharp| f64::from(is_sharp)));
        numbers.extend(
            panel.series().on_grid([Series::nodes(); 2]).as_flattened().iter().flat_map(|lanes| &lanes[..3]),
        );
    }
    numbers.extend(charges.0.parts().flat_map(Layer::density));
    numbers.into_iter().flat_map(f64::to_le_bytes).collect()
}

/// The reverse.
pub(crate) fn read(setting: &Setting, bytes: &[u8]) -> Result<Stored, SpatialError> {
    let mut numbers = bytes.as_chunks().0.iter().copied().map(f64::from_le_bytes);
    let mut next = || numbers.next().unwrap_or(f64::NAN);
    let (error, count, mut panels, mut orders) = (next(), next() as usize, Vec::new(), Vec::new());
    for _ in 0..count.min(bytes.len() / (TERMS * TERMS)) {
        let ([face, along, across], is_sharp) =
            ([(); 3].map(|()| next() as usize), [[(); 2]; 2].map(|ends| ends.map(|()| next() == 1.0)));
        panels
            .push_mut(Panel::through(
                face,
                &[[[(); 3]; TERMS]; TERMS].map(|row| row.map(|point| point.map(|()| next()))),
            ))
            .is_sharp = is_sharp;
        orders.push([along, across]);
    }
    let (space, rest): (_, Vec<_>) = (setting.space(&panels, &orders, 1), numbers.collect());
    if count == 0
        || rest.len() != space.dimension() * setting.parts().parts().count()
        || panels.iter().any(|panel| panel.face >= setting.conditions.len())
    {
        return Err(SpatialError::Unreadable);
    }
    let layer = |&part: &usize| {
        Layer::new(space.clone(), rest[part * space.dimension()..][..space.dimension()].to_vec())
    };
    Ok(Stored { charges: Charges(setting.parts().map(layer)), panels, orders, error })
}
