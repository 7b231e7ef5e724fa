//! A checked Bloqqi program, and the formats that it can be written in.

use std::sync::Arc;

use super::check::listed;
use super::code::Expr;
use super::model::{Kind, Model, Node, TypeId};
use super::resolve::{Faults, resolve, shown_at};
use super::settings::Settings;
use super::syntax::{self, File, Printer};
use super::{c, flatten, fmu};
use crate::base::diagnostic::{Code, Diagnostic, Error, suggest};
use crate::base::encoding;
use crate::base::written::Written;

pub(crate) const FORMATS: [&str; 3] = ["bloqqi", "c", "fmu"];

#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub(super) model: Arc<Model>,
    /// The type that is to be run, if the user has named one.
    pub(super) chosen: Option<String>,
}

pub(crate) fn read(bytes: &[u8]) -> Result<File, Error> {
    Ok(syntax::parse(&encoding::decode_or_guess(bytes)?.0)?)
}

impl Program {
    /// It is whole only if no error was added.
    pub fn new(file: File, settings: &Settings, diagnostics: &mut Vec<Diagnostic>) -> Program {
        let (model, mut found) = resolve(
            [file]
                .into_iter()
                .chain(settings.libraries.iter().copied().cloned())
                .collect(),
        );
        diagnostics.append(&mut found);
        Program {
            model: Arc::new(model),
            chosen: settings.main_type.map(String::from),
        }
    }

    /// `format` is one of [`FORMATS`].
    pub fn write(
        &self,
        format: &str,
        settings: &Settings,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Written, Error> {
        if format == "bloqqi" {
            let mut printer = Printer::default();
            printer.file(&self.model.files[0]);
            return Ok(if settings.flatten {
                flatten::flat_text(&self.model)
            } else {
                printer.text
            }
            .into());
        }
        let executable = self.executable()?;
        if self.model.files[0]
            .items
            .iter()
            .any(|item| matches!(item, syntax::Item::Configuration(_)))
        {
            let doubt = Diagnostic::warning(
                Code::LeftOut,
                "the configuration is left out: the code runs one diagram type",
            );
            warnings.push(doubt.hint("write each of its types with --pou"));
        }
        match format {
            "c" => Ok(c::program(&executable, settings.adds_driver)?.into()),
            _ => Ok(fmu::write(&executable, settings, warnings)?),
        }
    }

    pub(super) fn find(&self, name: &str) -> Result<TypeId, Diagnostic> {
        let model = &self.model;
        model
            .by_name
            .get(name)
            .copied()
            .filter(|ty| model.diagram(*ty).is_some())
            .ok_or_else(|| {
                let known = model
                    .diagrams()
                    .filter(|(_, diagram)| diagram.owner.is_none())
                    .map(|(ty, _)| &**model.name(ty));
                Diagnostic::error(Code::WhichPou, format!("there is no diagram type `{name}`"))
                    .hint(suggest(name, known))
            })
    }

    /// Checks what only running needs: a main type, and a wire into every port.
    pub(super) fn executable(&self) -> Result<Executable, Error> {
        let main = self
            .find(self.chosen.as_deref().unwrap_or("Main"))
            .map_err(|error| match self.chosen {
                Some(_) => error,
                None => error.hint("add one, or choose the type to run with --pou"),
            });
        let (model, mut faults) = (&*self.model, Faults::default());
        let mut is_used = vec![false; model.types.len()];
        let is_root = |ty: &TypeId| match self.chosen {
            Some(_) => main.as_ref() == Ok(ty),
            None => {
                model.is_own(*ty)
                    && !model.is_abstract(*ty)
                    && model.diagram(*ty).is_none_or(|own| own.owner.is_none())
                    || main.as_ref() == Ok(ty)
            }
        };
        let mut pending: Vec<TypeId> = (0..model.types.len()).filter(is_root).collect();
        while let Some(ty) = pending.pop() {
            if !std::mem::replace(&mut is_used[ty], true) {
                pending.extend(model.uses(ty));
                open_ports(model, ty, faults.within(model, ty));
            }
        }
        if let Some(own) = main.as_ref().ok().map(|main| &model.types[*main]) {
            if self.chosen.is_none() && own.inputs.len() + own.outputs.len() > 0 {
                let hint = "use `input` and `output` variables, or have the parameters taken for those with --pou Main";
                faults.found.push(
                    Diagnostic::error(Code::WhichPou, "`Main` cannot have parameters")
                        .at(own.place)
                        .hint(hint),
                );
            } else if main.as_ref().is_ok_and(|main| model.is_abstract(*main)) {
                faults.found.push(
                    Diagnostic::error(Code::Abstract, format!("`{}` is abstract", own.name))
                        .at(own.place)
                        .hint("choose a subtype"),
                );
            }
        }
        match main {
            Ok(main) if faults.found.is_empty() && self.chosen.is_some() => self.around(main),
            Ok(main) if faults.found.is_empty() => {
                let types = model
                    .order
                    .iter()
                    .copied()
                    .filter(|ty| is_used[*ty])
                    .collect();
                Ok(Executable {
                    exposed: model.interface(main, true)?,
                    model: self.model.clone(),
                    main,
                    types,
                })
            }
            main => Err(Error {
                diagnostics: main.err().into_iter().chain(faults.found).collect(),
            }),
        }
    }

    /// The program whose `Main` is the given type, with variables in the place of its parameters.
    fn around(&self, ty: TypeId) -> Result<Executable, Error> {
        let (mut model, _) = resolve(self.model.files.clone());
        let own = &mut model.types[ty];
        let (inputs, outputs) = (
            std::mem::take(&mut own.inputs),
            std::mem::take(&mut own.outputs),
        );
        let diagram = model.diagram_mut(ty);
        let graph = diagram.expanded.as_mut().unwrap_or(&mut diagram.graph);
        let inputs = inputs
            .into_iter()
            .map(|input| (syntax::Storage::Input, input));
        graph.variables.splice(
            ..0,
            inputs.chain(
                outputs
                    .into_iter()
                    .map(|output| (syntax::Storage::Output, output)),
            ),
        );
        let (mut is_used, mut pending) = (vec![false; model.types.len()], vec![ty]);
        while let Some(next) = pending.pop() {
            if !std::mem::replace(&mut is_used[next], true) {
                pending.extend(model.uses(next));
            }
        }
        let types = model
            .order
            .iter()
            .copied()
            .filter(|ty| is_used[*ty])
            .collect();
        Ok(Executable {
            exposed: model.interface(ty, true)?,
            model: Arc::new(model),
            main: ty,
            types,
        })
    }
}

/// A program that can be run.
pub(super) struct Executable {
    pub model: Arc<Model>,
    pub main: TypeId,
    /// Those that need code, each after those that it contains.
    pub types: Vec<TypeId>,
    pub exposed: Vec<super::interface::Exposed>,
}

impl Model {
    /// The types that its code mentions.
    pub(super) fn uses(&self, ty: TypeId) -> Vec<TypeId> {
        let own = &self.types[ty];
        let mut used: Vec<TypeId> = own
            .inputs
            .iter()
            .chain(&own.outputs)
            .map(|member| member.ty)
            .collect();
        match &own.kind {
            Kind::Diagram(diagram) => {
                used.extend(diagram.flat().blocks.iter().map(|block| block.ty));
                used.extend(
                    diagram
                        .flat()
                        .variables
                        .iter()
                        .map(|variable| variable.1.ty),
                );
            }
            Kind::Function(function) => used.extend(function.locals.iter().map(|local| local.1)),
            Kind::Machine(machine) => used.extend(machine.locals.iter().map(|local| local.1)),
            _ => {}
        }
        own.kind.visit(&mut |expr| {
            used.extend(if let Expr::Call(callee, ..) = expr {
                Some(*callee)
            } else {
                None
            })
        });
        used
    }

    /// The in-ports and out-parameters that no wire enters, each with its place.
    pub(super) fn open_ports(&self, ty: TypeId) -> Vec<(String, crate::base::diagnostic::Place)> {
        let Some(graph) = self.diagram(ty).map(|diagram| diagram.flat()) else {
            return Vec::new();
        };
        let (feeds, mut open) = (graph.feeds(), Vec::new());
        for block in &graph.blocks {
            let ports = self.types[block.ty].inputs.iter().filter(|port| {
                !feeds.contains_key(&Node::Port(block.key.clone(), port.name.clone()))
            });
            open.extend(ports.map(|port| (format!("{}.{}", block.name, port.name), block.place)));
        }
        let outputs = self.types[ty]
            .outputs
            .iter()
            .filter(|output| !feeds.contains_key(&Node::Member(output.name.clone())));
        open.extend(outputs.map(|output| (output.name.to_string(), output.place)));
        open
    }
}

fn open_ports(model: &Model, ty: TypeId, faults: &mut Faults) {
    let open = model.open_ports(ty);
    if let Some((_, first)) = open.first() {
        let message = format!(
            "in `{}`, no wire enters {}",
            model.name(ty),
            listed(open.iter().map(|port| &port.0))
        );
        faults.error(
            Code::OpenPin,
            shown_at(model.types[ty].place, *first),
            message,
            "connect each, or make the type abstract",
        );
    }
}
