//! `Schema` for the standard library's types, and for our keys and JSON values.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::marker::PhantomData;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::num::{NonZeroI32, NonZeroI64, NonZeroU32, NonZeroU64};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use super::{Hint, Key, Kind, Schema, Shape};
use normkit_json::{Json, JsonObject, Maybe, Number};

macro_rules! plain {
    ($hint:expr => $($type:ty),*) => {$(
        impl Schema for $type {
            fn shape() -> Shape {
                Shape(Kind::Plain($hint))
            }
        }
    )*};
}

macro_rules! integers {
    ($($type:ty),*) => {$(
        plain!(Hint::Integer { max: (<$type>::MAX as u128).min(u64::MAX.into()) as u64 } => $type);
    )*};
}

plain!(Hint::Null => ());
plain!(Hint::Bool => bool);
plain!(Hint::Number => f32, f64);
plain!(Hint::Text => String, char, Box<str>, Arc<str>, Cow<'static, str>, PathBuf);
plain!(Hint::Text => IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr);
plain!(Hint::Integer { max: i32::MAX as u64 } => NonZeroI32, NonZeroU32, NonZeroI64, NonZeroU64);
plain!(Hint::ExactNumber => Number);
plain!(Hint::Any => Key, Json, Duration, SystemTime, serde_json::Value, serde_json::Number);
plain!(Hint::Any => serde_json::Map<String, serde_json::Value>, serde::de::IgnoredAny);
integers!(
    i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize
);

macro_rules! containers {
    ($($shape:ident <$($extra:ident),*> $type:ty;)*) => {$(
        impl<T: Schema, $($extra: 'static),*> Schema for $type {
            fn shape() -> Shape {
                Shape::$shape::<T>()
            }
        }
    )*};
}

containers! {
    of <> Box<T>;
    of <> Arc<T>;
    optional <> Option<T>;
    optional <> Maybe<T>;
    list <> Vec<T>;
    list <> VecDeque<T>;
    list <> Box<[T]>;
    list <> BTreeSet<T>;
    list <S> HashSet<T, S>;
    map <K> BTreeMap<K, T>;
    map <K, S> HashMap<K, T, S>;
}

impl<T: Schema, const N: usize> Schema for [T; N] {
    fn shape() -> Shape {
        Shape::tuple((0..N).map(|_| Shape::of::<T>()))
    }
}

impl Schema for JsonObject {
    fn shape() -> Shape {
        Shape::map::<Json>()
    }
}

impl<T: 'static> Schema for PhantomData<T> {
    fn shape() -> Shape {
        Shape::any()
    }
}

macro_rules! tuples {
    () => {};
    ($first:ident $($rest:ident)*) => {
        #[diagnostic::do_not_recommend]
        impl<$first: Schema, $($rest: Schema),*> Schema for ($first, $($rest,)*) {
            fn shape() -> Shape {
                Shape::tuple([Shape::of::<$first>(), $(Shape::of::<$rest>()),*])
            }
        }
        tuples!($($rest)*);
    };
}

tuples!(A B C D E F G H I J K L);
