//! The drawings that are measured, and the yardstick.

use std::fmt::Write as _;

use diagrammar::{Drawing, Options, Report};

pub const SIZES: [usize; 3] = [100, 1_000, 10_000];

const CELL: usize = 90;
const ROW: usize = 50;

/// Each rung has `stages` groups of `branches` contacts, one more contact, and a coil.
pub fn ladder(rungs: usize, stages: usize, branches: usize) -> String {
    let mut sheet = Sheet::default();
    let (right, bottom) = (40 + (stages + 2) * CELL, 40 + rungs * branches * ROW);
    for rung in 0..rungs {
        let y = 40 + rung * branches * ROW;
        sheet.line(20, y, 40, y);
        for x in (0..=stages).map(|stage| 40 + stage * CELL) {
            let rows = if x == 40 + stages * CELL { 1 } else { branches };
            (0..rows).for_each(|row| sheet.contact(x, y + row * ROW));
            sheet.line(x, y, x, y + (branches - 1) * ROW);
        }
        sheet.leads(right - CELL, y, 11, &format!("Y{rung}"));
        _ = writeln!(
            sheet.ink,
            r#"<path d="M{} {top}q-8 10 0 20M{} {top}q8 10 0 20"/>"#,
            right - 52,
            right - 38,
            top = y - 10
        );
    }
    sheet.line(20, 10, 20, bottom);
    sheet.line(right, 10, right, bottom);
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{}" height="{}">
<g fill="none" stroke="black" stroke-width="1.5">
{}</g>
<g font-family="sans-serif" font-size="12" text-anchor="middle">
{}</g></svg>"#,
        right + 20,
        bottom + 10,
        sheet.ink,
        sheet.labels
    )
}

#[derive(Default)]
struct Sheet {
    ink: String,
    labels: String,
    contacts: usize,
}

impl Sheet {
    fn line(&mut self, x1: usize, y1: usize, x2: usize, y2: usize) {
        _ = writeln!(
            self.ink,
            r#"<line x1="{x1}" y1="{y1}" x2="{x2}" y2="{y2}"/>"#
        );
    }

    fn leads(&mut self, x: usize, y: usize, half_width: usize, name: &str) {
        self.line(x, y, x + 45 - half_width, y);
        self.line(x + 45 + half_width, y, x + CELL, y);
        _ = writeln!(
            self.labels,
            r#"<text x="{}" y="{}">{name}</text>"#,
            x + 45,
            y - 15
        );
    }

    fn contact(&mut self, x: usize, y: usize) {
        self.contacts += 1;
        self.leads(x, y, 6, &format!("X{}", self.contacts * 73 % 200));
        self.line(x + 39, y - 10, x + 39, y + 10);
        self.line(x + 51, y - 10, x + 51, y + 10);
        if self.contacts.is_multiple_of(3) {
            self.line(x + 38, y + 9, x + 52, y - 9);
        }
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
