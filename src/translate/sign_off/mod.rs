//! The report on a translation: one page of HTML, by which a person checks it and signs it off.
//!
//! It has no script, and loads nothing. All of the users' text goes through `Page::text`.

mod calls;
mod code;
mod corrections;
mod findings;
mod networks;
mod page;
mod pictures;
mod plant;
mod signals;
mod tiles;

use sha2::{Digest, Sha256};

use self::findings::Findings;
use self::page::Page;
use self::pictures::Pictures;
use super::options::Options;
use super::report::Report;
use super::source::{Content, Source};
use crate::base::diagnostic::Code;
use crate::drawing::Drawing;
use crate::iec::overview::Overview;

/// A report on a translation, for a person to check and sign.
///
/// It lists what is still to be checked, the inputs and outputs and the calls, shows each network
/// beside its code, and ends in a cross-reference.
///
/// ```
/// use diagrammar::{Options, SignOff, Source};
///
/// let bytes = std::fs::read("fixtures/motor.svg")?;
/// let source = Source::read(&bytes)?;
/// let report = SignOff::of(&source, &Options::default()).file("motor.svg", &bytes);
/// assert!(report.checked().diagnostics.is_empty());
/// assert!(report.html().contains("Cross-reference"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct SignOff<'a> {
    drawing: Option<&'a Drawing>,
    options: Options,
    checked: Report,
    /// The name and the hash of each.
    files: Vec<(String, String)>,
}

impl<'a> SignOff<'a> {
    /// Translates the source, by default to ST. What has faults is left out, and the report says so.
    pub fn of(source: &'a Source, options: &Options) -> Self {
        // It is the report that shows the warnings, so they must not keep it from being written.
        let options = options.clone().partial(true).deny_warnings(false);
        let mut checked = None;
        if options.format.is_none() {
            let as_st = super::check(source, &options.clone().format("st"));
            let lacks_st = as_st.diagnostics.iter().any(|own| own.is(Code::Format));
            checked = Some(as_st).filter(|as_st| !lacks_st && !is_bloqqi(source, as_st));
        }
        Self {
            drawing: source.drawing(),
            checked: checked.unwrap_or_else(|| super::check(source, &options)),
            options,
            files: Vec::new(),
        }
    }

    /// Names a file that the translation rests on, with its hash. The first gives the title, unless the source is a plant.
    #[must_use]
    pub fn file(mut self, name: &str, bytes: impl AsRef<[u8]>) -> Self {
        self.files.push((name.into(), hash(bytes.as_ref())));
        self
    }

    /// The translation itself, with its diagnostics.
    pub fn checked(&self) -> &Report {
        &self.checked
    }

    /// The whole page.
    pub fn html(&self) -> String {
        let overview = self.checked.iec_program().map(|own| own.overview());
        let networks = overview.as_ref().map_or(&[][..], |own| &own.networks);
        let evaluations = &self.checked.evaluations;
        let joined = self.drawing.and_then(|own| tiles::joined(own, evaluations));
        let pictures = self
            .drawing
            .map(|own| Pictures::new(own, joined.as_ref().unwrap_or(own), networks, evaluations));
        let findings = Findings::of(&self.checked, overview.as_ref(), pictures.as_ref());

        let title = match self.checked.iec_program().and_then(|own| own.plant()) {
            Some(plant) => format!("a plant of {} instances", plant.instances.len()),
            None => self
                .files
                .first()
                .map_or("a program", |(name, _)| name)
                .into(),
        };
        let mut page = Page::new(&format!("Translation of {title}"));
        self.write_head(&mut page, &findings);
        findings.write(&mut page);
        corrections::write(&mut page, &self.checked.corrections, overview.as_ref());
        let listing = code::Listing::of(&self.checked, &self.options);
        match &overview {
            Some(overview) => {
                signals::write_unwired(&mut page, overview);
                if let Some(plant) = self.checked.iec_program().and_then(|own| own.plant()) {
                    plant::write(&mut page, plant);
                }
                signals::write_io_list(&mut page, overview);
                calls::write(&mut page, overview);
                networks::write(&mut page, overview, &listing, pictures.as_ref(), &findings);
                signals::write_cross_reference(&mut page, overview);
                listing.write_rest(&mut page);
            }
            None => networks::write_whole(&mut page, &listing, pictures.as_ref()),
        }
        page.finish()
    }

    fn write_head(&self, page: &mut Page, findings: &Findings) {
        findings.write_verdict(page, self.checked.corrections.len());
        page.html("<table class=\"facts\">\n");
        for (name, hash) in &self.files {
            page.html("<tr><th>")
                .text(name)
                .html("</th><td>SHA-256 <code>");
            page.text(hash).html("</code></td></tr>\n");
        }
        if let Some(pages) = self.drawing.and_then(pages_read) {
            page.html("<tr><th>Pages read</th><td>")
                .text(&pages)
                .html("</td></tr>\n");
        }
        if let Some(text) = self
            .checked
            .text
            .as_ref()
            .filter(|_| !self.checked.has_errors())
        {
            page.html("<tr><th>The program, as ")
                .text(&self.checked.format);
            page.html("</th><td>SHA-256 <code>")
                .text(&hash(text.as_bytes()));
            page.html("</code></td></tr>\n");
        }
        page.html("<tr><th>Translated by</th><td>diagrammar ");
        page.text(env!("CARGO_PKG_VERSION")).html("</td></tr>\n");
        page.html(
            "<tr class=\"signature\"><th>Checked by, and date</th><td></td></tr>\n</table>\n",
        );
        page.put_contents_here();
    }
}

fn hash(bytes: &[u8]) -> String {
    let digest = Sha256::digest(bytes);
    digest.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Such as `1 to 4, 9`. None if the drawing has no pages.
fn pages_read(drawing: &Drawing) -> Option<String> {
    let mut runs = Vec::new();
    for run in drawing.pages.chunk_by(|a, b| a.number + 1 == b.number) {
        runs.push(match run {
            [first, .., last] => format!("{} to {}", first.number, last.number),
            _ => run[0].number.to_string(),
        });
    }
    (!runs.is_empty()).then(|| runs.join(", "))
}

/// What a reader calls a network, such as `Network 7 of Pumps, page 2`.
fn title_of(overview: &Overview, id: usize) -> String {
    let network = &overview.networks[id];
    let mut title = match network.number {
        Some(number) => format!("Network {number} of {}", network.unit),
        None if network.is_added => format!("Added to {}", network.unit),
        None => network.unit.clone(),
    };
    if let Some(page) = network.page {
        title += &format!(", page {page}");
    }
    title
}

/// Its report shows it in its own language, unless another is asked for.
fn is_bloqqi(source: &Source, checked: &Report) -> bool {
    let mut grammars = checked.evaluations.iter().map(|own| own.grammar());
    let is_drawn = grammars.any(|grammar| grammar.formats().next() == Some("bloqqi"));
    is_drawn || matches!(source.0, Content::Bloqqi(_))
}
