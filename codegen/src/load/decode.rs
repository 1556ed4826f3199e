//! Turns the bytes of a file into text.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::diagnostic::Error;

pub(crate) struct Decoded {
    /// Without a byte-order mark, and with `\n` for every line break.
    pub text: String,
    /// The offset in `text` of the first character that is a guess.
    pub guessed_at: Option<usize>,
}

pub(crate) fn decode(name: &str, bytes: Vec<u8>) -> Result<Decoded, Error> {
    if let Some((format, help)) = binary_format(&bytes) {
        return Err(Error::new(format!("`{name}` is {format}, not JSON or YAML")).help(help));
    }
    let (text, guessed) = match bytes[..] {
        [0xFF, 0xFE, 0, 0, ..] | [1..=0xFF, 0, 0, 0, ..] => {
            (utf32(&bytes, u32::from_le_bytes), None)
        }
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=0xFF, ..] => {
            (utf32(&bytes, u32::from_be_bytes), None)
        }
        [0xFF, 0xFE, ..] | [1..=0xFF, 0, ..] => (decode_as(UTF_16LE, &bytes), None),
        [0xFE, 0xFF, ..] | [0, 1..=0xFF, ..] => (decode_as(UTF_16BE, &bytes), None),
        _ => String::from_utf8(bytes)
            .map_or_else(|error| mostly_utf8(error.as_bytes()), |text| (text, None)),
    };
    let guessed_at = guessed.map(|offset| tidy(text[..offset].to_owned()).len());
    let mut text = tidy(text);
    // DOS tools end a file with Ctrl-Z, and some writers pad it with zeros.
    text.truncate(text.trim_end_matches(['\0', '\u{1a}']).len());
    if text.bytes().take(1024).any(|byte| byte == 0) {
        return Err(
            Error::new(format!("`{name}` is binary data, not JSON or YAML"))
                .help("pass the OpenAPI document itself, saved as UTF-8"),
        );
    }
    Ok(Decoded { text, guessed_at })
}

fn binary_format(bytes: &[u8]) -> Option<(&'static str, &'static str)> {
    match bytes {
        [0x1F, 0x8B, ..] => Some((
            "compressed with gzip",
            "unpack it first: `gzip -dc FILE | normkit generate - --out DIR`",
        )),
        [b'P', b'K', 3, 4, ..] => Some((
            "a zip archive",
            "unpack it, and pass the OpenAPI document in it",
        )),
        [b'%', b'P', b'D', b'F', ..] => Some(("a PDF file", "ask for the API's OpenAPI document")),
        _ => None,
    }
}

fn decode_as(encoding: &'static Encoding, bytes: &[u8]) -> String {
    encoding.decode_without_bom_handling(bytes).0.into_owned()
}

fn utf32(bytes: &[u8], read: fn([u8; 4]) -> u32) -> String {
    let (units, _) = bytes.as_chunks();
    units
        .iter()
        .map(|&unit| char::from_u32(read(unit)).unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

/// Reads what is not UTF-8 as Windows-1252, so that a file that mixes the two comes out right too.
fn mostly_utf8(bytes: &[u8]) -> (String, Option<usize>) {
    let mut text = String::with_capacity(bytes.len());
    let mut first_guess = None;
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        if !chunk.invalid().is_empty() {
            first_guess.get_or_insert(text.len());
            text.push_str(&decode_as(WINDOWS_1252, chunk.invalid()));
        }
    }
    (text, first_guess)
}

fn tidy(mut text: String) -> String {
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    if text.contains('\r') {
        text.replace("\r\r\n", "\n")
            .replace("\r\n", "\n")
            .replace('\r', "\n")
    } else {
        text
    }
}
