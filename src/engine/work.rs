//! The state that each step hands to the next.

use std::sync::{Arc, OnceLock};

use kurbo::Rect;

use crate::base::correction::{Correction, Remedy};
use crate::base::diagnostic::{self, Code, Diagnostic, Place};
use crate::base::geometry::Area;
use crate::base::spatial::most_crowded;
use crate::base::value::{EdgeId, NodeId, Value};
use crate::drawing::Drawing;
use crate::engine::grammar::compiled::{Make, Message, Rule, RuleKind};
use crate::engine::grammar::{Format, Grammar};
use crate::engine::hypergraph::Hypergraph;
use crate::engine::region::{Account, LostPiece, Regions};
use crate::engine::rule::{
    CloseCall, Index, Machine, Match, Matches, Outcome, Query, Span, Stop, area_of, truth,
};

use crate::engine::settled::{LocalGlobals, Settled};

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
    /// The notations of its regions get them too.
    pub choices: Vec<Choice>,
    /// If this is the reading of a region: the globals that it has given values to.
    pub given: Vec<(usize, Value)>,
    /// The notations of its regions get their share of it.
    pub settled: Settled,
    /// For each of its options that the grammar has.
    local_globals: Vec<LocalGlobals>,
    pub regions: Regions,
    pub account: Account,
    /// The finished readings of its regions, once a picture has asked for them.
    pub inner: OnceLock<Vec<Work>>,
    /// Their places are in the plane that all pages share.
    pub diagnostics: Vec<Diagnostic>,
    /// The drawing's pages without their ink, which turn such places into those that users know.
    pub paper: Drawing,
    /// The diagnostics with the places that users know, once somebody has asked for them.
    located: OnceLock<Vec<Diagnostic>>,
    /// Edges that an error rule has spoken about. The parser leaves out what they touch.
    pub blamed: Vec<EdgeId>,
    /// The edges of each connected piece that the parser has left out.
    pub left_out: Vec<Vec<EdgeId>>,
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
        // The rules of format 1 were written for the chords of gentle curves.
        if grammar.format() == Format::One {
            graph.straighten_lines();
        }
        let mut work = Self {
            grammar: grammar.clone(),
            parsing,
            graph,
            index: Index::new(&compiled.labels),
            globals: vec![Value::None; compiled.global_count],
            choices: choices.to_vec(),
            given: Vec::new(),
            settled: Settled::default(),
            local_globals: Vec::new(),
            regions: Regions::default(),
            account: Account::default(),
            inner: OnceLock::new(),
            diagnostics: Vec::new(),
            paper: Drawing::new(),
            located: OnceLock::new(),
            blamed: Vec::new(),
            left_out: Vec::new(),
            halted: false,
        };
        for (global, option) in compiled.options.iter().enumerate() {
            work.globals[global] = work.choose(&option.name, &option.choices, choices);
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

    /// To be called before the first rule runs.
    pub fn settle(&mut self, settled: Settled) {
        let options = &self.grammar.compiled().options;
        for local in &settled.options {
            let is_meant = |global: &usize| {
                options[*global].name == local.option
                    && options[*global].choices.contains(&local.value)
            };
            if let Some(global) = (0..options.len()).find(is_meant) {
                let mut globals = self.globals.clone();
                globals[global] = local.value.as_str().into();
                let areas = local.areas.clone();
                self.local_globals.push(LocalGlobals { areas, globals });
            }
        }
        self.settled = settled;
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
            self.name_regions_in(&mut located);
            self.paper.locate_all(&mut located);
            located
        })
    }

    /// Says of each diagnostic which numbered region it lies in. Their places are in the plane.
    pub fn name_regions_in(&self, diagnostics: &mut [Diagnostic]) {
        self.regions.name_in(diagnostics, &self.graph);
    }

    /// The matches of a rule. Each close call among them is an error.
    pub fn matches(&mut self, query: &Query) -> Outcome<Matches> {
        let mut matches = self.machine().matches(query)?;
        for local in &self.local_globals {
            let own = self.machine_with(&local.globals).matches(query)?;
            matches.exchange(own, |parts| local.holds(parts, &self.graph));
        }
        for mut close_call in matches.close_calls.drain(..) {
            self.diagnostics.push(close_call_error(&close_call));
            self.blamed.append(&mut close_call.parts);
        }
        Ok(matches)
    }

    /// Gives roles to the ink that a match claims. Returns false, and does nothing, if an earlier
    /// match has claimed some of it.
    #[inline]
    pub fn claim(&mut self, query: &Query, found: &Match) -> bool {
        let mut claims = Vec::new();
        for claim in &query.claims {
            found.outputs[claim.edges].for_each_leaf(&mut |leaf| {
                if let Value::Edge(edge) = leaf {
                    claims.push((*edge, claim.role));
                }
            });
        }
        if claims
            .iter()
            .any(|(edge, _)| self.graph.claim_on(*edge).is_some())
        {
            return false;
        }
        for (edge, role) in claims {
            self.graph.claim(edge, role);
        }
        true
    }

    /// A machine with full fuel, for the graph as it stands.
    pub fn machine(&self) -> Machine<'_> {
        self.machine_with(&self.globals)
    }

    fn machine_with<'a>(&'a self, globals: &'a [Value]) -> Machine<'a> {
        let mut machine = Machine::new(&self.graph, &self.index, globals);
        machine.preferences = &self.settled.close_calls;
        machine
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

    /// What the parser has left out, here and in the regions that are read in spite of faults.
    pub fn lost_pieces(&self) -> Vec<LostPiece> {
        let mut lost = self.regions.lost.clone();
        for edges in &self.left_out {
            let labels = edges.iter().map(|edge| self.graph.info(*edge).name.clone());
            if let Some(bounds) = self.graph.hull(edges) {
                let labels = labels.collect();
                lost.push(LostPiece { bounds, labels });
            }
        }
        lost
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
                let given = self.given.iter().find(|(own, _)| own == global);
                let value_with = |globals| match given {
                    Some((_, given)) => Ok(given.clone()),
                    None => self.machine_with(globals).value(value),
                };
                let usual = value_with(&self.globals)?;
                let locals = self
                    .local_globals
                    .iter()
                    .map(|own| value_with(&own.globals));
                let locals: Vec<Value> = locals.collect::<Outcome<_>>()?;
                self.globals[*global] = usual;
                for (local, value) in self.local_globals.iter_mut().zip(locals) {
                    local.globals[*global] = value;
                }
            }
            RuleKind::Require(condition, Message { text, hint }) => {
                let holds = self.machine().value(condition)?;
                if !truth(&holds)? {
                    self.halt(Diagnostic::error(Code::NoDiagram, text).hint(hint));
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
                let ink = match ink {
                    None if code == Code::TooLarge => self.most_crowded_ink(),
                    known => known,
                };
                let place = ink.map_or(Place::Whole, Place::from);
                Diagnostic::error(code, message).hint(hint).at(place)
            }
            Stop::Mistake(message, at) => {
                let remedy = if message.ends_with("found none") {
                    "test for none first, or give a default with `??`"
                } else {
                    "mend the rule; `explain --why` shows its values"
                };
                self.grammar.mistake(at.unwrap_or(rule), message, remedy)
            }
            Stop::Pending => {
                let message = "this needs an attribute that has no value yet";
                self.grammar
                    .mistake(rule, message, "read it in an equation")
            }
        }
    }

    fn most_crowded_ink(&self) -> Option<Rect> {
        let ink = self.graph.ink();
        let boxes: Vec<Rect> = ink.map(|figure| self.graph.bounds(figure)).collect();
        most_crowded(&boxes)
    }

    /// Adds the edge that a match makes. It has the usual shape unless the rule sets one.
    #[inline]
    pub fn make(
        &mut self,
        make: &Make,
        found: &mut Match,
        nodes: &[NodeId],
        usual_shape: Area,
    ) -> Outcome<EdgeId> {
        let shape = match make.shape {
            Some(output) => area_of(&self.graph, &found.outputs[output])?.clone(),
            None => usual_shape,
        };
        let parts = found.parts;
        let attributes = make
            .attributes
            .iter()
            .map(|&(slot, output)| (slot, found.take(output)));
        Ok(self
            .graph
            .add_edge(make.label, shape, nodes, attributes, parts))
    }
}

fn close_call_error(close_call: &CloseCall) -> Diagnostic {
    let [better, worse] = &close_call.readings;
    let message = if better == worse {
        format!("this fits two things equally well: {better}")
    } else {
        format!("this can be read in two ways: either {better}, or {worse}")
    };
    let mut error = Diagnostic::error(Code::CloseCall, message)
        .at(close_call.bounds.map_or(Place::Whole, Place::from))
        .hint("move it nearer to what it belongs to, and away from the other");
    if better != worse {
        error.correction = Some(Arc::new(Correction::draft(Remedy::Choose {
            reading: better.clone(),
            other: Some(worse.clone()),
        })));
    }
    error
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
