//! Says which definition a name stands for.
//!
//! In format 2 each file is a module. It sees its own names, and those that the files it imports
//! have exported. Its own come first, so no new export can change a file that worked. In format 1
//! all files are one module.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::load::{Files, Parsed};
use super::mistake::{Checked, Mistake};
use super::syntax::{Access, Format, Name, Said, Space, Statement};
use crate::base::diagnostic::{suggest, suggest_or};
use crate::engine::hypergraph::is_figure;

/// A hint lists no more names than this.
const MAX_LISTED: usize = 20;

/// The identity of something that is defined, by whatever files name it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Id(u32);

pub(super) struct Modules<'a> {
    pub files: &'a Files,
    /// By the number of their files.
    modules: Vec<Module<'a>>,
    items: Vec<Item<'a>>,
}

/// Something that is defined.
pub(super) struct Item<'a> {
    pub space: Space,
    /// Where it is first defined.
    pub name: &'a Name,
    pub access: Access,
    /// Whether an imported name that is open goes by the same.
    pub hides_an_open_name: bool,
    pub is_used: Cell<bool>,
    /// The last file that replaced it.
    replaced_in: Option<u32>,
}

type Module<'a> = FxHashMap<(Space, &'a str), Binding>;

/// What a name means in one module.
#[derive(Clone, Copy)]
struct Binding {
    id: Id,
    /// Another imported item of the same name.
    rival: Option<Id>,
    /// What this module may do with it.
    granted: Access,
    /// What those that import this module may do with it.
    shared: Access,
}

// Building.
impl<'a> Modules<'a> {
    pub fn new(files: &'a Files, mistakes: &mut Vec<Mistake>) -> Self {
        let mut modules = Self {
            files,
            modules: vec![Module::default(); files.sources.len()],
            items: Vec::new(),
        };
        for file in &files.parsed {
            match files.format {
                Format::One => modules.add_shared_names(file),
                Format::Two => modules.add_module(file, mistakes),
            }
        }
        modules
    }

    fn add_shared_names(&mut self, file: &'a Parsed) {
        for statement in &file.statements {
            for (space, name) in names_defined_by(statement) {
                if self.binding(space, name).is_none() {
                    self.add_item(space, name);
                }
            }
        }
    }

    fn add_module(&mut self, file: &'a Parsed, mistakes: &mut Vec<Mistake>) {
        self.take_exports(file);
        let extended: Vec<&Name> = file
            .statements
            .iter()
            .flat_map(labels_extended_by)
            .collect();
        for name in &extended {
            mistakes.extend(self.open_binding(Space::Label, name).err());
        }
        for statement in &file.statements {
            for (space, name) in names_defined_by(statement) {
                let is_extended =
                    space == Space::Label && extended.iter().any(|other| other.text == name.text);
                if !is_extended {
                    mistakes.extend(self.define(statement, space, name).err());
                }
            }
        }
        for statement in &file.statements {
            self.share(statement, mistakes);
        }
    }

    fn take_exports(&mut self, file: &Parsed) {
        let mut module = Module::default();
        for &imported in &file.imports {
            for (&key, exported) in &self.modules[imported as usize] {
                if exported.shared == Access::Private {
                    continue;
                }
                let binding = module.entry(key).or_insert(Binding {
                    id: exported.id,
                    rival: None,
                    granted: exported.shared,
                    shared: Access::Private,
                });
                if binding.id == exported.id {
                    binding.granted = binding.granted.max(exported.shared);
                } else {
                    binding.rival = Some(exported.id);
                }
            }
        }
        self.modules[file.number as usize] = module;
    }

    fn define(&mut self, statement: &Statement, space: Space, name: &'a Name) -> Checked<()> {
        if statement.replaces && space != Space::Label {
            return self.replace(space, name);
        }
        if space == Space::Stage && statement.access == Access::Private {
            // It names a stage again, which is checked together with the rules.
            return Ok(());
        }
        let known = self.binding(space, name);
        let is_own = known.is_some_and(|known| self.item(known.id).name.at.file == name.at.file);
        if !is_own {
            let id = self.add_item(space, name);
            self.items[id.0 as usize].hides_an_open_name =
                known.is_some_and(|known| known.granted == Access::Open);
        } else if space != Space::Label {
            // Only a label can have several rules.
            let message = format!("`{}` is defined twice in this file", name.text);
            return Err(Mistake::new(name.at, message, "choose another name"));
        }
        Ok(())
    }

    fn add_item(&mut self, space: Space, name: &'a Name) -> Id {
        let id = Id(self.items.len() as u32);
        self.items.push(Item {
            space,
            name,
            access: Access::Private,
            hides_an_open_name: false,
            is_used: Cell::new(false),
            replaced_in: None,
        });
        let binding = Binding {
            id,
            rival: None,
            granted: Access::Open,
            shared: Access::Private,
        };
        let module = self.module_number(name);
        self.modules[module].insert((space, &name.text), binding);
        id
    }

    /// Of two files that replace one name, the one that imports the other has its way.
    fn replace(&mut self, space: Space, name: &Name) -> Checked<()> {
        let id = self.open_binding(space, name)?.id;
        let file = name.at.file;
        if let Some(other) = self.items[id.0 as usize].replaced_in.replace(file)
            && !self.files.imports(file, other)
        {
            let other = &self.files.source(other).name;
            let message = format!("`{other}` replaces `{}` too", name.text);
            let remedy = "replace it once, or import the file whose version is to give way";
            return Err(Mistake::new(name.at, message, remedy));
        }
        Ok(())
    }

    fn share(&mut self, statement: &'a Statement, mistakes: &mut Vec<Mistake>) {
        if statement.access == Access::Private {
            return;
        }
        if let Some((space, name)) = statement.form.defines() {
            mistakes.extend(self.share_name(space, name, statement.access).err());
        }
        let Said::Share(names) = &statement.form else {
            return;
        };
        for name in names {
            mistakes.extend(self.share_in_any_space(name, statement.access).err());
        }
    }

    /// A list of names does not say what kinds of thing they are.
    fn share_in_any_space(&mut self, name: &'a Name, access: Access) -> Checked<()> {
        let mut spaces = Space::ALL.to_vec();
        spaces.retain(|space| self.binding(*space, name).is_some());
        if spaces.is_empty() {
            let visible = self.modules[self.module_number(name)].keys();
            let remedy = suggest(&name.text, visible.map(|(_, text)| *text));
            let message = format!("`{}` is not defined here", name.text);
            return Err(Mistake::new(name.at, message, remedy));
        }
        for space in spaces {
            self.share_name(space, name, access)?;
        }
        Ok(())
    }

    fn share_name(&mut self, space: Space, name: &'a Name, access: Access) -> Checked<()> {
        let module = self.module_number(name);
        let Some(binding) = self.modules[module].get_mut(&(space, &name.text)) else {
            return Ok(());
        };
        if binding.granted < access {
            let message = format!("`{}` is not open where it comes from", name.text);
            return Err(Mistake::new(name.at, message, "write `export`"));
        }
        binding.shared = binding.shared.max(access);
        let item = &mut self.items[binding.id.0 as usize];
        item.access = item.access.max(access);
        Ok(())
    }
}

// Asking.
impl<'a> Modules<'a> {
    /// What a use of the name stands for, if anything.
    pub fn find(&self, space: Space, name: &Name) -> Checked<Option<Id>> {
        let Some(binding) = self.binding(space, name) else {
            return Ok(None);
        };
        if let Some(rival) = binding.rival {
            let (first, second) = (self.home_of(binding.id), self.home_of(rival));
            let message = format!("both `{first}` and `{second}` export `{}`", name.text);
            let remedy = "rename one of them, or import only one of the two here";
            return Err(Mistake::new(name.at, message, remedy));
        }
        self.item(binding.id).is_used.set(true);
        Ok(Some(binding.id))
    }

    /// As [`Self::find`], for a name that must stand for something. `what` is its kind in words.
    pub fn get(&self, space: Space, name: &Name, what: &str) -> Checked<Id> {
        self.find(space, name)?.ok_or_else(|| {
            let message = format!("there is no {what} `{}`", name.text);
            Mistake::new(name.at, message, self.remedy(space, name, []))
        })
    }

    /// What a definition of the name defines. That is no use of it.
    pub fn defined(&self, space: Space, name: &Name) -> Option<Id> {
        Some(self.binding(space, name)?.id)
    }

    /// What a name stands for that is to be replaced or added to.
    pub fn open(&self, space: Space, name: &Name) -> Checked<Id> {
        Ok(self.open_binding(space, name)?.id)
    }

    /// What the main file opens to those that import it, by that name.
    pub fn opened_by_main(&self, space: Space, text: &str) -> Option<Id> {
        let binding = self.modules[0].get(&(space, text))?;
        (binding.shared == Access::Open).then_some(binding.id)
    }

    pub fn item(&self, id: Id) -> &Item<'a> {
        &self.items[id.0 as usize]
    }

    pub fn items(&self) -> impl Iterator<Item = (Id, &Item<'a>)> {
        (0..).map(Id).zip(&self.items)
    }

    /// What to do about a name that is not known. `others` are further names that could be meant.
    pub fn remedy<'n>(
        &'n self,
        space: Space,
        name: &Name,
        others: impl IntoIterator<Item = &'n str>,
    ) -> String {
        let mut items = self.items.iter();
        let Some(hidden) = items.find(|item| item.space == space && item.name.text == name.text)
        else {
            let known: Vec<&str> = self
                .visible(space, name, Access::Export)
                .chain(others)
                .collect();
            if known.len() > MAX_LISTED {
                return suggest_or(
                    &name.text,
                    known,
                    "define it, or import the file that exports it",
                );
            }
            return suggest(&name.text, known);
        };
        let home = &self.files.source(hidden.name.at.file).name;
        match hidden.access {
            _ if self.binding(space, name).is_some() => "define it before this".into(),
            Access::Private => format!("`{home}` has one, but does not export it"),
            _ => format!("import `{home}`, which exports it"),
        }
    }

    fn open_binding(&self, space: Space, name: &Name) -> Checked<Binding> {
        let message = match self.binding(space, name) {
            Some(binding) if binding.granted == Access::Open => return Ok(binding),
            Some(binding) => format!(
                "`{}` of `{}` is not open",
                name.text,
                self.home_of(binding.id)
            ),
            None if space == Space::Stage => format!("no stage `{}` is open", name.text),
            None => format!("no import has opened `{}`", name.text),
        };
        let mut open = self.visible(space, name, Access::Open).peekable();
        let remedy = match open.peek() {
            Some(_) => suggest(&name.text, open),
            None => "only what its own file marks with `open` can be changed".into(),
        };
        Err(Mistake::new(name.at, message, remedy))
    }

    /// The names that may be used in that way where `name` stands.
    fn visible(&self, space: Space, name: &Name, least: Access) -> impl Iterator<Item = &str> {
        let module = self.modules[self.module_number(name)].iter();
        module
            .filter(move |(key, binding)| key.0 == space && binding.granted >= least)
            .map(|(key, _)| key.1)
    }

    fn home_of(&self, id: Id) -> &str {
        &self.files.source(self.item(id).name.at.file).name
    }

    fn binding(&self, space: Space, name: &Name) -> Option<Binding> {
        let module = &self.modules[self.module_number(name)];
        module.get(&(space, name.text.as_str())).copied()
    }

    fn module_number(&self, name: &Name) -> usize {
        match self.files.format {
            Format::One => 0,
            Format::Two => name.at.file as usize,
        }
    }
}

/// The figures belong to no file, though rules may make some.
fn names_defined_by(statement: &Statement) -> impl Iterator<Item = (Space, &Name)> {
    let made = statement.form.makes();
    let made = made.map(|make| (Space::Label, &make.label));
    let all = statement.form.defines().into_iter().chain(made);
    all.filter(|(space, name)| *space != Space::Label || !is_figure(&name.text))
}

fn labels_extended_by(statement: &Statement) -> &[Name] {
    match &statement.form {
        Said::Extend(names) => names,
        _ => &[],
    }
}
