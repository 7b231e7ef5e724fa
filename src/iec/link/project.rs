//! Links the POUs of a project file.

use std::convert::Infallible;

use super::linker::Linker;
use super::shared_types::next_disputes;
use crate::base::diagnostic::{Code, Diagnostic, suggest};
use crate::iec::footprint::as_identifier;
use crate::iec::library::Library;
use crate::iec::model::Name;
use crate::iec::program::Program;
use crate::iec::scopes::with_enumerations_as_integers;
use crate::iec::settings::Settings;
use crate::iec::tag_map;

/// The program of a project file. If an error was added, it has only the POUs that are sound.
pub(crate) fn from_library(
    library: &Library,
    settings: &Settings,
    diagnostics: &mut Vec<Diagnostic>,
) -> Program {
    let Ok(program) = tag_map::applied(settings, diagnostics, |settings, diagnostics| {
        Ok::<_, Infallible>(link_either_way(library, settings, diagnostics))
    });
    program
}

/// With its enumerations as they are, or else as integers.
fn link_either_way(
    library: &Library,
    settings: &Settings,
    diagnostics: &mut Vec<Diagnostic>,
) -> Program {
    let mut found = Vec::new();
    let mut program = together(&[library], settings, &mut found);
    // Types clash where a program calculates with an enumeration.
    if clashes(&found) > 0
        && let Some(library) = with_enumerations_as_integers(library)
    {
        let mut found_then = Vec::new();
        let with_integers = together(&[&library], settings, &mut found_then);
        if clashes(&found_then) < clashes(&found) {
            (program, found) = (with_integers, found_then);
        }
    }
    diagnostics.append(&mut found);
    program
}

fn clashes(found: &[Diagnostic]) -> usize {
    found.iter().filter(|it| it.is(Code::TypeClash)).count()
}

/// The program of files that are one input. It links again for as long as POUs disagree on the type
/// of a global that nothing declares.
pub(in crate::iec) fn together(
    inputs: &[&Library],
    settings: &Settings,
    diagnostics: &mut Vec<Diagnostic>,
) -> Program {
    let mut inferred = Library::default();
    let mut warnings: Vec<Diagnostic> = Vec::new();
    loop {
        let mut found = Vec::new();
        let program = link_once(inputs, &inferred, settings, &mut found);
        let mut disputes = next_disputes(&program.project, &found);
        disputes.retain(|dispute| !inferred.declares(&dispute.global.name));
        warnings.retain(|earlier| !found.contains(earlier));
        if disputes.is_empty() {
            diagnostics.append(&mut warnings);
            diagnostics.append(&mut found);
            return program;
        }
        // In the next round they will seem to be declared.
        warnings.extend(
            found
                .into_iter()
                .filter(|own| own.is(Code::Undeclared) && !own.is_error()),
        );
        for dispute in disputes {
            warnings.extend(dispute.doubt);
            inferred.globals.push(dispute.global);
        }
    }
}

fn link_once(
    inputs: &[&Library],
    inferred: &Library,
    settings: &Settings,
    diagnostics: &mut Vec<Diagnostic>,
) -> Program {
    let mut libraries = inputs.to_vec();
    libraries.extend(&settings.libraries);
    libraries.push(inferred);
    let mut linker = Linker::new(&libraries, settings, diagnostics);

    let mut chosen: Vec<&Name> = pou_names(inputs).collect();
    if let Some(wanted) = settings.pou {
        chosen.retain(|name| name.is(wanted) || **name == as_identifier(wanted));
    }
    if chosen.is_empty() && (settings.pou.is_some() || !settings.is_among_others) {
        linker.report(nothing_chosen(inputs, settings.pou));
    }
    for name in chosen {
        linker.want(name);
    }
    if settings.pou.is_none() {
        inputs.iter().for_each(|input| linker.take_all_of(input));
    }
    linker.finish()
}

fn pou_names<'a>(inputs: &[&'a Library]) -> impl Iterator<Item = &'a Name> {
    let units = inputs.iter().flat_map(|input| &input.units);
    units.map(|(pou, _)| &pou.name)
}

fn nothing_chosen(inputs: &[&Library], wanted: Option<&str>) -> Diagnostic {
    match wanted {
        Some(name) => Diagnostic::error(Code::WhichPou, format!("there is no POU `{name}`"))
            .hint(suggest(name, pou_names(inputs).map(|name| &**name))),
        None => Diagnostic::error(Code::WhichPou, "the file holds no POU")
            .hint("give declarations alone with --with"),
    }
}
