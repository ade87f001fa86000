//! The outlines in which no discharge starts.

use incept_mesh::{Curve, Point, Symmetry};
use incept_model::assembly::{Assembly, Boundary, Figure, Outline};

use super::cover::Cover;
use super::solid::Solid;
use super::{fillet, ring};
use crate::GeometryError;
use crate::bounds::Bounds;
use crate::contact::nearest;

/// A point this near an outline, as a share of that outline's size, is on it.
const ON_OUTLINE: f64 = 1e-9;

/// Whatever lies inside any of some outlines, or on one.
pub struct Excluded {
    /// The curves of each, and the distance within which a point is on them.
    outlines: Vec<(Vec<Curve>, f64)>,
    cover: Cover,
}

impl Excluded {
    /// Draws the outlines as those of bodies are drawn.
    pub(crate) fn new(outlines: &[Outline], symmetry: Symmetry) -> Result<Self, GeometryError> {
        let axisymmetric = symmetry == Symmetry::Axisymmetric;
        let sheet = Assembly {
            axisymmetric,
            boundary: Boundary::Open,
            bodies: Vec::new(),
            snap_mm: 0.0,
            detailed: None,
        };
        let draw = |(outline, number): (&Outline, usize)| {
            let figure = Figure { outlines: vec![outline.clone()], ..Figure::default() };
            let rings =
                ring::draw(&figure, &sheet).map_err(|fault| GeometryError::Excluded(number, fault))?;
            let mut solid = [Solid { name: "", rings }];
            let margin = ON_OUTLINE * Bounds::of(solid[0].curves()).size();
            fillet::round_corners(&mut solid, &[&figure], axisymmetric, margin).map_err(
                |error| match error {
                    GeometryError::Body(_, fault) => GeometryError::Excluded(number, fault),
                    other => other,
                },
            )?;
            Ok((solid[0].curves().cloned().collect::<Vec<_>>(), margin))
        };
        let outlines: Vec<_> = outlines.iter().zip(1..).map(draw).collect::<Result<_, _>>()?;
        let edges = outlines
            .iter()
            .enumerate()
            .flat_map(|(owner, (curves, _))| curves.iter().map(move |curve| (curve.clone(), vec![owner])));
        Ok(Self { cover: Cover::new(edges.collect()), outlines })
    }

    /// The curves of all its outlines.
    pub fn curves(&self) -> impl Iterator<Item = &Curve> {
        self.outlines.iter().flat_map(|(curves, _)| curves)
    }

    /// Positive inside, and negative outside. The way to the other side is at least as long as its magnitude.
    pub fn depth(&self, point: Point) -> f64 {
        let inside = self.cover.at(point);
        let depths = self.outlines.iter().enumerate().map(|(index, (curves, margin))| {
            let distance = curves.iter().map(|curve| nearest(curve, point).1).fold(f64::INFINITY, f64::min);
            margin + if inside.contains(&index) { distance } else { -distance }
        });
        depths.fold(f64::NEG_INFINITY, f64::max)
    }
}
