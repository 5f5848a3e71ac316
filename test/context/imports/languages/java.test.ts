import { cases } from "./cases.ts";

const cart = `package shop.model;
/** Things to buy. Not saved.
 * @author nobody */
@Entity(name = "cart")
public class Cart extends Base {
  public static final int MAX = 64;
  private int secret;
  public Cart(int size) { body(); }
  @Override
  public List<Item> items() throws IOException { return body(); }
  public static Builder builder() { return body(); }
  public static class Builder { public Builder size(int size) { return body(); } }
}`;
const model = {
  "src/main/java/shop/model/Cart.java": cart,
  "src/main/java/shop/model/Base.java": "package shop.model;\ninterface Base { long id(); }",
  "src/main/java/shop/model/Item.java": "package shop.model;\npublic record Item(String name, Kind kind) {}",
  "src/main/java/shop/model/Kind.java":
    "package shop.model;\npublic enum Kind { GIFT(1), SALE(2); int code() { return 1; } }",
};
const app = (imports, code) => ({
  ...model,
  "src/main/java/shop/App.java": `package shop;\n${imports}\nclass App {\n  void run() {\n    ${code}\n  }\n}`,
});

cases({
  "an outline has signatures and comments, and nothing private": {
    files: app("import shop.model.Cart;", "Cart cart = load();\n    cart.█"),
    has: ["// Things to buy.\nclass Cart extends Base {", "  List<Item> items() throws IOException;", "long id();"],
    lacks: ["body", "secret", "@"],
  },
  "a wildcard, a record and an enum": {
    files: app("import shop.model.*;", "for (var item : new Cart(1).items())\n      item.kind().█"),
    has: "enum Kind {\n  GIFT,\n  SALE,\n  int code();\n}",
    budget: 90,
  },
  "a class that is only imported shows its constructor": {
    files: app("import shop.model.Cart;", "█"),
    has: "  Cart(int size);",
    budget: 90,
  },
  "a static import": { files: app("import static shop.model.Cart.MAX;", "█"), has: "static final int MAX = 64;" },
  "a static wildcard": { files: app("import static shop.model.Kind.*;", "█"), has: "GIFT," },
  "a nested class": {
    files: app("import shop.model.Cart;", "Cart.builder().█"),
    has: "Builder size(int size);",
    budget: 100,
  },
  "an imported nested class": { files: app("import shop.model.Cart.Builder;", "█"), has: "static class Builder {" },
  "a test sees its package in src/main, from a method that is not finished": {
    files: {
      ...model,
      "src/test/java/shop/model/CartTest.java":
        "package shop.model;\nclass CartTest {\n  void adds() {\n    check(new █",
    },
    has: ["class Cart", "record Item(String name, Kind kind)"],
  },
  "another module of the build": {
    files: {
      "core/src/main/java/shop/model/Cart.java": cart,
      "web/src/main/java/web/Page.java": "package web;\nimport shop.model.Cart;\nclass Page {\n  █\n}",
    },
    has: "class Cart",
  },
  "no package, and classes that extend each other": {
    files: {
      "A.java": "class A extends B { void a() {} }",
      "B.java": "class B extends A { void b() {} }",
      "Main.java": "class Main extends A {\n  void f() {\n    █\n  }\n}",
    },
    has: ["void a();", "void b();"],
  },
});
