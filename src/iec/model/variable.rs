//! Declarations, and the sections that they stand in.

use super::{Initial, Name, Numbering, Type};
use crate::base::diagnostic::Place;

/// A remark that starts so lists the variable's spellings in a drawing.
const DRAWN_AS: &str = "drawn as: ";

/// A declaration: of a variable, a member of a structure, or a named type.
#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub name: Name,
    pub ty: Type,
    pub section: Section,
    pub initial: Option<Initial>,
    /// If its type lists the values of an enumeration, the numbers that it gives them.
    pub numbering: Option<Box<Numbering>>,
    /// A direct address, such as `%IX0.0`.
    pub location: Option<String>,
    pub constant: bool,
    pub retain: bool,
    /// Whether the translation needs it for itself.
    pub generated: bool,
    /// Its spellings in the source, where the identifier does not say it all.
    pub drawn_as: Vec<String>,
    /// Those of its bits and elements that have names of their own in the source.
    pub parts: Vec<NamedPart>,
    pub origin: Origin,
    pub description: String,
    pub place: Place,
}

/// What a variable was in its source. A tag table lists this, and no program shows it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origin {
    /// Its first name, if it has been renamed.
    pub name: Option<Name>,
    /// Its address on the controller that the source is for, as that is spelt there.
    pub address: Option<String>,
    pub terminal: Option<Terminal>,
    /// Whether a tag table has given it another location, or has taken that away.
    pub is_moved: bool,
    /// Whether it is a tag of the whole controller, though it may have no address.
    pub is_tag: bool,
}

/// Which way a signal passes between a controller and its plant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Terminal {
    Input,
    Output,
}

impl Terminal {
    /// That at a direct address. Memory has none.
    pub fn at(address: &str) -> Option<Terminal> {
        match address.as_bytes() {
            [b'%', b'I', ..] => Some(Terminal::Input),
            [b'%', b'Q', ..] => Some(Terminal::Output),
            _ => None,
        }
    }
}

/// A name for a part of a variable.
#[derive(Clone, Debug)]
pub(crate) struct NamedPart {
    /// What follows the variable's name, such as `[2].5`.
    pub path: String,
    pub name: String,
}

/// Stands between the path and the name of a part, among a variable's spellings.
const PART_SIGN: &str = " = ";

impl Variable {
    /// A local variable with nothing but a name and a type.
    pub fn new(name: Name, ty: Type, place: Place) -> Self {
        Self {
            name,
            ty,
            section: Section::Local,
            initial: None,
            numbering: None,
            location: None,
            constant: false,
            retain: false,
            generated: false,
            drawn_as: Vec::new(),
            parts: Vec::new(),
            origin: Origin::default(),
            description: String::new(),
            place,
        }
    }

    /// A local variable that the translation needs for itself.
    pub fn generated(name: Name, ty: Type, place: Place) -> Self {
        Self {
            generated: true,
            ..Self::new(name, ty, place)
        }
    }

    /// What is said of it beside its declaration: its spellings, then its description.
    pub fn remarks(&self) -> Vec<String> {
        let mut remarks = Vec::new();
        let mut spellings = self.drawn_as.clone();
        for NamedPart { path, name } in &self.parts {
            spellings.push(format!("{path}{PART_SIGN}{name}"));
        }
        if !spellings.is_empty() {
            remarks.push([DRAWN_AS, &spellings.join("|")].concat());
        }
        if !self.description.is_empty() {
            remarks.push(self.description.clone());
        }
        remarks
    }

    /// Takes in a comment on its declaration, which may hold what [`Self::remarks`] gave.
    pub fn add_remark(&mut self, mut text: &str) {
        if let Some(rest) = text.strip_prefix(DRAWN_AS) {
            let (names, description) = rest.split_once('\n').unwrap_or((rest, ""));
            names.split('|').for_each(|own| self.add_spelling(own));
            text = description;
        }
        if !self.description.is_empty() && !text.is_empty() {
            self.description += "; ";
        }
        self.description += text;
    }

    /// Takes one of the spellings that its remarks list.
    fn add_spelling(&mut self, spelling: &str) {
        match spelling.split_once(PART_SIGN) {
            Some((path, name)) if path.starts_with(['.', '[']) => self.parts.push(NamedPart {
                path: path.into(),
                name: name.into(),
            }),
            _ => self.drawn_as.push(spelling.into()),
        }
    }

    /// Runs of variables that can share one `VAR` block. A function's result is in none.
    pub fn blocks(variables: &[Variable]) -> Vec<Vec<&Variable>> {
        let mut sorted: Vec<&Variable> = variables
            .iter()
            .filter(|variable| variable.section != Section::Result)
            .collect();
        sorted.sort_by_key(|variable| variable.sort_key());
        sorted
            .chunk_by(|a, b| a.block_kind() == b.block_kind())
            .map(<[_]>::to_vec)
            .collect()
    }

    /// Parameters come first and keep their order, which is part of the interface.
    fn sort_key(&self) -> Option<BlockKind> {
        match self.section {
            Section::Input | Section::Output | Section::InOut => None,
            _ => Some(self.block_kind()),
        }
    }

    fn block_kind(&self) -> BlockKind {
        BlockKind {
            section: self.section,
            is_unlocated: self.location.is_none(),
            constant: self.constant,
            retain: self.retain,
        }
    }
}

/// What the variables of one `VAR` block have in common. Blocks are sorted by it.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct BlockKind {
    section: Section,
    /// matiec wants located variables in blocks of their own.
    is_unlocated: bool,
    constant: bool,
    retain: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Section {
    Input,
    Output,
    InOut,
    External,
    Local,
    Temp,
    Global,
    /// The result of a function, which is declared in its heading and not in a block.
    Result,
}

impl Section {
    /// Those that make a block, with the keyword and the element in PLCopen XML.
    pub const ALL: [(Section, &str, &str); 7] = [
        (Section::Input, "VAR_INPUT", "inputVars"),
        (Section::Output, "VAR_OUTPUT", "outputVars"),
        (Section::InOut, "VAR_IN_OUT", "inOutVars"),
        (Section::External, "VAR_EXTERNAL", "externalVars"),
        (Section::Local, "VAR", "localVars"),
        (Section::Temp, "VAR_TEMP", "tempVars"),
        (Section::Global, "VAR_GLOBAL", "globalVars"),
    ];

    pub fn keyword(self) -> &'static str {
        match Self::ALL.get(self as usize) {
            Some((_, keyword, _)) => keyword,
            None => "RESULT",
        }
    }

    /// Its element in PLCopen XML.
    pub fn tag(self) -> &'static str {
        match Self::ALL.get(self as usize) {
            Some((_, _, tag)) => tag,
            None => "returnType",
        }
    }
}
