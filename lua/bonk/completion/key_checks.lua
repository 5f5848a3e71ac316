-- Finds what would keep the user's keys from accepting a suggestion: no such key, or a menu that takes it first.
local config = require('bonk.config')
local keymaps = require('bonk.completion.keymaps')
local notice = require('bonk.ui.notice')

local api = vim.api
local M = {}

M.NO_ACCEPT_KEY = "Add keymaps = 'default' to setup(): no accept key is mapped."

local BUILTIN_MENU_KEYS = { '<C-e>', '<C-n>', '<C-p>', '<C-y>' }

---Whether a mapping, or a menu plugin's list of commands, refers to both "bonk" and `word`.
---@param value any
---@param word string
---@return boolean
local function mentions_bonk(value, word)
  if type(value) == 'table' then
    return vim.iter(pairs(value)):any(function(_, part)
      return mentions_bonk(part, word)
    end)
  elseif type(value) == 'function' then -- its bytecode holds its strings and the names of its variables
    value = select(2, pcall(string.dump, value))
  end
  return type(value) == 'string' and value:find('bonk') ~= nil and value:find(word) ~= nil
end

---@return table<string, any[]> commands by key; empty unless blink.cmp is loaded
local function blink_keys()
  local settings, keymap = package.loaded['blink.cmp.config'], package.loaded['blink.cmp.keymap']
  local ok, keys = pcall(function()
    return keymap.get_mappings(settings.keymap, 'default')
  end)
  return ok and keys or {}
end

---@return table<string, { i?: function }> handlers by key, then mode; empty unless nvim-cmp is loaded
local function cmp_keys()
  local ok, keys = pcall(function()
    return package.loaded.cmp.get_config().mapping
  end)
  return ok and keys or {}
end

---@param buf integer
---@return boolean
function M.has_accept_key(buf)
  return mentions_bonk(
    { api.nvim_get_keymap('i'), api.nvim_buf_get_keymap(buf, 'i'), blink_keys(), cmp_keys() },
    'accept'
  ) or vim.iter({ 'accept', 'accept_line', 'accept_word' }):any(function(action)
    return config.options.keymaps[action]
  end)
end

local has_checked = false

---`accept = false` silences it, for a mapping that reaches bonk through a function that can't be seen from here.
function M.warn_once_without_accept_key()
  if not has_checked and config.options.keymaps.accept ~= false and not M.has_accept_key(0) then
    notice.show(M.NO_ACCEPT_KEY)
  end
  has_checked = true
end

---@generic T
---@param by_key table<string, T>
---@param key string
---@return T?
local function lookup(by_key, key)
  for other, value in pairs(by_key) do
    if vim.keycode(other) == vim.keycode(key) then
      return value
    end
  end
end

---@param command any one of blink.cmp's commands for a key
---@return boolean
local function acts_on_menu(command)
  return type(command) ~= 'string' or not (command:find('^snippet_') or command:find('^fallback'))
end

---@param key string
---@param buf integer
---@return string? clash
local function find_clash(key, buf)
  local blink, cmp = lookup(blink_keys(), key), (lookup(cmp_keys(), key) or {}).i
  local winner = keymaps.find(key, api.nvim_buf_get_keymap(buf, 'i')) or keymaps.find(key) or {}
  local is_builtin_menu_key = vim.iter(BUILTIN_MENU_KEYS):map(vim.keycode):find(vim.keycode(key))
    or ((keymaps.previous(key) or {}).rhs or ''):find('pumvisible')
  if mentions_bonk({ blink, cmp }, '') then
    return nil
  elseif
    blink
    and not vim.iter(blink):any(function(command)
      return command == 'fallback' or command == 'fallback_to_mappings'
    end)
  then
    return "never reaches bonk, because blink.cmp's commands for it have no 'fallback'"
  elseif blink and vim.iter(blink):any(acts_on_menu) then
    return 'goes to blink.cmp while its menu is open, even if ghost text shows'
  elseif cmp then
    return 'goes to nvim-cmp first, even if ghost text shows'
  elseif not blink and not mentions_bonk(winner, '') and not vim.startswith(winner.desc or '', 'cmp.') then
    return 'has another mapping that comes first: see :verbose imap ' .. key
  elseif is_builtin_menu_key and config.options.completion.with_menu ~= 'hide' then
    return "goes to bonk while ghost text shows, even if Neovim's menu is open"
  end
end

---@param buf integer
---@return string[] clashes a sentence for each key of bonk's that something else wants too
function M.clashes(buf)
  local clashes = {}
  for action, key in vim.spairs(config.options.keymaps) do
    local clash = key and find_clash(key, buf)
    if clash then
      table.insert(clashes, ('%s (keymaps.%s) %s.'):format(key, action, clash))
    end
  end
  return clashes
end

return M
