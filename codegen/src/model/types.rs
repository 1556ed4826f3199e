//! Types: the definitions that get a name, and the expressions that use them.

use super::{Docs, EntityFacts, Extensions};

/// The variant of an enum or a union that holds what the document does not list.
pub(crate) const UNLISTED: &str = "Unlisted";

/// A position in `Model::types`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct TypeId(pub usize);

/// One use of a type. Aliases are expanded, so each use can have its own [`Indirection`].
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    /// Any JSON.
    Any,
    Scalar(Scalar),
    Named(TypeId, Indirection),
    List(Box<Type>),
    /// An object with any keys.
    Map(Box<Type>),
    Tuple(Vec<Type>),
    Nullable(Box<Type>),
    /// `Collection<T>`, in place of a list of this entity. Set by inference.
    Collection(TypeId),
    /// `Lazy<S>`. Set by inference.
    Lazy(Box<Type>),
}

/// What a named type is wrapped in at one use.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Indirection {
    Inline,
    /// Set by `finish`, on cycles of inline uses.
    Boxed,
    /// Set by inference.
    Ref,
    /// Set by inference.
    Link,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Scalar {
    Bool,
    I32,
    I64,
    U32,
    U64,
    F64,
    /// A number that no machine type holds exactly.
    Number,
    String,
    Date,
    DateTime,
    Uuid,
    /// Bytes written as base64.
    Base64,
    /// `format: binary` outside an upload, where it can only be text.
    Binary,
    /// An upload in a multipart body.
    File,
}

/// A type that gets a name: a component, or an anonymous object, enum or union.
#[derive(Debug, Clone)]
pub(crate) struct Definition {
    /// The Rust name. It is unique in its module once `finish` has run.
    pub name: String,
    /// The name that the user asked for.
    pub rename: Option<String>,
    /// The component's name, if this is one of `components/schemas`.
    pub schema: Option<String>,
    pub title: Option<String>,
    pub pointer: String,
    pub namespace: Namespace,
    /// Whether this is the component that its namespace is named after.
    pub is_root: bool,
    /// The module's path from the root of the generated code. Filled by `finish`.
    pub module: Vec<String>,
    /// For the form that requests use, the type that responses use.
    pub input_of: Option<TypeId>,
    /// The components that this one includes through `allOf`, at any depth.
    pub bases: Vec<String>,
    /// Whether requests use it, so that it needs a constructor. Filled by `finish`.
    pub is_sent: bool,
    pub docs: Docs,
    pub extensions: Extensions,
    pub shape: Shape,
    pub entity: Option<EntityFacts>,
    /// Paths of further derives that the user asked for.
    pub derives: Vec<String>,
}

/// What a definition belongs to. Each namespace is a module, so names in two of them never clash.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Namespace {
    Component(Section, String),
    /// A position in `Model::operations`.
    Operation(usize),
}

/// A part of the document's `components`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Section {
    Schemas,
    Responses,
    RequestBodies,
    Parameters,
}

#[derive(Debug, Clone)]
pub(crate) enum Shape {
    Struct(Struct),
    Choice(Choice),
    Union(Union),
    /// One variant for each status of a response.
    Statuses(Vec<StatusVariant>),
    Alias(Type),
    /// An alias that contains itself, which Rust allows only through a struct.
    Newtype(Type),
    /// The path of a type of the user's own.
    External(String),
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Struct {
    pub fields: Vec<Field>,
    /// The map of properties that are not listed.
    pub rest: Option<Rest>,
}

#[derive(Debug, Clone)]
pub(crate) struct Rest {
    pub name: String,
    /// The type of each value.
    pub ty: Type,
}

#[derive(Debug, Clone)]
pub(crate) struct Field {
    pub wire: String,
    /// The Rust name, without `r#`. Filled by `finish`.
    pub name: String,
    pub rename: Option<String>,
    pub pointer: String,
    /// Says whether the value may be null; `required` says whether it may be absent.
    pub ty: Type,
    pub required: bool,
    pub read_only: bool,
    pub write_only: bool,
    pub docs: Docs,
    pub extensions: Extensions,
}

/// Whether a field may be left out, and whether that differs from null.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Presence {
    Required,
    Optional,
    OptionalOrNull,
}

/// An enum of scalar constants.
#[derive(Debug, Clone)]
pub(crate) struct Choice {
    pub options: Vec<Constant>,
    /// What holds a value that is not listed.
    pub unlisted: Type,
}

#[derive(Debug, Clone)]
pub(crate) struct Constant {
    pub value: serde_json::Value,
    /// The name that the document suggests; `finish` makes it the Rust name.
    pub name: String,
    pub docs: Docs,
}

#[derive(Debug, Clone)]
pub(crate) struct Union {
    /// The property whose value picks the member.
    pub tag: Option<String>,
    pub members: Vec<Member>,
}

#[derive(Debug, Clone)]
pub(crate) struct Member {
    /// What the variant is called after; `finish` makes it the Rust name.
    pub name: String,
    pub ty: Type,
    /// The values of the tag that pick this member. In a union that has a tag, a member without
    /// any takes every value that is left.
    pub tags: Vec<serde_json::Value>,
}

#[derive(Debug, Clone)]
pub(crate) struct StatusVariant {
    /// `200`, `4XX` or `default`.
    pub status: String,
    pub name: String,
    pub content: super::Content,
}

impl Type {
    pub fn named(id: TypeId) -> Self {
        Self::Named(id, Indirection::Inline)
    }

    pub fn list(item: Self) -> Self {
        Self::List(Box::new(item))
    }

    /// This type or null.
    pub fn nullable(self) -> Self {
        match self {
            Self::Any | Self::Nullable(_) => self,
            other => Self::Nullable(Box::new(other)),
        }
    }

    pub fn non_null(&self) -> &Self {
        match self {
            Self::Nullable(inner) => inner,
            other => other,
        }
    }

    /// This type without `Box`, `Ref`, `Link`, `Lazy` or `Collection`, for use outside a store.
    pub fn to_plain(&self) -> Self {
        let mut ty = self.clone();
        ty.walk_mut(&mut |part| match part {
            Self::Named(id, _) => *part = Self::named(*id),
            Self::Collection(id) => *part = Self::list(Self::named(*id)),
            Self::Lazy(inner) => *part = Self::clone(inner),
            _ => {}
        });
        ty
    }

    pub fn id(&self) -> Option<TypeId> {
        match self {
            Self::Named(id, _) => Some(*id),
            _ => None,
        }
    }

    /// Calls `visit` with every definition that this expression mentions.
    pub fn each_id(&self, visit: &mut impl FnMut(TypeId)) {
        match self {
            Self::Any | Self::Scalar(_) => {}
            Self::Named(id, _) | Self::Collection(id) => visit(*id),
            Self::List(inner) | Self::Map(inner) | Self::Nullable(inner) | Self::Lazy(inner) => {
                inner.each_id(visit);
            }
            Self::Tuple(items) => items.iter().for_each(|item| item.each_id(visit)),
        }
    }

    /// Calls `visit` with every part of this expression, the innermost first.
    pub fn walk_mut(&mut self, visit: &mut impl FnMut(&mut Self)) {
        match self {
            Self::Any | Self::Scalar(_) | Self::Named(..) | Self::Collection(_) => {}
            Self::List(inner) | Self::Map(inner) | Self::Nullable(inner) | Self::Lazy(inner) => {
                inner.walk_mut(visit);
            }
            Self::Tuple(items) => items.iter_mut().for_each(|item| item.walk_mut(visit)),
        }
        visit(self);
    }
}

impl Definition {
    pub fn new(name: String, namespace: Namespace, pointer: String, shape: Shape) -> Self {
        Self {
            name,
            rename: None,
            schema: None,
            title: None,
            pointer,
            namespace,
            is_root: false,
            module: Vec::new(),
            input_of: None,
            bases: Vec::new(),
            is_sent: false,
            docs: Docs::default(),
            extensions: Extensions::new(),
            shape,
            entity: None,
            derives: Vec::new(),
        }
    }

    pub fn as_struct(&self) -> Option<&Struct> {
        match &self.shape {
            Shape::Struct(shape) => Some(shape),
            _ => None,
        }
    }

    /// The shortest public path from the root of the generated code, once `finish` has run.
    pub fn path(&self) -> Vec<&str> {
        let depth = self.module.len().saturating_sub(usize::from(self.is_root));
        let modules = self.module[..depth].iter().map(String::as_str);
        modules.chain([self.name.as_str()]).collect()
    }
}

impl Field {
    pub fn presence(&self) -> Presence {
        match self.ty {
            _ if self.required => Presence::Required,
            Type::Any | Type::Nullable(_) => Presence::OptionalOrNull,
            _ => Presence::Optional,
        }
    }
}

impl Struct {
    /// The optional fields, each with the name of its builder method.
    pub fn setters(&self) -> impl Iterator<Item = (String, &Field)> {
        self.fields
            .iter()
            .filter(|field| !field.required)
            .map(|field| {
                // These would hide a method that every struct has.
                let is_taken = matches!(field.name.as_str(), "clone" | "default" | "into" | "new");
                (
                    format!("{}{}", field.name, if is_taken { "_" } else { "" }),
                    field,
                )
            })
    }

    pub fn field(&self, wire: &str) -> Option<&Field> {
        self.fields.iter().find(|field| field.wire == wire)
    }
}

impl Shape {
    /// The types that this one is made of.
    pub fn types(&self) -> Vec<&Type> {
        match self {
            Self::Struct(shape) => {
                let fields = shape.fields.iter().map(|field| &field.ty);
                fields
                    .chain(shape.rest.iter().map(|rest| &rest.ty))
                    .collect()
            }
            Self::Union(union) => union.members.iter().map(|member| &member.ty).collect(),
            Self::Statuses(variants) => variants.iter().filter_map(|v| v.content.ty()).collect(),
            Self::Alias(ty) | Self::Newtype(ty) => vec![ty],
            Self::Choice(_) | Self::External(_) => Vec::new(),
        }
    }

    pub fn types_mut(&mut self) -> Vec<&mut Type> {
        match self {
            Self::Struct(shape) => {
                let fields = shape.fields.iter_mut().map(|field| &mut field.ty);
                fields
                    .chain(shape.rest.iter_mut().map(|rest| &mut rest.ty))
                    .collect()
            }
            Self::Union(union) => union
                .members
                .iter_mut()
                .map(|member| &mut member.ty)
                .collect(),
            Self::Statuses(variants) => variants
                .iter_mut()
                .filter_map(|v| v.content.ty_mut())
                .collect(),
            Self::Alias(ty) | Self::Newtype(ty) => vec![ty],
            Self::Choice(_) | Self::External(_) => Vec::new(),
        }
    }
}
