//! The field of a case on small straight triangles, for drawing.

use incept_defeaturing::Problem;
use incept_geometry::Placed;
use incept_mesh::{Disc, Spot, Vector};
use incept_model::Ignition;
use incept_streamer::{StepSize, Surfaces, Tracer};

use super::backend::{Apparatus, Site};
use super::level::PICTURE;
use crate::SolveError;

/// Each curved element is drawn as the square of this many triangles.
const DIVISIONS: usize = 4;
/// Open space is drawn out to this many times the radius of the bodies.
const VIEW: f64 = 4.0;

/// A case's field at its inception voltage and instant, with its features in place. Lengths are mm.
#[derive(Clone, Debug)]
pub struct FieldMap {
    /// Points on the edge of an element are repeated, since the field may jump there.
    pub points: Vec<[f64; 2]>,
    /// Anticlockwise.
    pub triangles: Vec<[usize; 3]>,
    /// For each triangle: 0 in the gas, and above 0 in an insulator.
    pub regions: Vec<usize>,
    /// At each point.
    pub potential_v: Vec<f64>,
    /// At each point.
    pub field_v_per_mm: Vec<[f64; 2]>,
    /// At each point, the dual solution: how strongly a charge there shifts the inception voltage.
    pub dual: Vec<f64>,
    /// The stretch of the igniting line on which the field is above critical.
    pub critical_line: Vec<[f64; 2]>,
    /// Where the discharge starts.
    pub ignition: Ignition,
}

/// The lattice points of the reference triangle, and the triangles between them.
fn lattice() -> (Vec<Vector>, Vec<[usize; 3]>) {
    let nodes: Vec<_> = (0..=DIVISIONS).flat_map(|j| (0..=DIVISIONS - j).map(move |i| (i, j))).collect();
    let find = |node| nodes.iter().position(|&other| other == node);
    let cells = nodes
        .iter()
        .flat_map(|&(i, j)| [[(i, j), (i + 1, j), (i, j + 1)], [(i + 1, j), (i + 1, j + 1), (i, j + 1)]]);
    let cells = cells.filter_map(|[a, b, c]| Some([find(a)?, find(b)?, find(c)?])).collect();
    (nodes.iter().map(|&(i, j)| Vector::new(i as f64, j as f64) / DIVISIONS as f64).collect(), cells)
}

impl FieldMap {
    /// Solves the exact geometry directly, which is accurate enough for the eye.
    pub(crate) fn new(
        apparatus: &Apparatus,
        features: &[&Placed],
        site: &Site,
        ignition: Ignition,
    ) -> Result<Self, SolveError> {
        let gas = &apparatus.criterion.gas;
        let (layout, line) =
            (apparatus.layout.with_features(features)?, site.line.critical_points(gas, site.voltage));
        let size = 0.4 * site.line.strengths.critical_length(gas, site.voltage);
        let spots: Vec<_> = line.iter().map(|&point| Spot { point, size }).collect();
        let problem = PICTURE.problem(layout, features, &spots)?;
        let (space, mesh) = (problem.space(), problem.space().mesh());
        let potential = problem.potential(features);
        let mut tracer = Tracer::new(problem.field(&potential, None), &apparatus.criterion);
        let place = problem.gas_domain.place_near(site.point, site.body);
        let traced =
            place.and_then(|place| tracer.ignite(place, 2.0 * ignition.inception_v, StepSize::COARSEST));
        let goal = problem.goal(traced.as_ref().unwrap_or(site), &apparatus.criterion);
        let potential = potential.function_at(goal.instant());
        let dual = problem.dual_of(&goal);

        let [low, high] = apparatus.layout.extent();
        let view = Disc { centre: low.lerp(&high, 0.5), radius: VIEW * (high - low).norm() / 2.0 };
        let view = Some(view).filter(|_| apparatus.layout.is_open());
        let is_seen =
            |&triangle: &usize| view.is_none_or(|view| view.distance(mesh.centroid(triangle)) < 0.0);

        let (voltage, (nodes, cells)) = (ignition.inception_v, lattice());
        let mut map = Self {
            points: Vec::new(),
            triangles: Vec::new(),
            regions: Vec::new(),
            potential_v: Vec::new(),
            field_v_per_mm: Vec::new(),
            dual: Vec::new(),
            critical_line: line.into_iter().map(Into::into).collect(),
            ignition,
        };
        for triangle in (0..mesh.triangles().len()).filter(is_seen) {
            map.triangles.extend(cells.iter().map(|cell| cell.map(|node| map.points.len() + node)));
            map.regions.resize(map.triangles.len(), mesh.regions()[triangle]);
            for &node in &nodes {
                let (location, point) = space.at_reference(triangle, node);
                let [potential, dual] = space.evaluate([&potential, &dual], &location);
                map.points.push(point.into());
                map.potential_v.push(voltage * potential.value);
                map.field_v_per_mm.push((-voltage * potential.gradient).into());
                map.dual.push(dual.value);
            }
        }
        Ok(map)
    }
}
