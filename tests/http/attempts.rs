//! Redirects, retries, timeouts and limits.

use std::time::Duration;

use futures_util::{StreamExt, stream};
use normkit::http::{Failure, FailureKind, Headers, Options, Response, Retry};
use normkit::{Bytes, Call, Download, Method, Request, Write};

use crate::support::{Answer, Caller, get, mocked, post, redirect, status};

const SECOND: Duration = Duration::from_secs(1);

fn retrying(times: u32) -> Options {
    Options::new().retry(Retry::times(times).backoff(SECOND, 3 * SECOND))
}

#[tokio::test]
async fn a_redirect_changes_the_method_as_rfc_9110_says() {
    for (code, method, after) in [
        (301, "POST", "GET"),
        (302, "PUT", "PUT"),
        (303, "DELETE", "GET"),
        (307, "POST", "POST"),
        (308, "PATCH", "PATCH"),
    ] {
        let (caller, mock) = mocked(Options::new(), move |n, _| {
            if n == 0 {
                redirect(code, "b")
            } else {
                status(200)
            }
        });
        caller
            .send(Request::new(Method::new(method), "/a").json(&1))
            .await
            .unwrap();
        let second = &mock.sent()[1];
        assert_eq!(
            (second.method().as_str(), second.url()),
            (after, "http://home.test/api/b")
        );
        assert_eq!(
            [
                second.body().is_some(),
                second.headers().get("content-type").is_some()
            ],
            [after != "GET"; 2]
        );
    }
}

#[tokio::test]
async fn redirects_end() {
    let (caller, mock) = mocked(Options::new(), |_, _| redirect(302, "/again"));
    assert_eq!(
        caller.send(get("/")).await.unwrap_err().kind(),
        FailureKind::Limit
    );
    assert_eq!(mock.sent().len(), 11);
    assert_eq!(
        caller
            .send(get("/").options(Options::new().max_redirects(0)))
            .await
            .unwrap()
            .status(),
        302
    );

    let (caller, _) = mocked(Options::new(), |n, _| {
        if n == 0 {
            redirect(302, "mailto:a@home.test")
        } else {
            status(302)
        }
    });
    for _ in 0..2 {
        assert_eq!(caller.send(get("/")).await.unwrap().status(), 302);
    }
}

#[tokio::test(start_paused = true)]
async fn retries_back_off_up_to_the_longest_pause() {
    let (caller, mock) = mocked(retrying(4), |n, _| {
        if n % 2 == 1 {
            Err(Failure::new(FailureKind::Transport, "down"))
        } else {
            status(503)
        }
    });
    assert_eq!(caller.send(get("/")).await.unwrap().status(), 503);
    let pauses: Vec<u128> = mock
        .millis()
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .collect();
    assert_eq!(pauses.len(), 4);
    for (pause, full) in pauses.iter().zip([1000, 2000, 3000, 3000]) {
        assert!((full * 3 / 4..=full + 1).contains(pause), "{pauses:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn retry_after_sets_the_pause() {
    for (value, times) in [
        ("2", &[0, 2000][..]),
        ("Sun, 06 Nov 1994 08:49:39 GMT", &[0, 2000]),
        ("Sunday, 06-Nov-94 08:49:39 GMT", &[0, 2000]),
        ("Sun Nov  6 08:49:39 1994", &[0, 2000]),
        ("Sat, 05 Nov 1994 08:49:39 GMT", &[0, 0]),
        ("4", &[0]),
        ("99999999999999999999999", &[0]),
    ] {
        let (caller, mock) = mocked(retrying(1), move |_, _| {
            Ok(Response::new(429, "")
                .with_header("Retry-After", value)
                .into())
        });
        assert_eq!(caller.send(get("/")).await.unwrap().status(), 429);
        assert_eq!(mock.millis(), times, "{value}");
    }
}

#[tokio::test(start_paused = true)]
async fn only_reads_are_retried_and_only_when_asked() {
    for (options, request, code, sent) in [
        (Options::new(), get("/"), 503, 1),
        (retrying(2), get("/"), 404, 1),
        (
            retrying(2),
            get("/").options(Options::new().retry(Retry::NEVER)),
            503,
            1,
        ),
        (retrying(2), post("/"), 503, 1),
        (retrying(2), Request::new(Method::PUT, "/"), 503, 1),
        (retrying(2), Request::new(Method::DELETE, "/"), 503, 1),
        (retrying(2), get("/"), 503, 3),
    ] {
        let (caller, mock) = mocked(options, move |_, _| status(code));
        caller.send(request).await.unwrap();
        assert_eq!(mock.sent().len(), sent, "{:?}", mock.lines());
    }
}

#[tokio::test(start_paused = true)]
async fn the_endpoints_effect_decides_and_not_its_method() {
    let (Caller(client), mock) = mocked(retrying(2), |_, _| status(503));
    client
        .send(Call::<(), (), Write>::new(get("/")))
        .await
        .unwrap_err();
    assert_eq!(mock.sent().len(), 1);
    client.send(Call::<()>::new(post("/"))).await.unwrap_err();
    assert_eq!(mock.sent().len(), 4);
}

/// A body of one byte after each of these pauses, in seconds.
fn trickle(pauses: &'static [u32]) -> Answer {
    let chunks = stream::iter(pauses).then(|pause| async {
        tokio::time::sleep(SECOND * *pause).await;
        Ok(Bytes::from("x"))
    });
    Ok(Download::new(200, Headers::new(), chunks))
}

#[tokio::test(start_paused = true)]
async fn a_timeout_covers_the_whole_body_and_is_retried() {
    let (caller, mock) = mocked(retrying(1).timeout(5 * SECOND), |_, _| trickle(&[3, 3]));
    assert_eq!(
        caller.send(get("/")).await.unwrap_err().kind(),
        FailureKind::Timeout
    );
    assert_eq!(mock.sent().len(), 2);
    assert_eq!(
        caller
            .send(get("/").options(Options::new().timeout(Duration::MAX)))
            .await
            .unwrap()
            .text(),
        "xx"
    );
}

#[tokio::test(start_paused = true)]
async fn a_download_times_out_between_chunks_and_has_no_size_limit() {
    let (caller, _) = mocked(
        Options::new().timeout(5 * SECOND).max_response_size(1),
        |_, _| trickle(&[3, 3, 3, 6, 1]),
    );
    let chunks: Vec<_> = caller
        .download(get("/"))
        .await
        .unwrap()
        .map(|chunk| chunk.map(|_| ()).map_err(|failure| failure.kind()))
        .collect()
        .await;
    assert_eq!(chunks, [Ok(()), Ok(()), Ok(()), Err(FailureKind::Timeout)]);
}

#[tokio::test(start_paused = true)]
async fn the_size_limit_is_exact_and_not_retried() {
    let (caller, mock) = mocked(retrying(1).max_response_size(3), |n, _| {
        trickle(&[0, 0, 0, 0][..3 + n])
    });
    assert_eq!(caller.send(get("/")).await.unwrap().text(), "xxx");
    assert_eq!(
        caller.send(get("/")).await.unwrap_err().kind(),
        FailureKind::Limit
    );
    assert_eq!(mock.sent().len(), 2);
}

#[tokio::test]
async fn a_redirect_that_drops_the_body_drops_what_describes_it() {
    let (caller, mock) = mocked(Options::new(), |n, _| {
        if n == 0 {
            redirect(303, "/b")
        } else {
            status(200)
        }
    });
    let names = ["Content-Language", "Digest", "Last-Modified", "X-Kept"];
    let request = names.iter().fold(post("/a").json(&1), |request, name| {
        request.header(name, "v")
    });
    caller.send(request).await.unwrap();
    assert_eq!(mock.lines()[1], "GET http://home.test/b [x-kept: v]");
}
