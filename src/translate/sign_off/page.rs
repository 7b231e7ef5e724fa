//! A page of HTML while it is written.

use std::fmt::{self, Write as _};

use crate::base::xml::escape;

const STYLE: &str = include_str!("report.css");

/// Even if some text were taken for markup, it could neither run nor load anything.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";

/// What a link leads to.
#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Section(usize),
    Instance(usize),
    Unit(usize),
    Network(usize),
    Tag(usize),
}

impl fmt::Display for Anchor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Anchor::Section(number) => write!(f, "s{number}"),
            Anchor::Instance(number) => write!(f, "i{number}"),
            Anchor::Unit(number) => write!(f, "u{number}"),
            Anchor::Network(number) => write!(f, "n{number}"),
            Anchor::Tag(number) => write!(f, "t{number}"),
        }
    }
}

pub(super) struct Page {
    text: String,
    sections: Vec<&'static str>,
    /// Where the list of the sections goes.
    contents: usize,
}

impl Page {
    pub fn new(title: &str) -> Self {
        let title = escape(title);
        let text = format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>\n"
        );
        Self {
            contents: text.len(),
            text,
            sections: Vec::new(),
        }
    }

    /// Markup of our own. No input can be static.
    pub fn html(&mut self, markup: &'static str) -> &mut Self {
        self.text += markup;
        self
    }

    pub fn text(&mut self, text: &str) -> &mut Self {
        self.text += &escape(text);
        self
    }

    /// SVG that `render` has written.
    pub fn picture(&mut self, svg: &str) -> &mut Self {
        self.text += svg;
        self
    }

    /// Opens an element that links can lead to.
    pub fn open(&mut self, element: &'static str, anchor: Anchor) -> &mut Self {
        _ = write!(self.text, "<{element} id=\"{anchor}\">");
        self
    }

    pub fn link(&mut self, anchor: Anchor, text: &str) -> &mut Self {
        _ = write!(self.text, "<a href=\"#{anchor}\">");
        self.text(text).html("</a>")
    }

    pub fn cell(&mut self, text: &str) -> &mut Self {
        self.html("<td>").text(text).html("</td>")
    }

    /// The caller closes its body and itself.
    pub fn table(&mut self, headings: &[&'static str]) {
        self.html("<table>\n<thead><tr>");
        for heading in headings {
            self.html("<th>").html(heading).html("</th>");
        }
        self.html("</tr></thead>\n<tbody>\n");
    }

    pub fn end_table(&mut self) {
        self.html("</tbody>\n</table>\n");
    }

    pub fn section(&mut self, title: &'static str) {
        self.open("h2", Anchor::Section(self.sections.len()));
        self.html(title).html("</h2>\n");
        self.sections.push(title);
    }

    /// A heading with the number of its entries. Returns whether there are any.
    pub fn topic(&mut self, title: &'static str, count: usize, advice: &'static str) -> bool {
        self.html("<h3>").html(title);
        if count == 0 {
            self.html(": <span class=\"none\">none</span></h3>\n");
            return false;
        }
        self.text(&format!(": {count}")).html("</h3>\n");
        self.html("<p class=\"note\">").html(advice).html("</p>\n");
        true
    }

    pub fn put_contents_here(&mut self) {
        self.contents = self.text.len();
    }

    pub fn finish(mut self) -> String {
        let body = self.text.split_off(self.contents);
        self.html("<nav>");
        for (number, title) in std::mem::take(&mut self.sections).into_iter().enumerate() {
            self.link(Anchor::Section(number), title).html("\n");
        }
        self.text + "</nav>\n" + &body + "</body>\n</html>\n"
    }
}
