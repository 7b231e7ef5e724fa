//! Compiles `owner.name`: a measure, an attribute or an area of an edge, or a field of a record.

use std::sync::Arc;

use super::super::mistake::{Checked, Mistake};
use super::super::modules::Id;
use super::super::syntax::{self, Name};
use super::expressions::Typed;
use super::kind::{Kind, Wanted};
use super::names::Names;
use super::scope::Scope;
use crate::base::diagnostic::suggest;
use crate::engine::hypergraph::{Label, LabelInfo};
use crate::engine::rule::{Expr, Field, Measure, Member};

impl Scope<'_> {
    pub fn field(&mut self, owner: &syntax::Expr, name: &Name) -> Checked<Typed> {
        let Typed { expr: owner, kind } = self.typed(owner)?;
        if let Some(measure) = Measure::named(&name.text) {
            self.check_kind(Wanted::Place, kind.innermost(), name.at);
            let measured = kind.with_field(Kind::of_measure(measure));
            return Ok(Typed::new(
                Expr::Measure(Box::new(owner), measure),
                measured,
            ));
        }
        if let Kind::Participant(_, area) = kind
            && name.text == "area"
        {
            return Ok(Typed::new(Expr::Local(area), Kind::Node));
        }
        let field = self.names.field(&name.text);
        let of_one = self.kind_of_field(kind.innermost(), &field, name)?;
        Ok(Typed::new(
            Expr::Field(Box::new(owner), field),
            kind.with_field(of_one),
        ))
    }

    fn kind_of_field(&self, owner: &Kind, field: &Field, name: &Name) -> Checked<Kind> {
        match owner {
            Kind::Edge(labels) | Kind::Participant(labels, _) => {
                self.kind_of_member(labels, field, name)
            }
            Kind::Record(id) => self.check_record_has(*id, name).map(|()| Kind::Unknown),
            Kind::Node => Err(lacks("this", [], name)),
            Kind::Unparsed => Err(Mistake::new(
                name.at,
                "a condition cannot read a nonterminal's attributes, which are evaluated after \
                 parsing",
                "test its position here, or call `fail` in an equation",
            )),
            _ if !field.is_of_anything() => Err(lacks("this", self.names.all_fields(), name)),
            other => {
                if let Some(plain) = other.describe() {
                    self.names.find_fault(lacks(plain, [], name));
                }
                Ok(Kind::Unknown)
            }
        }
    }

    fn kind_of_member(&self, labels: &[Label], field: &Field, name: &Name) -> Checked<Kind> {
        let mut known: Option<Kind> = None;
        for &label in labels {
            let kind = match field.members[label.index()] {
                Member::Absent => continue,
                Member::Attribute(slot) => self.names.attribute_kind(label, slot.into()),
                Member::Node(_) => Kind::Unknown,
            };
            known = Some(known.unwrap_or(Kind::Nothing).or(kind));
        }
        known.ok_or_else(|| {
            let infos = labels.iter().map(|label| self.names.labels.info(*label));
            let owner = match labels {
                [only] => format!("`{}`", self.names.labels.info(*only).name),
                _ => "this".into(),
            };
            lacks(&owner, infos.flat_map(fields_of), name)
        })
    }

    fn check_record_has(&self, id: Id, name: &Name) -> Checked<()> {
        match self.names.record(id) {
            Some(record) => record.position(name).map(drop),
            None => Ok(()),
        }
    }
}

impl Names<'_> {
    /// What the name means for each label and each record.
    fn field(&self, name: &str) -> Arc<Field> {
        if let Some(known) = self.fields.borrow().get(name) {
            return known.clone();
        }
        let members = self.labels.infos.iter().map(|label| member(label, name));
        let mut records = Vec::new();
        for record in &self.definitions.records {
            if let Some(position) = record.field_names().position(|field| field == name) {
                records.push((record.name.clone(), position));
            }
        }
        let field = Arc::new(Field {
            name: name.into(),
            members: members.collect(),
            records,
        });
        self.fields.borrow_mut().insert(name.into(), field.clone());
        field
    }

    fn all_fields(&self) -> impl Iterator<Item = &str> {
        let of_edges = self.labels.infos.iter().flat_map(fields_of);
        let records = self.definitions.records.iter();
        of_edges.chain(records.flat_map(|record| record.field_names()))
    }
}

fn member(label: &LabelInfo, name: &str) -> Member {
    if let Some(slot) = label.attribute(name) {
        Member::Attribute(slot as u16)
    } else if let Some(tentacle) = label.node(name) {
        Member::Node(tentacle as u16)
    } else {
        Member::Absent
    }
}

fn fields_of(label: &LabelInfo) -> impl Iterator<Item = &str> {
    let names = label.attributes.iter().chain(&label.nodes);
    names.map(String::as_str).filter(|name| !name.is_empty())
}

fn lacks<'n>(owner: &str, fields: impl IntoIterator<Item = &'n str>, name: &Name) -> Mistake {
    let measures = Measure::ALL.map(|(name, _)| name);
    let remedy = suggest(&name.text, fields.into_iter().chain(measures));
    Mistake::new(name.at, format!("{owner} has no `{}`", name.text), remedy)
}
