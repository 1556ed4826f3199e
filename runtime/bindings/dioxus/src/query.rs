use std::cell::RefCell;
use std::rc::Rc;

use dioxus::prelude::*;
use normkit::binding::{MaybeQuery, QueryIdentity};
use normkit::{Ref, Watch};

use crate::provider::use_provided;
use crate::readers::Readers;

/// The value of a query of the store. It never makes a request, and the component renders again
/// when the value changes. `source` is a `Query` or an `Option` of one.
pub fn use_query<Q: MaybeQuery>(source: Q) -> Option<Ref<Q::Output>> {
    use_watch(source, |watch| watch)
}

/// Like [`use_query`], but renders again only when `part` of the value changes, such as one field.
pub fn use_field<Q: MaybeQuery, P: PartialEq + Clone + Send + 'static>(
    source: Q,
    part: fn(&Q::Output) -> P,
) -> Option<P> {
    use_watch(source, |watch| watch.field(part))
}

fn use_watch<Q: MaybeQuery, S: Clone + Send + 'static>(
    source: Q,
    narrow: impl FnOnce(Watch<Option<Ref<Q::Output>>>) -> Watch<Option<S>>,
) -> Option<S> {
    let provided = use_provided();
    let readers = use_hook(Readers::default);
    let current = use_hook(|| Rc::new(RefCell::new(None::<(QueryIdentity, Watch<_>)>)));
    let mut current = current.borrow_mut();
    readers.track();

    let query = source.into_query();
    let identity = query.as_ref().map(QueryIdentity::of);
    if current.as_ref().map(|(own, _)| own) != identity.as_ref() {
        let watch = query.map(|query| narrow(provided.client.watch(query)));
        *current = identity.zip(watch.inspect(|watch| watch.on_change(move || readers.notify())));
    }
    let value = current.as_ref()?.1.current();
    provided.note_view();
    value
}
