//! An outcome on the wire, which is also how ledgers store it.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use incept_model::{Flag, Ignition, Outcome, Quantity, Status};

use super::field::{Travels, WireError, both_ways, known};
use crate::wire;

/// An enum of words. On the wire each has the same word in capitals, after a prefix.
trait Numbered: Sized {
    fn number(&self) -> i32;
    fn from_number(number: i32) -> Result<Self, WireError>;
}

macro_rules! numbered {
    ($name:ident, $prefix:literal, $what:literal) => {
        const _: () = {
            /// Each variant's number. The test below fails if `case.proto` lacks one.
            static NUMBERS: LazyLock<[i32; $name::ALL.len()]> = LazyLock::new(|| {
                let on_wire =
                    |word: &str| wire::$name::from_str_name(&format!("{}{}", $prefix, word.to_uppercase()));
                $name::ALL.map(|variant| on_wire(variant.name()).unwrap_or_default().into())
            });

            impl Numbered for $name {
                fn number(&self) -> i32 {
                    NUMBERS[*self as usize]
                }

                fn from_number(number: i32) -> Result<Self, WireError> {
                    known::<wire::$name>(number, $what)?;
                    let index = NUMBERS.iter().position(|&own| own == number && own != 0);
                    index.map(|index| Self::ALL[index]).ok_or(WireError::Invalid($what))
                }
            }
        };
    };
}

numbered!(Status, "STATUS_", "status");
numbered!(Flag, "FLAG_", "flag");
numbered!(Quantity, "QUANTITY_", "column");

impl From<Outcome> for wire::Outcome {
    fn from(outcome: Outcome) -> Self {
        let Outcome { status, message, flags, quantities, ignition, sites, history, plots, solution } =
            outcome;
        let wire::Numbers { quantities, values } = listed(quantities);
        Self {
            status: status.number(),
            message,
            flags: flags.iter().map(Numbered::number).collect(),
            quantities,
            values,
            ignition: ignition.as_ref().map(Into::into),
            sites: sites.iter().map(Into::into).collect(),
            plots,
            solution,
            history: history.into_iter().map(listed).collect(),
        }
    }
}

impl TryFrom<wire::Outcome> for Outcome {
    type Error = WireError;

    fn try_from(outcome: wire::Outcome) -> Result<Self, WireError> {
        let wire::Outcome {
            status,
            message,
            flags,
            quantities,
            values,
            ignition,
            sites,
            history,
            plots,
            solution,
        } = outcome;
        Ok(Self {
            status: Status::from_number(status)?,
            message,
            flags: flags.into_iter().map(Flag::from_number).collect::<Result<_, _>>()?,
            quantities: mapped(wire::Numbers { quantities, values })?,
            ignition: ignition.map(TryInto::try_into).transpose()?,
            sites: sites.into_iter().map(TryInto::try_into).collect::<Result<_, _>>()?,
            plots,
            solution,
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
        return Err(WireError::Invalid("list of values"));
    }
    quantities
        .into_iter()
        .zip(values)
        .map(|(number, value)| Ok((Quantity::from_number(number)?, value)))
        .collect()
}

both_ways!(Ignition {
    inception_v, body, start_z_mm, field_v_per_mm, critical_length_mm, instant_deg;
    start_mm as (start_x_mm, start_y_mm)
});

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
            start_z_mm: Some(6.0),
            field_v_per_mm: 4.0,
            critical_length_mm: 5.0,
            instant_deg: Some(7.0),
        });
        outcome.sites.extend(outcome.ignition.clone());
        let bytes = wire::Outcome::from(outcome.clone()).encode_to_vec();
        assert_eq!(wire::Outcome::decode(&*bytes).unwrap().try_into(), Ok(outcome));
        assert_eq!(Outcome::try_from(wire::Outcome::default()), Err(WireError::Invalid("status")));
    }
}
