//! The changes that the editor makes to a Bloqqi text.
//!
//! The text is the document, and no picture is ever read back. A [`Draft`] is one state of it.
//! Each command on an [`OpenType`] changes the tree, has that written into the text, and gives a
//! new draft, unless that would have faults which the old one has not.
//!
//! Knows nothing of the page, of files, or of the history.

mod clip;
mod deleting;
mod drawn;
mod intercepting;
mod labels;
mod layout;
mod parts;
mod references;
mod renaming;
mod spot;
mod wires;
mod wizard;

use std::sync::Arc;

pub(crate) use self::clip::Clip;
pub(crate) use self::drawn::DrawnBlock;
pub(crate) use self::intercepting::Detour;
pub(crate) use self::parts::NewPart;
pub(crate) use self::wizard::Wizard;
use super::check::analyse;
use super::draw::arrangement::shown_places;
pub(crate) use super::draw::board::{Board, Figure, Subject};
use super::draw::places::Places;
use super::library;
use super::model::{Kind, Model, Type, TypeId, View};
use super::program::Program;
use super::settings::Settings;
use super::syntax::{File, Import, Item, Word, parse, rewrite};
use super::variants::loose_ends;
use crate::base::diagnostic::{Diagnostic, Place};

/// On failure, a sentence or two that tell the user why nothing was changed.
pub(crate) type Edited<T = Change> = Result<T, String>;

/// A text that parses. It may have other faults.
#[derive(Clone)]
pub(crate) struct Draft {
    text: Arc<str>,
    program: Program,
    errors: Arc<[Diagnostic]>,
}

/// A diagram type of a draft, as it is shown.
#[derive(Clone, Copy)]
pub(crate) struct OpenType<'a> {
    draft: &'a Draft,
    view: View<'a>,
    /// Whether inline blocks are shown as their parts, if there are any.
    expands: bool,
}

/// What a command has made.
pub(crate) struct Change {
    pub draft: Draft,
    /// The type to show from now on.
    pub open: String,
    /// What is new in that type, or has a new name.
    pub subjects: Vec<Subject>,
    /// What the picture does not show of the change.
    pub remark: Option<String>,
}

/// A type, for a list to choose from.
pub(crate) struct Listed {
    pub name: String,
    /// The library that declares it.
    pub file: Option<String>,
    pub is_standard: bool,
    pub is_diagram: bool,
    /// For an anonymous type, the named one around it and the blocks that lead to it.
    pub address: Vec<String>,
    /// Such as `(in: Int => out: Int)`.
    pub ports: String,
}

impl Draft {
    pub fn new(text: &str, settings: &Settings) -> Result<Self, Diagnostic> {
        Ok(Self::of(text, settings.with_libraries(parse(text)?)))
    }

    fn of(text: &str, files: Vec<File>) -> Self {
        let (model, mut errors) = analyse(files);
        errors.retain(Diagnostic::is_error);
        Self {
            text: text.into(),
            program: Program {
                model: Arc::new(model),
                main_type: None,
            },
            errors: errors.into(),
        }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn file(&self) -> &File {
        &self.model().files[0]
    }

    pub fn has_error_at(&self, place: Place) -> bool {
        self.errors
            .iter()
            .any(|error| error.file.is_none() && error.place == place)
    }

    fn model(&self) -> &Model {
        &self.program.model
    }

    /// `ty` may be anonymous, as `Main$tank` is.
    pub fn open(&self, ty: &str, expands: bool) -> Option<OpenType<'_>> {
        let model = self.model();
        let view = View::of(model, model.named(ty)?, expands)?;
        (!view.diagram.is_loose).then_some(OpenType {
            draft: self,
            view,
            expands,
        })
    }

    /// The type to show at first: `Main`, or else the first diagram type of the text.
    pub fn first_type(&self) -> Option<String> {
        let model = self.model();
        let own = model.named_diagrams().filter(|&ty| model.is_from_input(ty));
        let first = own.min_by_key(|&ty| &**model.name(ty) != "Main")?;
        Some(model.name(first).to_string())
    }

    /// All that can be opened, or be the type of a block.
    pub fn types(&self) -> Vec<Listed> {
        let model = self.model();
        let mut listed = Vec::new();
        for (id, ty) in model.types.iter().enumerate() {
            let view = View::of(model, id, false);

            if model.is_data(id) || is_private(ty) || view.is_some_and(|view| view.diagram.is_loose)
            {
                continue;
            }
            let mut address = Vec::new();
            if let Some((root, blocks)) = view.map(View::address).filter(|_| model.is_anonymous(id))
            {
                address.push(model.name(root).to_string());
                address.extend(blocks.iter().map(ToString::to_string));
            }
            listed.push(Listed {
                name: ty.name.to_string(),
                file: ty.file.clone(),
                is_standard: ty.is_standard,
                is_diagram: matches!(ty.kind, Kind::Diagram(_)),
                address,
                ports: model.spell_params(&ty.inputs, &ty.outputs),
            });
        }
        listed.extend(self.importable());
        listed
    }

    /// The blocks of the control library that are not imported yet.
    fn importable(&self) -> impl Iterator<Item = Listed> {
        let wanted = library::declarations().filter(|own| self.lacks_import(&own.name));
        wanted.map(|declaration| Listed {
            name: declaration.name.to_string(),
            file: Some(library::PACKAGE.into()),
            is_standard: false,
            is_diagram: false,
            address: Vec::new(),
            ports: String::new(),
        })
    }

    fn lacks_import(&self, ty: &str) -> bool {
        self.model().named(ty).is_none() && library::offers(ty)
    }

    /// Imports a type into a copy of the tree, if it is of the control library.
    fn import(&self, ty: &str, file: &mut File) {
        if self.lacks_import(ty) {
            file.imports.push(Import {
                package: library::PACKAGE.into(),
                ty: Word::unplaced(ty),
            });
        }
    }

    /// The draft whose tree this is.
    fn changed(&self, file: &File) -> Edited<Draft> {
        let text = rewrite(&self.text, file).map_err(|error| refusal(&error))?;
        let input = parse(&text).map_err(|error| refusal(&error))?;
        let draft = Self::of(&text, self.model().files_with_input(input));
        let is_new =
            |error: &&Diagnostic| self.errors.iter().all(|old| old.message != error.message);
        match draft.errors.iter().find(is_new) {
            // A new name changes the wording of old errors, but not their number.
            Some(error) if draft.errors.len() > self.errors.len() => Err(draft.refusal_for(error)),
            _ => Ok(draft),
        }
    }

    /// The line of an error is of no use, because the user never sees this text.
    fn refusal_for(&self, error: &Diagnostic) -> String {
        let holder = match &error.file {
            Some(library) => Some(library.clone()),
            None => self
                .type_around(error.place)
                .map(|name| format!("`{name}`")),
        };
        let place = holder.map_or(String::new(), |holder| format!(" in {holder}"));
        format!("That would be a fault{place}: {}.", error.message)
    }

    /// The type of the last declaration that starts at or before a place.
    fn type_around(&self, place: Place) -> Option<&str> {
        let starts = self.file().items.iter().filter_map(|item| match item {
            Item::Type(declaration) => Some((declaration.place, &*declaration.name)),
            Item::Wiring(wiring) => Some((wiring.name.place, &*wiring.name.text)),
            Item::Recommendation(advice) => Some((advice.ty.place, &*advice.ty.text)),
            Item::Features(features) => Some((features.ty.place, &*features.ty.text)),
            Item::Configuration(all) => Some((all.units.first()?.block.place, "configuration")),
        });
        let earlier = starts.take_while(|(start, _)| start.reading_order(place).is_le());
        earlier.last().map(|(_, name)| name)
    }
}

impl<'a> OpenType<'a> {
    pub fn name(&self) -> &'a str {
        self.model().name(self.view.ty)
    }

    pub fn board(&self) -> Board {
        Board::of(self.view)
    }

    /// The library that declares it, if the text does not.
    pub fn library(&self) -> Option<&'a str> {
        self.model().types[self.view.ty].file.as_deref()
    }

    pub fn has_inline_parts(&self) -> bool {
        self.view.diagram.expanded.is_some()
    }

    fn model(&self) -> &'a Model {
        self.view.model
    }

    fn type_name(&self, ty: TypeId) -> &'a str {
        self.model().name(ty)
    }

    /// A copy of the tree, for a command to change.
    fn tree(&self) -> Edited<File> {
        match self.library() {
            None => Ok(self.draft.file().clone()),
            Some(library) => Err(format!(
                "`{}` is declared in {library}. Open that file to change it, or make a subtype here.",
                self.name()
            )),
        }
    }

    /// Makes a changed tree the next draft. The parts stay where they are shown.
    fn commit(&self, file: File) -> Edited {
        self.commit_with(file, |_, _| {})
    }

    /// `arrange` gets the changed type, and puts its new parts among the old ones.
    ///
    /// A flow that has lost an end goes too. In another type that would happen out of sight, so the
    /// user is asked to go there first.
    fn commit_with(&self, mut file: File, arrange: impl FnOnce(View, &mut Places)) -> Edited {
        let removed = loose_ends::mend(self.model(), &mut file);
        let root = self.type_name(self.view.address().0);
        for flow in &removed {
            if let Some(other) = self
                .draft
                .type_around(flow.place)
                .filter(|&other| other != root)
                && let Place::Text { line, .. } = flow.place
            {
                return Err(format!(
                    "`{other}` uses that, in line {line}. Take that use away first."
                ));
            }
        }
        Ok(self
            .commit_mended(&file, arrange)?
            .remarking(sentences(&removed)))
    }

    fn commit_mended(&self, file: &File, arrange: impl FnOnce(View, &mut Places)) -> Edited {
        let draft = self.draft.changed(file)?.without_lost_places(self.draft)?;
        let mut places = shown_places(self.view);
        let change = Change::showing(draft, self.name());
        let open = change.reopened(self.expands)?;
        arrange(open.view, &mut places);
        open.placed(&places)
    }
}

impl Change {
    fn showing(draft: Draft, open: &str) -> Self {
        Self {
            draft,
            open: open.into(),
            subjects: Vec::new(),
            remark: None,
        }
    }

    fn selecting(mut self, subject: Subject) -> Self {
        self.subjects.push(subject);
        self
    }

    fn remarking(self, remark: Option<String>) -> Self {
        Self {
            remark: remark.or(self.remark),
            ..self
        }
    }

    /// The type that it shows, for a further command.
    fn reopened(&self, expands: bool) -> Edited<OpenType<'_>> {
        let open = self.draft.open(&self.open, expands);
        open.ok_or_else(|| format!("There is no type `{}` any more.", self.open))
    }
}

/// Whether only the control library itself may use it.
fn is_private(ty: &Type) -> bool {
    ty.is_from_control_library() && ty.name.contains('$')
}

fn refusal(error: &Diagnostic) -> String {
    let hint = error
        .hint
        .as_ref()
        .map_or(String::new(), |hint| format!("; {hint}"));
    format!("Nothing was changed: {}{hint}.", error.message)
}

/// The first few messages, as a remark.
fn sentences(warnings: &[Diagnostic]) -> Option<String> {
    const MAX_TOLD: usize = 4;
    let told = warnings.iter().take(MAX_TOLD);
    let mut sentences: Vec<String> = told
        .map(|warning| format!("{}.", warning.message))
        .collect();
    if warnings.len() > MAX_TOLD {
        sentences.push(format!("So are {} more.", warnings.len() - MAX_TOLD));
    }
    (!sentences.is_empty()).then(|| sentences.join(" "))
}
