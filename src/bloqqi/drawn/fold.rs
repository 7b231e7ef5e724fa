//! Puts the drawn parts of one inline block back into it.
//!
//! An end is *outer* if it is named as in the drawing, and *inner* if it is named as in the block's
//! type. A line that crosses between the two is cut at a port: one that the type has for it, or
//! else a new one.

use std::mem;

use rustc_hash::{FxHashMap, FxHashSet};

use super::contents::{Contents, NewBlock};
use super::lines::Line;
use crate::bloqqi::model::{
    self, Block, BlockKey, End, Member, Model, Node, TypeId, UNKNOWN, Wire, fits,
};
use crate::bloqqi::names::{Names, name_after};
use crate::bloqqi::resolve::Scope;
use crate::bloqqi::syntax::{Diagram, Name, Params, Side, Typed};

pub(super) struct Fold<'a> {
    model: &'a Model,
    pub block: &'a Block,
    /// Its type.
    pub diagram: &'a model::Diagram,
    /// The wires of that type, by their targets.
    feeds: FxHashMap<&'a Node, &'a Wire>,
    /// The inner key of each block that lies inside, by its outer one.
    keys: FxHashMap<BlockKey, BlockKey>,
    /// The same for variables.
    variables: FxHashMap<Name, Name>,
    /// The inputs that are fed in the drawing.
    inputs: Vec<Input>,
    /// The new outputs, by the inner ends that they give.
    new_outputs: FxHashMap<End, Name>,
    new_params: Params,
    names: Names,
    inside: Contents,
}

/// An input of the block, and the outer source that feeds it.
struct Input {
    name: Name,
    ty: TypeId,
    source: End,
    /// Whether one of its wires is led through new blocks.
    is_intercepted: bool,
}

impl<'a> Fold<'a> {
    /// `None` for a block that is not expanded in the flat graph of `host`.
    pub fn new(model: &'a Model, host: TypeId, block: &'a Block) -> Option<Self> {
        let flat = model.inline_contents(block)?;
        let diagram = model.diagram(block.ty)?;
        let outer_name = |name: &Name| Name::from(format!("{}${name}", block.name));
        let mut keys = FxHashMap::default();
        for part in &flat.blocks {
            let outer = BlockKey::new(host, &outer_name(&part.name));
            keys.insert(outer, part.key.clone());
        }
        let variables = flat.variables.iter().map(|variable| &variable.member);
        let members = model.types[block.ty].params().chain(variables.clone());
        let blocks = diagram.graph.blocks.iter().chain(&flat.blocks);
        let names = members.map(|member| &member.name);
        let names = names.chain(blocks.map(|block| &block.key.name));
        Some(Self {
            model,
            block,
            diagram,
            feeds: flat.feeds(),
            keys,
            variables: variables
                .map(|member| (outer_name(&member.name), member.name.clone()))
                .collect(),
            inputs: Vec::new(),
            new_outputs: FxHashMap::default(),
            new_params: Params::default(),
            names: Names::without(names.cloned()),
            inside: Contents::default(),
        })
    }

    /// Takes the blocks and the lines that lie among its parts, and leaves lines to its inputs in
    /// their place.
    pub fn take_inside(&mut self, outside: &mut Contents) {
        let drawn = Drawn::new(outside);
        let mut port_lines = self.find_inputs(&drawn);
        let among_parts = self.blocks_among_parts(&drawn);
        for block in mem::take(&mut outside.blocks) {
            let key = &block.resolved.key;
            if among_parts.contains(key) || self.keys.contains_key(key) {
                self.take_block(block);
            } else {
                outside.blocks.push(block);
            }
        }
        for line in mem::take(&mut outside.lines) {
            match self.inner(&line.target) {
                Some(target) => self.take_line(line, target, &mut port_lines),
                None => outside.lines.push(line),
            }
        }
        outside.lines.extend(port_lines);
    }

    /// Finds what feeds each input: the nearest source that all its readers get their values from.
    /// Returns the lines to the inputs.
    fn find_inputs(&mut self, drawn: &Drawn) -> Vec<Line> {
        let mut port_lines = Vec::new();
        for input in &self.model.types[self.block.ty].inputs {
            let readers = self.readers_of(input, drawn.lines);
            let upstream: Vec<Vec<End>> = readers
                .iter()
                .map(|(line, fields)| drawn.wholes_upstream(&line.source, fields))
                .collect();
            let Some(candidates) = upstream.first() else {
                continue;
            };
            let common = candidates
                .iter()
                .filter(|end| upstream.iter().all(|ends| ends.contains(end)));
            // Without a common one, some reader has lost its wire, which is reported later.
            let Some(source) = common
                .min_by_key(|end| end.is_literal())
                .or(candidates.first())
            else {
                continue;
            };
            let mut others = readers.iter();
            self.inputs.push(Input {
                name: input.name.clone(),
                ty: input.ty,
                source: source.clone(),
                is_intercepted: others.any(|(line, fields)| line.source != source.with(fields)),
            });
            port_lines.push(readers[0].0.between(source.clone(), self.port(&input.name)));
        }
        // An interception must be found at its own input, if two have one source.
        self.inputs.sort_by_key(|input| !input.is_intercepted);
        port_lines
    }

    /// The lines into the targets that the type feeds from an input, with the fields that each
    /// reads.
    fn readers_of<'l>(&self, input: &Member, lines: &'l [Line]) -> Vec<(&'l Line, &'a [Name])> {
        let mut readers = Vec::new();
        for line in lines {
            if let Some(target) = self.inner(&line.target)
                && let Some(wire) = self.feeds.get(&target.node)
                && wire.source.node == input.node()
            {
                readers.push((line, &wire.source.fields[..]));
            }
        }
        readers
    }

    /// The new blocks that a value passes on its way from a part, or from an intercepted input, to
    /// a part.
    fn blocks_among_parts(&self, drawn: &Drawn) -> FxHashSet<BlockKey> {
        let mut among = FxHashSet::default();
        for line in drawn.lines {
            let Some(target) = self.inner(&line.target) else {
                continue;
            };
            let expected = self.expected_source(&target);
            if expected.as_ref() == Some(&line.source) {
                continue;
            }
            let is_start = |end: &End| Some(end) == expected.as_ref() || self.inner(end).is_some();
            for end in drawn.upstream(&line.source) {
                if let Some(key) = end.block()
                    && drawn.upstream(end)[1..].iter().any(|end| is_start(end))
                {
                    among.insert(key.clone());
                }
            }
        }
        among
    }

    /// The outer source that feeds an inner target if nothing is changed.
    fn expected_source(&self, target: &End) -> Option<End> {
        let source = &self.feeds.get(&target.node)?.source;
        if let Node::Member(name) = &source.node
            && let Some(input) = self.inputs.iter().find(|input| input.name == *name)
        {
            return Some(input.source.with(&source.fields));
        }
        self.outer(source)
    }

    /// A new block, or a part that is redeclared.
    fn take_block(&mut self, mut block: NewBlock) {
        let NewBlock {
            resolved, written, ..
        } = &mut block;
        let outer = resolved.key.clone();
        if let Some(part) = self.keys.get(&outer) {
            resolved.key = part.clone();
        } else if written.is_short {
            resolved.key.name = self.names.take_short(self.model.name(resolved.ty));
        } else {
            let prefix = format!("{}$", self.block.name);
            let name = written.name.strip_prefix(&prefix).unwrap_or(&written.name);
            resolved.key.name = self.names.take(name);
        }
        resolved.name = resolved.key.name.clone();
        written.name = resolved.name.clone();
        self.keys.insert(outer, resolved.key.clone());
        self.inside.blocks.push(block);
    }

    /// Takes a line into a part. Lines to new inputs are added to `port_lines`.
    fn take_line(&mut self, line: Line, target: End, port_lines: &mut Vec<Line>) {
        let inner_line = if self.expected_source(&target).as_ref() == Some(&line.source) {
            line.between(self.feeds[&target.node].source.clone(), target)
        } else if let Some(source) = self.by_known_input(&line.source, &target) {
            line.between(source, target)
        } else if let Some(source) = self.inner(&line.source) {
            Line {
                source,
                target,
                ..line
            }
        } else if line.source.is_literal() {
            line.between(line.source.clone(), target)
        } else {
            let ty = self.inner_type(&target);
            let name = self.new_param(&line.source.node, ty, Side::Source);
            port_lines.push(line.between(line.source.clone(), self.port(&name)));
            self.inputs.push(Input {
                name: name.clone(),
                ty,
                source: line.source.clone(),
                is_intercepted: false,
            });
            line.between(Node::Member(name).into(), target)
        };
        self.inside.lines.push(inner_line);
    }

    /// The inner end for an outer source that enters by an input already.
    fn by_known_input(&self, source: &End, target: &End) -> Option<End> {
        let needs_no_input = source.is_literal() || self.inner(source).is_some();
        for input in &self.inputs {
            if source.is_within(&input.source) && (input.is_intercepted || !needs_no_input) {
                let fields = &source.fields[input.source.fields.len()..];
                let ty = self.model.type_of_part(input.ty, fields);
                if fits(ty, self.inner_type(target)) {
                    return Some(End::from(Node::Member(input.name.clone())).with(fields));
                }
            }
        }
        None
    }

    /// Lets a line that starts at a part start at an output of the block.
    pub fn lead_out(&mut self, line: &mut Line) {
        let port = match self.inner(&line.source) {
            Some(source) => match self.known_output(&source) {
                Some(port) => port,
                None => self.new_output(source, line),
            },
            // A literal that the type gives out is drawn at its target, on a dashed wire.
            None if line.is_dashed && line.source.is_literal() => {
                let Some(port) = self.known_output(&line.source) else {
                    return;
                };
                port
            }
            None => return,
        };
        *line = line.between(port, line.target.clone());
    }

    /// The output, or the field of one, that gives the value of an inner source unchanged.
    fn known_output(&self, source: &End) -> Option<End> {
        for output in &self.model.types[self.block.ty].outputs {
            if let Some(wire) = self.feeds.get(&output.node())
                && source.is_within(&wire.source)
            {
                let deeper = &source.fields[wire.source.fields.len()..];
                let end = wire.target.with(deeper);
                if self.inner_type(&end) == self.inner_type(source) {
                    return Some(self.port(&output.name).with(&end.fields));
                }
            }
        }
        None
    }

    fn new_output(&mut self, source: End, line: &Line) -> End {
        if let Some(name) = self.new_outputs.get(&source) {
            return self.port(name);
        }
        let name = self.new_param(&source.node, self.inner_type(&source), Side::Target);
        let inner_line = line.between(source.clone(), Node::Member(name.clone()).into());
        self.inside.lines.push(inner_line);
        self.new_outputs.insert(source, name.clone());
        self.port(&name)
    }

    fn new_param(&mut self, carried: &Node, ty: TypeId, side: Side) -> Name {
        let name = self.names.take(&name_after(carried).replace('$', "_"));
        let param = Typed::unplaced(&name, self.model.name(ty));
        self.new_params.on_side_mut(side).push(param);
        name
    }

    /// The outer end that feeds an output of the block: a part, a literal, or an input of it.
    pub fn behind_output(&self, output: &End) -> Option<End> {
        let Node::Port(_, name) = &output.node else {
            return None;
        };
        let wire = self.feeds.get(&Node::Member(name.clone()))?;
        let deeper = output.fields.strip_prefix(&wire.target.fields[..])?;
        let source = wire.source.with(deeper);
        match (self.outer(&source), &source.node) {
            (None, Node::Member(input)) => Some(self.port(input).with(&source.fields)),
            (outer, _) => outer,
        }
    }

    /// A body with its new parameters, and all that is to be written in that. The wires of the type
    /// that are not drawn are among the lines, so that no interception takes them along.
    pub fn into_inside(mut self) -> (Diagram, Contents) {
        let lines = &mut self.inside.lines;
        if let Some(place) = lines.first().map(|line| line.place) {
            let drawn: FxHashSet<Node> = lines.iter().map(|own| own.target.node.clone()).collect();
            let wires = self.diagram.flat().wires.iter();
            let undrawn = wires.filter(|wire| !drawn.contains(&wire.target.node));
            lines.extend(undrawn.map(|wire| Line::undrawn(wire, place)));
        }
        let body = Diagram {
            params: self.new_params,
            ..Diagram::default()
        };
        (body, self.inside)
    }

    fn port(&self, name: &Name) -> End {
        Node::Port(self.block.key.clone(), name.clone()).into()
    }

    /// `None` for an end that does not lie inside.
    fn inner(&self, outer: &End) -> Option<End> {
        Some(outer.moved_to(match &outer.node {
            Node::Port(key, port) => Node::Port(self.keys.get(key)?.clone(), port.clone()),
            Node::Member(name) => Node::Member(self.variables.get(name)?.clone()),
            Node::Literal(_) => return None,
        }))
    }

    /// `None` for a parameter.
    fn outer(&self, inner: &End) -> Option<End> {
        Some(inner.moved_to(match &inner.node {
            Node::Port(key, port) => {
                let (outer, _) = self.keys.iter().find(|(_, own)| *own == key)?;
                Node::Port(outer.clone(), port.clone())
            }
            Node::Member(name) => {
                let (outer, _) = self.variables.iter().find(|(_, own)| *own == name)?;
                Node::Member(outer.clone())
            }
            Node::Literal(_) => inner.node.clone(),
        }))
    }

    fn inner_type(&self, end: &End) -> TypeId {
        let flat = self.diagram.flat();
        if let Node::Member(name) = &end.node {
            let variables = flat.variables.iter().map(|variable| &variable.member);
            let mut members = self.model.types[self.block.ty].params().chain(variables);
            let member = members.find(|member| member.name == *name);
            let whole = member.map_or(UNKNOWN, |member| member.ty);
            return self.model.type_of_part(whole, &end.fields);
        }
        let new = self.inside.blocks.iter().map(|new| &new.resolved);
        let mut blocks = new.chain(&flat.blocks);
        let block = blocks.find(|block| Some(&block.key) == end.block());
        let block = block.map_or(&[][..], std::slice::from_ref);
        Scope::of_blocks(self.model, self.block.ty, block).type_of(end)
    }
}

/// The lines of a type, as far as they lead through its new blocks.
struct Drawn<'l> {
    lines: &'l [Line],
    /// The sources that feed each new block.
    sources: FxHashMap<&'l BlockKey, Vec<&'l End>>,
}

impl<'l> Drawn<'l> {
    fn new(contents: &'l Contents) -> Self {
        let mut sources = FxHashMap::default();
        for block in &contents.blocks {
            if !block.written.is_redeclared {
                sources.insert(&block.resolved.key, Vec::new());
            }
        }
        for line in &contents.lines {
            if let Some(feeding) = line.target.block().and_then(|key| sources.get_mut(key)) {
                feeding.push(&line.source);
            }
        }
        Self {
            lines: &contents.lines,
            sources,
        }
    }

    /// A source, and then those that reach it through new blocks, the nearest first.
    fn upstream(&self, source: &'l End) -> Vec<&'l End> {
        let mut ends = vec![source];
        let mut passed = FxHashSet::default();
        let mut next = 0;
        while let Some(end) = ends.get(next) {
            if let Some(key) = end.block()
                && passed.insert(key)
            {
                ends.extend(self.sources.get(key).into_iter().flatten());
            }
            next += 1;
        }
        ends
    }

    /// Of the sources [`Self::upstream`] that end in these fields, the structs that have them.
    fn wholes_upstream(&self, source: &'l End, fields: &[Name]) -> Vec<End> {
        let mut wholes = Vec::new();
        for end in self.upstream(source) {
            if let Some(leading) = end.fields.strip_suffix(fields) {
                wholes.push(End::from(end.node.clone()).with(leading));
            }
        }
        wholes
    }
}
