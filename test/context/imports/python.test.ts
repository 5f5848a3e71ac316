import { cases } from "./languages/cases.ts";

const add = 'def add(a: int, b: int) -> int:\n    """Sums two numbers. More words."""\n    return a + b\n';
const ADD = "def add(a: int, b: int) -> int: ...";

cases({
  "a neighbour, with its docstring and no body": {
    files: { "app.py": "from calc import add\n█", "calc.py": `${add}def unrelated(): pass` },
    has: `# Sums two numbers.\n${ADD}`,
    lacks: ["a + b", "unrelated", "More words"],
  },
  "a relative import": {
    files: { "shop/web/app.py": "from ..calc import add as plus\n█", "shop/calc.py": add },
    has: ADD,
  },
  "a module taken from its package": {
    files: {
      "shop/app.py": "from . import calc\ncalc.█",
      "shop/__init__.py": "from . import calc",
      "shop/calc.py": add,
    },
    has: ADD,
  },
  "a dotted module": {
    files: { "app.py": "import shop.util.calc\nshop.util.calc.█", "shop/util/calc.py": add },
    has: ADD,
  },
  "a src layout, from the tests": {
    files: {
      "tests/test_calc.py": "from shop.calc import add\n█",
      "src/shop/__init__.py": "",
      "src/shop/calc.py": add,
    },
    has: ADD,
  },
  "what __init__ passes on": {
    files: {
      "app.py": "from shop import add\n█",
      "shop/__init__.py": "from .util import *",
      "shop/util/__init__.py": "from .calc import add",
      "shop/util/calc.py": add,
    },
    has: `shop/util/calc.py\n# Sums two numbers.\n${ADD}`,
  },
  "star imports in a circle": {
    files: {
      "app.py": "from calc import *\n█",
      "calc.py": `from other import *\n${add}`,
      "other.py": "from calc import *",
    },
    has: ADD,
  },
  "an import for the type checker": {
    files: { "app.py": "if TYPE_CHECKING:\n    from calc import add\n█", "calc.py": add },
    has: ADD,
  },
  "a virtual environment that git ignores": {
    files: {
      ".gitignore": ".venv\n",
      "app.py": "from calc import add\n█",
      ".venv/lib/python3.12/site-packages/calc/__init__.py": add,
    },
    has: ADD,
  },
  "a class, with what its methods assign": {
    files: {
      "app.py": "from cart import Cart\n█",
      "cart.py": `class Cart:
    limit: int = 10

    def __init__(self, owner: str):
        self.owner = owner

    @property
    def total(self) -> int:
        return 0
`,
    },
    has: "class Cart:\n  limit: int = 10\n  def __init__(self, owner: str): ...\n  owner: str\n  @property def total(self) -> int: ...",
  },
  "imports after a long docstring": {
    files: { "app.py": `"""${"About this.\n\n".repeat(100)}"""\nfrom calc import add\n█`, "calc.py": add },
    has: ADD,
  },
});
