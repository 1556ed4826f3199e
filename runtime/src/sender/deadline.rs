//! Timeouts on the client's own clock.

use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use futures_util::future::{Either, select};
use futures_util::stream::{self, BoxStream, StreamExt};

use crate::executor::Executor;
use crate::http::{Failure, FailureKind};
use crate::value::Bytes;

pub(super) async fn within<T>(
    executor: &dyn Executor,
    timeout: Option<Duration>,
    work: impl Future<Output = Result<T, Failure>>,
) -> Result<T, Failure> {
    let Some(timeout) = timeout else {
        return work.await;
    };
    match select(pin!(work), executor.sleep(timeout)).await {
        Either::Right(_) => Err(Failure::new(
            FailureKind::Timeout,
            format!("the server did not answer within {timeout:?}"),
        )),
        Either::Left((outcome, _)) => outcome,
    }
}

type Body = BoxStream<'static, Result<Bytes, Failure>>;

/// Limits the wait for each chunk. Time that the reader spends between chunks does not count.
pub(super) fn per_chunk(executor: Arc<dyn Executor>, timeout: Duration, body: Body) -> Body {
    let next = move |(executor, mut body): (Arc<dyn Executor>, Body)| async move {
        let read = async { body.next().await.transpose() };
        let chunk = within(&*executor, Some(timeout), read).await;
        Some((chunk.transpose()?, (executor, body)))
    };
    stream::unfold((executor, body), next).boxed()
}
