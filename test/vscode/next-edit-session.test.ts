import { expect, test } from "vitest";
import { NextEditSession } from "../../editors/vscode/next-edit-session.ts";

const lines = (first, last = first) => ({ start: { line: first, character: 0 }, end: { line: last, character: 1 } });
const ITEM = {
  text: "sum",
  range: lines(5),
  textDocument: { uri: "a", version: 1 },
  bonk: { kind: "rename", rest: [{ range: lines(7), text: "sum" }] },
};

/** A session in an imitated editor, whose server answers the first request with `item`. */
function start(item = ITEM, textInRange = "total") {
  const position = { line: 0, character: 0 };
  const state = { uri: "a", version: 1, position, isInIndent: false, visibleRanges: [lines(0, 9)] };
  const seen = { log: [], offer: undefined };
  const answers = [item];
  const session = new NextEditSession({
    state: () => structuredClone(state),
    request: async () => seen.log.push("asked") && answers.shift(),
    report: (event) => seen.log.push(event),
    draw: (offer) => Object.assign(seen, { offer }),
    async reveal({ textDocument: { uri }, range }) {
      Object.assign(state, { uri, position: range.start });
      return textInRange;
    },
    async apply(edits) {
      seen.log.push(`applied ${edits.map((it) => it.range.start.line)}`);
      return ++state.version > 0;
    },
  });
  return { session, state, seen };
}

test("Tab jumps, then applies, and asks once for the next edit", async () => {
  const { session, seen } = start();
  await session.ask();
  expect(seen.offer).toMatchObject({ place: "onScreen", takesTab: true });
  await session.accept();
  expect(seen.offer.place).toBe("here");
  await session.accept();
  await session.askUnlessAsked();
  expect(seen).toEqual({ log: ["asked", "shown", "applied 5", "accepted", "asked"], offer: undefined });
});

test("the rest of a rename is applied at once, without a jump", async () => {
  const { session, seen } = start();
  await session.ask();
  await session.accept(true);
  expect(seen.log).toContain("applied 5,7");
});

test("Tab in an indent is left to the editor, unless the edit is on that line", async () => {
  const { session, state } = start();
  await session.ask();
  state.isInIndent = true;
  expect(session.refresh().takesTab).toBe(false);
  state.position.line = 5;
  expect(session.refresh().takesTab).toBe(true);
});

test.each(["before", "after"])("an edit is not applied if the text changes %s the answer", async (when) => {
  const { session, state, seen } = start();
  const asking = session.ask();
  if (when === "after") await asking;
  state.version++;
  await asking;
  await session.accept(true);
  expect(seen).toEqual({ log: when === "after" ? ["asked", "shown"] : ["asked"], offer: undefined });
});

test.each([
  ["total", "here"],
  ["changed", undefined],
])("an edit of a closed file shows there only if its old text is there: %s", async (text, place) => {
  const item = { ...ITEM, textDocument: { uri: "b", version: null }, bonk: { kind: "rename", oldText: "total" } };
  const { session, state, seen } = start(item, text);
  await session.ask(true);
  expect(seen.offer.place).toBe("otherFile");
  await session.accept();
  expect([state.uri, seen.offer?.place]).toEqual(["b", place]);
});

test("a dismissal is reported", async () => {
  const { session, seen } = start();
  await session.ask();
  session.dismiss();
  expect(seen).toEqual({ log: ["asked", "shown", "dismissed"], offer: undefined });
});
