//! Takes apart the term that a grammar yields for one page.

use std::cmp::Ordering;

use kurbo::Rect;

use super::labels::labelled_part;
use super::sheet::{Crossbar, Pin, Sheet, top_down};
use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::base::value::Value::{self, Area, Bool, List, Node, Text};
use crate::bloqqi::syntax::{Diagram, Name, Side, Word, parse_title};

/// Fails with the part of a term that is malformed, which is the fault of the grammar.
type WellFormed<'a, T> = Result<T, &'a Value>;

/// The types on one page.
pub(super) fn read_page<'a>(
    term: &'a Value,
    errors: &mut Vec<Diagnostic>,
) -> WellFormed<'a, Vec<Sheet>> {
    let ("Page", [List(titles), List(parts), List(crossbars)]) = split(term) else {
        return Err(term);
    };
    let mut page = Page {
        sheets: Vec::new(),
        errors,
    };
    for title in titles.iter() {
        page.add_title(title)?;
    }
    page.sheets.sort_by(title_order);
    // If it is not clear what the types are, the faults of their parts would mislead.
    if page.sheets.len() < titles.len() || !page.frames_are_clear() {
        return Ok(Vec::new());
    }
    for part in parts.iter() {
        page.add_part(part)?;
    }
    for crossbar in crossbars.iter() {
        page.add_crossbar(crossbar)?;
    }
    for sheet in &mut page.sheets {
        sheet.parts.sort_by(|a, b| top_down(a.place, b.place));
    }
    Ok(page.sheets)
}

/// The name and the arguments of a term.
fn split(term: &Value) -> (&str, &[Value]) {
    match term {
        Value::Term(name, arguments) => (name, arguments),
        _ => ("", &[]),
    }
}

fn title_order(a: &Sheet, b: &Sheet) -> Ordering {
    let corner = |sheet: &Sheet| match sheet.name.place {
        Place::Ink { bounds, .. } => (bounds.y0, bounds.x0),
        _ => (0.0, 0.0),
    };
    corner(a).partial_cmp(&corner(b)).unwrap_or(Ordering::Equal)
}

struct Page<'e> {
    sheets: Vec<Sheet>,
    errors: &'e mut Vec<Diagnostic>,
}

impl Page<'_> {
    fn add_title<'a>(&mut self, term: &'a Value) -> WellFormed<'a, ()> {
        let ("Title", [Text(text), frame, Area(place)]) = split(term) else {
            return Err(term);
        };
        let frame = match frame {
            Area(frame) => Some(frame.bounds()),
            _ => None,
        };
        match parse_title(text, place.bounds().into()) {
            Ok((name, header)) => self.sheets.push(Sheet::new(name, header, frame)),
            Err(error) => self.errors.push(error),
        }
        Ok(())
    }

    /// One title at most may lack a frame.
    fn frames_are_clear(&mut self) -> bool {
        let mut unframed = self.sheets.iter().filter(|sheet| sheet.frame.is_none());
        let Some(second) = unframed.nth(1) else {
            return true;
        };
        let message = "several titles have no frame, so it is not clear what belongs to which";
        let hint = "draw a frame round each type, with its title inside";
        let error = Diagnostic::error(Code::AmbiguousName, message);
        self.errors.push(error.at(second.name.place).hint(hint));
        false
    }

    fn add_part<'a>(&mut self, term: &'a Value) -> WellFormed<'a, ()> {
        let (
            "Part",
            [
                Text(kind),
                Text(label),
                Bool(is_inherited),
                Bool(is_redeclared),
                List(pins),
                Area(place),
            ],
        ) = split(term)
        else {
            return Err(term);
        };
        let pins = pins.iter().map(read_pin).collect::<Result<Vec<_>, _>>()?;
        let place = place.bounds();
        let is_note = pins.is_empty() && &**kind == "block" && !label.contains(':');
        let sheet = match self.sheet_at(place) {
            Some(sheet) => sheet,
            None if is_note => return Ok(()),
            None => self.add_untitled_sheet(place),
        };
        match labelled_part(kind, label, distinct_pins(pins), place) {
            Ok(mut part) => {
                part.is_inherited = *is_inherited;
                part.is_redeclared |= *is_redeclared;
                self.sheets[sheet].parts.push(part);
            }
            Err(error) => self.errors.push(error),
        }
        Ok(())
    }

    /// Parts that belong to no title make up `Main`. Returns its number.
    fn add_untitled_sheet(&mut self, first_part: Rect) -> usize {
        let name = Word::new("Main", first_part.into());
        self.sheets.push(Sheet::new(name, Diagram::default(), None));
        self.sheets.len() - 1
    }

    fn add_crossbar<'a>(&mut self, term: &'a Value) -> WellFormed<'a, ()> {
        let ("Crossbar", [Node(net), Area(place)]) = split(term) else {
            return Err(term);
        };
        let place = place.bounds();
        if let Some(sheet) = self.sheet_at(place) {
            self.sheets[sheet]
                .crossbars
                .push(Crossbar { net: *net, place });
        }
        Ok(())
    }

    /// The sheet with the smallest frame round a place, or else the one without a frame.
    fn sheet_at(&self, place: Rect) -> Option<usize> {
        let areas = self
            .sheets
            .iter()
            .enumerate()
            .filter_map(|(number, sheet)| match sheet.frame {
                Some(frame) if frame.contains(place.center()) => Some((number, frame.area())),
                Some(_) => None,
                None => Some((number, f64::MAX)),
            });
        let (smallest, _) = areas.min_by(|(_, a), (_, b)| a.total_cmp(b))?;
        Some(smallest)
    }
}

fn read_pin(term: &Value) -> WellFormed<'_, Pin> {
    let (
        "Pin",
        [
            name,
            Bool(is_target),
            Bool(is_dashed),
            fields,
            Node(net),
            Area(place),
        ],
    ) = split(term)
    else {
        return Err(term);
    };
    let fields = fields.as_text().unwrap_or_default();
    let (read, written) = fields.split_once("=>").unwrap_or((fields, ""));
    Ok(Pin {
        name: name.as_text().map(Name::from),
        side: if *is_target {
            Side::Target
        } else {
            Side::Source
        },
        is_dashed: *is_dashed,
        source_fields: field_names(read),
        target_fields: field_names(written),
        net: *net,
        place: place.bounds(),
    })
}

/// Those of a label such as `.position.x`.
fn field_names(label: &str) -> Vec<Name> {
    let names = label.trim().split('.').filter(|name| !name.is_empty());
    names.map(Name::from).collect()
}

/// From the top, and each once: several wires may meet at one port.
fn distinct_pins(mut pins: Vec<Pin>) -> Vec<Pin> {
    pins.sort_by(|a, b| top_down(a.place, b.place));
    pins.dedup_by(|later, first| {
        later.net == first.net
            && later.side == first.side
            && later.place.contains(first.place.center())
    });
    pins
}
