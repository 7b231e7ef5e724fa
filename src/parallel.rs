//! Spreads work over the cores.
//!
//! These are plain scoped threads. A work-stealing pool could deadlock, because a job may start more jobs while it
//! builds an index that other jobs wait for.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{LazyLock, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use crate::limit::Limit;

static CORES: LazyLock<usize> = LazyLock::new(|| thread::available_parallelism().map_or(1, usize::from));

/// Rules are evaluated by recursion, so workers get the stack of a main thread.
fn builder() -> thread::Builder {
    thread::Builder::new().stack_size(Limit::Nesting.get().max(128).saturating_mul(64 << 10))
}

const MAX_SHARES: usize = 64;
const THREAD_COST: Duration = Duration::from_micros(300);

/// Cuts `0..count` into shares of at least `least`, and returns the result of each, in order.
///
/// The cuts do not depend on the machine, so neither does the result. Unless the items are few and large, the first share
/// shows whether the others are worth a thread.
pub(crate) fn shares<T: Send>(count: usize, least: usize, job: impl Fn(Range<usize>) -> T + Sync) -> Vec<T> {
    let shares = (count / least).clamp(1, MAX_SHARES);
    if shares == 1 {
        return vec![job(0..count)];
    }
    let (next, start) = (AtomicUsize::new(0), Instant::now());
    let work = |most: usize| {
        let mine = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
            .take(most)
            .take_while(|share| *share < shares);
        mine.map(|share| (share, job(share * count / shares..(share + 1) * count / shares))).collect::<Vec<_>>()
    };
    let mut results = work(usize::from(least > 1));
    let is_worth = least == 1 || start.elapsed() * (shares as u32 - 1) > THREAD_COST;
    thread::scope(|scope| {
        // If no thread can be had, this one does all the work.
        let spawn = |_| builder().spawn_scoped(scope, || work(shares)).ok();
        let helpers: Vec<_> =
            (1..if is_worth { (shares - results.len()).min(*CORES) } else { 1 }).filter_map(spawn).collect();
        results.extend(work(shares));
        for helper in helpers {
            results.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
    });
    results.sort_unstable_by_key(|result| result.0);
    results.into_iter().map(|result| result.1).collect()
}

/// Does two jobs at once, if they are large.
pub(crate) fn both<A: Send, B>(is_large: bool, first: impl FnOnce() -> A + Send, second: impl FnOnce() -> B) -> (A, B) {
    let first = Mutex::new(Some(first));
    let run = || first.lock().ok().and_then(|mut job| job.take()).map(|job| job());
    thread::scope(|scope| {
        let helper = (is_large && *CORES > 1).then(|| builder().spawn_scoped(scope, run).ok()).flatten();
        let second = second();
        let first =
            helper.map_or_else(run, |helper| helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        (first.expect("the job is taken once"), second)
    })
}

/// Does a job on each item, and keeps their order.
pub(crate) fn map<T: Send, U: Send>(items: Vec<T>, job: impl Fn(T) -> U + Sync) -> Vec<U> {
    let items: Vec<Mutex<Option<T>>> = items.into_iter().map(|item| Mutex::new(Some(item))).collect();
    let take = |item: &Mutex<Option<T>>| item.lock().ok()?.take();
    let results = shares(items.len(), 1, |share| items[share].iter().filter_map(take).map(&job).collect::<Vec<U>>());
    results.into_iter().flatten().collect()
}
