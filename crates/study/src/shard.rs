//! A share of a study's points, for machines that cannot reach each other.

use std::fmt;
use std::str::FromStr;

/// Every `count`th point, starting from point `index`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Shard {
    index: u32,
    count: u32,
}

impl Shard {
    /// All the points.
    pub const WHOLE: Self = Self { index: 0, count: 1 };

    /// How many of a study's `points` it has.
    pub fn size(self, points: u64) -> u64 {
        points.saturating_sub(self.index.into()).div_ceil(self.count.into())
    }

    /// The index in the study of its `nth` point.
    pub fn point(self, nth: u64) -> u64 {
        u64::from(self.index) + nth * u64::from(self.count)
    }

    /// The inverse of [`Shard::point`], if it has this point.
    pub fn position(self, point: u64) -> Option<u64> {
        (self.owner(point) == self).then(|| point / u64::from(self.count))
    }

    /// The shard of the same split that has this point.
    pub fn owner(self, point: u64) -> Self {
        Self { index: (point % u64::from(self.count)) as u32, count: self.count }
    }
}

/// Text that is not `I/N`.
#[derive(Debug, thiserror::Error)]
#[error("a shard is written I/N, with I from 0 to N - 1, as in 0/8")]
pub struct ShardError;

impl FromStr for Shard {
    type Err = ShardError;

    fn from_str(text: &str) -> Result<Self, ShardError> {
        let (index, count) = text.split_once('/').ok_or(ShardError)?;
        match (index.trim().parse(), count.trim().parse()) {
            (Ok(index), Ok(count)) if index < count => Ok(Self { index, count }),
            _ => Err(ShardError),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}
