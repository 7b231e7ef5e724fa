//! The SVG reader.
//!
//! usvg resolves shapes, styles and references. It drops text when it has no font, so a first pass
//! lays the text out by itself and leaves a placeholder path, which brings back the transform.
//!
//! No font, other file or network is ever opened.

mod content;
mod filters;
mod first_pass;
mod newer_css;
mod painter;
mod placeholders;
mod style;
mod text;
mod variables;

use roxmltree::Document;

use crate::base::diagnostic::{Code, Diagnostic, Error};
use crate::base::limit::Limit;
use crate::base::{parallel, xml};
use crate::drawing::model::Drawing;
use crate::drawing::refusal::not_drawing;
use crate::drawing::svg::first_pass::FirstPass;
use crate::drawing::svg::placeholders::Placeholders;

/// With more texts than this, it pays to lay them out while usvg is at work.
const MANY_TEXTS: usize = 500;

pub(super) fn read(source: &str) -> Result<Drawing, Error> {
    let (tree, placeholders) = parse(source)?;
    let marks = painter::paint(&tree, placeholders)?;
    Ok(Drawing::from_marks(marks))
}

/// The shapes, and the text and pictures that belong among them.
fn parse(source: &str) -> Result<(usvg::Tree, Placeholders), Error> {
    let plain = newer_css::resolve(source)?;
    // Only the source has the right place for an error.
    let document = parse_xml(&plain).map_err(|error| parse_xml(source).err().unwrap_or(error))?;
    let css = first_pass::style_sheets(&document);
    let pass = FirstPass::run(&plain, &document, &css)?;
    let shapes = pass.source_with_placeholders();
    let (placeholders, tree) = parallel::both(
        pass.edit_count() > MANY_TEXTS,
        || pass.lay_out(),
        || open_with_usvg(&shapes),
    );
    Ok((tree?, placeholders))
}

fn parse_xml(source: &str) -> Result<Document<'_>, Error> {
    let document = xml::parse(source)?;
    let root = document.root_element().tag_name().name();
    if root != "svg" {
        let message = format!("this XML holds a `{root}`, not an SVG drawing");
        return Err(not_drawing(&message));
    }
    Ok(document)
}

fn open_with_usvg(source: &str) -> Result<usvg::Tree, Error> {
    let mut resolvers = usvg::Resolvers::default();
    resolvers.image_href.resolve_string = Box::new(|_, _, _| None);
    resolvers.image_href.resolve_data = Box::new(|_, _, _, _| None);
    let options = usvg::Options {
        max_depth: (2 * Limit::Nesting.get()).try_into().unwrap_or(u32::MAX),
        ..Default::default()
    };
    match usvg::Tree::from_str(source.trim_start(), &options, &resolvers) {
        Ok(tree) => Ok(tree),
        Err(usvg::Error::ParsingFailed(roxmltree::Error::NodesLimitReached)) => Err(too_large()),
        Err(error) => Err(not_drawing(&format!("this SVG cannot be read: {error}"))),
    }
}

fn too_large() -> Error {
    let message = "the SVG has over a million elements, or its definitions nest too deeply";
    Diagnostic::error(Code::TooLarge, message)
        .hint("split the drawing; this limit cannot be raised")
        .into()
}
