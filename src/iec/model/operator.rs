//! The binary operators, with their spellings and precedence.

/// A binary operator. The variants are in the order of [`Operator::ALL`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    Or,
    Xor,
    And,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    Add,
    Sub,
    Mul,
    Div,
    Mod,
    Expt,
}

impl Operator {
    /// With the name of its function, its sign in ST, and how tightly that binds.
    pub const ALL: [(Operator, &str, &str, u8); 15] = [
        (Operator::Or, "OR", "OR", 1),
        (Operator::Xor, "XOR", "XOR", 2),
        (Operator::And, "AND", "AND", 3),
        (Operator::Eq, "EQ", "=", 4),
        (Operator::Ne, "NE", "<>", 4),
        (Operator::Lt, "LT", "<", 5),
        (Operator::Le, "LE", "<=", 5),
        (Operator::Gt, "GT", ">", 5),
        (Operator::Ge, "GE", ">=", 5),
        (Operator::Add, "ADD", "+", 6),
        (Operator::Sub, "SUB", "-", 6),
        (Operator::Mul, "MUL", "*", 7),
        (Operator::Div, "DIV", "/", 7),
        (Operator::Mod, "MOD", "MOD", 7),
        (Operator::Expt, "EXPT", "**", 8),
    ];

    /// The operator whose function has this name, such as `ADD`.
    pub fn named(name: &str) -> Option<Operator> {
        for (operator, function, ..) in Self::ALL {
            if function.eq_ignore_ascii_case(name) {
                return Some(operator);
            }
        }
        None
    }

    /// The name of its function, which is its instruction in IL too.
    pub fn name(self) -> &'static str {
        let (_, name, ..) = Self::ALL[self as usize];
        name
    }

    /// How ST writes it between its operands.
    pub fn sign(self) -> &'static str {
        let (_, _, sign, _) = Self::ALL[self as usize];
        sign
    }

    /// Its precedence in ST. A greater one binds more tightly.
    pub fn strength(self) -> u8 {
        let (.., strength) = Self::ALL[self as usize];
        strength
    }

    pub fn is_logical(self) -> bool {
        matches!(self, Self::Or | Self::Xor | Self::And)
    }

    pub fn compares(self) -> bool {
        matches!(self, Self::Eq | Self::Ne) || self.compares_order()
    }

    /// Whether it asks which operand is the greater.
    pub fn compares_order(self) -> bool {
        matches!(self, Self::Lt | Self::Le | Self::Gt | Self::Ge)
    }
}
