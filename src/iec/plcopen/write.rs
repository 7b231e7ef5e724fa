//! Writes a project as PLCopen XML, version 2.01.

use super::xml::Writer;
use crate::base::diagnostic::Diagnostic;
use crate::iec::model::{Elementary, Initial, Literal, Pou, Project, Type, TypeSet, Variable};
use crate::iec::write::{spelt, st_body};

pub(in crate::iec) fn write(project: &Project, warnings: &mut Vec<Diagnostic>) -> String {
    let mut xml = Writer::default();
    xml.text
        .push_str("<?xml version=\"1.0\" encoding=\"utf-8\"?>\n");
    let name = project.pous.last().map_or("Project", |pou| &pou.name);
    xml.element(
        "project",
        &[
            ("xmlns", &"http://www.plcopen.org/xml/tc6_0201"),
            ("xmlns:xhtml", &"http://www.w3.org/1999/xhtml"),
        ],
        |xml| {
            // The date is fixed, so that one input always gives the same bytes.
            xml.empty(
                "fileHeader",
                &[
                    ("companyName!", &""),
                    ("productName", &"diagrammar"),
                    ("productVersion", &1),
                    ("creationDateTime", &"1970-01-01T00:00:00"),
                ],
            );
            xml.element("contentHeader", &[("name", &name)], |xml| {
                xml.element("coordinateInfo", &[], |xml| {
                    ["fbd", "ld", "sfc"].into_iter().for_each(|language| {
                        xml.element(language, &[], |xml| {
                            xml.empty("scaling", &[("x", &10), ("y", &10)])
                        })
                    });
                });
            });
            xml.element("types", &[], |xml| {
                xml.element("dataTypes", &[], |xml| {
                    project
                        .types
                        .iter()
                        .for_each(|ty| xml.declaration("dataType", "baseType", ty))
                });
                xml.element("pous", &[], |xml| {
                    project
                        .pous
                        .iter()
                        .for_each(|pou| xml.pou(pou, project, warnings))
                });
            });
            xml.element("instances", &[], |xml| {
                xml.element("configurations", &[], |xml| xml.configuration(project))
            });
        },
    );
    xml.text
}

impl Writer {
    fn pou(&mut self, pou: &Pou, project: &Project, warnings: &mut Vec<Diagnostic>) {
        let mut variables = pou.variables.clone();
        // An editor makes its own variables for a diagram's edges and wires.
        variables.retain(|variable| !variable.generated || pou.sheet.is_none());
        let code = pou
            .sheet
            .is_none()
            .then(|| st_body(pou, project, &mut variables));
        self.element(
            "pou",
            &[("name", &pou.name), ("pouType", &pou.kind.tag())],
            |xml| {
                xml.element("interface", &[], |xml| {
                    pou.result().into_iter().for_each(|result| {
                        xml.element("returnType", &[], |xml| xml.data_type(&result.ty))
                    });
                    xml.variables(&variables);
                });
                xml.element("body", &[], |xml| match &pou.sheet {
                    Some(sheet) => xml.sheet(sheet, warnings),
                    None => xml.formatted("ST", &code.unwrap_or_default()),
                });
            },
        );
    }

    fn variables(&mut self, variables: &[Variable]) {
        for block in Variable::blocks(variables) {
            let [constant, retain] =
                [block[0].constant, block[0].retain].map(|is_set| if is_set { "true" } else { "" });
            self.element(
                block[0].section.tag(),
                &[("constant", &constant), ("retain", &retain)],
                |xml| {
                    block
                        .iter()
                        .for_each(|variable| xml.declaration("variable", "type", variable));
                },
            );
        }
    }

    fn declaration(&mut self, tag: &str, type_tag: &str, variable: &Variable) {
        self.element(
            tag,
            &[
                ("name", &variable.name),
                ("address", &variable.location.as_deref().unwrap_or_default()),
            ],
            |xml| {
                xml.element(type_tag, &[], |xml| xml.data_type(&variable.ty));
                variable
                    .initial
                    .iter()
                    .for_each(|initial| xml.element("initialValue", &[], |xml| xml.value(initial)));
                let spellings = (!variable.drawn_as.is_empty())
                    .then(|| format!("drawn as: {}", variable.drawn_as.join("|")));
                let lines: Vec<&str> = spellings
                    .iter()
                    .chain([&variable.description])
                    .map(String::as_str)
                    .filter(|line| !line.is_empty())
                    .collect();
                if !lines.is_empty() {
                    xml.formatted("documentation", &lines.join("\n"));
                }
            },
        );
    }

    fn data_type(&mut self, ty: &Type) {
        let bounds = |xml: &mut Self, tag, range: &std::ops::RangeInclusive<i128>| {
            xml.empty(tag, &[("lower", range.start()), ("upper", range.end())])
        };
        let tag = |ty: Elementary| {
            if ty.is_in(TypeSet::STRINGS) {
                ty.name().to_ascii_lowercase()
            } else {
                ty.name().into()
            }
        };
        match ty {
            Type::Unknown => self.empty("BOOL", &[]),
            Type::Elementary(ty) => self.empty(&tag(*ty), &[]),
            Type::Text(ty, length) => self.empty(&tag(*ty), &[("length", length)]),
            Type::Named(name) => self.empty("derived", &[("name", name)]),
            Type::Range(base, range) => self.element(
                if base.is_in(TypeSet::SIGNED) {
                    "subrangeSigned"
                } else {
                    "subrangeUnsigned"
                },
                &[],
                |xml| {
                    bounds(xml, "range", range);
                    xml.element("baseType", &[], |xml| xml.empty(base.name(), &[]));
                },
            ),
            Type::Array(ranges, element) => self.element("array", &[], |xml| {
                ranges
                    .iter()
                    .for_each(|range| bounds(xml, "dimension", range));
                xml.element("baseType", &[], |xml| xml.data_type(element));
            }),
            Type::Struct(members) => self.element("struct", &[], |xml| {
                members
                    .iter()
                    .for_each(|member| xml.declaration("variable", "type", member))
            }),
            Type::Enum(values) => self.element("enum", &[], |xml| {
                xml.element("values", &[], |xml| {
                    values
                        .iter()
                        .for_each(|value| xml.empty("value", &[("name", value)]))
                })
            }),
        }
    }

    fn value(&mut self, initial: &Initial) {
        match initial {
            Initial::Value(value) => self.empty("simpleValue", &[("value", &spelt(value))]),
            Initial::Array(items) => self.element("arrayValue", &[], |xml| {
                items.iter().for_each(|(count, item)| {
                    xml.element("value", &[("repetitionValue", count)], |xml| {
                        xml.value(item)
                    })
                });
            }),
            Initial::Struct(members) => self.element("structValue", &[], |xml| {
                members.iter().for_each(|(name, member)| {
                    xml.element("value", &[("member", name)], |xml| xml.value(member))
                });
            }),
        }
    }

    fn configuration(&mut self, project: &Project) {
        if project.tasks.is_empty() && project.globals.is_empty() {
            return;
        }
        let instance = |xml: &mut Self, task: &crate::iec::model::Task| {
            xml.empty(
                "pouInstance",
                &[("name", &task.instance), ("typeName", &task.program)],
            )
        };
        self.element("configuration", &[("name", &"Config0")], |xml| {
            xml.element("resource", &[("name", &"Res0")], |xml| {
                let (timed, free): (Vec<_>, Vec<_>) = project
                    .tasks
                    .iter()
                    .partition(|task| task.interval.is_some());
                for (number, tasks) in timed
                    .chunk_by(|a, b| (a.interval, a.priority) == (b.interval, b.priority))
                    .enumerate()
                {
                    let interval =
                        Literal::Time(Elementary::Time, tasks[0].interval.unwrap_or_default())
                            .spelt(None);
                    let settings: super::xml::Attributes = &[
                        ("name", &format!("task{number}")),
                        ("priority", &tasks[0].priority),
                        ("interval", &interval),
                    ];
                    xml.element("task", settings, |xml| {
                        tasks.iter().for_each(|task| instance(xml, task))
                    });
                }
                free.into_iter().for_each(|task| instance(xml, task));
            });
            xml.variables(&project.globals);
        });
    }
}
