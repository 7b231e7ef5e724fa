//! Save, and Save as. Whatever the editor has not written itself is replaced only if the user
//! agrees, and a copy of it is kept.

use std::path::{Path, PathBuf};

use diagrammar::Editor;
use serde_json::{Value as Json, json};

use super::session::{Session, name_of};
use super::{Done, as_notice};
use crate::files;

/// Why a file is not replaced unasked.
#[derive(Clone, Copy)]
enum Clash {
    ChangedOnDisk,
    MadeElsewhere,
    AnotherFile,
}

impl Session {
    /// The result is a `remark`, the `name` to suggest for a new file, or a `question`. The page
    /// then asks again, with the `name` or with the keys of the questions that are `agreed` to.
    pub fn save(&mut self, request: &Json) -> Done {
        let extension = self.editor.extension();
        let own = self.file.as_ref().map(|file| file.path.clone());
        let in_place = own
            .clone()
            .filter(|path| files::has_extension(path, &[extension]));
        let target = match (request["name"].as_str(), in_place) {
            (Some(name), _) => self.path_for(name, extension)?,
            (None, Some(path)) if request["as"] != true => path,
            (None, _) if request["as"] != true && own.is_some() && self.editor.is_saved() => {
                return Ok(
                    json!({ "remark": "Nothing has changed, so there is nothing to save." }),
                );
            }
            (None, _) => return Ok(json!({ "name": self.name_with(extension) })),
        };

        let found = files::read_output(&target).map_err(as_notice)?;
        let is_own_file = own.is_some_and(|own| is_same_file(&own, &target));
        let is_as_opened = is_own_file && found.as_deref() == Some(self.editor.file().1);
        if is_as_opened && self.editor.is_saved() {
            return Ok(json!({ "remark": "Nothing has changed, so there is nothing to save." }));
        }
        let clash = found
            .as_deref()
            .and_then(|bytes| match (is_own_file, is_as_opened) {
                (false, _) => Some(Clash::AnotherFile),
                (true, false) => Some(Clash::ChangedOnDisk),
                (true, true) => {
                    (extension == "svg" && !Editor::is_own(bytes)).then_some(Clash::MadeElsewhere)
                }
            });
        let is_agreed = |key: &str| {
            request["agreed"]
                .as_array()
                .is_some_and(|keys| keys.contains(&key.into()))
        };
        if let Some(clash) = clash.filter(|own| !is_agreed(own.key())) {
            return Ok(
                json!({ "question": clash.question(&target), "key": clash.key(), "yes": "Replace" }),
            );
        }

        let contents = self.contents_to_save()?;
        if !is_agreed("reading")
            && let Some(doubt) = self.editor.doubt_about(&contents)
        {
            return Ok(json!({ "question": doubt, "key": "reading", "yes": "Save all the same" }));
        }
        let mut remark = format!("Saved {}.", name_of(&target));
        if let Some(bytes) = found.filter(|_| clash.is_some()) {
            let copy = unused_backup_of(&target);
            files::create(&copy, bytes).map_err(as_notice)?;
            remark += &format!(" What it held before is in {}.", name_of(&copy));
        }
        files::save_input(&target, &contents).map_err(as_notice)?;
        self.editor.mark_saved(&target.to_string_lossy(), contents);
        self.set_file(Some(target));
        Ok(json!({ "remark": remark }))
    }

    /// A file of the right kind that has not been changed stays as it is, to the byte.
    pub fn contents_to_save(&mut self) -> Done<Vec<u8>> {
        let (name, bytes) = self.editor.file();
        if self.editor.is_saved()
            && files::has_extension(Path::new(name), &[self.editor.extension()])
        {
            return Ok(bytes.to_vec());
        }
        self.editor.contents()
    }

    /// The page can name a file in the session's folder, and nowhere else.
    fn path_for(&self, name: &str, extension: &str) -> Done<PathBuf> {
        let mut name = name.trim().to_owned();
        if name_of(Path::new(&name)) != name || name.is_empty() || name.starts_with('.') {
            return Err("Give a name without a folder, that does not start with a dot.".into());
        }
        if !files::has_extension(Path::new(&name), &[extension]) {
            name += &format!(".{extension}");
        }
        let path = self.folder.join(&name);
        if self.inputs.iter().any(|input| is_same_file(input, &path)) {
            return Err(format!("{name} is also an input. Choose another name."));
        }
        Ok(path)
    }
}

impl Clash {
    fn key(self) -> &'static str {
        match self {
            Clash::ChangedOnDisk => "changed",
            Clash::MadeElsewhere => "foreign",
            Clash::AnotherFile => "exists",
        }
    }

    fn question(self, path: &Path) -> String {
        let cause = match self {
            Clash::ChangedOnDisk => "has changed on disk since it was opened",
            Clash::MadeElsewhere => {
                "was made in another tool, and would become plain SVG without its layers, fonts and bitmaps"
            }
            Clash::AnotherFile => "is there already",
        };
        let (name, copy) = (name_of(path), name_of(&unused_backup_of(path)));
        format!("{name} {cause}. If you replace it, it is kept as {copy}.")
    }
}

/// Such as `motor.svg.1.bak`, which no subcommand takes for an input of its folder.
fn unused_backup_of(path: &Path) -> PathBuf {
    let numbered = |number: u32| path.with_file_name(format!("{}.{number}.bak", name_of(path)));
    let mut number = 1;
    while numbered(number).exists() {
        number += 1;
    }
    numbered(number)
}

fn is_same_file(first: &Path, second: &Path) -> bool {
    first == second
        || first
            .canonicalize()
            .is_ok_and(|own| second.canonicalize().is_ok_and(|other| own == other))
}
