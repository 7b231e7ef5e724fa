//! Makes a library of a source file: its types, its blocks and its data blocks.
//!
//! The statements of each block are kept as text, for `body`.

use std::sync::{Arc, LazyLock};

use rustc_hash::{FxHashMap, FxHashSet};

use super::constants::Constants;
use super::conventions::GLOBALS;
use super::instances::{Instructions, STOPWATCH, instructions_in};
use super::names::{global_names, is_quoted, make_legal, rename, replacements};
use super::tag_list;
use super::unit::{Unit, heading_comments, kind_of, parse};
use crate::base::diagnostic::{Lines, Place};
use crate::iec::identifiers::Identifiers;
use crate::iec::library::{Body, Library, SclBody, Vendor};
use crate::iec::model::{Initial, Name, Pou, PouKind, Section, Type, Variable};
use crate::iec::text::lower::result_variable;
use crate::iec::text::syntax::{Class, Dialect, Node, ProgramTokens, Shape, Token};
use crate::iec::{Checked, text};

/// What an S7 has, and IEC 61131-3 lacks. A source gets those that it needs.
static SUPPLIED: LazyLock<Library> = LazyLock::new(|| {
    let library = text::library(include_str!("supplied.st"));
    library.expect("the supplied declarations parse").supplied()
});

/// Whether the start of a file can only be that of SCL.
pub(in crate::iec) fn is_source(head: &str) -> bool {
    let tokens = ProgramTokens::new(head, Place::Whole, Dialect::Scl);
    let start: Vec<Token> = tokens.filter(|token| !token.is_remark()).take(2).collect();
    let [keyword, name] = &start[..] else {
        return false;
    };
    keyword.is_any(&["DATA_BLOCK", "ORGANIZATION_BLOCK"])
        || keyword.is_any(&["FUNCTION_BLOCK", "FUNCTION", "TYPE"]) && is_quoted(name)
}

/// Reads a whole file. A fault of syntax outside the bodies costs all of it, and any other fault
/// only the blocks that need that part.
pub(in crate::iec) fn library(source: &str) -> Checked<Library> {
    let mut units = parse(&tag_list::as_section(source).unwrap_or_default())?;
    units.extend(parse(source)?);
    // An initial value needs the members of its type.
    units.sort_by_key(|unit| (!unit.starts_with("TYPE"), unit.starts_with("DATA_BLOCK")));

    let mut reader = Reader::new(source, &units);
    for unit in &units {
        reader.add(unit);
    }
    Ok(reader.finish())
}

pub(super) struct Reader<'a> {
    lines: Lines<'a>,
    pub library: Library,
    /// The blocks and types of the file, as it spells them.
    pub declared: FxHashSet<Name>,
    /// Those that it has been given from `supplied.st`.
    supplied: FxHashSet<Name>,
    /// The global names that are in use.
    pub identifiers: Identifiers,
    replacements: Arc<FxHashMap<Name, Name>>,
    /// The names that structures without one were given, by their signatures.
    pub structures: FxHashMap<String, Name>,
    instructions_in_file: Instructions,
    instructions_in_unit: Instructions,
    /// The identifier of the unit at hand.
    pub unit: Name,
    /// Those of the unit at hand.
    pub constants: Constants,
}

impl<'a> Reader<'a> {
    fn new(source: &'a str, units: &[Unit]) -> Self {
        let named = units.iter().filter(|unit| !unit.starts_with("VAR_GLOBAL"));
        let mut names: Vec<Name> = named.map(|unit| unit.name().name()).collect();
        let declared = names.iter().cloned().collect();
        let mut instructions_in_file = Instructions::default();
        for unit in units {
            names.extend(global_names(&unit.tokens));
            instructions_in_file.extend(instructions_in(&unit.tokens));
        }
        let mut identifiers = Identifiers::default();
        Self {
            lines: Lines::new(source),
            library: Library {
                vendor: Vendor::Siemens,
                ..Library::default()
            },
            declared,
            supplied: FxHashSet::default(),
            replacements: Arc::new(replacements(&names, &mut identifiers)),
            identifiers,
            structures: FxHashMap::default(),
            instructions_in_file,
            instructions_in_unit: Instructions::default(),
            unit: "".into(),
            constants: Constants::default(),
        }
    }

    /// That of a global name.
    pub fn identifier(&self, name: &Name) -> Name {
        self.replacements.get(name).unwrap_or(name).clone()
    }

    /// The timer or counter that is called on the variable of this name.
    pub fn instruction_on(&self, instance: &Name) -> Option<&'static str> {
        let in_unit = self.instructions_in_unit.get(instance);
        in_unit.or(self.instructions_in_file.get(instance)).copied()
    }

    /// Adds the declaration of this name from `supplied.st`, if there is one.
    pub fn supply(&mut self, name: &Name) {
        if !SUPPLIED.declares(name)
            || self.declared.contains(name)
            || !self.supplied.insert(name.clone())
        {
            return;
        }
        let types = SUPPLIED.types.iter().filter(|ty| ty.name == *name);
        self.library.types.extend(types.cloned());
        let units = SUPPLIED.units.iter().filter(|(pou, _)| pou.name == *name);
        self.library.units.extend(units.cloned());
    }

    fn add(&mut self, unit: &Unit) {
        self.unit = self.identifier(&unit.name().name());
        self.constants.clear();
        self.instructions_in_unit = instructions_in(&unit.tokens);
        let outcome = if unit.starts_with("TYPE") {
            self.add_type(unit)
        } else if unit.starts_with("DATA_BLOCK") {
            self.add_data_block(unit)
        } else if unit.starts_with("VAR_GLOBAL") {
            self.add_tags(unit)
        } else {
            self.add_block(unit)
        };
        // Whatever it is, it stands as a POU whose fault is reported where it is needed.
        if let Err(fault) = outcome {
            let pou = Pou::new(self.unit.clone(), PouKind::FunctionBlock, unit.name().place);
            self.library.units.push((pou, Body::Faulty(fault)));
        }
    }

    fn add_type(&mut self, unit: &Unit) -> Checked<()> {
        let Some(node) = unit.parsed.tree.node_of(Shape::Type) else {
            return Ok(());
        };
        let name = self.unit.clone();
        let ty = if node.starts_with("STRUCT") {
            Type::Struct(self.members(node)?)
        } else {
            self.type_of(node, &name)?
        };
        let declared = Variable::new(name, ty, unit.name().place);
        self.library.types.push(declared);
        Ok(())
    }

    fn add_tags(&mut self, unit: &Unit) -> Checked<()> {
        for section in unit.parsed.tree.nodes_of(Shape::Section) {
            let tags = self.listed_in(section)?;
            self.add_globals(tags);
        }
        Ok(())
    }

    fn add_globals(&mut self, variables: Vec<Variable>) {
        for mut variable in variables {
            let identifier = self.identifier(&variable.name);
            rename(&mut variable, identifier);
            variable.section = Section::Global;
            self.library.globals.push(variable);
        }
    }

    /// It becomes one global: an instance, or a structure. Only [`GLOBALS`] becomes several.
    fn add_data_block(&mut self, unit: &Unit) -> Checked<()> {
        if let Some(fault) = &unit.parsed.body.fault {
            return Err(fault.clone());
        }
        let tree = &unit.parsed.tree;
        let name = unit.name().name();
        let ty = match tree.node_of(Shape::Type) {
            Some(node) if !node.starts_with("STRUCT") => self.type_of(node, &name)?,
            Some(node) => Type::Struct(self.members(node)?),
            None => {
                let mut members = self.sections(tree)?;
                make_legal(&mut members, &FxHashSet::default());
                Type::Struct(members)
            }
        };
        let mut block = Variable::new(name, ty, unit.name().place);
        block.description = heading_comments(unit).join(" ");
        if let Some(statements) = unit.statements() {
            block.initial = self.start_values(statements, &block.ty)?;
        }
        if block.name.is(GLOBALS)
            && let Some(members) = self.members_of(&block.ty)
        {
            self.add_globals(with_start_values(members, block.initial.as_ref()));
            return Ok(());
        }
        if let Type::Struct(members) = block.ty {
            block.ty = self.named_structure(members, &self.unit.clone(), block.place);
        }
        self.add_globals(vec![block]);
        Ok(())
    }

    fn add_block(&mut self, unit: &Unit) -> Checked<()> {
        let mut pou = Pou::new(self.unit.clone(), kind_of(unit), unit.name().place);
        pou.description = heading_comments(unit).join("\n");
        pou.variables = self.sections(&unit.parsed.tree)?;
        make_legal(&mut pou.variables, &self.globals_used_by(unit));
        if let Some(node) = unit.parsed.tree.node_of(Shape::Type) {
            self.make_function(&mut pou, node)?;
        }
        let mut pairs = unit.tokens.windows(2);
        if pairs.any(|pair| pair[0].is("RUNTIME") && pair[1].is("(")) {
            self.supply(&STOPWATCH.into());
        }
        let body = match &unit.parsed.body.fault {
            Some(fault) => Body::Faulty(fault.clone()),
            None => Body::Scl(self.body_of(unit)),
        };
        self.library.units.push((pou, body));
        Ok(())
    }

    fn globals_used_by(&self, unit: &Unit) -> FxHashSet<Name> {
        let start = unit.statements().map(Node::place);
        let first = unit.tokens.iter().position(|it| Some(it.place) == start);
        let names = global_names(&unit.tokens[first.unwrap_or(unit.tokens.len())..]);
        names.iter().map(|name| self.identifier(name)).collect()
    }

    /// IEC 61131-3 wants a result of every function, and has its temporaries under VAR.
    fn make_function(&mut self, pou: &mut Pou, result: &Node) -> Checked<()> {
        for variable in &mut pou.variables {
            if variable.section == Section::Temp {
                variable.section = Section::Local;
            }
        }
        let is_void = result.starts_with("VOID");
        let ty = if is_void {
            Type::BOOL
        } else {
            self.type_of(result, &pou.name)?
        };
        let mut result = result_variable(pou, ty);
        result.generated = is_void;
        pou.variables.insert(0, result);
        Ok(())
    }

    /// From the first statement or comment up to the word that ends the block.
    fn body_of(&self, unit: &Unit) -> SclBody {
        let tokens = unit.statements().map(Node::all_tokens).unwrap_or_default();
        let closer = unit.tokens.iter().rfind(|token| token.class == Class::Word);
        let end = closer.map_or(Place::Whole, |closer| closer.place);
        let origin = tokens.first().map_or(end, |token| token.place);
        let range = self.offset(origin).zip(self.offset(end));
        let text = range.and_then(|(start, end)| self.lines.text().get(start..end));
        SclBody {
            text: text.unwrap_or_default().into(),
            origin,
            replacements: Arc::clone(&self.replacements),
        }
    }

    fn offset(&self, place: Place) -> Option<usize> {
        match place {
            Place::Text { line, column } => self.lines.offset(line as usize, column as usize),
            _ => None,
        }
    }

    /// One of our programs is a function block again once something has an instance of it.
    fn finish(mut self) -> Library {
        let pous = self.library.units.iter().map(|(pou, _)| pou);
        let variables = pous.flat_map(|pou| &pou.variables);
        let variables = variables.chain(&self.library.globals);
        let types = variables.flat_map(|variable| variable.ty.names());
        let instantiated: FxHashSet<Name> = types.cloned().collect();
        for (pou, _) in &mut self.library.units {
            if pou.kind == PouKind::Program && instantiated.contains(&pou.name) {
                pou.kind = PouKind::FunctionBlock;
            }
        }
        self.library
    }
}

fn with_start_values(members: &[Variable], initial: Option<&Initial>) -> Vec<Variable> {
    let mut members = members.to_vec();
    if let Some(Initial::Struct(values)) = initial {
        for member in &mut members {
            if let Some((_, value)) = values.iter().find(|(name, _)| *name == member.name) {
                member.initial = Some(value.clone());
            }
        }
    }
    members
}
