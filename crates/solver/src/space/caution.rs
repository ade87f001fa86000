//! The causes in three dimensions for [cautions](Caution).

use incept_defeaturing::caution::{AT_EXCLUDED, Caution, Landmark, reach_of_landmark};
use incept_defeaturing::conclusion::{Change, Shortfall, Voltage};
use incept_model::Case;
use incept_scene::{At, FlawKind, Scene, Seated, Starts, sharp_edges};
use incept_spatial::methods::Answer;

/// The relative error of a voltage, for each radian of the false edges where its discharge starts.
const KINK_ERROR: f64 = 0.5;

/// The cautions for an answer with some `spots`. Those about its start need the limits on the `starts` of a study of solids.
pub(super) fn cautions(
    scene: &Scene,
    starts: Option<&Starts>,
    spots: &[Seated],
    answer: &Answer,
) -> Vec<Caution> {
    let start = starts.and_then(|starts| doubtful_start(scene, starts, answer));
    [start, filled_dent(scene, spots), starts.and_then(|_| mirrored(scene, spots))]
        .into_iter()
        .flatten()
        .collect()
}

/// Adds to an answer for a case of solids its cautions, and the error of a CAD model's own shape.
pub(super) fn cautioned(
    scene: &Scene,
    starts: &Starts,
    spots: &[Seated],
    mut answer: Answer,
    case: &Case,
) -> Answer {
    answer.finding.cautions = cautions(scene, Some(starts), spots, &answer);
    let Answer { ref mut finding, start, body, .. } = answer;
    let length = finding.start.ignition.critical_length_mm;
    let near = scene.flaws.iter().filter(|flaw| {
        flaw.body == body && flaw.bounds.distance(start) < 0.1 * length.min(flaw.bounds.radius)
    });
    if let Some(flaw) = near.max_by(|a, b| {
        (a.kind != FlawKind::Coarse).cmp(&(b.kind != FlawKind::Coarse)).then(a.kink.total_cmp(&b.kink))
    }) {
        // A change has the same share of error, since both of its voltages have the same shape.
        let share = KINK_ERROR * flaw.kink;
        let error = share * finding.change().map_or(finding.inception_v(), |change| change.estimate.abs());
        finding.error += error;
        if let Voltage::Changed(Change { interval: [low, high], .. }) = &mut finding.voltage {
            (*low, *high) = (*low - error, *high + error);
        }
        let is_too_coarse = flaw.kind != FlawKind::Coarse || share > case.solver.tolerance;
        if is_too_coarse && (finding.change().is_none() || flaw.kind != FlawKind::Coarse) {
            finding.shortfall.get_or_insert(Shortfall::Finest);
        }
        let (pieces, remedy) = match flaw.kind {
            FlawKind::Coarse => {
                ("free-form triangles", "Mesh it more finely: for a STEP file, raise `triangles_per_turn`")
            }
            FlawKind::Faceted => ("flat facets", "Mesh it with curved triangles of order 4"),
            FlawKind::Folded => ("a folded triangle and its neighbours", "Mesh it more finely there"),
        };
        finding.cautions.extend(is_too_coarse.then(|| Caution::FalseEdges {
            body: scene.bodies[body].name.clone(),
            at: At(start).to_string(),
            kink: flaw.kink,
            fraction: share,
            pieces,
            remedy,
        }));
    }
    answer
}

fn doubtful_start(scene: &Scene, starts: &Starts, answer: &Answer) -> Option<Caution> {
    let &Answer { start, body, is_singled_out, .. } = answer;
    let length = answer.finding.start.ignition.critical_length_mm;
    let name = &scene.bodies[body].name;
    if is_singled_out && -starts.depth(start) < AT_EXCLUDED * length {
        return Some(Caution::AtExcluded { body: name.clone(), at: At(start).to_string() });
    }
    let edges = sharp_edges(scene, Some(start)).into_iter().filter(|edge| {
        let reach = reach_of_landmark(length, edge.room, edge.is_singular);
        (edge.body == body || edge.junction == Some(body))
            && (edge.is_singular || is_singled_out)
            && (edge.point - start).norm() < reach
    });
    let edge = edges.min_by(|a, b| (a.point - start).norm().total_cmp(&(b.point - start).norm()))?;
    Some(Caution::AtLandmark {
        body: name.clone(),
        at: At(edge.point).to_string(),
        landmark: if edge.junction.is_some() { Landmark::Junction } else { Landmark::Edge },
        is_singular: edge.is_singular,
        circle: None,
    })
}

fn filled_dent(scene: &Scene, spots: &[Seated]) -> Option<Caution> {
    let mut dents = spots
        .iter()
        .filter(|spot| spot.heights()[0] < 0.0 && scene.conductor(scene.faces[spot.face].back).is_some());
    let (dent, cover) = dents.find_map(|dent| Some((dent, scene.faces[dent.face].front.body()?)))?;
    Some(Caution::FilledDent {
        body: scene.bodies[dent.body].name.clone(),
        cover: scene.bodies[cover].name.clone(),
    })
}

fn mirrored(scene: &Scene, spots: &[Seated]) -> Option<Caution> {
    let count = |spot: &Seated| {
        scene.heights_above_mirrors(spot.bounds.centre).filter(|&(_, height)| height > 0.0).count()
    };
    spots.iter().map(count).max().filter(|&planes| planes > 0).map(|planes| Caution::Mirrored { planes })
}
