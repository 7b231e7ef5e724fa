//! The body of a diagram type: its blocks in the order in which they run, then its outputs, and last
//! what it keeps for the next period.

use rustc_hash::FxHashMap;

use super::formula::Formula;
use super::native;
use super::pou::Pou;
use super::spelling::{Port, Speller, Spelling, becomes_function};
use crate::bloqqi::model::{
    Block, End, Graph, Member, Node, REAL, Type, TypeId, Wire, is_primitive, used_first,
};
use crate::bloqqi::syntax::{Storage, short_type};

/// A formula with more operations than this is cut in two, so that it stays easy to read.
const LARGEST_FORMULA: usize = 5;

pub(super) fn write(speller: &Speller, id: TypeId, pou: &mut Pou) {
    let Some(diagram) = speller.model.diagram(id) else {
        return;
    };
    let graph = diagram.flat();
    let mut body = Body {
        speller,
        ty: &speller.model.types[id],
        spelling: speller.of(id),
        graph,
        feeds: graph.feeds(),
        readers: FxHashMap::default(),
        signals: FxHashMap::default(),
        passed_on: ports_by_block(speller.of(id)),
        pou,
    };
    for wire in &graph.wires {
        *body.readers.entry(&wire.source.node).or_default() += 1;
    }
    body.bind_members();
    for number in graph.schedule() {
        body.run_block(number);
    }
    body.assign_outputs();
    body.store_variables();
}

/// The ports that are passed on for each block, each with its name in that block.
pub(super) type PassedOn<'a> = FxHashMap<usize, Vec<(&'a Port, &'a str)>>;

pub(super) fn ports_by_block(spelling: &Spelling) -> PassedOn<'_> {
    let mut by_block = PassedOn::default();
    for port in &spelling.ports {
        if let Some((block, pin)) = &port.inner {
            by_block.entry(*block).or_default().push((port, pin));
        }
    }
    by_block
}

struct Body<'a, 'p> {
    speller: &'a Speller<'a>,
    ty: &'a Type,
    spelling: &'a Spelling,
    graph: &'a Graph,
    feeds: FxHashMap<&'a Node, &'a Wire>,
    /// How many wires start at each node.
    readers: FxHashMap<&'a Node, usize>,
    /// The value of each node that has one by now.
    signals: FxHashMap<Node, Signal>,
    passed_on: PassedOn<'a>,
    pou: &'a mut Pou<'p>,
}

#[derive(Clone)]
struct Signal {
    formula: Formula,
    /// The numbers of the variables that the formula reads. It holds until one of them is stored.
    reads: Vec<usize>,
}

impl From<Formula> for Signal {
    fn from(formula: Formula) -> Self {
        let reads = Vec::new();
        Self { formula, reads }
    }
}

/// What is to be assigned to a `var` at the end.
struct Store {
    variable: usize,
    target: String,
    value: Signal,
}

impl Body<'_, '_> {
    fn bind_members(&mut self) {
        for (input, name) in self.ty.inputs.iter().zip(&self.spelling.inputs) {
            let formula = Formula::variable(name, input.ty);
            self.signals.insert(input.node(), formula.into());
        }
        for (number, variable) in self.graph.variables.iter().enumerate() {
            let (name, member) = (&self.spelling.variables[number], &variable.member);
            if variable.storage == Storage::State {
                self.pou.declare_local(name, member.ty);
            }
            let signal = Signal {
                formula: Formula::variable(name, member.ty),
                reads: vec![number],
            };
            self.signals.insert(member.node(), signal);
        }
    }

    fn run_block(&mut self, number: usize) {
        let block = &self.graph.blocks[number];
        let callee = &self.speller.model.types[block.ty];
        let is_written_here = self.speller.model.types[block.declared_in].file == self.ty.file;
        self.pou.place = match is_written_here {
            true => block.place,
            false => self.ty.place,
        };
        if native::tells_period(callee) {
            if let Some(name) = &self.spelling.cycle_time {
                self.bind(block, &callee.outputs[0], Formula::variable(name, REAL));
            }
        } else if native::block(callee).is_some() {
            self.call_standard_block(block, callee);
        } else if native::covers(callee) || becomes_function(callee) {
            self.apply_function(block, callee);
        } else {
            self.call_function_block(number, block, callee);
        }
    }

    fn call_standard_block(&mut self, block: &Block, callee: &Type) {
        let mut arguments = Vec::new();
        let shared = callee.inputs.len() - native::pins_for_the_period(callee).len();
        for input in &callee.inputs[..shared] {
            let value = self.argument(block, input).formula;
            arguments.push((&*input.name, native::into_pin(&input.name, value)));
        }
        let instance = self.pou.add_instance(block);
        self.pou.call(&instance, &arguments);
        for output in &callee.outputs {
            let value = native::out_of_pin(&instance, &output.name, output.ty);
            self.bind(block, output, value);
        }
    }

    fn call_function_block(&mut self, number: usize, block: &Block, callee: &Type) {
        let inner = self.speller.of(block.ty);
        let passed_on = self.passed_on.remove(&number).unwrap_or_default();
        let mut arguments = Vec::new();
        for (input, pin) in callee.inputs.iter().zip(&inner.inputs) {
            arguments.push((&**pin, self.argument(block, input).formula));
        }
        for &(port, pin) in &passed_on {
            if port.storage == Storage::Input {
                arguments.push((pin, Formula::variable(&port.name, port.ty)));
            }
        }
        if let (Some(pin), Some(own)) = (&inner.cycle_time, &self.spelling.cycle_time) {
            arguments.push((pin, Formula::variable(own, REAL)));
        }
        let instance = self.pou.add_instance(block);
        self.pou.call(&instance, &arguments);

        for (port, pin) in passed_on {
            if port.storage == Storage::Output {
                self.pou.assign(&port.name, format!("{instance}.{pin}"));
            }
        }
        for (output, pin) in callee.outputs.iter().zip(&inner.outputs) {
            let value = Formula::variable(format!("{instance}.{pin}"), output.ty);
            self.bind(block, output, value);
        }
    }

    /// A block that its author has named becomes a variable of that name, which can be watched in
    /// the running PLC. One such as `RAdd_1` goes into the formula that uses it, if only one does.
    fn apply_function(&mut self, block: &Block, callee: &Type) {
        let mut arguments = Vec::new();
        let mut reads = Vec::new();
        for input in &callee.inputs {
            let argument = self.argument(block, input);
            arguments.push(argument.formula);
            reads.extend(argument.reads);
        }
        let results = native::results(callee, &arguments).unwrap_or_else(|| {
            let name = &self.speller.of(block.ty).name;
            vec![Formula::call(name, &arguments, callee.outputs[0].ty)]
        });

        let has_several = callee.outputs.len() > 1;
        for (output, formula) in callee.outputs.iter().zip(results) {
            let readers = self.readers.get(&block.port(output)).copied();
            let is_small = formula.size <= LARGEST_FORMULA && is_primitive(output.ty);
            if readers == Some(1) && is_small && is_unnamed(block, callee) {
                let reads = reads.clone();
                self.signals
                    .insert(block.port(output), Signal { formula, reads });
            } else if !has_several {
                self.keep(block, output, &block.name, formula);
            } else if readers.is_some() {
                let name = format!("{}_{}", block.name, output.name);
                self.keep(block, output, &name, formula);
            }
        }
    }

    /// Assigns the result of a block to a new variable.
    fn keep(&mut self, block: &Block, output: &Member, wish: &str, value: Formula) {
        let name = self.pou.add_variable(wish, output.ty, "");
        self.pou.assign(&name, value);
        self.bind(block, output, Formula::variable(name, output.ty));
    }

    fn bind(&mut self, block: &Block, output: &Member, value: Formula) {
        self.signals.insert(block.port(output), value.into());
    }

    /// A wire into one field of a struct leaves the others at zero, so it needs a variable of its own.
    fn argument(&mut self, block: &Block, input: &Member) -> Signal {
        let wire = self.feeds[&block.port(input)];
        let value = self.carried(wire, input.ty);
        if wire.target.fields.is_empty() {
            return value;
        }
        let wish = format!("{}_{}", block.name, input.name);
        let name = self.pou.add_variable(&wish, input.ty, "");
        let target = self.target(wire, &name, input.ty);
        self.pou.assign(target, value.formula);
        Formula::variable(name, input.ty).into()
    }

    fn assign_outputs(&mut self) {
        self.pou.place = self.ty.place;
        let params = self.ty.outputs.iter().zip(&self.spelling.outputs);
        let variables = (self.graph.variables.iter().zip(&self.spelling.variables))
            .filter(|(variable, _)| variable.storage == Storage::Output)
            .map(|(variable, name)| (&variable.member, name));
        for (member, name) in params.chain(variables) {
            if let Some(wire) = self.feeds.get(&member.node()) {
                let target = self.target(wire, name, member.ty);
                let value = self.carried(wire, member.ty).formula;
                self.pou.assign(target, value);
            } else {
                let zero = self.pou.zero(member.ty);
                self.pou.assign(name, zero);
            }
        }
    }

    /// Each gets a value that is worked out from those of the period before. So a variable is stored
    /// after all that read it, and where several read each other, the new values are set aside first.
    fn store_variables(&mut self) {
        let mut stores = self.stores();
        let positions: FxHashMap<usize, usize> =
            stores.iter().map(|store| store.variable).zip(0..).collect();
        let mut read_by = vec![Vec::new(); stores.len()];
        for (reader, store) in stores.iter().enumerate() {
            for read in store
                .value
                .reads
                .iter()
                .filter_map(|own| positions.get(own))
            {
                read_by[*read].push(reader);
            }
        }
        if !stores.is_empty() && !self.pou.is_empty() {
            self.pou.line("(* For the next period *)");
        }
        for group in used_first(&read_by) {
            if group.len() > 1 {
                for &position in &group {
                    self.set_aside(&mut stores[position]);
                }
            }
            for position in group {
                let Store { target, value, .. } = &stores[position];
                self.pou.assign(target, &value.formula);
            }
        }
    }

    fn stores(&self) -> Vec<Store> {
        let mut stores = Vec::new();
        for (number, variable) in self.graph.variables.iter().enumerate() {
            let member = &variable.member;
            if variable.storage == Storage::State
                && let Some(wire) = self.feeds.get(&member.node())
            {
                stores.push(Store {
                    variable: number,
                    target: self.target(wire, &self.spelling.variables[number], member.ty),
                    value: self.carried(wire, member.ty),
                });
            }
        }
        stores
    }

    fn set_aside(&mut self, store: &mut Store) {
        let ty = store.value.formula.ty;
        let wish = format!("{}_next", self.spelling.variables[store.variable]);
        let name = self.pou.add_variable(&wish, ty, "");
        self.pou.assign(&name, &store.value.formula);
        store.value = Formula::variable(name, ty).into();
    }

    /// The part that a wire writes, of a variable with that name and type.
    fn target(&self, wire: &Wire, name: &str, ty: TypeId) -> String {
        name.to_string() + &self.speller.field_path(ty, &wire.target.fields)
    }

    /// The value that a wire brings to a target of that type, or to a part of it.
    fn carried(&self, wire: &Wire, ty: TypeId) -> Signal {
        let Signal { formula, reads } = self.signal(&wire.source);
        let formula = formula.widened(self.speller.model.type_of_part(ty, &wire.target.fields));
        Signal { formula, reads }
    }

    fn signal(&self, End { node, fields }: &End) -> Signal {
        if let Node::Literal(literal) = node {
            return Formula::literal(literal.into()).into();
        }
        let mut signal = self.signals[node].clone();
        if !fields.is_empty() {
            let whole = &signal.formula;
            let text = format!("{whole}{}", self.speller.field_path(whole.ty, fields));
            let ty = self.speller.model.type_of_part(whole.ty, fields);
            signal.formula = Formula::variable(text, ty);
        }
        signal
    }
}

/// Whether it is called after its type, as `RAdd_1` is. In an inline block that is `outer$RAdd_1`.
fn is_unnamed(block: &Block, ty: &Type) -> bool {
    block.name.rsplit('$').next().and_then(short_type) == Some(&ty.name)
}
