//! Collects every label with its nodes and attributes, so that rules can name them in any order.

use rustc_hash::FxHashMap;

use super::super::mistake::{Checked, Mistake};
use super::super::modules::{Id, Modules};
use super::super::syntax::{
    Condition, Embed, Equation, Expr, Form, Format, Name, Production, Said, Space, Statement,
    Symbol,
};
use crate::base::diagnostic::suggest;
use crate::base::value::Value;
use crate::engine::hypergraph::{BODY, EdgeKind, Label, LabelInfo, figure_labels};
use crate::engine::rule::Measure;

/// The field of a new edge that overrides its shape.
pub(super) const SHAPE: &str = "shape";

/// The attribute in which a region gets what its notation has read.
pub(super) const CONTENT: &str = "content";

/// A rule may mend ink: join pieces of text, or put a line where the eye sees one.
const MENDABLE: [&str; 2] = ["text", "line"];

pub(super) struct Labels<'a> {
    modules: &'a Modules<'a>,
    /// By their numbers.
    pub infos: Vec<LabelInfo>,
    figure_count: usize,
    by_id: FxHashMap<Id, Label>,
}

// Asking.
impl Labels<'_> {
    /// The label that a rule or a production reads.
    pub fn find(&self, name: &Name) -> Checked<Label> {
        let id = self.modules.find(Space::Label, name)?;
        self.label_of(id, name)
    }

    /// The label that a rule or a production makes.
    pub fn made(&self, name: &Name) -> Checked<Label> {
        self.label_of(self.modules.defined(Space::Label, name), name)
    }

    pub fn of_id(&self, id: Id) -> Option<Label> {
        self.by_id.get(&id).copied()
    }

    pub fn info(&self, label: Label) -> &LabelInfo {
        &self.infos[label.index()]
    }

    fn label_of(&self, id: Option<Id>, name: &Name) -> Checked<Label> {
        let known = id.and_then(|id| self.of_id(id));
        known.or_else(|| self.figure(name)).ok_or_else(|| {
            let remedy = self.modules.remedy(Space::Label, name, self.figure_names());
            Mistake::new(name.at, format!("no rule makes `{}`", name.text), remedy)
        })
    }

    fn figure_names(&self) -> impl Iterator<Item = &str> {
        let figures = self.infos[..self.figure_count].iter();
        figures.map(|figure| figure.name.as_str())
    }

    fn figure(&self, name: &Name) -> Option<Label> {
        let number = self.figure_names().position(|known| known == name.text)?;
        Some(Label(number as u32))
    }
}

// Collecting.
impl<'a> Labels<'a> {
    pub fn collect(
        modules: &'a Modules<'a>,
        statements: &[&Statement],
        mistakes: &mut Vec<Mistake>,
    ) -> Self {
        let infos = figure_labels();
        let mut labels = Labels {
            modules,
            figure_count: infos.len(),
            infos,
            by_id: FxHashMap::default(),
        };
        for statement in statements {
            mistakes.extend(labels.declare_made(&statement.form).err());
        }
        for statement in statements {
            mistakes.extend(labels.declare_used(&statement.form).err());
        }
        labels
    }

    fn declare_made(&mut self, statement: &Said) -> Checked<()> {
        match statement {
            Said::Symbol(symbol) if MENDABLE.contains(&symbol.label.text.as_str()) => {
                self.check_mending(symbol)?;
            }
            Said::Symbol(symbol) => self.declare_symbol(symbol)?,
            Said::Edge {
                name,
                nodes,
                equations,
            } => {
                let label = self.declare_reduced(name, nodes.len(), equations)?;
                self.set_defaults(label, equations)?;
            }
            Said::Relation(relation) => {
                let nodes = unnamed(relation.participants.len());
                let label = self.declare(&relation.name, EdgeKind::Relation, nodes)?;
                self.infos[label.index()].attributes = vec!["gap".into()];
            }
            Said::Reduce(_) => {
                for make in statement.makes() {
                    self.declare_reduced(&make.label, make.nodes.len(), &make.equations)?;
                }
            }
            Said::Region(region) => {
                let label = self.declare_reduced(&region.label, 0, &region.equations)?;
                if region.reading.is_some() {
                    self.add_attribute(label, &Name::new(CONTENT, region.label.at))?;
                    self.infos[label.index()].is_set_later = true;
                }
            }
            Said::Productions(alternatives) => {
                for production in alternatives {
                    self.declare_head(production)?;
                }
            }
            Said::Start(production) => self.declare_head(production)?,
            _ => {}
        }
        Ok(())
    }

    fn check_mending(&self, symbol: &Symbol) -> Checked<()> {
        let name = &symbol.label;
        let attributes = &self.info(self.made(name)?).attributes;
        let set: Vec<&String> = symbol.equations.iter().map(|e| &e.name.text).collect();
        let sets_the_needed = attributes[..2].iter().all(|needed| set.contains(&needed));
        let sets_no_other = set.iter().all(|f| *f == SHAPE || attributes.contains(f));
        if symbol.areas.is_empty() && sets_the_needed && sets_no_other {
            return Ok(());
        }
        let (first, second) = (&attributes[0], &attributes[1]);
        Err(Mistake::new(
            name.at,
            format!("`{}` is already a built-in figure", name.text),
            format!("set `{first}` and `{second}` and no areas, or choose another name"),
        ))
    }

    fn declare_symbol(&mut self, symbol: &Symbol) -> Checked<()> {
        let mut nodes = Vec::new();
        for area in &symbol.areas {
            unreserved(area)?;
            nodes.push(area.text.clone());
        }
        nodes.push(BODY.into());
        let label = self.declare(&symbol.label, EdgeKind::Symbol, nodes)?;
        for equation in &symbol.equations {
            let field = &equation.name;
            let is_area = symbol.areas.iter().any(|area| area.text == field.text);
            if !is_area && field.text != SHAPE {
                self.add_own_attribute(label, &symbol.label, field)?;
            }
        }
        if symbol.query.is_none() {
            self.set_defaults(label, &symbol.equations)?;
        }
        Ok(())
    }

    fn declare_reduced(
        &mut self,
        name: &Name,
        node_count: usize,
        equations: &[Equation],
    ) -> Checked<Label> {
        let label = self.declare(name, EdgeKind::Reduced, unnamed(node_count))?;
        for equation in equations {
            if equation.name.text != SHAPE {
                self.add_own_attribute(label, name, &equation.name)?;
            }
        }
        Ok(label)
    }

    fn declare_head(&mut self, production: &Production) -> Checked<()> {
        let head = &production.head;
        let nodes = unnamed(production.nodes.len());
        let label = self.declare(head, EdgeKind::Nonterminal, nodes)?;
        self.infos[label.index()].is_set_later = true;
        for equation in &production.equations {
            if equation.owner.is_none() {
                self.add_own_attribute(label, head, &equation.name)?;
            }
        }
        Ok(())
    }

    fn declare(&mut self, name: &Name, kind: EdgeKind, nodes: Vec<String>) -> Checked<Label> {
        let id = self.modules.defined(Space::Label, name);
        if let Some(label) = id
            .and_then(|id| self.of_id(id))
            .or_else(|| self.figure(name))
        {
            check_agrees(self.info(label), name, kind, &nodes)?;
            return Ok(label);
        }
        if self.infos.len() == usize::from(u16::MAX) {
            let remedy = "tell edges apart by an attribute";
            return Err(Mistake::new(
                name.at,
                "this grammar has too many labels",
                remedy,
            ));
        }
        let label = Label(self.infos.len() as u32);
        self.infos.push(LabelInfo::new(&name.text, kind, nodes));
        self.by_id.extend(id.map(|id| (id, label)));
        Ok(label)
    }

    /// In format 2 a label has the attributes that its own file gives it, so that one which is
    /// misspelt in another file is not lost in silence.
    fn add_own_attribute(&mut self, label: Label, made: &Name, field: &Name) -> Checked<()> {
        let info = self.info(label);
        if self.is_imported(made) && info.attribute(&field.text).is_none() {
            let known = info.attributes.iter().map(String::as_str);
            let message = format!("`{}` has no `{}`", info.name, field.text);
            return Err(Mistake::new(field.at, message, suggest(&field.text, known)));
        }
        self.add_attribute(label, field)
    }

    fn is_imported(&self, name: &Name) -> bool {
        let modules = self.modules;
        let id = modules.defined(Space::Label, name);
        modules.files.format == Format::Two
            && id.is_some_and(|id| modules.item(id).name.at.file != name.at.file)
    }

    fn add_attribute(&mut self, label: Label, name: &Name) -> Checked<()> {
        unreserved(name)?;
        let info = &mut self.infos[label.index()];
        if info.attribute(&name.text).is_none() {
            info.attributes.push(name.text.clone());
        }
        Ok(())
    }

    /// What a declaration says holds for each edge whose rule says nothing else. Format 1 takes
    /// only the names from it.
    fn set_defaults(&mut self, label: Label, equations: &[Equation]) -> Checked<()> {
        if self.modules.files.format == Format::One {
            return Ok(());
        }
        let info = &mut self.infos[label.index()];
        for equation in equations {
            let default = literal(&equation.value)?;
            if let Some(slot) = info.attribute(&equation.name.text)
                && default != Value::None
            {
                info.defaults.push((slot, default));
            }
        }
        Ok(())
    }

    /// Marks the terminals, and adds the attributes that are defined from outside.
    fn declare_used(&mut self, statement: &Said) -> Checked<()> {
        match statement {
            Said::Productions(alternatives) => {
                alternatives.iter().try_for_each(|p| self.use_items(p))
            }
            Said::Start(production) => self.use_items(production),
            Said::Embed(embedding) => self.use_patterns(embedding),
            _ => Ok(()),
        }
    }

    fn use_items(&mut self, production: &Production) -> Checked<()> {
        for item in &production.items {
            self.use_label(&item.label, item.name.as_ref(), &production.equations)?;
        }
        Ok(())
    }

    fn use_patterns(&mut self, embedding: &Embed) -> Checked<()> {
        let context = embedding
            .context
            .iter()
            .filter_map(|clause| match &clause.form {
                Condition::Edge(pattern) => Some(pattern),
                _ => None,
            });
        for pattern in context.chain([&embedding.edge]) {
            let variable = pattern.name.as_ref();
            self.use_label(&pattern.labels[0], variable, &embedding.equations)?;
        }
        Ok(())
    }

    fn use_label(
        &mut self,
        name: &Name,
        variable: Option<&Name>,
        equations: &[Equation],
    ) -> Checked<()> {
        let label = self.find(name)?;
        let is_terminal = self.info(label).kind != EdgeKind::Nonterminal;
        self.infos[label.index()].terminal = is_terminal;
        let Some(variable) = variable else {
            return Ok(());
        };
        for equation in equations {
            let owner = equation.owner.as_ref();
            if owner.is_none_or(|owner| owner.text != variable.text) {
                continue;
            }
            if is_terminal {
                return Err(Mistake::new(
                    equation.name.at,
                    format!("`{}` is a terminal, so its attributes are fixed", name.text),
                    "wrap it in a nonterminal, and set the attribute there",
                ));
            }
            self.add_attribute(label, &equation.name)?;
        }
        Ok(())
    }
}

fn unnamed(count: usize) -> Vec<String> {
    vec![String::new(); count]
}

fn check_agrees(known: &LabelInfo, name: &Name, kind: EdgeKind, nodes: &[String]) -> Checked<()> {
    if known.kind != kind {
        let message = format!("`{}` is already {}", name.text, describe(known.kind));
        return Err(Mistake::new(name.at, message, "choose another name"));
    }
    if known.nodes == nodes {
        return Ok(());
    }
    let mut message = format!("elsewhere `{}` has {} nodes", name.text, known.arity());
    if kind == EdgeKind::Symbol {
        message += &format!(": ({})", known.nodes[..known.arity()].join(", "));
    }
    Err(Mistake::new(
        name.at,
        message,
        "give it the same nodes everywhere",
    ))
}

fn literal(expr: &Expr) -> Checked<Value> {
    Ok(match &expr.form {
        Form::Number(number) => Value::Number(*number),
        Form::Text(text) => text.as_str().into(),
        Form::Name(name) if name == "none" => Value::None,
        Form::Name(name) if name == "true" || name == "false" => Value::Bool(name == "true"),
        Form::List(items) if items.is_empty() => Value::List([].into_iter().collect()),
        _ => {
            return Err(Mistake::new(
                expr.at,
                "a default must be a number, text, true, false or `[]`",
                "set the attribute in the rules that make the edge",
            ));
        }
    })
}

pub(super) fn unreserved(name: &Name) -> Checked<()> {
    if Measure::named(&name.text).is_none() && ![BODY, SHAPE].contains(&name.text.as_str()) {
        return Ok(());
    }
    let message = format!("everything with a place already has `{}`", name.text);
    Err(Mistake::new(name.at, message, "choose another name"))
}

pub(super) fn describe(kind: EdgeKind) -> &'static str {
    match kind {
        EdgeKind::Figure => "a built-in figure",
        EdgeKind::Symbol => "a symbol",
        EdgeKind::Relation => "a relation",
        EdgeKind::Reduced => "made by a `reduce` rule",
        EdgeKind::Nonterminal => "a nonterminal",
    }
}
