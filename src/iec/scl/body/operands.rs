//! Finds what a name stands for: a variable of the block, a PLC tag, a data block or an address.

use super::Lowering;
use crate::base::diagnostic::{Code, Diagnostic, Place, suggest};
use crate::iec::Checked;
use crate::iec::check::Environment;
use crate::iec::identifiers::Identifiers;
use crate::iec::library::Body;
use crate::iec::model::{Expr, Initial, Name, Pou, Section, Step, Type, Variable};
use crate::iec::scl::address::Address;
use crate::iec::scl::conventions::GLOBALS;
use crate::iec::scl::instances::instruction_of;
use crate::iec::scl::names::{find, is_quoted, rename};
use crate::iec::text::syntax::{Child, Class, Token, unsupported};

/// A block tells its caller by it whether it has succeeded. Classic SCL calls it OK.
const ENABLE_OUTPUT: [&str; 2] = ["ENO", "OK"];

impl<'a> Lowering<'a> {
    /// `parts` are the children of an access, or the first of them.
    pub(super) fn variable(&mut self, parts: &[Child]) -> Checked<Expr> {
        let (mut variable, steps) = self.root(parts)?;
        let mut unknown_owner = None;
        for step in steps.split_inclusive(ends_step) {
            // The uses of a member can show its type, but not the types within it.
            if let Some(name) = unknown_owner {
                let message = format!("the type `{name}` is not declared");
                let error = Diagnostic::error(Code::Undeclared, message);
                return Err(error.hint("give its source with --with"));
            }
            unknown_owner = self.undeclared_type_of(&variable);
            variable = match step {
                [dot, Child::Token(member)] if dot.is(".") => self.member(variable, member)?,
                [open, indices @ .., _] if open.is("[") => self.element(variable, indices)?,
                _ => return Err(unsupported("a reference", Place::Whole)),
            };
        }
        Ok(variable)
    }

    fn undeclared_type_of(&self, variable: &Expr) -> Option<Name> {
        match self.environment.definition(&self.type_of(variable)?) {
            Type::Named(name) if self.environment.pou(name).is_none() => Some(name.clone()),
            _ => None,
        }
    }

    /// The variable that an access starts with, and the parts that follow.
    fn root<'p>(&mut self, parts: &'p [Child]) -> Checked<(Expr, &'p [Child])> {
        let [Child::Token(first), rest @ ..] = parts else {
            return Err(unsupported("this operand", Place::Whole));
        };
        let name = first.name();
        if first.class == Class::Address {
            return Ok((self.at_address(first)?, rest));
        }
        if !is_quoted(first)
            && let Some(own) = self.own_variable(first)
        {
            return Ok((own, rest));
        }
        if first.text.starts_with('#') {
            return Err(self.undeclared(first));
        }
        if name.is(GLOBALS)
            && let [_, Child::Token(member), rest @ ..] = rest
            && let Some(global) = self.declared_global(&member.name())
            && self.declared_global(&name).is_none()
        {
            return Ok((self.external(global, member.place), rest));
        }
        let has_parts = rest.iter().skip(1).any(|part| !is_bit(part));
        Ok((self.global(first, has_parts)?, rest))
    }

    pub(super) fn own_variable(&mut self, token: &Token) -> Option<Expr> {
        let name = token.name();
        let own = &self.pou.variables[..self.own_count];
        let by_name = self
            .own_positions
            .get(&name)
            .map(|position| &own[*position]);
        if let Some(variable) = by_name.or_else(|| find(own, &name)) {
            return Some(Expr::variable(variable.name.clone()));
        }
        let is_result = name.is("RET_VAL") || self.identifier(&name) == self.pou.name;
        if is_result && self.pou.result().is_some() {
            return Some(Expr::variable(self.pou.name.clone()));
        }
        token
            .is_any(&ENABLE_OUTPUT)
            .then(|| self.enable_output(token.place))
    }

    /// No call can ask for it, so it is a variable like any other.
    fn enable_output(&mut self, place: Place) -> Expr {
        let name = Name::from("#eno succeeded");
        if self.declared(&name).is_none() {
            let mut variable = Variable::generated(name.clone(), Type::BOOL, place);
            if self.pou.result().is_none() {
                variable.section = Section::Temp;
            }
            variable.initial = Some(Initial::Value(true.into()));
            self.add(variable);
        }
        Expr::variable(name)
    }

    /// A quoted name that nothing declares is a PLC tag, whose type its uses must show.
    fn global(&mut self, token: &Token, has_parts: bool) -> Checked<Expr> {
        let name = token.name();
        if let Some(global) = self.declared_global(&name) {
            return Ok(self.external(global, token.place));
        }
        if let Some(fault) = self.fault_of(&name) {
            return Err(fault);
        }
        let identifier = self.identifier(&name);
        if !is_quoted(token) || has_parts && self.added(&identifier).is_none() {
            return Err(self.undeclared(token));
        }
        Ok(self.assume_global(token, Type::Unknown))
    }

    /// Declares a global that no file has.
    pub(super) fn assume_global(&mut self, token: &Token, ty: Type) -> Expr {
        let mut tag = Variable::new(token.name(), ty, token.place);
        rename(&mut tag, self.identifier(&token.name()));
        self.external(tag, token.place)
    }

    /// A global, or a row of a tag table.
    pub(super) fn declared_global(&self, name: &Name) -> Option<Variable> {
        let globals = &self.environment.globals;
        let by_identifier = globals.get(name).or(globals.get(&self.identifier(name)));
        let by_synonym = || globals.get(self.environment.synonyms.get(name)?);
        if let Some((global, _)) = by_identifier.or_else(by_synonym) {
            return Some((*global).clone());
        }
        let by_spelling = || find(self.environment.tags.iter().copied(), name);
        let tag = self.environment.tag(name).or_else(by_spelling)?;
        Some(self.with_identifier(tag))
    }

    fn with_identifier(&self, tag: &Variable) -> Variable {
        let mut renamed = tag.clone();
        rename(&mut renamed, self.identifier(&tag.name));
        renamed
    }

    /// It keeps the address and the start value until `share_tags` has given them to the global.
    fn external(&mut self, global: Variable, place: Place) -> Expr {
        let name = global.name.clone();
        if self.added(&name).is_none() {
            let mut external = Variable { place, ..global };
            external.section = Section::External;
            self.add(external);
        }
        Expr::variable(name)
    }

    /// The tag at that address, or else a variable that is named after it.
    fn at_address(&mut self, token: &Token) -> Checked<Expr> {
        let Some(address) = Address::parse(&token.text) else {
            return Err(unsupported(
                &format!("the address {}", token.text),
                token.place,
            ));
        };
        let tag = match tag_at(address, self.environment) {
            Some(tag) => self.with_identifier(tag),
            None => {
                let name = self.identifier(&address.to_string().into());
                let mut tag = Variable::new(name, Type::Elementary(address.ty), token.place);
                tag.location = Some(address.standard());
                tag
            }
        };
        if self
            .added(&tag.name)
            .is_some_and(|it| it.location != tag.location)
        {
            let message = format!("`{}` would be the name of two tags", tag.name);
            return Err(Diagnostic::error(Code::DeclaredTwice, message).hint("rename the other"));
        }
        Ok(self.external(tag, token.place))
    }

    /// That of a global name.
    pub(super) fn identifier(&self, name: &Name) -> Name {
        match self.replacements.get(name) {
            Some(replacement) => replacement.clone(),
            None if Identifiers::default().take(name) => name.clone(),
            None => Identifiers::default().invent(name),
        }
    }

    /// A function or a function block of the project.
    pub(super) fn declared_pou(&self, name: &Name) -> Option<&'a Pou> {
        let units = &self.environment.units;
        let by_identifier = units.get(&self.identifier(name)).or(units.get(name));
        let (pou, ..) =
            by_identifier.or_else(|| units.get(self.environment.synonyms.get(name)?))?;
        Some(pou)
    }

    /// Why the declarations of a block or a type could not be read, if so.
    pub(super) fn fault_of(&self, name: &Name) -> Option<Diagnostic> {
        match self.environment.units.get(&self.identifier(name))? {
            (pou, Body::Faulty(fault), library) if pou.variables.is_empty() => {
                Some(fault.clone().in_file(&library.file))
            }
            _ => None,
        }
    }

    pub(super) fn undeclared(&self, token: &Token) -> Diagnostic {
        let name = token.name();
        let hint = if is_quoted(token) {
            "give its source with --with".into()
        } else {
            let own = self.pou.variables[..self.own_count].iter();
            suggest(&name, own.map(|variable| &*variable.name))
        };
        let error = Diagnostic::error(Code::Undeclared, format!("`{name}` is not declared"));
        error.at(token.place).hint(hint)
    }

    fn member(&self, owner: Expr, token: &Token) -> Checked<Expr> {
        if let Some(number) = token.bit_number() {
            return Ok(owner.field(number.to_string().into()));
        }
        if token.class == Class::Address {
            return Err(unsupported("a slice in this place", token.place));
        }
        let name = self.member_name(self.type_of(&owner).as_ref(), &token.name())?;
        Ok(owner.field(name))
    }

    /// The model's name for a member or a pin. The checker reports one that does not exist.
    pub(super) fn member_name(&self, owner: Option<&Type>, name: &Name) -> Checked<Name> {
        if let Some(Type::Named(block)) = owner {
            if let Some(fault) = self.fault_of(block) {
                return Err(fault);
            }
            // All of Siemens' counters have the outputs of CTUD.
            match instruction_of(block) {
                Some("CTU") if name.is("QU") => return Ok("Q".into()),
                Some("CTD") if name.is("QD") => return Ok("Q".into()),
                _ => {}
            }
        }
        let member = owner.and_then(|owner| self.member_of(owner, name));
        Ok(member.map_or(name, |member| &member.name).clone())
    }

    fn element(&mut self, array: Expr, indices: &[Child]) -> Checked<Expr> {
        if self.elementary_type_of(&array).is_some() {
            return Err(unsupported("an index into a string", Place::Whole));
        }
        let mut values = Vec::new();
        for index in indices.iter().filter_map(Child::node) {
            values.push(self.expression(index)?);
        }
        Ok(array.part(Step::Index(values)))
    }

    /// The member of a structure, or the variable of a block, that SCL calls so.
    pub(super) fn member_of<'t>(&'t self, ty: &'t Type, name: &Name) -> Option<&'t Variable> {
        let by_spelling = || find(self.environment.members_of(ty)?, name);
        self.environment.member(ty, name).or_else(by_spelling)
    }

    /// The declared type of a variable or of a part of one.
    pub(super) fn type_of(&self, variable: &Expr) -> Option<Type> {
        let access = variable.access()?;
        let mut ty = &self.declared(&access.root)?.ty;
        for step in &access.steps {
            ty = match (step, self.environment.definition(ty)) {
                (Step::Field(name), _) => &self.member_of(ty, name)?.ty,
                (Step::Index(_), Type::Array(_, element)) => element,
                _ => return None,
            };
        }
        Some(ty.clone())
    }
}

/// The global or the tag there. Of several, it is the first by name.
fn tag_at<'a>(address: Address, environment: &Environment<'a>) -> Option<&'a Variable> {
    let address_of = |tag: &Variable| Address::parse(tag.location.as_ref()?);
    let located = environment.located.get_or_init(|| {
        let globals = environment.globals.values().map(|(global, _)| *global);
        let mut all: Vec<&Variable> = globals.chain(environment.tags.iter().copied()).collect();
        all.sort_by(|a, b| str::cmp(&b.name, &a.name));
        let entry = |tag: &Variable| Some((address_of(tag)?.standard(), tag.name.clone()));
        all.into_iter().filter_map(entry).collect()
    });
    let name = located.get(&address.standard())?;
    let mut namesakes = [environment.global_or_tag(name), environment.tag(name)].into_iter();
    namesakes.find_map(|tag| tag.filter(|tag| address_of(tag) == Some(address)))
}

/// A step is a dot with a name, or indices in their brackets.
fn ends_step(part: &Child) -> bool {
    let is_inner = |token: &Token| token.is_any(&[".", "[", ","]);
    part.token().is_some_and(|token| !is_inner(token))
}

fn is_bit(part: &Child) -> bool {
    part.token().is_some_and(|it| it.bit_number().is_some())
}
