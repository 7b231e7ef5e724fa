//! What a project file or a tag table holds, before any of it is checked.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::base::value::Value;
use crate::iec::Checked;
use crate::iec::model::{Block, Chart, Name, Pou, Sheet, Task, Type, Variable};
use crate::iec::printout::Printout;
use crate::iec::replacement::Replacement;

#[derive(Clone, Debug, Default)]
pub(crate) struct Library {
    pub(super) types: Vec<Variable>,
    pub(super) units: Vec<(Pou, Body)>,
    pub(super) globals: Vec<Variable>,
    /// The globals that stand in a named list: the position of each, and the list.
    pub(super) lists: Vec<(usize, Name)>,
    /// The lists and enumerations whose members are known only together with their names.
    pub(super) qualified_only: FxHashSet<Name>,
    /// The enumerations of which `TO_STRING` gives the name of a value, and not its number.
    pub(super) spelt_out: FxHashSet<Name>,
    /// The plain names that `scopes` has given to such as `List.Global`.
    pub(super) aliases: FxHashMap<Name, Name>,
    /// By the name of their POU.
    pub(super) actions: FxHashMap<Name, Vec<Action>>,
    /// The types that cannot be read. Each is reported only if it is needed.
    pub(super) faults: Vec<(Name, Diagnostic)>,
    /// The POUs that lack some of their variables, as a declaration cannot be read.
    pub(super) faulty_interfaces: FxHashMap<Name, Diagnostic>,
    /// Variables of no POU. A program declares those that it uses. Their names need not be
    /// identifiers.
    pub(super) tags: Vec<Variable>,
    /// Whether the tags are a list that someone has made for this program, and no maker's export.
    pub(super) lists_signals: bool,
    /// The rows of a tag map.
    pub(super) mappings: Vec<Mapping>,
    pub(super) tasks: Vec<Task>,
    /// A maker's export or a listing, which only its controller can make POUs of.
    pub(crate) printout: Option<Arc<Printout>>,
    /// Why the configuration cannot be translated. Its POUs still can.
    pub(super) faulty_configuration: Option<Diagnostic>,
    pub(super) warnings: Vec<Diagnostic>,
    /// Set if it is another file than the input.
    pub(super) file: Option<String>,
    /// Whether that file is an instance of a plant, all of which are the input.
    pub(super) is_of_plant: bool,
    pub(super) vendor: Vendor,
    /// Whether a drawing's boxes tell the blocks of its instances, whatever is declared here.
    pub(crate) yields_instances: bool,
    /// The symbols of a table that name blocks, each with the block's number, such as `FC12`.
    pub(super) block_symbols: Vec<(Name, Name)>,
    /// What the check of a template or of SCL takes in its place. That knows things by the names
    /// that SCL gives them, and passes types that the model lacks.
    pub(super) outline: Option<Arc<Library>>,
    /// Whether it holds what the input uses of other files, which are checked and written by
    /// themselves. Nothing of it is checked again, and none of its blocks and types is written.
    pub(crate) is_of_neighbours: bool,
}

/// What is to become of one operand. An empty cell changes nothing.
#[derive(Clone, Debug, Default)]
pub(super) struct Mapping {
    pub drawn_as: TableCell,
    pub pou: TableCell,
    pub old_address: TableCell,
    pub name: TableCell,
    pub ty: TableCell,
    pub comment: TableCell,
    pub new_address: TableCell,
}

#[derive(Clone, Debug, Default)]
pub(super) struct TableCell {
    pub text: String,
    pub place: Place,
}

impl Mapping {
    /// The cell that tells which operand is meant.
    pub fn key(&self) -> &TableCell {
        let mut cells = [&self.drawn_as, &self.old_address].into_iter();
        let filled = cells.find(|cell| !cell.text.is_empty());
        filled.unwrap_or(&self.name)
    }
}

/// Whose dialect a file is in. It decides which conversions may go unwritten.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Vendor {
    /// That of the standard.
    #[default]
    None,
    /// Also TwinCAT, and the other tools that are built on it.
    Codesys,
    Siemens,
}

/// The body of a POU, as its file gives it.
#[derive(Clone, Debug)]
pub(super) enum Body {
    Code(TextBody),
    Scl(SclBody),
    Sheet(Sheet),
    Drawn(DrawnBody),
    Chart(Box<ChartBody>),
    /// The POU holds it, as a controller has written it.
    Written,
    /// Reported only if the POU is used.
    Faulty(Diagnostic),
    Missing,
}

impl Body {
    /// Its own, and those of the code in a chart.
    fn sheets_mut(&mut self) -> Vec<&mut Sheet> {
        match self {
            Body::Sheet(sheet) | Body::Drawn(DrawnBody { names: sheet, .. }) => vec![sheet],
            Body::Chart(body) => body.chart.code_mut().flat_map(Body::sheets_mut).collect(),
            _ => Vec::new(),
        }
    }
}

/// A body that is a sequential function chart.
#[derive(Clone, Debug)]
pub(super) struct ChartBody {
    pub chart: Chart<Body>,
    /// As in any diagram, a name that is not declared is then added.
    pub is_diagram: bool,
    /// The POU's [actions](Action) whose code the chart holds.
    pub copied_actions: Vec<Name>,
    /// Reported only if the POU is used.
    pub warnings: Vec<Diagnostic>,
}

impl From<Chart<Body>> for Body {
    /// A chart that is written as text.
    fn from(chart: Chart<Body>) -> Self {
        Body::Chart(Box::new(ChartBody {
            chart,
            is_diagram: false,
            copied_actions: Vec::new(),
            warnings: Vec::new(),
        }))
    }
}

/// A body whose networks a grammar has read from a printout.
#[derive(Clone, Debug)]
pub(super) struct DrawnBody {
    /// The terms of `parts/iec.dg`.
    pub circuits: Vec<Value>,
    /// What takes the place of some of them.
    pub replacements: Vec<Replacement>,
    /// Their operands and blocks, under the names that `scopes` gives them.
    pub names: Sheet,
    /// Whether the declarations of its POU are printed too.
    pub is_declared: bool,
}

/// A further body of a POU, which works on the POU's variables.
#[derive(Clone, Debug)]
pub(super) struct Action {
    pub name: Name,
    pub body: Body,
    /// The input by which others have the POU run this in place of its body.
    pub entry: Option<Name>,
    pub place: Place,
}

impl Action {
    const TYPE: &str = "#action";

    /// A variable that can be called as it is, until its calls are replaced.
    pub fn stand_in(&self) -> Variable {
        Variable::new(
            self.name.clone(),
            Type::Named(Self::TYPE.into()),
            self.place,
        )
    }

    pub fn is_stand_in(variable: &Variable) -> bool {
        matches!(&variable.ty, Type::Named(name) if name.is(Self::TYPE))
    }
}

/// A body in ST or IL, with the variables that it needs for itself.
#[derive(Clone, Debug, Default)]
pub(super) struct TextBody {
    pub body: Block,
    pub temporaries: Vec<Variable>,
}

/// Statements of SCL. They stay text until all that they may name is known.
#[derive(Clone, Debug, Default)]
pub(super) struct SclBody {
    pub text: String,
    /// Where the text starts in its file.
    pub origin: Place,
    /// The identifiers that its file has given to global names which are none. Any other such name
    /// gets the nearest identifier.
    pub replacements: Arc<FxHashMap<Name, Name>>,
}

impl From<Block> for TextBody {
    fn from(body: Block) -> Self {
        let temporaries = Vec::new();
        Self { body, temporaries }
    }
}

impl Library {
    /// Marks its POUs as [supplied](Pou::is_supplied).
    pub(super) fn supplied(mut self) -> Self {
        for (pou, _) in &mut self.units {
            pou.is_supplied = true;
        }
        self
    }

    /// Its [outline](field@Self::outline), or else itself.
    pub(super) fn outline(&self) -> &Library {
        self.outline.as_deref().unwrap_or(self)
    }

    /// Those of its POUs, types and globals.
    pub(super) fn names(&self) -> impl Iterator<Item = &Name> {
        let pous = self.units.iter().map(|(pou, _)| &pou.name);
        let others = self.types.iter().chain(&self.globals);
        pous.chain(others.map(|declaration| &declaration.name))
    }

    /// Those of its POUs and actions.
    pub(super) fn bodies(&self) -> impl Iterator<Item = &Body> {
        let of_actions = self.actions.values().flatten().map(|action| &action.body);
        self.units.iter().map(|(_, body)| body).chain(of_actions)
    }

    pub(super) fn sheets_mut(&mut self) -> impl Iterator<Item = &mut Sheet> {
        let of_actions = self.actions.values_mut().flatten().map(|it| &mut it.body);
        let bodies = self
            .units
            .iter_mut()
            .map(|(_, body)| body)
            .chain(of_actions);
        bodies.flat_map(Body::sheets_mut)
    }

    /// Whether it has a POU, a type, a global or a tag of this name.
    pub(super) fn declares(&self, name: &str) -> bool {
        self.names().any(|declared| declared.is(name))
            || self.tags.iter().any(|tag| tag.name.is(name))
    }

    /// POUs and types share one set of names.
    pub(super) fn check_names(&self) -> Checked<()> {
        let pous = self.units.iter().map(|(pou, _)| (&pou.name, pou.place));
        let types = self.types.iter().map(|ty| (&ty.name, ty.place));
        let mut seen = FxHashSet::default();
        for (name, place) in pous.chain(types) {
            if !seen.insert(name) {
                let message = format!("`{name}` is declared twice");
                let error = Diagnostic::error(Code::DeclaredTwice, message);
                return Err(error.at(place).hint("rename one"));
            }
        }
        Ok(())
    }

    /// The fault of a configuration with programs on more than one resource.
    pub(super) fn second_resource(place: Place) -> Diagnostic {
        let message = "programs run on several resources, and a translation has only one";
        Diagnostic::error(Code::Unsupported, message)
            .at(place)
            .hint("translate each program with --pou")
    }
}
