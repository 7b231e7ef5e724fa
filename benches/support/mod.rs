//! The drawings that are measured, and the yardstick.

use std::fmt::Write as _;

use diagrammar::{Drawing, Options, Report};

pub const SIZES: [usize; 3] = [100, 1_000, 10_000];

/// The width that a contact or a coil takes, with its leads.
const CELL: usize = 90;
/// From one parallel branch to the next.
const ROW: usize = 50;
const LEFT_RAIL: usize = 20;
/// Where the first cell starts, and the height of the first rung.
const MARGIN: usize = 40;

/// Each rung has `stages` groups of `branches` contacts, one more contact, and a coil. Every stroke
/// is a `<path>`, as exporters write it.
pub fn ladder(rungs: usize, stages: usize, branches: usize) -> String {
    let right_rail = MARGIN + (stages + 2) * CELL;
    let bottom = MARGIN + rungs * branches * ROW;
    let mut sheet = Sheet::default();
    for rung in 0..rungs {
        let y = MARGIN + rung * branches * ROW;
        sheet.contacts(y, stages, branches);
        sheet.coil(right_rail - CELL, y, &format!("Y{rung}"));
    }
    sheet.line(LEFT_RAIL, 10, LEFT_RAIL, bottom);
    sheet.line(right_rail, 10, right_rail, bottom);
    sheet.svg(right_rail + 20, bottom + 10)
}

#[derive(Default)]
struct Sheet {
    ink: String,
    labels: String,
    contact_count: usize,
}

impl Sheet {
    fn contacts(&mut self, y: usize, stages: usize, branches: usize) {
        self.line(LEFT_RAIL, y, MARGIN, y);
        for stage in 0..=stages {
            let x = MARGIN + stage * CELL;
            let rows = if stage == stages { 1 } else { branches };
            for row in 0..rows {
                self.contact(x, y + row * ROW);
            }
            self.line(x, y, x, y + (branches - 1) * ROW);
        }
    }

    /// Contacts share 200 names, and every third is normally closed.
    fn contact(&mut self, x: usize, y: usize) {
        self.contact_count += 1;
        self.leads(x, y, 6, &format!("X{}", self.contact_count * 73 % 200));
        self.line(x + 39, y - 10, x + 39, y + 10);
        self.line(x + 51, y - 10, x + 51, y + 10);
        if self.contact_count.is_multiple_of(3) {
            self.line(x + 38, y + 9, x + 52, y - 9);
        }
    }

    fn coil(&mut self, x: usize, y: usize, name: &str) {
        self.leads(x, y, 11, name);
        let (left, right, top) = (x + 38, x + 52, y - 10);
        self.path(&format!("M{left} {top}q-8 10 0 20M{right} {top}q8 10 0 20"));
    }

    /// The wires on both sides of a symbol, and its name above it.
    fn leads(&mut self, x: usize, y: usize, half_width: usize, name: &str) {
        let middle = x + CELL / 2;
        self.line(x, y, middle - half_width, y);
        self.line(middle + half_width, y, x + CELL, y);
        let baseline = y - 15;
        _ = writeln!(
            self.labels,
            r#"<text x="{middle}" y="{baseline}">{name}</text>"#
        );
    }

    fn line(&mut self, x1: usize, y1: usize, x2: usize, y2: usize) {
        self.path(&format!("M{x1} {y1}L{x2} {y2}"));
    }

    fn path(&mut self, data: &str) {
        _ = writeln!(self.ink, r#"<path d="{data}"/>"#);
    }

    fn svg(self, width: usize, height: usize) -> String {
        let Sheet { ink, labels, .. } = self;
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}">
<g fill="none" stroke="black" stroke-width="1.5">
{ink}</g>
<g font-family="sans-serif" font-size="12" text-anchor="middle">
{labels}</g></svg>"#
        )
    }
}

/// From the file's bytes to Instruction List, with the language detected.
pub fn whole_job(svg: &str) -> (Drawing, Report) {
    let drawing = Drawing::read(svg).expect("the drawing is sound");
    let report = diagrammar::check(&drawing, &Options::default());
    assert!(report.text.is_some(), "the ladder is sound");
    (drawing, report)
}

/// usvg opening a file with its text laid out. The fonts are loaded beforehand.
pub fn yardstick() -> impl Fn(&str) -> usvg::Tree {
    let mut fonts = usvg::fontdb::Database::new();
    fonts.load_system_fonts();
    let families = || fonts.faces().map(|face| face.families[0].0.clone());
    let family = families()
        .find(|name| name == "DejaVu Sans")
        .or(families().next())
        .expect("the yardstick needs an installed font");
    fonts.set_sans_serif_family(family);
    let resolver = usvg::FontdbResolver::new(move || fonts);
    let open = move |svg: &str| {
        let resolvers = usvg::Resolvers {
            font: &resolver,
            ..Default::default()
        };
        usvg::Tree::from_str(svg, &usvg::Options::default(), &resolvers).expect("the SVG is sound")
    };
    let tree = open(
        r#"<svg xmlns="http://www.w3.org/2000/svg"><text font-family="sans-serif">A</text></svg>"#,
    );
    assert!(
        tree.has_text_nodes(),
        "usvg dropped the text, so the comparison would be unfair"
    );
    open
}
