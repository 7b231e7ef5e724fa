//! Parses directives: the lines that start with `@`.

use super::Reader;
use crate::base::diagnostic::{Code, Diagnostic, Place, suggest};
use crate::template::findings::Checked;
use crate::template::formula::syntax::{Form, Function, Kind, Param, Step, Typed, Var};
use crate::template::formula::types::Name;
use crate::template::formula::value::Value;

const DIRECTIVES: [&str; 17] = [
    "param", "var", "set", "if", "elif", "else", "end", "while", "for", "break", "continue",
    "return", "require", "def", "kind", "import", "private",
];

impl Reader<'_> {
    /// One directive, without what it holds. Only a comment may follow it on its line.
    pub fn directive(&mut self) -> Checked<Step> {
        let place = self.place();
        let keyword = self.after("@", Self::name)?;
        let step = self.step(&keyword, place)?;
        let rest = self.ahead();
        if rest.is_empty() || rest.starts_with(['\n', '\r']) || rest.starts_with("//") {
            Ok(step)
        } else {
            Err(self.unexpected("the end of the line"))
        }
    }

    /// What follows the keyword.
    fn step(&mut self, keyword: &str, place: Place) -> Checked<Step> {
        Ok(match keyword {
            "param" => Step::Param(self.param()?),
            "var" => Step::Var(self.var()?),
            "set" => Step::Set {
                name: self.name()?,
                value: self.after("=", Self::expr)?,
            },
            "if" => Step::If(self.expr()?),
            "elif" => Step::Elif(self.expr()?),
            "else" => Step::Else,
            "end" => Step::End,
            "while" => Step::While(self.expr()?),
            "for" => Step::For {
                variable: self.name()?,
                collection: self.after("in", Self::expr)?,
            },
            "break" => Step::Break,
            "continue" => Step::Continue,
            "return" => Step::Return(self.expr()?),
            "require" => Step::Require {
                condition: self.expr()?,
                message: self.after(",", Self::expr)?,
            },
            "def" => Step::Def(self.function()?),
            "kind" => Step::Kind(self.kind()?),
            "import" => Step::Import(self.file_name()?),
            "private" => Step::Private(self.names_with_holes()?),
            _ => return Err(unknown_directive(keyword, place)),
        })
    }

    /// `name: type [= default]`
    fn param(&mut self) -> Checked<Param> {
        let Typed { name, ty } = self.typed()?;
        let default = self.if_after("=", Self::expr)?;
        Ok(Param { name, ty, default })
    }

    /// `name[: type] = value`
    fn var(&mut self) -> Checked<Var> {
        Ok(Var {
            name: self.name()?,
            stated_type: self.if_after(":", Self::ty)?,
            value: self.after("=", Self::expr)?,
        })
    }

    /// `name(parameter: type, …): type`
    fn function(&mut self) -> Checked<Function> {
        Ok(Function {
            name: self.name()?,
            parameters: self.in_parentheses(Self::typed)?,
            result: self.after(":", Self::ty)?,
            file: None,
        })
    }

    /// `Name(column: type, …[; member: IEC type, …])`
    fn kind(&mut self) -> Checked<Kind> {
        let name = self.name()?;
        self.expect("(")?;
        self.within(")", |reader| {
            Ok(Kind {
                name,
                columns: reader.separated(&[';', ')'], Self::typed)?,
                members: reader.members()?,
            })
        })
    }

    fn members(&mut self) -> Checked<Vec<(Name, Name)>> {
        if !self.eat(";") {
            return Ok(Vec::new());
        }
        self.separated(&[')'], Self::member)
    }

    fn member(&mut self) -> Checked<(Name, Name)> {
        let name = self.name()?;
        let iec_type = self.after(":", Self::iec_type)?;
        Ok((name, iec_type))
    }

    fn file_name(&mut self) -> Checked<String> {
        match self.expr()?.form {
            Form::Constant(Value::Text(path)) => Ok(path.to_string()),
            _ => Err(self.unexpected("a file's name in quotes")),
        }
    }
}

fn unknown_directive(keyword: &str, place: Place) -> Diagnostic {
    Diagnostic::error(Code::Formula, format!("there is no directive `@{keyword}`"))
        .at(place)
        .hint(suggest(keyword, DIRECTIVES))
}
