//! Lowers the statements of a block, with all that the project declares at hand.
//!
//! `operands` finds what a name stands for, `expressions` and `functions` give values Siemens'
//! meaning, `calls` and `statements` do so for the rest, and `jumps` brings GOTO into the one form
//! that the model has for it.

mod calls;
mod conversions;
mod expressions;
mod functions;
mod jumps;
mod operands;
mod slices;
mod statements;
mod stopwatch;

use rustc_hash::FxHashMap;

use crate::base::diagnostic::{Diagnostic, Place};
use crate::iec::check::Environment;
use crate::iec::library::SclBody;
use crate::iec::model::{Block, Body, Expr, Kind, Name, Network, Pou, Statement, Type, Variable};
use crate::iec::text::syntax::{Child, Dialect, Goal, Node, Parser, Shape};

/// The networks of a body of SCL: one for each REGION, and one for each stretch between them.
///
/// `pou` must have its own variables. It gets the tags and data blocks that the statements use as
/// externals, and temporaries that `name_temporaries` will name. Check it afterwards, as a POU of
/// `Vendor::Siemens`. `None` if an error was added.
pub(in crate::iec) fn lower_body(
    source: &SclBody,
    pou: &mut Pou,
    environment: &Environment,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Body> {
    let parser = Parser::of_program(&source.text, source.origin, Dialect::Scl);
    let list = parser.whole(Goal::Statements);
    let list = list.map_err(|error| diagnostics.push(error)).ok()?;
    pou.counts_milliseconds = true;
    let mut lowering = Lowering::new(pou, environment, &source.replacements);
    let body = lowering.body(&list);
    lowering.warn_of_changing_presets(&body);
    let is_sound = !lowering.found.iter().any(Diagnostic::is_error);
    diagnostics.append(&mut lowering.found);
    is_sound.then_some(body)
}

/// The statements of one network of a printout, with what is found in them. Each operand must be a
/// variable of `pou`, which gets temporaries as above.
pub(in crate::iec) fn lower_network(
    list: &Node,
    pou: &mut Pou,
    environment: &Environment,
) -> (Block, Vec<Diagnostic>) {
    let replacements = FxHashMap::default();
    let mut lowering = Lowering::new(pou, environment, &replacements);
    let mut block = lowering.body(list).flattened();
    if matches!(
        block.first().map(|first| &first.kind),
        Some(Kind::EmptyLine)
    ) {
        block.remove(0);
    }
    (block, lowering.found)
}

struct Lowering<'a> {
    environment: &'a Environment<'a>,
    /// The identifiers of the global names that need one.
    replacements: &'a FxHashMap<Name, Name>,
    pou: &'a mut Pou,
    /// How many of its variables the block declares itself. The rest are added here.
    own_count: usize,
    /// Among its variables, by their names: of its own, and of those that are added.
    own_positions: FxHashMap<Name, usize>,
    added_positions: FxHashMap<Name, usize>,
    /// What must run before the assignment at hand. `None` within any other statement.
    before_assignment: Option<Block>,
    found: Vec<Diagnostic>,
}

impl<'a> Lowering<'a> {
    fn new(
        pou: &'a mut Pou,
        environment: &'a Environment<'a>,
        replacements: &'a FxHashMap<Name, Name>,
    ) -> Self {
        // Of two with one name, the first counts.
        let own = pou.variables.iter().enumerate().rev();
        Self {
            environment,
            replacements,
            own_count: pou.variables.len(),
            own_positions: own
                .map(|(position, it)| (it.name.clone(), position))
                .collect(),
            added_positions: FxHashMap::default(),
            pou,
            before_assignment: None,
            found: Vec::new(),
        }
    }

    /// A variable of the block, be it its own or added.
    fn declared(&self, name: &Name) -> Option<&Variable> {
        let own = self.own_positions.get(name);
        own.map(|position| &self.pou.variables[*position])
            .or_else(|| self.added(name))
    }

    fn added(&self, name: &Name) -> Option<&Variable> {
        Some(&self.pou.variables[*self.added_positions.get(name)?])
    }

    fn add(&mut self, variable: Variable) {
        let position = self.pou.variables.len();
        self.added_positions.insert(variable.name.clone(), position);
        self.pou.variables.push(variable);
    }

    fn body(&mut self, list: &Node) -> Body {
        let mut body = Body::default();
        let mut regions = 0;
        for stretch in list
            .children
            .chunk_by(|a, b| !is_region(a) && !is_region(b))
        {
            let network = match stretch {
                [Child::Node(region)] if region.shape == Shape::Region => {
                    regions += 1;
                    self.region_as_network(region, regions)
                }
                _ => Network {
                    statements: self.statements(stretch),
                    ..Network::default()
                },
            };
            body.networks.push(network);
        }
        for network in &mut body.networks {
            self.lift_jumps(&mut network.statements);
        }
        body
    }

    /// The comments that it starts with are its comment.
    fn region_as_network(&mut self, region: &Node, number: u32) -> Network {
        let mut statements = Vec::new();
        for list in region.nodes() {
            statements.extend(self.statements(&list.children));
        }
        let is_comment = |statement: &&Statement| matches!(statement.kind, Kind::Comment(_));
        let count = statements.iter().take_while(is_comment).count();
        let comment = statements.drain(..count).filter_map(|it| match it.kind {
            Kind::Comment(text) => Some(text),
            _ => None,
        });
        Network {
            number: Some(number),
            title: statements::title_of(region),
            comment: comment.collect(),
            is_text: true,
            statements,
            ..Network::default()
        }
    }

    /// A new variable, which will be named after `stem`.
    fn temporary(&mut self, stem: &str, ty: Type, place: Place) -> Expr {
        let name = Name::from(format!("#scl{} {stem}", self.pou.variables.len()));
        let variable = Variable::generated(name.clone(), ty, place);
        self.add(variable);
        Expr::variable(name)
    }
}

fn is_region(child: &Child) -> bool {
    child.node().is_some_and(|node| node.shape == Shape::Region)
}
