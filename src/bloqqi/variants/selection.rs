//! What a user has picked for a block: its choices at every depth, and what becomes of the ports
//! that they bring. Nothing here is checked against a type.

/// The choices for a block of a Bloqqi diagram type, and how the ports that they bring are passed
/// out.
///
/// A path such as `slave.filter` leads through chosen blocks to a choice or a port in the last.
///
/// ```
/// use diagrammar::{Passing, Selection};
///
/// let mut selection = Selection::from_iter(["limit=Ceiling", "master.integral"]);
/// selection.pass("master.kI", Passing::Constant("0.5".into()));
/// assert!(selection.remove("limit"));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Selection {
    entries: Vec<Entry>,
    /// By the paths of the ports.
    pub(super) ports: Vec<(String, Passing)>,
}

/// What becomes of a port of a chosen block that no wiring connects.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Passing {
    /// It is passed out as a parameter of this name.
    Parameter(String),
    /// It gets this literal. Only an input can.
    Constant(String),
    /// It is not connected.
    Open,
    /// Somebody has wired it by hand, and it is left as it is.
    Wired,
}

/// Such as `slave.filter=Median`.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Entry {
    path: String,
    ty: Option<String>,
}

impl Entry {
    fn parse(text: &str) -> Self {
        let (path, ty) = match text.split_once('=') {
            Some((path, ty)) => (path, Some(ty.trim().into())),
            None => (text, None),
        };
        let path = path.trim().into();
        Self { path, ty }
    }
}

impl Selection {
    /// Adds a choice such as `integral`, `limit=Ceiling` or `master.integral`. A block that gets
    /// another type loses what was chosen within it.
    pub fn choose(&mut self, entry: &str) {
        self.extend([entry]);
    }

    /// Takes a choice away, with all that is chosen within it. Returns whether it was there.
    pub fn remove(&mut self, path: &str) -> bool {
        let count = self.entries.len();
        self.entries
            .retain(|entry| entry.path != path && inside(&entry.path, path).is_none());
        self.ports.retain(|(port, _)| inside(port, path).is_none());
        self.entries.len() < count
    }

    /// Says what becomes of a port such as `master.kI`.
    ///
    /// Without this, a port stays as it is. One that is new is passed out as a parameter such as
    /// `masterKI`.
    pub fn pass(&mut self, port: &str, passing: Passing) {
        self.ports.retain(|(other, _)| other != port);
        self.ports.push((port.into(), passing));
    }

    /// This with the other on top.
    pub(super) fn overlaid(mut self, other: Selection) -> Selection {
        self.add(other.entries);
        self.ports = other.ports;
        self
    }

    fn add(&mut self, entries: Vec<Entry>) {
        for Entry { path, ty } in &entries {
            if let Some(new) = ty
                && self.types_of(path).iter().any(|old| old != new)
            {
                self.remove(path);
            }
        }
        self.entries.extend(entries);
    }

    /// Adds a choice that is known not to be there yet.
    pub(super) fn push(&mut self, path: &str, ty: &str) {
        self.entries.push(Entry {
            path: path.into(),
            ty: Some(ty.into()),
        });
    }

    /// The choices that it makes, or in which it makes one. A name may come several times.
    pub(super) fn heads(&self) -> impl Iterator<Item = &str> {
        let paths = self.entries.iter().map(|entry| &entry.path);
        paths.filter_map(|path| path.split('.').next())
    }

    /// The types that it names for a choice.
    pub(super) fn types_of(&self, path: &str) -> Vec<&str> {
        let entries = self.entries.iter().filter(|entry| entry.path == path);
        entries.filter_map(|entry| entry.ty.as_deref()).collect()
    }

    pub(super) fn passing_of(&self, block: &str, port: &str) -> Option<&Passing> {
        let mut ports = self.ports.iter();
        let (_, passing) = ports.find(|(path, _)| inside(path, block) == Some(port))?;
        Some(passing)
    }

    /// What it says of the inside of a block, as seen from there.
    pub(super) fn within(&self, block: &str) -> Selection {
        let mut inner = Selection::default();
        for Entry { path, ty } in &self.entries {
            if let Some(path) = inside(path, block) {
                let (path, ty) = (path.into(), ty.clone());
                inner.entries.push(Entry { path, ty });
            }
        }
        for (port, passing) in &self.ports {
            if let Some(port) = inside(port, block) {
                inner.ports.push((port.into(), passing.clone()));
            }
        }
        inner
    }
}

/// The rest of a path that leads through the block.
fn inside<'a>(path: &'a str, block: &str) -> Option<&'a str> {
    path.strip_prefix(block)?.strip_prefix('.')
}

/// As [`Selection::choose`] for each. Entries that contradict each other are all kept, and the
/// selection is refused when it is used.
impl<'a> Extend<&'a str> for Selection {
    fn extend<I: IntoIterator<Item = &'a str>>(&mut self, entries: I) {
        self.add(entries.into_iter().map(Entry::parse).collect());
    }
}

impl<'a> FromIterator<&'a str> for Selection {
    fn from_iter<I: IntoIterator<Item = &'a str>>(entries: I) -> Self {
        let mut selection = Self::default();
        selection.extend(entries);
        selection
    }
}
