// Writes small PDFs of ladders. Here y counts from the top of a page.

const [WIDTH, HEIGHT] = [480, 360];

const line = (x0, y0, x1, y1) => `${x0} ${HEIGHT - y0} m ${x1} ${HEIGHT - y1} l S`;
const centred = (x, y, text) => `BT /F 9 Tf ${x - 2.7 * text.length} ${HEIGHT - y} Td (${text}) Tj ET`;

function arc(x, y, bulge) {
  const level = HEIGHT - y;
  return `${x} ${level + 8} m ${x + bulge} ${level + 4} ${x + bulge} ${level - 4} ${x} ${level - 8} c S`;
}

/** A contact and a coil between two rails. With a `gap`, the wire between them is broken. */
export function rung(contact, coil, { gap = 0 } = {}) {
  const y = 120;
  return [
    [line(60, y - 40, 60, y + 40), line(420, y - 40, 420, y + 40)],
    [line(60, y, 135, y), line(135, y - 8, 135, y + 8), line(145, y - 8, 145, y + 8), centred(140, y - 14, contact)],
    [line(145, y, 240, y), line(240 + gap, y, 350.5, y)],
    [arc(355, y, -6), arc(365, y, 6), line(369.5, y, 420, y), centred(360, y - 14, coil)],
  ].flat().join("\n");
}

/** Along the edge of the paper. */
export const FRAME = `12 12 ${WIDTH - 24} ${HEIGHT - 24} re S`;
/** A bitmap of one pixel that covers most of a page, as a scan does. */
export const SCAN = "q 400 0 0 280 40 40 cm BI /W 1 /H 1 /BPC 8 /CS /G /F /AHx ID 80> EI Q";
/** White on a dark grey bar, as the heading of a table is. */
export const heading = (text) => `q 0.45 g 60 ${HEIGHT - 300} 360 14 re f 1 g ${centred(240, 296, text)} Q`;

/** Each page is a list of what stands on it. */
export function pdf(pages) {
  const resources = "<< /Font << /F << /Type /Font /Subtype /Type1 /BaseFont /Courier >> >> >>";
  const kids = pages.map((_, position) => `${3 + 2 * position} 0 R`).join(" ");
  const objects = ["<< /Type /Catalog /Pages 2 0 R >>", `<< /Type /Pages /Kids [${kids}] /Count ${pages.length} >>`];
  for (const content of pages.map((page) => page.join("\n"))) {
    objects.push(`<< /Type /Page /Parent 2 0 R /MediaBox [0 0 ${WIDTH} ${HEIGHT}] /Contents ${objects.length + 2} 0 R /Resources ${resources} >>`);
    objects.push(`<< /Length ${content.length} >>\nstream\n${content}\nendstream`);
  }
  let text = "%PDF-1.4\n";
  let table = `xref\n0 ${objects.length + 1}\n0000000000 65535 f \n`;
  for (const [position, body] of objects.entries()) {
    table += `${String(text.length).padStart(10, "0")} 00000 n \n`;
    text += `${position + 1} 0 obj\n${body}\nendobj\n`;
  }
  return `${text}${table}trailer\n<< /Size ${objects.length + 1} /Root 1 0 R >>\nstartxref\n${text.length}\n%%EOF\n`;
}
