//! Writes into the text what `variants` makes: a block's choices, and a feature by example.

use super::{Change, Edited, OpenType, Subject, refusal, sentences};
use crate::base::diagnostic::Error;
use crate::bloqqi::program::Program;
use crate::bloqqi::syntax::Item;
use crate::bloqqi::variants::example::feature_items;
use crate::bloqqi::variants::{Selection, Variant};

/// A block that can choose, and the program that has it.
pub(crate) struct Wizard {
    pub program: Program,
    /// Such as `Main.tank`.
    pub block: String,
}

impl Wizard {
    /// What the block has chosen, or what it would be with another selection.
    pub fn variant(&self, selection: Option<&Selection>) -> Edited<Variant> {
        let variant = match selection {
            Some(selection) => self.program.preview(&self.block, selection),
            None => self.program.variant(&self.block),
        };
        variant.map_err(first_fault)
    }

    pub fn has_offers(&self) -> bool {
        self.variant(None)
            .is_ok_and(|variant| !variant.offers.is_empty())
    }

    /// The program with the selection, and a remark on the wires that have gone.
    pub fn apply(&self, selection: &Selection) -> Edited<(Program, Option<String>)> {
        let revision = self
            .program
            .reselect(&self.block, selection)
            .map_err(first_fault)?;
        Ok((revision.program, sentences(&revision.removed)))
    }
}

impl OpenType<'_> {
    /// A part of an inline block chooses in an anonymous subtype of that block.
    pub fn wizard(&self, name: &str) -> Edited<Wizard> {
        let (spot, block) = self.locate_block(name)?;
        let mut file = self.tree()?;
        if !spot.is_written_here() {
            spot.body(&mut file)?;
            let change = Change::showing(self.draft.changed(&file)?, self.name());
            return change.reopened(self.expands)?.wizard(name);
        }
        spot.declaration(block, &mut file)?;
        Ok(Wizard {
            program: self.draft.program.clone(),
            block: format!("{}.{}", self.type_name(spot.view.ty), block.key.name),
        })
    }

    pub fn choose(&self, name: &str, selection: &Selection) -> Edited {
        let (program, remark) = self.wizard(name)?.apply(selection)?;
        let mut file = program.model.files[0].clone();
        self.locate(name)?.0.prune(&mut file)?;
        let change = self.commit_mended(&file, |_, _| {})?;
        Ok(change
            .selecting(Subject::Part(name.into()))
            .remarking(remark))
    }

    /// The supertype that could be given this type's additions as a feature.
    pub fn example_for(&self) -> Option<&str> {
        match self.view.diagram.supertypes[..] {
            [base] => Some(self.type_name(base)),
            _ => None,
        }
    }

    /// Adds a block type, its wiring and a recommendation at the end of the text. `name` is that of
    /// the recommended block.
    pub fn make_feature(&self, name: Option<&str>) -> Edited {
        let items = feature_items(self.model(), self.view.ty, name).map_err(first_fault)?;
        let made = items.iter().find_map(|item| match item {
            Item::Type(declaration) => Some(declaration.name.to_string()),
            _ => None,
        });
        let made = made.unwrap_or_else(|| self.name().into());
        let mut file = self.draft.file().clone();
        file.items.extend(items);
        let base = self.example_for().unwrap_or_default();
        let remark =
            format!("The wizard now offers `{made}` for every block of the type `{base}`.");
        Ok(Change::showing(self.draft.changed(&file)?, &made).remarking(Some(remark)))
    }
}

fn first_fault(error: Error) -> String {
    error.diagnostics.first().map(refusal).unwrap_or_default()
}
