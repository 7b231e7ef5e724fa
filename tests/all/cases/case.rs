//! A case as it is written in its file.

/// The sections that give something to read. A case has at most one.
const SUBJECTS: [&str; 8] = [
    "drawing", "text", "body", "pages", "outlined", "dxf", "scl", "st",
];
/// The sections that say how it is read.
const SETTINGS: [&str; 4] = ["grammar", "with", "symbols", "options"];

pub struct Case<'a> {
    pub title: &'a str,
    sections: Vec<Section<'a>>,
}

struct Section<'a> {
    name: &'a str,
    text: &'a str,
}

/// What a case puts to the test.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Grammar,
    Template,
    Program,
}

impl<'a> Case<'a> {
    /// The text before the first case, and the cases.
    pub fn parse_file(file: &'a str) -> (&'a str, Vec<Self>) {
        let mut parts = file.split("=== ");
        let preamble = parts.next().unwrap_or_default();
        (preamble, parts.map(Self::parse).collect())
    }

    fn parse(text: &'a str) -> Self {
        let mut sections: Vec<_> = text.split("\n--- ").map(Section::parse).collect();
        // The title stands where the other sections have their names.
        let title = std::mem::replace(&mut sections[0].name, "drawing");
        if sections[0].text.is_empty() {
            sections.remove(0);
        }
        let case = Self { title, sections };
        case.assert_all_is_used();
        case
    }

    pub fn section(&self, name: &str) -> Option<&'a str> {
        let section = self.sections.iter().find(|section| section.name == name)?;
        Some(section.text)
    }

    /// A section that holds CSV, in which ` | ` may stand for a line end.
    pub fn table(&self, name: &str) -> Option<String> {
        Some(self.section(name)?.replace(" | ", "\n"))
    }

    pub fn kind(&self) -> Kind {
        if self.has("scl") || self.has("st") || self.has("sheet") {
            Kind::Template
        } else if self.count(&SUBJECTS) == 0 && self.has("grammar") {
            Kind::Grammar
        } else {
            Kind::Program
        }
    }

    /// The text of the case, with another expectation.
    pub fn with_expectation(&self, expectation: &str) -> String {
        let mut written = format!("=== {}\n", self.title);
        for Section { name, text } in &self.sections {
            match *name {
                "expect" => {}
                "drawing" => written += &format!("{text}\n"),
                _ => written += &format!("--- {name}\n{text}\n"),
            }
        }
        written + &format!("--- expect\n{expectation}\n\n")
    }

    fn has(&self, name: &str) -> bool {
        self.section(name).is_some()
    }

    /// How many of the sections have one of the names.
    fn count(&self, names: &[&str]) -> usize {
        self.sections
            .iter()
            .filter(|section| names.contains(&section.name))
            .count()
    }

    /// A section that is misspelt, repeated or out of place would test nothing.
    fn assert_all_is_used(&self) {
        let title = self.title;
        assert!(
            self.count(&SUBJECTS) <= 1,
            "`{title}` has two things to read"
        );
        for Section { name, .. } in &self.sections {
            assert!(
                self.uses(name),
                "`{title}` has no use for a section `{name}`"
            );
            assert_eq!(self.count(&[name]), 1, "`{title}` repeats `{name}`");
        }
    }

    fn uses(&self, name: &str) -> bool {
        let kind = self.kind();
        match name {
            "expect" | "grammar" => true,
            _ if kind == Kind::Grammar => false,
            "drawing" | "scl" | "st" | "sheet" => true,
            "interface" => self.has("body"),
            "inputs" => kind == Kind::Program,
            _ if SUBJECTS.contains(&name) => kind == Kind::Program,
            _ => SETTINGS.contains(&name),
        }
    }
}

impl<'a> Section<'a> {
    fn parse(section: &'a str) -> Self {
        let (name, text) = section.split_once('\n').unwrap_or((section, ""));
        Self {
            name,
            text: text.trim_end(),
        }
    }
}
