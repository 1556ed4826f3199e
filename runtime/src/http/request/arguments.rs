//! Setting and reading a request's parameters. The generic methods only serialize, so that
//! little code is compiled for each type.

use serde::Serialize;

use super::Request;
use crate::http::percent::{Keep, encode};
use crate::http::raw_json::{RawJson, check_nesting};
use crate::http::style::Layout;
use crate::http::template::Grammar;
use crate::http::{Argument, Location, Style, expand};

pub(super) type Serialized = serde_json::Result<String>;

macro_rules! setters {
    ($($name:ident, $name_with:ident, $location:ident, $default:ident;)*) => {$(
        #[doc = concat!("Sets a ", stringify!($name), " parameter, in [`Style::", stringify!($default), "`].")]
        /// Setting it again replaces it, and `None` unsets it.
        pub fn $name<T: Serialize + ?Sized>(self, name: &str, value: &T) -> Self {
            self.set(Location::$location, name, serde_json::to_string(value), Style::$default)
        }

        #[doc = concat!("Sets a ", stringify!($name), " parameter, in `style`.")]
        pub fn $name_with<T: Serialize + ?Sized>(self, name: &str, value: &T, style: Style) -> Self {
            self.set(Location::$location, name, serde_json::to_string(value), style)
        }
    )*};
}

impl Request {
    setters! {
        path, path_with, Path, SIMPLE;
        query, query_with, Query, FORM;
        header, header_with, Header, SIMPLE;
        cookie, cookie_with, Cookie, FORM;
    }

    /// Sets an argument by name alone: in the path if the template names it; else where and as it
    /// is already set; else in the query. `None` unsets it.
    pub fn arg<T: Serialize + ?Sized>(self, name: &str, value: &T) -> Self {
        self.set_by_name(name, serde_json::to_string(value))
    }

    /// Calls [`Request::arg`] for each field of a struct or map.
    pub fn args<T: Serialize + ?Sized>(self, values: &T) -> Self {
        self.set_each(serde_json::to_string(values))
    }

    /// Sets the whole query from one value (OpenAPI's `in: querystring`): as JSON text with
    /// [`Style::JSON`], or else as a form.
    pub fn query_string<T: Serialize + ?Sized>(self, value: &T, style: Style) -> Self {
        self.set_query_string(serde_json::to_string(value), style)
    }

    /// Unsets every parameter called `name`.
    pub fn without(self, name: &str) -> Self {
        self.edit(|parts| parts.arguments.retain(|it| !it.is(it.location, name)))
    }

    /// The parameters that are set, in the order in which they were first set.
    pub fn arguments(&self) -> &[Argument] {
        &self.0.arguments
    }

    /// The parameter called `name`, if it is set; of several, the one in the path or else the query.
    pub fn argument(&self, name: &str) -> Option<&Argument> {
        let named = self
            .0
            .arguments
            .iter()
            .filter(|it| it.is(it.location, name));
        named.min_by_key(|argument| argument.location)
    }

    fn set(self, location: Location, name: &str, json: Serialized, style: Style) -> Self {
        if location == Location::Path && self.0.template.misspells(name) {
            return self.fail(format!(
                "`:{name}` is plain text in a template; write `{{{name}}}`, or use `Request::pattern`"
            ));
        }
        let json = match json.and_then(check_nesting) {
            Ok(json) => json,
            Err(error) => {
                return self.fail(format!(
                    "the parameter `{name}` cannot be serialized: {error}"
                ));
            }
        };
        let mut argument = Argument {
            name: name.into(),
            location,
            style,
            json,
            is_sensitive: false,
        };
        argument.update_sensitivity(self.0.security);
        let index = self.arguments().iter().position(|it| it.is(location, name));
        self.edit(|parts| match (index, argument.value().is_null()) {
            (Some(index), true) => drop(parts.arguments.remove(index)),
            (Some(index), false) => parts.arguments[index] = argument,
            (None, true) => {}
            (None, false) => parts.arguments.push(argument),
        })
    }

    fn set_by_name(self, name: &str, json: Serialized) -> Self {
        let template = &self.0.template;
        let in_path = template.has_parameter(name) || template.misspells(name);
        let (location, style) = match self.argument(name) {
            Some(set) if !in_path || set.location == Location::Path => (set.location, set.style),
            _ if in_path => (Location::Path, Style::SIMPLE),
            _ if template.grammar == Grammar::Colon => (Location::Query, Style::SEARCH),
            _ => (Location::Query, Style::FORM),
        };
        self.set(location, name, json, style)
    }

    fn set_each(self, json: Serialized) -> Self {
        match json.and_then(check_nesting).as_deref().map(RawJson) {
            Ok(all) if all.is_object() || all.is_null() => {
                all.members().fold(self, |request, (name, value)| {
                    request.set_by_name(&name, Ok(value.0.to_owned()))
                })
            }
            Ok(_) => self.fail("the arguments must be a struct or a map".to_owned()),
            Err(error) => self.fail(format!("the arguments cannot be serialized: {error}")),
        }
    }

    fn set_query_string(self, json: Serialized, style: Style) -> Self {
        let query = match json.and_then(check_nesting).as_deref().map(RawJson) {
            Err(error) => return self.fail(format!("the query cannot be serialized: {error}")),
            Ok(value) if value.is_null() => None,
            Ok(value) if style.layout == Layout::Json => Some(encode(value.0, Keep::Unreserved)),
            Ok(value) if value.is_object() => {
                let pairs = value.members().flat_map(|(name, member)| match style {
                    Style::FORM => expand::form_pairs(&name, member),
                    _ => expand::pairs(&name, member, style, Keep::Form),
                });
                Some(expand::join(pairs, "&"))
            }
            Ok(value) => Some(encode(&value.text(), Keep::Unreserved)),
        };
        self.edit(|parts| parts.query_string = query)
    }
}
