//! Gathers the POUs, types and globals that a program uses, checks each, and puts them in order.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::NodeIndex;
use petgraph::visit::DfsPostOrder;
use rustc_hash::{FxHashMap, FxHashSet};

use super::bodies::{Translator, has_no_body};
use super::losses::{self, Content, Unit, Units};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::check::{Environment, check};
use crate::iec::library::{Body, Library};
use crate::iec::model::{Form, Name, Pou, PouKind, Project, Section, Variable};
use crate::iec::program::Program;
use crate::iec::scl;
use crate::iec::settings::Settings;
use crate::iec::shared_addresses::shared_addresses;

pub(in crate::iec) struct Linker<'a> {
    pub environment: Environment<'a>,
    pub diagnostics: &'a mut Vec<Diagnostic>,
    settings: &'a Settings<'a>,
    units: Units,
    /// Of POUs and types, which share one set of names.
    nodes: FxHashMap<Name, NodeIndex>,
    globals: FxHashMap<Name, NodeIndex>,
    /// The libraries whose configurations are taken. If there are several, none has tasks.
    configured: Vec<&'a Library>,
    /// Whether there is a fault that leaving units out does not mend.
    is_spoilt: bool,
}

impl<'a> Linker<'a> {
    pub fn new(
        libraries: &[&'a Library],
        settings: &'a Settings<'a>,
        diagnostics: &'a mut Vec<Diagnostic>,
    ) -> Self {
        let mut linker = Self {
            environment: Environment::new(libraries),
            diagnostics,
            settings,
            units: Units::new(),
            nodes: FxHashMap::default(),
            globals: FxHashMap::default(),
            configured: Vec::new(),
            is_spoilt: false,
        };
        linker.environment.needs_sheets = settings.keeps_sheets;
        for library in libraries {
            for found in library.warnings.iter().chain(&library.check_names().err()) {
                linker.report(found.clone().in_file(&library.file));
            }
        }
        linker
    }

    /// For what concerns no one unit.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.is_spoilt |= diagnostic.is_error();
        self.diagnostics.push(diagnostic);
    }

    /// Asks for a POU or a type. `None` if no library declares it, as with the standard ones, or if
    /// it is a neighbour's.
    pub fn want(&mut self, name: &Name) -> Option<NodeIndex> {
        let environment = &self.environment;
        let library = (environment.types.get(name).map(|&(_, library)| library))
            .or_else(|| environment.units.get(name).map(|&(.., library)| library))
            .or_else(|| environment.faults.get(name).map(|&(_, library)| library))?;
        (!library.is_of_neighbours).then(|| self.node(name))
    }

    /// Adds a POU that is checked, and asks for all that it uses.
    pub fn add(&mut self, pou: Pou) {
        let node = self.node(&pou.name);
        let types = pou.variables.iter().flat_map(|it| it.ty.names());
        let mut used: Vec<Name> = types.cloned().collect();
        // Most drawings come without declared POUs, and then no call needs to be found.
        if !self.environment.units.is_empty() {
            pou.body.inspect(&mut |expr, _| {
                if let Form::Call(function, _) = &expr.form {
                    used.push(function.clone());
                }
            });
        }
        self.add_uses(node, &used);
        for external in pou.variables.iter().filter(|it| is_external(it)) {
            if let Some(global) = self.want_global(&external.name) {
                self.units.add_edge(node, global, ());
            }
        }
        self.units[node].place = pou.place;
        self.units[node].content = Content::Pou(pou);
    }

    /// Takes the configuration of a library, and asks for all its types and globals.
    pub fn take_all_of(&mut self, library: &'a Library) {
        self.configured.push(library);
        self.diagnostics
            .extend(library.faulty_configuration.clone());
        if let Some(error) = repeated_global(&library.globals) {
            self.report(error);
        }
        for ty in &library.types {
            self.want(&ty.name);
        }
        for global in &library.globals {
            self.want_global(&global.name);
        }
        for (name, _) in &library.faults {
            self.want(name);
        }
    }

    /// The program has only units that are sound, and that need none but sound ones.
    pub fn finish(mut self) -> Program {
        self.build_all();
        self.refuse_recursion();
        let found = losses::settle(&mut self.units, self.settings.is_partial);
        self.diagnostics.extend(found);

        let mut project = Project::default();
        let declared = self.configured.iter().flat_map(|library| &library.globals);
        let mut seen = FxHashSet::default();
        let declared = declared.filter(|global| seen.insert(&global.name));
        project.globals = declared.filter_map(|it| self.global(&it.name)).collect();
        self.move_units_into(&mut project);
        let has_all_tasks = self.add_tasks(&mut project);
        // The globals that stand in for externals make no configuration.
        let has_configuration = !project.tasks.is_empty() || !project.globals.is_empty();
        self.add_globals_for_externals(&mut project);
        for error in scl::share_tags(&mut project, &self.environment) {
            self.report(error);
        }
        self.diagnostics.extend(shared_addresses(&project));
        if self.is_spoilt && !self.configured.is_empty() {
            project.pous.clear();
        }
        Program {
            project,
            has_configuration: has_configuration && has_all_tasks,
        }
    }

    fn node(&mut self, name: &Name) -> NodeIndex {
        let entry = self.nodes.entry(name.clone());
        *entry.or_insert_with(|| self.units.add_node(Unit::pending(name.clone())))
    }

    fn want_global(&mut self, name: &Name) -> Option<NodeIndex> {
        if let Some(node) = self.globals.get(name) {
            return Some(*node);
        }
        let &(declared, library) = self.environment.globals.get(name)?;
        let node = self.units.add_node(Unit::pending(name.clone()));
        self.globals.insert(name.clone(), node);
        if library.is_of_neighbours {
            self.units[node].content = Content::Global(declared.clone());
        } else {
            self.build_declaration(node, declared, library, Content::Global);
        }
        Some(node)
    }

    fn add_uses<'n>(&mut self, user: NodeIndex, names: impl IntoIterator<Item = &'n Name>) {
        let mut seen = FxHashSet::default();
        for name in names {
            if seen.insert(name)
                && let Some(used) = self.want(name)
            {
                self.units.add_edge(user, used, ());
            }
        }
    }

    /// Building one unit may ask for more, which go to the end of the graph.
    fn build_all(&mut self) {
        let mut next = 0;
        while next < self.units.node_count() {
            let node = NodeIndex::new(next);
            if matches!(self.units[node].content, Content::Pending) {
                self.build(node);
            }
            next += 1;
        }
    }

    fn build(&mut self, node: NodeIndex) {
        let unit = &mut self.units[node];
        if let Some(&(declared, library)) = self.environment.types.get(&unit.name) {
            self.build_declaration(node, declared, library, Content::Type);
        } else if let Some(&(declared, body, library)) = self.environment.units.get(&unit.name) {
            self.build_pou(node, declared, body, library);
        } else {
            let (fault, library) = self.environment.faults[&unit.name];
            unit.found.push(fault.clone());
            unit.file.clone_from(&library.file);
            unit.is_unread = true;
        }
    }

    fn build_pou(&mut self, node: NodeIndex, declared: &Pou, body: &Body, library: &Library) {
        let unit = &mut self.units[node];
        unit.file.clone_from(&library.file);
        // A file beside the input may be there for its declarations alone.
        if library.file.is_some()
            && !library.is_of_plant
            && !declared.variables.is_empty()
            && let Some(warning) = only_declared(&unit.name, body)
        {
            return unit.found.push(warning.at(declared.place));
        }
        let mut pou = Pou {
            file: library.file.clone(),
            is_of_plant: library.is_of_plant,
            ..declared.clone()
        };
        let translator = Translator {
            environment: &self.environment,
            sheet_reader: &self.settings.sheet_reader,
        };
        unit.found = translator.give_body(&mut pou, body);
        unit.is_unread = matches!(body, Body::Faulty(fault) if fault.is(Code::Unsupported));
        self.add(pou);
    }

    /// Checks a declaration that stands in no POU, by putting it in one of its own.
    fn build_declaration(
        &mut self,
        node: NodeIndex,
        declared: &Variable,
        library: &Library,
        content: fn(Variable) -> Content,
    ) {
        let mut holder = Pou::new(declared.name.clone(), PouKind::Program, declared.place);
        holder.variables.push(declared.clone());
        let unit = &mut self.units[node];
        check(&mut holder, &self.environment, &mut unit.found);
        unit.found.retain(Diagnostic::is_error);
        unit.content = content(holder.variables.swap_remove(0));
        unit.file.clone_from(&library.file);
        unit.place = declared.place;
        self.add_uses(node, declared.ty.names());
    }

    fn refuse_recursion(&mut self) {
        for circle in kosaraju_scc(&self.units) {
            let Some(&first) = circle.iter().min() else {
                continue;
            };
            if circle.len() > 1 || self.units.contains_edge(first, first) {
                let mut contents = circle.iter().map(|node| &self.units[*node].content);
                let hint = if contents.any(|own| matches!(own, Content::Global(_))) {
                    "blocks cannot name each other's data blocks in a circle; pass one of the \
                     signals to an input, or through a tag"
                } else {
                    "IEC 61131-3 has no recursion; use a loop"
                };
                let unit = &mut self.units[first];
                let message = format!("`{}` uses itself, directly or through others", unit.name);
                let error = Diagnostic::error(Code::Recursion, message).at(unit.place);
                unit.found.push(error.hint(hint));
            }
        }
    }

    /// Each goes after those that it uses, and otherwise in the order in which they were asked for.
    fn move_units_into(&mut self, project: &mut Project) {
        let mut walk = DfsPostOrder::empty(&self.units);
        for start in self.units.node_indices() {
            walk.move_to(start);
            while let Some(node) = walk.next(&self.units) {
                let content = &mut self.units[node].content;
                match std::mem::replace(content, Content::Pending) {
                    Content::Pou(pou) => project.pous.push(pou),
                    Content::Type(ty) => project.types.push(ty),
                    other => *content = other,
                }
            }
        }
    }

    /// Adds all or none, since a machine must not run with some of its programs. Says which.
    fn add_tasks(&mut self, project: &mut Project) -> bool {
        let [library] = self.configured[..] else {
            return true;
        };
        let mut programs = library.tasks.iter().map(|task| &task.program);
        if let Some(missing) = programs.clone().find(|it| !self.nodes.contains_key(it)) {
            let message = format!("the configuration runs `{missing}`, which is not in the file");
            let error = Diagnostic::error(Code::Undeclared, message);
            self.diagnostics.push(error.hint("choose a POU with --pou"));
        }
        let has_all = library.faulty_configuration.is_none()
            && programs.all(|program| project.pou(program).is_some());
        if has_all {
            project.tasks.clone_from(&library.tasks);
        }
        has_all
    }

    /// `None` if no library declares it, or if it is lost.
    fn global(&self, name: &Name) -> Option<Variable> {
        match &self.units[*self.globals.get(name)?].content {
            Content::Global(global) => Some(global.clone()),
            _ => None,
        }
    }

    /// An external that no library declares gets a global just like it.
    fn add_globals_for_externals(&self, project: &mut Project) {
        for external in externals_without_global(project) {
            let global = self.global(&external.name).unwrap_or(Variable {
                section: Section::Global,
                ..external
            });
            project.globals.push(global);
        }
    }
}

fn is_external(variable: &Variable) -> bool {
    variable.section == Section::External
}

/// The warning for a POU whose body is of no use.
fn only_declared(name: &Name, body: &Body) -> Option<Diagnostic> {
    let cause = match body {
        Body::Faulty(fault) => fault.message.clone(),
        Body::Missing => has_no_body(name),
        Body::Code(_)
        | Body::Scl(_)
        | Body::Sheet(_)
        | Body::Drawn(_)
        | Body::Chart(_)
        | Body::Written => {
            return None;
        }
    };
    let message = format!("only the declaration of `{name}` is used: {cause}");
    Some(Diagnostic::warning(Code::LeftOut, message).hint("compile it together with this program"))
}

fn repeated_global(globals: &[Variable]) -> Option<Diagnostic> {
    let mut seen = FxHashSet::default();
    let repeated = globals.iter().find(|global| !seen.insert(&global.name))?;
    let message = format!("there are two globals `{}`", repeated.name);
    let error = Diagnostic::error(Code::DeclaredTwice, message);
    Some(error.at(repeated.place).hint("rename one of them"))
}

/// The first of each name.
fn externals_without_global(project: &Project) -> Vec<Variable> {
    let mut known: FxHashSet<&Name> = project.globals.iter().map(|it| &it.name).collect();
    let mut externals = Vec::new();
    for variable in project.pous.iter().flat_map(|pou| &pou.variables) {
        if is_external(variable) && known.insert(&variable.name) {
            externals.push(variable.clone());
        }
    }
    externals
}
