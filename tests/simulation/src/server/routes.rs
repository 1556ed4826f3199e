use normkit::transport::Outgoing;
use serde_json::Value;

use crate::api::{Mutation, Read, Table};

/// A request, as the server understands it.
#[derive(Clone, Debug)]
pub enum Operation {
    Read { read: Read, page: usize },
    Write(Mutation),
}

impl Operation {
    /// Gives none for a request that the API does not have.
    pub fn parse(request: &Outgoing) -> Option<Self> {
        let (path, query) = request.url().split_once('?').unwrap_or((request.url(), ""));
        let segments: Vec<_> = path.split('/').skip(1).collect();
        let argument = |name: &str| {
            query
                .split('&')
                .find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='))
        };
        let method = request.method().to_string();
        if method == "GET" {
            let page = argument("page").map_or(Some(1), |page| page.parse().ok())?;
            return parse_read(&segments, argument).map(|read| Self::Read { read, page });
        }
        let body = request
            .body()
            .and_then(|body| serde_json::from_slice(body.bytes()).ok());
        parse_mutation(&method, &segments, body.unwrap_or_default()).map(Self::Write)
    }
}

/// The table that a path starts with, and the rest of the path.
fn split_table<'a>(segments: &'a [&'a str]) -> Option<(Table, &'a [&'a str])> {
    Some(match segments {
        ["tasks", task, "comments", rest @ ..] => (
            Table::Comments {
                task: task.parse().ok()?,
            },
            rest,
        ),
        ["tasks", rest @ ..] => (Table::Tasks, rest),
        ["projects", rest @ ..] => (Table::Projects, rest),
        ["labels", rest @ ..] => (Table::Labels, rest),
        _ => return None,
    })
}

fn parse_read<'a>(segments: &[&str], argument: impl Fn(&str) -> Option<&'a str>) -> Option<Read> {
    Some(match segments {
        ["backlog"] if argument("done") == Some("false") => Read::Backlog,
        ["events"] => Read::Events,
        ["stats"] => Read::Stats,
        _ => match split_table(segments)? {
            (table, [id]) => Read::Item(table.record(id.parse().ok()?)),
            (Table::Projects, []) => Read::Projects,
            (Table::Labels, []) if argument("sort") == Some("name") => Read::Labels,
            (Table::Comments { task }, []) => Read::Comments { task },
            (Table::Tasks, []) => Read::Tasks {
                project: argument("project_id").map(str::parse).transpose().ok()?,
                done: argument("done").map(str::parse).transpose().ok()?,
            },
            _ => return None,
        },
    })
}

fn parse_mutation(method: &str, segments: &[&str], body: Value) -> Option<Mutation> {
    let (table, rest) = split_table(segments)?;
    let name = body["name"].as_str().map(str::to_owned);
    Some(match (method, table, rest) {
        ("POST", Table::Projects, []) => Mutation::CreateProject { name: name? },
        ("POST", Table::Labels, []) => Mutation::CreateLabel { name: name? },
        ("POST", Table::Comments { task }, []) => Mutation::CreateComment { task, name: name? },
        ("POST", Table::Tasks, []) => Mutation::CreateTask {
            project: body["project_id"].as_i64()?,
            name: name?,
        },
        ("POST", Table::Tasks, ["bulk"]) => {
            Mutation::Finish(serde_json::from_value(body["ids"].clone()).ok()?)
        }
        ("POST", Table::Tasks, [id, "repeat"]) => Mutation::Repeat(id.parse().ok()?),
        ("PATCH", Table::Tasks, [id]) if name.is_none() => {
            Mutation::UpdateTask(id.parse().ok()?, serde_json::from_value(body).ok()?)
        }
        ("PATCH", _, [id]) => Mutation::Rename(table.record(id.parse().ok()?), name?),
        ("DELETE", _, [id]) => Mutation::Delete(table.record(id.parse().ok()?)),
        _ => return None,
    })
}
