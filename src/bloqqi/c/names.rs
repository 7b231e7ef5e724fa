//! Names and literals in C.

use std::fmt::Write as _;

use rustc_hash::FxHashSet;

use crate::bloqqi::code::Value;

/// Keywords up to C23, and what the headers that we include define without a prefix.
const RESERVED: &str = "alignas alignof asm auto bool break case char const constexpr continue default do double else enum \
    extern false float for goto if inline int long nullptr register restrict return short signed sizeof static \
    static_assert struct switch thread_local true typedef typeof typeof_unqual union unsigned void volatile while \
    _Alignas _Alignof _Atomic _Bool _Complex _Generic _Imaginary _Noreturn _Pragma main linux unix NULL offsetof size_t \
    ptrdiff_t wchar_t FILE EOF BUFSIZ errno stdin stdout stderr _result _state _input _output";

/// The names of one scope, which hides none of the scope around it.
#[derive(Default)]
pub(super) struct Names<'a> {
    outer: Option<&'a Names<'a>>,
    taken: FxHashSet<String>,
}

impl<'a> Names<'a> {
    pub fn within(outer: &'a Names<'a>) -> Self {
        Self {
            outer: Some(outer),
            taken: FxHashSet::default(),
        }
    }

    fn is_taken(&self, name: &str) -> bool {
        static ALL: std::sync::LazyLock<FxHashSet<&str>> =
            std::sync::LazyLock::new(|| RESERVED.split_whitespace().collect());
        let is_ours = ["bloqqi_", "BLOQQI_", "fmi2", "FMI2_"]
            .iter()
            .any(|prefix| name.starts_with(prefix));
        is_ours
            || ALL.contains(name)
            || self.taken.contains(name)
            || self.outer.is_some_and(|outer| outer.is_taken(name))
    }

    /// The first name that is free together with all the suffixes.
    pub fn take_with(&mut self, name: &str, suffixes: &[&str]) -> String {
        let stem = name.replace('$', "__");
        // Names that start with two underscores belong to the compiler.
        let stem = if stem.starts_with("__") {
            format!("v{stem}")
        } else {
            stem
        };
        let mut tries = [stem.clone(), format!("_{stem}")]
            .into_iter()
            .chain((2..).map(|number| format!("_{stem}_{number}")));
        let free = tries
            .find(|own| {
                !suffixes
                    .iter()
                    .any(|suffix| self.is_taken(&format!("{own}{suffix}")))
            })
            .unwrap_or_default();
        self.taken
            .extend(suffixes.iter().map(|suffix| format!("{free}{suffix}")));
        free
    }

    pub fn take(&mut self, name: &str) -> String {
        self.take_with(name, &[""])
    }
}

/// All but plain ASCII is escaped, and so is `?`, which could start a trigraph.
pub(super) fn quoted(text: &str) -> String {
    let mut spelt = String::from('"');
    for byte in text.bytes() {
        _ = match byte {
            b'"' | b'\\' | b'?' => write!(spelt, "\\{}", byte as char),
            b'\n' => write!(spelt, "\\n"),
            b' '..=b'~' => write!(spelt, "{}", byte as char),
            _ => write!(spelt, "\\{byte:03o}"),
        };
    }
    spelt + "\""
}

pub(super) fn literal(value: &Value) -> String {
    match value {
        Value::Int(i32::MIN) => "(-2147483647 - 1)".into(),
        Value::Int(number) => number.to_string(),
        Value::Real(number) => format!("{number:?}"),
        Value::Bool(truth) => truth.to_string(),
        Value::Text(text) => quoted(text),
        Value::Struct(_) => "{0}".into(),
    }
}
