//! Checks recommendations: blocks that a type may be given, and blocks of it that may be replaced.

use rustc_hash::FxHashMap;

use super::find_loose_type;
use super::rivals::Rivals;
use crate::base::diagnostic::Code;
use crate::bloqqi::faults::{Faults, listed};
use crate::bloqqi::model::{BlockKey, Flows, Model, OptionalBlock, Recommended, TypeId, UNKNOWN};
use crate::bloqqi::resolve::{Scope, apply_wiring, check_block_type, resolve_member};
use crate::bloqqi::syntax::{Advice, Block, Name, Path, Word};

pub(super) fn check(model: &Model, faults: &mut Faults) {
    // A type may have several recommendations, which count together.
    let mut checkers = FxHashMap::default();
    for (recommendation, file) in model.recommendations() {
        faults.enter(file);
        let Some(ty) = find_diagram_type(model, &recommendation.ty, faults) else {
            continue;
        };
        let is_first = !checkers.contains_key(&ty);
        let checker = checkers.entry(ty).or_insert_with(|| Checker {
            model,
            scope: Scope::of(model, ty),
            recommended: model.recommended_for(ty),
        });
        for advice in recommendation.advice.iter().flatten() {
            checker.advice(advice, faults);
        }
        if is_first {
            checker.blocks_together(faults);
        }
    }
}

fn find_diagram_type(model: &Model, name: &Word, faults: &mut Faults) -> Option<TypeId> {
    let ty = faults.find_type(model, name);
    if model.is_diagram(ty) {
        return Some(ty);
    }
    if ty != UNKNOWN {
        let message = format!("`{name}` is no diagram type");
        let hint = "recommend blocks for a diagram type";
        faults.error(Code::TypeClash, name.place, message, hint);
    }
    None
}

/// Checks what is recommended for the type of its scope.
struct Checker<'a> {
    model: &'a Model,
    scope: Scope<'a>,
    recommended: Recommended<'a>,
}

impl Checker<'_> {
    fn advice(&self, advice: &Advice, faults: &mut Faults) {
        match advice {
            Advice::Replaceable(name) => {
                let path = Path {
                    owner: None,
                    names: vec![name.text.clone()],
                    place: name.place,
                };
                self.scope.find_block(&path, faults);
            }
            Advice::Before(first, second) => {
                self.ordered_name(first, faults);
                self.ordered_name(second, faults);
            }
            Advice::Optional { block, default } => {
                let ty = find_loose_type(self.model, block, faults);
                check_block_type(self.model, ty, block, faults);
                added_flows(&self.scope, block, ty, faults);
                self.new_names(block, faults);
                if let Some(default) = default {
                    self.default_type(default, block, ty, faults);
                }
            }
        }
    }

    fn ordered_name(&self, name: &Word, faults: &mut Faults) {
        if self.recommended.alternatives(&name.text).next().is_none() {
            let message = format!("no block `{name}` is recommended, so this orders nothing");
            let hint = "correct the name, or inherit with `extends super`";
            faults.warning(Code::Undeclared, name.place, message, hint);
        }
    }

    /// The block and the parameters that it adds must not clash with what the type has.
    fn new_names(&self, block: &Block, faults: &mut Faults) {
        let mut names = Vec::new();
        for param in block.added_params() {
            let member = resolve_member(self.model, &param.typed, self.scope.ty, faults);
            names.push((member.name, member.place));
        }
        names.push((block.name.clone(), block.place));
        for (name, place) in names {
            if self.scope.has(&name) {
                let ty = self.model.name(self.scope.ty);
                let message = format!("`{ty}` has a member `{name}` already");
                faults.error(Code::DeclaredTwice, place, message, "choose another name");
            }
        }
    }

    fn default_type(&self, default: &Word, block: &Block, ty: TypeId, faults: &mut Faults) {
        let default_type = faults.find_type(self.model, default);
        if !self.model.is_subtype(default_type, ty) {
            let name = self.model.name(ty);
            let message = format!("the default `{default}` is no subtype of `{name}`");
            let hint = "name one that is";
            faults.error(Code::Recommendation, block.place, message, hint);
        }
    }

    fn blocks_together(&self, faults: &mut Faults) {
        let Recommended {
            optional, before, ..
        } = &self.recommended;
        let flows = flows_of_each(&self.scope, optional);
        let mut interceptions = Vec::new();
        for (number, flows) in flows.iter().enumerate() {
            interceptions.extend(flows.points().map(|point| (point, number)));
        }
        let names = optional.iter().map(|entry| &entry.block.name);
        let rivals = Rivals::new(names.collect(), interceptions, before);
        let circular = before.circular();
        for (entry, flows) in optional.iter().zip(&flows) {
            let name = &entry.block.name;
            if circular.contains(name) {
                let message = format!("`{name}` comes before itself");
                let hint = "remove one `before`";
                faults.error_of(self.model, self.scope.ty, Code::Circular, message, hint);
            }
            self.one_default(name, faults);
            faults.enter(entry.file);
            self.related_alternatives(entry, faults);
            self.report_rivals(entry.block, &rivals.unordered(name, flows.points()), faults);
        }
    }

    fn one_default(&self, name: &Name, faults: &mut Faults) {
        let ty = self.scope.ty;
        let alternatives = self.recommended.alternatives(name);
        if alternatives.filter(|entry| entry.default.is_some()).count() > 1 {
            let message = format!("`{name}` has more than one default");
            faults.error_of(self.model, ty, Code::Recommendation, message, "keep one");
        }
    }

    /// Among the blocks of one name, one must have a type that all the others extend.
    fn related_alternatives(&self, entry: &OptionalBlock, faults: &mut Faults) {
        let model = self.model;
        let name = &entry.block.name;
        let types: Vec<TypeId> = self
            .recommended
            .alternatives(name)
            .map(|other| other.ty)
            .collect();
        let is_top = |&top: &TypeId| types.iter().all(|&ty| model.is_subtype(ty, top));
        if types.iter().any(is_top) || model.is_subtype(entry.ty, types[0]) {
            return;
        }
        let message = format!(
            "`{}` and `{}` are alternatives for `{name}`, but are not related",
            model.name(entry.ty),
            model.name(types[0])
        );
        let hint = "let all alternatives extend one of them";
        faults.error(Code::Recommendation, entry.block.place, message, hint);
    }

    /// Two blocks that intercept the same wire need an order. `rivals` are positions among the
    /// optional blocks.
    fn report_rivals(&self, block: &Block, rivals: &[usize], faults: &mut Faults) {
        if rivals.is_empty() {
            return;
        }
        let optional = &self.recommended.optional;
        let message = format!(
            "`{}` intercepts the same wire as {}, and their order is not given",
            block.name,
            listed(rivals.iter().map(|&rival| &optional[rival].block.name))
        );
        let hint = "order them with `before`";
        faults.error(Code::Recommendation, block.place, message, hint);
    }
}

/// The flows that each block would bring to the type of the scope. Their faults are left to the
/// check of each recommendation.
pub(in crate::bloqqi) fn flows_of_each(scope: &Scope, optional: &[OptionalBlock]) -> Vec<Flows> {
    optional
        .iter()
        .map(|entry| added_flows(scope, entry.block, entry.ty, &mut Faults::default()))
        .collect()
}

/// The flows that a block would bring if it were chosen.
fn added_flows(scope: &Scope, block: &Block, ty: TypeId, faults: &mut Faults) -> Flows {
    let key = BlockKey::new(scope.ty, &block.name);
    apply_wiring(scope, block, &key, ty, faults).unwrap_or_default()
}
