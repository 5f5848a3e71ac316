-- The status for the current buffer, which combines the plugin's state with the server's.
local buffers = require('bonk.buffers')
local client = require('bonk.client')
local config = require('bonk.config')
local documents = require('bonk.documents')
local launch = require('bonk.launch')

local M = {}

---@class bonk.Status
---@field state 'off'|'starting'|'ready'|'working'|'error'
---@field message string why nothing shows, or ''
---@field provider? string
---@field model? string
---@field trigger? string

---Sends no request, so a statusline can call it on each redraw.
---@param server? bonk.ServerStatus by default, the status that the server last sent
---@return bonk.Status
function M.get(server)
  server = server or client.status
  local state, message = server.state or 'starting', server.message
  local skipped = not config.is_set and "Call require('bonk').setup() first." or buffers.why_not_here()
  if launch.problem then
    state, message = 'error', launch.problem
  elseif skipped then
    state, message = 'off', skipped
  elseif vim.fn.reg_recording() ~= '' then
    message = 'Automatic suggestions are off while a macro is recorded.'
  end
  return {
    state = state,
    message = message or '',
    provider = server.provider,
    model = server.model,
    trigger = server.trigger,
  }
end

---Asks the server about the current buffer, whose project may have settings of its own.
---@param done fun(server?: bonk.ServerStatus)
function M.fetch(done)
  if not client.get() then
    return done(nil)
  end
  local cursor = documents.at_cursor()
  client.request('bonk/status', cursor and { textDocument = cursor.textDocument } or vim.empty_dict(), done)
end

---@param status bonk.Status
---@return string
function M.describe(status)
  local parts = { status.state }
  for _, field in ipairs({ 'provider', 'model', 'trigger' }) do
    if (status[field] or '') ~= '' then
      table.insert(parts, ('%s %s'):format(field, status[field]))
    end
  end
  return vim.trim(('%s. %s'):format(table.concat(parts, ', '), status.message))
end

local STATE_COLOURS = { ready = 'DiagnosticOk', error = 'DiagnosticError', off = 'DiagnosticWarn' }
local TRIGGERS = { auto = 'auto: suggests as you type', manual = 'manual: the model answers when you ask' }

---Opens the window of `:Bonk status`.
function M.show()
  M.fetch(function(server)
    local now = M.get(server)
    local rows = {
      { 'State', now.state },
      { 'Reason', now.message },
      { 'Provider', now.provider },
      { 'Model', now.model },
      { 'Trigger', TRIGGERS[now.trigger] },
    }
    for _, problem in ipairs(server and server.problems or {}) do
      rows[#rows + 1] = not now.message:find(problem, 1, true) and { 'Settings', problem } or nil
    end
    table.insert(rows, { 'Log', server and vim.fn.fnamemodify(server.log, ':~') })
    local lines = {}
    for _, row in ipairs(rows) do
      lines[#lines + 1] = (row[2] or '') ~= '' and ('%-10s%s'):format(row[1], row[2]) or nil
    end
    require('bonk.ui.report').show({
      name = 'status',
      text = table.concat(lines, '\n'),
      wrap = true,
      highlights = {
        ['^ \\u\\l\\+\\ze  '] = 'Title',
        ['\\%1l \\zs\\l\\+$'] = STATE_COLOURS[now.state] or 'DiagnosticInfo',
      },
    })
  end)
end

return M
