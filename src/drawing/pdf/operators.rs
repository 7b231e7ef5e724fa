//! Checks the instructions of some content, and lists the resources that they use.
//!
//! hayro passes over an instruction that is not well formed, or over all that follows it.

use hayro_interpret::hayro_syntax::object::{Dict, Name};
use rustc_hash::FxHashSet;

use crate::base::diagnostic::Diagnostic;
use crate::drawing::pdf::fault::{damaged, quoted};
use crate::drawing::pdf::tokens::{Token, Tokens};

/// Those of a colour with the most components, and its pattern. hayro stops at any more.
const MAX_OPERANDS: usize = 33;
/// hayro saves this many graphics states for a form that it can do without.
const SPARE_STATES: usize = 1;
/// The colour spaces that are no resources.
const BUILT_IN_SPACES: [&str; 8] = [
    "DeviceGray",
    "DeviceRGB",
    "DeviceCMYK",
    "Pattern",
    "G",
    "RGB",
    "CMYK",
    "CalCMYK",
];

/// The kinds of resource.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    ColourSpace,
    Font,
    Layer,
    Pattern,
    Shading,
    State,
    /// A form or an image.
    XObject,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Use<'c> {
    pub kind: Kind,
    pub name: Name<'c>,
    /// A font is often set, and then nothing is written in it.
    pub is_idle: bool,
}

/// What some well-formed content needs, and leaves behind.
pub(super) struct Summary<'c> {
    /// Each once, in the order of the content.
    pub uses: Vec<Use<'c>>,
    /// Whether, as a form, it would make hayro hide or misplace what is painted after it.
    pub leaks: bool,
}

pub(super) fn check(content: &[u8]) -> Result<Summary<'_>, Diagnostic> {
    let mut checker = Checker::default();
    let mut tokens = Tokens::new(content);
    let mut operands = Vec::new();
    while let Some(token) = tokens.next_token()? {
        match token {
            Token::Operator(operator) => {
                checker.instruction(operator, &operands)?;
                operands.clear();
            }
            Token::Image(image) if operands.is_empty() => check_image(image.dict())?,
            _ if operands.len() == MAX_OPERANDS => return Err(lost_operator()),
            operand => operands.push(operand),
        }
    }
    if !operands.is_empty() {
        return Err(lost_operator());
    }
    Ok(Summary {
        leaks: checker.stray_restores > SPARE_STATES || checker.sequences.contains(&true),
        uses: checker.uses,
    })
}

/// The pixels of an image are never read, so it needs no more than a size.
pub(super) fn check_image(image: &Dict) -> Result<(), Diagnostic> {
    let has = |key| image.get::<u32>(key).is_some_and(|pixels| pixels > 0);
    if (has("W") || has("Width")) && (has("H") || has("Height")) {
        return Ok(());
    }
    Err(damaged("an image of this page has no size"))
}

#[derive(Default)]
struct Checker<'c> {
    uses: Vec<Use<'c>>,
    listed: FxHashSet<Use<'c>>,
    font: Option<Name<'c>>,
    saved_fonts: Vec<Option<Name<'c>>>,
    /// How many `Q` had no `q`.
    stray_restores: usize,
    /// For each marked sequence that is open, whether it lies on a layer.
    sequences: Vec<bool>,
    has_path: bool,
    /// Between `BX` and `EX`, operators that are unknown are to be passed over.
    open_extensions: usize,
}

impl<'c> Checker<'c> {
    fn instruction(&mut self, operator: &[u8], operands: &[Token<'c>]) -> Result<(), Diagnostic> {
        match takes(operator, operands) {
            Some(true) => {}
            Some(false) => return Err(faulty(operator, "has the wrong operands")),
            None if self.open_extensions > 0 => return Ok(()),
            None => return Err(faulty(operator, "is no operator")),
        }
        match operator {
            b"m" | b"re" => self.has_path = true,
            b"l" | b"c" | b"v" | b"y" if !self.has_path => {
                return Err(faulty(operator, "has no point to start from"));
            }
            b"S" | b"s" | b"f" | b"F" | b"f*" | b"B" | b"B*" | b"b" | b"b*" | b"n" => {
                self.has_path = false;
            }
            b"BX" => self.open_extensions += 1,
            b"EX" => self.open_extensions = self.open_extensions.saturating_sub(1),
            b"q" => self.saved_fonts.push(self.font.clone()),
            b"Q" => match self.saved_fonts.pop() {
                Some(font) => self.font = font,
                None => self.stray_restores += 1,
            },
            b"BMC" | b"BDC" => self.open_sequence(operands),
            b"EMC" => _ = self.sequences.pop(),
            b"Tj" | b"TJ" | b"'" | b"\"" => {
                if let Some(font) = self.font.take() {
                    self.list(Kind::Font, font, false);
                }
            }
            _ => self.note_resource(operator, operands),
        }
        Ok(())
    }

    fn open_sequence(&mut self, operands: &[Token<'c>]) {
        if let [Token::Name(tag), Token::Name(name)] = operands
            && tag.as_str() == "OC"
        {
            self.list(Kind::Layer, name.clone(), false);
            self.sequences.push(true);
        } else {
            self.sequences.push(false);
        }
    }

    fn note_resource(&mut self, operator: &[u8], operands: &[Token<'c>]) {
        let (kind, name) = match (operator, operands) {
            (b"Tf", [Token::Name(name), _]) => {
                self.font = Some(name.clone());
                (Kind::Font, name)
            }
            (b"cs" | b"CS", [Token::Name(name)]) if !BUILT_IN_SPACES.contains(&name.as_str()) => {
                (Kind::ColourSpace, name)
            }
            (b"scn" | b"SCN", [.., Token::Name(name)]) => (Kind::Pattern, name),
            (b"sh", [Token::Name(name)]) => (Kind::Shading, name),
            (b"gs", [Token::Name(name)]) => (Kind::State, name),
            (b"Do", [Token::Name(name)]) => (Kind::XObject, name),
            _ => return,
        };
        self.list(kind, name.clone(), kind == Kind::Font);
    }

    fn list(&mut self, kind: Kind, name: Name<'c>, is_idle: bool) {
        let used = Use {
            kind,
            name,
            is_idle,
        };
        if self.listed.insert(used.clone()) {
            self.uses.push(used);
        }
    }
}

/// Whether the operator takes those operands. `None` if it is unknown.
fn takes(operator: &[u8], operands: &[Token]) -> Option<bool> {
    use Token::{Array, Dictionary, Name, Number, String};

    let are_numbers = |tokens: &[Token]| tokens.iter().all(|token| matches!(token, Number));
    if let Some(count) = count_of_numbers(operator) {
        return Some(operands.len() == count && are_numbers(operands));
    }
    Some(match operator {
        b"gs" | b"ri" | b"cs" | b"CS" | b"sh" | b"Do" | b"MP" | b"BMC" => {
            matches!(operands, [Name(_)])
        }
        b"DP" | b"BDC" => matches!(operands, [Name(_), Name(_) | Dictionary]),
        b"d" => matches!(operands, [Array, Number]),
        b"Tf" => matches!(operands, [Name(_), Number]),
        b"Tj" | b"'" => matches!(operands, [String]),
        b"\"" => matches!(operands, [Number, Number, String]),
        b"TJ" => matches!(operands, [Array]),
        b"sc" | b"SC" => !operands.is_empty() && are_numbers(operands),
        b"scn" | b"SCN" => matches!(operands, [first @ .., Number | Name(_)] if are_numbers(first)),
        _ => return None,
    })
}

/// For the operators that take a fixed count of numbers, and nothing else.
fn count_of_numbers(operator: &[u8]) -> Option<usize> {
    Some(match operator {
        b"S" | b"s" | b"f" | b"F" | b"f*" | b"B" | b"B*" | b"b" | b"b*" | b"n" | b"h" => 0,
        b"q" | b"Q" | b"W" | b"W*" | b"BT" | b"ET" | b"T*" | b"EMC" | b"BX" | b"EX" => 0,
        b"w" | b"J" | b"j" | b"M" | b"i" | b"g" | b"G" => 1,
        b"Tc" | b"Tw" | b"Tz" | b"TL" | b"Tr" | b"Ts" => 1,
        b"m" | b"l" | b"Td" | b"TD" | b"d0" => 2,
        b"rg" | b"RG" => 3,
        b"re" | b"v" | b"y" | b"k" | b"K" => 4,
        b"c" | b"cm" | b"Tm" | b"d1" => 6,
        _ => return None,
    })
}

fn faulty(operator: &[u8], fault: &str) -> Diagnostic {
    let operator = quoted(operator);
    damaged(&format!(
        "the content of this page is damaged: {operator} {fault}"
    ))
}

fn lost_operator() -> Diagnostic {
    damaged("the content of this page is damaged: some operands have no operator")
}
