//! Carries out what the user has typed over a label: a new name, type, keyword or value.

use super::renaming::{checked_name, declared_member};
use super::{Change, Edited, OpenType, Subject};
use crate::base::diagnostic::Place;
use crate::bloqqi::draw::ANONYMOUS_MARK;
use crate::bloqqi::model::Element;
use crate::bloqqi::syntax::{Storage, Word, parse_title, short_type};

/// Such as `inline pump: Pump` or `var level: Real`.
struct Label<'a> {
    keyword: Option<&'a str>,
    name: &'a str,
    /// `None` if it is left out, and so stays.
    ty: Option<&'a str>,
}

impl<'a> Label<'a> {
    fn parse(text: &'a str) -> Edited<Self> {
        let text = text.trim().trim_end_matches(ANONYMOUS_MARK);
        // The supertype before `::` only tells namesakes apart.
        let (head, ty) = match text.rsplit_once(':') {
            Some((head, ty)) if !head.ends_with(':') => {
                (head, Some(ty.trim()).filter(|ty| !ty.is_empty()))
            }
            _ => (text, None),
        };
        let (keyword, name) = match head.split_whitespace().collect::<Vec<_>>()[..] {
            [name] => (None, name),
            [keyword, name] => (Some(keyword), name),
            _ => return Err("Write a name, or a name and a type, as in `level: Real`.".into()),
        };
        let name = name.rsplit("::").next().unwrap_or(name);
        Ok(Self { keyword, name, ty })
    }
}

impl OpenType<'_> {
    pub fn relabel(&self, subject: &Subject, text: &str) -> Edited {
        match subject {
            Subject::Title => self.retitle(text),
            Subject::Part(name) => self.relabel_part(name, &Label::parse(text)?),
            Subject::Wire(target) | Subject::WireEnd(target) => self.change_constant(target, text),
        }
    }

    fn retitle(&self, text: &str) -> Edited {
        if self.view.diagram.is_anonymous() {
            return Err(
                "An anonymous type has no name. Change its block, in the type around it.".into(),
            );
        }
        let has_keyword = text.split_whitespace().any(|word| word == "diagramtype");
        let title = if has_keyword {
            text.into()
        } else {
            format!("diagramtype {text}")
        };
        let (name, header) =
            parse_title(&title, Place::Whole).map_err(|error| super::refusal(&error))?;
        if !header.params.is_empty() {
            return Err("Leave the parameters out of the title, and place them as parts.".into());
        }
        let mut file = self.tree()?;
        let body = self.spot().body(&mut file)?;
        // A name alone leaves the rest as it is.
        if has_keyword || !header.extends.is_empty() {
            body.modifiers = header.modifiers;
            body.extends = header.extends;
        }
        let mut change = self.commit(file)?;
        if *name.text != *self.name() {
            change = change
                .reopened(self.expands)?
                .rename_type(&name.text)?
                .remarking(change.remark);
        }
        Ok(change.selecting(Subject::Title))
    }

    fn relabel_part(&self, name: &str, label: &Label) -> Edited {
        let (spot, element) = self.locate(name)?;
        let new_name = label
            .name
            .strip_prefix(&spot.shown_name(""))
            .unwrap_or(label.name);
        let change = match element {
            Element::Block(_) => self.retype_block(name, label)?,
            _ => self.retype_member(name, label)?,
        };
        if new_name == &**element.declared_name() {
            return Ok(change.selecting(Subject::Part(name.into())));
        }
        let renamed = change.reopened(self.expands)?.rename_part(name, new_name)?;
        Ok(renamed.remarking(change.remark))
    }

    fn retype_block(&self, name: &str, label: &Label) -> Edited {
        let (spot, block) = self.locate_block(name)?;
        let model = self.model();
        let is_inline = match label.keyword {
            Some("inline") => true,
            Some(other) => return Err(format!("A block can be `inline`, but not `{other}`.")),
            None => block.is_inline && label.ty.is_none(),
        };
        // From `Add_1` to `Sub_1` is a change of type.
        let is_short = short_type(&block.key.name) == Some(self.type_name(block.ty));
        let implied = short_type(label.name).filter(|ty| is_short && model.named(ty).is_some());
        let shown = model.named_base(block.ty).map(|base| self.type_name(base));
        let new_type = label.ty.or(implied).filter(|&ty| Some(ty) != shown);

        let mut file = self.tree()?;
        if new_type.is_some() {
            self.set_type(name, new_type, &mut file)?;
        }
        if is_inline != block.is_inline {
            let written = spot.declaration(block, &mut file)?;
            if !is_inline && written.modifiers.is_empty() {
                return Err(format!(
                    "`{name}` is inline in a supertype, and so stays inline."
                ));
            }
            written.modifiers = Vec::from_iter(is_inline.then(|| Word::unplaced("inline")));
        }
        self.commit(file)
    }

    fn retype_member(&self, name: &str, label: &Label) -> Edited {
        let (spot, element) = self.locate(name)?;
        let storage = match (label.keyword, element) {
            (None, _) => None,
            (Some(keyword), Element::Variable(variable)) => {
                let storage = Storage::ALL
                    .into_iter()
                    .find(|own| own.keyword() == keyword);
                Some(storage.ok_or("A variable is `input`, `output` or `var`.")?)
                    .filter(|&new| new != variable.storage)
            }
            (Some(_), _) => return Err("Write a parameter as `name: Type`.".into()),
        };
        let new_type = label.ty.filter(|&ty| ty != self.type_name(element.ty()));
        if storage.is_none() && new_type.is_none() {
            return Ok(Change::showing(self.draft.clone(), self.name()));
        }
        if !spot.declares(element) {
            let origin = self.type_name(element.origin());
            return Err(format!(
                "`{name}` is declared in `{origin}`. Open that type to change it."
            ));
        }
        let mut file = self.tree()?;
        let body = spot.body(&mut file)?;
        if let Some((member, ty)) = declared_member(body, element.name()).zip(new_type) {
            member.ty = Word::unplaced(&checked_name(ty)?);
        }
        let mut variables = body.variables.iter_mut();
        if let Some((variable, storage)) = variables
            .find(|own| own.typed.name == *element.name())
            .zip(storage)
        {
            variable.storage = storage;
        }
        self.commit(file)
    }
}
