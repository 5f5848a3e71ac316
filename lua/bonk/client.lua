-- The one connection to the server.
local compat = require('bonk.compat')
local config = require('bonk.config')
local launch = require('bonk.launch')
local notice = require('bonk.ui.notice')

local M = {}

local MAX_CRASHES, CRASH_WINDOW_MS = 3, 60000
local LEVELS = { vim.log.levels.ERROR, vim.log.levels.WARN, vim.log.levels.INFO }

---@class bonk.ServerStatus
---@field state? 'ready'|'working'|'error'
---@field provider? string
---@field model? string
---@field trigger? string
---@field message? string
---@field log? string

---The status that the server last sent.
---@type bonk.ServerStatus
M.status = {}

---@class bonk.Connection
---@field id? integer
---@field client? vim.lsp.Client set once the server has answered `initialize`
---@field waiting fun()[] called at that moment

---@type bonk.Connection?
local connection
---@type integer[]
local crashes = {}
---@type table<string, fun(value: any)>
local streams = {}
local tokens = 0

---@param event string
local function announce(event)
  vim.api.nvim_exec_autocmds('User', { pattern = event, modeline = false })
end

---@param status bonk.ServerStatus?
local function set_status(status)
  M.status = status or {}
  announce('BonkStatus')
end

local HANDLERS = {
  ['$/progress'] = function(err, params, context)
    if streams[params.token] then
      streams[params.token](params.value)
    elseif type(params.value) == 'table' and params.value.kind then
      vim.lsp.handlers['$/progress'](err, params, context)
    end
  end,
  ['bonk/didChangeStatus'] = function(_, status)
    set_status(status)
  end,
  ['bonk/didReadAhead'] = function()
    announce('BonkReadAhead')
  end,
  ['window/showMessage'] = function(_, params)
    notice.show(params.message, LEVELS[params.type] or vim.log.levels.INFO)
  end,
}

---Gives up on a server that never started, or that has crashed too often. Otherwise the next key starts another.
---@param cause string
---@param had_started boolean
local function count_crash(cause, had_started)
  local now = vim.uv.now()
  crashes = vim.tbl_filter(function(time)
    return now - time < CRASH_WINDOW_MS
  end, crashes)
  table.insert(crashes, now)
  if not had_started or #crashes >= MAX_CRASHES then
    local what = had_started and 'keeps stopping' or 'failed to start'
    local log = vim.lsp.log.get_filename()
    launch.give_up(('The server %s (%s): see %s. Run `npm ci` again, then :Bonk restart.'):format(what, cause, log))
  end
end

---@param this bonk.Connection
local function spawn(this)
  local function connect(dispatchers)
    if not connection then -- :lsp restart runs a stopped client's configuration again
      connection, this.client, this.waiting = this, nil, {}
    end
    return launch.start(dispatchers, function(crash)
      -- Otherwise :lsp restart would attach these buffers to the next client itself, and fire LspAttach.
      for _, buf in ipairs(this.client and vim.tbl_keys(this.client.attached_buffers) or {}) do
        compat.set_attached(buf, this.client.id, false)
      end
      if connection == this and vim.v.exiting == vim.NIL then
        connection, streams = nil, {}
        if crash then
          count_crash(crash, this.client ~= nil)
        end
        set_status(nil)
      end
    end)
  end

  local settings = config.settings
  local function on_init(client)
    if connection ~= this then
      return compat.call(client, 'stop', true)
    end
    -- The plugin itself sends the text, draws suggestions and previews changes, so Neovim must do none of that.
    local capabilities = client.server_capabilities
    capabilities.textDocumentSync = { change = 0 }
    capabilities.inlineCompletionProvider, capabilities.codeActionProvider = nil, nil
    this.client = client
    if settings ~= config.settings then
      M.send_settings()
    end
    announce('BonkReady')
    M.request('bonk/status', vim.empty_dict(), set_status)
    for _, waiting in ipairs(this.waiting) do
      waiting()
    end
  end

  this.id = compat.start({
    name = 'bonk',
    cmd = connect,
    init_options = settings,
    capabilities = vim.tbl_deep_extend('force', vim.lsp.protocol.make_client_capabilities(), {
      textDocument = { inlineCompletion = { dynamicRegistration = false } }, -- or the server would fill the menu
    }),
    handlers = HANDLERS,
    on_init = on_init,
  })
end

---@return vim.lsp.Client? client nil until the server has answered `initialize`
function M.get()
  return connection and connection.client
end

---Starts the server, unless it is running or can't run.
---@param when_ready? fun()
function M.start(when_ready)
  if M.get() then
    return when_ready and when_ready()
  elseif not connection and not launch.problem then
    local this = { waiting = { when_ready } }
    connection = this
    launch.when_possible(function()
      return connection == this and spawn(this)
    end)
  elseif connection and when_ready then
    table.insert(connection.waiting, when_ready)
  end
end

---Stops every server named bonk, and forgets past failures.
function M.stop()
  local starting = connection and connection.id and not connection.client and vim.lsp.get_client_by_id(connection.id)
  connection, streams, crashes = nil, {}, {}
  for _, client in ipairs(vim.list_extend(vim.lsp.get_clients({ name = 'bonk' }), { starting or nil })) do
    compat.call(client, 'stop', not client.initialized)
  end
  launch.forget()
  set_status(nil)
end

---@param method string
---@param params table
function M.notify(method, params)
  local client = M.get()
  if client then
    compat.call(client, 'notify', method, params)
  end
end

function M.send_settings()
  local params = { settings = { bonk = config.settings }, bonk = { replace = true } }
  M.notify('workspace/didChangeConfiguration', params)
end

---@param method string
---@param params table
---@param on_result? fun(result: any, err?: lsp.ResponseError)
---@param on_partial? fun(value: any) asks for streamed results
---@return fun() cancel after which neither callback runs
function M.request(method, params, on_result, on_partial)
  tokens = tokens + 1
  local client, token, open = assert(M.get()), 'bonk-' .. tokens, true
  if on_partial then
    params.partialResultToken, streams[token] = token, on_partial
  end
  local function close()
    local was_open = open
    open, streams[token] = false, nil
    return was_open
  end
  local _, id = compat.call(client, 'request', method, params, function(err, result)
    if close() and on_result then
      on_result(result, err)
    end
  end)
  return function()
    if close() and id then
      compat.call(client, 'cancel_request', id)
    end
  end
end

return M
