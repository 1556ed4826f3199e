//! Notices a YAML file that is cut short. Unlike JSON, what is left of it usually parses.

use std::collections::HashSet;

use super::files::Files;
use crate::diagnostic::Error;
use crate::tree::{Node, pointer};

/// Fewer missing components than this may be plain slips, which cost only a warning each.
const MANY: usize = 3;

/// Refuses a spec that shows two of three signs: its last line is unfinished, it lacks the whole
/// section that its references lead to, and many of its references lead nowhere.
pub(super) fn check(root: &Node, files: &Files<'_>) -> Result<(), Error> {
    let start = files.origins.locate(root.origin);
    let text = start.source_text();
    if text.trim_start().starts_with('{') {
        return Ok(());
    }
    let mut targets = HashSet::new();
    collect_targets(root, &mut targets);
    let exists = |target: &&&str| {
        pointer::segments(target)
            .take(3)
            .try_fold(root, |node, key| node.child(&key))
            .is_some()
    };
    let missing = targets.iter().filter(|target| !exists(target)).count();
    let signs = [
        !text.ends_with('\n'),
        !root.has("components") && !root.has("definitions"),
        missing >= MANY && missing * 10 >= targets.len(),
    ];
    if missing == 0 || signs.into_iter().filter(|&sign| sign).count() < 2 {
        return Ok(());
    }
    let message = format!(
        "`{}` is cut short: it ends without {missing} of the {} components that it refers to",
        start.file(),
        targets.len()
    );
    Err(Error::new(message)
        .at(start.end_of_file())
        .help("download or export the file again; if it is whole, give it `components` and end it with a line break"))
}

fn collect_targets<'a>(node: &'a Node, targets: &mut HashSet<&'a str>) {
    let is_component = |target: &&str| {
        (target.starts_with("#/components/") || target.starts_with("#/definitions/"))
            && !target.contains('%')
    };
    targets.extend(node.reference().filter(is_component));
    node.children()
        .for_each(|child| collect_targets(child, targets));
}
