//! Runs a POU on nodes instead of values. Both branches of a choice are run, each under its condition.

use rustc_hash::FxHashMap;

use super::places::{self, Location, find_pou};
use super::{BOOL, Graph, Id, Node, Role, Scan, Settings, Slot};
use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::iec::model::{
    Argument, Elementary, Expr, Form, Initial, Kind, Literal, Name, Network, Operator, Pou,
    PouKind, Project, Section, Statement, Step, Type, TypeSet, Variable,
};
use crate::iec::{Checked, Program, standard};

const MAX_STATEMENTS: usize = 2_000_000;
const MAX_DEPTH: usize = 50;
/// How long ago a timer may have started, in nanoseconds. As milliseconds it fits 32 bits.
const MAX_AGE: i128 = 2_000_000_000_000_000;

struct Executor<'a, 'g> {
    project: &'a Project,
    main: &'a Pou,
    graph: &'g mut Graph,
    settings: &'g Settings,
    start: &'g mut dyn FnMut(&Slot, &mut Graph) -> Id,
    scan: Scan,
    numbers: FxHashMap<String, usize>,
    transients: FxHashMap<String, Id>,
    variables: FxHashMap<(&'a Name, &'a Name), &'a Variable>,
    /// The first variable at each address.
    located: FxHashMap<String, Location<'a>>,
    /// The condition under which the present statement runs.
    active: Id,
    calls: FxHashMap<String, usize>,
    statements: usize,
    /// The place of the drawn network that is being run.
    network: Option<Place>,
}

/// A POU that is being run.
struct Frame<'a> {
    pou: &'a Pou,
    instance: Option<Location<'a>>,
    /// Tells its temporary variables from those of other calls.
    number: usize,
    depth: usize,
}

fn unsupported(what: &str) -> Diagnostic {
    Diagnostic::error(
        Code::Unsupported,
        format!("{what} cannot be turned into data flow"),
    )
    .hint("write it out without that")
}

pub(super) fn scan(
    program: &Program,
    block: Option<&Name>,
    graph: &mut Graph,
    settings: &Settings,
    start: &mut dyn FnMut(&Slot, &mut Graph) -> Id,
) -> Checked<Scan> {
    let project = &program.project;
    let main = block
        .and_then(|block| find_pou(project, block))
        .map_or_else(|| program.main(), Ok)?;
    let variables = project
        .pous
        .iter()
        .flat_map(|pou| {
            pou.variables
                .iter()
                .map(|variable| ((&pou.name, &variable.name), variable))
        })
        .collect();
    let ((scan, numbers, transients, calls), active) = (Default::default(), graph.truth(true));
    let mut executor = Executor {
        project,
        main,
        graph,
        settings,
        start,
        scan,
        numbers,
        transients,
        variables,
        located: if settings.opens_logic {
            places::by_address(project, main)
        } else {
            FxHashMap::default()
        },
        active,
        calls,
        statements: 0,
        network: None,
    };
    let frame = Frame {
        pou: main,
        instance: None,
        number: 0,
        depth: 0,
    };
    for pin in main
        .variables
        .iter()
        .filter(|pin| block.is_some() && pin.section <= Section::Output)
    {
        executor
            .variable(&pin.name, &frame)
            .and_then(|pin| executor.read(&pin))?;
    }
    executor.body(&frame)?;
    let never_called = executor
        .calls
        .into_iter()
        .filter(|(_, count)| *count != 1)
        .map(|(path, _)| path);
    Ok(Scan {
        irregular: never_called.collect(),
        ..executor.scan
    })
}

impl<'a> Executor<'a, '_> {
    fn body(&mut self, frame: &Frame<'a>) -> Checked<()> {
        if frame.depth > MAX_DEPTH {
            return Err(unsupported("a call that nests so deep"));
        }
        let (entry, caller, mut jumps, mut passed) = (
            self.active,
            self.graph.place,
            FxHashMap::<&Name, Id>::default(),
            Vec::new(),
        );
        for network in &frame.pou.body.networks {
            self.begin_network(network, frame);
            for statement in &network.statements {
                match &statement.kind {
                    Kind::Label(label) => {
                        passed.push(label);
                        self.active = jumps
                            .remove(label)
                            .map_or(self.active, |jump| self.graph.or(self.active, jump));
                    }
                    Kind::Jump(_, label) if passed.contains(&label) => {
                        return Err(unsupported("a jump backwards")
                            .at(statement.place)
                            .in_file(&frame.pou.file));
                    }
                    Kind::Jump(test, label) => {
                        let test = self
                            .value(test, frame)
                            .map_err(|error| error.or_at(statement.place, &frame.pou.file))?;
                        let (taken, stays) =
                            (self.graph.and(self.active, test), self.graph.not(test));
                        let all = jumps
                            .get(label)
                            .map_or(taken, |other| self.graph.or(*other, taken));
                        jumps.insert(label, all);
                        self.active = self.graph.and(self.active, stays);
                    }
                    _ => self.block(std::slice::from_ref(statement), frame)?,
                }
            }
        }
        (self.active, self.graph.place) = (entry, caller);
        Ok(())
    }

    fn begin_network(&mut self, network: &Network, frame: &Frame) {
        let region = network.region.map(Place::from);
        if frame.depth == 0 {
            self.network = region;
        }
        if network.is_drawn() && frame.pou.file.is_none() {
            self.graph.place = region.unwrap_or(frame.pou.place);
        }
    }

    fn block(&mut self, block: &[Statement], frame: &Frame<'a>) -> Checked<()> {
        let is_own = frame.pou.file.is_none() && !self.is_standard(&frame.pou.name);
        block.iter().try_for_each(|statement| {
            self.graph.place = if is_own {
                statement.place
            } else {
                self.graph.place
            };
            self.statement(statement, frame)
                .map_err(|error| error.or_at(self.graph.place, &None))
        })
    }

    fn is_standard(&self, block: &Name) -> bool {
        !self.project.pous.iter().any(|pou| pou.name == *block) && standard::block(block).is_some()
    }

    fn statement(&mut self, statement: &Statement, frame: &Frame<'a>) -> Checked<()> {
        self.statements += 1;
        match &statement.kind {
            _ if self.statements > MAX_STATEMENTS => return Err(unsupported("so large a program")),
            Kind::Assign(target, value) => self
                .locate(target, frame)
                .and_then(|target| self.assign(&target, value, frame))?,
            Kind::Call(instance, arguments) => self
                .locate(instance, frame)
                .and_then(|instance| self.call(instance, arguments, frame))?,
            Kind::If(branches, otherwise) => {
                let (entry, mut exits, mut is_left) = (self.active, self.graph.truth(false), false);
                for (test, body) in branches
                    .iter()
                    .map(|(test, body)| (Some(test), body))
                    .chain([(None, otherwise)])
                {
                    let test = test
                        .map_or(Ok(None), |test| self.value(test, frame).map(Some))?
                        .unwrap_or_else(|| self.graph.truth(true));
                    let (taken, fails) = (self.graph.and(self.active, test), self.graph.not(test));
                    let rest = self
                        .graph
                        .and(std::mem::replace(&mut self.active, taken), fails);
                    self.block(body, frame)?;
                    is_left |= self.active != taken;
                    exits = self
                        .graph
                        .or(exits, std::mem::replace(&mut self.active, rest));
                }
                self.active = if is_left { exits } else { entry };
            }
            Kind::Case(..) => {
                let mut simple = statement.clone();
                simple.simplify();
                self.statement(&simple, frame)?;
            }

            Kind::Return => self.active = self.graph.truth(false),
            Kind::For(..) | Kind::While(..) | Kind::Repeat(..) => {
                return Err(unsupported("a loop"));
            }
            Kind::Pragma(text) if !text.starts_with("{attribute") => {
                return Err(unsupported("a pragma"));
            }
            _ => {}
        }
        Ok(())
    }

    fn variable(&self, name: &Name, frame: &Frame<'a>) -> Checked<Location<'a>> {
        let project = self.project;
        let own = self
            .variables
            .get(&(&frame.pou.name, name))
            .copied()
            .or_else(|| frame.pou.variable(name));
        let own = own.ok_or_else(|| unsupported(&format!("`{name}`")))?;
        let location = match &frame.instance {
            _ if own.section == Section::External => {
                let is_hidden = self
                    .main
                    .variable(name)
                    .is_some_and(|local| local.section != Section::External);
                let global = project
                    .globals
                    .iter()
                    .find(|global| global.name == *name)
                    .unwrap_or(own);
                Some(Location {
                    place: own.place,
                    ..Location::of(
                        project,
                        global,
                        format!("{}{}", if is_hidden { "global " } else { "" }, global.name),
                    )
                })
            }
            _ if own.section == Section::Temp
                || frame.pou.kind == PouKind::Function
                    && (frame.depth > 0 || own.section == Section::Local) =>
            {
                Some(Location {
                    is_transient: true,
                    ..Location::of(project, own, format!("#{}.{}", frame.number, own.name))
                })
            }
            Some(instance) => instance.member(project, name),
            None => Some(Location::of(project, own, own.name.to_string())),
        };
        let location = location.ok_or_else(|| unsupported(&format!("`{name}`")))?;
        match places::address(location.whole.unwrap_or(own))
            .and_then(|address| self.located.get(&address))
        {
            Some(first) if first.ty.elementary() != location.ty.elementary() => {
                Err(unsupported("an address with two types"))
            }
            first => Ok(first.cloned().unwrap_or(location)),
        }
    }

    fn locate(&mut self, expr: &Expr, frame: &Frame<'a>) -> Checked<Location<'a>> {
        let access = expr.access().ok_or_else(|| unsupported("this value"))?;
        self.follow(&access.root, &access.steps, frame, expr.ty())
    }

    /// `ty` is that of the last step, which counts if it is a pin of an unknown block.
    fn follow(
        &mut self,
        root: &Name,
        steps: &[Step],
        frame: &Frame<'a>,
        ty: Option<Elementary>,
    ) -> Checked<Location<'a>> {
        let mut location = self.variable(root, frame)?;
        for step in steps {
            let next = match step {
                Step::Field(name) => location.member(self.project, name).or_else(|| {
                    let path = format!("{}.{}", location.path, name.to_ascii_uppercase());
                    Some(Location {
                        path,
                        ty: Type::of(ty?),
                        role: Role::Hidden,
                        whole: None,
                        initials: Vec::new(),
                        ..location
                    })
                }),
                Step::Index(indices) => {
                    let indices = indices
                        .iter()
                        .map(|index| self.value(index, frame))
                        .collect::<Checked<Vec<_>>>()?;
                    let fixed = |index: &Id| {
                        if let Node::Integer(number) = self.graph.node(*index) {
                            Some(*number)
                        } else {
                            None
                        }
                    };
                    indices
                        .iter()
                        .map(fixed)
                        .collect::<Option<Vec<_>>>()
                        .and_then(|indices| location.element(self.project, &indices))
                }
            };
            location = next
                .ok_or_else(|| unsupported(&format!("a part of `{root}` that an index picks")))?;
        }
        Ok(location)
    }

    fn constant(&mut self, literal: &Literal, ty: Option<Elementary>) -> Id {
        let node = match ty.map_or(literal.clone(), |ty| literal.as_type(ty)) {
            Literal::Bool(truth) => Node::Integer(truth.into()),
            Literal::Integer(number, _) | Literal::Time(_, number) => Node::Integer(number),
            Literal::Real(number) => Node::Real(number.to_bits()),
            Literal::Text(text) => Node::Text(text),
            Literal::Enum(name) => Node::Text(name.to_ascii_uppercase().into()),
            Literal::Zero => Node::Integer(0),
        };
        self.graph.add(node, ty)
    }

    fn initial(&mut self, location: &Location) -> Checked<Id> {
        let literal = match (location.initials.first(), location.ty) {
            (
                Some(Initial::Value(Expr {
                    form: Form::Literal(literal),
                    ..
                })),
                _,
            ) => literal.clone(),
            (_, Type::Enum(values)) => values
                .first()
                .map_or(Literal::Zero, |first| Literal::Enum(first.clone())),
            (_, Type::Range(_, range)) => Literal::Integer(*range.start(), 10),
            (_, Type::Named(block)) => Literal::Enum(block.clone()),
            (_, Type::Array(..) | Type::Struct(_)) => {
                return Err(unsupported(&format!(
                    "all of `{}` as one value",
                    location.path
                )));
            }
            _ => Literal::Zero,
        };
        Ok(self.constant(&literal, location.ty.elementary()))
    }

    /// Where its present value is kept.
    fn cell(&mut self, location: &Location) -> Checked<&mut Id> {
        if location.is_transient {
            let initial = self.initial(location)?;
            return Ok(self
                .transients
                .entry(location.path.clone())
                .or_insert(initial));
        }
        if !self.numbers.contains_key(&location.path) {
            let (initial, whole) = (self.initial(location)?, location.whole);
            let is_setting = !location.initials.is_empty()
                && whole.is_none_or(|whole| whole.location.is_none())
                || whole.is_some_and(|whole| whole.constant);
            let drawn_as = whole
                .iter()
                .flat_map(|whole| {
                    whole.drawn_as.iter().chain(
                        whole
                            .location
                            .iter()
                            .filter(|own| !whole.drawn_as.contains(own)),
                    )
                })
                .cloned()
                .collect();
            let role = if location.block().is_some() {
                Role::Hidden
            } else {
                location.role
            };
            let mut slot = Slot {
                path: location.path.clone(),
                drawn_as,
                role,
                is_setting,
                is_constant: false,
                is_shared: location.is_shared && role != Role::Hidden,
                is_foreign: location
                    .block()
                    .is_some_and(|block| find_pou(self.project, block).is_none()),
                initial,
                before: initial,
                after: initial,
                written_at: Vec::new(),
                place: location.place,
            };
            slot.before = (self.start)(&slot, self.graph);
            slot.after = slot.before;
            self.numbers
                .insert(location.path.clone(), self.scan.slots.len());
            self.scan.slots.push(slot);
        }
        Ok(&mut self.scan.slots[self.numbers[&location.path]].after)
    }

    fn read(&mut self, location: &Location) -> Checked<Id> {
        let value = *self.cell(location)?;
        Ok(self.graph.given(self.active, true, value))
    }

    fn write(&mut self, location: &Location, value: Id) -> Checked<()> {
        let old = *self.cell(location)?;
        *self.cell(location)? = self.graph.select(self.active, value, old);
        if let Some(slot) = self.numbers.get(&location.path) {
            let (places, place) = (
                &mut self.scan.slots[*slot].written_at,
                self.network.unwrap_or(self.graph.place),
            );
            places.extend((places.last() != Some(&place)).then_some(place));
        }
        Ok(())
    }

    fn copy(&mut self, target: &Location<'a>, source: &Location<'a>) -> Checked<()> {
        match target.parts(self.project).zip(source.parts(self.project)) {
            Some((targets, sources)) => targets
                .iter()
                .zip(&sources)
                .try_for_each(|(target, source)| self.copy(target, source)),
            None if target.block().is_some() => {
                Err(unsupported("a function block that is passed on"))
            }
            None => self
                .read(source)
                .and_then(|value| self.write(target, value)),
        }
    }

    fn assign(&mut self, target: &Location<'a>, value: &Expr, frame: &Frame<'a>) -> Checked<()> {
        match target.ty {
            Type::Array(..) | Type::Struct(_) | Type::Named(_) => self
                .locate(value, frame)
                .and_then(|source| self.copy(target, &source)),
            _ => self
                .value(value, frame)
                .and_then(|value| self.write(target, value)),
        }
    }

    /// Whether the instance stays a call, and is not opened up.
    fn is_kept(&self, instance: &Location) -> bool {
        let Some(block) = instance.block() else {
            return false;
        };
        let Some(pou) = find_pou(self.project, block) else {
            return true;
        };
        if self.settings.opens_logic {
            return self.is_standard(block) && (block.starts_with('T') || block.starts_with("CT"));
        }
        !self.settings.opened.contains(&instance.path)
            && !instance.is_transient
            && self.is_closed(pou, 0)
    }

    /// Whether plain values at its pins are all that it shares with others.
    fn is_closed(&self, pou: &Pou, depth: usize) -> bool {
        pou.variables
            .iter()
            .all(|variable| match (variable.section, &variable.ty) {
                (Section::InOut | Section::External, _) => false,
                (Section::Input | Section::Output, ty) => {
                    ty.elementary().is_some()
                        && (variable.section == Section::Input || variable.initial.is_none())
                }
                (_, ty) => {
                    depth < MAX_DEPTH
                        && ty
                            .names()
                            .into_iter()
                            .filter_map(|name| find_pou(self.project, name))
                            .all(|inner| self.is_closed(inner, depth + 1))
                }
            })
    }

    fn value(&mut self, expr: &Expr, frame: &Frame<'a>) -> Checked<Id> {
        let ty = expr.ty();
        Ok(match &expr.form {
            Form::Literal(literal) => self.constant(literal, ty),
            Form::Variable(access) => {
                if let [steps @ .., Step::Field(pin)] = &access.steps[..] {
                    let owner = self.follow(&access.root, steps, frame, None)?;
                    if let Some(output) = self.output(&owner, pin, ty)? {
                        return Ok(output);
                    }
                }
                if let Some(time) = self.time(&access.root, frame)? {
                    return Ok(time);
                }
                self.locate(expr, frame)
                    .and_then(|location| self.read(&location))?
            }
            Form::Not(inner) => self
                .value(inner, frame)
                .map(|inner| self.graph.not(inner))?,
            Form::Negate(inner) => {
                let (zero, inner) = (self.constant(&Literal::Zero, ty), self.value(inner, frame)?);
                self.graph.binary(Operator::Sub, zero, inner, ty)
            }
            Form::Chain(operator, parts) => {
                let first = self.value(&parts[0], frame)?;
                parts[1..].iter().try_fold(first, |left, part| {
                    self.value(part, frame)
                        .map(|right| self.graph.binary(*operator, left, right, ty))
                })?
            }
            Form::Call(name, arguments) => {
                match self.project.pous.iter().find(|pou| pou.name == *name) {
                    Some(pou) => {
                        let inner = self.enter(pou, None, arguments, frame)?;
                        self.variable(name, &inner)
                            .and_then(|result| self.read(&result))?
                    }
                    None if arguments.is_empty()
                        || arguments.iter().any(|argument| argument.is_output) =>
                    {
                        return Err(unsupported(&format!("`{name}`")));
                    }
                    None => {
                        let values = arguments
                            .iter()
                            .map(|argument| self.value(&argument.value, frame))
                            .collect::<Checked<_>>()?;
                        self.function(name, values, ty)
                    }
                }
            }
        })
    }

    /// The clock of a timer that is opened up stands at zero, and the time at which it started moves back with each period.
    fn time(&mut self, name: &Name, frame: &Frame<'a>) -> Checked<Option<Id>> {
        if !name.is("_now") || !self.is_standard(&frame.pou.name) {
            return Ok(None);
        }
        let since = self.variable(&"since".into(), frame)?;
        let [period, oldest, zero] = [
            self.settings.period.unwrap_or_default().as_nanos() as i128,
            -MAX_AGE,
            0,
        ]
        .map(|time| self.graph.add(Node::Integer(time), Some(Elementary::Time)));
        if !self.numbers.contains_key(&since.path) {
            let started = *self.cell(&since)?;
            let aged = self
                .graph
                .binary(Operator::Sub, started, period, Some(Elementary::Time));
            *self.cell(&since)? =
                self.function(&"MAX".into(), vec![aged, oldest], Some(Elementary::Time));
            self.scan.has_timers = true;
        }
        Ok(Some(zero))
    }

    fn function(&mut self, name: &Name, values: Vec<Id>, ty: Option<Elementary>) -> Id {
        let zero = self.constant(&Literal::Zero, ty);
        let mut extreme = |operator, a, b| {
            let yields = self.graph.binary(operator, a, b, BOOL);
            self.graph.select(yields, b, a)
        };
        match (&**name, &values[..]) {
            ("MAX", [first, rest @ ..]) => rest
                .iter()
                .fold(*first, |a, b| extreme(Operator::Lt, a, *b)),
            ("MIN", [first, rest @ ..]) => rest
                .iter()
                .fold(*first, |a, b| extreme(Operator::Gt, a, *b)),
            ("LIMIT", [low, value, high]) => {
                let raised = extreme(Operator::Lt, *value, *low);
                extreme(Operator::Gt, raised, *high)
            }
            ("SEL", [test, a, b]) => self.graph.select(*test, *b, *a),
            ("ABS", [value]) if ty.is_some_and(|ty| ty.is_in(TypeSet::NUMBERS)) => {
                let (is_negative, negated) = (
                    self.graph.binary(Operator::Lt, *value, zero, BOOL),
                    self.graph.binary(Operator::Sub, zero, *value, ty),
                );
                self.graph.select(is_negative, negated, *value)
            }
            ("MUX", [choice, first, rest @ ..]) => {
                rest.iter()
                    .zip(1..)
                    .fold(*first, |otherwise, (value, number)| {
                        let number = self
                            .graph
                            .add(Node::Integer(number), self.graph.ty(*choice));
                        let is_chosen = self.graph.binary(Operator::Eq, *choice, number, BOOL);
                        self.graph.select(is_chosen, *value, otherwise)
                    })
            }
            _ => self.graph.add(Node::Function(name.clone(), values), ty),
        }
    }

    /// An output of an instance that is kept as a call.
    fn output(
        &mut self,
        instance: &Location<'a>,
        pin: &Name,
        ty: Option<Elementary>,
    ) -> Checked<Option<Id>> {
        let Some(block) = instance.block().filter(|_| self.is_kept(instance)) else {
            return Ok(None);
        };
        let known = find_pou(self.project, block).and_then(|pou| pou.variable(pin));
        let is_input = known.map_or(
            self.numbers
                .contains_key(&format!("{}.{}", instance.path, pin.to_ascii_uppercase())),
            |pin| pin.section == Section::Input,
        );
        if is_input {
            return Ok(None);
        }
        // Only an opened instance shows more than its outputs.
        *self.calls.entry(instance.path.clone()).or_default() +=
            2 * usize::from(known.is_some_and(|pin| pin.section != Section::Output));
        let state = self.read(instance)?;
        Ok(Some(self.graph.add(
            Node::Pin(state, known.map_or(pin, |pin| &pin.name).clone()),
            ty,
        )))
    }

    /// Runs a function, or a function block that is opened up.
    fn enter(
        &mut self,
        pou: &'a Pou,
        instance: Option<Location<'a>>,
        arguments: &[Argument],
        frame: &Frame<'a>,
    ) -> Checked<Frame<'a>> {
        self.statements += 1;
        let inner = Frame {
            pou,
            instance,
            number: self.statements,
            depth: frame.depth + 1,
        };
        let named = || {
            arguments
                .iter()
                .filter_map(|argument| Some((argument.name.as_ref()?, argument)))
        };
        // All are worked out before any is stored, as one may read what another writes.
        let mut values = Vec::new();
        for (name, argument) in named().filter(|(_, argument)| !argument.is_output) {
            let pin = self.variable(name, &inner)?;
            match pin.ty {
                Type::Array(..) | Type::Struct(_) | Type::Named(_) => {
                    self.assign(&pin, &argument.value, frame)?
                }
                _ => values.push((pin, self.value(&argument.value, frame)?)),
            }
        }
        values
            .into_iter()
            .try_for_each(|(pin, value)| self.write(&pin, value))?;
        self.body(&inner)?;
        for (name, argument) in named().filter(|(_, argument)| argument.is_written) {
            let (target, pin) = (
                self.locate(&argument.value, frame)?,
                self.variable(name, &inner)?,
            );
            self.copy(&target, &pin)?;
        }
        Ok(inner)
    }

    fn call(
        &mut self,
        instance: Location<'a>,
        arguments: &[Argument],
        frame: &Frame<'a>,
    ) -> Checked<()> {
        let block = instance.block().ok_or_else(|| unsupported("this call"))?;
        let pou = find_pou(self.project, block);
        match pou {
            Some(pou) if !self.is_kept(&instance) => {
                return self.enter(pou, Some(instance), arguments, frame).map(drop);
            }
            None if !self.settings.opens_logic => {
                let error = Diagnostic::error(
                    Code::UnknownBlock,
                    format!("`{block}` is declared nowhere, so what it does is not known"),
                );
                return Err(error.hint("give its source with --with"));
            }
            _ => {}
        }
        let named = || {
            arguments
                .iter()
                .filter_map(|argument| Some((argument.name.as_ref()?, argument)))
        };
        let mut values = Vec::new();
        for (name, argument) in named().filter(|(_, argument)| !argument.is_output) {
            let (path, ty) = (
                format!("{}.{}", instance.path, name.to_ascii_uppercase()),
                argument.value.ty(),
            );
            let unknown = || {
                Some(Location {
                    path,
                    ty: Type::of(ty?),
                    role: Role::Hidden,
                    whole: None,
                    initials: Vec::new(),
                    ..instance
                })
            };
            let pin = instance
                .member(self.project, name)
                .or_else(unknown)
                .ok_or_else(|| unsupported(&format!("the input `{name}`")))?;
            values.push((pin, self.value(&argument.value, frame)?));
        }
        values
            .into_iter()
            .try_for_each(|(pin, value)| self.write(&pin, value))?;
        let mut inputs = Vec::new();
        for pin in pou.iter().flat_map(|pou| pou.parameters()) {
            inputs.extend(
                instance
                    .member(self.project, &pin.name)
                    .map(|own| self.read(&own))
                    .transpose()?
                    .map(|value| (pin.name.clone(), value)),
            );
        }
        if pou.is_none() {
            let prefix = format!("{}.", instance.path);
            let stored = self.scan.slots.iter().filter_map(|slot| {
                Some((
                    slot.path.strip_prefix(&prefix)?.into(),
                    self.graph.given(self.active, true, slot.after),
                ))
            });
            inputs.extend(stored);
            inputs.sort_by(|a, b| a.0.cmp(&b.0));
        }
        *self.calls.entry(instance.path.clone()).or_default() +=
            if self.graph.as_truth(self.active) == Some(true) {
                1
            } else {
                2
            };
        let before = self.read(&instance)?;
        let after = self
            .graph
            .add(Node::Call(block.clone(), before, inputs), None);
        self.write(&instance, after)?;
        for (name, argument) in named().filter(|(_, argument)| argument.is_output) {
            let (target, value) = (
                self.locate(&argument.value, frame)?,
                self.output(&instance, name, argument.value.ty())?,
            );
            value
                .into_iter()
                .try_for_each(|value| self.write(&target, value))?;
        }
        Ok(())
    }
}
