//! Adapts one POU to an S7, and writes it as a block.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Writer;
use super::data_blocks::{ATTRIBUTES, VERSION};
use super::start_values::{MAX_ASSIGNMENTS, zero};
use super::types::definition;
use crate::base::diagnostic::Place;
use crate::iec::Checked;
use crate::iec::expression_text::Spelling;
use crate::iec::identifiers::Identifiers;
use crate::iec::model::{
    Block, Body, Elementary, Expr, Form, Initial, Kind, Name, Network, Pou, PouKind, Section,
    Statement, Type, Variable,
};
use crate::iec::scl::conventions::PROGRAM_FAMILY;
use crate::iec::scl_spelling::quoted_if_needed;
use crate::iec::write::lines::{INDENT, one_line};
use crate::iec::write::st;

/// The POU that is being adapted.
pub(super) struct Draft<'a> {
    /// As the project has it.
    pub original: &'a Pou,
    /// The variables of that.
    pub declared: FxHashMap<&'a Name, &'a Variable>,
    /// What the block declares.
    pub variables: Vec<Variable>,
    pub written: FxHashSet<Name>,
    names: Identifiers,
}

impl Draft<'_> {
    /// A new variable of VAR_TEMP.
    pub fn temporary(&mut self, stem: &str, ty: Type) -> Expr {
        let mut variable = Variable::generated(self.names.invent(stem), ty, self.original.place);
        variable.section = Section::Temp;
        let operand = Expr::variable(variable.name.clone());
        self.variables.push(variable);
        operand
    }

    /// The constant that stands for a value of an enumeration.
    pub fn constant(&mut self, value: &Name, number: i128) -> Expr {
        if self.names.take(value) {
            let ty = Type::Elementary(Elementary::Int);
            let mut constant = Variable::generated(value.clone(), ty, self.original.place);
            constant.constant = true;
            constant.initial = Some(Initial::Value(Expr::integer(number)));
            self.variables.push(constant);
        }
        let is_its = |it: &Variable| it.name == *value && it.generated && it.constant;
        if self.variables.iter().any(is_its) {
            Expr::variable(value.clone())
        } else {
            Expr::integer(number)
        }
    }
}

impl Writer<'_> {
    pub(super) fn block(&mut self, pou: &Pou) -> Checked<String> {
        let declared = pou.variables.iter().map(|variable| &variable.name);
        let mut draft = Draft {
            original: pou,
            declared: declared.clone().zip(&pou.variables).collect(),
            variables: self.own_variables(pou),
            written: pou.body.written_variables(),
            names: declared.chain([&pou.name]).collect(),
        };
        let mut body = pou.body.clone();
        let start = self.initialise_temporaries(&mut draft, &body)?;
        body.networks.splice(..0, Body::from(start).networks);
        for network in &mut body.networks {
            self.adapt_statements(&mut network.statements, &mut draft)?;
        }
        drop_unused_results(&mut draft.variables, &body);
        body.visit(&mut |expr, _| self.spell_root(expr, &draft));

        // TIA Portal has no programs, so they become function blocks.
        let keyword = match pou.kind {
            PouKind::Function => "FUNCTION",
            PouKind::FunctionBlock | PouKind::Program => "FUNCTION_BLOCK",
        };
        let heading = self.heading(pou)?;
        let sections = self.sections(&draft.variables)?;
        let statements = body_text(&body, &Spelling::scl(&self.project.pous));
        Ok(format!(
            "{keyword} {heading}{sections}\nBEGIN\n{statements}END_{keyword}\n"
        ))
    }

    fn heading(&mut self, pou: &Pou) -> Checked<String> {
        self.place = pou.place;
        let mut text = format!("\"{}\"", pou.name);
        if self.is_void(pou) {
            text += " : Void";
        } else if let Some(result) = pou.result() {
            text.extend([" : ", &self.type_text(&result.ty, 0)?]);
        }
        text.extend(["\n", ATTRIBUTES, "\n"]);
        if pou.kind == PouKind::Program {
            text.extend(["FAMILY : ", PROGRAM_FAMILY, "\n"]);
        }
        text.extend([VERSION, "\n"]);
        for line in pou.description.lines() {
            text.extend([format!("// {}", one_line(line)).trim_end(), "\n"]);
        }
        Ok(text)
    }

    /// Without tags and data blocks, and each in the section that an S7 has for it.
    fn own_variables(&self, pou: &Pou) -> Vec<Variable> {
        let mut own = Vec::new();
        for declared in &pou.variables {
            if self.layout.spelling(declared, Some(pou)).is_some() {
                continue;
            }
            let is_external = declared.section == Section::External;
            let global = self
                .layout
                .constants
                .get(&declared.name)
                .filter(|_| is_external);
            let mut variable = global.copied().unwrap_or(declared).clone();
            let ty = definition(&variable.ty, self.project).elementary();
            if matches!(variable.section, Section::Global | Section::External) {
                variable.section = Section::Local;
            }
            // Only a single value can be a constant, and it needs to be stated.
            variable.constant &= ty.is_some() && variable.section == Section::Local;
            if variable.constant && self.types.start_value(&variable).is_none() {
                variable.initial = ty.map(|ty| Initial::Value(zero(ty)));
            }
            if pou.kind == PouKind::Function
                && variable.section == Section::Local
                && !variable.constant
            {
                variable.section = Section::Temp;
            }
            own.push(variable);
        }
        own
    }

    /// On an S7, temporaries and all that a function gives start with no defined value. Returns the
    /// statements that give them one.
    fn initialise_temporaries(&mut self, draft: &mut Draft, body: &Body) -> Checked<Block> {
        let is_function = draft.original.kind == PouKind::Function;
        let mut counters: Vec<Expr> = Vec::new();
        let mut block = Block::new();
        for variable in draft.variables.clone() {
            self.place = variable.place;
            let is_undefined = match variable.section {
                Section::Temp => true,
                Section::Output => is_function,
                Section::Result => !self.is_void(draft.original),
                _ => false,
            };
            if !is_undefined || is_stored_first(&variable.name, body) {
                continue;
            }
            let mut counter = |depth: usize| {
                while counters.len() <= depth {
                    counters.push(draft.temporary("index", Type::Elementary(Elementary::Dint)));
                }
                counters[depth].clone()
            };
            let target = Expr::variable(variable.name.clone());
            let statements = self
                .types
                .initialisation(target, &variable, 0, &mut counter);
            block.extend(statements.ok_or_else(|| self.unsupported("a temporary instance"))?);
            if block.len() > MAX_ASSIGNMENTS {
                return Err(self.unsupported("so long an initial value"));
            }
        }
        for variable in &mut draft.variables {
            let is_passed = variable.section == Section::InOut;
            if variable.section == Section::Temp || is_passed || is_function && !variable.constant {
                self.remove_start_value(variable);
            }
        }
        Ok(block)
    }

    /// An alias would bring one in again.
    fn remove_start_value(&self, variable: &mut Variable) {
        variable.initial = None;
        if self.types.start_value(variable).is_some() {
            variable.ty = self.without_defaults(&variable.ty);
        }
    }

    fn without_defaults(&self, ty: &Type) -> Type {
        match definition(ty, self.project) {
            Type::Array(ranges, element) => {
                Type::Array(ranges.clone(), Box::new(self.without_defaults(element)))
            }
            Type::Range(base, _) => Type::Elementary(*base),
            Type::Enum(_) => Type::Elementary(Elementary::Int),
            Type::Struct(_) => ty.clone(),
            other => other.clone(),
        }
    }

    /// Puts in the place of a variable's name how the block spells it.
    fn spell_root(&self, expr: &mut Expr, draft: &Draft) {
        let Form::Variable(access) = &mut expr.form else {
            return;
        };
        let (pou, declared) = (draft.original, draft.declared.get(&access.root));
        access.root = match declared.and_then(|it| self.layout.spelling(it, Some(pou))) {
            Some(spelling) => spelling.into(),
            // A function that is called as a statement.
            None if access.root.starts_with('"') => return,
            None => format!("#{}", quoted_if_needed(&access.root)).into(),
        };
    }
}

/// Whether the body stores all of the variable before anything can look at it.
fn is_stored_first(name: &Name, body: &Body) -> bool {
    for statement in body.statements() {
        let (mentions, may_leave) = survey(statement, name);
        let (target, rest) = match &statement.kind {
            Kind::Assign(target, value) => (Some(target), std::slice::from_ref(value)),
            Kind::For(parts, _) => (Some(&parts[0]), &parts[1..]),
            _ => (None, &[][..]),
        };
        if mentions || may_leave {
            let access = target.and_then(Expr::access);
            let is_stored = access.is_some_and(|it| it.root == *name && it.steps.is_empty());
            return is_stored && !rest.iter().any(|value| reads(value, name));
        }
    }
    false
}

/// Whether the statement mentions the variable, and whether it may skip those after it.
fn survey(statement: &Statement, name: &Name) -> (bool, bool) {
    let mut mentions = false;
    let mut may_leave = matches!(statement.kind, Kind::Return | Kind::Jump(..));
    statement.inspect_own(&mut |expr, _| mentions |= expr.root() == Some(name));
    for inner in statement.inner_blocks().into_iter().flatten() {
        let (inner_mentions, inner_may_leave) = survey(inner, name);
        mentions |= inner_mentions;
        may_leave |= inner_may_leave;
    }
    (mentions, may_leave)
}

pub(super) fn reads(value: &Expr, name: &Name) -> bool {
    let mut reads = false;
    value.inspect(false, &mut |part, _| reads |= part.root() == Some(name));
    reads
}

/// The results of Void functions had variables, which nothing names any more.
fn drop_unused_results(variables: &mut Vec<Variable>, body: &Body) {
    let mut used = FxHashSet::default();
    body.inspect(&mut |expr, _| used.extend(expr.root().cloned()));
    variables.retain(|variable| !variable.generated || used.contains(&variable.name));
}

fn body_text(body: &Body, spelling: &Spelling) -> String {
    let mut parts = Vec::new();
    for network in &body.networks {
        let comments = network.comment.iter().cloned().map(Kind::Comment);
        let place = Place::Whole;
        let mut block: Block = comments.map(|kind| Statement { kind, place }).collect();
        block.extend_from_slice(&network.statements);
        parts.push(match region_title(network) {
            Some(title) => {
                let statements = st::statements(&block, spelling, 2);
                format!("{INDENT}REGION {title}\n{statements}{INDENT}END_REGION\n")
            }
            None => st::statements(&block, spelling, 1),
        });
    }
    if body.does_nothing() {
        parts.push(format!("{INDENT};\n"));
    }
    parts.retain(|part| !part.is_empty());
    parts.join("\n")
}

/// Each network of a diagram is a region. A title must open no comment, nor look like a statement.
fn region_title(network: &Network) -> Option<String> {
    let title = one_line(network.title.as_deref().unwrap_or_default()).replace("//", "/ /");
    if title.starts_with(char::is_alphanumeric) {
        return Some(title);
    }
    Some(
        format!("Network {} {title}", network.number?)
            .trim_end()
            .into(),
    )
}
