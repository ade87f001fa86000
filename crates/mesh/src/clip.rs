//! The part of a domain that lies inside a disc.

use std::f64::consts::TAU;

use crate::{Boundary, Curve, Domain, Point, root_between};

impl Domain {
    /// The part inside a disc about `centre`, with the stretches of the rim labelled `rim_label`.
    ///
    /// Of the given radii it takes the first whose rim stays clear of corners and grazes no curve,
    /// since either would leave a sliver. `region_at` is asked only if the rim meets no boundary.
    pub fn clipped(
        &self,
        centre: Point,
        radii: &[f64],
        rim_label: usize,
        region_at: impl FnOnce(Point) -> Option<usize>,
    ) -> Self {
        const CLEAR: f64 = 0.06;
        let distance = |curve: &Curve, t: f64| (curve.point(t) - centre).norm();
        let stations: Vec<_> = self.boundaries.iter().map(|b| b.curve.stationary_distances(centre)).collect();
        let critical: Vec<f64> = (self.boundaries.iter().zip(&stations))
            .flat_map(|(boundary, stations)| stations.iter().map(|&t| distance(&boundary.curve, t)))
            .collect();
        let clearance = |radius: f64| critical.iter().map(|d| (d / radius - 1.0).abs()).fold(CLEAR, f64::min);
        let radius =
            radii.iter().copied().fold(radii[0], |a, b| if clearance(b) > clearance(a) { b } else { a });

        let mut boundaries = Vec::new();
        // Where a boundary meets the rim, with the region that follows it anticlockwise.
        let mut crossings = Vec::new();
        for (boundary, stations) in self.boundaries.iter().zip(&stations) {
            let curve = &boundary.curve;
            let outside = |t: f64| distance(curve, t) - radius;
            let mut entered = (outside(0.0) < 0.0).then_some(0.0);
            for pair in
                stations.windows(2).filter(|pair| (outside(pair[0]) < 0.0) != (outside(pair[1]) < 0.0))
            {
                let t = root_between([pair[0], pair[1]], 1e-15, outside).unwrap_or(pair[0]);
                if let Some(from) = entered.take() {
                    boundaries.push(Boundary { curve: curve.part(from, t), ..*boundary });
                    crossings.push((curve.point(t), Some(boundary.left)));
                } else {
                    entered = Some(t);
                    crossings.push((curve.point(t), boundary.right));
                }
            }
            boundaries.extend(entered.map(|from| Boundary { curve: curve.part(from, 1.0), ..*boundary }));
        }
        if crossings.is_empty() {
            let point = centre + crate::Vector::x() * radius;
            crossings.push((point, region_at(point)));
        }
        let angle = |point: Point| (point.y - centre.y).atan2(point.x - centre.x);
        crossings.sort_by(|a, b| angle(a.0).total_cmp(&angle(b.0)));
        for (index, &(from, region)) in crossings.iter().enumerate() {
            let Some(left) = region else { continue };
            let (to, wrap) = crossings.get(index + 1).map_or((crossings[0].0, TAU), |next| (next.0, 0.0));
            let curve = Curve::arc(centre, radius, [angle(from), angle(to) + wrap]).pinned([from, to]);
            boundaries.push(Boundary { curve, left, right: None, label: rim_label });
        }
        Self { boundaries }
    }
}
