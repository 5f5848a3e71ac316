-- The subcommands of :Bonk.
local bonk = require('bonk')
local buffers = require('bonk.buffers')
local client = require('bonk.client')
local config = require('bonk.config')
local documents = require('bonk.documents')
local notice = require('bonk.notice')
local spelling = require('bonk.spelling')
local status = require('bonk.status')
local ui = require('bonk.ui')

local api, say = vim.api, ui.say
local M = {}

local LOG_LINES = 500

---Sends a request about the cursor, or says why it cannot.
---@param method string
---@param to_params fun(cursor: lsp.TextDocumentPositionParams): table? nil calls it off
---@param on_result fun(result: table)
local function ask_here(method, to_params, on_result)
  local cursor = config.is_set and documents.at_cursor()
  if not cursor then
    return say(status.describe(status.get()), vim.log.levels.WARN)
  end
  local params = to_params(cursor)
  if params and client.get() then
    client.request(method, params, function(result, err)
      if err then
        return say(err.message, vim.log.levels.ERROR)
      end
      on_result(result)
    end)
  end
end

local function context()
  ask_here('bonk/context', function(cursor)
    -- Normal mode cannot reach the end of a line, where Insert mode left off.
    local line, col = api.nvim_get_current_line(), api.nvim_win_get_cursor(0)[2]
    local left_at = api.nvim_buf_get_mark(0, '^')
    local on_last_character = vim.fn.strchars(line:sub(col + 1), true) == 1
    if on_last_character and left_at[1] == cursor.position.line + 1 and left_at[2] >= #line then
      cursor.position.character = require('bonk.compat').utf16_length(line)
    end
    return cursor
  end, function(result)
    ui.show('context', result.text)
  end)
end

local function trust()
  ask_here('bonk/trust', function(cursor)
    local project = require('bonk.roots').find(0) or vim.fn.expand('%:p:h')
    local question = 'Trust %s?\nIts .bonk files can then choose where your code is sent, and run programs.'
    return vim.fn.confirm(question:format(project), '&Yes\n&No', 2) == 1 and { uri = cursor.textDocument.uri } or nil
  end, function(result)
    say(result.message)
  end)
end

local function log()
  status.fetch(function(server)
    local lines = vim.list_extend({ '# Notices' }, notice.history)
    local file = server and server.log or vim.lsp.log.get_filename()
    vim.list_extend(lines, { '', '# ' .. file })
    vim.list_extend(lines, vim.fn.filereadable(file) == 1 and vim.fn.readfile(file, '', -LOG_LINES) or {})
    ui.show('log', table.concat(lines, '\n'))
  end)
end

---@param on? boolean
local function switch(on)
  return {
    arguments = buffers.SCOPES,
    run = function(scope)
      local where = (scope or 'global') == 'global' and '' or ' for this ' .. scope
      say((bonk.toggle(scope, on) and 'on' or 'off') .. where)
    end,
  }
end

---@param module string loaded on first use
---@param name string
---@return function
local function from(module, name)
  return function(...)
    return require(module)[name](...)
  end
end

---`arguments` are all that it takes, unless `free` lets it take any one word.
---@type table<string, { run: fun(argument?: string), arguments?: string[], free?: boolean }>
local SUBCOMMANDS = {
  complete = {
    arguments = { 'line', 'block' },
    run = function(extent)
      bonk.complete({ extent = extent })
    end,
  },
  context = { run = context },
  disable = switch(false),
  enable = switch(true),
  log = { run = log },
  model = { run = from('bonk.models', 'model'), arguments = { 'default' }, free = true },
  pull = { run = from('bonk.models', 'pull'), arguments = {}, free = true },
  restart = { run = bonk.restart },
  serve = { run = from('bonk.models', 'serve'), arguments = { 'start', 'stop' } },
  stats = { run = from('bonk.models', 'stats'), arguments = {}, free = true },
  status = {
    run = function()
      status.fetch(function(server)
        say(status.describe(status.get(server)))
      end)
    end,
  },
  toggle = switch(nil),
  trigger = { run = from('bonk.models', 'trigger'), arguments = { 'auto', 'manual' } },
  trust = { run = trust },
}

---@param words string[]
function M.run(words)
  local name, argument = words[1] or 'status', words[2]
  local subcommand, problem = SUBCOMMANDS[name], nil
  if not subcommand then
    problem = ('There is no :Bonk %s. %s'):format(name, spelling.hint(name, vim.tbl_keys(SUBCOMMANDS)))
  elseif #words > (subcommand.arguments and 2 or 1) then
    problem = (':Bonk %s takes %s argument.'):format(name, subcommand.arguments and 'one' or 'no')
  elseif argument and not subcommand.free and not vim.list_contains(subcommand.arguments, argument) then
    problem = (':Bonk %s does not take "%s". %s'):format(name, argument, spelling.hint(argument, subcommand.arguments))
  elseif not config.is_set and name ~= 'log' then
    problem = status.get().message
  end
  if problem then
    return say(problem, vim.log.levels.WARN)
  end
  subcommand.run(argument)
end

---@param lead string the word under the cursor
---@param line string the command line up to the cursor
---@return string[]
function M.complete(lead, line)
  local words = vim.split(line:match('Bo?n?k?%s+(.*)') or '', '%s+')
  local choices = #words == 1 and vim.fn.sort(vim.tbl_keys(SUBCOMMANDS))
    or #words == 2 and vim.tbl_get(SUBCOMMANDS, words[1], 'arguments')
    or {}
  return vim.tbl_filter(function(choice)
    return vim.startswith(choice, lead)
  end, choices)
end

return M
