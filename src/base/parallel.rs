//! Spreads work over the cores.
//!
//! A job may start more jobs while it builds an index that others wait for, so one that was queued or stolen could
//! deadlock. Work is therefore handed only to helpers that are idle, and the thread of a pool, ours or the caller's, hands out none.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{LazyLock, Mutex};
use std::time::{Duration, Instant};

use rayon_core::{ThreadPool, ThreadPoolBuilder};

use crate::base::limit::Limit;

const MAX_SHARES: usize = 64;
const HANDING_OVER: Duration = Duration::from_micros(80);

struct Helpers {
    pool: ThreadPool,
    idle: AtomicUsize,
    /// The nesting that their stacks allow. Expressions and values are walked by recursion.
    depth: usize,
}

static HELPERS: LazyLock<Option<Helpers>> = LazyLock::new(|| {
    let count = std::thread::available_parallelism()
        .ok()
        .map(|cores| cores.get() - 1)
        .filter(|count| *count > 0)?;
    let depth = Limit::Nesting.get().max(128);
    let pool = ThreadPoolBuilder::new()
        .num_threads(count)
        .stack_size(depth.saturating_mul(64 << 10))
        .build()
        .ok()?;
    Some(Helpers {
        pool,
        idle: AtomicUsize::new(count),
        depth,
    })
});

/// Frees a helper, after a panic too.
struct Hired<'a>(&'a Helpers);

impl Drop for Hired<'_> {
    fn drop(&mut self) {
        self.0.idle.fetch_add(1, Ordering::Release);
    }
}

/// Does `own`, while up to `most` helpers each do `help`.
fn helped<T>(most: usize, help: impl Fn() + Sync, own: impl FnOnce() -> T) -> T {
    let is_fit = |helpers: &&Helpers| {
        rayon_core::current_thread_index().is_none() && Limit::Nesting.get() <= helpers.depth
    };
    let Some(helpers) = (most > 0)
        .then(|| HELPERS.as_ref().filter(is_fit))
        .flatten()
    else {
        return own();
    };
    let hire = || {
        helpers
            .idle
            .fetch_update(Ordering::Acquire, Ordering::Relaxed, |idle| {
                idle.checked_sub(1)
            })
            .ok()
    };
    let at_work = AtomicUsize::new(0);
    helpers.pool.in_place_scope(|scope| {
        for _ in std::iter::from_fn(hire).take(most.min(helpers.pool.current_num_threads())) {
            let (hired, help, at_work) = (Hired(helpers), &help, &at_work);
            at_work.fetch_add(1, Ordering::Relaxed);
            scope.spawn(move |_| {
                help();
                drop(hired);
                at_work.fetch_sub(1, Ordering::Relaxed);
            });
        }
        let (result, end) = (own(), Instant::now());
        // The last share soon ends, and going to sleep and waking up would take longer.
        while at_work.load(Ordering::Relaxed) > 0 && end.elapsed() < 4 * HANDING_OVER {
            std::hint::spin_loop();
        }
        result
    })
}

/// Cuts `0..count` into shares of at least `least`, and returns the result of each, in order.
///
/// The cuts do not depend on the machine, so neither does the result. Unless the items are few and large, the first share
/// shows whether the others are worth a helper.
pub(crate) fn shares<T: Send>(
    count: usize,
    least: usize,
    job: impl Fn(Range<usize>) -> T + Sync,
) -> Vec<T> {
    let shares = (count / least).clamp(1, MAX_SHARES);
    if shares == 1 {
        return vec![job(0..count)];
    }
    let results: Vec<Mutex<Option<T>>> = (0..shares).map(|_| Mutex::new(None)).collect();
    let (next, start) = (AtomicUsize::new(0), Instant::now());
    let work = |most: usize| {
        for share in (0..most)
            .map(|_| next.fetch_add(1, Ordering::Relaxed))
            .take_while(|share| *share < shares)
        {
            put(
                &results[share],
                job(share * count / shares..(share + 1) * count / shares),
            );
        }
    };
    work(usize::from(least > 1));
    let is_worth = least == 1 || start.elapsed() * (shares as u32 - 1) > HANDING_OVER;
    helped(
        if is_worth { shares - 1 } else { 0 },
        || work(shares),
        || work(shares),
    );
    results.iter().filter_map(take).collect()
}

fn put<T>(place: &Mutex<Option<T>>, value: T) {
    _ = place.lock().map(|mut place| *place = Some(value));
}

fn take<T>(place: &Mutex<Option<T>>) -> Option<T> {
    place.lock().ok()?.take()
}

/// Does two jobs at once, if they are large.
pub(crate) fn both<A: Send, B>(
    is_large: bool,
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B,
) -> (A, B) {
    let (first, result) = (Mutex::new(Some(first)), Mutex::new(None));
    let run = || take(&first).into_iter().for_each(|job| put(&result, job()));
    let second = helped(usize::from(is_large), run, second);
    run();
    (take(&result).expect("the job has run once"), second)
}

/// Does a job on each item, and keeps their order.
pub(crate) fn map<T: Send, U: Send>(items: Vec<T>, job: impl Fn(T) -> U + Sync) -> Vec<U> {
    let items: Vec<Mutex<Option<T>>> = items
        .into_iter()
        .map(|item| Mutex::new(Some(item)))
        .collect();
    let results = shares(items.len(), 1, |share| {
        items[share]
            .iter()
            .filter_map(take)
            .map(&job)
            .collect::<Vec<U>>()
    });
    results.into_iter().flatten().collect()
}
