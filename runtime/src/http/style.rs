/// How a parameter or a form field is written: OpenAPI's `style`, `explode` and `allowReserved`.
///
/// Each constant has the `explode` that OpenAPI gives that style by default. The examples show
/// the list `["a", "b"]` under the name `id`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Style {
    pub(super) layout: Layout,
    pub(super) explode: bool,
    pub(super) reserved: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Layout {
    Simple,
    Label,
    Matrix,
    Form,
    Delimited(char),
    DeepObject,
    Cookie,
    Json,
    Path,
    /// The query of a path pattern: form-encoded, with a list joined by commas.
    Search,
}

impl Style {
    /// `a,b`: the default in paths and headers.
    pub const SIMPLE: Self = Self::of(Layout::Simple, false);
    /// `.a,b`, or `.a.b` exploded.
    pub const LABEL: Self = Self::of(Layout::Label, false);
    /// `;id=a,b`, or `;id=a;id=b` exploded.
    pub const MATRIX: Self = Self::of(Layout::Matrix, false);
    /// `id=a&id=b`, or `id=a,b` unexploded: the default in queries, cookies and forms.
    pub const FORM: Self = Self::of(Layout::Form, true);
    /// `id=a%20b`.
    pub const SPACE_DELIMITED: Self = Self::of(Layout::Delimited(' '), false);
    /// `id=a%7Cb`.
    pub const PIPE_DELIMITED: Self = Self::of(Layout::Delimited('|'), false);
    /// `id=a%09b`: Swagger's `tsv`.
    pub const TAB_DELIMITED: Self = Self::of(Layout::Delimited('\t'), false);
    /// `id[x]=1` for an object, to any depth; `id[]=a&id[]=b` for a list; `id[0][x]=1` for a list
    /// of objects. The brackets are escaped.
    pub const DEEP_OBJECT: Self = Self::of(Layout::DeepObject, true);
    /// `id=a; id=b`, escaping only `;` and control characters, which would end the cookie.
    pub const COOKIE: Self = Self::of(Layout::Cookie, true);
    /// The value as JSON text: a parameter declared with `content`.
    pub const JSON: Self = Self::of(Layout::Json, false);
    /// `a/b`: a path parameter that may span segments. Its slashes stay, and it may be empty.
    pub const PATH: Self = Self::of(Layout::Path, false);

    pub(super) const SEARCH: Self = Self::of(Layout::Search, false);

    const fn of(layout: Layout, explode: bool) -> Self {
        Self {
            layout,
            explode,
            reserved: false,
        }
    }

    /// Whether each item or member is written as a parameter of its own.
    #[must_use]
    pub const fn explode(mut self, explode: bool) -> Self {
        self.explode = explode;
        self
    }

    /// Leaves reserved characters and `%XX` escapes as they are, except those that would end the
    /// value or change its meaning: `#[]&+` in a query, and `/?#[]` in a path.
    #[must_use]
    pub const fn allow_reserved(mut self) -> Self {
        self.reserved = true;
        self
    }
}
