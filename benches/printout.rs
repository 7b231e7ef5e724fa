//! A PDF of 200 pages, beside `pdftocairo -svg` on the same file.

use std::process::Command;
use std::time::Instant;

use pdf_writer::{Content, Name, Pdf, Rect, Ref, Str};

const PAGES: i32 = 200;
const RUNGS: i32 = 10;
const ROUNDS: usize = 7;

fn line(page: &mut Content, [x0, y0, x1, y1]: [f32; 4]) {
    page.move_to(x0, y0).line_to(x1, y1).stroke();
}

fn label(page: &mut Content, x: f32, y: f32, text: &str) {
    page.begin_text()
        .set_font(Name(b"F"), 7.0)
        .next_line(x - 2.0 * text.len() as f32, y)
        .show(Str(text.as_bytes()))
        .end_text();
}

fn leads(page: &mut Content, x: f32, y: f32, half_width: f32, name: &str) {
    line(page, [x, y, x + 50.0 - half_width, y]);
    line(page, [x + 50.0 + half_width, y, x + 100.0, y]);
    label(page, x + 50.0, y + 9.0, name);
}

/// A frame, a heading, and rungs of three parallel pairs, one more contact and a coil.
fn page(number: i32) -> Vec<u8> {
    let mut page = Content::new();
    page.set_line_width(0.7)
        .rect(20.0, 20.0, 555.0, 802.0)
        .stroke();
    label(
        &mut page,
        300.0,
        800.0,
        &format!("Conveyor line, sheet {} of {PAGES}", number + 1),
    );
    [48.0, 548.0]
        .into_iter()
        .for_each(|x| line(&mut page, [x, 40.0, x, 780.0]));
    for rung in 0..RUNGS {
        let (y, first) = (750.0 - 72.0 * rung as f32, 7 * (number * RUNGS + rung));
        for contact in 0..7 {
            let (x, y) = (
                48.0 + 100.0 * (contact / 2) as f32,
                y - 32.0 * (contact % 2) as f32,
            );
            leads(
                &mut page,
                x,
                y,
                4.0,
                &format!("Input_{}", (first + contact) * 73 % 200),
            );
            [46.0, 54.0]
                .into_iter()
                .for_each(|bar| line(&mut page, [x + bar, y - 6.0, x + bar, y + 6.0]));
            if contact % 3 == 0 {
                line(&mut page, [x + 45.0, y - 5.0, x + 55.0, y + 5.0]);
            }
            if contact % 2 == 1 {
                line(&mut page, [x + 100.0, y, x + 100.0, y + 32.0]);
            }
        }
        leads(&mut page, 448.0, y, 7.0, &format!("Output_{}", first / 7));
        for (tip, bulge) in [(494.0, 490.0), (502.0, 506.0)] {
            page.move_to(tip, y - 6.0)
                .cubic_to(bulge, y - 3.0, bulge, y + 3.0, tip, y + 6.0)
                .stroke();
        }
    }
    page.finish().to_vec()
}

fn printout() -> Vec<u8> {
    let (mut pdf, tree, font) = (Pdf::new(), Ref::new(2), Ref::new(3));
    pdf.catalog(Ref::new(1)).pages(tree);
    pdf.pages(tree)
        .kids((0..PAGES).map(|number| Ref::new(10 + 2 * number)))
        .count(PAGES);
    pdf.type1_font(font).base_font(Name(b"Helvetica"));
    for (number, id) in (0..PAGES).map(|number| (number, 10 + 2 * number)) {
        let paper = Rect::new(0.0, 0.0, 595.0, 842.0);
        pdf.page(Ref::new(id))
            .parent(tree)
            .media_box(paper)
            .contents(Ref::new(id + 1))
            .resources()
            .fonts()
            .pair(Name(b"F"), font);
        pdf.stream(Ref::new(id + 1), &page(number));
    }
    pdf.finish()
}

/// The processor time of the commands that have ended, in seconds. Known on Linux only.
fn children_time() -> f64 {
    let stat = std::fs::read_to_string("/proc/self/stat").unwrap_or_default();
    stat.split(' ')
        .skip(15)
        .take(2)
        .filter_map(|ticks| ticks.parse::<f64>().ok())
        .sum::<f64>()
        / 100.0
}

/// The time on the clock, and the cores in use.
fn run(command: &mut Command) -> (f64, f64) {
    let (start, used) = (Instant::now(), children_time());
    assert!(
        command
            .status()
            .expect("pdftocairo is installed, from poppler")
            .success()
    );
    let seconds = start.elapsed().as_secs_f64();
    (seconds, (children_time() - used) / seconds)
}

fn main() {
    let (bytes, folder) = (printout(), tempfile::tempdir().expect("a temporary folder"));
    let drawing = diagrammar::Drawing::read(&bytes).expect("the PDF is sound");
    let program =
        diagrammar::translate(&drawing, &Default::default()).expect("the ladders are sound");
    assert_eq!(
        program.text.matches("ST Output_").count(),
        (PAGES * RUNGS) as usize
    );
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    println!(
        "peak memory: {}",
        status
            .lines()
            .find_map(|line| line.strip_prefix("VmHWM:"))
            .unwrap_or("not known")
            .trim()
    );

    std::fs::write(folder.path().join("in.pdf"), bytes).expect("the folder is writable");
    let round = |_| {
        let ours = run(Command::new(env!("CARGO_BIN_EXE_diagrammar"))
            .args(["translate", "in.pdf", "-o", "out.il"])
            .current_dir(&folder));
        let theirs = run(Command::new("pdftocairo")
            .args(["-svg", "in.pdf", "out.svg"])
            .current_dir(&folder));
        (ours.0 / theirs.0, ours.1)
    };
    let mut rounds: Vec<(f64, f64)> = (0..ROUNDS).map(round).collect();
    rounds.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (ratio, cores) = rounds[ROUNDS / 2];
    println!(
        "{PAGES} pages, whole command over pdftocairo -svg: {ratio:.2}, with {cores:.1} cores in use"
    );
}
