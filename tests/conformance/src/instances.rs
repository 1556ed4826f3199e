//! What an observation saw: its JSON, and the allocations that it is made of.

use std::any::Any;
use std::collections::{BTreeMap, BTreeSet};

use normkit::{Collection, CollectionMap, Ref};
use serde::Serialize;
use serde_json::Value;

use super::model::{
    Article, ArticleSummary, Building, Company, Dashboard, Department, FeedItem, Holding, Link,
    Note, Post, PostPage, Price, Raw, Settings, Todo, User, Votes,
};
use super::scenario::Outcome;

/// The addresses at which each `Type:pk` was met.
pub type Instances = BTreeMap<String, BTreeSet<usize>>;

#[derive(Default)]
pub struct Seen {
    pub json: Value,
    instances: Instances,
    /// Keeps the addresses from being used again.
    _value: Option<Box<dyn Any>>,
}

impl Seen {
    pub fn of<T: Parts + Serialize + 'static>(value: Ref<T>) -> Outcome<Self> {
        let mut instances = Instances::new();
        note("$".to_owned(), &*value, &mut instances);
        value.collect(&mut instances);
        let json = serde_json::to_value(&value).map_err(|error| error.to_string())?;
        Ok(Self {
            json,
            instances,
            _value: Some(Box::new(value)),
        })
    }

    pub fn shares(&self, earlier: &Self, part: &str) -> Outcome {
        match (self.instances.get(part), earlier.instances.get(part)) {
            (Some(now), Some(then)) if now == then && now.len() == 1 => Ok(()),
            (Some(_), Some(_)) => Err(format!("{part} is another instance than before")),
            _ => Err(format!("{part} is not in both values")),
        }
    }
}

fn note<T>(name: String, value: &T, instances: &mut Instances) {
    instances
        .entry(name)
        .or_default()
        .insert(std::ptr::from_ref(value).addr());
}

/// A value whose entities can be listed.
pub trait Parts {
    fn collect(&self, _instances: &mut Instances) {}
}

impl Parts for () {}
impl Parts for i64 {}
impl Parts for Votes {}
impl<T> Parts for Raw<T> {}

macro_rules! entities {
    ($($type:ident($this:ident) => $key:expr $(, $child:expr)*;)*) => {$(
        impl Parts for $type {
            fn collect(&self, instances: &mut Instances) {
                let $this = self;
                note(format!("{}:{}", stringify!($type), $key), $this, instances);
                $($child.collect(instances);)*
            }
        }
    )*};
}

entities! {
    User(user) => user.id, user.todos;
    Todo(todo) => todo.id;
    Post(post) => post.id, post.author, post.editor;
    Article(article) => article.id;
    ArticleSummary(article) => article.id;
    Link(link) => link.id;
    Note(note) => note.id;
    Company(company) => company.id;
    Department(department) => department.id, department.parent;
    Building(building) => building.id;
    Price(price) => format!("{}:{}", price.exchange, price.symbol);
}

/// Its one key is the reference's own affair, so [`part_name`] drops it.
impl Parts for Settings {
    fn collect(&self, instances: &mut Instances) {
        note("Settings".to_owned(), self, instances);
    }
}

/// The name under which a part that a scenario lists is noted.
pub fn part_name(listed: &str) -> &str {
    if listed.starts_with("Settings:") {
        "Settings"
    } else {
        listed
    }
}

impl Parts for Holding {}

impl Parts for FeedItem {
    fn collect(&self, instances: &mut Instances) {
        match self {
            Self::Link(link) => link.collect(instances),
            Self::Note(note) => note.collect(instances),
            Self::Other(_) => {}
        }
    }
}

impl Parts for PostPage {
    fn collect(&self, instances: &mut Instances) {
        self.results.collect(instances);
    }
}

impl Parts for Dashboard {
    fn collect(&self, instances: &mut Instances) {
        self.me.collect(instances);
        self.recent.collect(instances);
        self.pinned.collect(instances);
    }
}

macro_rules! containers {
    ($($type:ty: $this:ident => $items:expr;)*) => {$(
        impl<T: Parts> Parts for $type {
            fn collect(&self, instances: &mut Instances) {
                let $this = self;
                $items.into_iter().for_each(|item| item.collect(instances));
            }
        }
    )*};
}

containers! {
    Ref<T>: shared => [&**shared];
    normkit::Link<T>: link => link.value();
    Option<T>: option => option;
    Vec<T>: list => list;
    Collection<T>: list => list;
    BTreeMap<String, T>: map => map.values();
    CollectionMap<T>: map => map.values();
}
