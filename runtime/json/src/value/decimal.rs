//! The value of a JSON number, apart from how it is written.

use std::cmp::Reverse;

/// The variants are in numeric order, so the derived `Ord` compares by value.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Decimal {
    Negative(Reverse<Magnitude>),
    Zero,
    Positive(Magnitude),
}

/// `(exponent, digits)` for 0.`digits` × 10 ^ `exponent`, with no leading or trailing zero.
type Magnitude = (i128, String);

impl Decimal {
    pub(super) fn of(number: &str) -> Self {
        let (mantissa, power) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
        let unsigned = mantissa.trim_start_matches('-');
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let all = [whole, fraction].concat();
        let significant = all.trim_start_matches('0');
        let power_sign = if power.starts_with('-') { -1 } else { 1 };
        let power = power.parse().unwrap_or(power_sign * i128::MAX);
        let exponent = power.saturating_add(significant.len() as i128 - fraction.len() as i128);
        match significant.trim_end_matches('0').to_owned() {
            digits if digits.is_empty() => Self::Zero,
            digits if mantissa.starts_with('-') => Self::Negative(Reverse((exponent, digits))),
            digits => Self::Positive((exponent, digits)),
        }
    }
}
