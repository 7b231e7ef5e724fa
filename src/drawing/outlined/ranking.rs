//! Ranks the characters that each kind may be. All the places where it stands count.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::drawing::outlined::class::Class;
use crate::drawing::outlined::kinds::{CANDIDATES, Kind, least};
use crate::drawing::outlined::sightings::{SightedLine, Sighting};

/// The cost of a character that does not suit its neighbours, as a digit within a word.
const MISFIT: f32 = 0.09;
/// If the class of a neighbour is in doubt, the next one stands in, up to this far away.
const NEIGHBOUR_REACH: usize = 2;
/// How much it counts against a letter that its font is unlike the rest of the face.
const FONT_WEIGHT: f32 = 0.25;
/// Sizes count as one within steps of about 3%: this many for each factor of e.
const SIZE_STEPS: f64 = 30.0;

/// A character that a kind may be.
#[derive(Clone, Copy)]
pub(super) struct Guess {
    pub character: char,
    pub cost: f32,
}

/// For each kind, the number of its face, which it shares with the kinds of the same font and size.
pub(super) fn faces(kinds: &[Kind], lines: &[SightedLine]) -> Vec<usize> {
    let mut faces = UnionFind::<usize>::new(kinds.len());
    let mut by_size_and_font = FxHashMap::default();
    for line in lines {
        let Some(first) = line.iter().flatten().next() else {
            continue;
        };
        for other in line.iter().flatten() {
            faces.union(first.kind, other.kind);
        }
        let size = (first.setting.capital.ln() * SIZE_STEPS).round() as i64;
        let font = kinds[first.kind].nearest_font();
        let alike = *by_size_and_font.entry((size, font)).or_insert(first.kind);
        faces.union(first.kind, alike);
    }
    faces.into_labeling()
}

/// For each kind, its guesses, the likeliest first. A kind that is nowhere text has none.
pub(super) fn rank(kinds: &[Kind], lines: &[SightedLine], faces: &[usize]) -> Vec<Vec<Guess>> {
    let evidence = gather_evidence(kinds, lines);
    let likenesses = likenesses(kinds, faces);
    let mut rankings = Vec::with_capacity(kinds.len());
    for (number, kind) in kinds.iter().enumerate() {
        rankings.push(guesses(
            kind,
            &evidence[number],
            &likenesses[&faces[number]],
        ));
    }
    rankings
}

fn guesses(kind: &Kind, evidence: &Evidence, likeness: &Likeness) -> Vec<Guess> {
    let mut guesses = Vec::new();
    if evidence.sightings == 0.0 {
        return guesses;
    }
    for (position, candidate) in kind.candidates.iter().enumerate() {
        guesses.push(Guess {
            character: candidate.letter.character,
            cost: evidence.cost(position) + likeness.cost(candidate.letter.font),
        });
    }
    guesses.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    guesses
}

/// For each candidate of a kind, sums over all its sightings.
#[derive(Clone, Default)]
struct Evidence {
    costs: [f32; CANDIDATES],
    misfits: [f32; CANDIDATES],
    sightings: f32,
}

impl Evidence {
    /// Misfits are not averaged in full: many of them tell more than few.
    fn cost(&self, candidate: usize) -> f32 {
        let misfit = self.misfits[candidate] - least(&self.misfits);
        let damping = self.sightings.min(2.0 * self.sightings.sqrt()).max(1.0);
        self.costs[candidate] / self.sightings + MISFIT * misfit / damping
    }
}

fn gather_evidence(kinds: &[Kind], lines: &[SightedLine]) -> Vec<Evidence> {
    let mut all = vec![Evidence::default(); kinds.len()];
    for line in lines {
        let classes = classes(kinds, line);
        for (number, sighting) in line.iter().enumerate() {
            let Some(sighting) = sighting else {
                continue;
            };
            let before = nearest_class(classes[..number].iter().rev());
            let after = nearest_class(classes[number + 1..].iter());
            let evidence = &mut all[sighting.kind];
            for (position, candidate) in kinds[sighting.kind].candidates.iter().enumerate() {
                let class = Class::of(candidate.letter.character);
                evidence.costs[position] += sighting.costs[position];
                evidence.misfits[position] += class.misfit(before, after);
            }
            evidence.sightings += 1.0;
        }
    }
    all
}

fn classes(kinds: &[Kind], line: &SightedLine) -> Vec<Option<Class>> {
    line.iter()
        .map(|sighting| certain_class(kinds, sighting.as_ref()?))
        .collect()
}

/// The class of a glyph, if all its likely candidates agree on one.
fn certain_class(kinds: &[Kind], sighting: &Sighting) -> Option<Class> {
    let limit = least(&sighting.costs) + MISFIT;
    let candidates = kinds[sighting.kind].candidates.iter().zip(&sighting.costs);
    let likely = candidates.filter(|(_, cost)| **cost < limit);
    let mut classes = likely.map(|(candidate, _)| Class::of(candidate.letter.character));
    let first = classes.next()?;
    if classes.all(|other| other == first) {
        Some(first)
    } else {
        None
    }
}

fn nearest_class<'a>(neighbours: impl Iterator<Item = &'a Option<Class>>) -> Option<Class> {
    neighbours.take(NEIGHBOUR_REACH).flatten().next().copied()
}

/// How far each font is from a face. The nearest fonts are the best guide to its letters.
#[derive(Default)]
struct Likeness {
    /// By font, summed over the kinds of the face.
    distances: Vec<f32>,
    kinds: f32,
}

impl Likeness {
    fn add(&mut self, kind: &Kind) {
        self.distances.resize(kind.by_font.len(), 0.0);
        for (sum, distance) in self.distances.iter_mut().zip(&kind.by_font) {
            *sum += distance;
        }
        self.kinds += 1.0;
    }

    fn cost(&self, font: usize) -> f32 {
        FONT_WEIGHT * (self.distances[font] - least(&self.distances)) / self.kinds
    }
}

/// By face.
fn likenesses(kinds: &[Kind], faces: &[usize]) -> FxHashMap<usize, Likeness> {
    let mut likenesses = FxHashMap::<usize, Likeness>::default();
    for (kind, face) in kinds.iter().zip(faces) {
        likenesses.entry(*face).or_default().add(kind);
    }
    likenesses
}
