import type { Node } from "web-tree-sitter";
import type { Declaration } from "../modules.ts";
import { childrenOf, declare, documented, field, headOf, headWithValue, oneLine } from "../nodes.ts";
import { braced, statementsOf, withoutTypeArguments } from "../statements.ts";

/** Traits whose methods a model knows already, or that nobody calls by name. */
const ROUTINE_TRAIT = /\b(?:Debug|Display|Drop|Clone|Hash|(?:Partial)?(?:Eq|Ord)|Deref(?:Mut)?|(?:Des|S)erialize)$/;

export function isPublic(item: Node): boolean {
  return item.firstChild?.type === "visibility_modifier";
}

/** What an item, a field or a variant declares. */
export function declarationsOf(node: Node): Declaration[] {
  const [name, body, type] = [field(node, "name"), field(node, "body"), field(node, "type")?.text];
  const hidden = !isPublic(node);
  switch (node.type) {
    case "function_item":
    case "function_signature_item": {
      const signature = headOf(node, body).replace(/,$/, "");
      return declare(name, { kind: "function", signature, type: field(node, "return_type")?.text, hidden });
    }
    case "struct_item":
    case "union_item":
    case "enum_item":
    case "trait_item": {
      if (!body?.text.startsWith("{")) return declare(name, { kind: "type", signature: headOf(node), hidden });
      const members = membersOf(body, name?.text, node.type === "enum_item" || node.type === "trait_item");
      const bases = withoutTypeArguments(field(node, "bounds")?.text);
      return declare(name, { kind: "type", ...braced(headOf(node, body), members), bases, hidden });
    }
    case "impl_item":
      return implOf(node);
    case "type_item":
    case "associated_type":
      return declare(name, { kind: "type", signature: headOf(node), bases: type, hidden });
    case "const_item":
    case "static_item":
      return declare(name, { kind: "value", signature: headWithValue(node, field(node, "value")), type, hidden });
    case "field_declaration":
      return declare(name, { kind: "value", signature: `${headOf(node)},`, type, hidden });
    case "enum_variant":
      return declare(name, { kind: "value", signature: `${headOf(node)},`, type: "Self" });
    case "macro_definition": {
      const rules = childrenOf(node, "macro_rule").map((it) => `${field(it, "left")?.text} => …`);
      return declare(name, {
        kind: "function",
        signature: oneLine(`macro_rules! ${name?.text} { ${rules.join("; ")} }`),
      });
    }
    default:
      return [];
  }
}

function membersOf(body: Node | undefined, self = "Self", allPublic = false): Declaration[] {
  return statementsOf(body)
    .flatMap((it) => documented(it, declarationsOf(it)))
    .map((it) => ({ ...it, hidden: it.hidden && !allPublic, type: it.type?.replace(/\bSelf\b/g, self) }));
}

function implOf(node: Node): Declaration[] {
  const [type, body] = [field(node, "type"), field(node, "body")];
  const name = type?.descendantsOfType("type_identifier")[0];
  const trait = withoutTypeArguments(field(node, "trait")?.text);
  const isRoutine = ROUTINE_TRAIT.test(trait);
  const members = membersOf(body, name?.text, trait !== "" && !isRoutine);
  const target = /\bDeref$/.test(trait) ? members.find((it) => it.name === "Target")?.bases : undefined;
  const bases = target ?? (isRoutine ? undefined : trait);
  return declare(name, { kind: "type", ...braced(headOf(node, body), members), bases, partial: true });
}
