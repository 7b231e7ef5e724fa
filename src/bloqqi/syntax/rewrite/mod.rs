//! Changes a text in place so that it says what a changed tree does.
//!
//! The old tree and the new one are both printed, and the two prints are compared statement by
//! statement. Only where they differ is the text touched, so it keeps its spacing and its
//! spellings, such as `Int x` for `x: Int`. No comment is ever removed, not even that of a
//! statement which goes.

mod outline;
mod patch;
mod revision;

use self::outline::Outline;
use super::items::parse;
use super::print::Printer;
use super::tree::File;
use crate::base::diagnostic::{Code, Diagnostic};

/// The text whose tree is `new`. The result is parsed again, and refused unless it is that.
pub(crate) fn rewrite(text: &str, new: &File) -> Result<String, Diagnostic> {
    let old_print = printed(&parse(text)?);
    let new_print = printed(new);
    if old_print == new_print {
        return Ok(text.into());
    }
    let written = Outline::of(text);
    revision::revise(&written, &Outline::of(&old_print), &Outline::of(&new_print))
        .filter(|revised| parse(revised).is_ok_and(|file| printed(&file) == new_print))
        .filter(|revised| Outline::of(revised).comments() == written.comments())
        .ok_or_else(|| {
            let message = "this change cannot be written into the text without harming the rest";
            Diagnostic::error(Code::Unsupported, message).hint("make it in a text editor")
        })
}

fn printed(file: &File) -> String {
    let mut printer = Printer::default();
    printer.file(file);
    printer.text
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `meaning` is the changed program in any spelling, and `expected` the text that it gives.
    #[track_caller]
    fn check(text: &str, meaning: &str, expected: &str) {
        assert_eq!(rewrite(text, &parse(meaning).unwrap()).unwrap(), expected);
    }

    #[test]
    fn a_new_name_keeps_spelling_and_spacing() {
        check(
            "diagramtype A(Int a=>Int b){connect( a /* raw */ ,b );}",
            "diagramtype A(x: Int => b: Int) { connect(x, b); }",
            "diagramtype A(Int x=>Int b){connect( x /* raw */ ,b );}",
        );
    }

    #[test]
    fn parameters_come_and_go_among_others() {
        check(
            "diagramtype A(Int a, Int b) {}",
            "diagramtype A(b: Int => c: Real) {}",
            "diagramtype A(Int b => c: Real) {}",
        );
    }

    #[test]
    fn a_new_statement_is_indented_and_ended_as_its_neighbours_are() {
        check(
            "diagramtype A {\r\n\tNot_1; // first\r\n}\r\n",
            "diagramtype A { Not_1; b: B { feature f; }; }",
            "diagramtype A {\r\n\tNot_1; // first\r\n\tb: B {\r\n\t\tfeature f;\r\n\t};\r\n}\r\n",
        );
    }

    #[test]
    fn a_body_on_one_line_is_opened_for_a_new_statement() {
        check(
            "diagramtype A { Not_1; } // A\n",
            "diagramtype A { Not_1; Not_2; } annotation(Not_1 = (1, 2, 3, 4))",
            "diagramtype A {\n  Not_1;\n  Not_2;\n} // A\nannotation(\n  Not_1 = (1, 2, 3, 4)\n)\n",
        );
    }

    #[test]
    fn a_block_that_gets_a_body_is_spelt_with_its_name_first() {
        check(
            "diagramtype A {\n  inline B b;\n}",
            "diagramtype A { inline b: B { }; }",
            "diagramtype A {\n  inline b: B {\n  };\n}",
        );
    }

    #[test]
    fn comments_outlive_their_statements() {
        check(
            "diagramtype A {\n  Not_1;\n  Not_2; // spare\n  b: B {\n    // why\n    Not_3;\n  };\n}",
            "diagramtype A { b: B; }",
            "diagramtype A {\n  // spare\n  b: B;\n    // why\n}",
        );
    }

    #[test]
    fn an_empty_annotation_makes_way_for_a_full_one() {
        check(
            "diagramtype A {}\nannotation(,)\nfunction F() { if (true) { return; } }\n",
            "diagramtype A {} annotation(a = (1, 2, 3, 4)) function F() { if (true) { return; } }",
            "diagramtype A {}\nannotation(\n  a = (1, 2, 3, 4)\n)\nfunction F() { if (true) { return; } }\n",
        );
    }
}
