//! Finds networks that stand side by side, where one writes what the other uses.
//!
//! They run row by row, but with two columns on a page a reader may expect the left one to finish
//! first.

use kurbo::Rect;
use rustc_hash::FxHashSet;

use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::model::{Name, Pou, Statement, visit};

/// Each network is compared with this many before it.
const MAX_NEIGHBOURS: usize = 32;

/// The variables that a network uses.
#[derive(Default)]
struct Uses {
    region: Rect,
    read: FxHashSet<Name>,
    written: FxHashSet<Name>,
}

pub(in crate::iec::diagram) fn side_by_side(pou: &mut Pou) -> Vec<Diagnostic> {
    let regions: Vec<Rect> = pou
        .body
        .networks
        .iter()
        .filter_map(|it| it.region)
        .collect();
    if !regions.windows(2).any(|two| share_a_row(two[0], two[1])) {
        return Vec::new();
    }
    let networks = uses_of_networks(pou);
    let mut warnings = Vec::new();
    for (number, network) in networks.iter().enumerate() {
        let earlier = &networks[number.saturating_sub(MAX_NEIGHBOURS)..number];
        if let Some(name) = first_clash(network, earlier) {
            let message = format!(
                "this network runs after the one beside it, and the order matters for `{name}`"
            );
            let warning = Diagnostic::warning(Code::NetworkOrder, message);
            warnings.push(warning.at(network.region).hint("draw one below the other"));
        }
    }
    warnings
}

fn share_a_row(a: Rect, b: Rect) -> bool {
    a.y0 < b.y1 && b.y0 < a.y1 && stand_beside(a, b)
}

/// Whether they are in different columns, or one reaches past the middle of the other.
fn stand_beside(a: Rect, b: Rect) -> bool {
    let spans_middle = |a: Rect, b: Rect| a.y0 < b.center().y && b.center().y < a.y1;
    a.x1 < b.x0 || b.x1 < a.x0 || spans_middle(a, b) || spans_middle(b, a)
}

fn uses_of_networks(pou: &mut Pou) -> Vec<Uses> {
    let generated = pou.variables.iter().filter(|variable| variable.generated);
    let generated = generated.map(|variable| &variable.name).collect();
    let mut networks = Vec::new();
    for network in &mut pou.body.networks {
        if let Some(region) = network.region {
            networks.push(uses_of(&mut network.statements, region, &generated));
        }
    }
    networks
}

fn uses_of(statements: &mut [Statement], region: Rect, ignored: &FxHashSet<&Name>) -> Uses {
    let mut uses = Uses {
        region,
        ..Uses::default()
    };
    visit(statements, &mut |expr, is_written| {
        let Some(name) = expr.root().filter(|name| !ignored.contains(name)) else {
            return;
        };
        if is_written {
            uses.written.insert(name.clone());
        } else {
            uses.read.insert(name.clone());
        }
    });
    uses
}

/// The first in the alphabet, so that the message does not depend on the order of a set.
fn first_clash<'a>(network: &'a Uses, earlier: &'a [Uses]) -> Option<&'a str> {
    let mut clashes = Vec::new();
    for other in earlier {
        if !stand_beside(other.region, network.region) {
            continue;
        }
        let used = other.read.iter().chain(&other.written);
        clashes.extend(used.filter(|name| network.written.contains(name)));
        clashes.extend(
            other
                .written
                .iter()
                .filter(|name| network.read.contains(name)),
        );
    }
    clashes.into_iter().map(|name| &**name).min()
}
