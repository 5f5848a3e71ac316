-- The subcommands of :Bonk.
local bonk = require('bonk')
local buffers = require('bonk.buffers')
local config = require('bonk.config')
local documents = require('bonk.documents')
local notice = require('bonk.ui.notice')
local spelling = require('bonk.spelling')
local status = require('bonk.ui.status')
local ui = require('bonk.ui')

local api, say = vim.api, ui.say
local M = {}

local LOG_LINES = 500

---Sends a request about the cursor, or says why it cannot.
---@param method string
---@param to_params fun(cursor: lsp.TextDocumentPositionParams): table? returns nil to send nothing
---@param on_result fun(result: table)
local function request_at_cursor(method, to_params, on_result)
  local cursor = documents.at_cursor()
  if not cursor then
    return say(status.describe(status.get()), vim.log.levels.WARN)
  end
  local params = to_params(cursor)
  if params then
    ui.ask(method, params, on_result)
  end
end

local function context()
  request_at_cursor('bonk/context', function(cursor)
    -- Normal mode cannot put the cursor after a line's last character, where Insert mode may have had it.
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
  request_at_cursor('bonk/trust', function(cursor)
    local project = 'the project of ' .. vim.fn.expand('%:~')
    local question = 'Trust %s?\nIt can then choose where your code is sent, and have programs run.'
    return vim.fn.confirm(question:format(project), '&Yes\n&No', 2) == 1 and { uri = cursor.textDocument.uri } or nil
  end, function(result)
    notice.show(result.message, vim.log.levels.INFO) -- its paths are long, and must not end in "Press ENTER"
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

---Wraps a module's function, so that the module is loaded on first use.
---@param module string
---@param name string
---@return function
local function lazy(module, name)
  return function(...)
    return require(module)[name](...)
  end
end

---@class bonk.CommandLine what follows a subcommand's name
---@field words string[]
---@field text string? the words as they were typed
---@field rest string? the text after its first word
---@field lines integer[]? the first and last line of the range

---@param line bonk.CommandLine
local function chat(line)
  local panel, word = require('bonk.assist.chat'), line.words[1]
  if word == 'model' and #line.words <= 2 then
    panel.model(line.words[2])
  elseif #line.words == 1 and vim.list_contains({ 'clear', 'close', 'toggle' }, word) then
    panel[word]()
  else
    panel.ask(line.text, line.lines)
  end
end

---@param line bonk.CommandLine
local function review(line)
  local ok, problem = pcall(require('bonk.assist.review').start, line.words)
  return ok or vim.notify(problem, vim.log.levels.WARN)
end

---@param line bonk.CommandLine
local function hunk(line)
  if line.words[1] == 'edit' then
    return require('bonk.assist.review_summary').edit()
  end
  require('bonk.assist.review').act(line.words[1] or 'status', line.rest)
end

---@param which? 'all'
local function next_edit(which)
  if not which then
    bonk.next_edit()
  elseif not bonk.accept_all() then
    say('No rename is on offer.', vim.log.levels.WARN)
  end
end

---@class bonk.Subcommand
---@field run? fun(argument?: string) for a subcommand that takes one word at most
---@field run_line? fun(line: bonk.CommandLine) for one that takes text or a range
---@field arguments? string[]|fun(lead: string): string[] the completions of its first word
---@field any_argument? boolean whether the first word may be other than those

---@type table<string, bonk.Subcommand>
local SUBCOMMANDS = {
  cancel = { run = lazy('bonk.assist.run', 'cancel') },
  chat = { run_line = chat, arguments = { 'clear', 'close', 'model', 'toggle' }, any_argument = true },
  customize = {
    run = lazy('bonk.assist.run', 'customize'),
    arguments = lazy('bonk.assist.run', 'names'),
    any_argument = true,
  },
  edit = {
    any_argument = true,
    run_line = function(line)
      require('bonk.assist.run').run('edit', line.text, line.lines)
    end,
  },
  fix = {
    any_argument = true,
    run_line = function(line)
      require('bonk.assist.run').fix(line.words)
    end,
  },
  history = {
    arguments = lazy('bonk.assist.run', 'names'),
    any_argument = true,
    run_line = function(line)
      require('bonk.assist.history').open(line.words[1], line.lines)
    end,
  },
  hunk = { run_line = hunk, arguments = { 'ask', 'close', 'edit', 'next', 'note', 'prev', 'stage', 'status' } },
  review = {
    run_line = review,
    any_argument = true,
    arguments = function(lead)
      return vim.fn.getcompletion(lead, 'file')
    end,
  },
  run = {
    arguments = lazy('bonk.assist.run', 'names'),
    any_argument = true,
    run_line = function(line)
      require('bonk.assist.run').run(line.words[1], line.rest, line.lines)
    end,
  },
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
  model = { run = lazy('bonk.ui.models', 'model'), arguments = { 'default' }, any_argument = true },
  ['next-edit'] = { run = next_edit, arguments = { 'all' } },
  pull = { run = lazy('bonk.ui.models', 'pull'), arguments = {}, any_argument = true },
  restart = { run = bonk.restart },
  serve = { run = lazy('bonk.ui.models', 'serve'), arguments = { 'start', 'stop' } },
  stats = { run = lazy('bonk.ui.models', 'stats'), arguments = {}, any_argument = true },
  status = { run = status.show },
  toggle = switch(nil),
  trigger = { run = lazy('bonk.ui.models', 'trigger'), arguments = { 'auto', 'manual' } },
  trust = { run = trust },
}

---@param command { fargs: string[], args: string, range: integer, line1: integer, line2: integer }
function M.run(command)
  local words = command.fargs
  local name, argument = words[1] or 'status', words[2]
  local subcommand, problem = SUBCOMMANDS[name], nil
  if not subcommand then
    problem = ('There is no :Bonk %s. %s'):format(name, spelling.hint(name, vim.tbl_keys(SUBCOMMANDS)))
  elseif subcommand.run and #words > (subcommand.arguments and 2 or 1) then
    problem = (':Bonk %s takes %s argument.'):format(name, subcommand.arguments and 'one' or 'no')
  elseif argument and not subcommand.any_argument and not vim.list_contains(subcommand.arguments, argument) then
    problem = (':Bonk %s does not take "%s". %s'):format(name, argument, spelling.hint(argument, subcommand.arguments))
  elseif not config.is_set and name ~= 'log' then
    problem = status.get().message
  end
  if problem then
    return say(problem, vim.log.levels.WARN)
  end
  if subcommand.run then
    return subcommand.run(argument)
  end
  subcommand.run_line({
    words = vim.list_slice(words, 2),
    text = command.args:match('^%S+%s+(.+)'),
    rest = command.args:match('^%S+%s+%S+%s+(.+)'),
    lines = command.range > 0 and { command.line1, command.line2 } or nil,
  })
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
  end, type(choices) == 'function' and choices(lead) or choices)
end

return M
