-- :checkhealth bonk
local buffers = require('bonk.buffers')
local client = require('bonk.client')
local compat = require('bonk.compat')
local config = require('bonk.config')
local key_checks = require('bonk.completion.key_checks')
local launch = require('bonk.launch')
local notice = require('bonk.ui.notice')

local health = vim.health
local M = {}

local TIMEOUT_MS = 10000

---@param start fun(done: fun(value: any))
---@return any value nil if it takes too long
local function await(start)
  local finished, result = false, nil
  start(function(value)
    finished, result = true, value
  end)
  vim.wait(TIMEOUT_MS, function()
    return finished
  end, 10)
  return result
end

---@param buf integer
local function check_options(buf)
  for _, problem in ipairs(config.problems) do
    health.error(problem)
  end
  if not config.is_set then
    health.info("setup() has not been called. Only vim.lsp.enable('bonk') can start the server without it.")
  elseif #config.problems == 0 then
    health.ok("The editor's options are valid.")
  end
  local skipped = buf > 0 and not config.blocking_problem and buffers.why_skipped(buf)
  if skipped then
    health.warn(('Buffer %d: %s'):format(buf, skipped))
  end
end

---@param buf integer
local function check_keys(buf)
  local clashes = key_checks.clashes(buf)
  for _, clash in ipairs(clashes) do
    health.warn(clash, 'Choose another key, or see :help bonk-tab')
  end
  if not key_checks.has_accept_key(buf) then
    health.warn(key_checks.NO_ACCEPT_KEY, 'Or map your own: see :help bonk-keymaps')
  elseif #clashes == 0 then
    health.ok('A key accepts suggestions, and no loaded completion menu takes it first.')
  end
end

local function check_server()
  local problem = await(launch.diagnose) or launch.problem
  if problem then
    return health.error(problem)
  end
  health.ok('Command: ' .. table.concat(launch.command(), ' '))
  if config.is_set and config.options.enabled then
    await(client.start)
  end
  local running = vim.lsp.get_clients({ name = 'bonk' })[1]
  if not running then
    return health.warn(launch.problem or 'The server is not running.')
  end
  local reply = compat.call(running, 'request_sync', 'bonk/status', vim.empty_dict(), TIMEOUT_MS, 0)
  local server = reply and reply.result
  if not server then
    return health.error('The server does not answer.', 'Run :Bonk restart.')
  end
  local report = server.state == 'error' and health.error or health.ok
  report('Server: ' .. require('bonk.ui.status').describe(vim.tbl_extend('keep', server, { message = '' })))
  health.info(('Log: %s'):format(server.log))
end

function M.check()
  local buf = vim.fn.bufnr('#') -- the one that the user came from, because the report has its own
  buf = vim.api.nvim_buf_is_loaded(buf) and buf or 0
  health.start('Options')
  check_options(buf)
  if config.is_set then
    health.start('Keys')
    check_keys(buf)
  end
  health.start('Server')
  check_server()
  if #notice.history > 0 then
    health.start('Notices')
    vim.iter(notice.history):each(health.info)
  end
end

return M
