//! Writes an SCL source file for Siemens TIA Portal.
//!
//! Each POU is first adapted to what TIA Portal has, and then written like ST.

use super::declarations::{blocks, remarks, result_type, type_text};
use super::lines::comment;
use super::{jumps, st};
use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::iec::expression_text::{Dialect, Spelling};
use crate::iec::model::{
    Argument, Block, Elementary, Expr, Form, Initial, Kind, Literal, Name, Pou, PouKind, Project,
    Section, Statement, Type, Variable, visit, visit_blocks,
};
use crate::iec::{Checked, standard};

const BLOCK_ATTRIBUTES: &str = "{ S7_Optimized_Access := 'TRUE' }\nVERSION : 0.1";

pub(in crate::iec) fn scl(project: &Project, warnings: &mut Vec<Diagnostic>) -> Checked<String> {
    let tags = plc_tags(project);
    warn_of_losses(project, &tags, warnings);

    let mut parts = Vec::new();
    if !tags.is_empty() {
        parts.push(tag_list(&tags));
    }
    // Other named types are replaced by what they stand for.
    for ty in &project.types {
        if matches!(ty.ty, Type::Struct(_)) {
            let members = type_text(&adapted_type(&ty.ty, project, ty.place)?);
            parts.push(format!("TYPE \"{}\"\n  {members};\nEND_TYPE\n", ty.name));
        }
    }
    for pou in latches(project).iter().chain(&project.pous) {
        let text = unit(pou, project).map_err(|error| error.in_file(&pou.file))?;
        parts.push(text);
    }
    Ok(parts.join("\n"))
}

/// The globals and the located variables.
fn plc_tags(project: &Project) -> Vec<&Variable> {
    let variables = project.pous.iter().flat_map(|pou| &pou.variables);
    let located = variables.filter(|variable| variable.location.is_some());
    project.globals.iter().chain(located).collect()
}

/// A source file cannot declare PLC tags, so a comment asks for them.
fn tag_list(tags: &[&Variable]) -> String {
    let mut list = String::from("// Create these PLC tags:\n");
    for tag in tags {
        let ty = type_text(&tag.ty).replace('\n', " ");
        list.extend(["//   \"", &tag.name, "\" : ", &ty]);
        if let Some(address) = &tag.location {
            // Siemens writes `%IX0.0` as `%I0.0`.
            list.extend([" at ", &address.replacen('X', "", 1)]);
        }
        list.extend([&remarks(tag), "\n"]);
    }
    list
}

fn warn_of_losses(project: &Project, tags: &[&Variable], warnings: &mut Vec<Diagnostic>) {
    for tag in tags.iter().filter(|tag| tag.initial.is_some()) {
        let name = &tag.name;
        let message = format!("`{name}` becomes a PLC tag, which has no initial value");
        let warning = Diagnostic::warning(Code::LeftOut, message);
        warnings.push(warning.hint("set it in the startup OB"));
    }
    if !project.tasks.is_empty() {
        let warning = Diagnostic::warning(Code::LeftOut, "SCL has no configuration");
        warnings.push(warning.hint("call each program's block from a cyclic OB"));
    }
}

/// TIA Portal has flip-flops in LAD and FBD only, so the file defines those that it uses.
fn latches(project: &Project) -> Vec<Pou> {
    let mut latches = Vec::new();
    for name in ["SR", "RS"] {
        if let Some(latch) = standard::block(name)
            && uses_type(project, &latch.name)
        {
            latches.push(Pou {
                name: format!("{}_Latch", latch.name).into(),
                ..latch.clone()
            });
        }
    }
    latches
}

fn uses_type(project: &Project, name: &Name) -> bool {
    let variables = project.pous.iter().flat_map(|pou| &pou.variables);
    let mut declarations = variables.chain(&project.types);
    declarations.any(|declaration| declaration.ty.names().contains(&name))
}

/// The source of one block.
fn unit(pou: &Pou, project: &Project) -> Checked<String> {
    let mut variables = pou.variables.clone();
    let statements = jumps::structured(pou, &mut variables);
    let tags = variables.extract_if(.., |variable| is_tag(variable));
    let spelling = Spelling {
        pous: &project.pous,
        dialect: Dialect::Scl {
            tags: tags.map(|tag| tag.name).collect(),
        },
    };
    let mut body = initialise_temporaries(&mut variables, pou.kind)?;
    body.extend(statements);
    check_statements(&mut body, project)?;
    let adapted = Pou {
        variables: adapted_variables(&variables, project)?,
        body: body.into(),
        ..Pou::new(pou.name.clone(), pou.kind, pou.place)
    };
    Ok(block_text(&adapted, &spelling))
}

fn is_tag(variable: &Variable) -> bool {
    variable.section == Section::External || variable.location.is_some()
}

/// TIA Portal has no programs, so they become function blocks.
fn block_text(pou: &Pou, spelling: &Spelling) -> String {
    let keyword = match pou.kind {
        PouKind::Function => "FUNCTION",
        PouKind::FunctionBlock | PouKind::Program => "FUNCTION_BLOCK",
    };
    let mut text = String::new();
    if pou.kind == PouKind::Program {
        text.extend([&comment("Call this once in each cycle."), "\n"]);
    }
    text.extend([keyword, " \"", &pou.name, "\"", &result_type(pou), "\n"]);
    text.extend([BLOCK_ATTRIBUTES, "\n", &blocks(&pou.variables), "\nBEGIN\n"]);
    text.push_str(st::body(&pou.body, spelling).trim_start_matches('\n'));
    text.extend(["END_", keyword, "\n"]);
    text
}

/// Temporaries start with no defined value there. Returns the assignments that give them one.
fn initialise_temporaries(variables: &mut [Variable], owner: PouKind) -> Checked<Block> {
    let mut assignments = Block::new();
    for variable in variables {
        if !is_temporary(variable, owner) {
            continue;
        }
        if variable.section == Section::Local {
            variable.section = Section::Temp;
        }
        let value = match (variable.initial.take(), variable.ty.elementary()) {
            (Some(Initial::Value(value)), _) => value,
            (_, Some(ty)) => Expr::from(Form::Literal(Literal::Zero.as_type(ty))).typed(ty),
            _ => {
                let what = "a temporary array or structure";
                return Err(unsupported(what, variable.place));
            }
        };
        let target = Expr::variable(variable.name.clone());
        assignments.push(Statement::assign(target, value, variable.place));
    }
    Ok(assignments)
}

/// A function keeps nothing from one call to the next.
fn is_temporary(variable: &Variable, owner: PouKind) -> bool {
    match variable.section {
        Section::Temp => true,
        Section::Local | Section::Global | Section::Result => {
            owner == PouKind::Function && !variable.constant
        }
        Section::Input | Section::Output | Section::InOut | Section::External => false,
    }
}

/// Finds what TIA Portal has no form for. Of several faults, it reports the last.
fn check_statements(body: &mut Block, project: &Project) -> Checked<()> {
    let mut result = Ok(());
    visit_blocks(body, &mut |block| {
        for statement in block {
            if let Err(fault) = check_statement(statement, project) {
                result = Err(fault);
            }
        }
    });
    result
}

fn check_statement(statement: &mut Statement, project: &Project) -> Checked<()> {
    let place = statement.place;
    if matches!(statement.kind, Kind::Pragma(_)) {
        return Err(unsupported("a pragma", place));
    }
    let mut result = Ok(());
    visit(std::slice::from_mut(statement), &mut |expr, _| {
        if let Form::Call(name, arguments) = &expr.form
            && !can_call(name, arguments, project)
        {
            result = Err(unsupported(&format!("this call of `{name}`"), place));
        }
    });
    result
}

/// SCL lacks some standard functions, and a call must give every pin of a function.
fn can_call(function: &Name, arguments: &[Argument], project: &Project) -> bool {
    if function.contains("BCD") || function.is("LOG") {
        return false;
    }
    let mut callees = project.pous.iter().filter(|pou| pou.name == *function);
    callees.all(|callee| pin_count(callee) == arguments.len())
}

fn pin_count(pou: &Pou) -> usize {
    let variables = pou.variables.iter();
    let pins = variables.filter(|variable| variable.section <= Section::InOut);
    pins.count()
}

fn adapted_variables(variables: &[Variable], project: &Project) -> Checked<Vec<Variable>> {
    let mut adapted = Vec::with_capacity(variables.len());
    for variable in variables {
        let initial = initial_value(variable, project);
        if matches!(initial, Some(Initial::Struct(_))) {
            let what = "the initial value of a structure";
            return Err(unsupported(what, variable.place));
        }
        adapted.push(Variable {
            ty: adapted_type(&variable.ty, project, variable.place)?,
            initial: initial.cloned(),
            location: None,
            ..variable.clone()
        });
    }
    Ok(adapted)
}

/// A variable's own, or else that of its named type.
fn initial_value<'a>(variable: &'a Variable, project: &'a Project) -> Option<&'a Initial> {
    match (&variable.initial, &variable.ty) {
        (None, Type::Named(name)) => project.named_type(name)?.initial.as_ref(),
        (initial, _) => initial.as_ref(),
    }
}

/// The type with its names as SCL spells them, quotes included.
fn adapted_type(ty: &Type, project: &Project, place: Place) -> Checked<Type> {
    Ok(match ty {
        Type::Elementary(Elementary::Dt) => Type::Named("DATE_AND_TIME".into()),
        Type::Range(base, _) => Type::Elementary(*base),
        Type::Enum(_) => return Err(unsupported("an enumeration", place)),
        Type::Array(ranges, element) => {
            let element = adapted_type(element, project, place)?;
            Type::Array(ranges.clone(), Box::new(element))
        }
        Type::Struct(members) => Type::Struct(adapted_variables(members, project)?),
        Type::Named(name) => match project.named_type(name) {
            Some(alias) if !matches!(alias.ty, Type::Struct(_)) => {
                adapted_type(&alias.ty, project, place)?
            }
            _ => Type::Named(siemens_name(name).into()),
        },
        Type::Unknown | Type::Elementary(_) | Type::Text(..) => ty.clone(),
    })
}

/// Of a structure or a function block.
fn siemens_name(name: &Name) -> String {
    let Some(block) = standard::block(name) else {
        return format!("\"{name}\"");
    };
    match &*block.name {
        timer @ ("TON" | "TOF" | "TP") => format!("{timer}_TIME"),
        counter @ ("CTU" | "CTD" | "CTUD") => format!("{counter}_INT"),
        latch @ ("SR" | "RS") => format!("\"{latch}_Latch\""),
        other => other.into(),
    }
}

fn unsupported(what: &str, place: Place) -> Diagnostic {
    let message = format!("{what} cannot be written as SCL");
    Diagnostic::error(Code::Unsupported, message)
        .at(place)
        .hint("write ST, and adapt this part")
}
