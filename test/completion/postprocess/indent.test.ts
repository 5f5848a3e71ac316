import { chat, KEPT, testCases } from "./completed.ts";

// biome-ignore format: a table
testCases({
  "the file's unit": [
    ["spaces in Go", "go", "func f() {\n\ta()\n\t█\n}\n", "if b {\n    c()\n}", "if b {\n\t\tc()\n\t}", chat],
    ["spaces in Go, counted from the margin", "go", "func f() {\n\ta()\n\t█\n}\n", "if b {\n        c()\n    }", "if b {\n\t\tc()\n\t}", chat],
    ["two spaces in a Makefile with no rule yet", "make", "build: main.c█\n", "\n  cc main.c", "\n\tcc main.c", chat],
    ["spaces on a Makefile's blank line", "make", "a:\n\tb\nc:\n█\n", "    d", "\td", chat],
    ["spaces from a FIM model", "make", "a:\n\tb\nc:█\n", "\n    d", "\n\td"],
    ["tabs in Python", "python", "def f():\n    a()\n    █\n", "if b:\n\t\tc()", "if b:\n        c()", chat],
    ["nested tabs in YAML", "yaml", "a:\n  b: 1\nc:█\n", "\n\td:\n\t\te: 2", "\n  d:\n    e: 2", chat],
    ["two spaces in a file of four", "python", "def f():\n    a()\n\ndef g():█\n", "\n  if b:\n    c()", "\n    if b:\n        c()", chat],
    ["a string keeps its own", "go", "func f() {\n\ta()\n\t█\n}\n", "if b {\n    c(`\n    d`)\n}", "if b {\n\t\tc(`\n    d`)\n\t}", chat],
    ["aligned arguments keep theirs", "python", "def f():\n    a()\n    █\n", "g(1,\n      2)", KEPT, chat],
  ],
  "too deep or too shallow": [
    ["too deep, with a body", "python", "def f():\n    a()\n    █\n", "        if b:\n            c()", "if b:\n        c()", chat],
    ["too deep at the top level", "python", "a = 1\n█\n", "    b = 2", "b = 2", chat],
    ["too deep on the next line", "python", "def f():\n    a = 1█\n", "\n        b = 2", "\n    b = 2", chat],
    ["too deep in YAML", "yaml", "a:\n  b: 1\n  █\n", "      c: 2", "c: 2", chat],
    ["deeper under an if with no braces", "c", "void f() {\n  if (a)\n  █\n}\n", "    b();", "  b();", chat],
    ["a body written from column 0", "python", "def f():\n    █\n", "a = 1\nreturn a", "a = 1\n    return a", chat],
    ["a body under a wrapped head", "c", "void f() {\n  if (a &&\n      b) {█\n  }\n}\n", "\n    c();", KEPT, chat],
  ],
  "a blank line's indent": [
    ["except", "python", "def f():\n    try:\n        a()\n        █\n", "except E:\n    b()", { is: "def f():\n    try:\n        a()\n    except E:\n        b()\n" }, chat],
    ["elif, past a with", "python", "if a:\n    with b:\n        c()\n        █\n", "elif d:\n    e()", { is: "if a:\n    with b:\n        c()\nelif d:\n    e()\n" }, chat],
    ["else at the typed indent", "python", "if a:\n    b()\n    █\n", "    else:\n        c()", { is: "if a:\n    b()\nelse:\n    c()\n" }],
    ["else of the outer if", "python", "def f():\n    if a:\n        if b:\n            c()\n            █\n", "    else:\n        d()", { is: "def f():\n    if a:\n        if b:\n            c()\n    else:\n        d()\n" }],
    ["else that is in place already", "python", "if a:\n    if b:\n        c()\n    █\n", "else:\n        d()", KEPT, chat],
    ["else in Lua", "lua", "if a then\n  b()\n  █\nend\n", "else\n  c()\nend", { is: "if a then\n  b()\nelse\n  c()\nend\n" }, chat],
    ["rescue in Ruby", "ruby", "def f\n  a\n  █\nend\n", "rescue E\n  b", { is: "def f\n  a\nrescue E\n  b\nend\n" }, chat],
    ["a brace and else", "javascript", "if (a) {\n  b();\n  █\n}\n", "} else {\n  c();\n}", { is: "if (a) {\n  b();\n} else {\n  c();\n}\n" }, chat],
    ["the next case", "go", "switch a {\ncase 1:\n\tb()\n\t█\n}\n", "case 2:\n\tc()", { is: "switch a {\ncase 1:\n\tb()\ncase 2:\n\tc()\n}\n" }, chat],
    ["the next function", "python", "def f():\n    return 1\n    █\n", "\n\ndef g():\n    return 2", { is: "def f():\n    return 1\n\n\ndef g():\n    return 2\n" }],
    ["the next method", "python", "class A:\n    def f(self):\n        pass\n        █\n", "def g(self):\n    pass", { is: "class A:\n    def f(self):\n        pass\n    def g(self):\n        pass\n" }, chat],
    ["the next key in YAML", "yaml", "a:\n  b:\n    c: 1\n    █\n", "  d: 2", { is: "a:\n  b:\n    c: 1\n  d: 2\n" }],
    ["a statement stays at the cursor", "python", "def f():\n    a()\n    █\n", "b()", KEPT, chat],
    ["a name that starts like a clause stays", "python", "if a:\n    b()\n    █\n", "else_count = 1", KEPT, chat],
    ["a function stays where code follows it", "python", "def f():\n    a()\n    █\n    return g\n", "def g():\n        pass", KEPT, chat],
    ["a word in a docstring stays", "python", 'if a:\n    """One\n    █\n    """\n', "else two", KEPT, chat],
  ],
});
