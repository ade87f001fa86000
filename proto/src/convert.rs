//! Between the wire types and the study types. Every struct is taken apart in full, so that a new
//! field does not compile until it travels.

use incept_study::{
    Case, Feature, Flag, Gas, GasModel, Geometry, Ignition, Method, Outcome, PinPlate, Quantity, Settings,
    Shape, Status,
};

use crate::wire;

/// A message with a missing or unknown part.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("a message has no valid {0}")]
pub struct WireError(pub &'static str);

impl From<WireError> for tonic::Status {
    fn from(error: WireError) -> Self {
        Self::invalid_argument(error.to_string())
    }
}

/// An enum whose variants have the same names on the wire.
trait Numbered: Sized {
    fn number(&self) -> i32;
    fn from_number(number: i32) -> Result<Self, WireError>;
}

macro_rules! numbered {
    ($name:ident: $($variant:ident),+) => {
        impl Numbered for $name {
            fn number(&self) -> i32 {
                match self {
                    $(Self::$variant => wire::$name::$variant.into(),)+
                }
            }

            fn from_number(number: i32) -> Result<Self, WireError> {
                match wire::$name::try_from(number) {
                    $(Ok(wire::$name::$variant) => Ok(Self::$variant),)+
                    Ok(wire::$name::Unspecified) | Err(_) => Err(WireError(stringify!($name))),
                }
            }
        }
    };
}

numbered!(GasModel: Air, Sf6);
numbered!(Shape: Cosine);
numbered!(Method: Full);
numbered!(Status: Ok, Invalid, Failed);
numbered!(Flag: InceptionMoves, NearCriticalLine, GapSupercritical, NotConverged, GasExtrapolated);
numbered!(Quantity: SimplifiedV, ExactV, ChangeV, FirstOrderV, CorrectorV, EstimateV, EstimateLowV,
    EstimateHighV, BoundV, PublishedV, Effectivity, EffectivityBound, EffectivityPublished, H1Primal, H1Dual,
    H1ErrorPrimal, H1ErrorDual, NumericalErrorV, Unknowns);

impl From<&Case> for wire::Case {
    fn from(case: &Case) -> Self {
        let Case { gas, geometry, features, solver: Settings { method, tolerance } } = case;
        Self {
            gas: Some(gas.into()),
            geometry: Some(geometry.into()),
            features: features.iter().map(Into::into).collect(),
            method: method.number(),
            tolerance: *tolerance,
        }
    }
}

impl TryFrom<wire::Case> for Case {
    type Error = WireError;

    fn try_from(case: wire::Case) -> Result<Self, WireError> {
        let wire::Case { gas, geometry, features, method, tolerance } = case;
        Ok(Self {
            gas: gas.ok_or(WireError("gas"))?.try_into()?,
            geometry: geometry.ok_or(WireError("geometry"))?.into(),
            features: features.into_iter().map(TryInto::try_into).collect::<Result<_, _>>()?,
            solver: Settings { method: Method::from_number(method)?, tolerance },
        })
    }
}

impl From<&Gas> for wire::Gas {
    fn from(gas: &Gas) -> Self {
        let Gas { ref model, pressure_bar, temperature_c, streamer_constant } = *gas;
        Self { model: model.number(), pressure_bar, temperature_c, streamer_constant }
    }
}

impl TryFrom<wire::Gas> for Gas {
    type Error = WireError;

    fn try_from(gas: wire::Gas) -> Result<Self, WireError> {
        let wire::Gas { model, pressure_bar, temperature_c, streamer_constant } = gas;
        Ok(Self { model: GasModel::from_number(model)?, pressure_bar, temperature_c, streamer_constant })
    }
}

impl From<&Geometry> for wire::case::Geometry {
    fn from(geometry: &Geometry) -> Self {
        match *geometry {
            Geometry::PinPlate(PinPlate { pin_height_mm, pin_width_mm, gap_mm, span_mm }) => {
                Self::PinPlate(wire::PinPlate { pin_height_mm, pin_width_mm, gap_mm, span_mm })
            }
        }
    }
}

impl From<wire::case::Geometry> for Geometry {
    fn from(geometry: wire::case::Geometry) -> Self {
        match geometry {
            wire::case::Geometry::PinPlate(wire::PinPlate {
                pin_height_mm,
                pin_width_mm,
                gap_mm,
                span_mm,
            }) => Self::PinPlate(PinPlate { pin_height_mm, pin_width_mm, gap_mm, span_mm }),
        }
    }
}

impl From<&Feature> for wire::Feature {
    fn from(feature: &Feature) -> Self {
        let Feature { ref shape, width_mm, height_mm, centre_mm } = *feature;
        Self { shape: shape.number(), width_mm, height_mm, centre_mm }
    }
}

impl TryFrom<wire::Feature> for Feature {
    type Error = WireError;

    fn try_from(feature: wire::Feature) -> Result<Self, WireError> {
        let wire::Feature { shape, width_mm, height_mm, centre_mm } = feature;
        Ok(Self { shape: Shape::from_number(shape)?, width_mm, height_mm, centre_mm })
    }
}

impl From<Outcome> for wire::Outcome {
    fn from(outcome: Outcome) -> Self {
        let Outcome { status, message, flags, quantities, ignition } = outcome;
        Self {
            status: status.number(),
            message,
            flags: flags.iter().map(Numbered::number).collect(),
            quantities: quantities.keys().map(Numbered::number).collect(),
            values: quantities.into_values().collect(),
            ignition: ignition.map(Into::into),
        }
    }
}

impl TryFrom<wire::Outcome> for Outcome {
    type Error = WireError;

    fn try_from(outcome: wire::Outcome) -> Result<Self, WireError> {
        let wire::Outcome { status, message, flags, quantities, values, ignition } = outcome;
        if quantities.len() != values.len() {
            return Err(WireError("list of values"));
        }
        let quantity = |(number, value)| Ok((Quantity::from_number(number)?, value));
        Ok(Self {
            status: Status::from_number(status)?,
            message,
            flags: flags.into_iter().map(Flag::from_number).collect::<Result<_, _>>()?,
            quantities: quantities.into_iter().zip(values).map(quantity).collect::<Result<_, _>>()?,
            ignition: ignition.map(Into::into),
        })
    }
}

impl From<Ignition> for wire::Ignition {
    fn from(ignition: Ignition) -> Self {
        let Ignition { inception_v, body, start_mm, field_v_per_mm, critical_length_mm } = ignition;
        let [start_x_mm, start_y_mm] = start_mm;
        Self { inception_v, body, start_x_mm, start_y_mm, field_v_per_mm, critical_length_mm }
    }
}

impl From<wire::Ignition> for Ignition {
    fn from(ignition: wire::Ignition) -> Self {
        let wire::Ignition { inception_v, body, start_x_mm, start_y_mm, field_v_per_mm, critical_length_mm } =
            ignition;
        Self { inception_v, body, start_mm: [start_x_mm, start_y_mm], field_v_per_mm, critical_length_mm }
    }
}

#[cfg(test)]
mod tests {
    use prost::Message;

    use super::*;
    use crate::Key;

    #[test]
    fn a_case_survives_the_wire_and_has_its_own_key() {
        let mut case = Case::default();
        case.gas.streamer_constant = Some(18.0);
        case.features.push(Feature { shape: Shape::Cosine, width_mm: 0.1, height_mm: 0.2, centre_mm: 0.3 });
        let sent = wire::Case::from(&case);
        assert_eq!(wire::Case::decode(&*sent.encode_to_vec()).unwrap().try_into(), Ok(case));
        assert_ne!(Key::of(&sent, 1), Key::of(&sent, 2));
        assert_ne!(Key::of(&sent, 1), Key::of(&(&Case::default()).into(), 1));
    }

    #[test]
    fn an_outcome_survives_the_wire() {
        let mut outcome = Outcome::new(Status::Ok, "note");
        outcome.flags.extend(Flag::ALL);
        outcome.quantities.extend(Quantity::ALL.into_iter().zip((0..).map(|n| f64::from(n) / 7.0)));
        outcome.ignition = Some(Ignition {
            inception_v: 1.0,
            body: "pin".to_owned(),
            start_mm: [2.0, 3.0],
            field_v_per_mm: 4.0,
            critical_length_mm: 5.0,
        });
        let bytes = wire::Outcome::from(outcome.clone()).encode_to_vec();
        assert_eq!(wire::Outcome::decode(&*bytes).unwrap().try_into(), Ok(outcome));
        assert_eq!(Outcome::try_from(wire::Outcome::default()), Err(WireError("Status")));
    }
}
