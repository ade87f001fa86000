//! The simplified field and the duals under a detail. On a conductor, their densities tell all about them.

use incept_bem::Element;
use incept_numerics::Phasor;
use incept_scene::{Detail, Scene};
use incept_surface::{Panel, Vector};
use nalgebra::{Matrix2, Matrix3, Vector3};

use super::watch::{Watch, goals};

/// The samples along each side of each panel of a footprint.
const ORDER: usize = 3;
/// The error of interpolating a density, over how far it is from being linear.
const INTERPOLATION: f64 = 0.1;

/// A place on a footprint: its panel, and the parameters there.
pub(super) type Foot = (usize, [f64; 2]);

/// How a surface bends. A ball's curvatures are positive.
pub(super) struct Curvature {
    pub mean: f64,
    /// The size of the greater of the two.
    pub greatest: f64,
}

/// That of a panel near some parameters.
pub(super) fn curvature(panel: &Panel, at: [f64; 2]) -> Curvature {
    const STEP: f64 = 0.02;
    let [u, v] = at.map(|t| t.clamp(5.0 * STEP, 1.0 - 5.0 * STEP));
    let tangents = panel.frame([u, v]).tangents;
    let turns = [[STEP, 0.0], [0.0, STEP]].map(|[a, b]| {
        (panel.frame([u + a, v + b]).normal - panel.frame([u - a, v - b]).normal) / (2.0 * STEP)
    });
    let [first, second] = [tangents, turns].map(|ways| Matrix2::from_fn(|i, j| tangents[i].dot(&ways[j])));
    let shape = first.try_inverse().unwrap_or_default() * second;
    let mean = shape.trace() / 2.0;
    Curvature { mean, greatest: mean.abs() + (mean * mean - shape.determinant()).max(0.0).sqrt() }
}

/// One density on a footprint.
pub(super) struct Density {
    /// At the samples.
    values: Vec<f64>,
    /// The greatest of those.
    pub peak: f64,
    /// That of any.
    pub error: f64,
    /// How far they are from being linear.
    pub bend: f64,
}

/// The densities on a detail's footprint.
pub(super) struct Sampled {
    /// For each panel of that.
    elements: Vec<Element>,
    /// For one volt.
    pub primal: Phasor<Density>,
    /// For each watched line, the free charge of its dual: the density times the permittivity in front.
    pub duals: Vec<Density>,
}

/// How far some values are from being linear along a surface, whose samples have some `offsets` across a `normal`.
fn bend(normal: Vector, samples: &[(Vector, f64)]) -> f64 {
    let across = normal.cross(&Vector::ith(normal.iamin(), 1.0)).normalize();
    let terms = |offset: &Vector| Vector3::new(1.0, offset.dot(&across), offset.dot(&normal.cross(&across)));
    let (matrix, right) =
        samples.iter().fold((Matrix3::zeros(), Vector3::zeros()), |(matrix, right), (offset, value)| {
            (matrix + terms(offset) * terms(offset).transpose(), right + terms(offset) * *value)
        });
    let fit = matrix.try_inverse().unwrap_or_default() * right;
    samples.iter().map(|(offset, value)| (value - fit.dot(&terms(offset))).abs()).fold(0.0, f64::max)
}

impl Sampled {
    /// It is `None` if the footprint is not on the simplified model's panels.
    pub fn new(scene: &Scene, Watch { lines, underlay }: &Watch, detail: &Detail) -> Option<Self> {
        let elements: Vec<_> =
            detail.footprint.iter().map(|panel| Element::new(panel.clone(), [ORDER; 2])).collect();
        let nodes = || {
            elements
                .iter()
                .flat_map(|element| element.nodes().iter().map(|node| (element.panel().face, node)))
        };
        let places: Vec<_> = nodes()
            .map(|(face, node)| underlay.place(face, node.point, 0.1 * detail.size))
            .collect::<Option<_>>()?;
        let density = |samples: Vec<[f64; 2]>| {
            let values: Vec<_> = samples.iter().map(|sample| sample[0]).collect();
            // A hole may have a mouth on either side of a plate.
            let on_side = |side: f64| {
                let own = nodes()
                    .zip(&values)
                    .filter(|((_, node), _)| side * node.normal.dot(&detail.normal()) >= 0.0);
                bend(
                    detail.normal(),
                    &own.map(|((_, node), &value)| (node.point - detail.seat.0.point, value))
                        .collect::<Vec<_>>(),
                )
            };
            let bend = on_side(1.0).max(on_side(-1.0));
            let [peak, error] =
                [0, 1].map(|k| samples.iter().map(|sample| sample[k].abs()).fold(0.0, f64::max));
            Density { error: error + INTERPOLATION * bend, values, peak, bend }
        };
        let mut all = underlay.recovered(&goals(lines), &places).into_iter();
        let primal = underlay.both[0].primal.map(|_| density(all.next().expect("each part has a density")));
        let permittivity = scene.permittivity(scene.faces[detail.seat.1].front);
        let free = |samples: Vec<[f64; 2]>| {
            samples.into_iter().map(|both| both.map(|value| permittivity * value)).collect()
        };
        let duals = all.map(free).map(density).collect();
        Some(Self { elements, primal, duals })
    }

    /// A density at some parameters on the footprint's panel with an index.
    pub fn at(&self, density: &Density, (panel, at): Foot) -> f64 {
        self.elements[panel].value_at(&density.values[panel * ORDER * ORDER..][..ORDER * ORDER], at)
    }
}
