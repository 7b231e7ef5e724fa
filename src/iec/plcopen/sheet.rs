//! A graphical body as PLCopen has it: placed elements, whose inputs name the outputs that feed them.

use kurbo::{Point, Rect};

use crate::base::diagnostic::{Diagnostic, Place};
use crate::base::spatial::BoxTree;
use crate::iec::diagram::Mark;
use crate::iec::model::Pou;

#[derive(Clone, Debug)]
pub(crate) struct Sheet {
    pub is_ladder: bool,
    pub items: Vec<Item>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shape {
    LeftRail,
    RightRail,
    Contact,
    Coil,
    Block,
    Source,
    Sink,
    Variable,
    Connector,
    Continuation,
    Jump,
    Label,
    Return,
    Comment,
}

impl Shape {
    /// With the name of its element.
    pub const ALL: [(Shape, &str); 14] = [
        (Shape::LeftRail, "leftPowerRail"),
        (Shape::RightRail, "rightPowerRail"),
        (Shape::Contact, "contact"),
        (Shape::Coil, "coil"),
        (Shape::Block, "block"),
        (Shape::Source, "inVariable"),
        (Shape::Sink, "outVariable"),
        (Shape::Variable, "inOutVariable"),
        (Shape::Connector, "connector"),
        (Shape::Continuation, "continuation"),
        (Shape::Jump, "jump"),
        (Shape::Label, "label"),
        (Shape::Return, "return"),
        (Shape::Comment, "comment"),
    ];
}

#[derive(Clone, Debug)]
pub(crate) struct Item {
    pub shape: Shape,
    /// Its variable, expression, type, name, label or comment.
    pub text: String,
    pub instance: String,
    /// The ST in an EXECUTE block.
    pub code: Option<String>,
    /// Of a contact or a coil.
    pub mark: Mark,
    pub order: Option<u32>,
    pub bounds: Rect,
    pub inputs: Vec<Port>,
    pub outputs: Vec<Port>,
    /// In the XML.
    pub place: Place,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Port {
    pub name: String,
    pub mark: Mark,
    /// Below the top of its item.
    pub offset: f64,
    pub wires: Vec<Wire>,
}

#[derive(Clone, Debug)]
pub(crate) struct Wire {
    pub item: usize,
    pub output: usize,
    /// From the input to the output, if the route is known.
    pub route: Vec<Point>,
}

impl Item {
    pub fn new(shape: Shape, text: impl Into<String>, bounds: Rect) -> Self {
        let (instance, code, mark, order, inputs, outputs, place) = Default::default();
        Self {
            shape,
            text: text.into(),
            instance,
            code,
            mark,
            order,
            bounds,
            inputs,
            outputs,
            place,
        }
    }

    pub fn tag(&self) -> &'static str {
        Shape::ALL[self.shape as usize].1
    }

    pub fn input_point(&self, input: usize) -> Point {
        Point::new(self.bounds.x0, self.bounds.y0 + self.inputs[input].offset)
    }

    pub fn output_point(&self, output: usize) -> Point {
        Point::new(self.bounds.x1, self.bounds.y0 + self.outputs[output].offset)
    }

    pub fn wires(&self) -> impl DoubleEndedIterator<Item = &Wire> {
        self.inputs.iter().flat_map(|input| &input.wires)
    }
}

impl Sheet {
    pub fn language(&self) -> &'static str {
        if self.is_ladder { "LD" } else { "FBD" }
    }

    /// Finds the place in the XML of the element that a place on the sheet points at.
    pub fn locator(&self) -> impl Fn(&mut Place) {
        let tree = std::cell::LazyCell::new(|| {
            BoxTree::new(self.items.iter().map(|item| item.bounds).zip(0..))
        });
        move |place| {
            let Place::Ink { bounds, .. } = *place else {
                return;
            };
            let near = tree
                .meeting(bounds.inflate(0.5, 0.5))
                .into_iter()
                .map(|item| &self.items[item as usize]);
            let unlike = |item: &&Item| {
                (
                    item.shape == Shape::Comment,
                    item.bounds != bounds,
                    !item.bounds.inflate(1.0, 1.0).contains_rect(bounds),
                )
            };
            *place = near
                .min_by_key(unlike)
                .or(self.items.first())
                .map_or(Place::Whole, |item| item.place);
        }
    }

    pub fn locate_in_text(&self, pou: &mut Pou, diagnostics: &mut [Diagnostic]) {
        let locate = self.locator();
        diagnostics
            .iter_mut()
            .for_each(|diagnostic| locate(&mut diagnostic.place));
        pou.variables
            .iter_mut()
            .for_each(|variable| locate(&mut variable.place));
        pou.body.visit_blocks(&mut |block| {
            block
                .iter_mut()
                .filter(|statement| !statement.is_remark())
                .for_each(|statement| locate(&mut statement.place))
        });
    }
}
