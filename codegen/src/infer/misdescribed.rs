//! Warns of a paged list whose spec describes one record, as frameworks often write it.

use super::classify::Classified;
use super::operations::takes_page;
use crate::diagnostic::Warnings;
use crate::model::{Model, Type};

pub(super) fn warn(model: &Model, classified: &Classified, warnings: &mut Warnings) {
    let answer = |index: usize| {
        model.operations[index]
            .output
            .content
            .ty()
            .and_then(Type::id)
    };
    for (index, operation) in model.operations.iter().enumerate() {
        let route = classified.route(index);
        let Some(record) = answer(index).filter(|_| operation.method == "GET") else {
            continue;
        };
        let item = classified
            .routes
            .find("GET", &format!("{}/{{}}", route.pattern));
        if classified.gives_list(index)
            || route.tail().is_none()
            || !takes_page(operation)
            || item.and_then(answer) != Some(record)
        {
            continue;
        }
        let (path, schema) = (&operation.path, &model[record].pointer);
        let status = operation.output.statuses.first().map_or("200", |it| it);
        let target = format!("$.paths['{path}'].get.responses['{status}']..schema");
        let overlay = format!(
            "actions: [{{target: \"{target}['$ref']\", remove: true}}, \
             {{target: \"{target}\", update: {{type: array, items: {{$ref: '{schema}'}}}}}}]"
        );
        warnings.push(
            &operation.pointer,
            format!(
                "`GET {path}` takes a page, yet its answer is described as one record; if the \
                 server gives a list, correct that with an overlay: `{overlay}`"
            ),
        );
    }
}
