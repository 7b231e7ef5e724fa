//! Threads on which the library can be called.

use std::thread::Builder;

use diagrammar::Limit;

/// The stack that the library's recursive walks get for each level of nesting.
const BYTES_PER_LEVEL: usize = 64 << 10;
/// A lower limit does not shrink the stack, which all other work needs too.
const MIN_LEVELS: usize = 128;

/// The system's choice of a stack may not suit the limit on nesting.
pub fn with_large_stack() -> Builder {
    let levels = Limit::Nesting.get().max(MIN_LEVELS);
    Builder::new().stack_size(levels.saturating_mul(BYTES_PER_LEVEL))
}
