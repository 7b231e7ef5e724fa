//! The PLCopen XML projects that are measured, as an editor saves them.

use std::fmt::Write as _;

use diagrammar::{Options, Source};

/// How many inputs the contacts share.
const NAMES: usize = 200;

/// Each rung is `c AND ((c AND (c OR c)) OR (c AND c)) AND c`, with a coil and rails of its own.
pub fn rungs(count: usize) -> String {
    let mut body = Body::default();
    for rung in 0..count {
        let row = 4 * rung;
        let rail = body.rail(row);
        let first = body.contact(&[rail], 1, row);
        let upper = body.contact(&[first], 2, row);
        let lower = body.contact(&[first], 2, row + 2);
        let ends = [(upper, 0), (upper, 1), (lower, 2)]
            .map(|(feed, down)| body.contact(&[feed], 3, row + down));
        let last = body.contact(&ends, 4, row);
        body.coil(&[last], 5, row, rung);
    }
    body.project(count)
}

/// One rung of parallel pairs in series.
pub fn pairs(count: usize) -> String {
    let mut body = Body::default();
    let mut feeds = vec![body.rail(0)];
    for column in 1..=count {
        feeds = (0..2)
            .map(|row| body.contact(&feeds, column, row))
            .collect();
    }
    body.coil(&feeds, count + 1, 0, 0);
    body.project(1)
}

pub fn to_st(xml: &str) -> String {
    let source = Source::read(xml).expect("the XML is sound");
    diagrammar::translate(&source, &Options::default())
        .expect("the ladder is sound")
        .text
}

/// An element that has been written, so that others can be wired to it.
#[derive(Clone, Copy)]
struct Placed {
    id: usize,
    column: usize,
    row: usize,
}

#[derive(Default)]
struct Body {
    xml: String,
    elements: usize,
}

fn position(column: usize, row: usize) -> String {
    format!(r#"<position x="{}" y="{}"/>"#, 100 * column, 50 * row)
}

const OUTPUT: &str = r#"<connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>"#;

impl Body {
    fn element(
        &mut self,
        tag: &str,
        attributes: &str,
        feeds: &[Placed],
        (column, row): (usize, usize),
        content: &str,
    ) -> Placed {
        self.elements += 1;
        let id = self.elements;
        let here = position(column, row);
        _ = write!(
            self.xml,
            r#"<{tag} localId="{id}" height="20" width="20"{attributes}>{here}"#
        );
        if !feeds.is_empty() {
            self.wires(feeds, &here);
        }
        _ = writeln!(self.xml, "{content}</{tag}>");
        Placed { id, column, row }
    }

    /// From each of the feeds to the position `here`.
    fn wires(&mut self, feeds: &[Placed], here: &str) {
        self.xml += r#"<connectionPointIn><relPosition x="0" y="10"/>"#;
        for &Placed { id, column, row } in feeds {
            let there = position(column, row);
            _ = write!(
                self.xml,
                r#"<connection refLocalId="{id}">{here}{there}</connection>"#
            );
        }
        self.xml += "</connectionPointIn>";
    }

    fn rail(&mut self, row: usize) -> Placed {
        self.element("leftPowerRail", "", &[], (0, row), OUTPUT)
    }

    fn contact(&mut self, feeds: &[Placed], column: usize, row: usize) -> Placed {
        let negated = format!(r#" negated="{}""#, self.elements.is_multiple_of(3));
        let content = format!(
            "{OUTPUT}<variable>X{}</variable>",
            self.elements * 73 % NAMES
        );
        self.element("contact", &negated, feeds, (column, row), &content)
    }

    fn coil(&mut self, feeds: &[Placed], column: usize, row: usize, number: usize) {
        let coil = self.element(
            "coil",
            "",
            feeds,
            (column, row),
            &format!("{OUTPUT}<variable>Y{number}</variable>"),
        );
        self.element("rightPowerRail", "", &[coil], (column + 1, row), "");
    }

    fn project(self, coils: usize) -> String {
        let names = (0..NAMES)
            .map(|number| format!("X{number}"))
            .chain((0..coils).map(|number| format!("Y{number}")));
        let variables: String = names
            .map(|name| format!("<variable name=\"{name}\"><type><BOOL/></type></variable>\n"))
            .collect();
        format!(
            r#"<project xmlns="http://www.plcopen.org/xml/tc6_0201"><types><pous><pou name="Main" pouType="program">
<interface><localVars>{variables}</localVars></interface><body><LD>{}</LD></body></pou></pous></types></project>"#,
            self.xml
        )
    }
}
