//! Rewrites each run of `<line>` elements with one pen as one path, because usvg's time goes by the element.

use std::ops::Range;

use roxmltree::{Document, Node};

const ENDS: [&str; 4] = ["x1", "y1", "x2", "y2"];

/// The replacements. They are valid only if no style sheet or marker can tell a line from a path.
pub(super) fn edits(source: &str, document: &Document) -> Vec<(Range<usize>, String)> {
    let mut edits = Vec::new();
    let groups = document.descendants().filter(|node| matches!(node.tag_name().name(), "g" | "svg"));
    for group in groups {
        let mut elements = group.children().filter(Node::is_element).peekable();
        while let Some(first) = elements.next() {
            let Some(ends) = plain_ends(first) else { continue };
            let (mut path, mut range) = (String::from(r#"<path fill="none" d=""#), first.range());
            let mut next = Some(ends);
            while let Some([x1, y1, x2, y2]) = next {
                path.extend(["M", x1, " ", y1, " ", x2, " ", y2]);
                // An element that an entity stands for lies elsewhere in the source.
                let follows = |line: &&Node| line.range().start >= range.end && pen(**line).eq(pen(first));
                next = elements.peek().filter(follows).and_then(|line| plain_ends(*line));
                range.end = next.and_then(|_| elements.next()).map_or(range.end, |line| line.range().end);
            }
            if range != first.range() && first.range().start > group.range().start {
                path.push('"');
                pen(first).for_each(|attribute| path.extend([" ", &source[attribute.range()]]));
                edits.push((range, path + "/>"));
            }
        }
    }
    edits
}

fn pen<'a, 'input>(line: Node<'a, 'input>) -> impl Iterator<Item = roxmltree::Attribute<'a, 'input>> {
    line.attributes().filter(|attribute| !ENDS.contains(&attribute.name()))
}

/// The coordinates of a line that has nothing but plain numbers and stroke attributes.
fn plain_ends<'a>(element: Node<'a, '_>) -> Option<[&'a str; 4]> {
    let is_number = |text: &str| {
        let unsigned = text.strip_prefix('-').unwrap_or(text);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, "0"));
        [whole, fraction]
            .iter()
            .all(|digits| (1..20).contains(&digits.len()) && digits.bytes().all(|byte| byte.is_ascii_digit()))
    };
    let mut ends = (element.tag_name().name() == "line").then_some(["0"; 4])?;
    for attribute in element.attributes() {
        match ENDS.iter().position(|name| *name == attribute.name()) {
            Some(end) if is_number(attribute.value()) => ends[end] = attribute.value(),
            None if attribute.name().starts_with("stroke") => {}
            _ => return None,
        }
    }
    Some(ends)
}
