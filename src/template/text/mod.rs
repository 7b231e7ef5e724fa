//! Templates in SCL or ST.
//!
//! A template is checked once with its holes open, and each instance again with them filled,
//! because what a name stands for is known only with data. Knows nothing of drawings.

mod claims;
mod import;
mod output;

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

pub(super) use self::output::check_scl;
use super::findings::{Checked, refuse_if_any};
use super::formula::cells::Needs;
use super::formula::check::Checker;
use super::formula::run::{Answers, Output, Run};
use super::formula::syntax::{Holes, Item, Kind, Step};
use super::instance::{Generated, Outcome, Request, is_past_limit};
use super::sheet::Sheet;
use crate::base::diagnostic::{Code, Diagnostic, Error, Place};
use crate::base::limit::Limit;
use crate::base::parallel;
use crate::iec::templating::{self, Class, Dialect, Filling, Goal, Node, Scopes, Shape, Token};
use crate::iec::{Name, Neighbour};
use crate::translate::options::Options;

/// A run may take memory in step with its length. So those that take more than this share of the
/// limit on steps are made one after the other, and not on all cores at once.
const SHARE_OF_STEPS: usize = 64;

pub(super) struct TextTemplate {
    pub needs: Needs,
    pub imports: Vec<PathBuf>,
    dialect: Dialect,
    items: Vec<Item>,
    holes: Holes,
    /// The numbers of the holes whose type is real.
    real_holes: Vec<usize>,
    /// The names that stand in its code as they are. Any other comes from the sheet.
    fixed_names: FxHashSet<Name>,
}

impl TextTemplate {
    /// Imports are sought in `folder`.
    pub fn read(
        source: &str,
        dialect: Dialect,
        folder: Option<&Path>,
        options: &Options,
    ) -> Result<Self, Error> {
        let mut holes = Holes::new();
        let (file, imports) = import::read_with_imports(source, dialect, folder, &mut holes)?;
        let scopes = Scopes::new(&file.tree, dialect, options.iec_libraries());
        let mut checker = Checker::new(&holes, Some(&scopes));
        checker.check_items(&file.items);
        // A hole whose formula is at fault has no type, so the code around it cannot be checked.
        refuse_if_any(std::mem::take(&mut checker.faults))?;

        let mut faults = scopes.check(&|hole| checker.filling(hole), None);
        check_declared_holes(&file.tree, &checker, &mut faults);
        refuse_if_any(faults)?;
        let mut fixed_names = FxHashSet::default();
        add_names(&file.tree, &mut fixed_names);
        Ok(Self {
            fixed_names,
            needs: checker.needs(),
            imports,
            real_holes: checker.real_holes(),
            dialect,
            items: file.items,
            holes,
        })
    }

    pub fn is_scl(&self) -> bool {
        self.dialect == Dialect::Scl
    }

    /// One outcome for each request, up to the first that passes a limit.
    pub fn instances(
        &self,
        sheet: &Sheet,
        requests: Vec<Request>,
        options: &Options,
    ) -> Vec<Outcome> {
        let answers = Answers::default();
        let budget = Limit::TemplateSteps.get() / SHARE_OF_STEPS;
        let quick = parallel::map(requests, |request| {
            match self.run(&request, sheet, &answers, budget) {
                Err(fault) if fault.is(Code::TooLarge) => Err(request),
                code => Ok(self.instance_of(request, code, options)),
            }
        });

        let mut outcomes = Vec::new();
        for outcome in quick {
            let outcome =
                outcome.unwrap_or_else(|long| self.instance(long, sheet, &answers, options));
            let is_last = is_past_limit(&outcome);
            outcomes.push(outcome);
            if is_last {
                break;
            }
        }
        outcomes
    }

    /// Each with the place of its `@kind`.
    pub fn kinds_with_members(&self) -> Vec<(Kind, Place)> {
        kinds_with_members(&self.items)
    }

    /// What an instance declares and uses, whatever faults a check would find in it.
    pub fn code(&self, request: &Request, sheet: &Sheet, answers: &Answers) -> Option<Neighbour> {
        let code = self
            .run(request, sheet, answers, Limit::TemplateSteps.get())
            .ok()?;
        let tree = templating::parse(code.tokens, self.dialect, Goal::File).ok()?;
        Some(self.as_neighbour(&request.name, &tree))
    }

    fn as_neighbour(&self, name: &str, tree: &Node) -> Neighbour {
        Neighbour::of_code(name, tree, templating::print(tree), self.dialect)
    }

    pub fn instance(
        &self,
        request: Request,
        sheet: &Sheet,
        answers: &Answers,
        options: &Options,
    ) -> Outcome {
        let code = self.run(&request, sheet, answers, Limit::TemplateSteps.get());
        self.instance_of(request, code, options)
    }

    fn run(
        &self,
        request: &Request,
        sheet: &Sheet,
        answers: &Answers,
        budget: usize,
    ) -> Checked<Output> {
        let mut run = Run::new(&self.holes, sheet, request.row, self.dialect)
            .with_real_holes(&self.real_holes)
            .with_answers(answers)
            .with_budget(budget);
        run.execute(&self.items)?;
        Ok(run.finish())
    }

    fn instance_of(&self, request: Request, code: Checked<Output>, options: &Options) -> Outcome {
        let code = code?;
        let tree = templating::parse(code.tokens, self.dialect, Goal::File)?;
        let scopes = Scopes::new(&tree, self.dialect, options.iec_libraries());
        // No hole is left, so any filling will do.
        refuse_if_any(scopes.check(&|_| Filling::Statements, Some(&code.computed_names)))?;
        if tree.nodes().next().is_none() {
            return Ok(Generated::default());
        }
        let mut generated = match self.dialect {
            Dialect::St => output::translate_st(request.name.clone(), &tree, options)?,
            Dialect::Scl => output::print_scl(request.name.clone(), &tree, &scopes, options)?,
        };
        generated.code = Some(self.as_neighbour(&request.name, &tree));
        if let Some(instance) = &mut generated.instance {
            instance.names.private = code.private_names;
            instance.note_names_from_sheet(|name| !self.fixed_names.contains(name));
        }
        Ok(generated)
    }
}

fn add_names(node: &Node, names: &mut FxHashSet<Name>) {
    let tokens = node
        .tokens()
        .filter(|own| matches!(own.class, Class::Word | Class::Name | Class::Address));
    names.extend(tokens.map(Token::name));
    for inner in node.nodes() {
        add_names(inner, names);
    }
}

/// What a template declares and uses whatever the data, with its kinds that have members. `None`
/// if it cannot be read.
pub(super) fn as_neighbour(
    name: &str,
    source: &str,
    dialect: Dialect,
    folder: Option<&Path>,
) -> Option<(Neighbour, Vec<(Kind, Place)>)> {
    let (file, _) = import::read_with_imports(source, dialect, folder, &mut Holes::new()).ok()?;
    let neighbour = Neighbour::of_template(name, &file.tree, dialect);
    Some((neighbour, kinds_with_members(&file.items)))
}

fn kinds_with_members(items: &[Item]) -> Vec<(Kind, Place)> {
    let mut kinds = Vec::new();
    for item in items {
        if let Step::Kind(kind) = &item.step
            && !kind.members.is_empty()
        {
            kinds.push((kind.clone(), item.place));
        }
    }
    kinds
}

/// Where a name is declared, a hole must give one.
fn check_declared_holes(node: &Node, checker: &Checker, faults: &mut Vec<Diagnostic>) {
    if matches!(node.shape, Shape::Unit | Shape::Declaration | Shape::Type) {
        for token in node.tokens() {
            if matches!(token.class, Class::Hole(hole) if !checker.gives_name(hole)) {
                faults.push(gives_no_name(token));
            }
        }
    }
    for inner in node.nodes() {
        check_declared_holes(inner, checker, faults);
    }
}

fn gives_no_name(hole: &Token) -> Diagnostic {
    Diagnostic::error(
        Code::TypeClash,
        format!("`{}` must give a name here", hole.text),
    )
    .at(hole.place)
    .hint("declare it with the type name")
}
