//! The least and the greatest of some numbers.

use serde::Serialize;

/// In JSON it is `[least, greatest]`, or `null` if there were none.
#[derive(Clone, Copy, Default, Serialize)]
pub(crate) struct Extent(pub Option<(f64, f64)>);

impl Extent {
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let mut extent = Self::default();
        extent.add(values);
        extent
    }

    pub fn add(&mut self, values: impl IntoIterator<Item = f64>) {
        for value in values {
            let (least, most) = self.0.unwrap_or((value, value));
            self.0 = Some((least.min(value), most.max(value)));
        }
    }

    /// As "1 to 2", or as "1" if both ends read the same.
    pub fn render(self, number: impl Fn(f64) -> String) -> String {
        match self.0.map(|(least, most)| (number(least), number(most))) {
            Some((least, most)) if least != most => format!("{least} to {most}"),
            ends => ends.unwrap_or_default().0,
        }
    }
}
