//! Spreads work over the cores, with rayon.
//!
//! The pool is our own, because the limit on nesting needs larger stacks than rayon's global pool
//! has. How work is cut never depends on the machine, so neither does any result.
//!
//! Call nothing here while initialising a `OnceLock` or holding a lock. A thread that waits for its
//! jobs takes up others meanwhile, and one of those may need the same lock.

use std::ops::Range;
use std::sync::LazyLock;

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::base::limit::Limit;

/// Enough to keep many cores busy, and few enough that setting each up costs little.
const MAX_SHARES: usize = 64;

/// Expressions and values are walked by recursion, and each level of nesting may take this much.
const STACK_PER_LEVEL: usize = 64 << 10;

/// Stacks allow this much nesting even under a lower limit, which may be raised again.
const MIN_NESTING: usize = 128;

/// Does a job on each item, and keeps their order.
pub(crate) fn map<T: Send, U: Send>(items: Vec<T>, job: impl Fn(T) -> U + Sync) -> Vec<U> {
    if items.len() > 1
        && let Some(pool) = pool()
    {
        // Items are few and of uneven cost, so any one of them is worth stealing.
        return pool.install(|| items.into_par_iter().with_max_len(1).map(&job).collect());
    }
    items.into_iter().map(job).collect()
}

/// Cuts `0..count` into shares of at least `least`, and returns the result of each, in order.
pub(crate) fn shares<T: Send>(
    count: usize,
    least: usize,
    job: impl Fn(Range<usize>) -> T + Sync,
) -> Vec<T> {
    let shares = (count / least).clamp(1, MAX_SHARES);
    let start_of = |share: usize| share * count / shares;
    let ranges = (0..shares).map(|share| start_of(share)..start_of(share + 1));
    map(ranges.collect(), job)
}

/// Does two jobs, and both at once if they are large. The second stays on this thread.
pub(crate) fn both<A: Send, B>(
    is_large: bool,
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B,
) -> (A, B) {
    let Some(pool) = is_large.then(pool).flatten() else {
        return (first(), second());
    };
    let mut of_first = None;
    let of_second = pool.in_place_scope(|scope| {
        scope.spawn(|_| of_first = Some(first()));
        second()
    });
    (of_first.expect("a scope waits for its jobs"), of_second)
}

/// Starts a job that outlives the call, on a thread with a stack like those of the pool.
#[cfg(feature = "editor")]
pub(crate) fn in_background<T: Send + 'static>(
    job: impl FnOnce() -> T + Send + 'static,
) -> std::io::Result<std::thread::JoinHandle<T>> {
    let (_, stack_size) = nesting_and_its_stack();
    std::thread::Builder::new()
        .stack_size(stack_size)
        .spawn(job)
}

/// The nesting that a new thread is to allow, and the bytes of stack that this takes.
fn nesting_and_its_stack() -> (usize, usize) {
    let nesting = Limit::Nesting.get().max(MIN_NESTING);
    (nesting, nesting.saturating_mul(STACK_PER_LEVEL))
}

struct Workers {
    pool: ThreadPool,
    /// The nesting that their stacks allow.
    nesting: usize,
}

impl Workers {
    /// `None` if there is only one core, or if the system gives no threads.
    fn start() -> Option<Self> {
        let (nesting, stack_size) = nesting_and_its_stack();
        let pool = ThreadPoolBuilder::new()
            .stack_size(stack_size)
            .build()
            .ok()?;
        (pool.current_num_threads() > 1).then_some(Self { pool, nesting })
    }
}

/// The pool, unless the work is better left on this thread.
fn pool() -> Option<&'static ThreadPool> {
    static WORKERS: LazyLock<Option<Workers>> = LazyLock::new(Workers::start);

    let Workers { pool, nesting } = WORKERS.as_ref()?;
    let has_room = Limit::Nesting.get() <= *nesting;
    // A caller with a rayon pool of its own keeps the cores busy already.
    let is_in_other_pool =
        rayon::current_thread_index().is_some() && pool.current_thread_index().is_none();
    (has_room && !is_in_other_pool).then_some(pool)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_cover_the_range_in_order_and_depend_on_the_count_alone() {
        assert_eq!(shares(10, 3, |share| share), [0..3, 3..6, 6..10]);
        assert_eq!(shares(2, 3, |share| share.len()), [2]);
        assert_eq!(shares(6400, 1, |share| share.len()), [100; MAX_SHARES]);
    }

    #[test]
    fn jobs_can_start_jobs() {
        let sum_below = |count| {
            shares(count, 10, |share| share.sum::<usize>())
                .into_iter()
                .sum()
        };
        let sums: Vec<usize> = map((1..200).collect(), sum_below);
        let expected: Vec<usize> = (1..200).map(|count| count * (count - 1) / 2).collect();
        assert_eq!(sums, expected);
    }
}
