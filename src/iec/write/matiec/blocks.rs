//! The standard blocks that matiec defines otherwise.
//!
//! Its counters stop at `PV` and at 0, and its `F_TRIG` fires in the first scan. An instance keeps
//! the standard type where the program cannot tell the difference.

use rustc_hash::{FxHashMap, FxHashSet};

use super::helpers::{self, PREFIX};
use crate::iec::model::{
    Access, Argument, Expr, Kind, Name, Pou, Project, Section, Statement, Step, Type, Variable,
};
use crate::iec::standard;

pub(super) fn replace_those_that_differ(project: &mut Project) {
    let mut blocks: Vec<Name> = Vec::new();
    for declared in declarations(project) {
        for name in declared.ty.names() {
            if may_differ(name) && !blocks.contains(name) && project.pou(name).is_none() {
                blocks.push(name.to_ascii_uppercase().into());
            }
        }
    }
    if blocks.is_empty() {
        return;
    }
    let uses = Uses::of(project);
    for block in blocks {
        let helper = Name::from([PREFIX, &block].concat());
        if is_shared(&block, project) {
            helpers::rename_type(project, &block, &helper);
            continue;
        }
        for pou in &mut project.pous {
            replace_instances(pou, &block, &helper, &uses);
        }
    }
}

fn declarations(project: &Project) -> impl Iterator<Item = &Variable> {
    let variables = project.pous.iter().flat_map(|pou| &pou.variables);
    variables.chain(&project.types).chain(&project.globals)
}

fn may_differ(name: &Name) -> bool {
    standard::block(name).is_some_and(|block| block.name.starts_with("CT") || name.is("F_TRIG"))
}

/// Whether some instance is more than a plain local, so that all must keep one type.
fn is_shared(block: &Name, project: &Project) -> bool {
    let mut variables = project.pous.iter().flat_map(|pou| &pou.variables);
    let mut others = project.types.iter().chain(&project.globals);
    let mentions = |declared: &Variable| declared.ty.names().contains(&block);
    let is_plain = |it: &Variable| it.section == Section::Local && matches!(it.ty, Type::Named(_));
    others.any(mentions) || variables.any(|variable| mentions(variable) && !is_plain(variable))
}

fn replace_instances(pou: &mut Pou, block: &Name, helper: &Name, uses: &Uses) {
    for variable in &mut pou.variables {
        if !variable.ty.names().contains(&block) || !uses.can_tell(block, variable) {
            continue;
        }
        variable.ty = Type::Named(helper.clone());
        for item in pou.sheet.iter_mut().flat_map(|sheet| &mut sheet.items) {
            if variable.name.is(&item.instance) && block.is(&item.text) {
                item.text = helper.to_string();
            }
        }
    }
}

/// What a project does with its instances. Those of one name count as one, which errs on the safe
/// side.
#[derive(Default)]
struct Uses {
    /// Those whose `CV` is read.
    counts_read: FxHashSet<Name>,
    /// The preset of each that has one. `None` unless it is the same literal in all calls.
    presets: FxHashMap<Name, Option<i128>>,
}

impl Uses {
    fn of(project: &Project) -> Self {
        let mut uses = Self::default();
        for pou in &project.pous {
            for statement in pou.body.statements() {
                uses.note_statement(statement);
            }
        }
        uses
    }

    fn note_statement(&mut self, statement: &Statement) {
        if let Kind::Call(instance, arguments) = &statement.kind
            && let Some(instance) = instance.root()
        {
            self.note_call(instance, arguments);
        }
        // IL gives a block its inputs before it calls it.
        let stored_preset = match &statement.kind {
            Kind::Assign(target, value) => owner_of("PV", target).map(|owner| (owner, value)),
            _ => None,
        };
        if let Some((owner, value)) = stored_preset {
            self.note_preset(owner, value.as_integer());
        }
        statement.inspect_own(&mut |expr, is_written| {
            self.counts_read.extend(owner_of("CV", expr).cloned());
            if let Some(owner) = owner_of("PV", expr)
                && is_written
                && stored_preset.is_none()
            {
                self.note_preset(owner, None);
            }
        });
        for inner in statement.inner_blocks().into_iter().flatten() {
            self.note_statement(inner);
        }
    }

    fn note_call(&mut self, instance: &Name, arguments: &[Argument]) {
        if arguments.iter().any(|argument| argument.is("CV")) {
            self.counts_read.insert(instance.clone());
        }
        match arguments.iter().find(|argument| argument.is("PV")) {
            Some(preset) => self.note_preset(instance, preset.value.as_integer()),
            // Until it is given one, it counts towards 0.
            None if !self.presets.contains_key(instance) => self.note_preset(instance, Some(0)),
            None if !arguments.is_empty() => self.note_preset(instance, None),
            None => {}
        }
    }

    fn note_preset(&mut self, instance: &Name, value: Option<i128>) {
        let known = self.presets.entry(instance.clone()).or_insert(value);
        if *known != value {
            *known = None;
        }
    }

    /// Whether the program can behave otherwise with matiec's block.
    fn can_tell(&self, block: &str, instance: &Variable) -> bool {
        let name = &instance.name;
        let is_count_read = self.counts_read.contains(name);
        match block.split('_').next() {
            // Below 0 as at 0, its Q holds until it is loaded.
            Some("CTD") => is_count_read,
            // Past a preset that never rises, its Q holds until it is reset.
            Some("CTU") => is_count_read || self.presets.get(name) == Some(&None),
            _ => true,
        }
    }
}

/// The instance, if the expression is its pin of that name.
fn owner_of<'e>(pin: &str, expr: &'e Expr) -> Option<&'e Name> {
    let Access { root, steps } = expr.access()?;
    match &steps[..] {
        [Step::Field(last)] if last.is(pin) => Some(root),
        [.., Step::Field(owner), Step::Field(last)] if last.is(pin) => Some(owner),
        _ => None,
    }
}
