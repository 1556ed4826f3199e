use dioxus::prelude::*;
use normkit::Client;

#[cfg(feature = "fullstack")]
use crate::page::Handoff;

#[derive(Clone)]
pub(crate) struct Provided {
    pub(crate) client: Client,
    #[cfg(feature = "fullstack")]
    handoff: Handoff,
}

/// Builds the client that the hooks use, in this component and all below it.
///
/// With the feature `fullstack`, a server writes all that the client has stored into the page, and
/// the browser restores it before hydration, so nothing is fetched twice.
///
/// # Panics
/// On a server, if the client has rendered a page before: build one for each request.
pub fn use_client_provider(build: impl FnOnce() -> Client) -> Client {
    let provide = || {
        let client = build();
        Provided {
            #[cfg(feature = "fullstack")]
            handoff: Handoff::start(&client),
            client,
        }
    };
    use_context_provider(provide).client
}

/// The client that was [provided](use_client_provider).
///
/// # Panics
/// If none was. So does every other hook.
pub fn use_client() -> Client {
    use_provided().client
}

pub(crate) fn use_provided() -> Provided {
    let provided: Provided = use_hook(|| {
        try_consume_context()
            .expect("there is no client; call `use_client_provider` in a component above this")
    });
    provided.note_view();
    provided
}

impl Provided {
    /// To be called whenever a view reads the store, so that the page holds all that it shows.
    pub(crate) fn note_view(&self) {
        #[cfg(feature = "fullstack")]
        self.handoff.save();
    }

    /// Whether the view must be the same on the server and in the browser. A caller that hears
    /// yes in the browser runs again after hydration.
    pub(crate) fn is_first_view(&self) -> bool {
        std::cfg_select! {
            feature = "fullstack" => { self.handoff.is_first_view() }
            _ => { false }
        }
    }
}
