import { expect, it } from "vitest";
import { nextTurn } from "../../workspace/index/project.ts";
import { withData } from "./seen.ts";

const USERS = "CREATE TABLE users (\n  id int, -- it's unique; always\n  motto text DEFAULT 'a;b'\n);";
const ORDERS = 'create table if not exists shop."Orders" (id int);';
const EMAIL = "ALTER TABLE users ADD COLUMN email text;";

it("shows the table named near the cursor first, with its later columns", async () => {
  const p = withData({ "db/9_a.sql": `${USERS}\nINSERT INTO users VALUES (1);\n${ORDERS}`, "db/10_b.sql": EMAIL });
  expect(await p.seen("q.sql", "select * from users;\n\nselect █ from orders")).toEqual([ORDERS, USERS, EMAIL]);
  expect(await p.seen("untitled:1", "select █ from USERS", "sql")).toEqual([USERS, EMAIL, ORDERS]);
});

it.each([
  ["a dropped table", { "1.sql": USERS, "2.sql": "DROP TABLE IF EXISTS users;" }, []],
  ["a table made again", { "1.sql": `${EMAIL}\ncreate table users (a int);`, "2.sql": USERS }, [USERS]],
  ["a way down", { "1.sql": `${USERS}\n-- +goose Down\nDROP TABLE users;`, "2.down.sql": "drop table users" }, [USERS]],
  ["a comment", { "1.sql": `/* ${ORDERS} */\n-- ${ORDERS}` }, []],
  ["a base schema", { "migrations/1.sql": EMAIL, "schema.sql": USERS }, [USERS, EMAIL]],
  ["a column that it has", { "migrations/1.sql": "alter table users add motto text;", "schema.sql": USERS }, [USERS]],
  ["a change of owner", { "1.sql": `${USERS}\nALTER TABLE users OWNER TO me;` }, [USERS]],
  ["no semicolon", { "1.sql": "create table a (id int)\nGO\n" }, ["create table a (id int);"]],
  ["the current file", { "q.sql": USERS }, []],
  ["a new name", { "1.sql": USERS, "2.sql": "alter table users rename to folk;" }, [USERS, expect.any(String)]],
])("takes account of %s", async (_, files, expected) => {
  expect(await withData(files).seen("q.sql")).toEqual(expected);
});

it("shows nothing from a file excluded since it was indexed", async () => {
  const p = withData({ "1.sql": USERS, "2.sql": EMAIL, "3.sql": ORDERS });
  expect(await p.seen("q.sql")).toHaveLength(3);
  p.index.dispose();
  p.write({ ".bonkignore": "2.sql\n3.sql" });
  await nextTurn();
  expect(await p.seen("q.sql")).toEqual([USERS]);
});
