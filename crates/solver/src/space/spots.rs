//! Spots on a 2D apparatus. Its own solver gives the simplified field, and boundary elements what the spots change in that.
//!
//! Any ridges are cut into the layout first, and the changes of the two steps add up.

use std::f64::consts::PI;
use std::sync::Arc;

use incept_defeaturing::conclusion::{Change, Finding, Voltage, complete_up_to};
use incept_defeaturing::methods as flat;
use incept_defeaturing::thresholds::SIMPLIFIED_SHARE;
use incept_geometry::{Side, SpotSeat};
use incept_mesh::Symmetry;
use incept_model::capacity::room_of;
use incept_model::{Case, Extent, Feature, Method, Quantity};
use incept_numerics::Ball;
use incept_scene::{Request, Sweep};
use incept_spatial::{Apparatus, Drawn, Setting, SpatialError, methods};
use incept_streamer::{Depth, StartZone};
use incept_surface::Vector;

use super::caution::cautions;
use super::in_space::{InSpace, Key, Solved, seat_all};
use super::swept_field::SweptField;
use crate::kept::Kept;
use crate::{SolveError, plane};

fn is_round(feature: &Feature) -> bool {
    feature.length_mm.is_none_or(|length| length == feature.width_mm)
}

/// A spot, and its place in the drawing.
type Spot<'a> = (&'a Feature, SpotSeat);

/// Those of some features that are the same all along or around a drawing, and the others. A round spot on the axis is among the first.
pub(crate) fn sorted<'a>(
    kept: &Kept,
    features: &'a [Feature],
) -> Result<(Vec<Feature>, Vec<Spot<'a>>), SolveError> {
    let (mut ridges, mut spots) = (Vec::new(), Vec::new());
    for feature in features {
        let seat = (feature.extent == Extent::Spot)
            .then(|| kept.placer.spot(&kept.apparatus.layout, feature))
            .transpose()?;
        match seat.filter(|seat| !(seat.is_on_axis && is_round(feature))) {
            Some(seat) => spots.push((feature, seat)),
            None => ridges.push(feature.clone()),
        }
    }
    Ok((ridges, spots))
}

/// How to sweep a layout for some spots, where along or around it each one then lies, and what that is measured from.
fn sweep_for(symmetry: Symmetry, size: f64, spots: &[Spot]) -> (Sweep, Vec<f64>, f64) {
    let along = |feature: &Feature| {
        if symmetry == Symmetry::Planar { feature.z_mm } else { feature.azimuth_deg.to_radians() }
    };
    let [least, most] =
        [f64::min, f64::max].map(|pick| spots.iter().map(|spot| along(spot.0)).reduce(pick).unwrap_or(0.0));
    let is_symmetric = |feature: &Feature| {
        is_round(feature) || feature.direction.is_none_or(|[x, y, z]| z == 0.0 || (x, y) == (0.0, 0.0))
    };
    let (is_halved, middle) =
        (least == most && spots.iter().all(|spot| is_symmetric(spot.0)), least.midpoint(most));
    // In steps, so that many cases share one scene.
    let reach = (most - least) / 2.0
        + spots.iter().map(|spot| spot.0.length_mm.unwrap_or(0.0) / 2.0).fold(0.0, f64::max);
    let spread = if symmetry == Symmetry::Planar && reach > size / 4.0 {
        size * (reach / size).log2().ceil().exp2()
    } else {
        0.0
    };
    (Sweep { symmetry, is_halved, spread }, spots.iter().map(|spot| along(spot.0) - middle).collect(), middle)
}

/// A 2D apparatus, swept.
fn swept(
    case: &Case,
    of_plane: &plane::Apparatus,
    sweep: Sweep,
    tolerance: f64,
) -> Result<Apparatus, SolveError> {
    let plane::Answer { finding, site, is_singled_out } = flat::simplified(of_plane, tolerance)?;
    let (problem, potential) = flat::simplified_potential(of_plane, tolerance)?;
    let (layout, criterion, StartZone { bodies, excluded }) =
        (&of_plane.layout, of_plane.criterion.clone(), of_plane.setup.zone.clone());
    let scene = sweep.scene(
        layout,
        Ball {
            centre: site.point,
            radius: site.line.strengths.critical_length(&criterion.gas, site.voltage),
        },
    );
    let excluded = excluded.map(|depth| Arc::new(move |point| depth(sweep.flattened(point).0)) as Depth<3>);
    let setting = Setting::new(
        Arc::new(scene),
        StartZone { bodies, excluded },
        criterion,
        room_of(case).unwrap_or_default(),
        tolerance,
    );
    let far = if sweep.symmetry == Symmetry::Planar {
        3.0 * setting.scene.bounds.radius + sweep.spread
    } else {
        PI
    };
    let drawn = Drawn {
        background: Arc::new(SweptField::new(sweep, layout, problem, potential)),
        voltage: site.voltage,
        error: finding.error,
        sites: ([0.0, far].map(|along| sweep.lifted(site.point, along)).into(), site.body),
        is_singled_out,
    };
    Ok(Apparatus::of_drawing(setting, drawn, SIMPLIFIED_SHARE * tolerance)?)
}

/// What is found for spots on an apparatus with ridges, as a change from that without either.
fn added(ridges: &Finding, spots: Finding) -> Finding {
    let (Some(&first), Some(&second)) = (ridges.change(), spots.change()) else { return spots };
    let change = Change {
        estimate: first.estimate + second.estimate,
        interval: [0, 1].map(|end| first.interval[end] + second.interval[end]),
        exact: first.exact.zip(second.exact).map(|(a, b)| a + b),
        movement: first.movement.or(second.movement),
        ..first
    };
    let first_orders = [ridges, &spots].map(|finding| finding.columns.get(&Quantity::FirstOrderV).copied());
    Finding {
        voltage: Voltage::Changed(change),
        error: ridges.error + spots.error,
        columns: first_orders[0]
            .zip(first_orders[1])
            .map(|(a, b)| (Quantity::FirstOrderV, a + b))
            .into_iter()
            .collect(),
        shortfall: spots.shortfall.or(ridges.shortfall),
        complete_up_to: complete_up_to(ridges.complete_up_to, ridges.inception_v(), spots.complete_up_to),
        ..spots
    }
}

impl InSpace {
    /// Solves a 2D case with spots, with its surfaces if they are wanted.
    pub(crate) fn solve_spots(
        &mut self,
        case: &Case,
        kept: &Kept,
        wants_map: bool,
    ) -> Result<Solved, SolveError> {
        let (layout, tolerance, is_plain) =
            (&kept.apparatus.layout, case.solver.tolerance, case.solver.method == Method::Plain);
        let (ridges, spots) = sorted(kept, &case.features)?;
        let placed = kept.place(&ridges)?;
        if spots.is_empty() {
            return Ok(kept.find(&placed, &case.solver)?.finding.into());
        }
        let [low, high] = layout.extent();
        let (sweep, alongs, middle) = sweep_for(layout.symmetry, (high - low).norm(), &spots);
        let make = || {
            let simplified = if is_plain { tolerance / SIMPLIFIED_SHARE } else { tolerance };
            if placed.is_empty() {
                return swept(case, &kept.apparatus, sweep, simplified);
            }
            let mut ridged =
                layout.with_features(&placed.iter().map(|ridge| &ridge.shape).collect::<Vec<_>>())?;
            for side in &mut ridged.sides {
                *side = if let Side::Feature(ridge) = *side { Side::Body(placed[ridge].body) } else { *side };
            }
            swept(
                case,
                &plane::apparatus(ridged, &case.inception, kept.apparatus.criterion.clone())?,
                sweep,
                simplified,
            )
        };
        if is_plain {
            self.make_room();
        }
        let apparatus = self.apparatus(Key::new(case, Some((sweep, ridges))), make)?;
        let request = |(&(feature, seat), &along): (&(_, SpotSeat), &f64)| Request {
            direction: Some(
                sweep.turned((feature as &Feature).direction.map_or(Vector::z(), Into::into), along),
            ),
            point: sweep.lifted(seat.point, along),
            body: seat.body,
            feature,
        };
        let scene = &apparatus.setting.scene;
        let seated = seat_all(scene, spots.iter().zip(&alongs).map(request).collect())?;
        // A planar layout has no end, and so cannot be solved afresh in space.
        let afresh = (is_plain && sweep.symmetry == Symmetry::Axisymmetric)
            .then(|| methods::plain(&apparatus.setting, &seated, tolerance));
        let mut answer = match afresh {
            Some(Err(SpatialError::TooLarge(..))) | None if is_plain => {
                methods::by_correction(apparatus, &seated, tolerance)?
            }
            Some(answer) => answer?,
            None => {
                let is_exact = case.solver.method == Method::Full;
                methods::change(apparatus, &seated, methods::Request { tolerance, is_exact, wants_map })?
            }
        };
        answer.finding.cautions = cautions(scene, None, &seated, &answer);
        if !is_plain {
            let without = kept.find(&placed, &case.solver)?.finding;
            if !answer.finding.moves_inception() {
                answer.finding.cautions.splice(..0, without.cautions.iter().cloned());
            }
            answer.finding = added(&without, answer.finding);
        }
        // The start is given in the drawing, and along the length if that is planar.
        let ((point, along), ignition) = (sweep.flattened(answer.start), &mut answer.finding.start.ignition);
        ignition.start_mm = point.into();
        ignition.start_z_mm = (sweep.symmetry == Symmetry::Planar).then_some(along + middle);
        Ok(answer.into())
    }
}
