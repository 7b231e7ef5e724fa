//! Finds how two prints differ, and carries each difference over to the text as it was written.

use std::ops::Range;

use rustc_hash::FxHashMap;
use similar::{Algorithm, DiffTag, capture_diff_slices};

use super::outline::{Body, Outline, Phrase, Statement};
use super::patch::Patch;

/// What the printer indents each level by.
const PRINTED_STEP: &str = "  ";

/// `old` is the print of `written`. `None` if their statements do not correspond.
pub(super) fn revise(written: &Outline, old: &Outline, new: &Outline) -> Option<String> {
    let is_tabbed = |token| written.indent_at(token).starts_with('\t');
    let line_starts = (0..written.tokens.len()).filter(|&token| written.starts_line(token));
    let mut revision = Revision {
        written,
        old,
        new,
        patch: Patch::new(written),
        line_end: if written.text.contains("\r\n") {
            "\r\n"
        } else {
            "\n"
        },
        step: if line_starts.take(100).any(is_tabbed) {
            "\t"
        } else {
            PRINTED_STEP
        },
    };
    revision.file()?;
    Some(revision.patch.finish())
}

struct Revision<'a> {
    written: &'a Outline<'a>,
    old: &'a Outline<'a>,
    new: &'a Outline<'a>,
    patch: Patch<'a>,
    line_end: &'static str,
    /// What the text indents each level by.
    step: &'static str,
}

impl Revision<'_> {
    fn file(&mut self) -> Option<()> {
        let (written, new) = (self.written, self.new);
        let mut printable = Vec::new();
        for statement in &written.statements {
            let is_layout = written.keyword(statement) == "annotation";
            if is_layout && written.name(statement).is_empty() {
                self.patch.remove(statement.tokens.clone());
            } else {
                printable.push(statement);
            }
        }
        let survivors = self.statements(&printable, &self.old.statements, &new.statements)?;
        let mut last_token = None;
        for (statement, survivor) in new.statements.iter().zip(survivors) {
            if let Some(survivor) = survivor {
                last_token = Some(survivor.tokens.end - 1);
                continue;
            }
            let text = self.spelt(statement.tokens.clone(), statement, "");
            let stands_close = matches!(new.keyword(statement), "annotation" | "wiring" | "import");
            let space = self.line_end.repeat(if stands_close { 1 } else { 2 });
            match last_token {
                Some(token) => self.patch.insert_after_comments(token, space + &text),
                None => self.insert_first(text),
            }
        }
        Some(())
    }

    /// Inserts a declaration below the comments with which the file begins.
    fn insert_first(&mut self, text: String) {
        let heading = self.written.gap_before(0);
        let is_mid_line = !heading.is_empty() && !heading.ends_with('\n');
        let lead = if is_mid_line { self.line_end } else { "" };
        let line_end = self.line_end;
        self.patch
            .insert(heading.len(), format!("{lead}{text}{line_end}"));
    }

    /// Changes the written statements that stay, and removes the others. Returns for each new
    /// statement the written one that has become it.
    fn statements<'s>(
        &mut self,
        written: &[&'s Statement],
        old: &[Statement],
        new: &[Statement],
    ) -> Option<Vec<Option<&'s Statement>>> {
        if written.len() != old.len() {
            return None;
        }
        let mut survivors = vec![None; new.len()];
        let mut stays = vec![false; old.len()];
        for (before, after) in self.pairs(old, new) {
            self.statement(written[before], &old[before], &new[after])?;
            survivors[after] = Some(written[before]);
            stays[before] = true;
        }
        for (statement, stays) in written.iter().zip(stays) {
            if !stays {
                self.patch.remove(statement.tokens.clone());
            }
        }
        Some(survivors)
    }

    /// Which old statement becomes which new one: first those of one name, and between them those
    /// of one kind.
    fn pairs(&self, old: &[Statement], new: &[Statement]) -> Vec<(usize, usize)> {
        let old_names = identities(self.old, old);
        let new_names = identities(self.new, new);
        let mut pairs = Vec::new();
        for step in capture_diff_slices(Algorithm::Myers, &old_names, &new_names) {
            let (_, before, after) = step.as_tag_tuple();
            let old_kinds: Vec<_> = old_names[before.clone()]
                .iter()
                .map(|name| name[0])
                .collect();
            let new_kinds: Vec<_> = new_names[after.clone()]
                .iter()
                .map(|name| name[0])
                .collect();
            for step in capture_diff_slices(Algorithm::Myers, &old_kinds, &new_kinds) {
                if step.tag() == DiffTag::Equal {
                    let alike = step.old_range().zip(step.new_range());
                    pairs.extend(alike.map(|(old, new)| (before.start + old, after.start + new)));
                }
            }
        }
        pairs
    }

    fn statement(&mut self, written: &Statement, old: &Statement, new: &Statement) -> Option<()> {
        if self.old.words(old.tokens.clone()) == self.new.words(new.tokens.clone()) {
            return Some(());
        }
        let (Some(written_body), Some(old_body), Some(new_body)) =
            (&written.body, &old.body, &new.body)
        else {
            let has_body = old.body.is_some() || new.body.is_some();
            if has_body || !self.substitute(written, old, new) {
                self.phrases(written, written.tokens.clone(), new, new.tokens.clone());
            }
            return Some(());
        };
        if !self.substitute(written, old, new) {
            let head = |statement: &Statement, body: &Body| statement.tokens.start..body.open;
            let tail = |statement: &Statement, body: &Body| body.close + 1..statement.tokens.end;
            self.phrases(
                written,
                head(written, written_body),
                new,
                head(new, new_body),
            );
            self.phrases(
                written,
                tail(written, written_body),
                new,
                tail(new, new_body),
            );
        }
        self.body(written_body, old_body, new_body)
    }

    fn body(&mut self, written: &Body, old: &Body, new: &Body) -> Option<()> {
        let members: Vec<&Statement> = written.statements.iter().collect();
        let survivors = self.statements(&members, &old.statements, &new.statements)?;
        let outer_indent = self.written.indent_at(written.open);
        let mut starts = members.iter().map(|member| member.tokens.start);
        let indent = match starts.find(|&token| self.written.starts_line(token)) {
            Some(token) => self.written.indent_at(token).to_string(),
            None => format!("{outer_indent}{}", self.step),
        };
        let new_line = format!("{}{indent}", self.line_end);
        let is_one_line =
            !(written.open + 1..=written.close).any(|token| self.written.starts_line(token));
        let is_opened = is_one_line && survivors.iter().any(Option::is_none);

        let mut last_token = written.open;
        for (statement, survivor) in new.statements.iter().zip(survivors) {
            let Some(survivor) = survivor else {
                let text = self.spelt(statement.tokens.clone(), statement, &indent);
                self.patch
                    .insert_after_comments(last_token, format!("{new_line}{text}"));
                continue;
            };
            last_token = survivor.tokens.end - 1;
            if is_opened {
                self.patch
                    .replace_blanks_before(survivor.tokens.start, new_line.clone());
            }
        }
        if is_opened {
            let new_line = format!("{}{outer_indent}", self.line_end);
            self.patch.replace_blanks_before(written.close, new_line);
        }
        Some(())
    }

    /// Outside the body, puts new words for old ones wherever they stand. Returns false, and does
    /// nothing, if the change is more than that.
    fn substitute(&mut self, written: &Statement, old: &Statement, new: &Statement) -> bool {
        let old_words = self.old.words(old.own_tokens());
        let new_words = self.new.words(new.own_tokens());
        if old_words.len() != new_words.len() {
            return false;
        }
        let mut substitutes = FxHashMap::default();
        for (old, new) in old_words.into_iter().zip(new_words) {
            let is_sign = !old.contains(char::is_alphanumeric);
            if *substitutes.entry(old).or_insert(new) != new || (is_sign && old != new) {
                return false;
            }
        }
        for token in written.own_tokens() {
            if let Some(&word) = substitutes.get(self.written.word(token)) {
                self.patch.replace(token, word.into());
            }
        }
        true
    }

    /// Turns some tokens of a written statement into some of a new one.
    fn phrases(
        &mut self,
        written: &Statement,
        from: Range<usize>,
        new: &Statement,
        to: Range<usize>,
    ) {
        // No body may follow `Type name`.
        let gains_body = written.body.is_none() && new.body.is_some();
        let before = self.written.phrases(from.clone(), !gains_body);
        let after = self.new.phrases(to.clone(), true);
        let old_words: Vec<_> = before.iter().map(|phrase| phrase.words).collect();
        let new_words: Vec<_> = after.iter().map(|phrase| phrase.words).collect();
        for step in capture_diff_slices(Algorithm::Myers, &old_words, &new_words) {
            let gone = tokens_of(&before, step.old_range(), from.end);
            let come = tokens_of(&after, step.new_range(), to.end);
            match step.tag() {
                DiffTag::Equal => {}
                DiffTag::Delete => self.drop_tokens(written, gone),
                DiffTag::Insert | DiffTag::Replace => self.exchange(written, gone, new, come),
            }
        }
    }

    /// A closing semicolon moves up to what stays, or it would stand alone after a comment.
    fn drop_tokens(&mut self, written: &Statement, mut gone: Range<usize>) {
        let is_before_last =
            gone.start > written.tokens.start && gone.end + 1 == written.tokens.end;
        if is_before_last && self.written.word(gone.end) == ";" {
            self.patch
                .insert(self.written.end(gone.start - 1), ";".into());
            gone.end += 1;
        }
        self.patch.remove(gone);
    }

    /// Where the text has no space beside the new tokens, they get that of the print.
    fn exchange(
        &mut self,
        written: &Statement,
        gone: Range<usize>,
        new: &Statement,
        come: Range<usize>,
    ) {
        let indent = self.written.indent_at(written.tokens.start);
        let is_first = gone.start == written.tokens.start;
        let is_last = gone.end == written.tokens.end;
        let lacks_space = |token| gone.is_empty() || self.written.gap_before(token).is_empty();
        let mut text = self.spelt(come.clone(), new, indent);
        if !is_first && lacks_space(gone.start) {
            text.insert_str(0, &self.space_before(come.start, new, indent));
        }
        let touches_next = self.written.gap_before(gone.end).is_empty();
        if !is_last && (touches_next || (is_first && gone.is_empty())) {
            text += &self.space_before(come.end, new, indent);
        }
        if !gone.is_empty() {
            self.patch.replace(gone.start, text);
            self.patch.remove(gone.start + 1..gone.end);
        } else if is_first {
            self.patch.insert(self.written.start(gone.start), text);
        } else {
            self.patch.insert(self.written.end(gone.start - 1), text);
        }
    }

    /// Tokens of a new statement, as they are to stand in one that has this indent.
    fn spelt(&self, tokens: Range<usize>, statement: &Statement, indent: &str) -> String {
        let mut text = self.new.word(tokens.start).to_string();
        for token in tokens.skip(1) {
            text += &self.space_before(token, statement, indent);
            text += self.new.word(token);
        }
        text
    }

    fn space_before(&self, token: usize, statement: &Statement, indent: &str) -> String {
        if !self.new.starts_line(token) {
            return self.new.gap_before(token).into();
        }
        let depth = |token| self.new.indent_at(token).len() / PRINTED_STEP.len();
        let steps = depth(token).saturating_sub(depth(statement.tokens.start));
        format!("{}{indent}{}", self.line_end, self.step.repeat(steps))
    }
}

/// For each statement its keyword, and the words that tell it from others of that kind.
fn identities<'a>(outline: &Outline<'a>, statements: &[Statement]) -> Vec<Vec<&'a str>> {
    let mut identities = Vec::new();
    let mut last_name = "";
    for statement in statements {
        let keyword = outline.keyword(statement);
        // An annotation is known by the type that it follows.
        if keyword != "annotation" {
            last_name = outline.name(statement);
        }
        identities.push(match keyword {
            "connect" | "intercept" => outline.words(statement.tokens.clone()),
            _ => vec![keyword, last_name],
        });
    }
    identities
}

/// `end` is the token that follows the last of all phrases.
fn tokens_of(all: &[Phrase], some: Range<usize>, end: usize) -> Range<usize> {
    let start_of = |number: usize| all.get(number).map_or(end, |phrase| phrase.tokens.start);
    start_of(some.start)..start_of(some.end)
}
