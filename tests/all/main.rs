//! All integration tests, in one binary so that they link once.

mod added_ink;
mod alike;
mod architecture;
mod bloqqi;
mod bloqqi_on_plc;
mod bloqqi_time;
mod c;
mod cases;
mod causes;
#[cfg(feature = "cli")]
mod closed_loop;
mod codes;
#[cfg(feature = "cli")]
mod command;
mod comments;
mod controllers;
mod corrections;
#[cfg(feature = "pdf")]
mod damaged_pdf;
mod drawn_charts;
#[cfg(feature = "editor")]
mod editing;
#[cfg(feature = "editor")]
mod editing_bloqqi;
mod gaps;
#[cfg(feature = "cli")]
mod grammar_tools;
mod heavy_ink;
mod inline_parts;
#[cfg(all(feature = "cli", feature = "pdf"))]
mod joined;
mod layout;
mod library;
#[cfg(all(feature = "cli", unix))]
mod limits;
#[cfg(feature = "cli")]
mod linking;
#[cfg(all(feature = "cli", feature = "pdf"))]
mod networks;
#[cfg(feature = "cli")]
mod overview;
#[cfg(feature = "cli")]
mod plant;
mod plcopen_layout;
mod properties;
mod rungs;
#[cfg(feature = "cli")]
mod safe_files;
#[cfg(feature = "editor")]
mod saved_drawings;
mod scanning;
mod sfc;
mod sign_off;
#[cfg(feature = "cli")]
mod snippets;
mod support;
mod tables;
mod tag_maps;
mod templates;
#[cfg(feature = "cli")]
mod testing;
mod two_passes;
#[cfg(feature = "cli")]
mod upgrades;
mod variants;
mod way_back;
mod why;
