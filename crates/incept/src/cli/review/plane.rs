//! The review of a planar or axisymmetric study.

use incept_geometry::{At, Excluded, GeometryError, Layout, SharpCorner, Starts, idle_exclusions, lay_out};
use incept_mesh::Point;
use incept_model::Geometry;
use incept_study::{InputError, Study};

use super::search::{Culprit, Refusal, Review, first_possible};
use super::sharpness::{self, Sharp};

/// How many points of a sweep are tried in the search for a possible geometry.
const TRIED: u64 = 200;

/// A drawing, laid out.
pub struct PlaneReview {
    pub layout: Layout,
    /// Where its field is infinite, and a discharge may start.
    pub sharp_corners: Vec<Point>,
    /// Where none may.
    pub excluded: Option<Excluded>,
}

fn refusal(error: GeometryError) -> Refusal {
    let culprit = match &error {
        GeometryError::Excluded(..) | GeometryError::NoStart(_) => Culprit::Inception,
        GeometryError::Body(name, _) => Culprit::Body(Some(name.clone())),
        _ => Culprit::Body(None),
    };
    Refusal { problem: error.to_string(), remedy: error.remedy(), culprit }
}

impl Review<PlaneReview> {
    /// Fails if the bodies make no apparatus at any point that was tried.
    pub fn of_plane(study: &Study) -> Result<Self, InputError> {
        let Review { point, geometry: (starts, layout), mut warnings } =
            first_possible(study, TRIED, |case| {
                let layout = lay_out(&case.geometry).map_err(refusal)?;
                Ok((Starts::new(&layout, &case.inception).map_err(refusal)?, layout))
            })?;
        let case = study.case(point);
        let idle = idle_exclusions(&layout, &case.inception).into_iter();
        warnings.extend(
            idle.map(|number| {
                format!("outline {number} of `inception.exclude` holds no part of any surface")
            }),
        );
        let is_drawn = matches!(case.geometry, Geometry::Assembly(_));
        let mut corners = if is_drawn { layout.sharp_corners() } else { Vec::new() };
        corners.retain(|corner| {
            [Some(corner.body), corner.junction]
                .into_iter()
                .flatten()
                .any(|body| starts.permits(body, corner.point))
        });
        let sharp = |corner: &SharpCorner| Sharp {
            bodies: (corner.body, corner.junction),
            place: At(corner.point).to_string(),
            // A fillet takes radius x tan(turn / 2) from each side of its corner.
            fillet: Ok(0.2 * corner.room / (corner.excess / 2.0).tan().max(1.0)),
        };
        let name = |body: usize| &*layout.bodies[body].name;
        warnings.extend(sharpness::warnings(corners.iter().map(sharp).collect(), "corner", name));
        let sharp_corners = corners.iter().map(|corner| corner.point).collect();
        Ok(Self {
            point,
            geometry: PlaneReview { layout, sharp_corners, excluded: starts.excluded },
            warnings,
        })
    }
}
