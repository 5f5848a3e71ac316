-- Splits setup()'s table into the editor's options, checked here, and the settings, which the server checks.
local notice = require('bonk.ui.notice')
local options = require('bonk.options')
local spelling = require('bonk.spelling')

local M = {}

local DEFAULTS, RULES = options.DEFAULTS, options.RULES

-- A mistake in one of these could send a buffer that the user meant to exclude.
local EXCLUDING = { enabled = true, filetypes = true }

M.options = vim.deepcopy(DEFAULTS)
M.settings = vim.empty_dict()
M.is_set = false
---@type string[]
M.problems = {}
---@type string? a mistake that keeps every buffer from the server
M.blocking_problem = nil

---@param problem string
---@param blocks? boolean
local function report(problem, blocks)
  if blocks then
    problem = problem .. ' Nothing is sent until it is fixed.'
    M.blocking_problem = problem
  end
  table.insert(M.problems, problem)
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
  report(name .. ' cannot be sent to the server: use strings, numbers, booleans, lists and tables.', true)
end

---Copies `value` to `target[field]`, as far as it follows the rules.
local function apply(target, field, value, rules, name)
  local expected = type(rules) == 'function' and rules(value)
  if type(rules) == 'table' and (type(value) ~= 'table' or value[1] ~= nil) then
    expected = (name == 'keymaps' and '"default" or ' or '') .. 'a table of names and values'
  end
  if expected then
    local given = vim.inspect(value, { newline = ' ', indent = '' })
    return report(('%s must be %s, not %s.'):format(name, expected, given), EXCLUDING[name:match('^[^.]*')])
  elseif type(rules) == 'function' then
    target[field] = value
    return
  end
  for inner, part in pairs(value) do
    local inner_name, inner_rule = ('%s.%s'):format(name, inner), rules[inner] or rules['*']
    if inner_rule then
      apply(target[field], inner, part, inner_rule, inner_name)
    elseif name == 'completion' or name == 'chat' then -- the sections that the editor and the server share
      M.settings[name] = M.settings[name] or {}
      M.settings[name][inner] = encodable(part, inner_name)
    else
      report(('%s is not an option. %s'):format(inner_name, spelling.hint(inner, vim.tbl_keys(rules))))
    end
  end
end

---Replaces the options and settings. A wrong one is reported, and keeps its default.
---@param given? table
function M.set(given)
  M.options, M.settings, M.problems, M.is_set = vim.deepcopy(DEFAULTS), vim.empty_dict(), {}, true
  M.blocking_problem = nil
  if given ~= nil and type(given) ~= 'table' then
    report(('setup() takes a table, not a %s.'):format(type(given)), true)
  end
  for name, value in pairs(type(given) == 'table' and given or {}) do
    if name == 'keymaps' and value == 'default' then
      M.options.keymaps = vim.deepcopy(options.DEFAULT_KEYMAPS)
    elseif RULES[name] then
      apply(M.options, name, value, RULES[name], name)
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
