//! The connections and interceptions that turn the inherited wires into the drawn ones.

use rustc_hash::{FxHashMap, FxHashSet};

use super::members::{Drawn, Line};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::bloqqi::model::{End, Key, Model, Node, TypeId, Wire};
use crate::bloqqi::syntax::{Flow, Origin, Path};

/// The drawn wires, each of which one flow at most accounts for.
struct Lines<'a> {
    all: &'a [Line],
    by_source: FxHashMap<&'a End, Vec<usize>>,
    by_target: FxHashMap<&'a Node, usize>,
    is_taken: Vec<bool>,
}

impl Lines<'_> {
    fn free_from(&self, source: &End) -> Vec<usize> {
        self.by_source
            .get(source)
            .into_iter()
            .flatten()
            .copied()
            .filter(|line| !self.is_taken[*line])
            .collect()
    }

    /// The wires from a source whose values go on, through blocks, into the given wire.
    fn leading_to(&self, source: &End, last: usize) -> Vec<usize> {
        let (mut reached, mut pending) = (
            FxHashSet::<&Node>::default(),
            vec![&self.all[last].source.node],
        );
        let mut blocks = FxHashSet::<&Key>::default();
        while let Some(node) = pending.pop() {
            if let Node::Port(block, _) = node {
                blocks.insert(block);
            }
            let feeds = |line: &&Line| {
                line.target.node == *node
                    || matches!((node, line.target.block()), (Node::Port(own, _), Some(other)) if own == other)
            };
            pending.extend(
                self.all
                    .iter()
                    .filter(feeds)
                    .map(|line| &line.source.node)
                    .filter(|next| reached.insert(next)),
            );
        }
        reached.insert(&self.all[last].source.node);
        let leads = |line: &usize| {
            self.all[*line]
                .target
                .block()
                .map_or(reached.contains(&self.all[*line].target.node), |block| {
                    blocks.contains(block)
                })
        };
        self.free_from(source)
            .into_iter()
            .filter(|line| *line != last)
            .filter(leads)
            .collect()
    }
}

impl Drawn<'_> {
    pub(super) fn flows(&mut self, all: &[Line]) -> Vec<Flow> {
        let by_target = all.iter().map(|line| &line.target.node).zip(0..).collect();
        let mut lines = Lines {
            all,
            by_source: FxHashMap::default(),
            by_target,
            is_taken: vec![false; all.len()],
        };
        all.iter().zip(0..).for_each(|(line, number)| {
            lines
                .by_source
                .entry(&line.source)
                .or_default()
                .push(number)
        });
        // The inherited wires whose targets are now fed by something else, with the line that does so.
        let mut moved: Vec<(&Wire, usize)> = Vec::new();
        for wire in &self.inherited.wires {
            match lines.by_target.get(&wire.target.node).copied() {
                Some(line)
                    if all[line].source == wire.source && all[line].target == wire.target =>
                {
                    lines.is_taken[line] = true
                }
                line => moved.extend(line.map(|line| (wire, line))),
            }
        }
        moved
            .iter()
            .for_each(|(_, line)| lines.is_taken[*line] = true);
        let mut interceptions = Vec::new();
        while let Some((first, _)) = moved.first().copied() {
            let is_literal = matches!(first.source.node, Node::Literal(_));
            let group: Vec<_> = moved
                .extract_if(.., |(wire, _)| {
                    if is_literal {
                        std::ptr::eq(*wire, first)
                    } else {
                        wire.source == first.source
                    }
                })
                .collect();
            let mut source = &first.source;
            if let Some((into, from)) = self.source_interception(&lines, source, &group) {
                lines.is_taken[into] = true;
                let (at, into, from) = (
                    self.path(source, &all[into]),
                    self.path(&all[into].target, &all[into]),
                    from,
                );
                source = &all[from].source;
                interceptions.push(Flow::Intercept {
                    is_source: true,
                    place: at.place,
                    at,
                    into,
                    from: self.path(source, &all[from]),
                });
            }
            for (wire, last) in group
                .into_iter()
                .filter(|(_, last)| all[*last].source != *source)
            {
                let Some(into) = self
                    .entry(&lines, source, last)
                    .filter(|_| !matches!(all[last].source.node, Node::Literal(_)))
                else {
                    let message = format!(
                        "a supertype feeds `{}` from `{}`, and that wire is not led on to here",
                        wire.target.shown(),
                        wire.source.shown()
                    );
                    let hint = "a subtype cannot remove a wire: lead it through a new block, on a wire of its own";
                    self.diagnostics.push(
                        Diagnostic::error(Code::TwoWires, message)
                            .at(all[last].place)
                            .hint(hint),
                    );
                    continue;
                };
                lines.is_taken[into] = true;
                let [at, from] =
                    [&all[last].target, &all[last].source].map(|end| self.path(end, &all[last]));
                interceptions.push(Flow::Intercept {
                    is_source: false,
                    place: at.place,
                    at,
                    into: self.path(&all[into].target, &all[into]),
                    from,
                });
            }
        }
        let mut flows = Vec::new();
        for line in all
            .iter()
            .zip(&lines.is_taken)
            .filter(|(_, is_taken)| !**is_taken)
            .map(|(line, _)| line)
        {
            if line.is_dashed && !self.has_errors() {
                let message = format!(
                    "the wire from `{}` to `{}` is dashed, but no supertype has it",
                    line.source.shown(),
                    line.target.shown()
                );
                self.diagnostics.push(
                    Diagnostic::error(Code::NotInherited, message)
                        .at(line.place)
                        .hint("draw it solid if it is new"),
                );
            }
            let source = if let Node::Literal(own) = &line.source.node {
                Origin::Literal(own.clone())
            } else {
                Origin::Path(self.path(&line.source, line))
            };
            flows.push(Flow::Connect {
                source,
                target: self.path(&line.target, line),
                place: line.place.into(),
            });
        }
        flows.into_iter().chain(interceptions).collect()
    }

    fn crossbars(&self, line: &Line) -> impl Iterator<Item = kurbo::Rect> {
        self.sheet
            .crossbars
            .iter()
            .filter(|bar| bar.0 == line.net)
            .map(|bar| bar.1)
    }

    /// The wire into the new block, and one out of it, if all the source's wires go through it.
    fn source_interception(
        &self,
        lines: &Lines,
        source: &End,
        group: &[(&Wire, usize)],
    ) -> Option<(usize, usize)> {
        // It would take the source's other wires too.
        let [into] = lines.by_source.get(source)?[..] else {
            return None;
        };
        let feeds_all = |from: &usize| {
            let from = &lines.all[*from].source;
            group
                .iter()
                .filter(|(_, last)| lines.all[*last].source != *from)
                .count()
                <= lines.free_from(from).len()
        };
        let from = group
            .iter()
            .map(|moved| moved.1)
            .find(feeds_all)
            .filter(|from| !matches!(lines.all[*from].source.node, Node::Literal(_)))?;
        let size = |line: usize| {
            self.crossbars(&lines.all[line])
                .map(|bar| bar.size().max_side())
                .fold(0.0, f64::max)
        };
        let is_meant = group.len() > 1 || size(into) > 1.15 * size(from) && size(from) > 0.0;
        (is_meant && !lines.is_taken[into] && !matches!(source.node, Node::Literal(_)))
            .then_some((into, from))
    }

    /// The wire by which an intercepted source enters the new blocks.
    fn entry(&mut self, lines: &Lines, source: &End, last: usize) -> Option<usize> {
        let leading = lines.leading_to(source, last);
        let is_marked = |line: &usize| self.crossbars(&lines.all[*line]).next().is_some();
        let candidates = if leading.is_empty() {
            lines
                .free_from(source)
                .into_iter()
                .filter(is_marked)
                .collect()
        } else {
            leading
        };
        let nearness = |line: &usize| {
            self.crossbars(&lines.all[*line])
                .map(|bar| bar.center().distance(lines.all[*line].place.center()))
                .fold(f64::MAX, f64::min)
        };
        let chosen = candidates
            .iter()
            .copied()
            .min_by(|a, b| nearness(a).total_cmp(&nearness(b)))?;
        if candidates.len() > 1 && !is_marked(&chosen) {
            let message = format!(
                "several wires from `{}` could be the intercepted one, and this is taken for it",
                source.shown()
            );
            let doubt =
                Diagnostic::warning(Code::Interception, message).at(lines.all[chosen].place);
            self.diagnostics.push(
                doubt.hint("it matters where another supertype intercepts too; mark the right one with a crossbar"),
            );
        }
        Some(chosen)
    }

    fn path(&self, end: &End, line: &Line) -> Path {
        let (owner, mut names) = match &end.node {
            Node::Port(key, port) => {
                let is_hidden = || {
                    self.inherited
                        .blocks
                        .iter()
                        .chain(self.blocks.iter().flatten())
                        .any(|other| other.key.1 == key.1 && other.key != *key)
                };
                (
                    (key.0 != self.ty && is_hidden()).then(|| self.model.name(key.0).clone()),
                    vec![key.1.clone(), port.clone()],
                )
            }
            Node::Member(name) => (None, vec![name.clone()]),
            Node::Literal(literal) => (None, vec![literal.spelling.clone()]),
        };
        names.extend(end.fields.iter().cloned());
        Path {
            owner,
            names,
            place: line.place.into(),
        }
    }
}

/// The flows that were written must give the wires that were drawn.
pub(super) fn verify(model: &Model, ty: TypeId, lines: &[Line]) -> Option<Diagnostic> {
    let diagram = model
        .diagram(ty)
        .filter(|diagram| !diagram.own.flows.interceptions.is_empty())?;
    let wires: FxHashSet<(&End, &End)> = diagram
        .graph
        .wires
        .iter()
        .map(|wire| (&wire.source, &wire.target))
        .collect();
    let is_resolved = diagram.own.flows.wires.len() + diagram.own.flows.interceptions.len()
        == diagram.syntax.flows.len();
    let lost = lines
        .iter()
        .find(|line| is_resolved && !wires.contains(&(&line.source, &line.target)))?;
    let message = format!(
        "no interception gives this wire from `{}` together with the others",
        lost.source.shown()
    );
    Some(
        Diagnostic::error(Code::Interception, message)
            .at(lost.place)
            .hint("make one of the changes in a further subtype"),
    )
}
