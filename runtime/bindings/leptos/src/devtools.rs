use leptos::prelude::*;
use normkit::devtools::panel::{Line, Panel, STYLE, Tab};

use crate::provider::Provided;

/// A button that opens the client's devtools: its queries, tables, pending changes and log.
///
/// It shows every record that the client holds. Actions are logged from its creation on.
#[component]
pub fn Devtools() -> impl IntoView {
    let provided = Provided::get();
    if !provided.is_server() {
        provided.client.devtools();
    }
    let is_open = RwSignal::new(false);
    let toggle = move || {
        view! {
            <button class="nk-toggle" on:click=move |_| is_open.set(true)>
                "normkit"
            </button>
        }
    };
    view! {
        <style inner_html=STYLE></style>
        <Show when=move || is_open.get() fallback=toggle>
            <OpenPanel is_open />
        </Show>
    }
}

#[component]
fn OpenPanel(is_open: RwSignal<bool>) -> impl IntoView {
    let devtools = StoredValue::new(Provided::get().client.devtools());
    let (tab, search) = (RwSignal::new(Tab::default()), RwSignal::new(String::new()));
    let refresh = Trigger::new();
    leptos::task::spawn_local_scoped_with_cancellation(async move {
        while let Some(devtools) = devtools.try_get_value() {
            devtools.next_refresh().await;
            refresh.notify();
        }
    });
    let panel: Memo<Panel> = Memo::new(move |_| {
        refresh.track();
        devtools.get_value().panel(tab.get(), &search.get())
    });
    let tab_button = move |(this, label): (Tab, String)| {
        let is_chosen = move || (tab.get() == this).to_string();
        let label = Memo::new(move |_| {
            let tabs = panel.with(|panel| panel.tabs.clone());
            let now = tabs.into_iter().find(|(tab, _)| *tab == this);
            now.map_or_else(|| label.clone(), |(_, label)| label)
        });
        view! {
            <button role="tab" aria-selected=is_chosen on:click=move |_| tab.set(this)>
                {label}
            </button>
        }
    };
    let line = move |id: String| {
        let line = Memo::new(move |_| {
            panel.with(|panel| panel.lines.iter().find(|line| line.id == id).cloned())
        });
        view! { <PanelLine line=Signal::derive(move || line.get().unwrap_or_default()) devtools /> }
    };
    let ids =
        move || panel.with(|panel| Vec::from_iter(panel.lines.iter().map(|it| it.id.clone())));
    view! {
        <section class="nk-panel" aria-label="normkit devtools">
            <div class="nk-bar">
                {panel.get_untracked().tabs.into_iter().map(tab_button).collect_view()}
                <input type="search" placeholder="Search" aria-label="Search" bind:value=search />
                <button on:click=move |_| devtools.get_value().clear_log()>"Clear log"</button>
                <button on:click=move |_| devtools.get_value().reset()>"Reset store"</button>
                <button on:click=move |_| is_open.set(false)>"Close"</button>
            </div>
            <div class="nk-lines">
                <For each=ids key=String::clone children=line />
            </div>
        </section>
    }
}

#[component]
fn PanelLine(
    line: Signal<Line>,
    devtools: StoredValue<normkit::devtools::Devtools>,
) -> impl IntoView {
    let invalidate = line.get_untracked().query.map(|query| {
        let invalidate = move |event: leptos::ev::MouseEvent| {
            event.prevent_default();
            devtools.get_value().invalidate(&query);
        };
        view! { <button on:click=invalidate>"Invalidate"</button> }
    });
    let text = move |part: fn(&Line) -> &str| move || line.with(|line| part(line).to_owned());
    let class = move || line.with(|line| format!("nk-badge nk-{}", line.badge));
    view! {
        <details class="nk-line">
            <summary>
                <span class=class>{text(|line| &line.badge)}</span>
                <span class="nk-title">{text(|line| &line.title)}</span>
                <span class="nk-note">{text(|line| &line.note)}</span>
                {invalidate}
            </summary>
            <pre>{text(|line| &line.detail)}</pre>
        </details>
    }
}
