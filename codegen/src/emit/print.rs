//! From tokens to the text of a file.

use std::fmt::Write;

use proc_macro2::TokenStream;

use super::scope::Scope;
use crate::diagnostic::Error;
use crate::emit::SourceFile;

const WIDTH: usize = 100;

/// Separates the lines of a doc comment. One attribute for all is much quicker to parse and print.
pub(super) const DOC_BREAK: char = '\u{1}';

/// The file of the scope's module: its imports, and then the items that `make` gives for each of
/// `sources`. They are printed one source at a time, since their syntax trees are large.
pub(super) fn file<'m, T>(
    mut scope: Scope<'m>,
    sources: impl IntoIterator<Item = T>,
    mut make: impl FnMut(T, &mut Scope<'m>) -> TokenStream,
) -> Result<SourceFile, Error> {
    let path = format!("{}.rs", scope.module().join("/"));
    let mut code = String::new();
    for source in sources {
        let syntax = syn::parse2(make(source, &mut scope)).map_err(|error| {
            Error::new(format!("the code for `{path}` is not valid Rust: {error}"))
                .help("check the paths of any types and derives that the configuration names")
        })?;
        code += &prettyplease::unparse(&syntax);
    }
    let mut text = String::with_capacity(code.len() + code.len() / 16 + 256);
    write_imports(&scope, &mut text);
    write_spaced(&code, &mut text);
    Ok(SourceFile { path, text })
}

/// In three groups: the standard library, other crates, and the generated code's own items.
fn write_imports(scope: &Scope<'_>, text: &mut String) {
    let group = |from: &str| match from.split("::").next() {
        Some("std") => 0,
        Some("super") => 2,
        _ => 1,
    };
    for current in 0..3 {
        let length = text.len();
        for (from, names) in scope
            .imports()
            .iter()
            .filter(|(from, _)| group(from) == current)
        {
            let names: Vec<_> = names
                .iter()
                .map(|name| super::scope::ident(name).to_string())
                .collect();
            let list = names.join(", ");
            _ = match names.len() {
                1 => writeln!(text, "use {from}::{list};"),
                _ if from.len() + list.len() + 9 <= WIDTH => {
                    writeln!(text, "use {from}::{{{list}}};")
                }
                _ => writeln!(text, "use {from}::{{\n{}}};", filled(&names)),
            };
        }
        if text.len() > length {
            text.push('\n');
        }
    }
}

fn filled(names: &[String]) -> String {
    let mut lines: Vec<String> = Vec::new();
    for name in names {
        match lines
            .last_mut()
            .filter(|line| line.len() + name.len() + 2 <= WIDTH)
        {
            Some(line) => *line += &format!(" {name},"),
            None => lines.push(format!("    {name},")),
        }
    }
    lines.join("\n") + "\n"
}

/// Puts a blank line between items and between methods, which prettyplease does not.
fn write_spaced(code: &str, text: &mut String) {
    let mut previous = "";
    for line in code.lines() {
        // A chain reads better from `self.0` than from `self`.
        if line.trim_start() == ".0" && previous.trim_start() == "self" {
            text.insert_str(text.len() - 1, ".0");
            continue;
        }
        let is_closing = line.trim_start().starts_with(['}', ')']);
        let ends_item = !previous.starts_with([' ', '/']) && previous.ends_with(['}', ';']);
        let starts_method = ["    ///", "    #[", "    fn ", "    pub fn "]
            .iter()
            .any(|start| line.starts_with(start));
        let ends_member =
            previous == "    }" || (previous.starts_with("    type ") && starts_method);
        if ends_item || (ends_member && !is_closing && starts_method) {
            text.push('\n');
        }
        write_line(line, text);
        previous = line;
    }
}

fn write_line(line: &str, text: &mut String) {
    let (indent, rest) = line.split_at(line.len() - line.trim_start().len());
    match rest.strip_prefix("///") {
        Some(comment) => {
            for part in comment.split(DOC_BREAK) {
                text.extend([indent, "///", part.trim_end_matches(' '), "\n"]);
            }
        }
        None => text.extend([line, "\n"]),
    }
}
