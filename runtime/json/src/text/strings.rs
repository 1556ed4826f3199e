//! Scans and unescapes the content of JSON strings.

/// Finds the next quote, backslash or control character, eight bytes at a time.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn plain_run_end(bytes: &[u8], mut position: usize) -> usize {
    const ONES: u64 = u64::MAX / 255;
    let mut rest = bytes.get(position..).unwrap_or_default();
    while let Some((chunk, after)) = rest.split_first_chunk::<8>() {
        let word = u64::from_le_bytes(*chunk);
        // Flipping bit 1 turns a quote into a space, so that one test finds it and the controls.
        let flipped = word ^ (ONES * 2);
        let backslashes = word ^ (ONES * u64::from(b'\\'));
        let found = ((flipped.wrapping_sub(ONES * 0x21) | backslashes.wrapping_sub(ONES)) & !word)
            & (ONES * 0x80);
        if found != 0 {
            return position + found.trailing_zeros() as usize / 8;
        }
        (position, rest) = (position + 8, after);
    }
    position + plain_length(rest)
}

#[inline(never)]
fn plain_length(bytes: &[u8]) -> usize {
    let is_plain = |byte: &&u8| **byte >= b' ' && !matches!(byte, b'"' | b'\\');
    bytes.iter().take_while(is_plain).count()
}

/// Undoes the escapes of a string that was already validated.
pub(super) fn unescape(content: &str) -> String {
    let mut text = String::with_capacity(content.len());
    let mut rest = content;
    while let Some(at) = memchr::memchr(b'\\', rest.as_bytes()) {
        let (plain, escape) = (&rest[..at], &rest[at + 1..]);
        text.push_str(plain);
        rest = &rest[plain.len()..];
        if escape.starts_with('u') {
            let units = std::iter::from_fn(|| {
                let unit = u16::from_str_radix(rest.strip_prefix("\\u")?.get(..4)?, 16).ok()?;
                rest = &rest[6..];
                Some(unit)
            });
            // Truncated text may end in half a surrogate pair, which should not fail the document.
            text.extend(char::decode_utf16(units).map(|unit| unit.unwrap_or('\u{fffd}')));
        } else {
            text.push(match escape.as_bytes()[0] {
                b'b' => '\u{8}',
                b'f' => '\u{c}',
                b'n' => '\n',
                b'r' => '\r',
                b't' => '\t',
                other => char::from(other),
            });
            rest = &escape[1..];
        }
    }
    text.push_str(rest);
    text
}
