//! The types of expressions.

use std::ops::RangeInclusive;

use super::Checker;
use super::classes::{Class, ClassId};
use crate::base::diagnostic::{Code, Diagnostic, suggest};
use crate::iec::model::{
    Access, Argument, Elementary, Expr, Form, Literal, Name, Operator, Section, Step, Type,
    TypeSet, Typing,
};
use crate::iec::{Checked, standard};

const TIME: ClassId = Elementary::Time as ClassId;
pub(super) const BOOL: ClassId = Elementary::Bool as ClassId;

impl Checker<'_> {
    pub(super) fn expect(&mut self, expr: &mut Expr, wanted: ClassId) -> Checked<()> {
        let found = self.expr(expr)?;
        self.convert(expr, found, wanted)
    }

    pub(super) fn expect_in(&mut self, expr: &mut Expr, set: TypeSet) -> Checked<ClassId> {
        let wanted = self.classes.add(set);
        self.expect(expr, wanted).map(|()| wanted)
    }

    /// Gives the expression the wanted type, by a conversion if that loses nothing.
    pub(super) fn convert(
        &mut self,
        expr: &mut Expr,
        found: ClassId,
        wanted: ClassId,
    ) -> Checked<()> {
        if self.classes.unify(found, wanted, self.environment) {
            return Ok(());
        }
        if self.converts_unasked(found, wanted) {
            return Ok(());
        }
        match [found, wanted].map(|class| self.classes.get(class).set.only()) {
            [Some(from), Some(to)] if from.widens_to(to) => {
                let arguments = vec![Argument::input(Some("IN".into()), expr.take(), self.place)];
                *expr = Expr::from(Form::Call(
                    format!("{}_TO_{}", from.name(), to.name()).into(),
                    arguments,
                ))
                .typed(to);
                Ok(())
            }
            _ => Err(self.clash(expr, found, wanted)),
        }
    }

    /// SCL converts among numbers, bit strings and times, but no real into any other.
    pub(super) fn converts_unasked(&self, found: ClassId, wanted: ClassId) -> bool {
        let whole = (TypeSet::INTEGERS | TypeSet::BITS | Elementary::Time.into())
            .filter(|ty| ty != Elementary::Bool);
        let may_be = |class, set| self.classes.get(class).set & set != TypeSet::NONE;
        let is_time = |class| self.classes.get(class).set.only() == Some(Elementary::Time);
        let is_sized = |class| self.classes.get(class).set.only().is_some();
        let fits = may_be(found, whole) && may_be(wanted, whole)
            || may_be(found, whole | TypeSet::REALS) && may_be(wanted, TypeSet::REALS);
        self.environment.is_siemens
            && fits
            && (is_sized(found) || !is_time(wanted) && !is_sized(wanted))
    }

    pub(super) fn clash(&self, expr: &Expr, found: ClassId, wanted: ClassId) -> Diagnostic {
        let (found, wanted) = (self.classes.get(found), self.classes.get(wanted));
        if [found, wanted]
            .iter()
            .all(|class| matches!(class.derived, Some(Type::Struct(_))))
        {
            let message = format!(
                "`{}` has other members than the structure that is needed",
                crate::iec::write::spelt(expr)
            );
            return self.error(
                Code::TypeClash,
                message,
                "let their names, types and order agree",
            );
        }
        let (what, hint) = match &expr.form {
            Form::Literal(literal) if wanted.set.only() == Some(Elementary::Time) => (
                format!("`{}`", literal.spelt(None)),
                "write a time with its unit, as in T#500ms",
            ),
            Form::Literal(literal) => (
                format!("`{}`", literal.spelt(None)),
                "write a value that the type can hold",
            ),
            Form::Variable(access)
                if !access.root.starts_with('#')
                    && found.set.only().is_none()
                    && found.derived.is_none() =>
            {
                (
                    format!("`{}`", crate::iec::write::spelt(expr)),
                    "check its address, and how it is used elsewhere",
                )
            }
            Form::Variable(access) if !access.root.starts_with('#') => (
                format!(
                    "`{}`, which has {}",
                    crate::iec::write::spelt(expr),
                    found.described()
                ),
                "convert the value, or use another variable",
            ),
            _ => (
                found.described(),
                "convert the value, or check what is wired here",
            ),
        };
        self.error(
            Code::TypeClash,
            format!("this needs {}, not {what}", wanted.described()),
            hint,
        )
    }

    /// The one type of several values, which is the widest of theirs.
    pub(super) fn common(
        &mut self,
        mut parts: Vec<(&mut Expr, ClassId)>,
        set: TypeSet,
    ) -> Checked<ClassId> {
        let known = parts
            .iter()
            .filter_map(|part| self.classes.get(part.1).set.only());
        let is_siemens = self.environment.is_siemens;
        let widest = known
            .reduce(|a, b| {
                if a.widens_to(b) || is_siemens && b.is_in(TypeSet::REALS) {
                    b
                } else {
                    a
                }
            })
            .filter(|ty| ty.is_in(set));
        let shared = self.classes.add(widest.map_or(set, TypeSet::from));
        parts
            .iter_mut()
            .try_for_each(|(part, class)| self.convert(part, *class, shared))
            .map(|()| shared)
    }

    pub(super) fn expr(&mut self, expr: &mut Expr) -> Checked<ClassId> {
        let is_member = |access: &&Access| {
            access.steps.is_empty()
                && !self.scope.contains_key(&access.root)
                && self.environment.members.contains_key(&access.root)
        };
        if let Some(access) = expr
            .access()
            .filter(|_| !self.environment.members.is_empty())
            .filter(is_member)
        {
            expr.form = Form::Literal(Literal::Enum(access.root.clone()));
        }
        let stated = expr.ty();
        let class = match &mut expr.form {
            Form::Literal(Literal::Enum(member)) => {
                let Some((spelling, ty)) = self.environment.members.get_key_value(member) else {
                    return Err(self.error(
                        Code::Undeclared,
                        format!("no enumeration has the value `{member}`"),
                        "declare its type",
                    ));
                };
                *member = spelling.clone();
                self.class_of(ty)
            }
            Form::Literal(literal) => self.classes.add(Class {
                is_numeric: matches!(literal, Literal::Integer(..)),
                ..literal.types().into()
            }),
            Form::Variable(access) => self.access(access)?.0,
            Form::Not(inner) => {
                self.expect_in(inner, stated.map_or(TypeSet::BITS, TypeSet::from))?
            }
            Form::Negate(inner) => self.expect_in(inner, TypeSet::MAGNITUDES)?,
            Form::Chain(operator, parts)
                if operator.is_logical() && stated == Some(Elementary::Bool) =>
            {
                parts
                    .iter_mut()
                    .try_for_each(|part| self.expect(part, BOOL))
                    .map(|()| BOOL)?
            }
            Form::Chain(operator, parts) => self.chain(*operator, parts)?,
            Form::Call(..) => self.call(expr)?,
        };
        if let Some(stated) = stated.filter(|stated| {
            !self
                .classes
                .unify(class, *stated as ClassId, self.environment)
        }) {
            return Err(self.clash(expr, class, stated as ClassId));
        }
        expr.typing = Typing::Class(class);
        Ok(class)
    }

    fn chain(&mut self, operator: Operator, parts: &mut [Expr]) -> Checked<ClassId> {
        let classes = parts
            .iter_mut()
            .map(|part| self.expr(part))
            .collect::<Checked<Vec<_>>>()?;
        let is = |part: usize, set| {
            self.classes
                .get(classes[part])
                .set
                .only()
                .is_some_and(|ty| ty.is_in(set))
        };
        // The types of the first operand, of the others, and of the result, where they differ.
        let (first, rest, result) = match operator {
            Operator::Sub if parts.len() == 2 && is(1, TypeSet::MOMENTS) => {
                (classes[1], self.classes.get(classes[1]).set, Some(TIME))
            }
            Operator::Add | Operator::Sub
                if is(0, TypeSet::of(&[Elementary::Tod, Elementary::Dt])) =>
            {
                (classes[0], Elementary::Time.into(), None)
            }
            Operator::Mul | Operator::Div if is(0, Elementary::Time.into()) => {
                (TIME, TypeSet::NUMBERS, None)
            }
            Operator::Expt => (self.classes.add(TypeSet::REALS), TypeSet::NUMBERS, None),
            _ => {
                let are_integers = parts
                    .iter()
                    .all(|part| matches!(part.form, Form::Literal(Literal::Integer(..))));
                let set = match operator {
                    Operator::Eq | Operator::Ne
                        if classes.iter().any(|class| self.is_enumeration(*class)) =>
                    {
                        TypeSet::DERIVED
                    }
                    Operator::Add | Operator::Sub => TypeSet::MAGNITUDES,
                    Operator::Div if are_integers => TypeSet::INTEGERS,
                    Operator::Mul | Operator::Div => TypeSet::NUMBERS,
                    Operator::Mod => TypeSet::INTEGERS,
                    _ if operator.compares() => TypeSet::ELEMENTARY,
                    _ => TypeSet::BITS,
                };
                let shared = self.common(parts.iter_mut().zip(classes).collect(), set)?;
                if matches!(
                    operator,
                    Operator::Lt | Operator::Le | Operator::Gt | Operator::Ge
                ) {
                    let numeric = self.classes.add(Class {
                        is_numeric: true,
                        ..TypeSet::ANY.into()
                    });
                    self.classes.unify(shared, numeric, self.environment);
                }
                return Ok(if operator.compares() { BOOL } else { shared });
            }
        };
        for (number, (part, class)) in parts.iter_mut().zip(classes).enumerate() {
            let wanted = if number == 0 {
                first
            } else {
                self.classes.add(rest)
            };
            self.convert(part, class, wanted)?;
        }
        Ok(result.unwrap_or(first))
    }

    pub(super) fn is_enumeration(&self, class: ClassId) -> bool {
        self.classes
            .get(class)
            .derived
            .as_ref()
            .is_some_and(|ty| matches!(self.environment.definition(ty), Type::Enum(_)))
    }

    pub(super) fn target(&mut self, expr: &mut Expr) -> Checked<ClassId> {
        let checked = if let Form::Variable(access) = &mut expr.form {
            Some(self.access(access)?)
        } else {
            None
        };
        let Some((class, true)) = checked else {
            return Err(self.error(
                Code::BadValue,
                format!("`{}` cannot be written to", crate::iec::write::spelt(expr)),
                "name a variable here",
            ));
        };
        if let Some(stated) = expr.ty().filter(|stated| {
            !self
                .classes
                .unify(class, *stated as ClassId, self.environment)
        }) {
            return Err(self.clash(expr, class, stated as ClassId));
        }
        expr.typing = Typing::Class(class);
        Ok(class)
    }

    /// Its class, and whether it can be written.
    fn access(&mut self, access: &mut Access) -> Checked<(ClassId, bool)> {
        let (position, mut class) = self.variable(&access.root)?;
        access.root = self.variables[position].name.clone();
        if self.environment.has_unknowns && matches!(self.variables[position].ty, Type::Named(_)) {
            class = self.class_of(&self.variables[position].ty.clone());
        }
        let mut is_writable = !self.variables[position].constant;
        for step in &mut access.steps {
            match step {
                Step::Field(name) => {
                    let section;
                    (class, section) = self.member(class, name)?;
                    is_writable &= section != Some(Section::Output);
                }
                // SCL takes a character of a string as it does an element of an array.
                Step::Index(indices)
                    if self.is_open(class)
                        || self.environment.is_siemens
                            && self
                                .classes
                                .get(class)
                                .set
                                .only()
                                .is_some_and(|ty| ty.is_in(TypeSet::STRINGS)) =>
                {
                    indices
                        .iter_mut()
                        .try_for_each(|index| self.expect_in(index, TypeSet::INTEGERS).map(drop))?;
                    class = self.foreign(&access.root, None);
                }
                Step::Index(indices) => {
                    let ranges;
                    (class, ranges) = self.element(class)?;
                    if ranges.len() != indices.len() {
                        return Err(self.error(
                            Code::TypeClash,
                            format!("`{}` takes {} indices", access.root, ranges.len()),
                            "give one for each dimension",
                        ));
                    }
                    for (index, range) in indices.iter_mut().zip(ranges) {
                        self.expect_in(index, TypeSet::INTEGERS)?;
                        if matches!(index.form, Form::Literal(Literal::Integer(number, _)) if !range.contains(&number))
                        {
                            return Err(self.error(
                                Code::BadValue,
                                format!("this index lies outside `{}`", access.root),
                                format!("use {} to {}", range.start(), range.end()),
                            ));
                        }
                    }
                }
            }
        }
        Ok((class, is_writable))
    }

    fn is_open(&self, class: ClassId) -> bool {
        self.environment.has_unknowns && self.classes.get(class).foreign.is_some()
    }

    pub(super) fn element(
        &mut self,
        array: ClassId,
    ) -> Checked<(ClassId, Vec<RangeInclusive<i128>>)> {
        let class = self.classes.get(array).clone();
        match class
            .derived
            .as_ref()
            .map(|ty| self.environment.definition(ty))
        {
            Some(Type::Array(ranges, element)) => Ok((self.class_of(element), ranges.clone())),
            _ => Err(self.error(
                Code::TypeClash,
                format!("this needs an array, not {}", class.described()),
                "declare it as an array",
            )),
        }
    }

    /// The class of a member or a pin, and its section if that is known. Corrects the spelling of its name.
    pub(super) fn member(
        &mut self,
        owner: ClassId,
        name: &mut Name,
    ) -> Checked<(ClassId, Option<Section>)> {
        let (class, is_siemens) = (self.classes.get(owner).clone(), self.environment.is_siemens);
        let (members, is_block) = match (
            class
                .derived
                .as_ref()
                .map(|ty| self.environment.definition(ty)),
            &class.foreign,
        ) {
            (Some(Type::Struct(members)), _) => (&members[..], false),
            (Some(Type::Named(block)), _) => (
                self.environment
                    .pou(block)
                    .map_or(&[][..], |block| &block.variables),
                true,
            ),
            (_, Some(foreign)) => return Ok((self.foreign(foreign, Some(name)), None)),
            _ => (&[][..], false),
        };
        let visible = || {
            members
                .iter()
                .filter(|member| !is_block || is_siemens || member.section <= Section::InOut)
        };
        let short = standard::pin(name);
        let Some(member) = visible()
            .find(|member| member.name == *name)
            .or_else(|| visible().find(|member| is_block && member.name == short))
        else {
            let offered = visible().filter(|member| !is_block || member.section <= Section::InOut);
            let message = format!("{} has no `{name}`", class.described());
            return Err(self.error(
                Code::UnknownPin,
                message,
                suggest(name, offered.map(|member| &*member.name)),
            ));
        };
        *name = member.name.clone();
        Ok((self.class_of(&member.ty), Some(member.section)))
    }
}
