//! The SVG reader.
//!
//! usvg resolves shapes and references, but skips what it does not know. So the file is prepared:
//!
//! 1. [`css`] works out the style of each element.
//! 2. [`survey`] finds those whose paint is [`unknown`], and [`numbers`] refuses broken geometry.
//! 3. The [`first_pass`] takes out text, [`html`] and pictures, for which usvg has no fonts. It
//!    leaves [`placeholders`], which bring back their transforms.
//! 4. [`rewrite`] spells the rest plainly, and the [`painter`] lays usvg's tree on a canvas.
//!
//! A file that the editor has [`saved`] may have pages, which are each read so.
//!
//! No font, other file or network is ever opened.

mod clips;
mod content;
mod css;
mod elements;
mod filters;
mod first_pass;
mod geometry;
mod html;
mod letters;
mod numbers;
mod painter;
mod paints;
mod placeholders;
mod rewrite;
mod saved;
mod shown;
mod strokes;
mod style;
mod survey;
mod text;
mod unknown;

use roxmltree::Document;

use crate::base::diagnostic::{Code, Diagnostic, Error};
use crate::base::limit::Limit;
use crate::base::{parallel, xml};
use crate::drawing::mark::Mark;
use crate::drawing::model::Drawing;
use crate::drawing::paint::Paint;
use crate::drawing::refusal::not_drawing;
use crate::drawing::svg::content::Scene;
use crate::drawing::svg::css::{Cascade, Sheet};
use crate::drawing::svg::elements::Ids;
use crate::drawing::svg::first_pass::FirstPass;
use crate::drawing::svg::placeholders::Placeholders;
use crate::drawing::svg::rewrite::Rewriter;
use crate::drawing::svg::unknown::Unknowns;

/// With more bytes than this, it pays to do our share while usvg is at work.
const LARGE_FILE: usize = 50_000;

pub(super) fn read(source: &str) -> Result<Drawing, Error> {
    let mut diagnostics = Vec::new();
    if saved::has_notes(source) {
        let document = parse_xml(source)?;
        if let Some(pages) = saved::pages_of(document.root_element()) {
            return saved::read_pages(pages, source);
        }
        diagnostics = saved::diagnostics_within(document.root_element());
    }
    let mut marks = marks_on(Paint::WHITE, source)?;
    // An SVG has no paper of its own. One that is all in white was drawn for a dark slide or page.
    if marks.is_empty() {
        marks = marks_on(Paint::BLACK, source)?;
    }
    Ok(Drawing {
        diagnostics,
        ..Drawing::from_marks(marks)
    })
}

fn marks_on(paper: Paint, source: &str) -> Result<Vec<Mark>, Error> {
    let mut unknowns = Unknowns::default();
    let (tree, placeholders) = parse(source, &mut unknowns)?;
    painter::paint(&tree, paper, placeholders, &unknowns)
}

/// The shapes, and the text and pictures that belong among them.
fn parse(source: &str, unknowns: &mut Unknowns) -> Result<(usvg::Tree, Placeholders), Error> {
    let document = &parse_xml(source)?;
    let ids = Ids::new(document);
    let sheet = Sheet::of(document);
    let mut cascade = Cascade::new(document, &sheet, &ids, unknowns)?;
    survey::survey(document, &ids, &mut cascade, unknowns);

    let cascade = &cascade;
    let scene = Scene::new(document.root_element(), cascade, &ids);
    let rewriter = Rewriter {
        document,
        cascade,
        unknowns,
    };
    let (pass, edits) = FirstPass::run(&scene, &rewriter)?;
    let (placeholders, tree) = parallel::both(
        source.len() > LARGE_FILE,
        || numbers::check(document, cascade).map(|()| pass.lay_out()),
        || open_with_usvg(&rewriter.source(edits)),
    );
    let placeholders = placeholders?;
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
