//! Calls of POUs: each is inlined, or kept as one node.

use super::executor::{Executor, Frame, MAX_DEPTH, Usage, unsupported};
use super::graph::{Id, Node};
use super::location::{Location, find_pou};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::Checked;
use crate::iec::model::{Argument, Elementary, Expr, Name, Pou, Project, Section, Type};

impl<'a> Executor<'a, '_> {
    pub(super) fn call_block(
        &mut self,
        instance: &Expr,
        arguments: &[Argument],
        frame: &Frame<'a>,
    ) -> Checked<()> {
        let instance = self.locate(instance, frame)?;
        let Some(block) = instance.block() else {
            return Err(unsupported("this call"));
        };
        match find_pou(self.project, block) {
            Some(pou) if !self.is_kept(&instance, block) => {
                self.inline(pou, Some(instance), arguments, frame)?;
                Ok(())
            }
            None if !self.settings.opens_logic => Err(unknown_block(block)),
            _ => self.keep_call(&instance, block, arguments, frame),
        }
    }

    /// Whether the calls of an instance stay calls, and are not inlined.
    fn is_kept(&self, instance: &Location, block: &Name) -> bool {
        let Some(pou) = find_pou(self.project, block) else {
            return true;
        };
        if self.settings.opens_logic {
            let is_timer_or_counter = block.starts_with('T') || block.starts_with("CT");
            return is_timer_or_counter && self.is_standard(block);
        }
        !self.settings.opened.contains(&instance.path)
            && !instance.is_transient
            && is_self_contained(self.project, pou, 0)
    }

    /// Runs the body of a function or of a function block. Returns its frame.
    pub(super) fn inline(
        &mut self,
        pou: &'a Pou,
        instance: Option<Location<'a>>,
        arguments: &[Argument],
        caller: &Frame<'a>,
    ) -> Checked<Frame<'a>> {
        self.statements += 1;
        let callee = Frame {
            pou,
            instance,
            number: self.statements,
            depth: caller.depth + 1,
        };
        self.pass_inputs(arguments, caller, &callee)?;
        self.run_body(&callee)?;
        self.pass_outputs(arguments, caller, &callee)?;
        Ok(callee)
    }

    fn pass_inputs(
        &mut self,
        arguments: &[Argument],
        caller: &Frame<'a>,
        callee: &Frame<'a>,
    ) -> Checked<()> {
        // All are worked out before any is stored, as one may read what another writes.
        let mut values = Vec::new();
        for (name, value) in inputs(arguments) {
            let pin = self.variable(name, callee)?;
            if pin.is_compound() {
                let source = self.locate(value, caller)?;
                self.copy(&pin, &source)?;
            } else {
                values.push((pin, self.value(value, caller)?));
            }
        }
        self.write_all(values)
    }

    fn pass_outputs(
        &mut self,
        arguments: &[Argument],
        caller: &Frame<'a>,
        callee: &Frame<'a>,
    ) -> Checked<()> {
        for argument in arguments {
            if argument.is_written
                && let Some(name) = &argument.name
            {
                let target = self.locate(&argument.value, caller)?;
                let pin = self.variable(name, callee)?;
                self.copy(&target, &pin)?;
            }
        }
        Ok(())
    }

    fn write_all(&mut self, values: Vec<(Location<'a>, Id)>) -> Checked<()> {
        for (location, value) in values {
            self.write(&location, value)?;
        }
        Ok(())
    }

    /// Gives the instance its next state, as a [`Node::Call`]. Its inputs have slots of their own,
    /// since one that a call leaves out keeps its value.
    fn keep_call(
        &mut self,
        instance: &Location<'a>,
        block: &Name,
        arguments: &[Argument],
        frame: &Frame<'a>,
    ) -> Checked<()> {
        self.store_inputs(instance, arguments, frame)?;
        let inputs = match find_pou(self.project, block) {
            Some(pou) => self.declared_inputs(instance, pou)?,
            None => self.foreign_inputs(instance),
        };
        self.count_call(instance);
        let before = self.read(instance)?;
        let after = self
            .graph
            .add(Node::Call(block.clone(), before, inputs), None);
        self.write(instance, after)?;
        self.store_outputs(instance, arguments, frame)
    }

    fn store_inputs(
        &mut self,
        instance: &Location<'a>,
        arguments: &[Argument],
        frame: &Frame<'a>,
    ) -> Checked<()> {
        let mut values = Vec::new();
        for (name, value) in inputs(arguments) {
            let Some(pin) = instance.member_or_foreign_pin(self.project, name, value.ty()) else {
                return Err(unsupported(&format!("the input `{name}`")));
            };
            values.push((pin, self.value(value, frame)?));
        }
        self.write_all(values)
    }

    fn store_outputs(
        &mut self,
        instance: &Location<'a>,
        arguments: &[Argument],
        frame: &Frame<'a>,
    ) -> Checked<()> {
        for argument in arguments {
            if argument.is_output
                && let Some(pin) = &argument.name
            {
                let target = self.locate(&argument.value, frame)?;
                if let Some(value) = self.kept_output(instance, pin, argument.value.ty())? {
                    self.write(&target, value)?;
                }
            }
        }
        Ok(())
    }

    /// The present values of all inputs, in the order of their declaration.
    fn declared_inputs(
        &mut self,
        instance: &Location<'a>,
        block: &Pou,
    ) -> Checked<Vec<(Name, Id)>> {
        let mut inputs = Vec::new();
        for pin in block.parameters() {
            if let Some(location) = instance.member(self.project, &pin.name) {
                inputs.push((pin.name.clone(), self.read(&location)?));
            }
        }
        Ok(inputs)
    }

    /// The present values of the pins of an unknown block that have been set, sorted by name.
    fn foreign_inputs(&self, instance: &Location) -> Vec<(Name, Id)> {
        let prefix = format!("{}.", instance.path);
        let mut inputs = Vec::<(Name, Id)>::new();
        for slot in &self.scan.slots {
            if let Some(pin) = slot.path.strip_prefix(&prefix) {
                let value = self.graph.given(self.active, true, slot.after);
                inputs.push((pin.into(), value));
            }
        }
        inputs.sort_by(|(a, _), (b, _)| a.cmp(b));
        inputs
    }

    fn count_call(&mut self, instance: &Location) {
        let is_unconditional = self.graph.as_truth(self.active) == Some(true);
        let usage = self.usage.entry(instance.path.clone()).or_default();
        *usage = match usage {
            Usage::NeverCalled if is_unconditional => Usage::CalledOnce,
            _ => Usage::Irregular,
        };
    }

    /// An output of an instance that is kept as a call. `None` for what has a slot of its own.
    pub(super) fn kept_output(
        &mut self,
        instance: &Location<'a>,
        pin: &Name,
        ty: Option<Elementary>,
    ) -> Checked<Option<Id>> {
        let Some(block) = instance.block() else {
            return Ok(None);
        };
        if !self.is_kept(instance, block) {
            return Ok(None);
        }
        let declared = find_pou(self.project, block).and_then(|pou| pou.variable(pin));
        let is_input = match declared {
            Some(declared) => declared.section == Section::Input,
            None => self
                .slot_numbers
                .contains_key(&instance.foreign_pin_path(pin)),
        };
        if is_input {
            return Ok(None);
        }
        let usage = self.usage.entry(instance.path.clone()).or_default();
        // Only an inlined instance shows more than its outputs.
        if declared.is_some_and(|declared| declared.section != Section::Output) {
            *usage = Usage::Irregular;
        }
        let state = self.read(instance)?;
        let name = declared.map_or(pin, |declared| &declared.name);
        Ok(Some(self.graph.add(Node::Pin(state, name.clone()), ty)))
    }
}

/// The inputs and in-outs of a call: the name of each pin, with its value.
fn inputs(arguments: &[Argument]) -> impl Iterator<Item = (&Name, &Expr)> {
    let inputs = arguments.iter().filter(|argument| !argument.is_output);
    inputs.filter_map(|argument| Some((argument.name.as_ref()?, &argument.value)))
}

/// Whether plain values at its pins are all that a POU shares with others.
fn is_self_contained(project: &Project, pou: &Pou, depth: usize) -> bool {
    pou.variables.iter().all(|variable| {
        let is_plain = variable.ty.elementary().is_some();
        match variable.section {
            Section::InOut | Section::External => false,
            Section::Input => is_plain,
            Section::Output => is_plain && variable.initial.is_none(),
            _ => {
                depth < MAX_DEPTH && are_instances_self_contained(project, &variable.ty, depth + 1)
            }
        }
    })
}

fn are_instances_self_contained(project: &Project, ty: &Type, depth: usize) -> bool {
    let mut blocks = ty
        .names()
        .into_iter()
        .filter_map(|name| find_pou(project, name));
    blocks.all(|block| is_self_contained(project, block, depth))
}

fn unknown_block(block: &Name) -> Diagnostic {
    let message = format!("`{block}` is declared nowhere, so what it does is not known");
    Diagnostic::error(Code::UnknownBlock, message).hint("give its source with --with")
}
