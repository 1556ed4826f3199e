use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

use crate::value::days_from_civil;

/// When to send a read again: after a transport failure, a timeout, or the status 408, 429, 500,
/// 502, 503 or 504. A mutation is never retried.
///
/// The pause doubles each time, less up to a quarter at random. A `Retry-After` header sets it
/// instead; if that asks for more than the longest pause, the response is returned as it is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[must_use]
pub struct Retry {
    times: u32,
    first: Duration,
    longest: Duration,
}

impl Retry {
    /// No retries: the default.
    pub const NEVER: Self = Self::times(0);

    /// No end of retries, for a stream that should stay connected.
    pub const FOREVER: Self = Self::times(u32::MAX);

    /// Up to `times` more attempts, with pauses from 250 milliseconds to 30 seconds.
    pub const fn times(times: u32) -> Self {
        Self {
            times,
            first: Duration::from_millis(250),
            longest: Duration::from_secs(30),
        }
    }

    /// Sets the first pause and the longest.
    pub const fn backoff(mut self, first: Duration, longest: Duration) -> Self {
        self.first = first;
        self.longest = longest;
        self
    }

    #[cfg(feature = "streams")]
    pub(crate) fn starting_at(self, first: Duration) -> Self {
        self.backoff(first, self.longest.max(first))
    }

    /// The pause that a `Retry-After` header asks for.
    pub(crate) fn parse_retry_after(value: &str, now: u64) -> Option<Duration> {
        let value = value.trim();
        if !value.is_empty() && value.bytes().all(|byte| byte.is_ascii_digit()) {
            return Some(Duration::from_secs(value.parse().unwrap_or(u64::MAX)));
        }
        let millis = u64::try_from(http_date(value)?).unwrap_or(0) * 1000;
        Some(Duration::from_millis(millis.saturating_sub(now)))
    }

    pub(crate) fn is_transient_status(status: u16) -> bool {
        matches!(status, 408 | 429 | 500 | 502 | 503 | 504)
    }

    /// The pause after `retries` retries have been made, or `None` to give up.
    pub(crate) fn pause(
        self,
        retries: u32,
        retry_after: Option<&str>,
        now: u64,
    ) -> Option<Duration> {
        if retries >= self.times {
            return None;
        }
        if let Some(asked) = retry_after.and_then(|value| Self::parse_retry_after(value, now)) {
            return (asked <= self.longest).then_some(asked);
        }
        let doubled = self.first.saturating_mul(2_u32.saturating_pow(retries));
        let full = doubled.min(self.longest);
        let jitter = (RandomState::new().hash_one(now) % 256) as u32;
        Some(full - full / 1024 * jitter)
    }
}

impl Default for Retry {
    fn default() -> Self {
        Self::NEVER
    }
}

/// Seconds since 1970, from any of the three formats of RFC 9110, 5.6.7.
fn http_date(value: &str) -> Option<i64> {
    const MONTHS: [&str; 12] = [
        "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec",
    ];
    let words: Vec<&str> = value
        .split([' ', '-', ':'])
        .filter(|word| !word.is_empty())
        .collect();
    let ([_, day, month, year, hour, minute, second, "GMT"]
    | [_, month, day, hour, minute, second, year]) = words[..]
    else {
        return None;
    };
    let number = |digits: &str| digits.parse::<u16>().ok().map(i64::from);
    let month = MONTHS.iter().position(|name| *name == month)? as i64 + 1;
    let year = match number(year)? {
        short @ 0..70 => 2000 + short,
        short @ 70..100 => 1900 + short,
        full => full,
    };
    let days = days_from_civil(year, month, number(day)?);
    Some(days * 86_400 + number(hour)? * 3600 + number(minute)? * 60 + number(second)?)
}
