//! Checks formulas and directives on every path, without any data.

use rustc_hash::FxHashMap;

use super::{Expr, Form, Holes, Item, Kind, Name, Part, Step, Type, Value, signatures};
use crate::base::diagnostic::{Code, Diagnostic, Place, suggest};
use crate::iec::scl::{Class, Filling, Scopes, Token};
use crate::template::Checked;

/// A function's name, its parameters and its result.
type Signature<'a> = (&'a Name, &'a [(Name, Type)], &'a Type);

pub(in crate::template) struct Checker<'a> {
    holes: &'a Holes,
    /// What the code declares. A drawing has no code, and there any unknown name is a column.
    scopes: Option<&'a Scopes<'a>>,
    /// Each with whether it may be set again.
    variables: Vec<(Name, Type, bool)>,
    functions: Vec<Signature<'a>>,
    pub kinds: Vec<&'a Kind>,
    /// The columns that are read, each with its type and whether it may be empty.
    pub columns: Vec<(Name, Type, bool)>,
    pub fillings: FxHashMap<usize, Filling>,
    pub faults: Vec<Diagnostic>,
    result: Option<&'a Type>,
    loops: usize,
    depth: usize,
}

fn error(code: Code, place: Place, message: String, hint: impl Into<String>) -> Diagnostic {
    Diagnostic::error(code, message).at(place).hint(hint)
}

fn clash(expr: &Expr, wanted: impl std::fmt::Display, found: &Type) -> Diagnostic {
    let hint = if *found == Type::Text {
        "name(), literal() and address() turn a string into code"
    } else {
        "convert it, or declare it with another type"
    };
    error(
        Code::TypeClash,
        expr.place,
        format!("this needs {wanted}, not {found}"),
        hint,
    )
}

/// Whether each way through it returns.
fn returns(items: &[Item]) -> bool {
    let is_whole = |last: &Item| {
        std::iter::successors(Some(last), |item| item.otherwise.as_deref())
            .try_fold(false, |_, item| {
                returns(&item.body).then_some(matches!(item.step, Step::Else))
            })
    };
    items.iter().any(|item| {
        matches!(item.step, Step::Return(_))
            || matches!(item.step, Step::If(_)) && is_whole(item) == Some(true)
    })
}

impl<'a> Checker<'a> {
    pub fn new(holes: &'a Holes, scopes: Option<&'a Scopes<'a>>) -> Self {
        let (variables, functions, kinds, columns, fillings, faults) = Default::default();
        Self {
            holes,
            scopes,
            variables,
            functions,
            kinds,
            columns,
            fillings,
            faults,
            result: None,
            loops: 0,
            depth: 0,
        }
    }

    /// What they declare stays in scope.
    pub fn items(&mut self, items: &'a [Item]) {
        let is_code = |item: &&Item| !matches!(&item.step, Step::Code(tokens) if tokens.iter().all(Token::is_remark));
        let mut rest = items.iter().filter(is_code).skip_while(|item| {
            !matches!(item.step, Step::Break | Step::Continue | Step::Return(_))
        });
        self.faults.extend(rest.nth(1).map(|next| {
            error(
                Code::Formula,
                next.place,
                "this can never be reached".into(),
                "let @break, @continue and @return end their block",
            )
        }));
        for item in items {
            let outcome = self.item(item);
            self.faults.extend(outcome.err());
        }
    }

    fn block(&mut self, items: &'a [Item], variable: Option<(&Name, Type, Place)>) -> Checked<()> {
        let outer = self.variables.len();
        variable.map_or(Ok(()), |(name, ty, place)| {
            self.declare(name, ty, false, place)
        })?;
        self.depth += 1;
        self.items(items);
        self.depth -= 1;
        self.variables.truncate(outer);
        Ok(())
    }

    fn declare(&mut self, name: &Name, ty: Type, may_change: bool, place: Place) -> Checked<()> {
        if self.variables.iter().any(|known| known.0 == *name) || &**name == "parent" {
            return Err(error(
                Code::DeclaredTwice,
                place,
                format!("`{name}` names something already"),
                "choose another name",
            ));
        }
        self.variables.push((name.clone(), ty.clone(), may_change));
        self.known_kinds(&ty, place)
    }

    fn known_kinds(&self, ty: &Type, place: Place) -> Checked<()> {
        match ty {
            Type::Device(kinds) if kinds.is_empty() => Err(error(
                Code::Formula,
                place,
                "no kind is named here".into(),
                "write it as in devices(Fan)",
            )),
            Type::Device(kinds) => kinds
                .iter()
                .try_for_each(|name| self.kind(name, place).map(drop)),
            Type::Pair(sides) => sides
                .iter()
                .try_for_each(|side| self.known_kinds(side, place)),
            _ => ty
                .item()
                .map_or(Ok(()), |item| self.known_kinds(item, place)),
        }
    }

    fn kind(&self, name: &Name, place: Place) -> Checked<&'a Kind> {
        let hint = || {
            if self.kinds.is_empty() {
                "declare it with @kind".into()
            } else {
                suggest(name, self.kinds.iter().map(|kind| &*kind.name))
            }
        };
        self.kinds
            .iter()
            .copied()
            .find(|kind| kind.name == *name)
            .ok_or_else(|| {
                error(
                    Code::Undeclared,
                    place,
                    format!("there is no kind `{name}`"),
                    hint(),
                )
            })
    }

    fn item(&mut self, item: &'a Item) -> Checked<()> {
        let place = item.place;
        let misplaced = |what: &str| {
            Err(error(
                Code::Formula,
                place,
                what.into(),
                "move it, or remove it",
            ))
        };
        let plain = |name: &Name, ty: &Type| {
            if ty.is_plain() {
                Ok(())
            } else {
                Err(error(
                    Code::TypeClash,
                    place,
                    format!("no cell can give `{name}` the type {ty}"),
                    "use bool, int, real, string, time, address or name",
                ))
            }
        };
        match &item.step {
            Step::Param(..) | Step::Def(..) | Step::Kind(_) | Step::Import(_) if self.depth > 0 => {
                misplaced("this cannot stand within another directive")
            }
            Step::Code(tokens) if self.result.is_some() && !tokens.iter().all(Token::is_remark) => {
                misplaced("a function writes no code; it can return a quote")
            }
            Step::Code(tokens) => self.code(tokens),
            Step::Param(name, ty, default) => {
                self.columns
                    .push((name.clone(), ty.clone(), default.is_some()));
                let default = default
                    .as_ref()
                    .map_or(Ok(()), |default| self.expect(default, ty));
                self.declare(name, ty.clone(), false, place)
                    .and(plain(name, ty))
                    .and(default)
            }
            Step::Var(name, stated, value) => {
                let found = match stated {
                    Some(ty) => self.expect(value, ty).map(|()| ty.clone()),
                    None => self.expr(value, None),
                };
                self.declare(
                    name,
                    stated
                        .clone()
                        .or(found.clone().ok())
                        .unwrap_or(Type::Nothing),
                    true,
                    place,
                )?;
                if found?.is_complete() {
                    Ok(())
                } else {
                    Err(error(
                        Code::TypeClash,
                        place,
                        format!("nothing shows what `{name}` will hold"),
                        "write its type, as in `@var names: list(string) = []`",
                    ))
                }
            }
            Step::Set(name, value) => match self
                .variables
                .iter()
                .find(|known| known.0 == *name)
                .cloned()
            {
                Some((_, ty, true)) => self.expect(value, &ty),
                Some(_) => Err(error(
                    Code::Formula,
                    place,
                    format!("`{name}` is given, and cannot be set"),
                    "copy it into a @var",
                )),
                None => Err(self.undeclared(name, place)),
            },
            Step::If(_) | Step::Elif(_) | Step::Else => {
                let condition = if let Step::If(condition) | Step::Elif(condition) = &item.step {
                    self.expect(condition, &Type::Bool)
                } else {
                    Ok(())
                };
                self.block(&item.body, None)
                    .and(
                        item.otherwise
                            .as_ref()
                            .map_or(Ok(()), |next| self.item(next)),
                    )
                    .and(condition)
            }
            Step::While(condition) => {
                let condition = self.expect(condition, &Type::Bool);
                self.looped(&item.body, None).and(condition)
            }
            Step::For(name, collection) => {
                let ty = self.item_of(collection);
                self.looped(
                    &item.body,
                    Some((name, ty.clone().unwrap_or(Type::Nothing), place)),
                )
                .and(ty.map(drop))
            }
            Step::Break | Step::Continue if self.loops == 0 => misplaced("this stands in no loop"),
            Step::Return(value) => self.result.map_or_else(
                || misplaced("this stands in no function"),
                |ty| self.expect(value, ty),
            ),
            Step::Require(condition, message) => self
                .expect(condition, &Type::Bool)
                .and(self.expect(message, &Type::Text)),
            Step::Def(name, parameters, result, file) => self
                .function(item, name, parameters, result, file)
                .map_err(|fault| fault.in_file(file)),
            Step::Kind(kind) if self.kind(&kind.name, place).is_ok() => Err(error(
                Code::DeclaredTwice,
                place,
                format!("the kind `{}` is declared twice", kind.name),
                "remove one",
            )),
            Step::Kind(kind) => {
                self.kinds.push(kind);
                kind.columns
                    .iter()
                    .try_for_each(|(name, ty)| plain(name, ty))
            }
            Step::Break | Step::Continue | Step::End | Step::Import(_) => Ok(()),
        }
    }

    fn looped(&mut self, body: &'a [Item], variable: Option<(&Name, Type, Place)>) -> Checked<()> {
        self.loops += 1;
        let outcome = self.block(body, variable);
        self.loops -= 1;
        outcome
    }

    /// It sees its parameters alone, and the functions before it, so it cannot call itself.
    fn function(
        &mut self,
        item: &'a Item,
        name: &'a Name,
        parameters: &'a [(Name, Type)],
        result: &'a Type,
        file: &Option<String>,
    ) -> Checked<()> {
        let (outer, known) = (std::mem::take(&mut self.variables), self.faults.len());
        self.result = Some(result);
        let outcome = parameters
            .iter()
            .try_for_each(|(name, ty)| self.declare(name, ty.clone(), false, item.place))
            .and(self.block(&item.body, None));
        (self.variables, self.result) = (outer, None);
        self.faults[known..]
            .iter_mut()
            .for_each(|fault| fault.file.clone_from(file));
        if signatures::NAMES.split(' ').any(|own| own == &**name)
            || self
                .functions
                .iter()
                .any(|known| known.0 == name && known.1.len() == parameters.len())
        {
            return Err(error(
                Code::DeclaredTwice,
                item.place,
                format!("there is a function `{name}` already"),
                "choose another name",
            ));
        }
        self.functions.push((name, parameters, result));
        outcome.and(if returns(&item.body) {
            Ok(())
        } else {
            Err(error(
                Code::Formula,
                item.place,
                format!("`{name}` may end without a result"),
                "end each way through it with @return",
            ))
        })
    }

    fn undeclared(&self, name: &str, place: Place) -> Diagnostic {
        let hint = Some(suggest(name, self.variables.iter().map(|known| &*known.0)))
            .filter(|hint| hint.starts_with("did"));
        error(
            Code::Undeclared,
            place,
            format!("`{name}` is not declared"),
            hint.unwrap_or("declare it before its use, with @param or @var".into()),
        )
    }

    fn code(&mut self, tokens: &[Token]) -> Checked<()> {
        for token in tokens {
            let (Class::Hole(number) | Class::Computed(number) | Class::Worded(number)) =
                token.class
            else {
                continue;
            };
            for part in &self.holes[number] {
                let Part::Hole(expr, _) = part else { continue };
                let outcome = self
                    .expr(expr, None)
                    .and_then(|ty| match (token.class, &ty) {
                        (Class::Hole(_), _) => self
                            .filling(&ty)
                            .map(|filling| _ = self.fillings.insert(number, filling))
                            .ok_or_else(|| clash(expr, "something that code can hold", &ty)),
                        (_, Type::Int | Type::Nothing) => Ok(()),
                        (Class::Computed(_), Type::Var(_) | Type::Device(_))
                            if !token.text.starts_with('%') =>
                        {
                            Ok(())
                        }
                        (Class::Computed(_), _) => Err(clash(
                            expr,
                            if token.text.starts_with('%') {
                                "int"
                            } else {
                                "a name or an int"
                            },
                            &ty,
                        )),
                        _ if ty.is_plain() || matches!(ty, Type::Device(_)) => Ok(()),
                        _ => Err(clash(expr, "something that text can hold", &ty)),
                    });
                self.faults.extend(outcome.err());
            }
        }
        Ok(())
    }

    fn filling(&self, ty: &Type) -> Option<Filling> {
        Some(match ty {
            Type::Int => Filling::Integer,
            Type::Real => Filling::Real,
            Type::Bool => Filling::Value("BOOL".into()),
            Type::Time => Filling::Value("TIME".into()),
            Type::Expr(ty) => Filling::Value(ty.clone()),
            Type::Var(ty) => Filling::Variable(ty.clone()),
            Type::Address | Type::Nothing => Filling::Variable("".into()),
            Type::Statement => Filling::Statements,
            Type::Device(names) => {
                let kinds: Vec<&Kind> = names
                    .iter()
                    .filter_map(|name| self.kind(name, Place::Whole).ok())
                    .collect();
                Filling::Structure(
                    kinds
                        .first()?
                        .fields
                        .iter()
                        .filter(|field| kinds.iter().all(|kind| kind.fields.contains(field)))
                        .cloned()
                        .collect(),
                )
            }
            _ => return None,
        })
    }

    pub fn expect(&mut self, expr: &Expr, wanted: &Type) -> Checked<()> {
        let found = self.expr(expr, Some(wanted))?;
        if found.fits(wanted) {
            Ok(())
        } else {
            Err(clash(expr, wanted, &found))
        }
    }

    fn item_of(&mut self, collection: &Expr) -> Checked<Type> {
        let ty = self.expr(collection, None)?;
        ty.item()
            .cloned()
            .ok_or_else(|| clash(collection, "a list, a set or a dict", &ty))
    }

    fn joined<'e>(
        &mut self,
        exprs: impl IntoIterator<Item = &'e Expr>,
        wish: Option<&Type>,
    ) -> Checked<Type> {
        exprs.into_iter().try_fold(Type::Nothing, |all, expr| {
            let ty = self.expr(
                expr,
                Some(&all).filter(|all| **all != Type::Nothing).or(wish),
            )?;
            all.join(&ty).ok_or_else(|| clash(expr, &all, &ty))
        })
    }

    /// `wish` is the type that a column gets if nothing declares it.
    pub fn expr(&mut self, expr: &Expr, wish: Option<&Type>) -> Checked<Type> {
        let place = expr.place;
        Ok(match &expr.form {
            Form::Constant(Value::Bool(_)) => Type::Bool,
            Form::Constant(Value::Int(_)) => Type::Int,
            Form::Constant(Value::Real(_)) => Type::Real,
            Form::Constant(_) => Type::Text,
            Form::Name(name, up, column) => {
                match self.variables.iter().find(|known| known.0 == *name) {
                    Some((_, ty, _)) if *up == 0 => ty.clone(),
                    Some((_, ty, false)) if ty.is_plain() => {
                        column.get_or_init(|| ty.clone()).clone()
                    }
                    None if self.scopes.is_none() && self.result.is_none() => {
                        let ty = column.get_or_init(|| {
                            wish.filter(|wish| wish.is_plain())
                                .cloned()
                                .unwrap_or(Type::Text)
                        });
                        self.columns.push((
                            if *up == 0 {
                                name.clone()
                            } else {
                                "PARENT".into()
                            },
                            Type::Text,
                            true,
                        ));
                        ty.clone()
                    }
                    _ => return Err(self.undeclared(name, place)),
                }
            }
            Form::Unary("not", inner) => self.expect(inner, &Type::Bool).map(|()| Type::Bool)?,
            Form::Unary(_, inner) => Some(self.expr(inner, Some(&Type::Real))?)
                .filter(Type::is_number)
                .ok_or_else(|| {
                    error(
                        Code::TypeClash,
                        place,
                        "only a number can be negative".into(),
                        "remove the sign",
                    )
                })?,
            Form::Binary(sign, sides) => self.binary(sign, sides, wish)?,
            Form::If(parts) => self
                .expect(&parts[0], &Type::Bool)
                .and_then(|()| self.joined(&parts[1..], wish))?,
            Form::List(items) => Type::list(self.joined(items, wish.and_then(Type::item))?),
            Form::Dict(entries) => Type::Dict(self.joined(entries, None)?.into()),
            Form::Pair(sides) => {
                Type::pair(self.expr(&sides[0], None)?, self.expr(&sides[1], None)?)
            }
            Form::Collect(name, parts) => {
                let (item, outer) = (self.item_of(&parts[1])?, self.variables.len());
                let ty = self
                    .declare(name, item, false, place)
                    .and_then(|()| self.expect(&parts[2], &Type::Bool))
                    .and_then(|()| self.expr(&parts[0], None));
                self.variables.truncate(outer);
                Type::list(ty?)
            }
            Form::Index(sides) => match self.expr(&sides[0], None)? {
                Type::List(item) => self.expect(&sides[1], &Type::Int).map(|()| *item)?,
                Type::Dict(entry) => match *entry {
                    Type::Pair(entry) => self
                        .expect(&sides[1], &entry[0])
                        .map(|()| entry[1].clone())?,
                    empty => empty,
                },
                other => return Err(clash(&sides[0], "a list or a dict", &other)),
            },
            Form::Field(owner, name, column) => match (self.expr(owner, None)?, &**name) {
                (Type::Pair(sides), "left" | "right") => {
                    sides[usize::from(&**name == "right")].clone()
                }
                (Type::Device(kinds), _) => self
                    .column(&kinds, name, place)
                    .map(|ty| column.get_or_init(|| ty).clone())?,
                (other, _) => {
                    return Err(error(
                        Code::Undeclared,
                        place,
                        format!("{other} has no `{name}`"),
                        "a pair has left and right, and a device has its columns",
                    ));
                }
            },
            Form::Devices(kinds, _) => self
                .known_kinds(&Type::Device(kinds.clone()), place)
                .map(|()| Type::list(Type::Device(kinds.clone())))?,
            Form::Call(name, arguments) => self.call(name, arguments, wish, place)?,
            Form::Quote(tokens, tree) => {
                let scopes = self.scopes.ok_or_else(|| {
                    error(
                        Code::Formula,
                        place,
                        "a drawing cannot quote code".into(),
                        "use a dashed frame with a condition",
                    )
                })?;
                self.code(tokens)?;
                let filling = |hole| {
                    self.fillings
                        .get(&hole)
                        .cloned()
                        .unwrap_or(Filling::Variable("".into()))
                };
                // A function may be used in any unit, so it knows the variables of none.
                match scopes.check_quote(
                    tree,
                    if self.result.is_some() {
                        Place::Whole
                    } else {
                        place
                    },
                    &filling,
                )? {
                    Filling::Value(ty) => Type::Expr(ty),
                    Filling::Variable(ty) => Type::Var(ty),
                    _ => Type::Statement,
                }
            }
        })
    }

    /// Of several kinds, only what all have can be read, whatever rows the sheet has today.
    fn column(&self, kinds: &[Name], name: &Name, place: Place) -> Checked<Type> {
        let own = |kind: &Name| {
            let columns = &self.kind(kind, place)?.columns;
            let missing = || {
                error(
                    Code::Undeclared,
                    place,
                    format!("the kind `{kind}` has no column `{name}`"),
                    suggest(name, columns.iter().map(|column| &*column.0).chain(["TAG"])),
                )
            };
            columns
                .iter()
                .find(|column| column.0 == *name)
                .map(|column| column.1.clone())
                .or((&**name == "TAG").then_some(Type::Text))
                .ok_or_else(missing)
        };
        let types = kinds.iter().map(own).collect::<Checked<Vec<Type>>>()?;
        let differs = || {
            error(
                Code::TypeClash,
                place,
                format!("`{name}` has different types in {}", kinds.join(" and ")),
                "declare it alike",
            )
        };
        types
            .first()
            .filter(|first| types.iter().all(|ty| ty == *first))
            .cloned()
            .ok_or_else(differs)
    }

    fn binary(
        &mut self,
        sign: &str,
        [left, right]: &[Expr; 2],
        wish: Option<&Type>,
    ) -> Checked<Type> {
        if matches!(sign, "and" | "or") {
            return self
                .expect(left, &Type::Bool)
                .and(self.expect(right, &Type::Bool))
                .map(|()| Type::Bool);
        }
        let like = |other: &Expr| match other.form {
            Form::Constant(Value::Text(_)) => Some(Type::Text),
            Form::Constant(Value::Bool(_)) => Some(Type::Bool),
            Form::Constant(_) => Some(Type::Real),
            _ => None,
        };
        let usual = match sign {
            "+" => wish
                .filter(|wish| **wish == Type::Int)
                .cloned()
                .or(like(left))
                .or(like(right))
                .or(Some(Type::Real)),
            "==" | "!=" | "in" => like(left).or(like(right)),
            "%" => Some(Type::Int),
            _ => Some(Type::Real),
        };
        let a = self.expr(left, usual.as_ref())?;
        let b = self.expr(
            right,
            Some(if a == Type::Text {
                &a
            } else {
                usual.as_ref().unwrap_or(&a)
            }),
        )?;
        signatures::binary(sign, &a, &b).ok_or_else(|| {
            error(
                Code::TypeClash,
                left.place,
                format!("`{sign}` does not take {a} and {b}"),
                "convert one, or declare it with another type",
            )
        })
    }

    fn call(
        &mut self,
        name: &Name,
        arguments: &[Expr],
        wish: Option<&Type>,
        place: Place,
    ) -> Checked<Type> {
        if let Some(&(_, parameters, result)) = self
            .functions
            .iter()
            .find(|known| known.0 == name && known.1.len() == arguments.len())
        {
            return arguments
                .iter()
                .zip(parameters)
                .try_for_each(|(argument, parameter)| self.expect(argument, &parameter.1))
                .map(|()| result.clone());
        }
        if let ("select", [key, _, _, ..]) = (&**name, arguments) {
            let (keys, values): (Vec<_>, Vec<_>) = arguments
                .iter()
                .enumerate()
                .skip(1)
                .partition(|(number, _)| number % 2 == 1 && number + 1 < arguments.len());
            self.joined(keys.into_iter().map(|own| own.1).chain([key]), None)?;
            return self.joined(values.into_iter().map(|own| own.1), wish);
        }
        let usual = ["abs", "min", "max", "round", "seconds"]
            .contains(&&**name)
            .then_some(Type::Real);
        let types = arguments
            .iter()
            .map(|argument| self.expr(argument, usual.as_ref()))
            .collect::<Checked<Vec<Type>>>()?;
        signatures::call(name, &types).ok_or_else(|| {
            let known = || {
                signatures::NAMES
                    .split(' ')
                    .chain(self.functions.iter().map(|known| &**known.0))
            };
            match known().any(|known| known == &**name) {
                true => error(
                    Code::TypeClash,
                    place,
                    format!(
                        "`{name}` does not take ({})",
                        types
                            .iter()
                            .map(Type::to_string)
                            .collect::<Vec<_>>()
                            .join(", ")
                    ),
                    "see the manual for what it takes",
                ),
                false => error(
                    Code::Undeclared,
                    place,
                    format!("there is no function `{name}`"),
                    suggest(name, known()),
                ),
            }
        })
    }
}
