//! The state of a check, the classes of declared types, and how classes settle at the end.

use rustc_hash::{FxHashMap, FxHashSet};

use super::classes::{Class, ClassId, Classes};
use super::environment::Environment;
use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::iec::library::Vendor;
use crate::iec::model::{
    Block, Elementary, Expr, Form, Name, Pou, Type, TypeSet, Typing, Variable,
};

pub(super) struct Checker<'a> {
    pub environment: &'a Environment<'a>,
    pub vendor: Vendor,
    /// Whether narrow integers are calculated with in 32 bits, although the code does not say so.
    pub widens: bool,
    /// The POU's variables, then those that are declared on first use.
    pub variables: Vec<Variable>,
    pub scope: FxHashMap<Name, Binding>,
    pub classes: Classes,
    /// The classes of what nothing declares, so that all its uses agree.
    foreign: FxHashMap<Foreign, ClassId>,
    pub labels: FxHashSet<Name>,
    /// The number of loops around the statement that is being checked.
    pub loop_depth: usize,
    /// Whether the POU converts between times and numbers in milliseconds.
    pub counts_milliseconds: bool,
    /// What must follow the statement that is being checked, to store the outputs of its calls.
    pub late_stores: Block,
    /// Whether the source needed what only its dialect has.
    pub has_left_standard: bool,
    /// Where diagnostics point: at the declaration, statement or argument that is being checked.
    pub place: Place,
    pub diagnostics: &'a mut Vec<Diagnostic>,
}

/// What the name of a variable stands for.
#[derive(Clone, Copy)]
pub(super) struct Binding {
    /// In [`Checker::variables`].
    pub position: usize,
    pub class: ClassId,
}

/// Something that is used but declared nowhere.
#[derive(PartialEq, Eq, Hash)]
enum Foreign {
    /// A type, a function block or a function.
    Unit(Name),
    Pin {
        unit: Name,
        pin: Name,
    },
}

impl<'a> Checker<'a> {
    pub fn new(
        environment: &'a Environment<'a>,
        pou: &Pou,
        diagnostics: &'a mut Vec<Diagnostic>,
    ) -> Self {
        Self {
            environment,
            vendor: environment.vendor_of(&pou.name),
            widens: environment.widens_in(&pou.name),
            variables: Vec::new(),
            scope: FxHashMap::default(),
            classes: Classes::new(),
            foreign: FxHashMap::default(),
            labels: FxHashSet::default(),
            loop_depth: 0,
            counts_milliseconds: pou.counts_milliseconds,
            has_left_standard: false,
            late_stores: Block::new(),
            place: pou.place,
            diagnostics,
        }
    }

    /// An error at the present place. The caller reports it.
    pub fn error(
        &self,
        code: Code,
        message: impl Into<String>,
        hint: impl Into<String>,
    ) -> Diagnostic {
        Diagnostic::error(code, message).at(self.place).hint(hint)
    }

    /// Reports a warning at the present place.
    pub fn warn(&mut self, code: Code, message: String, hint: &str) {
        let warning = Diagnostic::warning(code, message).at(self.place).hint(hint);
        self.diagnostics.push(warning);
    }

    /// Makes two classes one. Returns false, and changes nothing, if they have no type in common.
    pub fn unify(&mut self, a: ClassId, b: ClassId) -> bool {
        self.classes.unify(a, b, self.environment)
    }

    /// What the derived type of a class stands for.
    pub fn definition_of<'c>(&self, class: &'c Class) -> Option<&'c Type>
    where
        'a: 'c,
    {
        Some(self.environment.definition(class.derived.as_ref()?))
    }

    pub fn is_enumeration(&self, class: ClassId) -> bool {
        let definition = self.definition_of(self.classes.get(class));
        matches!(definition, Some(Type::Enum(_)))
    }

    /// The class for a value of a declared type.
    pub fn class_of(&mut self, ty: &Type) -> ClassId {
        match self.environment.definition(ty) {
            Type::Unknown => self.classes.add(TypeSet::ANY),
            Type::Named(name) if self.environment.pou(name).is_none() => self.foreign_unit(name),
            definition => match definition.elementary() {
                Some(elementary) => elementary as ClassId,
                None => self.classes.add(Class::derived(ty)),
            },
        }
    }

    /// The class of a type or a function that nothing declares. Warns at its first use.
    pub fn foreign_unit(&mut self, name: &Name) -> ClassId {
        if self.environment.has_unknowns {
            return self.classes.add(Class::foreign(name));
        }
        let key = Foreign::Unit(name.clone());
        if let Some(class) = self.foreign.get(&key) {
            return *class;
        }
        // The linker takes care of the names that no source can spell.
        if !name.starts_with('#') {
            self.warn(
                Code::UnknownBlock,
                format!(
                    "`{name}` is not standard and is declared nowhere, so it is taken as it is used"
                ),
                "give its declaration with --with, or compile it together with this program",
            );
        }
        let class = self.classes.add(Class::foreign(name));
        self.foreign.insert(key, class);
        class
    }

    /// The class of a pin or a member of a type that nothing declares.
    pub fn foreign_pin(&mut self, unit: &Name, pin: &Name) -> ClassId {
        if self.environment.has_unknowns {
            return self.classes.add(Class::foreign(unit));
        }
        let key = Foreign::Pin {
            unit: unit.clone(),
            pin: pin.clone(),
        };
        let entry = self.foreign.entry(key);
        *entry.or_insert_with(|| self.classes.add(TypeSet::ANY))
    }

    pub fn mark_as_data(&mut self, name: &Name) {
        if let Some(&Binding { class, .. }) = self.scope.get(name)
            && self.classes.get(class).is_undecided()
        {
            let data = self.classes.add(Class::data());
            self.unify(class, data);
        }
    }

    /// Replaces the class of an expression by its type, and fits a literal to that.
    pub fn settle(&self, expr: &mut Expr) {
        let Typing::Class(class) = expr.typing else {
            return;
        };
        let Some(ty) = self.classes.get(class).likeliest() else {
            expr.typing = Typing::Open;
            return;
        };
        expr.typing = Typing::Is(ty);
        if let Form::Literal(literal) = &mut expr.form {
            *literal = literal.as_type(ty);
        }
    }

    /// All variables, with the types that were inferred for those that had none.
    pub fn into_settled_variables(mut self) -> Vec<Variable> {
        let mut variables = std::mem::take(&mut self.variables);
        for variable in &mut variables {
            if matches!(variable.ty, Type::Unknown)
                && let Some(binding) = self.scope.get(&variable.name)
            {
                self.settle_variable(variable, binding.class);
            }
        }
        variables
    }

    fn settle_variable(&mut self, variable: &mut Variable, class: ClassId) {
        let class = self.classes.get(class);
        let guess = class.likeliest().unwrap_or(Elementary::Bool);
        variable.ty = match (&class.derived, &class.foreign) {
            (Some(derived), _) => derived.clone(),
            (None, Some(foreign)) if class.set == TypeSet::ANY => Type::Named(foreign.clone()),
            _ => Type::Elementary(guess),
        };
        // Logic on bit strings is rare, so BOOL is no guess there.
        let is_logic = class.set == TypeSet::BITS && guess == Elementary::Bool;
        let is_sure = class.set.only().is_some() || is_logic;
        if !is_sure && !variable.generated && variable.ty.elementary().is_some() {
            self.diagnostics.push(guessed_type(variable, guess));
        }
    }
}

fn guessed_type(variable: &Variable, guess: Elementary) -> Diagnostic {
    let message = format!(
        "nothing shows the type of `{}`; it is declared {}",
        variable.name,
        guess.name()
    );
    Diagnostic::warning(Code::GuessedType, message)
        .at(variable.place)
        .hint("declare it with --with")
}
