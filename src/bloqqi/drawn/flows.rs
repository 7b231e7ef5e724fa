//! The connections and interceptions that turn the inherited wires into the drawn ones.

use kurbo::Rect;
use rustc_hash::{FxHashMap, FxHashSet};

use super::lines::Line;
use super::reader::Reader;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::bloqqi::faults::Checked;
use crate::bloqqi::model::{BlockKey, End, Model, Node, TypeId, Wire};
use crate::bloqqi::syntax::{Connect, Flow, Intercept, Origin, Path, Side};

/// A crossbar counts as the long one of a pair if it is longer than the other by this factor.
const LONGER_CROSSBAR: f64 = 1.15;

/// An inherited wire whose target is fed by something else in the drawing.
#[derive(Clone, Copy)]
struct Rerouted<'a> {
    wire: &'a Wire,
    /// The line that enters its target.
    last: usize,
}

/// The line into the blocks of an interception, and one out of them.
struct Detour {
    entry: usize,
    exit: usize,
}

impl<'a> Reader<'a> {
    pub(super) fn flows(&mut self, drawn: &[Line]) -> Vec<Flow> {
        let mut lines = Lines::new(drawn);
        let mut rerouted = lines.take_inherited(&self.inherited.wires);
        let mut interceptions = Vec::new();
        while !rerouted.is_empty() {
            let group = take_first_group(&mut rerouted);
            self.intercept_group(&group, &mut lines, &mut interceptions);
        }
        let mut flows = Vec::new();
        for line in lines.into_free() {
            flows.push(Flow::Connect(self.connection(line)));
        }
        flows.extend(interceptions.into_iter().map(Flow::Intercept));
        flows
    }

    /// Explains the rerouted wires of one source: by an interception of the source if there is one,
    /// and by one of each target that this leaves unexplained.
    fn intercept_group(
        &mut self,
        group: &[Rerouted],
        lines: &mut Lines,
        interceptions: &mut Vec<Intercept>,
    ) {
        let all = lines.all;
        let mut source = &group[0].wire.source;
        if let Some(Detour { entry, exit }) = self.source_detour(lines, source, group) {
            lines.take(entry);
            interceptions.push(self.interception(Side::Source, &all[entry], &all[exit]));
            source = &all[exit].source;
        }
        for &Rerouted { wire, last } in group {
            let exit = &all[last];
            if exit.source == *source {
                continue;
            }
            match self.entry_line(lines, source, last) {
                Some(entry) if !exit.source.is_literal() => {
                    lines.take(entry);
                    interceptions.push(self.interception(Side::Target, &all[entry], exit));
                }
                _ => self.report_removed(wire, exit),
            }
        }
    }

    fn report_removed(&mut self, wire: &Wire, replacement: &Line) {
        let message = format!(
            "a supertype feeds `{}` from `{}`, and that wire is not led on to here",
            wire.target.shown(),
            wire.source.shown()
        );
        let hint = "a subtype cannot remove a wire: \
                    lead it through a new block, on a wire of its own";
        self.error(Code::TwoWires, replacement.place, message, hint);
    }

    /// The detour that all wires of a source take, if the drawing means one. For a single wire,
    /// only the lengths of the crossbars tell it from an interception of the target.
    fn source_detour(&self, lines: &Lines, source: &End, group: &[Rerouted]) -> Option<Detour> {
        // It would take the source's other wires too.
        let [entry] = lines.by_source.get(source)?[..] else {
            return None;
        };
        let mut exits = group.iter().map(|rerouted| rerouted.last);
        let exit = exits.find(|&exit| lines.can_feed_all(&lines.all[exit].source, group))?;
        if lines.is_taken[entry] || source.is_literal() || lines.all[exit].source.is_literal() {
            return None;
        }
        let entry_bar = self.longest_crossbar(&lines.all[entry]);
        let exit_bar = self.longest_crossbar(&lines.all[exit]);
        let is_marked = exit_bar > 0.0 && entry_bar > LONGER_CROSSBAR * exit_bar;
        (group.len() > 1 || is_marked).then_some(Detour { entry, exit })
    }

    /// The line by which an intercepted source enters the new blocks that `last` comes out of.
    fn entry_line(&mut self, lines: &Lines, source: &End, last: usize) -> Option<usize> {
        let mut candidates = lines.leading_to(source, last);
        if candidates.is_empty() {
            candidates = lines.free_from(source);
            // A value may leave an inline block by a new port, and come back by another.
            let leaves = |line: &Line| self.is_inline_block && line.target.block().is_none();
            candidates
                .retain(|&line| self.has_crossbar(&lines.all[line]) || leaves(&lines.all[line]));
        }
        let distance = |line: usize| self.crossbar_distance(&lines.all[line]);
        let chosen = candidates
            .iter()
            .copied()
            .min_by(|&a, &b| distance(a).total_cmp(&distance(b)))?;
        if candidates.len() > 1 && !self.has_crossbar(&lines.all[chosen]) {
            self.warn_of_guess(&lines.all[chosen]);
        }
        Some(chosen)
    }

    fn warn_of_guess(&mut self, entry: &Line) {
        let message = format!(
            "several wires from `{}` could be the intercepted one, and this is taken for it",
            entry.source.shown()
        );
        let hint = "it matters where another supertype intercepts too; \
                    mark the right one with a crossbar";
        self.warning(Code::Interception, entry.place, message, hint);
    }

    /// Those anywhere on the line's net.
    fn crossbars(&self, line: &Line) -> impl Iterator<Item = Rect> {
        let on_net = self
            .sheet
            .crossbars
            .iter()
            .filter(|bar| Some(bar.net) == line.net);
        on_net.map(|bar| bar.place)
    }

    fn has_crossbar(&self, line: &Line) -> bool {
        self.crossbars(line).next().is_some()
    }

    /// Zero if there is none.
    fn longest_crossbar(&self, line: &Line) -> f64 {
        let lengths = self.crossbars(line).map(|bar| bar.size().max_side());
        lengths.fold(0.0, f64::max)
    }

    /// From the line's target to the nearest crossbar.
    fn crossbar_distance(&self, line: &Line) -> f64 {
        let target = line.place.center();
        let distances = self
            .crossbars(line)
            .map(|bar| bar.center().distance(target));
        distances.fold(f64::MAX, f64::min)
    }

    fn interception(&self, side: Side, entry: &Line, exit: &Line) -> Intercept {
        let at = match side {
            Side::Source => self.path(&entry.source, entry),
            Side::Target => self.path(&exit.target, exit),
        };
        Intercept {
            side,
            source: None,
            place: at.place,
            at,
            into: self.path(&entry.target, entry),
            from: self.path(&exit.source, exit),
        }
    }

    fn connection(&mut self, line: &Line) -> Connect {
        // After an error, it may be part of an interception that was not understood.
        if line.is_dashed && !self.has_errors() {
            let message = format!(
                "the wire from `{}` to `{}` is dashed, but no supertype has it",
                line.source.shown(),
                line.target.shown()
            );
            let hint = "draw it solid if it is new";
            self.error(Code::NotInherited, line.place, message, hint);
        }
        let source = match &line.source.node {
            Node::Literal(literal) => Origin::Literal(literal.clone()),
            _ => Origin::Path(self.path(&line.source, line)),
        };
        Connect {
            source,
            target: self.path(&line.target, line),
            place: line.place.into(),
        }
    }

    /// How an end of a line is written.
    fn path(&self, end: &End, line: &Line) -> Path {
        let owner = match end.block() {
            Some(key) if key.origin != self.ty && self.has_namesake(key) => {
                Some(self.model.name(key.origin).clone())
            }
            _ => None,
        };
        Path {
            owner,
            names: end.names(),
            place: line.place.into(),
        }
    }

    fn has_namesake(&self, key: &BlockKey) -> bool {
        let mut blocks = self
            .inherited
            .blocks
            .iter()
            .chain(self.blocks.iter().flatten());
        blocks.any(|other| other.key.name == key.name && other.key != *key)
    }
}

/// Takes out the first, and the others of its source. Equal literals are separate sources.
fn take_first_group<'a>(rerouted: &mut Vec<Rerouted<'a>>) -> Vec<Rerouted<'a>> {
    let source = &rerouted[0].wire.source;
    if source.is_literal() {
        return vec![rerouted.remove(0)];
    }
    rerouted
        .extract_if(.., |other| other.wire.source == *source)
        .collect()
}

/// The drawn wires by their numbers. One flow at most accounts for each, and takes it.
struct Lines<'a> {
    all: &'a [Line],
    by_source: FxHashMap<&'a End, Vec<usize>>,
    is_taken: Vec<bool>,
}

impl<'a> Lines<'a> {
    fn new(all: &'a [Line]) -> Self {
        let mut by_source = FxHashMap::<&End, Vec<usize>>::default();
        for (number, line) in all.iter().enumerate() {
            by_source.entry(&line.source).or_default().push(number);
        }
        Self {
            all,
            by_source,
            is_taken: vec![false; all.len()],
        }
    }

    fn take(&mut self, line: usize) {
        self.is_taken[line] = true;
    }

    /// Takes the lines into the targets of inherited wires. Returns the wires that they differ
    /// from.
    fn take_inherited<'w>(&mut self, inherited: &'w [Wire]) -> Vec<Rerouted<'w>> {
        let targets = self.all.iter().map(|line| &line.target.node);
        let by_target: FxHashMap<&Node, usize> = targets.zip(0..).collect();
        let mut rerouted = Vec::new();
        for wire in inherited {
            let Some(&last) = by_target.get(&wire.target.node) else {
                continue;
            };
            self.take(last);
            let line = &self.all[last];
            if line.source != wire.source || line.target != wire.target {
                rerouted.push(Rerouted { wire, last });
            }
        }
        rerouted
    }

    fn into_free(self) -> impl Iterator<Item = &'a Line> {
        let lines = self.all.iter().zip(self.is_taken);
        lines.filter_map(|(line, is_taken)| (!is_taken).then_some(line))
    }

    fn free_from(&self, source: &End) -> Vec<usize> {
        let lines = self.by_source.get(source).into_iter().flatten().copied();
        lines.filter(|&line| !self.is_taken[line]).collect()
    }

    /// Whether a source has a free line for each target of the group that it does not feed itself.
    fn can_feed_all(&self, source: &End, group: &[Rerouted]) -> bool {
        let fed_otherwise = group
            .iter()
            .filter(|rerouted| self.all[rerouted.last].source != *source);
        fed_otherwise.count() <= self.free_from(source).len()
    }

    /// The free lines from a source whose values go on, through blocks, into the line `last`.
    fn leading_to(&self, source: &End, last: usize) -> Vec<usize> {
        let upstream = self.upstream_of(&self.all[last].source.node);
        let mut leading = self.free_from(source);
        leading.retain(|&line| {
            let target = &self.all[line].target.node;
            line != last && upstream.iter().any(|node| passes_to(target, node))
        });
        leading
    }

    /// A source, and all those whose values reach it.
    fn upstream_of(&self, start: &'a Node) -> FxHashSet<&'a Node> {
        let mut reached = FxHashSet::from_iter([start]);
        let mut pending = vec![start];
        while let Some(node) = pending.pop() {
            for line in self.all {
                if passes_to(&line.target.node, node) && reached.insert(&line.source.node) {
                    pending.push(&line.source.node);
                }
            }
        }
        reached
    }
}

/// Whether what enters a target can come out of a source: they are one member, or ports of one
/// block.
fn passes_to(target: &Node, source: &Node) -> bool {
    match target.block() {
        Some(block) => source.block() == Some(block),
        None => target == source,
    }
}

/// The flows that were written for a type must give the wires that were drawn.
pub(super) fn check_gives_lines(model: &Model, ty: TypeId, lines: &[Line]) -> Checked<()> {
    let Some(diagram) = model.diagram(ty) else {
        return Ok(());
    };
    let flows = &diagram.declared.flows;
    // The checker reports a flow that could not be resolved.
    let is_resolved = flows.wires.len() + flows.interceptions.len() == diagram.syntax.flows.len();
    if flows.interceptions.is_empty() || !is_resolved {
        return Ok(());
    }
    let wires = diagram.graph.wires.iter();
    let given: FxHashSet<(&End, &End)> = wires.map(|wire| (&wire.source, &wire.target)).collect();
    let Some(lost) = lines
        .iter()
        .find(|line| !given.contains(&(&line.source, &line.target)))
    else {
        return Ok(());
    };
    let source = lost.source.shown();
    let message =
        format!("no interception gives this wire from `{source}` together with the others");
    let hint = "make one of the changes in a further subtype";
    Err(Diagnostic::error(Code::Interception, message)
        .at(lost.place)
        .hint(hint))
}
