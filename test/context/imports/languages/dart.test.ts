import { cases } from "./cases.ts";

const app = (imports, code) => ({
  "app/pubspec.yaml": "name: shop\ndependencies:\n  money:\n    path: ../libs/cash\n",
  "app/lib/models.dart": "export 'src/cart.dart' show Cart;\n",
  "app/lib/src/cart.dart": `part 'cart.g.dart';

/// Things to buy.
class Cart extends Base {
  final List<Item> items;
  int _secret = 1;
  const Cart(this.items);
  factory Cart.empty() => body();
  int get count => body();
  /// Puts one in.
  @override
  Future<Item> add(String sku, {int times = 1}) async { body(); }
  static Cart parse(String text) { body(); }
}

class Base { void save() {} }
const maxItems = 64;
`,
  "app/lib/src/cart.g.dart": "part of 'cart.dart';\nclass Item { final String sku; }\n",
  "libs/cash/pubspec.yaml": "name: money\n",
  "libs/cash/lib/money.dart": "String formatPrice(int cents) { body(); }\n",
  "app/lib/main.dart": `${imports}\n\nvoid run(Cart cart) {\n  ${code}\n}\n`,
});

cases({
  "a class through its package's name and an export": {
    files: app("import 'package:shop/models.dart';", "cart.█"),
    has: [
      "// Things to buy.\nclass Cart extends Base {",
      "  final List<Item> items;",
      "  const Cart(this.items);",
      "  factory Cart.empty();",
      "  int get count;",
      "  // Puts one in.\n  Future<Item> add(String sku, {int times = 1});",
      "  static Cart parse(String text);",
      "void save();",
    ],
    lacks: ["body", "_secret", "maxItems"],
  },
  "a result's type, in a part file": {
    files: app("import 'src/cart.dart';", "final item = await cart.add('a');\n  item.█"),
    has: "final String sku;",
    budget: 80,
  },
  "a top-level constant": { files: app("import 'src/cart.dart';", "max█"), has: "const maxItems = 64;" },
  "a path dependency with a prefix": {
    files: app("import 'package:money/money.dart' as money;", "money.█"),
    has: "String formatPrice(int cents);",
  },
});
