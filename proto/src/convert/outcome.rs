//! An outcome on the wire, which is also how ledgers store it.

use std::collections::BTreeMap;

use incept_study::{Flag, Ignition, Outcome, Quantity, Status};

use super::WireError;
use crate::wire;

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

numbered!(Status: Ok, Invalid, Failed);
numbered!(Flag: InceptionMoves, NearCriticalLine, GapSupercritical, NotConverged, GasExtrapolated, LineLost);
numbered!(Quantity: SimplifiedV, ExactV, ChangeV, FirstOrderV, CorrectorV, EstimateV, EstimateLowV,
    EstimateHighV, BoundV, PublishedV, Effectivity, EffectivityBound, EffectivityPublished, H1Primal, H1Dual,
    H1ErrorPrimal, H1ErrorDual, NumericalErrorV, Unknowns, FirstOrderMollifiedV, DwrErrorV,
    MollificationErrorV, MollifierRadiusMm, ResidualPrimalExact, ResidualPrimalSimplified, ResidualDualExact,
    ResidualDualSimplified, EffectivityH1Primal, EffectivityH1Dual);

impl From<Outcome> for wire::Outcome {
    fn from(outcome: Outcome) -> Self {
        let Outcome { status, message, flags, quantities, ignition, history } = outcome;
        let wire::Numbers { quantities, values } = listed(quantities);
        Self {
            status: status.number(),
            message,
            flags: flags.iter().map(Numbered::number).collect(),
            quantities,
            values,
            ignition: ignition.map(Into::into),
            history: history.into_iter().map(listed).collect(),
        }
    }
}

impl TryFrom<wire::Outcome> for Outcome {
    type Error = WireError;

    fn try_from(outcome: wire::Outcome) -> Result<Self, WireError> {
        let wire::Outcome { status, message, flags, quantities, values, ignition, history } = outcome;
        Ok(Self {
            status: Status::from_number(status)?,
            message,
            flags: flags.into_iter().map(Flag::from_number).collect::<Result<_, _>>()?,
            quantities: mapped(wire::Numbers { quantities, values })?,
            ignition: ignition.map(Into::into),
            history: history.into_iter().map(mapped).collect::<Result<_, _>>()?,
        })
    }
}

fn listed(numbers: BTreeMap<Quantity, f64>) -> wire::Numbers {
    let quantities = numbers.keys().map(Numbered::number).collect();
    wire::Numbers { quantities, values: numbers.into_values().collect() }
}

fn mapped(wire::Numbers { quantities, values }: wire::Numbers) -> Result<BTreeMap<Quantity, f64>, WireError> {
    if quantities.len() != values.len() {
        return Err(WireError("list of values"));
    }
    quantities
        .into_iter()
        .zip(values)
        .map(|(number, value)| Ok((Quantity::from_number(number)?, value)))
        .collect()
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

    #[test]
    fn an_outcome_survives_the_wire() {
        let mut outcome = Outcome::new(Status::Ok, "note");
        outcome.flags.extend(Flag::ALL);
        outcome.quantities.extend(Quantity::ALL.into_iter().zip((0..).map(|n| f64::from(n) / 7.0)));
        outcome.history = vec![[(Quantity::Unknowns, 9.0)].into(), outcome.quantities.clone()];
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
