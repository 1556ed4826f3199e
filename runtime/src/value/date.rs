use super::verbatim::verbatim;

const DAY: i64 = 86_400;

verbatim! {
    /// A calendar date, such as `2031-05-06`. The `jiff` feature converts it to and from
    /// `jiff::civil::Date`.
    Date, to_ymd, "a date such as 2031-05-06"
}

verbatim! {
    /// An instant, such as `2031-05-06T07:08:09Z`. The `jiff` feature converts it to and from
    /// `jiff::Timestamp`.
    DateTime, to_unix_nanos, "a date and time such as 2031-05-06T07:08:09Z"
}

impl Date {
    /// The date, if it exists and its year has at most four digits.
    pub fn from_ymd(year: u16, month: u8, day: u8) -> Option<Self> {
        format!("{year:04}-{month:02}-{day:02}").parse().ok()
    }

    /// The year, month and day, if the text is a date, with or without a time after it.
    pub fn to_ymd(&self) -> Option<(u16, u8, u8)> {
        let mut input = Input(self.as_str());
        let date = input.date()?;
        input.time().map(|_| date)
    }
}

impl DateTime {
    /// The instant so many milliseconds after 1970 began, in UTC.
    pub fn from_unix_millis(millis: i64) -> Self {
        let (seconds, fraction) = (millis.div_euclid(1000), millis.rem_euclid(1000));
        let (year, month, day) = civil_from_days(seconds.div_euclid(DAY));
        let time = seconds.rem_euclid(DAY);
        let (hour, minute, second) = (time / 3600, time / 60 % 60, time % 60);
        let fraction = if fraction == 0 {
            String::new()
        } else {
            format!(".{fraction:03}")
        };
        format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}{fraction}Z").into()
    }

    /// Milliseconds since 1970 began, if the text is a date and time.
    ///
    /// Beyond RFC 3339, a space may stand for the `T`, the seconds or the whole time may be left
    /// out, the offset may lack its colon or minutes, and no offset means UTC.
    pub fn to_unix_millis(&self) -> Option<i64> {
        self.to_unix_nanos()?.div_euclid(1_000_000).try_into().ok()
    }

    fn to_unix_nanos(&self) -> Option<i128> {
        let mut input = Input(self.as_str());
        let (year, month, day) = input.date()?;
        let days = days_from_civil(year.into(), month.into(), day.into());
        let (seconds, nanos) = input.time()?;
        Some(i128::from(days * DAY + seconds) * 1_000_000_000 + i128::from(nanos))
    }
}

struct Input<'a>(&'a str);

impl Input<'_> {
    fn skip(&mut self, any_of: &[char]) -> bool {
        self.0
            .strip_prefix(any_of)
            .map(|rest| self.0 = rest)
            .is_some()
    }

    fn digits(&mut self, count: usize, max: i64) -> Option<i64> {
        let (digits, rest) = self.0.split_at_checked(count)?;
        self.0 = rest;
        let all_digits = digits.bytes().all(|byte| byte.is_ascii_digit());
        digits
            .parse()
            .ok()
            .filter(|&number| all_digits && number <= max)
    }

    fn date(&mut self) -> Option<(u16, u8, u8)> {
        let year = self.digits(4, 9999)?;
        let month = self.skip(&['-']).then(|| self.digits(2, 12))??;
        let day = self.skip(&['-']).then(|| self.digits(2, 31))??;
        let exists = civil_from_days(days_from_civil(year, month, day)) == (year, month, day);
        exists.then_some((year as u16, month as u8, day as u8))
    }

    /// Reads to the end: seconds from midnight UTC, and nanoseconds.
    fn time(&mut self) -> Option<(i64, i64)> {
        let (mut seconds, mut nanos) = (0, 0);
        if self.skip(&['T', 't', ' ']) {
            seconds = self.digits(2, 23)? * 3600;
            seconds += self.skip(&[':']).then(|| self.digits(2, 59))?? * 60;
            if self.skip(&[':']) {
                seconds += self.digits(2, 60)?.min(59);
            }
            if self.skip(&['.', ',']) {
                let kept = self.0.bytes().take_while(u8::is_ascii_digit).count().min(9);
                nanos = self.digits(kept, i64::MAX)? * 10_i64.pow(9 - kept as u32);
                self.0 = self.0.trim_start_matches(|c: char| c.is_ascii_digit());
            }
            self.skip(&[' ']);
        }
        let offset = self.offset()?;
        self.0.is_empty().then_some((seconds - offset, nanos))
    }

    fn offset(&mut self) -> Option<i64> {
        let sign = if self.0.starts_with('-') { -1 } else { 1 };
        if !self.skip(&['+', '-']) {
            self.skip(&['Z', 'z']);
            return Some(0);
        }
        let hours = self.digits(2, 23)?;
        let minutes = if self.skip(&[':']) || !self.0.is_empty() {
            self.digits(2, 59)?
        } else {
            0
        };
        Some(sign * (hours * 3600 + minutes * 60))
    }
}

// Both conversions count in 400-year eras of years that begin in March, which puts leap days last.
const ERA_DAYS: i64 = 146_097;
const EPOCH_DAYS: i64 = 719_468;

/// Days since 1970-01-01.
pub(crate) fn days_from_civil(year: i64, month: i64, day: i64) -> i64 {
    let year = year - i64::from(month <= 2);
    let in_era = year.rem_euclid(400);
    let in_year = (153 * ((month + 9) % 12) + 2) / 5 + day - 1;
    year.div_euclid(400) * ERA_DAYS + in_era * 365 + in_era / 4 - in_era / 100 + in_year
        - EPOCH_DAYS
}

fn civil_from_days(days: i64) -> (i64, i64, i64) {
    let (era, day) = (
        (days + EPOCH_DAYS).div_euclid(ERA_DAYS),
        (days + EPOCH_DAYS).rem_euclid(ERA_DAYS),
    );
    let year = (day - day / 1460 + day / 36_524 - day / 146_096) / 365;
    let in_year = day - (365 * year + year / 4 - year / 100);
    let from_march = (5 * in_year + 2) / 153;
    let month = (from_march + 2) % 12 + 1;
    (
        era * 400 + year + i64::from(month <= 2),
        month,
        in_year - (153 * from_march + 2) / 5 + 1,
    )
}

#[cfg(feature = "jiff")]
mod with_jiff {
    use super::{Date, DateTime};
    use crate::value::ParseError;

    impl From<jiff::civil::Date> for Date {
        fn from(date: jiff::civil::Date) -> Self {
            date.to_string().into()
        }
    }

    impl TryFrom<&Date> for jiff::civil::Date {
        type Error = ParseError;

        fn try_from(date: &Date) -> Result<Self, ParseError> {
            let (year, month, day) = date.to_ymd().ok_or_else(|| date.invalid())?;
            Self::new(year as i16, month as i8, day as i8).map_err(|_| date.invalid())
        }
    }

    impl From<jiff::Timestamp> for DateTime {
        fn from(instant: jiff::Timestamp) -> Self {
            instant.to_string().into()
        }
    }

    impl TryFrom<&DateTime> for jiff::Timestamp {
        type Error = ParseError;

        fn try_from(instant: &DateTime) -> Result<Self, ParseError> {
            let nanos = instant.to_unix_nanos().ok_or_else(|| instant.invalid())?;
            Self::from_nanosecond(nanos).map_err(|_| instant.invalid())
        }
    }
}
