use dioxus::prelude::*;
use normkit::devtools::panel::{Line, STYLE, Tab};

use crate::provider::use_client;

/// A button that opens the client's devtools: its queries, tables, pending changes and log.
///
/// It shows every record that the client holds. Actions are logged from its creation on.
#[component]
pub fn Devtools() -> Element {
    let client = use_client();
    // Effects do not run on a server, which needs no log.
    use_effect(move || drop(client.devtools()));
    let mut is_open = use_signal(|| false);
    rsx! {
        style { dangerous_inner_html: STYLE }
        if is_open() {
            OpenPanel { is_open }
        } else {
            button { class: "nk-toggle", onclick: move |_| is_open.set(true), "normkit" }
        }
    }
}

#[component]
fn OpenPanel(is_open: Signal<bool>) -> Element {
    let client = use_client();
    let devtools = use_hook(|| CopyValue::new(client.devtools()));
    let (mut tab, mut search) = (use_signal(Tab::default), use_signal(String::new));
    let mut refreshes = use_signal(|| 0_u64);
    use_future(move || async move {
        loop {
            devtools.cloned().next_refresh().await;
            refreshes += 1;
        }
    });
    let panel = use_memo(move || {
        refreshes();
        devtools.read().panel(tab(), &search.read())
    });
    rsx! {
        section { class: "nk-panel", aria_label: "normkit devtools",
            div { class: "nk-bar",
                for (this, label) in panel.read().tabs.clone() {
                    button {
                        role: "tab",
                        aria_selected: "{tab() == this}",
                        onclick: move |_| tab.set(this),
                        "{label}"
                    }
                }
                input {
                    r#type: "search",
                    placeholder: "Search",
                    aria_label: "Search",
                    oninput: move |event| search.set(event.value()),
                }
                button { onclick: move |_| devtools.read().clear_log(), "Clear log" }
                button { onclick: move |_| devtools.read().reset(), "Reset store" }
                button { onclick: move |_| is_open.set(false), "Close" }
            }
            div { class: "nk-lines",
                for line in panel.read().lines.clone() {
                    PanelLine { key: "{line.id}", line, devtools }
                }
            }
        }
    }
}

#[component]
fn PanelLine(line: Line, devtools: CopyValue<normkit::devtools::Devtools>) -> Element {
    rsx! {
        details { class: "nk-line",
            summary {
                span { class: "nk-badge nk-{line.badge}", "{line.badge}" }
                span { class: "nk-title", "{line.title}" }
                span { class: "nk-note", "{line.note}" }
                if let Some(query) = line.query.clone() {
                    button {
                        onclick: move |event| {
                            event.prevent_default();
                            devtools.read().invalidate(&query);
                        },
                        "Invalidate"
                    }
                }
            }
            pre { "{line.detail}" }
        }
    }
}
