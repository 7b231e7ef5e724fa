//! Checks where formulas and code meet: the holes in code, and the code that a formula quotes.

use super::{Checker, type_clash};
use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::iec::templating::{Class, Filling, Node, Token};
use crate::template::findings::Checked;
use crate::template::formula::syntax::{Expr, Kind, Part};
use crate::template::formula::types::{Name, Type};

impl Checker<'_> {
    /// What a hole stands for in the code around it. One without a type fits anywhere.
    pub fn filling(&self, hole: usize) -> Filling {
        match self.fillings.get(&hole) {
            Some(filling) => filling.clone(),
            None => untyped_variable(),
        }
    }

    /// Whether a hole stands for a name, so that it can be declared.
    pub fn gives_name(&self, hole: usize) -> bool {
        matches!(
            self.fillings.get(&hole),
            Some(Filling::Variable(_) | Filling::Structure(_))
        )
    }

    /// The numbers of the holes whose type is real.
    pub fn real_holes(&self) -> Vec<usize> {
        let mut holes = Vec::new();
        for (hole, filling) in &self.fillings {
            if *filling == Filling::Real {
                holes.push(*hole);
            }
        }
        holes
    }

    /// Notes the fault of each hole among the tokens.
    pub(super) fn check_holes(&mut self, tokens: &[Token]) {
        for token in tokens {
            let (Class::Hole(number) | Class::Computed(number) | Class::Worded(number)) =
                token.class
            else {
                continue;
            };
            for part in &self.holes[number] {
                if let Part::Hole { expr, .. } = part {
                    let outcome = self.check_hole(expr, token);
                    self.note(outcome);
                }
            }
        }
    }

    pub(super) fn check_private(&mut self, names: &[Vec<Part>]) -> Checked<()> {
        for part in names.iter().flatten() {
            if let Part::Hole { expr, .. } = part {
                let ty = self.type_of(expr, None)?;
                if !ty.is_printable() && !matches!(ty, Type::Nothing) {
                    return Err(type_clash(expr, "a part of a name", &ty));
                }
            }
        }
        Ok(())
    }

    fn check_hole(&mut self, expr: &Expr, token: &Token) -> Checked<()> {
        let ty = self.type_of(expr, None)?;
        let Class::Hole(number) = token.class else {
            return check_part_of_token(expr, &ty, token);
        };
        let Some(filling) = self.filling_for(&ty) else {
            return Err(type_clash(expr, "something that code can hold", &ty));
        };
        self.fillings.insert(number, filling);
        Ok(())
    }

    /// `None` for a type that code cannot hold, such as a string or a list.
    fn filling_for(&self, ty: &Type) -> Option<Filling> {
        Some(match ty {
            Type::Int => Filling::Integer,
            Type::Real => Filling::Real,
            Type::Bool => Filling::Value("BOOL".into()),
            Type::Time => Filling::Value("TIME".into()),
            Type::Expr(ty) => Filling::Value(ty.clone()),
            Type::Var(ty) => Filling::Variable(ty.clone()),
            Type::Address | Type::Nothing => untyped_variable(),
            Type::Statement => Filling::Statements,
            Type::Device(kinds) => self.shared_structure(kinds)?,
            _ => return None,
        })
    }

    /// A device of one of several kinds has only the members that all of them have.
    fn shared_structure(&self, names: &[Name]) -> Option<Filling> {
        let kinds: Vec<&Kind> = names
            .iter()
            .filter_map(|name| self.find_kind(name))
            .collect();
        let (first, others) = kinds.split_first()?;
        let mut members = first.members.clone();
        for other in others {
            members.retain(|member| other.members.contains(member));
        }
        Some(Filling::Structure(members))
    }

    pub(super) fn quote_type(
        &mut self,
        tokens: &[Token],
        tree: &Node,
        place: Place,
    ) -> Checked<Type> {
        let Some(scopes) = self.scopes else {
            return Err(
                Diagnostic::error(Code::Formula, "a drawing cannot quote code")
                    .at(place)
                    .hint("use a dashed frame with a condition"),
            );
        };
        self.check_holes(tokens);
        // A function may be used in any unit, so it knows the variables of none.
        let seen_from = match self.function {
            Some(_) => Place::Whole,
            None => place,
        };
        let quoted = scopes.check_quote(tree, seen_from, &|hole| self.filling(hole))?;
        Ok(match quoted {
            Filling::Value(ty) => Type::Expr(ty),
            Filling::Variable(ty) => Type::Var(ty),
            _ => Type::Statement,
        })
    }
}

fn untyped_variable() -> Filling {
    Filling::Variable("".into())
}

/// Checks a hole that is only a part of an address, a name or a comment.
fn check_part_of_token(expr: &Expr, ty: &Type, token: &Token) -> Checked<()> {
    let wanted = match token.class {
        _ if matches!(ty, Type::Int | Type::Nothing) => return Ok(()),
        Class::Computed(_) if token.text.starts_with('%') => "int",
        Class::Computed(_) if matches!(ty, Type::Var(_) | Type::Device(_)) => return Ok(()),
        Class::Computed(_) => "a name or an int",
        _ if ty.is_printable() => return Ok(()),
        _ => "something that text can hold",
    };
    Err(type_clash(expr, wanted, ty))
}
