//! Django REST framework, driven by a client generated from the document that it serves.

normkit_e2e::include_client!();

use api::chores::{
    ChoresList, chores_create, chores_destroy, chores_list, chores_partial_update, chores_retrieve,
    chores_update,
};
use api::types::PaginatedChoreList;
use api::types::chore::ChoreInput;
use api::types::patched_chore::PatchedChoreInput;
use normkit::http::Options;
use normkit::{Client, Date, Maybe, State, Watch};
use normkit_e2e::series::{Dice, STEPS, View, to_json};
use normkit_e2e::{NO_REQUESTS, Result, Wire, check, same, shown};
use serde_json::Value;

const OWNERS: [&str; 2] = ["ann", "bo"];

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result {
    one_copy_of_each_record().await?;
    check(
        "every view equals the server's after each step of a random series",
        random_series(),
    )
    .await;
    Ok(())
}

/// The titles in each list.
async fn titles(lists: &[Watch<State<PaginatedChoreList>>]) -> Result<Vec<String>> {
    let mut all = Vec::new();
    for list in lists {
        let page = shown(list).await?;
        same(page.count, page.results.len() as i64)?;
        all.push(
            page.results
                .iter()
                .map(|chore| chore.title.as_str())
                .collect::<Vec<_>>()
                .join(" "),
        );
    }
    Ok(all)
}

async fn one_copy_of_each_record() -> Result {
    let (client, wire) = Wire::client("", Options::new())?;
    for (title, owner) in [("sweep", "ann"), ("dust", "ann"), ("mop", "bo")] {
        client
            .send(chores_create(&ChoreInput::new(title, owner)))
            .await?;
    }
    wire.take();
    let lists = [
        chores_list(),
        chores_list().owner("ann"),
        chores_list().owner("bo"),
    ]
    .map(|list| client.watch(list));

    check("three lists take three requests", async {
        same(
            titles(&lists).await?,
            ["sweep dust mop", "sweep dust", "mop"],
        )?;
        same(
            wire.requests().await,
            [
                "GET /chores/",
                "GET /chores/?owner=ann",
                "GET /chores/?owner=bo",
            ],
        )
    })
    .await;

    let detail = client.watch(chores_retrieve(1));
    check("an item of a list is read with no request", async {
        same(&client.get(chores_retrieve(2)).await?.title, "dust")?;
        same(&shown(&detail).await?.title, "sweep")?;
        same(wire.requests().await, NO_REQUESTS)
    })
    .await;

    check("one patch shows in two lists and the detail", async {
        client
            .fetch(chores_partial_update(
                1,
                &PatchedChoreInput::new().title("scrub"),
            ))
            .await?;
        same(
            titles(&lists).await?,
            ["scrub dust mop", "scrub dust", "mop"],
        )?;
        same(&shown(&detail).await?.title, "scrub")?;
        same(wire.requests().await, ["PATCH /chores/1/"])
    })
    .await;

    check(
        "a created item joins only the lists that it matches",
        async {
            client
                .fetch(chores_create(&ChoreInput::new("wax", "bo")))
                .await?;
            same(
                titles(&lists).await?,
                ["scrub dust mop wax", "scrub dust", "mop wax"],
            )?;
            // Only the server knows the new `count` of the two lists that changed.
            same(
                wire.requests().await,
                ["GET /chores/", "GET /chores/?owner=bo", "POST /chores/"],
            )
        },
    )
    .await;

    check("a deleted item leaves its lists", async {
        client.fetch(chores_destroy(4)).await?;
        same(
            titles(&lists).await?,
            ["scrub dust mop", "scrub dust", "mop"],
        )?;
        same(
            wire.requests().await,
            ["DELETE /chores/4/", "GET /chores/", "GET /chores/?owner=bo"],
        )
    })
    .await;

    check(
        "a refused patch keeps its body and changes nothing",
        async {
            let patch = chores_partial_update(1, &PatchedChoreInput::new().title("x".repeat(41)));
            let error = client
                .fetch(patch)
                .await
                .err()
                .ok_or("the patch was accepted")?;
            same(
                (
                    error.status(),
                    error
                        .response()
                        .is_some_and(|response| response.text().contains("title")),
                ),
                (Some(400), true),
            )?;
            same(&shown(&detail).await?.title, "scrub")?;
            same(wire.requests().await, ["PATCH /chores/1/"])
        },
    )
    .await;
    Ok(())
}

/// Every page, from requests that skip the store.
async fn pages(client: &Client, list: &ChoresList) -> Result<Vec<Value>> {
    let mut pages: Vec<Value> = Vec::new();
    while pages.last().is_none_or(|page| !page["next"].is_null()) {
        pages.push(to_json(
            &client
                .send(list.clone().page(pages.len() as i64 + 1))
                .await?,
        ));
    }
    Ok(pages)
}

async fn random_series() -> Result {
    let (client, _) = Wire::client("", Options::new())?;
    let lists = [
        chores_list(),
        chores_list().owner("ann"),
        chores_list().done(true),
        chores_list().owner("bo").done(false),
    ];
    let lists = lists.map(|list| View::new(&client, list));
    let mut ids = vec![1, 2, 3];
    let mut details: Vec<_> = ids
        .iter()
        .map(|id| View::new(&client, chores_retrieve(*id)))
        .collect();
    let (mut dice, mut pages_loaded) = (Dice::from_env(), 0);

    for step in 0..STEPS {
        let id = dice.pick(&ids);
        let input =
            ChoreInput::new(format!("step {step}"), dice.pick(&OWNERS)).done(dice.below(2) == 0);
        let action = match dice.below(10) {
            0..3 => {
                let id = client.fetch(chores_create(&input)).await?.id;
                ids.push(id);
                details.extend((id % 6 == 0).then(|| View::new(&client, chores_retrieve(id))));
                format!("create {id}")
            }
            3 => client
                .fetch(chores_update(id, &input))
                .await
                .map(|_| format!("update {id}"))?,
            4..7 => {
                let patch = PatchedChoreInput::new();
                let patch = match dice.below(4) {
                    0 => patch.title(input.title),
                    1 => patch.owner(input.owner),
                    2 => patch.done(dice.below(2) == 0),
                    _ => {
                        patch.due(dice.pick(&[Maybe::Null, Maybe::Value(Date::from("2031-05-06"))]))
                    }
                };
                client.fetch(chores_partial_update(id, &patch)).await?;
                format!("patch {id} with {}", to_json(&patch))
            }
            7 if ids.len() > 1 => {
                ids.retain(|other| *other != id);
                client
                    .fetch(chores_destroy(id))
                    .await
                    .map(|_| format!("delete {id}"))?
            }
            _ => {
                pages_loaded += usize::from(
                    lists[dice.below(lists.len())]
                        .load_more(&client, "results")
                        .await?,
                );
                "load more".to_owned()
            }
        };
        let locate = |error| format!("after step {step}, {action}: {error}");
        for list in &lists {
            list.check_list(&client, "results", &pages(&client, &list.read).await?)
                .await
                .map_err(locate)?;
        }
        for detail in &details {
            detail.check_detail(&client).await.map_err(locate)?;
        }
    }
    same(pages_loaded > 0, true)
}
