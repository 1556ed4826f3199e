use std::fmt;

/// An HTTP method.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Method(&'static str);

macro_rules! methods {
    ($($name:ident)*) => {$(
        #[doc = concat!("`", stringify!($name), "`.")]
        pub const $name: Self = Self(stringify!($name));
    )*};
}

impl Method {
    methods!(GET HEAD POST PUT PATCH DELETE OPTIONS TRACE QUERY);

    /// Any other method, such as `PURGE`. The name is sent exactly as given.
    pub const fn new(name: &'static str) -> Self {
        Self(name)
    }

    /// The name.
    pub const fn as_str(self) -> &'static str {
        self.0
    }

    /// Whether HTTP defines the method to have no side effects.
    pub fn is_safe(self) -> bool {
        matches!(self.0, "GET" | "HEAD" | "OPTIONS" | "TRACE" | "QUERY")
    }
}

impl AsRef<str> for Method {
    fn as_ref(&self) -> &str {
        self.0
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.0)
    }
}

impl fmt::Debug for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.0)
    }
}
