//! The causes in a drawing for [cautions](Caution).

use incept_defeaturing::FeatureKind;
use incept_defeaturing::caution::{self, AT_EXCLUDED, Caution, reach_of_landmark};
use incept_geometry::{At, Landmark, LandmarkKind, Role};

use super::backend::{Answer, Apparatus, Feature};

/// The outline that sets a landmark aside has at most this many lengths of the critical line for its radius.
const SET_ASIDE: f64 = 10.0;

/// The cautions for an answer with some `features`.
pub(crate) fn cautions(
    apparatus: &Apparatus,
    landmarks: &[Landmark],
    features: &[Feature],
    answer: &Answer,
) -> Vec<Caution> {
    let cautions = [doubtful_start(apparatus, landmarks, answer), filled_dent(apparatus, features)];
    cautions.into_iter().flatten().collect()
}

fn filled_dent(apparatus: &Apparatus, features: &[Feature]) -> Option<Caution> {
    let (bodies, mut dents) =
        (&apparatus.layout.bodies, features.iter().filter(|feature| feature.kind == FeatureKind::Dent));
    let (dent, cover) = dents
        .find_map(|dent| Some((dent, bodies.iter().find(|body| body.region == Some(dent.shape.region))?)))?;
    Some(Caution::FilledDent { body: bodies[dent.body].name.clone(), cover: cover.name.clone() })
}

/// That for an answer that starts at one of an apparatus's `landmarks`, or at the edge of what is excluded.
fn doubtful_start(apparatus: &Apparatus, landmarks: &[Landmark], answer: &Answer) -> Option<Caution> {
    let (Answer { site, is_singled_out, .. }, gas) = (answer, &apparatus.criterion.gas);
    let (body, length) =
        (&apparatus.layout.bodies[site.body], site.line.strengths.critical_length(gas, site.voltage));
    let (name, excluded) = (&body.name, apparatus.setup.zone.excluded.as_ref());
    if excluded.is_some_and(|depth| -depth(site.point) < AT_EXCLUDED * length) && *is_singled_out {
        return Some(Caution::AtExcluded { body: name.clone(), at: At(site.point).to_string() });
    }
    // A line runs both ways from an insulator, so any of its points is its start.
    let line = if body.role == Role::Insulator {
        site.line.critical_points(gas, site.voltage)
    } else {
        vec![site.point]
    };
    let distance = |landmark: &Landmark| {
        line.iter().map(|point| (point - landmark.point).norm()).fold(f64::INFINITY, f64::min)
    };
    let reach = |landmark: &Landmark| reach_of_landmark(length, landmark.room, landmark.is_sharp);
    let Landmark { point, kind, is_sharp, room, .. } = landmarks
        .iter()
        .filter(|landmark| landmark.bodies.contains(&site.body) && (landmark.is_sharp || *is_singled_out))
        .filter(|landmark| distance(landmark) < reach(landmark))
        .min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
    let landmark = match kind {
        LandmarkKind::Cut => caution::Landmark::Cut,
        LandmarkKind::TriplePoint => caution::Landmark::TriplePoint,
        LandmarkKind::Corner => caution::Landmark::Corner,
    };
    let radius = (room / 2.0).min(SET_ASIDE * length).max(2.0 * (site.point - point).norm());
    let radius: f64 = format!("{radius:.1e}").parse().unwrap_or(radius);
    let [x, y] = [point.x, point.y].map(|value| (value * 1e6).round() / 1e6 + 0.0);
    Some(Caution::AtLandmark {
        body: name.clone(),
        at: At(*point).to_string(),
        landmark,
        is_singular: *is_sharp,
        circle: Some([x, y, radius]),
    })
}
