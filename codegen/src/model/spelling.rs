//! Any text as a Rust name.
//!
//! These rules decide the names in every generated client, so a change to them is a breaking one.

use std::collections::HashSet;

/// Longer names are cut, since each may become a file name.
const LONGEST: usize = 96;

/// Reserved on edition 2021 or 2024.
const KEYWORDS: &[&str] = &[
    "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "do", "dyn",
    "else", "enum", "extern", "false", "final", "fn", "for", "gen", "if", "impl", "in", "let",
    "loop", "macro", "match", "mod", "move", "mut", "override", "priv", "pub", "ref", "return",
    "static", "struct", "trait", "true", "try", "type", "typeof", "unsafe", "unsized", "use",
    "virtual", "where", "while", "yield",
];

/// Whether `name` must be written `r#name`.
pub(crate) fn is_keyword(name: &str) -> bool {
    KEYWORDS.binary_search(&name).is_ok()
}

/// `snake_case`, for fields, functions and arguments.
pub(crate) fn snake(text: &str) -> String {
    let mut name = words(text).join("_");
    if name.starts_with(|c: char| c.is_ascii_digit()) {
        name.insert(0, 'n');
    }
    // These have no raw form.
    if matches!(name.as_str(), "self" | "super" | "crate") {
        name.push('_');
    }
    shorten(name, "_")
}

/// `PascalCase`, for types and variants.
pub(crate) fn pascal(text: &str) -> String {
    let mut name = joined("", text);
    if name.starts_with(|c: char| c.is_ascii_digit()) {
        name.insert(0, 'N');
    }
    if name == "Self" {
        name.push('_');
    }
    shorten(name, "X")
}

/// `prefix`, followed by the words of `text` with their first letters in capitals.
pub(crate) fn joined(prefix: &str, text: &str) -> String {
    let is_digit = |c: char| c.is_ascii_digit();
    let mut name = prefix.to_owned();
    for word in words(text) {
        if name.ends_with(is_digit) && word.starts_with(is_digit) {
            name.push('_');
        }
        name.push_str(&word[..1].to_ascii_uppercase());
        name.push_str(&word[1..]);
    }
    name
}

/// A module's name, which is also its file's on every system.
pub(crate) fn module(text: &str) -> String {
    let mut name = snake(text);
    let is_device = match name.as_bytes() {
        b"con" | b"prn" | b"aux" | b"nul" => true,
        [b'c', b'o', b'm', digit] | [b'l', b'p', b't', digit] => digit.is_ascii_digit(),
        _ => false,
    };
    // These mean something to Cargo, or would hide a crate.
    let is_taken = matches!(
        name.as_str(),
        "bin" | "lib" | "main" | "normkit" | "serde" | "std"
    );
    if is_device || is_taken || is_keyword(&name) {
        name.push('_');
    }
    name
}

/// The words of `text` in lower-case ASCII. There is at least one.
pub(crate) fn words(text: &str) -> Vec<String> {
    let ascii = deunicode::deunicode_with_tofu_cow(text, " ");
    let bytes = ascii.as_bytes();
    let mut words = Vec::new();
    // A leading sign changes the meaning: `-1`, `+age`, `!=`, `<10`.
    if !ascii.starts_with("--") {
        let signs = bytes.iter().take_while(|byte| b"+-<>=!".contains(byte));
        words.extend(signs.filter_map(|&byte| symbol(byte)).map(str::to_owned));
    }
    let mut word = String::new();
    for (at, &byte) in bytes.iter().enumerate() {
        if byte == b'\'' && !word.is_empty() {
            continue;
        }
        if (!byte.is_ascii_alphanumeric() || starts_word(bytes, at)) && !word.is_empty() {
            words.push(std::mem::take(&mut word));
        }
        if byte.is_ascii_alphanumeric() {
            word.push(char::from(byte.to_ascii_lowercase()));
        }
    }
    if !word.is_empty() {
        words.push(word);
    }
    if words.is_empty() {
        words.extend(
            bytes
                .iter()
                .filter_map(|&byte| symbol(byte))
                .map(str::to_owned),
        );
    }
    if words.is_empty() {
        words.push(if text.is_empty() { "empty" } else { "symbol" }.to_owned());
    }
    words
}

fn starts_word(bytes: &[u8], at: usize) -> bool {
    if at == 0 || !bytes[at].is_ascii_uppercase() {
        return false;
    }
    let before = bytes[at - 1];
    match &bytes[at + 1..] {
        _ if before.is_ascii_lowercase() => true,
        // `IDs` and `IPv6` are one word each.
        [b's', rest @ ..] if !rest.first().is_some_and(u8::is_ascii_lowercase) => false,
        [b'v', digit, ..] if digit.is_ascii_digit() => false,
        [next, ..] => next.is_ascii_lowercase(),
        [] => false,
    }
}

fn symbol(byte: u8) -> Option<&'static str> {
    Some(match byte {
        b' ' => "space",
        b'!' => "not",
        b'"' => "quote",
        b'#' => "hash",
        b'$' => "dollar",
        b'%' => "percent",
        b'&' => "and",
        b'\'' => "apostrophe",
        b'(' | b'[' | b'{' => "open",
        b')' | b']' | b'}' => "close",
        b'*' => "star",
        b'+' => "plus",
        b',' => "comma",
        b'-' => "minus",
        b'.' => "dot",
        b'/' => "slash",
        b':' => "colon",
        b';' => "semicolon",
        b'<' => "less",
        b'=' => "equal",
        b'>' => "greater",
        b'?' => "question",
        b'@' => "at",
        b'\\' => "backslash",
        b'^' => "caret",
        b'_' => "underscore",
        b'`' => "backtick",
        b'|' => "pipe",
        b'~' => "tilde",
        b'\t' => "tab",
        b'\n' => "newline",
        _ => return None,
    })
}

/// `text` with what the usual spelling drops put into words: its symbols, or else its case.
pub(crate) fn spelt_out(text: &str) -> String {
    let mut spelt = String::new();
    for c in text.chars() {
        match u8::try_from(c).ok().and_then(symbol) {
            Some(word) => spelt.extend([" ", word, " "]),
            None => spelt.push(c),
        }
    }
    if spelt.len() == text.len() {
        spelt.push_str(match text {
            _ if !text.contains(char::is_uppercase) => " lower",
            _ if !text.contains(char::is_lowercase) => " upper",
            _ if text.starts_with(char::is_uppercase) => " pascal",
            _ => " camel",
        });
    }
    spelt
}

/// A word that depends on `text` alone (FNV-1a), for when nothing else tells two names apart.
pub(crate) fn fingerprint(text: &str) -> String {
    let step = |hash: u32, byte: u8| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
    format!("x{:06x}", text.bytes().fold(0x811c_9dc5, step) >> 8)
}

fn shorten(name: String, separator: &str) -> String {
    if name.len() <= LONGEST {
        return name;
    }
    let head = name[..LONGEST - 8].trim_end_matches('_');
    format!("{head}{separator}{}", &fingerprint(&name)[1..])
}

/// The name that an item would like to have.
pub(crate) struct Claim {
    pub name: String,
    /// Of the claims to one name, the lowest rank wins, and then the earliest.
    pub rank: u8,
}

impl Claim {
    /// Ranks a name that the user chose first, and then one that is spelt as in the document.
    pub fn new(text: &str, rename: Option<&str>, spell: fn(&str) -> String) -> Self {
        match rename {
            Some(rename) if spell(rename).eq_ignore_ascii_case(rename) && spell("a") == "A" => {
                let name = rename[..1].to_ascii_uppercase() + &rename[1..];
                Self { name, rank: 0 }
            }
            Some(rename) => Self {
                name: spell(rename),
                rank: 0,
            },
            None => {
                let name = spell(text);
                let rank = if name == text { 1 } else { 2 };
                Self { name, rank }
            }
        }
    }
}

/// Gives each claim a name of its own, none of them `reserved`.
///
/// A claim that loses takes the first free name of `others(index)`. Those names depend only on the
/// item, never on a count, so that adding an item does not rename the rest.
pub(crate) fn assign(
    claims: Vec<Claim>,
    reserved: &[&str],
    others: impl Fn(usize) -> Vec<String>,
) -> Vec<String> {
    let mut order: Vec<usize> = (0..claims.len()).collect();
    order.sort_by_key(|&index| claims[index].rank);
    let mut taken: HashSet<&str> = reserved.iter().copied().collect();
    order.retain(|&index| !taken.insert(&claims[index].name));
    if order.is_empty() {
        return claims.into_iter().map(|claim| claim.name).collect();
    }
    let mut taken: HashSet<String> = taken.into_iter().map(str::to_owned).collect();
    let mut names: Vec<String> = claims.into_iter().map(|claim| claim.name).collect();
    for index in order {
        let stem = names[index].trim_end_matches('_').to_owned();
        let numbered = (2..).map(|number| format!("{stem}{number}"));
        let mut candidates = others(index).into_iter().chain(numbered);
        if let Some(name) = candidates.find(|name| taken.insert(name.clone())) {
            names[index] = name;
        }
    }
    names
}

/// Like [`assign`], for functions that each have a struct: their names differ in `PascalCase` too.
pub(crate) fn assign_distinct(
    claims: Vec<Claim>,
    reserved: &[&str],
    others: impl Fn(usize) -> Vec<String>,
) -> Vec<String> {
    let preferred_names: Vec<String> = claims.iter().map(|claim| claim.name.clone()).collect();
    let claims = claims.into_iter().map(|claim| Claim {
        name: pascal(&claim.name),
        ..claim
    });
    let types = assign(claims.collect(), reserved, |at| {
        others(at).iter().map(|name| pascal(name)).collect()
    });
    let function = |(at, (preferred, name)): (usize, (String, String))| {
        if pascal(&preferred) == name {
            return preferred;
        }
        let other = others(at).into_iter().find(|other| pascal(other) == name);
        let number = &name[pascal(&preferred)
            .trim_end_matches('_')
            .len()
            .min(name.len())..];
        other.unwrap_or_else(|| format!("{}{number}", preferred.trim_end_matches('_')))
    };
    preferred_names
        .into_iter()
        .zip(types)
        .enumerate()
        .map(function)
        .collect()
}

/// Names for items that are told apart by their text, such as properties or enum values.
pub(crate) fn assign_spelt(
    items: &[(&str, Option<&str>)],
    reserved: &[&str],
    spell: fn(&str) -> String,
) -> Vec<String> {
    let claims = items
        .iter()
        .map(|(text, rename)| Claim::new(text, *rename, spell));
    assign(claims.collect(), reserved, |index| {
        let text = items[index].0;
        let marked = format!("{text} {}", fingerprint(text));
        vec![spell(&spelt_out(text)), spell(&marked)]
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keywords_are_sorted_for_the_search() {
        assert!(KEYWORDS.is_sorted());
    }

    #[test]
    fn any_text_becomes_a_name() {
        for (text, field, variant) in [
            ("petId", "pet_id", "PetId"),
            ("HTTPServer", "http_server", "HttpServer"),
            ("userIDs", "user_ids", "UserIds"),
            ("IPv6Address", "ipv6_address", "Ipv6Address"),
            ("S3Bucket", "s3_bucket", "S3Bucket"),
            ("2FA", "n2fa", "N2fa"),
            ("v1.2", "v1_2", "V1_2"),
            ("-1", "minus_1", "Minus1"),
            ("+age", "plus_age", "PlusAge"),
            ("<=", "less_equal", "LessEqual"),
            ("@context", "context", "Context"),
            ("owner's", "owners", "Owners"),
            ("self", "self_", "Self_"),
            ("_", "underscore", "Underscore"),
            ("", "empty", "Empty"),
            ("crème", "creme", "Creme"),
            ("高", "gao", "Gao"),
            ("\u{0}", "symbol", "Symbol"),
        ] {
            assert_eq!(
                (snake(text).as_str(), pascal(text).as_str()),
                (field, variant)
            );
        }
    }

    #[test]
    fn long_names_stay_apart() {
        let long = "word".repeat(100);
        let (one, two) = (module(&format!("{long}a")), module(&format!("{long}b")));
        assert!(one != two && one.len() <= LONGEST);
    }

    #[test]
    fn the_loser_of_a_name_is_named_after_itself() {
        let items = ["mb", "Mb", "MB", "m-b", "m_b"].map(|text| (text, None));
        let names = assign_spelt(&items, &[], pascal);
        assert_eq!(names, ["MbLower", "Mb", "MbUpper", "MB", "MUnderscoreB"]);
        assert_eq!(assign_spelt(&items[1..3], &[], pascal), ["Mb", "MbUpper"]);
    }
}
