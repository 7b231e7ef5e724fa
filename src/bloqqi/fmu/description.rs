//! The `modelDescription.xml` of an FMU.

use std::fmt::Write as _;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::diagnostic::{Code, Diagnostic};
use crate::bloqqi::faults::Checked;
use crate::bloqqi::model::{BOOL, Exposed, INT, REAL, TypeId};

const INPUT: &str = r#"causality="input" variability="discrete""#;
const OUTPUT: &str = r#"causality="output" variability="discrete" initial="exact""#;
const PARAMETER: &str = r#"causality="parameter" variability="fixed""#;

pub(super) struct Description<'a> {
    pub name: String,
    pub guid: String,
    /// In seconds.
    pub period: f64,
    pub can_serialise: bool,
    pub ports: &'a [Exposed],
}

impl Description<'_> {
    /// Names hold only letters, digits and underscores, so nothing needs escaping.
    pub fn to_xml(&self) -> Checked<String> {
        let Self {
            name,
            guid,
            period,
            can_serialise,
            ..
        } = self;
        let variables = self.variables()?;
        let outputs = self.outputs();
        Ok(format!(
            r#"<?xml version="1.0" encoding="UTF-8"?>
<fmiModelDescription fmiVersion="2.0" modelName="{name}" guid="{guid}" generationTool="diagrammar" variableNamingConvention="flat">
  <CoSimulation modelIdentifier="{name}" canHandleVariableCommunicationStepSize="true" canGetAndSetFMUstate="true" canSerializeFMUstate="{can_serialise}">
    <SourceFiles><File name="model.c"/></SourceFiles>
  </CoSimulation>
  <DefaultExperiment startTime="0" stepSize="{period:?}"/>
  <ModelVariables>
{variables}  </ModelVariables>
  <ModelStructure>
{outputs}  </ModelStructure>
</fmiModelDescription>
"#
        ))
    }

    fn variables(&self) -> Checked<String> {
        let mut variables = Variables::default();
        let mut seen = FxHashSet::default();
        for port in self.ports {
            let name = port.name("_");
            if !seen.insert(name.clone()) {
                let message = format!("two variables would be called `{name}` in the FMU");
                let hint = format!("rename `{}`", port.path.join("."));
                return Err(Diagnostic::error(Code::DeclaredTwice, message).hint(hint));
            }
            let attributes = if port.is_output() { OUTPUT } else { INPUT };
            variables.add(&name, port.ty, attributes, zero(port.ty));
        }
        let period = format!("{:?}", self.period);
        variables.add("sampling-period", REAL, PARAMETER, &period);
        variables.add("execution-time", REAL, PARAMETER, "0.0");
        Ok(variables.text)
    }

    /// The standard counts the variables from 1, and allows no empty list.
    fn outputs(&self) -> String {
        let mut list = String::new();
        for (port, index) in self.ports.iter().zip(1..) {
            if port.is_output() {
                _ = writeln!(list, r#"      <Unknown index="{index}" dependencies=""/>"#);
            }
        }
        if list.is_empty() {
            return list;
        }
        format!("    <Outputs>\n{list}    </Outputs>\n")
    }
}

#[derive(Default)]
struct Variables {
    text: String,
    /// Each type numbers its value references by itself.
    counts: FxHashMap<TypeId, usize>,
}

impl Variables {
    fn add(&mut self, name: &str, ty: TypeId, attributes: &str, start: &str) {
        let reference = self.counts.entry(ty).or_default();
        let head = format!(r#"name="{name}" valueReference="{reference}" {attributes}"#);
        let value = format!(r#"<{} start="{start}"/>"#, element(ty));
        _ = writeln!(
            self.text,
            "    <ScalarVariable {head}>{value}</ScalarVariable>"
        );
        *reference += 1;
    }
}

fn element(ty: TypeId) -> &'static str {
    match ty {
        INT => "Integer",
        REAL => "Real",
        BOOL => "Boolean",
        _ => "String",
    }
}

fn zero(ty: TypeId) -> &'static str {
    match ty {
        INT | REAL => "0",
        BOOL => "false",
        _ => "",
    }
}
