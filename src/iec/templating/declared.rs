//! Collects what a template declares, and under which conditions.

use rustc_hash::FxHashMap;

use super::types::{type_of, variables};
use crate::base::diagnostic::Place;
use crate::iec::library::{Body, Library};
use crate::iec::model::{Name, Pou, PouKind, Section, Type, Variable};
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
    /// The declarations beside the file.
    pub beside: Vec<&'a Library>,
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
            beside,
        };
        for Item { node, guard } in items(file, &[]) {
            declared.add(node, guard);
        }
        declared
    }

    fn add(&mut self, node: &Node, guard: Guard) {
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
            self.add_data_block(&mut unit, ty);
        } else {
            self.add_pou(&mut unit.pou, ty);
        }
        self.units.push(unit);
    }

    /// SCL names one type, where ST has a list.
    fn add_types(&mut self, node: &Node, heading: Pou, ty: Option<Type>) {
        let types = &mut self.library.types;
        if let Some(ty) = ty {
            types.push(Variable::new(heading.name, ty, heading.place));
        }
        for list in node.nodes_of(Shape::List) {
            for item in items(list, &[]) {
                types.extend(variables(item.node));
            }
        }
    }

    fn add_pou(&mut self, pou: &mut Pou, result: Option<Type>) {
        if let Some(mut ty) = result {
            if matches!(&ty, Type::Named(name) if name.is("VOID")) {
                ty = unknown_type();
            }
            pou.variables.push(result_variable(pou, ty));
        }
        self.library.units.push((pou.clone(), Body::Missing));
    }

    /// It is a global, and its body assigns to that global's members.
    fn add_data_block(&mut self, unit: &mut Unit, ty: Option<Type>) {
        let ty = ty.unwrap_or_else(|| Type::Struct(unit.pou.variables.clone()));
        match self.members_of(&ty) {
            Some(members) => unit.pou.variables = members,
            None => unit.body = None,
        }
        self.library.globals.push(Variable {
            section: Section::Global,
            ..Variable::new(unit.pou.name.clone(), ty, unit.pou.place)
        });
    }

    /// Of a structure or a block, if the file has declared it so far.
    fn members_of(&self, ty: &Type) -> Option<Vec<Variable>> {
        let name = match ty {
            Type::Struct(members) => return Some(members.clone()),
            Type::Named(name) => name,
            _ => return None,
        };
        if let Some(definition) = self.library.types.iter().find(|ty| ty.name == *name)
            && let Type::Struct(members) = &definition.ty
        {
            return Some(members.clone());
        }
        let mut members: Option<Vec<Variable>> = None;
        for block in self.units.iter().filter(|unit| unit.pou.name == *name) {
            (members.get_or_insert_default()).extend_from_slice(&block.pou.variables);
        }
        members
    }

    /// The file's own, and then those beside it.
    pub fn libraries(&self) -> impl Iterator<Item = &Library> {
        std::iter::once(&self.library).chain(self.beside.iter().copied())
    }

    /// Whether the file or the declarations beside it have something of this name.
    pub fn has(&self, name: &str) -> bool {
        self.libraries().any(|library| library.declares(name))
    }

    /// Whether the file declares such a global, as it does for the data block of an instance.
    pub fn has_global(&self, name: &Name) -> bool {
        (self.library.globals.iter()).any(|global| global.name == *name)
    }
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
