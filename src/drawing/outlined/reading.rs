//! Decides which runs of fills are text, and what they say.

use kurbo::Rect;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::fonts::{LETTERS, Letter};
use super::shape::Shape;
use crate::base::geometry::Blot;
use crate::drawing::Text;
use crate::drawing::lettering::CAP_HEIGHT;

/// Distances between shapes: of two copies, of two with coarse coordinates, of a sure match, and the most that is read at all.
const SAME: f32 = 0.06;
const ALIKE: f32 = 0.3;
const SURE: f32 = 0.35;
const LEGIBLE: f32 = 0.72;
/// The best reading must be better than the next by this much.
const MARGIN: f32 = 0.035;
/// The cost of a character that does not suit its neighbours, as a digit within a word.
const MISFIT: f32 = 0.09;
/// A page with more different shapes than this is a picture. The rest stay fills.
const MAX_KINDS: usize = 4000;
const CANDIDATES: usize = 24;
/// Letters and digits that fonts draw nearly alike.
const TWINS: &str = "Il1|O0";
/// These look like parts of a diagram.
const PLAIN: &str = "IlOo0DLTJCcUu1";

pub(super) struct Glyph {
    pub blots: Vec<Blot>,
    pub bounds: Rect,
    /// The number of the fill that it is from.
    pub mark: usize,
}

impl Glyph {
    /// Whether it has a hole or a hollow, as dots and bars have not.
    pub fn is_intricate(&self) -> bool {
        let bends_back = |corner: &[kurbo::Point]| {
            let (a, b) = (corner[1] - corner[0], corner[2] - corner[1]);
            a.cross(b) < -0.05 * a.length() * b.length()
        };
        self.blots
            .iter()
            .flat_map(|blot| &blot.borders)
            .any(|border| border.windows(3).any(bends_back))
    }
}

/// All copies of one shape in one size.
struct Kind {
    shape: Shape,
    height: f64,
    /// The nearest letters, and their distances, for the likeliest characters.
    candidates: Vec<(f32, &'static Letter)>,
    /// Each font's nearest.
    by_font: Vec<f32>,
}

/// Where a line's letters stand.
#[derive(Clone, Copy)]
struct Setting {
    baseline: f64,
    capital: f64,
}

impl Setting {
    fn of(bounds: Rect, letter: &Letter) -> Self {
        let capital = bounds.height() / letter.bounds.height();
        Self {
            baseline: bounds.y1 - capital * letter.bounds.y1,
            capital,
        }
    }

    /// How badly a letter would fit there, on the line or as a subscript.
    fn misplacement(self, bounds: Rect, letter: &Letter) -> f32 {
        let off = |y: f64, wanted: f64| {
            (((y - self.baseline) / self.capital - wanted).abs() - 0.04).max(0.0)
        };
        let level = off(bounds.y0, letter.bounds.y0) + off(bounds.y1, letter.bounds.y1);
        let own = Self::of(bounds, letter);
        let is_subscript = letter.character.is_alphanumeric()
            && (0.55..0.85).contains(&(own.capital / self.capital))
            && (0.12..0.5).contains(&((own.baseline - self.baseline) / self.capital));
        if is_subscript && level > 0.15 {
            0.15
        } else {
            level as f32 * if letter.character == '_' { 0.3 } else { 1.0 }
        }
    }
}

/// A glyph of a line that is text.
struct Seen {
    kind: usize,
    setting: Setting,
    /// The cost of each candidate of its kind.
    costs: Vec<f32>,
}

#[derive(Default)]
pub(super) struct Reader {
    kinds: Vec<Kind>,
}

impl Reader {
    /// For each glyph of all the lines, its letter if it is text.
    pub fn read(
        mut self,
        lines: &[Vec<Glyph>],
        touches_ink: impl Fn(&Glyph) -> bool,
    ) -> Vec<Option<Text>> {
        let mut seen: Vec<Vec<Option<Seen>>> = lines
            .iter()
            .map(|line| self.see(line, &touches_ink))
            .collect();
        self.drop_plain_lines(lines, &mut seen, &touches_ink);
        let faces = self.faces(&seen);
        let characters = self.assign(&self.rank(&seen, &faces), &faces);
        let mut texts = Vec::new();
        for (line, seen) in lines.iter().zip(&seen) {
            let cost = |font: &usize| {
                seen.iter()
                    .flatten()
                    .map(|seen| self.kinds[seen.kind].by_font[*font])
                    .sum::<f32>()
            };
            let font =
                (0..=LETTERS[LETTERS.len() - 1].font).min_by(|a, b| cost(a).total_cmp(&cost(b)));
            let text = |(glyph, seen): (&Glyph, &Option<Seen>)| {
                seen.as_ref()
                    .map(|seen| placed(glyph.bounds, characters[seen.kind], font, seen.setting))
            };
            texts.extend(line.iter().zip(seen).map(text));
        }
        texts
    }

    fn kind_of(&mut self, glyph: &Glyph) -> Option<usize> {
        let (shape, height) = (Shape::of(&glyph.blots, glyph.bounds), glyph.bounds.height());
        let is_copy = |kind: &Kind| {
            (kind.height / height - 1.0).abs() < 0.02
                && (kind.shape.aspect - shape.aspect).abs() < 0.04
                && kind.shape.distance(&shape) < SAME
        };
        if let known @ Some(_) = self.kinds.iter().position(is_copy) {
            return known;
        }
        if self.kinds.len() == MAX_KINDS {
            return None;
        }
        let mut all: Vec<(f32, &Letter)> = LETTERS
            .iter()
            .map(|letter| (letter.shape.distance(&shape), letter))
            .collect();
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut candidates, mut by_font) = (
            Vec::<(f32, &Letter)>::new(),
            vec![f32::MAX; LETTERS[LETTERS.len() - 1].font + 1],
        );
        for (distance, letter) in all {
            by_font[letter.font] = by_font[letter.font].min(distance);
            if candidates.len() < CANDIDATES
                && candidates
                    .iter()
                    .filter(|known| known.1.character == letter.character)
                    .count()
                    < 4
            {
                candidates.push((distance, letter));
            }
        }
        self.kinds.push(Kind {
            shape,
            height,
            candidates,
            by_font,
        });
        Some(self.kinds.len() - 1)
    }

    /// Finds the baseline and the size that suit the line best.
    fn see(&mut self, line: &[Glyph], touches_ink: &impl Fn(&Glyph) -> bool) -> Vec<Option<Seen>> {
        let is_sliver =
            |glyph: &Glyph| glyph.bounds.size().max_side() > 30.0 * glyph.bounds.size().min_side();
        let kinds: Vec<Option<usize>> = line
            .iter()
            .map(|glyph| {
                if is_sliver(glyph) {
                    None
                } else {
                    self.kind_of(glyph)
                }
            })
            .collect();
        let glyphs = || {
            line.iter()
                .zip(&kinds)
                .filter_map(|(glyph, kind)| Some((glyph.bounds, &self.kinds[(*kind)?])))
        };
        let costs = |setting: Setting, bounds: Rect, kind: &Kind| -> Vec<f32> {
            kind.candidates
                .iter()
                .map(|(distance, letter)| {
                    distance + f32::from(line.len() > 1) * setting.misplacement(bounds, letter)
                })
                .collect()
        };
        let total = |setting: Setting| {
            glyphs()
                .take(24)
                .map(|(bounds, kind)| least(&costs(setting, bounds, kind)).min(1.0))
                .sum::<f32>()
        };
        let settings = glyphs().take(8).flat_map(|(bounds, kind)| {
            kind.candidates[..10]
                .iter()
                .map(move |(_, letter)| Setting::of(bounds, letter))
        });
        let setting = settings
            .map(|setting| (total(setting), setting))
            .min_by(|a, b| a.0.total_cmp(&b.0));
        let see = |(glyph, kind): (&Glyph, &Option<usize>)| {
            let (kind, (_, setting)) = kind.zip(setting)?;
            let costs = costs(setting, glyph.bounds, &self.kinds[kind]);
            // A bar of a symbol may follow a label, but is wired and has another size.
            let is_foreign = !self.is_letter(kind)
                && least(&costs) > self.kinds[kind].candidates[0].0 + 0.12
                && touches_ink(glyph);
            (!is_foreign).then_some(Seen {
                kind,
                setting,
                costs,
            })
        };
        line.iter().zip(&kinds).map(see).collect()
    }

    /// Whether the shape is clearly a letter, and no part of a diagram.
    fn is_letter(&self, kind: usize) -> bool {
        let (distance, letter) = self.kinds[kind].candidates[0];
        distance < SURE + 0.17
            && (letter.character.is_alphanumeric() || "%&#".contains(letter.character))
            && !PLAIN.contains(letter.character)
    }

    /// A line without a clear letter is text only if it touches nothing, and has the size of other text.
    fn drop_plain_lines(
        &self,
        lines: &[Vec<Glyph>],
        seen: &mut [Vec<Option<Seen>>],
        touches_ink: &impl Fn(&Glyph) -> bool,
    ) {
        let letters = |line: &[Option<Seen>]| {
            line.iter()
                .flatten()
                .filter(|seen| self.is_letter(seen.kind))
                .count()
        };
        let clear = seen.iter().filter(|line| letters(line) > 0);
        let mut sizes: Vec<f64> = clear
            .filter_map(|line| Some(line.iter().flatten().next()?.setting.capital))
            .collect();
        sizes.sort_by(f64::total_cmp);
        let usual = sizes.get(sizes.len() / 2).copied().unwrap_or(0.0);
        for (line, seen) in lines.iter().zip(seen) {
            let members = || {
                line.iter()
                    .zip(seen.iter())
                    .filter_map(|(glyph, seen)| Some((glyph, seen.as_ref()?)))
            };
            let is_loose = || members().all(|(glyph, _)| !touches_ink(glyph));
            let is_word = |(_, seen): (&Glyph, &Seen)| {
                let (distance, letter) =
                    self.kinds[seen.kind].candidates[position_of_least(&seen.costs)];
                distance < LEGIBLE
                    && (letter.character.is_alphanumeric() || "=<>".contains(letter.character))
                    && (0.5..1.6).contains(&(seen.setting.capital / usual))
            };
            let is_sure = |(_, seen): (&Glyph, &Seen)| {
                self.is_letter(seen.kind) && self.kinds[seen.kind].candidates[0].0 < SURE
            };
            let is_text = letters(seen) > 1
                || members().any(is_sure)
                || (letters(seen) == 1 || members().any(is_word)) && is_loose();
            if !is_text {
                seen.fill_with(|| None);
            }
        }
    }

    /// For each kind, a number that it shares with the kinds of the same font and size.
    fn faces(&self, seen: &[Vec<Option<Seen>>]) -> Vec<usize> {
        let (mut sets, mut by_look) = (
            UnionFind::<usize>::new(self.kinds.len()),
            FxHashMap::default(),
        );
        for line in seen {
            let Some(first) = line.iter().flatten().next() else {
                continue;
            };
            line.iter()
                .flatten()
                .for_each(|other| _ = sets.union(first.kind, other.kind));
            let look = (
                (first.setting.capital.ln() * 30.0).round() as i64,
                position_of_least(&self.kinds[first.kind].by_font),
            );
            sets.union(first.kind, *by_look.entry(look).or_insert(first.kind));
        }
        sets.into_labeling()
    }

    /// For each kind, the characters that it may be, the likeliest first. All the places where it stands count.
    fn rank(&self, seen: &[Vec<Option<Seen>>], faces: &[usize]) -> Vec<Vec<(f32, char)>> {
        let mut totals =
            vec![([0.0_f32; CANDIDATES], [0.0_f32; CANDIDATES], 0.0_f32); self.kinds.len()];
        let class = |seen: Option<&Option<Seen>>| {
            let seen = seen?.as_ref()?;
            let candidates = self.kinds[seen.kind].candidates.iter().zip(&seen.costs);
            let mut likely = candidates
                .filter(|(_, cost)| **cost < least(&seen.costs) + MISFIT)
                .map(|(own, _)| Class::of(own.1.character));
            likely
                .next()
                .filter(|first| likely.all(|other| other == *first))
        };
        for line in seen {
            for (number, own) in line
                .iter()
                .enumerate()
                .filter_map(|(number, own)| Some((number, own.as_ref()?)))
            {
                let before = (0..number)
                    .rev()
                    .take(2)
                    .find_map(|other| class(line.get(other)));
                let after = (number + 1..)
                    .take(2)
                    .find_map(|other| class(line.get(other)));
                let (costs, misfits, count) = &mut totals[own.kind];
                for (position, (_, letter)) in self.kinds[own.kind].candidates.iter().enumerate() {
                    costs[position] += own.costs[position];
                    misfits[position] += Class::of(letter.character).misfit(before, after);
                }
                *count += 1.0;
            }
        }
        // The fonts that resemble a face most are the best guide to its letters.
        let mut likeness = FxHashMap::<usize, (Vec<f32>, f32)>::default();
        for (kind, face) in self.kinds.iter().zip(faces) {
            let (sums, count) = likeness
                .entry(*face)
                .or_insert_with(|| (vec![0.0; kind.by_font.len()], 0.0));
            sums.iter_mut()
                .zip(&kind.by_font)
                .for_each(|(sum, distance)| *sum += distance);
            *count += 1.0;
        }
        type Totals = ([f32; CANDIDATES], [f32; CANDIDATES], f32);
        let rank = |((kind, face), (costs, misfits, count)): ((&Kind, &usize), Totals)| {
            let (fonts, kinds) = &likeness[face];
            let cost = |(position, (_, letter)): (usize, &(f32, &Letter))| {
                let foreignness = 0.25 * (fonts[letter.font] - least(fonts)) / kinds;
                (
                    costs[position] / count
                        + MISFIT * (misfits[position] - least(&misfits))
                            / count.min(2.0 * count.sqrt()).max(1.0)
                        + foreignness,
                    letter.character,
                )
            };
            let mut ranked: Vec<(f32, char)> = kind
                .candidates
                .iter()
                .enumerate()
                .filter(|_| count > 0.0)
                .map(cost)
                .collect();
            ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
            ranked
        };
        self.kinds.iter().zip(faces).zip(totals).map(rank).collect()
    }

    /// The surest kinds choose first. Two shapes of one face never get one character, or two names could become one.
    fn assign(&self, ranks: &[Vec<(f32, char)>], faces: &[usize]) -> Vec<char> {
        // Letter case never tells two names apart.
        let is_same = |a: char, b: char| a.to_lowercase().eq(b.to_lowercase());
        let lead = |ranked: &[(f32, char)]| {
            ranked
                .iter()
                .find(|other| !is_same(other.1, ranked[0].1))
                .map_or(1.0, |other| other.0 - ranked[0].0)
        };
        let mut order: Vec<usize> = (0..ranks.len())
            .filter(|kind| !ranks[*kind].is_empty())
            .collect();
        order.sort_by(|a, b| lead(&ranks[*b]).total_cmp(&lead(&ranks[*a])));
        let (mut characters, mut owners) = (
            vec![char::REPLACEMENT_CHARACTER; ranks.len()],
            FxHashMap::<(usize, char), Vec<usize>>::default(),
        );
        for number in order {
            let kind = &self.kinds[number];
            let is_taken = |character: char| {
                owners
                    .get(&(faces[number], character))
                    .into_iter()
                    .flatten()
                    .map(|owner| &self.kinds[*owner])
                    .any(|owner| {
                        let (stretch, is_twin) = (
                            (owner.height / kind.height).ln().abs(),
                            TWINS.contains(character) && lead(&ranks[number]) < 0.15,
                        );
                        let is_other = owner.shape.distance(&kind.shape) > ALIKE
                            || is_twin
                                && (stretch > 0.025
                                    || (owner.shape.aspect - kind.shape.aspect).abs() > 0.06);
                        is_other
                            && stretch < 0.12
                            && (is_twin
                                || position_of_least(&owner.by_font)
                                    == position_of_least(&kind.by_font))
                    })
            };
            let free: Vec<(f32, char)> = ranks[number]
                .iter()
                .copied()
                .filter(|own| !is_taken(own.1))
                .collect();
            if let Some(&(cost, character)) = free.first()
                && cost < LEGIBLE.min(ranks[number][0].0 + 0.15)
                && lead(&free) > MARGIN * (0.4 + 2.0 * cost)
            {
                characters[number] = character;
                owners
                    .entry((faces[number], character))
                    .or_default()
                    .push(number);
            }
        }
        characters
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Class {
    Capital,
    Small,
    Digit,
    /// What names and addresses are put together with.
    Joiner,
    /// What stands between the numbers of an address.
    Stop,
    Rare,
}

impl Class {
    fn of(character: char) -> Self {
        match character {
            '0'..='9' => Class::Digit,
            'À'.. => Class::Rare,
            _ if character.is_uppercase() => Class::Capital,
            _ if character.is_alphabetic() => Class::Small,
            '.' | ':' | '/' => Class::Stop,
            _ if "_%#-()'".contains(character) => Class::Joiner,
            _ => Class::Rare,
        }
    }

    /// How unusual it is between two others, from 0 up.
    fn misfit(self, before: Option<Class>, after: Option<Class>) -> f32 {
        use Class::{Capital, Digit, Joiner, Rare, Small, Stop};
        let pair = |first, second| match (first, second) {
            (Some(Small), Some(Capital)) => 0.8,
            (Some(Digit), Some(Capital | Small)) | (None, Some(Digit)) => 0.7,
            (Some(Small), Some(Digit))
            | (None | Some(Joiner), Some(Small))
            | (Some(Stop), Some(Capital | Small))
            | (Some(Small), Some(Stop)) => 0.3,
            _ => 0.0,
        };
        let is_alone_in_case = self == Capital && before == Some(Capital) && after == Some(Small)
            || self == Small && before == Some(Capital) && after != Some(Small);
        let is_word_start = self == Small
            && matches!(before, None | Some(Joiner))
            && matches!(after, Some(Capital | Digit | Stop));
        0.7 * f32::from(is_word_start)
            + f32::from(self == Rare)
            + pair(before, Some(self))
            + pair(Some(self), after)
            + 0.7 * f32::from(is_alone_in_case)
    }
}

fn least(costs: &[f32]) -> f32 {
    costs[position_of_least(costs)]
}

fn position_of_least(costs: &[f32]) -> usize {
    (0..costs.len())
        .min_by(|a, b| costs[*a].total_cmp(&costs[*b]))
        .unwrap_or(0)
}

/// The letter with the room that its font gives it on both sides.
fn placed(
    ink: Rect,
    character: char,
    font: Option<usize>,
    Setting { baseline, capital }: Setting,
) -> Text {
    let letter = LETTERS
        .iter()
        .find(|letter| Some(letter.font) == font && letter.character == character);
    let (before, after) = letter.map_or((0.15, 0.15), |letter| {
        (letter.bounds.x0, letter.advance - letter.bounds.x1)
    });
    // Fonts differ, and a gap that is too small does less harm than a space within a name.
    let bounds = Rect::new(
        ink.x0 - (before + 0.02) * capital,
        baseline - capital,
        ink.x1 + (after + 0.02) * capital,
        baseline,
    );
    Text {
        string: character.into(),
        bounds,
        size: capital / CAP_HEIGHT,
        outlined: true,
    }
}
