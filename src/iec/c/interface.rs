//! Writes the whole file, with the functions that the user calls.

use std::time::Duration;

use super::body::function_text;
use super::carriers::Carrier;
use super::definitions::{identifiers, includes};
use super::limits;
use super::literals::{duration, integer};
use super::names::PortNames;
use super::ports::Port;
use super::support::{SUPPORT, routine};
use super::types::Field;
use super::writer::Writer;
use crate::base::diagnostic::Diagnostic;
use crate::base::written::Written;
use crate::c::{self, ASK_FOR_POSIX, Causality, Linkage, fmu, quoted};
use crate::iec::model::{Project, Type};
use crate::iec::program::Program;
use crate::iec::{Checked, run};

const DEFAULT_PERIOD: Duration = Duration::from_millis(100);
const FAULTS: &str = "NULL, or the first runtime error of the last scan.";

/// Clang would otherwise round `a * b + c` only once. In C99, GCC does not.
const NO_FUSING: &str = "#ifdef __clang__\n#pragma STDC FP_CONTRACT OFF\n#endif\n\n";

const FOR_FMU: &str = "
#define BLOQQI_INIT(vars) bloqqi_init(vars)
#define BLOQQI_SET_PERIOD(vars, seconds) ((vars)->state.period = bloqqi_time_of_seconds(seconds))
";

/// What is made of the C.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Target {
    /// A file for the user's own C to call.
    Library,
    /// A file with a `main` that runs the program on CSV.
    Driver,
    Fmu,
}

impl Program {
    /// Each scan moves the clock of the timers on by the period.
    pub(crate) fn write_c(
        &self,
        target: Target,
        period: Option<Duration>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Checked<Written> {
        let main = self.main()?;
        let units = run::units(&self.project, main)?;
        let mut writer = Writer::new(&self.project, &units, &main.name);
        let mut port_names = PortNames::default();
        let ports = writer.ports(&self.unchanged_values(), &mut port_names);
        let file = File {
            target,
            period: period.unwrap_or(DEFAULT_PERIOD),
            ports: &ports,
        };
        warnings.extend(limits::warnings(&writer, &file, period.is_some()));
        let source = file.source(&mut writer, port_names);
        if target != Target::Fmu {
            return Ok(source.into());
        }
        let model = fmu::Model {
            name: main.name.to_string(),
            source,
            ports: ports
                .iter()
                .map(|port| file.for_fmu(port, &self.project))
                .collect(),
            period: file.period,
            can_serialise: true,
        };
        model.write(warnings)
    }
}

pub(super) struct File<'p, 'a> {
    pub target: Target,
    pub period: Duration,
    pub ports: &'p [Port<'a>],
}

impl<'a> File<'_, 'a> {
    fn source(&self, writer: &mut Writer<'a>, port_names: PortNames) -> String {
        let globals = writer.fields(&writer.project.globals);
        writer.write_pous();
        self.declare_main_vars(writer, &globals);
        let mut ending = self.entry_points(writer);
        match self.target {
            Target::Library => {}
            Target::Driver => ending += &writer.driver(self.ports, port_names, self.period),
            Target::Fmu => ending += FOR_FMU,
        }
        let program = writer.definitions.used_by(&ending) + &ending;
        let code = SUPPORT.used_by(&program) + &program;

        let mut text = self.header(writer, &code);
        text += "#ifndef BLOQQI_HEADER\n\n";
        text += &includes(&code);
        text += "\n";
        text += NO_FUSING;
        text += self.linkage().define_fault();
        text + &code + "\n#endif\n"
    }

    /// The declarations that the user's own C sees.
    fn header(&self, writer: &Writer, code: &str) -> String {
        let mut text = include_str!("preface.h")
            .replace("PERIOD", &format!("{:?}", self.period).replace('µ', "u"))
            .replace("NAME", &writer.main.pou.name);
        if self.target == Target::Driver {
            text += ASK_FOR_POSIX;
        }
        text += "#include <stdbool.h>\n#include <stddef.h>\n#include <stdint.h>\n\n";
        text += &self.linkage().declare_fault(FAULTS);
        let declarations = &writer.types.declarations;
        let has_strings = |code| identifiers(code).contains(&"bloqqi_string");
        if has_strings(declarations) || has_strings(code) {
            let room = writer.types.string_bytes.to_string();
            text += &include_str!("string_type.h").replace("ROOM", &room);
        }
        let linkage = self.linkage().keyword();
        text += declarations;
        text += &format!("{linkage}void bloqqi_init(Main_VARS *vars);\n");
        text + &format!("{linkage}void bloqqi_main(Main_VARS *vars);\n\n")
    }

    fn declare_main_vars(&self, writer: &mut Writer, globals: &[Field]) {
        let field = |declaration: &str, remark: &str| Field {
            declaration: declaration.into(),
            remarks: remark.lines().map(String::from).collect(),
        };
        let main = writer.named_type(&writer.main.pou.name);
        let mut state = vec![field(&format!("{main} program"), "")];
        if !globals.is_empty() {
            writer.declare_struct(globals, "Main_GLOBALS");
            state.push(field("Main_GLOBALS global", ""));
        }
        state.extend([
            field("int64_t now", "the clock of the timers"),
            field("int64_t period", "what the clock gains after each scan"),
            field("uint32_t steps", "the watchdog's count"),
            field("bool has_started", ""),
        ]);
        writer.declare_struct(&state, "Main_STATE");
        for (name, is_output) in [("Main_INPUT", false), ("Main_OUTPUT", true)] {
            let fields: Vec<Field> = self.side(is_output).map(|it| self.field(it)).collect();
            writer.declare_struct(&fields, name);
        }
        let parts = ["Main_INPUT input", "Main_OUTPUT output", "Main_STATE state"];
        writer.declare_struct(&parts.map(|part| field(part, "")), "Main_VARS");
    }

    fn field(&self, port: &Port) -> Field {
        let carrier = self.carrier(port);
        let mut remarks: Vec<String> = carrier.unit().into_iter().map(String::from).collect();
        if let Some(variable) = port.part.location.whole {
            remarks.extend(variable.location.clone());
            remarks.extend(variable.remarks());
        }
        Field {
            declaration: carrier.declaration(&port.field),
            remarks,
        }
    }

    fn entry_points(&self, writer: &mut Writer<'a>) -> String {
        let linkage = self.linkage().keyword();
        let mut init = vec![
            "memset(vars, 0, sizeof *vars);".into(),
            "bloqqi_set_up(&vars->state);".into(),
        ];
        init.extend(self.copies(false, Carrier::show));
        init.push("bloqqi_show_outputs(vars);".into());

        let mut main = vec![
            "bloqqi_fault = NULL;".into(),
            "/* A Main_VARS may also be zeroed. Its inputs then start at zero. */".into(),
            "if (!vars->state.has_started) bloqqi_set_up(&vars->state);".into(),
        ];
        main.extend(self.copies(false, Carrier::take));
        main.push("bloqqi_scan(&vars->state);".into());
        main.push("bloqqi_show_outputs(vars);".into());

        let mut outputs = self.copies(true, Carrier::show);
        if outputs.is_empty() {
            outputs.push("(void)vars;".into());
        }
        let functions = [
            function_text(
                "static void bloqqi_set_up(Main_STATE *plc)",
                self.set_up(writer),
            ),
            function_text(
                "static void bloqqi_scan(Main_STATE *plc)",
                self.scan(writer),
            ),
            function_text("static void bloqqi_show_outputs(Main_VARS *vars)", outputs),
            function_text(&format!("{linkage}void bloqqi_init(Main_VARS *vars)"), init),
            function_text(&format!("{linkage}void bloqqi_main(Main_VARS *vars)"), main),
        ];
        functions.join("\n\n") + "\n"
    }

    /// Gives a zeroed state its initial values.
    fn set_up(&self, writer: &mut Writer<'a>) -> Vec<String> {
        let mut lines = writer.initialise_members("plc->global.", &writer.project.globals);
        lines.extend(writer.set_defaults_of_named("plc->program", &writer.main.pou.name));
        let period = duration(self.period.as_nanos() as i128);
        lines.push(format!("plc->period = {period};"));
        lines.push("plc->has_started = true;".into());
        lines
    }

    fn scan(&self, writer: &Writer) -> Vec<String> {
        let given = self
            .ports
            .iter()
            .filter(|port| port.causality != Causality::Output);
        let mut lines: Vec<String> = given.filter_map(limit).collect();
        let main = &writer.functions[&writer.main.pou.name];
        lines.push("plc->steps = 0;".into());
        lines.push(format!("{main}(plc, &plc->program);"));
        let fault = quoted("error: the clock has run for 292 years");
        lines.push(format!(
            "plc->now = bloqqi_add_time(plc->now, plc->period, {fault});"
        ));
        lines
    }

    /// For each port of one side, what `copy` makes of its field and its variable.
    fn copies(&self, is_output: bool, copy: fn(Carrier, &str, &str) -> String) -> Vec<String> {
        let mut lines = Vec::new();
        for port in self.side(is_output) {
            let field = format!("vars->{}", member_of(port));
            let variable = format!("vars->state.{}", port.part.member);
            lines.push(copy(self.carrier(port), &field, &variable));
        }
        lines
    }

    /// The ports in `output`, or in `input`. Only an FMU has the settings there: in C, the zeros of
    /// a `Main_VARS` would take the place of their values.
    fn side(&self, is_output: bool) -> impl Iterator<Item = &Port<'a>> {
        self.ports.iter().filter(move |port| match port.causality {
            Causality::Output => is_output,
            Causality::Input => !is_output,
            Causality::Setting => !is_output && self.target == Target::Fmu,
        })
    }

    pub fn carrier(&self, port: &Port) -> Carrier {
        Carrier::of(&port.part, self.target == Target::Fmu)
    }

    fn linkage(&self) -> Linkage {
        match self.target {
            Target::Fmu => Linkage::Internal,
            Target::Library | Target::Driver => Linkage::External,
        }
    }

    fn for_fmu(&self, port: &Port, project: &Project) -> c::Port {
        let carrier = self.carrier(port);
        c::Port {
            name: port.name.clone(),
            ty: carrier.port_type(),
            causality: port.causality,
            member: member_of(port),
            start: carrier.start(&port.part, project),
        }
    }
}

/// The statement that keeps a value from outside within its length or its subrange, if it has one.
fn limit(port: &Port) -> Option<String> {
    let variable = format!("plc->{}", port.part.member);
    let value = match port.part.location.ty {
        Type::Text(_, length) => format!("bloqqi_left({variable}, {length})"),
        Type::Range(ty, range) => {
            let (low, high) = (integer(*range.start()), integer(*range.end()));
            let fault = quoted(&format!("error: `{}` lies outside its subrange", port.name));
            format!(
                "{}({variable}, {low}, {high}, {fault})",
                routine("within", *ty)
            )
        }
        _ => return None,
    };
    Some(format!("{variable} = {value};"))
}

/// Where a port lies in `Main_VARS`.
fn member_of(port: &Port) -> String {
    match port.causality {
        Causality::Output => format!("output.{}", port.field),
        Causality::Input | Causality::Setting => format!("input.{}", port.field),
    }
}
