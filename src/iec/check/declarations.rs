//! Checks declarations and their initial values, and declares what a POU uses without doing so.

use super::address::types_at;
use super::checker::{Binding, Checker};
use super::classes::ClassId;
use crate::base::diagnostic::{Code, Diagnostic, suggest};
use crate::iec::Checked;
use crate::iec::model::{Expr, Initial, Name, PouKind, Section, Type, Variable};

/// A misspelt name is compared with this many variables at most, to keep large programs quick.
const MAX_CANDIDATES: usize = 200;

/// TwinCAT declares them in each project, with the state of its tasks and of its application.
const TWINCAT_SYSTEM_VARIABLES: [&str; 2] = ["_TaskInfo", "_AppInfo"];

impl Checker<'_> {
    /// Adds a variable to a POU of that kind. It is added even if it is at fault, so that its uses
    /// bring no further errors. Of several faults, one is returned.
    pub(super) fn declare(&mut self, mut variable: Variable, kind: PouKind) -> Checked<Binding> {
        self.place = variable.place;
        let class = self.class_of(&variable.ty);
        let initial_values = self.check_initial_values(&mut variable, class);
        self.check_address_size(&variable, class);

        let position = self.variables.len();
        let binding = Binding { position, class };
        let earlier = self.scope.insert(variable.name.clone(), binding);
        self.variables.push(variable);

        let variable = &self.variables[position];
        self.check_instance(variable, kind)?;
        self.check_external(variable)?;
        if earlier.is_some() {
            let message = format!("`{}` is declared twice", variable.name);
            return Err(self.error(Code::DeclaredTwice, message, "remove or rename one"));
        }
        initial_values?;
        Ok(binding)
    }

    /// Narrows the variable's class to the types that fit its address.
    fn check_address_size(&mut self, variable: &Variable, class: ClassId) {
        let Some(address) = &variable.location else {
            return;
        };
        let Some(types) = types_at(address) else {
            return;
        };
        let fitting = self.classes.add(types);
        if !self.unify(class, fitting) {
            let name = &variable.name;
            self.warn(
                Code::AddressSize,
                format!("`{address}` has the wrong size for `{name}`, which matiec rejects"),
                "use X for a BOOL, B for 8 bits, W for 16, D for 32 and L for 64",
            );
        }
    }

    /// An external must have the type of its global.
    fn check_external(&self, variable: &Variable) -> Checked<()> {
        if variable.section == Section::External
            && let Some((global, _)) = self.environment.globals.get(&variable.name)
            && !self.environment.is_same(&global.ty, &variable.ty)
            && !matches!(global.ty, Type::Struct(_))
        {
            let message = format!("the global `{}` has another type", variable.name);
            return Err(self.error(Code::TypeClash, message, "declare both alike"));
        }
        Ok(())
    }

    /// If the variable's type is a POU, it must be one that can have an instance here.
    fn check_instance(&self, variable: &Variable, holder: PouKind) -> Checked<()> {
        let is_local_of_function =
            holder == PouKind::Function && variable.section == Section::Local;
        if let Type::Named(name) = &variable.ty
            && let Some(pou) = self.environment.pou(name)
            && (pou.kind != PouKind::FunctionBlock || is_local_of_function)
        {
            return Err(self.error(
                Code::TypeClash,
                format!("`{}` cannot be an instance here", variable.name),
                "only function blocks have instances, and a function holds none",
            ));
        }
        Ok(())
    }

    /// Checks the initial values of the variable's members, then its own.
    fn check_initial_values(&mut self, variable: &mut Variable, class: ClassId) -> Checked<()> {
        if let Type::Struct(members) = &mut variable.ty {
            for member in members {
                let class = self.class_of(&member.ty);
                self.check_initial_values(member, class)?;
            }
        }
        match &mut variable.initial {
            Some(initial) => self.check_initial(initial, class),
            None => Ok(()),
        }
    }

    fn check_initial(&mut self, initial: &mut Initial, class: ClassId) -> Checked<()> {
        if self.classes.get(class).foreign.is_some() {
            return Ok(());
        }
        match initial {
            Initial::Value(value) => self.check_initial_literal(value, class),
            Initial::Array(items) => self.check_initial_elements(items, class),
            Initial::Struct(members) => {
                for (name, value) in members {
                    let member = self.member(class, name)?;
                    self.check_initial(value, member.class)?;
                }
                Ok(())
            }
        }
    }

    fn check_initial_literal(&mut self, value: &mut Expr, class: ClassId) -> Checked<()> {
        self.expect(value, class)?;
        self.settle(value);
        if !value.is_literal() {
            return Err(self.error(
                Code::Unsupported,
                "an initial value that is no literal is not supported",
                "write the value itself",
            ));
        }
        Ok(())
    }

    fn check_initial_elements(
        &mut self,
        items: &mut [(u32, Initial)],
        class: ClassId,
    ) -> Checked<()> {
        let array = self.array(class)?;
        let given: i128 = items.iter().map(|(repeats, _)| i128::from(*repeats)).sum();
        if given > array.element_count() {
            let message = "there are more initial values than elements";
            return Err(self.error(Code::TypeClash, message, "remove some"));
        }
        for (_, item) in items {
            self.check_initial(item, array.element)?;
        }
        Ok(())
    }

    /// The variable that a name stands for. A global, a tag or a direct address is declared on
    /// first use.
    pub(super) fn resolve(&mut self, name: &Name) -> Checked<Binding> {
        if let Some(binding) = self.scope.get(name) {
            return Ok(*binding);
        }
        let address = as_address(name);
        if address.is_some()
            && let Some(located) = self
                .variables
                .iter()
                .find(|known| known.location == address)
        {
            return Ok(self.scope[&located.name]);
        }
        match self.implicit_declaration(name, address) {
            Some(variable) => self.declare(variable, PouKind::Program),
            None => Err(self.undeclared(name)),
        }
    }

    fn implicit_declaration(&self, name: &Name, address: Option<String>) -> Option<Variable> {
        let place = self.place;
        if let Some((global, _)) = self.environment.globals.get(name) {
            let mut external = Variable::new(global.name.clone(), global.ty.clone(), place);
            external.section = Section::External;
            external.constant = global.constant;
            return Some(external);
        }
        if let Some(tag) = self.environment.tag(name) {
            let mut variable = tag.clone();
            variable.place = place;
            variable.origin.is_tag = true;
            return Some(variable);
        }
        Some(Variable {
            location: Some(address?),
            ..Variable::new(name.clone(), Type::Unknown, place)
        })
    }

    fn undeclared(&self, name: &Name) -> Diagnostic {
        if TWINCAT_SYSTEM_VARIABLES.iter().any(|known| name.is(known)) {
            let message =
                format!("`{name}` is a system variable of TwinCAT, which no export holds");
            let hint = "declare it as a global with --with, and fill it on your target";
            return self.error(Code::Undeclared, message, hint);
        }
        let declared = self.variables.iter().filter(|variable| !variable.generated);
        let names = declared
            .take(MAX_CANDIDATES)
            .map(|variable| &*variable.name);
        let message = format!("`{name}` is not declared");
        self.error(Code::Undeclared, message, suggest(name, names))
    }
}

/// The name in capitals, if it is a direct address.
fn as_address(name: &Name) -> Option<String> {
    let address = name.to_ascii_uppercase();
    types_at(&address).is_some().then_some(address)
}
