use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Mutex, PoisonError};

use leptos::prelude::*;
use leptos::tachys::view::keyed::SerializableKey;
use normkit::Ref;

/// Like `For`, but gives each row a signal of its record, so that an edit redraws that row alone.
#[component]
pub fn Rows<T, List, Each, Key, KeyOf, Row, Draw>(
    /// The records, or `None` for no rows.
    each: Each,
    /// Tells the records apart.
    key: KeyOf,
    /// Draws a row. It runs once for each key.
    children: Draw,
) -> impl IntoView
where
    T: Send + Sync + 'static,
    List: IntoIterator<Item = Ref<T>>,
    Each: Fn() -> Option<List> + Send + 'static,
    Key: Eq + Hash + Clone + SerializableKey + Send + 'static,
    KeyOf: Fn(&T) -> Key + Send + 'static,
    Row: IntoView + 'static,
    Draw: Fn(Signal<Ref<T>>) -> Row + Send + Clone + 'static,
{
    let signals = Mutex::new(HashMap::new());
    let rows = move || {
        let records = each().into_iter().flatten();
        let mut signals = signals.lock().unwrap_or_else(PoisonError::into_inner);
        let mut earlier = std::mem::take(&mut *signals);
        let row = |record: Ref<T>| {
            let key = key(&record);
            let signal = carried_over(earlier.remove(&key), record);
            signals.insert(key.clone(), signal.clone());
            (key, signal)
        };
        Vec::from_iter(records.map(row))
    };
    view! {
        <For
            each=rows
            key=|(key, _)| key.clone()
            children=move |(_, record)| children(record.into())
        />
    }
}

fn carried_over<T: 'static>(
    earlier: Option<ArcRwSignal<Ref<T>>>,
    record: Ref<T>,
) -> ArcRwSignal<Ref<T>> {
    let Some(signal) = earlier else {
        return ArcRwSignal::new(record);
    };
    if !signal.with_untracked(|shown| Ref::ptr_eq(shown, &record)) {
        signal.set(record);
    }
    signal
}
