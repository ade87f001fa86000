//! The point charges that stand for an element or a cluster from afar, laid out for vector instructions.

use std::array::from_fn;
use std::sync::OnceLock;

use incept_numerics::{LANES, SINGLE_LANES};
use incept_surface::Point;

use crate::cells::Batch;

/// Point charges in single precision: their three offsets from an origin, and their charges.
pub(crate) type SingleBatch = [[f32; SINGLE_LANES]; 4];

pub(crate) struct PointCharges {
    /// A point among them. Their offsets from that keep their digits in single precision.
    pub origin: Point,
    /// Lanes past the last repeat its place, with no charge.
    pub batches: Vec<Batch>,
    singles: OnceLock<Vec<SingleBatch>>,
}

impl PointCharges {
    pub fn new(charges: impl Iterator<Item = (Point, f64)>) -> Self {
        let charges: Vec<_> = charges.collect();
        let batch = |some: &[(Point, f64)]| {
            let lane = |lane: usize| some.get(lane).copied().unwrap_or((some[some.len() - 1].0, 0.0));
            from_fn(|part| from_fn(|index| if part < 3 { lane(index).0[part] } else { lane(index).1 }))
        };
        Self {
            origin: charges[0].0,
            batches: charges.chunks(LANES).map(batch).collect(),
            singles: OnceLock::new(),
        }
    }

    /// The same in single precision.
    #[inline(always)]
    pub fn singles(&self) -> &[SingleBatch] {
        let single = |some: &[Batch]| {
            let value = |part: usize, lane: usize| match (some.get(lane / LANES), part) {
                (None, _) => 0.0,
                (Some(batch), 3) => batch[part][lane % LANES],
                (Some(batch), _) => batch[part][lane % LANES] - self.origin[part],
            };
            from_fn(|part| from_fn(|lane| value(part, lane) as f32))
        };
        self.singles.get_or_init(|| self.batches.chunks(SINGLE_LANES / LANES).map(single).collect())
    }
}
