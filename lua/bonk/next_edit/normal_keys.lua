-- The Normal-mode keys of a next edit. They are mapped only while one shows, so at any other time they are untouched.
local config = require('bonk.config')

local api = vim.api
local M = {}

local LISTENER = api.nvim_create_namespace('bonk.next_edit.keys')
local ESCAPE = vim.keycode('<Esc>')
local NEVER_MAPPED = { [ESCAPE] = true, [vim.keycode('<C-]>')] = true }
-- <C-i> as a terminal sends it if it can tell it from <Tab>. A mapping of <Tab> alone would catch both.
local CTRL_I = api.nvim_eval([["\<*C-i>"]])

---@type { buf: integer, keys: string[], previous: table[] }? `previous` has the buffer's own mappings of those keys
local held

function M.release()
  local old = held
  held = nil
  vim.on_key(nil, LISTENER)
  if old and api.nvim_buf_is_valid(old.buf) then
    for _, key in ipairs(old.keys) do
      pcall(vim.keymap.del, 'n', key, { buffer = old.buf }) -- :mapclear may have removed it
    end
    for _, mapping in ipairs(old.previous) do
      api.nvim_buf_call(old.buf, function()
        vim.fn.mapset('n', false, mapping)
      end)
    end
  end
end

---@param key string
---@param code string the key's bytes
---@param action? string a function of require('bonk'). If it does not act, the key is pressed again, unmapped.
local function map(key, code, action)
  table.insert(held.keys, key)
  vim.keymap.set('n', key, function()
    local count = vim.v.count
    if not (action and count == 0 and require('bonk')[action]()) then
      M.release()
      api.nvim_feedkeys((count > 0 and count or '') .. code, 'im', false)
      vim.schedule(require('bonk.next_edit').refresh) -- maps the keys again
    end
  end, { buffer = held.buf, nowait = true, desc = 'bonk: next edit' })
end

---@param buf integer the current buffer
function M.hold(buf)
  if held then
    return
  end
  held = { buf = buf, keys = {}, previous = {} }
  local bindings = {}
  for _, action in ipairs({ 'accept', 'accept_all', 'dismiss' }) do
    local key = config.options.keymaps[action]
    if key and not NEVER_MAPPED[vim.keycode(key)] then
      if key:lower() == '<tab>' then
        table.insert(bindings, { '<C-i>', CTRL_I })
      end
      table.insert(bindings, { key, vim.keycode(key), action })
    end
  end
  for _, binding in ipairs(bindings) do
    local mapping = vim.fn.maparg(binding[1], 'n', false, true)
    if mapping.buffer == 1 then
      table.insert(held.previous, mapping)
    end
  end
  for _, binding in ipairs(bindings) do
    map(unpack(binding))
  end
  -- <Esc> is only watched, so it goes on to do its own job or the user's mapping.
  vim.on_key(function(_, typed)
    if vim.endswith(typed, ESCAPE) and api.nvim_get_mode().mode == 'n' then
      require('bonk.next_edit').dismiss()
    end
  end, LISTENER)
end

return M
