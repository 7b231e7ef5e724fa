//! Turns labels and values into typed operands.

use kurbo::Rect;
use rustc_hash::FxHashMap;

use super::circuit::Label;
use super::names::Names;
use crate::diagnostic::{Diagnostic, suggest};
use crate::iec::blocks::{self, BOOL, Signature};
use crate::iec::identifiers::{is_function, is_identifier, is_reserved};
use crate::iec::literal::Literal;
use crate::iec::program::{Expr, Operand, VariableId};

pub(super) type Checked<T> = Result<T, Diagnostic>;

/// What a net carries.
#[derive(Clone)]
pub(super) enum Signal {
    Power(Expr),
    Literal(Literal, String),
    Variable(VariableId),
    /// The type of a pin is known for standard blocks only.
    Pin(VariableId, String, Option<&'static str>),
}

pub(super) struct Operands {
    pub names: Names,
    /// The block instances, each with its pins if they are known.
    instances: FxHashMap<VariableId, Option<Signature>>,
}

impl Operands {
    pub fn new(names: Names) -> Self {
        Self { names, instances: FxHashMap::default() }
    }

    /// Declares a block instance. The result may be a warning.
    pub fn instance(&mut self, label: &Label, type_name: &str, place: Rect) -> Checked<Option<Diagnostic>> {
        let signature = blocks::standard(&type_name.to_ascii_uppercase());
        if signature.is_none()
            && (!is_identifier(type_name)
                || is_reserved(type_name)
                || blocks::standard(&label[0].to_ascii_uppercase()).is_some())
        {
            let cause = if is_function(type_name) {
                "is a function, and only function blocks are translated"
            } else {
                "cannot be the type of this block"
            };
            let error = Diagnostic::error("unknown-block", format!("`{type_name}` {cause}")).at(place);
            return Err(error.hint("write a function block's type inside at the top, and its instance name above it"));
        }
        let variable = self.names.variable(label);
        self.names.require(
            variable,
            &if signature.is_some() { type_name.to_ascii_uppercase() } else { type_name.into() },
            place,
        )?;
        let doubt = match (signature.is_some(), self.instances.insert(variable, signature)) {
            (_, Some(_)) => Diagnostic::warning(
                "called-twice",
                format!("`{}` is drawn twice, so it is called twice in each scan", self.names.shown(variable)),
            )
            .hint("give each block a name of its own"),
            (false, None) => Diagnostic::warning(
                "unknown-block",
                format!("`{type_name}` is no standard block, so its pins are taken as drawn"),
            )
            .hint("compile its definition together with this program"),
            (true, None) => return Ok(None),
        };
        Ok(Some(doubt.at(place)))
    }

    pub fn signature(&self, instance: VariableId) -> Option<&Signature> {
        self.instances.get(&instance)?.as_ref()
    }

    /// A pin's name in the program, and its type.
    pub fn pin(
        &self,
        instance: VariableId,
        drawn: &str,
        is_input: bool,
        place: Rect,
    ) -> Checked<(String, Option<&'static str>)> {
        let unknown = |hint: String| {
            let (block, side) =
                (self.names.type_of(instance).unwrap_or_default(), if is_input { "input" } else { "output" });
            Diagnostic::error("unknown-pin", format!("a {block} has no {side} `{drawn}`")).at(place).hint(hint)
        };
        match self.signature(instance).map(|signature| if is_input { &signature.inputs } else { &signature.outputs }) {
            Some(pins) => match blocks::pin(pins, drawn) {
                Some((name, type_name)) => Ok((name.into(), Some(type_name))),
                None => Err(unknown(suggest(drawn, pins.iter().map(|pin| pin.0)))),
            },
            None if is_identifier(drawn) => Ok((drawn.into(), None)),
            None => Err(unknown("name pins with letters, digits and underscores".into())),
        }
    }

    /// What a contact's or a coil's label stands for: a variable, TRUE or FALSE, or `Block.Pin`.
    pub fn named(&self, label: &Label, place: Rect) -> Checked<Signal> {
        let variable = self.names.variable(label);
        let shown = self.names.shown(variable);
        if let Some((owner, pin)) = shown.rsplit_once('.')
            && let Some(instance) = self.names.tagged(owner).filter(|owner| self.instances.contains_key(owner))
        {
            let (pin, type_name) = self
                .pin(instance, pin, false, place)
                .or_else(|error| self.pin(instance, pin, true, place).or(Err(error)))?;
            return Ok(Signal::Pin(instance, pin, type_name));
        }
        Ok(match ["FALSE", "TRUE"].iter().position(|word| word.eq_ignore_ascii_case(shown)) {
            Some(truth) => Signal::Literal(Literal::Bool(truth == 1), shown.into()),
            None => Signal::Variable(variable),
        })
    }

    /// What the text on a pin stands for.
    pub fn value(&self, text: &std::sync::Arc<str>, place: Rect) -> Checked<Signal> {
        if let Some(literal) = Literal::parse(text) {
            return Ok(Signal::Literal(literal, text.to_string()));
        }
        let is_name = text.starts_with(|c: char| c.is_alphabetic() || "_%\"".contains(c))
            && text.chars().all(|c| c.is_alphanumeric() || "_%\".: ".contains(c))
            && (!text.contains(' ') || text.starts_with('"'));
        if !is_name {
            let error = Diagnostic::error("bad-value", format!("`{text}` is neither a literal nor a name")).at(place);
            return Err(error.hint("write a value such as 12, TRUE or T#2s, or the name of a variable"));
        }
        self.named(&Label::from_buf([text.clone()]), place)
    }

    /// The signal as a value of the wanted type, if that is known.
    pub fn read(&mut self, signal: Signal, wanted: Option<&str>, place: Rect) -> Checked<Expr> {
        let clash = |found: String| {
            let wanted = wanted.unwrap_or_default();
            let hint = if wanted == blocks::TIME {
                "write a time with its unit, as in T#500ms"
            } else {
                "check which pins the wire joins"
            };
            Diagnostic::error("type-clash", format!("a {wanted} is needed here, not {found}")).at(place).hint(hint)
        };
        Ok(Expr::Read(match signal {
            Signal::Power(power) if wanted.is_none_or(|wanted| wanted == BOOL) => return Ok(power),
            Signal::Power(_) => return Err(clash("power flow".into())),
            Signal::Literal(literal, text) => literal.as_type(wanted).ok_or_else(|| clash(format!("`{text}`")))?,
            Signal::Variable(variable) => {
                wanted.map_or(Ok(()), |wanted| self.names.require(variable, wanted, place))?;
                Operand::Variable(variable)
            }
            Signal::Pin(_, pin, Some(own)) if wanted.is_some_and(|wanted| wanted != own) => {
                return Err(clash(format!("`{pin}`, which is a {own}")));
            }
            Signal::Pin(instance, pin, _) => Operand::Pin(instance, pin),
        }))
    }

    /// The signal as something to store a value of the type in.
    pub fn target(&mut self, signal: Signal, type_name: Option<&str>, place: Rect) -> Checked<Operand> {
        let is_output = |instance, pin: &str| {
            self.signature(instance).is_some_and(|signature| blocks::pin(&signature.outputs, pin).is_some())
        };
        let fixed = match &signal {
            Signal::Literal(_, text) => Some(text.clone()),
            Signal::Pin(instance, pin, _) if is_output(*instance, pin) => {
                Some(format!("{}.{pin}", self.names.shown(*instance)))
            }
            _ => None,
        };
        match (fixed, self.read(signal, type_name, place)) {
            (None, Ok(Expr::Read(operand))) => Ok(operand),
            (None, Err(error)) => Err(error),
            (fixed, _) => {
                let error =
                    Diagnostic::error("bad-value", format!("`{}` cannot be written to", fixed.unwrap_or_default()));
                Err(error.at(place).hint("name a variable here"))
            }
        }
    }
}
