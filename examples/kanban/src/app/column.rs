use leptos::ev::SubmitEvent;
use leptos::prelude::*;
use normkit::Ref;
use normkit_leptos::{Rows, use_read};

use super::{Board, COLUMNS};
use crate::api::resources::Cards;
use crate::api::types::{Card, CardPatch, NewCard};

/// The cards of one status. A card whose status changes leaves one such list and joins another.
#[component]
pub fn Column(position: usize) -> impl IntoView {
    let (status, name) = &COLUMNS[position];
    let page = use_read(|| Cards::list().status(status.clone()));
    let count = move || {
        let more = if page.has_more() { "+" } else { "" };
        page.map(|page| format!("{}{more}", page.items.len()))
    };
    let failure = move || {
        let error = page.error()?;
        Some(view! { <p class="error">{format!("Not loaded: {error}")}</p> })
    };
    view! {
        <section class="column" id=status.to_string()>
            <Suspense fallback=|| view! { <p class="hint">"Loading…"</p> }>
                <h2>{*name} <span class="count">{count}</span></h2>
                {failure}
                <ul>
                    <Rows each=move || page.map(|page| page.items.to_vec()) key=|card| card.id let:card>
                        <CardView card position />
                    </Rows>
                </ul>
                <Show when=move || page.has_more()>
                    <button
                        class="more"
                        disabled=move || page.is_loading_more()
                        on:click=move |_| page.load_more()
                    >
                        "Load more"
                    </button>
                </Show>
            </Suspense>
            <AddCard position />
        </section>
    }
}

#[component]
fn CardView(card: Signal<Ref<Card>>, position: usize) -> impl IntoView {
    let board: Board = expect_context();
    let id = card.read_untracked().id;
    let title = move || {
        // `cargo xtask browser` counts these.
        #[cfg(target_arch = "wasm32")]
        leptos::logging::debug_log!("draw {id}");
        card.read().title.clone()
    };
    let label = move || {
        let label = card.read().label.clone()?;
        Some(view! { <span class=format!("label {label}")>{label.clone()}</span> })
    };
    let mover = move |side: &'static str, arrow: &'static str, step: isize| {
        let target = position
            .checked_add_signed(step)
            .and_then(|it| COLUMNS.get(it));
        let go = move |_| {
            if let Some((status, _)) = target {
                board
                    .update
                    .dispatch((id, CardPatch::new().status(status.clone())));
            }
        };
        view! {
            <button class=side title=format!("Move {side}") disabled=target.is_none() on:click=go>
                {arrow}
            </button>
        }
    };
    view! {
        <li class="card" class:chosen=move || board.chosen.get() == Some(id)>
            <button class="title" on:click=move |_| board.chosen.set(Some(id))>{title}</button>
            <footer>
                {label}
                {mover("left", "←", -1)}
                {mover("right", "→", 1)}
                <button class="delete" title="Delete" on:click=move |_| drop(board.delete.dispatch(id))>
                    "×"
                </button>
            </footer>
        </li>
    }
}

#[component]
fn AddCard(position: usize) -> impl IntoView {
    let board: Board = expect_context();
    let title = RwSignal::new(String::new());
    let add = move |event: SubmitEvent| {
        event.prevent_default();
        let (status, _) = &COLUMNS[position];
        board
            .create
            .dispatch(NewCard::new(title.get(), status.clone()));
        title.set(String::new());
    };
    view! {
        <form on:submit=add>
            <input required placeholder="Add a card" aria-label="Add a card" bind:value=title />
        </form>
    }
}
