//! Templates in SCL or ST.

use std::path::Path;

use super::formula::{Checker, Holes, Item, Reader, Run, Step, nest};
use super::{Checked, Instance, Made, Needs, Sheet};
use crate::base::diagnostic::{Code, Diagnostic, Lines, Place};
use crate::base::encoding::decode_or_guess;
use crate::iec::Claim;
use crate::iec::scl::{self, Class, Dialect, Filling, Goal, Node, Scopes, Shape, Token};
use crate::translate::options::Options;
use crate::translate::source::Source;

pub(super) struct TextTemplate {
    dialect: Dialect,
    holes: Holes,
    real_holes: Vec<usize>,
    items: Vec<Item>,
}

fn read(source: &str, dialect: Dialect, holes: &mut Holes) -> Checked<(Vec<Item>, Node)> {
    let lines = Lines::new(source);
    let mut reader = Reader::new(source, &lines, None, dialect, holes);
    let tokens = reader.code(false)?;
    Ok((
        nest(tokens.clone(), reader.steps)?,
        scl::parse(tokens, dialect, Goal::File)?,
    ))
}

/// The kinds and the functions of another file.
fn import(
    name: &str,
    folder: Option<&Path>,
    place: Place,
    dialect: Dialect,
    holes: &mut Holes,
) -> Checked<Vec<Item>> {
    let fail = |cause: &dyn std::fmt::Display| {
        Diagnostic::error(Code::Io, format!("cannot import `{name}`: {cause}"))
            .at(place)
            .hint("a path is taken from the template's folder")
    };
    let path = folder
        .ok_or_else(|| fail(&"this template was not read from a file"))?
        .join(name);
    let bytes = if path.is_file() {
        crate::base::limit::read_file(&path).map_err(|error| fail(&error))?
    } else {
        return Err(fail(&"there is no such file"));
    };
    let (source, file) = (
        decode_or_guess(&bytes).map_err(|error| fail(&error))?.0,
        Some(path.display().to_string()),
    );
    let (mut items, _) = read(&source, dialect, holes).map_err(|fault| fault.in_file(&file))?;
    items.retain(
        |item| !matches!(&item.step, Step::Code(tokens) if tokens.iter().all(Token::is_remark)),
    );
    for item in &mut items {
        match &mut item.step {
            Step::Def(.., own) => own.clone_from(&file),
            Step::Kind(_) => item.place = place,
            _ => {
                return Err(Diagnostic::error(
                    Code::Formula,
                    "a file that is imported holds only @kind and @def",
                )
                .at(item.place)
                .in_file(&file)
                .hint("move this into the template"));
            }
        }
    }
    Ok(items)
}

impl TextTemplate {
    pub fn read(
        source: &str,
        dialect: Dialect,
        folder: Option<&Path>,
        options: &Options,
    ) -> Result<(Self, Needs), Vec<Diagnostic>> {
        let (mut holes, mut items) = (Holes::new(), Vec::new());
        let (own, tree) = read(source, dialect, &mut holes).map_err(|fault| vec![fault])?;
        for item in own {
            match &item.step {
                Step::Import(name) => items.extend(
                    import(name, folder, item.place, dialect, &mut holes)
                        .map_err(|fault| vec![fault])?,
                ),
                _ => items.push(item),
            }
        }
        let scopes = Scopes::new(&tree, dialect, options.iec_libraries());
        let mut checker = Checker::new(&holes, Some(&scopes));
        checker.items(&items);
        let mut faults = std::mem::take(&mut checker.faults);
        // A hole whose formula is at fault has no type.
        if faults.is_empty() {
            faults = scopes.check(
                &|hole| {
                    checker
                        .fillings
                        .get(&hole)
                        .cloned()
                        .unwrap_or(Filling::Variable("".into()))
                },
                None,
            );
            faults.extend(misplaced_holes(&tree, &checker));
        }
        let needs = Needs::of(&checker);
        let real_holes = checker
            .fillings
            .iter()
            .filter(|own| *own.1 == Filling::Real)
            .map(|own| *own.0)
            .collect();
        if faults.is_empty() {
            Ok((
                Self {
                    dialect,
                    holes,
                    real_holes,
                    items,
                },
                needs,
            ))
        } else {
            Err(faults)
        }
    }

    pub fn instance(
        &self,
        name: String,
        sheet: &Sheet,
        row: Option<usize>,
        options: &Options,
    ) -> Result<Made, Vec<Diagnostic>> {
        let mut run = Run::new(&self.holes, sheet, row, self.dialect);
        run.real_holes = &self.real_holes;
        run.run(&self.items).map_err(|fault| vec![fault])?;
        run.output.push(Token {
            class: Class::End,
            text: "".into(),
            breaks: 0,
            place: Place::Whole,
        });
        let tree = scl::parse(std::mem::take(&mut run.output), self.dialect, Goal::File)
            .map_err(|fault| vec![fault])?;
        let scopes = Scopes::new(&tree, self.dialect, options.iec_libraries());
        let faults = scopes.check(&|_| Filling::Statements, Some(&run.computed));
        if !faults.is_empty() || tree.nodes().next().is_none() {
            return if faults.is_empty() {
                Ok(Made::default())
            } else {
                Err(faults)
            };
        }
        let text = scl::print(&tree);
        if self.dialect == Dialect::St {
            let report = crate::translate::check(
                Source::read(&text).map_err(|error| in_generated(error.diagnostics, &text))?,
                options,
            );
            return Made::of(
                name,
                crate::translate::Report {
                    diagnostics: in_generated(report.diagnostics, &text),
                    ..report
                },
                None,
                false,
            );
        }
        if let Some(format) = options
            .format
            .as_deref()
            .filter(|format| !["scl", "text"].contains(format))
        {
            return Err(vec![
                Diagnostic::error(
                    Code::Format,
                    format!("a template in SCL cannot be written as `{format}`"),
                )
                .hint("leave out --to, or expand it apart"),
            ]);
        }
        let again = scl::tokens(
            &text,
            0..text.len(),
            &Lines::new(&text),
            self.dialect,
            &mut |_| Ok(None),
        )
        .and_then(|tokens| scl::parse(tokens, self.dialect, Goal::File));
        if again.ok().is_none_or(|again| again != tree) {
            return Err(vec![
                Diagnostic::error(Code::BadValue, "the code would not read as it was built")
                    .hint("look for a value that is put into a title or a region's name"),
            ]);
        }
        let (mut claims, mut declared) = (Vec::new(), rustc_hash::FxHashSet::default());
        // A function may be declared ahead of its definition.
        claims.extend(
            scopes
                .names()
                .filter(|name| declared.insert(name.to_uppercase()))
                .map(|name| Claim::Unit(name.into())),
        );
        claims.extend(written(&tree));
        Ok(Made {
            instance: Some(Instance {
                name,
                format: "scl".into(),
                program: text.into(),
                drawing: None,
            }),
            claims,
            warnings: Vec::new(),
        })
    }
}

/// The generated text is written nowhere, so a diagnostic shows its line.
fn in_generated(found: Vec<Diagnostic>, text: &str) -> Vec<Diagnostic> {
    let shown = |found: Diagnostic| match found.place {
        Place::Text { line, .. } if found.file.is_none() => {
            let line = text
                .lines()
                .nth(line as usize - 1)
                .unwrap_or_default()
                .trim();
            Diagnostic {
                message: format!("{}, in the line `{line}`", found.message),
                place: Place::Whole,
                ..found
            }
        }
        _ => found,
    };
    found.into_iter().map(shown).collect()
}

/// Where a name is declared, a hole must give one.
fn misplaced_holes(node: &Node, checker: &Checker) -> Vec<Diagnostic> {
    let is_wrong = |token: &&Token| matches!(token.class, Class::Hole(hole) if !matches!(checker.fillings.get(&hole), Some(Filling::Variable(_) | Filling::Structure(_))));
    let own = node
        .tokens()
        .filter(|_| matches!(node.shape, Shape::Unit | Shape::Declaration | Shape::Type))
        .filter(is_wrong);
    let own = own.map(|token| {
        Diagnostic::error(
            Code::TypeClash,
            format!("`{}` must give a name here", token.text),
        )
        .at(token.place)
        .hint("declare it with the type name")
    });
    own.chain(
        node.nodes()
            .flat_map(|inner| misplaced_holes(inner, checker)),
    )
    .collect()
}

/// The PLC tags and the addresses that SCL assigns to.
fn written(node: &Node) -> Vec<Claim> {
    let is_output = node.shape == Shape::Assignment
        || node.shape == Shape::Argument && node.tokens().any(|token| token.is("=>"));
    let target = node
        .nodes()
        .next()
        .filter(|target| is_output && target.nodes().next().is_none());
    let own = target.and_then(|target| {
        let (first, path) = (
            target.first_token()?,
            target
                .tokens()
                .map(|token| token.text.trim_matches('"'))
                .collect::<String>(),
        );
        let address = crate::iec::spelt_address(&path).filter(|_| first.class == Class::Address);
        address
            .map(|address| Claim::written_address(&address))
            .or(first
                .text
                .starts_with('"')
                .then(|| Claim::Global(path.into())))
    });
    own.into_iter()
        .chain(node.nodes().flat_map(written))
        .collect()
}
