//! Kinto, driven by a client generated from the document that it serves.

normkit_e2e::include_client!();

use std::collections::BTreeSet;

use api::records::{
    GetRecords, create_record, delete_record, get_record, get_records, patch_record, update_record,
};
use api::{accounts, buckets, collections};
use normkit::http::{Credential, Options, Scheme};
use normkit::{Client, Endpoint};
use normkit_e2e::series::{Dice, STEPS, View, to_json};
use normkit_e2e::{Result, Wire, check, same, shown};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

const BUCKET: &str = "home";
const COLLECTIONS: [&str; 2] = ["chores", "notes"];

/// Kinto's document leaves `data` free-form.
fn body<B: DeserializeOwned>(data: Value) -> B {
    serde_json::from_value(json!({ "data": data })).expect("each body has `data`")
}

/// The document declares no security, so the password goes with every call.
fn signed_in() -> Result<(Client, Wire)> {
    Wire::client(
        "/v1",
        Options::new().authorize(Scheme::basic(), Credential::basic("admin", "pä:ss")),
    )
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result {
    let ((anonymous, _), (client, wire)) = (Wire::client("/v1", Options::new())?, signed_in()?);

    check(
        "basic auth opens what is refused without it, with a typed error",
        async {
            anonymous
                .send(accounts::update_account(
                    "admin",
                    &body(json!({"password": "pä:ss"})),
                ))
                .await?;
            let error = anonymous
                .send(buckets::update_bucket(BUCKET, &body(json!({}))))
                .await
                .err()
                .ok_or("not refused")?;
            same(
                &to_json(error.body().ok_or("the error has no typed body")?)["code"],
                401,
            )?;
            let created = client
                .exchange(buckets::update_bucket(BUCKET, &body(json!({}))))
                .await?;
            same(
                (created.status(), created.headers().get("etag").is_some()),
                (201, true),
            )
        },
    )
    .await;

    check("equal ids in two collections are two records", async {
        for collection in COLLECTIONS {
            client
                .fetch(collections::update_collection(
                    BUCKET,
                    collection,
                    &body(json!({})),
                ))
                .await?;
            client
                .fetch(update_record(
                    BUCKET,
                    collection,
                    "r0",
                    &body(json!({"title": collection})),
                ))
                .await?;
        }
        let [chores, notes] =
            COLLECTIONS.map(|collection| client.watch(get_records(BUCKET, collection)));
        let title =
            async |list| Result::Ok(to_json(&shown(list).await?)["data"][0]["title"].clone());
        same([title(&chores).await?, title(&notes).await?], COLLECTIONS)?;
        client
            .fetch(patch_record(
                BUCKET,
                "notes",
                "r0",
                &body(json!({"title": "edited"})),
            ))
            .await?;
        same(
            [title(&chores).await?, title(&notes).await?],
            ["chores", "edited"],
        )
    })
    .await;

    check("list parameters and conditional headers are understood", async {
        client.send(create_record(BUCKET, "notes", &body(json!({"id": "r1", "title": "a", "rank": 1})))).await?;
        wire.take();
        let first = client.send(get_records(BUCKET, "notes").sort(["title", "-id"]).fields(["title"]).limit(1)).await?;
        same(wire.take(), ["GET /v1/buckets/home/collections/notes/records?_sort=title,-id&_fields=title&_limit=1"])?;
        let items = &to_json(&first)["data"];
        same([&items[0]["id"], &items[0]["rank"], &items[1]], [&json!("r1"), &Value::Null, &Value::Null])?;
        let outdated = client.send(delete_record(BUCKET, "notes", "r1").if_match("\"1\"")).await;
        same(outdated.err().and_then(|error| error.status()), Some(412))?;
        client.send(delete_record(BUCKET, "notes", "r1")).await?;
        Ok(())
    })
    .await;

    check(
        "every view equals the server's after each step of a random series",
        random_series(),
    )
    .await;
    Ok(())
}

/// Every page, from requests that skip the store.
async fn pages(client: &Client, list: &GetRecords) -> Result<Vec<Value>> {
    let (mut pages, mut next) = (Vec::new(), Some(list.clone().into_call()));
    while let Some(call) = next {
        let page = client.exchange(call.clone()).await?;
        pages.push(to_json(page.output()));
        next = page
            .headers()
            .get("next-page")
            .map(|url| call.map_request(|request| request.follow(url)));
    }
    Ok(pages)
}

async fn random_series() -> Result {
    let (client, _) = signed_in()?;
    let (mut lists, mut details) = (Vec::new(), Vec::new());
    for collection in COLLECTIONS {
        let all = || get_records(BUCKET, collection);
        lists.extend([all(), all().sort(["title"]).limit(3)].map(|list| View::new(&client, list)));
        details
            .extend(["r0", "r1"].map(|id| View::new(&client, get_record(BUCKET, collection, id))));
    }
    let mut existing = BTreeSet::from(COLLECTIONS.map(|collection| (collection, "r0".to_owned())));
    let (mut dice, mut pages_loaded) = (Dice::from_env(), 0);

    for step in 0..STEPS {
        // Both collections draw on the same few ids.
        let record @ (collection, id) = &(dice.pick(&COLLECTIONS), format!("r{}", dice.below(8)));
        let mut data = json!({"id": id, "title": format!("{} {step}", dice.below(10))});
        if dice.below(2) == 0 {
            data["rank"] = step.into();
        }
        let action = match (dice.below(8), existing.contains(record)) {
            (0 | 1, _) => {
                pages_loaded += usize::from(
                    lists[1 + 2 * dice.below(2)]
                        .load_more(&client, "data")
                        .await?,
                );
                "load more"
            }
            (2 | 3, _) => client
                .fetch(update_record(BUCKET, *collection, id, &body(data)))
                .await
                .map(|_| "put")?,
            (_, false) => client
                .fetch(create_record(BUCKET, *collection, &body(data)))
                .await
                .map(|_| "create")?,
            (4 | 5, true) => client
                .fetch(patch_record(BUCKET, *collection, id, &body(data)))
                .await
                .map(|_| "patch")?,
            (_, true) => client
                .fetch(delete_record(BUCKET, *collection, id))
                .await
                .map(|_| "delete")?,
        };
        match action {
            "put" | "create" => existing.insert(record.clone()),
            "delete" => existing.remove(record),
            _ => false,
        };
        let locate = |error| format!("after step {step}, {action} {collection}/{id}: {error}");
        for list in &lists {
            list.check_list(&client, "data", &pages(&client, &list.read).await?)
                .await
                .map_err(locate)?;
        }
        for detail in &details {
            detail.check_detail(&client).await.map_err(locate)?;
        }
    }
    same(pages_loaded > 0, true)
}
