//! The term that a grammar yields for this back end, as Rust types.

use std::sync::{Arc, LazyLock};

use kurbo::Rect;
use regex::Regex;

use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::base::value::{NodeId, Value};
use crate::bloqqi::Checked;
use crate::bloqqi::syntax::{self, Diagram, Literal, Name, Storage, Word};

/// One diagram type.
pub(super) struct Sheet {
    pub name: Word,
    /// What its title declares.
    pub header: Diagram,
    /// From the top.
    pub parts: Vec<Part>,
    pub crossbars: Vec<(NodeId, Rect)>,
    frame: Option<Rect>,
}

#[derive(Clone, PartialEq)]
pub(super) enum Role {
    Literal(Literal),
    Input,
    Output,
    Variable(Storage),
    Block,
}

pub(super) struct Part {
    pub role: Role,
    pub owner: Option<Name>,
    pub name: Name,
    pub ty: Option<Name>,
    pub is_inherited: bool,
    pub is_redeclared: bool,
    pub is_inline: bool,
    /// From the top.
    pub pins: Vec<Pin>,
    pub place: Rect,
}

pub(super) struct Pin {
    pub name: Option<Name>,
    pub is_target: bool,
    pub is_dashed: bool,
    /// Those that its wire reads of the source, and those that it writes here.
    pub fields: [Vec<Name>; 2],
    pub net: NodeId,
    pub place: Rect,
}

fn parts(term: &Value) -> (&str, &[Value]) {
    if let Value::Term(name, arguments) = term {
        (name, arguments)
    } else {
        ("", &[])
    }
}

/// The types on one page. Fails with the part of the term that is malformed.
pub(super) fn read<'a>(
    page: &'a Value,
    errors: &mut Vec<Diagnostic>,
) -> Result<Vec<Sheet>, &'a Value> {
    use Value::{Area, Bool, List, Node, Text};
    let ("Page", [List(titles), List(all), List(crossbars)]) = parts(page) else {
        return Err(page);
    };
    let sheet = |(name, header), frame| Sheet {
        name,
        header,
        parts: Vec::new(),
        crossbars: Vec::new(),
        frame,
    };
    let mut sheets = Vec::new();
    for title in titles.iter() {
        let ("Title", [Text(text), frame, Area(place)]) = parts(title) else {
            return Err(title);
        };
        match syntax::header(text, place.bounds().into()) {
            Ok(header) => sheets.push(sheet(
                header,
                if let Area(frame) = frame {
                    Some(frame.bounds())
                } else {
                    None
                },
            )),
            Err(error) => errors.push(error),
        }
    }
    if sheets.len() < titles.len() {
        return Ok(Vec::new());
    }
    sheets.sort_by(|a, b| {
        order(a.name.place)
            .partial_cmp(&order(b.name.place))
            .unwrap_or(std::cmp::Ordering::Equal)
    });
    let mut unframed = sheets.iter().filter(|sheet| sheet.frame.is_none()).skip(1);
    if let Some(second) = unframed.next() {
        let error = Diagnostic::error(
            Code::AmbiguousName,
            "several titles have no frame, so it is not clear what belongs to which",
        );
        errors.push(
            error
                .at(second.name.place)
                .hint("draw a frame round each type, with its title inside"),
        );
        return Ok(Vec::new());
    }
    let owner = |sheets: &[Sheet], place: Rect| {
        let holders = (0..sheets.len()).filter(|sheet| {
            sheets[*sheet]
                .frame
                .is_none_or(|frame| frame.contains(place.center()))
        });
        holders.min_by(|a, b| {
            let area = |sheet: &usize| sheets[*sheet].frame.map_or(f64::MAX, |frame| frame.area());
            area(a).total_cmp(&area(b))
        })
    };
    for term in all.iter() {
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
        ) = parts(term)
        else {
            return Err(term);
        };
        let (pins, place) = (
            pins.iter().map(pin).collect::<Result<Vec<_>, _>>()?,
            place.bounds(),
        );
        let is_note = pins.is_empty() && kind.as_ref() == "block" && !label.contains(':');
        let number = match owner(&sheets, place) {
            Some(number) => number,
            None if is_note => continue,
            None => {
                sheets.push(sheet(
                    (
                        Word {
                            text: "Main".into(),
                            place: place.into(),
                        },
                        Diagram::default(),
                    ),
                    None,
                ));
                sheets.len() - 1
            }
        };
        match part(kind, label, pins, place) {
            Ok(part) => sheets[number].parts.push(Part {
                is_inherited: *is_inherited,
                is_redeclared: *is_redeclared || part.is_redeclared,
                ..part
            }),
            Err(error) => errors.push(error),
        }
    }
    for term in crossbars.iter() {
        let ("Crossbar", [Node(net), Area(place)]) = parts(term) else {
            return Err(term);
        };
        owner(&sheets, place.bounds())
            .into_iter()
            .for_each(|sheet| sheets[sheet].crossbars.push((*net, place.bounds())));
    }
    sheets.iter_mut().for_each(|sheet| {
        sheet.parts.sort_by(|a, b| {
            a.place
                .y0
                .total_cmp(&b.place.y0)
                .then(a.place.x0.total_cmp(&b.place.x0))
        })
    });
    Ok(sheets)
}

fn order(place: Place) -> (f64, f64) {
    if let Place::Ink { bounds, .. } = place {
        (bounds.y0, bounds.x0)
    } else {
        (0.0, 0.0)
    }
}

fn pin(term: &Value) -> Result<Pin, &Value> {
    let (
        "Pin",
        [
            name,
            Value::Bool(is_target),
            Value::Bool(is_dashed),
            fields,
            Value::Node(net),
            Value::Area(place),
        ],
    ) = parts(term)
    else {
        return Err(term);
    };
    let fields = fields.as_text().unwrap_or_default();
    let (from, into) = fields.split_once("=>").unwrap_or((fields, ""));
    let fields = [from, into].map(|side| {
        side.trim()
            .split('.')
            .filter(|name| !name.is_empty())
            .map(Arc::from)
            .collect()
    });
    Ok(Pin {
        name: name.as_text().map(Arc::from),
        is_target: *is_target,
        is_dashed: *is_dashed,
        fields,
        net: *net,
        place: place.bounds(),
    })
}

fn part(kind: &str, label: &str, mut pins: Vec<Pin>, place: Rect) -> Checked<Part> {
    static LABEL: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"^((?:(?:inline|redeclare|var|input|output)\s+)*)(?:([^\s:]+)::)?([^\s:]+)\s*(?::\s*(\S+))?$")
            .expect("a valid pattern")
    });
    pins.sort_by(|a, b| {
        a.place
            .y0
            .total_cmp(&b.place.y0)
            .then(a.place.x0.total_cmp(&b.place.x0))
    });
    // Several wires may meet at one port.
    pins.dedup_by(|later, first| {
        later.net == first.net
            && later.is_target == first.is_target
            && later.place.contains(first.place.center())
    });
    let fault = |message: String, hint: &str| {
        Diagnostic::error(Code::BadValue, message)
            .at(place)
            .hint(hint)
    };
    let (owner, ty, is_inherited, is_redeclared, is_inline) = Default::default();
    let mut part = Part {
        role: Role::Block,
        owner,
        name: label.into(),
        ty,
        is_inherited,
        is_redeclared,
        is_inline,
        pins,
        place,
    };
    if kind == "literal" {
        let literal = Literal::parse(label).ok_or_else(|| {
            fault(
                format!("`{label}` is no value"),
                "an Int has 32 bits, and a String stands in quotes",
            )
        })?;
        return Ok(Part {
            role: Role::Literal(literal),
            ..part
        });
    }
    let found = LABEL.captures(label).filter(|found| {
        found
            .iter()
            .skip(2)
            .flatten()
            .all(|name| syntax::is_name(name.as_str()))
    });
    let found = found.ok_or_else(|| {
        fault(
            format!("`{label}` is no label of Bloqqi"),
            "write `name: Type`, with names that are no keywords",
        )
    })?;
    let has = |wanted: &str| found[1].split_whitespace().any(|word| word == wanted);
    let name = |group| found.get(group).map(|name| Arc::from(name.as_str()));
    (
        part.owner,
        part.name,
        part.ty,
        part.is_inline,
        part.is_redeclared,
    ) = (
        name(2),
        found[3].into(),
        name(4),
        has("inline"),
        has("redeclare"),
    );
    part.role = match (
        kind,
        Storage::ALL
            .into_iter()
            .find(|storage| has(storage.keyword())),
    ) {
        (_, Some(storage)) => Role::Variable(storage),
        ("parameter", _) if part.pins.iter().any(|pin| pin.is_target) => Role::Output,
        ("output", _) => Role::Output,
        ("input" | "parameter", _) => Role::Input,
        _ => Role::Block,
    };
    Ok(part)
}
