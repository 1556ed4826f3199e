//! A random series of steps, and its oracle: a watched view must equal what uncached requests return.

use std::fmt::Debug;

use normkit::{Client, Endpoint, Model, Read, State, Watch};
use serde::Serialize;
use serde_json::Value;

use crate::{Result, settled, shown};

pub const STEPS: usize = 120;

/// A watched read.
pub struct View<E: Endpoint> {
    pub read: E,
    watch: Watch<State<E::Output, E::Error>>,
}

impl<E> View<E>
where
    E: Endpoint<Output: Model + Serialize, Error: Debug, Effect = Read> + Clone + Debug,
{
    pub fn new(client: &Client, read: E) -> Self {
        Self {
            watch: client.watch(read.clone()),
            read,
        }
    }

    /// The view shows what the server answers, or fails as it does.
    pub async fn check_detail(&self, client: &Client) -> Result {
        let cached = settled(&self.watch).await?.map(|value| to_json(&value));
        let uncached = match client.send(self.read.clone()).await {
            Ok(value) => Ok(to_json(&value)),
            Err(error) => Err(error.status().ok_or(error)?),
        };
        self.expect(cached == uncached, &cached, &uncached)
    }

    /// The view shows the first few of `pages`, whole and in order, and knows whether more follow.
    /// Each page is an envelope with its items under `field`.
    pub async fn check_list(&self, client: &Client, field: &str, pages: &[Value]) -> Result {
        let cached = to_json(&shown(&self.watch).await?);
        let mut items = Vec::new();
        for (position, page) in pages.iter().enumerate() {
            items.extend_from_slice(page[field].as_array().ok_or("a page has no items")?);
            if cached[field].as_array() == Some(&items) {
                let is_complete = position + 1 == pages.len();
                let can_go_on = is_complete || client.has_more(self.read.clone());
                return self.expect(
                    cached["count"] == page["count"] && can_go_on,
                    &cached,
                    &pages,
                );
            }
        }
        self.expect(false, &cached, &pages)
    }

    /// Loads a page. Returns whether the list grew.
    pub async fn load_more(&self, client: &Client, field: &str) -> Result<bool> {
        let length = async || {
            Result::Ok(
                to_json(&shown(&self.watch).await?)[field]
                    .as_array()
                    .map_or(0, Vec::len),
            )
        };
        let before = length().await?;
        client.load_more(self.read.clone()).await?;
        Ok(length().await? > before)
    }

    fn expect(&self, holds: bool, cached: &dyn Debug, uncached: &dyn Debug) -> Result {
        if holds {
            Ok(())
        } else {
            Err(format!(
                "{:?}\nshows {cached:?}\nbut the server has {uncached:?}",
                self.read
            )
            .into())
        }
    }
}

pub fn to_json(value: &impl Serialize) -> Value {
    serde_json::to_value(value).expect("a response can be serialized")
}

/// A seeded generator of random numbers. `NORMKIT_SEED` picks another series.
pub struct Dice(u64);

impl Dice {
    pub fn from_env() -> Self {
        Self(
            std::env::var("NORMKIT_SEED")
                .ok()
                .and_then(|seed| seed.parse().ok())
                .unwrap_or(1),
        )
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }
}
