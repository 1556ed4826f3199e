use leptos::prelude::*;
use normkit::State;
use normkit_leptos::use_read;

use super::{Board, COLUMNS};
use crate::api::resources::Cards;
use crate::api::types::CardPatch;

/// The chosen card. Its column brought it, so it shows at once.
#[component]
pub fn Detail() -> impl IntoView {
    let board: Board = expect_context();
    let card = use_read(move || board.chosen.get().map(Cards::get));
    let hint = |text: &'static str| view! { <p class="hint">{text}</p> }.into_any();
    let content = move || match card.state() {
        State::Missing if card.is_loading() => hint("Loading…"),
        State::Missing => hint("Choose a card to read and rename it."),
        State::Failed(error) if error.status() == Some(404) => hint("This card was deleted."),
        State::Failed(_) => hint("This card could not be loaded."),
        State::Fresh(card) | State::Stale(card) => {
            let (id, column) = (card.id, COLUMNS.iter().find(|(it, _)| *it == card.status));
            let rename = move |event| {
                let title = event_target_value(&event);
                board.update.dispatch((id, CardPatch::new().title(title)));
            };
            view! {
                <p class="hint">{column.map(|(_, name)| *name)}</p>
                <input aria-label="Title" prop:value=card.title.clone() on:change=rename />
                <p>{card.notes.clone()}</p>
            }
            .into_any()
        }
    };
    view! { <aside>{content}</aside> }
}
