import { cases } from "./cases.ts";

const header = `#ifndef CART_H
#define CART_H
#ifdef __cplusplus
extern "C" {
#endif
#define MAX_ITEMS 64
#define TWICE(x) \\
  ((x) + (x))
typedef struct {
  int count;
  void (*on_add)(int id);
} cart_t;
/** Makes a cart. Free it. */
SHOP_API cart_t *cart_new(void);
SHOP_EXTERN(int) cart_total(const cart_t *cart);
static inline int cart_empty(cart_t *c) { return body; }
#ifdef __cplusplus
}
#endif
#endif
`;
const main = (include) => `#include ${include}\nint main(void) {\n  █\n}`;
const klass = `#pragma once
namespace shop {
struct Item { int price; };
/// Things to buy.
class SHOP_API Cart : public Base {
public:
  explicit Cart(int size) : size_(size) {}
  const Item& top() const { return body; }
  template <typename F> void each(F visit);
private:
  int size_;
};
}
`;

cases({
  "an outline has macros, typedefs and prototypes": {
    files: { "cart.h": header, "main.c": main('"cart.h"') },
    has: [
      "#define MAX_ITEMS 64\n#define TWICE(x)\n",
      "  int count;\n  void (*on_add)(int id);\n} cart_t;",
      "// Makes a cart.\ncart_t *cart_new(void);\nint cart_total(const cart_t *cart);",
      "static inline int cart_empty(cart_t *c);",
    ],
    lacks: ["body", "CART_H"],
  },
  "an include folder with no build file": {
    files: { "include/shop/cart.h": header, "src/app/main.c": main("<shop/cart.h>") },
    has: "cart_new",
  },
  "a quoted header anywhere, but not one with a system header's name": {
    files: {
      "libs/a/cart.h": header,
      "compat/time.h": "int fake_time(void);",
      "app/main.c": main('"cart.h"\n#include <time.h>'),
    },
    has: "cart_new",
    lacks: "fake_time",
  },
  "compile_flags.txt": {
    files: {
      "compile_flags.txt": "-Wall\n-I\nthird/party\n",
      "third/party/cart.h": header,
      "main.c": main("<cart.h>"),
    },
    has: "cart_new",
  },
  "compile_commands.json": {
    files: {
      "build/compile_commands.json": JSON.stringify([
        { directory: ".", file: "../main.c", arguments: ["cc", "-I../my api"] },
      ]),
      "my api/cart.h": header,
      "main.c": main("<cart.h>"),
    },
    has: "cart_new",
  },
  "nested includes in a cycle, from a function that is not finished": {
    files: {
      "a.h": '#include "b.h"\ntypedef struct node node;',
      "b.h": '#include "a.h"\nstruct node { union { int id; }; struct leaf *leaf; };\nstruct leaf { int weight; };',
      "main.c": '#include "a.h"\nint f(node *n) {\n  if (n->leaf->█',
    },
    has: "struct leaf {\n  int weight;\n};",
    budget: 60,
  },
  "a class in a .h": {
    files: { "cart.h": klass, "main.cpp": '#include "cart.h"\nvoid f(const shop::Cart& cart) {\n  cart.█\n}' },
    has: [
      "// Things to buy.\nclass Cart : public Base {\n  explicit Cart(int size);\n  const Item& top() const;",
      "template <typename F> void each(F visit);",
    ],
    lacks: ["body", "size_"],
  },
  "a namespace that spans headers": {
    files: {
      "tax.hpp": "namespace shop::tax { template <class T> T gross(T net); }",
      "cart.h": klass,
      "main.cpp":
        '#include "tax.hpp"\n#include "cart.h"\nvoid f() {\n  auto c = std::make_unique<shop::Cart>(1);\n  c->top().█\n}',
    },
    has: "struct Item {\n  int price;",
    budget: 50,
  },
  "a method sees its class's private members": {
    files: {
      "include/cart.h": klass,
      "src/cart.cpp": '#include "cart.h"\nnamespace shop {\nvoid Cart::clear() {\n  █\n}\n}',
    },
    has: "int size_;",
  },
  "the constants of a plain enum need no qualifier": {
    files: {
      "kind.h": "enum kind { GIFT, SALE };\nenum kind guess(void);",
      "main.c": '#include "kind.h"\nint x = SA█',
    },
    has: "SALE,",
    budget: 35,
  },
  "an enum in a struct": {
    files: {
      "kind.h": "struct Kind { enum value { Gift }; };\nint other();",
      "main.cpp": '#include "kind.h"\nint x = Kind::█',
    },
    has: "Gift,",
    budget: 35,
  },
});
