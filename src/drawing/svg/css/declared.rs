//! Picks the declarations that count for one element, and notes where that cannot be told.

use std::borrow::Cow;

use roxmltree::Node;
use smallvec::SmallVec;

use crate::base::diagnostic::{Code, Diagnostic};
use crate::drawing::svg::css::candidates::{Candidate, Origin};
use crate::drawing::svg::css::condition::Applies;
use crate::drawing::svg::css::properties::{self, Kind, Property, Reading, property};
use crate::drawing::svg::css::sheet::Sheet;
use crate::drawing::svg::css::syntax::{Declaration, unquoted};
use crate::drawing::svg::css::variables::{self, Lack, Variables};
use crate::drawing::svg::elements::{Ids, is_html};
use crate::drawing::svg::unknown::{Reach, Unknown, Unknowns};

/// What counts of the candidates, and the error if the file must be refused for one of them.
pub(super) fn decide<'a>(
    element: Node,
    candidates: Vec<Candidate<'a>>,
    context: &Context,
    unknowns: &mut Unknowns,
) -> (Declared<'a>, Option<Diagnostic>) {
    let mut judge = Judge {
        element,
        context,
        unknowns,
        declared: Declared::default(),
        settled: SmallVec::new(),
        refusal: None,
    };
    judge.decide(candidates);
    (judge.declared, judge.refusal)
}

/// What is the same for all elements.
pub(super) struct Context<'a> {
    pub sheet: &'a Sheet,
    pub variables: &'a Variables<'a>,
    pub ids: &'a Ids<'a, 'a>,
}

#[derive(Default)]
pub(super) struct Declared<'a> {
    /// The weakest first. A property that usvg is told of has one at most.
    pub declarations: Vec<Declaration<'a>>,
    /// Whether they say other than the element's attributes do.
    pub is_restyled: bool,
}

impl Declared<'_> {
    pub fn value(&self, name: &str) -> Option<&str> {
        let found = self.declarations.iter().rfind(|found| found.name == name)?;
        Some(&found.value)
    }

    pub fn set(&mut self, name: &'static str, value: &'static str) {
        self.declarations
            .retain(|declaration| declaration.name != name);
        self.declarations.push(Declaration::new(name, value));
        self.is_restyled = true;
    }
}

struct Judge<'a, 'b> {
    element: Node<'b, 'b>,
    context: &'b Context<'b>,
    unknowns: &'b mut Unknowns,
    declared: Declared<'a>,
    /// The properties that have their value, of the few that matter.
    settled: SmallVec<[Cow<'a, str>; 8]>,
    refusal: Option<Diagnostic>,
}

impl<'a> Judge<'a, '_> {
    /// The strongest goes first, so that what it overrides need not be understood.
    fn decide(&mut self, candidates: Vec<Candidate<'a>>) {
        self.declared.is_restyled = self.element.has_attribute("style");
        for candidate in candidates.into_iter().rev() {
            self.declared.is_restyled |= candidate.origin != Origin::Attribute;
            if self.settled.contains(&candidate.declaration.name) {
                continue;
            }
            match candidate.applies {
                Applies::Always => self.take(candidate.declaration),
                applies => self.note_possible(&candidate.declaration, applies),
            }
        }
        self.declared.declarations.reverse();
        self.check_transform_box();
        self.check_animation();
    }

    fn take(&mut self, mut declaration: Declaration<'a>) {
        if variables::has_calls(&declaration.value) {
            declaration.value = self.without_variables(&declaration).into();
            self.declared.is_restyled = true;
        }
        let value = match property(&declaration.name) {
            Some(known) if !self.is_for_html(known) => self.plain_value(&declaration, known),
            _ => {
                self.check_unread(&declaration);
                Some(declaration.value)
            }
        };
        if let Some(value) = value {
            if properties::matters(&declaration.name, self.element) {
                self.settled.push(declaration.name.clone());
            }
            let declaration = Declaration::new(declaration.name, value);
            self.declared.declarations.push(declaration);
        }
    }

    /// The layout of HTML answers for these itself.
    fn is_for_html(&self, property: Property) -> bool {
        matches!(property.kind, Kind::Geometry | Kind::Transform) && is_html(self.element)
    }

    fn without_variables(&mut self, declaration: &Declaration) -> String {
        let Context { variables, ids, .. } = self.context;
        match variables.resolve(&declaration.value, self.element, ids) {
            Ok(value) => return value,
            // The page that the drawing was cut from may have defined it.
            Err(Lack::Undefined(name)) if declaration.name == "stroke" => {
                self.refusal = Some(undefined_stroke(&name));
            }
            Err(Lack::Undefined(_)) => {}
            Err(Lack::Uncertain) => self.note_possible(declaration, Applies::Perhaps),
        }
        "unset".into()
    }

    fn plain_value(
        &mut self,
        declaration: &Declaration<'a>,
        known: Property,
    ) -> Option<Cow<'a, str>> {
        let reading = known.read(&declaration.value);
        if matches!(&reading, Reading::Plain(value) if *value == declaration.value) {
            return Some(declaration.value.clone());
        }
        self.declared.is_restyled = true;
        let is_function = declaration.value.contains('(') && !declaration.value.contains("url(");
        match (reading, known.kind) {
            (Reading::Plain(value), _) => return Some(value.into_owned().into()),
            (Reading::Invalid, _) => {}
            (_, Kind::Paint) if is_function => self.refusal = Some(unread_colour(declaration)),
            (_, Kind::Transform) => self.refuse_transform(declaration),
            (_, Kind::Geometry) if !properties::has_geometry(self.element, &declaration.name) => {}
            _ => self.note(declaration, "is not read"),
        }
        None
    }

    fn check_unread(&mut self, declaration: &Declaration) {
        if matches!(
            &*declaration.value,
            "none" | "normal" | "visible" | "auto" | "1"
        ) {
            return;
        }
        if properties::moves_unread(&declaration.name) {
            self.refuse_transform(declaration);
        } else if properties::is_unread(&declaration.name) {
            self.note(declaration, "is not read");
        }
    }

    /// A transform about a shape's own box needs that box, which only usvg knows.
    fn check_transform_box(&mut self) {
        let Some(reference) = self.declared.value("transform-box") else {
            return;
        };
        let is_transformed =
            self.declared.value("transform").is_some() || self.element.has_attribute("transform");
        if is_transformed && reference != "view-box" {
            self.refuse_transform(&Declaration::new("transform-box", reference.to_owned()));
        }
    }

    /// To move the whole drawing changes nothing.
    fn refuse_transform(&mut self, declaration: &Declaration) {
        if self.element.parent_element().is_some() {
            self.refusal = Some(unread_transform(declaration));
        }
    }

    /// Another theme may have other colours, and any viewer larger letters, but all must show the
    /// same.
    fn note_possible(&mut self, declaration: &Declaration, applies: Applies) {
        let kind = property(&declaration.name).map(|known| known.kind);
        let is_recolouring = matches!(kind, Some(Kind::Paint | Kind::Colour | Kind::Filter))
            && !matches!(&*declaration.value, "none" | "transparent");
        if applies == Applies::InOtherTheme && is_recolouring {
            return;
        }
        if properties::matters(&declaration.name, self.element) && declaration.name != "font-size" {
            self.note(declaration, "may or may not apply here");
        }
    }

    fn note(&mut self, declaration: &Declaration, fault: &str) {
        let Declaration { name, value, .. } = declaration;
        let reach = if properties::moves(name) {
            Reach::Anywhere
        } else {
            Reach::InPlace
        };
        let cause = format!("the style `{name}: {value}` {fault}");
        self.unknowns.add(self.element, Unknown::new(cause, reach));
    }

    fn check_animation(&mut self) {
        let sheet = self.context.sheet;
        if sheet.keyframes.is_empty() {
            return;
        }
        let mut words = Vec::new();
        for declaration in &self.declared.declarations {
            if declaration
                .name
                .trim_start_matches("-webkit-")
                .starts_with("animation")
            {
                words.extend(declaration.value.split([' ', ',']).map(unquoted));
            }
        }
        let animations = words.iter().filter_map(|word| sheet.keyframes.get(*word));
        let changed: Vec<&String> = animations.flatten().collect();
        if changed.is_empty() {
            return;
        }
        // Dashes that run along a line for ever show all of it.
        if words.contains(&"infinite") && changed.iter().all(|name| *name == "stroke-dashoffset") {
            self.declared.set("stroke-dashoffset", "0");
            return;
        }
        let moves = changed.iter().any(|name| properties::moves(name));
        let reach = if moves {
            Reach::Anywhere
        } else {
            Reach::InPlace
        };
        self.unknowns.add(self.element, Unknown::animation(reach));
    }
}

fn undefined_stroke(name: &str) -> Diagnostic {
    let message =
        format!("strokes take their colour from `{name}`, which the file does not define");
    Diagnostic::error(Code::SvgColour, message).hint("define it in the SVG, or use plain colours")
}

fn unread_colour(declaration: &Declaration) -> Diagnostic {
    let message = format!("the colour `{}` cannot be read", declaration.value);
    Diagnostic::error(Code::SvgColour, message).hint("use RGB colours")
}

fn unread_transform(Declaration { name, value, .. }: &Declaration) -> Diagnostic {
    let message = format!("the CSS `{name}: {value}` cannot be read");
    Diagnostic::error(Code::SvgTransform, message)
        .hint("use the attribute `transform`, or print the drawing as a PDF")
}
