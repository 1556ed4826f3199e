//! A to-do list in the terminal, with no framework and no browser.
//!
//! Run it with `cargo run --package terminal`, in `examples/`.

mod app;
mod server;

use normkit::Client;
use ratatui::crossterm::event::{self, Event, KeyCode};
use tokio::sync::mpsc;

use self::app::App;

normkit::include_api!(mod api);

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let client = Client::builder(server::start().await?)
        .optimistic(true)
        .build()?;
    let mut app = App::new(client);

    let (sender, mut events) = mpsc::unbounded_channel();
    std::thread::spawn(move || while event::read().is_ok_and(|it| sender.send(it).is_ok()) {});

    let mut terminal = ratatui::try_init()?;
    let outcome = loop {
        if let Err(error) = terminal.draw(|frame| app.draw(frame)) {
            break Err(error);
        }
        tokio::select! {
            () = app.changed() => {}
            event = events.recv() => match event.as_ref().map(Event::as_key_press_event) {
                None => break Ok(()),
                Some(Some(key)) if matches!(key.code, KeyCode::Char('q') | KeyCode::Esc) => break Ok(()),
                Some(Some(key)) => app.press(key.code),
                Some(None) => {}
            },
        }
    };
    ratatui::restore();
    Ok(outcome?)
}
