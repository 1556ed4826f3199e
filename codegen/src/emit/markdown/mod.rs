//! A document's descriptions as Markdown that is safe in a doc comment.
//!
//! The text is parsed and written anew, so that only what is written here can have a meaning: no
//! code block is Rust, no bracket is a link to an item, and no HTML reaches a page.

mod html;
mod inline;

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

use self::inline::Inline;
pub(super) use self::inline::{code, destination};

const WIDTH: usize = 92;

/// Lists and quotes that nest deeper than this are not indented further.
const DEEPEST: usize = 8;

/// Languages that rustdoc leaves alone, and a reader is glad to see named.
const LANGUAGES: &[&str] = &[
    "bash",
    "graphql",
    "html",
    "http",
    "javascript",
    "json",
    "sh",
    "shell",
    "xml",
    "yaml",
];

/// The lines of a doc comment that shows `text`.
pub(super) fn lines(text: &str) -> Vec<String> {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b" .,'\"()/;?-".contains(&byte);
    if text.starts_with(|c: char| c.is_ascii_alphabetic()) && text.bytes().all(is_plain) {
        return wrap(text, WIDTH);
    }
    let text = printable(&text.replace("\r\n", "\n"));
    let mut writer = Writer::default();
    for event in Parser::new_ext(&text, Options::ENABLE_TABLES) {
        writer.event(event);
    }
    writer.end_paragraph();
    writer.lines
}

/// Like [`lines`], for text that is not Markdown.
pub(super) fn plain(text: &str) -> Vec<String> {
    let mut inline = Inline::default();
    inline.text(&printable(text));
    wrap(&inline.take(), WIDTH)
}

/// `text` without the characters that the compiler refuses in a comment, or that are invisible.
fn printable(text: &str) -> String {
    let visible = |c: char| match c {
        '\n' | '\t' => Some(c),
        '\r' | '\u{2028}' | '\u{2029}' => Some('\n'),
        '\u{ad}'
        | '\u{200b}'
        | '\u{202a}'..='\u{202e}'
        | '\u{2060}'
        | '\u{2066}'..='\u{2069}'
        | '\u{feff}' => None,
        _ if c.is_whitespace() => Some(' '),
        _ => (!c.is_control()).then_some(c),
    };
    text.chars().filter_map(visible).collect()
}

/// Wraps lines, but only before a letter, since other characters could start a Markdown block.
fn wrap(text: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_ascii_whitespace() {
        let may_break = word
            .trim_start_matches(['`', '(', '[', '"'])
            .starts_with(char::is_alphabetic)
            && !word.starts_with("``");
        match lines
            .last_mut()
            .filter(|line| !may_break || line.len() + word.len() < width)
        {
            Some(line) => line.extend([" ", word]),
            None => lines.push(word.to_owned()),
        }
    }
    lines
}

/// A list item or a quote that is open.
struct Container {
    /// What starts its first line, until that is written.
    marker: Option<String>,
    indent: String,
}

#[derive(Default)]
struct Writer {
    lines: Vec<String>,
    inline: Inline,
    containers: Vec<Container>,
    /// For each open list, the number of its next item if it is numbered.
    lists: Vec<Option<u64>>,
    /// Whether the next block is an item that follows another, and needs no blank line.
    follows_item: bool,
    /// Whether the next paragraph is an item of an HTML list.
    is_bullet: bool,
    /// The text of the code block or HTML block that is open.
    verbatim: Option<String>,
    language: &'static str,
    rows: Option<Vec<Vec<String>>>,
}

impl Writer {
    fn event(&mut self, event: Event<'_>) {
        match event {
            Event::Start(tag) => self.start(tag),
            Event::End(tag) => self.end(tag),
            Event::Text(text) | Event::Html(text) => match &mut self.verbatim {
                Some(verbatim) => verbatim.push_str(&text),
                // An HTML entity can stand for any character.
                None => self.inline.text(&printable(&text)),
            },
            Event::Code(text) => self.inline.code(&text),
            Event::InlineHtml(html) => self.html(&html),
            Event::HardBreak | Event::Rule => self.end_paragraph(),
            _ => self.inline.text(" "),
        }
    }

    fn start(&mut self, tag: Tag<'_>) {
        match tag {
            Tag::Emphasis => self.inline.mark("*"),
            Tag::Strong => self.inline.mark("**"),
            Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. } => {
                self.inline.start_link(&dest_url)
            }
            Tag::TableHead | Tag::TableRow => {
                self.rows.iter_mut().for_each(|rows| rows.push(Vec::new()))
            }
            Tag::TableCell => {}
            block => {
                self.end_paragraph();
                self.start_block(block);
            }
        }
    }

    fn start_block(&mut self, tag: Tag<'_>) {
        match tag {
            Tag::BlockQuote(_) => self.containers.push(Container {
                marker: Some("> ".to_owned()),
                indent: "> ".to_owned(),
            }),
            Tag::List(first) => {
                self.follows_item = false;
                self.lists.push(first.map(|number| number.min(9999)));
            }
            Tag::Item => {
                let marker = match self.lists.last_mut() {
                    Some(Some(number)) => format!("{}. ", std::mem::replace(number, *number + 1)),
                    _ => "- ".to_owned(),
                };
                self.containers.push(Container {
                    indent: " ".repeat(marker.len()),
                    marker: Some(marker),
                });
            }
            Tag::CodeBlock(kind) => {
                let is_named = |name: &&&str| matches!(&kind, CodeBlockKind::Fenced(info) if **info == ***name);
                self.language = LANGUAGES.iter().find(is_named).unwrap_or(&"text");
                self.verbatim = Some(String::new());
            }
            Tag::HtmlBlock => self.verbatim = Some(String::new()),
            Tag::Table(_) => self.rows = Some(Vec::new()),
            _ => {}
        }
    }

    fn end(&mut self, tag: TagEnd) {
        match tag {
            TagEnd::Emphasis => self.inline.mark("*"),
            TagEnd::Strong => self.inline.mark("**"),
            TagEnd::Link | TagEnd::Image => self.inline.end_link(),
            TagEnd::Heading(level) => {
                let text = wrap(&self.inline.take(), usize::MAX).concat();
                self.block(Vec::from_iter(
                    (!text.is_empty()).then(|| format!("{} {text}", "#".repeat(level as usize))),
                ));
            }
            TagEnd::CodeBlock => self.end_code(),
            TagEnd::HtmlBlock => {
                let html = self.verbatim.take().unwrap_or_default();
                self.html(&html);
                self.end_paragraph();
            }
            TagEnd::TableCell => {
                let cell = wrap(&self.inline.take(), usize::MAX)
                    .concat()
                    .replace('|', "\\|");
                self.rows
                    .iter_mut()
                    .filter_map(|rows| rows.last_mut())
                    .for_each(|row| row.push(cell.clone()));
            }
            TagEnd::TableHead | TagEnd::TableRow => {}
            TagEnd::Table => self.end_table(),
            TagEnd::Item | TagEnd::BlockQuote(_) => {
                self.end_paragraph();
                let was_written = self
                    .containers
                    .pop()
                    .is_some_and(|container| container.marker.is_none());
                self.follows_item = tag == TagEnd::Item && (was_written || self.follows_item);
            }
            TagEnd::List(_) => {
                self.lists.pop();
                self.follows_item = false;
            }
            _ => self.end_paragraph(),
        }
    }

    fn end_paragraph(&mut self) {
        if self.rows.is_some() {
            return self.inline.text(" ");
        }
        let indent: usize = self
            .containers
            .iter()
            .take(DEEPEST)
            .map(|container| container.indent.len())
            .sum();
        let mut lines = wrap(&self.inline.take(), WIDTH - indent.min(WIDTH / 2));
        if !lines.is_empty() && std::mem::take(&mut self.is_bullet) {
            for (index, line) in lines.iter_mut().enumerate() {
                line.insert_str(0, if index == 0 { "- " } else { "  " });
            }
        }
        self.block(lines);
    }

    fn end_code(&mut self) {
        let code = self
            .verbatim
            .take()
            .unwrap_or_default()
            .replace('\t', "    ");
        if code.trim().is_empty() {
            return;
        }
        let longest_run = code
            .split(|c| c != '`')
            .map(str::len)
            .max()
            .unwrap_or_default();
        let fence = "`".repeat(longest_run.max(2) + 1);
        let lines = [format!("{fence}{}", self.language)]
            .into_iter()
            .chain(code.lines().map(str::to_owned));
        self.block(lines.chain([fence]).collect());
    }

    fn end_table(&mut self) {
        let mut rows = self.rows.take().unwrap_or_default();
        if let Some(head) = rows.first() {
            rows.insert(1, vec!["---".to_owned(); head.len()]);
        }
        self.block(
            rows.iter()
                .map(|row| format!("| {} |", row.join(" | ")))
                .collect(),
        );
    }

    fn block(&mut self, lines: Vec<String>) {
        if lines.is_empty() {
            return;
        }
        let depth = self.containers.len().min(DEEPEST);
        let containers = &mut self.containers[..depth];
        if !self.lines.is_empty() && !std::mem::take(&mut self.follows_item) {
            let started = containers
                .iter()
                .take_while(|container| container.marker.is_none());
            let prefix: String = started.map(|container| container.indent.as_str()).collect();
            self.lines.push(prefix.trim_end().to_owned());
        }
        for line in lines {
            let prefix = |container: &mut Container| {
                container
                    .marker
                    .take()
                    .unwrap_or_else(|| container.indent.clone())
            };
            let line = containers.iter_mut().map(prefix).collect::<String>() + &line;
            self.lines.push(line.trim_end().to_owned());
        }
    }
}

#[cfg(test)]
mod tests {
    fn rendered(text: &str) -> String {
        super::lines(text).join("\n")
    }

    #[test]
    fn no_code_block_is_rust() {
        assert_eq!(
            rendered("a\n\n    b\n\n~~~rust\n```\n~~~"),
            "a\n\n```text\nb\n```\n\n````text\n```\n````"
        );
        assert_eq!(rendered("open\n```json\n{}"), "open\n\n```json\n{}\n```");
    }

    #[test]
    fn text_stays_text() {
        assert_eq!(
            rendered("See [Stitch] or <chart>"),
            r"See \[Stitch\] or \<chart>"
        );
        assert_eq!(rendered("[a](../b) and [c](javascript:d)"), "a and c");
        assert_eq!(
            rendered("At https://a.example/x_y_."),
            "At <https://a.example/x_y_>."
        );
        assert_eq!(rendered("a\u{202e}b\rc&#13;d"), "ab c d");
        assert_eq!(rendered(r"\# one"), r"\# one");
        assert_eq!(rendered(r"1\. one"), r"1\. one");
    }

    #[test]
    fn structure_is_kept() {
        assert_eq!(
            rendered("* a\nlazy\n* b\n   1. `c`"),
            "- a lazy\n- b\n\n  1. `c`"
        );
        assert_eq!(
            rendered("a|b\n-|-\n`x\\|y`|[z](http://z.example)"),
            "| a | b |\n| --- | --- |\n| `x\\|y` | [z](http://z.example) |"
        );
        assert_eq!(
            rendered("<p>Use <code>a&lt;b</code>:</p><ul><li>one</li></ul>"),
            "Use `a<b`:\n\n- one"
        );
    }
}
