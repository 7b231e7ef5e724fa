//! Parts a drawn template into its markup (directives, frames, labels with holes) and its diagram.

use kurbo::Rect;

use super::labels::Label;
use crate::base::diagnostic::{Code, Diagnostic, Lines};
use crate::base::geometry::Area;
use crate::base::value::Value;
use crate::drawing::{Drawing, Mark, Text};
use crate::engine::hypergraph;
use crate::engine::scan::figures;
use crate::iec::templating::Dialect;
use crate::template::findings::Checked;
use crate::template::formula::read::Reader;
use crate::template::formula::syntax::{Expr, Holes, Item, Step};

/// How far an `@if` may stand from its frame's edge, in font sizes.
const CONDITION_REACH: f64 = 1.5;
/// What a note's outline is widened by to hold its own strokes, in font sizes.
const NOTE_MARGIN: f64 = 0.2;
/// How far a frame's tint may miss its edge, in pixels. A fill has no pen to measure by.
const TINT_REACH: f64 = 2.0;
/// The share of a frame that its tint covers. A smaller one belongs to what the frame holds.
const MIN_TINT_COVER: f64 = 0.9;

/// What makes a drawing a template.
#[derive(Default)]
pub(super) struct Markup {
    /// In reading order.
    pub directives: Vec<Item>,
    pub frames: Vec<Frame>,
    pub labels: Vec<Label>,
}

/// A dashed rectangle with an `@if`.
pub(super) struct Frame {
    pub bounds: Rect,
    pub condition: Expr,
    /// The condition as it is written.
    pub source: String,
}

/// The markup, and a drawing of all the rest.
pub(super) fn take_apart(drawing: &Drawing) -> Checked<(Markup, Drawing)> {
    let texts = texts_in_reading_order(drawing);
    let mut finder = Finder::new(drawing, &texts)?;
    for text in &texts {
        if text.is_for_template() {
            finder.read(text)?;
        }
    }
    let mut diagram = Drawing::default();
    let rest = drawing.marks.iter().filter(|mark| !finder.is_markup(mark));
    diagram.marks.extend(rest.cloned());
    settle_labels(&mut finder.markup.labels, &diagram);
    Ok((finder.markup, diagram))
}

fn texts_in_reading_order(drawing: &Drawing) -> Vec<&Text> {
    let mut texts = Vec::new();
    for mark in &drawing.marks {
        if let Mark::Text(text) = mark {
            texts.push(text);
        }
    }
    texts.sort_by(|a, b| {
        let by_baseline = a.bounds.y1.total_cmp(&b.bounds.y1);
        by_baseline.then(a.bounds.x0.total_cmp(&b.bounds.x0))
    });
    texts
}

fn settle_labels(labels: &mut [Label], diagram: &Drawing) {
    let mut figures = Vec::new();
    let mut texts: Vec<Rect> = labels.iter().map(|label| label.bounds).collect();
    for mark in &diagram.marks {
        match mark {
            Mark::Text(_) => texts.push(mark.bounds()),
            _ => figures.push(mark.bounds()),
        }
    }
    for label in labels {
        label.settle(&figures, &texts);
    }
}

/// Collects the markup, text by text.
struct Finder<'a> {
    texts: &'a [&'a Text],
    /// The bounds of all closed figures.
    outlines: Vec<Rect>,
    /// The dashed ones that have no condition yet.
    free_frames: Vec<Rect>,
    /// Those that hold only directives. They vanish with them.
    notes: Vec<Rect>,
    markup: Markup,
}

impl<'a> Finder<'a> {
    fn new(drawing: &Drawing, texts: &'a [&'a Text]) -> Checked<Self> {
        let figures = figures(drawing)?;
        let mut outlines = Vec::new();
        let mut free_frames = Vec::new();
        for id in figures.labelled(hypergraph::Label::OUTLINE) {
            let outline = figures.edge(*id);
            let bounds = outline.shape().bounds();
            outlines.push(bounds);
            if outline.attribute("dashed") == Some(&Value::Bool(true)) {
                free_frames.push(bounds);
            }
        }
        Ok(Self {
            texts,
            outlines,
            free_frames,
            notes: Vec::new(),
            markup: Markup::default(),
        })
    }

    /// Reads a directive, or a label with holes.
    fn read(&mut self, text: &Text) -> Checked<()> {
        let lines = Lines::new(&text.string);
        // Only a quote would add to these, and the checker refuses that in a drawing.
        let mut holes = Holes::new();
        let mut reader = Reader::new(text.string.trim(), &lines, Dialect::St, &mut holes)
            .standing_at(text.bounds.into());
        if is_directive(text) {
            return self.add_directive(reader.directive()?, text);
        }
        self.markup.labels.push(Label::new(reader.parts()?, text));
        Ok(())
    }

    fn add_directive(&mut self, step: Step, text: &Text) -> Checked<()> {
        match step {
            Step::If(condition) => self.add_frame(condition, text),
            Step::Param(_) | Step::Var(_) | Step::Require { .. } | Step::Kind(_) | Step::Private(_) => {
                self.markup
                    .directives
                    .push(Item::new(step, text.bounds.into()));
                self.add_notes_around(text);
                Ok(())
            }
            _ => Err(
                Diagnostic::error(Code::Formula, "a drawing cannot have this directive")
                    .at(text.bounds)
                    .hint("it can have @param, @var, @require, @kind and @private, and @if at a frame"),
            ),
        }
    }

    fn add_frame(&mut self, condition: Expr, text: &Text) -> Checked<()> {
        let Some(nearest) = self.free_frame_at(text) else {
            return Err(Diagnostic::error(
                Code::Formula,
                "this condition stands at no dashed frame",
            )
            .at(text.bounds)
            .hint("draw a dashed rectangle, and write the condition along its top"));
        };
        self.markup.frames.push(Frame {
            bounds: self.free_frames.swap_remove(nearest),
            condition,
            source: text.string.trim()["@if".len()..].trim().into(),
        });
        Ok(())
    }

    /// The position of the nearest free frame, if that is within reach.
    fn free_frame_at(&self, text: &Text) -> Option<usize> {
        let mut nearest = None;
        let mut least_gap = CONDITION_REACH * text.size;
        for (position, frame) in self.free_frames.iter().enumerate() {
            let gap = gap_to_top_or_bottom(*frame, text.bounds);
            if gap < least_gap {
                nearest = Some(position);
                least_gap = gap;
            }
        }
        nearest
    }

    fn add_notes_around(&mut self, directive: &Text) {
        let margin = NOTE_MARGIN * directive.size;
        for outline in &self.outlines {
            let holds = |text: &Text| outline.contains(text.bounds.center());
            if holds(directive)
                && self
                    .texts
                    .iter()
                    .all(|text| !holds(text) || is_directive(text))
            {
                self.notes.push(outline.inflate(margin, margin));
            }
        }
    }

    fn is_markup(&self, mark: &Mark) -> bool {
        if let Mark::Text(text) = mark {
            return text.is_for_template();
        }
        self.markup
            .frames
            .iter()
            .any(|frame| frame.is_drawn_by(mark))
            || self
                .notes
                .iter()
                .any(|note| note.contains_rect(mark.bounds()))
    }
}

impl Frame {
    /// Whether a mark is one of its dashed strokes, or its tint.
    fn is_drawn_by(&self, mark: &Mark) -> bool {
        match mark {
            Mark::Stroke {
                dashed: true,
                width,
                ..
            } => self.has_at_edge(mark.bounds(), *width),
            Mark::Fill { tint: true, .. } => {
                let tint = mark.bounds();
                self.has_at_edge(tint, TINT_REACH)
                    && tint.area() > MIN_TINT_COVER * self.bounds.area()
            }
            _ => false,
        }
    }

    /// Whether ink lies in the frame and reaches its edge.
    fn has_at_edge(&self, ink: Rect, reach: f64) -> bool {
        self.bounds.inflate(reach, reach).contains_rect(ink)
            && !self.bounds.inflate(-reach, -reach).contains_rect(ink)
    }
}

fn is_directive(text: &Text) -> bool {
    text.string.trim_start().starts_with('@')
}

/// A condition stands at a frame's top or bottom edge, inside or outside.
fn gap_to_top_or_bottom(frame: Rect, text: Rect) -> f64 {
    let top = Rect {
        y1: frame.y0,
        ..frame
    };
    let bottom = Rect {
        y0: frame.y1,
        ..frame
    };
    let text = Area::from(text);
    f64::min(
        Area::from(top).distance(&text),
        Area::from(bottom).distance(&text),
    )
}
