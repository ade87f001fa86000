//! How much error in the inception voltage a user accepts.

use std::fmt;
use std::str::FromStr;

use incept_formats::{may_be_thousands, parse_number};

/// The error that is acceptable in an inception voltage. It is positive and finite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Budget {
    /// Hundredths of that voltage.
    Percent(f64),
    /// Volts.
    Volts(f64),
}

impl Budget {
    /// In volts, where the inception voltage is `inception_v`.
    pub fn volts(self, inception_v: f64) -> f64 {
        match self {
            Self::Percent(percent) => percent / 100.0 * inception_v,
            Self::Volts(volts) => volts,
        }
    }
}

/// Text that is no budget.
#[derive(Debug, PartialEq, thiserror::Error)]
#[error("a budget is a positive number with its unit, as in 0.5%, 50V or 1.2kV, and is under 100%")]
pub struct BudgetError;

impl FromStr for Budget {
    type Err = BudgetError;

    fn from_str(text: &str) -> Result<Self, BudgetError> {
        let text = text.trim().to_lowercase();
        let before = |unit| {
            let number = text.strip_suffix(unit)?.trim();
            parse_number(number).filter(|_| !may_be_thousands(number, ','))
        };
        let volts = before("kv").map(|kilovolts| 1000.0 * kilovolts).or_else(|| before("v"));
        match (before("%"), volts) {
            (Some(percent), _) if percent > 0.0 && percent < 100.0 => Ok(Self::Percent(percent)),
            (_, Some(volts)) if volts > 0.0 && volts.is_finite() => Ok(Self::Volts(volts)),
            _ => Err(BudgetError),
        }
    }
}

impl fmt::Display for Budget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Percent(percent) => write!(f, "{percent}%"),
            Self::Volts(volts) => write!(f, "{volts}V"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_budget_needs_a_positive_number_and_a_unit() {
        for (text, volts) in
            [("0.5%", 10.0), (" 0,5 %", 10.0), ("50V", 50.0), ("5e1 v", 50.0), ("1.5kV", 1500.0)]
        {
            let budget: Budget = text.parse().unwrap();
            assert_eq!((budget.volts(2000.0), budget.to_string().parse()), (volts, Ok(budget)), "{text}");
        }
        for text in ["", "50", "%", "0V", "-1%", "100%", "nan%", "infV", "1e308kV", "5mV", "1,250V"] {
            assert_eq!(text.parse::<Budget>(), Err(BudgetError), "{text}");
        }
    }
}
