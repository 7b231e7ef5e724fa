//! What a file declares, and the checking of its code against that. What the model has no form for is of unknown type.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lower::Lowering;
use super::{Child, Class, Dialect, Node, Shape, Token};
use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::iec::check::{Environment, check};
use crate::iec::library::{Body, Library};
use crate::iec::model::{Elementary, Expr, Name, Pou, PouKind, Section, Statement, Type, Variable};
use crate::iec::{Checked, standard};

/// What a hole stands for. A type is given by its name, and is empty if it is not known.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Filling {
    Integer,
    Real,
    Value(Arc<str>),
    Variable(Arc<str>),
    /// The name of a structure with these members.
    Structure(Vec<(Arc<str>, Arc<str>)>),
    Statements,
}

/// The conditions under which something is generated: each a directive's text, and whether it holds.
pub(super) type Guard = Vec<(Arc<str>, bool)>;

pub(super) struct Unit {
    pub pou: Pou,
    /// Under which conditions each variable is declared.
    pub guards: FxHashMap<Name, Vec<Guard>>,
    pub guard: Guard,
    /// The initial values that have holes, and the body.
    initials: Vec<(Name, Node)>,
    body: Option<Node>,
    end: Place,
}

pub(crate) struct Scopes<'a> {
    pub(super) dialect: Dialect,
    units: Vec<Unit>,
    library: Library,
    /// The declarations beside the file.
    beside: Vec<&'a Library>,
}

const UNKNOWN: &str = "UNKNOWN";

pub(super) fn unknown() -> Type {
    Type::Named(UNKNOWN.into())
}

/// The usual spelling of a type's name. That of the unknown type is empty.
pub(crate) fn type_named(name: &str) -> Arc<str> {
    let name = name.trim_matches('"').to_ascii_uppercase();
    let plain = name
        .strip_suffix("_TIME")
        .or(name.strip_suffix("_INT"))
        .filter(|block| standard::block(block).is_some());
    match Elementary::named(&name) {
        Some(elementary) => elementary.name().into(),
        None if name == UNKNOWN => "".into(),
        None => plain.unwrap_or(&name).into(),
    }
}

pub(super) fn as_type(name: &str) -> Type {
    if name.is_empty() {
        unknown()
    } else {
        Type::named(name)
    }
}

/// Without the marks that SCL puts around it.
pub(super) fn name_of(token: &Token) -> Name {
    token.text.trim_start_matches('#').trim_matches('"').into()
}

/// Visits the items of a list with their guards.
pub(super) fn each_item<'n>(
    list: &'n Node,
    guard: &Guard,
    visit: &mut dyn FnMut(&'n Node, &Guard),
) {
    for item in list.nodes() {
        if item.shape != Shape::Directed {
            visit(item, guard);
            continue;
        }
        let mut earlier = guard.clone();
        for (directive, inner) in item.tokens().zip(item.nodes()) {
            let condition = directive
                .text
                .split_whitespace()
                .skip(1)
                .collect::<Vec<_>>()
                .join(" ");
            let own = (!condition.is_empty()).then(|| (Arc::<str>::from(condition), true));
            each_item(
                inner,
                &earlier.iter().cloned().chain(own.clone()).collect(),
                visit,
            );
            earlier.extend(own.map(|own| (own.0, false)));
        }
    }
}

fn type_of(node: &Node) -> Type {
    let Some(first) = node.first_token() else {
        return unknown();
    };
    if first.is("STRUCT") {
        let mut members: Vec<Variable> = Vec::new();
        node.nodes().for_each(|list| {
            each_item(list, &Guard::new(), &mut |item, _| {
                members.extend(declared(item))
            })
        });
        return if members.iter().any(|member| member.name.contains('$')) {
            unknown()
        } else {
            Type::Struct(members)
        };
    }
    if first.is("ARRAY") {
        let bounds: Vec<Option<i128>> = node
            .nodes()
            .filter(|own| own.shape != Shape::Type)
            .map(|bound| {
                bound
                    .first_token()
                    .filter(|_| bound.shape == Shape::Literal)?
                    .text
                    .parse()
                    .ok()
            })
            .collect();
        let dimensions = 1 + node.tokens().filter(|token| token.is(",")).count();
        let range = |number: usize| {
            bounds
                .get(2 * number)
                .copied()
                .flatten()
                .unwrap_or(i32::MIN.into())
                ..=bounds
                    .get(2 * number + 1)
                    .copied()
                    .flatten()
                    .unwrap_or(i32::MAX.into())
        };
        return Type::Array(
            (0..dimensions).map(range).collect(),
            Box::new(node.nodes().next_back().map_or(unknown(), type_of)),
        );
    }
    match first.class {
        Class::Sign => Type::Enum(
            node.tokens()
                .filter(|token| token.class != Class::Sign)
                .map(name_of)
                .collect(),
        ),
        _ if first.is("REF_TO") => unknown(),
        _ => as_type(&type_named(&first.text)),
    }
}

fn declared(declaration: &Node) -> Vec<Variable> {
    let ty = declaration
        .nodes()
        .find(|node| node.shape == Shape::Type)
        .map_or(unknown(), type_of);
    let location = declaration
        .tokens()
        .find(|token| token.class == Class::Address)
        .map(|token| token.text.to_ascii_uppercase());
    let names = declaration
        .tokens()
        .take_while(|token| ![":", ":=", "AT", ";"].iter().any(|end| token.is(end)))
        .filter(|token| !token.is(","));
    names
        .map(|token| Variable {
            location: location.clone(),
            ..Variable::new(name_of(token), ty.clone(), token.place)
        })
        .collect()
}

impl Unit {
    fn new(name: Name, kind: PouKind, place: Place, guard: &Guard) -> Self {
        Self {
            pou: Pou::new(name, kind, place),
            guards: FxHashMap::default(),
            guard: guard.clone(),
            initials: Vec::new(),
            body: None,
            end: place,
        }
    }

    fn declare(&mut self, section: &Node, guard: &Guard) {
        let own = Section::ALL
            .iter()
            .find(|own| section.has(own.1))
            .map_or(Section::Local, |own| own.0);
        let constant = section.has("CONSTANT") || section.has("CONST");
        let mut declare = |item: &Node, guard: &Guard| {
            for variable in declared(item) {
                let guards = self.guards.entry(variable.name.clone()).or_default();
                let excludes = |other: &Guard| {
                    other
                        .iter()
                        .any(|(text, holds)| guard.contains(&(text.clone(), !holds)))
                };
                let value = item
                    .nodes()
                    .find(|node| node.shape == Shape::Initial)
                    .filter(|initial| initial.children.len() == 1 && !constant);
                self.initials.extend(
                    value
                        .and_then(|value| value.nodes().next())
                        .map(|value| (variable.name.clone(), value.clone())),
                );
                // The checker finds a name that is declared twice.
                if guards.is_empty() || !guards.iter().all(excludes) {
                    self.pou.variables.push(Variable {
                        section: own,
                        constant,
                        ..variable
                    });
                }
                guards.push(guard.clone());
            }
        };
        section
            .nodes()
            .filter(|_| !section.has("LABEL"))
            .for_each(|list| each_item(list, guard, &mut declare));
    }
}

impl<'a> Scopes<'a> {
    pub fn new(file: &Node, dialect: Dialect, beside: Vec<&'a Library>) -> Self {
        let mut scopes = Self {
            dialect,
            units: Vec::new(),
            library: Library::default(),
            beside,
        };
        each_item(file, &Guard::new(), &mut |node, guard| {
            scopes.add(node, guard)
        });
        scopes
    }

    fn add(&mut self, node: &Node, guard: &Guard) {
        let (name, place) = node
            .tokens()
            .nth(1)
            .map_or(("".into(), node.place()), |token| {
                (name_of(token), token.place)
            });
        let ty = node
            .nodes()
            .find(|own| own.shape == Shape::Type)
            .map(type_of);
        let mut unit = Unit::new(
            name.clone(),
            PouKind::ALL
                .iter()
                .find(|kind| node.has(kind.1))
                .map_or(PouKind::Program, |kind| kind.0),
            place,
            guard,
        );
        let mut lists = node.nodes().filter(|own| own.shape == Shape::List);
        if node.has("TYPE") {
            self.library
                .types
                .extend(ty.map(|ty| Variable::new(name, ty, place)));
            return lists.for_each(|list| {
                each_item(list, guard, &mut |item, _| {
                    self.library.types.extend(declared(item))
                })
            });
        }
        let Some((sections, body)) = lists.next().zip(lists.next()) else {
            node.nodes()
                .for_each(|section| unit.declare(section, guard));
            return self.library.globals.extend(unit.pou.variables);
        };
        each_item(sections, guard, &mut |section, guard| {
            unit.declare(section, guard)
        });
        let last = node.children.iter().rev().find_map(|child| {
            if let Child::Token(token) = child {
                Some(token.place)
            } else {
                None
            }
        });
        (unit.body, unit.end) = (Some(body.clone()), last.unwrap_or(place));
        if node.has("DATA_BLOCK") {
            let ty = ty.unwrap_or_else(|| Type::Struct(unit.pou.variables.clone()));
            self.library.globals.push(Variable {
                section: Section::Global,
                ..Variable::new(name, ty.clone(), place)
            });
            let definition = |name: &Name| {
                self.library
                    .types
                    .iter()
                    .find(|own| own.name == *name)
                    .map(|own| own.ty.clone())
            };
            match (
                if let Type::Named(name) = &ty {
                    definition(name)
                } else {
                    Some(ty.clone())
                },
                &ty,
            ) {
                (Some(Type::Struct(members)), _) => unit.pou.variables = members,
                (_, Type::Named(block)) if self.units.iter().any(|own| own.pou.name == *block) => {
                    unit.pou.variables = self
                        .units
                        .iter()
                        .filter(|own| own.pou.name == *block)
                        .flat_map(|own| own.pou.variables.clone())
                        .collect();
                }
                _ => unit.body = None,
            }
        } else {
            let result = ty.map(|ty| {
                if matches!(&ty, Type::Named(own) if own.is("VOID")) {
                    unknown()
                } else {
                    ty
                }
            });
            unit.pou.variables.extend(result.map(|ty| Variable {
                section: Section::Result,
                ..Variable::new(name, ty, place)
            }));
            self.library.units.push((unit.pou.clone(), Body::Missing));
        }
        self.units.push(unit);
    }

    /// The units, types and globals that the file declares.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let others = self
            .library
            .types
            .iter()
            .chain(&self.library.globals)
            .map(|own| &*own.name);
        self.library
            .units
            .iter()
            .map(|unit| &*unit.0.name)
            .chain(others)
    }

    fn checked(&self, pou: &mut Pou) -> Vec<Diagnostic> {
        let libraries: Vec<&Library> = [&self.library]
            .into_iter()
            .chain(self.beside.iter().copied())
            .collect();
        let environment = Environment {
            has_unknowns: true,
            is_siemens: self.dialect == Dialect::Scl,
            ..Environment::new(&libraries)
        };
        let mut found = Vec::new();
        check(pou, &environment, &mut found);
        found.retain(|found| found.is_error() && !found.is(Code::Unsupported));
        found
    }

    /// Whether the file or the given declarations have something of this name.
    pub fn is_declared(&self, name: &str) -> bool {
        let has = |library: &Library| {
            let variables = library
                .types
                .iter()
                .chain(&library.globals)
                .chain(&library.tags)
                .map(|own| &own.name);
            library
                .units
                .iter()
                .map(|unit| &unit.0.name)
                .chain(variables)
                .any(|own| own.is(name))
        };
        has(&self.library) || self.beside.iter().copied().any(has)
    }

    /// Whether it is a global, such as the data block of an instance.
    pub(super) fn is_instance(&self, name: &Name) -> bool {
        self.library
            .globals
            .iter()
            .any(|global| global.name == *name)
    }

    /// The type of a quoted expression, or none for statements, in the unit that holds `place`.
    pub fn check_quote(
        &self,
        quote: &Node,
        place: Place,
        holes: &dyn Fn(usize) -> Filling,
    ) -> Checked<Filling> {
        let key = |place| {
            if let Place::Text { line, column } = place {
                (line, column)
            } else {
                (0, 0)
            }
        };
        let outside = Unit::new("quote".into(), PouKind::Program, place, &Guard::new());
        let unit = self
            .units
            .iter()
            .find(|unit| (key(unit.pou.place)..key(unit.end)).contains(&key(place)));
        let mut lowering = Lowering::new(self, unit.unwrap_or(&outside), holes, None);
        let mut pou = Pou {
            variables: Vec::new(),
            ..lowering.unit.pou.clone()
        };
        if quote.shape == Shape::List {
            pou.body = lowering.block(quote, None).into();
        } else {
            let value = lowering.expr(quote, None);
            pou.body = vec![Statement::assign(
                lowering.fresh(Type::Unknown, place),
                value,
                quote.place(),
            )]
            .into();
        }
        let (mut faults, result) = (
            std::mem::take(&mut lowering.faults),
            lowering.variables.len().saturating_sub(1),
        );
        pou.variables = lowering.variables;
        // What is wrong in the declarations is said with their unit. A quote may be put into a loop.
        faults.extend(
            self.checked(&mut pou)
                .into_iter()
                .filter(|found| !found.is_any_of(&[Code::DeclaredTwice, Code::IecSyntax])),
        );
        faults.into_iter().next().map_or(Ok(()), Err)?;
        let is_open = |value: &Expr| value.ty().is_none() || lowering.has_unknowns;
        let value = pou.body.statements().next().and_then(|first| {
            if let crate::iec::model::Kind::Assign(_, value) = &first.kind {
                Some(value)
            } else {
                None
            }
        });
        let ty = match (value, pou.variables.get(result).map(|result| &result.ty)) {
            (_, Some(Type::Named(name))) => type_named(name),
            (Some(value), _)
                if value.ty() == Some(Elementary::Bool)
                    && quote.shape != Shape::Access
                    && !lowering.has_unknowns =>
            {
                "BOOL".into()
            }
            (Some(value), _) if !is_open(value) && crate::iec::write::shows_type(value) => {
                value.ty().map_or("", Elementary::name).into()
            }
            _ => "".into(),
        };
        let is_value_hole = |token: &Token| matches!(token.class, Class::Hole(hole) if !matches!(holes(hole), Filling::Variable(_) | Filling::Structure(_)));
        Ok(match quote.shape {
            Shape::List => Filling::Statements,
            Shape::Access if !quote.first_token().is_some_and(is_value_hole) => {
                Filling::Variable(ty)
            }
            _ => Filling::Value(ty),
        })
    }

    /// `computed` has the names that were put together in generated code, which must exist though they look like PLC tags.
    pub fn check(
        &self,
        holes: &dyn Fn(usize) -> Filling,
        computed: Option<&FxHashSet<Name>>,
    ) -> Vec<Diagnostic> {
        let mut found = Vec::new();
        for unit in &self.units {
            let (mut lowering, mut pou) =
                (Lowering::new(self, unit, holes, computed), unit.pou.clone());
            for (name, value) in &unit.initials {
                let place = value.place();
                pou.body.push(Statement::assign(
                    Expr::variable(name.clone()),
                    lowering.expr(value, None),
                    place,
                ));
            }
            if let Some(body) = &unit.body {
                for statement in lowering.block(body, Some(&unit.guard)) {
                    pou.body.push(statement);
                }
            }
            pou.variables = lowering.variables;
            found.extend(lowering.faults.into_iter().chain(self.checked(&mut pou)));
        }
        found
    }
}
