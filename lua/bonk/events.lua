-- The plugin's autocommands.
local buffers = require('bonk.buffers')
local client = require('bonk.client')
local completion = require('bonk.completion')
local config = require('bonk.config')
local documents = require('bonk.documents')
local ghost = require('bonk.completion.ghost')
local next_edit = require('bonk.next_edit')

local M = {}

---@type string?
local last_line

---Tells the server the cursor's line, so that it can warm the model's cache before the first key.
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
        callback(event.buf, event.data) -- a true result would delete the autocommand
      end,
    })
  end
  local refresh_soon = vim.schedule_wrap(completion.refresh)

  for _, event in ipairs(config.options.completion.auto_dismiss_on) do
    on(event, completion.reset)
  end
  on({ 'TextChangedI', 'TextChangedP', 'CursorMovedI', 'CompleteChanged' }, completion.refresh)
  -- Scheduled, so that `.` and :normal, which leave Insert mode again at once, send no request.
  on('ModeChanged', refresh_soon, '*:i*')
  on({ 'CompleteDone', 'BufEnter', 'WinEnter' }, refresh_soon)
  on({ 'BufLeave', 'WinLeave' }, completion.reset)
  -- Not InsertLeave, which <C-c> skips. The suggestion is only hidden until the keys are through, because auto-pair
  -- plugins leave Insert mode for a moment on <CR>.
  on('ModeChanged', function()
    ghost.clear()
    refresh_soon()
  end, 'i*:[^i]*')
  -- Menus and other floating windows open without an event, but each causes a redraw.
  vim.api.nvim_set_decoration_provider(vim.api.nvim_create_namespace('bonk.redraw'), {
    on_end = function()
      if ghost.is_drawn_in(vim.api.nvim_get_current_buf()) or config.options.completion.with_menu == 'hide' then
        vim.schedule(completion.fit_to_screen)
      end
      if next_edit.is_active() then
        vim.schedule(next_edit.refresh)
      end
    end,
  })
  on('CursorMoved', vim.schedule_wrap(report_line))
  on({ 'TextChanged', 'TextChangedI', 'TextChangedP', 'CursorMoved', 'CursorMovedI', 'BufEnter' }, next_edit.refresh)
  require('bonk.next_edit.triggers').listen(on)

  -- Scheduled, so that the filetype, modelines and the user's own autocommands can switch bonk off first.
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
    next_edit.clear()
    documents.resend_all()
    completion.reset()
    refresh_soon()
  end, 'BonkReady')
  on('User', completion.retry_if_empty, 'BonkReadAhead')
  on('ColorScheme', function()
    ghost.define_highlights()
  end)
end

return M
