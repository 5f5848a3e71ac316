import { cases } from "./cases.ts";

const tax = `local M = { rate = 20 }
local function secret() end
--- Adds tax. Rounds down.
---@param net integer the price
---@return integer
function M.gross(net) return "body" end
M.net = function(gross) return "body" end
return M
`;
const use = 'local tax = require("shop.tax")\ntax.█';

cases({
  "an outline has signatures, types and comments, and nothing local": {
    files: { "lua/shop/tax.lua": tax, "plugin/shop.lua": use },
    has: ["-- Adds tax.\nfunction M.gross(net) -- net: integer -> integer\n", "M.net = function(gross)\n", "rate = 20"],
    lacks: ["body", "secret"],
  },
  "init.lua under src": { files: { "src/shop/tax/init.lua": tax, "spec/tax_spec.lua": use }, has: "M.gross" },
  "a require in a function that is not finished": {
    files: { "tax.lua": tax, "main.lua": "local function f()\n  local ok, t = pcall(require, 'tax')\n  if t.█" },
    has: "M.gross",
  },
  "one field of a module": {
    files: { "tax.lua": tax, "main.lua": 'local add = require("tax").gross\nadd(█' },
    has: "function M.gross(net)",
  },
  "a returned table": {
    files: {
      "tax.lua": "-- Adds tax.\nlocal function add(net) end\nreturn {\n  gross = add,\n  net = function(gross) end,\n}",
      "main.lua": 'local tax = require "tax"\ntax.█',
    },
    has: "return {\n  -- Adds tax.\n  gross = function(net)\n  net = function(gross)\n}",
  },
  "methods and fields of an instance": {
    files: {
      "cart.lua":
        "local Cart = {}\nfunction Cart.new()\n  local self = setmetatable({}, Cart)\n  self.items = {}\n  return self\nend\nfunction Cart:add(item) end\nreturn Cart",
      "shop.lua": 'local Cart = require("cart")\nlocal M = {}\nfunction M.open()\n  return Cart.new()\nend\nreturn M',
      "main.lua": 'local shop = require("shop")\nlocal cart = shop.open()\ncart:█',
    },
    has: ["function Cart:add(item)", "self.items = {}"],
  },
  "an annotated class": {
    files: {
      "item.lua":
        "---@class shop.Item\n---@field price integer in cents\n---@field private cost integer\nlocal I = {}\nfunction I:label() end\nreturn I",
      "shop.lua": 'local item = require("item")\nlocal M = {}\n---@return shop.Item?\nfunction M.find() end\nreturn M',
      "main.lua": 'local shop = require("shop")\nshop.find().█',
    },
    has: ["---@class shop.Item\n  ---@field price integer in cents", "function I:label()"],
    lacks: "cost",
  },
  "globals, and a module that passes another on, in a cycle": {
    files: {
      "a.lua": 'require("b")\nfunction greet(name) end',
      "b.lua": 'require("a")',
      "tax.lua": tax,
      "old.lua": 'return require("tax")',
      "main.lua": 'require("b")\nlocal old = require("old")\nlocal x = █',
    },
    has: ["function greet(name)", "M.gross"],
  },
});
