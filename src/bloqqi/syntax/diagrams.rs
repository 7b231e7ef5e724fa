//! Parses files, diagram types, and what is said about them.

use std::sync::Arc;

use super::tokens::{Cursor, Token};
use super::{
    Actual, Advice, Block, Configuration, Declaration, Definition, Diagram, Feature, File, Flow,
    Formal, Item, Origin, Params, Path, Recommendation, Storage, Typed, Wiring, Word,
};
use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::bloqqi::Checked;

pub(crate) fn parse(text: &str) -> Checked<File> {
    let (mut cursor, mut file) = (Cursor::new(text, None), File::default());
    let dotted = |words: Vec<Word>| {
        words
            .iter()
            .map(|word| &*word.text)
            .collect::<Vec<_>>()
            .join(".")
    };
    if cursor.eat("package") {
        file.package = Some(dotted(cursor.list(".", Cursor::name)?));
        cursor.expect(";")?;
    }
    while cursor.eat("import") {
        let mut words = cursor.list(".", Cursor::name)?;
        let name = words
            .pop()
            .filter(|_| !words.is_empty())
            .ok_or_else(|| cursor.unexpected("`.`"))?;
        file.imports.push((dotted(words), name));
        cursor.expect(";")?;
    }
    while cursor.token() != Token::End {
        file.items.push(cursor.item()?);
    }
    Ok(file)
}

/// The name and the empty type that the title of a drawing declares.
pub(crate) fn header(text: &str, place: Place) -> Checked<(Word, Diagram)> {
    let mut cursor = Cursor::new(text, Some(place));
    let header = cursor.header()?;
    if cursor.token() == Token::End {
        Ok(header)
    } else {
        Err(cursor.unexpected("the end of the title"))
    }
}

impl Cursor<'_> {
    fn item(&mut self) -> Checked<Item> {
        if self.eat("recommendation") {
            let ty = self.name()?;
            if self.eat("extends") {
                self.expect("super")?;
                return self
                    .expect(";")
                    .map(|()| Item::Recommendation(Recommendation { ty, advice: None }));
            }
            let advice = Some(self.braced(|cursor| cursor.ended(Self::advice))?);
            return Ok(Item::Recommendation(Recommendation { ty, advice }));
        }
        if self.eat("features") {
            return Ok(Item::Features(
                self.name()?,
                self.braced(|cursor| cursor.ended(Self::feature))?,
            ));
        }
        if self.eat("configuration") {
            return self.configuration().map(Item::Configuration);
        }
        let place = self.place();
        let documentation = (self.token() == Token::Text).then(|| self.take().text.to_string());
        let (name, definition) = if self.eat("struct") {
            (
                self.name()?,
                Definition::Struct(self.braced(|cursor| cursor.ended(Self::typed))?),
            )
        } else if self.eat("external") {
            let (name, params) = (self.name()?, self.ended(Self::params)?);
            if let Some(second) = params.outputs.get(1) {
                let error = Diagnostic::error(Code::Syntax, "an external has one result at most");
                return Err(error.at(second.place).hint("declare one for each result"));
            }
            (name, Definition::External(params))
        } else if self.eat("function") {
            (
                self.name()?,
                Definition::Function(self.params()?, self.statements()?),
            )
        } else if self.eat("statemachine") {
            (self.name()?, Definition::Machine(self.machine()?))
        } else {
            let (name, mut diagram) = self.header()?;
            self.members(&mut diagram, false)?;
            diagram.layout = self.eat("annotation").then(|| self.layout()).transpose()?;
            diagram.wiring = (self.text() == "wiring")
                .then(|| self.wiring())
                .transpose()?;
            (name, Definition::Diagram(Arc::new(diagram)))
        };
        Ok(Item::Type(Declaration {
            documentation,
            name: name.text,
            definition,
            place,
        }))
    }

    /// Followed by a semicolon.
    pub(super) fn ended<T>(&mut self, item: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        let item = item(self)?;
        self.expect(";").map(|()| item)
    }

    fn modifiers(&mut self) -> Vec<Word> {
        std::iter::from_fn(|| matches!(self.text(), "abstract" | "inline").then(|| self.take()))
            .collect()
    }

    fn header(&mut self) -> Checked<(Word, Diagram)> {
        let modifiers = self.modifiers();
        if !self.eat("diagramtype") {
            return Err(self.unexpected("a declaration such as `diagramtype`"));
        }
        let name = self.name()?;
        let params = if self.text() == "(" {
            self.params()?
        } else {
            Params::default()
        };
        let extends = if self.eat("extends") {
            self.list(",", Self::name)?
        } else {
            Vec::new()
        };
        Ok((
            name,
            Diagram {
                modifiers,
                params,
                extends,
                ..Default::default()
            },
        ))
    }

    pub(super) fn typed(&mut self) -> Checked<Typed> {
        let (first, has_colon, second) = (self.name()?, self.eat(":"), self.name()?);
        let place = first.place;
        let (name, ty) = if has_colon {
            (first, second)
        } else {
            (second, first)
        };
        Ok(Typed {
            name: name.text,
            ty,
            place,
        })
    }

    pub(super) fn params(&mut self) -> Checked<Params> {
        self.expect("(")?;
        let inputs = if matches!(self.text(), "=>" | ")") {
            Vec::new()
        } else {
            self.list(",", Self::typed)?
        };
        let outputs = if self.eat("=>") {
            self.list(",", Self::typed)?
        } else {
            Vec::new()
        };
        self.expect(")").map(|()| Params { inputs, outputs })
    }

    fn members(&mut self, diagram: &mut Diagram, is_anonymous: bool) -> Checked<()> {
        self.expect("{")?;
        while is_anonymous && self.eat("feature") {
            diagram.features.push(self.ended(Self::name)?);
        }
        while let Some(storage) = Storage::ALL
            .into_iter()
            .find(|storage| self.eat(storage.keyword()))
        {
            diagram.variables.push((storage, self.ended(Self::typed)?));
        }
        while !matches!(self.text(), "connect" | "intercept" | "}") {
            diagram.blocks.push(self.ended(Self::block)?);
        }
        while !self.eat("}") {
            diagram.flows.push(self.ended(Self::flow)?);
        }
        Ok(())
    }

    fn anonymous(&mut self) -> Checked<Option<Arc<Diagram>>> {
        if !matches!(self.text(), "(" | "{") {
            return Ok(None);
        }
        let params = if self.text() == "(" {
            self.params()?
        } else {
            Params::default()
        };
        let mut diagram = Diagram {
            params,
            ..Default::default()
        };
        self.nested(|cursor| cursor.members(&mut diagram, true))
            .map(|()| Some(Arc::new(diagram)))
    }

    fn block(&mut self) -> Checked<Block> {
        let (place, modifiers, is_redeclared) =
            (self.place(), self.modifiers(), self.eat("redeclare"));
        let (name, ty, actuals, body) = Default::default();
        let mut block = Block {
            modifiers,
            is_redeclared,
            name,
            ty,
            actuals,
            body,
            is_short: false,
            place,
        };
        if self.token() == Token::Name && self.ahead(1).1 == ";" && !is_redeclared {
            let word = self.take();
            let ty = word
                .text
                .rsplit_once('_')
                .filter(|(_, number)| number.parse::<u64>().is_ok())
                .ok_or_else(|| {
                    let error = Diagnostic::error(
                        Code::Syntax,
                        format!("the block `{}` has no type", word.text),
                    );
                    error.at(place).hint("write `name: Type`, or `Type_1`")
                })?;
            let ty = Some(Word {
                text: ty.0.into(),
                place: word.place,
            });
            return Ok(Block {
                name: word.text,
                ty,
                is_short: true,
                ..block
            });
        }
        let name = (self.ahead(1).1 == ":")
            .then(|| self.name().inspect(|_| _ = self.eat(":")))
            .transpose()?;
        let is_super = self.text() == "super" && is_redeclared && name.is_some();
        block.ty = (is_super || self.token() == Token::Name).then(|| self.take());
        if block.ty.is_some() && !is_redeclared && self.eat("[") {
            block.actuals = Some(self.list(",", Self::actual)?);
            self.expect("]")?;
        }
        block.body = self.anonymous()?;
        if block.body.is_none() && (is_super || block.ty.is_none()) {
            return Err(self.unexpected(if is_super { "`{`" } else { "a block" }));
        }
        block.name = name.map_or_else(|| self.name(), Ok)?.text;
        Ok(block)
    }

    fn formal(&mut self) -> Checked<Formal> {
        let (place, is_target) = (self.place(), self.eat("=>"));
        Ok(Formal {
            is_target,
            typed: Typed {
                place,
                ..self.typed()?
            },
        })
    }

    fn actual(&mut self) -> Checked<Actual> {
        let is_new =
            self.text() == "=>" || self.ahead(1).1 == ":" || self.ahead(1).0 == Token::Name;
        if is_new {
            self.formal().map(Actual::New)
        } else {
            self.path().map(Actual::Path)
        }
    }

    fn path(&mut self) -> Checked<Path> {
        let place = self.place();
        let owner = (self.ahead(1).1 == "::")
            .then(|| self.name().inspect(|_| _ = self.eat("::")))
            .transpose()?;
        let names = self.list(".", |cursor| Ok(cursor.name()?.text))?;
        Ok(Path {
            owner: owner.map(|owner| owner.text),
            names,
            place,
        })
    }

    fn flow(&mut self) -> Checked<Flow> {
        let place = self.place();
        if self.eat("intercept") {
            let (is_source, at) = (self.eat("source"), self.path()?);
            let into = self.expect("with").and_then(|()| self.path())?;
            let from = self.expect(",").and_then(|()| self.path())?;
            return Ok(Flow::Intercept {
                is_source,
                at,
                into,
                from,
                place,
            });
        }
        if !self.eat("connect") {
            let error = self.unexpected("`connect` or `intercept`");
            return Err(error.hint("declare variables first, then blocks, then connections"));
        }
        self.expect("(")?;
        let source = match self.literal()? {
            Some(literal) => Origin::Literal(literal),
            None => Origin::Path(self.path()?),
        };
        let target = self.expect(",").and_then(|()| self.path())?;
        self.expect(")").map(|()| Flow::Connect {
            source,
            target,
            place,
        })
    }

    fn layout(&mut self) -> Checked<Vec<(Path, [u32; 4])>> {
        self.expect("(")?;
        let mut places = Vec::new();
        while self.token() == Token::Name {
            let (path, mut numbers) = (self.path()?, [0; 4]);
            self.expect("=")?;
            for (number, sign) in numbers.iter_mut().zip(["(", ",", ",", ","]) {
                *number = self.expect(sign).and_then(|()| self.natural())?;
            }
            self.expect(")")?;
            places.push((path, numbers));
            if !self.eat(",") {
                break;
            }
        }
        _ = places.is_empty() && self.eat(",");
        self.expect(")").map(|()| places)
    }

    fn wiring(&mut self) -> Checked<Wiring> {
        let name = Word {
            place: self.take().place,
            ..self.name()?
        };
        self.expect("[")?;
        let formals = self.list(",", Self::formal)?;
        self.expect("]")?;
        Ok(Wiring {
            name,
            formals,
            flows: self.braced(|cursor| cursor.ended(Self::flow))?,
        })
    }

    fn advice(&mut self) -> Checked<Advice> {
        if self.eat("replaceable") {
            return self.name().map(Advice::Replaceable);
        }
        if self.ahead(1).1 == "before" {
            return Ok(Advice::Before(
                self.name()?,
                self.expect("before").and_then(|()| self.name())?,
            ));
        }
        if self.text() == "redeclare" {
            return Err(self.unexpected("`replaceable`"));
        }
        Ok(Advice::Optional(
            self.block()?,
            self.eat("default").then(|| self.name()).transpose()?,
        ))
    }

    fn feature(&mut self) -> Checked<Feature> {
        let (is_optional, name) = (self.eat("optional"), self.name()?);
        if !is_optional && self.eat("before") {
            Ok(Feature::Before(name, self.name()?))
        } else if !is_optional && self.eat("excludes") {
            Ok(Feature::Excludes(name, self.name()?))
        } else {
            Ok(Feature::Named {
                is_optional,
                name,
                ty: self.expect(":").and_then(|()| self.name())?,
            })
        }
    }

    fn configuration(&mut self) -> Checked<Configuration> {
        self.expect("{")?;
        let (mut units, mut links) = (Vec::new(), Vec::new());
        while self.token() == Token::Name || units.is_empty() {
            units.push(self.ended(|cursor| {
                Ok((
                    cursor.block()?,
                    cursor.expect("@").and_then(|()| cursor.natural())?,
                ))
            })?);
        }
        while !self.eat("}") {
            let place = self.place();
            let source = ["connect", "("]
                .iter()
                .try_for_each(|word| self.expect(word))
                .and_then(|()| self.path())?;
            links.push((source, self.expect(",").and_then(|()| self.path())?, place));
            [")", ";"].iter().try_for_each(|sign| self.expect(sign))?;
        }
        Ok(Configuration { units, links })
    }
}
