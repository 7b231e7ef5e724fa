//! A program, independent of how it was drawn and how it will be written.

pub(crate) const PROGRAM_NAME: &str = "Main";

#[derive(Default)]
pub(crate) struct Program {
    pub variables: Vec<Variable>,
    /// In the order they run.
    pub networks: Vec<Vec<Statement>>,
}

pub(crate) type VariableId = usize;

pub(crate) struct Variable {
    /// Legal, and unique in the program.
    pub identifier: String,
    pub type_name: String,
    /// A direct address, such as `%IX0.0`.
    pub location: Option<String>,
    /// Its spellings in the drawing, where the identifier does not say it all.
    pub drawn_as: Vec<String>,
    pub description: String,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Operand {
    Bool(bool),
    Literal(String),
    Variable(VariableId),
    Pin(VariableId, String),
    /// A BOOL that holds a value within one network. Each network counts from zero.
    Temporary(usize),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Expr {
    Read(Operand),
    Not(Operand),
    All(Vec<Expr>),
    Any(Vec<Expr>),
}

impl Expr {
    pub const TRUE: Expr = Expr::Read(Operand::Bool(true));

    pub fn all(factors: impl IntoIterator<Item = Expr>) -> Expr {
        let mut flat = Vec::new();
        for factor in factors {
            match factor {
                Expr::All(inner) => flat.extend(inner),
                Expr::Read(Operand::Bool(true)) => {}
                other => flat.push(other),
            }
        }
        if flat.len() > 1 { Expr::All(flat) } else { flat.pop().unwrap_or(Expr::TRUE) }
    }

    pub fn any(terms: impl IntoIterator<Item = Expr>) -> Expr {
        let mut flat = Vec::new();
        for term in terms {
            if let Expr::Any(inner) = term { flat.extend(inner) } else { flat.push(term) }
        }
        if flat.len() > 1 { Expr::Any(flat) } else { flat.pop().unwrap_or(Expr::Read(Operand::Bool(false))) }
    }

    pub fn depth(&self) -> usize {
        match self {
            Expr::Read(_) | Expr::Not(_) => 0,
            Expr::All(parts) | Expr::Any(parts) => 1 + parts.iter().map(Expr::depth).max().unwrap_or(0),
        }
    }

    pub fn for_each_operand(&mut self, visit: &mut impl FnMut(&mut Operand)) {
        match self {
            Expr::Read(operand) | Expr::Not(operand) => visit(operand),
            Expr::All(parts) | Expr::Any(parts) => parts.iter_mut().for_each(|part| part.for_each_operand(visit)),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Write {
    Assign,
    AssignNegated,
    Set,
    Reset,
}

#[derive(Debug)]
pub(crate) enum Statement {
    /// The value is computed once, before any target is written.
    Store(Expr, Vec<(Write, Operand)>),
    Call(VariableId),
    When(Expr, Vec<Statement>),
}

impl Statement {
    pub fn assign(target: Operand, value: Expr) -> Statement {
        Statement::Store(value, vec![(Write::Assign, target)])
    }

    /// Visits each operand in the order of execution, telling whether it is written.
    pub fn for_each_operand(&mut self, visit: &mut impl FnMut(&mut Operand, bool)) {
        match self {
            Statement::Store(value, targets) => {
                value.for_each_operand(&mut |operand| visit(operand, false));
                targets.iter_mut().for_each(|(_, target)| visit(target, true));
            }
            Statement::Call(instance) => visit(&mut Operand::Variable(*instance), true),
            Statement::When(condition, body) => {
                condition.for_each_operand(&mut |operand| visit(operand, false));
                body.iter_mut().for_each(|statement| statement.for_each_operand(visit));
            }
        }
    }
}
