-- The public functions. See :help bonk-lua.
local accept = require('bonk.completion.accept')
local buffers = require('bonk.buffers')
local client = require('bonk.client')
local completion = require('bonk.completion')
local config = require('bonk.config')
local documents = require('bonk.documents')
local next_edit = require('bonk.next_edit')
local notice = require('bonk.ui.notice')
local spelling = require('bonk.spelling')
local status = require('bonk.ui.status')

local M = {}

---@param value any
---@param known string[]
local function expect_one_of(value, known)
  if value ~= nil and not vim.list_contains(known, value) then
    error(('bonk: unknown argument %s. %s'):format(vim.inspect(value), spelling.hint(value, known)), 3)
  end
end

---Applies a change of switches or settings to every buffer.
local apply_changes = vim.schedule_wrap(function()
  documents.sync_all()
  completion.refresh()
  next_edit.refresh()
  vim.api.nvim_exec_autocmds('User', { pattern = 'BonkStatus', modeline = false })
end)

---Asks for a suggestion now. From Normal mode, it first enters Insert mode after the cursor.
---@param options? { extent?: 'line'|'block' }
---@return boolean asked
function M.complete(options)
  local extent = options and options.extent
  expect_one_of(extent, { 'line', 'block' })
  local now, mode = status.get(), vim.api.nvim_get_mode().mode
  if now.state == 'off' or require('bonk.launch').problem then
    notice.show(now.message)
    return false
  elseif not mode:find('^[in]') then
    return false
  end
  local invoke = ("<Cmd>lua require('bonk.completion').invoke(%s)<CR>"):format(vim.inspect(extent))
  vim.api.nvim_feedkeys(vim.keycode((mode == 'n' and 'a' or '') .. invoke), 'in', false)
  require('bonk.completion.menu').close() -- so that the whole answer shows
  return true
end

---Asks for the next edit now. The answer may come from a model, and may be in another file.
---@return boolean asked
function M.next_edit()
  local now = status.get()
  if now.state == 'off' or require('bonk.launch').problem or not next_edit.is_enabled() then
    notice.show(next_edit.is_enabled() and now.message or 'next_edit.enabled is false.')
    return false
  end
  client.start(vim.schedule_wrap(function()
    completion.skip_position() -- ghost text would hide the answer
    require('bonk.next_edit.triggers').invoke()
  end))
  return true
end

---@param with_rest boolean
---@return boolean acted
local function accept_next_edit(with_rest)
  return next_edit.is_active() and require('bonk.next_edit.accept').start(with_rest)
end

---Inserts the ghost text. With none, it jumps to the next edit, or applies the one at the cursor.
---@return boolean acted
function M.accept()
  return accept.start('all') or accept_next_edit(false)
end

---Applies the rename that shows as the next edit, at all of its remaining places in the file.
---@return boolean acted
function M.accept_all()
  return accept_next_edit(true)
end

---@return boolean acted
function M.accept_line()
  return accept.start('line')
end

---@return boolean acted
function M.accept_word()
  return accept.start('word')
end

---Hides the ghost text, or else the next edit.
---@return boolean acted
function M.dismiss()
  return completion.dismiss() or next_edit.dismiss()
end

M.cancel = completion.cancel

---@return boolean acted
function M.next()
  return completion.select(1)
end

---@return boolean acted
function M.prev()
  return completion.select(-1)
end

---@return boolean
function M.is_visible()
  return completion.visible() ~= nil
end

---@param scope? bonk.Scope 'global' by default
---@param on? boolean the opposite of the present state, by default
---@return boolean on
function M.toggle(scope, on)
  expect_one_of(scope, buffers.SCOPES)
  on = buffers.switch(scope or 'global', on)
  completion.reset()
  apply_changes()
  return on
end

---@return bonk.Status
function M.status()
  return status.get()
end

---Starts a new server, even after a failure.
function M.restart()
  completion.reset()
  next_edit.clear()
  client.stop()
  apply_changes()
end

---Runs a command on the selection, or else the enclosing function, or else the file.
---@param name? string without one, the user picks from a list
---@param input? string
function M.run(name, input)
  require('bonk.assist.run').run(name, input)
end

function M.chat_open()
  require('bonk.assist.chat').open()
end

function M.chat_close()
  require('bonk.assist.chat').close()
end

function M.chat_toggle()
  require('bonk.assist.chat').toggle()
end

---@param text? string by default, what is typed in the panel
function M.chat_send(text)
  require('bonk.assist.chat').send(text)
end

function M.chat_clear()
  require('bonk.assist.chat').clear()
end

---Asks about the selection, or the file.
---@param question? string without one, the panel opens for the user to type it
function M.chat_ask(question)
  require('bonk.assist.chat').ask(question)
end

local KEY_ACTIONS = setmetatable({
  complete_line = function()
    return M.complete({ extent = 'line' })
  end,
  complete_block = function()
    return M.complete({ extent = 'block' })
  end,
  toggle = function()
    M.toggle()
    return true
  end,
}, { __index = M })

---Each call replaces the options of the last. The server restarts only if `server` has changed.
---@param options? table see :help bonk-setup
function M.setup(options)
  local was, was_set = config.options, config.is_set
  config.set(options)
  next_edit.clear()
  require('bonk.events').listen()
  require('bonk.completion.ghost').define_highlights(not vim.deep_equal(was.highlights, config.options.highlights))
  require('bonk.completion.keymaps').set(config.options.keymaps, KEY_ACTIONS)
  if was_set and vim.deep_equal(was.server, config.options.server) then
    client.send_settings()
    completion.reset()
    apply_changes()
  else
    M.restart()
  end
end

return M
