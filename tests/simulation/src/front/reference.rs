//! A data layer with no store: it sends mutations in turn, and then refetches every view.
//!
//! It is right by construction, so it checks the measures, and it is the yardstick for reads.

use std::sync::{Arc, Mutex, MutexGuard};

use futures_util::FutureExt;
use futures_util::future::Shared;
use normkit::executor::{BoxFuture, Executor};
use normkit::testing::ManualClock;
use normkit::{Call, Client, Error, Json, Method, Request, Write};

use super::{DataLayer, Draw, outcome};
use crate::api::{Mutation, MutationId, PAGE_SIZE, Read, Row, Screen};
use crate::history::Outcome;

#[derive(Clone)]
struct Reference {
    client: Client,
    clock: ManualClock,
    views: Arc<Mutex<Vec<View>>>,
    last_mutation: Arc<Mutex<Option<Shared<BoxFuture<'static, Outcome>>>>>,
}

struct View {
    read: Read,
    draw: Draw,
    pages: usize,
    has_more: bool,
    /// Only the latest refetch is drawn.
    refetches: u64,
}

pub fn start(client: Client, clock: ManualClock) -> Arc<dyn DataLayer> {
    Arc::new(Reference {
        client,
        clock,
        views: Arc::default(),
        last_mutation: Arc::default(),
    })
}

impl DataLayer for Reference {
    fn watch(&self, read: Read, draw: Draw) {
        let index = self.views().len();
        self.views().push(View {
            read,
            draw,
            pages: 1,
            has_more: false,
            refetches: 0,
        });
        self.clock
            .spawn(self.clone().refetch(index).map(drop).boxed());
    }

    fn get(&self, read: Read) -> BoxFuture<'static, Screen> {
        let this = self.clone();
        Box::pin(async move {
            this.fetch(read, 1)
                .await
                .unwrap_or_else(|error| Screen::of_error(&error))
        })
    }

    fn load_more(&self, read: Read) -> BoxFuture<'static, bool> {
        let mut views = self.views();
        let Some(index) = views
            .iter()
            .position(|view| view.read == read && view.has_more)
        else {
            return Box::pin(async { false });
        };
        views[index].pages += 1;
        let this = self.clone();
        Box::pin(async move {
            while !this.clone().refetch(index).await {}
            true
        })
    }

    fn mutate(&self, id: MutationId, mutation: &Mutation) -> BoxFuture<'static, Outcome> {
        let (method, path, body) = mutation.request();
        let request = body.iter().fold(Request::new(method, &path), Request::json);
        let call = Call::<(), (), Write>::new(request).options(id.options());
        let mut last = self.last_mutation.lock().expect("no holder panics");
        let (this, previous) = (self.clone(), last.take());
        let sent = async move {
            if let Some(previous) = previous {
                previous.await;
            }
            let result = this.client.send(call).await;
            for index in 0..this.views().len() {
                this.clock
                    .spawn(this.clone().refetch(index).map(drop).boxed());
            }
            outcome(result)
        };
        last.insert(sent.boxed().shared()).clone().boxed()
    }
}

impl Reference {
    fn views(&self) -> MutexGuard<'_, Vec<View>> {
        self.views.lock().expect("no holder panics")
    }

    /// Gives whether it drew the view, which a later refetch prevents.
    async fn refetch(self, index: usize) -> bool {
        let (read, pages, turn) = {
            let view = &mut self.views()[index];
            view.refetches += 1;
            (view.read, view.pages, view.refetches)
        };
        let screen = loop {
            match self.fetch(read, pages).await {
                Ok(screen) => break screen,
                Err(error) if error.status() == Some(503) => {}
                Err(error) => break Screen::of_error(&error),
            }
        };
        let view = &mut self.views()[index];
        if view.refetches == turn {
            view.has_more = matches!(&screen, Screen::Pages { rows, total } if rows.len() < *total);
            (view.draw)(screen, false);
        }
        view.refetches == turn
    }

    async fn fetch(&self, read: Read, pages: usize) -> Result<Screen, Error> {
        let mut screen = self.fetch_page(read, 1).await?;
        if let Screen::Pages { rows, total } = &mut screen {
            for page in 2..=pages.min(total.div_ceil(PAGE_SIZE)) {
                // A mutation between two pages can put one row on both.
                let next = self.fetch_page(read, page).await?;
                let is_new = |row: &&Row| rows.iter().all(|other| other.id != row.id);
                let new: Vec<_> = next.rows().iter().filter(is_new).cloned().collect();
                rows.extend(new);
            }
        }
        Ok(screen)
    }

    async fn fetch_page(&self, read: Read, page: usize) -> Result<Screen, Error> {
        let url = if page == 1 {
            read.url()
        } else {
            format!("{}&page={page}", read.url())
        };
        let body = self
            .client
            .send(Call::<Json>::new(Request::new(Method::GET, &url)))
            .await?;
        Ok(Screen::of(read, &body))
    }
}
