import { cases } from "./cases.ts";

const model = {
  "core/model/src/main/kotlin/shop/model/Types.kt": `package shop.model

/** Things to buy. Not saved. */
@Entity(name = "cart")
data class Cart(val owner: Owner, private val secret: Int) : Base() {
    val items: List<Item> get() = body()
    private fun audit() {}
    suspend fun total(tax: Int = 0): Price {
        return body()
    }
    companion object {
        fun empty(): Cart = body()
    }
}

abstract class Base {
    fun id(): Long = body()
}

class Owner(val email: String)
class Item(val sku: String)
class Price(val cents: Int)
enum class Kind { GIFT, SALE }

fun Cart.describe(short: Boolean): String = body()
const val MAX_ITEMS = 64
`,
  "core/model/src/main/java/shop/model/Ledger.java":
    "package shop.model;\npublic class Ledger { public void post(Cart cart) {} }",
};
const app = (imports, code) => ({
  ...model,
  "app/src/main/java/shop/App.kt": `package shop\n\n${imports}\n\nclass App {\n    fun run(cart: Cart) {\n        ${code}\n    }\n}\n`,
});
const javaApp = (imports, code) => ({
  ...model,
  "app/src/main/java/shop/App.java": `package shop;\n${imports}\nclass App {\n  void run(Cart cart) {\n    ${code}\n  }\n}`,
});
const CART = "import shop.model.Cart";

cases({
  "a class in a file of another name, in another module": {
    files: app(CART, "cart.█"),
    has: [
      "// Things to buy.\ndata class Cart(val owner: Owner, private val secret: Int) : Base() {",
      "  val items: List<Item>\n",
      "  suspend fun total(tax: Int = 0): Price\n",
      "  companion fun empty(): Cart\n",
      "  fun id(): Long\n",
    ],
    lacks: ["body", "audit", "@"],
  },
  "a result's members": { files: app(CART, "val sum = cart.total()\n        sum.█"), has: "  val cents", budget: 110 },
  "a lambda's `it`": { files: app(CART, "cart.items.map { it.█"), has: "  val sku", budget: 110 },
  "a lambda's parameter": { files: app(CART, "cart.owner?.let { who -> who.█"), has: "  val email", budget: 120 },
  "an extension, a constant and an alias": {
    files: app("import shop.model.describe\nimport shop.model.MAX_ITEMS\nimport shop.model.Kind as Sort", "Sort.█"),
    has: ["fun Cart.describe(short: Boolean): String", "const val MAX_ITEMS = 64", "  GIFT,"],
  },
  "a wildcard": { files: app("import shop.model.*", "Kind.█"), has: "  SALE," },
  "Java from Kotlin": { files: app("import shop.model.Ledger", "Ledger().█"), has: "void post(Cart cart);" },
  "Kotlin from Java": { files: javaApp(`${CART};`, "cart.█"), has: "suspend fun total(" },
  "a Kotlin file's functions from Java": {
    files: javaApp("import shop.model.TypesKt;", "TypesKt.█"),
    has: "fun Cart.describe(",
  },
  "folders that leave out the common start of the packages": {
    files: {
      "src/main/kotlin/Main.kt": "package com.shop\n\nimport com.shop.db.connect\n\nfun main() {\n    █\n}\n",
      "src/main/kotlin/db/Pool.kt": "package com.shop.db\n\nfun connect(url: String) {}\n",
    },
    has: "fun connect(url: String)",
  },
  "a file that ends in an annotation": {
    files: { "A.kt": "fun first() {}\nclass A\n@Inject", "B.kt": "fun main() {\n    fir█\n}\n" },
    has: "fun first()",
  },
});
