//! One file among its neighbours: what it declares, and which names it uses.

use std::sync::OnceLock;

use rustc_hash::FxHashSet;

use super::catalogue::Catalogue;
use crate::base::diagnostic::Place;
use crate::iec::library::Library;
use crate::iec::model::{Name, Section};
use crate::iec::templating::{outline, outline_of_template};
use crate::iec::text::syntax::{Class, Dialect, Node, ProgramTokens, Token};
use crate::iec::{scl, scopes, text};

#[derive(Debug, Default)]
pub(crate) struct Neighbour {
    /// What messages call it.
    pub(super) name: String,
    /// Its declarations as the check of a template or of SCL takes them.
    pub(super) outline: Catalogue,
    /// Its declarations as a program needs them. They are read when one asks for them.
    exact: OnceLock<Catalogue>,
    /// What those are read from. A template has none.
    source: Option<(String, Dialect)>,
    /// Whether it is checked as a program, and so needs the exact declarations of others.
    pub(super) is_program: bool,
    /// The names that may be another file's, each at its first use.
    pub(super) wanted: Vec<(Name, Place)>,
    /// All names in it, with those of members.
    pub(super) mentioned: FxHashSet<Name>,
    /// Those of its blocks' own variables.
    pub(super) locals: FxHashSet<Name>,
}

impl Neighbour {
    /// A program in ST or IL. `None` if it cannot be read.
    pub fn of_program(name: &str, source: &str) -> Option<Self> {
        let library = read_exactly(source, Dialect::St)?;
        let start = Place::Text { line: 1, column: 1 };
        let tokens: Vec<Token> = ProgramTokens::new(source, start, Dialect::St).collect();
        Some(Self {
            exact: Catalogue::of(&library).into(),
            is_program: true,
            ..Self::new(name, &library, &tokens)
        })
    }

    /// Code without holes, as a tree and as text.
    pub fn of_code(name: &str, tree: &Node, source: String, dialect: Dialect) -> Self {
        Self {
            source: Some((source, dialect)),
            is_program: dialect == Dialect::St,
            ..Self::new(name, &outline(tree, dialect), tree.all_tokens())
        }
    }

    pub fn of_template(name: &str, tree: &Node, dialect: Dialect) -> Self {
        Self::new(name, &outline_of_template(tree, dialect), tree.all_tokens())
    }

    /// Stands for code that uses one global, and these members of it.
    pub(super) fn asking_for(global: &str, members: &[&str]) -> Self {
        Self {
            wanted: vec![(global.into(), Place::Whole)],
            mentioned: members.iter().map(|member| Name::from(*member)).collect(),
            ..Self::default()
        }
    }

    fn new<'t>(name: &str, library: &Library, tokens: impl IntoIterator<Item = &'t Token>) -> Self {
        let mut file = Self {
            name: name.into(),
            outline: Catalogue::of(library),
            ..Self::default()
        };
        for variable in library.units.iter().flat_map(|(pou, _)| &pou.variables) {
            if variable.section != Section::External {
                file.locals.insert(variable.name.clone());
            }
        }
        file.note_names(tokens);
        file
    }

    fn note_names<'t>(&mut self, tokens: impl IntoIterator<Item = &'t Token>) {
        let mut wanted = FxHashSet::default();
        let mut follows_dot = false;
        for token in tokens {
            if matches!(token.class, Class::Word | Class::Name) {
                let name = token.name();
                let is_inner = follows_dot || token.text.starts_with('#');
                if !is_inner && !self.outline.has(&name) && wanted.insert(name.clone()) {
                    self.wanted.push((name.clone(), token.place));
                }
                self.mentioned.insert(name);
            }
            follows_dot = token.is(".");
        }
    }

    pub(super) fn exact(&self) -> &Catalogue {
        self.exact.get_or_init(|| {
            let source = self.source.as_ref();
            let library = source.and_then(|(source, dialect)| read_exactly(source, *dialect));
            Catalogue::of(&library.unwrap_or_default())
        })
    }
}

/// The faults of a file are reported where it is checked itself.
fn read_exactly(source: &str, dialect: Dialect) -> Option<Library> {
    let read = match dialect {
        Dialect::St => text::library(source),
        Dialect::Scl => scl::library(source),
    };
    let mut library = read.ok()?;
    scopes::flatten(&mut library);
    Some(library)
}
