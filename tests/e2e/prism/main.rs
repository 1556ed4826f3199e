//! Prism judges the requests of a generated client. Each must be accepted, and refused once one
//! value is wrong, which shows that Prism did read that value.

normkit_e2e::include_client!();

use api::types::{Fields, Order, Size};
use api::{auth, body, header, path, query, secure};
use normkit::{Client, Endpoint, File};
use normkit_e2e::{Result, base_url, check};

const PHRASE: &str = "é & 2+2=4?";
const LIST: [i64; 3] = [1, 2, 3];

async fn accepted<E: Endpoint<Output = (), Error = ()>>(client: &Client, request: E) -> Result {
    let outcome = client.send(request).await;
    Ok(outcome.map_err(|error| {
        format!(
            "{error}: {}",
            error
                .response()
                .map(|response| response.text())
                .unwrap_or_default()
        )
    })?)
}

async fn refused<E: Endpoint<Output = (), Error = ()>>(client: &Client, request: E) -> Result {
    match client.send(request).await {
        Err(error) if matches!(error.status(), Some(400 | 401 | 422)) => Ok(()),
        other => Err(format!("a wrong request was not refused: {other:?}").into()),
    }
}

async fn judge<E: Endpoint<Output = (), Error = ()>>(
    client: &Client,
    name: &str,
    right: E,
    wrong: impl IntoIterator<Item = E>,
) {
    check(name, async {
        accepted(client, right).await?;
        for request in wrong {
            refused(client, request).await?;
        }
        Ok(())
    })
    .await;
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result {
    let client = &Client::new(base_url(""))?;
    let (size, wrong_size) = (|| Size::new(3, 8), || Size::new(3, 9));

    macro_rules! styles {
        ($text:expr; $($operation:path),*) => {$(
            let wrong = [$operation("red", LIST, size()), $operation($text, [1, 2, 4], size()), $operation($text, LIST, wrong_size())];
            judge(client, stringify!($operation), $operation($text, LIST, size()), wrong).await;
        )*};
    }
    styles!("blue"; header::header_simple, header::header_simple_exploded);
    styles!(PHRASE; query::query_form, query::query_form_exploded);

    macro_rules! one {
        ($($operation:path: $right:expr, $wrong:expr;)*) => {$(
            judge(client, stringify!($operation), $operation($right), [$operation($wrong)]).await;
        )*};
    }
    let upload = |word: &str| body::body_multipart::Body::new(word, File::new("a.txt", "hello"));
    let words = || vec!["blue".to_owned(); 2];
    one! {
        path::path_simple: PHRASE, "red";
        path::path_label: "blue", "red";
        path::path_label_list: LIST, [1, 2, 4];
        path::path_matrix: "blue", "red";
        path::path_matrix_list: LIST, [1, 2, 4];
        path::path_matrix_object: size(), wrong_size();
        query::query_delimited: LIST, [1, 2, 4];
        query::query_deep: size(), wrong_size();
        query::query_reserved: "a/b:c?d&e", "a/b:c?d";
        body::body_json: &Order::new(PHRASE, size()), &Order::new(PHRASE, wrong_size());
        body::body_merge_patch: &size(), &wrong_size();
        body::body_form: &Fields::new(PHRASE, words()), &Fields::new("red", words());
        body::body_multipart: &upload("blue"), &upload("red");
        body::body_text: PHRASE, "red";
        body::body_binary: vec![1, 2], Vec::<u8>::new();
    }

    macro_rules! schemes {
        ($($operation:path: $scheme:ident($($secret:expr),*);)*) => {$(
            let known = Client::builder(base_url("")).options(auth::Credentials::new().$scheme($($secret),*)).build()?;
            check(stringify!($operation), async {
                accepted(&known, $operation()).await?;
                refused(client, $operation()).await
            })
            .await;
        )*};
    }
    schemes! {
        secure::secure_bearer: bearer("t");
        secure::secure_basic: basic("ada", "p");
        secure::secure_oauth: oauth("t");
        secure::secure_header: header("k");
        secure::secure_query: query("k");
        secure::secure_cookie: cookie("k");
    }
    Ok(())
}
