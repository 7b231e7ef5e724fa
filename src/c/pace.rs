//! What the drivers of all languages share: their arguments, and the keeping of the period.

use std::time::Duration;

/// Stands before the first `#include` of a file with a driver, as strict C99 hides POSIX's clock.
pub(crate) const ASK_FOR_POSIX: &str = "\
#ifndef _POSIX_C_SOURCE
#define _POSIX_C_SOURCE 200112L
#endif

";

/// The longest period that is counted, about 31 years. Deadlines, and sums of two, fit 64 bits.
pub(crate) const LONGEST_PERIOD: Duration = Duration::from_secs(1_000_000_000);

/// The functions that a driver calls at its start and its end, and round each period.
pub(crate) fn pacing(period: Duration) -> String {
    let nanoseconds = period.min(LONGEST_PERIOD).as_nanos();
    format!("#define BLOQQI_DRIVER_PERIOD {nanoseconds}LL\n\n") + include_str!("pace.c")
}
