import fc from "fast-check";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { encodeLike, encodeOrExplain } from "../../src/util/encoding/encode.ts";
import { decode, decodeWithDoubt } from "../../src/util/text-file.ts";

const COMMENTS = {
  "windows-1252": "“Prix” – 5 € pour un café à emporter",
  "windows-1250": "Příliš mnoho položek v košíku",
  "iso-8859-2": "Sprawdź, czy są już wszystkie części",
  "windows-1251": "Проверяем, что пользователь вошёл в систему",
  "koi8-r": "Проверяем, что пользователь вошел в систему",
  shift_jis: "ユーザーの名前を表示する",
  "euc-jp": "ユーザーの名前を表示する",
  gbk: "计算订单的总价，并返回结果",
  big5: "計算訂單的總價，並傳回結果",
};
const source = (comment: string) => `// ${comment}\nfunction total(items) {\n  return items.length;\n}\n`;

test.each(Object.entries(COMMENTS))("one comment is enough to detect %s", (encoding, comment) => {
  const decoded = decodeWithDoubt(iconv.encode(source(comment), encoding));
  expect([decoded?.text, decoded?.doubt]).toEqual([source(comment), undefined]);
});

test.each(["utf-8", "utf-16le", "utf-16be", "utf-32le", "utf-32be"])("a byte-order mark says %s", (encoding) => {
  expect(decode(iconv.encode("é🙂\r\n", encoding, { addBOM: true }))).toBe("é🙂\n");
});

test.each([
  ["#!/usr/bin/python\n# -*- coding: cp1251 -*-\n", "cafй"],
  ["// vim: set fileencoding=cp1251 :\n", "cafй"],
  ['<?xml version="1.0" encoding="windows-1251"?>\n', "cafй"],
  ['<!doctype html>\n<meta charset="windows-1251">\n', "cafй"],
  ['open(path, encoding="cp1251")\n', "café"],
])("after %j, the byte E9 is read as in %s", (head, word) => {
  expect(decode(Buffer.from(`${head}café`, "latin1"))).toBe(head + word);
});

test("an ASCII file that declares an encoding is written in it", () => {
  const head = "# coding: latin-1\n";
  expect(encodeLike(Buffer.from(head), `${head}café`)).toEqual(Buffer.from(`${head}café`, "latin1"));
  expect(encodeOrExplain(Buffer.from(head), `${head}€`)).toEqual({ problem: expect.stringContaining('has no "€"') });
});

test("when two encodings fit, only text that is the same in both is written", () => {
  // "très" in Windows-1252 is "trčs" in Windows-1250.
  const bytes = Buffer.from("très\n", "latin1");
  expect(decodeWithDoubt(bytes)).toMatchObject({ text: "très\n", doubt: expect.stringContaining("Save it as UTF-8") });
  expect(encodeLike(bytes, "café très bien\n")).toEqual(Buffer.from("café très bien\n", "latin1"));
  expect(encodeOrExplain(bytes, "très voilà\n")).toEqual({ problem: expect.stringMatching(/unclear.*"voilà".*UTF-8/) });
});

test("UTF-8 with a stray byte is read as UTF-8, and only its other lines can be changed", () => {
  const bytes = Buffer.concat([Buffer.from("größe = 1 # naïve "), Buffer.of(0xe9)]);
  expect(decodeWithDoubt(bytes)).toMatchObject({ text: "größe = 1 # naïve \uFFFD", doubt: expect.any(String) });
  expect(encodeLike(bytes, `x = 2\n${decode(bytes)}`)).toEqual(Buffer.concat([Buffer.from("x = 2\n"), bytes]));
  expect(encodeOrExplain(bytes, "größe = 2 # naïve \uFFFD")).toEqual({
    problem: expect.stringContaining("lose bytes"),
  });
});

test("whatever is written reads back the same, both in bonk and in the file's true encoding", () => {
  const additions = fc.array(fc.constantFrom("x", " ", "\n", ..."éàčłж表ソ总€“🙂\\"), { maxLength: 6 });
  let written = 0;
  const property = fc.property(fc.constantFrom(...Object.entries(COMMENTS)), additions, ([encoding, comment], more) => {
    const text = source(comment) + more.join("");
    const bytes = encodeLike(iconv.encode(source(comment), encoding), text);
    if (!bytes) return;
    written++;
    expect([decode(bytes), iconv.decode(bytes, encoding)]).toEqual([text, text]);
  });
  fc.assert(property, { seed: 13, numRuns: 600 });
  expect(written).toBeGreaterThan(100);
});

test("whatever a file's bytes are, adding ASCII keeps them all or is refused", () => {
  let written = 0;
  const property = fc.property(fc.uint8Array({ min: 32, maxLength: 12 }), (content) => {
    const old = Buffer.from([...Buffer.from("x = "), ...content, 10]);
    const bytes = encodeLike(old, `${decode(old)}y = 1\n`);
    if (!bytes) return;
    written++;
    expect(bytes).toEqual(Buffer.concat([old, Buffer.from("y = 1\n")]));
  });
  fc.assert(property, { seed: 13, numRuns: 600 });
  expect(written).toBeGreaterThan(500);
});
