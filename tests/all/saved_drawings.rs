//! What the editor saves reads as its source does.

use diagrammar::{Drawing, Editor, Options, Source, check};

use crate::support::print;

fn saved(bytes: &[u8]) -> String {
    let mut editor = Editor::new(Options::default());
    editor.open("drawing", bytes).unwrap();
    editor.svg()
}

fn code(bytes: impl AsRef<[u8]>) -> Option<String> {
    check(Source::read(bytes).unwrap(), &Options::default()).text
}

#[test]
fn a_typed_text_with_a_row_of_spaces_stays_one_text() {
    let typed = "LDmicro export text

   ||  [count ==]     Y1     ||
 1 ||--[ 0      ]-----( )----||
   ||                        ||
   ||------[END]-------------||
";
    let expected = code(typed).expect("it is sound");
    assert_eq!(code(saved(typed.as_bytes())), Some(expected));
}

#[test]
fn pages_are_kept_unless_another_tool_has_drawn_outside_them() {
    let rung = "|   A     Y\n|--[ ]---( )\n|";
    let svg = saved(&print::pdf(&format!("{rung}\n~~~\n{rung}")));
    assert_eq!(Drawing::read(&svg).unwrap().page_count(), 2);

    let pages = svg.strip_suffix("</svg>\n").unwrap();
    let added = format!(r#"{pages}<path d="M-500 0H0" stroke="black"/></svg>"#);
    let drawing = Drawing::read(added).unwrap();
    assert_eq!(drawing.page_count(), 1);
    assert_eq!(drawing.bounds().unwrap().x0, -500.0);
}

#[test]
fn a_drawing_without_a_diagram_is_not_saved_as_a_ladder() {
    let svg = r#"<svg xmlns="http://www.w3.org/2000/svg"><path d="M0 0H90" stroke="black"/></svg>"#;
    assert!(!saved(svg.as_bytes()).contains("ladder"));
}
