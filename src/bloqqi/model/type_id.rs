//! The numbers of types. The primitive types have the same ones in every model.

use crate::bloqqi::syntax::Literal;

/// The position of a type in its model.
pub(crate) type TypeId = usize;

pub(crate) const INT: TypeId = 0;
pub(crate) const REAL: TypeId = 1;
pub(crate) const BOOL: TypeId = 2;
pub(crate) const STRING: TypeId = 3;
/// Stands where an error has been reported. It fits everything, so that no more follow.
pub(crate) const UNKNOWN: TypeId = 4;

/// [`UNKNOWN`] counts as primitive.
pub(crate) fn is_primitive(ty: TypeId) -> bool {
    ty <= UNKNOWN
}

/// Whether a value may go where the other type is wanted.
pub(crate) fn fits(value: TypeId, wanted: TypeId) -> bool {
    let widens = value == INT && wanted == REAL;
    value == wanted || widens || value == UNKNOWN || wanted == UNKNOWN
}

impl Literal {
    pub fn ty(&self) -> TypeId {
        match self.spelling.as_bytes()[0] {
            b'"' => STRING,
            b't' | b'f' => BOOL,
            _ if self.spelling.contains('.') => REAL,
            _ => INT,
        }
    }
}
