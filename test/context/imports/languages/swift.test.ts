import { cases } from "./cases.ts";

const app = (code) => ({
  "Shop/Models/Cart.swift": `import Foundation

/// Things to buy.
public struct Cart: Priced {
    private(set) var items: [Item] = []
    private var secret = 1
    var count: Int { body() }
    init(owner: String) { body() }
    mutating func add(_ item: Item, times: Int) throws -> Kind { body() }
}
`,
  "Shop/Models/Item.swift": "struct Item {\n    let sku: String\n}\n",
  "Shop/Models/Kind.swift": "enum Kind {\n    case gift, sale(percent: Int)\n}\n",
  "Shop/Models/Priced.swift": "protocol Priced {\n    func price() -> Int\n}\n",
  "Shop/Views/Format.swift": "#if os(iOS)\nfunc formatPrice(_ cents: Int) -> String { body() }\n#endif\n",
  "Shop/Views/Cart+Label.swift": "extension Cart {\n    func label() -> String { body() }\n}\n",
  "Shop/Views/Page.swift": `import SwiftUI\n\nstruct Page {\n    let cart: Cart\n    func show() {\n        ${code}\n    }\n}\n`,
});

cases({
  "a type's members, with those of its extensions and protocols": {
    files: app("cart.█"),
    has: [
      "// Things to buy.\nstruct Cart: Priced {",
      "  private(set) var items: [Item]\n",
      "  var count: Int\n",
      "  init(owner: String)\n",
      "  mutating func add(_ item: Item, times: Int) throws -> Kind\n",
      "extension Cart {\n  func label() -> String\n}",
      "func price() -> Int",
    ],
    lacks: ["body", "secret"],
  },
  "a result's cases": {
    files: app("let kind = try cart.add(a)\n        kind.█"),
    has: "  case gift\n  case sale(percent: Int)",
    budget: 100,
  },
  "a closure's `$0`": { files: app("cart.items.map { $0.█"), has: "let sku: String", budget: 70 },
  "a function in the same folder": { files: app("format█"), has: "func formatPrice(_ cents: Int) -> String" },
});
