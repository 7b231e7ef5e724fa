//! Parses units, their headings and their declarations.

use super::parser::Parser;
use super::{Class, Dialect, Shape};
use crate::iec::Checked;

const UNITS: [&str; 5] = [
    "FUNCTION_BLOCK",
    "FUNCTION",
    "PROGRAM",
    "DATA_BLOCK",
    "ORGANIZATION_BLOCK",
];
const SECTIONS: [&str; 9] = [
    "VAR",
    "VAR_INPUT",
    "VAR_OUTPUT",
    "VAR_IN_OUT",
    "VAR_TEMP",
    "VAR_EXTERNAL",
    "VAR_GLOBAL",
    "CONST",
    "LABEL",
];
const QUALIFIERS: [&str; 5] = [
    "CONSTANT",
    "RETAIN",
    "NON_RETAIN",
    "PERSISTENT",
    "DB_SPECIFIC",
];
const PROPERTIES: [&str; 4] = ["VERSION", "AUTHOR", "NAME", "FAMILY"];
const FLAGS: [&str; 6] = [
    "KNOW_HOW_PROTECT",
    "NON_RETAIN",
    "UNLINKED",
    "READ_ONLY",
    "STANDARD",
    "CODE_VERSION1",
];

impl Parser {
    pub fn unit(&mut self) -> Checked<()> {
        self.node(|parser| {
            let is_scl = parser.dialect == Dialect::Scl;
            if parser.eat("TYPE") {
                if is_scl {
                    parser
                        .name()
                        .and_then(|()| parser.headings())
                        .and_then(|()| parser.type_spec())?;
                    parser.eat(";");
                } else {
                    parser.declarations()?;
                }
                return parser.expect("END_TYPE").map(|()| Shape::Unit);
            }
            if parser.is("VAR_GLOBAL") {
                return parser.section().map(|()| Shape::Unit);
            }
            let units = if is_scl { &UNITS[..] } else { &UNITS[..3] };
            let keyword = units
                .iter()
                .find(|keyword| parser.eat(keyword))
                .ok_or_else(|| parser.unexpected(&format!("{} or TYPE", units.join(", "))))?;
            parser.name()?;
            if *keyword == "FUNCTION" {
                parser.expect(":").and_then(|()| parser.type_spec())?;
            }
            parser.headings()?;
            if *keyword == "DATA_BLOCK" && !parser.is_any(&SECTIONS) && !parser.is("BEGIN") {
                parser.type_spec()?;
                parser.eat(";");
            }
            parser.list(&|parser| parser.is_any(&SECTIONS), &Self::section)?;
            // The Siemens compiler does without it.
            _ = is_scl && parser.eat("BEGIN");
            parser.statements(false)?;
            parser
                .expect(&format!("END_{keyword}"))
                .map(|()| (parser.eat(";"), Shape::Unit).1)
        })
    }

    fn headings(&mut self) -> Checked<()> {
        let starts = |parser: &Parser| {
            parser.peek(0).is_line("TITLE")
                || parser.is_any(&FLAGS)
                || parser.is_any(&PROPERTIES) && parser.peek(1).is(":")
        };
        while self.dialect == Dialect::Scl && starts(self) {
            self.node(|parser| {
                let has_value = parser.is_any(&PROPERTIES);
                parser.take();
                if has_value && parser.eat(":") && parser.peek(0).breaks == 0 {
                    parser.take();
                    while parser.peek(0).breaks == 0 && (parser.eat(".") || parser.eat("-")) {
                        parser.take();
                    }
                }
                Ok(Shape::Heading)
            })?;
        }
        Ok(())
    }

    fn section(&mut self) -> Checked<()> {
        self.node(|parser| {
            let end = ["CONST", "LABEL"]
                .iter()
                .find(|word| parser.is(word))
                .map_or("END_VAR".into(), |word| format!("END_{word}"));
            parser.take();
            while parser.is_any(&QUALIFIERS) && !parser.peek(1).is(":") {
                parser.take();
            }
            let plain = |parser: &mut Parser| {
                parser.separated(Self::name)?;
                if parser.eat(":=") {
                    parser.node(Self::initial)?;
                }
                parser.expect(";").map(|()| Shape::Declaration)
            };
            if end == "END_VAR" {
                parser.declarations()?
            } else {
                parser.list(&Self::is_name, &|parser| parser.node(plain))?
            }
            parser
                .expect(&end)
                .map(|()| (parser.eat(";"), Shape::Section).1)
        })
    }

    fn declarations(&mut self) -> Checked<()> {
        self.list(&Self::is_name, &|parser| parser.node(Self::declaration))
    }

    fn declaration(&mut self) -> Checked<Shape> {
        self.separated(Self::name)?;
        if self.eat("AT") {
            if self.peek(0).class == Class::Address {
                self.take()
            } else {
                self.name()?
            }
        }
        self.expect(":")?;
        let is_struct = self.is("STRUCT");
        self.type_spec()?;
        if self.eat(":=") {
            self.node(Self::initial)?;
        }
        if self.eat(";") || is_struct {
            Ok(Shape::Declaration)
        } else {
            Err(self.unexpected("`;`"))
        }
    }

    fn type_spec(&mut self) -> Checked<()> {
        self.node(|parser| {
            if parser.eat("ARRAY") {
                parser.expect("[").and_then(|()| {
                    parser.separated(|parser| {
                        if parser.eat("*") {
                            Ok(())
                        } else {
                            parser.range()
                        }
                    })
                })?;
                parser
                    .expect("]")
                    .and_then(|()| parser.expect("OF"))
                    .and_then(|()| parser.type_spec())?;
            } else if parser.eat("STRUCT") {
                parser
                    .declarations()
                    .and_then(|()| parser.expect("END_STRUCT"))?;
            } else if parser.eat("(") {
                parser
                    .separated(Self::name)
                    .and_then(|()| parser.expect(")"))?;
            } else if parser.eat("REF_TO") {
                parser.type_spec()?;
            } else {
                parser.name()?;
                if let Some((_, close)) = [("[", "]"), ("(", ")")]
                    .into_iter()
                    .find(|pair| parser.eat(pair.0))
                {
                    parser.range().and_then(|()| parser.expect(close))?;
                }
            }
            Ok(Shape::Type)
        })
    }

    /// Classic SCL lists an array's values without brackets.
    fn initial(&mut self) -> Checked<Shape> {
        self.separated(Self::value).map(|()| Shape::Initial)
    }

    fn value(&mut self) -> Checked<()> {
        let is_repeated = self.peek(0).class == Class::Literal && self.peek(1).is("(");
        let is_list = self.is("(")
            && (self.peek(2).is(":=")
                || self.peek(2).is(",")
                || self.peek(1).is(")")
                || self.peek(1).is("["));
        if self.is_name() && self.peek(1).is(":=") {
            (
                self.take(),
                self.take(),
                self.node(|parser| parser.value().map(|()| Shape::Initial)),
            )
                .2
        } else if is_repeated || is_list || self.is("[") {
            let close = if self.is("[") { "]" } else { ")" };
            (0..1 + usize::from(is_repeated)).for_each(|_| self.take());
            if !self.is(close) {
                self.node(Self::initial)?;
            }
            self.expect(close)
        } else {
            self.expression()
        }
    }
}
