import { linkSync, symlinkSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { SimilarCode } from "../../../src/context/similar/similar-code.ts";
import { indexed, nextTurn } from "../../workspace/index/project.ts";

const REFUND = `/** Pays an invoice back. */
export function refundInvoice(invoice: Invoice, ledger: Ledger): Receipt {
  const entry = ledger.openEntry(invoice.accountId);
  entry.creditCents(invoice.totalCents);
  return entry.closeWithReceipt();
}`;
const PAINT = `export function paintBackground(canvas: Canvas, theme: Theme): void {
  const gradient = canvas.linearGradient(theme.topColour, theme.bottomColour);
  canvas.fillRectangle(0, 0, canvas.width, canvas.height, gradient);
  canvas.flush();
}`;
const TYPING = `export function chargeInvoice(invoice: Invoice, ledger: Ledger): Receipt {
  const entry = ledger.openEntry(invoice.accountId);
  entry.█
}`;
const BOTH = { buffers: true, retrieval: true };

function searching(files) {
  const project = indexed(files);
  const similar = new SimilarCode(project.workspace, project.index);
  async function at(name, marked = TYPING) {
    const { document, offset } = await project.open(name, marked);
    return (wanted = BOTH) => similar.near(document, offset, wanted);
  }
  return { ...project, at };
}

describe("similar code", () => {
  it("offers a similar declaration, whole and once", async () => {
    const near = await searching({ "lib/mixed.ts": `${PAINT}\n\n${REFUND}\n`, "lib/z.ts": REFUND }).at("charge.ts");
    expect(near()).toMatchObject([{ source: "retrieval", text: REFUND, reason: expect.stringContaining("entry") }]);
  });

  it("offers nothing when nothing is alike", async () => {
    expect((await searching({ "paint.ts": PAINT }).at("charge.ts"))()).toEqual([]);
  });

  it("searches only related languages in the same root", async () => {
    const p = searching({ "refund.java": REFUND, "../other/refund.ts": REFUND });
    p.workspace.roots = [p.root, p.path("../other")];
    await p.open("../other/main.ts");
    const near = await p.at("charge.tsx");
    expect(near()).toEqual([]);
    p.write({ "refund.js": REFUND });
    await expect.poll(() => near().map((it) => it.label)).toEqual(["refund.js"]);
  });

  it("takes an open file from its buffer, as a source of its own", async () => {
    const p = searching({ "refund.ts": PAINT });
    await p.open("refund.ts", REFUND);
    const near = await p.at("charge.ts");
    expect(near({ buffers: true, retrieval: false })).toMatchObject([{ source: "buffers", text: REFUND }]);
    expect(near({ buffers: false, retrieval: true })).toEqual([]);
  });

  it("never offers the current file, by any name", async () => {
    const p = searching({ "charge.ts": REFUND });
    symlinkSync(p.path("charge.ts"), p.path("soft.ts"));
    linkSync(p.path("charge.ts"), p.path("hard.ts"));
    expect((await p.at("soft.ts"))()).toEqual([]);
    expect((await p.at("charge.ts"))()).toEqual([]);
  });

  it.each([
    ["moved down", { "refund.ts": `${PAINT}\n\n${REFUND}` }, [REFUND]],
    ["rewritten", { "refund.ts": REFUND.replace("credit", "debit_") }, []],
    ["ignored", { ".bonkignore": "refund.ts" }, []],
  ])("checks a chunk that was %s since it was indexed", async (_, change, expected) => {
    const p = searching({ "refund.ts": REFUND });
    const near = await p.at("charge.ts");
    expect(near()).toHaveLength(1);
    p.index.dispose();
    p.write(change);
    await nextTurn();
    expect(near().map((it) => it.text)).toEqual(expected);
  });

  it("masks secrets", async () => {
    const near = await searching({ "a.ts": REFUND.replace("\n}", '\n  password = "hunter2!";\n}') }).at("charge.ts");
    expect(near()[0].text).toContain('password = "__MASKED__"');
  });
});
