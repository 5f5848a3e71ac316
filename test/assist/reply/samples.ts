export const fenced = (code: string, tag = "") => `\`\`\`${tag}\n${code}\n\`\`\``;
export const searchReplace = (before: string, after: string) =>
  `<<<<<<< SEARCH\n${before}\n=======\n${after && `${after}\n`}>>>>>>> REPLACE`;
export const paragraphs = (...parts: string[]) => parts.join("\n\n");
export const upTo = (count: number) => Array.from({ length: count }, (_, i) => i);

/** A function named after `i`. A test edits it by giving it another `step`. */
type Sample = (i: number, step?: number) => string;

export const FUNCTIONS = {
  js: (i, step = i) => `function f${i}(x) {\n  const y = x + ${step};\n  return y;\n}`,
  py: (i, step = i) => `def f${i}(x):\n    y = x + ${step}\n    return y`,
  go: (i, step = i) => `func (c Cart) F${i}(x int) int {\n\treturn x + ${step}\n}`,
  lua: (i, step = i) => `function M:f${i}(x)\n  return x + ${step}\nend`,
  rb: (i, step = i) => `def f${i}\n  @x + ${step}\nend`,
  c: (i, step = i) => `int f${i}(int x)\n{\n    return x + ${step};\n}`,
  sh: (i, step = i) => `f${i}() {\n  echo ${step}\n}`,
  lisp: (i, step = i) => `(defun f${i} (x)\n  (+ x ${step}))`,
} satisfies Record<string, Sample>;

/** A text of `count` functions, of which those in `edited` have the step 999. */
export const moduleOf = (sample: Sample, count: number, ...edited: number[]) =>
  paragraphs(...upTo(count).map((i) => sample(i, edited.includes(i) ? 999 : i)));
