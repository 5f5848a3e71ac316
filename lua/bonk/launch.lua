-- The server's command line, and whether it can run.
local config = require('bonk.config')
local notice = require('bonk.ui.notice')

local M = {}

local OLDEST_NODE = 20
local PLUGIN_ROOT = vim.fn.fnamemodify(debug.getinfo(1, 'S').source:sub(2), ':p:h:h:h')

---Why the server cannot run. Nothing starts until `forget()`, so a failure never loops.
---@type string?
M.problem = nil

---@type { passed?: boolean, waiting: fun()[] }? the latest run of diagnose()
local check

---@param path string
---@return string
local function expand(path)
  return vim.fs.normalize(path, { expand_env = true })
end

---@return string[] argv node, the server's entry, then its flags
function M.command()
  local server = config.options.server
  local entry = server.path and expand(server.path) or PLUGIN_ROOT .. '/dist/bonk-lsp.js'
  local argv = { expand(server.node_binary), entry, '--stdio', '--clientProcessId', tostring(vim.uv.os_getpid()) }
  vim.list_extend(argv, server.log_level and { '--log-level', server.log_level } or {})
  return vim.list_extend(argv, server.state_dir and { '--state-dir', expand(server.state_dir) } or {})
end

---Starts the server's process.
---@param dispatchers vim.lsp.rpc.Dispatchers
---@param on_exit fun(crash?: string) given the cause, unless the editor stopped it
---@return vim.lsp.rpc.PublicClient
function M.start(dispatchers, on_exit)
  local was_stopped, notify_neovim = false, dispatchers.on_exit
  dispatchers.on_exit = vim.schedule_wrap(function(code, signal)
    on_exit(not was_stopped and (signal ~= 0 and 'signal ' .. signal or 'exit code ' .. code) or nil)
    notify_neovim(0, 0) -- for another code, Neovim adds a message that is long enough for a hit-enter prompt
  end)
  local rpc = vim.lsp.rpc.start(M.command(), dispatchers)
  local request, terminate = rpc.request, rpc.terminate
  function rpc.request(method, ...)
    was_stopped = was_stopped or method == 'shutdown'
    return request(method, ...)
  end
  function rpc.terminate()
    was_stopped = true
    terminate()
  end
  return rpc
end

---Looks for what would keep the server from running, without making the editor wait.
---@param done fun(problem?: string)
function M.diagnose(done)
  local node, entry = unpack(M.command())
  local fix = ('Install Node %d or later, or set server.node_binary.'):format(OLDEST_NODE)
  if vim.fn.filereadable(entry) == 0 then
    return done(
      config.options.server.path and ('server.path names no file: %s. Point it at dist/bonk-lsp.js.'):format(entry)
        or ('The server is not built. Run `npm ci` in %s, then :Bonk restart.'):format(PLUGIN_ROOT)
    )
  end
  local check_version = vim.schedule_wrap(function(result)
    local version, major = (result.stdout or ''):match('^(v(%d+)%S*)')
    if not version then
      return done(('`%s --version` gave no version. %s'):format(node, fix))
    end
    local too_old = tonumber(major) < OLDEST_NODE
    done(too_old and ('Node %s is too old. %s Found: %s'):format(version, fix, vim.fn.exepath(node)) or nil)
  end)
  if not pcall(vim.system, { node, '--version' }, { timeout = 10000 }, check_version) then
    done(('Cannot run `%s`. %s'):format(node, fix))
  end
end

---@param problem string
function M.give_up(problem)
  M.problem = problem
  notice.show(problem, vim.log.levels.ERROR)
end

---Calls `start` once the server is known to be able to run. If it cannot, the user is told why, once.
---@param start fun()
function M.when_possible(start)
  if M.problem then
    return
  elseif check and check.passed then
    return start()
  elseif check then
    return table.insert(check.waiting, start)
  end
  local this = { waiting = { start } }
  check = this
  M.diagnose(function(problem)
    if check ~= this then
      return
    elseif problem then
      return M.give_up(problem)
    end
    this.passed = true
    for _, waiting in ipairs(this.waiting) do
      waiting()
    end
  end)
end

---Forgets a failure, so that the next start checks again.
function M.forget()
  M.problem, check = nil, nil
end

return M
