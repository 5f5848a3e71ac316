-- The editor's own options: their defaults, and the values that each accepts.
local M = {}

---@class bonk.Options
---@field enabled boolean
---@field filetypes table<string, boolean> `['*']` stands for those that are not listed
---@field server { path?: string, node_binary: string, log_level?: string, state_dir?: string }
---@field completion { auto_dismiss_on: string[], with_menu: 'first_line'|'hide' }
---@field chat { position: 'right'|'left'|'bottom'|'float', size: number }
---@field highlights { ghost_text: string|vim.api.keyset.highlight }
---@field keymaps table<string, string|false>
M.DEFAULTS = {
  enabled = true,
  filetypes = {},
  server = { node_binary = 'node' },
  completion = { auto_dismiss_on = {}, with_menu = 'first_line' },
  chat = { position = 'right', size = 0.4 },
  highlights = { ghost_text = 'Comment' },
  keymaps = {},
}

-- None of these is a key of Neovim's menu. blink.cmp's default preset has <Tab> only inside a snippet.
M.DEFAULT_KEYMAPS = {
  accept = '<Tab>',
  accept_line = '<M-l>',
  accept_word = '<M-w>',
  accept_all = '<M-a>',
  next = '<M-n>',
  prev = '<M-p>',
  dismiss = '<C-]>',
  complete = '<M-Bslash>',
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

---@param ... string
---@return bonk.Rule
local function one_of(...)
  local choices = { ... }
  local expected = ('"%s" or "%s"'):format(table.concat(choices, '", "', 1, #choices - 1), choices[#choices])
  return rule(expected, function(value)
    return vim.list_contains(choices, value)
  end)
end

local switch = rule('true or false', function(value)
  return type(value) == 'boolean'
end)
local path = rule('a path', is_text)
local key = rule('a key such as "<Tab>", or false', function(value)
  return value == false or is_text(value)
end)

---@type table<string, bonk.Rule|table<string, bonk.Rule>>
M.RULES = {
  enabled = switch,
  filetypes = { ['*'] = switch },
  server = {
    path = path,
    node_binary = path,
    state_dir = path,
    log_level = one_of('error', 'warn', 'info', 'debug'),
  },
  completion = {
    with_menu = one_of('first_line', 'hide'),
    auto_dismiss_on = rule('a list of autocommand events, such as { "CursorHoldI" }', function(value)
      return vim.islist(value)
        and vim.iter(value):all(function(event)
          return is_text(event) and vim.fn.exists('##' .. event) == 1
        end)
    end),
  },
  chat = {
    position = one_of('right', 'left', 'bottom', 'float'),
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
    accept_all = key,
    accept_line = key,
    accept_word = key,
    cancel = key,
    complete = key,
    complete_block = key,
    complete_line = key,
    dismiss = key,
    next = key,
    next_edit = key,
    prev = key,
    toggle = key,
  },
}

return M
