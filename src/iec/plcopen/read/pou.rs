//! Reads a POU: its interface, and its body in whatever language that is.

use roxmltree::Node;

use super::reader::{self, Reader, child, children, elements, tag};
use crate::iec::library::{Body, Library};
use crate::iec::model::{Name, Pou, PouKind, Section, Variable};
use crate::iec::{Checked, text};

const CDATA_START: &str = "<![CDATA[";

impl Reader<'_> {
    /// Fails only without a name or a kind. Any other fault becomes the body.
    pub fn pou(&self, node: Node) -> Checked<(Pou, Body)> {
        let kind = self.pou_kind(node)?;
        let mut pou = Pou::new(self.name(node, "name")?, kind, self.place(node));
        let body = self.contents(node, &mut pou).unwrap_or_else(Body::Faulty);
        Ok((pou, body))
    }

    fn pou_kind(&self, node: Node) -> Checked<PouKind> {
        let stated = self.attribute(node, "pouType")?;
        let mut kinds = PouKind::ALL.into_iter().map(|(kind, ..)| kind);
        let kind = kinds.find(|kind| kind.tag().eq_ignore_ascii_case(stated));
        kind.ok_or_else(|| self.unsupported(node))
    }

    /// Gives `pou` its variables, and returns its body.
    fn contents(&self, node: Node, pou: &mut Pou) -> Checked<Body> {
        if let Some(interface) = child(node, "interface") {
            for part in elements(interface) {
                self.interface_part(part, pou)?;
            }
        }
        if pou.kind == PouKind::Function && pou.result().is_none() {
            let message = format!("the function `{}` has no return type", pou.name);
            return Err(self.error(node, message, "give it one"));
        }
        if let Some(extension) = object_orientation(node) {
            return Err(self.unsupported(extension));
        }
        self.body(node, &pou.name)
    }

    fn interface_part(&self, part: Node, pou: &mut Pou) -> Checked<()> {
        match tag(part) {
            "returnType" if pou.kind == PouKind::Function => pou.variables.push(Variable {
                section: Section::Result,
                ..Variable::new(pou.name.clone(), self.type_in(part)?, self.place(part))
            }),
            "documentation" | "addData" | "returnType" => {}
            list => match section_of(list) {
                None | Some(Section::Global) => return Err(self.unsupported(part)),
                Some(section) => pou.variables.extend(self.variables(part, section)?),
            },
        }
        Ok(())
    }

    fn body(&self, pou: Node, name: &Name) -> Checked<Body> {
        let mut bodies = children(pou, "body");
        let Some(language) = bodies.next().and_then(|body| body.first_element_child()) else {
            return Ok(Body::Missing);
        };
        if tag(language) == "SFC" {
            return Err(Library::sfc(name, self.place(language)));
        }
        let action = child(pou, "actions").and_then(|actions| actions.first_element_child());
        if let Some(second_body) = bodies.next().or(action) {
            return Err(self.unsupported(second_body));
        }
        let body = match tag(language) {
            "ST" | "IL" => self.code(language)?,
            "LD" | "FBD" => Body::Sheet(self.sheet(language)?),
            _ => return Err(self.unsupported(language)),
        };
        match chart_after(language) {
            Some(chart) => Err(self.unsupported(chart)),
            None => Ok(body),
        }
    }

    /// Parses from the first piece of text on, so that places count from where that is in the file.
    fn code(&self, language: Node) -> Checked<Body> {
        let code = reader::text(language);
        let first_piece = language.descendants().find(has_words);
        let mut offset = first_piece.unwrap_or(language).range().start;
        if self.source[offset..].starts_with(CDATA_START) {
            offset += CDATA_START.len();
        }
        let start = first_piece.and_then(|piece| code.find(piece.text()?));
        let code = &code[start.unwrap_or(0)..];
        let is_il = tag(language) == "IL";
        text::body(code, self.lines.place(offset), is_il).map(Body::Code)
    }
}

fn section_of(list: &str) -> Option<Section> {
    let mut sections = Section::ALL.into_iter().map(|(section, ..)| section);
    sections.find(|section| section.tag() == list)
}

/// A method, a property or a base type, which CODESYS keeps in its own data.
fn object_orientation<'a, 'input>(pou: Node<'a, 'input>) -> Option<Node<'a, 'input>> {
    let holders = [child(pou, "addData"), child(pou, "interface")];
    let mut parts = holders.iter().flatten().flat_map(Node::descendants);
    parts.find(|part| matches!(tag(*part), "Method" | "Property" | "Inheritance"))
}

/// CODESYS writes a CFC under `addData`, after an empty ST.
fn chart_after<'a, 'input>(language: Node<'a, 'input>) -> Option<Node<'a, 'input>> {
    reader::vendor_data(language.parent()?, "CFC")
}

fn has_words(node: &Node) -> bool {
    node.is_text() && node.text().is_some_and(|text| !text.trim().is_empty())
}
