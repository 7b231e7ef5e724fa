//! The state that each step hands to the next.

use std::sync::OnceLock;

use kurbo::Rect;

use crate::base::diagnostic::{self, Code, Diagnostic, Place};
use crate::base::geometry::Area;
use crate::base::value::{EdgeId, NodeId, Value};
use crate::drawing::Drawing;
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

/// One drawing on its way through one grammar.
pub(crate) struct Work {
    pub grammar: Grammar,
    pub parsing: Parsing,
    pub graph: Hypergraph,
    /// Whoever changes the graph tells it what to forget.
    pub index: Index,
    /// The values of the grammar's options, and then those of its `let`s.
    pub globals: Vec<Value>,
    /// Their places are in the plane that all pages share.
    pub diagnostics: Vec<Diagnostic>,
    /// The drawing's pages without their ink, which turn such places into those that users know.
    pub paper: Drawing,
    /// The diagnostics with the places that users know, once somebody has asked for them.
    located: OnceLock<Vec<Diagnostic>>,
    /// Edges that an error rule has spoken about. The parser leaves out what they touch.
    pub blamed: Vec<EdgeId>,
    /// Whether an error has left nothing for later steps to do.
    pub halted: bool,
}

impl Work {
    /// Starts from a graph of figures.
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
            paper: Drawing::new(),
            located: OnceLock::new(),
            blamed: Vec::new(),
            halted: false,
        };
        for (global, (option, allowed)) in compiled.options.iter().enumerate() {
            work.globals[global] = work.choose(option, allowed, choices);
        }
        work
    }

    /// The value of an option: the last one chosen, or else the first one allowed.
    fn choose(&mut self, option: &str, allowed: &[String], choices: &[Choice]) -> Value {
        let value = match choices.iter().rfind(|choice| choice.option == option) {
            Some(choice) => &choice.value,
            None => &allowed[0],
        };
        if !allowed.contains(value) {
            let message = format!("the option `{option}` cannot be `{value}`");
            let hint = format!("choose from: {}", allowed.join(", "));
            self.halt(Diagnostic::error(Code::Option, message).hint(hint));
        }
        value.as_str().into()
    }

    /// Hands the work to the next step, which will add diagnostics.
    pub fn resumed(mut self) -> Self {
        self.located.take();
        self
    }

    /// The diagnostics of a finished step, with the places that users know.
    pub fn located_diagnostics(&self) -> &[Diagnostic] {
        self.located.get_or_init(|| {
            let mut located = self.diagnostics.clone();
            self.paper.locate_all(&mut located);
            located
        })
    }

    /// A machine with full fuel, for the graph as it stands.
    pub fn machine(&self) -> Machine<'_> {
        Machine::new(&self.graph, &self.index, &self.globals)
    }

    /// To be called when a step has changed the graph throughout.
    pub fn forget_index(&mut self) {
        self.index = Index::new(&self.grammar.compiled().labels);
    }

    /// Reports an error after which nothing more can be done.
    pub fn halt(&mut self, error: Diagnostic) {
        self.diagnostics.push(error);
        self.halted = true;
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// Whether a step so far has reported this.
    pub fn has(&self, code: Code) -> bool {
        self.diagnostics.iter().any(|found| found.is(code))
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
            if let Err(stop) = self.run_rule(&rule.kind, &mut apply) {
                self.halt(self.explain(*stop, rule.at, None));
            }
        }
        diagnostic::sort(&mut self.diagnostics);
    }

    fn run_rule(
        &mut self,
        rule: &RuleKind,
        apply: impl FnOnce(&mut Work, &RuleKind) -> Outcome<()>,
    ) -> Outcome<()> {
        match rule {
            RuleKind::Let { global, value } => {
                let value = self.machine().value(value)?;
                self.globals[*global] = value;
            }
            RuleKind::Require {
                condition,
                message,
                hint,
            } => {
                let holds = self.machine().value(condition)?;
                if !truth(&holds)? {
                    self.halt(Diagnostic::error(Code::NoDiagram, message).hint(hint));
                }
            }
            other => apply(self, other)?,
        }
        Ok(())
    }

    /// The error for a rule that stopped, at `ink` if that is known.
    pub fn explain(&self, stop: Stop, rule: Span, ink: Option<Rect>) -> Diagnostic {
        match stop {
            Stop::Refusal {
                code,
                message,
                hint,
            } => {
                let place = ink.map_or(Place::Whole, Place::from);
                Diagnostic::error(code, message).hint(hint).at(place)
            }
            Stop::Mistake(message, at) => {
                let remedy = "mend the rule; `??` gives a default for none";
                self.grammar.mistake(at.unwrap_or(rule), message, remedy)
            }
            Stop::Pending => {
                let message = "this needs an attribute that has no value yet";
                self.grammar
                    .mistake(rule, message, "read it in an equation")
            }
        }
    }

    /// Adds the edge that a match makes. It has the usual shape unless the rule sets one.
    #[inline]
    pub fn make(
        &mut self,
        make: &Make,
        found: &mut Match,
        nodes: &[NodeId],
        usual_shape: Area,
    ) -> Outcome<()> {
        let shape = match make.shape {
            Some(output) => area_of(&self.graph, &found.outputs[output])?.clone(),
            None => usual_shape,
        };
        let parts = found.parts;
        let attributes = make
            .attributes
            .iter()
            .map(|&(slot, output)| (slot, found.take(output)));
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
                self.work.located_diagnostics()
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
