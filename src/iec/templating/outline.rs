//! What a file declares, as other files see it when they are checked.

use super::declared::{Declared, repeated_names};
use super::types::has_hole_in_name;
use crate::base::diagnostic::Lines;
use crate::iec::Checked;
use crate::iec::library::Library;
use crate::iec::model::{Name, Type};
use crate::iec::text::syntax::{Dialect, Goal, Node, parse, tokens};

/// Parses SCL without holes, as that of a template is parsed.
pub(crate) fn parse_scl(text: &str) -> Checked<Node> {
    let lines = Lines::new(text);
    let tokens = tokens(text, 0..text.len(), &lines, Dialect::Scl, &mut |_| Ok(None))?;
    parse(tokens, Dialect::Scl, Goal::File)
}

pub(in crate::iec) fn outline(file: &Node, dialect: Dialect) -> Library {
    Declared::in_file(file, dialect, Vec::new()).library
}

/// Without what depends on data: a name that is declared in several ways, and a block or a
/// structure that has a hole in the name of a member.
pub(in crate::iec) fn outline_of_template(file: &Node, dialect: Dialect) -> Library {
    let mut library = outline(file, dialect);
    let repeated = repeated_names(&library);
    let is_sole = |name: &Name| !repeated.contains(name);
    library.globals.retain(|global| is_sole(&global.name));
    library.types.retain(|declared| match &declared.ty {
        Type::Struct(members) if members.iter().any(has_hole_in_name) => false,
        _ => is_sole(&declared.name),
    });
    (library.units)
        .retain(|(pou, _)| is_sole(&pou.name) && !pou.variables.iter().any(has_hole_in_name));
    library
}
