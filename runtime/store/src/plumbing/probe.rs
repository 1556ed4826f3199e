//! Decides at compile time how the store treats a field's type.
//!
//! Method lookup walks a chain of `Deref`s and takes the first step whose bounds hold:
//!
//! 1. A `Schema` describes itself.
//! 2. An entity outside a `Ref` is refused.
//! 3. A type that is parsed from text and displayed, such as another crate's date, is plain.
//! 4. Any other type is refused, unless serde converts the field with a function.
//!
//! Steps 2 and 3 look through the standard containers; `Way` counts the containers, which keeps
//! their impls from overlapping. Each method takes the field's type again as `Same`, so that a
//! compile error points at the field.
#![expect(
    clippy::extra_unused_type_parameters,
    reason = "every step is called with the same text"
)]

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::fmt::Display;
use std::marker::PhantomData;
use std::ops::Deref;
use std::str::FromStr;
use std::sync::Arc;

use serde::de::IgnoredAny;

use super::{Part, inline, part};
use crate::schema::{Entity, Schema};
use normkit_json::Maybe;

/// One step of the chain.
pub struct Probe<T, Way, const STEP: u8>(PhantomData<fn() -> (T, Way)>);

/// The start of the chain.
pub fn probe<T, Way>() -> Probe<T, Way, 1> {
    Probe(PhantomData)
}

macro_rules! steps {
    ($($step:literal => $next:literal),*) => {$(
        impl<T, Way> Deref for Probe<T, Way, $step> {
            type Target = Probe<T, Way, $next>;

            fn deref(&self) -> &Self::Target {
                &Probe(PhantomData)
            }
        }
    )*};
}

steps!(1 => 2, 2 => 3, 3 => 4);

impl<T: Schema> Probe<T, (), 1> {
    pub fn part<Same>(&self) -> Part {
        part::<T>()
    }

    pub fn converted<Same>(&self) -> Part {
        part::<T>()
    }
}

impl<T: HoldsEntity<Way>, Way> Probe<T, Way, 2> {
    pub fn part<Same: Schema>(&self) -> Part {
        part::<Same>()
    }

    pub fn converted<Same: Schema>(&self) -> Part {
        part::<Same>()
    }
}

impl<T: HoldsText<Way>, Way> Probe<T, Way, 3> {
    pub fn part<Same>(&self) -> Part {
        part::<T::Plain>()
    }
}

impl<T> Probe<T, (), 4> {
    pub fn part<Same: Schema>(&self) -> Part {
        part::<Same>()
    }

    pub fn converted<Same>(&self) -> Part {
        inline(false)
    }
}

pub trait HoldsEntity<Way> {}

pub trait HoldsText<Way> {
    /// A `Schema` with the same containers.
    type Plain: Schema;
}

impl<T: Entity> HoldsEntity<()> for T {}

impl<T: FromStr + Display> HoldsText<()> for T {
    type Plain = IgnoredAny;
}

macro_rules! containers {
    ($(<$($extra:ident),*> $container:ty => $plain:ty;)*) => {$(
        impl<T: HoldsEntity<Way>, Way, $($extra),*> HoldsEntity<(Way,)> for $container {}

        impl<T: HoldsText<Way>, Way, $($extra),*> HoldsText<(Way,)> for $container {
            type Plain = $plain;
        }
    )*};
}

containers! {
    <> Option<T> => Option<T::Plain>;
    <> Maybe<T> => Option<T::Plain>;
    <> Box<T> => T::Plain;
    <> Arc<T> => T::Plain;
    <> Vec<T> => Vec<T::Plain>;
    <> VecDeque<T> => Vec<T::Plain>;
    <> Box<[T]> => Vec<T::Plain>;
    <> BTreeSet<T> => Vec<T::Plain>;
    <S> HashSet<T, S> => Vec<T::Plain>;
    <K> BTreeMap<K, T> => BTreeMap<String, T::Plain>;
    <K, S> HashMap<K, T, S> => BTreeMap<String, T::Plain>;
}
