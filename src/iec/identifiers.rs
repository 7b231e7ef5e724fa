//! Legal, unique identifiers for drawn names.

use std::sync::{Arc, LazyLock};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::iec::model::{Name, is_identifier};
use crate::iec::standard;

const TYPES: &str = "BOOL BYTE WORD DWORD LWORD SINT INT DINT LINT USINT UINT UDINT ULINT \
    REAL LREAL TIME DATE TOD DT TIME_OF_DAY DATE_AND_TIME STRING WSTRING BCD";
const KEYWORDS: &str = "ACTION ANY ARRAY AT BY CASE CONFIGURATION CONSTANT CONTINUE DO ELSE ELSIF \
    EN ENO EXIT FALSE FOR FROM FUNCTION FUNCTION_BLOCK F_EDGE IF INITIAL_STEP NON_RETAIN OF ON \
    PROGRAM READ_ONLY READ_WRITE REPEAT RESOURCE RETAIN RETURN R_EDGE STEP STRUCT TASK THEN TO \
    TRANSITION TRUE TYPE UNTIL VAR WHILE WITH REF REF_TO VOID \
    ANY_DERIVED ANY_ELEMENTARY ANY_MAGNITUDE ANY_NUM ANY_REAL ANY_INT ANY_BIT ANY_STRING ANY_DATE \
    VAR_INPUT VAR_OUTPUT VAR_IN_OUT VAR_EXTERNAL VAR_GLOBAL VAR_TEMP VAR_ACCESS VAR_CONFIG \
    END_ACTION END_CASE END_CONFIGURATION END_FOR END_FUNCTION END_FUNCTION_BLOCK END_IF \
    END_PROGRAM END_REPEAT END_RESOURCE END_STEP END_STRUCT END_TRANSITION END_TYPE END_VAR \
    END_WHILE";
const INSTRUCTIONS: &str = "LD LDN ST STN S R S1 R1 CLK CU CD PV IN PT ANDN ORN XORN \
    CAL CALC CALCN RET RETC RETCN JMP JMPC JMPCN";
/// Blocks that matiec's library adds, and macros in the C that it writes.
const COMPILER_NAMES: &str =
    "RTC INTEGRAL DERIVATIVE PID RAMP HYSTERESIS SEMA NULL EOF NAN INFINITY";

/// Whether the language, its standard library or a compiler has the name for itself.
pub(super) fn is_reserved(name: &str) -> bool {
    static RESERVED: LazyLock<FxHashSet<&str>> = LazyLock::new(|| {
        let lists = [TYPES, KEYWORDS, COMPILER_NAMES];
        lists.into_iter().flat_map(str::split_whitespace).collect()
    });
    RESERVED.contains(name.to_ascii_uppercase().as_str()) || is_in_standard_library(name)
}

fn is_in_standard_library(name: &str) -> bool {
    // Most tags end in a digit, and nothing in the standard library does.
    if name.ends_with(|c: char| c.is_ascii_digit()) {
        return false;
    }
    // These are never written, so `To_Word` can stay the name of a tag.
    if standard::Overloaded::named(&name.to_ascii_uppercase()).is_some() {
        return false;
    }
    standard::function(name).is_some() || standard::block(name).is_some()
}

/// Whether it is a name in ST, but an operator in IL.
pub(super) fn is_instruction(name: &str) -> bool {
    static WORDS: LazyLock<Vec<&str>> = LazyLock::new(|| INSTRUCTIONS.split_whitespace().collect());
    WORDS.iter().any(|word| word.eq_ignore_ascii_case(name))
}

/// What CODESYS and TwinCAT call the libraries with the standard's blocks and functions.
const STANDARD_LIBRARIES: [&str; 2] = ["Standard", "Tc2_Standard"];

/// The identifier for a name such as `Standard.TON` or `Util.BLINK`. It keeps its library, as in
/// `Oscat_TON`, only if it would else be taken for a standard name or for one that `is_own`.
pub(super) fn without_library(qualified: &Name, is_own: impl Fn(&Name) -> bool) -> Name {
    let Some((library, name)) = qualified.rsplit_once('.') else {
        return qualified.clone();
    };
    let is_standard = (STANDARD_LIBRARIES.iter()).any(|known| known.eq_ignore_ascii_case(library));
    if is_own(&name.into()) || is_reserved(name) && !is_standard {
        return legal_stem(qualified).into();
    }
    name.into()
}

/// The identifiers in use. Letter case does not tell them apart.
#[derive(Clone, Default)]
pub(super) struct Identifiers {
    /// Each with the last number that was put after it.
    taken: FxHashMap<String, usize>,
    /// Those of the project, if these are of one POU.
    outer: Option<Arc<Identifiers>>,
}

impl<'a> FromIterator<&'a Name> for Identifiers {
    fn from_iter<I: IntoIterator<Item = &'a Name>>(names: I) -> Self {
        let taken = names.into_iter().map(|name| (name.to_ascii_uppercase(), 1));
        Self {
            taken: taken.collect(),
            outer: None,
        }
    }
}

impl Identifiers {
    /// With those of the project taken too, which all POUs share.
    pub fn within(self, project: &Arc<Identifiers>) -> Self {
        let outer = Some(project.clone());
        Self { outer, ..self }
    }

    fn has(&self, key: &str) -> bool {
        self.taken.contains_key(key) || self.outer.as_ref().is_some_and(|outer| outer.has(key))
    }

    /// Takes the name as it is, if it is legal and free.
    pub fn take(&mut self, name: &str) -> bool {
        let key = name.to_ascii_uppercase();
        if !is_identifier(name) || self.has(&key) || is_reserved(name) {
            return false;
        }
        self.taken.insert(key, 1);
        true
    }

    /// Takes the free identifier that is closest to the name.
    pub fn invent(&mut self, name: &str) -> Name {
        let stem = legal_stem(name);
        let mut identifier = stem.clone();
        while !self.take(&identifier) {
            let count = self.taken.entry(stem.to_ascii_uppercase()).or_insert(1);
            *count += 1;
            identifier = format!("{stem}_{count}");
        }
        identifier.into()
    }
}

/// The words of a name in ASCII, joined by underscores, with a prefix if that is no identifier in
/// both ST and IL.
fn legal_stem(name: &str) -> String {
    let ascii = deunicode::deunicode(name);
    let pieces = ascii.split(|c: char| !c.is_ascii_alphanumeric());
    let words: Vec<&str> = pieces.filter(|word| !word.is_empty()).collect();
    let stem = words.join("_");
    if is_identifier(&stem) && !is_reserved(&stem) && !is_instruction(&stem) {
        return stem;
    }
    format!("v_{stem}").trim_end_matches('_').into()
}
