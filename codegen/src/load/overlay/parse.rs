//! Parses JSONPath. Beyond RFC 9535 it takes what overlays in the wild have: `-` and `/` in names
//! after a dot, and `=~ /pattern/`.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use regex_lite::Regex;

use super::query::{Operand, Query, Segment, Selector, Test};
use crate::tree::Value;

const MAX_NESTING: usize = 64;
const COMPARISONS: [(&str, &[Ordering]); 6] = [
    ("==", &[Equal]),
    ("!=", &[Equal]),
    ("<=", &[Less, Equal]),
    (">=", &[Greater, Equal]),
    ("<", &[Less]),
    (">", &[Greater]),
];

type Parsed<T> = Result<T, String>;

pub(super) fn parse(text: &str) -> Parsed<Query> {
    let mut parser = Parser {
        rest: text.trim(),
        nesting: 0,
    };
    parser.expect("$")?;
    let query = parser.segments(false)?;
    if parser.rest.is_empty() {
        Ok(query)
    } else {
        Err(parser.expected("`.` or `[`"))
    }
}

struct Parser<'a> {
    rest: &'a str,
    nesting: usize,
}

impl<'a> Parser<'a> {
    fn eat(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest
            .strip_prefix(token)
            .map(|rest| self.rest = rest)
            .is_some()
    }

    fn expect(&mut self, token: &str) -> Parsed<()> {
        if self.eat(token) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{token}`")))
        }
    }

    fn expected(&self, what: &str) -> String {
        match &self.rest[..self.rest.floor_char_boundary(20)] {
            "" => format!("expected {what} at the end"),
            rest => format!("expected {what} before `{rest}`"),
        }
    }

    fn take_while(&mut self, accept: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest.trim_start();
        let (taken, rest) = rest.split_at(rest.find(|c| !accept(c)).unwrap_or(rest.len()));
        self.rest = rest;
        taken
    }

    fn separated<T>(
        &mut self,
        separator: &str,
        item: fn(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = vec![self.nested(item)?];
        while self.eat(separator) {
            items.push(self.nested(item)?);
        }
        Ok(items)
    }

    fn nested<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.nesting += 1;
        let item = if self.nesting > MAX_NESTING {
            Err("it is nested too deeply".to_owned())
        } else {
            item(self)
        };
        self.nesting -= 1;
        item
    }

    fn segments(&mut self, is_relative: bool) -> Parsed<Query> {
        let mut segments = Vec::new();
        loop {
            let descends = self.eat("..");
            let has_dot = descends || self.eat(".");
            let selectors = if self.eat("[") {
                let selectors = self.separated(",", Self::selector)?;
                self.expect("]")?;
                selectors
            } else if !has_dot {
                return Ok(Query {
                    is_relative,
                    segments,
                });
            } else if self.eat("*") {
                vec![Selector::Wildcard]
            } else {
                match self.take_while(|c| c.is_alphanumeric() || "_-/{}$+".contains(c)) {
                    "" => return Err(self.expected("a name")),
                    name => vec![Selector::Name(name.to_owned())],
                }
            };
            segments.push(Segment {
                descends,
                selectors,
            });
        }
    }

    fn selector(&mut self) -> Parsed<Selector> {
        if self.eat("*") {
            return Ok(Selector::Wildcard);
        }
        if self.eat("?") {
            return self.any().map(Selector::Filter);
        }
        if let Some(name) = self.string()? {
            return Ok(Selector::Name(name));
        }
        let start = self.integer();
        if !self.eat(":") {
            return start
                .map(Selector::Index)
                .ok_or_else(|| self.expected("a name in quotes, an index, `*` or `?`"));
        }
        let end = self.integer();
        let step = self.eat(":").then(|| self.integer()).flatten().unwrap_or(1);
        Ok(Selector::Slice { start, end, step })
    }

    fn integer(&mut self) -> Option<i64> {
        self.take_while(|c| c.is_ascii_digit() || c == '-')
            .parse()
            .ok()
    }

    fn string(&mut self) -> Parsed<Option<String>> {
        let Some(quote) = ["'", "\""].into_iter().find(|quote| self.eat(quote)) else {
            return Ok(None);
        };
        let raw = self.until(quote)?;
        // With the quotes swapped, the escapes are JSON's.
        let json = format!(
            "\"{}\"",
            raw.replace("\\'", "'")
                .replace("\\\"", "\"")
                .replace('"', "\\\"")
        );
        Ok(Some(
            serde_json::from_str(&json).unwrap_or_else(|_| raw.to_owned()),
        ))
    }

    /// The text up to the next `end` that has no backslash before it.
    fn until(&mut self, end: &str) -> Parsed<&'a str> {
        let mut chars = self.rest.char_indices();
        while let Some((at, c)) = chars.next() {
            if c == '\\' {
                chars.next();
            } else if let Some(rest) = self.rest[at..].strip_prefix(end) {
                return Ok(&std::mem::replace(&mut self.rest, rest)[..at]);
            }
        }
        Err(format!("a closing `{end}` is missing"))
    }

    fn any(&mut self) -> Parsed<Test> {
        self.separated("||", |parser| {
            parser.separated("&&", Self::test).map(Test::All)
        })
        .map(Test::Any)
    }

    fn test(&mut self) -> Parsed<Test> {
        if self.eat("!") {
            return Ok(Test::Not(Box::new(self.nested(Self::test)?)));
        }
        if self.eat("(") {
            let test = self.any()?;
            return self.expect(")").map(|()| test);
        }
        let is_whole = self.eat("match(");
        if is_whole || self.eat("search(") {
            let operand = self.operand()?;
            self.expect(",")?;
            let pattern = self
                .string()?
                .ok_or_else(|| self.expected("a pattern in quotes"))?;
            self.expect(")")?;
            return matches(
                operand,
                &if is_whole {
                    format!("^(?:{pattern})$")
                } else {
                    pattern
                },
            );
        }
        let left = self.operand()?;
        if self.eat("=~") {
            self.expect("/")?;
            return matches(left, self.until("/")?);
        }
        match (
            COMPARISONS.into_iter().find(|(token, _)| self.eat(token)),
            left,
        ) {
            (Some((token, accepted)), left) => {
                let test = Test::Compare(left, accepted, self.operand()?);
                Ok(if token == "!=" {
                    Test::Not(Box::new(test))
                } else {
                    test
                })
            }
            (None, Operand::Value(query)) => Ok(Test::Exists(query)),
            (None, _) => Err(self.expected("a comparison")),
        }
    }

    fn operand(&mut self) -> Parsed<Operand> {
        if let Some(text) = self.string()? {
            return Ok(Operand::Literal(text.into()));
        }
        let is_relative = self.eat("@");
        if is_relative || self.eat("$") {
            return self.segments(is_relative).map(Operand::Value);
        }
        let before = self.rest;
        let word = self.take_while(|c| c.is_ascii_alphanumeric() || "+-.".contains(c));
        if matches!(word, "length" | "count" | "value") && self.eat("(") {
            let argument = self.nested(Self::operand)?;
            self.expect(")")?;
            return match (word, argument) {
                ("length", argument) => Ok(Operand::Length(Box::new(argument))),
                ("count", Operand::Value(query)) => Ok(Operand::Count(query)),
                ("value", Operand::Value(query)) => Ok(Operand::Value(query)),
                _ => Err(format!("`{word}` takes a path")),
            };
        }
        Ok(Operand::Literal(match word {
            "true" | "false" => Value::Bool(word == "true"),
            "null" => Value::Null,
            _ if word.parse::<f64>().is_ok() => Value::Number(word.into()),
            _ => {
                self.rest = before;
                return Err(self.expected("a value, or a path that starts with `@`"));
            }
        }))
    }
}

fn matches(operand: Operand, pattern: &str) -> Parsed<Test> {
    Regex::new(pattern)
        .map(|pattern| Test::Matches(operand, pattern))
        .map_err(|error| format!("in `{pattern}`: {error}"))
}
