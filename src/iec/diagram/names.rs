//! Turns labels into operands, and declares the variables that they stand for.

use std::sync::Arc;

use kurbo::Rect;
use rustc_hash::{FxHashMap, FxHashSet};

use super::circuit::{Dialect, Element, Part};
use super::identity::{Identity, identify, shared_bytes};
use super::label::Label;
use super::operands::{Role, as_code, member};
use super::spelling::{Spelling, address_key, ambiguous, tag_key};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::check::{Environment, types_at};
use crate::iec::identifiers::Identifiers;
use crate::iec::model::{Elementary, Expr, Form, Name, Pou, PouKind, Section, Type, Variable};
use crate::iec::{Checked, standard};

pub(in crate::iec) struct Names {
    operands: FxHashMap<Label, Checked<Expr>>,
    variables: Vec<Variable>,
    positions: FxHashMap<Name, usize>,
    identifiers: Identifiers,
    jump_labels: FxHashMap<String, Name>,
    /// The variables that are instances, and whether each has been called.
    instances: FxHashMap<Name, bool>,
    block_types: FxHashMap<Name, Name>,
    /// The variables that stand on data pins, whose type may be any.
    data: FxHashSet<Name>,
    is_function: bool,
}

/// Declarations by each of their spellings, and by their address.
struct Declared<'a> {
    by_tag: FxHashMap<String, &'a Variable>,
    by_address: FxHashMap<String, &'a Variable>,
}

impl<'a> Declared<'a> {
    fn new(pou: &'a Pou, environment: &Environment<'a>) -> Self {
        let (mut by_tag, mut by_address) = (FxHashMap::default(), FxHashMap::default());
        let mut globals: Vec<&Variable> = environment
            .globals
            .values()
            .map(|global| global.0)
            .collect();
        globals.sort_by(|a, b| a.name.cmp(&b.name));
        for variable in environment
            .tags
            .iter()
            .copied()
            .chain(globals)
            .chain(&pou.variables)
        {
            by_tag.extend(
                variable
                    .drawn_as
                    .iter()
                    .map(String::as_str)
                    .chain([&*variable.name])
                    .map(|name| (tag_key(name), variable)),
            );
            by_address.extend(
                variable
                    .location
                    .iter()
                    .chain(&variable.drawn_as)
                    .map(|address| (address_key(address), variable)),
            );
        }
        Self { by_tag, by_address }
    }
}

impl Names {
    /// `elements` are in the order of the program, which new declarations follow. `is_code` says that labels are ST already.
    pub(super) fn new<'e>(
        elements: impl Iterator<Item = &'e Element>,
        dialect: &Dialect,
        pou: &Pou,
        is_code: bool,
        environment: &Environment,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Self {
        let (mut labels, mut in_wires) = (Vec::<(&Label, Role, Rect)>::new(), Vec::new());
        let mut block_types = Vec::new();
        for element in elements {
            match &element.part {
                Part::Path(logic) => logic
                    .for_each_label(&mut |label, place| labels.push((label, Role::Power, place))),
                Part::Coil(_, label) => labels.push((label, Role::Power, element.place)),
                Part::Value(label) => {
                    labels.push((label, Role::Data, element.place));
                    in_wires.extend(
                        (!element.inputs.is_empty() && !element.outputs.is_empty() && !is_code)
                            .then_some((label, element.place)),
                    );
                }
                Part::Block {
                    instance,
                    type_name,
                    ..
                } if !instance.is_empty() => {
                    let is_function = environment
                        .pou(&type_name.clone().into())
                        .map_or(standard::function(type_name).is_some(), |pou| {
                            pou.kind == PouKind::Function
                        });
                    block_types.push((instance, type_name));
                    labels.extend((!is_function).then_some((
                        instance,
                        Role::Instance,
                        element.place,
                    )));
                }
                _ => {}
            }
        }
        let declared = Declared::new(pou, environment);
        let mut uses = FxHashMap::<&Label, usize>::default();
        labels
            .iter()
            .filter(|_| !in_wires.is_empty())
            .for_each(|label| *uses.entry(label.0).or_default() += 1);
        for (label, place) in in_wires.into_iter().filter(|(label, _)| {
            uses[label] == 1
                && !declared.by_tag.contains_key(&tag_key(
                    label
                        .text()
                        .unwrap_or_default()
                        .split(['.', '['])
                        .next()
                        .unwrap_or_default(),
                ))
        }) {
            let error = Diagnostic::error(
                Code::UnknownSymbol,
                format!(
                    "`{}` stands in a wire, and may be a variable or a block with unnamed pins",
                    label.text().unwrap_or_default()
                ),
            );
            diagnostics.push(
                error
                    .at(place)
                    .hint("declare the variable with --with, or name the block's pins"),
            );
        }
        let taken = pou
            .variables
            .iter()
            .map(|variable| &variable.name)
            .chain([&pou.name]);
        let (operands, positions, jump_labels, instances, data) = Default::default();
        let mut names = Self {
            identifiers: taken
                .chain(environment.units.keys())
                .chain(environment.types.keys())
                .chain(environment.globals.keys())
                .collect(),
            variables: Vec::new(),
            block_types: FxHashMap::default(),
            is_function: pou.kind == PouKind::Function,
            operands,
            positions,
            jump_labels,
            instances,
            data,
        };
        pou.variables
            .iter()
            .for_each(|variable| names.declare(variable.clone()));

        let instances: FxHashSet<String> = labels
            .iter()
            .filter(|label| label.1 == Role::Instance)
            .map(|label| Spelling::of(label.0))
            .flat_map(|spelling| spelling.tag.into_iter().chain(spelling.address))
            .map(|name| tag_key(&name))
            .collect();
        let (mut seen, mut drawn, mut compound) =
            (FxHashSet::<Label>::default(), Vec::new(), Vec::new());
        for &(label, role, place) in &labels {
            if seen.contains(label) {
                continue;
            }
            let spelling = Spelling::of(label);
            let text = match label.lone_line() {
                _ if is_code => label.text().unwrap_or_default(),
                Some(line) if role == Role::Data && spelling.address.is_none() => line,
                _ => spelling.shown(),
            };
            let is_bare_address = spelling.tag.is_none()
                && label
                    .operand
                    .as_ref()
                    .is_some_and(|own| own.address.is_some());
            let is_known = |name: &str| {
                instances.contains(&tag_key(name)) || declared.by_tag.contains_key(&tag_key(name))
            };
            let is_member = |name: &Name| environment.members.contains_key(name) && !is_known(name);
            let spellings = || spelling.tag.iter().chain(&spelling.address);
            let Some(mut expr) = spellings()
                .find_map(|text| member(text, dialect, &instances, place))
                .or_else(|| {
                    as_code(text, is_code, role, &is_known, place).filter(|_| !is_bare_address)
                })
                .or_else(|| is_member(&text.into()).then(|| Ok(Expr::variable(text.into()))))
            else {
                seen.insert(label.clone());
                drawn.push((label.clone(), spelling, place));
                continue;
            };
            expr.iter_mut().for_each(|expr| {
                expr.visit(false, &mut |part, _| {
                    let root = part
                        .root()
                        .filter(|root| !is_member(root))
                        .map(|root| Label::of_line(root));
                    drawn.extend(
                        root.filter(|root| seen.insert(root.clone()))
                            .map(|root| (root.clone(), Spelling::of(&root), place)),
                    );
                });
            });
            seen.insert(label.clone());
            compound.push((label, expr));
        }
        diagnostics.extend(bit_of_a_word(&drawn, &declared));
        let identities = identify(drawn, diagnostics);
        diagnostics.extend(
            dialect
                .counts_bytes
                .then(|| shared_bytes(&identities))
                .into_iter()
                .flatten(),
        );
        names.bind(
            identities,
            &declared,
            !pou.variables.is_empty() || is_code,
            diagnostics,
        );
        for (label, mut expr) in compound {
            expr.iter_mut()
                .for_each(|expr| expr.visit(false, &mut |part, _| names.respell(part)));
            names.operands.insert(label.clone(), expr);
        }
        for (label, role, _) in labels.into_iter().filter(|label| label.1 != Role::Power) {
            let Some(root) = names
                .operands
                .get(label)
                .and_then(|operand| operand.as_ref().ok()?.root())
                .cloned()
            else {
                continue;
            };
            if role == Role::Instance {
                _ = names.instances.insert(root, false)
            } else {
                _ = names.data.insert(root)
            }
        }
        let block_type = |(label, type_name): (&Label, &Arc<str>)| {
            Some((
                names.operands.get(label)?.as_ref().ok()?.root()?.clone(),
                type_name.clone().into(),
            ))
        };
        names.block_types = block_types.into_iter().filter_map(block_type).collect();
        names
    }

    pub(super) fn block_type(&self, instance: &Name) -> Option<&Name> {
        self.block_types.get(instance)
    }

    fn respell(&self, expr: &mut Expr) {
        if let Form::Variable(access) = &mut expr.form
            && let Some(Ok(known)) = self.operands.get(&Label::of_line(&access.root))
        {
            access.root = known.root().cloned().unwrap_or(access.root.clone());
        }
    }

    /// Finds or makes the declaration of each variable.
    fn bind(
        &mut self,
        identities: Vec<Identity>,
        declared: &Declared,
        is_declared: bool,
        diagnostics: &mut Vec<Diagnostic>,
    ) {
        let find = |identity: &Identity| {
            let by_tag = identity
                .tags()
                .chain(identity.nicknames())
                .find_map(|tag| declared.by_tag.get(&tag_key(tag)));
            by_tag
                .or_else(|| {
                    identity
                        .addresses()
                        .find_map(|address| declared.by_address.get(&address_key(address)))
                })
                .copied()
        };
        let is_foreign = |variable: &Variable| {
            variable.section != Section::Global && !self.positions.contains_key(&variable.name)
        };
        let wishes: Vec<Option<String>> = identities
            .iter()
            .map(|identity| {
                find(identity).map_or(Some(identity.name().into()), |known| {
                    is_foreign(known).then(|| known.name.to_string())
                })
            })
            .collect();
        // Names that are legal as drawn go first, so that none of them is ever changed.
        let kept: Vec<bool> = wishes
            .iter()
            .map(|wish| {
                wish.as_ref()
                    .is_some_and(|wish| self.identifiers.take(wish))
            })
            .collect();
        let mut tags: FxHashMap<Name, Name> = FxHashMap::default();
        for ((identity, wish), is_kept) in identities.iter().zip(wishes).zip(kept) {
            let known = find(identity);
            let stated = known.and_then(|known| known.location.as_ref());
            if let Some((drawn, stated)) = identity
                .addresses()
                .next()
                .zip(stated)
                .filter(|(a, b)| types_at(a).is_some() && address_key(a) != address_key(b))
            {
                diagnostics.push(
                    ambiguous(format!(
                        "`{}` has the address `{drawn}` here, and `{stated}` in its declaration",
                        identity.name()
                    ))
                    .at(identity.place),
                );
            }
            let name = match (wish, known) {
                (_, Some(known)) if tags.contains_key(&known.name) => tags[&known.name].clone(),
                (Some(wish), _) => {
                    let name = if is_kept {
                        wish.as_str().into()
                    } else {
                        self.identifiers.invent(&wish)
                    };
                    if known.is_none() && is_declared && identity.tags().next().is_some() {
                        let doubt = Diagnostic::warning(
                            Code::Undeclared,
                            format!("`{wish}` is not among the declarations, so it is added"),
                        );
                        diagnostics.push(
                            doubt
                                .at(identity.place)
                                .hint("declare it, or correct its spelling"),
                        );
                    }
                    tags.extend(known.map(|known| (known.name.clone(), name.clone())));
                    self.declare(declaration(identity, name.clone(), known));
                    name
                }
                (None, known) => known.map_or(identity.name().into(), |known| known.name.clone()),
            };
            self.operands.extend(
                identity
                    .labels
                    .iter()
                    .map(|label| (label.clone(), Ok(Expr::variable(name.clone())))),
            );
        }
    }

    fn declare(&mut self, variable: Variable) {
        self.positions
            .insert(variable.name.clone(), self.variables.len());
        self.variables.push(variable);
    }

    pub fn operand(&self, label: &Label, place: Rect) -> Checked<Expr> {
        let unknown = || {
            Err(Diagnostic::error(
                Code::BadValue,
                format!("`{}` cannot be read", label.text().unwrap_or_default()),
            )
            .hint("write a name"))
        };
        self.operands
            .get(label)
            .cloned()
            .unwrap_or_else(unknown)
            .map_err(|error| error.at(place))
    }

    /// Whether a contact cannot clash with the type of this operand.
    pub(super) fn is_surely_bool(&self, operand: &Expr) -> bool {
        let Some(access) = operand.access().filter(|access| access.steps.is_empty()) else {
            return false;
        };
        match self
            .positions
            .get(&access.root)
            .map(|position| &self.variables[*position])
        {
            Some(Variable {
                ty: Type::Unknown,
                location,
                ..
            }) => {
                let fits = location
                    .as_deref()
                    .and_then(types_at)
                    .is_none_or(|types| Elementary::Bool.is_in(types));
                fits && !self.data.contains(&access.root)
                    && !self.instances.contains_key(&access.root)
            }
            known => known.is_some_and(|known| known.ty.elementary() == Some(Elementary::Bool)),
        }
    }

    pub(super) fn instance(
        &mut self,
        label: &Label,
        type_name: &Name,
        place: Rect,
        doubts: &mut Vec<Diagnostic>,
    ) -> Checked<Expr> {
        let instance = self.operand(label, place)?;
        let Some(name) = instance
            .access()
            .filter(|access| access.steps.is_empty())
            .map(|access| &access.root)
        else {
            return Ok(instance);
        };
        if let Some(variable) = self
            .positions
            .get(name)
            .map(|position| &mut self.variables[*position])
        {
            if matches!(variable.ty, Type::Unknown) {
                (variable.ty, variable.place) = (Type::Named(type_name.clone()), place.into());
            } else if !matches!(&variable.ty, Type::Named(known) if known == type_name || known.to_ascii_uppercase().starts_with(&format!("{type_name}_")) && standard::block(known).is_some())
            {
                let error = Diagnostic::error(
                    Code::TypeClash,
                    format!("`{name}` is a `{type_name}` here, and has another type elsewhere"),
                );
                return Err(error.at(place).hint("give each block a name of its own"));
            }
        }
        if self.instances.insert(name.clone(), true) == Some(true) {
            let doubt = Diagnostic::warning(
                Code::CalledTwice,
                format!("`{name}` is drawn twice, so it is called twice in each scan"),
            );
            doubts.push(doubt.at(place).hint("give each block a name of its own"));
        }
        Ok(instance)
    }

    pub fn label(&mut self, drawn: &str) -> Name {
        let name = || {
            if self.identifiers.take(drawn) {
                drawn.into()
            } else {
                self.identifiers.invent(drawn)
            }
        };
        self.jump_labels
            .entry(tag_key(drawn))
            .or_insert_with(name)
            .clone()
    }

    pub(super) fn add(&mut self, name: Name, ty: Type, place: Rect) -> Expr {
        self.variables
            .push(Variable::generated(name.clone(), ty, place.into()));
        Expr::variable(name)
    }

    /// A new variable that keeps its value where the POU can keep one.
    pub(super) fn lasting(&mut self, wish: &str, place: Rect) -> Expr {
        let name = self.identifiers.invent(wish);
        self.add(name, Type::Unknown, place)
    }

    /// A new variable that must keep its value from scan to scan.
    pub(super) fn memory(&mut self, wish: &str, ty: Type, place: Rect) -> Checked<Expr> {
        if self.is_function {
            let error = Diagnostic::error(
                Code::Unsupported,
                "a function has no memory for this edge or loop",
            )
            .at(place);
            return Err(error.hint("make it a function block"));
        }
        let name = self.identifiers.invent(wish);
        Ok(self.add(name, ty, place))
    }

    pub(super) fn into_variables(self) -> Vec<Variable> {
        self.variables
    }
}

/// `Word.3` would become a variable of its own, which nothing ties to `Word`.
fn bit_of_a_word(drawn: &[(Label, Spelling, Rect)], declared: &Declared) -> Option<Diagnostic> {
    let names: FxHashSet<String> = drawn.iter().map(|own| tag_key(own.1.shown())).collect();
    drawn.iter().find_map(|(_, spelling, place)| {
        let (bit, is_declared) = (spelling.shown(), |name: &str| {
            declared.by_tag.contains_key(&tag_key(name))
        });
        let (word, _) = bit
            .rsplit_once(['.', '/'])
            .filter(|parts| parts.1.parse::<u8>().is_ok() && !is_declared(bit))?;
        // What a direct address overlaps is the controller's affair.
        (!word.starts_with('%') && (is_declared(word) || names.contains(&tag_key(word)))).then(
            || {
                let error = Diagnostic::error(
                    Code::Unsupported,
                    format!("`{bit}` is a bit of `{word}`, which is not supported"),
                );
                error.at(*place).hint("give the bit a BOOL of its own")
            },
        )
    })
}

fn declaration(identity: &Identity, name: Name, known: Option<&Variable>) -> Variable {
    let mut variable = known
        .cloned()
        .unwrap_or_else(|| Variable::new(name.clone(), Type::Unknown, identity.place.into()));
    let stated = known.map(|known| {
        [
            Some(known.name.to_string()),
            known
                .location
                .clone()
                .filter(|address| types_at(address).is_none()),
        ]
    });
    for spelling in stated.into_iter().flatten().flatten().chain(
        identity
            .tags()
            .chain(identity.nicknames())
            .take(8)
            .chain(identity.addresses().take(8))
            .cloned(),
    ) {
        if !variable.drawn_as.contains(&spelling) {
            variable.drawn_as.push(spelling);
        }
    }
    let stated = identity
        .spellings
        .iter()
        .find_map(|spelling| Elementary::named(&spelling.ty.as_ref()?.to_ascii_uppercase()));
    if let (Type::Unknown, Some(ty)) = (&variable.ty, stated) {
        variable.ty = Type::Elementary(ty);
    }
    if variable.drawn_as == [&*name] {
        variable.drawn_as.clear();
    }
    let addresses = variable.location.take().into_iter().chain(
        identity
            .addresses()
            .map(|address| address.to_ascii_uppercase().replace(' ', "")),
    );
    // matiec has no TIME at an address.
    variable.location = addresses.into_iter().find(|address| {
        types_at(address).is_some_and(|types| stated.is_none_or(|ty| ty.is_in(types)))
    });
    if variable.description.is_empty() {
        variable.description = identity
            .spellings
            .iter()
            .map(|spelling| spelling.description())
            .find(|text| !text.is_empty())
            .unwrap_or_default();
    }
    Variable {
        name,
        section: Section::Local,
        place: identity.place.into(),
        ..variable
    }
}
