//! The `main` that runs a program on CSV.
//!
//! As in the simulator, a column may set any variable, so it works on `state` and not on `input`.

use std::fmt::Write as _;
use std::time::Duration;

use rustc_hash::FxHashSet;

use super::body::function_text;
use super::names::PortNames;
use super::parts::{Part, single_values};
use super::ports::Port;
use super::support::{routine, word_list};
use super::writer::Writer;
use crate::c::{Causality, pacing, quoted};
use crate::iec::model::{Elementary, Section, Type};

impl<'a> Writer<'a> {
    /// `names` has those of the ports.
    pub fn driver(&mut self, ports: &[Port<'a>], mut names: PortNames, period: Duration) -> String {
        let mut text = String::from("\nstatic Main_VARS bloqqi_vars;\n\n");
        text += "static const bloqqi_column bloqqi_columns[] = {\n";
        for port in ports {
            text += &self.column(&port.name, &port.part, port.causality == Causality::Output);
        }
        let used: FxHashSet<&str> = ports.iter().map(|port| &*port.part.member).collect();
        for part in self.all_values() {
            if !used.contains(&*part.member) {
                text += &self.column(&names.take(&part.location.path), &part, false);
            }
        }
        text += "    {NULL, NULL, NULL, NULL, NULL},\n};\n\n";
        text + &pacing(period) + include_str!("driver.c")
    }

    fn all_values(&self) -> Vec<Part<'a>> {
        let (project, main) = (self.project, &self.main.pou);
        let own = main
            .variables
            .iter()
            .filter(|it| it.section != Section::External);
        let own = own.filter_map(|variable| Part::of_main(project, main, variable));
        let globals = project.globals.iter();
        let globals = globals.filter_map(|global| Part::of_global(project, main, global));
        single_values(project, own.chain(globals).collect())
    }

    /// A row of `bloqqi_columns`.
    fn column(&mut self, name: &str, part: &Part<'a>, is_output: bool) -> String {
        let location = &part.location;
        let mut aliases = location.aliases();
        aliases.extend([location.path.clone(), location.path.replace(", ", ",")]);
        aliases.retain(|alias| alias != name && !alias.contains('|'));
        aliases.dedup();
        let (read, print) = match location.ty.elementary() {
            Some(ty @ Elementary::Time) => {
                ("bloqqi_read_milliseconds".into(), routine("print", ty))
            }
            Some(ty) => (routine("read", ty), routine("print", ty)),
            None => self.enumeration_in_cells(location.ty),
        };
        let print = if is_output { &print } else { "NULL" };
        let (name, aliases, member) = (quoted(name), word_list(aliases), &part.member);
        format!("    {{{name}, {aliases}, &bloqqi_vars.state.{member}, {read}, {print}}},\n")
    }

    /// The functions that read and print its values. They are written at first use.
    fn enumeration_in_cells(&mut self, ty: &Type) -> (String, String) {
        let spelt = self.spell_type(ty, "value");
        let [list, read, print] =
            ["values", "read", "print"].map(|it| format!("bloqqi_{it}_{spelt}"));
        if let Type::Enum(values) = ty
            && !self.definitions.has(&list)
        {
            let mut text = format!("static const bloqqi_value {list}[] = {{\n");
            for value in values {
                let constant = self.enum_constant(ty, value);
                _ = writeln!(text, "    {{{}, {constant}}},", quoted(value));
            }
            self.definitions.add(&list, text + "    {NULL, 0},\n};");

            let head = format!("static bool {read}(const char *cell, void *variable)");
            let line = format!("return bloqqi_read_value(cell, variable, {list});");
            self.definitions
                .add(&read, function_text(&head, vec![line]));
            let head = format!("static void {print}(const void *variable)");
            let line = format!("bloqqi_print_value(variable, {list});");
            self.definitions
                .add(&print, function_text(&head, vec![line]));
        }
        (read, print)
    }
}
