//! What a result in three dimensions has to say first: that it may be the model's doing, and not the apparatus's.

use incept_defeaturing::conclusion::{Change, Shortfall, Voltage};
use incept_model::Case;
use incept_scene::{At, FlawKind, Scene, Seated, Starts, sharp_edges};
use incept_spatial::methods::Answer;

/// A discharge starts at an edge within this share of its critical line's length, if the field is finite there and if not.
const AT_EDGE: [f64; 2] = [0.25, 2.0];
/// It starts at the rim of what is excluded within this share of that length.
const AT_RIM: f64 = 1e-3;
/// The relative error of a voltage, for each radian of the false edges where its discharge starts.
const KINK_ERROR: f64 = 0.5;

/// The cautions for an answer with some `spots`. Those about its start need the limits on the `starts` of a study of solids.
pub(super) fn cautions(
    scene: &Scene,
    starts: Option<&Starts>,
    spots: &[Seated],
    answer: &Answer,
) -> Vec<String> {
    let start = starts.and_then(|starts| doubtful_start(scene, starts, answer));
    [start, filled_dent(scene, spots), starts.and_then(|_| twin(scene, spots))]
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
        let (what, remedy) = match flaw.kind {
            FlawKind::Coarse => {
                ("free-form triangles", "Mesh it more finely: for a STEP file, raise `triangles_per_turn`")
            }
            FlawKind::Faceted => ("flat facets", "Mesh it with curved triangles of order 4"),
            FlawKind::Folded => ("a folded triangle and its neighbours", "Mesh it more finely there"),
        };
        finding.cautions.extend(is_too_coarse.then(|| format!(
            "the discharge starts on `{}` at {}, where {what} meet at false edges of {:.2} degrees, so the voltage may be wrong by {:.2}% or more. {remedy}",
            scene.bodies[body].name, At(start), flaw.kink.to_degrees(), 100.0 * share
        )));
    }
    answer
}

fn doubtful_start(scene: &Scene, starts: &Starts, answer: &Answer) -> Option<String> {
    let &Answer { start, body, is_singled_out, .. } = answer;
    let length = answer.finding.start.ignition.critical_length_mm;
    let name = &scene.bodies[body].name;
    if is_singled_out && -starts.depth(start) < AT_RIM * length {
        return Some(format!(
            "the discharge starts on `{name}` at the edge of what is excluded, at {}, so the voltage depends on where that edge is \
             drawn. Exclude more, or name the bodies that matter with `bodies` under [inception]",
            At(start)
        ));
    }
    let edges = sharp_edges(scene, Some(start)).into_iter().filter(|edge| {
        let reach = (AT_EDGE[usize::from(edge.is_singular)] * length).min(AT_EDGE[0] * edge.room);
        (edge.body == body || edge.junction == Some(body))
            && (edge.is_singular || is_singled_out)
            && (edge.point - start).norm() < reach
    });
    let edge = edges.min_by(|a, b| (a.point - start).norm().total_cmp(&(b.point - start).norm()))?;
    let (place, doubt) = match (edge.junction, edge.is_singular) {
        (None, _) => (
            "a sharp edge",
            "If the real part is rounded there, or the model is only cut off, the voltage is too low",
        ),
        (_, true) => (
            "a sharp junction of conductor, insulator and gas",
            "The field there is infinite, so the voltage may be too low",
        ),
        (_, false) => (
            "a junction of conductor, insulator and gas",
            "The voltage then depends on the finest detail of that joint",
        ),
    };
    Some(format!(
        "the discharge starts on `{name}` at or beside {place}, at {}. {doubt}. To set it aside, put a solid around it in `exclude` \
         under [inception]",
        At(edge.point)
    ))
}

/// The words for a dent under an insulator. Whether that fills it makes all the difference, and no drawing tells.
fn filled_dent(scene: &Scene, spots: &[Seated]) -> Option<String> {
    let mut dents = spots
        .iter()
        .filter(|spot| spot.heights()[0] < 0.0 && scene.conductor(scene.faces[spot.face].back).is_some());
    let (dent, cover) = dents.find_map(|dent| Some((dent, scene.faces[dent.face].front.body()?)))?;
    Some(format!(
        "the dent in `{}` is taken to be filled by `{}`, as where that is cast on. If it holds gas, a void may ignite at a far lower voltage",
        scene.bodies[dent.body].name, scene.bodies[cover].name
    ))
}

/// The words for a feature that a plane of symmetry doubles.
fn twin(scene: &Scene, spots: &[Seated]) -> Option<String> {
    let count = |spot: &Seated| {
        scene.heights_above_mirrors(spot.bounds.centre).filter(|&(_, height)| height > 0.0).count()
    };
    let count = spots.iter().map(count).max().filter(|&count| count > 0)?;
    Some(format!(
        "a feature lies beside a plane of `mirror`, so the model has it {} times. For a single one, leave out that plane",
        1 << count
    ))
}
