//! Checks each diagram type as a whole.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::diagnostic::{Code, Place};
use crate::bloqqi::faults::{Faults, listed, shown_at};
use crate::bloqqi::model::{
    BlockKey, Diagram, End, Member, Model, Node, TypeId, Value, Variable, Wire, find_cycles, fits,
};
use crate::bloqqi::resolve::{Scope, check_modifiers};
use crate::bloqqi::syntax::{Name, Storage};

pub(super) fn check(model: &Model, faults: &mut Faults) {
    // In the others, inline blocks could not be expanded.
    let flattened: FxHashSet<_> = model.order.iter().collect();
    for (ty, diagram) in model.diagrams() {
        let mut checker = Checker {
            model,
            ty,
            diagram,
            place: model.types[ty].place,
            faults: faults.within(model, ty),
        };
        checker.abstractness();
        if checker.names_are_unique() {
            checker.wires();
        }
        if flattened.contains(&ty) {
            checker.cycles();
            checker.store_order();
        }
        if !diagram.is_anonymous() {
            checker.supertype_order();
        }
    }
}

struct Checker<'a> {
    model: &'a Model,
    ty: TypeId,
    diagram: &'a Diagram,
    place: Place,
    faults: &'a mut Faults,
}

/// The types that intercept one end.
struct Interceptors<'a> {
    end: &'a End,
    /// For each direct supertype, in the order in which they act there.
    orders: Vec<Vec<TypeId>>,
}

impl<'a> Checker<'a> {
    fn error(&mut self, code: Code, part: Place, message: String, hint: &str) {
        self.faults
            .error(code, shown_at(self.place, part), message, hint);
    }

    fn abstractness(&mut self) {
        let modifiers = &self.diagram.syntax.modifiers;
        check_modifiers(modifiers, "abstract", "a diagram type", self.faults);
        if !self.diagram.syntax.is_abstract() {
            self.abstract_blocks();
        } else if &**self.model.name(self.ty) == "Main" {
            let message = "`Main` cannot be abstract".into();
            self.error(Code::Abstract, self.place, message, "remove `abstract`");
        }
    }

    fn abstract_blocks(&mut self) {
        let blocks = self.diagram.graph.blocks.iter();
        let unfinished: Vec<_> = blocks
            .filter(|block| self.model.is_abstract(block.ty))
            .collect();
        if unfinished.is_empty() || self.diagram.is_loose {
            return;
        }
        let message = format!(
            "`{}` must be abstract, because the type of {} is",
            self.model.name(self.ty),
            listed(unfinished.iter().map(|block| &block.name))
        );
        let hint = "write `abstract` before it, or redeclare the block";
        self.error(Code::Abstract, unfinished[0].place, message, hint);
    }

    fn names_are_unique(&mut self) -> bool {
        let faults_before = self.faults.found.len();
        let flat = self.diagram.flat();
        let mut owners = FxHashMap::default();
        for block in &flat.blocks {
            if let Some(first) = owners.insert(&block.name, block.declared_in) {
                self.report_clash(&block.name, first, block.declared_in, block.place);
            }
        }
        // Blocks of different types may share a name, but not with a member.
        let blocks = self.diagram.graph.blocks.iter();
        let block_owners: FxHashMap<&Name, TypeId> = blocks
            .map(|block| (&block.key.name, block.declared_in))
            .collect();
        let variables = flat.variables.iter().map(|variable| &variable.member);
        for member in self.model.types[self.ty].params().chain(variables) {
            let earlier = owners.insert(&member.name, member.declared_in);
            if let Some(first) = earlier.or(block_owners.get(&member.name).copied()) {
                self.report_clash(&member.name, first, member.declared_in, member.place);
            }
        }
        self.faults.found.len() == faults_before
    }

    /// `first` and `second` declare the name, the latter at `place`.
    fn report_clash(&mut self, name: &Name, first: TypeId, second: TypeId, place: Place) {
        let first_name = self.model.name(first);
        let second_name = self.model.name(second);
        let message = if first == second {
            format!("`{name}` is declared twice in `{first_name}`")
        } else {
            format!("`{name}` is declared in `{first_name}` and in `{second_name}`")
        };
        let mut added = self.diagram.syntax.added_params();
        let is_added_here = second == self.ty && added.any(|param| param.typed.place == place);
        let place = if is_added_here {
            place
        } else {
            shown_at(self.place, place)
        };
        self.faults.name_clash(place, message);
    }

    fn wires(&mut self) {
        let graph = &self.diagram.graph;
        let scope = self.scope_for_rerouted_wires();
        let remainders = graph
            .blocks
            .iter()
            .filter(|block| self.model.types[block.ty].is_remainder());
        let remainders: FxHashSet<&BlockKey> = remainders.map(|block| &block.key).collect();
        let mut entered = FxHashSet::default();
        for wire in &graph.wires {
            if !entered.insert(&wire.target.node) {
                let message = format!("more than one wire enters `{}`", wire.target.node.shown());
                let hint = "remove one, or join them with a block";
                self.error(Code::TwoWires, wire.place, message, hint);
            }
            if let Some(scope) = &scope {
                self.wire_type(wire, scope);
            }
            if wire.declared_in == self.ty {
                self.divisor(wire, &remainders);
            }
        }
    }

    /// Written wires have had their types checked, but an interception makes new ones. After a
    /// clash of types, those would only repeat it.
    fn scope_for_rerouted_wires(&self) -> Option<Scope<'a>> {
        self.model.interceptions(self.ty).next()?;
        if self
            .faults
            .found
            .iter()
            .any(|fault| fault.is(Code::TypeClash))
        {
            return None;
        }
        Some(Scope::of(self.model, self.ty))
    }

    fn wire_type(&mut self, wire: &Wire, scope: &Scope) {
        if !fits(scope.type_of(&wire.source), scope.type_of(&wire.target)) {
            let message = format!(
                "an interception leads `{}` to `{}`, whose type it does not fit",
                wire.source.shown(),
                wire.target.node.shown()
            );
            let hint = "intercept with a block whose output has the type of the wire";
            self.error(Code::TypeClash, wire.place, message, hint);
        }
    }

    fn divisor(&mut self, wire: &Wire, remainders: &FxHashSet<&BlockKey>) {
        if let Node::Literal(divisor) = &wire.source.node
            && let Node::Port(block, port) = &wire.target.node
            && remainders.contains(block)
            && &**port == "in2"
            && Value::from(divisor) == Value::Int(0)
        {
            let message = format!("`{}` takes the remainder of a division by zero", block.name);
            let hint = "give it another divisor";
            self.faults
                .error(Code::DivisionByZero, wire.place, message, hint);
        }
    }

    fn cycles(&mut self) {
        let graph = self.diagram.flat();
        if graph.schedule().len() == graph.blocks.len() {
            return;
        }
        for mut cycle in find_cycles(graph.dependencies()) {
            cycle.sort_unstable();
            let names = listed(cycle.iter().map(|&block| &graph.blocks[block].name));
            let message = format!("a value goes round through {names} without a variable");
            let hint = "lead it through a `var`, or through an inline block that holds one";
            self.error(Code::Cycle, graph.blocks[cycle[0]].place, message, hint);
        }
    }

    /// The reference compiler stores variables one by one, so a later one sees the new value of an
    /// earlier.
    fn store_order(&mut self) {
        let graph = self.diagram.flat();
        if graph.variables.len() < 2 {
            return;
        }
        let feeds = graph.feeds();
        let mut stored = FxHashSet::default();
        for Variable { storage, member } in &graph.variables {
            let Some(wire) = feeds.get(&member.node()) else {
                continue;
            };
            if stored.contains(&wire.source.node) {
                self.warn_of_store_order(member, wire);
            }
            if *storage == Storage::State {
                stored.insert(&wire.target.node);
            }
        }
    }

    fn warn_of_store_order(&mut self, variable: &Member, feed: &Wire) {
        let message = format!(
            "`{}` gets the value that `{}` had in the period before; \
             the reference compiler gives it the new one",
            variable.name,
            feed.source.shown()
        );
        let hint = "declare the variable that is fed first, and both agree";
        let is_written_here = feed.declared_in == self.ty && feed.place != Place::Whole;
        let place = if is_written_here {
            feed.place
        } else {
            self.place
        };
        self.faults.warning(Code::StoreOrder, place, message, hint);
    }

    /// Warns where the program would change if the supertypes were listed in another order.
    fn supertype_order(&mut self) {
        if self.diagram.supertypes.len() < 2 {
            return;
        }
        for Interceptors { end, orders } in self.interceptors() {
            let mut names = Vec::new();
            for (order, &supertype) in orders.iter().zip(&self.diagram.supertypes) {
                if orders.iter().any(|other| !commute(order, other)) {
                    names.push(self.model.name(supertype));
                }
            }
            if names.is_empty() {
                continue;
            }
            names.sort();
            let message = format!(
                "the order of the supertypes {} decides how `{}` is intercepted",
                listed(names),
                end.shown()
            );
            let hint = "see that they are written in the order in which they are to act";
            self.faults
                .warning(Code::SupertypeOrder, self.place, message, hint);
        }
    }

    /// For each end that a supertype intercepts, in the order in which they are met.
    fn interceptors(&self) -> Vec<Interceptors<'a>> {
        let supertypes = &self.diagram.supertypes;
        let mut all = Vec::new();
        let mut positions = FxHashMap::default();
        for (number, &supertype) in supertypes.iter().enumerate() {
            for (owner, interception) in self.model.interceptions(supertype) {
                let position = *positions.entry(interception.point()).or_insert(all.len());
                if position == all.len() {
                    all.push(Interceptors {
                        end: &interception.at,
                        orders: vec![Vec::new(); supertypes.len()],
                    });
                }
                all[position].orders[number].push(owner);
            }
        }
        all
    }
}

/// Whether two lists of types merge to the same one, whichever comes first.
fn commute(a: &[TypeId], b: &[TypeId]) -> bool {
    merged(a, b).eq(merged(b, a))
}

fn merged<'a>(first: &'a [TypeId], second: &'a [TypeId]) -> impl Iterator<Item = &'a TypeId> {
    let new = second.iter().filter(|ty| !first.contains(ty));
    first.iter().chain(new)
}
