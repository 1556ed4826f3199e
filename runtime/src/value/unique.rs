use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering};

/// A number that no other call gives, in this process or another. It stands in request keys for
/// streams and token sources. A plain counter would collide with keys in another process's snapshot.
pub(crate) fn unique_id() -> u128 {
    static COUNT: AtomicU64 = AtomicU64::new(0);
    static PROCESS: LazyLock<u64> =
        LazyLock::new(|| RandomState::new().hash_one(host_randomness()));
    u128::from(*PROCESS) << 64 | u128::from(COUNT.fetch_add(1, Ordering::Relaxed))
}

/// On wasm32 the standard library has no randomness.
fn host_randomness() -> u64 {
    std::cfg_select! {
        all(feature = "browser", target_arch = "wasm32") => { js_sys::Math::random().to_bits() }
        _ => { 0 }
    }
}
