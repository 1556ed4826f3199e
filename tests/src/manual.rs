//! Makes the manual's examples doctests.

macro_rules! pages {
    ($($name:ident = $path:literal,)*) => {
        $(
            #[cfg(doctest)]
            #[doc = include_str!(concat!("../../", $path))]
            mod $name {}
        )*

        #[test]
        fn every_page_is_listed() {
            for page in std::fs::read_dir(crate::task::root().join("docs")).unwrap() {
                let path = format!("docs/{}", page.unwrap().file_name().display());
                // These pages are tested by the crates that hold their examples' types.
                let elsewhere = ["configuration", "dioxus", "inference", "leptos", "openapi", "pages"];
                let is_listed = [$($path),*].contains(&&*path)
                    || elsewhere.iter().any(|name| path == format!("docs/{name}.md"));
                assert!(!path.ends_with(".md") || is_listed, "add {path} to {}", file!());
            }
        }
    };
}

pages! {
    readme = "README.md",
    architecture = "docs/architecture.md",
    collections = "docs/collections.md",
    data_client = "docs/data-client.md",
    derives = "docs/derives.md",
    devtools = "docs/devtools.md",
    endpoints = "docs/endpoints.md",
    entities = "docs/entities.md",
    generator = "docs/generator.md",
    http = "docs/http.md",
    middleware = "docs/middleware.md",
    performance = "docs/performance.md",
    reading = "docs/reading.md",
    saving = "docs/saving.md",
    streams = "docs/streams.md",
    testing = "docs/testing.md",
    ui = "docs/ui.md",
    writing = "docs/writing.md",
}
