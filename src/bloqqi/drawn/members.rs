//! What each part of a sheet stands for, and the wires between them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::sheet::{Part, Pin, Role, Sheet};
use super::short_type;
use crate::base::diagnostic::{Code, Diagnostic, Place, suggest};
use crate::base::value::NodeId;
use crate::bloqqi::Checked;
use crate::bloqqi::model::{Block, End, Graph, INT, Model, Node, TypeId, UNKNOWN};
use crate::bloqqi::resolve::Scope;
use crate::bloqqi::syntax::{self, Diagram, Name, Storage, Typed, Word};

pub(super) struct Drawn<'a> {
    pub sheet: &'a Sheet,
    sheets: &'a [Sheet],
    /// In it, the type has its title and nothing else yet.
    pub model: &'a Model,
    pub ty: TypeId,
    pub inherited: &'a Graph,
    /// For each part that is a block.
    pub blocks: Vec<Option<Block>>,
    pub diagnostics: &'a mut Vec<Diagnostic>,
}

/// A wire as it is drawn.
pub(super) struct Line {
    pub source: End,
    pub target: End,
    pub is_dashed: bool,
    pub net: NodeId,
    pub place: kurbo::Rect,
}

/// A part, and one of its pins.
pub(super) type Plug = (usize, usize);

impl<'a> Drawn<'a> {
    pub fn new(
        sheet: &'a Sheet,
        sheets: &'a [Sheet],
        model: &'a Model,
        ty: TypeId,
        diagnostics: &'a mut Vec<Diagnostic>,
    ) -> Self {
        static EMPTY: Graph = Graph {
            variables: Vec::new(),
            blocks: Vec::new(),
            wires: Vec::new(),
        };
        let inherited = model.diagram(ty).map_or(&EMPTY, |diagram| &diagram.graph);
        let mut drawn = Self {
            sheet,
            sheets,
            model,
            ty,
            inherited,
            blocks: vec![None; sheet.parts.len()],
            diagnostics,
        };
        let names = sheet
            .parts
            .iter()
            .map(|part| &part.name)
            .chain(inherited.blocks.iter().map(|block| &block.key.1));
        let (mut taken, mut counts) = (
            names.cloned().collect::<FxHashSet<Name>>(),
            FxHashMap::default(),
        );
        for (number, part) in sheet
            .parts
            .iter()
            .enumerate()
            .filter(|(_, part)| part.role == Role::Block && !part.is_inherited)
        {
            match drawn.new_block(part, &mut taken, &mut counts) {
                Ok(block) => drawn.blocks[number] = block,
                Err(error) => drawn.diagnostics.push(error.at(part.place)),
            }
        }
        drawn.match_inherited();
        drawn
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// `None` for a box that only holds a word.
    fn new_block(
        &self,
        part: &Part,
        taken: &mut FxHashSet<Name>,
        counts: &mut FxHashMap<TypeId, usize>,
    ) -> Checked<Option<Block>> {
        let known = |name: &str| self.model.named(name);
        let (name, ty) = match (
            &part.ty,
            known(&part.name),
            short_type(&part.name).and_then(known),
        ) {
            (Some(ty), ..) => {
                let hint = || suggest(ty, self.model.by_name.keys().map(|known| &**known));
                let hint = || {
                    Some(hint())
                        .filter(|hint| hint.starts_with("did"))
                        .unwrap_or("draw it, or give its library with --with".into())
                };
                (
                    part.name.clone(),
                    known(ty).ok_or_else(|| {
                        Diagnostic::error(Code::Undeclared, format!("there is no type `{ty}`"))
                            .hint(hint())
                    })?,
                )
            }
            (None, Some(ty), _) if !part.is_redeclared => {
                let count = counts.entry(ty).or_default();
                let mut names = std::iter::repeat_with(|| {
                    Name::from(format!("{}_{}", part.name, (*count += 1, *count).1))
                });
                (
                    names
                        .find(|name| taken.insert(name.clone()))
                        .unwrap_or_default(),
                    ty,
                )
            }
            (None, _, Some(ty)) if !part.is_redeclared => (part.name.clone(), ty),
            _ if part.pins.is_empty() && !part.is_redeclared => return Ok(None),
            _ => {
                let error = Diagnostic::error(
                    Code::MissingName,
                    format!("nothing shows the type of the block `{}`", part.name),
                );
                return Err(error
                    .hint("label it `name: Type`, or give the library of its type with --with"));
            }
        };
        let namesake = self
            .inherited
            .blocks
            .iter()
            .rfind(|block| block.key.1 == name);
        let is_shown = || {
            self.sheet
                .parts
                .iter()
                .any(|other| other.is_inherited && other.name == name)
        };
        if namesake.is_some() && !part.is_redeclared && !is_shown() {
            let error = Diagnostic::error(
                Code::AmbiguousName,
                format!("a supertype has a block `{name}` too, and this may be that one"),
            );
            return Err(
                error.hint("draw it dashed if it is inherited, write `redeclare` before its label, or rename it")
            );
        }
        let key = namesake
            .filter(|_| part.is_redeclared)
            .map_or((self.ty, name.clone()), |before| before.key.clone());
        Ok(Some(Block {
            key,
            name,
            ty,
            is_inline: part.is_inline,
            declared_in: self.ty,
            place: part.place.into(),
        }))
    }

    /// What a pin is, given the block that its part is.
    pub fn node(&self, (part, pin): Plug, block: Option<&Block>) -> Checked<Node> {
        let (part, own) = (&self.sheet.parts[part], &self.sheet.parts[part].pins[pin]);
        let Some(block) = block else {
            return Ok(if let Role::Literal(literal) = &part.role {
                Node::Literal(literal.clone())
            } else {
                Node::Member(part.name.clone())
            });
        };
        let ty = &self.model.types[block.ty];
        let (ports, side) = if own.is_target {
            (&ty.inputs, "input")
        } else {
            (&ty.outputs, "output")
        };
        let beside = |pins: &'a [Pin]| {
            pins.iter()
                .filter(|other| other.is_target == own.is_target)
                .count()
        };
        let port = match &own.name {
            Some(name) => ports.iter().find(|port| port.name == *name).ok_or_else(|| {
                Diagnostic::error(
                    Code::UnknownPin,
                    format!("`{}` has no {side} `{name}`", ty.name),
                )
                .hint(suggest(name, ports.iter().map(|port| &*port.name)))
            }),
            None if ports.len() == 1 => Ok(&ports[0]),
            None if beside(&part.pins) == ports.len() => Ok(&ports[beside(&part.pins[..pin])]),
            None => {
                let message = format!(
                    "`{}` has {} {side}s, and {} are drawn",
                    ty.name,
                    ports.len(),
                    beside(&part.pins)
                );
                Err(Diagnostic::error(Code::UnknownPin, message)
                    .hint("draw all its ports, or label them"))
            }
        };
        port.map(|port| Node::Port(block.key.clone(), port.name.clone()))
            .map_err(|error| error.at(part.place))
    }

    /// The pins that give and the pins that take, for each net in the order of the parts.
    pub fn nets(&self) -> Vec<[Vec<Plug>; 2]> {
        let (mut nets, mut numbers) = (Vec::<[Vec<Plug>; 2]>::new(), FxHashMap::default());
        for (part, own) in self.sheet.parts.iter().enumerate() {
            for (number, pin) in own.pins.iter().enumerate() {
                let net = *numbers.entry(pin.net).or_insert(nets.len());
                nets.resize_with(nets.len().max(net + 1), Default::default);
                nets[net][usize::from(pin.is_target)].push((part, number));
            }
        }
        nets
    }

    pub fn pin(&self, (part, pin): Plug) -> &'a Pin {
        &self.sheet.parts[part].pins[pin]
    }

    /// In the order of their targets.
    pub fn wires(&mut self) -> Vec<Line> {
        let (mut lines, mut errors) = (Vec::new(), Vec::new());
        for [sources, targets] in if self.has_errors() {
            Vec::new()
        } else {
            self.nets()
        } {
            let mut nodes = |plugs: &[Plug]| -> Vec<(Plug, Node)> {
                let node = |plug: &Plug| {
                    self.node(*plug, self.blocks[plug.0].as_ref())
                        .map(|node| (*plug, node))
                };
                plugs
                    .iter()
                    .map(node)
                    .filter_map(|node| node.map_err(|error| errors.push(error)).ok())
                    .collect()
            };
            let (is_wired, mut sources, targets) = (
                sources.len() + targets.len() > 1,
                nodes(&sources),
                nodes(&targets),
            );
            sources.dedup_by(|a, b| a.1 == b.1);
            let shown = |(_, node): &(Plug, Node)| End::from(node.clone()).shown();
            let fault = |code, message: String, plug: Plug, hint| {
                Diagnostic::error(code, message)
                    .at(self.pin(plug).place)
                    .hint(hint)
            };
            match (&sources[..], &targets[..]) {
                ([first, second, ..], targets) => {
                    let message = format!(
                        "both `{}` and `{}` feed this wire",
                        shown(first),
                        shown(second)
                    );
                    errors.push(fault(
                        Code::TwoWires,
                        message,
                        targets.first().unwrap_or(second).0,
                        "remove one, or join them with a block",
                    ));
                }
                ([], [first, ..]) if is_wired && errors.is_empty() => {
                    errors.push(fault(
                        Code::Direction,
                        format!("no output feeds the wire into `{}`", shown(first)),
                        first.0,
                        "lead it from an output",
                    ));
                }
                ([(_, source)], targets) => lines.extend(targets.iter().map(|(plug, target)| {
                    let (pin, [from, into]) = (self.pin(*plug), self.pin(*plug).fields.clone());
                    let (source, target) = (
                        End {
                            node: source.clone(),
                            fields: from,
                        },
                        End {
                            node: target.clone(),
                            fields: into,
                        },
                    );
                    (
                        *plug,
                        Line {
                            source,
                            target,
                            is_dashed: pin.is_dashed,
                            net: pin.net,
                            place: pin.place,
                        },
                    )
                })),
                _ => {}
            }
        }
        self.diagnostics.append(&mut errors);
        self.doubt_port_order();
        lines.sort_by_key(|line| line.0);
        lines.into_iter().map(|line| line.1).collect()
    }

    fn doubt_port_order(&mut self) {
        for (part, block) in self
            .sheet
            .parts
            .iter()
            .zip(&self.blocks)
            .filter(|(part, _)| part.pins.iter().any(|pin| pin.name.is_none()))
        {
            let is_unordered = |sheet: &&Sheet| {
                let count = |role: Role| {
                    sheet
                        .parts
                        .iter()
                        .filter(|part| part.role == role && !part.is_inherited)
                        .count()
                };
                let is_used = block
                    .iter()
                    .flat_map(|block| self.model.linear(block.ty))
                    .any(|ty| *self.model.name(*ty) == sheet.name.text);
                is_used
                    && (count(Role::Input) > sheet.header.params.inputs.len().max(1)
                        || count(Role::Output) > sheet.header.params.outputs.len().max(1))
            };
            if let Some(sheet) = self.sheets.iter().find(is_unordered) {
                let message = format!(
                    "these ports are taken for the parameters of `{}` as they are drawn there, from the top",
                    sheet.name
                );
                self.diagnostics.push(
                    Diagnostic::warning(Code::PortOrder, message)
                        .at(part.place)
                        .hint("label the ports, or list the parameters in that title"),
                );
            }
        }
    }

    /// The types of the new parameters and variables: as labelled, or else as their wires need.
    fn member_types(&self, members: &[&Part], lines: &[Line]) -> FxHashMap<Name, Name> {
        let mut types: FxHashMap<Name, Name> = members
            .iter()
            .filter_map(|part| Some((part.name.clone(), part.ty.clone()?)))
            .collect();
        let (inherited, blocks): (_, Vec<Block>) = (
            Scope::of(self.model, self.ty),
            self.blocks.iter().flatten().cloned().collect(),
        );
        let drawn = Scope::new(self.model, self.ty, &blocks);
        while types.len() < members.len() {
            let type_of = |end: &End| match &end.node {
                Node::Member(name) if types.contains_key(name) => {
                    let whole = self.model.by_name.get(&types[name]).copied();
                    whole
                        .and_then(|whole| {
                            end.fields
                                .iter()
                                .try_fold(whole, |ty, name| Some(self.model.field(ty, name)?.1))
                        })
                        .unwrap_or(UNKNOWN)
                }
                Node::Member(_) => inherited.type_of(end),
                _ => drawn.type_of(end),
            };
            // An Int fits a Real, so a member is an Int if it feeds one, and a Real only if it must be.
            let clues = lines.iter().flat_map(|line| {
                [
                    (&line.target, type_of(&line.source), false),
                    (&line.source, type_of(&line.target), true),
                ]
            });
            let clues = clues.filter(|(end, ty, _)| {
                *ty != UNKNOWN && end.fields.is_empty() && type_of(end) == UNKNOWN
            });
            let mut clues: Vec<_> = clues
                .filter_map(|(end, ty, is_read)| {
                    if let Node::Member(name) = &end.node {
                        Some((is_read, ty != INT, name, ty))
                    } else {
                        None
                    }
                })
                .collect();
            clues.sort();
            let count = types.len();
            for (.., name, ty) in clues.iter().filter(|clue| clue.0 == clues[0].0) {
                types
                    .entry((*name).clone())
                    .or_insert_with(|| self.model.name(*ty).clone());
            }
            if types.len() == count {
                break;
            }
        }
        types
    }

    /// The declaration, unless there are errors.
    pub fn finish(mut self, lines: &[Line]) -> Option<Diagram> {
        let mut diagram = self.sheet.header.clone();
        let titled = || {
            self.sheet
                .header
                .params
                .inputs
                .iter()
                .map(|own| (own, Role::Input))
                .chain(
                    self.sheet
                        .header
                        .params
                        .outputs
                        .iter()
                        .map(|own| (own, Role::Output)),
                )
        };
        let is_titled = |part: &Part| {
            titled().any(|(own, role)| {
                own.name == part.name
                    && role == part.role
                    && part.ty.as_ref().is_none_or(|ty| *ty == own.ty.text)
            })
        };
        let is_member = |part: &&Part| {
            !part.is_inherited
                && !matches!(part.role, Role::Block | Role::Literal(_))
                && !is_titled(part)
        };
        let mut members: Vec<&Part> = self.sheet.parts.iter().filter(is_member).collect();
        // A variable may be drawn twice, as where it is read and where it is stored.
        let mut seen = FxHashSet::default();
        members.retain(|part| {
            seen.insert((
                &part.name,
                &part.ty,
                if let Role::Variable(storage) = part.role {
                    Some(storage)
                } else {
                    None
                },
                part.role == Role::Input,
            ))
        });
        let types = self.member_types(&members, lines);
        for part in members
            .into_iter()
            .filter(|_| !self.has_errors())
            .collect::<Vec<_>>()
        {
            let Some(ty) = part.ty.as_ref().or(types.get(&part.name)) else {
                let error = Diagnostic::error(
                    Code::MissingName,
                    format!("nothing shows the type of `{}`", part.name),
                );
                self.diagnostics
                    .push(error.at(part.place).hint("label it `name: Type`"));
                continue;
            };
            let typed = Typed {
                name: part.name.clone(),
                ty: Word {
                    text: ty.clone(),
                    place: part.place.into(),
                },
                place: part.place.into(),
            };
            match part.role {
                Role::Variable(storage) => diagram.variables.push((storage, typed)),
                Role::Input => diagram.params.inputs.push(typed),
                _ => diagram.params.outputs.push(typed),
            }
        }
        readers_first(&mut diagram.variables, lines);
        for (part, block) in self
            .sheet
            .parts
            .iter()
            .zip(&self.blocks)
            .filter(|(part, _)| !part.is_inherited)
        {
            let (Some(block), place) = (block, Place::from(part.place)) else {
                continue;
            };
            let (word, ty) = (
                |text: &str| Word {
                    text: text.into(),
                    place,
                },
                self.model.name(block.ty),
            );
            let is_short = !part.is_redeclared && short_type(&block.name) == Some(ty);
            let modifiers = part.is_inline.then(|| word("inline")).into_iter().collect();
            let (name, is_redeclared) = (block.name.clone(), part.is_redeclared);
            diagram.blocks.push(syntax::Block {
                modifiers,
                is_redeclared,
                name,
                ty: Some(word(ty)),
                actuals: None,
                body: None,
                is_short,
                place,
            });
        }
        diagram.flows = if self.has_errors() {
            Vec::new()
        } else {
            self.flows(lines)
        };
        (!self.has_errors()).then_some(diagram)
    }
}

/// Puts a variable before the one that feeds it, so that a compiler which stores them in turn gives the same result.
fn readers_first(variables: &mut [(Storage, Typed)], lines: &[Line]) {
    let members = lines.iter().filter_map(|line| {
        if let (Node::Member(source), Node::Member(target)) = (&line.source.node, &line.target.node)
        {
            Some((target, source))
        } else {
            None
        }
    });
    let feeders: FxHashMap<&Name, &Name> = members.collect();
    let distance = |name: &Name| {
        std::iter::successors(feeders.get(name), |name| feeders.get(*name))
            .take(feeders.len())
            .count()
    };
    variables.sort_by_cached_key(|(storage, typed)| {
        (
            *storage,
            std::cmp::Reverse(if *storage == Storage::State {
                distance(&typed.name)
            } else {
                0
            }),
        )
    });
}
