//! Parses whole files: types, POUs, lists of variables and configurations.

use std::ops::RangeInclusive;

use super::tokens::{Cursor, Token};
use crate::base::diagnostic::{Diagnostic, Place};
use crate::iec::Checked;
use crate::iec::library::{Body, Library};
use crate::iec::model::{
    Elementary, Form, Initial, Literal, Name, Pou, PouKind, Section, Task, Type, TypeSet, Variable,
};

pub(in crate::iec) fn library(text: &str) -> Checked<Library> {
    let (mut cursor, mut library) = (
        Cursor::new(text, Place::Text { line: 1, column: 1 }),
        Library::default(),
    );
    while cursor.token() != Token::End {
        if cursor.eat("TYPE") {
            while !cursor.eat("END_TYPE") {
                library.types.extend(cursor.declaration()?);
            }
        } else if let Some(&(kind, ..)) = PouKind::ALL.iter().find(|kind| cursor.is(kind.1)) {
            library.units.push(cursor.pou(kind)?);
        } else if cursor.eat("CONFIGURATION") {
            cursor.configuration(&mut library)?;
        } else if let Some(variables) = cursor.variables()? {
            let list = if variables
                .iter()
                .all(|variable| variable.section == Section::Global)
            {
                &mut library.globals
            } else {
                &mut library.tags
            };
            list.extend(variables);
        } else {
            return Err(
                cursor.unexpected("PROGRAM, FUNCTION_BLOCK, FUNCTION, TYPE, CONFIGURATION or VAR")
            );
        }
        cursor.eat(";");
    }
    Ok(library)
}

fn whole<T>(text: &str, place: Place, parse: impl FnOnce(&mut Cursor) -> Checked<T>) -> Checked<T> {
    let mut cursor = Cursor::new(text, place);
    parse(&mut cursor)
        .and_then(|parsed| cursor.expect_end().map(|()| parsed))
        .map_err(|error| error.at(place))
}

pub(in crate::iec) fn type_of(text: &str, place: Place) -> Checked<Type> {
    whole(text, place, |cursor| cursor.type_spec())
}

pub(in crate::iec) fn initial(text: &str, place: Place) -> Checked<Initial> {
    whole(text, place, |cursor| cursor.initial())
}

impl Cursor<'_> {
    fn pou(&mut self, kind: PouKind) -> Checked<(Pou, Body)> {
        self.advance();
        let place = self.place();
        let mut pou = Pou::new(self.name()?, kind, place);
        if self.is("EXTENDS") || self.is("IMPLEMENTS") {
            return Err(self.unsupported("inheritance"));
        }
        if kind == PouKind::Function {
            let ty = self.expect(":").and_then(|()| self.type_spec())?;
            pou.variables.push(Variable {
                section: Section::Result,
                ..Variable::new(pou.name.clone(), ty, place)
            });
        }
        while let Some(variables) = self.variables()? {
            pou.variables.extend(variables);
        }
        self.skip_remarks();
        let end = format!("END_{}", kind.keyword());
        let is_chart = ["INITIAL_STEP", "STEP", "ACTION", "TRANSITION"]
            .iter()
            .any(|word| self.is(word))
            && self.ahead(1).token == Token::Word;
        let code = if is_chart {
            Err(Library::sfc(&pou.name, self.place()))
        } else {
            self.body(self.starts_instructions())
        };
        // A fault in one body does not keep the other POUs from being used.
        let code = code.and_then(|code| {
            if self.is(&end) {
                Ok(code)
            } else {
                Err(self.unexpected(&format!("a statement or {end}")))
            }
        });
        while !self.eat(&end) {
            if self.advance().is_empty() {
                return Err(code.err().unwrap_or_else(|| self.unexpected(&end)));
            }
        }
        Ok((pou, code.map_or_else(Body::Faulty, Body::Code)))
    }

    /// One block of variables, if one starts here.
    fn variables(&mut self) -> Checked<Option<Vec<Variable>>> {
        if self.is("VAR_ACCESS") || self.is("VAR_CONFIG") {
            return Err(self.unsupported(self.ahead(0).text));
        }
        let Some(&(section, ..)) = Section::ALL.iter().find(|section| self.eat(section.1)) else {
            return Ok(None);
        };
        let [constant, retain, persistent, _] =
            ["CONSTANT", "RETAIN", "PERSISTENT", "NON_RETAIN"].map(|word| self.eat(word));
        let mut variables = Vec::new();
        while !self.eat("END_VAR") {
            variables.extend(self.declaration()?.into_iter().map(|variable| Variable {
                section,
                constant,
                retain: retain || persistent,
                ..variable
            }));
        }
        Ok(Some(variables))
    }

    fn declaration(&mut self) -> Checked<Vec<Variable>> {
        let is_unnamed = self.is("AT") && self.ahead(1).token == Token::Address;
        let names = if is_unnamed {
            vec![(self.place(), self.ahead(1).text.into())]
        } else {
            self.separated(|cursor| Ok((cursor.place(), cursor.name()?)))?
        };
        let location = match self.eat("AT") {
            true if self.token() != Token::Address => {
                return Err(self.unexpected("an address such as %IX0.0"));
            }
            is_located => is_located.then(|| self.advance().to_ascii_uppercase()),
        };
        let ty = self.expect(":").and_then(|()| self.type_spec())?;
        if self.is("R_EDGE") || self.is("F_EDGE") {
            return Err(self.unsupported("an input declared with an edge"));
        }
        let initial = self.eat(":=").then(|| self.initial()).transpose()?;
        if !self.eat(";") && !matches!(ty, Type::Struct(_)) {
            return Err(self.unexpected("`;`"));
        }
        let mut variable = Variable {
            location,
            initial,
            ..Variable::new("".into(), ty, Place::Whole)
        };
        self.skip_remarks();
        while let Some(remark) = self.remark(|cursor, remark| {
            remark.token == Token::Comment && cursor.breaks_before(remark.offset) == 0
        }) {
            match remark.words().strip_prefix("drawn as: ") {
                Some(names) => variable.drawn_as = names.split('|').map(String::from).collect(),
                None => variable.description = remark.words(),
            }
        }
        Ok(names
            .into_iter()
            .map(|(place, name)| Variable {
                name,
                place,
                ..variable.clone()
            })
            .collect())
    }

    fn integer(&mut self) -> Checked<i128> {
        let error = self.unsupported("a bound or a count that is no whole number");
        if let Form::Literal(Literal::Integer(number, _)) = self.operand()?.form {
            Ok(number)
        } else {
            Err(error)
        }
    }

    fn range(&mut self) -> Checked<RangeInclusive<i128>> {
        let error = self.error("this range is empty", "write the lower bound first");
        let range = self.integer()?..=self.expect("..").and_then(|()| self.integer())?;
        if range.is_empty() {
            Err(error)
        } else {
            Ok(range)
        }
    }

    fn type_spec(&mut self) -> Checked<Type> {
        self.nested(|cursor| {
            if cursor.eat("ARRAY") {
                let ranges = cursor
                    .expect("[")
                    .and_then(|()| cursor.separated(Self::range))?;
                cursor.expect("]").and_then(|()| cursor.expect("OF"))?;
                return Ok(Type::Array(ranges, Box::new(cursor.type_spec()?)));
            }
            if cursor.eat("STRUCT") {
                let mut members = Vec::new();
                while !cursor.eat("END_STRUCT") {
                    members.extend(cursor.declaration()?);
                }
                return Ok(Type::Struct(members));
            }
            if cursor.eat("(") {
                let values = cursor.separated(Self::name)?;
                return if cursor.is(":=") {
                    Err(cursor.unsupported("an enumeration with numbers"))
                } else {
                    cursor.expect(")").map(|()| Type::Enum(values))
                };
            }
            if ["POINTER", "REFERENCE", "REF_TO"]
                .iter()
                .any(|word| cursor.is(word))
            {
                return Err(cursor.unsupported("a pointer"));
            }
            let ty = Type::named(&cursor.name()?);
            let (Some(base), Some(close)) = (
                ty.elementary(),
                [("(", ")"), ("[", "]")]
                    .iter()
                    .find(|pair| cursor.eat(pair.0)),
            ) else {
                return Ok(ty);
            };
            let ty = if base.is_in(TypeSet::STRINGS) {
                Type::Text(base, cursor.integer()?.clamp(0, 65_535) as u32)
            } else {
                Type::Range(base, cursor.range()?)
            };
            cursor.expect(close.1).map(|()| ty)
        })
    }

    fn initial(&mut self) -> Checked<Initial> {
        self.nested(|cursor| {
            if cursor.eat("[") {
                let item = |cursor: &mut Self| {
                    if cursor.ahead(1).text != "(" || cursor.token() != Token::Literal {
                        return Ok((1, cursor.initial()?));
                    }
                    let count = cursor.integer()?.clamp(0, u32::MAX.into()) as u32;
                    let value = cursor.expect("(").and_then(|()| cursor.initial())?;
                    cursor.expect(")").map(|()| (count, value))
                };
                return cursor
                    .separated(item)
                    .and_then(|items| cursor.expect("]").map(|()| Initial::Array(items)));
            }
            if cursor.eat("(") {
                let members = cursor.separated(|cursor| {
                    Ok((
                        cursor.name()?,
                        cursor.expect(":=").and_then(|()| cursor.initial())?,
                    ))
                })?;
                return cursor.expect(")").map(|()| Initial::Struct(members));
            }
            cursor.operand().map(Initial::Value)
        })
    }

    fn configuration(&mut self, library: &mut Library) -> Checked<()> {
        self.name()?;
        let mut tasks: Vec<(Name, Option<i128>, u32)> = Vec::new();
        while !self.eat("END_CONFIGURATION") {
            if let Some(variables) = self.variables()? {
                library.globals.extend(variables);
            } else if self.eat("RESOURCE") {
                if !library.tasks.is_empty() {
                    library.faulty_configuration = Some(Library::second_resource(self.place()));
                }
                self.name()
                    .and_then(|_| self.expect("ON"))
                    .and_then(|()| self.name())?;
            } else if self.eat("TASK") {
                let (name, settings) = (self.name()?, self.arguments()?);
                let setting = |name| {
                    settings
                        .iter()
                        .find(|setting| setting.is(name))
                        .map(|setting| &setting.value.form)
                };
                let priority = if let Some(Form::Literal(Literal::Integer(priority, _))) =
                    setting("PRIORITY")
                {
                    *priority as u32
                } else {
                    0
                };
                match (setting("SINGLE"), setting("INTERVAL")) {
                    (None, Some(Form::Literal(Literal::Time(Elementary::Time, interval)))) => {
                        tasks.push((name, Some(*interval), priority))
                    }
                    (None, None) => tasks.push((name, None, priority)),
                    _ => {
                        library.faulty_configuration =
                            Some(self.unsupported("a task that a variable starts or times"))
                    }
                }
            } else if self.eat("PROGRAM") {
                let (instance, task) = (
                    self.name()?,
                    self.eat("WITH").then(|| self.name()).transpose()?,
                );
                let task = tasks.iter().find(|known| Some(&known.0) == task.as_ref());
                let (interval, priority) = task.map_or((None, 0), |task| (task.1, task.2));
                library.tasks.push(Task {
                    instance,
                    program: self.expect(":").and_then(|()| self.name())?,
                    interval,
                    priority,
                });
                if self.is("(") {
                    let fault: Diagnostic = self.unsupported("a program instance with arguments");
                    library.faulty_configuration = self.arguments().map(|_| Some(fault))?;
                }
            } else if !self.eat("END_RESOURCE") && !self.eat(";") {
                return Err(self.unexpected("RESOURCE, TASK, PROGRAM or END_CONFIGURATION"));
            }
        }
        Ok(())
    }
}
