//! json-server, driven by derived types.

use normkit::http::Options;
use normkit::{Collection, Entity, Resource, State, Watch};
use normkit_e2e::{NO_REQUESTS, Result, Wire, check, same, shown};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Serialize, Deserialize, Entity)]
#[serde(rename_all = "camelCase")]
#[entity(patch)]
struct Todo {
    id: u64,
    user_id: u64,
    title: String,
    done: bool,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct NewTodo {
    user_id: u64,
    title: &'static str,
    done: bool,
}

#[derive(Resource)]
#[resource(path = "/todos/:id", entity = Todo, new = NewTodo, rename_all = "camelCase")]
struct Todos {
    user_id: Option<u64>,
}

/// The titles in each list.
async fn titles(lists: &[Watch<State<Collection<Todo>>>]) -> Result<Vec<String>> {
    let mut all = Vec::new();
    for list in lists {
        all.push(
            shown(list)
                .await?
                .iter()
                .map(|todo| todo.title.as_str())
                .collect::<Vec<_>>()
                .join(" "),
        );
    }
    Ok(all)
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result {
    let (client, wire) = Wire::client("", Options::new())?;
    let lists = [
        Todos::list(),
        Todos::list().user_id(1),
        Todos::list().user_id(2),
    ]
    .map(|list| client.watch(list));

    check("three lists take three requests", async {
        same(
            titles(&lists).await?,
            ["sweep dust mop", "sweep dust", "mop"],
        )?;
        same(
            wire.requests().await,
            ["GET /todos", "GET /todos?userId=1", "GET /todos?userId=2"],
        )
    })
    .await;

    let detail = client.watch(Todos::get(1));
    check("an item of a list is read with no request", async {
        same(&client.get(Todos::get(2)).await?.title, "dust")?;
        same(&shown(&detail).await?.title, "sweep")?;
        same(wire.requests().await, NO_REQUESTS)
    })
    .await;

    check("one patch shows in two lists and the detail", async {
        client
            .fetch(Todos::partial_update(1, TodoPatch::new().title("scrub")))
            .await?;
        same(
            titles(&lists).await?,
            ["scrub dust mop", "scrub dust", "mop"],
        )?;
        same(&shown(&detail).await?.title, "scrub")?;
        same(wire.requests().await, ["PATCH /todos/1"])
    })
    .await;

    check(
        "a created item joins only the lists that it matches",
        async {
            client
                .fetch(Todos::create(&NewTodo {
                    user_id: 2,
                    title: "wax",
                    done: false,
                }))
                .await?;
            same(
                titles(&lists).await?,
                ["scrub dust mop wax", "scrub dust", "mop wax"],
            )?;
            same(wire.requests().await, ["POST /todos"])
        },
    )
    .await;

    check("a deleted item leaves its lists", async {
        client.fetch(Todos::delete(4)).await?;
        same(
            titles(&lists).await?,
            ["scrub dust mop", "scrub dust", "mop"],
        )?;
        same(wire.requests().await, ["DELETE /todos/4"])
    })
    .await;

    check("the server agrees", async {
        let uncached = client.send(Todos::list()).await?;
        same(
            serde_json::to_value(uncached)?,
            serde_json::to_value(shown(&lists[0]).await?)?,
        )
    })
    .await;
    Ok(())
}
