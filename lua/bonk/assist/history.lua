-- The list of a project's results.
local targets = require('bonk.assist.target')
local ui = require('bonk.ui')

local api = vim.api
local M = {}

---@param kind? string a command's name, or an action
---@param lines? integer[] where a result should go, if its own place is gone
function M.open(kind, lines)
  local target, entries, buf = targets.here(lines), {}, nil
  local function about(more)
    return function()
      return vim.tbl_extend('error', targets.params(target), more)
    end
  end
  local refresh

  local function on(key, act)
    ui.map(buf, key, function()
      local entry = entries[vim.fn.line('.')]
      return entry and act(entry)
    end)
  end

  local function open_window()
    buf = ui.show('history', '')
    vim.wo.wrap, vim.wo.cursorline = false, true
    on('<CR>', function(entry)
      api.nvim_buf_delete(buf, { force = true })
      require('bonk.assist.preview').open(entry.command, 'bonk/recall', about({ entry = entry.entry }))
    end)
    on('y', function(entry)
      ui.yank(entry.text)
    end)
    on('d', function(entry)
      ui.ask('bonk/forget', about({ entry = entry.entry }), refresh)
    end)
    on('D', function()
      if vim.fn.confirm("Delete all of this project's history?", '&Yes\n&No', 2) == 1 then
        ui.ask('bonk/forget', about({}), refresh)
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
    ui.ask('bonk/history', about({ kind = kind }), function(found)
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
