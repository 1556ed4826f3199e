//! Includes what `normkit-codegen` has written from a build script.

/// Declares a module that holds the client which `build.rs` has generated.
///
/// With `normkit_codegen::build("openapi.yaml")` in `build.rs`, write
/// `normkit::include_api!(mod api);`. The module may have any name, visibility and attributes.
///
/// For one of several clients, made with `Generator::build_as("billing")`, write
/// `normkit::include_api!(pub mod billing = "billing");`.
#[macro_export]
macro_rules! include_api {
    ($(#[$attribute:meta])* $visibility:vis mod $module:ident $(;)?) => {
        $crate::include_api!($(#[$attribute])* $visibility mod $module = "api");
    };
    ($(#[$attribute:meta])* $visibility:vis mod $module:ident = $name:literal $(;)?) => {
        $(#[$attribute])*
        #[allow(dead_code, unused_imports, reason = "few programs use all of an API")]
        #[allow(clippy::module_inception, reason = "a tag may be named like this module")]
        $visibility mod $module {
            ::core::include!(::core::concat!(
                ::core::env!("OUT_DIR", "this crate has no build.rs that calls `normkit_codegen::build`"),
                "/normkit/",
                $name,
                "/mod.rs"
            ));
        }
    };
}
