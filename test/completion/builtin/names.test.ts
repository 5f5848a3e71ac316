import { expect, it } from "vitest";
import { rename } from "../../../src/completion/builtin/names.ts";

it.each([
  ["width", "depth", "width", "depth"],
  ["getWidth", "getDepth", "MAX_WIDTH", "MAX_DEPTH"],
  ["user", "order_item", "findUserById", "findOrderItemById"],
  ["UserError", "OrderItemError", "load_user", "load_order_item"],
  ["name", "zipCode", "NAME_KEY", "ZIP_CODE_KEY"],
  ["x1", "x2", "y1", "y2"],
  ["höhe", "länge", "maxHöhe", "maxLänge"],
  ["id", "key", "width", "width"],
  ["_", "item", "snake_case", "snake_case"],
])("when %s became %s, %s becomes %s", (before, after, name, expected) => {
  expect(rename(name, [{ before, after }])).toBe(expected);
});
