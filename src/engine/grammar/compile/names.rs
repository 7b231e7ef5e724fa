//! All that the rules of one grammar can name, and what is learnt about it as they are compiled.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::super::compiled::{AddedRows, Rule, Setting};
use super::super::mistake::Mistake;
use super::super::modules::{Id, Modules};
use super::super::syntax::{Expr, Format, Function, Name, Record, Said, Space, Statement};
use super::Purpose;
use super::functions::Bodies;
use super::kind::Kind;
use super::labels::Labels;
use super::order::preamble;
use super::roles::Roles;
use crate::base::value::Value;
use crate::engine::hypergraph::{EdgeKind, Label};
use crate::engine::rule::Field;

pub(super) struct Names<'a> {
    pub modules: &'a Modules<'a>,
    pub labels: Labels<'a>,
    pub roles: Roles<'a>,
    pub definitions: Definitions<'a>,
    /// The `let`s that a region gives values to.
    pub given: Vec<Id>,
    /// Rows that the grammar of the document has added to tables.
    pub added_rows: &'a [AddedRows],
    pub purpose: Purpose,

    pub globals: RefCell<Globals>,
    pub bodies: RefCell<Bodies>,
    /// Whether a rule has read a global whose value is not fixed.
    pub has_read_globals: Cell<bool>,
    /// By name.
    pub fields: RefCell<FxHashMap<String, Arc<Field>>>,
    /// The labels that the rules so far make, or that a caller may hand over.
    pub made: RefCell<FxHashSet<Label>>,
    /// What the rules so far have put into each slot of each label.
    pub attribute_kinds: RefCell<FxHashMap<(Label, usize), Kind>>,
    /// For each relation so far, the labels that each participant may have.
    pub participants: RefCell<FxHashMap<Label, Vec<Vec<Label>>>>,
    /// The names of the terms that a grammar of format 1 makes.
    pub terms: RefCell<Vec<Name>>,
    /// What is surely wrong, but was let pass in format 1.
    pub findings: RefCell<Vec<Mistake>>,
}

/// Each as its last definition says.
#[derive(Default)]
pub(super) struct Definitions<'a> {
    pub functions: FxHashMap<Id, &'a Function>,
    pub lets: FxHashMap<Id, &'a Expr>,
    /// The `let`s that are computed as soon as they are needed.
    pub early_lets: FxHashSet<Id>,
    /// Records and the headings of tables, in the order written.
    pub records: Vec<RecordType<'a>>,
    pub notations: FxHashMap<Id, &'a Name>,
    pub options: Vec<(Id, Setting)>,
}

pub(super) struct RecordType<'a> {
    pub id: Id,
    /// All its values share this, which tells them from those of another record of that name.
    pub name: Arc<str>,
    pub written: &'a Record,
}

/// The options, `let`s and tables that have their place so far.
#[derive(Default)]
pub(super) struct Globals {
    pub placed: FxHashMap<Id, Global>,
    /// Those whose values are being compiled, the innermost last.
    pub underway: Vec<Id>,
    /// The rules for `let`s that must run before the rule in hand.
    pub rules: Vec<Rule>,
    /// The rows that files have added to imported tables.
    pub added_rows: Vec<AddedRows>,
}

#[derive(Clone)]
pub(super) struct Global {
    pub number: usize,
    /// Its value, if that does not depend on the drawing.
    pub fixed: Option<Value>,
    pub kind: Kind,
}

impl Globals {
    /// Returns its number.
    pub fn place(&mut self, id: Id, fixed: Option<Value>, kind: Kind) -> usize {
        let number = self.placed.len();
        let global = Global {
            number,
            fixed,
            kind,
        };
        self.placed.insert(id, global);
        number
    }
}

impl<'a> Names<'a> {
    pub fn new(modules: &'a Modules<'a>, labels: Labels<'a>, roles: Roles<'a>) -> Self {
        let definitions = Definitions::collect(modules);
        let mut globals = Globals::default();
        for (id, _) in &definitions.options {
            globals.place(*id, None, Kind::Text);
        }
        Self {
            modules,
            labels,
            roles,
            definitions,
            given: Vec::new(),
            added_rows: &[],
            purpose: Purpose::Reading,
            bodies: RefCell::default(),
            globals: RefCell::new(globals),
            has_read_globals: Cell::default(),
            fields: RefCell::default(),
            made: RefCell::default(),
            attribute_kinds: RefCell::default(),
            participants: RefCell::default(),
            terms: RefCell::default(),
            findings: RefCell::default(),
        }
    }

    /// Whether every expression is to keep its place in the text.
    pub fn is_traced(&self) -> bool {
        self.purpose == Purpose::Tracing
    }

    pub fn is_format_2(&self) -> bool {
        self.modules.files.format == Format::Two
    }

    pub fn record(&self, id: Id) -> Option<&RecordType<'a>> {
        let mut records = self.definitions.records.iter();
        records.find(|record| record.id == id)
    }

    pub fn find_fault(&self, mistake: Mistake) {
        self.findings.borrow_mut().push(mistake);
    }

    pub fn attribute_kind(&self, label: Label, slot: usize) -> Kind {
        let info = self.labels.info(label);
        match info.kind {
            EdgeKind::Figure => Kind::of_figure_attribute(&info.attributes[slot]),
            EdgeKind::Relation => Kind::Number,
            _ => {
                self.bodies.borrow_mut().note_read(label, slot);
                let kinds = self.attribute_kinds.borrow();
                kinds.get(&(label, slot)).cloned().unwrap_or(Kind::Unknown)
            }
        }
    }

    /// Notes that some edges of the label have a value of that kind in the slot.
    pub fn note_attribute(&self, label: Label, slot: usize, kind: Kind) {
        let mut kinds = self.attribute_kinds.borrow_mut();
        let before = kinds.remove(&(label, slot));
        let after = before.clone().unwrap_or(Kind::Nothing).or(kind);
        if before.unwrap_or(Kind::Unknown) != after {
            self.bodies.borrow_mut().note_changed(label, slot);
        }
        kinds.insert((label, slot), after);
    }
}

impl<'a> Definitions<'a> {
    fn collect(modules: &Modules<'a>) -> Self {
        let mut definitions = Self::default();
        for statement in modules.files.statements() {
            if let Some(id) = id_of(statement, modules) {
                definitions.add(id, &statement.form);
            }
        }
        if modules.files.format == Format::Two {
            for file in &modules.files.parsed {
                let early = preamble(&file.statements).filter(|statement| !statement.replaces);
                let ids = early.filter_map(|statement| id_of(statement, modules));
                definitions.early_lets.extend(ids);
            }
        }
        definitions
    }

    fn add(&mut self, id: Id, statement: &'a Said) {
        match statement {
            Said::Function(function) => {
                self.functions.insert(id, function);
            }
            Said::Let(_, value) => {
                self.lets.insert(id, value);
            }
            Said::Notation { file, .. } => {
                self.notations.insert(id, file);
            }
            Said::Record(written) | Said::Table(written, _) => {
                let name = written.name.text.as_str().into();
                self.records.push(RecordType { id, name, written });
            }
            Said::Option { name, choices } => self.add_option(id, name, choices),
            _ => {}
        }
    }

    fn add_option(&mut self, id: Id, name: &Name, choices: &[String]) {
        let option = Setting {
            name: name.text.clone(),
            choices: choices.to_vec(),
        };
        match self.options.iter_mut().find(|(known, _)| *known == id) {
            Some((_, known)) => *known = option,
            None => self.options.push((id, option)),
        }
    }
}

/// What the statement defines, unless that is a label.
fn id_of(statement: &Statement, modules: &Modules) -> Option<Id> {
    let (space, name) = statement.form.defines()?;
    modules
        .defined(space, name)
        .filter(|_| space != Space::Label)
}
