-- Insert-mode keys that keep their old job whenever bonk has nothing to do with them.
--
-- Each key maps to a <Cmd>, which runs in its turn among the other keys. An expr mapping would run before the letters
-- ahead of it in a burst are inserted, and blink.cmp postpones a Lua callback until after the keys behind it.
local api = vim.api
local M = {}

---@class bonk.Binding
---@field key string
---@field rhs string
---@field action? fun(): boolean nil once a later setup() has replaced the binding
---@field previous? table the global mapping that the key had

---Replaced bindings stay listed, because nvim-cmp keeps a copy of the mapping that it wraps.
---@type bonk.Binding[]
local bindings = {}

local MODULE = "require'bonk.completion.keymaps'"
local PREVIOUS, UNMAPPED = '<Plug>(bonk-previous-%d)', '<Plug>(bonk-unmapped-%d)'

---@param key string
---@param mappings? table[] the global Insert-mode mappings, by default; maparg() would prefer the buffer's
---@return table? mapping
function M.find(key, mappings)
  return vim.iter(mappings or api.nvim_get_keymap('i')):find(function(mapping)
    return vim.keycode(mapping.lhs) == vim.keycode(key)
  end)
end

---Neovim doesn't remap a key at the start of its own mapping. This keeps that so for a mapping that has moved.
---@param id integer
---@param keys any what the previous mapping yields
---@return any keys
function M.skip_own_key(id, keys)
  local code = vim.keycode(bindings[id].key)
  local starts_with_key = type(keys) == 'string' and vim.startswith(keys, code)
  return starts_with_key and vim.keycode(UNMAPPED:format(id)) .. keys:sub(#code + 1) or keys
end

---Copies the key's previous mapping to a <Plug> name, where it keeps its script and its flags.
---@param id integer
local function move_previous(id)
  local old, plug = bindings[id].previous, PREVIOUS:format(id)
  local new = vim.tbl_extend('force', old, { lhs = plug, lhsraw = vim.keycode(plug), mode = 'i' })
  new.lhsrawalt = nil
  if old.noremap == 0 and old.expr == 1 and old.callback then
    new.replace_keycodes = 0
    new.callback = function()
      local keys = old.callback()
      return M.skip_own_key(id, type(keys) == 'string' and old.replace_keycodes == 1 and vim.keycode(keys) or keys)
    end
  elseif old.noremap == 0 and old.expr == 1 then
    new.rhs = ('v:lua.%s.skip_own_key(%d, %s)'):format(MODULE, id, old.rhs)
  elseif old.noremap == 0 and old.rhs and vim.startswith(vim.keycode(old.rhs), vim.keycode(old.lhs)) then
    new.rhs = vim.fn.keytrans(M.skip_own_key(id, vim.keycode(old.rhs)))
  end
  vim.fn.mapset('i', false, new)
end

---Does what the key does with no mapping, including two things that Neovim leaves out for a key from a mapping.
---@param id integer
function M.press_unmapped(id)
  local code = vim.keycode(bindings[id].key)
  local without_alt = vim.fn.keytrans(code):match('^<M%-(.[^-]*)>$')
  if without_alt then -- <M-x> is <Esc> and x
    api.nvim_feedkeys(vim.keycode(#without_alt > 1 and '<' .. without_alt .. '>' or without_alt), 'im', false)
    code = vim.keycode('<Esc>')
  end
  local ends_abbreviation = code:find('^[%s%p\27]$') and vim.fn.match(code, [[\k]]) < 0 and vim.fn.pumvisible() == 0
  api.nvim_feedkeys((ends_abbreviation and vim.keycode('<C-]>') or '') .. code, 'in', false)
end

---@param id integer
function M.press(id)
  local binding = bindings[id]
  if binding.action and binding.action() then
    return
  elseif binding.previous then
    api.nvim_feedkeys(vim.keycode(PREVIOUS:format(id)), 'in', false)
  else
    M.press_unmapped(id)
  end
end

local function remove_all()
  for id = #bindings, 1, -1 do
    local binding = bindings[id]
    if binding.action and (M.find(binding.key) or {}).rhs == binding.rhs then
      vim.keymap.del('i', binding.key)
      if binding.previous then
        vim.fn.mapset('i', false, binding.previous)
      end
    end
    binding.action = nil
  end
end

---@param key string
---@return table? mapping the global mapping that bonk's has replaced
function M.previous(key)
  local binding = vim.iter(bindings):rfind(function(it)
    return it.key == key
  end)
  return binding and binding.previous
end

---Replaces the keys of an earlier call.
---@param keys table<string, string|false> by action
---@param actions table<string, fun(): boolean> each returns whether it acted
function M.set(keys, actions)
  remove_all()
  for name, key in vim.spairs(keys) do
    if key then
      local id = #bindings + 1
      local function command(function_name)
        return ('<Cmd>lua %s.%s(%d)<CR>'):format(MODULE, function_name, id)
      end
      bindings[id] = { key = key, rhs = command('press'), action = actions[name], previous = M.find(key) }
      if bindings[id].previous then
        vim.keymap.set('i', UNMAPPED:format(id), command('press_unmapped'))
        move_previous(id)
      end
      vim.keymap.set('i', key, bindings[id].rhs, { desc = 'bonk: ' .. name:gsub('_', ' ') })
    end
  end
end

return M
