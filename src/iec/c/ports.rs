//! Chooses the inputs and the outputs, by following the code from the main POU on.
//!
//! Each single value that it uses, of the main POU or of a global, is a port. What it writes is an
//! output, and the rest are inputs unless they have a value of their own. They stand in the order
//! of their first use.

use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::with_pins;
use super::names::PortNames;
use super::parts::{Part, any_element, single_values};
use super::writer::Writer;
use crate::c::Causality;
use crate::iec::Checked;
use crate::iec::dataflow::Role;
use crate::iec::model::{
    Argument, Expr, Form, Initial, Kind, Name, Pou, Section, Statement, Step, Type,
};
use crate::iec::program::Program;
use crate::iec::run::{self, Unit};

pub(super) struct Port<'a> {
    pub part: Part<'a>,
    pub causality: Causality,
    /// As a heading of the driver, and in an FMU.
    pub name: String,
    /// Its member of `input` or `output`.
    pub field: String,
}

/// A port, for code that knows no IEC types.
pub(crate) struct UsedValue {
    /// Such as `Tank.Level`.
    pub path: String,
    pub causality: Causality,
    /// Whether it is in `VAR_OUTPUT`, or at the address of an output.
    pub is_declared_output: bool,
}

impl Program {
    /// The ports that its C and its FMU have.
    pub(crate) fn used_values(&self) -> Checked<Vec<UsedValue>> {
        let main = self.main()?;
        let units = run::units(&self.project, main)?;
        let writer = Writer::new(&self.project, &units, &main.name);
        let mut values = Vec::new();
        for port in writer.ports(&self.unchanged_values(), &mut PortNames::default()) {
            let location = port.part.location;
            let address = location.whole.and_then(|whole| whole.location.as_deref());
            values.push(UsedValue {
                is_declared_output: location.role == Role::Output
                    || address.is_some_and(|address| address.starts_with("%Q")),
                path: location.path,
                causality: port.causality,
            });
        }
        Ok(values)
    }
}

impl<'a> Writer<'a> {
    /// The inputs, the outputs, and then the settings. `unchanged` has the paths of values that are
    /// known to stay as they are, whatever is stored to them.
    pub fn ports(&self, unchanged: &FxHashSet<String>, names: &mut PortNames) -> Vec<Port<'a>> {
        let mut walk = Walk {
            writer: self,
            uses: Vec::new(),
            positions: FxHashMap::default(),
            visited: FxHashSet::default(),
        };
        walk.block(&self.main.code, &Frame::of(&self.main.pou));
        walk.add_declared_inputs();

        let mut ports = Vec::new();
        for (part, is_written) in walk.uses {
            let causality = match part.location.role {
                Role::Input => Causality::Input,
                _ if is_written && !unchanged.contains(&part.location.path) => Causality::Output,
                _ if !part.location.is_setting() => Causality::Input,
                _ if part.is_constant => continue,
                _ => Causality::Setting,
            };
            ports.push(Port {
                part,
                causality,
                name: String::new(),
                field: String::new(),
            });
        }
        // A setting takes no name that an input or an output would have without it.
        ports.sort_by_key(|port| port.causality == Causality::Setting);
        for port in &mut ports {
            port.name = names.take(&port.part.location.path);
        }
        ports.sort_by_key(|port| port.causality as u8);
        for port in &mut ports {
            port.field = names.field(&port.name);
        }
        ports
    }
}

struct Walk<'w, 'a> {
    writer: &'w Writer<'a>,
    /// Each single value that is used, and whether it is written.
    uses: Vec<(Part<'a>, bool)>,
    /// The position of each among the uses, by its path.
    positions: FxHashMap<String, usize>,
    /// Each POU that has been followed, with the paths of what its in-outs stood for.
    visited: FxHashSet<(&'a Name, Vec<String>)>,
}

/// A POU that is being followed.
struct Frame<'a> {
    pou: &'a Pou,
    /// What each of its in-outs may stand for.
    in_outs: FxHashMap<&'a Name, Vec<Part<'a>>>,
}

impl<'a> Frame<'a> {
    fn of(pou: &'a Pou) -> Self {
        let in_outs = FxHashMap::default();
        Self { pou, in_outs }
    }
}

impl<'a> Walk<'_, 'a> {
    /// An input of the main POU is a port even if nothing reads it.
    fn add_declared_inputs(&mut self) {
        let main = &self.writer.main.pou;
        for variable in &main.variables {
            if variable.section == Section::Input {
                self.add(self.root(&variable.name, &Frame::of(main)), false);
            }
        }
    }

    fn block(&mut self, block: &[Statement], frame: &Frame<'a>) {
        for statement in block {
            match &statement.kind {
                // A contact with its own coil changes nothing. It is drawn to show an input.
                Kind::Assign(target, value) if target == value => self.read(value, frame),
                Kind::Assign(target, value) => {
                    self.read(value, frame);
                    self.access(target, true, frame);
                }
                Kind::Call(instance, arguments) => {
                    self.access(instance, false, frame);
                    if let Some(block) = self.block_of(instance, frame.pou) {
                        self.call(block, arguments, frame);
                    }
                }
                Kind::If(branches, otherwise) => {
                    for (condition, body) in branches {
                        self.read(condition, frame);
                        self.block(body, frame);
                    }
                    self.block(otherwise, frame);
                }
                Kind::While(condition, body) | Kind::Repeat(body, condition) => {
                    self.read(condition, frame);
                    self.block(body, frame);
                }
                Kind::Jump(condition, _) => self.read(condition, frame),
                _ => {}
            }
        }
    }

    fn read(&mut self, expr: &Expr, frame: &Frame<'a>) {
        if expr.access().is_some() {
            return self.access(expr, false, frame);
        }
        if let Form::Call(name, arguments) = &expr.form
            && let Some(function) = self.writer.units.get(name)
        {
            return self.call(function, arguments, frame);
        }
        for operand in expr.children() {
            self.read(operand, frame);
        }
    }

    /// Of an in-out, only what the callee writes counts as written.
    fn call(&mut self, callee: &'a Unit, arguments: &[Argument], caller: &Frame<'a>) {
        let mut frame = Frame::of(&callee.pou);
        let mut paths = Vec::new();
        for (pin, argument) in with_pins(&callee.pou, arguments) {
            if pin.section != Section::Output {
                self.read(&argument.value, caller);
            }
            if pin.section == Section::InOut {
                let parts = self.parts(&argument.value, caller);
                paths.push(pin.name.to_string());
                paths.extend(parts.iter().map(|part| part.location.path.clone()));
                frame.in_outs.insert(&pin.name, parts);
            }
        }
        if self.visited.insert((&callee.pou.name, paths)) {
            self.block(&callee.code, &frame);
        }
        for (pin, argument) in with_pins(&callee.pou, arguments) {
            if pin.section == Section::Output {
                self.access(&argument.value, true, caller);
            }
        }
    }

    fn access(&mut self, variable: &Expr, is_written: bool, frame: &Frame<'a>) {
        for index in variable.children() {
            self.read(index, frame);
        }
        self.add(self.parts(variable, frame), is_written);
    }

    fn add(&mut self, parts: Vec<Part<'a>>, is_written: bool) {
        for part in single_values(self.writer.project, parts) {
            let known = self.positions.entry(part.location.path.clone());
            let position = *known.or_insert(self.uses.len());
            match self.uses.get_mut(position) {
                Some((_, was_written)) => *was_written |= is_written,
                None => self.uses.push((part, is_written)),
            }
        }
    }

    /// All that an expression may name, of what the outside can see.
    fn parts(&self, variable: &Expr, frame: &Frame<'a>) -> Vec<Part<'a>> {
        let project = self.writer.project;
        let Some(access) = variable.access() else {
            return Vec::new();
        };
        let mut parts = self.root(&access.root, frame);
        for step in &access.steps {
            let wholes = parts.iter();
            parts = match step {
                Step::Field(name) => wholes.filter_map(|it| it.field(project, name)).collect(),
                Step::Index(indices) => match self.fixed(indices, frame.pou) {
                    Some(at) => wholes.filter_map(|it| it.element(project, &at)).collect(),
                    None => any_element(project, &parts),
                },
            };
        }
        parts
    }

    fn root(&self, name: &Name, frame: &Frame<'a>) -> Vec<Part<'a>> {
        let Writer { project, main, .. } = self.writer;
        let part = match frame.pou.variable(name) {
            Some(own) if own.section == Section::External => {
                Part::of_global(project, &main.pou, self.writer.globals[name])
            }
            Some(own) if frame.pou.name == main.pou.name => Part::of_main(project, &main.pou, own),
            _ => return frame.in_outs.get(name).cloned().unwrap_or_default(),
        };
        part.into_iter().collect()
    }

    /// `None` unless each index is a literal or a constant.
    fn fixed(&self, indices: &[Expr], pou: &'a Pou) -> Option<Vec<i128>> {
        let constant = |index: &Expr| {
            let declared = self.writer.declaration(index.root()?, pou)?;
            match &declared.initial {
                Some(Initial::Value(value)) if declared.constant => value.as_integer(),
                _ => None,
            }
        };
        let values = indices.iter();
        values
            .map(|index| index.as_integer().or_else(|| constant(index)))
            .collect()
    }

    fn block_of(&self, instance: &Expr, pou: &'a Pou) -> Option<&'a Unit> {
        let access = instance.access()?;
        let declared = self.writer.declaration(&access.root, pou)?;
        match self
            .writer
            .definition(self.writer.type_at(declared, &access.steps))
        {
            Type::Named(block) => Some(self.writer.unit(block)),
            _ => None,
        }
    }
}
