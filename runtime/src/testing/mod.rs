//! Tests with no server, no sleeping and no async runtime.
//!
//! ```
//! use normkit::testing::{Harness, Reply};
//! use normkit::{Call, Method, Request};
//!
//! let version = || Call::<String>::new(Request::pattern(Method::GET, "/version"));
//!
//! let test = Harness::new();
//! test.mock().answer(version(), Reply::ok(&"1.2".to_owned()));
//! assert_eq!(*test.run(test.client().get(version()))?, "1.2");
//! assert_eq!(*test.run(test.client().get(version()))?, "1.2");
//! assert_eq!(test.mock().take_requests(), ["GET /version"]);
//! # Ok::<(), normkit::Error>(())
//! ```

mod clock;
mod fixture;
mod harness;
mod mock;
mod reply;
mod sent;

pub use clock::ManualClock;
pub use fixture::Fixture;
pub use harness::{Harness, Started};
pub use mock::Mock;
pub use reply::Reply;
pub use sent::Sent;

use crate::store::lock;
