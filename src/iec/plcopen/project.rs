//! Reads a project: its types, POUs, globals and tasks.

use roxmltree::Node;

use super::xml::{self, child, child_text, children, is_set};
use crate::base::diagnostic::{Code, Diagnostic, Lines, Place};
use crate::base::limit::{Limit, check_depth};
use crate::iec::library::{Body, Library};
use crate::iec::model::{
    Elementary, Initial, Literal, Name, Pou, PouKind, Section, Task, Type, TypeSet, Variable,
};
use crate::iec::{Checked, check, text};

pub(super) struct Reader<'a> {
    source: &'a str,
    lines: Lines<'a>,
}

pub(in crate::iec) fn read(source: &str) -> Checked<Library> {
    let document = crate::base::xml::parse(source)?;
    let (reader, root) = (
        Reader {
            source,
            lines: Lines::new(source),
        },
        document.root_element(),
    );
    if child(root, "types").is_none() {
        return Err(reader.error(
            root,
            "this `project` is no PLCopen XML: it has no `types`",
            "export the project as PLCopen XML",
        ));
    }
    let mut library = Library::default();
    // CODESYS keeps an application's POUs, types and globals under `addData`.
    let mut pending = vec![root];
    while let Some(node) = pending.pop() {
        match node.tag_name().name() {
            "pou" => library.units.push(reader.pou(node)?),
            "dataType" => library.types.push(reader.variable(node, "baseType")?),
            "globalVars" => library
                .globals
                .extend(reader.variables(node, Section::Global)?),
            "pouInstance" => match reader.task(node) {
                Ok(task) => library.tasks.push(task),
                Err(fault) => library.faulty_configuration = Some(fault),
            },
            "accessVars" | "configVars" if node.first_element_child().is_some() => {
                library.faulty_configuration = Some(reader.unsupported(node));
            }
            "resource"
                if !library.tasks.is_empty()
                    && node
                        .descendants()
                        .any(|own| own.tag_name().name() == "pouInstance") =>
            {
                library.faulty_configuration = Some(Library::second_resource(reader.place(node)));
                pending.extend(node.children().filter(Node::is_element).rev());
            }
            _ => pending.extend(node.children().filter(Node::is_element).rev()),
        }
    }
    Ok(library)
}

impl Reader<'_> {
    pub fn place(&self, node: Node) -> Place {
        self.lines.place(node.range().start)
    }

    pub fn error(&self, node: Node, message: impl Into<String>, hint: &str) -> Diagnostic {
        Diagnostic::error(Code::BadPlcopen, message)
            .at(self.place(node))
            .hint(hint)
    }

    pub fn unsupported(&self, node: Node) -> Diagnostic {
        let message = format!(
            "the element `{}` is not supported here",
            node.tag_name().name()
        );
        Diagnostic::error(Code::Unsupported, message)
            .at(self.place(node))
            .hint("rewrite this part without it, or choose another POU with --pou")
    }

    pub fn attribute<'n>(&self, node: Node<'n, '_>, name: &str) -> Checked<&'n str> {
        let error = || {
            self.error(
                node,
                format!("this `{}` has no `{name}`", node.tag_name().name()),
                "mend the file, or export it again",
            )
        };
        node.attribute(name)
            .map(str::trim)
            .filter(|value| !value.is_empty())
            .ok_or_else(error)
    }

    fn name(&self, node: Node, attribute: &str) -> Checked<Name> {
        let name = self.attribute(node, attribute)?;
        let is_legal = name.chars().all(|c| c.is_alphanumeric() || c == '_')
            && !name.starts_with(char::is_numeric);
        if is_legal {
            Ok(name.into())
        } else {
            Err(self.error(
                node,
                format!("`{name}` is no identifier"),
                "use letters, digits and underscores",
            ))
        }
    }

    fn pou(&self, node: Node) -> Checked<(Pou, Body)> {
        let kind = self.attribute(node, "pouType")?;
        let kind = PouKind::ALL
            .iter()
            .find(|known| known.2.eq_ignore_ascii_case(kind))
            .ok_or_else(|| self.unsupported(node))?
            .0;
        let mut pou = Pou::new(self.name(node, "name")?, kind, self.place(node));
        let body = self
            .interface(node, &mut pou)
            .and_then(|()| self.body(node, &pou.name));
        Ok((pou, body.unwrap_or_else(Body::Faulty)))
    }

    fn interface(&self, node: Node, pou: &mut Pou) -> Checked<()> {
        for list in child(node, "interface")
            .iter()
            .flat_map(Node::children)
            .filter(Node::is_element)
        {
            match (
                list.tag_name().name(),
                Section::ALL
                    .iter()
                    .find(|section| list.tag_name().name() == section.2),
            ) {
                (_, Some(&(section, ..))) if section != Section::Global => {
                    pou.variables.extend(self.variables(list, section)?)
                }
                ("returnType", _) if pou.kind == PouKind::Function => {
                    pou.variables.push(Variable {
                        section: Section::Result,
                        ..Variable::new(pou.name.clone(), self.type_in(list)?, self.place(list))
                    });
                }
                ("documentation" | "addData" | "returnType", _) => {}
                _ => return Err(self.unsupported(list)),
            }
        }
        if pou.kind == PouKind::Function && pou.result().is_none() {
            return Err(self.error(
                node,
                format!("the function `{}` has no return type", pou.name),
                "give it one",
            ));
        }
        let extensions = ["addData", "interface"]
            .into_iter()
            .filter_map(|name| child(node, name))
            .flat_map(|part| part.descendants());
        match extensions.into_iter().find(|part| {
            matches!(
                part.tag_name().name(),
                "Method" | "Property" | "Inheritance"
            )
        }) {
            Some(extension) => Err(self.unsupported(extension)),
            None => Ok(()),
        }
    }

    fn body(&self, pou: Node, name: &Name) -> Checked<Body> {
        let mut bodies = children(pou, "body");
        let Some(language) = bodies.next().and_then(|body| body.first_element_child()) else {
            return Ok(Body::Missing);
        };
        let action = child(pou, "actions").and_then(|actions| actions.first_element_child());
        match (language.tag_name().name(), bodies.next().or(action)) {
            ("SFC", _) => Err(Library::sfc(name, self.place(language))),
            (_, Some(more)) => Err(self.unsupported(more)),
            (tag @ ("ST" | "IL"), _) => {
                let code = xml::text(language);
                let start = language.descendants().find(|piece| {
                    piece.is_text() && piece.text().is_some_and(|text| !text.trim().is_empty())
                });
                let offset = start.unwrap_or(language).range().start;
                let offset = offset
                    + if self.source[offset..].starts_with("<![CDATA[") {
                        9
                    } else {
                        0
                    };
                let skipped = start
                    .and_then(|start| start.text())
                    .and_then(|first| code.find(first))
                    .unwrap_or(0);
                text::body(&code[skipped..], self.lines.place(offset), tag == "IL").map(Body::Code)
            }
            ("LD" | "FBD", _) => self.sheet(language).map(Body::Sheet),
            _ => Err(self.unsupported(language)),
        }
        // CODESYS writes a CFC under `addData`, after an empty ST.
        .and_then(|body| {
            match language
                .parent()
                .and_then(|body| child(body, "addData"))
                .and_then(|data| data.descendants().find(|part| part.has_tag_name("CFC")))
            {
                Some(chart) => Err(self.unsupported(chart)),
                None => Ok(body),
            }
        })
    }

    fn variables(&self, list: Node, section: Section) -> Checked<Vec<Variable>> {
        // Where only some are constant or retained, CODESYS repeats the list in parts.
        let data = child(list, "addData")
            .into_iter()
            .flat_map(|data| data.children());
        let parts = data
            .filter_map(|data| child(data, "MixedAttrsVarList"))
            .flat_map(|mixed| mixed.children());
        let parts = parts
            .map(|part| self.plain_variables(part, section))
            .collect::<Checked<Vec<_>>>()?
            .concat();
        let exact = |variable: Variable| {
            parts
                .iter()
                .find(|own| own.name == variable.name)
                .cloned()
                .unwrap_or(variable)
        };
        Ok(self
            .plain_variables(list, section)?
            .into_iter()
            .map(exact)
            .collect())
    }

    fn plain_variables(&self, list: Node, section: Section) -> Checked<Vec<Variable>> {
        let (constant, retain) = (
            is_set(list, "constant"),
            is_set(list, "retain") || is_set(list, "persistent"),
        );
        children(list, "variable")
            .map(|node| {
                Ok(Variable {
                    section,
                    constant,
                    retain,
                    ..self.variable(node, "type")?
                })
            })
            .collect()
    }

    fn variable(&self, node: Node, type_tag: &str) -> Checked<Variable> {
        let ty = child(node, type_tag)
            .ok_or_else(|| self.error(node, "this declaration has no type", "give it one"))?;
        let mut variable = Variable::new(
            self.name(node, "name")?,
            self.type_in(ty)?,
            self.place(node),
        );
        variable.description = child_text(node, "documentation");
        variable.initial = child(node, "initialValue")
            .map(|value| self.initial(value, &variable.ty))
            .transpose()?
            .flatten();
        variable.location = node
            .attribute("address")
            .map(|address| address.trim().to_ascii_uppercase())
            .filter(|address| !address.is_empty());
        // Beremiz keeps the place of a variable that a plugin will locate without its `%`.
        if let Some(address) = variable
            .location
            .take_if(|address| check::types_at(address).is_none())
        {
            variable.drawn_as = vec![variable.name.to_string(), address];
        }
        Ok(variable)
    }

    fn range(&self, node: Node) -> Checked<std::ops::RangeInclusive<i128>> {
        let bound = |name| {
            if let Some((Literal::Integer(number, _), _)) =
                Literal::parse(self.attribute(node, name).ok()?)
            {
                Some(number)
            } else {
                None
            }
        };
        let range = bound("lower")
            .zip(bound("upper"))
            .map(|(lower, upper)| lower..=upper)
            .filter(|range| !range.is_empty());
        range.ok_or_else(|| {
            self.error(
                node,
                "these bounds are no rising pair of whole numbers",
                "write the numbers themselves",
            )
        })
    }

    fn type_in(&self, holder: Node) -> Checked<Type> {
        let node = holder
            .first_element_child()
            .ok_or_else(|| self.error(holder, "this type is empty", "mend it"))?;
        check_depth(node.ancestors().take(Limit::Nesting.get() + 1).count())?;
        let base = || {
            child(node, "baseType")
                .ok_or_else(|| self.unsupported(node))
                .and_then(|base| self.type_in(base))
        };
        Ok(
            match (
                node.tag_name().name(),
                Elementary::named(node.tag_name().name()),
            ) {
                (_, Some(ty)) => {
                    match node
                        .attribute("length")
                        .filter(|length| ty.is_in(TypeSet::STRINGS) && !length.is_empty())
                    {
                        Some(length) => {
                            let error = |_| {
                                self.error(
                                    node,
                                    format!("the length `{length}` is no number"),
                                    "write the number itself",
                                )
                            };
                            Type::Text(ty, length.trim().parse().map_err(error)?)
                        }
                        None => Type::Elementary(ty),
                    }
                }
                ("derived", _) => Type::named(&self.name(node, "name")?),
                ("array", _) => Type::Array(
                    children(node, "dimension")
                        .map(|dimension| self.range(dimension))
                        .collect::<Checked<_>>()?,
                    Box::new(base()?),
                ),
                ("struct", _) => Type::Struct(self.variables(node, Section::Local)?),
                ("enum", _) => {
                    let values = || {
                        child(node, "values")
                            .into_iter()
                            .flat_map(|values| children(values, "value"))
                    };
                    match values().zip(0..).find(|(value, number)| {
                        value
                            .attribute("value")
                            .is_some_and(|stated| stated.parse() != Ok(*number))
                    }) {
                        Some((numbered, _)) => return Err(self.unsupported(numbered)),
                        None => Type::Enum(
                            values()
                                .map(|value| self.name(value, "name"))
                                .collect::<Checked<_>>()?,
                        ),
                    }
                }
                ("subrangeSigned" | "subrangeUnsigned", _) => {
                    let (base, range) = base()?
                        .elementary()
                        .zip(child(node, "range"))
                        .ok_or_else(|| self.unsupported(node))?;
                    Type::Range(base, self.range(range)?)
                }
                _ => return Err(self.unsupported(node)),
            },
        )
    }

    fn initial(&self, holder: Node, ty: &Type) -> Checked<Option<Initial>> {
        let Some(node) = holder.first_element_child() else {
            return Ok(None);
        };
        check_depth(node.ancestors().take(Limit::Nesting.get() + 1).count())?;
        let inner = |value: Node| {
            let element = if let Type::Array(_, element) = ty {
                element
            } else {
                &Type::Unknown
            };
            self.initial(value, element)?
                .ok_or_else(|| self.error(value, "this value is empty", "give it one"))
        };
        Ok(Some(
            match (
                node.tag_name().name(),
                node.attribute("value").unwrap_or_default().trim(),
            ) {
                ("simpleValue", "") => return Ok(None),
                // Beremiz leaves out the quotes.
                ("simpleValue", value)
                    if ty.elementary().is_some_and(|ty| ty.is_in(TypeSet::STRINGS))
                        && !value.starts_with(['\'', '"'])
                        && !value.contains("STRING#") =>
                {
                    Initial::Value(
                        crate::iec::model::Form::Literal(Literal::Text(value.into())).into(),
                    )
                }
                ("simpleValue", value) => text::initial(value, self.place(node))?,
                ("arrayValue", _) => {
                    let count = |value: Node| {
                        value.attribute("repetitionValue").map_or(Ok(1), |count| {
                            count.parse().map_err(|_| self.unsupported(value))
                        })
                    };
                    Initial::Array(
                        children(node, "value")
                            .map(|value| Ok((count(value)?, inner(value)?)))
                            .collect::<Checked<_>>()?,
                    )
                }
                ("structValue", _) => Initial::Struct(
                    children(node, "value")
                        .map(|value| Ok((self.name(value, "member")?, inner(value)?)))
                        .collect::<Checked<_>>()?,
                ),
                _ => return Err(self.unsupported(node)),
            },
        ))
    }

    fn task(&self, node: Node) -> Checked<Task> {
        let task = node
            .parent()
            .filter(|parent| parent.tag_name().name() == "task");
        let setting = |name| {
            task.and_then(|task| task.attribute(name))
                .map(str::trim)
                .filter(|value| !value.is_empty())
        };
        // CODESYS writes an interval as XML does, such as PT0.02S.
        let duration = |text: &str| {
            Literal::parse(
                &text
                    .strip_prefix("PT")
                    .map_or(text.into(), |rest| format!("T#{rest}")),
            )
        };
        let interval = match (setting("single"), setting("interval").map(duration)) {
            (None, Some(Some((Literal::Time(Elementary::Time, interval), _)))) => Some(interval),
            (None, None) => None,
            _ => return Err(self.unsupported(task.unwrap_or(node))),
        };
        let (name, priority) = (
            self.name(node, "name")?,
            setting("priority")
                .and_then(|priority| priority.parse().ok())
                .unwrap_or(0),
        );
        Ok(
            match self
                .name(node, "typeName")
                .or_else(|_| self.name(node, "type"))
            {
                Ok(program) => Task {
                    instance: name,
                    program,
                    interval,
                    priority,
                },
                Err(_) => Task {
                    instance: format!("{name}_instance").into(),
                    program: name,
                    interval,
                    priority,
                },
            },
        )
    }
}
