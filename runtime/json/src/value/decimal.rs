//! The value of a JSON number, apart from how it is written.

use std::cmp::Ordering;

/// `sign` × 0.`digits` × 10 ^ `exponent`, with no zero at either end of the digits.
#[derive(Default, PartialEq, Eq, Hash)]
pub(super) struct Decimal {
    sign: i8,
    exponent: i128,
    digits: String,
}

impl Decimal {
    pub(super) fn of(number: &str) -> Self {
        let (mantissa, power) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
        let sign = |text: &str| if text.starts_with('-') { -1 } else { 1 };
        let unsigned = mantissa.trim_start_matches('-');
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let all = [whole, fraction].concat();
        let significant = all.trim_start_matches('0');
        if significant.is_empty() {
            return Self::default();
        }
        let power = power.parse().unwrap_or(i128::from(sign(power)) * i128::MAX);
        Self {
            sign: sign(mantissa),
            exponent: power.saturating_add(significant.len() as i128 - fraction.len() as i128),
            digits: significant.trim_end_matches('0').to_owned(),
        }
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Decimal {
    fn cmp(&self, other: &Self) -> Ordering {
        let size = (self.exponent, &self.digits).cmp(&(other.exponent, &other.digits));
        let among_like_signs = if self.sign < 0 { size.reverse() } else { size };
        self.sign.cmp(&other.sign).then(among_like_signs)
    }
}
