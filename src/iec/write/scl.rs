//! Writes an SCL source file for Siemens TIA Portal.

use std::fmt::Write as _;

use super::declarations::{blocks, declared_as, remarks, type_text};
use super::expressions::Spelling;
use super::{comment, jumps, st};
use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::iec::model::{
    Elementary, Expr, Form, Initial, Kind, Literal, Pou, PouKind, Project, Section, Statement,
    Type, Variable, visit, visit_blocks,
};
use crate::iec::{Checked, standard};

pub(in crate::iec) fn scl(project: &Project, warnings: &mut Vec<Diagnostic>) -> Checked<String> {
    let mut parts = Vec::new();
    let located = project
        .pous
        .iter()
        .flat_map(|pou| &pou.variables)
        .filter(|variable| variable.location.is_some());
    let tags: Vec<&Variable> = project.globals.iter().chain(located).collect();
    if !tags.is_empty() {
        let mut list = String::from("// Create these PLC tags:\n");
        for tag in &tags {
            let address = tag
                .location
                .as_ref()
                .map(|address| format!(" at {}", address.replacen('X', "", 1)))
                .unwrap_or_default();
            _ = writeln!(
                list,
                "//   \"{}\" : {}{address}{}",
                tag.name,
                type_text(&tag.ty).replace('\n', " "),
                remarks(tag)
            );
        }
        parts.push(list);
    }
    for tag in tags.iter().filter(|tag| tag.initial.is_some()) {
        let doubt = Diagnostic::warning(
            Code::LeftOut,
            format!(
                "`{}` becomes a PLC tag, which has no initial value",
                tag.name
            ),
        );
        warnings.push(doubt.hint("set it in the startup OB"));
    }
    if !project.tasks.is_empty() {
        warnings.push(
            Diagnostic::warning(Code::LeftOut, "SCL has no configuration")
                .hint("call each program's block from a cyclic OB"),
        );
    }
    for ty in project
        .types
        .iter()
        .filter(|ty| matches!(ty.ty, Type::Struct(_)))
    {
        parts.push(format!(
            "TYPE \"{}\"\n  {};\nEND_TYPE\n",
            ty.name,
            type_of(&ty.ty, project, ty.place)?
        ));
    }
    // TIA Portal has flip-flops in LAD and FBD only.
    let variables = || {
        project
            .pous
            .iter()
            .flat_map(|pou| &pou.variables)
            .chain(&project.types)
    };
    let is_used =
        |block: &&Pou| variables().any(|variable| variable.ty.names().contains(&&block.name));
    let latches = ["SR", "RS"]
        .into_iter()
        .filter_map(standard::block)
        .filter(is_used);
    for pou in latches
        .map(|latch| Pou {
            name: format!("{}_Latch", latch.name).into(),
            ..latch.clone()
        })
        .chain(project.pous.iter().cloned())
    {
        let file = pou.file.clone();
        parts.push(unit(pou, project).map_err(|error| error.in_file(&file))?);
    }
    Ok(parts.join("\n"))
}

fn unsupported(what: &str, place: Place) -> Diagnostic {
    Diagnostic::error(
        Code::Unsupported,
        format!("{what} cannot be written as SCL"),
    )
    .at(place)
    .hint("write ST, and adapt this part")
}

fn unit(mut pou: Pou, project: &Project) -> Checked<String> {
    let mut variables = pou.variables.clone();
    let mut body = jumps::structured(&pou, &mut variables);
    let tags = variables.extract_if(.., |variable| {
        variable.section == Section::External || variable.location.is_some()
    });
    let spelling = Spelling {
        pous: &project.pous,
        tags: Some(tags.map(|tag| tag.name).collect()),
    };
    // Temporaries start with no defined value there.
    let is_temporary = |variable: &&mut Variable| {
        variable.section == Section::Temp
            || pou.kind == PouKind::Function
                && variable.section >= Section::Local
                && !variable.constant
    };
    let mut start = Vec::new();
    for variable in variables.iter_mut().filter(is_temporary) {
        variable.section = variable.section.max(Section::Temp);
        let zero = variable
            .ty
            .elementary()
            .map(|ty| Expr::from(Form::Literal(Literal::Zero.as_type(ty))).typed(ty));
        let value = if let Some(Initial::Value(value)) = variable.initial.take() {
            Some(value)
        } else {
            zero
        };
        let value =
            value.ok_or_else(|| unsupported("a temporary array or structure", variable.place))?;
        start.push(Statement::assign(
            Expr::variable(variable.name.clone()),
            value,
            variable.place,
        ));
    }
    body.splice(..0, start);
    check(&mut body, project)?;
    pou.variables = variables;

    let types = pou
        .variables
        .iter()
        .map(|variable| declaration(variable, project))
        .collect::<Checked<Vec<String>>>()?;
    let line = |variable: &Variable| {
        pou.variables
            .iter()
            .position(|own| std::ptr::eq(own, variable))
            .map(|own| types[own].clone())
            .unwrap_or_default()
    };
    let keyword = if pou.kind == PouKind::Function {
        "FUNCTION"
    } else {
        "FUNCTION_BLOCK"
    };
    let result = pou
        .result()
        .map(|result| type_of(&result.ty, project, result.place))
        .transpose()?
        .map(|ty| format!(" : {ty}"))
        .unwrap_or_default();
    let note = if pou.kind == PouKind::Program {
        comment("Call this once in each cycle.") + "\n"
    } else {
        String::new()
    };
    let body = st::body(&body, &spelling);
    let header = "{ S7_Optimized_Access := 'TRUE' }\nVERSION : 0.1";
    Ok(format!(
        "{note}{keyword} \"{}\"{result}\n{header}\n{}\nBEGIN\n{}END_{keyword}\n",
        pou.name,
        blocks(&pou.variables, line),
        body.trim_start_matches('\n')
    ))
}

/// Finds what TIA Portal has no form for.
fn check(body: &mut Vec<Statement>, project: &Project) -> Checked<()> {
    let mut fault = None;
    visit_blocks(body, &mut |block| {
        for statement in block {
            let place = statement.place;
            if matches!(statement.kind, Kind::Pragma(_)) {
                fault = Some(unsupported("a pragma", place));
            }
            visit(std::slice::from_mut(statement), &mut |expr, _| {
                let Form::Call(name, arguments) = &expr.form else {
                    return;
                };
                let pins = |callee: &Pou| {
                    callee
                        .variables
                        .iter()
                        .filter(|pin| pin.section <= Section::InOut)
                        .count()
                };
                if name.contains("BCD")
                    || name.is("LOG")
                    || project
                        .pous
                        .iter()
                        .any(|callee| callee.name == *name && pins(callee) != arguments.len())
                {
                    fault = Some(unsupported(&format!("this call of `{name}`"), place));
                }
            });
        }
    });
    fault.map_or(Ok(()), Err)
}

fn declaration(variable: &Variable, project: &Project) -> Checked<String> {
    let mut variable = variable.clone();
    if let Type::Named(name) = &variable.ty {
        variable.initial = variable.initial.take().or_else(|| {
            project
                .types
                .iter()
                .find(|ty| ty.name == *name)?
                .initial
                .clone()
        });
    }
    if matches!(variable.initial, Some(Initial::Struct(_))) {
        return Err(unsupported(
            "the initial value of a structure",
            variable.place,
        ));
    }
    Ok(declared_as(
        &variable,
        &format!(" : {}", type_of(&variable.ty, project, variable.place)?),
    ))
}

fn type_of(ty: &Type, project: &Project, place: Place) -> Checked<String> {
    Ok(match ty {
        Type::Elementary(Elementary::Dt) => "DATE_AND_TIME".into(),
        Type::Range(base, _) => base.name().into(),
        Type::Enum(_) => return Err(unsupported("an enumeration", place)),
        Type::Array(ranges, element) => type_text(&Type::Array(
            ranges.clone(),
            Box::new(Type::Named(type_of(element, project, place)?.into())),
        )),
        Type::Struct(members) => format!(
            "STRUCT\n{}  END_STRUCT",
            members
                .iter()
                .map(|member| declaration(member, project).map(|line| format!("  {line}")))
                .collect::<Checked<String>>()?
        ),
        Type::Named(name) => {
            match (
                project.types.iter().find(|ty| ty.name == *name),
                standard::block(name).map(|block| &*block.name),
            ) {
                (Some(alias), _) if !matches!(alias.ty, Type::Struct(_)) => {
                    return type_of(&alias.ty, project, place);
                }
                (_, Some(timer @ ("TON" | "TOF" | "TP"))) => format!("{timer}_TIME"),
                (_, Some(counter @ ("CTU" | "CTD" | "CTUD"))) => format!("{counter}_INT"),
                (_, Some(latch @ ("SR" | "RS"))) => format!("\"{latch}_Latch\""),
                (_, Some(block)) => block.into(),
                _ => format!("\"{name}\""),
            }
        }
        _ => type_text(ty),
    })
}
