//! The state that each step hands to the next.

use kurbo::Rect;

use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::base::value::{EdgeId, NodeId, Value};
use crate::engine::grammar::Grammar;
use crate::engine::grammar::compiled::{Make, Rule, RuleKind};
use crate::engine::hypergraph::Hypergraph;

use crate::engine::rule::{Index, Machine, Match, Outcome, Span, Stop, area_of, truth};

/// Which parser to use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Parser {
    /// The fast parser, and the general one where the grammar needs it.
    #[default]
    Automatic,
    /// The general parser alone. It is slow, and serves to cross-check a grammar on small drawings.
    General,
}

/// How the model is to be parsed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Parsing {
    pub parser: Parser,
    /// The steps that the general parser may take on one drawing.
    pub budget: usize,
}

/// A value for an option that a grammar may declare.
#[derive(Clone, Debug)]
pub(crate) struct Choice {
    pub option: String,
    pub value: String,
}

pub(crate) struct Work {
    pub grammar: Grammar,
    pub parsing: Parsing,
    pub graph: Hypergraph,
    pub index: Index,
    pub globals: Vec<Value>,
    pub diagnostics: Vec<Diagnostic>,
    /// Edges that an error rule has spoken about. The parser leaves out what they touch.
    pub blamed: Vec<EdgeId>,
    /// Whether an error has left nothing for later steps to do.
    pub halted: bool,
}

impl Work {
    pub fn new(
        mut graph: Hypergraph,
        grammar: &Grammar,
        choices: &[Choice],
        parsing: Parsing,
    ) -> Self {
        let compiled = grammar.compiled();
        graph.adopt(compiled.labels.clone());
        let mut work = Self {
            grammar: grammar.clone(),
            parsing,
            graph,
            index: Index::new(&compiled.labels),
            globals: vec![Value::None; compiled.global_count],
            diagnostics: Vec::new(),
            blamed: Vec::new(),
            halted: false,
        };
        for (number, (name, allowed)) in compiled.options.iter().enumerate() {
            let value = choices
                .iter()
                .rfind(|choice| choice.option == *name)
                .map_or(&allowed[0], |choice| &choice.value);
            if !allowed.contains(value) {
                let error = Diagnostic::error(
                    Code::Option,
                    format!("the option `{name}` cannot be `{value}`"),
                );
                work.halt(error.hint(format!("choose from: {}", allowed.join(", "))));
            }
            work.globals[number] = value.as_str().into();
        }
        work
    }

    pub fn machine(&self) -> Machine<'_> {
        Machine::new(&self.graph, &self.index, &self.globals)
    }

    pub fn halt(&mut self, error: Diagnostic) {
        self.diagnostics.push(error);
        self.halted = true;
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// Runs rules in order: `let` and `require` here, and the others through `apply`.
    pub fn run(
        &mut self,
        rules: &[Rule],
        mut apply: impl FnMut(&mut Work, &RuleKind) -> Outcome<()>,
    ) {
        for rule in rules {
            if self.halted {
                break;
            }
            let outcome = match &rule.kind {
                RuleKind::Let { global, value } => self
                    .machine()
                    .value(value)
                    .map(|value| self.globals[*global] = value),
                RuleKind::Require {
                    condition,
                    message,
                    hint,
                } => self
                    .machine()
                    .value(condition)
                    .and_then(|holds| truth(&holds))
                    .map(|holds| {
                        if !holds {
                            self.halt(Diagnostic::error(Code::NoDiagram, message).hint(hint));
                        }
                    }),
                other => apply(self, other),
            };
            if let Err(stop) = outcome {
                self.halt(self.explain(*stop, rule.at, None));
            }
        }
        crate::base::diagnostic::sort(&mut self.diagnostics);
    }

    /// The error for a rule that stopped, at `ink` if that is known.
    pub fn explain(&self, stop: Stop, rule: Span, ink: Option<Rect>) -> Diagnostic {
        match stop {
            Stop::Refusal {
                code,
                message,
                hint,
            } => Diagnostic::error(code, message)
                .hint(hint)
                .at(ink.map_or(Place::Whole, Place::from)),
            Stop::Mistake(message, at) => self.grammar.mistake(
                at.unwrap_or(rule),
                message,
                "mend the rule; `??` gives a default for none",
            ),
            Stop::Pending => self.grammar.mistake(
                rule,
                "this needs an attribute that has no value yet",
                "read it in an equation",
            ),
        }
    }

    /// Adds the edge that a match makes. Its shape is `usual` unless the rule sets one.
    #[inline]
    pub fn make(
        &mut self,
        make: &Make,
        found: &mut Match,
        nodes: &[NodeId],
        usual: crate::base::geometry::Area,
    ) -> Outcome<()> {
        let shape = make.shape.map_or(Ok(usual), |shape| {
            area_of(&self.graph, &found.outputs[shape]).cloned()
        })?;
        let parts = found.parts;
        let attributes = make
            .attributes
            .iter()
            .map(|(slot, output)| (*slot, found.take(*output)));
        self.graph
            .add_edge(make.label, shape, nodes, attributes, parts);
        Ok(())
    }
}

/// Gives the result of a step the accessors that all of them have.
macro_rules! step_result {
    ($name:ident) => {
        impl $name {
            /// The hypergraph as this step left it.
            pub fn graph(&self) -> &crate::engine::hypergraph::Hypergraph {
                &self.work.graph
            }

            /// The errors and warnings of this step and those before it.
            pub fn diagnostics(&self) -> &[crate::base::diagnostic::Diagnostic] {
                &self.work.diagnostics
            }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($name))
                    .field("diagnostics", &self.diagnostics())
                    .finish_non_exhaustive()
            }
        }
    };
}

pub(crate) use step_result;
