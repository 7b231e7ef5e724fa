//! The body of a diagram type's function.

use std::fmt::Write as _;

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::{Names, literal};
use super::{PARTS, Writer};
use crate::bloqqi::model::{End, Graph, Kind, Node, TypeId};
use crate::bloqqi::syntax::Storage;

impl Writer<'_> {
    /// The C for the fields of an end, whose node has the type.
    fn fields(&self, mut ty: TypeId, end: &End) -> String {
        let mut path = String::new();
        for name in &end.fields {
            let Some((number, inner)) = self.model.field(ty, name) else {
                break;
            };
            path = path + "." + &self.types[&ty].fields[number];
            ty = inner;
        }
        path
    }

    pub(super) fn diagram(
        &self,
        ty: TypeId,
        graph: &Graph,
        inputs: Vec<String>,
        mut names: Names,
    ) -> String {
        let (own, spelling, feeds) = (&self.model.types[ty], &self.types[&ty], graph.feeds());
        let read: FxHashSet<&Node> = graph.wires.iter().map(|wire| &wire.source.node).collect();
        let (mut text, mut used) = (self.empty_result(ty, &own.outputs), [false; 3]);
        // What each source is in C, and its type.
        let mut sources = FxHashMap::<Node, (String, TypeId)>::default();
        for (input, name) in own.inputs.iter().zip(inputs) {
            let node = Node::Member(input.name.clone());
            text.extend((!read.contains(&node)).then(|| format!("    (void){name};\n")));
            sources.insert(node, (name, input.ty));
        }
        for ((storage, variable), name) in graph.variables.iter().zip(&spelling.variables) {
            let (node, part) = (
                Node::Member(variable.name.clone()),
                PARTS
                    .iter()
                    .position(|part| part.0 == *storage)
                    .unwrap_or(0),
            );
            used[part] |= read.contains(&node) || feeds.contains_key(&node);
            sources.insert(node, (format!("_{}->{name}", PARTS[part].2), variable.ty));
        }
        let value = |sources: &FxHashMap<Node, (String, TypeId)>, end: &End| match &end.node {
            Node::Literal(own) => literal(&own.into()),
            node => sources[node].0.clone() + &self.fields(sources[node].1, end),
        };

        for number in graph.schedule() {
            let block = &graph.blocks[number];
            let (callee, port) = (&self.model.types[block.ty], |name: &_| {
                Node::Port(block.key.clone(), Clone::clone(name))
            });
            let mut arguments = Vec::new();
            for input in &callee.inputs {
                let wire = feeds[&port(&input.name)];
                let source = value(&sources, &wire.source);
                arguments.push(match wire.target.fields.is_empty() {
                    true => source,
                    false => format!(
                        "({}){{{} = {source}}}",
                        self.types[&input.ty].name,
                        self.fields(input.ty, &wire.target)
                    ),
                });
            }
            for part in (0..3).filter(|part| self.types[&block.ty].parts[*part]) {
                used[part] = true;
                arguments.push(format!("&_{}->{}", PARTS[part].2, spelling.blocks[number]));
            }
            let call = self.call(block.ty, arguments, ty, block.place);
            if !callee
                .outputs
                .iter()
                .any(|output| read.contains(&port(&output.name)))
            {
                _ = writeln!(text, "    {call};");
                continue;
            }
            let name = names.take(&block.name);
            _ = match callee.kind {
                Kind::External => writeln!(
                    text,
                    "    {} = {call};",
                    self.typed(callee.outputs[0].ty, &name)
                ),
                _ => writeln!(
                    text,
                    "    {}_RES {name} = {call};",
                    self.types[&block.ty].name
                ),
            };
            sources.extend(callee.outputs.iter().zip(0..).map(|(output, number)| {
                (
                    port(&output.name),
                    (name.clone() + &self.result(block.ty, number), output.ty),
                )
            }));
        }

        for (output, name) in own.outputs.iter().zip(&spelling.fields) {
            let wire = feeds[&Node::Member(output.name.clone())];
            _ = writeln!(
                text,
                "    _result.{name}{} = {};",
                self.fields(output.ty, &wire.target),
                value(&sources, &wire.source)
            );
        }
        // A variable that feeds a later one gives the value of the period before.
        let (mut stores, mut stored) = (String::new(), FxHashSet::default());
        for (storage, variable) in &graph.variables {
            let Some((node, wire)) = feeds.get_key_value(&Node::Member(variable.name.clone()))
            else {
                continue;
            };
            let mut source = value(&sources, &wire.source);
            if let Some((whole, ty)) = sources
                .get(&wire.source.node)
                .filter(|_| stored.contains(&wire.source.node))
            {
                let name = names.take(&format!("{}_next", variable.name));
                _ = writeln!(text, "    {} = {whole};", self.typed(*ty, &name));
                source = name + &self.fields(*ty, &wire.source);
            }
            _ = writeln!(stores, "    {} = {source};", value(&sources, &wire.target));
            stored.extend((*storage == Storage::State).then_some(*node));
        }
        text += &stores;
        text.extend(
            (0..3)
                .filter(|part| spelling.parts[*part] && !used[*part])
                .map(|part| format!("    (void)_{};\n", PARTS[part].2)),
        );
        text + if own.outputs.is_empty() {
            ""
        } else {
            "    return _result;\n"
        }
    }
}
