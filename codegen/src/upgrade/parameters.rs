//! Gives every parameter a name and a known location, or takes it out.

use super::{Context, for_each_operation, for_each_path_item};
use crate::tree::Node;
use crate::tree::grammar::dereference;

const LOCATIONS: [&str; 7] = [
    "query",
    "path",
    "header",
    "cookie",
    "querystring",
    "body",
    "formData",
];

pub(super) fn repair(root: &mut Node, context: &mut Context) {
    let Some(components) = root.get_mut("components") else {
        return;
    };
    if let Some(shared) = components
        .get_mut("parameters")
        .and_then(Node::as_object_mut)
    {
        shared.retain(|_, parameter| {
            parameter.reference().is_some() || repair_one(parameter, "", context)
        });
    }
    let components = components.clone();
    for_each_path_item(root, |path, item| {
        let mut repair_list = |owner: &mut Node| {
            let Some(list) = owner.get_mut("parameters") else {
                return;
            };
            if list.as_array().is_none() && !list.is_null() {
                context.warn(
                    list,
                    format!(
                        "`parameters` is {}, not a list; it is ignored",
                        list.describe_type()
                    ),
                );
            }
            let Some(list) = list.as_array_mut() else {
                return;
            };
            list.retain_mut(|parameter| match parameter.reference() {
                Some(_) => dereference(&components, parameter).is_some(),
                None => repair_one(parameter, path, context),
            });
        };
        repair_list(item);
        for_each_operation(item, repair_list);
    });
}

/// False if the parameter cannot be sent.
fn repair_one(parameter: &mut Node, path: &str, context: &mut Context) -> bool {
    // Null is what a dangling reference leaves, and that has been reported.
    if parameter.is_null()
        || parameter
            .as_object()
            .is_some_and(|members| members.is_empty())
    {
        return false;
    }
    let stated = parameter.text("in").unwrap_or_default().to_owned();
    let known = LOCATIONS
        .into_iter()
        .find(|location| location.eq_ignore_ascii_case(stated.trim()));
    let name = match parameter.text("name") {
        Some(name) if !name.trim().is_empty() => name.to_owned(),
        _ if matches!(known, Some("body" | "querystring")) => known.unwrap_or_default().to_owned(),
        _ => {
            context.warn(parameter, "the parameter has no name; it is left out");
            return false;
        }
    };
    let location = match (known, stated.as_str()) {
        (Some(location), _) => location,
        (None, "form") => "formData",
        (None, "headers") => "header",
        (None, _) if path.contains(&format!("{{{name}}}")) => "path",
        (None, "") => "query",
        (None, _) => {
            let message =
                format!("`{stated}` is not a place for a parameter; `{name}` is left out");
            context.warn(parameter.get("in").unwrap_or(parameter), message);
            return false;
        }
    };
    if known.is_none() {
        context.warn(
            parameter,
            format!("the parameter `{name}` has no valid `in`; it is read as `in: {location}`"),
        );
    }
    if location != stated {
        parameter.set("in", location);
    }
    if parameter.text("name") != Some(&name) {
        parameter.set("name", name);
    }
    true
}
