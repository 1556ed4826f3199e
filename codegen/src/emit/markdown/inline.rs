//! The text within one block.

/// Markdown that is finished, followed by text that is still to be escaped.
#[derive(Default)]
pub(super) struct Inline {
    written: String,
    pending: String,
    /// For each open link, where its text starts and where it leads, if it is to stay a link.
    links: Vec<Option<(usize, String)>>,
    /// Whether the pending text is within `<code>`.
    is_code: bool,
}

impl Inline {
    pub fn text(&mut self, text: &str) {
        self.pending.push_str(text);
    }

    pub fn code(&mut self, text: &str) {
        if self.is_code {
            return self.text(text);
        }
        self.flush();
        self.write_code(text);
    }

    pub fn set_code(&mut self, is_code: bool) {
        self.flush();
        self.is_code = is_code;
    }

    pub fn mark(&mut self, mark: &str) {
        if !self.is_code {
            self.flush();
            self.written.push_str(mark);
        }
    }

    /// A link that leads nowhere on the web would be taken for a Rust path, so only its text stays.
    pub fn start_link(&mut self, url: &str) {
        self.flush();
        let url = destination(url).filter(|_| !self.is_in_link());
        self.links.push(url.map(|url| (self.written.len(), url)));
    }

    pub fn end_link(&mut self) {
        self.flush();
        if let Some((start, url)) = self.links.pop().flatten() {
            let text = self.written.split_off(start);
            // `![` would start an image.
            if self.written.ends_with('!') {
                self.written.push(' ');
            }
            match text.trim() {
                text if text.is_empty() || text.replace('\\', "") == url => {
                    self.written.extend(["<", &url, ">"])
                }
                _ => self
                    .written
                    .extend(["[", text.trim_start_matches('^'), "](", &url, ")"]),
            }
        }
    }

    /// The block's Markdown, which does not start like another kind of block.
    pub fn take(&mut self) -> String {
        while !self.links.is_empty() {
            self.end_link();
        }
        self.set_code(false);
        let mut text = std::mem::take(&mut self.written).trim().to_owned();
        let digits = text.bytes().take_while(u8::is_ascii_digit).count();
        let stars = text.bytes().take_while(|&byte| byte == b'*').count();
        let is_gap = |at: usize| text[at..].chars().next().is_none_or(char::is_whitespace);
        if text.starts_with(['#', '>', '-', '+', '=']) || (stars > 0 && is_gap(stars)) {
            text.insert(0, '\\');
        } else if digits > 0 && text[digits..].starts_with(['.', ')']) && is_gap(digits + 1) {
            text.insert(digits, '\\');
        }
        text
    }

    fn is_in_link(&self) -> bool {
        self.links.iter().any(Option::is_some)
    }

    fn write_code(&mut self, text: &str) {
        if !text.trim().is_empty() {
            let gap = if self.written.ends_with('`') { " " } else { "" };
            self.written.extend([gap, &code(text)]);
        }
    }

    fn flush(&mut self) {
        let pending = std::mem::take(&mut self.pending);
        if self.is_code {
            return self.write_code(&pending);
        }
        let mut rest = pending.as_str();
        while let Some((before, url, after)) = bare_url(rest).filter(|_| !self.is_in_link()) {
            escape(before, &mut self.written);
            self.written.extend(["<", url, ">"]);
            rest = after;
        }
        escape(rest, &mut self.written);
    }
}

/// `text` as a code span.
pub(in crate::emit) fn code(text: &str) -> String {
    let text = super::printable(text)
        .replace('`', "'")
        .replace(['\n', '\t'], " ");
    format!(
        "`{}`",
        if text.trim().is_empty() {
            " "
        } else {
            text.trim()
        }
    )
}

/// `url` as it can stand in a link, if it leads to the web.
pub(in crate::emit) fn destination(url: &str) -> Option<String> {
    let url = url.trim();
    ["http://", "https://", "mailto:"]
        .iter()
        .find(|scheme| url.starts_with(**scheme))?;
    let safe = |byte: u8| match byte {
        b'<' | b'>' | b'(' | b')' | b'[' | b']' | b'\\' | b'`' | b'|' | b'"' | ..=b' ' | 0x7f.. => {
            format!("%{byte:02X}")
        }
        _ => char::from(byte).to_string(),
    };
    Some(url.bytes().map(safe).collect())
}

/// The text before, of and after the first URL.
fn bare_url(text: &str) -> Option<(&str, &str, &str)> {
    text.match_indices("http").find_map(|(start, _)| {
        let rest = &text[start..];
        let end = rest
            .find(|c: char| c.is_whitespace() || "<>\"`|\\".contains(c))
            .unwrap_or(rest.len());
        let url = rest[..end].trim_end_matches(['.', ',', ';', ':', '!', '?', ')', ']', '\'']);
        let host = url
            .strip_prefix("http://")
            .or_else(|| url.strip_prefix("https://"))?;
        (!host.is_empty()).then(|| (&text[..start], url, &rest[url.len()..]))
    })
}

fn escape(text: &str, out: &mut String) {
    let mut chars = text.chars().peekable();
    let mut previous = ' ';
    while let Some(c) = chars.next() {
        let next = chars.peek().copied().unwrap_or(' ');
        let is_special = match c {
            '\\' | '`' | '*' | '[' | ']' | '<' | '~' => true,
            '_' => !(previous.is_alphanumeric() && next.is_alphanumeric()),
            '&' => next == '#' || next.is_ascii_alphabetic(),
            _ => false,
        };
        if is_special {
            out.push('\\');
        }
        out.push(c);
        previous = c;
    }
}
