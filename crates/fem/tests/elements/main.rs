//! The elements, the estimators and adaptive refinement, against known solutions.

mod adaptivity;
mod convergence;

use std::sync::Arc;

use incept_fem::{Condition, Medium, Source, Space, Stiffness, System};
use incept_mesh::{Boundary, Curve, Detail, Domain, Mesh, Point, Sizing, triangulate};

fn boundary(curve: Curve) -> Boundary {
    Boundary { curve, left: 0, right: None, label: 0 }
}

fn mesh(domain: &Domain, size: f64) -> Arc<Mesh> {
    let details = vec![Detail { turn: 1.0, hollow_turn: 1.0, longest: size }; domain.boundaries.len()];
    Arc::new(triangulate(domain, &Sizing { details, spots: Vec::new(), growth: 0.3, longest: size }).unwrap())
}

fn system(mesh: Arc<Mesh>, order: usize, medium: &Medium, conditions: &[Condition]) -> System {
    let stiffness = Stiffness::new(Arc::new(Space::new(mesh, order)), medium).unwrap();
    System::new(Arc::new(stiffness), conditions).unwrap()
}

fn source(space: &Space, boundaries: usize, value: impl Fn(Point) -> f64) -> Source {
    let mut source = Source::zero(space);
    for (index, _) in
        space.mesh().facets().iter().enumerate().filter(|(_, facet)| facet.boundary < boundaries)
    {
        let edge = space.mesh().edge_of(index);
        let values: Vec<_> = space.edge_nodes(edge).map(|node| value(node.point)).collect();
        space.interpolate_on_edge(&mut source.values, edge, &values);
    }
    source
}
