-- Insert-mode keys that keep their old job whenever bonk has nothing to do with them.
local M = {}

---@type { key: string, ours: function, previous?: table }[]
local installed = {}

---@param key string
---@return table? mapping the global one: maparg() would prefer the buffer's
local function find(key)
  return vim.iter(vim.api.nvim_get_keymap('i')):find(function(mapping)
    return vim.keycode(mapping.lhs) == vim.keycode(key)
  end)
end

---Moves a mapping to a <Plug> name, where it keeps its script and its flags.
---@param mapping table
---@param plug string
local function set_aside(mapping, plug)
  local moved = vim.tbl_extend('force', mapping, { lhs = plug, lhsraw = vim.keycode(plug), mode = 'i' })
  moved.lhsrawalt = nil
  -- A mapping that yields its own key would come back to ours for ever. <Plug> names in it still expand.
  if mapping.expr == 1 or vim.startswith(vim.keycode(mapping.rhs or ''), vim.keycode(mapping.lhs)) then
    moved.noremap = 1
  end
  vim.fn.mapset('i', false, moved)
end

---@param key string
---@return string keys that do its usual job, which may include ending an abbreviation
local function unmapped(key)
  local code = vim.keycode(key)
  local ends_word = code:find('^[%s\27]$') and vim.fn.pumvisible() == 0
  return (ends_word and vim.keycode('<C-]>') or '') .. code
end

local function remove_all()
  for _, entry in vim.iter(installed):rev():enumerate() do
    local present = find(entry.key)
    if present and present.callback == entry.ours then
      vim.keymap.del('i', entry.key)
      if entry.previous then
        vim.fn.mapset('i', false, entry.previous)
      end
    end
  end
  installed = {}
end

---Replaces the keys of an earlier call.
---@param keys table<string, string|false> by action
---@param actions table<string, fun(): boolean> each returns whether it acted
function M.set(keys, actions)
  remove_all()
  for action, key in vim.spairs(keys) do
    if key then
      local previous, plug = find(key), ('<Plug>(bonk-instead-of-%s)'):format(action)
      if previous then
        set_aside(previous, plug)
      end
      -- Not an expr mapping: in a burst of keys, Neovim evaluates one before it has inserted the letters ahead of it.
      local function ours()
        if not actions[action]() then
          vim.api.nvim_feedkeys(previous and vim.keycode(plug) or unmapped(key), 'in', false)
        end
      end
      vim.keymap.set('i', key, ours, { desc = 'bonk: ' .. action:gsub('_', ' ') })
      table.insert(installed, { key = key, ours = ours, previous = previous })
    end
  end
end

return M
