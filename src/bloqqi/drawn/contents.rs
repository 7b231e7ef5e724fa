//! Writes the blocks and the flows of a type from its lines. Where these meet the parts of an
//! inline block, they are first led to that block's ports, and what is changed among the parts
//! becomes an anonymous subtype.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::fold::Fold;
use super::lines::Line;
use super::reader::Reader;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::bloqqi::faults::Checked;
use crate::bloqqi::model::{Block, BlockKey, End, Model, Node, TypeId, Wire};
use crate::bloqqi::resolve::with_only_expanded;
use crate::bloqqi::syntax::{self, Diagram, Name};

/// What is drawn in one type, or among the parts of one inline block.
#[derive(Default)]
pub(super) struct Contents {
    pub blocks: Vec<NewBlock>,
    pub lines: Vec<Line>,
}

/// A block that is added or redeclared.
pub(super) struct NewBlock {
    pub resolved: Block,
    pub written: syntax::Block,
    /// Its key in the lines of the sheet, which stays when it moves into an inline block.
    pub drawn_as: BlockKey,
}

/// For each drawn block that has moved into an inline block, its name in the flat type.
pub(super) type Moved = FxHashMap<BlockKey, Name>;

/// The inline blocks that a sheet shows as their parts.
pub(super) struct Expansion {
    pub blocks: Vec<BlockKey>,
    pub moved: Moved,
}

impl<'a> Reader<'a> {
    /// `host` is the type whose flat graph names the parts of `expanded` as the lines do.
    pub(super) fn declare_contents(
        &mut self,
        diagram: &mut Diagram,
        mut contents: Contents,
        host: TypeId,
        expanded: &[&'a Block],
    ) -> Moved {
        let folds = expanded.iter();
        let mut folds: Vec<Fold> = folds
            .filter_map(|block| Fold::new(self.model, host, block))
            .collect();
        for fold in &mut folds {
            fold.take_inside(&mut contents);
        }
        self.lead_out_by_ports(&mut contents.lines, &mut folds);
        let mut moved = Moved::default();
        for fold in folds {
            self.declare_changes(diagram, fold, &mut moved);
        }
        let written = contents.blocks.into_iter().map(|block| block.written);
        diagram.blocks.extend(written);
        diagram.flows = self.flows(&contents.lines);
        moved
    }

    /// Lets each line that starts among the parts of an inline block start at a port of it.
    fn lead_out_by_ports(&self, lines: &mut [Line], folds: &mut [Fold]) {
        if folds.is_empty() {
            return;
        }
        let inherited = self.inherited.feeds();
        for line in lines {
            // Several ports may give one value, and an inherited wire keeps the one that it has.
            if let Some(wire) = inherited.get(&line.target.node)
                && drawn_source(&wire.source, &inherited, folds).as_ref() == Some(&line.source)
            {
                line.source = wire.source.clone();
                continue;
            }
            for fold in folds.iter_mut() {
                fold.lead_out(line);
            }
        }
    }

    /// Gives an inline block an anonymous type, if anything among its parts is changed.
    fn declare_changes(&mut self, diagram: &mut Diagram, fold: Fold<'a>, moved: &mut Moved) {
        let block = fold.block;
        let graph = &fold.diagram.graph;
        let (mut body, inside) = fold.into_inside();
        let in_flat_type = |name: &Name| Name::from(format!("{}${name}", block.name));
        for new in &inside.blocks {
            moved.insert(new.drawn_as.clone(), in_flat_type(&new.resolved.name));
        }
        let new_blocks = inside.blocks.iter().map(|new| Some(new.resolved.clone()));
        let mut reader = self.within_inline_block(graph, new_blocks.collect());
        let nested: Vec<&Block> = graph.blocks.iter().collect();
        for (key, name) in reader.declare_contents(&mut body, inside, block.ty, &nested) {
            moved.insert(key, in_flat_type(&name));
        }
        self.diagnostics.append(&mut reader.diagnostics);
        if !body.is_empty() {
            add_to_body(declaration_of(block, diagram), body);
        }
    }
}

/// The end at which an inherited wire from this source starts in the drawing.
fn drawn_source(source: &End, inherited: &FxHashMap<&Node, &Wire>, folds: &[Fold]) -> Option<End> {
    let mut end = source.clone();
    // A value that only passes through a block is followed on outside it.
    for _ in 0..=inherited.len() {
        let key = end.block();
        let Some(fold) = folds.iter().find(|fold| Some(&fold.block.key) == key) else {
            return Some(end);
        };
        end = fold.behind_output(&end)?;
        if end.block() == Some(&fold.block.key) {
            end = inherited.get(&end.node)?.source.with(&end.fields);
        }
    }
    None
}

/// The declaration that the type has for a block. An inherited block is redeclared first.
fn declaration_of<'d>(block: &Block, diagram: &'d mut Diagram) -> &'d mut syntax::Block {
    let name = &block.key.name;
    let position = diagram.blocks.iter().position(|own| own.name == *name);
    let position = position.unwrap_or_else(|| {
        diagram
            .blocks
            .push(syntax::Block::empty_redeclaration(name));
        diagram.blocks.len() - 1
    });
    &mut diagram.blocks[position]
}

fn add_to_body(block: &mut syntax::Block, changes: Diagram) {
    block.is_short = false;
    let body = Arc::make_mut(block.body.get_or_insert_default());
    body.params.inputs.extend(changes.params.inputs);
    body.params.outputs.extend(changes.params.outputs);
    body.blocks.extend(changes.blocks);
    body.flows.extend(changes.flows);
}

impl Expansion {
    /// With these inline blocks expanded again, the type must have the wires that were drawn.
    ///
    /// The lines are those of `old`. In `new`, anonymous types have shifted the numbers of others.
    pub fn check(&self, old: &Model, new: &Model, ty: TypeId, lines: &[Line]) -> Checked<()> {
        let new_key = |key: &BlockKey| match self.moved.get(key) {
            Some(name) => BlockKey::new(ty, name),
            None => BlockKey::new(new.named(old.name(key.origin)).unwrap_or(ty), &key.name),
        };
        let new_end = |end: &End| match &end.node {
            Node::Port(key, port) => end.moved_to(Node::Port(new_key(key), port.clone())),
            _ => end.clone(),
        };
        let expanded: Vec<BlockKey> = self.blocks.iter().map(new_key).collect();
        let wires = with_only_expanded(new, ty, &expanded).wires.into_iter();
        let given: FxHashSet<(End, End)> = wires.map(|wire| (wire.source, wire.target)).collect();
        for line in lines {
            if !given.contains(&(new_end(&line.source), new_end(&line.target))) {
                return Err(inexpressible(line));
            }
        }
        Ok(())
    }
}

fn inexpressible(line: &Line) -> Diagnostic {
    let message = format!(
        "no subtype of the inline block gives this wire from `{}` together with the others",
        line.source.shown()
    );
    let hint = "draw the inline block as one box, and its changes as a subtype";
    Diagnostic::error(Code::Interception, message)
        .at(line.place)
        .hint(hint)
}
