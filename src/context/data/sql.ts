/** A statement that creates, alters or drops a table. */
export interface Statement {
  verb: "create" | "alter" | "drop";
  /** In lower case, without its schema or quotes. */
  table: string;
  /** What an `ALTER TABLE` adds, or the name that it gives the table. */
  column?: string;
  renamedTo?: string;
  offset: number;
  text: string;
}

const WORD = '(?:"[^"\\n]+"|`[^`\\n]+`|\\[[^\\]\\n]+\\]|[\\p{L}\\p{N}_$]+)';
const NAME = `(?:${WORD}\\.)*(${WORD})`;
const HEAD = new RegExp(
  "\\b(create|alter|drop)\\s+(?:(?:or\\s+replace|global|local|temp|temporary|unlogged|virtual|external|foreign)\\s+)*" +
    `table\\s+(?:if\\s+(?:not\\s+)?exists\\s+)?(?:only\\s+)?${NAME}`,
  "giu",
);
const ADDED = new RegExp(`^\\s+add\\s+(?:column\\s+)?(?:if\\s+not\\s+exists\\s+)?(${WORD})`, "iu");
const RENAMED = new RegExp(`^\\s+rename\\s+to\\s+${NAME}`, "iu");
const RESHAPES = /^\s+(?:add|drop|rename|change|modify)\b/i;
const COMMENT_OR_STRING = /--.*|\/\*[\s\S]*?(?:\*\/|$)|'[^'\n]*'/g;
/** The "down" part of a migration, which reverts it. */
const WAY_DOWN = /^--\s*(?:\+goose|\+migrate|migrate:)\s*down\b/im;
/** A statement that lacks its semicolon ends where the next one starts. */
const END = /;|\n(?=(?:go|insert|select|update|create)\s)|$/i;

const plain = (name: string | undefined): string | undefined => name?.replace(/^["`[]|["`\]]$/g, "").toLowerCase();

export function statementsOf(sql: string): Statement[] {
  const up = sql.slice(0, WAY_DOWN.exec(sql)?.index);
  const code = up.replace(COMMENT_OR_STRING, (hidden) => " ".repeat(hidden.length));
  const heads = [...code.matchAll(HEAD)];
  return heads.flatMap(({ 0: head, 1: word = "", 2: name, index: offset }, i) => {
    const verb = word.toLowerCase() as Statement["verb"];
    const rest = code.slice(offset + head.length, heads[i + 1]?.index);
    if (verb === "alter" && !RESHAPES.test(rest)) return [];
    const text = `${up.slice(offset, offset + head.length + rest.search(END)).trimEnd()};`;
    const [column, renamedTo] = [ADDED, RENAMED].map((pattern) => plain(pattern.exec(rest)?.[1]));
    return [{ verb, table: plain(name) ?? "", column, renamedTo, offset, text }];
  });
}
