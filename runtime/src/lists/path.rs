//! Compares the path of a mutation with that of a list.

use crate::http::{Location, Method, Request};
use crate::schema::Fields;

/// Where a call was sent.
#[derive(Clone, Debug)]
pub(crate) struct RequestPath {
    pub(super) segments: Vec<String>,
    pub(super) template: Vec<String>,
    /// The path's parameters in order, under the request's own names.
    pub(super) parameters: Fields,
    /// A parameter may be a credential, which keys hold only as a digest.
    pub(super) has_secret: bool,
    pub(crate) is_post: bool,
    headers: Vec<(String, String)>,
}

pub(crate) static NOWHERE: RequestPath = RequestPath {
    segments: Vec::new(),
    template: Vec::new(),
    parameters: Fields::new(),
    has_secret: false,
    is_post: false,
    headers: Vec::new(),
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum PathRelation {
    /// The mutation went to the list's path, or to one of its items.
    Same,
    /// It went elsewhere, but no other route has a list that it could be meant for.
    Likely,
    /// It went to the same route under another parent.
    Sibling,
    Elsewhere,
}

pub(super) fn segments(path: &str) -> impl Iterator<Item = &str> {
    let path = path.split(['?', '#']).next().unwrap_or_default();
    let named = path.split('/').filter(|segment| !segment.is_empty());
    named.map(|segment| segment.strip_suffix(".json").unwrap_or(segment))
}

fn is_parameter(segment: &str) -> bool {
    segment.starts_with(['{', ':'])
}

/// Whether two segments of templates agree, whatever their parameters are called.
pub(super) fn are_alike(left: &str, right: &str) -> bool {
    left == right || (is_parameter(left) && is_parameter(right))
}

/// Whether the template `path` is `list` or goes on from it.
pub(super) fn starts_with_template(path: &str, list: &str) -> bool {
    // An optional part, as in `/todos{/:id}`, names no list.
    let [path, list] = [path, list].map(|it| it.split("{/").next().unwrap_or(it));
    let mut own = segments(path);
    segments(list).all(|theirs| own.next().is_some_and(|own| are_alike(own, theirs)))
}

impl RequestPath {
    pub(crate) fn of(request: &Request) -> Self {
        let url = request.own_url().unwrap_or_default();
        let mut path = Self {
            segments: segments(&url).map(String::from).collect(),
            template: segments(request.template()).map(String::from).collect(),
            is_post: request.method() == Method::POST,
            ..NOWHERE.clone()
        };
        for argument in request.arguments() {
            let (name, json) = (argument.name(), argument.json().to_owned());
            match argument.location() {
                Location::Path => {
                    path.has_secret |= argument.is_sensitive();
                    path.parameters.set_json(name, json);
                }
                Location::Header if !argument.is_sensitive() => {
                    path.headers.push((name.to_owned(), json));
                }
                _ => {}
            }
        }
        path
    }

    /// For an edit in a transaction, which was sent nowhere.
    pub(super) fn of_arguments(arguments: &Fields) -> Self {
        Self {
            parameters: arguments.clone(),
            ..NOWHERE.clone()
        }
    }

    /// Whether the template ends with a parameter.
    pub(super) fn names_item(&self) -> bool {
        self.template
            .last()
            .is_some_and(|last| last.contains(['{', ':']))
    }

    /// The path as far as its last parameter, if it has one.
    pub(crate) fn item(&self) -> Option<String> {
        let after = self.template.iter().rev().position(|it| is_parameter(it))?;
        let length = self.segments.len().checked_sub(after)?;
        Some(self.segments[..length].join("/"))
    }

    /// The value of the last parameter, if an action called `rename` follows it.
    pub(super) fn renamed_item(&self) -> Option<&str> {
        let position = match self.template.last()?.strip_suffix("rename")? {
            "" => self.template.len().checked_sub(2)?,
            item if item.ends_with("}:") => self.template.len() - 1,
            _ => return None,
        };
        self.parameters.json(self.parameter_at(position)?)
    }

    /// The parameter in a segment of the template.
    pub(crate) fn parameter_at(&self, position: usize) -> Option<&str> {
        let segment = self.template.get(position)?;
        let words = || segment.split(['{', '}', ':', '+', '*']).skip(1);
        let mut names = self.parameters.names();
        names.find(|name| words().any(|word| word == *name))
    }

    pub(crate) fn position_of(&self, parameter: &str) -> Option<usize> {
        (0..self.template.len()).find(|at| self.parameter_at(*at) == Some(parameter))
    }

    /// Whether both lead to the same place as far as this segment.
    pub(crate) fn agrees_through(&self, other: &Self, position: usize) -> bool {
        let start = self.segments.get(..=position);
        start.is_some() && start == other.segments.get(..=position) && !self.has_other_header(other)
    }

    /// A header such as a tenant's id may pick other records at the same path.
    fn has_other_header(&self, other: &Self) -> bool {
        self.headers.iter().any(|(name, value)| {
            (other.headers.iter()).any(|(other, theirs)| other == name && theirs != value)
        })
    }

    pub(super) fn relation_to(&self, list: &Self) -> PathRelation {
        let is_alike = |(at, segment): (usize, &String)| {
            let is_open = |path: &Self| path.template.get(at).is_some_and(|own| is_parameter(own));
            self.segments.get(at) == Some(segment) || (is_open(self) && is_open(list))
        };
        let is_list_or_item = match self.template.get(list.segments.len()..) {
            Some([]) => true,
            Some([last]) => is_parameter(last),
            _ => false,
        };
        match () {
            () if !is_list_or_item || self.has_other_header(list) => PathRelation::Elsewhere,
            () if self.is_beneath(list) => PathRelation::Same,
            () if list.segments.iter().enumerate().all(is_alike) => PathRelation::Sibling,
            () => PathRelation::Elsewhere,
        }
    }

    /// Whether it goes on from the list's path, as `/pets/5/adopt` does from `/pets`.
    pub(super) fn is_beneath(&self, list: &Self) -> bool {
        self.segments.starts_with(&list.segments)
    }
}
