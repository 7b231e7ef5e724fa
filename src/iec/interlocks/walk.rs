//! Goes through one scan of a plant, into every call, and notes the ways in which each BOOL can get
//! each value.

use rustc_hash::{FxHashMap, FxHashSet};

use super::locations::{Declarations, Location};
use super::logic::{ALWAYS, Logic, NEVER, Node, SOMETIMES, Truth};
use crate::iec::model::{
    Argument, Block, Elementary, Expr, Form, Kind, Name, Operator, PlantInstance, Pou, PouKind,
    Project, Section, Statement, Type,
};

/// Blocks that each call the next one twice would never be done.
const MAX_STEPS: usize = 10_000_000;
/// Of calls, statements and expressions within each other, for the sake of the stack.
const MAX_DEPTH: usize = 256;

pub(super) struct Walked {
    pub logic: Logic,
    pub bits: Vec<Bit>,
}

/// A variable of the type BOOL, or such a part of one.
pub(super) struct Bit {
    pub path: Name,
    pub value: Truth,
    pub is_global: bool,
    /// The position of the instance that it belongs to.
    pub owner: Option<usize>,
    starts_true: bool,
    is_temporary: bool,
    /// Whether each scan gives it a value that does not depend on the one before.
    is_recomputed: bool,
    /// Whether it may be written in a way that is not followed.
    is_unsure: bool,
}

impl Bit {
    /// That it is FALSE until the first scan has worked it out does not count.
    pub fn may_start_as(&self, value: bool) -> bool {
        self.starts_true == value && (value || !self.is_recomputed)
    }

    /// A value that no code gives it may come from the plant, or from an operator's panel.
    pub fn is_free_to_be(&self, value: bool, logic: &Logic) -> bool {
        self.is_unsure
            || self.is_temporary && self.may_start_as(value)
            || !logic.has_way(self.value.node(value))
    }
}

/// `None` if that is too much work.
pub(super) fn plant(project: &Project, main: &Pou, instances: &[PlantInstance]) -> Option<Walked> {
    let mut walk = Walk {
        declarations: Declarations::of(project),
        owners: FxHashMap::default(),
        named: FxHashMap::default(),
        logic: Logic::new(),
        bits: Vec::new(),
        positions: FxHashMap::default(),
        unsure: FxHashSet::default(),
        read: Vec::new(),
        steps: 0,
        depth: 0,
    };
    for (position, instance) in instances.iter().enumerate() {
        (walk.owners).extend(instance.pous.iter().map(|pou| (pou, position)));
        walk.named.insert(instance.name.as_str().into(), position);
    }
    walk.run(&Frame {
        pou: main,
        instance: Location::apart("#".into()),
        in_outs: FxHashMap::default(),
        owner: None,
        entry: ALWAYS,
    })?;
    Some(walk.finish())
}

/// A POU that is being run.
struct Frame<'a> {
    pou: &'a Pou,
    instance: Location<'a>,
    /// The caller's variables, by the pins that they are on.
    in_outs: FxHashMap<Name, Location<'a>>,
    /// The instance of the plant that it runs for.
    owner: Option<usize>,
    /// What it needs to be called.
    entry: Node,
}

/// A `guard` is what a statement needs to run. Each method gives `None` once the work is too much.
struct Walk<'a> {
    declarations: Declarations<'a>,
    /// The positions of the instances, by their POUs and by their own names.
    owners: FxHashMap<&'a Name, usize>,
    named: FxHashMap<Name, usize>,
    logic: Logic,
    bits: Vec<Bit>,
    /// Among the bits, by their paths.
    positions: FxHashMap<Name, usize>,
    /// The paths of all that is written as a whole, or at a computed index.
    unsure: FxHashSet<Name>,
    /// The bits that the assignment at hand has read.
    read: Vec<usize>,
    steps: usize,
    depth: usize,
}

/// Statements.
impl<'a> Walk<'a> {
    fn finish(mut self) -> Walked {
        for bit in &mut self.bits {
            let path = &bit.path;
            let mut ends = path.match_indices(['.', '[']).map(|(end, _)| end);
            bit.is_unsure = self.unsure.contains(path)
                || ends.any(|end| self.unsure.contains(&path[..end].into()));
        }
        Walked {
            logic: self.logic,
            bits: self.bits,
        }
    }

    fn deeper<T>(&mut self, step: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.steps += 1;
        self.depth += 1;
        if self.steps > MAX_STEPS || self.depth > MAX_DEPTH {
            return None;
        }
        let result = step(self);
        self.depth -= 1;
        result
    }

    fn run(&mut self, frame: &Frame<'a>) -> Option<()> {
        let mut guard = frame.entry;
        for network in &frame.pou.body.networks {
            guard = self.block(&network.statements, guard, frame)?;
        }
        Some(())
    }

    /// Returns the guard of what follows.
    fn block(&mut self, block: &Block, mut guard: Node, frame: &Frame<'a>) -> Option<Node> {
        for statement in block {
            guard = self.deeper(|walk| walk.statement(statement, guard, frame))?;
        }
        Some(guard)
    }

    fn statement(&mut self, statement: &Statement, guard: Node, frame: &Frame<'a>) -> Option<Node> {
        self.read.clear();
        match &statement.kind {
            Kind::Assign(target, value) => {
                let value = self.value(value, guard, frame)?;
                self.store(self.locate(target, frame), value, guard, frame);
            }
            Kind::Call(instance, arguments) => {
                self.call_block(instance, arguments, guard, frame)?
            }
            Kind::If(branches, otherwise) => return self.choose(branches, otherwise, guard, frame),
            Kind::Return => return Some(NEVER),
            Kind::Jump(condition, _) => {
                let jumps = self.value(condition, guard, frame)?;
                return Some(self.logic.all(guard, jumps.fails));
            }
            // Any jump may lead here.
            Kind::Label(_) => return Some(self.logic.all(frame.entry, SOMETIMES)),
            Kind::Case(head, ..) | Kind::While(head, _) | Kind::Repeat(_, head) => {
                self.value(head, guard, frame)?;
                return self.perhaps(statement, guard, frame);
            }
            Kind::For(..) => return self.perhaps(statement, guard, frame),
            Kind::Exit | Kind::Comment(_) | Kind::Pragma(_) | Kind::EmptyLine => {}
        }
        Some(guard)
    }

    fn choose(
        &mut self,
        branches: &[(Expr, Block)],
        otherwise: &Block,
        guard: Node,
        frame: &Frame<'a>,
    ) -> Option<Node> {
        let mut bodies = Vec::new();
        let mut none_before = guard;
        for (condition, body) in branches {
            let condition = self.value(condition, none_before, frame)?;
            bodies.push((body, self.logic.all(none_before, condition.holds)));
            none_before = self.logic.all(none_before, condition.fails);
        }
        bodies.push((otherwise, none_before));

        let (mut any_end, mut may_return) = (NEVER, false);
        for (body, start) in bodies {
            let end = self.block(body, start, frame)?;
            may_return |= end != start;
            any_end = self.logic.any(any_end, end);
        }
        Some(if may_return { any_end } else { guard })
    }

    /// Walks the blocks of a CASE or a loop, any of which may run or not.
    fn perhaps(&mut self, statement: &Statement, guard: Node, frame: &Frame<'a>) -> Option<Node> {
        let start = self.logic.all(guard, SOMETIMES);
        let mut may_return = false;
        for body in statement.inner_blocks() {
            may_return |= self.block(body, start, frame)? != start;
        }
        Some(if may_return { start } else { guard })
    }
}

/// Calls.
impl<'a> Walk<'a> {
    fn call_block(
        &mut self,
        instance: &Expr,
        arguments: &[Argument],
        guard: Node,
        frame: &Frame<'a>,
    ) -> Option<()> {
        let instance = self.locate(instance, frame);
        if let Some(Type::Named(name)) = instance.ty
            && let Some(block) = self.declarations.pou(name)
        {
            self.call(block, instance, arguments, guard, frame)?;
        } else {
            self.unsure.insert(instance.path.into());
            self.call_unknown(arguments, guard, frame)?;
        }
        Some(())
    }

    fn call(
        &mut self,
        pou: &'a Pou,
        instance: Location<'a>,
        arguments: &[Argument],
        guard: Node,
        caller: &Frame<'a>,
    ) -> Option<Frame<'a>> {
        let mut callee = Frame {
            pou,
            instance,
            in_outs: FxHashMap::default(),
            owner: self.owners.get(&pou.name).copied().or(caller.owner),
            entry: guard,
        };
        let named = arguments
            .iter()
            .filter_map(|own| Some((own.name.as_ref()?, own)));
        for (pin, input) in named.clone().filter(|(_, own)| !own.is_output) {
            if input.is_written {
                let variable = self.locate(&input.value, caller);
                callee.in_outs.insert(pin.clone(), variable);
            } else {
                let value = self.value(&input.value, guard, caller)?;
                self.store(self.variable(pin, &callee), value, guard, &callee);
            }
        }
        // A function may be called within an assignment.
        let read = std::mem::take(&mut self.read);
        self.run(&callee)?;
        self.read = read;
        for (pin, output) in named.filter(|(_, own)| own.is_output) {
            let value = self.load(self.variable(pin, &callee));
            self.store(self.locate(&output.value, caller), value, guard, &callee);
        }
        Some(callee)
    }

    fn call_unknown(&mut self, all: &[Argument], guard: Node, frame: &Frame<'a>) -> Option<()> {
        for argument in all {
            if argument.is_written {
                let target = self.locate(&argument.value, frame);
                self.unsure.insert(target.path.into());
            } else {
                self.value(&argument.value, guard, frame)?;
            }
        }
        Some(())
    }
}

/// Values and variables.
impl<'a> Walk<'a> {
    /// That of any other type than BOOL is free. The functions in it may still write something.
    fn value(&mut self, expr: &Expr, guard: Node, frame: &Frame<'a>) -> Option<Truth> {
        self.deeper(|walk| match &expr.form {
            Form::Literal(_) => Some(expr.truth().map_or(Truth::FREE, Truth::constant)),
            Form::Variable(_) => Some(walk.load(walk.locate(expr, frame))),
            Form::Not(inner) => Some(walk.value(inner, guard, frame)?.negated()),
            Form::Negate(inner) => walk.value(inner, guard, frame).map(|_| Truth::FREE),
            Form::Chain(operator, parts) => walk.chain(*operator, parts, guard, frame),
            Form::Call(name, arguments) => walk.result(name, arguments, guard, frame),
        })
    }

    fn chain(
        &mut self,
        operator: Operator,
        parts: &[Expr],
        guard: Node,
        frame: &Frame<'a>,
    ) -> Option<Truth> {
        let mut whole = None;
        for part in parts {
            let next = self.value(part, guard, frame)?;
            whole = Some(match (whole, operator) {
                (None, _) => next,
                _ if part.ty() != Some(Elementary::Bool) => Truth::FREE,
                (Some(left), Operator::And) => self.logic.and(left, next),
                (Some(left), Operator::Or) => self.logic.or(left, next),
                (Some(left), Operator::Xor | Operator::Ne) => self.logic.xor(left, next),
                (Some(left), Operator::Eq) => self.logic.xor(left, next).negated(),
                _ => Truth::FREE,
            });
        }
        Some(whole.unwrap_or(Truth::FREE))
    }

    fn result(
        &mut self,
        name: &Name,
        arguments: &[Argument],
        guard: Node,
        frame: &Frame<'a>,
    ) -> Option<Truth> {
        let Some(function) = self.declarations.pou(name) else {
            self.call_unknown(arguments, guard, frame)?;
            return Some(Truth::FREE);
        };
        let own_variables = Location::apart(format!("#{}", self.steps));
        let callee = self.call(function, own_variables, arguments, guard, frame)?;
        let result = function
            .result()
            .map(|own| self.variable(&own.name, &callee));
        Some(result.map_or(Truth::FREE, |result| self.load(result)))
    }

    fn locate(&self, operand: &Expr, frame: &Frame<'a>) -> Location<'a> {
        let Some(access) = operand.access() else {
            return Location::apart(String::new());
        };
        let mut location = self.variable(&access.root, frame);
        for step in &access.steps {
            location = self.declarations.step(&location, step);
        }
        location
    }

    fn variable(&self, name: &Name, frame: &Frame<'a>) -> Location<'a> {
        if let Some(of_caller) = frame.in_outs.get(name) {
            return of_caller.clone();
        }
        let Some(variable) = self.declarations.variable(&frame.pou.name, name) else {
            return Location::apart(String::new());
        };
        if variable.section == Section::External {
            return self.declarations.global(variable);
        }
        let mut location = self.declarations.member(&frame.instance, variable);
        location.is_temporary = variable.section == Section::Temp
            || frame.pou.kind == PouKind::Function && variable.section != Section::Input;
        // Of an instance that is a global, only the pins are signals.
        location.is_global &= matches!(variable.section, Section::Input | Section::Output);
        location
    }

    /// Its position. `None` unless the location is one BOOL.
    fn bit(&mut self, location: &Location) -> Option<usize> {
        if !location.is_exact || location.elementary() != Some(Elementary::Bool) {
            return None;
        }
        let path = Name::from(location.path.as_str());
        let position = *self
            .positions
            .entry(path.clone())
            .or_insert(self.bits.len());
        if position == self.bits.len() {
            // A data block that has the name of an instance is that one's, whoever writes it.
            let holder = path.split_once('.').map(|(holder, _)| holder.into());
            self.bits.push(Bit {
                owner: holder.and_then(|holder| self.named.get(&holder).copied()),
                path,
                value: self.logic.variable(),
                is_global: false,
                starts_true: location.starts_true(),
                is_temporary: location.is_temporary,
                is_recomputed: false,
                is_unsure: false,
            });
        }
        self.bits[position].is_global |= location.is_global;
        Some(position)
    }

    fn load(&mut self, location: Location) -> Truth {
        let Some(position) = self.bit(&location) else {
            return Truth::FREE;
        };
        self.read.push(position);
        self.bits[position].value
    }

    fn store(&mut self, target: Location, value: Truth, guard: Node, frame: &Frame) {
        let Some(position) = self.bit(&target) else {
            if target.elementary().is_none_or(|ty| ty == Elementary::Bool) {
                self.unsure.insert(target.path.into());
            }
            return;
        };
        let bit = &mut self.bits[position];
        bit.owner = bit.owner.or(frame.owner);
        bit.is_recomputed |= guard == ALWAYS && !self.read.contains(&position);
        for to in [true, false] {
            let way = self.logic.all(guard, value.node(to));
            self.logic.add_way(bit.value.node(to), way);
        }
    }
}
