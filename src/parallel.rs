//! Spreads work over the cores.
//!
//! These are plain scoped threads. A work-stealing pool could deadlock, because a job may start more jobs while it
//! builds an index that other jobs wait for.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{LazyLock, Mutex};
use std::thread;

static CORES: LazyLock<usize> = LazyLock::new(|| thread::available_parallelism().map_or(1, usize::from));

/// Rules are evaluated by recursion, so workers get the stack of a main thread.
const STACK_BYTES: usize = 8 << 20;
const MAX_SHARES: usize = 16;

/// Cuts `0..count` into shares of at least `least`, and returns the result of each, in order.
///
/// The cuts do not depend on the machine, so neither does the result.
pub(crate) fn shares<T: Send>(count: usize, least: usize, job: impl Fn(Range<usize>) -> T + Sync) -> Vec<T> {
    let shares = (count / least).clamp(1, MAX_SHARES);
    let next = AtomicUsize::new(0);
    let work = || {
        let mine = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed)).take_while(|share| *share < shares);
        mine.map(|share| (share, job(share * count / shares..(share + 1) * count / shares))).collect::<Vec<_>>()
    };
    let mut results = thread::scope(|scope| {
        // If no thread can be had, this one does all the work.
        let spawn = |_| thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).ok();
        let helpers: Vec<_> = (1..shares.min(*CORES)).filter_map(spawn).collect();
        let mut results = work();
        for helper in helpers {
            results.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_unstable_by_key(|result| result.0);
    results.into_iter().map(|result| result.1).collect()
}

/// Does a job on each item, and keeps their order.
pub(crate) fn map<T: Send, U: Send>(items: Vec<T>, job: impl Fn(T) -> U + Sync) -> Vec<U> {
    let items: Vec<Mutex<Option<T>>> = items.into_iter().map(|item| Mutex::new(Some(item))).collect();
    let take = |item: &Mutex<Option<T>>| item.lock().ok()?.take();
    let results = shares(items.len(), 1, |share| items[share].iter().filter_map(take).map(&job).collect::<Vec<U>>());
    results.into_iter().flatten().collect()
}
