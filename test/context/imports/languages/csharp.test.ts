import { cases } from "./cases.ts";

const models = {
  "Anywhere/Things.cs": `namespace Shop.Models;
/// <summary>
/// Holds <see cref="Item"/>s. Not saved.
/// </summary>
[Serializable]
public partial class Cart
{
    private int secret;
    public List<Item> Items { get; private set; } = Body();
    public int Count => Body();
    public static Cart Load(string id) { return Body(); }
}
public record Item(string Name, decimal Price);`,
  "Generated/Cart.g.cs": "namespace Shop.Models { public partial class Cart { public void Save() {} } }",
  "Other/Secret.cs": "namespace Elsewhere; public class Unrelated {}",
};
const app = (top, code) => ({
  ...models,
  "App/App.cs": `${top}\nclass App\n{\n    void Run()\n    {\n        ${code}\n    }\n}`,
});

cases({
  "an outline has signatures and comments, and nothing private": {
    files: app("using Shop.Models;", 'var cart = Cart.Load("a");\n        cart.█'),
    has: [
      "// Holds Items.\npublic partial class Cart {",
      "  public List<Item> Items { get; private set; }\n  public int Count { get; }",
      "public void Save();",
    ],
    lacks: ["Body", "secret", "Serializable", "Unrelated"],
  },
  "the same namespace in another folder": { files: app("namespace Shop.Models;", "█"), has: "record Item" },
  "a parent namespace": { files: app("namespace Shop.Models.Views;", "█"), has: "record Item" },
  "an alias, and a record's properties": {
    files: app("using Basket = Shop.Models.Cart;", "foreach (var item in new Basket().Items)\n            item.█"),
    has: "public decimal Price { get; init; }",
    budget: 160,
  },
  "using static": { files: app("using static Shop.Models.Cart;", "█"), has: "public static Cart Load(string id);" },
  "a global using": {
    files: { ...app("namespace Web;", "█"), "Usings.cs": "global using Shop.Models;" },
    has: "class Cart",
  },
  "a full name": { files: app("namespace Shop.Web;", "Shop.Models.█"), has: "record Item" },
  "the rest of a partial class, from a method that is not finished": {
    files: {
      ...models,
      "Cart.Io.cs": "namespace Shop.Models;\npartial class Cart\n{\n    void Write()\n    {\n        if (this.█",
    },
    has: "private int secret;",
  },
  "no namespace": {
    files: {
      "Assets/Player.cs": "public enum Mood { Calm, Angry = 2 }",
      "Assets/Game.cs": "using UnityEngine;\nclass Game\n{\n    █\n}",
    },
    has: "public enum Mood {\n  Calm,\n  Angry = 2,\n}",
  },
});
