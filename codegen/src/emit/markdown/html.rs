//! HTML in a description: its text and its breaks are kept, and its tags go.

use super::Writer;

const BLOCKS: &[&str] = &[
    "aside",
    "blockquote",
    "br",
    "dd",
    "details",
    "div",
    "dl",
    "dt",
    "fullname",
    "h1",
    "h2",
    "h3",
    "h4",
    "h5",
    "h6",
    "hr",
    "important",
    "note",
    "ol",
    "p",
    "pre",
    "section",
    "summary",
    "table",
    "tr",
    "ul",
];
const SPANS: &[&str] = &[
    "b", "em", "font", "i", "img", "small", "span", "strong", "sub", "sup", "tbody", "thead", "u",
];
const ENTITIES: &[(&str, &str)] = &[
    ("&lt;", "<"),
    ("&gt;", ">"),
    ("&quot;", "\""),
    ("&#39;", "'"),
    ("&nbsp;", " "),
    ("&amp;", "&"),
];

impl Writer {
    pub(super) fn html(&mut self, html: &str) {
        let mut rest = html;
        while let Some((text, tail)) = rest.split_once('<') {
            self.inline.text(&decoded(text));
            let end = if tail.starts_with("!--") { "-->" } else { ">" };
            let Some((tag, after)) = tail.split_once(end) else {
                rest = &rest[text.len()..];
                break;
            };
            if end == "-->" || self.tag(tag) {
                rest = after;
            } else {
                // Not HTML but a placeholder, as in `<name>`.
                self.inline.text("<");
                rest = tail;
            }
        }
        self.inline.text(&decoded(rest));
    }

    /// Acts on the text between angle brackets, if it is a tag that we know.
    fn tag(&mut self, tag: &str) -> bool {
        let is_start = !tag.starts_with('/');
        let name = tag
            .trim_start_matches('/')
            .split([' ', '\n', '\t', '/'])
            .next()
            .unwrap_or_default();
        match name.to_ascii_lowercase().as_str() {
            "code" | "tt" | "kbd" => self.inline.set_code(is_start),
            "a" if is_start => {
                let href = tag
                    .split_once("href=")
                    .and_then(|(_, value)| value.split(['"', '\'']).nth(1));
                self.inline.start_link(&decoded(href.unwrap_or_default()));
            }
            "a" => self.inline.end_link(),
            "li" => {
                self.end_paragraph();
                self.is_bullet = is_start;
            }
            "td" | "th" => self.inline.text(" "),
            name if BLOCKS.contains(&name) => self.end_paragraph(),
            name => return SPANS.contains(&name),
        }
        true
    }
}

fn decoded(text: &str) -> String {
    if !text.contains('&') {
        return text.to_owned();
    }
    ENTITIES
        .iter()
        .fold(text.to_owned(), |text, (entity, character)| {
            text.replace(entity, character)
        })
}
