//! How a field of the model travels, and a macro that converts a struct both ways from one list of its fields.

use std::sync::Arc;

/// A message that this release cannot read.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum WireError {
    /// This part is missing or malformed.
    #[error("a message has no valid {0}")]
    Invalid(&'static str),
    /// It has one of these, with a number that no release up to this one gave out.
    #[error("a message has a {0} from a newer release of incept")]
    Newer(&'static str),
}

impl From<WireError> for tonic::Status {
    fn from(error: WireError) -> Self {
        Self::invalid_argument(error.to_string())
    }
}

/// A field of the model.
pub(super) trait Travels: Sized {
    /// The field of the message that carries it, or a tuple of several.
    type Wire;
    fn to_wire(&self) -> Self::Wire;
    fn from_wire(wire: Self::Wire) -> Result<Self, WireError>;
}

macro_rules! as_they_are {
    ($($kind:ty),+) => {$(
        impl Travels for $kind {
            type Wire = Self;
            fn to_wire(&self) -> Self {
                self.clone()
            }
            fn from_wire(wire: Self) -> Result<Self, WireError> {
                Ok(wire)
            }
        }
    )+};
}

as_they_are!(f64, u64, Option<u64>, Option<f64>, String, Option<String>, Vec<String>);

impl Travels for [f64; 2] {
    type Wire = (f64, f64);

    fn to_wire(&self) -> Self::Wire {
        (*self).into()
    }

    fn from_wire(pair: Self::Wire) -> Result<Self, WireError> {
        Ok(pair.into())
    }
}

/// Converts between a struct and the message of the same name. Fields have the same names in both, but for
/// those after a semicolon, which travel `as` several. The fields of an inner struct may travel `with` them.
/// Both sides are taken apart in full, so a field that is missing here does not compile.
macro_rules! both_ways {
    (
        $name:ident { $($field:ident),+ $(; $split:ident as ($($part:ident),+))? }
        $(with $inner:ident: $kind:ident { $($own:ident),+; $own_split:ident as ($($own_part:ident),+) })?
    ) => {
        impl From<&$name> for wire::$name {
            fn from(value: &$name) -> Self {
                let $name { $($field,)+ $($split,)? $($inner: $kind { $($own,)+ $own_split })? } = value;
                $(let ($($part),+) = $split.to_wire();)?
                $(let ($($own_part),+) = $own_split.to_wire();)?
                Self { $($field: $field.to_wire(),)+ $($($part,)+)? $($($own: $own.to_wire(),)+ $($own_part,)+)? }
            }
        }

        impl TryFrom<wire::$name> for $name {
            type Error = WireError;

            fn try_from(message: wire::$name) -> Result<Self, WireError> {
                let wire::$name { $($field,)+ $($($part,)+)? $($($own,)+ $($own_part,)+)? } = message;
                Ok(Self {
                    $($field: Travels::from_wire($field)?,)+
                    $($split: Travels::from_wire(($($part),+))?,)?
                    $($inner: $kind {
                        $($own: Travels::from_wire($own)?,)+
                        $own_split: Travels::from_wire(($($own_part),+))?,
                    })?
                })
            }
        }
    };
}

pub(super) use both_ways;

/// The value of an enum of the protocol, which is called `what`.
pub(super) fn known<T: TryFrom<i32>>(number: i32, what: &'static str) -> Result<T, WireError> {
    T::try_from(number)
        .map_err(|_| if number > 0 { WireError::Newer(what) } else { WireError::Invalid(what) })
}

/// The pairs of a list that holds their numbers in turn.
pub(super) fn pairs(numbers: &[f64], what: &'static str) -> Result<Arc<[[f64; 2]]>, WireError> {
    match numbers.as_chunks() {
        (pairs @ [_, _, ..], []) => Ok(pairs.into()),
        _ => Err(WireError::Invalid(what)),
    }
}

/// Converts every item of a list.
pub(super) fn each<A, B: From<A>>(items: impl IntoIterator<Item = A>) -> Vec<B> {
    items.into_iter().map(B::from).collect()
}

/// The same, up to the first that fails.
pub(super) fn try_each<A, B: TryFrom<A>>(items: Vec<A>) -> Result<Vec<B>, B::Error> {
    items.into_iter().map(B::try_from).collect()
}
