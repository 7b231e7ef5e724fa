//! Warns of two things that a type offers, and that can never be chosen together although nothing
//! says so: both add one name, wire one target, or redeclare one block.

use rustc_hash::{FxHashMap, FxHashSet};

use super::recommendations::flows_of_each;
use crate::base::diagnostic::{Code, Place};
use crate::bloqqi::faults::Faults;
use crate::bloqqi::model::{BlockKey, Features, Flows, Model, NamedFeature, Node, TypeId};
use crate::bloqqi::resolve::Scope;
use crate::bloqqi::syntax::{Block, File, Name};

/// The model must have no errors.
pub(super) fn check(model: &Model, faults: &mut Faults) {
    let with_features = model.feature_lists().map(|(list, _)| &list.ty);
    let with_advice = model.recommendations().map(|(advice, _)| &advice.ty);
    let mut checked = FxHashSet::default();
    for name in with_features.chain(with_advice) {
        let base = model.type_or_unknown(&name.text);
        if checked.insert(base) {
            check_offers_of(model, base, faults);
        }
    }
}

/// A feature or a recommended block.
#[derive(Clone, Copy)]
struct Offer<'a> {
    name: &'a Name,
    is_feature: bool,
    file: &'a File,
    place: Place,
}

/// What two offers may quarrel about.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Subject {
    Name(Name),
    Target(Node),
    Block(BlockKey),
}

/// What an offer does with a subject.
#[derive(Clone, Copy, PartialEq)]
enum Act {
    AddsParameter,
    AddsVariable,
    AddsBlock,
    Wires,
    Redeclares(TypeId),
}

struct Claim {
    subject: Subject,
    act: Act,
    /// For a feature, the type in its lineage that does so. Two features may share it.
    by: Option<TypeId>,
}

fn check_offers_of(model: &Model, base: TypeId, faults: &mut Faults) {
    let features = model.features_of(base);
    let recommended = model.recommended_for(base);
    let mut checker = Checker {
        model,
        base,
        features: &features,
        claimed: FxHashMap::default(),
        faults,
    };
    for feature in &features.named {
        let offer = Offer {
            name: &feature.name.text,
            is_feature: true,
            file: feature.file,
            place: feature.name.place,
        };
        checker.add(offer, claims_of_feature(model, base, feature));
    }
    let flows = flows_of_each(&Scope::of(model, base), &recommended.optional);
    for (entry, flows) in recommended.optional.iter().zip(&flows) {
        let offer = Offer {
            name: &entry.block.name,
            is_feature: false,
            file: entry.file,
            place: entry.block.place,
        };
        checker.add(offer, claims_of_block(entry.block, flows));
    }
}

fn claims_of_feature(model: &Model, base: TypeId, feature: &NamedFeature) -> Vec<Claim> {
    let mut claims = Vec::new();
    for (ty, diagram) in model.lineage(feature.ty) {
        if model.is_subtype(base, ty) {
            continue;
        }
        let by = Some(ty);
        let mut claim = |subject, act| claims.push(Claim { subject, act, by });
        let declared = &diagram.declared;
        for param in declared.inputs.iter().chain(&declared.outputs) {
            claim(Subject::Name(param.name.clone()), Act::AddsParameter);
        }
        for variable in &declared.variables {
            claim(
                Subject::Name(variable.member.name.clone()),
                Act::AddsVariable,
            );
        }
        for block in &declared.blocks {
            if block.key.origin == ty {
                claim(Subject::Name(block.name.clone()), Act::AddsBlock);
            } else {
                claim(Subject::Block(block.key.clone()), Act::Redeclares(block.ty));
            }
        }
        for target in wired_targets(&declared.flows) {
            claim(Subject::Target(target.clone()), Act::Wires);
        }
    }
    claims
}

fn claims_of_block(block: &Block, flows: &Flows) -> Vec<Claim> {
    let by = None;
    let mut claims = Vec::new();
    let mut claim = |subject, act| claims.push(Claim { subject, act, by });
    for param in block.added_params() {
        claim(Subject::Name(param.typed.name.clone()), Act::AddsParameter);
    }
    claim(Subject::Name(block.name.clone()), Act::AddsBlock);
    for target in wired_targets(flows) {
        claim(Subject::Target(target.clone()), Act::Wires);
    }
    claims
}

fn wired_targets(flows: &Flows) -> impl Iterator<Item = &Node> {
    let connected = flows.wires.iter().map(|wire| &wire.target.node);
    connected.chain(flows.interceptions.iter().map(|detour| &detour.into.node))
}

struct Checker<'a> {
    model: &'a Model,
    base: TypeId,
    features: &'a Features<'a>,
    /// The claims of the offers so far.
    claimed: FxHashMap<Subject, Vec<(Offer<'a>, Claim)>>,
    faults: &'a mut Faults,
}

impl<'a> Checker<'a> {
    /// Reports the first quarrel of an offer with one before it.
    fn add(&mut self, offer: Offer<'a>, claims: Vec<Claim>) {
        if let Some((rival, cause)) = claims.iter().find_map(|claim| self.quarrel(offer, claim)) {
            self.report(rival, offer, &cause);
        }
        for claim in claims {
            let earlier = self.claimed.entry(claim.subject.clone()).or_default();
            earlier.push((offer, claim));
        }
    }

    /// An earlier offer with a claim that rules this one out, and why it does.
    fn quarrel(&self, offer: Offer, claim: &Claim) -> Option<(Offer<'a>, String)> {
        let mut excluded = None;
        for (rival, theirs) in self.claimed.get(&claim.subject)? {
            let are_alternatives = rival.name == offer.name;
            if are_alternatives || !self.clash(claim, theirs) {
                continue;
            }
            let excludes = &self.features.excludes;
            let excluded = excluded.get_or_insert_with(|| excludes.reached_from(offer.name));
            if !(offer.is_feature && excluded.contains(rival.name)) {
                return Some((*rival, cause(claim, theirs)));
            }
        }
        None
    }

    fn clash(&self, ours: &Claim, theirs: &Claim) -> bool {
        let are_related = |a, b| self.model.is_subtype(a, b) || self.model.is_subtype(b, a);
        if ours.by.is_some() && ours.by == theirs.by {
            return false;
        }
        match (ours.act, theirs.act) {
            // Blocks of different types may share a name.
            (Act::AddsBlock, Act::AddsBlock) => false,
            (Act::Redeclares(ours), Act::Redeclares(theirs)) => !are_related(ours, theirs),
            _ => true,
        }
    }

    fn report(&mut self, first: Offer, second: Offer, cause: &str) {
        let message = format!(
            "`{}` and `{}` can never be chosen together for `{}`: {cause}",
            first.name,
            second.name,
            self.model.name(self.base)
        );
        let (code, hint) = if second.is_feature {
            let hint = "change one of them, or say that one `excludes` the other";
            (Code::Feature, hint)
        } else {
            let hint = "change one of them, or make them alternatives by giving them one name";
            (Code::Recommendation, hint)
        };
        // A warning in a library is not shown, so it stands at the offer that is in the input.
        let shown = if second.file.name.is_none() {
            second
        } else {
            first
        };
        self.faults.enter(shown.file);
        self.faults.warning(code, shown.place, message, hint);
    }
}

fn cause(ours: &Claim, theirs: &Claim) -> String {
    match (&ours.subject, ours.act, theirs.act) {
        (Subject::Name(name), Act::AddsParameter, Act::AddsParameter) => {
            format!("both add a parameter `{name}`")
        }
        (Subject::Name(name), ..) => format!("both add something that is called `{name}`"),
        (Subject::Target(target), ..) => format!("both lead a wire into `{}`", target.shown()),
        (Subject::Block(key), ..) => format!("they redeclare `{}` with unrelated types", key.name),
    }
}
