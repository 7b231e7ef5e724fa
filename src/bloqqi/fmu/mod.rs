//! Writes a program as an FMI 2.0 co-simulation FMU.

#[cfg(feature = "fmu")]
mod archive;

use std::fmt::Write as _;

use rustc_hash::FxHashSet;

use super::model::{Kind, REAL, STRING};
use super::program::Executable;
use super::syntax::Storage;
use super::{Checked, c};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::written::Written;
use crate::bloqqi::settings::Settings;

pub(super) fn write(
    executable: &Executable,
    settings: &Settings,
    warnings: &mut Vec<Diagnostic>,
) -> Checked<Written> {
    let model = &executable.model;
    if let Some(external) = executable
        .types
        .iter()
        .map(|ty| &model.types[*ty])
        .find(|ty| matches!(ty.kind, Kind::External))
    {
        let error = Diagnostic::error(
            Code::Unsupported,
            format!(
                "`{}` is external, so the FMU would lack its code",
                external.name
            ),
        );
        return Err(error
            .at(external.place)
            .in_file(&external.file)
            .hint("use `input` and `output` variables, or write it as a function"));
    }
    let (name, program) = (
        model.name(executable.main).replace('$', "_"),
        c::with_ports(executable)?,
    );
    let period = settings.period.map_or(1.0, |period| period.as_secs_f64());
    // FNV-1a, which is the same on every machine.
    let hash = program
        .bytes()
        .chain(period.to_le_bytes())
        .fold(0x6c62272e07bb014262b821756295c58d_u128, |hash, byte| {
            (hash ^ u128::from(byte)).wrapping_mul((1 << 88) + 0x13b)
        });
    let guid = format!("{{{hash:032x}}}");
    // A String is a pointer, which means nothing in another process.
    let can_serialise = !executable.types.contains(&STRING);
    let references: Vec<String> = (0..=STRING)
        .map(|ty| {
            executable
                .exposed
                .iter()
                .zip(0..)
                .filter(|own| own.0.ty == ty)
                .map(|(_, port)| format!("{port}, "))
                .collect()
        })
        .collect();
    let mut source = format!("{}{program}", include_str!("preface.h"));
    _ = writeln!(
        source,
        "#define BLOQQI_GUID \"{guid}\"\n#define BLOQQI_PERIOD {period:?}\n#define BLOQQI_CAN_SERIALISE {can_serialise}\n"
    );
    source += "/* The port of each value reference, by type. The last number only keeps the array from being empty. */\n";
    for (name, ports) in ["integers", "reals", "booleans", "strings"]
        .iter()
        .zip(references)
    {
        _ = writeln!(
            source,
            "static const size_t bloqqi_{name}[] = {{{ports}0}};"
        );
    }
    source = source + "\n" + include_str!("interface.c");
    let text = description(executable, &name, &guid, period, can_serialise)?;
    Ok(Written {
        binary: Some(archive::pack(&name, &text, &source, warnings)?),
        text,
    })
}

/// Names hold only letters, digits and underscores, so nothing needs escaping.
fn description(
    executable: &Executable,
    name: &str,
    guid: &str,
    period: f64,
    can_serialise: bool,
) -> Checked<String> {
    let (mut variables, mut outputs, mut counts, mut seen) =
        (String::new(), String::new(), [0; 4], FxHashSet::default());
    let mut add = |name: &str, ty: usize, kind: &str, start: &str| {
        let element = ["Integer", "Real", "Boolean", "String"][ty];
        _ = writeln!(
            variables,
            r#"    <ScalarVariable name="{name}" valueReference="{}" {kind}><{element} start="{start}"/></ScalarVariable>"#,
            counts[ty]
        );
        counts[ty] += 1;
    };
    for (exposed, index) in executable.exposed.iter().zip(1..) {
        let (own, start) = (exposed.name("_"), ["0", "0", "false", ""][exposed.ty]);
        if !seen.insert(own.clone()) {
            let error = Diagnostic::error(
                Code::DeclaredTwice,
                format!("two variables would be called `{own}` in the FMU"),
            );
            return Err(error.hint(format!("rename `{}`", exposed.path.join("."))));
        }
        if exposed.storage == Storage::Output {
            add(
                &own,
                exposed.ty,
                r#"causality="output" variability="discrete" initial="exact""#,
                start,
            );
            _ = writeln!(
                outputs,
                r#"      <Unknown index="{index}" dependencies=""/>"#
            );
        } else {
            add(
                &own,
                exposed.ty,
                r#"causality="input" variability="discrete""#,
                start,
            );
        }
    }
    for (name, start) in [("sampling-period", period), ("execution-time", 0.0)] {
        add(
            name,
            REAL,
            r#"causality="parameter" variability="fixed""#,
            &format!("{start:?}"),
        );
    }
    let outputs = if outputs.is_empty() {
        outputs
    } else {
        format!("    <Outputs>\n{outputs}    </Outputs>\n")
    };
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

#[cfg(not(feature = "fmu"))]
mod archive {
    use super::{Checked, Diagnostic};

    pub(super) fn pack(_: &str, _: &str, _: &str, _: &mut Vec<Diagnostic>) -> Checked<Vec<u8>> {
        Err(Diagnostic::error(Code::Format, "this build writes no FMUs")
            .hint("enable the feature `fmu`"))
    }
}
