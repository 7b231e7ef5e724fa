//! A diagram prepared for running, with numbers in the place of names.

use rustc_hash::FxHashMap;

use crate::bloqqi::model::{Block, Graph, Member, Model, Node, Type, TypeId, Value, Wire};
use crate::bloqqi::syntax::Name;

/// While a diagram runs, its values lie in one list: in-parameters, variables, literals, then the
/// results of the blocks in the order in which they run.
pub(super) struct Plan {
    pub literals: Vec<Value>,
    pub calls: Vec<Call>,
    /// One for each out-parameter.
    pub results: Vec<Transfer>,
    pub stores: Vec<Store>,
}

pub(super) struct Call {
    /// The position of the block in its graph.
    pub number: usize,
    pub block: Block,
    pub arguments: Vec<Transfer>,
}

pub(super) struct Store {
    pub variable: usize,
    pub transfer: Transfer,
}

/// A wire.
pub(super) struct Transfer {
    /// The position of its source in the list of values.
    source: usize,
    source_fields: Vec<usize>,
    target_fields: Vec<usize>,
    /// Of what is written.
    ty: TypeId,
}

impl Transfer {
    pub fn write(&self, values: &[Value], target: &mut Value) {
        let value = values[self.source].part(&self.source_fields);
        *target.part_mut(&self.target_fields) = value.clone().widened(self.ty);
    }
}

impl Plan {
    pub fn new(model: &Model, ty: &Type, graph: &Graph) -> Plan {
        let mut planner = Planner {
            model,
            feeds: graph.feeds(),
            slots: FxHashMap::default(),
            count: 0,
        };
        for input in &ty.inputs {
            planner.allot(input.node(), input.ty);
        }
        for variable in &graph.variables {
            planner.allot(variable.member.node(), variable.member.ty);
        }
        let literals = planner.allot_literals(graph);
        let schedule = graph.schedule().into_iter();
        let calls = schedule
            .map(|number| planner.call(number, &graph.blocks[number]))
            .collect();
        let results = ty
            .outputs
            .iter()
            .filter_map(|output| planner.transfer_to_member(output));
        Plan {
            literals,
            calls,
            results: results.collect(),
            stores: planner.stores(graph),
        }
    }
}

struct Planner<'a> {
    model: &'a Model,
    feeds: FxHashMap<&'a Node, &'a Wire>,
    slots: FxHashMap<Node, Slot>,
    /// The length of the list of values so far.
    count: usize,
}

/// Where the value of a node lies.
struct Slot {
    position: usize,
    ty: TypeId,
}

impl Planner<'_> {
    fn allot(&mut self, node: Node, ty: TypeId) {
        let position = self.count;
        self.slots.insert(node, Slot { position, ty });
        self.count += 1;
    }

    fn allot_literals(&mut self, graph: &Graph) -> Vec<Value> {
        let mut values = Vec::new();
        for wire in &graph.wires {
            let node = &wire.source.node;
            if let Node::Literal(literal) = node
                && !self.slots.contains_key(node)
            {
                self.allot(node.clone(), literal.ty());
                values.push(literal.into());
            }
        }
        values
    }

    /// The blocks that feed it must have been planned.
    fn call(&mut self, number: usize, block: &Block) -> Call {
        let callee = &self.model.types[block.ty];
        let arguments = callee
            .inputs
            .iter()
            .filter_map(|input| self.transfer(&block.port(input), input.ty))
            .collect();
        for output in &callee.outputs {
            self.allot(block.port(output), output.ty);
        }
        Call {
            number,
            block: block.clone(),
            arguments,
        }
    }

    fn stores(&self, graph: &Graph) -> Vec<Store> {
        let mut stores = Vec::new();
        for (number, variable) in graph.variables.iter().enumerate() {
            if let Some(transfer) = self.transfer_to_member(&variable.member) {
                stores.push(Store {
                    variable: number,
                    transfer,
                });
            }
        }
        stores
    }

    fn transfer_to_member(&self, member: &Member) -> Option<Transfer> {
        self.transfer(&member.node(), member.ty)
    }

    /// The wire into a target of the given type, if there is one.
    fn transfer(&self, target: &Node, ty: TypeId) -> Option<Transfer> {
        let wire = self.feeds.get(target)?;
        let source = &self.slots[&wire.source.node];
        Some(Transfer {
            source: source.position,
            source_fields: self.field_numbers(source.ty, &wire.source.fields),
            target_fields: self.field_numbers(ty, &wire.target.fields),
            ty: self.model.type_of_part(ty, &wire.target.fields),
        })
    }

    fn field_numbers(&self, mut ty: TypeId, names: &[Name]) -> Vec<usize> {
        let mut numbers = Vec::new();
        for name in names {
            if let Some(field) = self.model.field(ty, name) {
                numbers.push(field.number);
                ty = field.ty;
            }
        }
        numbers
    }
}
