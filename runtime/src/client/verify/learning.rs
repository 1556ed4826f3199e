//! Learns which checks may wait for the bound, where one serves many mutations.
//!
//! It only chooses when a check is sent, so it cannot make a view wrong for longer than the bound.
//! Without it, every check would be prompt.

use std::hash::{BuildHasher, Hash};

use foldhash::fast::FixedState;
use foldhash::{HashMap, HashSet};

use super::mutations::Finished;
use crate::endpoint::{CallConfig, Prepared};
use crate::json;
use crate::store::CallOrder;

/// The checks in a row that must find nothing before a pair may wait: at first, at first if the
/// read has differed after some other mutation, and after a difference. The simulation chose them.
const CLEAN_AT_FIRST: u8 = 2;
const CLEAN_IF_CHANGEABLE: u8 = 3;
const CLEAN_AFTER_DIFFERENCE: u8 = 10;
/// With more pairs than this, it starts over.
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

#[derive(Default)]
pub(super) struct Learning {
    /// By the kind of mutation and the read's route.
    pairs: HashMap<(MutationKind, u64), Pair>,
    /// The routes of the reads that have differed.
    changeable: HashSet<u64>,
}

struct Pair {
    /// The clean checks that it still needs before it may wait.
    needed: u8,
    /// The last mutation that was counted. Each counts once, however many reads of the route are watched.
    counted: CallOrder,
}

impl Learning {
    pub(super) fn is_prompt(&self, mutation: &Finished, read: &Prepared) -> bool {
        let pair = |kind| self.pairs.get(&(kind, hash(&read.key.group)));
        mutation.kind.and_then(pair).is_none_or(|it| it.needed > 0)
    }

    /// Notes whether the first fetch of `read` since these mutations showed anything new.
    pub(super) fn learn(&mut self, mutations: &[&Finished], read: &Prepared, differs: bool) {
        if self.pairs.len() >= MOST_PAIRS {
            *self = Self::default();
        }
        let route = hash(&read.key.group);
        self.changeable.extend(differs.then_some(route));
        let needed = match self.changeable.contains(&route) {
            true => CLEAN_IF_CHANGEABLE,
            false => CLEAN_AT_FIRST,
        };
        for mutation in mutations {
            let Some(kind) = mutation.kind else { continue };
            let pair = self.pairs.entry((kind, route)).or_insert(Pair {
                needed,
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
