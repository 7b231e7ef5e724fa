//! Reads the `modelDescription.xml` of an FMU.

use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use roxmltree::Node;
use rustc_hash::FxHashMap;

use super::variable::{Causality, Items, Type, Variable};
use crate::base::diagnostic::{Code, Diagnostic, Error, Place};
use crate::base::{encoding, xml};
use crate::translate::simulation::port::Stepping;

/// How the standard's categories for warnings and errors start. The others only trace the calls.
const STATUS_CATEGORIES: &str = "logStatus";

pub(super) struct Description {
    /// The name of the binary, without its extension.
    pub identifier: String,
    pub guid: String,
    pub variables: Vec<Variable>,
    /// The model's time at the first scan, in seconds.
    pub start_time: f64,
    /// That of its solver.
    pub tolerance: Option<f64>,
    pub stepping: Stepping,
    /// Those in which it logs what goes wrong.
    pub log_categories: Vec<String>,
    positions: FxHashMap<Arc<str>, usize>,
}

impl Description {
    /// `name` is that of the FMU.
    pub fn read(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        let file = format!("{name}/modelDescription.xml");
        let within = |error: Diagnostic| Error::from(error).in_file(&file);
        let (text, _) = encoding::decode_or_guess(bytes).map_err(|error| error.in_file(&file))?;
        let document = xml::parse(&text).map_err(within)?;
        let root = document.root_element();
        let co_simulation = co_simulation(root)?;
        Self::from_xml(root, co_simulation).map_err(within)
    }

    fn from_xml(root: Node, co_simulation: Node) -> Result<Self, Diagnostic> {
        let enumerations = enumerations(root)?;
        let mut variables = Vec::new();
        for node in listed(root, "ModelVariables") {
            variables.push(variable(node, &enumerations)?);
        }
        let names = variables.iter().map(|variable| variable.name.clone());
        let positions = names.zip(0..).collect();

        let experiment = |attribute| match child(root, "DefaultExperiment") {
            Some(node) => optional::<f64>(node, attribute),
            None => Ok(None),
        };
        let step = experiment("stepSize")?.and_then(|step| Duration::try_from_secs_f64(step).ok());
        let flag = co_simulation.attribute("canHandleVariableCommunicationStepSize");
        let categories = listed(root, "LogCategories").filter_map(|node| node.attribute("name"));
        Ok(Self {
            identifier: required(co_simulation, "modelIdentifier")?,
            guid: required(root, "guid")?,
            variables,
            start_time: experiment("startTime")?.unwrap_or(0.0),
            tolerance: experiment("tolerance")?.filter(|tolerance| *tolerance > 0.0),
            stepping: Stepping {
                size: step.filter(|step| !step.is_zero()),
                can_vary: matches!(flag, Some("true" | "1")),
            },
            log_categories: categories
                .filter(|name| name.starts_with(STATUS_CATEGORIES))
                .map(String::from)
                .collect(),
            positions,
        })
    }

    /// Case does not matter where it leaves no choice.
    pub fn position(&self, wanted: &str) -> Option<usize> {
        if let Some(position) = self.positions.get(wanted) {
            return Some(*position);
        }
        let is_alike =
            |position: &usize| self.variables[*position].name.eq_ignore_ascii_case(wanted);
        let mut alike = (0..self.variables.len()).filter(is_alike);
        alike.next().filter(|_| alike.next().is_none())
    }
}

/// The element `CoSimulation`, or the reason why this kind of FMU cannot be run.
fn co_simulation<'a, 'input>(root: Node<'a, 'input>) -> Result<Node<'a, 'input>, Diagnostic> {
    let message = match (root.attribute("fmiVersion"), child(root, "CoSimulation")) {
        (None, _) => "the FMU's description states no FMI version".into(),
        (Some(version), _) if !version.starts_with("2.") => {
            format!("the FMU is for FMI {version}, and only FMI 2.0 can be run")
        }
        (_, None) => "the FMU is not for co-simulation, so it has no solver of its own".into(),
        (_, Some(node)) => return Ok(node),
    };
    let hint = "export the model again, as FMI 2.0 for co-simulation";
    Err(Diagnostic::error(Code::BadFmu, message).hint(hint))
}

/// The items of each, by the name of its type.
fn enumerations(root: Node) -> Result<FxHashMap<String, Items>, Diagnostic> {
    let mut enumerations = FxHashMap::default();
    for ty in listed(root, "TypeDefinitions") {
        let mut items = Vec::new();
        for item in listed(ty, "Enumeration") {
            items.push((required(item, "name")?, required(item, "value")?));
        }
        if !items.is_empty() {
            enumerations.insert(required(ty, "name")?, items.into());
        }
    }
    Ok(enumerations)
}

fn variable(node: Node, enumerations: &FxHashMap<String, Items>) -> Result<Variable, Diagnostic> {
    let name: String = required(node, "name")?;
    let typed = node.children().find_map(|own| Some((own, type_of(own)?)));
    let Some((element, ty)) = typed else {
        return Err(faulty(node, format!("the variable `{name}` has no type")));
    };
    let declared_type = element.attribute("declaredType");
    let variability = node.attribute("variability");
    let causality = match (node.attribute("causality"), variability) {
        (Some("input"), _) => Causality::Input,
        (Some("output"), _) => Causality::Output,
        (Some("parameter"), Some("tunable")) => Causality::TunableParameter,
        _ => Causality::Other,
    };
    Ok(Variable {
        name: name.into(),
        reference: required(node, "valueReference")?,
        ty,
        items: declared_type.and_then(|name| enumerations.get(name).cloned()),
        causality,
        takes_start_value: element.has_attribute("start") && variability != Some("constant"),
    })
}

fn type_of(element: Node) -> Option<Type> {
    match element.tag_name().name() {
        "Real" => Some(Type::Real),
        "Integer" | "Enumeration" => Some(Type::Integer),
        "Boolean" => Some(Type::Boolean),
        "String" => Some(Type::String),
        _ => None,
    }
}

fn child<'a, 'input>(parent: Node<'a, 'input>, tag: &str) -> Option<Node<'a, 'input>> {
    parent.children().find(|node| node.tag_name().name() == tag)
}

/// The elements within the child that has the tag.
fn listed<'a, 'input>(
    parent: Node<'a, 'input>,
    tag: &str,
) -> impl Iterator<Item = Node<'a, 'input>> {
    let list = child(parent, tag).into_iter();
    list.flat_map(|list| list.children())
        .filter(Node::is_element)
}

fn optional<T: FromStr>(node: Node, attribute: &str) -> Result<Option<T>, Diagnostic> {
    let Some(text) = node.attribute(attribute) else {
        return Ok(None);
    };
    match text.parse().or_else(|_| text.trim().parse()) {
        Ok(value) => Ok(Some(value)),
        Err(_) => Err(faulty(
            node,
            format!("`{text}` is no number for `{attribute}`"),
        )),
    }
}

fn required<T: FromStr>(node: Node, attribute: &str) -> Result<T, Diagnostic> {
    let tag = node.tag_name().name();
    optional(node, attribute)?.ok_or_else(|| faulty(node, format!("`{tag}` has no `{attribute}`")))
}

fn faulty(node: Node, message: String) -> Diagnostic {
    let place = Place::in_text(node.document().input_text(), node.range().start);
    let error = Diagnostic::error(Code::BadFmu, message).at(place);
    error.hint("export the model again")
}
