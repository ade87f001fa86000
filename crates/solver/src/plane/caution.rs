//! What a result has to say first: that it may be the model's doing, and not the apparatus's.

use incept_defeaturing::FeatureKind;
use incept_geometry::{At, Landmark, LandmarkKind, Role};

use super::backend::{Answer, Apparatus, Feature};

/// A discharge starts at a landmark within this share of its critical line's length, and of the curves there.
const AT_LANDMARK: f64 = 0.25;
/// An infinite field decides the voltage from further away: the longest avalanche in a wedge starts well out of its tip.
const AT_SHARP_LANDMARK: f64 = 2.0;
/// It starts at the edge of what is excluded within this share of that length.
const AT_EDGE: f64 = 1e-3;
/// The outline that sets a landmark aside has at most this many of those lengths for its radius.
const SET_ASIDE: f64 = 10.0;

/// The cautions for an answer with some `features`.
pub(crate) fn cautions(
    apparatus: &Apparatus,
    landmarks: &[Landmark],
    features: &[Feature],
    answer: &Answer,
) -> Vec<String> {
    let cautions = [doubtful_start(apparatus, landmarks, answer), filled_dent(apparatus, features)];
    cautions.into_iter().flatten().collect()
}

/// The words for a dent under an insulator. Whether that fills it makes all the difference, and no drawing tells.
fn filled_dent(apparatus: &Apparatus, features: &[Feature]) -> Option<String> {
    let (bodies, mut dents) =
        (&apparatus.layout.bodies, features.iter().filter(|feature| feature.kind == FeatureKind::Dent));
    let (dent, cover) = dents
        .find_map(|dent| Some((dent, bodies.iter().find(|body| body.region == Some(dent.shape.region))?)))?;
    Some(format!(
        "the dent in `{}` is taken to be filled by `{}`, as where that is cast on. If it holds gas, draw it into the outline \
         instead: a void may ignite at a far lower voltage",
        bodies[dent.body].name, cover.name
    ))
}

/// The words for an answer that starts at one of an apparatus's `landmarks`, or at the edge of what is excluded.
fn doubtful_start(apparatus: &Apparatus, landmarks: &[Landmark], answer: &Answer) -> Option<String> {
    let (Answer { site, is_singled_out, .. }, gas) = (answer, &apparatus.criterion.gas);
    let (body, length) =
        (&apparatus.layout.bodies[site.body], site.line.strengths.critical_length(gas, site.voltage));
    let (name, excluded) = (&body.name, apparatus.setup.zone.excluded.as_ref());
    if excluded.is_some_and(|depth| -depth(site.point) < AT_EDGE * length) && *is_singled_out {
        return Some(format!(
            "the discharge starts on `{name}` at the edge of what is excluded, at {}, so the voltage depends on where that \
             edge is drawn. Exclude more, or name the bodies that matter with `bodies` under [inception]",
            At(site.point)
        ));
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
    let reach = |landmark: &Landmark| {
        (length * if landmark.is_sharp { AT_SHARP_LANDMARK } else { AT_LANDMARK })
            .min(AT_LANDMARK * landmark.room)
    };
    let Landmark { point, kind, is_sharp, room, .. } = landmarks
        .iter()
        .filter(|landmark| landmark.bodies.contains(&site.body) && (landmark.is_sharp || *is_singled_out))
        .filter(|landmark| distance(landmark) < reach(landmark))
        .min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
    let place = match (kind, is_sharp) {
        (LandmarkKind::Cut, false) => "a cut, where the body ends on the insulating boundary",
        (LandmarkKind::Cut, true) => {
            "a cut, where the body ends in a sharp corner on the insulating boundary"
        }
        (LandmarkKind::TriplePoint, false) => "a triple point of conductor, insulator and gas",
        (LandmarkKind::TriplePoint, true) => "a sharp triple point of conductor, insulator and gas",
        (LandmarkKind::Corner, _) => "a sharp corner",
    };
    let doubt = match kind {
        LandmarkKind::Corner => {
            "If the real part is rounded there, or the model is only cut off, the voltage is too low"
        }
        _ if *is_sharp => "The field there is infinite, so the voltage may be too low",
        LandmarkKind::Cut => {
            "That is sound on a plane of symmetry, but not where the model was merely cut off"
        }
        LandmarkKind::TriplePoint => "The voltage then depends on the finest detail of that joint",
    };
    let radius = (room / 2.0).min(SET_ASIDE * length).max(2.0 * (site.point - point).norm());
    let radius: f64 = format!("{radius:.1e}").parse().unwrap_or(radius);
    let [x, y] = [point.x, point.y].map(|value| (value * 1e6).round() / 1e6 + 0.0);
    Some(format!(
        "the discharge starts on `{name}` at or beside {place}, at {}. {doubt}. To set it aside, write under [inception]: \
         exclude = [{{ circle_mm = {{ centre = [{x}, {y}], radius = {radius} }} }}]",
        At(*point)
    ))
}
