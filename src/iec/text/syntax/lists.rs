//! Parses lists, which are where a template's directives may stand.

use super::parser::{Mark, Parser};
use super::token::{Class, Role};
use super::tree::Shape;
use crate::iec::Checked;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum ListOf {
    Units,
    Sections,
    /// With the word that closes them.
    Declarations(&'static str),
    /// The constants and labels of classic SCL, which have no types.
    UntypedDeclarations,
    Statements,
    /// Those of one choice of a CASE, which the next choice ends.
    ChoiceStatements,
    Choices,
}

impl Parser {
    pub(super) fn list(&mut self, kind: ListOf) -> Checked<()> {
        let mark = self.open()?;
        self.list_from(mark, kind)
    }

    fn list_from(&mut self, mark: Mark, kind: ListOf) -> Checked<()> {
        let holds_statements = matches!(kind, ListOf::Statements | ListOf::ChoiceStatements);
        let needs_closer = self.rules.lists_need_closers;
        let needs_an_item = needs_closer && kind == ListOf::Choices;
        loop {
            if holds_statements || !self.rules.defers_remarks {
                self.take_remarks();
            }
            match self.class() {
                Class::End if !needs_closer || kind == ListOf::Units => break,
                Class::Directive(Role::Divides | Role::Closes, _) => break,
                Class::Directive(Role::Stands, _) => self.take(),
                Class::Directive(Role::Opens, _) if self.directs(kind) => self.directed(kind)?,
                Class::Directive(Role::Opens, _) => break,
                _ if self.goes_on(kind) || needs_an_item && self.is_empty_since(mark) => {
                    self.item(kind)?
                }
                _ => break,
            }
        }
        self.close(mark, Shape::List);
        Ok(())
    }

    /// Whether the current token is to be read as the start of an item.
    fn goes_on(&self, kind: ListOf) -> bool {
        let needs_closer = self.rules.lists_need_closers;
        match kind {
            ListOf::Units => true,
            ListOf::Sections => self.starts_section(),
            ListOf::Declarations(closer) if needs_closer => !self.is(closer),
            ListOf::Declarations(_) | ListOf::UntypedDeclarations => self.is_name(),
            ListOf::Statements | ListOf::ChoiceStatements if needs_closer => {
                !self.ends_statements()
            }
            ListOf::Statements => self.starts_statement(),
            ListOf::ChoiceStatements => self.starts_statement() && !self.starts_choice(),
            ListOf::Choices if needs_closer => !self.is("ELSE") && !self.is_closer(),
            ListOf::Choices => self.starts_choice(),
        }
    }

    fn item(&mut self, kind: ListOf) -> Checked<()> {
        match kind {
            ListOf::Units => self.unit().map(drop),
            ListOf::Sections => self.section(),
            ListOf::Declarations(_) => self.declaration(),
            ListOf::UntypedDeclarations => self.untyped_declaration(),
            ListOf::Statements | ListOf::ChoiceStatements => self.statement(),
            ListOf::Choices => self.choice(),
        }
    }

    /// A directive holds whole items, so each way through it gives a sound list. It is no level of
    /// the code, as the reader of a template has limited how deep directives nest.
    fn directed(&mut self, kind: ListOf) -> Checked<()> {
        let mark = self.mark();
        loop {
            self.take();
            self.list_from(self.mark(), kind)?;
            match self.class() {
                Class::Directive(Role::Divides, _) => {}
                Class::Directive(Role::Closes, _) => break,
                _ => return Err(self.unexpected("`@end`")),
            }
        }
        self.take();
        self.close(mark, Shape::Directed);
        Ok(())
    }

    /// Whether the code after the directives that come next belongs in this list. It may be the
    /// next choice of a CASE.
    fn directs(&mut self, kind: ListOf) -> bool {
        let mut directives = 0;
        let mut open = 0;
        while let Class::Directive(role, _) = self.peek(directives).class {
            directives += 1;
            match role {
                Role::Opens => open += 1,
                Role::Closes => open -= 1,
                Role::Divides | Role::Stands => {}
            }
            if open == 0 {
                return true;
            }
        }
        self.overlooked = directives;
        let belongs = self.goes_on(kind);
        self.overlooked = 0;
        belongs
    }
}
