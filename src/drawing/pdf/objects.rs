//! Follows references. An object that is lost or damaged is an error here, where hayro takes it
//! for absent.

use std::sync::{LazyLock, Mutex, OnceLock, PoisonError};

use hayro_interpret::hayro_syntax::object::{
    Array, Dict, FromBytes, MaybeRef, Object, ObjectIdentifier, Stream,
};
use hayro_interpret::hayro_syntax::xref::XRef;
use regex::bytes::Regex;
use rustc_hash::FxHashSet;

use crate::base::diagnostic::Diagnostic;
use crate::drawing::pdf::fault::damaged;
use crate::drawing::pdf::filters::unpack;

/// Entries that paint nothing, or that hold content, which is checked where it is used.
const NOT_FOLLOWED: [&str; 7] = [
    "CIDSet",
    "CharProcs",
    "G",
    "Metadata",
    "Parent",
    "PieceInfo",
    "Resources",
];
/// The number and the generation of an object stand within this many bytes before its `obj`.
const HEAD_SIZE: usize = 40;

/// The type of a stream that holds objects, or the table of all objects.
static STORE: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"(?-u)/Type\s*/(?:ObjStm|XRef)\b").expect("a valid pattern"));
static HEAD: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"(?-u)(\d+)\s+\d+\s*$").expect("a valid pattern"));
/// The head of an object, and its first word if that is one of those that stand for nothing.
static START: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?-u)(\d+)\s+\d+\s+obj\s*(null|endobj|%)?").expect("a valid pattern")
});

pub(super) struct Objects<'a> {
    bytes: &'a [u8],
    xref: &'a XRef,
    /// The numbers of those that lie in a damaged object stream.
    spoilt: FxHashSet<u32>,
    /// The numbers of those outside object streams that are not null. Few files need them.
    not_null: OnceLock<FxHashSet<u32>>,
    /// Fonts are large, and most pages share them.
    sound_streams: Mutex<FxHashSet<ObjectIdentifier>>,
}

impl<'a> Objects<'a> {
    /// Fails if it is not certain where any object is.
    pub fn new(bytes: &'a [u8], xref: &'a XRef) -> Result<Self, Diagnostic> {
        let mut spoilt = FxHashSet::default();
        let mut searched = 0;
        for found in STORE.find_iter(bytes) {
            let head = last_head(&bytes[searched..found.start()]);
            if let Some((number, end)) = head {
                if found.as_bytes().ends_with(b"XRef") {
                    check_table(&bytes[searched + end..])?;
                } else if let Some(stream) = xref.get(ObjectIdentifier::new(number, 0))
                    && let Err(error) = unpack(&stream)
                {
                    spoilt.extend(members(&stream).ok_or(error)?);
                }
            }
            searched = found.end();
        }
        Ok(Self {
            bytes,
            xref,
            spoilt,
            not_null: OnceLock::new(),
            sound_streams: Mutex::default(),
        })
    }

    pub fn catalog(&self) -> Result<Dict<'a>, Diagnostic> {
        let id = self.xref.root_id();
        self.fetch(id)?.into_dict().ok_or_else(|| lost(id))
    }

    /// An entry of a dictionary, unless it is absent or null.
    pub fn get(
        &self,
        dictionary: &Dict<'a>,
        key: impl AsRef<[u8]>,
    ) -> Result<Option<Object<'a>>, Diagnostic> {
        match dictionary.get_raw(key) {
            None | Some(MaybeRef::NotRef(Object::Null(_))) => Ok(None),
            Some(entry) => self.resolve(entry).map(Some),
        }
    }

    /// An entry that is a dictionary. Any other counts as an empty one.
    pub fn dictionary(&self, parent: &Dict<'a>, key: &str) -> Result<Dict<'a>, Diagnostic> {
        let entry = self.get(parent, key)?;
        Ok(entry.and_then(Object::into_dict).unwrap_or_default())
    }

    /// The items of an entry that is an array, or else the entry alone.
    pub fn list(&self, parent: &Dict<'a>, key: &str) -> Result<Vec<Object<'a>>, Diagnostic> {
        let Some(entry) = self.get(parent, key)? else {
            return Ok(Vec::new());
        };
        let Object::Array(array) = entry else {
            return Ok(vec![entry]);
        };
        array.raw_iter().map(|item| self.resolve(item)).collect()
    }

    pub fn resolve(&self, item: MaybeRef<Object<'a>>) -> Result<Object<'a>, Diagnostic> {
        match item {
            MaybeRef::Ref(reference) => self.fetch(reference.into()),
            MaybeRef::NotRef(object) => Ok(object),
        }
    }

    /// Checks an object, and all that it refers to.
    pub fn check_whole(&self, object: &Object<'a>) -> Result<(), Diagnostic> {
        let mut seen = FxHashSet::default();
        let mut pending = vec![MaybeRef::NotRef(object.clone())];
        while let Some(item) = pending.pop() {
            if let MaybeRef::Ref(reference) = &item
                && !seen.insert(reference.obj_number)
            {
                continue;
            }
            match self.resolve(item)? {
                Object::Array(array) if has_garbled_item(&array) => {
                    return Err(damaged(
                        "the PDF is damaged: an item of a list does not parse",
                    ));
                }
                Object::Array(array) => pending.extend(array.raw_iter().filter(may_hold_more)),
                Object::Dict(dictionary) => pending.extend(followed_entries(&dictionary)),
                Object::Stream(stream) => {
                    self.check_stream(&stream)?;
                    pending.extend(followed_entries(stream.dict()));
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn fetch(&self, id: ObjectIdentifier) -> Result<Object<'a>, Diagnostic> {
        if self.spoilt.contains(&id.obj_number) {
            return Err(lost(id));
        }
        match self.xref.get::<Object>(id) {
            None => Err(lost(id)),
            Some(Object::Dict(head)) if has_lost_its_stream(&head) => Err(lost(id)),
            Some(Object::Null(_)) if self.is_garbled(id) => Err(lost(id)),
            Some(object) => Ok(object),
        }
    }

    /// hayro reads any word that it does not know as null.
    fn is_garbled(&self, null: ObjectIdentifier) -> bool {
        let not_null = self.not_null.get_or_init(|| not_null(self.bytes));
        not_null.contains(&null.obj_number)
    }

    fn check_stream(&self, stream: &Stream) -> Result<(), Diagnostic> {
        let lock = || self.sound_streams.lock();
        let sound_streams = || lock().unwrap_or_else(PoisonError::into_inner);
        let is_known = sound_streams().contains(&stream.obj_id());
        if !is_known {
            unpack(stream)?;
            sound_streams().insert(stream.obj_id());
        }
        Ok(())
    }
}

/// Whether an entry is that name.
pub(super) fn is_named(dictionary: &Dict, key: &str, name: &str) -> bool {
    matches!(dictionary.get(key), Some(Object::Name(found)) if found.as_str() == name)
}

/// Tells a dictionary from all others of the file, even if it has no number.
pub(super) fn identity(dictionary: &Dict) -> usize {
    dictionary.data().as_ptr().addr()
}

fn lost(id: ObjectIdentifier) -> Diagnostic {
    let number = id.obj_number;
    damaged(&format!(
        "the PDF is damaged: object {number} is missing or unreadable"
    ))
}

fn has_lost_its_stream(dictionary: &Dict) -> bool {
    dictionary.get::<u32>("Length").is_some()
}

/// Of several objects with one number, the last counts.
fn not_null(bytes: &[u8]) -> FxHashSet<u32> {
    let mut numbers = FxHashSet::default();
    for start in START.captures_iter(bytes) {
        match (as_number(&start[1]), start.get(2)) {
            (Some(number), None) => _ = numbers.insert(number),
            (Some(number), Some(_)) => _ = numbers.remove(&number),
            (None, _) => {}
        }
    }
    numbers
}

fn as_number(digits: &[u8]) -> Option<u32> {
    str::from_utf8(digits).ok()?.parse().ok()
}

fn has_garbled_item(array: &Array) -> bool {
    let is_null = |item| matches!(item, MaybeRef::NotRef(Object::Null(_)));
    array.raw_iter().any(is_null) && !array.data().windows(4).any(|word| word == b"null")
}

fn may_hold_more(item: &MaybeRef<Object>) -> bool {
    !matches!(item, MaybeRef::NotRef(Object::Number(_) | Object::Name(_)))
}

fn followed_entries<'a>(dictionary: &Dict<'a>) -> impl Iterator<Item = MaybeRef<Object<'a>>> {
    // A stream is read without its length if need be.
    let is_followed = |key: &str| key != "Length" && !NOT_FOLLOWED.contains(&key);
    let entries = dictionary.entries();
    entries.filter_map(move |(key, entry)| is_followed(key.as_str()).then_some(entry))
}

/// The number of the last object that starts in the bytes, and where its `obj` ends.
fn last_head(bytes: &[u8]) -> Option<(u32, usize)> {
    let keyword = bytes.windows(3).rposition(|word| word == b"obj")?;
    let numbers = HEAD.captures(&bytes[keyword.saturating_sub(HEAD_SIZE)..keyword])?;
    Some((as_number(&numbers[1])?, keyword + "obj".len()))
}

/// The table is never encrypted. If it does not even parse, hayro has searched for the objects.
fn check_table(object: &[u8]) -> Result<(), Diagnostic> {
    match Stream::from_bytes(object.trim_ascii_start()) {
        Some(table) if unpack(&table).is_err() => Err(damaged(
            "the PDF is damaged: its table of objects does not unpack",
        )),
        _ => Ok(()),
    }
}

/// The numbers of the objects that hayro finds in a damaged object stream. `None` if not even
/// their list is left.
fn members(stream: &Stream) -> Option<Vec<u32>> {
    let data = stream.decoded_data().ok()?;
    let list = str::from_utf8(data.get(..stream.dict().get("First")?)?).ok()?;
    let mut numbers = Vec::new();
    // Each number is followed by an offset.
    for word in list.split_ascii_whitespace().step_by(2) {
        numbers.push(word.parse().ok()?);
    }
    (Some(numbers.len()) == stream.dict().get("N")).then_some(numbers)
}
