//! Hints for a name that is not known.

/// Names the candidate closest to a misspelt word, or else lists them.
pub(crate) fn suggest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    let mut candidates: Vec<&str> = candidates.into_iter().collect();
    if candidates.is_empty() {
        return "declare it first".into();
    }
    candidates.sort_unstable();
    candidates.dedup();
    let list = format!("choose from: {}", candidates.join(", "));
    suggest_or(word, candidates, &list)
}

/// For where a list would not help: names the closest candidate, or else says `otherwise`.
pub(crate) fn suggest_or<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
    otherwise: &str,
) -> String {
    let with_edits = |candidate| (strsim::damerau_levenshtein(word, candidate), candidate);
    match candidates.into_iter().map(with_edits).min() {
        // With more than one slip in three letters, it is another word.
        Some((edits, closest)) if edits <= word.len().div_ceil(3) => {
            format!("did you mean `{closest}`?")
        }
        _ => otherwise.into(),
    }
}
