-- The one connection to the server.
local compat = require('bonk.compat')
local config = require('bonk.config')
local launch = require('bonk.launch')
local notice = require('bonk.ui.notice')
local roots = require('bonk.roots')

local M = {}

local MOST_CRASHES, CRASH_WINDOW_MS = 3, 60000
local LEVELS = { vim.log.levels.ERROR, vim.log.levels.WARN, vim.log.levels.INFO }

---@class bonk.ServerStatus
---@field state? 'ready'|'working'|'error'
---@field provider? string
---@field model? string
---@field trigger? string
---@field message? string
---@field log? string

---What the server last said of itself.
---@type bonk.ServerStatus
M.status = {}

---@type { id?: integer, client?: vim.lsp.Client, waiting: fun()[] }? `client` is set once the server has answered
local run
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

---@param cause string
local function crashed(cause)
  local had_started, now = run and run.client, vim.uv.now()
  run, streams = nil, {}
  crashes = vim.tbl_filter(function(time)
    return now - time < CRASH_WINDOW_MS
  end, crashes)
  table.insert(crashes, now)
  if not had_started or #crashes >= MOST_CRASHES then
    local what = had_started and 'keeps stopping' or 'failed to start'
    local log = vim.lsp.log.get_filename()
    launch.give_up(('The server %s (%s). See %s, run `npm ci` again, then :Bonk restart.'):format(what, cause, log))
  end
  set_status(nil)
end

---@param this table the run that this server belongs to
local function spawn(this)
  local function connect(dispatchers)
    local on_exit = dispatchers.on_exit
    dispatchers.on_exit = function(code, signal)
      on_exit(0, 0) -- or Neovim adds a message of its own, long enough for a hit-enter prompt
      vim.schedule(function()
        if run == this and vim.v.exiting == vim.NIL then
          crashed(signal ~= 0 and 'signal ' .. signal or 'exit code ' .. code)
        end
      end)
    end
    return vim.lsp.rpc.start(launch.command(), dispatchers)
  end

  local settings = config.settings
  local function on_init(client)
    if run ~= this then
      return compat.call(client, 'stop', true)
    end
    -- bonk.documents sends the text, bonk.ghost draws and bonk.preview shows changes, so Neovim must do none of it.
    local offers = client.server_capabilities
    offers.textDocumentSync = { change = 0, save = vim.tbl_get(offers, 'textDocumentSync', 'save') }
    offers.inlineCompletionProvider, offers.codeActionProvider = nil, nil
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
    root_dir = roots.find(0),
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
  return run and run.client
end

---Starts the server, unless it runs or cannot.
---@param when_ready? fun()
function M.start(when_ready)
  if M.get() then
    return when_ready and when_ready()
  elseif not run and not launch.problem then
    local this = { waiting = { when_ready } }
    run = this
    launch.when_possible(function()
      return run == this and spawn(this)
    end)
  elseif run and when_ready then
    table.insert(run.waiting, when_ready)
  end
end

---Stops every server named bonk, and forgets past failures.
function M.stop()
  local starting = run and run.id and not run.client and vim.lsp.get_client_by_id(run.id)
  run, streams, crashes = nil, {}, {}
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
