//! One edit reaches every view, with no invalidation code. Background checks make sure of it.

mod server;

normkit::include_api!(mod api);

use api::resources::{People, Tasks};
use api::types::{PersonEdit, Task, TaskEdit};
use normkit::{Client, Collection, State, Watch};

use crate::server::Server;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// What an app would have on its screen.
struct Views {
    all: Watch<State<Collection<Task>>>,
    open: Watch<State<Collection<Task>>>,
    detail: Watch<State<Task>>,
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result {
    let server = Server::start()?;
    let client = Client::new(&server.url)?;

    let mut all = client.watch(Tasks::list());
    let mut open = client.watch(Tasks::list().done(false));
    all.ready().await?;
    open.ready().await?;
    // The lists have brought task 2, so it shows at once.
    let detail = client.watch(Tasks::get(2));
    let mut views = Views { all, open, detail };
    views
        .print("Two lists and a detail view", &client, &server)
        .await?;

    client
        .mutate(People::partial_update(
            1,
            &PersonEdit::new().name("Green team"),
        ))
        .await?;
    views
        .print("Rename the owner of tasks 1 and 2", &client, &server)
        .await?;

    client
        .mutate(Tasks::partial_update(2, &TaskEdit::new().done(true)))
        .await?;
    views.print("Finish task 2", &client, &server).await?;

    let (views, edits) = (3, 2);
    let refetching = views + edits * (1 + views);
    let made = server.requests();
    println!(
        "{made} requests. Refetching each view after each edit takes {refetching}: {} saved.",
        refetching - made
    );
    Ok(())
}

impl Views {
    async fn print(&mut self, step: &str, client: &Client, server: &Server) -> Result {
        let one = |task: &Task| {
            format!(
                "[{}] {} ({})",
                if task.done { 'x' } else { ' ' },
                task.title,
                task.owner.name
            )
        };
        let many = |tasks: &Collection<Task>| {
            Vec::from_iter(tasks.iter().map(|task| one(task))).join("  ")
        };
        println!("{step}");
        println!("  all     {}", many(&*self.all.ready().await?));
        println!("  open    {}", many(&*self.open.ready().await?));
        println!("  task 2  {}", one(&*self.detail.ready().await?));
        // An app need not wait for the checks. This one does, to count them.
        client.settled().await?;
        println!("  requests so far, with checks: {}\n", server.requests());
        Ok(())
    }
}
