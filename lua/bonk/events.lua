-- Which of Neovim's events drive what.
local buffers = require('bonk.buffers')
local client = require('bonk.client')
local completion = require('bonk.completion')
local config = require('bonk.config')
local documents = require('bonk.documents')
local ghost = require('bonk.completion.ghost')

local M = {}

---@type string?
local last_line

---Lets the server have the model read this part of the file before it is asked.
local function report_line()
  local line = vim.api.nvim_get_current_buf() .. ':' .. vim.fn.line('.')
  if line ~= last_line and client.get() and not buffers.why_not_here() then
    last_line = line
    client.notify('bonk/didMoveCursor', assert(documents.at_cursor()))
  end
end

---Replaces the autocommands of an earlier call.
function M.listen()
  local group = vim.api.nvim_create_augroup('bonk', { clear = true })
  local function on(events, callback, pattern)
    vim.api.nvim_create_autocmd(events, {
      group = group,
      pattern = pattern,
      callback = function(event)
        callback(event.buf) -- a true result would delete the autocommand
      end,
    })
  end
  local refresh_soon = vim.schedule_wrap(completion.refresh)

  for _, event in ipairs(config.options.completion.auto_dismiss_on) do
    on(event, completion.reset)
  end
  on({ 'TextChangedI', 'TextChangedP', 'CursorMovedI', 'CompleteChanged' }, completion.refresh)
  -- Later, so that `.` and :normal, which leave Insert mode again at once, ask for nothing.
  on('ModeChanged', refresh_soon, '*:i*')
  on({ 'CompleteDone', 'BufEnter', 'WinEnter' }, refresh_soon)
  on({ 'InsertLeave', 'BufLeave', 'WinLeave' }, completion.reset)
  on('ModeChanged', completion.reset, 'i*:[^i]*') -- <C-c> fires no InsertLeave
  on('CursorMoved', vim.schedule_wrap(report_line))

  -- Later, so that the filetype, modelines and the user's own autocommands have had their say.
  local sync_soon = vim.schedule_wrap(function(buf)
    if vim.api.nvim_buf_is_valid(buf) and vim.bo[buf].buflisted then
      documents.sync(buf)
    end
  end)
  on({ 'BufEnter', 'BufReadPost', 'BufFilePost', 'BufWritePost', 'FileType', 'TextChanged', 'InsertLeave' }, sync_soon)
  -- :saveas writes before anything scheduled runs, and Neovim's didSave would then announce the new name as well.
  on('BufWritePre', function(buf)
    if #vim.lsp.get_clients({ name = 'bonk', bufnr = buf }) > 0 then
      documents.sync(buf)
    end
  end)

  on('User', function()
    documents.start_over()
    completion.reset()
    refresh_soon()
  end, 'BonkReady')
  on('User', completion.ask_again, 'BonkReadAhead')
  on('ColorScheme', function()
    ghost.define_highlight()
  end)
end

return M
