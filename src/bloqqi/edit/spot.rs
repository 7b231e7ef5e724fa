//! Where a part of the picture really stands: in the open type, or inside its inline blocks.

use std::sync::Arc;

use super::{Edited, OpenType};
use crate::bloqqi::model::{Block, Element, End, View};
use crate::bloqqi::resolve::Scope;
use crate::bloqqi::syntax::{self, File, Name, Path, Side};

#[derive(Clone)]
pub(super) struct Spot<'a> {
    /// The type there, with its inline blocks as boxes.
    pub view: View<'a>,
    /// The blocks that lead there from the open type, each with the type that it stands in.
    way: Vec<(View<'a>, &'a Block)>,
}

/// One end of a wire, in the names of its spot.
pub(super) struct Terminal<'a> {
    pub spot: Spot<'a>,
    pub end: End,
}

impl<'a> OpenType<'a> {
    /// The open type itself.
    pub(super) fn spot(&self) -> Spot<'a> {
        Spot {
            view: self.view.collapsed(),
            way: Vec::new(),
        }
    }

    /// What a name such as `part$flip` stands for.
    pub(super) fn locate(&self, name: &str) -> Edited<(Spot<'a>, Element<'a>)> {
        let mut spot = self.spot();
        let mut rest = name;
        loop {
            if let Some(element) = spot.view.element(rest) {
                return Ok((spot, element));
            }
            let inline = spot
                .view
                .graph
                .blocks
                .iter()
                .filter(|block| block.is_inline);
            let mut holders = inline.filter_map(|block| {
                let inner = rest.strip_prefix(&*block.name)?.strip_prefix('$')?;
                View::of(self.model(), block.ty, true)?.element(inner)?;
                Some((spot.inside(block)?, inner))
            });
            let found = holders.next();
            (spot, rest) =
                found.ok_or_else(|| format!("`{}` has no part `{name}`.", self.name()))?;
        }
    }

    pub(super) fn locate_block(&self, name: &str) -> Edited<(Spot<'a>, &'a Block)> {
        match self.locate(name)? {
            (spot, Element::Block(block)) => Ok((spot, block)),
            _ => Err(format!("`{name}` is no block.")),
        }
    }

    /// What a text such as `gain.out` or `position.x` stands for.
    pub(super) fn terminal(&self, text: &str, side: Side) -> Edited<Terminal<'a>> {
        let mut names = text.split('.').map(str::trim);
        let (spot, element) = self.locate(names.next().unwrap_or_default())?;
        let mut path = Path::unplaced(vec![element.declared_name().clone()]);
        path.names.extend(names.map(Name::from));
        if let Element::Block(block) = element {
            path.owner = spot.qualifier(block);
        }
        match (Scope::of_view(spot.view).end_at(&path, side), side) {
            (Some(end), _) => Ok(Terminal { spot, end }),
            (None, Side::Source) => Err(format!("No wire can start at `{text}`.")),
            (None, Side::Target) => Err(format!("No wire can end at `{text}`.")),
        }
    }
}

impl<'a> Spot<'a> {
    /// The inside of one of its blocks, if that has a diagram type.
    pub fn inside(&self, block: &'a Block) -> Option<Self> {
        let mut way = self.way.clone();
        way.push((self.view, block));
        let view = View::of(self.view.model, block.ty, false)?;
        Some(Self { view, way })
    }

    /// The spot around it, and the block there that it is the inside of.
    pub fn outside(&self) -> Option<(Self, &'a Block)> {
        let (&(view, block), way) = self.way.split_last()?;
        let way = way.to_vec();
        Some((Self { view, way }, block))
    }

    /// Whether the other is this one, or lies inside it.
    pub fn contains(&self, other: &Spot) -> bool {
        let mut steps = self.way.iter().zip(&other.way);
        self.way.len() <= other.way.len() && steps.all(|(own, other)| own.1.key == other.1.key)
    }

    /// The next block on the way to a spot that lies inside this one.
    pub fn step_towards(&self, inner: &Spot<'a>) -> Option<&'a Block> {
        Some(inner.way.get(self.way.len())?.1)
    }

    /// The name that a part of this spot has in the picture.
    pub fn shown_name(&self, name: &str) -> String {
        let blocks = self.way.iter().map(|(_, block)| &*block.name);
        blocks.chain([name]).collect::<Vec<_>>().join("$")
    }

    /// Whether the text of its type stands inside that of the open type.
    pub fn is_written_here(&self) -> bool {
        self.way
            .iter()
            .all(|(view, block)| block.declared_in == view.ty && view.model.is_anonymous(block.ty))
    }

    /// Whether a part is declared here, so that it can be changed or removed.
    pub fn declares(&self, element: Element) -> bool {
        self.is_written_here() && element.declared_in() == self.view.ty
    }

    /// The text of its type. Each block on the way that has no anonymous subtype is given one.
    pub fn body<'f>(&self, file: &'f mut File) -> Edited<&'f mut syntax::Diagram> {
        let Some((outer, block)) = self.outside() else {
            let body = self.view.model.written_diagram_mut(file, self.view.ty);
            return body.ok_or_else(|| "This type is not written in this file.".into());
        };
        let written = outer.declaration(block, file)?;
        written.is_short = false;
        Ok(Arc::make_mut(written.body.get_or_insert_default()))
    }

    /// The declaration of one of its blocks. One that is inherited is redeclared as `super { }`.
    pub fn declaration<'f>(
        &self,
        block: &Block,
        file: &'f mut File,
    ) -> Edited<&'f mut syntax::Block> {
        let name = &block.key.name;
        if block.name != *name && !self.declares(Element::Block(block)) {
            return Err(format!(
                "Several blocks are called `{name}`, so an inherited one cannot be redeclared. Rename one."
            ));
        }
        let blocks = &mut self.body(file)?.blocks;
        let position = blocks.iter().position(|written| written.name == *name);
        if position.is_none() {
            blocks.push(syntax::Block::empty_redeclaration(name));
        }
        let position = position.unwrap_or(blocks.len() - 1);
        Ok(&mut blocks[position])
    }

    /// Takes away the anonymous subtypes on the way that have nothing left in them.
    pub fn prune(&self, file: &mut File) -> Edited<()> {
        let Some((outer, block)) = self.outside() else {
            return Ok(());
        };
        outer.body(file)?.blocks.retain_mut(|written| {
            let is_empty = written.body.as_ref().is_some_and(|body| body.is_empty());
            if written.name != block.key.name || !is_empty || written.ty.is_none() {
                return true;
            }
            written.body = None;
            !written.extends_super()
        });
        outer.prune(file)
    }

    /// How an end is written here. It need not exist yet.
    pub fn path(&self, end: &End) -> Path {
        let block = end.block().and_then(|key| self.view.block(key));
        Path {
            owner: block.and_then(|block| self.qualifier(block)),
            ..Path::unplaced(end.names())
        }
    }

    /// What must stand before the `::`, if blocks share a name.
    fn qualifier(&self, block: &Block) -> Option<Name> {
        let is_ambiguous = block.name != block.key.name && !self.declares(Element::Block(block));
        is_ambiguous.then(|| self.view.model.name(block.key.origin).clone())
    }

    /// The first of the names that nothing has here, nor in any subtype.
    pub fn fresh_name(&self, candidate: impl Fn(usize) -> String) -> Name {
        let model = self.view.model;
        let heirs =
            (0..model.types.len()).filter(|&ty| model.linearisation(ty).contains(&self.view.ty));
        let elements = heirs
            .filter_map(|ty| View::of(model, ty, false))
            .flat_map(View::elements);
        let taken: Vec<&str> = elements.map(|element| &**element.declared_name()).collect();
        let mut candidates = (1..).map(candidate);
        let fresh = candidates.find(|name| !taken.contains(&name.as_str()));
        fresh.unwrap_or_default().into()
    }

    /// What to tell the user when a change here has given a block a type of its own.
    pub fn remark(&self) -> Option<String> {
        let (_, block) = self.way.first().filter(|_| !self.is_written_here())?;
        let ty = self.view.model.name(self.view.model.named_base(block.ty)?);
        Some(format!(
            "The change is written as an anonymous subtype of `{}`. `{ty}` stays as it is.",
            block.name
        ))
    }
}
