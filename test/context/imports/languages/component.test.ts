import fc from "fast-check";
import { expect, test } from "vitest";
import { scriptsOnly } from "../../../../src/workspace/languages/component.ts";
import { cases } from "./cases.ts";

const cart = "export class Cart {\n  add(sku: string): void {}\n}\nexport const basket = new Cart();";
const markup = "<template>\n  <p>Don't `panic</p>\n</template>\n\n";
const using = (name, component) => ({
  [`src/${name}`]: component,
  "src/main.ts": `import Card from "./${name}";\n█`,
});

cases({
  "a Vue script, through an alias that no tsconfig states": {
    files: {
      "package.json": "{}",
      "src/cart.ts": cart,
      "src/pages/Page.vue": `${markup}<script setup lang="ts" generic="T extends Set<Id>">\nimport { Cart } from "@/cart";\nconst cart = new Cart();\ncart.█\n</script>\n`,
    },
    has: "add(sku: string): void",
  },
  "a long Vue script, whose last import is far from its tag": {
    files: {
      "cart.ts": cart,
      "Page.vue": `${markup}<script>\n${"run(1234567890);\n\n".repeat(100)}import { basket } from "./cart";\nbasket.█\n</script>\n\n<style>\np { color: red }\n</style>\n`,
    },
    has: "add(sku: string): void",
  },
  "a Svelte store from $lib, in the markup": {
    files: {
      "package.json": "{}",
      "src/lib/cart.svelte.ts": cart,
      "src/routes/+page.svelte": `<script>\n\timport { basket } from "$lib/cart.svelte";\n</script>\n\n<p>{$basket.█}</p>\n`,
    },
    has: "add(sku: string): void",
    budget: 70,
  },
  "the props and events of a script setup, and the type that they name": {
    files: using(
      "Card.vue",
      `${markup}<script setup lang="ts">\ninterface Props { title: string }\nconst props = defineProps<Props>();\ndefineEmits(["close"]);\nconst inner = 1;\n</script>`,
    ),
    has: ['defineProps<Props>(); defineEmits(["close"])', "title: string"],
    lacks: ["inner", "panic"],
  },
  "the props of the options API, imported with no ending": {
    files: {
      "Card.vue": `${markup}<script>\nexport default defineComponent({\n  props: {\n    title: String,\n  },\n  data() {},\n});\n</script>`,
      "main.js": 'import Card from "./Card";\n█',
    },
    has: "props: { title: String, }",
  },
  "the props of Svelte 4": {
    files: using("Card.svelte", "<script>\n\texport let title;\n\texport let size = 1;\n</script>\n<p>{title}</p>"),
    has: "export let title; export let size = 1",
  },
  "the props of Svelte 5": {
    files: using("Card.svelte", "<script>\n\tlet { title, size = 1 } = $props();\n</script>\n<p>{title}</p>"),
    has: "let { title, size = 1 } = $props()",
  },
  "a named export of a component": {
    files: {
      "Card.svelte": "<script module>\n\texport function closeAll(fast) {}\n</script>\n<script>let a;</script>",
      "main.js": 'import { closeAll } from "./Card.svelte";\n█',
    },
    has: "function closeAll(fast)",
  },
});

test("blanking the markup keeps every offset and line", () => {
  const part = fc.constantFrom("<script>", "</script>", '<script a=">', "<p>", "\n", "a = 1", "🙂", '"', "<script />");
  const lengths = (text) => text.split("\n").map((line) => line.length);
  fc.assert(
    fc.property(fc.array(part, { maxLength: 20 }), (parts) => {
      expect(lengths(scriptsOnly(parts.join("")))).toEqual(lengths(parts.join("")));
    }),
    { seed: 1 },
  );
});
