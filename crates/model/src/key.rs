//! The settings of a case as study keys. Each is declared once, as a field with its help, its default and the
//! values that it allows. Its unit ends its name. The parser and the JSON Schema both read that declaration.

/// A study key that sets a field of a `T`.
pub struct Key<T> {
    /// As the study file writes it.
    pub name: &'static str,
    /// What it means.
    pub help: &'static str,
    /// What it takes.
    pub setter: Setter<T>,
}

/// How a key's value gets into a `T`.
pub enum Setter<T> {
    /// A number, which can be swept.
    Number {
        /// Which are valid.
        allowed: Allowed,
        /// What it is if the study leaves it out, if that is any one number.
        default: Option<f64>,
        /// Sets it.
        set: fn(&mut T, f64),
    },
    /// One of some words.
    Word {
        /// The words.
        choices: &'static [&'static str],
        /// What it is if the study leaves it out.
        default: &'static str,
        /// Sets it to the word with an index.
        set: fn(&mut T, usize),
    },
}

/// The values that a number may take.
#[derive(Clone, Copy, Debug)]
#[expect(missing_docs, reason = "the remedies below say it all")]
pub enum Allowed {
    Finite,
    Positive,
    NotNegative,
    Permittivity,
    Fraction,
    Celsius,
    Height,
    Share,
    Unknowns,
}

impl Allowed {
    /// The remedy, if `value` lies outside.
    pub fn refuse(self, value: f64) -> Option<&'static str> {
        let (inside, remedy) = match self {
            Self::Finite => (true, "give a finite number"),
            Self::Positive => (value > 0.0, "give a finite, positive number"),
            Self::NotNegative => (value >= 0.0, "give a finite, positive number, or 0 for none"),
            Self::Permittivity => ((1.0..=1e6).contains(&value), "give a relative permittivity, from 1 up"),
            Self::Fraction => (value > 0.0 && value < 1.0, "give a number between 0 and 1, such as 1e-3"),
            Self::Celsius => (value > -273.15, "give a finite temperature above -273.15"),
            Self::Height => (value != 0.0, "give a finite number: positive, or negative for a dent"),
            Self::Share => (value > 0.0 && value <= 1.0, "give a number above 0 and up to 1, such as 0.5"),
            Self::Unknowns => ((1.0..=1e9).contains(&value), "give a count from 1 to 1e9, such as 200000"),
        };
        (!(inside && value.is_finite())).then_some(remedy)
    }
}

/// A field that a number sets.
pub(crate) trait Number {
    fn from_number(value: f64) -> Self;
    fn number(self) -> Option<f64>;
}

impl Number for f64 {
    fn from_number(value: f64) -> Self {
        value
    }

    fn number(self) -> Option<f64> {
        Some(self)
    }
}

impl Number for Option<f64> {
    fn from_number(value: f64) -> Self {
        Some(value)
    }

    fn number(self) -> Option<f64> {
        self
    }
}

impl Number for u64 {
    fn from_number(value: f64) -> Self {
        value.round() as Self
    }

    fn number(self) -> Option<f64> {
        Some(self as f64)
    }
}

/// Declares a struct, its default and its keys. A field is written `name: Type = default => Allowed`, under its
/// help. It is a key if it has that last part, which is a variant of [`Allowed`], or `Word` for an enum of words.
macro_rules! keyed {
    (
        $(#[$meta:meta])*
        pub struct $name:ident {
            $($(#[doc = $help:literal])+ $field:ident: $kind:ty $(= $default:expr)? $(=> $allowed:ident)?,)+
        }
    ) => {
        $(#[$meta])*
        pub struct $name {
            $($(#[doc = $help])+ pub $field: $kind,)+
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: None$(.or(Some($default)))?.unwrap_or_default(),)+ }
            }
        }

        impl $name {
            /// The study keys that set its fields.
            pub fn keys() -> impl Iterator<Item = $crate::key::Key<Self>> {
                let fields = [$((
                    stringify!($field),
                    concat!($($help),+).trim_ascii(),
                    keyed!(@setter $field: $kind, None$(.or(Some($default)))? $(=> $allowed)?),
                ),)+];
                let key = |(name, help, setter): (_, _, Option<_>)| Some($crate::key::Key { name, help, setter: setter? });
                fields.into_iter().filter_map(key)
            }
        }
    };
    (@setter $field:ident: $kind:ty, $default:expr) => { None };
    (@setter $field:ident: $kind:ty, $default:expr => Word) => {
        Some($crate::key::Setter::<Self>::Word {
            choices: <$kind>::NAMES,
            default: Self::default().$field.name(),
            set: |to, index| to.$field = <$kind>::ALL[index],
        })
    };
    (@setter $field:ident: $kind:ty, $default:expr => $allowed:ident) => {
        Some($crate::key::Setter::<Self>::Number {
            allowed: $crate::key::Allowed::$allowed,
            default: $default.and_then(<$kind as $crate::key::Number>::number),
            set: |to, value| to.$field = $crate::key::Number::from_number(value),
        })
    };
}

pub(crate) use keyed;
