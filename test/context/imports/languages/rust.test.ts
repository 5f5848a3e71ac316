import { cases } from "./cases.ts";

const cart = `/// Things to buy. Not saved.
#[derive(Debug)]
pub struct Cart {
    pub items: Vec<Item>,
    secret: u8,
}
pub struct Item { pub price: u32 }
impl Cart {
    pub fn new() -> Self { todo!("body") }
    /// The dearest item.
    pub fn top(&self) -> Option<&Item> { todo!("body") }
    fn audit(&self) {}
}
pub fn checkout(cart: &Cart) -> u32 { todo!("body") }
`;
const manifest = (name, rest = "") => `[package]\nname = "${name}"\n${rest}`;

cases({
  "an outline has signatures and comments, and nothing private": {
    files: {
      "src/cart.rs": cart,
      "src/main.rs": "mod cart;\nuse cart::Cart;\nfn main() {\n    let c = Cart::new();\n    c.█\n}",
    },
    has: [
      "// Things to buy.\npub struct Cart {",
      "impl Cart {",
      "  // The dearest item.\n  pub fn top(&self) -> Option<&Item>\n",
    ],
    lacks: ["body", "secret", "audit", "Not saved"],
  },
  "a module in mod.rs, in a function that is not finished": {
    files: { "src/cart/mod.rs": cart, "src/main.rs": "mod cart;\nfn main() {\n    if let Some(x) = cart::█" },
    has: "pub fn checkout(cart: &Cart) -> u32",
  },
  "groups, aliases and self": {
    files: {
      "src/lib.rs": "mod shop;",
      "src/shop/cart.rs": cart,
      "src/shop/tax.rs": "pub const RATE: u8 = 20;",
      "src/shop.rs": "pub mod cart;\npub mod tax;",
      "src/app.rs":
        "use crate::shop::{cart::{Cart as Basket}, tax::{self}};\nfn f(b: &Basket) {\n    b.top().unwrap().█\n}",
    },
    has: ["pub price: u32,", "pub const RATE: u8 = 20"],
  },
  "super and a glob": {
    files: { "src/shop.rs": cart, "src/shop/pay.rs": "use super::*;\nfn f() {\n    █\n}" },
    has: "pub fn checkout",
  },
  "a path from crate with no use": {
    files: { "src/lib.rs": "mod cart;", "src/cart.rs": cart, "src/a/b.rs": "fn f() {\n    crate::cart::█\n}" },
    has: "pub fn checkout",
  },
  "re-exports, through an inline module and a cycle": {
    files: {
      "src/lib.rs": "mod a;\npub mod prelude { pub use crate::a::*; }",
      "src/a.rs": "pub use crate::prelude::*;\npub use crate::cart::Cart as Basket;",
      "src/cart.rs": cart,
      "src/app.rs": "use crate::prelude::{Basket, Missing};\nfn f(b: Basket) {\n    b.█\n}",
    },
    has: "pub fn top",
  },
  "an impl block away from its type": {
    files: {
      "src/cart.rs": cart,
      "src/cart/io.rs": "use super::Cart;\nimpl Cart {\n    fn save(&self) {\n        self.█\n    }\n}",
    },
    has: ["pub items: Vec<Item>,", "secret: u8,", "fn audit(&self)"],
  },
  "a trait's provided methods": {
    files: {
      "src/priced.rs": "pub trait Priced {\n    fn doubled(&self) -> u32 { 2 }\n}",
      "src/book.rs": "use crate::priced::Priced;\npub struct Book;\nimpl Priced for Book {}",
      "src/main.rs": "use crate::book::Book;\nfn f(b: Book) {\n    b.█\n}",
    },
    has: "pub trait Priced {\n  fn doubled(&self) -> u32\n}",
  },
  "an enum's variants, by glob": {
    files: {
      "src/kind.rs": "pub enum Kind {\n    Gift(u8),\n    Sale { off: u8 },\n}",
      "src/lib.rs": "use crate::kind::Kind::*;\nfn f() {\n    █\n}",
    },
    has: "pub enum Kind {\n  Gift(u8),\n  Sale { off: u8 },\n}",
  },
  "#[path]": {
    files: { "src/sys/unix.rs": cart, "src/lib.rs": '#[path = "sys/unix.rs"]\nmod imp;\nfn f() {\n    imp::█\n}' },
    has: "pub fn checkout",
  },
  "a binary uses its own library": {
    files: {
      "Cargo.toml": manifest("my-shop"),
      "src/lib.rs": cart,
      "src/bin/till.rs": "fn main() {\n    my_shop::█\n}",
    },
    has: "pub fn checkout",
  },
  "a test's own module": {
    files: {
      "Cargo.toml": manifest("shop"),
      "tests/common/mod.rs": cart,
      "tests/pay.rs": "mod common;\nfn f() {\n    common::█\n}",
    },
    has: "pub fn checkout",
  },
  "a member of the workspace, and a renamed path dependency": {
    files: {
      "Cargo.toml": '[workspace]\nmembers = [\n  "crates/*",\n]\n',
      "crates/core/Cargo.toml": manifest("shop-core"),
      "crates/core/src/lib.rs": cart,
      "extra/Cargo.toml": manifest("shop-tax", '[lib]\npath = "tax.rs"\n'),
      "extra/tax.rs": "pub fn vat() -> u8 { 20 }",
      "crates/cli/Cargo.toml": manifest(
        "cli",
        '[dependencies]\ntax = { package = "shop-tax", path = "../../extra" }\n',
      ),
      "crates/cli/src/main.rs": "use shop_core::checkout;\nuse tax::vat;\nfn main() {\n    █\n}",
    },
    has: ["pub fn checkout", "pub fn vat() -> u8"],
  },
  "a parent's private type": {
    files: {
      "src/lib.rs": "mod a;\nstruct Log;\nimpl Log {\n    fn push(&self) {}\n}",
      "src/a.rs": "use super::*;\nfn f(log: Log) {\n    log.█\n}",
    },
    has: "fn push(&self)",
  },
});
