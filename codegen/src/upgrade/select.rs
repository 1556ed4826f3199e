//! Keeps the operations that `--only` names.

use heck::ToSnakeCase;

use crate::diagnostic::{Error, nearest};
use crate::document::{Document, RouteEntry};

/// Each of `names` is a tag, an operation id, a path, or a method and a path.
pub(crate) fn select(document: &mut Document, names: &[String]) -> Result<(), Error> {
    if names.is_empty() {
        return Ok(());
    }
    let labels: Vec<_> = document.routes.iter().map(labels).collect();
    let mut wanted = vec![false; labels.len()];
    for name in names.iter().map(|name| name.trim()) {
        // The Rust spelling of a tag or an id will do, unless something is spelt just as given.
        let snake = name.to_snake_case();
        let is_exact = labels.iter().flatten().any(|label| label == name);
        let matches = |label: &String| {
            if is_exact {
                label == name
            } else {
                !label.contains(['{', '}'])
                    && !label.starts_with('/')
                    && label.to_snake_case() == snake
            }
        };
        if !labels.iter().flatten().any(matches) {
            return Err(no_match(document, name, &labels));
        }
        for (wanted, labels) in wanted.iter_mut().zip(&labels) {
            *wanted |= labels.iter().any(matches);
        }
    }
    let mut wanted = wanted.into_iter();
    document.routes.retain(|_| wanted.next() == Some(true));
    document.partial = true;
    Ok(())
}

fn labels(route: &RouteEntry) -> Vec<String> {
    let operation = &route.operation;
    let by_place = [
        route.path.clone(),
        format!("{} {}", route.method, route.path),
    ];
    operation
        .tags
        .iter()
        .chain(&operation.operation_id)
        .cloned()
        .chain(by_place)
        .collect()
}

fn no_match(document: &Document, name: &str, labels: &[Vec<String>]) -> Error {
    const MOST_LISTED: usize = 30;
    let tags: indexmap::IndexSet<_> = document
        .routes
        .iter()
        .flat_map(|route| &route.operation.tags)
        .collect();
    let help = match nearest(name, labels.iter().flatten().map(String::as_str)) {
        Some(label) => format!("did you mean `{label}`?"),
        None if tags.is_empty() => {
            "the spec has no tags; name an operation id, or a path such as `GET /pets`".to_owned()
        }
        None => {
            let listed: Vec<_> = tags
                .iter()
                .take(MOST_LISTED)
                .map(|tag| format!("`{tag}`"))
                .collect();
            format!(
                "the tags are {}{}",
                listed.join(", "),
                if tags.len() > MOST_LISTED {
                    " and more"
                } else {
                    ""
                }
            )
        }
    };
    Error::new(format!("no operation has the tag, id or path `{name}`")).help(help)
}
