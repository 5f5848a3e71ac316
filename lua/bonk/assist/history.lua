-- The window of :Bonk history, which lists a project's past results.
local targets = require('bonk.assist.target')
local ui = require('bonk.ui')

local api = vim.api
local M = {}

---@param kind? string a command's name, or an action
---@param lines? integer[] the range to apply a result to, if the code that it was made for is gone
function M.open(kind, lines)
  local target, entries, buf = targets.here(lines), {}, nil
  local function params_with(more)
    return function()
      return vim.tbl_extend('error', targets.params(target), more)
    end
  end
  local refresh

  local function map_entry_key(key, act)
    ui.map(buf, key, function()
      local entry = entries[vim.fn.line('.')]
      return entry and act(entry)
    end)
  end

  local function open_window()
    buf = ui.show('history', '')
    vim.wo.wrap, vim.wo.cursorline = false, true
    map_entry_key('<CR>', function(entry)
      api.nvim_buf_delete(buf, { force = true })
      require('bonk.assist.preview').open(entry.command, 'bonk/recall', params_with({ entry = entry.entry }))
    end)
    map_entry_key('y', function(entry)
      ui.yank(entry.text)
    end)
    map_entry_key('d', function(entry)
      ui.ask('bonk/forget', params_with({ entry = entry.entry }), refresh)
    end)
    map_entry_key('D', function()
      if vim.fn.confirm("Delete all of this project's history?", '&Yes\n&No', 2) == 1 then
        ui.ask('bonk/forget', params_with({}), refresh)
      end
    end)
    ui.map(buf, 'f', function()
      vim.ui.input({ prompt = 'Command or action (empty for all): ' }, function(typed)
        kind = typed == nil and kind or typed ~= '' and typed or nil
        refresh()
      end)
    end)
  end

  refresh = function()
    ui.ask('bonk/history', params_with({ kind = kind }), function(found)
      if not buf then
        open_window()
      elseif not api.nvim_buf_is_valid(buf) then
        return
      end
      entries = found.entries
      local labels = vim.tbl_map(function(it)
        return it.label
      end, entries)
      ui.fill(
        buf,
        #labels > 0 and table.concat(labels, '\n') or found.enabled and 'Nothing here.' or 'history.enabled is off.'
      )
      ui.label(
        vim.fn.bufwinid(buf),
        vim.trim('history ' .. (kind or '')),
        '<CR> open  y yank  f filter  d delete  D clear  q close'
      )
    end)
  end
  refresh()
end

return M
