//! Turns changes to the ink of a drawing into the entries that have the same effect.

use crate::base::correction::{Correction, Remedy};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::drawing::Drawing;
use crate::iec::ReadNetwork;
use crate::translate::corrections_file::Corrections;
use crate::translate::networks::{NetworkId, Networks};
use crate::translate::options::Options;
use crate::translate::{check, pages};

/// A draft that replaces each network of `printed` which reads differently in `mended`.
pub(crate) fn drafts_for_mends(
    printed: &Drawing,
    mended: &Drawing,
    options: &Options,
) -> Result<Vec<Correction>, Diagnostic> {
    let readings = [printed, mended].map(|drawing| pages::read(drawing, options));
    let before = Networks::of_drawing(printed, &readings[0], options);
    let after = Networks::of_drawing(mended, &readings[1], options);

    let mut drafts = Vec::new();
    for (old, new) in pairs(&before, &after)? {
        let network = &after.all[new];
        if network.logic == before.all[old].logic {
            continue;
        }
        if network.logic.is_none() {
            return Err(refusal(format!("network {} has a fault", network.number)));
        }
        let (notation, code) = match &network.listing {
            Some(listing) => ("listing", listing.clone()),
            None => ("st", statements_of(new, &after, mended, options)),
        };
        let mut draft = Correction::draft(Remedy::Replace {
            notation: notation.into(),
            code,
            declarations: String::new(),
        });
        if before.address(&mut draft, old).is_none() {
            return Err(refusal(format!(
                "network {} cannot be replaced",
                network.number
            )));
        }
        drafts.push(draft);
    }
    Ok(drafts)
}

/// Each network of the first with that of the second which has its unit and its number.
fn pairs(before: &Networks, after: &Networks) -> Result<Vec<(NetworkId, NetworkId)>, Diagnostic> {
    fn name(network: &ReadNetwork) -> (Option<&str>, u32) {
        (network.unit.as_deref(), network.number)
    }
    let [old, new] = [&before.all, &after.all].map(|all| {
        let mut ids: Vec<NetworkId> = (0..all.len()).collect();
        ids.sort_by_key(|id| name(&all[*id]));
        ids
    });
    let old_names = old.iter().map(|id| name(&before.all[*id]));
    if !old_names.eq(new.iter().map(|id| name(&after.all[*id]))) {
        return Err(refusal(
            "a correction cannot add or remove a network".into(),
        ));
    }
    Ok(old.into_iter().zip(new).collect())
}

/// The lines that the network has in ST, without its comments.
fn statements_of(
    id: NetworkId,
    networks: &Networks,
    drawing: &Drawing,
    options: &Options,
) -> String {
    let options = options.clone().corrections(Corrections::default());
    let options = options.format("st").partial(true).deny_warnings(false);
    let report = check(drawing, &options);
    let lines = report.text.as_deref().unwrap_or_default().lines();
    let mut statements = String::new();
    for (line, region) in lines.map(str::trim).zip(report.regions_by_line(&options)) {
        let is_its = region.is_some_and(|own| networks.owner(own.into()) == Some(id));
        let is_comment = line.starts_with("(*") && line.ends_with("*)");
        if is_its && !is_comment && !line.is_empty() {
            statements += line;
            statements.push('\n');
        }
    }
    statements
}

fn refusal(message: String) -> Diagnostic {
    Diagnostic::error(Code::Unsupported, message)
}
