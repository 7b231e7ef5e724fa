//! Reads a file of cases, and writes an expectation into one.

use std::ops::Range;
use std::path::Path;

use super::case::{Case, Section, mistake};
use crate::base::diagnostic::{self, Diagnostic, Error, Lines, Place, suggest};

/// The first line of a file, with its version.
const FORMAT: &str = "cases";
const VERSION: &str = "1";

const TITLE: &str = "===";
const HEADING: &str = "---";

const SECTIONS: [&str; 8] = [
    "drawing", "text", "grammar", "with", "symbols", "options", "inputs", "expect",
];
/// The sections whose heading can name a file that holds their content.
const FROM_FILE: [&str; 4] = ["drawing", "with", "symbols", "inputs"];

/// `further` are sections that the caller knows.
pub(super) fn parse(text: &str, path: &Path, further: &[&str]) -> Result<Vec<Case>, Error> {
    let mut parser = Parser {
        lines: Lines::new(text),
        path,
        further,
        cases: Vec::new(),
        written_to: 0,
        mistakes: Vec::new(),
    };
    parser.check_version()?;
    let mut number = 2;
    while let Some(span) = parser.lines.span(number) {
        parser.read_line(&text[span.clone()], span);
        number += 1;
    }
    parser.finish()
}

/// An `expect` section with the line end before it, for a file with this text.
pub(super) fn expectation(found: &str, file: &str) -> String {
    let line_end = ["\r\n", "\n", "\r"]
        .into_iter()
        .find(|end| file.contains(end));
    let line_end = line_end.unwrap_or("\n");
    let mut section = format!("{line_end}{HEADING} expect");
    for line in found.lines() {
        section += line_end;
        if needs_escape(line) {
            section.push('\\');
        }
        section += line;
    }
    section
}

/// Whether a line of text looks like a title or a heading, or like one that is escaped.
fn needs_escape(line: &str) -> bool {
    let line = line.trim_start_matches('\\');
    after_sign(line, TITLE).is_some() || after_sign(line, HEADING).is_some()
}

fn after_sign<'a>(line: &'a str, sign: &str) -> Option<&'a str> {
    Some(line.strip_prefix(sign)?.strip_prefix(' ')?.trim_start())
}

struct Parser<'a> {
    lines: Lines<'a>,
    path: &'a Path,
    further: &'a [&'a str],
    cases: Vec<Case>,
    /// The end of the last line that was not blank.
    written_to: usize,
    mistakes: Vec<Diagnostic>,
}

impl Parser<'_> {
    fn check_version(&self) -> Result<(), Diagnostic> {
        let first = &self.lines.text()[self.lines.span(1).unwrap_or_default()];
        match after_sign(first, FORMAT) {
            Some(version) if version.trim_end() == VERSION => Ok(()),
            Some(version) if version.trim_end().parse::<u32>().is_ok() => Err(mistake(
                self.lines.place(first.len() - version.len()),
                format!("this diagrammar reads version {VERSION} of cases, not {version}"),
                "upgrade diagrammar to read a newer version",
            )),
            _ => Err(mistake(
                self.lines.place(0),
                "a file of cases must state its version",
                format!("begin with the line `{FORMAT} {VERSION}`"),
            )),
        }
    }

    fn read_line(&mut self, line: &str, span: Range<usize>) {
        if let Some(title) = after_sign(line, TITLE) {
            self.start_case(title, span.end - title.len());
        } else if let Some(heading) = after_sign(line, HEADING) {
            self.start_section(heading, span.end);
        } else if let Some(section) = self.current_section() {
            // The first backslash of such a line only keeps it from being a title or a heading.
            section.text += &line[usize::from(needs_escape(line))..];
            section.text.push('\n');
        }
        if !line.trim().is_empty() {
            self.written_to = span.end;
        }
    }

    /// The text before the first case is a comment.
    fn current_section(&mut self) -> Option<&mut Section> {
        self.cases.last_mut()?.sections.last_mut()
    }

    /// What follows the title is the drawing, without a heading.
    fn start_case(&mut self, title: &str, offset: usize) {
        self.end_case();
        let place = self.lines.place(offset);
        if title.is_empty() {
            self.report(place, "this case has no title", "say what it shows");
        }
        let drawing = self.section("drawing", offset);
        self.cases.push(Case {
            path: self.path.into(),
            title: title.trim_end().into(),
            place,
            sections: vec![drawing],
            expectation: 0..0,
        });
    }

    /// `heading` is the rest of a line that ends at `end`.
    fn start_section(&mut self, heading: &str, end: usize) {
        self.end_section();
        let (name, file) = heading.split_once(' ').unwrap_or((heading, ""));
        let file = file.trim_start();
        let mut section = self.section(name.trim_end(), end);
        if !file.is_empty() {
            let place = self.lines.place(end - file.len());
            section.file = Some((file.trim_end().into(), place));
        }
        if let Err(mistake) = self.check_heading(&section) {
            self.mistakes.push(mistake);
        }
        if let Some(case) = self.cases.last_mut() {
            if section.name == "expect" {
                case.expectation = self.written_to..self.written_to;
            }
            case.sections.push(section);
        }
    }

    fn section(&self, name: &str, heading: usize) -> Section {
        Section {
            name: name.into(),
            line: self.lines.line(heading) as u32,
            file: None,
            text: String::new(),
        }
    }

    fn check_heading(&self, section: &Section) -> Result<(), Diagnostic> {
        let name = section.name.as_str();
        let Some(case) = self.cases.last() else {
            let hint = format!("start a case with `{TITLE} its title`");
            return Err(mistake(section.place(), "this section is in no case", hint));
        };
        if !SECTIONS.contains(&name) && !self.further.contains(&name) {
            let hint = if name.starts_with(char::is_lowercase) {
                suggest(name, SECTIONS)
            } else {
                "if this line is no heading, put a `\\` before it".into()
            };
            let message = format!("there is no section `{name}`");
            return Err(mistake(section.place(), message, hint));
        }
        if case.find(name).is_some() {
            let message = format!("this case already has its `{name}`");
            let hint = format!("join the two, or start another case with `{TITLE} its title`");
            return Err(mistake(section.place(), message, hint));
        }
        match &section.file {
            Some((_, place)) if !FROM_FILE.contains(&name) => {
                let message = format!("`{name}` cannot be taken from a file");
                Err(mistake(*place, message, "write it on the lines below"))
            }
            _ => Ok(()),
        }
    }

    fn end_section(&mut self) {
        let Some(case) = self.cases.last_mut() else {
            return;
        };
        let Some(mut section) = case.sections.pop() else {
            return;
        };
        section.text.truncate(section.text.trim_end().len());
        if section.name == "expect" {
            case.expectation.end = self.written_to;
        }
        if section.file.is_some() && !section.text.is_empty() {
            let message = "this section names a file, and has text too";
            let place = section.place();
            self.mistakes
                .push(mistake(place, message, "keep one of them"));
        }
        let is_below_title = section.line == case.line();
        if !is_below_title || !section.text.is_empty() {
            case.sections.push(section);
        }
    }

    fn end_case(&mut self) {
        self.end_section();
        if let Some(case) = self.cases.last_mut()
            && case.find("expect").is_none()
        {
            case.expectation = self.written_to..self.written_to;
        }
    }

    fn finish(mut self) -> Result<Vec<Case>, Error> {
        self.end_case();
        if self.cases.is_empty() {
            let hint = format!("start one with `{TITLE} its title`");
            self.report(self.lines.place(0), "this file has no case", &hint);
        }
        if self.mistakes.is_empty() {
            return Ok(self.cases);
        }
        diagnostic::sort(&mut self.mistakes);
        Err(Error {
            diagnostics: self.mistakes,
        })
    }

    fn report(&mut self, place: Place, message: &str, hint: &str) {
        self.mistakes.push(mistake(place, message, hint));
    }
}
