//! Reads Siemens' SCL, with the meaning that it has on an S7-1200 or S7-1500.
//!
//! The parser is that of `text`. A source is read in two steps: `source` makes a library of its
//! declarations, and `body` lowers the statements of a block once all libraries are known, because
//! a quoted name may be a tag, a data block or a function from any of them. What comes out is plain
//! IEC 61131-3, and the checker writes out its implicit conversions.
//!
//! `address` and `conventions` hold what the writer of SCL must agree on with this reader.

pub(super) mod address;
mod body;
mod constants;
pub(super) mod conventions;
mod declarations;
mod initials;
mod instances;
mod names;
mod shared_tags;
mod source;
mod start_values;
mod tag_list;
mod unit;

pub(super) use body::{lower_body, lower_network};
pub(super) use constants::{is_zero, magnitude};
pub(super) use instances::{instruction_of, is_timer};
pub(super) use shared_tags::share_tags;
pub(super) use source::{is_source, library};
