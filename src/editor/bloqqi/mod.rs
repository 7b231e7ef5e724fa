//! Bloqqi in the editor.
//!
//! A `.dia` file is edited as text. The sheet only shows a picture of one of its types, and the
//! commands of `editing` take the place of those that change ink. A Bloqqi `drawing` is ink like any
//! other. Both have the `wizard`.

pub(super) mod drawing;
pub(super) mod editing;
pub(super) mod offers;
mod showing;
pub(super) mod wizard;

use std::sync::Arc;

pub(super) use self::showing::Showing;
use super::bloqqi_text::Text;
use super::document::Kind;
use super::{Done, Editor};

impl Editor {
    fn text(&self) -> Done<Arc<Text>> {
        match &self.document.kind {
            Kind::Bloqqi(text) => Ok(text.clone()),
            _ => Err("This is no Bloqqi text.".into()),
        }
    }
}
