//! Parses productions and embeddings.

use super::cursor::Cursor;
use super::{Embed, Item, Name, Production, Repeat};
use crate::engine::grammar::mistake::Checked;

impl Cursor<'_> {
    pub(super) fn productions(&mut self) -> Checked<Vec<Production>> {
        let head = self.name()?;
        let nodes = self.names()?;
        self.expect("::=")?;
        self.separated("|", |cursor| cursor.alternative(&head, &nodes))
    }

    pub(super) fn start(&mut self) -> Checked<Production> {
        let head = self.name()?;
        self.expect("::=")?;
        self.alternative(&head, &[])
    }

    pub(super) fn embedding(&mut self) -> Checked<Embed> {
        Ok(Embed {
            edge: self.pattern()?,
            context: self.following("into", Self::clauses)?,
            equations: self.equations()?,
        })
    }

    fn alternative(&mut self, head: &Name, nodes: &[Name]) -> Checked<Production> {
        Ok(Production {
            at: self.at(),
            head: head.clone(),
            nodes: nodes.to_vec(),
            items: self.separated(",", Self::item)?,
            condition: self.after("where", Self::expression)?,
            equations: self.equations()?,
        })
    }

    fn item(&mut self) -> Checked<Item> {
        Ok(Item {
            name: self.name_before(":"),
            repeat: self.repeat(),
            label: self.name()?,
            nodes: self.parenthesised(Self::name)?,
            order: self.after("by", Self::order)?.unwrap_or_default(),
        })
    }

    fn repeat(&mut self) -> Repeat {
        let repeat = match self.text() {
            "series" => Repeat::Series,
            "parallel" => Repeat::Parallel,
            "many" => Repeat::Many,
            _ => return Repeat::Once,
        };
        self.advance();
        repeat
    }

    fn order(&mut self) -> Checked<Vec<Name>> {
        self.separated("then", Self::name)
    }
}
