//! Bounds on input. GitHub's spec has 13 MB and about a quarter of a million values.

use crate::tree::Node;

/// Bytes in all files of a spec together.
pub(crate) const MAX_BYTES: usize = 128 << 20;
/// Values in all files together.
pub(crate) const MAX_VALUES: usize = 5_000_000;
/// Levels of nested objects and lists.
pub(crate) const MAX_DEPTH: usize = 250;
/// Values that YAML aliases may repeat in one file, and that references may copy in all.
pub(crate) const MAX_EXPANSION: usize = 2_000_000;
/// Files in a spec.
pub(crate) const MAX_FILES: usize = 20_000;

/// What a repeated text counts as against [`MAX_EXPANSION`].
pub(crate) fn weight_of(text: &str) -> usize {
    1 + text.len() / 64
}

/// What a repeated value counts as against [`MAX_EXPANSION`].
pub(crate) fn weigh(node: &Node) -> usize {
    node.as_str().map_or(1, weight_of) + node.children().map(weigh).sum::<usize>()
}
