//! What a result has to say first: that it may be the model's doing, and not the apparatus's. Each backend finds the causes in its own
//! geometry, and the words for all stand here.

use std::fmt;

/// A discharge starts at a landmark within this fraction of its critical line's length, and of the room there.
const AT_LANDMARK: f64 = 0.25;
/// An infinite field decides the voltage from further away: the longest avalanche in a wedge starts well out of its tip.
const AT_SHARP_LANDMARK: f64 = 2.0;
/// It starts at the edge of what is excluded within this fraction of that length.
pub const AT_EXCLUDED: f64 = 1e-3;

/// The distance within which a line of some `length` starts at a landmark, which has some `room` to the next detail.
pub fn reach_of_landmark(length: f64, room: f64, is_singular: bool) -> f64 {
    (length * if is_singular { AT_SHARP_LANDMARK } else { AT_LANDMARK }).min(AT_LANDMARK * room)
}

/// A place at which a model is seldom like the real part.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Landmark {
    /// A conductor's, in a drawing.
    Corner,
    /// The same in space.
    Edge,
    /// Where conductor, insulator and gas meet in a drawing.
    TriplePoint,
    /// The same in space.
    Junction,
    /// Where a body ends on the insulating boundary.
    Cut,
}

/// A reason to doubt a model. A body is given by its name, and a point as it is printed.
#[derive(Clone, Debug, PartialEq)]
#[expect(missing_docs, reason = "each sentence below says what its fields are")]
pub enum Caution {
    /// The discharge starts at the edge of what is excluded.
    AtExcluded { body: String, at: String },
    /// It starts at a landmark. In a drawing, a circle with some `[x, y, radius]` would set that aside.
    AtLandmark { body: String, at: String, landmark: Landmark, is_singular: bool, circle: Option<[f64; 3]> },
    /// It starts where the `pieces` of a mesh meet at a `kink` in radians, which may cost a `fraction` of the voltage.
    FalseEdges {
        body: String,
        at: String,
        pieces: &'static str,
        kink: f64,
        fraction: f64,
        remedy: &'static str,
    },
    /// A dent lies under an insulator. Whether that fills it makes all the difference, and no drawing tells.
    FilledDent { body: String, cover: String },
    /// So many planes of symmetry double a feature.
    Mirrored { planes: usize },
}

impl Landmark {
    fn words(self, is_singular: bool) -> &'static str {
        match (self, is_singular) {
            (Self::Corner, _) => "a sharp corner",
            (Self::Edge, _) => "a sharp edge",
            (Self::TriplePoint, false) => "a triple point of conductor, insulator and gas",
            (Self::TriplePoint, true) => "a sharp triple point of conductor, insulator and gas",
            (Self::Junction, false) => "a junction of conductor, insulator and gas",
            (Self::Junction, true) => "a sharp junction of conductor, insulator and gas",
            (Self::Cut, false) => "a cut, where the body ends on the insulating boundary",
            (Self::Cut, true) => "a cut, where the body ends in a sharp corner on the insulating boundary",
        }
    }

    fn consequence(self, is_singular: bool) -> &'static str {
        match self {
            Self::Corner | Self::Edge => {
                "If the real part is rounded there, or the model is only cut off, the voltage is too low"
            }
            _ if is_singular => "The field there is infinite, so the voltage may be too low",
            Self::Cut => "That is sound on a plane of symmetry, but not where the model was merely cut off",
            Self::TriplePoint | Self::Junction => {
                "The voltage then depends on the finest detail of that joint"
            }
        }
    }
}

impl fmt::Display for Caution {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::AtExcluded { body, at } => write!(
                formatter,
                "the discharge starts on `{body}` at the edge of what is excluded, at {at}, so the voltage depends on where that edge is \
                 drawn. Exclude more, or name the bodies that matter with `bodies` under [inception]"
            ),
            Self::AtLandmark { body, at, landmark, is_singular, circle } => {
                let (place, consequence) = (landmark.words(*is_singular), landmark.consequence(*is_singular));
                write!(
                    formatter,
                    "the discharge starts on `{body}` at or beside {place}, at {at}. {consequence}. To set it aside, "
                )?;
                match circle {
                    Some([x, y, radius]) => write!(
                        formatter,
                        "write under [inception]: exclude = [{{ circle_mm = {{ centre = [{x}, {y}], radius = {radius} }} }}]"
                    ),
                    None => formatter.write_str("put a solid around it in `exclude` under [inception]"),
                }
            }
            Self::FalseEdges { body, at, pieces, kink, fraction, remedy } => write!(
                formatter,
                "the discharge starts on `{body}` at {at}, where {pieces} meet at false edges of {:.2} degrees, so the voltage may be \
                 wrong by {:.2}% or more. {remedy}",
                kink.to_degrees(),
                100.0 * fraction
            ),
            Self::FilledDent { body, cover } => write!(
                formatter,
                "the dent in `{body}` is taken to be filled by `{cover}`, as where that is cast on. If it holds gas, draw it into the \
                 geometry instead: a void may ignite at a far lower voltage"
            ),
            Self::Mirrored { planes } => write!(
                formatter,
                "a feature lies beside a plane of `mirror`, so the model has it {} times. For a single one, leave out that plane",
                1 << planes
            ),
        }
    }
}
