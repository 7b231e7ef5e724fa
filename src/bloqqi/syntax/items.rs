//! Parses a file, and the items at its top level.

use std::sync::Arc;

use super::cursor::{Cursor, Parsed};
use super::tokens::Kind;
use super::tree::{
    Advice, Configuration, Declaration, Definition, Diagram, Feature, FeatureList, File, Import,
    Item, Link, Literal, Params, Recommendation, Unit, Word,
};
use crate::base::diagnostic::{Code, Diagnostic, Place};

pub(crate) fn parse(text: &str) -> Result<File, Diagnostic> {
    let mut cursor = Cursor::new(text, None);
    let mut file = File {
        text: Some(text.into()),
        ..File::default()
    };
    if cursor.eat("package") {
        file.package = Some(cursor.ended(Cursor::package)?);
    }
    while cursor.eat("import") {
        file.imports.push(cursor.ended(Cursor::import)?);
    }
    while cursor.kind() != Kind::End {
        file.items.push(cursor.item()?);
    }
    Ok(file)
}

/// The name and the empty type that the title of a drawing declares.
pub(crate) fn parse_title(text: &str, place: Place) -> Result<(Word, Diagram), Diagnostic> {
    let mut cursor = Cursor::new(text, Some(place));
    let header = cursor.header()?;
    if cursor.kind() != Kind::End {
        return Err(cursor.unexpected("the end of the title"));
    }
    Ok(header)
}

/// The literal that the text is, if it is one and in range.
pub(crate) fn parse_literal(text: &str) -> Option<Literal> {
    let mut cursor = Cursor::new(text, None);
    let literal = cursor.literal().ok()?;
    if cursor.kind() == Kind::End {
        literal
    } else {
        None
    }
}

fn dotted(words: &[Word]) -> String {
    let names: Vec<&str> = words.iter().map(|word| &*word.text).collect();
    names.join(".")
}

impl Cursor<'_> {
    fn package(&mut self) -> Parsed<String> {
        Ok(dotted(&self.list(".", Self::name)?))
    }

    fn import(&mut self) -> Parsed<Import> {
        match &self.list(".", Self::name)?[..] {
            [package @ .., ty] if !package.is_empty() => Ok(Import {
                package: dotted(package),
                ty: ty.clone(),
            }),
            _ => Err(self.unexpected("`.`")),
        }
    }

    fn item(&mut self) -> Parsed<Item> {
        if self.eat("recommendation") {
            self.recommendation().map(Item::Recommendation)
        } else if self.text() == "wiring" {
            self.wiring().map(Item::Wiring)
        } else if self.eat("features") {
            self.feature_list().map(Item::Features)
        } else if self.eat("configuration") {
            self.configuration().map(Item::Configuration)
        } else {
            self.declaration().map(Item::Type)
        }
    }

    fn declaration(&mut self) -> Parsed<Declaration> {
        let place = self.place();
        let documentation = match self.kind() {
            Kind::Text => Some(self.take().text.to_string()),
            _ => None,
        };
        let (name, definition) = self.named_definition()?;
        Ok(Declaration {
            documentation,
            name: name.text,
            definition,
            place,
        })
    }

    fn named_definition(&mut self) -> Parsed<(Word, Definition)> {
        if self.eat("struct") {
            let name = self.name()?;
            let fields = self.braced(|cursor| cursor.ended(Self::typed))?;
            Ok((name, Definition::Struct(fields)))
        } else if self.eat("external") {
            Ok((self.name()?, Definition::External(self.external_params()?)))
        } else if self.eat("function") {
            let name = self.name()?;
            let params = self.params()?;
            Ok((name, Definition::Function(params, self.statements()?)))
        } else if self.eat("statemachine") {
            Ok((self.name()?, Definition::Machine(self.machine()?)))
        } else {
            let (name, mut diagram) = self.header()?;
            self.diagram_body(&name, &mut diagram)?;
            Ok((name, Definition::Diagram(Arc::new(diagram))))
        }
    }

    fn external_params(&mut self) -> Parsed<Params> {
        let params = self.ended(Self::params)?;
        if let Some(second) = params.outputs.get(1) {
            let error = Diagnostic::error(Code::Syntax, "an external has one result at most");
            return Err(error.at(second.place).hint("declare one for each result"));
        }
        Ok(params)
    }

    fn recommendation(&mut self) -> Parsed<Recommendation> {
        let ty = self.name()?;
        let advice = if self.eat("extends") {
            self.expect("super")?;
            self.expect(";")?;
            None
        } else {
            Some(self.braced(|cursor| cursor.ended(Self::advice))?)
        };
        Ok(Recommendation { ty, advice })
    }

    fn advice(&mut self) -> Parsed<Advice> {
        if self.eat("replaceable") {
            return self.name().map(Advice::Replaceable);
        }
        if self.ahead(1).text == "before" {
            let first = self.name()?;
            self.expect("before")?;
            return Ok(Advice::Before(first, self.name()?));
        }
        if self.text() == "redeclare" {
            return Err(self.unexpected("`replaceable`"));
        }
        let block = self.block()?;
        let default = self.optional("default", Self::name)?;
        Ok(Advice::Optional { block, default })
    }

    fn feature_list(&mut self) -> Parsed<FeatureList> {
        let ty = self.name()?;
        let entries = self.braced(|cursor| cursor.ended(Self::feature))?;
        Ok(FeatureList { ty, entries })
    }

    fn feature(&mut self) -> Parsed<Feature> {
        let is_optional = self.eat("optional");
        let name = self.name()?;
        if !is_optional && self.eat("before") {
            return Ok(Feature::Before(name, self.name()?));
        }
        if !is_optional && self.eat("excludes") {
            return Ok(Feature::Excludes(name, self.name()?));
        }
        self.expect(":")?;
        let ty = self.name()?;
        Ok(Feature::Named {
            is_optional,
            name,
            ty,
        })
    }

    fn configuration(&mut self) -> Parsed<Configuration> {
        self.expect("{")?;
        let mut units = vec![self.ended(Self::unit)?];
        while self.kind() == Kind::Name {
            units.push(self.ended(Self::unit)?);
        }
        let mut links = Vec::new();
        while !self.eat("}") {
            links.push(self.ended(Self::link)?);
        }
        Ok(Configuration { units, links })
    }

    fn unit(&mut self) -> Parsed<Unit> {
        let block = self.block()?;
        self.expect("@")?;
        let hertz = self.natural()?;
        Ok(Unit { block, hertz })
    }

    fn link(&mut self) -> Parsed<Link> {
        let place = self.place();
        self.expect("connect")?;
        self.expect("(")?;
        let source = self.path()?;
        self.expect(",")?;
        let target = self.path()?;
        self.expect(")")?;
        Ok(Link {
            source,
            target,
            place,
        })
    }
}
