//! Operations: what each sends, and what it may get back.

use super::{Docs, Extensions, OperationFacts, Type};

#[derive(Debug, Clone)]
pub(crate) struct Operation {
    /// In capitals.
    pub method: String,
    /// The route as the document writes it.
    pub path: String,
    /// The route's path alone: some documents add a query or a `#fragment` to keep routes apart.
    pub template: String,
    /// The constant pairs of a query that the route has in it.
    pub fixed_query: String,
    pub pointer: String,
    /// The document's `operationId`.
    pub id: Option<String>,
    pub tags: Vec<String>,
    /// The name of its module. Filled by `finish`, as are the next two.
    pub module: String,
    /// The name of its function, without `r#`.
    pub name: String,
    /// The name of its endpoint struct.
    pub type_name: String,
    /// The function name that the user asked for.
    pub rename: Option<String>,
    /// Path parameters in the route's order, then the others in the document's.
    pub parameters: Vec<Parameter>,
    pub body: Option<Body>,
    /// Every documented response. Its types never get a `Ref` or a `Link`.
    pub responses: Vec<Response>,
    /// What a success decodes as. Inference wraps the entities in it.
    pub output: Outcome,
    /// What a documented failure decodes as.
    pub error: Outcome,
    /// The media types to ask for.
    pub accept: Option<String>,
    /// Alternatives, each a set of positions in `Model::credentials` that are sent together.
    pub security: Vec<Vec<usize>>,
    /// The operation's own server, with its variables at their defaults.
    pub server: Option<String>,
    /// Whether it only reads. Starts from the method; inference may change it.
    pub is_read: bool,
    pub docs: Docs,
    pub extensions: Extensions,
    pub facts: OperationFacts,
}

/// A module of operations.
#[derive(Debug, Clone)]
pub(crate) struct Group {
    pub name: String,
    pub docs: Docs,
    /// Positions in `Model::operations`.
    pub operations: Vec<usize>,
}

#[derive(Debug, Clone)]
pub(crate) struct Parameter {
    pub wire: String,
    /// The name of its argument or builder method, without `r#`. Filled by `finish`.
    pub name: String,
    pub rename: Option<String>,
    pub pointer: String,
    pub place: Place,
    pub style: Style,
    pub explode: bool,
    /// Reserved characters are sent as they are.
    pub allow_reserved: bool,
    /// The value of a path parameter is itself a path.
    pub spans_segments: bool,
    pub required: bool,
    /// False if only the route mentions the parameter, so that its type is unknown.
    pub is_declared: bool,
    /// Never nullable.
    pub ty: Type,
    pub docs: Docs,
    pub extensions: Extensions,
}

/// Where a parameter goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Place {
    Path,
    Query,
    Header,
    Cookie,
}

/// How a value becomes text.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Style {
    Simple,
    Label,
    Matrix,
    Form,
    SpaceDelimited,
    PipeDelimited,
    TabDelimited,
    DeepObject,
    /// As a cookie, without percent-encoding.
    Cookie,
    /// As one JSON text.
    Json,
    /// The value is the whole query string.
    QueryString,
    /// The same, as one JSON text.
    JsonQueryString,
}

#[derive(Debug, Clone)]
pub(crate) struct Body {
    /// The name of its argument or builder method. Filled by `finish`.
    pub name: String,
    pub media_type: String,
    pub format: BodyFormat,
    /// The value's type, for JSON, form and multipart bodies.
    pub ty: Option<Type>,
    pub required: bool,
    /// The body is treated as required although the spec does not say so; `without_body` omits it.
    pub is_presumed: bool,
    /// The properties of a form or multipart body that are not sent in the default way.
    pub encodings: Vec<Encoding>,
    /// The properties of a multipart body that are files although their `format` does not say so.
    pub files: Vec<String>,
    pub docs: Docs,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum BodyFormat {
    Json,
    Form,
    Multipart,
    Text,
    Binary,
}

#[derive(Debug, Clone)]
pub(crate) struct Encoding {
    pub property: String,
    pub content_type: Option<String>,
    /// The style, and whether it explodes.
    pub style: Option<(Style, bool)>,
    pub allow_reserved: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct Response {
    /// `200`, `4XX` or `default`.
    pub status: String,
    pub is_success: bool,
    pub content: Content,
    /// The names of its documented headers.
    pub headers: Vec<String>,
}

/// What a response's body is read as.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Content {
    Empty,
    Json(Type),
    Text,
    /// Bytes of any media type, read whole.
    Binary,
    /// Bytes that may be large or endless, read as they come.
    Stream,
    /// A stream of JSON values of this type, or else of texts. The store never sees them.
    Events(Option<Type>),
}

/// The type of an operation's successes, or of its failures.
#[derive(Debug, Clone)]
pub(crate) struct Outcome {
    pub statuses: Vec<String>,
    /// Where the statuses differ in content, this is JSON of a `Shape::Statuses`.
    pub content: Content,
}

impl Content {
    pub fn ty(&self) -> Option<&Type> {
        match self {
            Self::Json(ty) => Some(ty),
            _ => None,
        }
    }

    pub fn ty_mut(&mut self) -> Option<&mut Type> {
        match self {
            Self::Json(ty) => Some(ty),
            _ => None,
        }
    }
}

impl Operation {
    /// Its method and its path, by which settings and reports name it.
    pub fn route(&self) -> String {
        format!("{} {}", self.method, self.path)
    }

    /// Whether it is sent as a mutation, whatever its type.
    pub fn is_mutation(&self) -> bool {
        !self.is_read || self.facts.is_sent_as_mutation
    }

    /// The name of the module that holds its anonymous types, beside its function.
    pub fn types_module(&self) -> String {
        super::spelling::module(&self.name)
    }

    /// The types of its parameters and its body.
    pub fn sent_types(&self) -> impl Iterator<Item = &Type> {
        let parameters = self.parameters.iter().map(|parameter| &parameter.ty);
        parameters.chain(self.body.iter().filter_map(|body| body.ty.as_ref()))
    }

    pub fn sent_types_mut(&mut self) -> impl Iterator<Item = &mut Type> {
        let parameters = self
            .parameters
            .iter_mut()
            .map(|parameter| &mut parameter.ty);
        parameters.chain(self.body.iter_mut().filter_map(|body| body.ty.as_mut()))
    }

    /// Every type that it mentions.
    pub fn types_mut(&mut self) -> impl Iterator<Item = &mut Type> {
        let parameters = self
            .parameters
            .iter_mut()
            .map(|parameter| &mut parameter.ty);
        let body = self.body.iter_mut().filter_map(|body| body.ty.as_mut());
        let responses = self
            .responses
            .iter_mut()
            .map(|response| &mut response.content);
        let contents = responses.chain([&mut self.output.content, &mut self.error.content]);
        parameters
            .chain(body)
            .chain(contents.filter_map(|content| match content {
                Content::Json(ty) | Content::Events(Some(ty)) => Some(ty),
                _ => None,
            }))
    }
}
