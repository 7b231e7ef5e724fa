//! Finds the locations that expressions name, and reads and writes their values.

use super::executor::{Executor, Frame, unsupported};
use super::graph::Id;
use super::indices::Candidate;
use super::location::{Location, address_of, find_pou};
use super::scan::{Role, Slot};
use crate::iec::Checked;
use crate::iec::model::{
    Elementary, Expr, Form, Initial, Literal, Name, PouKind, Section, Step, Type, Variable,
};

/// Finding locations.
impl<'a> Executor<'a, '_> {
    pub(super) fn locate(&mut self, expr: &Expr, frame: &Frame<'a>) -> Checked<Location<'a>> {
        let Some(access) = expr.access() else {
            return Err(unsupported("this value"));
        };
        self.follow(&access.root, &access.steps, frame, expr.ty())
    }

    /// Each location that it may name, with the condition on which it does.
    pub(super) fn locate_all(
        &mut self,
        expr: &Expr,
        frame: &Frame<'a>,
    ) -> Checked<Vec<(Id, Location<'a>)>> {
        let Some(access) = expr.access().filter(|own| self.has_computed_index(own)) else {
            return Ok(vec![(self.graph.truth(true), self.locate(expr, frame)?)]);
        };
        let mut all = Vec::new();
        for Candidate { condition, access } in self.candidates(access, frame)? {
            let location = self.follow(&access.root, &access.steps, frame, expr.ty())?;
            all.push((condition, location));
        }
        Ok(all)
    }

    /// `ty` is that of the last step, which counts if it is a pin of an unknown block.
    pub(super) fn follow(
        &mut self,
        root: &Name,
        steps: &[Step],
        frame: &Frame<'a>,
        ty: Option<Elementary>,
    ) -> Checked<Location<'a>> {
        let mut location = self.variable(root, frame)?;
        for step in steps {
            let part = match step {
                Step::Field(name) => location.member_or_foreign_pin(self.project, name, ty),
                Step::Index(indices) => self.fixed_element(&location, indices, frame)?,
            };
            let Some(part) = part else {
                return Err(unsupported(&format!(
                    "a part of `{root}` that an index picks"
                )));
            };
            location = part;
        }
        Ok(location)
    }

    /// `None` unless all indices are constants within the array.
    fn fixed_element(
        &mut self,
        array: &Location<'a>,
        indices: &[Expr],
        frame: &Frame<'a>,
    ) -> Checked<Option<Location<'a>>> {
        let mut numbers = Vec::new();
        for index in indices {
            let value = self.value(index, frame)?;
            if let Some(number) = self.graph.as_integer(value) {
                numbers.push(number);
            }
        }
        if numbers.len() < indices.len() {
            return Ok(None);
        }
        Ok(array.element(self.project, &numbers))
    }

    /// The location of a variable of the running POU.
    pub(super) fn variable(&self, name: &Name, frame: &Frame<'a>) -> Checked<Location<'a>> {
        if let Some(declared) = self.declaration(name, frame)
            && let Some(location) = self.location_by_name(declared, frame)
        {
            return self.first_at_its_address(location, declared);
        }
        Err(unsupported(&format!("`{name}`")))
    }

    fn declaration(&self, name: &Name, frame: &Frame<'a>) -> Option<&'a Variable> {
        match self.variables.get(&(&frame.pou.name, name)) {
            Some(variable) => Some(variable),
            // The standard blocks are not in the index.
            None => frame.pou.variable(name),
        }
    }

    fn location_by_name(&self, variable: &'a Variable, frame: &Frame<'a>) -> Option<Location<'a>> {
        if variable.section == Section::External {
            return Some(self.global(variable));
        }
        if is_transient(variable, frame) {
            let path = format!("#{}.{}", frame.number, variable.name);
            let mut location = Location::of(self.project, variable, path);
            location.is_transient = true;
            return Some(location);
        }
        match &frame.instance {
            Some(instance) => instance.member(self.project, &variable.name),
            None => Some(Location::of(
                self.project,
                variable,
                variable.name.to_string(),
            )),
        }
    }

    fn global(&self, external: &'a Variable) -> Location<'a> {
        let name = &external.name;
        let declared = self
            .project
            .globals
            .iter()
            .find(|global| global.name == *name);
        let global = declared.unwrap_or(external);
        // A variable of the main POU may have the same name, and needs another path.
        let path = match self.main.variable(name) {
            Some(local) if local.section != Section::External => format!("global {}", global.name),
            _ => global.name.to_string(),
        };
        let mut location = Location::of(self.project, global, path);
        location.place = external.place;
        location
    }

    /// All variables at one address share the location of the first.
    fn first_at_its_address(
        &self,
        location: Location<'a>,
        declared: &Variable,
    ) -> Checked<Location<'a>> {
        let address = address_of(location.whole.unwrap_or(declared));
        let Some(first) = address.and_then(|address| self.located.get(&address)) else {
            return Ok(location);
        };
        if first.ty.elementary() != location.ty.elementary() {
            return Err(unsupported("an address with two types"));
        }
        Ok(first.clone())
    }
}

/// Whether it starts anew in each call. If the main POU is a function, its pins need slots.
fn is_transient(variable: &Variable, frame: &Frame) -> bool {
    let is_function = frame.pou.kind == PouKind::Function;
    match variable.section {
        Section::Temp => true,
        Section::Local => is_function,
        _ => is_function && frame.depth > 0,
    }
}

/// Reading and writing.
impl<'a> Executor<'a, '_> {
    /// Its value, as the present statement sees it.
    pub(super) fn read(&mut self, location: &Location) -> Checked<Id> {
        let value = *self.present_value(location)?;
        if let Some(cut) = self.settings.cuts.get(&location.path)
            && let Some(number) = self.slot_numbers.get(&location.path)
            && self.scan.slots[*number].stores.len() >= cut.stores
        {
            return Ok(cut.value);
        }
        let number = self.as_known_number(value);
        Ok(number.unwrap_or_else(|| self.graph.given(self.active, true, value)))
    }

    /// The value is stored only if the present statement runs.
    pub(super) fn write(&mut self, location: &Location, value: Id) -> Checked<()> {
        let old = *self.present_value(location)?;
        let new = self.graph.select(self.active, value, old);
        *self.present_value(location)? = new;
        if let Some(number) = self.slot_numbers.get(&location.path) {
            let place = self.network.unwrap_or(self.graph.place);
            let spot = self.spot();
            let slot = &mut self.scan.slots[*number];
            if slot.written_at.last() != Some(&place) {
                slot.written_at.push(place);
            }
            slot.stores.extend(spot);
        }
        Ok(())
    }

    /// Copies a single value, or an array or a structure part by part.
    pub(super) fn copy(&mut self, target: &Location<'a>, source: &Location<'a>) -> Checked<()> {
        self.count_work(1)?;
        if let Some(targets) = target.parts(self.project)
            && let Some(sources) = source.parts(self.project)
        {
            for (target, source) in targets.iter().zip(&sources) {
                self.copy(target, source)?;
            }
            return Ok(());
        }
        if target.block().is_some() {
            return Err(unsupported("a function block that is passed on"));
        }
        let value = self.read(source)?;
        self.write(target, value)
    }

    /// Where its present value is kept. A lasting location gets its slot at first use.
    pub(super) fn present_value(&mut self, location: &Location) -> Checked<&mut Id> {
        if location.is_transient {
            let initial = self.initial_value(location)?;
            let entry = self.transients.entry(location.path.clone());
            return Ok(entry.or_insert(initial));
        }
        let number = match self.slot_numbers.get(&location.path) {
            Some(number) => *number,
            None => self.add_slot(location)?,
        };
        Ok(&mut self.scan.slots[number].after)
    }

    fn add_slot(&mut self, location: &Location) -> Checked<usize> {
        let initial = self.initial_value(location)?;
        let block = location.block();
        let role = if block.is_some() {
            Role::Hidden
        } else if location.is_in_global_pin && self.settings.opens_logic {
            Role::Local
        } else {
            location.role
        };
        let mut slot = Slot {
            path: location.path.clone(),
            drawn_as: location.aliases(),
            role,
            is_setting: location.is_setting(),
            is_constant: false,
            is_shared: location.is_shared && role != Role::Hidden,
            is_foreign: block.is_some_and(|block| find_pou(self.project, block).is_none()),
            is_generated: location.is_generated,
            initial,
            before: initial,
            after: initial,
            written_at: Vec::new(),
            stores: Vec::new(),
            place: location.place,
        };
        slot.before = (self.start)(&slot, self.graph);
        slot.after = slot.before;

        let number = self.scan.slots.len();
        self.slot_numbers.insert(location.path.clone(), number);
        self.scan.slots.push(slot);
        Ok(number)
    }

    fn initial_value(&mut self, location: &Location) -> Checked<Id> {
        let literal = initial_literal(location)?;
        Ok(self.constant(&literal, location.ty.elementary()))
    }
}

fn initial_literal(location: &Location) -> Checked<Literal> {
    if let Some(Initial::Value(value)) = location.initials.first()
        && let Form::Literal(literal) = &value.form
    {
        return Ok(literal.clone());
    }
    match location.ty {
        Type::Enum(values) => Ok(values.first().cloned().map_or(Literal::Zero, Literal::Enum)),
        Type::Range(_, range) => Ok(Literal::Integer(*range.start(), 10)),
        // All instances of a block start in one state, for which its name stands.
        Type::Named(block) => Ok(Literal::Enum(block.clone())),
        Type::Array(..) | Type::Struct(_) => Err(unsupported(&format!(
            "all of `{}` as one value",
            location.path
        ))),
        _ => Ok(Literal::Zero),
    }
}
