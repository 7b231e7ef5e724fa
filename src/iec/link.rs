//! Builds a whole program: the POUs that are asked for, with all that they use, each checked.

use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::check::{Environment, check};
use super::diagram::{self, Circuit};
use super::identifiers::Identifiers;
use super::library::{Body, Library};
use super::model::{Form, Name, Pou, PouKind, Project, Section, Variable};
use super::program::{Program, listed};
use super::settings::Settings;
use super::temporaries::name_temporaries;
use super::{Checked, plcopen};
use crate::base::diagnostic::{Code, Diagnostic, Place, suggest};
use crate::base::value::Value;

/// The program of a grammar's terms, one for each page. It is whole only if no error was added, and has no `gaps`.
///
/// `locate` gives places as users know them. Fails with the part of a term that is malformed.
pub(crate) fn from_terms<'a>(
    terms: &[&'a Value],
    gaps: &[(kurbo::Rect, String)],
    locate: &dyn Fn(Place) -> Place,
    settings: &Settings,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Program, &'a Value> {
    let mut circuit = Circuit::read(terms)?;
    let is_titled = diagram::choose_unit(&mut circuit, settings.pou, diagnostics);
    let header = circuit.take_header().and_then(|(text, place)| {
        let doubt = |error: Diagnostic| {
            let message = format!(
                "the printed declarations cannot be read, and are left out: {}",
                error.message
            );
            diagnostics.push(
                Diagnostic::warning(Code::LeftOut, message)
                    .at(place)
                    .hint("give them with --with"),
            );
        };
        super::text::library(&text).map_err(doubt).ok()
    });
    circuit.leave_gaps(gaps);
    let libraries: Vec<&Library> = settings.libraries.iter().copied().chain(&header).collect();
    let mut linker = Linker::new(&libraries, settings, diagnostics);
    linker.environment.needs_sheets = settings.keeps_sheets;
    let mut seen = FxHashSet::default();
    let programs: Vec<&Pou> = libraries
        .iter()
        .flat_map(|library| &library.units)
        .map(|unit| &unit.0)
        .filter(|pou| pou.kind == PouKind::Program && seen.insert(&pou.name))
        .collect();
    let printed = header
        .iter()
        .flat_map(|header| &header.units)
        .next()
        .map(|unit| unit.0.name.to_string());
    let name: Name = match (&settings.pou.map(String::from).or(printed), &programs[..]) {
        (Some(name), _) if is_titled && !super::identifiers::is_identifier(name) => {
            Identifiers::default().invent(name)
        }
        (Some(name), _) => name.as_str().into(),
        (None, [only]) => only.name.clone(),
        (None, []) => "Main".into(),
        (None, _) => {
            let error = Diagnostic::error(Code::WhichPou, "the declarations hold several programs");
            linker.diagnostics.push(error.hint(format!(
                "say with --pou which one is drawn: {}",
                listed(programs.iter().copied())
            )));
            programs[0].name.clone()
        }
    };
    if !super::identifiers::is_identifier(&name) {
        linker.diagnostics.push(
            Diagnostic::error(Code::WhichPou, format!("`{name}` cannot name a POU"))
                .hint("use letters, digits and underscores"),
        );
    }
    let mut pou = match linker.environment.units.get(&name) {
        Some((declared, ..)) => {
            let variables = declared.variables.iter().map(|variable| Variable {
                place: Place::Whole,
                ..variable.clone()
            });
            Pou {
                variables: variables.collect(),
                place: Place::Whole,
                ..(*declared).clone()
            }
        }
        None => {
            if !programs.is_empty() && !is_titled {
                let message = format!(
                    "the declarations have no POU `{name}`, so their variables are not used"
                );
                let hint = suggest(&name, programs.iter().map(|pou| &*pou.name));
                linker
                    .diagnostics
                    .push(Diagnostic::warning(Code::LeftOut, message).hint(hint));
            }
            Pou::new(name, PouKind::Program, Place::Whole)
        }
    };
    diagram::translate(
        circuit,
        &mut pou,
        None,
        &linker.environment,
        linker.diagnostics,
    );
    for network in &mut pou.body.networks {
        if let Some(region) = network.region
            && let Place::Ink { page, .. } = locate(region.into())
        {
            network.page = Some(page);
        }
    }
    linker.add(pou);
    Ok(linker.finish(None))
}

/// The program of a project file. It is whole only if no error was added.
pub(crate) fn from_library(
    library: &Library,
    settings: &Settings,
    diagnostics: &mut Vec<Diagnostic>,
) -> Program {
    let libraries: Vec<&Library> = [library]
        .into_iter()
        .chain(settings.libraries.iter().copied())
        .collect();
    let mut linker = Linker::new(&libraries, settings, diagnostics);
    let pous = || library.units.iter().map(|unit| &unit.0);
    let chosen: Vec<&Pou> = pous()
        .filter(|pou| settings.pou.as_ref().is_none_or(|name| pou.name.is(name)))
        .collect();
    if chosen.is_empty() {
        linker.diagnostics.push(match &settings.pou {
            Some(name) => Diagnostic::error(Code::WhichPou, format!("there is no POU `{name}`"))
                .hint(suggest(name, pous().map(|pou| &*pou.name))),
            None => Diagnostic::error(Code::WhichPou, "the file holds no POU")
                .hint("give declarations alone with --with"),
        });
    }
    chosen
        .into_iter()
        .for_each(|pou| _ = linker.want(&pou.name));
    linker.finish(settings.pou.is_none().then_some(library))
}

enum Unit {
    Pending(Name),
    Pou(Pou),
    Type(Variable),
}

struct Linker<'a> {
    environment: Environment<'a>,
    settings: &'a Settings<'a>,
    /// An edge leads from a user to what it uses.
    units: DiGraph<Unit, ()>,
    nodes: FxHashMap<Name, NodeIndex>,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl<'a> Linker<'a> {
    fn new(
        libraries: &[&'a Library],
        settings: &'a Settings<'a>,
        diagnostics: &'a mut Vec<Diagnostic>,
    ) -> Self {
        for library in libraries {
            diagnostics.extend(
                library
                    .warnings
                    .iter()
                    .cloned()
                    .chain(library.check_names().err())
                    .map(|found| found.in_file(&library.file)),
            );
        }
        Self {
            environment: Environment::new(libraries),
            settings,
            units: DiGraph::new(),
            nodes: FxHashMap::default(),
            diagnostics,
        }
    }

    fn want(&mut self, name: &Name) -> Option<NodeIndex> {
        let is_declared =
            self.environment.units.contains_key(name) || self.environment.types.contains_key(name);
        is_declared.then(|| {
            *self
                .nodes
                .entry(name.clone())
                .or_insert_with(|| self.units.add_node(Unit::Pending(name.clone())))
        })
    }

    fn uses(&mut self, user: NodeIndex, names: Vec<Name>) {
        let mut seen = FxHashSet::default();
        for name in names.iter().filter(|name| seen.insert(*name)) {
            self.want(name)
                .map(|used| self.units.add_edge(user, used, ()));
        }
    }

    fn add(&mut self, mut pou: Pou) {
        let node = *self
            .nodes
            .entry(pou.name.clone())
            .or_insert_with(|| self.units.add_node(Unit::Pending(pou.name.clone())));
        let mut names: Vec<Name> = pou
            .variables
            .iter()
            .flat_map(|variable| variable.ty.names())
            .cloned()
            .collect();
        if !self.environment.units.is_empty() {
            pou.body.visit(&mut |expr, _| {
                names.extend(if let Form::Call(name, _) = &expr.form {
                    Some(name.clone())
                } else {
                    None
                })
            });
        }
        self.uses(node, names);
        self.units[node] = Unit::Pou(pou);
    }

    /// Checks a declaration that stands in no POU.
    fn checked(&mut self, declaration: &Variable, library: &Library) -> Variable {
        let mut holder = Pou {
            variables: vec![declaration.clone()],
            ..Pou::new(
                declaration.name.clone(),
                PouKind::Program,
                declaration.place,
            )
        };
        let mut found = Vec::new();
        check(&mut holder, &self.environment, &mut found);
        self.diagnostics.extend(
            found
                .into_iter()
                .filter(Diagnostic::is_error)
                .map(|found| found.in_file(&library.file)),
        );
        holder.variables.swap_remove(0)
    }

    fn build(&mut self, node: NodeIndex, name: &Name) {
        if let Some(&(declared, library)) = self.environment.types.get(name) {
            self.units[node] = Unit::Type(self.checked(declared, library));
            return self.uses(node, declared.ty.names().into_iter().cloned().collect());
        }
        let (declared, body, library) = self.environment.units[name];
        let (mut pou, mut found) = (
            Pou {
                file: library.file.clone(),
                ..declared.clone()
            },
            Vec::new(),
        );
        match body {
            Body::Code(code) => {
                pou.body = code.body.clone().into();
                pou.variables.extend(code.temporaries.iter().cloned());
                check(&mut pou, &self.environment, &mut found);
                name_temporaries(&mut pou);
            }
            Body::Sheet(sheet) => {
                if let Some(circuit) =
                    plcopen::recognise(sheet, &self.settings.sheet_reader, &mut found)
                {
                    diagram::translate(
                        circuit,
                        &mut pou,
                        Some(sheet),
                        &self.environment,
                        &mut found,
                    );
                }
            }
            Body::Faulty(_) | Body::Missing
                if library.file.is_some() && !pou.variables.is_empty() =>
            {
                let cause = if let Body::Faulty(fault) = body {
                    fault.message.clone()
                } else {
                    format!("`{name}` has no body")
                };
                let doubt = Diagnostic::warning(
                    Code::LeftOut,
                    format!("only the declaration of `{name}` is used: {cause}"),
                )
                .at(pou.place);
                return self.diagnostics.push(
                    doubt
                        .in_file(&library.file)
                        .hint("compile it together with this program"),
                );
            }
            Body::Faulty(fault) => found.push(fault.clone()),
            Body::Missing => found.push(
                Diagnostic::error(Code::Unsupported, format!("`{name}` has no body"))
                    .at(pou.place)
                    .hint("export it with its body"),
            ),
        }
        self.diagnostics
            .extend(found.into_iter().map(|found| found.in_file(&library.file)));
        self.add(pou);
    }

    /// `whole` is the library if all of it is asked for, with its globals and its tasks.
    fn finish(mut self, whole: Option<&Library>) -> Program {
        let mut project = Project::default();
        if let Some(library) = whole {
            self.diagnostics
                .extend(library.faulty_configuration.clone());
            let mut seen = FxHashSet::default();
            self.diagnostics.extend(
                library
                    .globals
                    .iter()
                    .find(|global| !seen.insert(&global.name))
                    .map(|global| {
                        let error = Diagnostic::error(
                            Code::DeclaredTwice,
                            format!("there are two globals `{}`", global.name),
                        );
                        error.at(global.place).hint("rename one of them")
                    }),
            );
            project.tasks = library.tasks.clone();
            project.globals = library
                .globals
                .iter()
                .map(|global| self.checked(global, library))
                .collect();
            let names = library
                .types
                .iter()
                .map(|ty| &ty.name)
                .chain(library.globals.iter().flat_map(|global| global.ty.names()));
            names.for_each(|name| _ = self.want(name));
        }
        let mut next = 0;
        while let Some(unit) = self.units.node_weight(NodeIndex::new(next)) {
            if let Unit::Pending(name) = unit {
                self.build(NodeIndex::new(next), &name.clone());
            }
            next += 1;
        }
        let order = self.in_order().unwrap_or_else(|error| {
            self.diagnostics.push(error);
            Vec::new()
        });
        for node in order {
            match std::mem::replace(&mut self.units[node], Unit::Pending("".into())) {
                Unit::Pou(pou) => project.pous.push(pou),
                Unit::Type(ty) => project.types.push(ty),
                Unit::Pending(_) => {}
            }
        }
        let mut known: FxHashSet<Name> = project
            .globals
            .iter()
            .map(|global| global.name.clone())
            .collect();
        let externals = project
            .pous
            .iter()
            .flat_map(|pou| &pou.variables)
            .filter(|variable| variable.section == Section::External);
        for external in externals.filter(|external| known.insert(external.name.clone())) {
            project
                .globals
                .push(match self.environment.globals.get(&external.name) {
                    Some(&(global, library)) => self.checked(global, library),
                    None => Variable {
                        section: Section::Global,
                        ..external.clone()
                    },
                });
        }
        if let Some(task) = project
            .tasks
            .iter()
            .find(|task| !project.pous.iter().any(|pou| pou.name == task.program))
        {
            let error = Diagnostic::error(
                Code::Undeclared,
                format!(
                    "the configuration runs `{}`, which is not in the file",
                    task.program
                ),
            );
            self.diagnostics.push(error.hint("choose a POU with --pou"));
        }
        Program {
            project,
            has_configuration: whole
                .is_some_and(|library| !library.tasks.is_empty() || !library.globals.is_empty()),
        }
    }

    /// Each unit after those that it uses, and otherwise in the order in which they were asked for.
    fn in_order(&self) -> Checked<Vec<NodeIndex>> {
        if let Err(cycle) = petgraph::algo::toposort(&self.units, None) {
            let (name, place, file) = match &self.units[cycle.node_id()] {
                Unit::Pou(pou) => (&pou.name, pou.place, pou.file.clone()),
                Unit::Type(ty) => (
                    &ty.name,
                    ty.place,
                    self.environment.types[&ty.name].1.file.clone(),
                ),
                Unit::Pending(name) => (name, Place::Whole, None),
            };
            let error = Diagnostic::error(
                Code::Recursion,
                format!("`{name}` uses itself, directly or through others"),
            );
            return Err(error
                .at(place)
                .in_file(&file)
                .hint("IEC 61131-3 has no recursion; use a loop"));
        }
        let (mut walk, mut order) = (
            petgraph::visit::DfsPostOrder::empty(&self.units),
            Vec::new(),
        );
        for node in self.units.node_indices() {
            walk.move_to(node);
            order.extend(std::iter::from_fn(|| walk.next(&self.units)));
        }
        Ok(order)
    }
}

#[cfg(test)]
mod tests {
    use kurbo::Rect;

    use super::*;
    use crate::base::value::NodeId;
    use crate::translate::options::Options;

    const RAIL: Value = Value::Node(NodeId(0));
    const PAGE_HEIGHT: f64 = 1000.0;

    fn list(items: impl IntoIterator<Item = Value>) -> Value {
        Value::List(items.into_iter().collect())
    }

    fn bounds_at(y: f64) -> Rect {
        Rect::new(0.0, y, 50.0, y + 10.0)
    }

    fn element(name: &str, y: f64, arguments: impl IntoIterator<Item = Value>) -> Value {
        let place = Value::Area(bounds_at(y).into());
        Value::Term(name.into(), arguments.into_iter().chain([place]).collect())
    }

    fn coil(y: f64, name: &str) -> Value {
        let end = Value::Node(NodeId(y as u32));
        element("Coil", y, [RAIL, end, "plain".into(), list([name.into()])])
    }

    #[test]
    fn a_drawn_network_knows_its_unit_number_page_region_and_comment() {
        let elements = list([
            element("Title", 0.0, ["Cycle".into()]),
            element("Comment", 80.0, ["Light the lamp".into()]),
            coil(100.0, "Lamp"),
            element("Call", 200.0, [RAIL, "Pumps".into()]),
            coil(300.0, "Horn"),
            element("Title", 1000.0, ["Pumps".into()]),
            coil(1100.0, "Pump"),
        ]);
        let arguments = [RAIL, elements, list([])];
        let circuit = Value::Term("Circuit".into(), arguments.into_iter().collect());
        let locate = |place| match place {
            Place::Ink { bounds, .. } => Place::Ink {
                page: 1 + (bounds.y0 / PAGE_HEIGHT) as u32,
                bounds,
            },
            other => other,
        };
        let options = Options::default();
        let program = from_terms(
            &[&circuit],
            &[],
            &locate,
            &options.for_iec(),
            &mut Vec::new(),
        )
        .unwrap();

        let networks = &program.project.pous[0].body.networks;
        let rungs: Vec<_> = networks
            .iter()
            .filter_map(|rung| {
                Some((
                    rung.unit.as_deref()?,
                    rung.number?,
                    rung.page?,
                    rung.region?,
                ))
            })
            .collect();
        let in_scan_order = [
            ("Cycle", 1, 1, bounds_at(100.0)),
            ("Cycle", 2, 1, bounds_at(200.0)),
            ("Pumps", 1, 2, bounds_at(1100.0)),
            ("Cycle", 3, 1, bounds_at(300.0)),
        ];
        assert_eq!(rungs, in_scan_order);
        assert_eq!(networks[0].comment, ["Light the lamp"]);
        assert_eq!(networks[0].statements.len(), 1);
    }
}
