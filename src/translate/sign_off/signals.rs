//! The list of inputs and outputs, and the cross-reference of all tags.

use super::page::{Anchor, Page};
use crate::iec::Terminal;
use crate::iec::overview::{NetworkId, Overview, Tag};

const ON_GUESSED_TERMINALS: &str = "<p class=\"note\">No address shows what is wired to the plant. \
    These are the tags that are only read, and those that are only written.</p>\n";

/// The last entry of what is to be checked.
pub(super) fn write_unwired(page: &mut Page, overview: &Overview) {
    let is_unwired = |tag: &Tag| tag.terminal.is_some() && !tag.is_part && tag.location.is_empty();
    let mut unwired: Vec<_> = overview.tags.iter().enumerate().collect();
    unwired.retain(|(_, tag)| is_unwired(tag));
    let advice = "Nothing connects these to the plant. Give each a new address in the tag table.";
    if page.topic("Signals without an address", unwired.len(), advice) {
        page.html("<p class=\"names\">");
        for (position, tag) in unwired {
            page.link(Anchor::Tag(position), &tag.name).html("\n");
        }
        page.html("</p>\n");
    }
}

pub(super) fn write_io_list(page: &mut Page, overview: &Overview) {
    page.section("Inputs and outputs");
    let is_known = overview.tags.iter().any(|tag| tag.terminal.is_some());
    let mut signals = Vec::new();
    for (position, tag) in overview.tags.iter().enumerate() {
        let terminal = if is_known {
            tag.terminal
        } else {
            by_its_uses(tag)
        };
        signals.extend(terminal.map(|terminal| (terminal, position, tag)));
    }
    if signals.is_empty() {
        page.html("<p class=\"note\">No address shows what is wired to the plant.</p>\n");
        return;
    }
    if !is_known {
        page.html(ON_GUESSED_TERMINALS);
    }
    signals
        .sort_by_cached_key(|(terminal, _, tag)| (*terminal, in_natural_order(&tag.old_address)));

    page.table(&["", "Name", "Type", "Old address", "Address", "Comment"]);
    for (terminal, position, tag) in signals {
        page.html(match terminal {
            Terminal::Input => "<tr><td>Input</td><td>",
            Terminal::Output => "<tr><td>Output</td><td>",
        });
        page.link(Anchor::Tag(position), &tag.name).html("</td>");
        page.cell(&tag.ty).cell(&tag.old_address);
        match tag.location.as_str() {
            "" if tag.is_part => page.html("<td>that of the whole</td>"),
            "" if is_known => page.html("<td class=\"warning\">none yet</td>"),
            location => page.cell(location),
        };
        page.cell(&tag.comment).html("</tr>\n");
    }
    page.end_table();
}

fn by_its_uses(tag: &Tag) -> Option<Terminal> {
    match (&tag.reads[..], &tag.writes[..]) {
        _ if tag.is_part => None,
        ([_, ..], []) => Some(Terminal::Input),
        ([], [_, ..]) => Some(Terminal::Output),
        _ => None,
    }
}

pub(super) fn write_cross_reference(page: &mut Page, overview: &Overview) {
    page.section("Cross-reference");
    let mut tags: Vec<(usize, &Tag)> = overview.tags.iter().enumerate().collect();
    tags.sort_by_cached_key(|(_, tag)| (tag.pou.clone(), in_natural_order(&tag.name)));
    page.table(&[
        "Name",
        "As drawn",
        "Type",
        "Comment",
        "Written in",
        "Read in",
    ]);
    for (position, tag) in tags {
        page.open("tr", Anchor::Tag(position))
            .html("<td>")
            .text(&tag.name);
        if !tag.pou.is_empty() {
            page.html(" <span class=\"note\">of ")
                .text(&tag.pou)
                .html("</span>");
        }
        page.html("</td><td>").text(&tag.drawn_as);
        if tag.old_address != tag.drawn_as {
            page.html(" <span class=\"note\">")
                .text(&tag.old_address)
                .html("</span>");
        }
        page.html("</td>").cell(&tag.ty).cell(&tag.comment);
        write_networks(page, &tag.writes, overview);
        write_networks(page, &tag.reads, overview);
        page.html("</tr>\n");
    }
    page.end_table();
}

fn write_networks(page: &mut Page, networks: &[NetworkId], overview: &Overview) {
    page.html("<td>");
    for (unit, run) in overview.by_unit(networks) {
        page.html("<div>");
        if overview.networks[run[0]].number.is_none() {
            page.link(Anchor::Network(run[0]), unit);
        } else {
            page.text(unit).html(":");
        }
        for id in run {
            if let Some(number) = overview.networks[id].number {
                page.html(" ")
                    .link(Anchor::Network(id), &number.to_string());
            }
        }
        page.html("</div>");
    }
    page.html("</td>");
}

/// A key by which `X2` comes before `X10`, whatever their letter case.
pub(super) fn in_natural_order(text: &str) -> Vec<(usize, Vec<u8>)> {
    let text = text.to_ascii_uppercase().into_bytes();
    let mut key = Vec::new();
    for run in text.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        let digits = if run[0].is_ascii_digit() {
            run.len()
        } else {
            0
        };
        key.push((digits, run.to_vec()));
    }
    key
}
