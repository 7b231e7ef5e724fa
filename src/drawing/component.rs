//! Ready-made symbols, for programs that already know what they have drawn.

use crate::base::geometry::Area;
use crate::base::value::Value;

/// A symbol of the grammar, handed over whole. It is related, reduced and parsed like a
/// recognised one.
///
/// ```
/// use diagrammar::kurbo::{Line, Point, Rect};
/// use diagrammar::{Component, Drawing, Options, translate};
///
/// let mut drawing = Drawing::new();
/// drawing.component(Component::new("wire", Line::new((0.0, 0.0), (0.0, 80.0))));
/// drawing.component(Component::new("wire", Line::new((0.0, 40.0), (90.0, 40.0))));
/// drawing.component(
///     Component::new("coil", Rect::new(90.0, 30.0, 110.0, 50.0))
///         .area("input", Point::new(90.0, 40.0))
///         .area("output", Point::new(110.0, 40.0))
///         .attribute("name", "Lamp")
///         .attribute("mark", "/"),
/// );
/// assert!(translate(&drawing, &Options::default())?.text.contains("LD FALSE\n  ST Lamp"));
/// # Ok::<(), diagrammar::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Component {
    pub(crate) symbol: String,
    pub(crate) shape: Area,
    pub(crate) attachments: Vec<(String, Attachment)>,
    pub(crate) attributes: Vec<(String, Value)>,
}

/// How a component connects to others.
#[derive(Clone, Debug)]
pub(crate) enum Attachment {
    /// By position.
    Area(Area),
    /// To all that have the same number.
    Net(u64),
}

impl Component {
    /// An instance of the grammar's `symbol`, covering `shape`.
    pub fn new(symbol: &str, shape: impl Into<Area>) -> Self {
        Self {
            symbol: symbol.into(),
            shape: shape.into(),
            attachments: Vec::new(),
            attributes: Vec::new(),
        }
    }

    /// Places one of the symbol's attachment areas.
    #[must_use]
    pub fn area(mut self, name: &str, area: impl Into<Area>) -> Self {
        self.attachments
            .push((name.into(), Attachment::Area(area.into())));
        self
    }

    /// Connects an attachment area, without geometry, to all others that have the same `net`
    /// number.
    #[must_use]
    pub fn net(mut self, name: &str, net: u64) -> Self {
        self.attachments.push((name.into(), Attachment::Net(net)));
        self
    }

    /// Sets one of the symbol's attributes. Those left out are `none`.
    #[must_use]
    pub fn attribute(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.attributes.push((name.into(), value.into()));
        self
    }
}
