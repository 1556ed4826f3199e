//! Marks the reads that a mutation may have changed although they hold none of its records.

use super::path::{RequestPath, are_alike, segments};
use crate::StaleReason;
use crate::store::{Rows, Severity, Target};

/// Marks the reads of `route` whose paths agree with the mutation's, as far as the two templates
/// do. A last segment `*` stands for one or more.
pub(crate) fn mark_affected(rows: &mut Rows<'_>, route: &str, mutation: &RequestPath) {
    let (method, template) = route.split_once(' ').unwrap_or_default();
    let mut wanted: Vec<_> = segments(template).collect();
    let is_open = wanted.pop_if(|last| *last == "*").is_some();
    let is_route = |group: &str| {
        let Some((_, own)) = group.split_once(' ').filter(|(own, _)| *own == method) else {
            return false;
        };
        let length = segments(own).count();
        let has_length = if is_open {
            length > wanted.len()
        } else {
            length == wanted.len()
        };
        has_length
            && segments(own)
                .zip(&wanted)
                .all(|(own, theirs)| are_alike(own, theirs))
    };
    let pairs = mutation.template.iter().zip(&wanted);
    let shared = pairs
        .take_while(|(own, theirs)| are_alike(own, theirs))
        .count();
    let target = Target::Matching {
        group: &is_route,
        key: &has_path_start(mutation, shared),
    };
    rows.mark(target, Severity::Stale, StaleReason::Affected);
}

/// Marks the failed reads at or beneath a mutation's path, since what was missing may be there now.
pub(crate) fn retry_failed_under(rows: &mut Rows<'_>, mutation: &RequestPath) {
    let target = Target::Failed(&has_path_start(mutation, usize::MAX));
    rows.mark(target, Severity::Stale, StaleReason::MayExist);
}

/// Tests whether a request's key has the first `length` segments of `path`.
fn has_path_start(path: &RequestPath, length: usize) -> impl Fn(&str) -> bool {
    let length = if path.has_secret { 0 } else { length };
    let shared = path.segments.iter().take(length);
    let start: String = shared.flat_map(|segment| ["/", segment]).collect();
    let is_boundary = |rest: &str| rest.is_empty() || rest.starts_with(['/', '?', ' ', '.']);
    move |key| {
        let mut found = key.match_indices(&start);
        found.any(|(at, _)| is_boundary(&key[at + start.len()..]))
    }
}
