//! The pages whose examples are compiled and run.

macro_rules! pages {
    ($($name:ident = $path:literal,)*) => {
        $(
            #[cfg(doctest)]
            #[doc = include_str!(concat!("../../../", $path))]
            mod $name {}
        )*

        #[cfg(test)]
        const PAGES: &[&str] = &[$($path),*];
    };
}

// Add a new page here.
pages! {
    readme = "README.md",
    architecture = "docs/architecture.md",
    collections = "docs/collections.md",
    configuration = "docs/configuration.md",
    data_client = "docs/data-client.md",
    derives = "docs/derives.md",
    devtools = "docs/devtools.md",
    endpoints = "docs/endpoints.md",
    entities = "docs/entities.md",
    freshness = "docs/freshness.md",
    generator = "docs/generator.md",
    http = "docs/http.md",
    inference = "docs/inference.md",
    middleware = "docs/middleware.md",
    openapi = "docs/openapi.md",
    paging = "docs/pages.md",
    performance = "docs/performance.md",
    reading = "docs/reading.md",
    saving = "docs/saving.md",
    store = "docs/store.md",
    streams = "docs/streams.md",
    testing = "docs/testing.md",
    ui = "docs/ui.md",
    writing = "docs/writing.md",
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::path::Path;

    use super::PAGES;

    /// The bindings are in another workspace, so each includes its own page.
    const BINDINGS: [&str; 2] = [
        include_str!("../../../runtime/bindings/dioxus/src/lib.rs"),
        include_str!("../../../runtime/bindings/leptos/src/lib.rs"),
    ];

    /// The Markdown files in `folder` and beneath it, as paths from the repository's root.
    fn pages_in(folder: &str) -> Vec<String> {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
        let mut pages = Vec::new();
        for entry in fs::read_dir(root.join(folder)).unwrap() {
            let entry = entry.unwrap();
            let path = format!("{folder}/{}", entry.file_name().display());
            if entry.path().is_dir() {
                pages.extend(pages_in(&path));
            } else if path.ends_with(".md") {
                pages.push(path);
            }
        }
        pages
    }

    #[test]
    fn every_page_is_listed() {
        for page in pages_in("docs") {
            let include = format!("/{page}\")]");
            let is_in_binding = BINDINGS.iter().any(|source| source.contains(&include));
            assert!(
                PAGES.contains(&&*page) || is_in_binding,
                "add {page} to {}",
                file!()
            );
        }
    }
}
