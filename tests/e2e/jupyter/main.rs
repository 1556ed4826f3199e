//! Jupyter Server, driven by a client generated from the document that it serves.

normkit_e2e::include_client!();

use api::contents::put_api_contents_by_path::Body;
use api::{config, contents, sessions, status};
use normkit::http::{Options, Scheme};
use normkit_e2e::{NO_REQUESTS, Result, Wire, check, same, shown};
use serde_json::json;

const PATH: &str = "a folder/50% é?#.txt";

fn text(content: &str) -> Body {
    Body::new().r#type("file").format("text").content(content)
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result {
    let (anonymous, _) = Wire::client("", Options::new())?;
    let (client, wire) = Wire::client("", Options::new().authorize(Scheme::http("token"), "t"))?;

    check("the token opens what is refused without it", async {
        same(
            anonymous
                .send(status::get_api_status())
                .await
                .err()
                .and_then(|error| error.status()),
            Some(403),
        )?;
        client.send(status::get_api_status()).await?;
        same(client.get(sessions::get_api_sessions()).await?.len(), 0)
    })
    .await;

    check(
        "a file is saved and read under a path with slashes and reserved characters",
        async {
            client
                .fetch(contents::put_api_contents_by_path(
                    "a folder",
                    &Body::new().r#type("directory"),
                ))
                .await?;
            let saved = client
                .exchange(contents::put_api_contents_by_path(PATH, &text("héllo")))
                .await?;
            same((saved.status(), saved.output().path.as_str()), (201, PATH))?;
            let read = client
                .fetch(contents::get_api_contents_by_path(PATH))
                .await?;
            same(read.content.as_deref(), Some("héllo"))
        },
    )
    .await;

    check(
        "a watched file follows a save, with no further request",
        async {
            wire.take();
            let watch = client.watch(contents::get_api_contents_by_path(PATH));
            same(shown(&watch).await?.size, Some(6))?;
            same(wire.requests().await, NO_REQUESTS)?;
            client
                .fetch(contents::put_api_contents_by_path(PATH, &text("hi")))
                .await?;
            same(shown(&watch).await?.size, Some(2))?;
            same(wire.requests().await.len(), 1)
        },
    )
    .await;

    check("checkpoints are made, listed and deleted", async {
        let list = client.watch(contents::get_api_contents_by_path_checkpoints(PATH));
        same(shown(&list).await?.len(), 0)?;
        let made = client
            .fetch(contents::post_api_contents_by_path_checkpoints(PATH))
            .await?;
        same(
            &shown(&list).await?.first().ok_or("the list is empty")?.id,
            &made.id,
        )?;
        client
            .fetch(
                contents::delete_api_contents_by_path_checkpoints_by_checkpoint_id(PATH, &made.id),
            )
            .await?;
        same(shown(&list).await?.len(), 0)
    })
    .await;

    check("a deleted file is gone from the store too", async {
        client
            .fetch(contents::delete_api_contents_by_path(PATH))
            .await?;
        same(
            client
                .get(contents::get_api_contents_by_path(PATH))
                .await
                .err()
                .and_then(|error| error.status()),
            Some(404),
        )
    })
    .await;

    check("free-form JSON goes there and back", async {
        let settings = json!({"theme": {"dark": true}, "sizes": [1, 2.5]});
        client
            .send(config::patch_api_config_by_section_name("demo", &settings))
            .await?;
        same(
            serde_json::to_value(
                client
                    .send(config::get_api_config_by_section_name("demo"))
                    .await?,
            )?,
            settings,
        )
    })
    .await;
    Ok(())
}
