//! The text of the program, parted by network, with a link from each name to its tag.

use std::sync::LazyLock;

use regex::Regex;
use rustc_hash::FxHashMap;

use super::page::{Anchor, Page};
use crate::iec::overview::{NetworkId, Unit};
use crate::translate::options::Options;
use crate::translate::report::Report;

/// A comment; what is no variable although it may look like one, such as a string, a typed literal
/// or a member; and a name.
static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?<comment>\(\*.*?\*\)|//.*)|'[^']*'|\w+#[\w.]+|[\w\]]\.\w+|(?<name>\w+)")
        .expect("a valid pattern")
});

/// Each line of the program is in one network, or else among the rest.
pub(super) struct Listing {
    by_network: FxHashMap<NetworkId, Vec<String>>,
    rest: Vec<String>,
}

impl Listing {
    pub fn of(checked: &Report, options: &Options) -> Self {
        let text = checked.text.as_deref().unwrap_or_default();
        let owners = checked.networks_by_line(options);

        let mut listing = Self {
            by_network: FxHashMap::default(),
            rest: Vec::new(),
        };
        for (position, line) in text.lines().enumerate() {
            match owners.get(position).copied().flatten() {
                Some(network) => listing
                    .by_network
                    .entry(network)
                    .or_default()
                    .push(line.into()),
                None if line.is_empty() && listing.rest.last().is_some_and(String::is_empty) => {}
                None => listing.rest.push(line.into()),
            }
        }
        listing
    }

    pub fn has(&self, network: NetworkId) -> bool {
        self.by_network.contains_key(&network)
    }

    pub fn write_network(&self, page: &mut Page, network: NetworkId, unit: &Unit) {
        let lines = self.by_network.get(&network).map_or(&[][..], Vec::as_slice);
        let indent_of = |line: &String| line.len() - line.trim_start_matches(' ').len();
        let indent = lines.iter().map(indent_of).min().unwrap_or_default();
        page.html("<pre>");
        for line in lines {
            write_line(page, &line[indent..], Some(unit));
        }
        page.html("</pre>");
    }

    pub fn write_rest(&self, page: &mut Page) {
        page.section("The rest of the program");
        page.html("<p class=\"note\">All lines that are in no network above: declarations, ");
        page.html(
            "the blocks that stand in for the old controller's, and the configuration.</p>\n",
        );
        self.write_unparted(page);
    }

    pub fn write_unparted(&self, page: &mut Page) {
        page.html("<pre class=\"rest\">");
        for line in &self.rest {
            write_line(page, line, None);
        }
        page.html("</pre>\n");
    }
}

fn write_line(page: &mut Page, line: &str, unit: Option<&Unit>) {
    let mut written = 0;
    while let Some(found) = TOKEN.captures_at(line, written) {
        let token = found.get_match();
        page.text(&line[written..token.start()]);
        let tag = unit.and_then(|unit| unit.tags.get(&found.name("name")?.as_str().into()));
        match tag {
            Some(tag) => page.link(Anchor::Tag(*tag), token.as_str()),
            None if found.name("comment").is_some() => {
                page.html("<i>").text(token.as_str()).html("</i>")
            }
            None => page.text(token.as_str()),
        };
        written = token.end();
    }
    page.text(&line[written..]).html("\n");
}
