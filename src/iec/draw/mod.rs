//! Draws a POU as a ladder or a function block diagram, one network for each thing that it does.

mod edges;
mod fbd;
mod ladder;
mod networks;
mod shapes;

use self::networks::Network;
use super::model::{Elementary, Pou, PouKind, Section, Type, Variable};
use super::{Checked, Program, standard, write};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::render::layout::{Anchor, Ink, Pen, Tile, on_grid};

impl Program {
    /// As a ladder if `is_ladder` says so, and otherwise unless it came from a block diagram.
    pub(crate) fn draw(
        &self,
        is_ladder: Option<bool>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Checked<Tile> {
        let mut project = std::borrow::Cow::Borrowed(&self.project);
        let number = self
            .project
            .pous
            .iter()
            .position(|pou| self.main().is_ok_and(|main| main.name == pou.name));
        let number = number.map_or_else(|| self.main().map(|_| 0), Ok)?;
        write::rename_reserved(&mut project, |_| false);
        let mut pou = project.pous[number].clone();
        let is_ladder = is_ladder.unwrap_or(pou.sheet.as_ref().is_none_or(|sheet| sheet.is_ladder));
        if is_ladder {
            edges::fold(&mut pou);
        }
        let networks = networks::of(&pou, &project, is_ladder)?;
        if networks
            .iter()
            .all(|network| matches!(network, Network::Comment(_) | Network::Label(_)))
        {
            return Err(Diagnostic::error(
                Code::Unsupported,
                format!("`{}` does nothing, so there is nothing to draw", pou.name),
            )
            .at(pou.place)
            .hint("choose another POU with --pou"));
        }
        let others = project.types.iter().map(|ty| &*ty.name).chain(
            project
                .pous
                .iter()
                .map(|other| &*other.name)
                .filter(|other| !pou.name.is(other)),
        );
        if let Some(other) = others.into_iter().next() {
            let doubt = Diagnostic::warning(
                Code::LeftOut,
                format!(
                    "the drawing shows `{}` alone, without what else the file declares, such as `{other}`",
                    pou.name
                ),
            );
            warnings.push(doubt.hint("read it together with this file, given with --with"));
        }
        let mut page = Tile::default();
        if !is_self_evident(&pou) {
            page.append(shapes::note(&write::header(&pou)), 0.0, 0.0);
        }
        page.append(
            if is_ladder {
                ladder::page(&networks, &pou)
            } else {
                fbd::page(&networks)
            },
            0.0,
            30.0,
        );
        Ok(page)
    }
}

/// Whether a reader would declare all just as it is.
fn is_self_evident(pou: &Pou) -> bool {
    let addresses = ladder::shown_addresses(pou);
    let is_plain = |variable: &Variable| {
        let is_block = matches!(&variable.ty, Type::Named(name) if standard::block(name).is_some());
        (is_block || variable.ty.elementary() == Some(Elementary::Bool))
            && variable.section == Section::Local
            && variable.initial.is_none()
            && !(variable.retain || variable.constant)
            && variable.drawn_as.is_empty()
            && (variable.location.is_none() || addresses.contains_key(&variable.name))
    };
    pou.kind == PouKind::Program && pou.name.is("Main") && pou.variables.iter().all(is_plain)
}

/// Stacks the networks, each with its number on the left. `draw` gives the tile of one that does something.
fn stacked(networks: &[Network], mut draw: impl FnMut(usize) -> Tile) -> Tile {
    let (mut page, mut count) = (Tile::default(), 0);
    for (number, network) in networks.iter().enumerate() {
        match network {
            Network::Comment(text) => _ = page.append(shapes::note(text), 20.0, 26.0),
            Network::Label(label) => {
                _ = page.append(
                    Tile::new(
                        0.0,
                        6.0,
                        6.0,
                        vec![Ink::text(format!("{label}:"), 0.0, 0.0, Anchor::Start)],
                    ),
                    20.0,
                    30.0,
                )
            }
            Network::Act(..) => {
                count += 1;
                let y = page.append(draw(number), 0.0, 26.0);
                page.add(Ink::sized_text(
                    count.to_string(),
                    -46.0,
                    y,
                    Anchor::End,
                    10.0,
                ));
            }
        }
    }
    page
}

fn rail(page: &mut Tile, x: f64) {
    page.add(
        Pen {
            width: 2.4,
            ..Pen::PLAIN
        }
        .line(
            (x, -on_grid(page.up) - 10.0),
            (x, on_grid(page.down) + 20.0),
        ),
    );
}
