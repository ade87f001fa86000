//! The data of SVG paths, to a tenth of a pixel.

use std::collections::BTreeMap;
use std::fmt::Write;

pub(crate) type Pixel = [f64; 2];

/// A coordinate as it is written.
pub(crate) fn rounded(pixel: f64) -> f64 {
    (10.0 * pixel).round() / 10.0 + 0.0
}

#[derive(Default)]
pub(crate) struct PathData(pub String);

impl PathData {
    /// Adds a line through some points, without those that add nothing at this resolution.
    pub fn line(&mut self, points: impl IntoIterator<Item = Pixel>) -> &mut Self {
        let mut last = None;
        for point in points.into_iter().filter(|[x, y]| x.is_finite() && y.is_finite()) {
            let [x, y] = point.map(rounded);
            if last != Some([x, y]) {
                write!(self.0, "{}{x} {y}", if last.is_none() { 'M' } else { ' ' }).ok();
            }
            last = Some([x, y]);
        }
        self
    }

    pub fn through(points: impl IntoIterator<Item = Pixel>) -> String {
        std::mem::take(&mut Self::default().line(points).0)
    }

    /// Adds a shape, given in relative commands, at a point.
    pub fn stamp(&mut self, [x, y]: Pixel, shape: &str) {
        write!(self.0, "M{} {}{shape}", rounded(x), rounded(y)).ok();
    }
}

/// Joins directed links, each with its two ends, into chains. Open chains are followed from their starts.
pub(crate) fn chains<K: Ord + Copy, T>(links: impl IntoIterator<Item = ([K; 2], T)>) -> Vec<Vec<T>> {
    let (mut leaving, mut surplus) = (BTreeMap::<K, Vec<(K, T)>>::new(), BTreeMap::<K, i32>::new());
    for ([from, to], link) in links {
        leaving.entry(from).or_default().push((to, link));
        *surplus.entry(from).or_default() += 1;
        *surplus.entry(to).or_default() -= 1;
    }
    let open = surplus.iter().filter(|(_, surplus)| **surplus > 0).map(|(key, _)| key);
    let mut found = Vec::new();
    for &start in open.chain(surplus.keys()) {
        let (mut chain, mut at) = (Vec::new(), start);
        while let Some((to, link)) = leaving.get_mut(&at).and_then(Vec::pop) {
            chain.push(link);
            at = to;
        }
        found.extend((!chain.is_empty()).then_some(chain));
    }
    found
}
