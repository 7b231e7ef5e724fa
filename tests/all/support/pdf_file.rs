//! Puts objects together as a PDF file, whether or not they make sense.

use std::collections::BTreeMap;
use std::io::Write;
use std::ops::Range;

use flate2::Compression;
use flate2::write::ZlibEncoder;

pub const CATALOG: u32 = 1;

#[derive(Default)]
pub struct PdfFile {
    objects: BTreeMap<u32, String>,
    /// Each with the entries of its dictionary.
    streams: BTreeMap<u32, (String, Vec<u8>)>,
}

/// A file while it is written.
pub struct Written {
    pub bytes: Vec<u8>,
    /// Where the data of each stream lies, by its number.
    pub streams: BTreeMap<u32, Range<usize>>,
    offsets: BTreeMap<u32, usize>,
}

impl PdfFile {
    pub fn object(&mut self, number: u32, body: String) {
        self.objects.insert(number, body);
    }

    pub fn stream(&mut self, number: u32, entries: &str, data: Vec<u8>) {
        self.streams.insert(number, (entries.into(), data));
    }

    /// With nothing packed.
    pub fn plain(&self) -> Vec<u8> {
        let mut file = Written::new();
        for (number, body) in &self.objects {
            file.start_object(*number);
            file.text(&format!("{body}\nendobj\n"));
        }
        for (number, (entries, data)) in &self.streams {
            file.stream(*number, entries, data);
        }
        let (table, size) = (file.bytes.len(), self.size());
        file.text(&format!("xref\n0 {size}\n"));
        for number in 0..size {
            match file.offsets.get(&number) {
                Some(offset) => file.text(&format!("{offset:010} 00000 n \n")),
                None => file.text("0000000000 65535 f \n"),
            }
        }
        file.text(&format!(
            "trailer\n<< /Size {size} /Root {CATALOG} 0 R >>\n"
        ));
        file.end(table);
        file.bytes
    }

    /// With all streams deflated by `pack`, and the other objects and their table in streams too.
    pub fn packed(&self, pack: impl Fn(&[u8]) -> Vec<u8>) -> Written {
        let mut file = Written::new();
        for (number, (entries, data)) in &self.streams {
            file.stream(
                *number,
                &format!("{entries} /Filter /FlateDecode"),
                &pack(data),
            );
        }
        let store = self.size();
        let (mut list, mut bodies) = (String::new(), String::new());
        for (number, body) in &self.objects {
            list += &format!("{number} {} ", bodies.len());
            bodies += &format!("{body}\n");
        }
        let (count, first) = (self.objects.len(), list.len());
        let entries = format!("/Type /ObjStm /N {count} /First {first} /Filter /FlateDecode");
        file.stream(store, &entries, &pack((list + &bodies).as_bytes()));

        let table = file.bytes.len();
        let size = store + 1;
        let entries =
            format!("/Type /XRef /W [1 4 1] /Size {size} /Root {CATALOG} 0 R /Filter /FlateDecode");
        file.stream(size, &entries, &pack(&self.table_rows(&file, store)));
        file.end(table);
        file
    }

    /// One more than the highest number.
    fn size(&self) -> u32 {
        self.objects
            .keys()
            .chain(self.streams.keys())
            .max()
            .unwrap()
            + 1
    }

    /// For each object up to the object stream: its kind, its place, and its index there.
    fn table_rows(&self, file: &Written, store: u32) -> Vec<u8> {
        let mut rows = Vec::new();
        for number in 0..=store {
            let index = self.objects.keys().position(|other| *other == number);
            let (kind, place, index) = match (index, file.offsets.get(&number)) {
                (Some(index), _) => (2, store, index as u8),
                (None, Some(offset)) => (1, *offset as u32, 0),
                (None, None) => (0, 0, 0),
            };
            rows.push(kind);
            rows.extend(place.to_be_bytes());
            rows.push(index);
        }
        rows
    }
}

impl Written {
    fn new() -> Self {
        Self {
            bytes: b"%PDF-1.7\n".to_vec(),
            streams: BTreeMap::new(),
            offsets: BTreeMap::new(),
        }
    }

    fn text(&mut self, text: &str) {
        self.bytes.extend(text.bytes());
    }

    fn start_object(&mut self, number: u32) {
        self.offsets.insert(number, self.bytes.len());
        self.text(&format!("{number} 0 obj\n"));
    }

    fn stream(&mut self, number: u32, entries: &str, data: &[u8]) {
        self.start_object(number);
        self.text(&format!("<< {entries} /Length {} >>\nstream\n", data.len()));
        let start = self.bytes.len();
        self.bytes.extend(data);
        self.streams.insert(number, start..self.bytes.len());
        self.text("\nendstream\nendobj\n");
    }

    fn end(&mut self, table: usize) {
        self.text(&format!("startxref\n{table}\n%%EOF\n"));
    }
}

pub fn deflate(data: &[u8]) -> Vec<u8> {
    let mut packer = ZlibEncoder::new(Vec::new(), Compression::default());
    packer.write_all(data).unwrap();
    packer.finish().unwrap()
}
