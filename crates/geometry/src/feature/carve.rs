//! Cutting placed features into a layout, and cutting a patch out of one.

use std::collections::HashMap;

use incept_mesh::{Boundary, Curve, Point, key};

use super::{Halving, Misfit, Placed};
use crate::{Layout, Side};

impl Layout {
    /// The exact geometry.
    pub fn with_features(&self, features: &[&Placed]) -> Result<Self, Misfit> {
        self.carved(features, false)
    }

    /// The simplified geometry with each protrusion as a region of its own: the last one.
    pub fn with_feature_regions(&self, features: &[&Placed]) -> Result<Self, Misfit> {
        self.carved(features, true)
    }

    fn carved(&self, features: &[&Placed], filled: bool) -> Result<Self, Misfit> {
        let mut layout = self.clone();
        let mut plain = std::mem::take(&mut layout.domain.boundaries);
        let filling = filled.then_some(layout.permittivities.len());
        layout.permittivities.extend(filling.map(|_| 1.0));
        let mut added = Vec::new();
        let mut taken = vec![Vec::new(); plain.len()];
        for (index, feature) in features.iter().enumerate() {
            let (label, left) = (layout.add_side(Side::Feature(index)), feature.region);
            for piece in &feature.pieces {
                let right = feature.inner_region.or(filling.filter(|_| !piece.is_flush));
                added.push(Boundary { curve: piece.curve.clone(), left, right, label });
            }
            for stretch in &feature.footprint {
                let ([from, to], whole) = (stretch.parameters, &plain[stretch.boundary]);
                if let Some(left) = filling.filter(|_| !stretch.is_flush) {
                    added.push(Boundary { curve: whole.curve.part(from, to), left, ..*whole });
                }
                taken[stretch.boundary].push((stretch.parameters, feature.width));
            }
            if let Some(halving) = feature.halving {
                let mirrors = plain.iter_mut().filter(|boundary| self.sides[boundary.label] == Side::Mirror);
                added.extend(mirrors.filter_map(|mirror| move_pole(mirror, halving, filling)));
            }
        }

        // A remainder that is only a rounding error is left out, and its two ends become one.
        let mut merged = HashMap::new();
        for (boundary, mut taken) in plain.into_iter().zip(taken) {
            taken.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]));
            let (mut free, mut width) = (0.0, 0.0);
            for ([from, to], next_width) in taken.into_iter().chain([([1.0; 2], 0.0)]) {
                let [start, stop] = [free, from].map(|t| boundary.curve.point(t));
                if (from - free).abs() < 0.5 && (stop - start).norm() <= 1e-7 * f64::max(width, next_width) {
                    let (old, new) = if from == 1.0 { (start, stop) } else { (stop, start) };
                    merged.insert(key(old), new);
                } else if from < free {
                    return Err(Misfit::Overlap(stop));
                } else {
                    added.push(Boundary { curve: boundary.curve.part(free, from), ..boundary });
                }
                (free, width) = (to, next_width);
            }
        }
        for boundary in &mut added {
            let ends = boundary.curve.ends().map(|end| merged.get(&key(end)).copied().unwrap_or(end));
            boundary.curve = boundary.curve.clone().pinned(ends);
        }
        layout.domain.boundaries = added;
        Ok(layout)
    }

    /// The part inside a disc; see [`incept_mesh::Domain::clipped`] for the arguments.
    pub fn clipped(
        mut self,
        centre: Point,
        radii: &[f64],
        region_at: impl FnOnce(Point) -> Option<usize>,
    ) -> Self {
        let rim = self.add_side(Side::Rim);
        self.domain = self.domain.clipped(centre, radii, rim, region_at);
        self
    }
}

/// If a stretch of the axis or of a mirror ends under a feature, ends it at that feature's tip instead. Gives the
/// stretch of it inside the feature, if that is meshed.
fn move_pole(
    mirror: &mut Boundary,
    Halving { pole, tip, .. }: Halving,
    filling: Option<usize>,
) -> Option<Boundary> {
    let ends = Some(mirror.curve.ends()).filter(|ends| ends.contains(&pole))?;
    let inside = if ends[0] == pole { Curve::line(pole, tip) } else { Curve::line(tip, pole) };
    let [from, to] = ends.map(|end| if end == pole { tip } else { end });
    mirror.curve = Curve::line(from, to);
    filling.filter(|_| pole != tip).map(|left| Boundary { curve: inside, left, ..*mirror })
}
