//! Writes variables, types and initial values.

use std::ops::RangeInclusive;

use super::xml::Writer;
use crate::iec::expression_text::spelt;
use crate::iec::model::{Elementary, Initial, Type, TypeSet, Variable};

pub(super) fn interface(xml: &mut Writer, result: Option<&Variable>, variables: &[Variable]) {
    xml.open("interface");
    if let Some(result) = result {
        type_in(xml, "returnType", &result.ty);
    }
    variable_lists(xml, variables);
    xml.close();
}

pub(super) fn variable_lists(xml: &mut Writer, variables: &[Variable]) {
    for block in Variable::blocks(variables) {
        xml.open(block[0].section.tag());
        if block[0].constant {
            xml.attribute("constant", true);
        }
        if block[0].retain {
            xml.attribute("retain", true);
        }
        for member in block {
            variable(xml, member);
        }
        xml.close();
    }
}

pub(super) fn named_type(xml: &mut Writer, ty: &Variable) {
    declaration(xml, "dataType", "baseType", ty);
}

fn variable(xml: &mut Writer, variable: &Variable) {
    declaration(xml, "variable", "type", variable);
}

fn declaration(xml: &mut Writer, tag: &'static str, type_tag: &'static str, variable: &Variable) {
    xml.open(tag).attribute("name", &variable.name);
    if let Some(address) = &variable.location {
        xml.attribute("address", address);
    }
    type_in(xml, type_tag, &variable.ty);
    if let Some(initial) = &variable.initial {
        value(xml.open("initialValue"), initial);
        xml.close();
    }
    let remarks = variable.remarks();
    if !remarks.is_empty() {
        xml.formatted("documentation", &remarks.join("\n"));
    }
    xml.close();
}

/// Writes an element that holds a type.
fn type_in(xml: &mut Writer, holder: &'static str, ty: &Type) {
    xml.open(holder).open(tag_of(ty));
    match ty {
        Type::Unknown | Type::Elementary(_) => {}
        Type::Text(_, length) => {
            xml.attribute("length", length);
        }
        Type::Named(name) => {
            xml.attribute("name", name);
        }
        Type::Range(base, range) => {
            bounds(xml, "range", range);
            xml.open("baseType").open(base.name()).close().close();
        }
        Type::Array(dimensions, element) => {
            for dimension in dimensions {
                bounds(xml, "dimension", dimension);
            }
            type_in(xml, "baseType", element);
        }
        Type::Struct(members) => {
            for member in members {
                variable(xml, member);
            }
        }
        Type::Enum(values) => {
            xml.open("values");
            for name in values {
                xml.open("value").attribute("name", name).close();
            }
            xml.close();
        }
    }
    xml.close().close();
}

fn tag_of(ty: &Type) -> &'static str {
    match ty {
        Type::Unknown => "BOOL",
        Type::Elementary(ty) | Type::Text(ty, _) => match ty {
            Elementary::String => "string",
            Elementary::Wstring => "wstring",
            other => other.name(),
        },
        Type::Named(_) => "derived",
        Type::Range(base, _) if base.is_in(TypeSet::SIGNED) => "subrangeSigned",
        Type::Range(..) => "subrangeUnsigned",
        Type::Array(..) => "array",
        Type::Struct(_) => "struct",
        Type::Enum(_) => "enum",
    }
}

fn bounds(xml: &mut Writer, tag: &'static str, range: &RangeInclusive<i128>) {
    xml.open(tag)
        .attribute("lower", range.start())
        .attribute("upper", range.end())
        .close();
}

fn value(xml: &mut Writer, initial: &Initial) {
    match initial {
        Initial::Value(literal) => {
            xml.open("simpleValue").attribute("value", spelt(literal));
        }
        Initial::Array(runs) => {
            xml.open("arrayValue");
            for (count, element) in runs {
                xml.open("value").attribute("repetitionValue", count);
                value(xml, element);
                xml.close();
            }
        }
        Initial::Struct(members) => {
            xml.open("structValue");
            for (name, member) in members {
                xml.open("value").attribute("member", name);
                value(xml, member);
                xml.close();
            }
        }
    }
    xml.close();
}
