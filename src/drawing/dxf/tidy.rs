//! Prepares a file for the dxf crate, and picks out what that crate would lose.
//!
//! An entity that the crate cannot pass on becomes a stand-in: a POINT on the same layer, whose x
//! is its number among the [`Unread`] ones.

use std::borrow::Cow;
use std::fmt::Write as _;

use dxf::entities::{Image, ModelPoint};
use rustc_hash::FxHashSet;

use crate::base::diagnostic::{Code, Diagnostic};
use crate::drawing::dxf::groups::{self, Group, KIND, NAME, Record};
use crate::drawing::dxf::unread::{self, Unread};

const HANDLE: i32 = 5;
const ATTRIBUTES_FOLLOW: i32 = 66;
const FLAGS: i32 = 70;
const BACKGROUND: i32 = 90;
const CORNER_COUNT: i32 = 91;
/// The groups after this one describe an MTEXT within the entity.
const EMBEDDED_TEXT: i32 = 101;
/// The groups from this one on belong to other programs.
const EXTENDED_DATA: i32 = 1001;
/// These say whether and how an entity shows: layer, line type, visibility, colour, paper space and
/// true colour.
const COMMON: [i32; 6] = [8, 6, 60, 62, 67, 420];
/// The flag of a layer that is frozen.
const FROZEN: i32 = 1;

#[derive(Default)]
pub(super) struct Tidied {
    pub text: String,
    /// For each group of the text, its line in the file.
    pub lines: Vec<u32>,
    /// How many entities the crate should find, without vertices and the ends of their lists.
    pub entity_count: usize,
    pub picked: Picked,
}

#[derive(Default)]
pub(super) struct Picked {
    /// Their names, in capitals.
    pub frozen_layers: Vec<String>,
    /// Whether the entities are painted in another order than they stand in.
    pub is_reordered: bool,
    unread: Vec<Unread>,
}

impl Picked {
    pub fn behind(&self, stand_in: &ModelPoint) -> &Unread {
        self.unread
            .get(stand_in.location.x as usize)
            .unwrap_or(&Unread::Nothing)
    }
}

pub(super) fn tidy(text: &str) -> Result<Tidied, Diagnostic> {
    let text = text.replace("\r\n", "\n");
    let groups = groups::parse(&text)?;
    let kinds: FxHashSet<&str> = groups::records(&groups).map(Record::kind).collect();
    refuse_unsupported(&kinds)?;
    let blocks = groups::records(&groups).filter(|record| record.kind() == "BLOCK");
    let blocks: FxHashSet<&str> = blocks.filter_map(|block| block.text(NAME)).collect();

    let mut tidied = Tidied::default();
    tidied.picked.is_reordered = kinds.contains("SORTENTSTABLE");
    let mut section = "";
    for record in groups::records(&groups) {
        if record.kind() == "SECTION" {
            section = record.text(NAME).unwrap_or_default().trim();
        }
        match section {
            "HEADER" => tidied.copy(record.0),
            "TABLES" => tidied.add_table_record(record)?,
            "BLOCKS" | "ENTITIES" => tidied.add_entity(record, &blocks)?,
            // The others paint nothing.
            _ => {}
        }
    }
    tidied.text += "0\nEOF\n";
    Ok(tidied)
}

/// Whether the image was a wipeout before it was tidied.
pub(super) fn is_wipeout(image: &Image) -> bool {
    image.clipping_vertex_count < 0
}

impl Tidied {
    fn add_table_record(&mut self, record: Record) -> Result<(), Diagnostic> {
        let (record, _) = record.cut_at(EXTENDED_DATA);
        record.check_numbers()?;
        if record.kind() == "LAYER" && record.has_flag(FLAGS, FROZEN) {
            let name = record.text(NAME).unwrap_or_default();
            self.picked.frozen_layers.push(name.to_uppercase());
        }
        // In a style of dimensions this code names a block, which the crate takes for a bad handle.
        let is_dropped = |group: &Group| record.kind() == "DIMSTYLE" && group.code == HANDLE;
        for groups in record.0.split(is_dropped) {
            self.copy(groups);
        }
        Ok(())
    }

    fn add_entity(&mut self, record: Record, blocks: &FxHashSet<&str>) -> Result<(), Diagnostic> {
        let (record, _) = record.cut_at(EXTENDED_DATA);
        record.check_numbers()?;
        let (entity, embedded) = record.cut_at(EMBEDDED_TEXT);
        if matches!(entity.kind(), "SECTION" | "ENDSEC" | "BLOCK" | "ENDBLK") {
            self.copy(entity.0);
        } else if is_drawn_by_block(entity, blocks) {
            self.add_as_insertion(entity);
        } else if let Some(unread) = unread::of(entity) {
            self.add_stand_in(entity, unread);
        } else {
            entity.check_geometry()?;
            self.add_mended(entity);
            if matches!(entity.kind(), "ATTRIB" | "ATTDEF") {
                self.end_attribute(entity, embedded);
            }
        }
        Ok(())
    }

    fn add_mended(&mut self, entity: Record) {
        let kind = entity.kind();
        self.entity_count += usize::from(!matches!(kind, "VERTEX" | "SEQEND"));
        // The crate loses the corners of a wipeout, but keeps those of an image, which has the same
        // groups. A count that no image has tells the two apart.
        let is_polygon = kind == "WIPEOUT" && entity.text(CORNER_COUNT).is_some();
        for group in entity.0 {
            let value = match (kind, group.code) {
                (_, KIND) if is_polygon => "IMAGE",
                (_, KIND) => kind,
                ("WIPEOUT", CORNER_COUNT) => "-1",
                // The attributes that the crate gathers lose their layers, so they must follow as
                // entities of their own.
                ("INSERT", ATTRIBUTES_FOLLOW) => "0",
                // The crate takes a background with any further flag for none.
                ("MTEXT", BACKGROUND) if entity.has_flag(BACKGROUND, 1) => "1",
                ("MTEXT", BACKGROUND) => "0",
                _ => &group.value,
            };
            self.push(group.code, value, group.line);
        }
    }

    /// The crate takes any MTEXT that follows an attribute for that attribute's lines.
    fn end_attribute(&mut self, attribute: Record, embedded: &[Group]) {
        if !embedded.is_empty() {
            self.push(KIND, "MTEXT", attribute.line());
            self.copy(embedded);
        }
        self.add_stand_in(attribute, Unread::Nothing);
    }

    fn add_as_insertion(&mut self, entity: Record) {
        let is_table = entity.kind() == "ACAD_TABLE";
        // The block of a dimension is in the coordinates of the drawing, unless it is a copy.
        let place = entity
            .point(if is_table { 10 } else { 12 })
            .unwrap_or_default();
        let direction = entity.point(11).filter(|_| is_table).unwrap_or_default();
        self.start_entity("INSERT", entity);
        self.push(NAME, entity.text(NAME).unwrap_or_default(), entity.line());
        for (code, number) in [
            (10, place.x),
            (20, place.y),
            (50, direction.to_vec2().angle().to_degrees()),
        ] {
            self.push(code, number.to_string(), entity.line());
        }
    }

    fn add_stand_in(&mut self, entity: Record, unread: Unread) {
        self.start_entity("POINT", entity);
        self.push(10, self.picked.unread.len().to_string(), entity.line());
        self.picked.unread.push(unread);
    }

    /// One that shows if the original does.
    fn start_entity(&mut self, kind: &str, original: Record) {
        self.entity_count += 1;
        self.push(KIND, kind, original.line());
        // Later parts of an entity use the same codes for other things.
        let mut parts = original
            .0
            .split(|group| group.code == 100 && group.value != "AcDbEntity");
        for group in parts.next().unwrap_or_default() {
            if COMMON.contains(&group.code) {
                self.push(group.code, &*group.value, group.line);
            }
        }
    }

    fn copy(&mut self, groups: &[Group]) {
        for group in groups {
            self.push(group.code, &*group.value, group.line);
        }
    }

    fn push<'a>(&mut self, code: i32, value: impl Into<Cow<'a, str>>, line: u32) {
        _ = write!(self.text, "{code}\n{}\n", value.into());
        self.lines.push(line);
    }
}

/// Dimensions and tables keep a block that shows how they look.
fn is_drawn_by_block(entity: Record, blocks: &FxHashSet<&str>) -> bool {
    (entity.kind().ends_with("DIMENSION") || entity.kind() == "ACAD_TABLE")
        && entity.text(NAME).is_some_and(|name| blocks.contains(name))
}

fn refuse_unsupported(kinds: &FxHashSet<&str>) -> Result<(), Diagnostic> {
    let what = if kinds.contains("SPATIAL_FILTER") {
        "clipped blocks"
    } else if kinds.contains("WIPEOUT") && kinds.contains("SORTENTSTABLE") {
        "wipeouts with a changed drawing order"
    } else {
        return Ok(());
    };
    let error = Diagnostic::error(
        Code::BadDxf,
        format!("this DXF has {what}, which are not read"),
    );
    Err(error.hint("explode them, or print it as a PDF"))
}
