//! A PDF of 200 pages, beside `pdftocairo -svg` on the same file.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use diagrammar::{Drawing, Options, translate};
use pdf_writer::{Content, Name, Pdf, Rect, Ref, Str};

const PAGES: i32 = 200;
const RUNGS: i32 = 10;
/// Three parallel pairs, and one more.
const CONTACTS: i32 = 7;
const ROUNDS: usize = 7;

/// What a run of a command took.
struct Usage {
    seconds: f64,
    cores: f64,
}

fn main() {
    let pdf = printout();
    assert_all_rungs_are_read(&pdf);
    println!("peak memory: {}", peak_memory());

    let folder = tempfile::tempdir().expect("a temporary folder");
    std::fs::write(folder.path().join("in.pdf"), pdf).expect("the folder is writable");
    let command = env!("CARGO_BIN_EXE_diagrammar");
    let mut rounds = Vec::new();
    for _ in 0..ROUNDS {
        let ours = run(command, "translate in.pdf -o out.il", folder.path());
        let theirs = run("pdftocairo", "-svg in.pdf out.svg", folder.path());
        rounds.push((ours.seconds / theirs.seconds, ours.cores));
    }
    rounds.sort_by(|(first, _), (second, _)| first.total_cmp(second));
    let (ratio, cores) = rounds[ROUNDS / 2];
    println!(
        "{PAGES} pages, whole command over pdftocairo -svg: {ratio:.2}, \
         with {cores:.1} cores in use"
    );
}

fn assert_all_rungs_are_read(pdf: &[u8]) {
    let drawing = Drawing::read(pdf).expect("the PDF is sound");
    let program = translate(&drawing, &Options::default()).expect("the ladders are sound");
    let coils = program.text.matches("ST Output_").count();
    assert_eq!(coils, (PAGES * RUNGS) as usize);
}

fn peak_memory() -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    peak.unwrap_or("not known").trim().into()
}

fn run(program: &str, arguments: &str, folder: &Path) -> Usage {
    let start = Instant::now();
    let used_before = children_time();
    let status = Command::new(program)
        .args(arguments.split(' '))
        .current_dir(folder)
        .status();
    assert!(
        status
            .expect("pdftocairo is installed, from poppler")
            .success()
    );
    let seconds = start.elapsed().as_secs_f64();
    Usage {
        seconds,
        cores: (children_time() - used_before) / seconds,
    }
}

/// The processor time of the commands that have ended, in seconds. Known on Linux only.
fn children_time() -> f64 {
    const TICKS_PER_SECOND: f64 = 100.0;
    let stat = std::fs::read_to_string("/proc/self/stat").unwrap_or_default();
    // The fields `cutime` and `cstime` of proc(5).
    let fields = stat.split(' ').skip(15).take(2);
    let ticks: f64 = fields.filter_map(|field| field.parse::<f64>().ok()).sum();
    ticks / TICKS_PER_SECOND
}

fn printout() -> Vec<u8> {
    let tree = Ref::new(2);
    let font = Ref::new(3);
    let page_id = |number| Ref::new(10 + 2 * number);
    let a4 = Rect::new(0.0, 0.0, 595.0, 842.0);
    let mut pdf = Pdf::new();
    pdf.catalog(Ref::new(1)).pages(tree);
    pdf.pages(tree).kids((0..PAGES).map(page_id)).count(PAGES);
    pdf.type1_font(font).base_font(Name(b"Helvetica"));
    for number in 0..PAGES {
        let content = Ref::new(page_id(number).get() + 1);
        pdf.page(page_id(number))
            .parent(tree)
            .media_box(a4)
            .contents(content)
            .resources()
            .fonts()
            .pair(Name(b"F"), font);
        pdf.stream(content, &page(number));
    }
    pdf.finish()
}

/// A frame, a heading, two rails and the rungs.
fn page(number: i32) -> Vec<u8> {
    let mut page = Content::new();
    page.set_line_width(0.7);
    page.rect(20.0, 20.0, 555.0, 802.0).stroke();
    let heading = format!("Conveyor line, sheet {} of {PAGES}", number + 1);
    label(&mut page, 300.0, 800.0, &heading);
    for x in [48.0, 548.0] {
        line(&mut page, [x, 40.0, x, 780.0]);
    }
    for row in 0..RUNGS {
        rung(&mut page, 750.0 - 72.0 * row as f32, number * RUNGS + row);
    }
    page.finish().to_vec()
}

fn rung(page: &mut Content, wire_y: f32, number: i32) {
    for index in 0..CONTACTS {
        let is_lower = index % 2 == 1;
        let x = 48.0 + 100.0 * (index / 2) as f32;
        let y = if is_lower { wire_y - 32.0 } else { wire_y };
        // The factor scatters the 200 inputs over the contacts.
        let input = (CONTACTS * number + index) * 73 % 200;
        contact(page, x, y, &format!("Input_{input}"));
        let is_negated = index % 3 == 0;
        if is_negated {
            line(page, [x + 45.0, y - 5.0, x + 55.0, y + 5.0]);
        }
        if is_lower {
            line(page, [x + 100.0, y, x + 100.0, wire_y]);
        }
    }
    coil(page, wire_y, &format!("Output_{number}"));
}

fn contact(page: &mut Content, x: f32, y: f32, name: &str) {
    leads(page, x, y, 4.0, name);
    for bar in [x + 46.0, x + 54.0] {
        line(page, [bar, y - 6.0, bar, y + 6.0]);
    }
}

fn coil(page: &mut Content, y: f32, name: &str) {
    leads(page, 448.0, y, 7.0, name);
    for (tip, bulge) in [(494.0, 490.0), (502.0, 506.0)] {
        page.move_to(tip, y - 6.0)
            .cubic_to(bulge, y - 3.0, bulge, y + 3.0, tip, y + 6.0)
            .stroke();
    }
}

/// The wires and the name of a symbol in a cell that starts at `x` and is 100 wide.
fn leads(page: &mut Content, x: f32, y: f32, half_width: f32, name: &str) {
    line(page, [x, y, x + 50.0 - half_width, y]);
    line(page, [x + 50.0 + half_width, y, x + 100.0, y]);
    label(page, x + 50.0, y + 9.0, name);
}

fn line(page: &mut Content, [x0, y0, x1, y1]: [f32; 4]) {
    page.move_to(x0, y0).line_to(x1, y1).stroke();
}

/// The text is about centred on `x`.
fn label(page: &mut Content, x: f32, y: f32, text: &str) {
    page.begin_text()
        .set_font(Name(b"F"), 7.0)
        .next_line(x - 2.0 * text.len() as f32, y)
        .show(Str(text.as_bytes()))
        .end_text();
}
