//! Three lists of the same records. A change to one record shows in all of them.

use futures_util::StreamExt;
use futures_util::future::select_all;
use futures_util::stream::FuturesUnordered;
use normkit::executor::BoxFuture;
use normkit::{Client, Collection, Endpoint, Error, Model, Ref, State, Watch, Write};
use ratatui::Frame;
use ratatui::crossterm::event::KeyCode;
use ratatui::layout::{Constraint, Layout};
use ratatui::style::{Style, Stylize};
use ratatui::text::Line;
use ratatui::widgets::{Block, List, ListState};

use crate::api::resources::Todos;
use crate::api::types::{Todo, TodoPatch};

type Listed = State<Collection<Todo>>;

pub struct App {
    client: Client,
    /// All, open and done.
    lists: [Watch<Listed>; 3],
    cursor: ListState,
    saving: FuturesUnordered<BoxFuture<'static, Option<Error>>>,
    failure: Option<Error>,
}

impl App {
    pub fn new(client: Client) -> Self {
        let list = Todos::list;
        Self {
            lists: [list(), list().done(false), list().done(true)].map(|it| client.watch(it)),
            client,
            cursor: ListState::default().with_selected(Some(0)),
            saving: FuturesUnordered::new(),
            failure: None,
        }
    }

    /// Runs the calls under way, until the screen should be drawn again.
    pub async fn changed(&mut self) {
        tokio::select! {
            _ = select_all(self.lists.iter_mut().map(StreamExt::next)) => {}
            Some(failure) = self.saving.next() => self.failure = failure.or(self.failure.take()),
        }
    }

    pub fn press(&mut self, key: KeyCode) {
        self.failure = None;
        match (key, self.chosen()) {
            (KeyCode::Up, _) => self.cursor.select_previous(),
            (KeyCode::Down, _) => self.cursor.select_next(),
            (KeyCode::Char(' '), Some(todo)) => {
                self.save(Todos::partial_update(todo.id, &TodoPatch::new(!todo.done)));
            }
            (KeyCode::Char('d'), Some(todo)) => self.save(Todos::delete(todo.id)),
            _ => {}
        }
    }

    fn chosen(&self) -> Option<Ref<Todo>> {
        let all = self.lists[0].current();
        all.value()?.get(self.cursor.selected()?).cloned()
    }

    fn save(&self, call: impl Endpoint<Output: Model, Error = (), Effect = Write>) {
        let answer = self.client.mutate(call);
        self.saving.push(Box::pin(async { answer.await.err() }));
    }

    pub fn draw(&mut self, frame: &mut Frame<'_>) {
        let (half, one_line) = (Constraint::Fill(1), Constraint::Length(1));
        let [top, bottom, footer] = Layout::vertical([half, half, one_line]).areas(frame.area());
        let [left, right] = Layout::horizontal([half, half]).areas(bottom);
        let [all, open, done] = self.lists.each_ref().map(Watch::current);

        let all = list("All", &all).highlight_style(Style::new().reversed());
        frame.render_stateful_widget(all, top, &mut self.cursor);
        frame.render_widget(list("Open", &open), left);
        frame.render_widget(list("Done", &done), right);
        let status = match &self.failure {
            Some(error) => format!("Not saved: {error}").red(),
            None if !self.saving.is_empty() => "Saving…".yellow(),
            None => "↑↓ choose   space toggle   d delete   q quit".dim(),
        };
        frame.render_widget(status, footer);
    }
}

fn list(name: &str, todos: &Listed) -> List<'static> {
    let line = |todo: &Ref<Todo>| match todo.done {
        true => Line::from(format!("[x] {}", todo.title)).green(),
        false => Line::from(format!("[ ] {}", todo.title)),
    };
    let lines = match todos {
        State::Missing => vec![Line::from("Loading…")],
        State::Failed(error) => vec![Line::from(error.to_string()).red()],
        State::Fresh(todos) | State::Stale(todos) => todos.iter().map(line).collect(),
    };
    List::new(lines).block(Block::bordered().title(format!(" {name} ")))
}

#[cfg(test)]
mod tests {
    use normkit::testing::{Harness, Reply};
    use ratatui::Terminal;
    use ratatui::backend::TestBackend;
    use serde_json::json;

    use super::*;

    fn screen(app: &mut App) -> String {
        let mut terminal = Terminal::new(TestBackend::new(60, 9)).unwrap();
        terminal.draw(|frame| app.draw(frame)).unwrap();
        terminal.backend().to_string()
    }

    #[test]
    fn a_toggle_shows_in_every_list_and_is_taken_back() {
        let harness = Harness::with(|builder| builder.optimistic(true));
        let open = Reply::json(&json!([{"id": 1, "title": "Paint", "done": false}]));
        harness.preload(Todos::list(), open.clone());
        harness.preload(Todos::list().done(false), open);
        harness.preload(Todos::list().done(true), Reply::json(&json!([])));
        let mut app = App::new(harness.client().clone());
        while app.lists.iter().any(Watch::has_changed) {
            harness.run(app.changed());
        }

        app.press(KeyCode::Char(' '));
        harness.run(app.changed());
        let during = screen(&mut app);
        assert_eq!(during.matches("[x] Paint").count(), 2, "{during}");
        assert!(during.contains("││[x] Paint") && !during.contains("[ ]"));

        harness.open_request("PATCH /todos/1").respond_status(403);
        while !app.saving.is_empty() {
            harness.run(app.changed());
        }
        let after = screen(&mut app);
        assert_eq!(after.matches("[ ] Paint").count(), 2, "{after}");
        assert!(after.contains("Not saved") && !after.contains("[x]"));
    }
}
