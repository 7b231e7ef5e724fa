//! Parses a file into its statements.

use super::cursor::{Cursor, TokenKind};
use super::{Access, File, Format, Message, Name, Output, Said, Statement};
use crate::base::diagnostic::{Severity, suggest};
use crate::engine::grammar::mistake::{Checked, Mistake};
use crate::engine::rule::Span;

const KEYWORDS: [&str; 19] = [
    "edge", "grammar", "import", "stage", "option", "let", "fn", "require", "detect", "symbol",
    "relation", "reduce", "error", "warning", "start", "embed", "stuck", "output", "tool",
];

const KEYWORDS_OF_FORMAT_2: [&str; 11] = [
    "export", "open", "replace", "extend", "record", "table", "role", "waive", "unread", "region",
    "notation",
];

pub(in crate::engine::grammar) fn parse_file(source: &str, file: u32) -> Checked<File> {
    let mut cursor = Cursor::new(source, Span { file, offset: 0 })?;
    cursor.format = cursor.format_line()?;
    let mut statements = Vec::new();
    while cursor.kind() != TokenKind::End {
        statements.push(cursor.statement()?);
        cursor.end_of_statement()?;
    }
    let format = cursor.format;
    Ok(File { format, statements })
}

impl Cursor<'_> {
    fn format_line(&mut self) -> Checked<Format> {
        if !self.eat("format") {
            let message = "a grammar file must state its format";
            return Err(Mistake::new(self.at(), message, "begin with `format 2;`"));
        }
        let at = self.at();
        let format = match self.advance() {
            "1" => Format::One,
            "2" => Format::Two,
            other => {
                let message = format!("this diagrammar reads formats 1 and 2, not `{other}`");
                let remedy = "upgrade diagrammar to read a newer format";
                return Err(Mistake::new(at, message, remedy));
            }
        };
        self.expect(";")?;
        Ok(format)
    }

    fn statement(&mut self) -> Checked<Statement> {
        let at = self.at();
        let access = self.access();
        let replaces = access == Access::Private && self.eat_new("replace");
        let is_list = [",", ";"].contains(&self.text_ahead(1));
        let form = if access != Access::Private && is_list {
            Said::Share(self.separated(",", Self::name)?)
        } else if self.is_at_production() {
            Said::Productions(self.productions()?)
        } else if replaces && self.eat("table") {
            self.further_rows()?
        } else {
            self.keyword_statement()?
        };
        let statement = Statement {
            form,
            access,
            replaces,
            at,
        };
        check_prefix(&statement)?;
        Ok(statement)
    }

    fn access(&mut self) -> Access {
        if self.eat_new("export") {
            Access::Export
        } else if self.eat_new("open") {
            Access::Open
        } else {
            Access::Private
        }
    }

    fn is_at_production(&self) -> bool {
        self.kind() == TokenKind::Word
            && ["(", "::="].contains(&self.text_ahead(1))
            && !KEYWORDS.contains(&self.text())
    }

    fn keyword_statement(&mut self) -> Checked<Said> {
        let at = self.at();
        let keyword = self.advance();
        if KEYWORDS_OF_FORMAT_2.contains(&keyword) {
            self.needs_format_2(at, &format!("`{keyword}`"))?;
        }
        Ok(match keyword {
            "grammar" => Said::Grammar {
                name: self.dashed_name()?,
                description: self.sentence()?,
            },
            "import" => Said::Import(self.quoted_name()?),
            "extend" => self.extension()?,
            "stage" if self.is_format_2() && self.text() == ";" => Said::EndOfStage,
            "stage" => Said::Stage(self.name()?),

            "option" => self.option()?,
            "let" => Said::Let(self.name()?, self.following("=", Self::expression)?),
            "fn" => Said::Function(self.function()?),
            "record" => Said::Record(self.record()?),
            "table" => Said::Table(self.record()?, self.rows()?),
            "role" => Said::Role {
                name: self.name()?,
                meaning: self.sentence()?,
            },
            "waive" => Said::Waive(self.separated(",", Self::name)?),
            "notation" => Said::Notation {
                name: self.name()?,
                file: self.following("=", Self::quoted_name)?,
            },
            "edge" => Said::Edge {
                name: self.name()?,
                nodes: self.names()?,
                equations: self.equations()?,
            },

            "detect" => Said::Detect(self.expression()?),
            "require" => Said::Require(self.expression()?, self.message()?),
            "symbol" => Said::Symbol(self.symbol()?),
            "relation" => Said::Relation(self.relation()?),
            "reduce" => Said::Reduce(self.reduction()?),
            "error" => Said::Reduce(self.report(Severity::Error)?),
            "warning" => Said::Reduce(self.report(Severity::Warning)?),
            "region" => Said::Region(self.region()?),

            "start" => Said::Start(self.start()?),
            "embed" => Said::Embed(self.embedding()?),
            "stuck" => Said::Stuck(self.name()?, self.message()?),
            "unread" => Said::Unread(self.name()?, self.message()?),
            "tool" => Said::Tool {
                name: self.quoted()?,
                term: self.following("=", Self::expression)?,
            },
            "output" => Said::Output(self.output()?),
            word => return Err(no_statement(word, at)),
        })
    }

    /// A block in braces ends a statement by itself.
    fn end_of_statement(&mut self) -> Checked<()> {
        if self.eat(";") || self.previous_text() == "}" {
            Ok(())
        } else {
            Err(self.unexpected("`;`"))
        }
    }

    fn dashed_name(&mut self) -> Checked<Name> {
        let words = self.separated("-", Self::name)?;
        let texts: Vec<&str> = words.iter().map(|word| word.text.as_str()).collect();
        Ok(Name::new(&texts.join("-"), words[0].at))
    }

    fn extension(&mut self) -> Checked<Said> {
        if self.text_ahead(2) == "{" && self.eat("table") {
            return self.further_rows();
        }
        Ok(Said::Extend(self.separated(",", Self::name)?))
    }

    fn message(&mut self) -> Checked<Message> {
        Ok(Message {
            text: self.following("=>", Self::sentence)?,
            hint: self.following("hint", Self::sentence)?,
        })
    }

    fn output(&mut self) -> Checked<Output> {
        Ok(Output {
            format: self.name()?,
            attribute: self.following("=", Self::name)?,
            back_end: self.after("via", Self::name)?,
        })
    }
}

fn check_prefix(statement: &Statement) -> Checked<()> {
    let form = &statement.form;
    let has_names = form.defines().is_some() || matches!(form, Said::Share(_));
    if statement.access != Access::Private && !has_names {
        return Err(Mistake::new(
            statement.at,
            "this statement has no name to export",
            "to export what a rule makes, declare it with `export edge`, or write `export name;`",
        ));
    }
    let can_be_replaced = matches!(
        form,
        Said::Let(..)
            | Said::Function(_)
            | Said::Option { .. }
            | Said::Rows(..)
            | Said::Notation { .. }
            | Said::Start(_)
            | Said::Tool { .. }
            | Said::Output(_)
    );
    if statement.replaces && !can_be_replaced {
        return Err(Mistake::new(
            statement.at,
            "this kind of statement cannot be replaced",
            "to add rules for an imported label, write `extend label;`",
        ));
    }
    Ok(())
}

fn no_statement(word: &str, at: Span) -> Mistake {
    let keywords = KEYWORDS.into_iter().chain(KEYWORDS_OF_FORMAT_2);
    let message = format!("no statement begins with `{word}`");
    Mistake::new(at, message, suggest(word, keywords))
}
