//! The published benchmark: a live wall with a cosine pin, facing a grounded plate.

use incept_mesh::{Boundary, Curve, Domain, Point, Symmetry};
use incept_model::{Feature, PinPlate, Shape};

use crate::layout::PLATE;
use crate::{Body, GeometryError, Layout, Placer, Role, Side};

pub(crate) fn layout(sizes: &PinPlate) -> Result<Layout, GeometryError> {
    let PinPlate { pin_height_mm, pin_width_mm, gap_mm, span_mm } = *sizes;
    if ![pin_height_mm, pin_width_mm, gap_mm, span_mm].iter().all(|size| size.is_finite() && *size > 0.0) {
        return Err(GeometryError::PinDoesNotFit);
    }
    let width = pin_height_mm + gap_mm;
    let corners = [[0.0, span_mm], [0.0, 0.0], [width, 0.0], [width, span_mm]].map(Point::from);
    let wall = |k: usize| Curve::line(corners[k], corners[(k + 1) % 4]);
    let body = |name: &str, role, curve| Body {
        name: name.to_owned(),
        role,
        potential: [f64::from(role == Role::Live), 0.0],
        region: None,
        outline: vec![curve],
    };
    let boundary = |(k, label)| Boundary { curve: wall(k), left: 0, right: None, label };
    let cell = Layout {
        symmetry: Symmetry::Planar,
        domain: Domain { boundaries: [0, 2, 1, 2].into_iter().enumerate().map(boundary).collect() },
        sides: vec![Side::Body(0), Side::Body(1), Side::Mirror],
        permittivities: vec![1.0],
        bodies: vec![body("pin", Role::Live, wall(0).reversed()), body(PLATE, Role::Ground, wall(2))],
        ground_plane: None,
        first_phase_deg: None,
    };

    // The pin is a feature that every model keeps.
    let pin = Feature {
        shape: Shape::Cosine,
        width_mm: pin_width_mm,
        height_mm: pin_height_mm,
        centre_mm: span_mm / 2.0,
        body: Some("pin".to_owned()),
        ..Feature::default()
    };
    let pin = Placer::new(&cell).place(&cell, &pin).map_err(|_| GeometryError::PinDoesNotFit)?;
    let mut layout = cell.with_features(&[&pin]).map_err(|_| GeometryError::PinDoesNotFit)?;
    for boundary in &mut layout.domain.boundaries {
        if layout.sides[boundary.label] == Side::Feature(0) {
            boundary.label = 0;
        }
    }
    layout.sides = cell.sides;
    Ok(layout)
}
