-- Splits setup()'s table into the editor's options, checked here, and the settings, which the server checks.
local notice = require('bonk.ui.notice')
local spelling = require('bonk.spelling')

local M = {}

---@class bonk.Options
---@field enabled boolean
---@field filetypes table<string, boolean> `['*']` stands for those that are not listed
---@field server { path?: string, node_binary: string, log_level?: string, state_dir?: string }
---@field completion { auto_dismiss_on: string[] }
---@field chat { position: 'right'|'left'|'bottom'|'float', size: number }
---@field highlights { ghost_text: string|vim.api.keyset.highlight }
---@field keymaps table<string, string|false>
local DEFAULTS = {
  enabled = true,
  filetypes = {},
  server = { node_binary = 'node' },
  completion = { auto_dismiss_on = {} },
  chat = { position = 'right', size = 0.4 },
  highlights = { ghost_text = 'Comment' },
  keymaps = {},
}

---@alias bonk.Rule fun(value: any): string? what the value should have been, if it is wrong

---@param expected string
---@param holds fun(value: any): any
---@return bonk.Rule
local function rule(expected, holds)
  return function(value)
    return not holds(value) and expected or nil
  end
end

local function is_text(value)
  return type(value) == 'string' and value ~= ''
end

local switch = rule('true or false', function(value)
  return type(value) == 'boolean'
end)
local path = rule('a path', is_text)
local key = rule('a key such as "<Tab>", or false', function(value)
  return value == false or is_text(value)
end)

---@type table<string, bonk.Rule|table<string, bonk.Rule>>
local RULES = {
  enabled = switch,
  filetypes = { ['*'] = switch },
  server = {
    path = path,
    node_binary = path,
    state_dir = path,
    log_level = rule('"error", "warn", "info" or "debug"', function(value)
      return vim.list_contains({ 'error', 'warn', 'info', 'debug' }, value)
    end),
  },
  completion = {
    auto_dismiss_on = rule('a list of autocommand events, such as { "CursorHoldI" }', function(value)
      return vim.islist(value)
        and vim.iter(value):all(function(event)
          return is_text(event) and vim.fn.exists('##' .. event) == 1
        end)
    end),
  },
  chat = {
    position = rule('"right", "left", "bottom" or "float"', function(value)
      return vim.list_contains({ 'right', 'left', 'bottom', 'float' }, value)
    end),
    size = rule('a share of the screen such as 0.4, or a number of cells', function(value)
      return type(value) == 'number' and value > 0
    end),
  },
  highlights = {
    ghost_text = rule('the name of a highlight group, or a table for nvim_set_hl()', function(value)
      if type(value) == 'table' then
        return pcall(vim.api.nvim_set_hl, vim.api.nvim_create_namespace('bonk.trial'), 'BonkGhost', value)
      end
      return is_text(value) and value:find('^[%w_.@-]+$')
    end),
  },
  keymaps = {
    accept = key,
    accept_line = key,
    accept_word = key,
    cancel = key,
    complete = key,
    complete_block = key,
    complete_line = key,
    dismiss = key,
    next = key,
    prev = key,
    toggle = key,
  },
}

M.options = vim.deepcopy(DEFAULTS)
M.settings = vim.empty_dict()
M.is_set = false
---@type string[]
M.problems = {}

local function complain(format, ...)
  table.insert(M.problems, format:format(...))
end

---@return any value without the parts that JSON cannot hold
local function encodable(value, name)
  if type(value) == 'table' then
    local parts = {}
    for field, part in pairs(value) do
      parts[field] = encodable(part, ('%s.%s'):format(name, field))
    end
    value = parts
  end
  if pcall(vim.json.encode, value) then
    return value
  end
  complain('%s cannot be sent to the server: use strings, numbers, booleans, lists and tables.', name)
end

---Copies `value` to `target[field]`, as far as it follows the rules.
local function take(target, field, value, rules, name)
  local expected = type(rules) == 'function' and rules(value)
  if type(rules) == 'table' and (type(value) ~= 'table' or value[1] ~= nil) then
    expected = 'a table of names and values'
  end
  if expected then
    return complain('%s must be %s, not %s.', name, expected, vim.inspect(value, { newline = ' ', indent = '' }))
  elseif type(rules) == 'function' then
    target[field] = value
    return
  end
  for inner, part in pairs(value) do
    local inner_name, inner_rule = ('%s.%s'):format(name, inner), rules[inner] or rules['*']
    if inner_rule then
      take(target[field], inner, part, inner_rule, inner_name)
    elseif name == 'completion' or name == 'chat' then -- the sections that the editor and the server share
      M.settings[name] = M.settings[name] or {}
      M.settings[name][inner] = encodable(part, inner_name)
    else
      complain('%s is not an option. %s', inner_name, spelling.hint(inner, vim.tbl_keys(rules)))
    end
  end
end

---Replaces the options and settings. A wrong one is reported, and keeps its default.
---@param given? table
function M.set(given)
  M.options, M.settings, M.problems, M.is_set = vim.deepcopy(DEFAULTS), vim.empty_dict(), {}, true
  if given ~= nil and type(given) ~= 'table' then
    complain('setup() takes a table, not a %s.', type(given))
  end
  for name, value in pairs(type(given) == 'table' and given or {}) do
    if RULES[name] then
      take(M.options, name, value, RULES[name], name)
    else
      M.settings[tostring(name)] = encodable(value, name)
    end
  end
  if #M.problems > 0 then
    table.sort(M.problems)
    notice.show(table.concat(M.problems, '\n'))
  end
end

return M
