//! Learns which checks may wait for the bound, where one serves many mutations.
//!
//! It only chooses when a check is sent, so it cannot make a view wrong for longer than the bound.
//! Without it, every check would be prompt.

use std::hash::{BuildHasher, Hash};

use foldhash::HashMap;
use foldhash::fast::FixedState;

use super::mutations::Finished;
use crate::endpoint::{CallConfig, Prepared};
use crate::json;
use crate::store::CallOrder;

/// The checks in a row that must find nothing before a pair may wait: at first, and after a difference.
const CLEAN_AT_FIRST: u8 = 3;
const CLEAN_AFTER_DIFFERENCE: u8 = 16;
/// With more pairs than this, the half that was seen longest ago is forgotten.
const MOST_PAIRS: usize = 16_384;

/// A mutation's route, and the names of its body's fields.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct MutationKind(u64);

impl MutationKind {
    pub(super) fn of(config: &CallConfig) -> Self {
        let names = json::members(config.body()).map(|(name, _)| hash(name));
        let (request, names) = (&config.request, names.fold(0, u64::wrapping_add));
        Self(hash((request.method().as_str(), request.template(), names)))
    }
}

pub(super) fn hash(value: impl Hash) -> u64 {
    FixedState::default().hash_one(value)
}

/// By the kind of mutation and the read's route.
#[derive(Default)]
pub(super) struct Learning(HashMap<(MutationKind, u64), Pair>);

struct Pair {
    /// The clean checks that it still needs before it may wait.
    needed: u8,
    /// The last mutation that was counted. Each counts once, however many reads of the route are watched.
    counted: CallOrder,
}

impl Learning {
    pub(super) fn is_prompt(&self, mutation: &Finished, read: &Prepared) -> bool {
        let pair = |kind| self.0.get(&(kind, hash(&read.key.group)));
        mutation.kind.and_then(pair).is_none_or(|it| it.needed > 0)
    }

    /// Notes whether the first fetch of `read` since these mutations showed anything new.
    pub(super) fn learn(&mut self, mutations: &[&Finished], read: &Prepared, differs: bool) {
        if self.0.len() >= MOST_PAIRS {
            let mut ages = Vec::from_iter(self.0.values().map(|pair| pair.counted));
            let median = *ages.select_nth_unstable(MOST_PAIRS / 2).1;
            self.0.retain(|_, pair| pair.counted > median);
        }
        for mutation in mutations {
            let Some(kind) = mutation.kind else { continue };
            let pair = self.0.entry((kind, hash(&read.key.group))).or_insert(Pair {
                needed: CLEAN_AT_FIRST,
                counted: CallOrder::OLDEST,
            });
            if differs {
                pair.needed = CLEAN_AFTER_DIFFERENCE;
            } else if pair.counted < mutation.order {
                pair.needed = pair.needed.saturating_sub(1);
            }
            pair.counted = pair.counted.max(mutation.order);
        }
    }
}
