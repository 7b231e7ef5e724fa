//! Reads variables, types and initial values.

use std::ops::RangeInclusive;

use roxmltree::Node;

use super::reader::{Reader, child, child_text, children, is_set, listed, stated, tag};
use crate::base::limit::{Limit, check_depth};
use crate::iec::model::{Elementary, Form, Initial, Literal, Section, Type, TypeSet, Variable};
use crate::iec::{Checked, check, text};

impl Reader<'_> {
    /// The variables of one list, such as `localVars`.
    pub fn variables(&self, list: Node, section: Section) -> Checked<Vec<Variable>> {
        let mut repeated = Vec::new();
        for part in parts_of_mixed_list(list) {
            repeated.extend(self.plain_variables(part, section)?);
        }
        let mut variables = self.plain_variables(list, section)?;
        for variable in &mut variables {
            if let Some(exact) = repeated.iter().find(|it| it.name == variable.name) {
                *variable = exact.clone();
            }
        }
        Ok(variables)
    }

    fn plain_variables(&self, list: Node, section: Section) -> Checked<Vec<Variable>> {
        let constant = is_set(list, "constant");
        let retain = is_set(list, "retain") || is_set(list, "persistent");
        let mut variables = Vec::new();
        for node in children(list, "variable") {
            variables.push(Variable {
                section,
                constant,
                retain,
                ..self.variable(node, "type")?
            });
        }
        Ok(variables)
    }

    /// A variable or a named type. `type_tag` names the child that holds its type.
    pub fn variable(&self, node: Node, type_tag: &str) -> Checked<Variable> {
        let Some(holder) = child(node, type_tag) else {
            return Err(self.error(node, "this declaration has no type", "give it one"));
        };
        let name = self.name(node, "name")?;
        let mut variable = Variable::new(name, self.type_in(holder)?, self.place(node));
        variable.description = child_text(node, "documentation");
        if let Some(value) = child(node, "initialValue") {
            variable.initial = self.initial(value, &variable.ty)?;
        }
        if let Some(address) = stated(node, "address") {
            locate(&mut variable, address.to_ascii_uppercase());
        }
        Ok(variable)
    }

    /// The type that is the first element in `holder`.
    pub fn type_in(&self, holder: Node) -> Checked<Type> {
        let Some(node) = holder.first_element_child() else {
            return Err(self.error(holder, "this type is empty", "mend it"));
        };
        check_nesting(node)?;
        if let Some(ty) = Elementary::named(tag(node)) {
            return self.elementary(node, ty);
        }
        match tag(node) {
            "derived" => Ok(Type::named(&self.name(node, "name")?)),
            "array" => self.array(node),
            "struct" => self.variables(node, Section::Local).map(Type::Struct),
            "enum" => self.enumeration(node),
            "subrangeSigned" | "subrangeUnsigned" => self.subrange(node),
            _ => Err(self.unsupported(node)),
        }
    }

    fn elementary(&self, node: Node, ty: Elementary) -> Checked<Type> {
        let length = node.attribute("length").unwrap_or_default();
        if length.is_empty() || !ty.is_in(TypeSet::STRINGS) {
            return Ok(Type::Elementary(ty));
        }
        let Ok(length) = length.trim().parse() else {
            let message = format!("the length `{length}` is no number");
            return Err(self.error(node, message, "write the number itself"));
        };
        Ok(Type::Text(ty, length))
    }

    fn array(&self, node: Node) -> Checked<Type> {
        let mut ranges = Vec::new();
        for dimension in children(node, "dimension") {
            ranges.push(self.range(dimension)?);
        }
        Ok(Type::Array(ranges, Box::new(self.base_type(node)?)))
    }

    /// The model numbers the values from 0, so other numbers are refused.
    fn enumeration(&self, node: Node) -> Checked<Type> {
        let values = || listed(node, "values", "value");
        for (value, position) in values().zip(0..) {
            if let Some(number) = value.attribute("value")
                && number.parse() != Ok(position)
            {
                return Err(self.unsupported(value));
            }
        }
        let names = values().map(|value| self.name(value, "name"));
        Ok(Type::Enum(names.collect::<Checked<_>>()?))
    }

    fn subrange(&self, node: Node) -> Checked<Type> {
        match (self.base_type(node)?.elementary(), child(node, "range")) {
            (Some(base), Some(range)) => Ok(Type::Range(base, self.range(range)?)),
            _ => Err(self.unsupported(node)),
        }
    }

    fn base_type(&self, node: Node) -> Checked<Type> {
        match child(node, "baseType") {
            Some(base) => self.type_in(base),
            None => Err(self.unsupported(node)),
        }
    }

    fn range(&self, node: Node) -> Checked<RangeInclusive<i128>> {
        match (integer(node, "lower"), integer(node, "upper")) {
            (Some(lower), Some(upper)) if lower <= upper => Ok(lower..=upper),
            _ => {
                let message = "these bounds are no rising pair of whole numbers";
                Err(self.error(node, message, "write the numbers themselves"))
            }
        }
    }

    /// The value that is the first element in `holder`. `None` if it is empty.
    fn initial(&self, holder: Node, ty: &Type) -> Checked<Option<Initial>> {
        let Some(node) = holder.first_element_child() else {
            return Ok(None);
        };
        check_nesting(node)?;
        match tag(node) {
            "simpleValue" => self.simple_value(node, ty),
            "arrayValue" => self.array_value(node, ty).map(Some),
            "structValue" => self.struct_value(node, ty).map(Some),
            _ => Err(self.unsupported(node)),
        }
    }

    fn simple_value(&self, node: Node, ty: &Type) -> Checked<Option<Initial>> {
        let Some(value) = stated(node, "value") else {
            return Ok(None);
        };
        let is_string = ty.elementary().is_some_and(|ty| ty.is_in(TypeSet::STRINGS));
        // Beremiz leaves out the quotes.
        if is_string && !value.starts_with(['\'', '"']) && !value.contains("STRING#") {
            let literal = Form::Literal(Literal::Text(value.into()));
            return Ok(Some(Initial::Value(literal.into())));
        }
        text::initial(value, self.place(node)).map(Some)
    }

    fn array_value(&self, node: Node, ty: &Type) -> Checked<Initial> {
        let mut runs = Vec::new();
        for value in children(node, "value") {
            let Ok(count) = value.attribute("repetitionValue").unwrap_or("1").parse() else {
                return Err(self.unsupported(value));
            };
            runs.push((count, self.inner_value(value, ty)?));
        }
        Ok(Initial::Array(runs))
    }

    fn struct_value(&self, node: Node, ty: &Type) -> Checked<Initial> {
        let mut members = Vec::new();
        for value in children(node, "value") {
            members.push((self.name(value, "member")?, self.inner_value(value, ty)?));
        }
        Ok(Initial::Struct(members))
    }

    /// The value of an element or a member of `whole`.
    fn inner_value(&self, value: Node, whole: &Type) -> Checked<Initial> {
        let ty = match whole {
            Type::Array(_, element) => element,
            _ => &Type::Unknown,
        };
        let initial = self.initial(value, ty)?;
        initial.ok_or_else(|| self.error(value, "this value is empty", "give it one"))
    }
}

/// Where only some variables are constant or retained, CODESYS repeats the list in parts.
fn parts_of_mixed_list<'a, 'input>(list: Node<'a, 'input>) -> Vec<Node<'a, 'input>> {
    let mut parts = Vec::new();
    for data in child(list, "addData").iter().flat_map(Node::children) {
        if let Some(mixed) = child(data, "MixedAttrsVarList") {
            parts.extend(mixed.children());
        }
    }
    parts
}

fn locate(variable: &mut Variable, address: String) {
    if check::types_at(&address).is_some() {
        variable.location = Some(address);
    } else {
        // Beremiz keeps the place of a variable that a plugin will locate without its `%`.
        variable.drawn_as = vec![variable.name.to_string(), address];
    }
}

fn integer(node: Node, attribute: &str) -> Option<i128> {
    match Literal::parse(stated(node, attribute)?)? {
        (Literal::Integer(number, _), _) => Some(number),
        _ => None,
    }
}

/// Types and values are read by recursion.
fn check_nesting(node: Node) -> Checked<()> {
    check_depth(node.ancestors().take(Limit::Nesting.get() + 1).count())
}
