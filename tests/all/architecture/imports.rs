//! Finds which modules of the crate use which, from the paths in their text.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::sync::LazyLock;

use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;
use regex::Regex;

/// The path of `lib.rs`. Those of other modules are such as `iec::model`.
pub const ROOT: &str = "";

/// A path that starts within the crate, perhaps with a group at its end.
static PATH: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"\b(?:crate|super|self)(?:::\w+)*::(?:\w+|\{[^;]*\})").unwrap());
static USE: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"(?m)^(?:pub(?:\([^)]*\))? )?use ([^;]+);").unwrap());

/// The code of each module, without its comments and its unit tests.
pub struct Sources(BTreeMap<String, String>);

pub struct Import {
    pub user: String,
    pub used: String,
}

impl Sources {
    /// All of `src/` but `lib.rs`, which only re-exports.
    pub fn read() -> Self {
        let mut sources = Self(BTreeMap::new());
        sources.add_folder(Path::new("src"), ROOT);
        sources.0.remove(ROOT);
        sources
    }

    pub fn of<const N: usize>(modules: [(&str, &str); N]) -> Self {
        Self(
            modules
                .map(|(module, code)| (module.into(), code.into()))
                .into(),
        )
    }

    fn add_folder(&mut self, folder: &Path, module: &str) {
        for entry in fs::read_dir(folder).unwrap() {
            let path = entry.unwrap().path();
            let stem = path.file_stem().unwrap().to_str().unwrap();
            if path.is_dir() {
                self.add_folder(&path, &child(module, stem));
            } else if path.extension().is_some_and(|ending| ending == "rs") && stem != "tests" {
                let is_folder_itself = ["mod", "lib", "main"].contains(&stem);
                let module = if is_folder_itself {
                    module.into()
                } else {
                    child(module, stem)
                };
                self.0
                    .insert(module, code_of(&fs::read_to_string(&path).unwrap()));
            }
        }
    }

    pub fn files(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0
            .iter()
            .map(|(module, code)| (module.as_str(), code.as_str()))
    }

    pub fn imports(&self) -> Vec<Import> {
        let mut imports = Vec::new();
        for (user, code) in self.files() {
            for path in PATH
                .find_iter(code)
                .flat_map(|found| expand(found.as_str()))
            {
                imports.push(Import {
                    user: user.into(),
                    used: self.home_of(&path, user),
                });
            }
        }
        imports
    }

    /// The module that defines what `path` names in `user`, whoever re-exports it.
    fn home_of(&self, path: &str, user: &str) -> String {
        let mut module = user.to_string();
        for segment in path.split("::") {
            module = match segment {
                // The command is a crate of its own.
                "crate" if top_folder(user) == "cli" => "cli".into(),
                "crate" => ROOT.into(),
                "super" => parent(&module).into(),
                "self" => module,
                _ if self.0.contains_key(&child(&module, segment)) => child(&module, segment),
                item => return self.home_of_item(item, &module),
            };
        }
        module
    }

    fn home_of_item(&self, item: &str, module: &str) -> String {
        let code = self.0.get(module).map_or("", String::as_str);
        let mut used = USE.captures_iter(code).flat_map(|found| expand(&found[1]));
        match used.find(|path| path.ends_with(&format!("::{item}"))) {
            Some(path) => self.home_of(&path, module),
            None => module.into(),
        }
    }

    /// The sets of modules with one parent that all need each other, and among which is a folder.
    ///
    /// Files of one folder may need each other, as those of a recursive parser must.
    pub fn circles(&self) -> Vec<Vec<String>> {
        let imports = self.imports();
        let mut siblings = DiGraphMap::<&str, ()>::new();
        for import in &imports {
            if let Some((user, used)) = as_siblings(&import.user, &import.used) {
                siblings.add_edge(user, used, ());
            }
        }
        let mut circles = Vec::new();
        for mut members in tarjan_scc(&siblings) {
            if members.len() > 1 && members.iter().any(|member| self.is_folder(member)) {
                members.sort_unstable();
                circles.push(members.into_iter().map(String::from).collect());
            }
        }
        circles
    }

    fn is_folder(&self, module: &str) -> bool {
        self.0.keys().any(|other| parent(other) == module)
    }
}

fn code_of(text: &str) -> String {
    let before_tests = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let lines = before_tests
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"));
    lines.collect::<Vec<_>>().join("\n")
}

/// Turns `a::{b, c::{d, e}}` into `a::b`, `a::c::d` and `a::c::e`.
fn expand(tree: &str) -> Vec<String> {
    let mut paths = Vec::new();
    let mut prefixes = vec![String::new()];
    for piece in tree.split_inclusive(['{', ',', '}']) {
        let words = piece.trim_end_matches(['{', ',', '}']);
        // Of `name as other`, the name counts.
        let name = words.split_whitespace().next().unwrap_or("");
        let path = format!("{}{name}", prefixes.last().unwrap());
        if piece.ends_with('{') {
            prefixes.push(path);
            continue;
        }
        if !name.is_empty() {
            paths.push(path);
        }
        if piece.ends_with('}') {
            prefixes.pop();
        }
    }
    paths
}

/// The two ancestors at which the paths part. `None` if one module is within the other.
fn as_siblings<'a>(a: &'a str, b: &'a str) -> Option<(&'a str, &'a str)> {
    ancestors(a).zip(ancestors(b)).find(|(a, b)| a != b)
}

/// From the top folder down to the module itself.
fn ancestors(module: &str) -> impl Iterator<Item = &str> {
    let above = module.match_indices("::").map(|(end, _)| &module[..end]);
    above.chain([module])
}

pub fn top_folder(module: &str) -> &str {
    module.split("::").next().unwrap()
}

fn parent(module: &str) -> &str {
    module.rsplit_once("::").map_or(ROOT, |(parent, _)| parent)
}

fn child(module: &str, name: &str) -> String {
    if module == ROOT {
        name.into()
    } else {
        format!("{module}::{name}")
    }
}
