//! The overview of a plant, and the writer and the readers of each signal that its instances share.

use super::page::{Anchor, Page};
use super::signals::in_natural_order;
use crate::iec::{Plant, Signal};
use crate::render::layout::svg;

pub(super) fn write(page: &mut Page, plant: &Plant) {
    page.section("Plant");
    for ring in &plant.rings {
        let message = ring.warning.message.replace('`', "");
        page.html("<p class=\"warning\">")
            .text(&message)
            .html(".</p>\n");
    }
    for picture in [plant.legend()].iter().chain(&plant.overview_pages()) {
        page.picture(&svg(picture.pieces.iter()));
    }
    write_signals(page, plant);
    write_instances(page, plant);
}

fn write_signals(page: &mut Page, plant: &Plant) {
    let mut signals: Vec<&Signal> = plant.signals.iter().collect();
    signals.retain(|signal| signal.is_shared());
    signals.sort_by_cached_key(|signal| in_natural_order(&signal.name));
    let advice = "An instance that is called before the writer reads the value of the scan before.";
    if !page.topic("Shared signals", signals.len(), advice) {
        return;
    }
    page.table(&["Signal", "Type", "Address", "Written by", "Read by"]);
    for signal in signals {
        page.html("<tr>").cell(&signal.name).cell(&signal.ty);
        page.cell(signal.address.as_deref().unwrap_or_default());
        page.html("<td>");
        match signal.writer {
            Some(writer) => link(page, writer, plant),
            None => _ = page.html("<span class=\"note\">no instance</span>"),
        }
        page.html("</td><td>");
        write_readers(page, signal, plant);
        page.html("</td></tr>\n");
    }
    page.end_table();
}

fn write_readers(page: &mut Page, signal: &Signal, plant: &Plant) {
    for (number, &reader) in signal.readers.iter().enumerate() {
        if number > 0 {
            page.html(", ");
        }
        link(page, reader, plant);
        if signal.writer.is_some_and(|writer| writer > reader) {
            page.html(" <span class=\"note\">(a scan later)</span>");
        }
    }
}

fn link(page: &mut Page, instance: usize, plant: &Plant) {
    page.link(
        Anchor::Instance(instance),
        plant.instances[instance].label(),
    );
}

fn write_instances(page: &mut Page, plant: &Plant) {
    let advice = "The task calls them in this order.";
    if !page.topic("Instances", plant.instances.len(), advice) {
        return;
    }
    page.table(&["", "Instance", "Template", "Parent", "Blocks"]);
    for (position, instance) in plant.instances.iter().enumerate() {
        let blocks: Vec<&str> = instance.pous.iter().map(|name| &**name).collect();
        page.open("tr", Anchor::Instance(position));
        page.cell(&format!("#{}", position + 1));
        page.cell(instance.label()).cell(&instance.template);
        page.cell(instance.parent.as_deref().unwrap_or_default());
        page.cell(&blocks.join(", ")).html("</tr>\n");
    }
    page.end_table();
}
