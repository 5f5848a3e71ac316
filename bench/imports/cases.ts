// Takes one imported name out of a real file. It shares no code with the product, whose blind spots it must not have.

export interface ImportCase {
  name: string;
  /** The author's statement, which for Go is one line of the import block. */
  statement: string;
  /** The file without the import, and without the text of the line that first uses the name. */
  opened: string;
  /** That line's text, and where it goes. */
  typed: string;
  at: number;
}

const SCRIPT = /^(?:import\s[^;"'(]*?\bfrom\s*|const\s[^=;]*=\s*require\()["'].*\n/gm;
const STATEMENTS: Record<string, RegExp> = {
  typescript: SCRIPT,
  javascript: SCRIPT,
  python: /^(?:from \S+ )?import (?:\([^)]*\).*|.*)\n/gm,
  go: /^(?:import |\t)(?:\w+ )?"\S+"\n/gm,
  rust: /^use [^;]*;\n/gm,
  java: /^import .*;\n/gm,
};
const COMMENTS_AND_STRINGS =
  /"""[\s\S]*?"""|\/\*[\s\S]*?\*\/|(?:\/\/|#(?![[!])).*|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'/g;

/** The local names that a statement binds, each with the text of its item. */
function itemsOf(statement: string, language: string): { name: string; item: string }[] {
  if (language === "go")
    return [
      {
        name:
          /(\w+) "|(\w+)(?:\/v\d+)?"\n/
            .exec(statement.replace(/^import /, ""))
            ?.slice(1)
            .join("") ?? "",
        item: statement,
      },
    ];
  const list = statement
    .replace(/\sfrom\s*["'].*|=\s*require.*|\/\/.*|#.*/g, "")
    .replace(/^(?:from \S+ import|import(?: type| static)?|use|const)\s/, "");
  const items = list.split(/[,;(){}]/).map((it) => it.trim());
  return items.flatMap((item) => {
    const name = /^[\w.]+$/.test(item) && language === "python" ? item.split(".")[0] : /[\w$]+$/.exec(item)?.[0];
    return name && name !== "self" ? { name, item } : [];
  });
}

function without(statement: string, item: string, language: string): string {
  const pattern = String.raw`(?<![\w$./:"'-])${item.replace(/[$.*]/g, "\\$&")}(?![\w$:])`;
  const start = language === "python" ? statement.indexOf("import ") : 0;
  const list = statement.slice(start);
  const form = [
    String.raw`\n[ \t]*${pattern},?(?=\n)`,
    String.raw`,[ \t]*${pattern}`,
    String.raw`${pattern},\s*`,
    String.raw`,\s*${pattern}`,
    String.raw`,\s*\{\s*${pattern},?\s*\}`,
  ]
    .map((it) => new RegExp(it))
    .find((it) => it.test(list));
  const rest = statement.slice(0, start) + (form ? list.replace(form, "") : list);
  // rustfmt writes a list of one name without braces.
  return language === "rust" ? rest.replace(/::\{(\w+)\}/, "::$1") : rest;
}

/** A case for each name that `text` uses, and imports at its top level from a module that `own` matches. */
export function casesIn(text: string, language: string, own: RegExp): ImportCase[] {
  const statements = [...text.matchAll(STATEMENTS[language] ?? SCRIPT)];
  const blank = (it: string): string => it.replace(/./g, " ");
  const code = text.replace(STATEMENTS[language] ?? SCRIPT, blank).replace(COMMENTS_AND_STRINGS, blank);
  return statements.flatMap(({ 0: statement, index }) => {
    const items = own.test(statement) ? itemsOf(statement, language) : [];
    return items.flatMap(({ name, item }) => {
      const use = code.search(
        new RegExp(String.raw`(?<![\w$]|[^.]\.|::|def |fn )${name.replaceAll("$", "\\$")}(?![\w$])`),
      );
      if (use < index) return [];
      const [from, to] = [text.lastIndexOf("\n", use) + 1, text.indexOf("\n", use)];
      const rest = items.length > 1 ? without(statement, item, language) : "";
      if (rest === statement || to < 0) return [];
      const [head, tail] = [text.slice(0, index), text.slice(index + statement.length, from)];
      const wasAlone = !rest && (head === "" || head.endsWith("\n\n")) && tail.startsWith("\n");
      const joined = wasAlone
        ? head + tail.slice(1)
        : !rest && tail.startsWith(")")
          ? head.replace(/\n\n$/, "\n") + tail
          : head + rest + tail;
      const above = joined.replace("import (\n)\n\n", "");
      return { name, statement, opened: above + text.slice(to), typed: text.slice(from, to), at: above.length };
    });
  });
}
