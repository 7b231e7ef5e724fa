//! Reads the labels that are more than a name: literals, expressions, and members of instances.

use kurbo::Rect;
use rustc_hash::FxHashSet;

use super::circuit::Dialect;
use super::spelling::tag_key;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::model::{Expr, Form};
use crate::iec::{Checked, text};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Power,
    Data,
    Instance,
}

/// A member that the dialect adds, such as the `DN` of `T4:0/DN`, if its instance is drawn.
pub(super) fn member(
    text: &str,
    dialect: &Dialect,
    instances: &FxHashSet<String>,
    place: Rect,
) -> Option<Checked<Expr>> {
    let (owner, name) = text.rsplit_once(['.', '/'])?;
    let code = dialect.members.get(&*name.to_ascii_uppercase())?;
    instances
        .contains(&tag_key(owner))
        .then(|| of_pins(code, &Expr::variable(owner.into()), place))
}

/// An expression whose names are pins of the instance.
pub(super) fn of_pins(code: &str, instance: &Expr, place: Rect) -> Checked<Expr> {
    let mut expr = text::expression(code, place.into())?;
    expr.visit(false, &mut |part, _| {
        if let Some(pin) = part.root().cloned() {
            *part = instance.clone().field(pin);
        }
    });
    Ok(expr)
}

/// What a label says, if it is a literal or more than one name.
pub(super) fn as_code(
    text: &str,
    is_code: bool,
    role: Role,
    is_known: &dyn Fn(&str) -> bool,
    place: Rect,
) -> Option<Checked<Expr>> {
    let parsed = text::expression(text, place.into());
    let is_plain = parsed
        .as_ref()
        .is_ok_and(|expr| expr.access().is_some_and(|access| access.steps.is_empty()));
    if is_plain || !is_code && is_known(text) {
        return None;
    }
    if is_code || parsed.as_ref().is_ok_and(|expr| expr.truth().is_some()) {
        return Some(parsed);
    }
    if let Some((owner, pin)) = text
        .rsplit_once('.')
        .filter(|(owner, pin)| is_known(owner) && crate::iec::model::is_identifier(pin))
    {
        return Some(Ok(Expr::variable(owner.into()).field(pin.into())));
    }
    let mut are_known = true;
    let parsed = parsed.ok().map(|mut expr| {
        expr.visit(false, &mut |part, _| {
            are_known &= part.root().is_none_or(|root| is_known(root))
        });
        expr
    });
    if role != Role::Data {
        return parsed
            .filter(|expr| expr.access().is_some() && are_known)
            .map(Ok);
    }
    let starts_name = text.starts_with(|c: char| c.is_alphabetic() || "_%\"".contains(c));
    let is_name = starts_name
        && text
            .chars()
            .all(|c| c.is_alphanumeric() || "_%\".:/ ".contains(c));
    match parsed {
        Some(expr) if text.starts_with('"') => (!is_name).then_some(Ok(expr)),
        Some(expr)
            if are_known
                || matches!(expr.form, Form::Not(_))
                || !is_name && (!text.contains('-') || text.contains(['*', '+'])) =>
        {
            Some(Ok(expr))
        }
        None if text.starts_with('"') || is_local_tag(text) => None,
        _ if is_name && (!text.contains('/') || text.contains(':')) => None,
        _ => Some(Expr::literal(&format!("T#{text}")).ok_or_else(|| {
            let error = Diagnostic::error(
                Code::BadValue,
                format!("`{text}` is neither a literal nor a name"),
            );
            error.hint("write a value such as 12, TRUE or T#2s, or the name of a variable")
        })),
    }
}

/// Siemens writes a unit's own variables with `#`. Before a digit, that sign starts a number.
fn is_local_tag(text: &str) -> bool {
    text.strip_prefix('#')
        .is_some_and(|name| name.starts_with(|c: char| c.is_alphabetic() || "_\"".contains(c)))
}
