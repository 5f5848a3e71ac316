-- Decides when the user has finished a change, which is when the next edit is asked for.
local documents = require('bonk.documents')
local next_edit = require('bonk.next_edit')

local api = vim.api
local M = {}

local PAUSE_MS = 600
local FORMATTING_OPERATORS = { ['='] = true, gq = true, gw = true }

---@type integer? the buffer of the last change, if the user made it and no request has followed yet
local changed
local is_formatting, is_replaying = false, false
local pause = assert(vim.uv.new_timer())

---Tracks whether the last keys came from a macro. reg_executing() alone is empty while a final `x` or `.` runs.
---@param typed string empty for a key from a macro or a mapping
local function note_key(_, typed)
  is_replaying = typed == '' and (is_replaying or vim.fn.reg_executing() ~= '')
end

---Runs during each change. Afterwards, nothing tells that a macro or an autocommand (format on save) made it.
---@param buf integer
local function note_change(buf)
  local is_automatic = is_formatting
    or is_replaying
    or vim.fn.reg_recording() ~= ''
    or vim.fn.mode() ~= 'i' and vim.fn.expand('<abuf>') ~= ''
  changed = not is_automatic and buf or nil
end

---Ignores the change that was just made, and any other until Neovim waits for a key again.
local function note_formatting()
  changed, is_formatting = nil, true
  api.nvim_create_autocmd('SafeState', {
    once = true,
    callback = function()
      is_formatting = false
    end,
  })
end

---Whether the buffer got its text by undo or redo. Only a new change adds an entry to the undo tree.
---@return boolean
local function was_undo_or_redo()
  local current, newest = vim.fn.changenr(), api.nvim_eval('undotree().seq_last')
  local seen = vim.b.bonk_undo_state or {}
  vim.b.bonk_undo_state = { current = current, newest = newest }
  return current ~= newest or newest == seen.newest and current ~= seen.current
end

---Asks for the next edit, if the user has changed this buffer since the last time.
---@param options? { is_followed?: boolean }
function M.finish_change(options)
  pause:stop()
  if changed == api.nvim_get_current_buf() then
    changed = nil
    if next_edit.is_enabled() and not was_undo_or_redo() then
      next_edit.request(options)
    end
  end
end

---Asks at the user's wish. No automatic request follows for the same change, which would replace the answer.
function M.invoke()
  changed = nil
  next_edit.request({ invoked = true, is_followed = true })
end

---@param mode string
---@return fun()
local function finish_in(mode)
  return vim.schedule_wrap(function()
    if vim.fn.mode(mode == 'n') == mode then
      M.finish_change()
    end
  end)
end

---@param on fun(events: string|string[], callback: fun(buf: integer, data: any), pattern?: string|string[])
function M.listen(on)
  documents.on_change = note_change
  vim.on_key(note_key, api.nvim_create_namespace('bonk.next_edit.macros'))

  local after_pause = finish_in('i')
  on({ 'TextChangedI', 'TextChangedP' }, function()
    pause:start(PAUSE_MS, 0, after_pause)
  end)
  -- Scheduled, because auto-pair plugins leave Insert mode for a moment. Not InsertLeave, which <C-c> skips.
  on('TextChanged', finish_in('n'))
  on('ModeChanged', finish_in('n'), '*:n')

  on('ModeChanged', function()
    return FORMATTING_OPERATORS[vim.v.operator] and note_formatting()
  end, { 'no*:*', '[vV\22]:*' })
  on('ShellFilterPost', note_formatting)
  on('User', note_formatting, 'ConformFormatPost')
  on('LspRequest', function(_, data)
    return data.request.type == 'complete' and data.request.method:find('[fF]ormatting$') and note_formatting()
  end)
end

return M
