-- :checkhealth bonk
local buffers = require('bonk.buffers')
local client = require('bonk.client')
local compat = require('bonk.compat')
local config = require('bonk.config')
local launch = require('bonk.launch')
local notice = require('bonk.ui.notice')

local health = vim.health
local M = {}

local PATIENCE_MS = 10000

---@param start fun(done: fun(value: any))
---@return any value nil if it takes too long
local function await(start)
  local finished, result = false, nil
  start(function(value)
    finished, result = true, value
  end)
  vim.wait(PATIENCE_MS, function()
    return finished
  end, 10)
  return result
end

local function check_options()
  for _, problem in ipairs(config.problems) do
    health.error(problem)
  end
  if not config.is_set then
    health.info("setup() has not been called. Only vim.lsp.enable('bonk') can start the server without it.")
  elseif #config.problems == 0 then
    health.ok("The editor's options are valid.")
  end
  local buf = vim.fn.bufnr('#') -- the report has a buffer of its own
  local skipped = buf > 0 and vim.api.nvim_buf_is_loaded(buf) and buffers.why_skipped(buf)
  if skipped then
    health.warn(('Buffer %d: %s'):format(buf, skipped))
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
  local reply = compat.call(running, 'request_sync', 'bonk/status', vim.empty_dict(), PATIENCE_MS, 0)
  local server = reply and reply.result
  if not server then
    return health.error('The server does not answer.', 'Run :Bonk restart.')
  end
  local report = server.state == 'error' and health.error or health.ok
  report('Server: ' .. require('bonk.ui.status').describe(vim.tbl_extend('keep', server, { message = '' })))
  health.info(('Log: %s'):format(server.log))
end

function M.check()
  health.start('Options')
  check_options()
  health.start('Server')
  check_server()
  if #notice.history > 0 then
    health.start('Notices')
    vim.iter(notice.history):each(health.info)
  end
end

return M
