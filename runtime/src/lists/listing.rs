/// Says what the arguments of a list mean, so that each [`Edit`](crate::Edit) of its items can tell
/// whether it changes the list.
///
/// The list is edited at once where a record is known to join or leave it. It goes stale, so that
/// its watchers refetch, wherever it may still differ from the server's: in its items, their order,
/// its page boundaries or its count.
///
/// A query argument that is not named here picks items in an unknown way: a list that has one goes
/// stale at every change of its records.
///
/// ```
/// let listing = normkit::Listing::new()
///     .filters(&["owner", "done"])
///     .sort(&["ordering"])
///     .paged_by(&["page"])
///     .counted();
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Listing {
    filters: &'static [&'static str],
    filters_on: &'static [(&'static str, &'static str)],
    pub(super) implicit: &'static [&'static str],
    sort: &'static [&'static str],
    pub(super) order: Option<&'static str>,
    pub(super) paged_by: &'static [&'static str],
    ignored: &'static [&'static str],
    pub(super) is_counted: bool,
    pub(super) is_selective: bool,
}

impl Listing {
    /// A list of every record under its path, in an order that the store learns from its items.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names the arguments that keep the items whose field of the same name equals them.
    pub fn filters(self, filters: &'static [&'static str]) -> Self {
        Self { filters, ..self }
    }

    /// Like [`filters`](Self::filters), with pairs of an argument and its field. A dot leads into
    /// a nested object, and a nested entity stands for its key.
    pub fn filters_on(self, filters_on: &'static [(&'static str, &'static str)]) -> Self {
        Self { filters_on, ..self }
    }

    /// Names the fields on which the server may filter when no argument does, such as `archived`.
    pub fn implicit(self, implicit: &'static [&'static str]) -> Self {
        Self { implicit, ..self }
    }

    /// Names the arguments whose values are the fields to sort by, or a direction.
    pub fn sort(self, sort: &'static [&'static str]) -> Self {
        Self { sort, ..self }
    }

    /// Names the fields, joined by commas, by which the server sorts unless an argument says otherwise.
    pub fn order(self, fields: &'static str) -> Self {
        Self {
            order: Some(fields),
            ..self
        }
    }

    /// Says that the server gives only a part of the list, and names the arguments that pick it.
    pub fn paged_by(self, paged_by: &'static [&'static str]) -> Self {
        Self { paged_by, ..self }
    }

    /// Names the arguments that change neither the items nor their order.
    pub fn ignore(self, ignored: &'static [&'static str]) -> Self {
        Self { ignored, ..self }
    }

    /// Says that the envelope depends on which items there are, as a count does.
    pub fn counted(self) -> Self {
        Self {
            is_counted: true,
            ..self
        }
    }

    /// Says that the route itself picks items by their fields, as `/todos/overdue` does.
    pub fn selective(self) -> Self {
        Self {
            is_selective: true,
            ..self
        }
    }

    pub(super) fn role_of(&self, argument: &str) -> Role {
        let same = self.filters.iter().map(|name| (*name, *name));
        let mut pairs = same.chain(self.filters_on.iter().copied());
        match pairs.find(|(name, _)| *name == argument) {
            Some((_, field)) => Role::Filter(field),
            None if self.sort.contains(&argument) => Role::Sort,
            None if self.paged_by.contains(&argument) => Role::Page,
            None if self.ignored.contains(&argument) => Role::Ignored,
            None => Role::Unknown,
        }
    }
}

/// What one argument of a list does.
pub(super) enum Role {
    /// It keeps the items whose field of this name equals it.
    Filter(&'static str),
    Sort,
    Page,
    Ignored,
    /// It picks items in a way that cannot be tested here.
    Unknown,
}
