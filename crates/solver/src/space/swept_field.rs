//! The field of a 2D apparatus, at any point of space.

use std::sync::Arc;

use incept_fem::Space;
use incept_geometry::Layout;
use incept_mesh::{Mesh, Vector as Flat};
use incept_numerics::Phasor;
use incept_scene::{Medium, Sweep};
use incept_spatial::{Background, OnSurface};
use incept_surface::{Point, Vector};
use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::plane::Problem;

/// A potential of finite elements, turned or drawn out.
pub(super) struct SweptField {
    sweep: Sweep,
    space: Space,
    potential: Phasor<Vec<f64>>,
    /// For each body, the region that it fills.
    regions: Vec<Option<usize>>,
    /// For each region, the middles of its triangles. A walk starts at the nearest, so that its end depends on the point alone.
    middles: Vec<RTree<GeomWithData<[f64; 2], usize>>>,
}

impl SweptField {
    pub fn new(sweep: Sweep, layout: &Layout, problem: &Problem, potential: &Phasor<Vec<f64>>) -> Self {
        let (mesh, order): (&Arc<Mesh>, _) = (problem.space().mesh(), problem.space().order());
        let space = Space::new(mesh.clone(), order);
        let tree = |region: usize| {
            let own = (0..mesh.triangles().len()).filter(|&triangle| mesh.regions()[triangle] == region);
            let middle = |triangle: usize| {
                GeomWithData::new(space.at_reference(triangle, Flat::repeat(1.0 / 3.0)).1.into(), triangle)
            };
            RTree::bulk_load(own.map(middle).collect())
        };
        let (middles, regions) = (
            (0..layout.permittivities.len()).map(tree).collect(),
            layout.bodies.iter().map(|body| body.region).collect(),
        );
        Self { sweep, space, potential: potential.clone(), regions, middles }
    }
}

impl Background for SweptField {
    fn field(&self, point: Point, medium: Medium) -> Phasor<Vector> {
        let region = match medium {
            Medium::Gas => Some(0),
            Medium::Body(body) => self.regions[body],
            Medium::Outside => None,
        };
        let (flat, along) = self.sweep.flattened(point);
        let start = region.and_then(|region| self.middles[region].nearest_neighbor(flat.into()));
        let location = start.map(|start| self.space.locate(start.data, flat));
        self.potential.map(|potential| {
            let gradient =
                location.as_ref().map(|location| self.space.evaluate([potential], location)[0].gradient);
            self.sweep.turned(-gradient.unwrap_or_default().push(0.0), along)
        })
    }

    fn jump(&self, at: &OnSurface) -> Phasor<f64> {
        let [front, back] = [at.face.front, at.face.back].map(|medium| self.field(at.point, medium));
        front.zip(&back).map(|&(front, back)| (front - back).dot(&at.normal))
    }
}
