-- The completion menus that share the cursor with ghost text: Neovim's own, blink.cmp's and nvim-cmp's.
local config = require('bonk.config')
local viewport = require('bonk.completion.viewport')

local api = vim.api
local M = {}

---Each plugin's module, the filetype of its menu, its function that closes it, and its ghost text's namespace.
local PLUGINS = {
  { module = 'blink.cmp', filetype = 'blink-cmp-menu', close = 'hide', namespace = 'blink_cmp' },
  { module = 'cmp', filetype = 'cmp_menu', close = 'close', namespace = 'cmp:GHOST_TEXT' },
}

---@return table? plugin the entry of PLUGINS whose menu is open
local function open_plugin()
  for _, win in ipairs(viewport.floats()) do
    local filetype = vim.bo[api.nvim_win_get_buf(win)].filetype
    for _, plugin in ipairs(PLUGINS) do
      if plugin.filetype == filetype then
        return plugin
      end
    end
  end
end

---@return boolean
function M.is_open()
  return vim.fn.pumvisible() == 1 or open_plugin() ~= nil
end

---Whether bonk shows nothing for now. With "preinsert" in 'completeopt', the menu's preview is real buffer text.
---@return boolean
function M.hides_ghost_text()
  local is_previewing = vim.fn.exists('*preinserted') == 1 and vim.fn.preinserted() == 1
  return is_previewing or config.options.completion.with_menu == 'hide' and M.is_open()
end

---Closes any menu, and leaves the text as it is. Neovim's own closes once the current mapping ends.
function M.close()
  local plugin = open_plugin()
  if plugin and package.loaded[plugin.module] then
    vim.schedule(package.loaded[plugin.module][plugin.close])
  elseif vim.fn.pumvisible() == 1 then
    api.nvim_feedkeys(vim.keycode('<C-x><C-z>'), 'in', false)
  end
end

---@type table<string, true>
local watched = {}

---Removes the menu plugins' own ghost text from each redraw in which bonk has some.
---@param has_ghost_text fun(buf: integer): boolean
function M.suppress_previews(has_ghost_text)
  local namespaces = api.nvim_get_namespaces()
  for _, plugin in ipairs(PLUGINS) do
    local theirs = namespaces[plugin.namespace]
    if theirs and not watched[plugin.namespace] then
      watched[plugin.namespace] = true
      -- nvim-cmp adds its mark during the redraw. Providers run in the order of registration, so this one is later.
      api.nvim_set_decoration_provider(api.nvim_create_namespace('bonk.' .. plugin.module), {
        on_win = function(_, _, buf)
          if has_ghost_text(buf) then
            api.nvim_buf_clear_namespace(buf, theirs, 0, -1)
          end
          return false
        end,
      })
    end
  end
end

return M
