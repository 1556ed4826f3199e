use leptos::prelude::*;
use normkit::binding::MaybeQuery;
use normkit::{Client, Ref, Watch};

use crate::provider::Provided;
use crate::read::keep_running;

/// Follows a query of the store, and never makes a request.
///
/// `source` gives a `Query` or an `Option` of one, and runs again when a signal in it changes.
#[track_caller]
pub fn use_query<Q: MaybeQuery>(
    source: impl Fn() -> Q + Send + Sync + 'static,
) -> Signal<Option<Ref<Q::Output>>> {
    follow(move |client| Some(client.watch(source().into_query()?)))
}

/// Like [`use_query`], but changes only when `part` of the value does, such as one field.
#[track_caller]
pub fn use_field<Q: MaybeQuery, P: PartialEq + Clone + Send + Sync + 'static>(
    source: impl Fn() -> Q + Send + Sync + 'static,
    part: fn(&Q::Output) -> P,
) -> Signal<Option<P>> {
    follow(move |client| Some(client.watch(source().into_query()?).field(part)))
}

#[track_caller]
fn follow<S: Clone + Send + Sync + 'static>(
    watch: impl Fn(&Client) -> Option<Watch<Option<S>>> + Send + Sync + 'static,
) -> Signal<Option<S>> {
    let (provided, changed) = (Provided::get(), ArcTrigger::new());
    let (client, trigger) = (provided.client.clone(), changed.clone());
    let start = move |_: Option<&_>| {
        let trigger = trigger.clone();
        watch(&client).inspect(|watch| watch.on_change(move || trigger.notify()))
    };
    let current = ArcMemo::new_with_compare(start, |_, _| true);
    keep_running(&current);
    Signal::derive(move || {
        changed.track();
        let value = current.with(|watch| watch.as_ref()?.current());
        value.filter(|_| !provided.hides_data())
    })
}
