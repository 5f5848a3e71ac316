import { cases } from "./cases.ts";

const models = {
  "composer.json": JSON.stringify({ autoload: { "psr-4": { "Shop\\": "code/" }, files: ["helpers.php"] } }),
  "helpers.php": "<?php\nif (!function_exists('money')) {\n  function money(int $cents): string { return body(); }\n}",
  "code/Model/Cart.php": `<?php
namespace Shop\\Model;
/** Things to buy. Not saved. */
#[Entity]
final class Cart {
    use Priced;
    public const MAX = 64;
    private int $secret = 0;
    public function __construct(public readonly Kind $kind) {}
    /** @return Item[] */
    public function items(): array { return body(); }
}`,
  "code/Model/Priced.php": "<?php\nnamespace Shop\\Model;\ntrait Priced { public function total(): int {} }",
  "code/Model/Item.php": "<?php\nnamespace Shop\\Model;\nclass Item { public ?string $name; }",
  "code/Model/Kind.php": "<?php\nnamespace Shop\\Model;\nenum Kind: string { case Gift = 'gift'; }",
};
const page = (code) => ({ ...models, "public/index.php": `<?php\nnamespace Web;\n${code}` });

cases({
  "an outline has signatures and comments, and nothing private": {
    files: page("use Shop\\Model\\Cart;\n$cart = new Cart();\n$cart->█"),
    has: [
      "// Things to buy.\nfinal class Cart {",
      "public function items(): array;",
      "public readonly Kind $kind;",
      "total(): int;",
    ],
    lacks: ["body", "secret", "Entity"],
  },
  "a group with an alias, and a type in a doc block": {
    files: page(
      "use Shop\\Model\\{Kind, Cart as Basket};\nfunction f(Basket $b) {\n  foreach ($b->items() as $item) {\n    $item->█\n  }\n}",
    ),
    has: "public ?string $name;",
    budget: 70,
  },
  "a full name": { files: page("$kind = \\Shop\\Model\\Kind::Gift;\n█"), has: "case Gift = 'gift';" },
  "files that Composer always loads": { files: page("echo █"), has: "function money(int $cents): string;" },
  "the same namespace, from a method that is not finished": {
    files: {
      ...models,
      "code/Model/Till.php":
        "<?php\nnamespace Shop\\Model;\nclass Till {\n  private Cart $cart;\n  function f() {\n    if ($this->cart->█",
    },
    has: "public function items(): array;",
  },
  "a package in vendor": {
    files: {
      "vendor/composer/installed.json": JSON.stringify({
        packages: [{ "install-path": "../acme/log", autoload: { "psr-4": { "Acme\\Log\\": "src" } } }],
      }),
      "vendor/acme/log/src/Logger.php":
        "<?php\nnamespace Acme\\Log;\ninterface Logger { public function warn(string $text); }",
      "index.php": "<?php\nuse Acme\\Log\\Logger;\nfunction f(Logger $log) {\n  $log->█\n}",
    },
    has: "public function warn(string $text);",
  },
  "namespaces that follow folders, with no composer.json": {
    files: {
      "src/Model/Item.php": models["code/Model/Item.php"],
      "src/Web/Page.php": "<?php\nnamespace Shop\\Web;\nuse Shop\\Model\\Item;\n█",
    },
    has: "class Item",
  },
  "require and include, in a cycle": {
    files: {
      "lib/a.php": "<?php\ninclude 'b.php';",
      "lib/b.php": "<?php\nrequire_once __DIR__ . '/a.php';\nfunction greet($name) {}",
      "web/index.php": "<?php\nrequire dirname(__DIR__) . '/lib/a.php';\n█",
    },
    has: "function greet($name);",
  },
});
