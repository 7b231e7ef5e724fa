//! Small helpers for reading and writing XML.

use std::fmt::Display;

use roxmltree::Node;

use crate::base::xml::{escape, legal};

pub(super) fn child<'a, 'input>(node: Node<'a, 'input>, name: &str) -> Option<Node<'a, 'input>> {
    node.children()
        .find(|child| child.tag_name().name() == name)
}

pub(super) fn children<'a, 'input>(
    node: Node<'a, 'input>,
    name: &'a str,
) -> impl Iterator<Item = Node<'a, 'input>> {
    node.children()
        .filter(move |child| child.tag_name().name() == name)
}

/// Formatted text is XHTML, where elements break lines too.
pub(super) fn text(node: Node) -> String {
    let mut text = String::new();
    for piece in node.descendants() {
        match piece.tag_name().name() {
            "br" => text.push('\n'),
            "p" | "div" | "li" if !text.trim().is_empty() && !text.ends_with('\n') => {
                text.push('\n')
            }
            _ => text.extend(piece.text().filter(|_| piece.is_text())),
        }
    }
    text
}

pub(super) fn child_text(node: Node, name: &str) -> String {
    child(node, name)
        .map(text)
        .unwrap_or_default()
        .trim()
        .into()
}

pub(super) fn is_set(node: Node, attribute: &str) -> bool {
    node.attribute(attribute)
        .is_some_and(|value| value.trim() == "1" || value.trim().eq_ignore_ascii_case("true"))
}

pub(super) type Attributes<'a> = &'a [(&'a str, &'a dyn Display)];

#[derive(Default)]
pub(super) struct Writer {
    pub text: String,
    depth: usize,
}

impl Writer {
    /// An attribute whose value is empty is left out, unless its name ends with `!`.
    fn start(&mut self, tag: &str, attributes: Attributes) {
        self.text
            .extend(std::iter::repeat_n("  ", self.depth).chain(["<", tag]));
        for (name, value) in attributes
            .iter()
            .map(|(name, value)| (name, value.to_string()))
        {
            if !value.is_empty() || name.ends_with('!') {
                self.text.extend([
                    " ",
                    name.trim_end_matches('!'),
                    "=\"",
                    &escape(&value).replace('"', "&quot;"),
                    "\"",
                ]);
            }
        }
    }

    pub fn empty(&mut self, tag: &str, attributes: Attributes) {
        self.start(tag, attributes);
        self.text.push_str("/>\n");
    }

    pub fn leaf(&mut self, tag: &str, attributes: Attributes, text: &str) {
        self.start(tag, attributes);
        self.text.extend([">", &escape(text), "</", tag, ">\n"]);
    }

    pub fn element(&mut self, tag: &str, attributes: Attributes, content: impl FnOnce(&mut Self)) {
        self.start(tag, attributes);
        self.text.push_str(">\n");
        let length = self.text.len();
        self.depth += 1;
        content(self);
        self.depth -= 1;
        if self.text.len() == length {
            self.text.replace_range(length - 2.., "/>\n");
        } else {
            self.text
                .extend(std::iter::repeat_n("  ", self.depth).chain(["</", tag, ">\n"]));
        }
    }

    /// Beremiz finds formatted text only in a CDATA section.
    pub fn formatted(&mut self, tag: &str, text: &str) {
        self.element(tag, &[], |xml| {
            xml.start("xhtml:p", &[]);
            xml.text.extend([
                "><![CDATA[",
                &legal(text).replace("]]>", "]]]]><![CDATA[>"),
                "]]></xhtml:p>\n",
            ]);
        });
    }
}
