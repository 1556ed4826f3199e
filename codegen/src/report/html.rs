//! `inspect --html`: one page that needs nothing else.

use serde_json::{Value, json};

use super::{freshness, json, summary, unpredicted};
use crate::Api;

const PAGE: &str = include_str!("page/page.html");
const STYLE: &str = include_str!("page/page.css");
const SCRIPTS: [&str; 2] = [include_str!("page/layout.js"), include_str!("page/page.js")];

pub(super) fn report(api: &Api) -> String {
    let mut report = json::report(api);
    for operation in report["operations"]
        .as_array_mut()
        .into_iter()
        .flatten()
        .filter_map(Value::as_object_mut)
    {
        operation.remove("responses");
    }
    let sections = unpredicted::sections(&api.model)
        .map(|it| json!({"title": it.title, "advice": it.advice, "routes": it.routes}));
    let data = json!({
        "title": api.model.title,
        "summary": summary(api),
        "freshness": freshness(&api.model),
        "unpredicted": sections,
        "entities": report["entities"],
        "nearMisses": report["near_misses"],
        "operations": report["operations"],
    });
    // Escaping `<` keeps spec text from closing the `<script>`. The page shows it via
    // `textContent`.
    let data = data.to_string().replace('<', "\\u003c");
    PAGE.replace("/* style */", STYLE)
        .replace("/* script */", &SCRIPTS.concat())
        .replace("/* data */", &data)
}
