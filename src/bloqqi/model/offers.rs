//! What a diagram type offers to its blocks, gathered from all files: features, which are subtypes
//! that can be chosen by name, and recommendations, which are blocks to add or to replace.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::relation::Relation;
use super::type_id::{TypeId, UNKNOWN};
use super::types::Model;
use crate::bloqqi::syntax::{
    self, Advice, Feature, FeatureList, File, Item, Name, Recommendation, Word,
};

/// All features that are declared for one type.
#[derive(Default)]
pub(crate) struct Features<'a> {
    pub named: Vec<NamedFeature<'a>>,
    pub before: Relation,
    pub excludes: Relation,
    /// The position in `named` of the first with each name.
    numbers: FxHashMap<&'a Name, usize>,
}

pub(crate) struct NamedFeature<'a> {
    pub name: &'a Word,
    pub ty: TypeId,
    pub file: &'a File,
}

impl<'a> Features<'a> {
    pub fn find(&self, name: &Word) -> Option<&NamedFeature<'a>> {
        Some(&self.named[*self.numbers.get(&name.text)?])
    }

    fn add(&mut self, model: &Model, entry: &'a Feature, file: &'a File) {
        match entry {
            Feature::Named { name, ty, .. } => {
                let ty = model.type_or_unknown(&ty.text);
                self.numbers.entry(&name.text).or_insert(self.named.len());
                self.named.push(NamedFeature { name, ty, file });
            }
            Feature::Before(first, second) => self.before.add(first, second),
            Feature::Excludes(first, second) => {
                self.excludes.add(first, second);
                self.excludes.add(second, first);
            }
        }
    }
}

/// All that is recommended for one type.
#[derive(Default)]
pub(crate) struct Recommended<'a> {
    pub optional: Vec<OptionalBlock<'a>>,
    pub replaceable: Vec<&'a Word>,
    pub before: Relation,
    /// The positions in `optional` of those with each name.
    numbers: FxHashMap<&'a str, Vec<usize>>,
}

pub(crate) struct OptionalBlock<'a> {
    pub block: &'a syntax::Block,
    pub ty: TypeId,
    pub default: Option<&'a Word>,
    pub file: &'a File,
}

impl<'a> Recommended<'a> {
    /// The optional blocks of one name, of which one can be chosen.
    pub fn alternatives<'s>(
        &'s self,
        name: &str,
    ) -> impl Iterator<Item = &'s OptionalBlock<'a>> + Clone + use<'s, 'a> {
        let numbers = self.numbers.get(name).into_iter().flatten();
        numbers.map(|&number| &self.optional[number])
    }

    fn add(&mut self, model: &Model, advice: &'a Advice, file: &'a File) {
        match advice {
            Advice::Optional { block, default } => {
                let numbers = self.numbers.entry(&block.name).or_default();
                numbers.push(self.optional.len());
                self.optional.push(OptionalBlock {
                    block,
                    ty: model.loose_type(block),
                    default: default.as_ref(),
                    file,
                });
            }
            Advice::Replaceable(name) => self.replaceable.push(name),
            Advice::Before(first, second) => self.before.add(first, second),
        }
    }
}

impl Model {
    pub fn features_of(&self, ty: TypeId) -> Features<'_> {
        let mut features = Features::default();
        for (list, file) in self.feature_lists() {
            if self.is_name_of(&list.ty, ty) {
                for entry in &list.entries {
                    features.add(self, entry, file);
                }
            }
        }
        features
    }

    pub fn recommended_for(&self, ty: TypeId) -> Recommended<'_> {
        let mut recommended = Recommended::default();
        for source in self.recommendation_sources(ty) {
            for (recommendation, file) in self.recommendations_of(source) {
                for advice in recommendation.advice.iter().flatten() {
                    recommended.add(self, advice, file);
                }
            }
        }
        recommended
    }

    /// The types whose recommendations hold for a type, supertypes first. They are inherited only
    /// by an anonymous type, and by one that says `extends super`.
    fn recommendation_sources(&self, ty: TypeId) -> Vec<TypeId> {
        let mut wanted = FxHashSet::from_iter([ty]);
        for (heir, diagram) in self.lineage(ty).rev() {
            if wanted.contains(&heir) && (diagram.is_anonymous() || self.says_extends_super(heir)) {
                wanted.extend(&diagram.supertypes);
            }
        }
        let mut sources = self.linearisation(ty).to_vec();
        sources.retain(|source| wanted.contains(source));
        sources
    }

    fn says_extends_super(&self, ty: TypeId) -> bool {
        self.recommendations_of(ty)
            .any(|(recommendation, _)| recommendation.advice.is_none())
    }

    fn recommendations_of(&self, ty: TypeId) -> impl Iterator<Item = (&Recommendation, &File)> {
        self.recommendations()
            .filter(move |(recommendation, _)| self.is_name_of(&recommendation.ty, ty))
    }

    fn is_name_of(&self, name: &Word, ty: TypeId) -> bool {
        self.by_name.get(&name.text) == Some(&ty)
    }

    /// Every item, with the file that it stands in.
    pub fn items(&self) -> impl Iterator<Item = (&Item, &File)> {
        self.files
            .iter()
            .flat_map(|file| file.items.iter().zip(std::iter::repeat(file)))
    }

    pub fn feature_lists(&self) -> impl Iterator<Item = (&FeatureList, &File)> {
        self.items().filter_map(|(item, file)| match item {
            Item::Features(list) => Some((list, file)),
            _ => None,
        })
    }

    pub fn recommendations(&self) -> impl Iterator<Item = (&Recommendation, &File)> {
        self.items().filter_map(|(item, file)| match item {
            Item::Recommendation(recommendation) => Some((recommendation, file)),
            _ => None,
        })
    }

    /// The type of a block in a recommendation or a configuration.
    pub fn loose_type(&self, block: &syntax::Block) -> TypeId {
        let found = match (&block.body, &block.ty) {
            (Some(body), _) => self.type_with_body(body),
            (None, Some(name)) => self.named(&name.text),
            (None, None) => None,
        };
        found.unwrap_or(UNKNOWN)
    }

    pub fn type_with_body(&self, body: &Arc<syntax::Diagram>) -> Option<TypeId> {
        let (ty, _) = self
            .diagrams()
            .find(|(_, diagram)| Arc::ptr_eq(body, &diagram.syntax))?;
        Some(ty)
    }
}
