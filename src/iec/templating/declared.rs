//! Collects what a template declares, and under which conditions.

use rustc_hash::{FxHashMap, FxHashSet};

use super::types::{type_of, variables};
use crate::base::diagnostic::Place;
use crate::iec::check::Environment;
use crate::iec::finder::LONG_LIST;
use crate::iec::library::{Body, Library};
use crate::iec::model::{Name, Pou, PouKind, Section, Type, Variable};
use crate::iec::standard;
use crate::iec::text::lower::{
    Condition, Guard, Item, SectionHead, items, pou_kind, result_variable, unknown_type,
};
use crate::iec::text::syntax::{Child, Dialect, Node, Shape};

/// All that the code of a file can refer to.
pub(super) struct Declared<'a> {
    pub dialect: Dialect,
    /// Those that have code.
    pub units: Vec<Unit>,
    /// The file's own declarations.
    pub library: Library,
    /// The outlines of the declarations beside the file.
    beside: Vec<&'a Library>,
    /// Each block that a symbol table has a second name for, again under that name.
    synonyms: Library,
    /// Those of all POUs, types, globals and symbols of blocks.
    names: FxHashSet<Name>,
    /// Those of all globals.
    globals: FxHashSet<Name>,
}

/// A POU or a data block.
pub(super) struct Unit {
    /// Without its body.
    pub pou: Pou,
    /// When the unit is generated.
    pub guard: Guard,
    /// For each variable, the guard of each of its declarations.
    pub guards: FxHashMap<Name, Vec<Guard>>,
    pub initials: Vec<InitialValue>,
    pub body: Option<Node>,
    /// The place of its last token.
    pub end: Place,
}

/// One whose members are yet to be found.
struct DataBlock {
    /// Its position among the units.
    unit: usize,
    ty: Type,
}

/// One that is a single expression, and so is checked like an assignment.
pub(super) struct InitialValue {
    pub variable: Name,
    pub value: Node,
}

impl<'a> Declared<'a> {
    pub fn in_file(file: &Node, dialect: Dialect, beside: Vec<&'a Library>) -> Self {
        let mut declared = Self {
            dialect,
            units: Vec::new(),
            library: Library::default(),
            beside: beside.into_iter().map(Library::outline).collect(),
            synonyms: Library::default(),
            names: FxHashSet::default(),
            globals: FxHashSet::default(),
        };
        let mut data_blocks = Vec::new();
        for Item { node, guard } in items(file, &[]) {
            declared.add(node, guard, &mut data_blocks);
        }
        if (declared.beside.iter()).any(|library| !library.block_symbols.is_empty()) {
            declared.synonyms = synonyms_in(&declared.environment());
        }
        if !data_blocks.is_empty() {
            declared.open_data_blocks(&data_blocks);
        }
        declared.list_names();
        declared
    }

    fn add(&mut self, node: &Node, guard: Guard, data_blocks: &mut Vec<DataBlock>) {
        let kind = pou_kind(node).unwrap_or(PouKind::Program);
        let pou = match node.tokens().nth(1) {
            Some(name) => Pou::new(name.name(), kind, name.place),
            None => Pou::new("".into(), kind, node.place()),
        };
        let mut unit = Unit::new(pou, guard);
        let ty = node.node_of(Shape::Type).map(type_of);
        if node.has("TYPE") {
            return self.add_types(node, unit.pou, ty);
        }
        if let Some(section) = node.node_of(Shape::Section) {
            unit.declare_section(section, &unit.guard.clone());
            return self.library.globals.extend(unit.pou.variables);
        }
        unit.read_parts(node);
        if node.has("DATA_BLOCK") {
            data_blocks.push(DataBlock {
                ty: self.add_data_block(&mut unit.pou, ty),
                unit: self.units.len(),
            });
        } else {
            self.add_pou(&mut unit.pou, ty);
        }
        self.units.push(unit);
    }

    /// SCL names one type, where ST has a list.
    fn add_types(&mut self, node: &Node, heading: Pou, ty: Option<Type>) {
        let mut types = Vec::new();
        if let Some(ty) = ty {
            types.push(Variable::new(heading.name, ty, heading.place));
        }
        for list in node.nodes_of(Shape::List) {
            for item in items(list, &[]) {
                types.extend(variables(item.node));
            }
        }
        for mut declared in types {
            if let Type::Struct(members) = &mut declared.ty {
                self.name_long_structures(members, &quoted(&declared.name));
            }
            self.library.types.push(declared);
        }
    }

    fn add_pou(&mut self, pou: &mut Pou, result: Option<Type>) {
        self.name_long_structures(&mut pou.variables, &quoted(&pou.name));
        if let Some(mut ty) = result {
            if matches!(&ty, Type::Named(name) if name.is("VOID")) {
                ty = unknown_type();
            }
            pou.variables.push(result_variable(pou, ty));
        }
        self.library.units.push((pou.clone(), Body::Missing));
    }

    /// It is a global. Without a type, its sections hold its members. Returns its type.
    fn add_data_block(&mut self, block: &mut Pou, ty: Option<Type>) -> Type {
        let mut ty = ty.unwrap_or_else(|| Type::Struct(std::mem::take(&mut block.variables)));
        let path = quoted(&block.name);
        if let Type::Struct(members) = &mut ty {
            self.name_long_structures(members, &path);
        }
        let mut global = Variable::new(block.name.clone(), ty.clone(), block.place);
        global.section = Section::Global;
        if matches!(ty, Type::Struct(_)) {
            self.name_structure(&mut global.ty, &path, block.place);
        }
        self.library.globals.push(global);
        ty
    }

    /// The checker copies a type at each use, which is cheap only for a name. `owner` is the way to
    /// the variables.
    fn name_long_structures(&mut self, variables: &mut [Variable], owner: &str) {
        for variable in variables {
            let ty = variable.ty.innermost_mut();
            if let Type::Struct(members) = ty {
                let path = format!("{owner}.{}", variable.name);
                self.name_long_structures(members, &path);
                if members.len() > LONG_LIST {
                    self.name_structure(ty, &path, variable.place);
                }
            }
        }
    }

    fn name_structure(&mut self, ty: &mut Type, path: &str, place: Place) {
        let structure = std::mem::replace(ty, Type::Named(path.into()));
        (self.library.types).push(Variable::new(path.into(), structure, place));
    }

    /// The body of a data block assigns to its members. It is not checked if they are not known.
    fn open_data_blocks(&mut self, blocks: &[DataBlock]) {
        let environment = self.environment();
        let repeated = repeated_names(&self.library);
        let mut all_members = Vec::new();
        for DataBlock { ty, .. } in blocks {
            // Siemens' timers and counters have more members than the standard ones.
            let is_unsure = matches!(ty, Type::Named(name)
                if repeated.contains(name) || standard::block(name).is_some());
            let members = environment.members_of(ty).filter(|_| !is_unsure);
            all_members.push(members.map(<[Variable]>::to_vec));
        }
        for (block, members) in blocks.iter().zip(all_members) {
            let unit = &mut self.units[block.unit];
            match members {
                Some(members) => unit.pou.variables = members,
                None => unit.body = None,
            }
        }
    }

    fn list_names(&mut self) {
        let (mut names, mut globals) = (FxHashSet::default(), FxHashSet::default());
        for library in self.libraries() {
            names.extend(library.names().cloned());
            let symbols = library.block_symbols.iter().map(|(symbol, _)| symbol);
            names.extend(symbols.cloned());
            globals.extend(library.globals.iter().map(|global| global.name.clone()));
        }
        (self.names, self.globals) = (names, globals);
    }

    /// The file's own, and then those beside it.
    fn libraries(&self) -> impl Iterator<Item = &Library> {
        let beside = self.beside.iter().copied();
        (std::iter::once(&self.library).chain(beside)).chain([&self.synonyms])
    }

    pub fn environment(&self) -> Environment<'_> {
        Environment {
            has_unknowns: true,
            is_siemens: self.dialect == Dialect::Scl,
            ..Environment::new(&self.libraries().collect::<Vec<_>>())
        }
    }

    /// Whether the file or the declarations beside it have something of this name.
    pub fn has(&self, name: &Name) -> bool {
        self.names.contains(name) || self.tag(name).is_some()
    }

    /// Whether there is such a global, as there is for the data block of an instance.
    pub fn has_global(&self, name: &Name) -> bool {
        self.globals.contains(name)
    }

    /// Whether a symbol table names such a data block, and nothing shows its members.
    pub fn has_unknown_data_block(&self, name: &Name) -> bool {
        let is_symbol = |library: &Library| {
            let mut symbols = library.block_symbols.iter();
            symbols.any(|(symbol, number)| symbol == name && number.starts_with("DB"))
        };
        !self.has_global(name) && self.libraries().any(is_symbol)
    }

    fn tag(&self, name: &Name) -> Option<&Variable> {
        let mut tags = self.libraries().flat_map(|library| &library.tags);
        tags.find(|tag| tag.name == *name)
    }
}

/// Those that it declares more than once, as a template may under different conditions.
pub(super) fn repeated_names(library: &Library) -> FxHashSet<Name> {
    let mut seen = FxHashSet::default();
    let repeats = library.names().filter(|name| !seen.insert(*name));
    repeats.cloned().collect()
}

fn quoted(name: &str) -> String {
    format!("\"{name}\"")
}

/// A source may declare a block by its number and call it by its symbol, or the other way round.
fn synonyms_in(environment: &Environment) -> Library {
    let mut library = Library::default();
    for (name, other) in &environment.synonyms {
        let renamed = |declared: &Variable| Variable {
            name: other.clone(),
            ..declared.clone()
        };
        if let Some(&(pou, ..)) = environment.units.get(name) {
            let name = other.clone();
            (library.units).push((
                Pou {
                    name,
                    ..pou.clone()
                },
                Body::Missing,
            ));
        } else if let Some((declared, _)) = environment.types.get(name) {
            library.types.push(renamed(declared));
        } else if let Some((global, _)) = environment.globals.get(name) {
            library.globals.push(renamed(global));
        }
    }
    library
}

impl Unit {
    pub fn new(pou: Pou, guard: Guard) -> Self {
        Self {
            end: pou.place,
            pou,
            guard,
            guards: FxHashMap::default(),
            initials: Vec::new(),
            body: None,
        }
    }

    /// Whether the place lies between the unit's name and its end.
    pub fn holds(&self, place: Place) -> bool {
        let position = |place| match place {
            Place::Text { line, column } => (line, column),
            _ => (0, 0),
        };
        (position(self.pou.place)..position(self.end)).contains(&position(place))
    }

    fn read_parts(&mut self, node: &Node) {
        let mut lists = node.nodes_of(Shape::List);
        if let Some(sections) = lists.next() {
            for section in items(sections, &self.guard) {
                self.declare_section(section.node, &section.guard);
            }
        }
        self.body = lists.next().cloned();
        if let Some(Child::Token(last)) = node.children.last() {
            self.end = last.place;
        }
    }

    fn declare_section(&mut self, section: &Node, guard: &[Condition]) {
        if section.has("LABEL") {
            return;
        }
        let head = SectionHead::of(section);
        for list in section.nodes() {
            for declaration in items(list, guard) {
                self.declare(&declaration, head);
            }
        }
    }

    fn declare(&mut self, declaration: &Item, head: SectionHead) {
        for mut variable in variables(declaration.node) {
            variable.section = head.section;
            variable.constant = head.constant;
            if !head.constant
                && let Some(value) = single_initial_value(declaration.node)
            {
                self.initials.push(InitialValue {
                    variable: variable.name.clone(),
                    value: value.clone(),
                });
            }
            let earlier = self.guards.entry(variable.name.clone()).or_default();
            let is_alternative = !earlier.is_empty()
                && (earlier.iter()).all(|other| exclude_each_other(other, &declaration.guard));
            earlier.push(declaration.guard.clone());
            // The checker finds a name that is declared twice.
            if !is_alternative {
                self.pou.variables.push(variable);
            }
        }
    }
}

fn single_initial_value(declaration: &Node) -> Option<&Node> {
    match &declaration.node_of(Shape::Initial)?.children[..] {
        [only] => only.node(),
        _ => None,
    }
}

fn exclude_each_other(one: &Guard, other: &Guard) -> bool {
    (one.iter()).any(|condition| other.contains(&condition.opposite()))
}
