/// Whole dollars, such as `$12,345`.
pub fn dollars(amount: f64) -> String {
    let mut digits = format!("{:.0}", amount.abs());
    for end in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(end, ',');
    }
    format!("${digits}")
}

pub fn signed_dollars(amount: f64) -> String {
    let sign = if amount < 0.0 { '−' } else { '+' };
    format!("{sign}{}", dollars(amount))
}

/// The class that colours a gain or a loss.
pub fn trend(amount: f64) -> &'static str {
    if amount < 0.0 { "down" } else { "up" }
}
