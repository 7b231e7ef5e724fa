//! Parses the statements of a grammar file.

use super::token::{Cursor, Parsed, Token};
use super::{
    Action, Equation, Item, Name, NewNode, Production, Query, Relation, Repeat, Statement,
};
use crate::base::diagnostic::{Severity, suggest};
use crate::engine::grammar::{Mistake, Span};

const FORMAT: &str = "1";
const STATEMENTS: [&str; 19] = [
    "edge", "grammar", "import", "stage", "option", "let", "fn", "require", "detect", "symbol",
    "relation", "reduce", "error", "warning", "start", "embed", "stuck", "output", "tool",
];

pub(in crate::engine::grammar) fn parse_file(source: &str, file: u32) -> Parsed<Vec<Statement>> {
    let mut cursor = Cursor::new(source, Span { file, offset: 0 })?;
    if !cursor.eat("format") {
        return Err(Mistake::new(
            cursor.at(),
            "a grammar file must state its format",
            format!("begin with `format {FORMAT};`"),
        ));
    }
    if !cursor.eat(FORMAT) {
        let message = format!(
            "this diagrammar reads format {FORMAT}, not `{}`",
            cursor.text()
        );
        return Err(Mistake::new(
            cursor.at(),
            message,
            "upgrade diagrammar to read a newer format",
        ));
    }
    cursor.expect(";")?;
    let mut statements = Vec::new();
    while cursor.token() != Token::End {
        if cursor.token() == Token::Word
            && ["(", "::="].contains(&cursor.next_text())
            && !STATEMENTS.contains(&cursor.text())
        {
            statements.extend(cursor.productions()?.into_iter().map(Statement::Production));
        } else {
            statements.push(cursor.statement()?);
        }
        cursor.end_of_statement()?;
    }
    Ok(statements)
}

impl Cursor<'_> {
    fn statement(&mut self) -> Parsed<Statement> {
        let at = self.at();
        Ok(match self.advance() {
            "grammar" => Statement::Grammar {
                name: self.dashed_name()?,
                description: self.quoted()?,
            },
            "import" => Statement::Import(Name {
                at: self.at(),
                text: self.quoted()?,
            }),
            "stage" => Statement::Stage(self.name()?),
            "option" => {
                let name = self.name()?;
                self.expect("=")?;
                Statement::Option {
                    name,
                    choices: self.separated("|", Self::quoted)?,
                }
            }
            "let" => Statement::Let(
                self.name()?,
                self.expect("=").and_then(|()| self.expression())?,
            ),
            "fn" => Statement::Function {
                name: self.name()?,
                parameters: self.names()?,
                body: self.expect("=").and_then(|()| self.expression())?,
            },
            "detect" => Statement::Detect(self.expression()?),
            "require" => {
                let condition = self.expression()?;
                let (message, hint) = self.message_and_hint()?;
                Statement::Require {
                    condition,
                    message,
                    hint,
                }
            }
            "symbol" => Statement::Symbol {
                name: self.name()?,
                areas: self.names()?,
                query: self.after("from", Self::query)?,
                equations: self.equations()?,
            },
            "edge" => Statement::Edge {
                name: self.name()?,
                nodes: self.names()?,
                equations: self.equations()?,
            },
            "relation" => Statement::Relation(self.relation()?),
            "reduce" => {
                let query = self.query()?;
                self.expect("=>")?;
                Statement::Reduce {
                    query,
                    actions: self.separated(",", Self::action)?,
                    at,
                }
            }
            "error" => self.report(Severity::Error, at)?,
            "warning" => self.report(Severity::Warning, at)?,
            "start" => {
                let head = self.name()?;
                self.expect("::=")?;
                Statement::Start(self.alternative(&head, &[])?)
            }
            "embed" => Statement::Embed {
                edge: self.pattern()?,
                context: self.expect("into").and_then(|()| self.clauses())?,
                equations: self.equations()?,
            },
            "tool" => Statement::Tool {
                name: self.quoted()?,
                term: self.expect("=").and_then(|()| self.expression())?,
            },
            "stuck" => {
                let label = self.name()?;
                let (message, hint) = self.message_and_hint()?;
                Statement::Stuck {
                    label,
                    message,
                    hint,
                }
            }
            "output" => Statement::Output {
                format: self.name()?,
                attribute: self.expect("=").and_then(|()| self.name())?,
                back_end: self.after("via", Self::name)?,
            },
            word => {
                return Err(Mistake::new(
                    at,
                    format!("no statement begins with `{word}`"),
                    suggest(word, STATEMENTS),
                ));
            }
        })
    }

    /// A block in braces ends a statement by itself.
    fn end_of_statement(&mut self) -> Parsed<()> {
        if self.eat(";") || self.previous_text() == "}" {
            Ok(())
        } else {
            Err(self.unexpected("`;`"))
        }
    }

    fn dashed_name(&mut self) -> Parsed<Name> {
        let words = self.separated("-", Self::name)?;
        Ok(Name {
            at: words[0].at,
            text: words
                .iter()
                .map(|word| word.text.as_str())
                .collect::<Vec<_>>()
                .join("-"),
        })
    }

    fn names(&mut self) -> Parsed<Vec<Name>> {
        Ok(self.parenthesised(Self::name)?.unwrap_or_default())
    }

    fn message_and_hint(&mut self) -> Parsed<(String, String)> {
        let message = self.expect("=>").and_then(|()| self.quoted())?;
        Ok((message, self.expect("hint").and_then(|()| self.quoted())?))
    }

    fn query(&mut self) -> Parsed<Query> {
        let once = |cursor: &mut Self| {
            cursor
                .expect("per")
                .and_then(|()| cursor.separated(",", Self::expression))
        };
        Ok(Query {
            clauses: self.clauses()?,
            by: self.after("by", Self::expression)?,
            once: self.after("once", once)?.unwrap_or_default(),
        })
    }

    fn equations(&mut self) -> Parsed<Vec<Equation>> {
        let mut equations = Vec::new();
        if self.eat("{") {
            while !self.eat("}") {
                let (owner, name, appends) = (self.name_before("."), self.name()?, self.eat("+="));
                if !appends {
                    self.expect("=")?;
                }
                equations.push(Equation {
                    owner,
                    name,
                    appends,
                    value: self.expression()?,
                });
                if self.text() != "}" {
                    self.expect(";")?;
                }
            }
        }
        Ok(equations)
    }

    fn relation(&mut self) -> Parsed<Relation> {
        let name = self.name()?;
        let participant = |cursor: &mut Self| {
            let name = cursor.name()?;
            cursor.expect(":")?;
            Ok((
                name,
                cursor.separated("|", |cursor| {
                    Ok((cursor.name()?, cursor.after(".", Self::name)?))
                })?,
            ))
        };
        Ok(Relation {
            name,
            participants: self.parenthesised(participant)?.unwrap_or_default(),
            within: self.expect("within").and_then(|()| self.expression())?,
            unordered: self.eat("unordered"),
            condition: self.after("where", Self::expression)?,
            nearest: self.after("nearest", |cursor| cursor.after("by", Self::expression))?,
        })
    }

    fn report(&mut self, severity: Severity, at: Span) -> Parsed<Statement> {
        let (code, query) = (self.quoted()?, self.query()?);
        self.expect("=>")?;
        let mut actions = vec![Action::Report {
            severity,
            code,
            message: self.expression()?,
            place: self.after("at", Self::expression)?,
            hint: self.after("hint", Self::expression)?,
        }];
        actions.extend(
            self.after("then", |cursor| cursor.separated(",", Self::action))?
                .unwrap_or_default(),
        );
        Ok(Statement::Reduce { query, actions, at })
    }

    fn action(&mut self) -> Parsed<Action> {
        if self.eat("drop") {
            return Ok(Action::Drop(self.expression()?));
        }
        if self.eat("merge") {
            let first = self.expect("(").and_then(|()| self.expression())?;
            let second = self.expect(",").and_then(|()| self.expression())?;
            return self.expect(")").map(|()| Action::Merge(first, second));
        }
        let node = |cursor: &mut Self| match cursor.after("new", Self::name)? {
            Some(name) => Ok(NewNode::Fresh(name)),
            None => cursor.expression().map(NewNode::Known),
        };
        Ok(Action::Make {
            label: self.name()?,
            nodes: self.parenthesised(node)?.unwrap_or_default(),
            equations: self.equations()?,
        })
    }

    fn productions(&mut self) -> Parsed<Vec<Production>> {
        let (head, nodes) = (self.name()?, self.names()?);
        self.expect("::=")?;
        self.separated("|", |cursor| cursor.alternative(&head, &nodes))
    }

    fn alternative(&mut self, head: &Name, nodes: &[Name]) -> Parsed<Production> {
        Ok(Production {
            at: self.at(),
            head: head.clone(),
            nodes: nodes.to_vec(),
            items: self.separated(",", Self::item)?,
            condition: self.after("where", Self::expression)?,
            equations: self.equations()?,
        })
    }

    fn item(&mut self) -> Parsed<Item> {
        let name = self.name_before(":");
        let repeats = [
            ("series", Repeat::Series),
            ("parallel", Repeat::Parallel),
            ("many", Repeat::Many),
        ];
        let repeat = repeats
            .into_iter()
            .find(|(keyword, _)| self.eat(keyword))
            .map_or(Repeat::Once, |(_, repeat)| repeat);
        Ok(Item {
            name,
            repeat,
            label: self.name()?,
            nodes: self.parenthesised(Self::name)?,
            order: self
                .after("by", |cursor| cursor.separated("then", Self::name))?
                .unwrap_or_default(),
        })
    }
}
